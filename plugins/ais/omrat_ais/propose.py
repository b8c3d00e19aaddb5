"""Finding the routes that ships use.

The busiest route comes first. Its seed is the track that runs through the most traffic of its own
direction. The tracks that follow that one give the route its middle and its width, and are then
set aside. So routes that cut each other stay apart, and a branch ends where it joins an earlier
route. Ships that wander have no company for long, and get no route.
"""

import math
from itertools import groupby
from typing import Any

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from omrat_ais.archive import Archive
from omrat_ais.corridors import Beside, Corridor, beside, corridor_along, evenly, runs, usual_gap
from omrat_ais.junctions import joined
from omrat_ais.options import Options
from omrat_ais.outputs import PROPOSED
from omrat_ais.polylines import Polyline
from omrat_ais.region import Box, Region
from omrat_ais.tracks import starts
from omrat_ais.trips import Points, sample_trips
from omrat_framework import Frame, InputError, Leg, Scenario, warn
from omrat_framework.geometry import Flags, Floats, Ints, add_up, take

_LARGEST_AREA = 1_000_000.0  # metres across
_SHORTEST = 6  # stations
_LEAST_SHARE = 0.002  # of all the hours under way, for a route
_MOST_MISSES = 25  # seeds in a row that give no route
_COURSES = 8  # classes of direction, in half a turn
_CHOOSE = "Choose the waters with --area west,south,east,north."


def waters(archive: Archive) -> Region:
    """A box round the tracks, less the odd ship that is far from all others."""
    whole, most = _extents(archive, None, 0.002)
    box = whole.grown(100) if whole.size < 2 * most.size + 20_000 else most.grown(most.size / 5)
    return Region(shapely.box(*box))


def _extents(archive: Archive, box: Box | None, tail: float) -> tuple[Box, Box]:
    """The box round all fixes, and that round the moving ships, less a share on each side."""
    places, corners = [], []
    for tracks in archive.tracks(box):
        lonlat = np.column_stack([tracks.fixes.lon, tracks.fixes.lat])
        moving = tracks.trusted & (tracks.metres > 30)
        places.append(lonlat[:-1][moving][:: archive.size // 200_000 + 1])
        if len(lonlat):
            corners.append(np.reshape(Box.around(*lonlat.T), (2, 2)))
    lon, lat = np.concatenate(places).T
    if not len(lon):
        raise _no_route()
    whole = Box.around(*np.concatenate(corners).T)
    lonlat = np.column_stack([whole.grown(1).unwrapped(lon), lat])
    return whole, Box(*np.quantile(lonlat, [tail, 1 - tail], axis=0).ravel().tolist())


def _no_route() -> InputError:
    return InputError(
        "no route was found: too few ships sail the same way in these waters",
        "Give files of a longer time, lower min_route_passages, or draw the legs yourself.",
    )


def propose_legs(archive: Archive, region: Region, box: Box, options: Options) -> Scenario:
    size = region.box.size
    if size > _LARGEST_AREA:
        raise InputError(
            f"the traffic spreads over {size / 1000:,.0f} km, and legs are proposed within "
            f"{_LARGEST_AREA / 1000:,.0f} km",
            _CHOOSE,
        )
    frame = Frame.around(np.array([region.box.centre]))
    spacing = float(np.clip(_extents(archive, region.box, 0.1)[1].size / 250, 40, 500))
    points = sample_trips(archive, region, box, frame, spacing, options)
    if not len(points.trip):
        raise _no_route()
    search = _Search(points, spacing, options)
    routes = search.routes()
    if not routes:
        raise _no_route()
    legs = [leg for number, x in enumerate(routes, 1) for leg in _legs(f"R{number}", x, frame)]
    return Scenario.build(legs)


def _legs(name: str, route: Polyline, frame: Frame) -> list[Leg]:
    """Named as --legs names the parts of a polyline. Where the width changes, so does a letter."""
    lonlat = frame.to_lonlat(np.array(route.vertices)).round(7)
    sections = [list(x) for _, x in groupby(range(len(route.widths)), route.widths.__getitem__)]
    return [
        Leg(
            name + chr(ord("a") + letter) * (len(sections) > 1) + f".{number}" * (len(section) > 1),
            lonlat[leg],
            lonlat[leg + 1],
            part_of=name * (len(route.widths) > 1),
            gate_width=route.widths[leg],
            attributes={PROPOSED: 1},
        )
        for letter, section in enumerate(sections)
        for number, leg in enumerate(section, 1)
    ]


def _count_legs(routes: list[Polyline]) -> int:
    return sum(len(route.widths) for route in routes)


class _Search:
    def __init__(self, points: Points, spacing: float, options: Options) -> None:
        self._points, self._spacing, self._options = points, spacing, options
        self._owner = np.full(len(points.trip), -1)  # the route of each point
        self._tried = np.zeros(len(points.trip), bool)
        self._tree = KDTree(points.place, balanced_tree=False)
        place = points.place - points.place.min(axis=0)
        x, y = (place // max(2 * spacing, place.max() / 200)).astype(np.intp).T
        angle = np.arctan2(*points.course.T) % math.pi
        self._shape = (x.max() + 1, y.max() + 1, _COURSES)
        self._cell = np.ravel_multi_index(
            (x, y, (angle / math.pi * _COURSES).astype(np.intp)), self._shape, "wrap"
        )

    def routes(self) -> list[Polyline]:
        """As many as `max_legs` allows, of those that carry the most hours on the fewest legs."""
        found: list[Polyline] = []
        most = self._options.max_legs
        for _ in range(2):  # a route may show only when those that cross it are set aside
            misses, self._tried[:] = 0, False
            while misses < _MOST_MISSES and _count_legs(found) <= 1.3 * most:
                if len(seed := self._seed()) < _SHORTEST:
                    break
                route = self._route_along(seed, len(found))
                misses = 0 if route else misses + 1
                found += [route] if route else []
        carried = add_up(self._owner + 1, self._points.seconds)[1:]
        chosen = dict(enumerate(found))
        while (
            _count_legs(routes := joined(chosen, self._points, self._owner, self._spacing)) > most
        ):
            if len(chosen) == 1:
                raise InputError(
                    f"the busiest route alone takes {len(routes[0].widths)} legs", "Raise max_legs."
                )
            del chosen[min(chosen, key=lambda x: carried[x] / math.sqrt(len(found[x].widths)))]
        if len(chosen) < len(found):
            warn(
                f"Lesser routes were left as area traffic, to keep to {most} legs",
                remedy="Raise max_legs, or choose a smaller --area.",
            )
        return routes

    def _seed(self) -> Ints:
        """The points of the stretch of track that runs through most traffic of its direction."""
        free = (self._owner < 0) & ~self._tried
        counts = np.bincount(self._cell[free], minlength=math.prod(self._shape))
        modes: Any = ("constant", "constant", "wrap")
        density = gaussian_filter(
            counts.reshape(self._shape), (1, 1, 0.5), output=np.float32, mode=modes, truncate=2
        )
        first = starts(self._points.trip, free.astype(np.intp))
        size = np.diff(first, append=len(free))
        merit = np.add.reduceat(density.ravel()[self._cell] * free, first) * (size >= _SHORTEST)
        best = int(merit.argmax())
        seed = np.arange(first[best], first[best] + size[best] * (merit[best] > 0))
        # A round trip is cut at its farthest point.
        while len(seed) > 2 * _SHORTEST:
            apart = np.hypot(*(self._points.place[seed] - self._points.place[seed[0]]).T)
            if apart[-1] > 0.4 * len(seed) * self._spacing:
                break
            cut = int(np.clip(apart.argmax(), _SHORTEST, len(seed) - _SHORTEST))
            seed = max(seed[:cut], seed[cut:], key=lambda x: density.ravel()[self._cell[x]].sum())
        return seed

    def _route_along(self, seed: Ints, number: int) -> Polyline | None:
        points, spacing, fewest = self._points, self._spacing, self._options.min_route_passages
        free = self._owner < 0
        whole = corridor_along(points.place[seed], points, free, spacing, fewest)
        corridor = self._new_part(self._busy_part(whole))
        self._tried[seed] = True
        length = len(corridor.half)
        if length >= _SHORTEST and length * spacing >= 3 * np.median(corridor.half):
            route = Polyline.through(corridor, spacing)
            halves = np.repeat(route.widths, 2) / 2
            line, half = evenly(np.repeat(route.vertices, 2, axis=0)[1:-1], spacing, halves)
            inside, taken = self._following(line, half, free)
            run = runs(points, taken.point)
            long = np.bincount(run)[run] >= min(0.6 * len(line), 8 * np.median(half) / spacing)
            hours = points.seconds[taken.point[long]].sum() / points.seconds.sum()
            enough = hours >= _LEAST_SHARE and long.sum() >= fewest * length / 2
            if enough and _stands_out(inside.cosine, len(line)):
                self._owner[taken.point] = number
                return route
        # Its companions would give the same, so they are no seeds either.
        near = np.minimum(whole.half, 3 * spacing)
        self._tried[self._following(whole.middle, near, free)[1].point] = True
        return None

    def _busy_part(self, corridor: Corridor) -> Corridor:
        """The stretch with most traffic, of those that enough ships sail all along."""
        middle, half, passages, parted = corridor
        fewest = 0.75 * self._options.min_route_passages
        busy = passages >= max(fewest, 0.05 * np.quantile(passages, 0.9))
        # The mean of ships that pass on both sides of an island lies on it.
        gap = usual_gap(half, passages, parted, self._spacing)
        busy &= self._tree.query_ball_point(middle, gap, return_length=True) > 1
        stretch = np.cumsum(~busy, dtype=np.intp)
        return take(corridor, busy & (stretch == add_up(stretch, passages * busy).argmax()))

    def _new_part(self, corridor: Corridor) -> Corridor:
        """A corridor less its ends that run into earlier routes, or nothing if most of it does.

        What is left of the traffic there lies to one side, and would bend the line.
        """
        line, half, count = corridor.middle, corridor.half, len(corridor.half)
        if count < _SHORTEST:
            return corridor
        seen = beside(self._points, self._owner >= -1, line, half.max() + self._spacing)
        seen = take(seen, (np.abs(seen.offset) <= half[seen.station]) & (np.abs(seen.cosine) > 0.7))
        taken = add_up(seen.station, self._owner[seen.point] >= 0, count)
        share = taken / np.maximum(np.bincount(seen.station, minlength=count), 1)
        if np.mean(share > 0.7) > 0.6:
            return take(corridor, np.empty(0, np.intp))
        first, last = (min(int(np.argmax(x < 0.15)), count // 5) for x in (share, share[::-1]))
        return take(corridor, np.arange(first, count - last))

    def _following(self, line: Floats, half: Floats, free: Flags) -> tuple[Beside, Beside]:
        """The points in a corridor, and those of them whose ships do not just cut across it."""
        seen = beside(self._points, free, line, half.max() + self._spacing)
        inside = take(seen, np.abs(seen.offset) <= half[seen.station])
        least = math.cos(math.radians(self._options.max_angle_deg))
        seen = take(inside, np.abs(inside.cosine) > least)
        run = runs(self._points, seen.point)
        size = np.bincount(run)
        first, side = np.cumsum(size) - size, seen.offset / half[seen.station]
        across = np.abs(side[first + size - 1] - side[first]) > 1.4
        brief = size * self._spacing < 8 * half[seen.station[first]]
        return inside, take(seen, ~(across & brief)[run])


def _stands_out(cosines: Floats, stations: int) -> bool:
    """Whether far more ships keep to a line than take other courses, and not by mere chance.

    A fishing ground has ships on every course. Other routes that cut this one take only some.
    """
    borders = np.cos(np.radians([90, 67.5, 45, 22.5]))
    *others, along = np.histogram(np.abs(cosines), [*borders, 2])[0] / stations
    return bool(along > 2 * min(others) + 5 * math.sqrt(np.median(others)))
