"""The flat, metric frame that all work is done in."""

import math
from functools import lru_cache
from typing import Any

import attrs
import numpy as np
import pyproj
import shapely
import shapely.affinity
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError, shown
from omrat_framework._base.frozen import XY, Floats, point
from omrat_framework._base.notices import warn

WGS84 = "EPSG:4326"
_EARTH_RADIUS = 6_371_000.0


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"cannot convert from the CRS {shown(source)} to {shown(target)}",
            'Name the CRS by its EPSG code, such as "EPSG:25833".',
        ) from None


def transform(points: ArrayLike, source: str, target: str) -> Floats:
    array = np.asarray(points, dtype=float)
    if source == target:
        return array
    x, y = array.reshape(-1, 2).T.copy()
    # pyproj takes one-element arrays for scalars, which NumPy deprecates.
    pair = (x.tolist(), y.tolist()) if len(x) == 1 else (x, y)
    return np.column_stack(_transformer(source, target).transform(*pair)).reshape(array.shape)


@attrs.frozen
class Frame:
    """A projected CRS in metres, and the longitude and latitude of the study's centre."""

    crs: str
    centre: XY = attrs.field(converter=point)

    @classmethod
    def around(cls, lonlat: Floats, crs: str | None = None) -> "Frame":
        """The frame for these points: the UTM zone of their centre, unless `crs` names another."""
        first = lonlat[0, 0]
        east = first + (lonlat[:, 0] - first + 180) % 360 - 180
        lon = round(float((east.min() + east.max()) / 2 + 180) % 360 - 180, 9)
        lat = round(float(lonlat[:, 1].min() + lonlat[:, 1].max()) / 2, 9)
        zone = int((lon + 180) // 6) % 60 + 1
        return cls(crs or f"EPSG:{(32600 if lat >= 0 else 32700) + zone}", (lon, lat))

    def from_lonlat(self, value: Any) -> Any:
        """Points (..., 2), a geometry or an array of geometries, from WGS84 into this frame."""
        return _moved(value, WGS84, self.crs)

    def to_lonlat(self, value: Any) -> Any:
        return _moved(value, self.crs, WGS84)

    def for_maps(self, geometries: Any) -> Any:
        """Geometries in WGS84, with longitudes that run on past 180 so that nothing is torn."""

        def unwrapped(points: Floats) -> Floats:
            lonlat = transform(points, self.crs, WGS84)
            return lonlat - np.outer(np.round((lonlat[:, 0] - self.centre[0]) / 360), [360, 0])

        return shapely.transform(np.array(geometries, object), unwrapped)

    def zone(self, lonlat: BaseGeometry) -> BaseGeometry:
        """The part near the study of a WGS84 area whose borders follow meridians and parallels.

        This suits waters as large as a country's, which the chart's straight edges would not.
        """
        lon, lat = self.centre
        steps = np.abs(np.diff(shapely.get_coordinates(lonlat)[:, 0]))
        if abs(lon) > 90 and ((steps > 180) & (steps < 360)).any():  # drawn across 180 degrees
            lonlat = shapely.transform(lonlat, lambda xy: xy + (xy < 0) * [360, 0])
        lonlat = shapely.make_valid(lonlat, method="structure", keep_collapsed=False)
        window = shapely.box(lon - 45, max(lat - 25, -89.9), lon + 45, min(lat + 25, 89.9))
        copies = [shapely.affinity.translate(lonlat, turn) & window for turn in (-360, 0, 360)]
        return shapely.make_valid(self.from_lonlat(shapely.union_all(copies).segmentize(0.02)))

    def heading(self, bearing_deg: float) -> Floats:
        """The unit vector of a true bearing, with the grid convergence of the centre."""
        north = self._metre_steps(np.array([self.centre]), 0)[0]
        angle = math.atan2(north[0], north[1]) + math.radians(bearing_deg)
        return np.array([math.sin(angle), math.cos(angle)])

    def distance_from_centre(self, lonlat: Floats) -> Floats:
        """Rough great-circle distances in metres, which need no projection."""
        (lon, lat), (lon0, lat0) = np.radians(lonlat).T, np.radians(self.centre)
        cosine = np.sin(lat) * np.sin(lat0) + np.cos(lat) * np.cos(lat0) * np.cos(lon - lon0)
        return np.asarray(_EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1)))

    def _metre_steps(self, lonlat: Floats, bearing_deg: float) -> Floats:
        geod = pyproj.Geod(ellps="WGS84")
        moved = [geod.fwd(lon, lat, bearing_deg, 1.0)[:2] for lon, lat in lonlat.tolist()]
        return transform(moved, WGS84, self.crs) - transform(lonlat, WGS84, self.crs)

    def check_scale(self, lonlat: Floats) -> None:
        """Refuse a CRS whose metres are not true at these points."""
        with np.errstate(invalid="ignore"):
            north, east = self._metre_steps(lonlat, 0), self._metre_steps(lonlat, 90)
            error = np.abs(np.hypot(*np.concatenate([north, east]).T) - 1).max()
            upright = (east[:, 0] * north[:, 1] > east[:, 1] * north[:, 0]).all()
        remedy = (
            "Check the legs' coordinates, name a metric CRS that suits them in scenario.crs, "
            "or split the study."
        )
        if not (error < 0.05 and upright):
            raise InputError(f"{shown(self.crs)} does not give true metres along the legs", remedy)
        if error > 0.005:
            warn(f"The CRS {self.crs} distorts lengths by up to {error:.1%}", "", remedy)


def _moved(value: Any, source: str, target: str) -> Any:
    if np.asarray(value).dtype != object:
        return transform(value, source, target)
    return shapely.transform(value, lambda points: transform(points, source, target))
