"""Positions along the outline of an obstacle, and the stretches that maps show."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.frozen import Array, Floats, Ints, ranges

STRETCH = 250.0  # metres, at most


class Outline:
    """The rings of an area, or the lines of a line, laid end to end.

    A *station* is a distance along them from the first vertex.
    """

    def __init__(self, geometry: BaseGeometry) -> None:
        parts = shapely.get_parts(shapely.get_parts(geometry))
        rings = shapely.get_rings(parts)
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

    def spread(self, begin: Floats, end: Floats, weight: Floats) -> tuple[Ints, Floats]:
        """Share weights, each even from station `begin` to `end`, among the stretches."""
        count = len(self._cuts) - 1
        if count < 1:
            return np.empty(0, np.intp), np.empty(0)
        begin = np.clip(begin, 0, self._cuts[-1] - 1e-6)
        end = np.clip(end, begin + 1e-6, None)
        first = np.clip(np.searchsorted(self._cuts, begin, "right") - 1, 0, count - 1)
        item, stretch = ranges(first, np.clip(np.searchsorted(self._cuts, end), first + 1, count))
        low = np.maximum(begin[item], self._cuts[stretch])
        inside = np.maximum(np.minimum(end[item], self._cuts[stretch + 1]) - low, 1e-12)
        totals = np.bincount(stretch, inside / np.bincount(item, inside)[item] * weight[item])
        used = np.flatnonzero(totals)
        return used, np.asarray(totals[used], float)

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
