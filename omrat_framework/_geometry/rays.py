"""Rays from any points: the simplest way to use the chart."""

from typing import NamedTuple

import numpy as np

from omrat_framework._base.frozen import Floats, Ints


class Rays(NamedTuple):
    """Each time a ray meets water shallower than any before it. Make them with `Chart.cast`."""

    size: int
    water: int  # the number that stands for no obstacle
    ray: Ints
    distance: Floats
    obstacle: Ints
    depth: Floats
    before: Floats

    def first(self, draught: float) -> tuple[Floats, Ints]:
        """For each ray, the distance to the first structure or depth of at most `draught`, and its
        place in `Chart.obstacles`. A ray that meets none has infinity, and open water.
        """
        stops = (self.depth <= draught) & (draught < self.before)
        distance, obstacle = np.full(self.size, np.inf), np.full(self.size, self.water)
        distance[self.ray[stops]] = self.distance[stops]
        obstacle[self.ray[stops]] = self.obstacle[stops]
        return distance, obstacle
