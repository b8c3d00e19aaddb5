"""What the steps do to the lines of the graph: follow them, cut them and drag their vertices."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import attrs
import numpy as np
import shapely

from omrat_framework import Flow, InputError, Lane, Leg, Route, Scenario, Waypoint
from omrat_framework.geometry import Floats
from omrat_framework.reading import parse_area

Point = tuple[float, float]
SAME_POINT = 1.0  # metres
CORNER = math.radians(10)
_STRAIGHT = math.radians(0.5)
_EASING = 4  # times the distance that a vertex is dragged, over which its route follows it


def lanes_named(scenario: Scenario, name: str) -> list[Lane]:
    """The forward lanes of a leg or a route, in the order that ships sail them."""
    legs = set(scenario.legs_named(name))
    lanes = [x for route in scenario.routes for x in route.lanes("forward") if x.leg in legs]
    return lanes if any(x.direction_on(name) == "forward" for x in lanes) else turned_round(lanes)


def turned_round(lanes: Sequence[Lane]) -> list[Lane]:
    return [lane.opposite for lane in reversed(lanes)]


def vertices(lanes: Sequence[Lane]) -> Floats:
    return np.array([lanes[0].start, *(lane.end for lane in lanes)])


def span(lanes: Sequence[Lane]) -> Floats:
    """From where these lanes begin to where they end."""
    return np.asarray(np.sum([np.subtract(lane.end, lane.start) for lane in lanes], axis=0))


def read_line(scenario: Scenario, wkt: str, crs: str | None) -> Floats:
    """The vertices, in the scenario's frame, of a line that a study gives."""
    remedy = "Write it as LINESTRING (lon lat, lon lat, ...), or set crs for other coordinates."
    try:
        parts = shapely.get_parts(parse_area(wkt))
    except InputError as error:
        raise InputError(error.problem, remedy) from None
    if len(parts) != 1 or not isinstance(parts[0], shapely.LineString) or parts[0].is_empty:
        raise InputError("wkt is not one line", remedy)
    drawn = shapely.multipoints(shapely.get_coordinates(parts[0]))
    first, *others = shapely.get_coordinates(scenario.place(drawn, crs or "EPSG:4326", "wkt"))
    points = [first]
    for point in others:
        points += [point] if math.dist(point, points[-1]) > SAME_POINT else []
    if len(points) < 2:
        raise InputError("the line has no length", remedy)
    return np.array(points)


def waypoints_by_lane(scenario: Scenario) -> dict[Lane, Waypoint]:
    """The waypoint that each lane arrives at."""
    return {lane: x for x in scenario.waypoints if not x.is_crossing for lane in x.arriving}


def passing(scenario: Scenario, waypoint: Waypoint) -> set[Route]:
    """The routes that carry on through a waypoint."""
    routes = {lane: scenario.route_of(lane.leg) for lane in waypoint.arriving}
    return {route for lane, route in routes.items() if route.after(lane)}


def with_ends(scenario: Scenario, ends: Mapping[Lane, Point]) -> Scenario:
    """The scenario in which these lanes end at new points."""
    legs = [
        attrs.evolve(leg, start=ends.get(back, leg.start), end=ends.get(ahead, leg.end))
        if ahead in ends or back in ends
        else leg
        for leg in scenario.legs
        for ahead, back in [leg.lanes]
    ]
    return attrs.evolve(scenario, legs=legs) if ends else scenario


def dragged(scenario: Scenario, ends: Mapping[Lane, Point]) -> Scenario:
    """As `with_ends`, but the vertices that lead up to each end follow it.

    So a straight stays straight however many vertices draw it, and a curve is never folded.
    """
    at = waypoints_by_lane(scenario)
    shifts: dict[Lane, Floats] = {}
    for last, point in ends.items():
        shift, route = np.subtract(point, last.end), scenario.route_of(last.leg)
        lanes, length = [last], last.length
        while (
            (before := route.before(lanes[-1]))
            and before not in ends
            and len(at[before].arriving) == 2
            and _gives_way(before.angle_to(lanes[-1]), length, math.hypot(*shift))
        ):
            lanes.append(before)
            length += before.length
        left = length
        for lane, before in pairwise(lanes):
            left -= lane.length
            for arriving in (before, lane.opposite):
                shifts[arriving] = shifts.get(arriving, 0) + shift * left / length
    followers = {lane: tuple(lane.end + shift) for lane, shift in shifts.items()}
    return with_ends(scenario, {**followers, **ends})


def _gives_way(turn: float, distance: float, shift: float) -> bool:
    """Whether a vertex follows an end that is this far from it. A corner stays if it can."""
    return turn < _STRAIGHT or distance < shift * (_EASING if turn < CORNER else _EASING / 2)


def cut(scenario: Scenario, points: Mapping[str, Sequence[Point]]) -> Scenario:
    """Cut legs, by id, into parts of the same route at points that are listed from their start."""
    taken = {name for leg in scenario.legs for name in leg.names}
    parts = {x.id: list(_parts(x, points[x.id], taken)) for x in scenario.legs if points.get(x.id)}
    if not parts:
        return scenario

    def renamed(lane: Lane) -> Flow:
        """Turning shares into a leg that was cut go to the part that is at hand."""
        if not parts.keys() & lane.flow.turns.keys():
            return lane.flow

        def gap(leg: Leg) -> float:
            return min(math.dist(lane.end, leg.start), math.dist(lane.end, leg.end))

        turns = {
            min(parts[name], key=gap).id if name in parts else name: share
            for name, share in lane.flow.turns.items()
        }
        return attrs.evolve(lane.flow, turns=turns)

    legs = [part for leg in scenario.legs for part in parts.get(leg.id, [leg])]
    return attrs.evolve(scenario, legs=legs).with_flows(renamed)


def _parts(leg: Leg, points: Sequence[Point], taken: set[str]) -> Iterator[Leg]:
    inner = [attrs.evolve(lane.flow, turns={}) for lane in leg.lanes]
    number = 0
    for index, (start, end) in enumerate(pairwise([leg.start, *points, leg.end])):
        number += 1
        while f"{leg.id}.{number}" in taken:
            number += 1
        yield attrs.evolve(
            leg,
            id=f"{leg.id}.{number}",
            start=start,
            end=end,
            forward=leg.forward if index == len(points) else inner[0],
            reverse=leg.reverse if index == 0 else inner[1],
            part_of=leg.part_of or leg.id,
            formerly=names_so_far(leg),
        )


def names_so_far(leg: Leg) -> tuple[str, ...]:
    """What `Leg.formerly` becomes when a step renames the leg or its route."""
    return tuple(dict.fromkeys((*leg.formerly, *leg.names)))
