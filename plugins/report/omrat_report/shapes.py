"""Geometry for the page, in kilometres from the centre of the study."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from omrat_framework import Frame
from omrat_framework.geometry import Floats

_DEGREE = 6  # of the polynomials that stand in for the projection
_EARTH_RADIUS_KM = 6371.0


def short(values: ArrayLike, digits: int = 4) -> list[float]:
    return [float(f"{x:.{digits}g}") for x in np.ravel(values).tolist()]


class Sheet:
    """The plane of the maps, which is that of `frame`. What it is given lies in `source`."""

    def __init__(self, frame: Frame, source: Frame | None = None) -> None:
        self.frame, self._source = frame, source or frame
        self.centre: Floats = frame.from_lonlat(frame.centre)

    def moved(self, value: Any) -> Any:
        """Points or geometries in the metres of `frame`."""
        if self._source.crs == self.frame.crs:
            return value
        return self.frame.from_lonlat(self._source.to_lonlat(value))

    def points(self, points: ArrayLike) -> Any:
        return np.round(np.subtract(self.moved(points), self.centre) / 1000, 4).tolist()

    def line(self, line: Any) -> Any:
        return self.points(shapely.get_coordinates(line))

    def box(self, geometries: Any) -> Any:
        """Two opposite corners of all the geometries together."""
        return self.points(shapely.total_bounds(geometries).reshape(2, 2))

    def path(self, areas: Any) -> str:
        """SVG path data, with holes wound the other way so that overlaps do not cancel."""
        parts = shapely.get_parts(shapely.orient_polygons(np.atleast_1d(areas)))
        rings = shapely.get_rings(parts[shapely.get_dimensions(parts) == 2])
        points = [f"{x},{y}" for x, y in self.line(rings)]
        ends = np.cumsum([0, *shapely.get_num_coordinates(rings)])
        return "".join(f"M{'L'.join(points[start : end - 1])}Z" for start, end in pairwise(ends))

    def globe(self, study_km: float) -> dict[str, Any]:
        """What the page needs to tell longitude and latitude, for a study of this radius.

        The page has no projection library. It views the globe from above the centre, and these
        polynomials lead from that view to the sheet and back. They hold for any CRS, across 180
        degrees and round a pole, up to `reach` kilometres from the centre.
        """
        reach = float(np.clip(3 * study_km, 400, 2500))
        square = np.stack(np.meshgrid(*[np.linspace(-1, 1, 15)] * 2), axis=-1).reshape(-1, 2)
        sheet = np.concatenate([square * min(study_km + 10, reach), square * reach])
        # The study counts most, as a national datum may jump where its area of use ends.
        weights = np.repeat([1, 1e-5], len(square))
        lonlat = self.frame.to_lonlat(self.centre + 1000 * sheet)
        known = np.isfinite(lonlat).all(axis=1)
        lon, lat = np.radians(lonlat[known] - [self.frame.centre[0], 0]).T
        middle = np.radians(self.frame.centre[1])
        east = np.cos(lat) * np.sin(lon)
        north = np.cos(middle) * np.sin(lat) - np.sin(middle) * np.cos(lat) * np.cos(lon)
        view = _EARTH_RADIUS_KM * np.column_stack([east, north])
        return {
            "centre": self.frame.centre,
            "radius": _EARTH_RADIUS_KM,
            "reach": reach,
            "toSheet": _polynomial(view / reach, sheet[known], weights[known]),
            "toView": _polynomial(sheet[known] / reach, view, weights[known]),
        }


def _polynomial(source: Floats, target: Floats, weights: Floats) -> list[list[float]]:
    """The best fit, as terms: the powers of the two inputs, and a factor for each output."""
    powers = [(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)]
    terms = np.prod(source[:, None, :] ** np.array(powers), axis=2)
    factors = (
        np.linalg.lstsq(terms * weights[:, None], target * weights[:, None])[0].round(7).tolist()
    )
    return [[*power, *factor] for power, factor in zip(powers, factors, strict=True)]
