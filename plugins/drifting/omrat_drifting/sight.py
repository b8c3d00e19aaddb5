"""Which obstacles ships can drift to at all, so that the scans can leave the others out.

Outlines are cut into short *links*, each known only by its box. No ship gets past a link of a
hazard to all ships. So on each of some even lines, the first such link after the last start is a
*horizon*, and a link that lies beyond the horizon of every line near it is out of sight.
"""

import numpy as np
import shapely

from omrat_drifting.starts import Lanes, Starts
from omrat_framework.geometry import Chart, Flags, Floats, Ints, ranges

_LINK = 100.0  # metres of outline
_SPACING = 20.0  # metres between lines, at most
_FEWEST_LINES = 64
_STEP = np.radians(1)  # between the directions that are looked in


class Sight:
    """The view from some lanes of the obstacles that `among` marks. Those marked `barriers` stop
    every ship. Structures are made wider by at least `widen[0]` and at most `widen[1]`."""

    def __init__(
        self,
        chart: Chart,
        lanes: Lanes,
        among: Flags,
        barriers: Flags,
        widen: tuple[float, float],
        reach: float,
    ) -> None:
        self._lanes, self._reach = lanes, reach
        shapes = np.array([obstacle.geometry for obstacle in chart.obstacles], object)
        middles = shapely.multipoints(lanes.origin + lanes.middle)
        self._underfoot = among & shapely.intersects(shapes, middles)
        waters = shapely.points(lanes.origin), lanes.radius + reach + widen[1]
        near = np.flatnonzero(among & shapely.dwithin(shapes, *waters))
        parts, owner = shapely.get_parts(shapes[near], return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        points, ring = shapely.get_coordinates(shapely.segmentize(rings, _LINK), return_index=True)
        along = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        along -= along[np.searchsorted(ring, ring)]
        edge = np.flatnonzero(np.diff(ring) == 0)
        begins = (np.diff(along[edge] // _LINK, prepend=-1) != 0) | (along[edge] == 0)
        ends = np.roll(begins, -1)
        first, last = edge[begins], edge[ends] + 1
        self._points = (points[ranges(first, last + 1)[1]] - lanes.origin).T.copy()
        self._first = np.cumsum(last + 1 - first) - (last + 1 - first)
        self._owner = near[owner[part[ring[first]]]]
        self._barriers = np.flatnonzero(barriers[self._owner])
        self._least, self._most = np.outer(widen, np.isneginf(chart.depth[self._owner]))

    def towards(self, heading: Floats) -> Flags:
        """The obstacles that may be met on any of some headings (n, 2)."""
        steps = np.arctan2(*heading.T) / _STEP
        seen: Flags = self._underfoot.copy()
        for angle in np.union1d(np.floor(steps), np.ceil(steps)) * _STEP:
            seen[self._owner[self._links_seen(np.array([[np.sin(angle), np.cos(angle)]]))]] = True
        return seen

    def _links_seen(self, heading: Floats) -> Flags:
        (east, north), (ahead, abeam) = heading[0], self._lanes.limits(heading)
        count = max(int(np.ptp(abeam) / _SPACING) + 1, _FEWEST_LINES)
        spacing = np.ptp(abeam) / count
        y = abeam[0, 0] + (np.arange(count) + 0.5) * spacing
        starts = Starts(self._lanes, np.zeros(1, np.intp), heading, abeam, np.zeros(1))
        traffic = starts.crossings(y, y)
        first, last = np.full(count, np.inf), np.full(count, -np.inf)
        np.minimum.at(first, traffic.line, traffic.begin)
        np.maximum.at(last, traffic.line, traffic.end)

        front, back, port, starboard = (
            extreme.reduceat(values, self._first)
            for values in np.array([[east, north], [north, -east]]) @ self._points
            for extreme in (np.minimum, np.maximum)
        )

        def lines_between(low: Floats, high: Floats) -> tuple[Ints, Ints]:
            limits = np.ceil((np.array([low, high]) - y[0]) / spacing)
            return ranges(*np.clip(limits, 0, count).astype(np.intp))

        own, horizon = self._barriers, last + self._reach
        link, line = lines_between((port - self._least)[own], (starboard + self._least)[own])
        link = own[link]
        np.minimum.at(horizon, line, np.where(front[link] > last[line], back[link], np.inf))

        # The margin makes up for the lines and the directions between those that are looked along.
        margin = self._most + spacing + np.maximum(back - ahead[0, 0], 0) * _STEP / 2
        own = np.flatnonzero((front <= horizon.max()) & (back >= ahead[0, 0]))
        link, line = lines_between((port - margin)[own], (starboard + margin)[own])
        link = own[link]
        seen = np.zeros(len(front), bool)
        seen[link[(front[link] <= horizon[line]) & (back[link] >= first[line])]] = True
        return seen
