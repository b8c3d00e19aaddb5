"""The chance that a ship is not yet repaired, tabulated by the distance that it has drifted."""

import numpy as np

from omrat_drifting.equations import not_repaired
from omrat_drifting.options import Options
from omrat_framework import KNOT
from omrat_framework.geometry import Floats, Ints

NODES = 8192


def nodes(reach: float, count: int = NODES) -> Floats:
    """Distances from 0 to `reach`, closest near 0, where a repair curve is steepest."""
    return reach * (np.arange(count + 1) / count) ** 2


def node_below(distance: Floats, reach: float, count: int = NODES) -> Ints:
    return (np.sqrt(np.clip(distance / reach, 0, 1)) * count).astype(np.intp)


class StillAdrift:
    """S(d / drift speed), which is 0 beyond the reach."""

    def __init__(self, options: Options) -> None:
        self.speed, self._reach = options.drift_speed_knots * KNOT, options.reach_m
        self._repair, self._nodes = options.repair, nodes(options.reach_m)
        chance, steps = self.at(self._nodes), np.diff(self._nodes)
        self._chance = np.append(chance[:-1], 0)
        self._half_slope = np.append(np.diff(chance) / steps / 2, 0)
        # Summed from the far end, so that tiny chances keep their digits.
        self._beyond = np.append(np.cumsum(((chance[:-1] + chance[1:]) / 2 * steps)[::-1])[::-1], 0)

    def at(self, distance: Floats) -> Floats:
        return not_repaired(distance, self.speed, self._repair)

    def roughly(self, distance: Floats) -> Floats:
        return self._chance[node_below(distance, self._reach)]

    def integral(self, distance: Floats) -> Floats:
        """The integral of the chance from each distance outwards."""
        node = node_below(distance, self._reach)
        past = distance - self._nodes[node]
        passed = (self._chance[node] + self._half_slope[node] * past) * past
        return np.asarray(self._beyond[node] - passed)
