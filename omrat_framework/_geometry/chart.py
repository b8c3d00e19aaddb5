"""Depth areas and structures as flat arrays of edges."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from omrat_framework._base.frozen import Flags, Floats, Ints, ranges, read_only
from omrat_framework._geometry.obstacles import DepthArea, Structure
from omrat_framework._geometry.rays import Rays
from omrat_framework._geometry.rings import Rings
from omrat_framework._geometry.scan import View

_LONGEST_EDGES = 2000
_VERTICES_AT_ONCE = 400_000
_WINDOWS_AT_ONCE = 128


class Window(NamedTuple):
    """A rectangle in which x runs from `origin` along `heading`, and y to starboard of that."""

    origin: ArrayLike
    heading: Floats
    ahead: tuple[float, float]  # the limits of x
    abeam: tuple[float, float]  # the limits of y

    @property
    def axes(self) -> Floats:
        east, north = self.heading
        return np.array([[east, north], [north, -east]])

    def turned(self, points: Floats) -> Floats:
        return np.asarray(np.subtract(points, self.origin) @ self.axes)


class Chart:
    """Obstacles in the order in which they hold where they overlap: structures, then by depth.

    Scans name an obstacle by its place in `obstacles`, and open water by `len(obstacles)`.
    `depth` has an entry for each: minus infinity for a structure, infinity for open water.
    """

    def __init__(self, obstacles: Iterable[DepthArea | Structure]) -> None:
        self.obstacles = tuple(sorted(obstacles, key=_depth))
        self.depth: Floats = read_only(np.array([*map(_depth, self.obstacles), np.inf]))
        self._clearance = np.array([getattr(x, "clearance", None) for x in self.obstacles], float)
        geometries = np.array([obstacle.geometry for obstacle in self.obstacles], dtype=object)
        parts, part_owner = shapely.get_parts(geometries, return_index=True)
        rings, ring_part = shapely.get_rings(parts, return_index=True)
        self._owner = part_owner[ring_part]
        self._siblings = np.bincount(self._owner, minlength=len(self.obstacles))
        points, ring = shapely.get_coordinates(rings, return_index=True)
        box = shapely.bounds(rings).reshape(-1, 4)
        del parts, rings  # two copies of the whole chart
        self._x, self._y = points.T.copy()
        self._first = np.searchsorted(ring, np.arange(len(box) + 1))
        self._centre, self._half = (box[:, :2] + box[:, 2:]) / 2, (box[:, 2:] - box[:, :2]) / 2
        steps = np.hypot(np.diff(self._x), np.diff(self._y)) * (np.diff(ring) == 0)
        along = np.concatenate([[0.0], np.cumsum(steps)])[: len(ring)]
        owner = self._owner[ring]
        self._station = along - along[np.searchsorted(owner, owner)]

        self._trees: dict[int, tuple[Ints, shapely.STRtree]] = {}
        self._winding = _windings(points, ring, ring_part, np.isneginf(self.depth[self._owner]))
        self._meetings, self._meeting_owner = _meetings(points, steps, owner)

    def by_clearance(self, air_draught: Floats, among: Flags) -> Iterator[tuple[Flags, Flags]]:
        """Group ships by which of some obstacles they pass under.

        Yields a mask of ships, and a mask of the obstacles in their way.
        """
        clearances = np.unique(self._clearance[among & ~np.isnan(self._clearance)])
        # An unknown air draught sorts last, so that ship passes under nothing.
        rank = np.searchsorted(clearances, air_draught, "right")
        for level in np.unique(rank):
            yield rank == level, among & ~(self._clearance >= np.append(clearances, np.inf)[level])

    def near(self, window: Window, widen: float = 0.0) -> Flags:
        """The obstacles that may reach into a window."""
        return (
            np.bincount(self._owner[self._rings_in(window, widen)], minlength=len(self.obstacles))
            > 0
        )

    def _rings_in(self, window: Window, widen: float) -> Flags:
        centre, half = window.turned(self._centre), self._half @ np.abs(window.axes) + (0, widen)
        low, high = np.transpose([window.ahead, window.abeam])
        return np.asarray(((centre + half >= low) & (centre - half <= high)).all(axis=1))

    def cast(
        self,
        starts: Floats,
        heading: Floats,
        reach: float,
        *,
        air_draught: float = np.nan,
        only: Flags | None = None,
        widen: float = 0.0,
    ) -> Rays:
        """Send a ray from each of the points (n, 2) along `heading`, for at most `reach` metres.

        The rays pass under structures whose clearance is more than `air_draught`. `only` and
        `widen` are as in `view`.
        """
        starts, heading = np.asarray(starts, float), np.asarray(heading, float)
        in_the_way = ~(self._clearance > air_draught) & (True if only is None else only)
        if not (len(starts) and in_the_way.any()):
            none, nowhere = np.empty(0, np.intp), np.empty(0)
            return Rays(len(starts), len(self.obstacles), none, nowhere, none, nowhere, nowhere)
        x, y = (starts - starts[0]) @ heading, (starts - starts[0]) @ (heading[1], -heading[0])
        window = Window(starts[0], heading, (x.min() - 1, x.max() + reach + 1), (y.min(), y.max()))
        view = self.view(window, in_the_way, widen)
        span, found = view.ahead[1] - view.ahead[0] + 1, []
        for rays in np.array_split(np.argsort(y), len(y) // 2000 + 1):
            profile = view.scan(y[rays])
            key = np.arange(len(rays)) * span + x[rays]
            hits = profile.hits(
                np.searchsorted(profile.line * span + profile.begin, key, "right") - 1
            )
            ray = rays[profile.line[hits.piece]]
            found.append(
                (ray, np.maximum(profile.begin[hits.piece] - x[ray], 0), hits.obstacle, hits.before)
            )
        ray, distance, obstacle, before = (np.concatenate(x) for x in zip(*found, strict=True))
        near = distance <= reach
        depths = (self.depth[obstacle[near]], self.depth[before[near]])
        return Rays(len(y), len(self.obstacles), ray[near], distance[near], obstacle[near], *depths)

    def nearest_stations(self, obstacle: Ints, points: Floats) -> Floats:
        """For each of the points (n, 2), where the outline of its obstacle comes nearest, as a
        distance along that outline."""
        stations = np.empty(len(points))
        for index in np.unique(obstacle).tolist():
            own = obstacle == index
            edges, tree = self._edge_tree(index)
            found = tree.query_nearest(shapely.points(points[own]), all_matches=False)[1]
            along = shapely.line_locate_point(tree.geometries[found], shapely.points(points[own]))
            stations[own] = self._station[edges[found]] + along
        return stations

    def _edge_tree(self, obstacle: int) -> tuple[Ints, shapely.STRtree]:
        if obstacle not in self._trees:
            rings = np.flatnonzero(self._owner == obstacle)
            edges = ranges(self._first[rings], self._first[rings + 1] - 1)[1]
            ends = edges[:, None] + (0, 1)
            lines = shapely.linestrings(self._x[ends], self._y[ends])
            self._trees[obstacle] = edges, shapely.STRtree(lines)
        return self._trees[obstacle]

    def view(self, window: Window, only: Flags | None = None, widen: float = 0.0) -> View:
        """A window of the chart, ready to scan. `only` marks the obstacles to keep, and structures
        are made wider by `widen` metres to port and to starboard.
        """
        near = self._rings_in(window, widen)
        rings = np.flatnonzero(near if only is None else near & only[self._owner])
        return self._laid_out([window], [rings], np.array([widen]))[0]

    def views(
        self, windows: Sequence[Window], only: Sequence[Flags], widen: Floats
    ) -> Iterator[tuple[Ints, View, Floats]]:
        """Many windows, laid side by side in a few views so that one scan serves them all.

        Each window has its own `only` and `widen`, as in `view`. Yields the numbers of some
        windows, their view, and for each the amount that was added to its y. Windows with
        nothing in them are left out.
        """
        rings = self._rings_in_each(windows, only, widen)
        sizes = np.array([(self._first[x + 1] - self._first[x]).sum() for x in rings])
        seen = np.flatnonzero(sizes)
        count = max(sizes.sum() / _VERTICES_AT_ONCE, len(seen) / _WINDOWS_AT_ONCE)
        count = min(math.ceil(count), len(seen))
        # Dealt out in turn, so that each view is a fair sample of all.
        for some in (seen[first::count] for first in range(count)):
            chosen = [windows[x] for x in some], [rings[x] for x in some]
            yield some, *self._laid_out(*chosen, widen[some])

    def _rings_in_each(
        self, windows: Sequence[Window], only: Sequence[Flags], widen: Floats
    ) -> list[Ints]:
        origin, axes, low, high = _columns(windows)
        radius = np.hypot(*np.maximum(-low, high).T) + np.hypot(*(origin - origin[0]).T) + widen
        away = np.hypot(*np.maximum(np.abs(self._centre - origin[0]) - self._half, 0).T)
        near = np.flatnonzero(away <= radius.max())
        found: list[Ints] = []
        for first in range(0, len(windows), step := 200_000 // (len(near) + 1) + 1):
            some = slice(first, first + step)
            kept = np.array(only[some])[:, self._owner[near]]
            for axis, margin in ((0, 0), (1, widen[some, None])):
                direction = axes[some, axis]
                centre = (
                    direction @ self._centre[near].T - np.vecdot(direction, origin[some])[:, None]
                )
                half = np.abs(direction) @ self._half[near].T + margin
                kept &= centre + half >= low[some, axis, None]
                kept &= centre - half <= high[some, axis, None]
            found += [near[row] for row in kept]
        return found

    def _laid_out(
        self, windows: Sequence[Window], rings_of: Sequence[Ints], widen: Floats
    ) -> tuple[View, Floats]:
        origin, axes, low, high = _columns(windows)
        rings = np.concatenate(rings_of)
        window = np.repeat(np.arange(len(windows)), [len(x) for x in rings_of])
        extent = np.abs(self._centre[rings] - origin[window]) + self._half[rings]
        pitch = max(extent.sum(axis=1).max(initial=0), -low[:, 1].min(), high[:, 1].max())
        shift = 2 * (pitch + widen.max() + 1) * np.arange(len(windows))

        size = self._first[rings + 1] - self._first[rings]
        ring, vertex = ranges(self._first[rings], self._first[rings + 1])
        x0, y0, east, north, aside = (
            np.repeat(column[window], size) for column in (*origin.T, *axes[:, 0].T, shift)
        )
        dx, dy = self._x[vertex] - x0, self._y[vertex] - y0
        x, y, owner = dx * east + dy * north, dx * north - dy * east + aside, self._owner[rings]
        shape = np.unique_inverse(owner)[1]
        turned = Rings(x, y, self._station[vertex], ring, owner, shape, self._siblings)
        turned = turned.widened(
            widen[window] * np.isneginf(self.depth[owner]), self._winding[rings]
        )

        met = (self._meetings - origin[:, None]) @ axes
        own, point = np.nonzero(((met >= low[:, None]) & (met <= high[:, None])).all(axis=2))
        meetings = (met[own, point, 0], met[own, point, 1] + shift[own], self._meeting_owner[point])
        ahead, abeam = (low[:, 0].min(), high[:, 0].max()), (low[0, 1], high[-1, 1] + shift[-1])
        return View(turned, meetings, self.depth, ahead, abeam, len(windows)), shift


def _columns(windows: Sequence[Window]) -> tuple[Floats, Floats, Floats, Floats]:
    """The origins of windows, their axes, and their least and greatest (x, y)."""
    origin, heading, ahead, abeam = (np.array(x, float) for x in zip(*windows, strict=True))
    axes = np.stack([heading, heading[:, ::-1] * (1, -1)], axis=1)
    low, high = np.stack([ahead.T, abeam.T], axis=2)
    return origin, axes, low, high


def _windings(points: Floats, ring: Ints, part: Ints, chosen: Flags) -> Ints:
    """For the chosen rings that are convex and have no holes, 1 if they run anticlockwise on the
    map and -1 if clockwise. For all others, 0."""
    edge = np.flatnonzero((np.diff(ring) == 0) & chosen[ring[:-1]])
    step = (points[edge + 1] - points[edge]) @ (1, 1j)
    step, ring = step[step != 0], ring[edge[step != 0]]
    following = np.arange(1, len(step) + 1)
    following[np.diff(ring, append=-1) != 0] = np.flatnonzero(np.diff(ring, prepend=-1))
    turn = np.angle(step[following] / step)
    net, gross = (np.bincount(ring, x, len(part)) for x in (turn, np.abs(turn)))
    convex = (gross < 2 * np.pi + 1e-6) & (np.bincount(part)[part] == 1)
    return np.asarray(np.sign(net) * convex, np.intp)


def _meetings(points: Floats, lengths: Floats, owner: Ints) -> tuple[Floats, Ints]:
    """Where the outlines of two obstacles cut, and the later of the two.

    Such points bound gaps and wedges that have no vertex. Between short edges those are small
    and many, and average out, so only the longest edges are tried.
    """
    edge = np.argsort(-lengths, kind="stable")[:_LONGEST_EDGES]
    edge = edge[lengths[edge] > 0]
    start, step = points[edge], points[edge + 1] - points[edge]
    lines = shapely.linestrings(np.stack([start, points[edge + 1]], axis=1))
    i, j = shapely.STRtree(lines).query(lines)
    pairs = owner[edge[i]] < owner[edge[j]]
    i, j = i[pairs], j[pairs]
    (gap_x, gap_y), (ax, ay), (bx, by) = (start[j] - start[i]).T, step[i].T, step[j].T
    with np.errstate(all="ignore"):
        shares = np.array([gap_x * by - gap_y * bx, gap_x * ay - gap_y * ax]) / (ax * by - ay * bx)
    cut = (np.abs(shares - 0.5) < 0.5 - 1e-9).all(axis=0)
    return start[i[cut]] + shares[0, cut, None] * step[i[cut]], owner[edge[j[cut]]]


def _depth(obstacle: DepthArea | Structure) -> float:
    return obstacle.depth if isinstance(obstacle, DepthArea) else -np.inf
