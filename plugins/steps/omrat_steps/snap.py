"""Joining the ends of routes to what they nearly meet."""

import math
from functools import partial

import attrs
import numpy as np
import shapely

from omrat_framework import Lane, Leg, Route, Scenario, Waypoint, option, warn
from omrat_steps.lines import CORNER, SAME_POINT, Point, cut, dragged, passing, waypoints_by_lane


@attrs.frozen
class Snap:
    distance_m: float = option(
        500.0, help="The widest gap to close.", unit="m", above=0, maximum=1e5
    )
    split: bool = option(True, help="Also join ends to the middle of a leg, by cutting it there.")


def snap_legs(scenario: Scenario, options: Snap) -> Scenario:
    """Join the ends of routes that nearly meet each other, or the middle of another route."""
    scenario = dragged(scenario, _joined_ends(scenario, options.distance_m))
    return _joined_to_middles(scenario, options)


def _ends(scenario: Scenario) -> list[Waypoint]:
    """The waypoints that may move, because no route passes through them."""
    return [x for x in scenario.waypoints if not (x.is_crossing or passing(scenario, x))]


def _joined_ends(scenario: Scenario, distance: float) -> dict[Lane, Point]:
    """Merge the nearest first, but never both ends of a route, nor into too wide a group."""
    groups = [list(waypoint.arriving) for waypoint in _ends(scenario)]
    points = shapely.points(np.reshape([group[0].end for group in groups], (-1, 2)))
    pairs = shapely.STRtree(points).query(points, "dwithin", distance).T.tolist()
    to: dict[Lane, Point] = {}
    for i, j in sorted(pairs, key=lambda pair: (points[pair[0]].distance(points[pair[1]]), pair)):
        one, other = groups[i], groups[j]
        if not any(
            scenario.route_of(a.leg) is scenario.route_of(b.leg)
            or math.dist(a.end, b.end) > 2 * distance
            for a in one
            for b in other
        ):
            merged = one + other
            groups = [merged if group is one or group is other else group for group in groups]
            x, y = np.mean([lane.end for lane in merged], axis=0)
            to.update(dict.fromkeys(merged, (x, y)))
    return to


def _joined_to_middles(scenario: Scenario, options: Snap) -> Scenario:
    on_route: dict[Route, list[Waypoint]] = {}
    for waypoint in (x for x in scenario.waypoints if not x.is_crossing):
        for route in {scenario.route_of(leg) for leg in waypoint.legs}:
            on_route.setdefault(route, []).append(waypoint)
    tree = shapely.STRtree(shapely.linestrings([(leg.start, leg.end) for leg in scenario.legs]))
    to: dict[Point, Point] = {}
    joints: dict[Route, list[Point]] = {}
    cuts: dict[str, list[Point]] = {}
    for end in _ends(scenario):
        point = shapely.Point(end.position)
        near = tree.query(point, "dwithin", options.distance_m)
        for index in near[np.argsort(point.distance(tree.geometries[near]), kind="stable")]:
            leg = scenario.legs[index]
            route = scenario.route_of(leg)
            if any(_joined_at(x, end, leg, scenario, options.distance_m) for x in on_route[route]):
                continue
            x, y = leg.lanes[0].points(tree.geometries[index].project(point))
            inner = [each for each in on_route[route] if route in passing(scenario, each)]
            target = _vertex(inner, joints.get(route, []), end.position, (x, y), options)
            on_an_end = _nearest([leg.start, leg.end], (x, y), SAME_POINT)
            if options.split and not (target or on_an_end):
                target = (x, y)
                cuts.setdefault(leg.id, []).append(target)
            if target:
                joints.setdefault(route, []).append(target)
                to |= {end.position: target, target: target}
                break
    for name, points in cuts.items():
        points.sort(key=partial(math.dist, scenario.leg(name).start))
        warn(
            "Legs were cut where others join them, and their parts numbered",
            f"leg {name} ({name}.1 to {name}.{len(points) + 1})",
        )
    scenario = cut(scenario, cuts)
    at = waypoints_by_lane(scenario)
    return dragged(scenario, {lane: to[x.position] for lane, x in at.items() if x.position in to})


def _vertex(
    inner: list[Waypoint], joints: list[Point], end: Point, abeam: Point, options: Snap
) -> Point | None:
    """The vertex that an end should go to: a corner, a junction, or one that is right abeam."""
    marked = [x.position for x in inner if _stands_out(x) or not options.split]
    return (
        _nearest(marked, end, options.distance_m)
        or _nearest(joints, abeam, options.distance_m)
        or _nearest([x.position for x in inner], abeam, SAME_POINT)
    )


def _joined_at(
    joint: Waypoint, end: Waypoint, leg: Leg, scenario: Scenario, distance: float
) -> bool:
    """Whether a waypoint on the route of `leg` already links it to the routes that end at `end`."""
    own = {scenario.route_of(x) for x in end.legs}
    if leg in joint.legs and not set(end.legs).isdisjoint(joint.legs):
        return True
    near = math.dist(joint.position, end.position) <= 2 * distance
    return near and any(scenario.route_of(x) in own for x in joint.legs)


def _stands_out(waypoint: Waypoint) -> bool:
    return len(waypoint.arriving) > 2 or any(x.turn >= CORNER for x in waypoint.movements)


def _nearest(points: list[Point], to: Point, distance: float) -> Point | None:
    near = [point for point in points if math.dist(point, to) <= distance]
    return min(near, key=lambda point: math.dist(point, to), default=None)
