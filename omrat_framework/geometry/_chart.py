"""Depth areas and structures as flat arrays of edges."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from numpy.typing import ArrayLike

from omrat_framework._frozen import Flags, Floats, Ints, ranges, read_only
from omrat_framework._scenario.features import DepthArea, Structure
from omrat_framework.geometry._rings import Rings
from omrat_framework.geometry._scan import View


class Chart:
    """Obstacles in the order in which they hold where they overlap: structures, then by depth.

    Scans name an obstacle by its place in `obstacles`, and open water by `len(obstacles)`.
    `depth` has an entry for each: minus infinity for a structure, infinity for open water.
    """

    def __init__(self, obstacles: Iterable[DepthArea | Structure]) -> None:
        self.obstacles = tuple(sorted(obstacles, key=_depth))
        self.depth: Floats = read_only(np.array([*map(_depth, self.obstacles), np.inf]))
        self._clearance = np.array([getattr(x, "clearance", None) for x in self.obstacles], float)
        geometries = np.array([obstacle.geometry for obstacle in self.obstacles], dtype=object)
        parts, part_owner = shapely.get_parts(geometries, return_index=True)
        rings, ring_part = shapely.get_rings(parts, return_index=True)
        self._owner = part_owner[ring_part]
        points, ring = shapely.get_coordinates(rings, return_index=True)
        self._x, self._y = points.T.copy()
        self._first = np.searchsorted(ring, np.arange(len(rings) + 1))
        box = shapely.bounds(rings).reshape(-1, 4)
        self._centre, self._half = (box[:, :2] + box[:, 2:]) / 2, (box[:, 2:] - box[:, :2]) / 2
        steps = np.hypot(np.diff(self._x), np.diff(self._y)) * (np.diff(ring) == 0)
        along = np.concatenate([[0.0], np.cumsum(steps)])[: len(ring)]
        owner = self._owner[ring]
        self._station = along - along[np.searchsorted(owner, owner)]

    def by_clearance(self, air_draught: Floats) -> Iterator[tuple[Flags, Flags]]:
        """Group ships by what they pass under, as masks: (the ships, the obstacles in their way)."""
        clearances = np.unique(self._clearance[~np.isnan(self._clearance)])
        # An unknown air draught sorts last, so that ship passes under nothing.
        rank = np.searchsorted(clearances, air_draught, "right")
        for level in np.unique(rank):
            yield rank == level, ~(self._clearance >= np.append(clearances, np.inf)[level])

    def view(
        self,
        origin: ArrayLike,
        heading: Floats,
        ahead: tuple[float, float],
        abeam: tuple[float, float],
        only: Flags | None = None,
        widen: float = 0.0,
    ) -> View:
        """A rectangle of the chart, turned so that x runs along `heading` and y to starboard.

        `ahead` and `abeam` are its limits in x and y. `only` marks the obstacles to keep, and
        structures are made wider by `widen` metres to port and to starboard.
        """
        (east, north), (x0, y0) = heading, np.asarray(origin, float)
        axes = np.array([[east, north], [north, -east]])
        centre, half = (self._centre - (x0, y0)) @ axes, self._half @ np.abs(axes) + (0, widen)
        low, high = np.transpose([ahead, abeam])
        near = ((centre + half >= low) & (centre - half <= high)).all(axis=1)
        rings: Ints = np.flatnonzero(near if only is None else near & only[self._owner])
        ring, vertex = ranges(self._first[rings], self._first[rings + 1])
        dx, dy = self._x[vertex] - x0, self._y[vertex] - y0
        x, y, owner = dx * east + dy * north, dx * north - dy * east, self._owner[rings]
        turned = Rings(x, y, self._station[vertex], ring, owner, np.unique_inverse(owner)[1])
        if widen:
            turned = turned.widened(np.isneginf(self.depth[owner]), widen)
        return View(turned, self.depth, ahead, abeam)


def _depth(obstacle: DepthArea | Structure) -> float:
    return obstacle.depth if isinstance(obstacle, DepthArea) else -np.inf
