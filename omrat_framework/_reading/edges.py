"""Long edges that are straight on a map in longitude and latitude, and so curved on the water."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pyproj
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError
from omrat_framework._base.frozen import Floats

MAX_VERTICES = 10_000_000
# Edges this long bow by less than half a metre when they are projected.
_DEGREES = 0.05
_MERCATOR_METRES = 5000.0


@lru_cache(maxsize=32)
def known_crs(name: str) -> pyproj.CRS | None:
    """None for a name that is no CRS, which is refused when points are converted from it."""
    try:
        return pyproj.CRS(name)
    except pyproj.exceptions.CRSError:
        return None


def as_drawn(geometries: Sequence[BaseGeometry], crs: str) -> list[BaseGeometry]:
    """The geometries with enough vertices on their long edges to keep their shape when projected.

    This matters in longitude and latitude and in Mercator, where an edge can follow a parallel.
    """
    result = list(geometries)
    if not result or (known := known_crs(crs)) is None:
        return result
    method = known.coordinate_operation.method_name if known.coordinate_operation else ""
    if known.is_geographic:
        step, turn = _DEGREES, 360.0
    elif method.startswith("Mercator") or "Pseudo Mercator" in method:
        step, turn = _MERCATOR_METRES, 2 * np.pi * 6_378_137
    else:
        return result
    points, owner = shapely.get_coordinates(result, return_index=True)
    if not (np.abs(points) <= turn).all():
        return result  # these are no places in that CRS, which is said when they are projected
    long = (np.diff(owner) == 0) & (_pieces(points, step, turn) > 1)
    size = 0
    for index in np.unique(owner[1:][long]):
        result[index] = _densified(result[index], step, turn)
        if (size := size + shapely.get_num_coordinates(result[index])) > MAX_VERTICES:
            raise InputError(
                f"its long edges need over the limit of {MAX_VERTICES:,} vertices",
                "Clip it to the waterway.",
            )
    return result


def _steps(points: Floats, turn: float) -> Floats:
    """From each point to the next, the short way round the Earth."""
    steps = np.diff(points, axis=0)
    steps[:, 0] -= turn * np.round(steps[:, 0] / turn)
    return steps


def _pieces(points: Floats, step: float, turn: float) -> Floats:
    return np.asarray(np.maximum(np.ceil(np.hypot(*_steps(points, turn).T) / step), 1))


def _densified(geometry: BaseGeometry, step: float, turn: float) -> BaseGeometry:
    """Unlike shapely.segmentize, this crosses 180° and loses no part of an invalid polygon."""

    def line(ring: BaseGeometry) -> Floats:
        points = shapely.get_coordinates(ring)
        pieces = _pieces(points, step, turn).astype(int)
        edge = np.repeat(np.arange(len(pieces)), pieces)
        share = (np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]) / pieces[edge]
        return np.vstack([points[edge] + share[:, None] * _steps(points, turn)[edge], points[-1:]])

    if geometry.is_empty or not geometry.length:
        return geometry
    if isinstance(geometry, shapely.Polygon):
        return shapely.Polygon(line(geometry.exterior), [line(x) for x in geometry.interiors])
    if isinstance(geometry, shapely.LineString):
        return shapely.LineString(line(geometry))
    return type(geometry)([_densified(part, step, turn) for part in geometry.geoms])
