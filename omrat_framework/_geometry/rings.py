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

    def widened(self, chosen: Flags, by: float) -> "Rings":
        """With the chosen rings swept sideways, from y - `by` to y + `by`.

        Each run of edges that never turns back in x sweeps a simple polygon, added as a shape.
        """
        edge = np.flatnonzero((np.diff(self.ring) == 0) & chosen[self.ring[:-1]])
        if not len(edge):
            return self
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
            np.append(self.y, self.y[vertex] + np.where(back, by, -by)),
            np.append(self.station, self.station[vertex]),
            np.append(self.ring, run + len(self.owner)),
            owner,
            np.unique_inverse(owner * (shape.max() + 1) + shape)[1],
        )
