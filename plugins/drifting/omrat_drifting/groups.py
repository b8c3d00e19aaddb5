"""Units of work: a long leg by itself, or short legs that lie close and share their scan lines."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from omrat_drifting.options import Options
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


def largest_part(
    scenario: Scenario, options: Options, lanes: Sequence[Lane], structures: ArrayLike
) -> float:
    """Roughly, the largest part of any structure's allisions that comes from these lanes."""
    places = shapely.get_coordinates(shapely.centroid(structures)) @ (1, 1j)
    places = places[:: len(places) // 200 + 1]
    start, end = (np.array([(x.start, x.end) for x in scenario.lanes]) @ (1, 1j)).T
    starts = start + (end - start) * (np.arange(8)[:, None] + 0.5) / 8
    hours = [(x.ships.count / x.ships.speed).sum() * x.length for x in scenario.lanes]
    wanted = set(lanes)
    own = np.array([lane in wanted for lane in scenario.lanes])
    near = (
        np.abs(starts - places.mean()).min(axis=0)
        < options.reach_m + np.abs(places - places.mean()).max()
    )
    near |= own
    distance = np.abs(starts[:, near] - places[:, None, None]) + np.abs(end - start)[near] / 16
    # This falls more slowly than a repair curve, so that distant lanes are not written off.
    reached = (np.array(hours)[near] / distance / (1 + (distance / 5000) ** 2)).sum(axis=1)
    return float((reached[:, own[near]].sum(axis=1) / reached.sum(axis=1)).max())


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
