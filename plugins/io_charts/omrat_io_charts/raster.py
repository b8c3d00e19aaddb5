"""The part of a grid that lies round the legs."""

import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely

from omrat_framework import InputError, Scenario, warn
from omrat_framework.geometry import Floats
from omrat_framework.reading import suggest

MAX_CELLS = 50_000_000
_DRIVERS = ("GTiff", "netCDF", "AAIGrid", "BAG", "GSAG", "GSBG", "GS7BG", "GMT")
_FEET = ("ft", "foot", "feet")


class Raster(NamedTuple):
    values: Floats  # NaN where there is none
    transform: Any  # from column and row to the CRS
    crs: str

    def place(self, cells: Floats) -> Floats:
        """The coordinates of the centres of cells given as (column, row)."""
        return np.column_stack(_applied(self.transform, cells[:, 0] + 0.5, cells[:, 1] + 0.5))

    def sample(self, lonlat: Floats) -> Floats:
        """The values at those of the points that lie on the grid."""
        height, width = self.values.shape
        column, row = np.floor(_cells(lonlat, self.transform, self.crs, width, height)).astype(int)
        inside = (column >= 0) & (column < width) & (row >= 0) & (row < height)
        return np.asarray(self.values[row[inside], column[inside]])


def _applied(t: Any, x: Any, y: Any) -> tuple[Any, Any]:
    return t.a * x + t.b * y + t.c, t.d * x + t.e * y + t.f


def _cells(lonlat: Floats, transform: Any, crs: str, width: int, height: int) -> Floats:
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*lonlat.T.copy())
    if pyproj.CRS(crs).is_geographic:  # the grid may count longitudes from 0, or past 180
        middle = _applied(transform, width / 2, height / 2)[0]
        x = middle + (x - middle + 180) % 360 - 180
    cells = np.array(_applied(~transform, x, y), float)
    return np.where(np.isfinite(cells), cells, -1)


def read_raster(
    path: Path, scenario: Scenario, crs: str | None, variable: str | None, margin: float
) -> Raster:
    import rasterio

    if not path.is_file():
        raise InputError("there is no such file", "Check the path.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about a missing CRS, which is reported below
            # Only true grids: a virtual one could point at any file or address.
            with (
                rasterio.Env(),
                rasterio.io.DatasetReader(path.as_posix(), driver=list(_DRIVERS)) as file,
            ):
                names = {name.rpartition(":")[2]: name for name in file.subdatasets}
                if not names:
                    return _window(file, path, scenario, crs, margin)
            if variable not in names:
                raise InputError(
                    "it has several variables",
                    f"Name one in variable. {suggest(variable or '', names)}",
                )
            with rasterio.open(names[variable]) as file:
                return _window(file, path, scenario, crs, margin)
    except (rasterio.errors.RasterioError, rasterio._err.CPLE_BaseError) as error:
        raise InputError(
            f"not a readable grid: {error.__cause__ or error}", "Save it again as a GeoTIFF."
        ) from None
    except pyproj.exceptions.ProjError:
        raise InputError("its CRS is not understood", 'Set crs, such as "EPSG:4326".') from None


def _window(file: Any, path: Path, scenario: Scenario, crs: str | None, margin: float) -> Raster:
    crs = crs or (file.crs.to_wkt() if file.crs else None)
    if crs is None:
        west, south, east, north = file.bounds
        remedy = 'Set crs, such as "EPSG:4326" for longitude and latitude.'
        if (
            file.transform.is_identity
            or max(abs(west), abs(east)) > 361
            or max(abs(south), abs(north)) > 91
        ):
            raise InputError("the grid does not say its CRS", remedy)
        warn("Grids with no CRS were read as longitude and latitude", path.name, remedy)
        crs = "EPSG:4326"
    legs = shapely.multilinestrings([(leg.start, leg.end) for leg in scenario.legs])
    around = shapely.get_coordinates(legs.convex_hull.buffer(margin + 1).segmentize(2000))
    cells = _cells(scenario.frame.to_lonlat(around), file.transform, crs, file.width, file.height)
    left, top = np.maximum(np.floor(cells.min(axis=1)) - 1, 0).astype(int).tolist()
    right, bottom = (
        np.minimum(np.ceil(cells.max(axis=1)) + 1, (file.width, file.height)).astype(int).tolist()
    )
    if right - left < 2 or bottom - top < 2:
        raise InputError(
            "the grid lies nowhere near the legs", "Check its crs, and that of the legs."
        )
    if (right - left) * (bottom - top) > MAX_CELLS:
        raise InputError(
            f"it has over the limit of {MAX_CELLS:,} cells near the legs",
            "Resample it, or lower margin_m.",
        )
    window = ((top, bottom), (left, right))
    values = file.read(1, window=window, masked=True).astype(float).filled(np.nan)
    values = values * file.scales[0] + file.offsets[0]
    values[~(np.abs(values) < 12_000)] = np.nan  # a no-data value that the file does not declare
    if (file.units[0] or "").lower() in _FEET:
        values *= 0.3048
    return Raster(values, file.window_transform(window), crs)
