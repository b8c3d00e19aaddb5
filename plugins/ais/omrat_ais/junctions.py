"""Joining the ends of proposed routes to the routes on which their ships carry on."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import combinations, pairwise

import numpy as np
import shapely

from omrat_ais.corridors import beside, evenly, usual_gap
from omrat_ais.motion import dot, starboard
from omrat_ais.polylines import Polyline
from omrat_ais.trips import Points
from omrat_framework.geometry import Flags, Floats, Ints, add_up, take


def joined(
    found: dict[int, Polyline], points: Points, owner: Ints, spacing: float
) -> list[Polyline]:
    """Copies that meet at shared vertices. `owner` has the key in `found` of each point's route."""
    routes: dict[int, Polyline] = {}

    def join(key: int) -> None:
        route, others = routes[key], {number: x for number, x in routes.items() if number != key}
        for _ in range(2):
            if not _is_joined(route, others.values()):
                onward = _onward(route, key, points, owner, spacing)
                taken = [(others[number], ships) for number, ships in onward if number in others]
                _join_end(route, [*others.values()], taken, points, spacing)
            route.reverse()

    for key, new in found.items():
        # What is left of the traffic beside a junction can look like a route of its own.
        if not all(any(x.carries(*leg) for x in routes.values()) for leg in pairwise(new.vertices)):
            routes[key] = Polyline(list(new.vertices), list(new.widths))
            join(key)
    for key in routes:  # now also to the lesser routes
        join(key)
    return _chained(list(routes.values()))


def _is_joined(route: Polyline, others: Iterable[Polyline]) -> bool:
    return any(x.has(route.vertices[-1]) for x in others)


def _join_end(
    route: Polyline,
    others: list[Polyline],
    onward: list[tuple[Polyline, Flags]],
    points: Points,
    spacing: float,
) -> None:
    """`onward` has the routes on which ships carry on, each with the points of those ships."""
    # A last leg that runs along another route would share that route's ships.
    while len(route.widths) > 1 and (
        beneath := [x for x in others if x.carries(*route.vertices[-2:])]
    ):
        del route.vertices[-1], route.widths[-1]
        onward.insert(0, (beneath[0], np.ones(len(points.trip), bool)))
        if _is_joined(route, others):
            return
    end, half = route.vertices[-1], route.widths[-1] / 2
    for other in others if onward else ():  # a vertex that is at hand serves better than a new one
        vertex = min(other.vertices, key=partial(math.dist, end))
        if math.dist(vertex, end) < min(half, other.nearest(end)[2]) / 2 and not route.has(vertex):
            route.vertices[-1] = vertex
            return
    for other, movers in onward:
        if (
            _end_where_it_merges(route, other)
            or _end_in_its_water(route, other, 0.25)
            or _end_on(route, other, points, movers, spacing)
        ):
            return
    any(_end_in_its_water(route, other, 1) for other, _ in onward)


def _end_in_its_water(route: Polyline, other: Polyline, share: float) -> bool:
    """If the route ends within a share of the other's width, lead it to the other's middle."""
    (before, end), half = route.vertices[-2:], route.widths[-1] / 2
    foot, _, others_half = other.nearest(end)
    vertex = min(other.vertices, key=partial(math.dist, foot))
    vertex = vertex if math.dist(vertex, foot) < min(half, others_half) else foot
    too_far = math.dist(end, foot) > share * others_half
    if too_far or math.dist(before, vertex) < half or route.has(vertex):
        return False
    if math.dist(end, vertex) < half:
        route.vertices[-1] = vertex
    else:
        route.vertices.append(vertex)
        route.widths.append(route.widths[-1])
    other.add(vertex)
    return True


def _end_where_it_merges(route: Polyline, other: Polyline) -> bool:
    """If the last leg ends by running along the other route, end it at the first vertex there."""
    (before, end), half = route.vertices[-2:], route.widths[-1] / 2
    leg = shapely.LineString([before, end])
    for vertex in sorted(other.vertices, key=partial(math.dist, before)):
        passed = leg.distance(shapely.Point(vertex)) < half / 2 < math.dist(vertex, end)
        if passed and math.dist(before, vertex) > 2 * half and other.carries(vertex, end):
            route.vertices[-1] = vertex
            return True
    return False


def _onward(
    route: Polyline, key: int, points: Points, owner: Ints, spacing: float
) -> Iterator[tuple[int, Flags]]:
    """The routes that many ships take next after this one ends, and the points of those ships."""
    width, own = max(route.widths[-1], 3 * spacing), np.flatnonzero(owner == key)
    own = own[np.hypot(*(points.place[own] - route.vertices[-1]).T) < width]
    leaving = points.course[own] @ (route.vertices[-1] - route.vertices[-2]) > 0
    following = np.full(len(own), -1)
    for widths in (4, 3, 2.25, 1.5):  # the nearest has the last word
        later = own + np.where(leaving, 1, -1) * round(widths * width / spacing)
        later = np.clip(later, 0, len(owner) - 1)
        seen = (points.trip[later] == points.trip[own]) & ~np.isin(owner[later], [key, -1])
        following[seen] = owner[later[seen]]
    trips = {int(x): np.unique(points.trip[own[following == x]]) for x in set(following) - {-1}}
    for other in sorted(trips, key=lambda x: (-len(trips[x]), x)):
        if len(trips[other]) >= max(2, len(np.unique(points.trip[own])) / 10):
            yield other, np.isin(points.trip, trips[other])


def _end_on(
    route: Polyline, other: Polyline, points: Points, movers: Flags, spacing: float
) -> bool:
    """Lead the last leg to a vertex of the other route, by a way that the ships take."""
    # A short last leg shows only how ships turn into the other route, so it goes if it can.
    stub = len(route.widths) > 1 and math.dist(*route.vertices[-2:]) < 1.2 * route.widths[-1]
    for size in range(len(route.vertices) - stub, len(route.vertices) + 1):
        (before, end), half = route.vertices[size - 2 : size], route.widths[size - 2] / 2
        length = math.dist(before, end)
        heading = (end - before) / length
        for vertex in _meetings(end, heading, half, other, size == len(route.vertices)):
            # The last leg may swing a little. Past that, it takes one more.
            apart = math.dist(end, vertex)
            swings = apart < half or abs(float(starboard(vertex - end, heading))) < 0.4 * half
            if dot(vertex - before, heading) > (half if swings else length) and (
                apart < max(half / 2, spacing)
                or _sailed(end, vertex, half, points, movers, spacing)
            ):
                size -= swings
                route.vertices = [*route.vertices[:size], vertex]
                route.widths = [*route.widths, route.widths[-1]][:size]
                other.add(vertex)
                return True
    return False


def _meetings(
    end: Floats, heading: Floats, half: float, other: Polyline, may_turn: bool
) -> Iterator[Floats]:
    """Places on another route at which a leg could end, from straight ahead to abreast."""
    line, corners = shapely.LineString(other.vertices), np.array(other.vertices)
    foot, _, others_half = other.nearest(end)
    if (gap := math.dist(end, foot)) > 3 * others_half + 2 * half:
        return
    reach = (-others_half, 5 * others_half + 2 * half)
    ahead, aside = dot(corners - end, heading), np.abs(starboard(corners - end, heading))
    in_line = (ahead > reach[0]) & (ahead < reach[1]) & (aside < 0.6 * half)
    cuts = shapely.get_coordinates(shapely.LineString(end + np.outer(reach, heading)) & line)
    # At a slight angle, the lines cut each other long after the traffic has merged.
    in_line &= ahead < min((math.dist(end, x) for x in cuts), default=np.inf) / 2
    places = sorted([*cuts, *corners[in_line]], key=partial(math.dist, end))[:1]
    if may_turn:
        near = np.hypot(*(corners - end).T) < 3 * others_half + 4 * half
        places += sorted(corners[near], key=partial(math.dist, end))
        further = shapely.points(end + np.outer([1.5, 0.5, 0], heading) * gap)
        places += list(shapely.get_coordinates(line.interpolate(line.project(further))))
    for place in places:
        vertex = min(other.vertices, key=partial(math.dist, place))
        yield vertex if math.dist(vertex, place) <= 1.2 * min(half, others_half) else place


def _sailed(
    start: Floats, end: Floats, half: float, points: Points, movers: Flags, spacing: float
) -> bool:
    """Whether a line runs along the middle of these ships' tracks, and so over no land."""
    (line,) = evenly(np.array([start, end]), spacing)
    seen = beside(points, movers, line, 1.5 * half + spacing)
    seen = take(seen, np.abs(seen.cosine) > 0.7)
    ships = add_up(seen.station, None, len(line)) + 1e-9
    mean, parted, lopsided = (
        np.abs(add_up(seen.station, x, len(line))) / ships
        for x in (seen.offset, seen.offset * np.sign(seen.cosine), np.sign(seen.offset))
    )
    nearest = np.full(len(line), np.inf)
    np.minimum.at(nearest, seen.station, np.abs(seen.offset))
    astray = (mean > max(0.4 * half, spacing)) | ((lopsided > 0.8) & (mean > spacing))
    astray |= nearest > usual_gap(half, ships, parted, spacing)
    # Near the junction ships turn, and are no longer on this line's course.
    return bool(astray[: max(len(line) - round(half / 2 / spacing), 1)].mean() < 0.2)


def _chained(routes: list[Polyline]) -> list[Polyline]:
    """With two made one wherever one carries on from the other, and no third meets them."""
    for one, other in combinations(routes, 2):
        for turn in range(4):
            end, (first, second) = one.vertices[-1], other.vertices[:2]
            alone = end is first and sum(x.has(end) for x in routes) == 2
            if alone and dot(end - one.vertices[-2], second - first) > 0:
                one.vertices += other.vertices[1:]
                one.widths += other.widths
                return _chained([x for x in routes if x is not other])
            (one, other)[turn % 2].reverse()
    return routes
