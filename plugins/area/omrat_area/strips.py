"""Where to lay parallel lines across some areas."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework.geometry import Floats, Window, ranges

_FEWEST = 2  # strips across an area


class Outlines:
    """The convex hulls of the parts of some shapes."""

    def __init__(self, shapes: Sequence[BaseGeometry]) -> None:
        hulls = shapely.convex_hull(shapely.get_parts(np.array(shapes, object)))
        self.corners, part = shapely.get_coordinates(hulls, return_index=True)
        self._first = np.flatnonzero(np.diff(part, prepend=-1))

    def sides(self, window: Window, widen: float = 0.0) -> Floats:
        """(2, parts): the least and the greatest offset of those that reach into the window."""
        points = window.turned(self.corners)
        low, high = (x.reduceat(points, self._first) for x in (np.minimum, np.maximum))
        sides = np.array([low[:, 1] - widen, high[:, 1] + widen])
        seen = (high[:, 0] >= window.ahead[0]) & (low[:, 0] <= window.ahead[1])
        return sides[:, seen & (sides[1] > window.abeam[0]) & (sides[0] < window.abeam[1])]


def strips(
    areas: Floats, outlines: Sequence[Floats], even: float, spare: int, phase: float
) -> tuple[Floats, Floats]:
    """The two sides of strips that cover the areas, about `even` of them in even steps.

    `areas` and each of `outlines` hold the least and the greatest offset of some shapes, as
    (2, shapes). The strips end at the sides of the outlines, of the first ones first, for at most
    `spare` shapes. `phase`, from 0 to 1, decides which, and shifts the other strips, so that
    what is missed in one direction is made up for in the next.
    """
    # Steps that are powers of 2 let areas of similar size share their lines.
    across = max(even / math.sqrt(areas.shape[1]), _FEWEST)
    step = 2 ** np.round(np.log2((areas[1] - areas[0]) / across))
    shift = phase * step.max()
    first, last = np.floor((areas[0] - shift) / step), np.ceil((areas[1] - shift) / step)
    area, number = ranges(first.astype(np.intp), last.astype(np.intp) + 1)
    edges = [number * step[area] + shift]
    for sides in outlines:
        count = min(sides.shape[1], spare)
        chosen = (np.arange(count) + phase) * sides.shape[1] / max(count, 1)
        edges.append(sides[:, chosen.astype(np.intp)].ravel())
        spare -= count
    every = np.unique(np.clip(np.concatenate(edges), areas.min(), areas.max()))
    low, high = every[:-1], every[1:]
    middle = (low + high) / 2
    covering = np.searchsorted(np.sort(areas[0]), middle) - np.searchsorted(
        np.sort(areas[1]), middle
    )
    wanted = (covering > 0) & (high - low > 1e-6)
    return low[wanted], high[wanted]
