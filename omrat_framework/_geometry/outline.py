"""Positions along the outline of an obstacle, and the stretches that maps show."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.frozen import Array, Floats, Ints, ranges

STRETCH = 250.0  # metres, at most
_DOT = 1.0  # metres; the radius that a point is given, so that it has an outline


class Outline:
    """The rings of an area, or the lines of a line, laid end to end.

    A *station* is a distance along them from the first vertex.
    """

    def __init__(self, geometry: BaseGeometry) -> None:
        parts = shapely.get_parts(shapely.get_parts(geometry))
        dots = shapely.get_dimensions(parts) == 0
        rings = shapely.get_rings(np.append(parts, shapely.buffer(parts[dots], _DOT, quad_segs=2)))
        lines = parts[shapely.get_dimensions(parts) == 1]
        self.points, self.ring = shapely.get_coordinates(np.append(rings, lines), return_index=True)
        steps = np.hypot(*np.diff(self.points, axis=0).T) * (np.diff(self.ring) == 0)
        self.stations: Floats = np.concatenate([[0.0], np.cumsum(steps)])[: len(self.points)]
        first = np.flatnonzero(np.diff(self.ring, prepend=-1))
        last = np.flatnonzero(np.diff(self.ring, append=-1))
        length = self.stations[last] - self.stations[first]
        pieces = np.ceil(length / STRETCH).astype(np.intp)
        ring, piece = ranges(np.zeros_like(pieces), pieces)
        self._first, self._last = first[ring], last[ring]
        starts = self.stations[self._first] + length[ring] * piece / pieces[ring]
        self._cuts = np.append(starts, self.stations[-1:])

    @property
    def length(self) -> float:
        return float(self._cuts[-1]) if len(self._cuts) else 0.0

    def spread(self, begin: Floats, end: Floats, weight: Floats) -> tuple[Ints, Floats]:
        """Share weights, each even from station `begin` to `end`, among the stretches."""
        return spread(self._cuts, begin, end, weight)

    def ends(self, stretches: Ints) -> tuple[Floats, Floats]:
        return self._cuts[stretches], self._cuts[stretches + 1]

    def cells(self, borders: BaseGeometry) -> tuple[Floats, Ints, Floats]:
        """The stretches, cut again where `borders` cross them.

        Returns the stations of all cuts, and the stretch and the middle of each cell.
        """
        rings = shapely.linestrings(self.points, indices=self.ring)
        first = self.stations[np.flatnonzero(np.diff(self.ring, prepend=-1))]
        met, ring = shapely.get_coordinates(rings & borders, return_index=True)
        along = first[ring] + shapely.line_locate_point(rings[ring], shapely.points(met))
        cuts = np.unique(np.append(self._cuts, along))
        middles = (cuts[:-1] + cuts[1:]) / 2
        points = np.column_stack([np.interp(middles, self.stations, x) for x in self.points.T])
        stretch = np.searchsorted(self._cuts[:-1], middles, "right") - 1
        return cuts, stretch, points

    def stretches(self, numbers: Ints) -> Array:
        """The stretches with these numbers, as LineStrings."""
        begin, end = self._cuts[numbers], self._cuts[numbers + 1]
        low, high = self._first[numbers], self._last[numbers]
        first = np.clip(np.searchsorted(self.stations, begin, "right") - 1, low, high - 1)
        last = np.clip(np.searchsorted(self.stations, end), first + 1, high)
        line, vertex = ranges(first, last + 1)
        points = self.points[vertex]
        for at, edge, station in (
            (vertex == first[line], first, begin),
            (vertex == last[line], last - 1, end),
        ):
            step = np.maximum(self.stations[edge + 1] - self.stations[edge], 1e-12)
            share = ((station - self.stations[edge]) / step)[:, None]
            points[at] = self.points[edge] + share * (self.points[edge + 1] - self.points[edge])
        return np.asarray(shapely.linestrings(points, indices=line))


def spread(cuts: Floats, begin: Floats, end: Floats, weight: Floats) -> tuple[Ints, Floats]:
    """Share weights, each even from `begin` to `end`, among the cells between rising `cuts`.

    `weight` may have columns. Returns the cells that get any, and what they get.
    """
    count = len(cuts) - 1
    if count < 1:
        return np.empty(0, np.intp), weight[:0]
    begin = np.clip(begin, 0, cuts[-1] - 1e-6)
    end = np.maximum(end, begin + 1e-6)
    first = np.minimum(np.searchsorted(cuts, begin, "right") - 1, count - 1)
    item, cell = ranges(first, np.clip(np.searchsorted(cuts, end), first + 1, count))
    low = np.maximum(begin[item], cuts[cell])
    inside = np.maximum(np.minimum(end[item], cuts[cell + 1]) - low, 1e-12)
    part = inside / np.bincount(item, inside)[item]
    columns = weight.T if weight.ndim == 2 else [weight]
    totals = np.column_stack([np.bincount(cell, part * column[item]) for column in columns])
    used = np.flatnonzero(totals.any(axis=1))
    return used, np.asarray(totals[used] if weight.ndim == 2 else totals[used, 0], float)
