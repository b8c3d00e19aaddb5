"""Units of work: a long leg by itself, or short legs that lie close and share their scan lines."""

from collections.abc import Iterator

import numpy as np

from omrat_framework import Lane, Leg, Scenario
from omrat_framework.geometry import Floats

_SHORT = 8000.0  # metres
_WIDEST_GROUP = 12_000.0
_MOST_LEGS = 128
_TABLE_CELLS = 250_000  # legs * depths * depths or classes, which bounds a group's memory
_STRAIGHT = np.radians(0.1)

Group = tuple[Leg, ...]


def groups(scenario: Scenario) -> list[Group]:
    """The legs that have traffic, in groups."""
    legs = dict.fromkeys(lane.leg for lane in scenario.lanes)
    short = tuple(leg for leg in legs if leg.length < _SHORT)
    depths = len({area.depth for area in scenario.depths}) + 2
    return [(leg,) for leg in legs if leg.length >= _SHORT] + list(_halved(short, depths))


def _halved(legs: Group, depths: int) -> Iterator[Group]:
    if not legs:
        return
    middles = np.array([(leg.start, leg.end) for leg in legs]).mean(axis=1)
    extent, classes = np.ptp(middles, axis=0), [len(x.ships) for y in legs for x in y.lanes]
    levels = min(depths, 2 * sum(classes) + 1)
    most = min(_MOST_LEGS, _TABLE_CELLS / (levels * max(levels, *classes)))
    if len(legs) == 1 or (len(legs) <= most and extent.max() <= _WIDEST_GROUP):
        yield legs
        return
    for half in np.array_split(np.argsort(middles[:, extent.argmax()], kind="stable"), 2):
        yield from _halved(tuple(legs[index] for index in np.sort(half)), depths)


def straight_ends(scenario: Scenario, lanes: list[Lane]) -> Floats:
    """(lanes, 2): where the straight part of its route that each lane lies in begins and ends,
    measured along the lane from its middle."""
    ends: dict[Lane, tuple[float, float]] = {}
    for route in dict.fromkeys(scenario.route_of(lane.leg) for lane in lanes):
        chain = route.lanes("forward")
        step = np.diff([(x.start, x.end) for x in chain], axis=1)[:, 0] @ (1, 1j)
        turns = np.flatnonzero(np.abs(np.angle(step[1:] / step[:-1])) > _STRAIGHT) + 1
        for run in np.split(np.arange(len(chain)), turns):
            length = np.abs(step[run])
            total = length.sum()
            for index, middle in zip(run, np.cumsum(length) - length / 2, strict=True):
                ends[chain[index]] = (-middle, total - middle)
                ends[chain[index].opposite] = (middle - total, middle)
    return np.array([ends[lane] for lane in lanes])
