"""The lateral distributions of many lanes as one table, so that one look-up serves them all."""

from collections.abc import Sequence

import numpy as np

from omrat_framework import Lateral, Mixture
from omrat_framework.geometry import Floats, Ints, ranges, subdivide

_TAIL = 1e-3
_CELLS = 48  # between two knots; the density is straight within each


class Offsets:
    """The distributions are laid end to end on one axis, each both as it is and mirrored.

    `zero[lane, mirrored]` is the place on that axis of the lane's offset 0. `bulk` has the two
    offsets between which nearly all of each lane's ships sail.
    """

    def __init__(self, laterals: Sequence[Lateral]) -> None:
        keys = [x if isinstance(x, Mixture) else id(x) for x in laterals]
        distinct = dict(zip(keys, laterals, strict=True))
        tables, knots, zeros, own_knots, bulks, end = [], [], [], [], [], 0.0
        for lateral in distinct.values():
            own_knots.append(own := lateral.knots())
            nodes = np.unique(np.append(subdivide(own, _CELLS), (own[0] - 1, own[-1] + 1)))
            edges = subdivide(nodes, 2)
            halves = lateral.mass(edges[:-1], edges[1:])
            bulks.append(
                edges[np.searchsorted(np.cumsum(halves), (_TAIL, 1 - _TAIL)) + np.arange(2)]
            )
            for sign in (1, -1):
                zeros.append(zero := end - (sign * nodes).min())
                tables.append(_table(zero + sign * nodes[::sign], halves[::sign]))
                knots.append(zero + sign * own[::sign])
                end += nodes[-1] - nodes[0] + 1
        self._node, self._width, self._below, self._linear, self._square = np.hstack(tables)
        self._knots = np.concatenate(knots)
        self._between_knots = self.halves(self._knots[:-1], self._knots[1:])
        number = {key: number for number, key in enumerate(distinct)}
        self.zero: Floats = np.reshape(zeros, (-1, 2))[[number[key] for key in keys]]
        self.knots = [own_knots[number[key]] for key in keys]
        self.bulk: Floats = np.array(bulks)[[number[key] for key in keys]]

    def cumulative(self, place: Floats) -> Floats:
        """The share of ships below each place. Past the median it is less 1, so that both tails
        keep their digits. Take two of these to `between`."""
        cell = np.searchsorted(self._node, place) - 1
        part = (place - self._node[cell]) / self._width[cell]
        within = (self._linear[cell] + self._square[cell] * part) * part
        return np.asarray(self._below[cell] + within)

    def halves(self, low: Floats, high: Floats) -> Floats:
        """(2, ranges): the shares of ships in the upper and the lower half of each range."""
        below, middle, above = self.cumulative(np.column_stack([low, (low + high) / 2, high])).T
        return np.array([between(middle, above), between(below, middle)])

    def cut(self, low: Floats, high: Floats) -> tuple[Ints, Floats, Floats]:
        """Ranges cut at the knots, so that none hides a peak. For each part, returns which range
        it is of, its two ends as (2, parts), and its `halves`."""
        first = np.searchsorted(self._knots, low, "right") - 1
        item, knot = ranges(first, np.maximum(np.searchsorted(self._knots, high), first + 1))
        knots = np.append(self._knots, (np.inf, -np.inf))
        below, above = knots[knot], knots[knot + 1]
        ends = np.array([np.maximum(low[item], below), np.minimum(high[item], above)])
        halves = self._between_knots.take(knot, axis=1, mode="clip")
        short = np.flatnonzero((ends[0] > below) | (ends[1] < above))
        halves[:, short] = self.halves(*ends[:, short])
        return item, ends, halves


def between(low: Floats, high: Floats) -> Floats:
    """The share of ships between two values of `Offsets.cumulative`."""
    return np.asarray(np.maximum(high - low + ((high < -1e-300) & (low > -1e-300)), 0))


def _table(nodes: Floats, halves: Floats) -> Floats:
    mass = halves[::2] + halves[1::2]
    tilt = np.clip(2 * (halves[::2] - halves[1::2]), -mass, mass)
    below, above = np.cumsum(mass) - mass, np.cumsum(mass[::-1])[::-1]
    # The hair keeps the upper half below zero to its very end.
    start = np.where(below < above, below, -above * (1 + 1e-14) - 1e-200)
    return np.array([nodes[:-1], np.maximum(np.diff(nodes), 1e-300), start, mass + tilt, -tilt])
