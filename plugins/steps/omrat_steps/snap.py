"""Joining leg ends that nearly meet."""

import math
from collections.abc import Iterator
from itertools import pairwise

import attrs
import numpy as np
import shapely

from omrat_framework import Flow, Lane, Leg, Scenario, option, warn

Point = tuple[float, float]


@attrs.frozen
class Snap:
    distance_m: float = option(
        500.0, help="The widest gap to close.", unit="m", above=0, maximum=1e5
    )
    split: bool = option(True, help="Also join ends to the middle of a leg, by cutting it there.")


def snap_legs(scenario: Scenario, options: Snap) -> Scenario:
    """Join leg ends that nearly meet each other, or the middle of another leg."""
    scenario = _moved(scenario, _joined_ends(scenario, options.distance_m))
    return _joined_to_middles(scenario, options.distance_m) if options.split else scenario


def _ends(scenario: Scenario) -> list[list[Lane]]:
    return [list(x.arriving) for x in scenario.waypoints if not x.is_crossing]


def _moved(scenario: Scenario, to: dict[Lane, Point]) -> Scenario:
    legs = [
        attrs.evolve(leg, start=to.get(leg.lanes[1], leg.start), end=to.get(leg.lanes[0], leg.end))
        for leg in scenario.legs
    ]
    return attrs.evolve(scenario, legs=legs) if to else scenario


def _joined_ends(scenario: Scenario, distance: float) -> dict[Lane, Point]:
    """Merge the nearest first, but never both ends of a leg, nor into too wide a group."""
    groups = _ends(scenario)
    points = shapely.points([group[0].end for group in groups])
    pairs = shapely.STRtree(points).query(points, "dwithin", distance).T.tolist()
    to: dict[Lane, Point] = {}
    for i, j in sorted(pairs, key=lambda pair: (points[pair[0]].distance(points[pair[1]]), pair)):
        one, other = groups[i], groups[j]
        if not any(
            a.leg is b.leg or math.dist(a.end, b.end) > 2 * distance for a in one for b in other
        ):
            merged = one + other
            groups = [merged if group is one or group is other else group for group in groups]
            x, y = np.mean([lane.end for lane in merged], axis=0)
            to.update(dict.fromkeys(merged, (x, y)))
    return to


def _joined_to_middles(scenario: Scenario, distance: float) -> Scenario:
    groups = _ends(scenario)
    linked = {(a.leg, b.leg) for group in groups for a in group for b in group}
    lines = shapely.linestrings([(leg.start, leg.end) for leg in scenario.legs])
    tree = shapely.STRtree(lines)
    to: dict[Lane, Point] = {}
    cuts: dict[str, list[Point]] = {}
    for group in groups:
        point = shapely.Point(group[0].end)
        for index in sorted(
            tree.query(point, "dwithin", distance), key=lambda i: point.distance(lines[i])
        ):
            leg = scenario.legs[index]
            along = lines[index].project(point)
            if 1 < along < leg.length - 1 and not any((leg, lane.leg) in linked for lane in group):
                x, y = leg.lanes[0].points(along)
                made = cuts.setdefault(leg.id, [])
                cut = next((each for each in made if math.dist(each, (x, y)) <= distance), (x, y))
                made += [] if cut in made else [cut]
                to.update(dict.fromkeys(group, cut))
                break
    parts = {leg.id: list(_cut(leg, cuts.get(leg.id, []))) for leg in _moved(scenario, to).legs}

    def renamed(lane: Lane) -> Flow:
        """Turning shares into a leg that was cut go to the part that is at hand."""
        turns = {}
        for name, share in lane.flow.turns.items():
            near = sorted(
                parts.get(name, []),
                key=lambda x: min(math.dist(lane.end, x.start), math.dist(lane.end, x.end)),
            )
            turns[near[0].id if near else name] = share
        return attrs.evolve(lane.flow, turns=turns)

    if not cuts:
        return scenario
    return attrs.evolve(scenario, legs=[x for legs in parts.values() for x in legs]).with_flows(
        renamed
    )


def _cut(leg: Leg, cuts: list[Point]) -> Iterator[Leg]:
    if not cuts:
        yield leg
        return
    warn(
        "Legs were cut where others join them, and their parts numbered",
        f"leg {leg.id} ({leg.id}.1 to {leg.id}.{len(cuts) + 1})",
    )
    points = [leg.start, *sorted(cuts, key=lambda cut: math.dist(leg.start, cut)), leg.end]
    for number, (start, end) in enumerate(pairwise(points), 1):
        yield attrs.evolve(
            leg,
            id=f"{leg.id}.{number}",
            start=start,
            end=end,
            forward=leg.forward if end == leg.end else attrs.evolve(leg.forward, turns={}),
            reverse=leg.reverse if start == leg.start else attrs.evolve(leg.reverse, turns={}),
            part_of=leg.part_of or leg.id,
        )
