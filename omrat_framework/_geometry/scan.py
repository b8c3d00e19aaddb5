"""Cut the chart with parallel lines, and find what ships on those lines run into."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from omrat_framework._base.frozen import Flags, Floats, Ints, ranges
from omrat_framework._geometry.landmarks import CROWDED, corners, nearest_corners, ring_sides
from omrat_framework._geometry.rings import Rings

# Edges closer than this along a line are one edge. So a structure wins against a shoal with the
# same outline, and rounding leaves no sliver of anchorage in front of a shoal.
_SLIVER = 1e-4
_RUN = 32  # edges


class Hits(NamedTuple):
    """Each time the water gets shallower than it has been since a start, the start included.

    A ship from piece `start` with draught T stops at the one hit that has
    `depth[obstacle] <= T < depth[before]`.
    """

    start: Ints
    piece: Ints
    obstacle: Ints  # of `piece`
    before: Ints  # the shallowest obstacle passed on the way; open water if none


class Spans(NamedTuple):
    """Where each obstacle covers each line, shaded or not. They may overlap."""

    obstacle: Ints
    line: Ints
    begin: Floats
    end: Floats
    edge: Ints


class View:
    """A part of a chart in turned coordinates. Make one with `Chart.view`."""

    def __init__(
        self,
        rings: Rings,
        meetings: tuple[Floats, Floats, Ints],
        depth: Floats,
        ahead: tuple[float, float],
        abeam: tuple[float, float],
        windows: int = 1,
    ) -> None:
        self._windows = windows
        self.depth, self.ahead, self.abeam = depth, ahead, abeam
        self._rings, self._meetings = rings, meetings
        y, ring = rings.y, rings.ring
        low, high = np.minimum(y[:-1], y[1:]), np.maximum(y[:-1], y[1:])
        keep = (ring[:-1] == ring[1:]) & (low < high) & (high >= abeam[0]) & (low <= abeam[1])
        self._edges = edges = np.flatnonzero(keep)
        self._low, self._high = low[edges], high[edges]
        # Edges in a row lie close together, so a scan can pass over whole runs of them.
        runs = np.arange(0, len(edges), _RUN)
        self._run_sides = np.array(
            [np.minimum.reduceat(self._low, runs), np.maximum.reduceat(self._high, runs)]
        )
        # Small integers let NumPy use a radix sort.
        self._shape = rings.shape.astype(np.min_scalar_type(rings.shape.max(initial=0)))[
            ring[edges]
        ]

    @property
    def lines_at_once(self) -> int:
        """How many lines one scan can take in little memory. A line cuts about as many edges as
        the square root of those in its window."""
        return int(np.clip(1.5e5 / np.sqrt(len(self._edges) / self._windows + 1), 400, 1500))

    def landmarks(
        self,
        edges: Floats,
        only: Flags,
        remoteness: Callable[[Floats, Floats], Floats],
        effort: float = 1.0,
        weight: Callable[[Floats, Floats], Floats] | None = None,
    ) -> Floats:
        """Values of y to add to the strip `edges`, so that no obstacle slips between two rays.

        These are all the corners of the obstacles that `only` marks. On a crowded chart they are
        the least remote corners in each strip, and the sides of rings as far as `effort` goes.
        `weight(x, y)` says how much a metre of obstacle there would count, so that rings that
        count for next to nothing can be passed over.
        """
        rings, effort = self._rings, effort * self._windows
        chosen = only[rings.owner]
        if not chosen.any():
            return np.empty(0)
        own = chosen[rings.ring[self._edges]]
        x, y = corners(rings, self._edges[own], self.ahead)
        met_x, met_y, owner = self._meetings
        x, y = np.append(x, met_x[only[owner]]), np.append(y, met_y[only[owner]])
        inside = np.flatnonzero((y > edges[0]) & (y < edges[-1]))
        x, y = x[inside], y[inside]
        if len(y) <= CROWDED * (effort if weight else self._windows):
            return y
        spans = np.minimum(self._high[own], edges[-1]) - np.maximum(self._low[own], edges[0])
        cuts = np.maximum(spans, 0).sum() / (np.median(np.diff(edges)) * len(edges))
        sides = ring_sides(rings, chosen, edges, remoteness, weight, effort / (2 * cuts + 0.1))
        nearest = nearest_corners(x, y, edges, remoteness, weight, effort / self._windows)
        return np.concatenate([nearest, sides[(sides > edges[0]) & (sides < edges[-1])]])

    def boxes(self, only: Flags) -> tuple[Floats, Floats]:
        """The ranges of x and of y, (2, rings) each, of the rings of the obstacles `only` marks."""
        rings, chosen = self._rings, only[self._rings.owner]
        return rings.limits(rings.x, chosen), rings.limits(rings.y, chosen)

    def scan(self, offsets: Floats) -> "Profile":
        """What lies on the lines at these rising values of y."""
        # A line through a vertex cuts the edge that leaves to starboard only, so cuts pair up.
        runs = np.flatnonzero(np.less(*np.searchsorted(offsets, self._run_sides))) * _RUN
        some = ranges(runs, np.minimum(runs + _RUN, len(self._edges)))[1]
        some = some[_may_hold(offsets, self._low[some], self._high[some])]
        first, stop = (np.searchsorted(offsets, side[some]) for side in (self._low, self._high))
        item, line = ranges(first, stop)
        edges, shape, (near, far) = self._edges[some], self._shape[some], self.ahead
        x, y = self._rings.x[edges], self._rings.y[edges]
        slope = (self._rings.x[edges + 1] - x) / (self._rings.y[edges + 1] - y)
        x = np.clip(x[item] + (offsets[line] - y[item]) * slope[item], near, far)

        # Each line also gets a cut at both ends, so that its pieces cover it.
        cuts, lines = len(x), np.arange(len(offsets))
        x = np.concatenate([x, np.full(len(lines), near), np.full(len(lines), far)])
        line = np.concatenate([line, lines, lines])
        order = _rising(line * (far - near + 1) + (x - near))
        x, line = x[order], line[order]
        is_piece = (np.diff(x) > _SLIVER) & (line[1:] == line[:-1])
        pieces_before = np.concatenate([[0], np.cumsum(is_piece)])

        at = np.flatnonzero(order < cuts)
        at = at[np.argsort(shape[item[order[at]]], kind="stable")]
        enter, leave = at[::2], at[1::2]
        seen = np.flatnonzero(pieces_before[leave] > pieces_before[enter])
        enter, leave = enter[seen], leave[seen]
        edge = edges[item[order[enter]]]
        spans = Spans(
            self._rings.owner[self._rings.ring[edge]], line[enter], x[enter], x[leave], edge
        )

        # Spans are in the chart's order, so the first that covers a piece is the one that holds.
        at = np.flatnonzero(is_piece)
        span = np.full(len(at), len(enter))
        covering, piece = ranges(pieces_before[enter], pieces_before[leave])
        np.minimum.at(span, piece, covering)
        new = np.flatnonzero(
            (np.diff(span, prepend=-1) != 0) | (np.diff(line[at], prepend=-1) != 0)
        )
        last = np.append(new[1:], len(at))[: len(new)] - 1
        return Profile(
            view=self,
            offsets=offsets,
            spans=spans,
            line=line[at[new]],
            begin=x[at[new]],
            end=x[at[last] + 1],
            obstacle=np.append(spans.obstacle, len(self.depth) - 1)[span[new]],
            span=span[new],
        )

    def _stations(self, edge: Ints, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """A strip that is wider than the edge it hits goes on along the ring, by at most its own
        width to each side."""
        rings = self._rings
        y, station, end = rings.y[edge], rings.station[edge], rings.station[edge + 1]
        sides = station + (end - station) * (np.array([low, high]) - y) / (rings.y[edge + 1] - y)
        first, last = self._ring_stations[:, rings.ring[edge]]
        first = np.maximum(first, np.minimum(station, end) - (high - low))
        last = np.minimum(last, np.maximum(station, end) + (high - low))
        return np.clip(sides.min(axis=0), first, last), np.clip(sides.max(axis=0), first, last)

    @cached_property
    def _ring_stations(self) -> Floats:
        return self._rings.limits(self._rings.station)


@attrs.frozen(eq=False, kw_only=True)
class Profile:
    """The scan lines, cut into pieces that each lie in one obstacle or in open water.

    The pieces are in order of line, then of x, and cover every line from end to end.
    """

    _view: View
    offsets: Floats
    spans: Spans
    line: Ints
    begin: Floats
    end: Floats
    obstacle: Ints
    _span: Ints

    @property
    def open(self) -> Flags:
        """Which pieces are open water."""
        return np.asarray(self.obstacle == len(self._view.depth) - 1)

    def hits(self, starts: Ints | None = None) -> Hits:
        """The hits from the given pieces, by default the first of each line, for all draughts."""
        if starts is None:
            starts = np.flatnonzero(np.diff(self.line, prepend=-1))
        shallower, water = self._next_shallower, len(self._view.depth) - 1
        start, piece, before = starts, starts, np.full(len(starts), water)
        found = [(start, piece, before)]
        while len(piece):
            more = shallower[piece] < len(self.line)
            start, piece = start[more], piece[more]
            piece, before = shallower[piece], self.obstacle[piece]
            found.append((start, piece, before))
        start, piece, before = (np.concatenate(column) for column in zip(*found, strict=True))
        real = np.flatnonzero(self.obstacle[piece] != water)
        return Hits(start[real], piece[real], self.obstacle[piece[real]], before[real])

    def stations(self, pieces: Ints, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Where on their obstacles' outlines strips of rays from y `low` to `high` enter pieces."""
        return self._view._stations(self.spans.edge[self._span[pieces]], low, high)

    @cached_property
    def _next_shallower(self) -> Ints:
        """For each piece the next on its line that is shallower, or one past the last piece."""
        count = len(self.line)
        depth = np.append(self._view.depth[self.obstacle], np.nan)
        following = np.append(np.arange(1, count + 1), count)
        following[:-1][np.diff(self.line, append=-1) != 0] = count
        searching = np.arange(count)
        while len(searching := searching[depth[following[searching]] >= depth[searching]]):
            following[searching] = following[following[searching]]
        return following[:-1]


def _rising(places: Floats) -> Ints:
    """The order of distances from 0, to 48 bits, which is well within a sliver. NumPy sorts digits
    of 16 bits by counting, and that is about three times as fast as comparing."""
    keys = (places * (2.0**48 / (places.max(initial=0) + 1))).astype(np.int64)
    return np.lexsort([(keys >> bits).astype(np.uint16) for bits in (0, 16, 32)])


def _may_hold(offsets: Floats, low: Floats, high: Floats) -> Ints:
    """The ranges that may hold an offset. Most edges are short and fall between two lines, and
    counting the lines in the cells of an even grid shows that sooner than a search does."""
    cells = 4 * len(low)
    if len(low) < 4 * len(offsets) or offsets[0] == offsets[-1]:
        return np.arange(len(low))

    def cell(y: Floats) -> Ints:
        place = (y - offsets[0]) * (cells / (offsets[-1] - offsets[0]))
        return np.asarray(np.clip(place, 0, cells), np.intp)

    before = np.cumsum(np.bincount(cell(offsets) + 1, minlength=cells + 2))
    return np.flatnonzero(before[cell(high) + 1] > before[cell(low)])
