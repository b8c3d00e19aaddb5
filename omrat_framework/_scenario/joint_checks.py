"""Legs that seem meant to meet and do not, and legs that seem to be drawn twice."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from omrat_framework._base.notices import warn
from omrat_framework._scenario.legs import SAME_POINT, Lane, Leg
from omrat_framework._scenario.routes import Route
from omrat_framework._scenario.scenario import SAMPLE, Scenario
from omrat_framework._scenario.waypoints import Waypoint

_NEAR = 500.0  # metres
_STUB = 10.0  # metres: a leg this short may lie on its neighbour by a slip of the hand
_OPPOSITE = math.radians(170)


def check_joints(scenario: Scenario, waypoints: list[Waypoint]) -> None:
    """`waypoints` are those at the ends of legs."""
    lines = shapely.STRtree(shapely.linestrings([(leg.start, leg.end) for leg in scenario.legs]))
    _check_pieces(scenario)
    gaps: dict[tuple[str, ...], tuple[float, list[str]]] = {}
    for gap, one, other in _near_misses(scenario, waypoints, lines):
        routes = tuple(sorted(scenario.route_of(leg).id for leg in (one, other)))
        miss = (gap, sorted((one.id, other.id)))
        gaps[routes] = min(miss, gaps.get(routes, miss))
    for _, (gap, names) in sorted(gaps.items()):
        warn(
            "Leg ends that nearly meet another leg stay apart, so no ships turn there",
            f"legs {' and '.join(names)} ({gap:.0f} m)",
            "Join them with the step snap_legs.",
        )
    _check_overlaps(scenario, lines)


def _check_pieces(scenario: Scenario) -> None:
    lines: dict[str, list[Route]] = {}
    for route in scenario.routes:
        lines.setdefault(_line(route.legs[0]), []).append(route)
    for name, pieces in lines.items():
        if len(pieces) == 1:
            continue
        shapes = np.array([piece.line for piece in pieces])
        for number, piece in enumerate(pieces[1:], 1):
            gaps = shapely.distance(shapes[:number], shapes[number])
            before = pieces[gaps.argmin()]
            gap, one, other = min(
                (math.dist(a.end, b.end), a.leg.id, b.leg.id)
                for a in _last_lanes(before)
                for b in _last_lanes(piece)
            )
            if not any(_meet(piece, earlier) for earlier in pieces[:number]):
                warn(
                    "Parts of one route do not meet, so no ships sail from one to the other",
                    f"route {name} between legs {one} and {other} ({gap:,.0f} m)",
                    "Move their ends together. If they are separate routes, give each its own "
                    "id and part_of.",
                )


def _meet(one: Route, other: Route) -> bool:
    """Whether they share a vertex, as the branches of one drawn feature do."""
    vertices = [shapely.multipoints(shapely.get_coordinates(x.line)) for x in (one, other)]
    return bool(shapely.distance(*vertices) <= SAME_POINT)


def _near_misses(
    scenario: Scenario, waypoints: list[Waypoint], lines: shapely.STRtree
) -> Iterator[tuple[float, Leg, Leg]]:
    """The distance from the end of a route to each leg near it, the route's leg, and that leg."""
    linked = {(a, b) for waypoint in waypoints for a in waypoint.legs for b in waypoint.legs}
    joints: dict[tuple[Route, Route], list[Waypoint]] = {}
    for waypoint in waypoints:
        routes = {scenario.route_of(leg) for leg in waypoint.legs}
        for pair in ((a, b) for a in routes for b in routes if a is not b):
            joints.setdefault(pair, []).append(waypoint)
    for waypoint in waypoints:
        ending = [x for x in waypoint.arriving if not scenario.route_of(x.leg).after(x)]
        if not ending:
            continue
        point = shapely.Point(waypoint.position)
        for index in lines.query(point, "dwithin", _NEAR):
            leg = scenario.legs[index]
            # The far end of a short leg is near its neighbours by design.
            by_design = any(
                (leg, own) in linked
                or _line(leg) == _line(own)
                or any(
                    math.dist(joint.position, waypoint.position) <= 2 * _NEAR
                    for joint in joints.get((scenario.route_of(own), scenario.route_of(leg)), ())
                )
                for own in waypoint.legs
            )
            # Where ships were followed through a crossing, they are known not to turn there.
            by_design |= SAMPLE in scenario.attributes and any(
                scenario.route_of(own).line.crosses(scenario.route_of(leg).line)
                for own in waypoint.legs
            )
            if not by_design and not all(_other_lane(lane.leg, leg) for lane in ending):
                yield point.distance(lines.geometries[index]), ending[0].leg, leg


def _other_lane(one: Leg, other: Leg) -> bool:
    """Whether they are the two one-way lanes of a separation scheme."""
    lanes, others = _sailed(one), _sailed(other)
    return len(lanes) == len(others) == 1 and lanes[0].angle_to(others[0]) >= _OPPOSITE


def _check_overlaps(scenario: Scenario, tree: shapely.STRtree) -> None:
    lines = tree.geometries
    points = shapely.points([(leg.start, leg.end) for leg in scenario.legs])
    one, other = tree.query(lines, "dwithin", SAME_POINT)
    near = shapely.distance(points[one], lines[other, None]) <= SAME_POINT
    inside = near.all(axis=1) & (one != other) & (shapely.length(lines[one]) > _STUB)
    for i, j in zip(one[inside], other[inside], strict=True):
        legs = scenario.legs[i], scenario.legs[j]
        if any(a.heading @ b.heading > 0 for a in _sailed(legs[0]) for b in _sailed(legs[1])):
            warn(
                "Legs lie on top of each other, and the ships of both are counted",
                "legs " + " and ".join(sorted(map(_line, legs))),
                "Check that the same traffic is not given twice.",
            )


def _line(leg: Leg) -> str:
    return leg.part_of or leg.id


def _sailed(leg: Leg) -> list[Lane]:
    return [lane for lane in leg.lanes if lane.flow.has_traffic]


def _last_lanes(route: Route) -> tuple[Lane, Lane]:
    return route.lanes("forward")[-1], route.lanes("reverse")[-1]
