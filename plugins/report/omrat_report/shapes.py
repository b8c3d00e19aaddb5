"""Geometry for the page, in kilometres from the centre of the study."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from omrat_framework import Scenario

_MARGIN = 60_000.0  # metres of chart round the legs


def short(values: ArrayLike, digits: int = 4) -> list[float]:
    return [float(f"{x:.{digits}g}") for x in np.ravel(values).tolist()]


class Sheet:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._centre = scenario.frame.from_lonlat(scenario.frame.centre)

    def points(self, points: ArrayLike) -> Any:
        return np.round(np.subtract(points, self._centre) / 1000, 4).tolist()

    def line(self, line: Any) -> Any:
        return self.points(shapely.get_coordinates(line))

    def path(self, areas: Any) -> str:
        """SVG path data, with holes wound the other way so that overlaps do not cancel."""
        parts = shapely.get_parts(shapely.orient_polygons(np.atleast_1d(areas)))
        rings = shapely.get_rings(parts[shapely.get_dimensions(parts) == 2])
        return "".join(
            "M" + "L".join(f"{x},{y}" for x, y in self.line(ring)[:-1]) + "Z" for ring in rings
        )

    def depths(self, vertices: int) -> list[dict[str, Any]]:
        """A path for each depth, the deepest first, simplified to about `vertices` in all."""
        scenario = self._scenario
        ends = np.array([end for leg in scenario.legs for end in (leg.start, leg.end)])
        near = shapely.box(*(ends.min(axis=0) - _MARGIN), *(ends.max(axis=0) + _MARGIN))
        areas = np.array([x.geometry for x in scenario.depths], object)
        parts, owner = shapely.get_parts(areas, return_index=True)
        keep = shapely.intersects(shapely.envelope(parts), near)
        parts, depth = parts[keep], np.array([x.depth for x in scenario.depths])[owner[keep]]
        tolerance = 1.0
        while shapely.get_num_coordinates(parts).sum() > vertices:
            tolerance *= 2
            parts = shapely.simplify(parts, tolerance, preserve_topology=False)
        return [
            {"depth": level, "path": self.path(parts[depth == level])}
            for level in np.unique(depth)[::-1].tolist()
        ]
