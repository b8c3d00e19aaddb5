"""The part of a grid file that lies round the legs."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np
import pyproj

from omrat_framework import InputError, Scenario, warn
from omrat_framework.geometry import Floats
from omrat_framework.reading import suggest
from omrat_io_charts.heights import in_metres
from omrat_io_charts.lattice import Lattice
from omrat_io_charts.options import GridOptions

_DRIVERS = ("GTiff", "netCDF", "AAIGrid", "BAG", "GSAG", "GSBG", "GS7BG", "GMT", "HFA", "EHdr")
_UNIT_TAGS = ("units", "unit", "unittype", "z_units", "zunits", "vertical_units")
_SET_CRS = 'Set crs, such as "EPSG:4326" for longitude and latitude.'
# A NetCDF axis is known by one of these as its name, its units, its standard name or its `axis`.
_AXES = (
    ("x", "lon", "longitude", "degrees_east", "easting", "projection_x_coordinate"),
    ("y", "lat", "latitude", "degrees_north", "northing", "projection_y_coordinate"),
)


def read_raster(scenario: Scenario, options: GridOptions) -> tuple[Lattice, Any]:
    """A window of the grid, and its values in metres, with NaN where there is none."""
    import rasterio

    if not options.path.is_file():
        raise InputError("there is no such file", "Check the path.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            # Only true grids: a virtual one could point at any file or address.
            with (
                rasterio.Env(GDAL_CACHEMAX=32, GDAL_NETCDF_BOTTOMUP="NO"),
                rasterio.io.DatasetReader(options.path.as_posix(), driver=list(_DRIVERS)) as file,
            ):
                names = {name.rpartition(":")[2]: name for name in file.subdatasets}
                if file.count or not names:
                    return _window(file, scenario, options)
                if options.variable not in names:
                    raise InputError(
                        "it has several variables",
                        f"Name one in variable. {suggest(options.variable or '', names)}",
                    )
                with rasterio.open(names[options.variable]) as variable:
                    return _window(variable, scenario, options)
    except (rasterio.errors.RasterioError, rasterio._err.CPLE_BaseError) as error:
        raise InputError(
            f"not a readable grid: {error.__cause__ or error}", "Save it again as a GeoTIFF."
        ) from None
    except pyproj.exceptions.ProjError:
        raise InputError("its CRS is not understood", _SET_CRS) from None


def _window(file: Any, scenario: Scenario, options: GridOptions) -> tuple[Lattice, Any]:
    _check_for_a_picture(file, options)
    if file.driver == "netCDF":
        x, y, transposed = _netcdf_axes(file, options)
        lattice = Lattice(x, y, "")
    else:
        lattice, transposed = _even_axes(file), False
    lattice = lattice._replace(crs=_crs(file, lattice, options))
    lattice, columns, rows = lattice.window(scenario, options.margin_m)
    values = _read(file, columns, rows).T if transposed else _read(file, rows, columns)
    in_metres(values, options, lattice.crs, _unit(file), file.scales[0], file.offsets[0])
    return lattice, values


def _check_for_a_picture(file: Any, options: GridOptions) -> None:
    colours = {band.name for band in file.colorinterp} & {"red", "palette", "cyan", "Y"}
    if (colours and "int" in file.dtypes[0]) or (file.count > 2 and file.dtypes[0] == "uint8"):
        raise InputError(
            "it is a colour picture, and holds no depths",
            "Fetch the grid of numbers that it was drawn from. In QGIS, export a grid as "
            '"Raw data", and not as a "Rendered image".',
        )
    if file.dtypes[0] == "uint8" and file.scales[0] == 1 and not (options.units or _unit(file)):
        warn(
            "Grids of whole numbers from 0 to 255, with no unit, may be grey pictures",
            options.path.name,
            'If the numbers are depths, set units, such as units = "m".',
        )


def _even_axes(file: Any) -> Lattice:
    t, column, row = file.transform, np.arange(file.width) + 0.5, np.arange(file.height) + 0.5
    if t.is_identity:
        raise InputError(
            "the grid does not say its CRS, or where its cells lie",
            "Save it again as a GeoTIFF with its coordinates.",
        )
    if t.b or t.d:
        return Lattice(column, row, "", t)
    return Lattice(t.c + t.a * column, t.f + t.e * row, "")


def _netcdf_axes(file: Any, options: GridOptions) -> tuple[Floats, Floats, bool]:
    """x and y as the file lists them, and whether x runs down the rows.

    GDAL's own geotransform takes them to be evenly spaced, and in the usual order.
    """
    x, y = (_netcdf_axis(file, options, words) for words in _AXES)
    if x is None or y is None:
        raise InputError(
            "it has no list of longitudes and of latitudes, or of x and of y, that fits its cells",
            "Save it again as a GeoTIFF. A curved grid must be warped first.",
        )
    if len(x) != len(y):
        return x, y, len(x) != file.width
    if not file.transform.is_identity:
        across = file.transform.c + file.transform.a * file.width / 2
        off_x, off_y = (abs((across - (z[0] + z[-1]) / 2 + 180) % 360 - 180) for z in (x, y))
        return x, y, bool(off_y < off_x)
    if "X_DATASET" not in file.tags(ns="GEOLOCATION"):
        raise InputError(
            "it has as many rows as columns, and does not say which of them run east",
            "Save it again with the dimensions (lat, lon), in degrees_north and degrees_east.",
        )
    return x, y, False


def _netcdf_axis(file: Any, options: GridOptions, words: tuple[str, ...]) -> Floats | None:
    import rasterio

    tags = file.tags()
    named = [key.partition("#")[0] for key, value in tags.items() if value.lower() in words]
    usual = [spelt for word in words for spelt in (word, word.upper(), word.title())]
    for name in dict.fromkeys([*named, *usual]):
        with (
            suppress(rasterio.errors.RasterioIOError),
            rasterio.open(f'NETCDF:"{options.path.as_posix()}":{name}') as axis,
        ):
            if axis.height == 1 and axis.width in file.shape:
                values = axis.read(1)[0].astype(float) * axis.scales[0] + axis.offsets[0]
                in_km = tags.get(f"{name}#units") == "km" and not (
                    file.crs and file.crs.linear_units.startswith("kilo") and not options.crs
                )
                return np.asarray(values * (1000 if in_km else 1))
    return None


def _crs(file: Any, lattice: Lattice, options: GridOptions) -> str:
    if crs := options.crs or (file.crs.to_wkt() if file.crs else None):
        return crs
    if "degrees_east" not in file.tags().values():
        corners = lattice.placed(np.column_stack([lattice.x[[0, -1]], lattice.y[[0, -1]]]))
        if (np.abs(corners) > (361, 91)).any():
            raise InputError("the grid does not say its CRS", _SET_CRS)
        warn("Grids with no CRS were read as longitude and latitude", options.path.name, _SET_CRS)
    return "EPSG:4326"


def _unit(file: Any) -> str:
    """That of the band, or of the file, or else that of the vertical part of the file's CRS."""
    whole = file.tags() if file.driver == "GTiff" else {}
    tags = {key.lower(): value for key, value in (whole | file.tags(1)).items()}
    axes = pyproj.CRS(file.crs.to_wkt()).axis_info if file.crs else []
    vertical = [axis.unit_name for axis in axes if axis.direction in ("up", "down")]
    said = [file.units[0], *map(tags.get, _UNIT_TAGS), *vertical]
    return next((str(x) for x in said if x and x.lower() not in ("unknown", "unspecified")), "")


def _read(file: Any, rows: Any, columns: Any) -> Any:
    """These rows and columns. Each is one run, or two on either side of the grid's seam."""

    def runs(numbers: Any) -> list[Any]:
        return np.split(numbers, np.flatnonzero(np.abs(np.diff(numbers)) > 1) + 1)

    def block(down: Any, across: Any) -> Any:
        window = (down.min(), down.max() + 1), (across.min(), across.max() + 1)
        cells = file.read(1, window=window, masked=True).astype(np.float32).filled(np.nan)
        return cells[np.ix_(down - down.min(), across - across.min())]

    with np.errstate(over="ignore"):
        return np.block([[block(down, across) for across in runs(columns)] for down in runs(rows)])
