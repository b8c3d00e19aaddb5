"""Moving a leg or a route, with its traffic and its joints."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise

import attrs
import numpy as np
import shapely

from omrat_framework import InputError, Lane, Scenario, Waypoint, option, warn
from omrat_framework.geometry import Floats
from omrat_steps import lines
from omrat_steps.lines import SAME_POINT, Point
from omrat_steps.zones import applied_zones

_FARTHEST = 4  # times the shift, that a corner or a joint may move
_MOST = 0.8  # of a route, that its new line should lie abeam of
_ZONE_SLACK = 100.0  # metres of a leg that may enter or leave a zone unremarked


@attrs.frozen
class NewLine:
    leg: str = option(help="The leg or route to move.")
    starboard_m: float | None = option(
        None,
        help="How far to shift it to starboard of its forward direction. Negative is to port.",
        unit="m",
        minimum=-1e5,
        maximum=1e5,
    )
    wkt: str | None = option(
        None, help="Its new line, in longitude and latitude unless crs is set."
    )
    crs: str | None = option(None, help="The CRS of wkt.")

    def __attrs_post_init__(self) -> None:
        if (self.starboard_m is None) == (self.wkt is None):
            raise InputError("the leg needs one new place", "Give either starboard_m or wkt.")


def move_leg(scenario: Scenario, options: NewLine) -> Scenario:
    """Shift a leg or a route sideways, or give it a new line. The legs that meet it follow."""
    lanes = lines.lanes_named(scenario, options.leg)
    if any(math.dist(a.end, b.start) > SAME_POINT for a, b in pairwise(lanes)):
        raise InputError(
            f"the parts of leg {options.leg} do not form one line",
            "Move each piece in a step of its own.",
        )
    if options.starboard_m == 0:
        return scenario
    at = lines.waypoints_by_lane(scenario)
    waypoints = [at[lanes[0].opposite], *(at[lane] for lane in lanes)]
    own = {lane.leg for lane in lanes}
    joints = {
        index: [lane for lane in waypoint.arriving if lane.leg not in own]
        for index, waypoint in enumerate(waypoints)
        if index in (0, len(lanes)) or _is_junction(waypoint, scenario)
    }
    old = lines.vertices(lanes)
    if options.wkt is not None:
        line = lines.read_line(scenario, options.wkt, options.crs)
        line = min(
            line, line[::-1], key=lambda x: math.dist(x[0], old[0]) + math.dist(x[-1], old[-1])
        )
        _report_shortening(line, old, options.leg)
    else:
        line = _shifted(old, options.starboard_m or 0, options.leg)
    points, extra = _laid_on(line, old, list(joints), parallel=options.wkt is None)
    if options.starboard_m:
        for end, inner in ((0, 1), (len(lanes), len(lanes) - 1)):
            beside = extra[min(end, inner)] or [points[inner]]
            toward = beside[0 if end == 0 else -1]
            points[end] = _slid(points[end], toward, waypoints[end], lanes[0], scenario)

    ends = {lane: points[index] for index, others in joints.items() for lane in others}
    for index, lane in enumerate(lanes):
        ends[lane.opposite], ends[lane] = points[index : index + 2]
    moved = lines.dragged(scenario, ends)
    for before, after in zip(scenario.legs, moved.legs, strict=True):
        if before not in own and before.lanes[0].angle_to(after.lanes[0]) > math.pi / 2:
            warn(
                "Legs that follow a moved leg were turned back on themselves",
                f"leg {before.id}, which meets leg {options.leg}",
                "Move that leg too, or give the new line as wkt with its ends where they were.",
            )
    cuts = {
        lane.leg.id: between if lane.direction == "forward" else between[::-1]
        for lane, between in zip(lanes, extra, strict=True)
    }
    moved = lines.cut(moved, cuts)
    _check_zones(scenario, moved)
    for one, other in sorted(_meeting(scenario) - _meeting(moved)):
        warn(
            "Routes that crossed no longer do after a move, so they have no crossing collisions",
            f"{one} and {other}",
            "If they should still cross, lengthen one of them with a step move_leg and a wkt.",
        )
    return moved


def _report_shortening(line: Floats, old: Floats, name: str) -> None:
    was = shapely.LineString(old)
    first, last = was.project(shapely.points(line[[0, -1]]))
    length = shapely.LineString(line).length
    if last - first < _MOST * was.length and length < was.length and not was.is_closed:
        warn(
            "The new line of a moved route covers only part of it, and no ships sail the rest",
            f"leg {name} ({length:,.0f} m in place of {was.length:,.0f} m)",
            "For a detour, let wkt run from one end of the route to the other.",
        )


def _check_zones(scenario: Scenario, moved: Scenario) -> None:
    """What an earlier step did in a zone would move with the legs, and so leave that zone."""
    if not (zones := applied_zones(scenario)):
        return
    parts: dict[str, list[tuple[Point, Point]]] = {}
    for leg in set(moved.legs) - set(scenario.legs):
        for name in leg.names:
            parts.setdefault(name, []).append((leg.start, leg.end))
    for leg in (leg for leg in scenario.legs if leg.id in parts):
        both = (
            shapely.MultiLineString([(leg.start, leg.end)]),
            shapely.MultiLineString(parts[leg.id]),
        )
        for step, zone in zones:
            was, now = shapely.length(shapely.intersection(both, zone)) / shapely.length(both)
            if abs(now - was) * both[1].length > _ZONE_SLACK:
                raise InputError(
                    f"leg {leg.id} moves into or out of the area of an earlier step {step}, "
                    "which would then act in the wrong place",
                    f"List {step} after move_leg. If only a variant moves the leg, take {step} "
                    "out of the base case and give it in each variant.",
                )


def _meeting(scenario: Scenario) -> set[tuple[str, str]]:
    """The ids of the pairs of routes that cross or join."""
    return {
        pair
        for waypoint in scenario.waypoints
        for pair in combinations(sorted({scenario.route_of(x).id for x in waypoint.legs}), 2)
    }


def _is_junction(waypoint: Waypoint, scenario: Scenario) -> bool:
    """Whether ships may change route there. Routes that only cross are not tied to each other."""
    return any(not scenario.route_of(x.leg).after(x) for x in waypoint.arriving) or any(
        move.leaving != scenario.route_of(move.arriving.leg).after(move.arriving)
        for move in waypoint.movements
    )


def _shifted(points: Floats, starboard: float, name: str) -> Floats:
    """The parallel line, with the same vertices unless the shift swallows some."""
    steps = np.diff(points, axis=0)
    normals = steps[:, ::-1] * [1, -1] / np.linalg.norm(steps, axis=1, keepdims=True)
    loop = math.dist(points[0], points[-1]) <= SAME_POINT
    before = np.vstack([normals[-1 if loop else 0], normals])
    after = np.vstack([normals, normals[0 if loop else -1]])
    closeness = 1 + (before * after).sum(axis=1, keepdims=True)
    if closeness.min() > 2 / _FARTHEST**2:
        mitred = points + starboard * (before + after) / closeness
        ahead = (np.diff(mitred, axis=0) * steps).sum(axis=1) / np.linalg.norm(steps, axis=1)
        if ahead.min() > SAME_POINT:
            return np.asarray(mitred)
    curve = shapely.LineString(points).offset_curve(
        -starboard, join_style="mitre", mitre_limit=_FARTHEST
    )
    curve = shapely.line_merge(curve, directed=True).simplify(SAME_POINT)
    if not isinstance(curve, shapely.LineString) or curve.length < SAME_POINT * 2 * len(points):
        raise InputError(
            f"leg {name} turns too tightly to be shifted by {starboard:g} m",
            "Give its new line as wkt.",
        )
    return np.asarray(shapely.get_coordinates(curve))


def _laid_on(
    line: Floats, old: Floats, joints: list[int], parallel: bool
) -> tuple[list[Point], list[list[Point]]]:
    """Where the old vertices lie on the new line, and the line's other vertices on each leg.

    With as many vertices as before, each takes the place of one, unless that takes a joint past a
    nearer vertex. Otherwise a joint goes to the nearest point of the line, and the other vertices
    keep their share of the way between joints.
    """
    in_order = (np.linalg.norm(line - old[x], axis=1).argmin() == x for x in joints[1:-1])
    if len(line) == len(old) and (parallel or all(in_order)):
        return [(x, y) for x, y in line], [[] for _ in old[1:]]
    was, corners = _distances(old), _distances(line)
    nearest = shapely.LineString(line).project(shapely.points(old[joints[1:-1]]))
    along = np.interp(was, was[joints], [0, *nearest, corners[-1]])
    if np.diff(along).min() <= 3 * SAME_POINT:
        along = was * corners[-1] / was[-1]
    closest = corners[np.abs(np.subtract.outer(along, corners)).argmin(axis=1)]
    along = np.where(np.abs(closest - along) <= 1.5 * SAME_POINT, closest, along)

    def points(distances: Floats) -> Iterator[Point]:
        x, y = (np.interp(distances, corners, values) for values in line.T)
        return zip(x, y, strict=True)

    between = [corners[(a < corners) & (corners < b)] for a, b in pairwise(along)]
    return list(points(along)), [list(points(each)) for each in between]


def _distances(points: Floats) -> Floats:
    return np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])


def _slid(end: Point, toward: Point, joint: Waypoint, own: Lane, scenario: Scenario) -> Point:
    """A shifted end, brought back onto the route that it ends on, so that route keeps its line."""
    others = lines.passing(scenario, joint) - {scenario.route_of(own.leg)}
    if len(others) != 1:
        return end
    reach = _FARTHEST * math.dist(end, joint.position)
    course = np.subtract(toward, end) / math.dist(toward, end)
    inward = min(reach, math.dist(toward, end) / 2)
    track = shapely.LineString([end - reach * course, end + inward * course])
    met = [(x, y) for x, y in shapely.get_coordinates(track & others.pop().line)]
    return min(met, key=lambda point: math.dist(point, end), default=end)
