"""Lanes that cut or merge at a shallow angle meet either at the waypoint or side by side.

A wedge is the water between two lines that draw apart from a waypoint. If it opens wide enough,
the lanes truly cross or merge, and the waypoint has their meetings in the whole wedge. If it does
not, they only run along each other, and the waypoint has none.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import combinations, product

import numpy as np
import shapely

from omrat_collision.encounters import ON_TOP, Encounter, Meeting
from omrat_collision.stretches import PARALLEL, Stretch
from omrat_framework import Lane, Movement, Route, Scenario, Waypoint

Pair = frozenset[Lane]

_COURSE = 500.0  # metres each way from a waypoint, over which weaving routes are compared


def counted_once(
    meetings: Sequence[Meeting], stretches: Sequence[Stretch], scenario: Scenario
) -> tuple[list[Meeting], list[Stretch]]:
    """Both, each without what the other counts."""
    stretch_of = {frozenset(lanes): stretch for stretch in stretches for lanes in stretch.lanes}
    beside = {frozenset(map(scenario.route_of, (x.one, x.other))) for x in stretches}
    onward, weaving = _onward(scenario), _meeting_again(scenario) & beside
    counted: dict[Pair, float] = {}
    spread, line = cache(_spread), cache(lambda route: route.line)

    def opens(one: Lane, other: Lane, wedge: list[Pair], weaves: bool) -> bool:
        """Whether the lines get so far apart that the ships of these lanes change sides."""
        if not weaves:
            return abs(_slant(one, other)) >= math.sin(ON_TOP)
        widest = max(np.abs(stretch_of[pair].gaps).max() for pair in wedge)
        return bool(widest > math.hypot(spread(one), spread(other)) / 2 + _apart(one, other))

    def settled(meeting: Meeting) -> Meeting:
        alongside, waypoint = set(), meeting.waypoint
        here = frozenset(map(scenario.route_of, waypoint.legs))
        one_line = here in weaving and len(here) == 2 and _keep_together(waypoint, *map(line, here))
        for encounter in meeting.crossings():
            routes = [scenario.route_of(x.arriving.leg) for x in (encounter.one, encounter.other)]
            weaves = frozenset(routes) in weaving
            wedges = [
                (one, other, _wedge(one, other, stretch_of, onward), share)
                for one, other, share in _streams(encounter, waypoint.movements)
                if frozenset((one, other)) in stretch_of
            ]
            opened = {
                pair: share
                for one, other, wedge, share in wedges
                if opens(one, other, wedge, weaves)
                for pair in wedge
            }
            for pair, share in opened.items():
                counted[pair] = min(counted.get(pair, 0) + share, 1)
            together = wedges and _stay_together(encounter.one, encounter.other)
            if not opened and (together or (one_line and encounter.kind == "crossing")):
                alongside.add((encounter.one, encounter.other))
        # The common end of a waterway's two lanes is no bend.
        no_turns = dict.fromkeys(waypoint.movements if one_line else (), 0.0)
        return meeting._replace(alongside=frozenset(alongside), turns=no_turns | {**meeting.turns})

    paired = {route for routes in beside for route in routes}
    meetings = [
        settled(x) if sum(scenario.route_of(leg) in paired for leg in x.waypoint.legs) > 1 else x
        for x in meetings
    ]
    return meetings, [
        x._replace(counted={pair: counted.get(pair, 0) for pair in map(frozenset, x.lanes)})
        for x in stretches
    ]


def _onward(scenario: Scenario) -> dict[Lane, Lane]:
    """The lane that each leads into, along a route or where only two legs meet."""
    return {
        move.arriving: move.leaving
        for waypoint in scenario.waypoints
        for move in waypoint.movements
        if len(waypoint.arriving) == 2
        or move.leaving == scenario.route_of(move.arriving.leg).after(move.arriving)
    }


def _meeting_again(scenario: Scenario) -> set[frozenset[Route]]:
    """The pairs of routes that cut or join each other more than once."""
    times = Counter(
        frozenset(pair)
        for waypoint in scenario.waypoints
        for pair in combinations(set(map(scenario.route_of, waypoint.legs)), 2)
    )
    return {pair for pair, count in times.items() if count > 1}


def _stay_together(one: Movement, other: Movement) -> bool:
    """Whether two streams are side by side both before a waypoint and after it."""
    ways = (other.arriving, other.leaving), (other.leaving.opposite, other.arriving.opposite)
    return any(
        max(one.arriving.angle_to(before), one.leaving.angle_to(after)) < PARALLEL
        for before, after in ways
    )


def _keep_together(at: Waypoint, one: shapely.LineString, other: shapely.LineString) -> bool:
    """Whether two lines keep along each other round a waypoint, however their legs meet there."""
    lines = np.array([[one], [other]])
    along = shapely.line_locate_point(lines, shapely.Point(at.position))
    along = np.maximum(along + np.linspace(-_COURSE, _COURSE, 9), 0)
    apart = shapely.distance(shapely.line_interpolate_point(lines, along), lines[::-1])
    return bool(apart.max() < _COURSE * math.sin(PARALLEL))


def _apart(one: Lane, other: Lane) -> float:
    """The distance between the mean tracks of two lanes that lie on one line."""
    side = math.copysign(1, one.heading @ other.heading)
    return abs(one.lateral.mean() - side * other.lateral.mean())


def _streams(encounter: Encounter, moves: Sequence[Movement]) -> list[tuple[Lane, Lane, float]]:
    """The pairs of lanes that its two streams sail on, and the share of their ships in it."""
    joining = dict.fromkeys((encounter.one.leaving, encounter.other.leaving), 0.0)
    for move in moves:
        joining[move.leaving] = joining.get(move.leaving, 0) + _ships(move)
    one, other = (
        {move.leaving: _ships(move) / (joining[move.leaving] or 1), move.arriving: move.share}
        for move in (encounter.one, encounter.other)
    )
    return [(a, b, one[a] * other[b]) for a, b in product(one, other)]


def _wedge(
    one: Lane, other: Lane, stretch_of: dict[Pair, Stretch], onward: dict[Lane, Lane]
) -> list[Pair]:
    """These two lanes and those next to them, as far as they keep half of the angle."""
    first = _slant(one, other)
    found, unseen = {frozenset((one, other))}, [(one, other)]
    while unseen:
        lanes = unseen.pop()
        for a, b in product(*(_neighbours(lane, onward) for lane in lanes)):
            pair = frozenset((a, b))
            if (
                pair in stretch_of
                and pair not in found
                and _slant(a, b) * first > first**2 / 2
                and _adjoin(stretch_of[frozenset(lanes)], stretch_of[pair])
            ):
                found.add(pair)
                unseen.append((a, b))
    return list(found)


def _neighbours(lane: Lane, onward: dict[Lane, Lane]) -> list[Lane]:
    """The lane, and those before and after it unless its route turns back there."""
    behind = onward.get(lane.opposite, lane.opposite).opposite
    return [x for x in (behind, lane, onward.get(lane, lane)) if x.angle_to(lane) < math.pi / 2]


def _adjoin(one: Stretch, other: Stretch) -> bool:
    """Whether one ends where the other begins, but for the notch that a turn leaves."""
    return any(
        math.dist(end, start) <= 1 + abs(gap) / 2
        for end, gap in zip(one.middle, one.gaps, strict=True)
        for start in other.middle
    )


def _slant(one: Lane, other: Lane) -> float:
    """The sine of the angle from one course to the other."""
    (a, b), (c, d) = one.heading, other.heading
    return float(a * d - b * c)


def _ships(move: Movement) -> float:
    return float(move.share * move.arriving.ships.count.sum())


def _spread(lane: Lane) -> float:
    """The standard deviation of its ships' offsets."""
    offsets, shares = lane.lateral.cells()
    return math.sqrt(shares @ (offsets - shares @ offsets) ** 2)
