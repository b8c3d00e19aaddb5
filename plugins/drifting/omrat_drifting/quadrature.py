"""Integrals over the blackouts that start along the scan lines."""

import numpy as np

from omrat_drifting.fleet import Fleet
from omrat_drifting.repair import StillAdrift
from omrat_framework.geometry import Floats, Ints, ranges

_HALVINGS = 16
_STEPS = np.array([[0.0], [1.0], [2.0]])


class Starts:
    """The share of a lane's blackouts on any part of any line, each standing for its strip."""

    def __init__(self, fleet: Fleet, along: float, across: float, y: Floats, width: Floats) -> None:
        length = fleet.lane.length
        # With u = x + shift, the offset is slope * u on every line, and it rises with x.
        self._lateral = fleet.lateral if across > 0 else fleet.mirrored
        self._slope = abs(across)
        self._knots = np.sort(fleet.knots / across)
        self._shift = along * y / across
        self._weight = width / (length * self._slope)
        middle, half = across * y / along, length / 2 / abs(along)
        self._first = np.maximum(middle - half, self._knots[0] - self._shift)
        self._last = np.minimum(middle + half, self._knots[-1] - self._shift)

    def clip(self, line: Ints, begin: Floats, end: Floats) -> tuple[Floats, Floats]:
        """The part of each range of x that has any starts."""
        return np.maximum(begin, self._first[line]), np.minimum(end, self._last[line])

    def share(self, line: Ints, begin: Floats, end: Floats) -> Floats:
        if not len(line):
            return np.empty(0)
        shift = self._shift[line]
        return self._weight[line] * self._mass(begin + shift, end + shift)

    def unrepaired(
        self, line: Ints, begin: Floats, end: Floats, target: Floats, adrift: StillAdrift
    ) -> Floats:
        """The share that starts in each range and is still adrift when it gets to x = `target`.

        A cell's exact share times its exact mean chance is wrong only as far as both vary across
        it. Comparing its halves measures that: a small gap is corrected for, a large one is split.
        """
        shift, knots = self._shift[line], self._knots
        begin, end, target = begin + shift, end + shift, target + shift
        first = np.maximum(np.searchsorted(knots, begin, "right"), 1) - 1
        item, cell = ranges(first, np.minimum(np.searchsorted(knots, end), len(knots) - 1))
        low, high = np.maximum(begin[item], knots[cell]), np.minimum(end[item], knots[cell + 1])
        total = np.zeros(len(line))
        for left in range(_HALVINGS, -1, -1):
            if not len(item):
                break
            middle, half = (low + high) / 2, np.maximum((high - low) / 2, 1e-3)
            beyond = adrift.integral(target[item] - high + _STEPS * half)
            near, far = (beyond[:2] - beyond[1:]) / half
            near_mass, far_mass = self._mass(np.array([middle, low]), np.array([high, middle]))
            halves = near_mass * near + far_mass * far
            gap = (near_mass - far_mass) * (near - far) / 2
            limit = np.where(near > 1.5 * far, 0.003, 0.05) * halves
            rough = (np.abs(gap) > np.maximum(limit, 1e-15 * self._slope)) & (left > 0)
            total += np.bincount(item, np.where(rough, 0, halves + gap / 3), len(line))
            split = np.flatnonzero(rough)
            item, middle = np.concatenate([item[split]] * 2), middle[split]
            low, high = np.concatenate([low[split], middle]), np.concatenate([middle, high[split]])
        return self._weight[line] * np.maximum(total, 0)

    def _mass(self, low: Floats, high: Floats) -> Floats:
        return self._lateral.mass(self._slope * low, self._slope * high)
