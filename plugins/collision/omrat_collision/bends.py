"""The bends of a route: one for each curve, however many vertices draw it."""

import heapq
import math
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from omrat_framework import Lane, Route

Point = tuple[float, float]

_ON_THE_LINE = 1.0  # metres from the line between its neighbours, within which a vertex is none
_NOISE = 50.0  # metres, likewise, within which a vertex is no turn that a ship would make
_SAME_CURVE = 2 * 1852.0  # metres between two turns to the same side
_SAG = 100.0  # metres from a longer straight to the smooth curve that it may be a chord of


class _Turn(NamedTuple):
    along: float  # metres from the route's start
    angle: float  # positive to port


def find_bends(route: Route) -> dict[Lane, float]:
    """The summed turn of each curve, by the two lanes that arrive at its middle vertex."""
    lanes = route.lanes("forward")
    if route.closed_loop:
        lanes = _from_sharpest_turn(lanes)
    points = [lanes[0].start, *(lane.end for lane in lanes)]
    along = [0.0, *accumulate(lane.length for lane in lanes)]
    corners = _simplified(points, list(range(len(points))), _ON_THE_LINE)
    kept = _simplified(points, corners, _NOISE)
    courses = [_course(points, [x for x in corners if a <= x <= b]) for a, b in pairwise(kept)]
    if route.closed_loop:
        courses.append(courses[0])
    turns = [
        _Turn(along[vertex], math.remainder(after - before, math.tau))
        for vertex, (before, after) in zip(kept[1:], pairwise(courses), strict=False)
    ]
    curves = list(_curves(turns))
    if route.closed_loop and len(curves) > 1:
        again = [_Turn(turn.along + along[-1], turn.angle) for turn in curves[0]]
        if _same_curve(curves[-1][-1], again[0]):
            curves = [*curves[1:-1], curves[-1] + again]
    inner = corners[1:] if route.closed_loop else corners[1:-1]
    bends = {}
    for curve in curves:
        if total := sum(turn.angle for turn in curve):
            middle = sum(turn.along * turn.angle for turn in curve) / total
            vertex = min(inner, key=lambda x: abs(math.remainder(along[x] - middle, along[-1])))
            for lane in (lanes[vertex - 1], lanes[vertex % len(lanes)].opposite):
                bends[lane] = min(abs(total), math.pi)
    return bends


def _from_sharpest_turn(loop: tuple[Lane, ...]) -> tuple[Lane, ...]:
    first = max(range(len(loop)), key=lambda index: loop[index - 1].angle_to(loop[index]))
    return loop[first:] + loop[:first]


def _curves(turns: list[_Turn]) -> Iterator[list[_Turn]]:
    curve: list[_Turn] = []
    for turn in turns:
        if curve and not _same_curve(curve[-1], turn):
            yield curve
            curve = []
        curve.append(turn)
    if curve:
        yield curve


def _same_curve(one: _Turn, other: _Turn) -> bool:
    straight = other.along - one.along
    sag = straight * max(abs(one.angle), abs(other.angle)) / 8
    return one.angle * other.angle > 0 and (straight < _SAME_CURVE or sag < _SAG)


def _course(points: list[Point], vertices: list[int]) -> float:
    """The course from the first vertex to the last, or that of a straight that is most of it."""
    start, end = points[vertices[0]], points[vertices[-1]]
    longest = max(pairwise(points[x] for x in vertices), key=lambda ends: math.dist(*ends))
    if math.dist(*longest) > 0.6 * math.dist(start, end):
        start, end = longest
    return math.atan2(end[1] - start[1], end[0] - start[0])


def _simplified(points: list[Point], vertices: list[int], tolerance: float) -> list[int]:
    """Drop the vertex that is nearest the line between its neighbours, while any is that near.

    Unlike Douglas and Peucker's method, this gives the same with vertices added on a straight.
    """
    after, before = dict(pairwise(vertices)), {b: a for a, b in pairwise(vertices)}

    def entry(vertex: int) -> tuple[float, int, int, int]:
        a, b = before[vertex], after[vertex]
        return _distance(points[vertex], points[a], points[b]), vertex, a, b

    queue = sorted(map(entry, vertices[1:-1]))
    while queue and queue[0][0] < tolerance:
        _, vertex, a, b = heapq.heappop(queue)
        if (before.get(vertex), after.get(vertex)) == (a, b):
            del before[vertex], after[vertex]
            after[a], before[b] = b, a
            for neighbour in (a, b):
                if neighbour in before and neighbour in after:
                    heapq.heappush(queue, entry(neighbour))
    return [*after, vertices[-1]]


def _distance(point: Point, start: Point, end: Point) -> float:
    """From a point to a line segment."""
    to_point, to_end = complex(*point) - complex(*start), complex(*end) - complex(*start)
    share = min(max((to_point / to_end).real, 0), 1) if to_end else 0
    return abs(to_point - share * to_end)
