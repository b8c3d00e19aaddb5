"""Closed rings in turned coordinates."""

from typing import NamedTuple

import numpy as np

from omrat_framework._base.frozen import Flags, Floats, Ints, ranges


class Rings(NamedTuple):
    """A point lies in a shape if it lies in an odd number of that shape's rings.

    Shapes are numbered in the order of the obstacles that own them.
    """

    x: Floats
    y: Floats
    station: Floats
    ring: Ints  # of each vertex
    owner: Ints  # of each ring
    shape: Ints  # of each ring
    siblings: Ints  # for each obstacle, the number of its rings in the whole chart

    def widened(self, by: Floats, winding: Ints) -> "Rings":
        """With each ring swept sideways, from y - `by` to y + `by`.

        `winding` is 1 or -1 for a convex ring with no holes, by the way it runs, and else 0.
        """
        return self._stretched(by * winding)._with_swept_edges(by * (winding == 0))

    def _stretched(self, by: Floats) -> "Rings":
        """A convex ring is swept by moving its port and starboard edges apart."""
        if not by.any():
            return self
        own = self._vertices(by != 0)
        ring = self.ring[own]
        last = np.flatnonzero(np.diff(ring, append=-1))
        first = np.append(0, last[:-1] + 1)
        leaving = np.where(np.diff(self.x[own], append=0) >= 0, by[ring], -by[ring])
        arriving = np.roll(leaving, 1)
        leaving[last] = arriving[first] = leaving[first]
        # A vertex between a port and a starboard edge becomes two.
        turns = arriving != leaving
        vertex = np.insert(np.arange(len(self.x)), own[turns], own[turns])
        y, place = self.y[vertex], own + np.cumsum(turns)
        y[place] += leaving
        y[place[turns] - 1] += arriving[turns]
        # They may now overlap the other parts of their obstacles, so each is a shape of its own.
        shape = np.where(by != 0, self.shape.max() + 1 + np.arange(len(by)), self.shape)
        return Rings(
            self.x[vertex],
            y,
            self.station[vertex],
            self.ring[vertex],
            self.owner,
            _in_order(self.owner, shape),
            self.siblings,
        )

    def _with_swept_edges(self, by: Floats) -> "Rings":
        """Each run of edges that never turns back in x sweeps a polygon, added as a shape."""
        if not by.any():
            return self
        own = self._vertices(by > 0)
        edge = own[:-1][np.diff(self.ring[own]) == 0]
        onward = self.x[edge + 1] >= self.x[edge]
        starts = np.flatnonzero(np.append(True, (np.diff(edge) > 1) | (onward[1:] != onward[:-1])))
        first, size = edge[starts], np.diff(starts, append=len(edge)) + 1
        run, step = ranges(np.zeros_like(size), 2 * size + 1)
        step %= 2 * size[run]  # the last vertex closes the ring
        back = step >= size[run]
        vertex = first[run] + np.where(back, 2 * size[run] - 1 - step, step)
        owner = np.append(self.owner, self.owner[self.ring[first]])
        shape = np.append(self.shape, self.shape.max() + 1 + np.arange(len(first)))
        return Rings(
            np.append(self.x, self.x[vertex]),
            np.append(self.y, self.y[vertex] + np.where(back, 1, -1) * by[self.ring[vertex]]),
            np.append(self.station, self.station[vertex]),
            np.append(self.ring, run + len(self.owner)),
            owner,
            _in_order(owner, shape),
            self.siblings,
        )

    def _vertices(self, chosen: Flags) -> Ints:
        rings = np.flatnonzero(chosen)
        return ranges(*np.searchsorted(self.ring, [rings, rings + 1]))[1]

    def limits(self, values: Floats, chosen: Flags | None = None) -> Floats:
        """(2, rings): the least and the greatest of the values at the vertices of each ring, or of
        each that is chosen."""
        own = slice(None) if chosen is None else self._vertices(chosen)
        rings = np.arange(len(self.owner)) if chosen is None else np.flatnonzero(chosen)
        values, first = values[own], np.searchsorted(self.ring[own], rings)
        return np.array([np.minimum.reduceat(values, first), np.maximum.reduceat(values, first)])


def _in_order(owner: Ints, shape: Ints) -> Ints:
    return np.unique_inverse(owner * (shape.max() + 1) + shape)[1]
