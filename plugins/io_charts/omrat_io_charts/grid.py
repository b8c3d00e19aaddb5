"""Depth areas from the contours of a grid."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np
import shapely

from omrat_framework import DepthArea, Feature, InputError, Scenario, option, require, warn
from omrat_framework.gis import COVERAGE
from omrat_framework.reading import located
from omrat_io_charts.raster import Raster, read_raster

_CONTOURS = (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 25, 30, 40, 50, 60, 80, 100, 125, 150)
_AWASH = 0.1  # the depth given to water between the shore and the first contour
# Off the whole metres that grids often hold, since a contour through a node touches itself.
_NUDGE = 1e-4
MAX_VERTICES = 6_000_000


@attrs.frozen
class Options:
    path: Path = option(help="A GeoTIFF, NetCDF or ASCII grid.")
    contours: tuple[float, ...] = option(
        _CONTOURS,
        help="Water between two takes the shallower; past the last it is deep.",
        unit="m",
        minimum=0,
    )
    values: Literal["depth", "elevation"] | None = option(
        None, help="Whether the sea is positive (depth) or negative. Unset: as under the legs."
    )
    crs: str | None = option(None, help="The CRS, if the file has none or the wrong one.")
    variable: str | None = option(None, help="The variable, if a NetCDF file has several.")
    no_data: Literal["deep", "land"] | None = option(
        None, help="What cells with no value are. Unset: deep."
    )
    margin_m: float = option(
        60_000.0, help="How far round the legs to read.", unit="m", minimum=0, maximum=2e6
    )


def add(scenario: Scenario, options: Options) -> Scenario:
    require("grid", "rasterio", "contourpy")
    with located(options.path):
        raster = read_raster(
            options.path, scenario, options.crs, options.variable, options.margin_m
        )
        depth = raster.values * _sign(raster, scenario, options)
        if (gaps := np.isnan(depth)).any() and options.no_data is None:
            warn(
                "Grid cells with no value read as deep water",
                f"{options.path.name} ({gaps.mean():.1%})",
                'If they are land, set no_data = "land"; if not, "deep".',
            )
        if options.no_data == "land":
            depth[gaps] = -1
        return scenario.adding(_areas(raster, depth, options), crs=raster.crs)


def _sign(raster: Raster, scenario: Scenario, options: Options) -> int:
    if options.values:
        return -1 if options.values == "elevation" else 1
    points = np.concatenate([np.linspace(leg.start, leg.end, 50) for leg in scenario.legs])
    under = raster.sample(scenario.frame.to_lonlat(points))
    negative, positive = (under < 0).sum(), (under > 0).sum()
    remedy = 'Set values = "elevation" if the sea is negative, or else values = "depth".'
    if min(negative, positive) >= 0.2 * (negative + positive):
        raise InputError(
            "the values under the legs do not show whether they are depths or elevations", remedy
        )
    warn(
        f"Grids were read as {'elevations' if negative > positive else 'depths'}, "
        "going by the values under the legs",
        options.path.name,
        remedy,
    )
    return -1 if negative > positive else 1


def _areas(raster: Raster, depth: Any, options: Options) -> Iterator[DepthArea | Feature]:
    """Each area is all that is shallower than a contour. They nest, and the shallowest holds."""
    import contourpy

    tracer: Any = contourpy.contour_generator(
        z=np.ma.masked_invalid(depth), fill_type="ChunkCombinedOffsetOffset"
    )
    vertices = 0

    def shallower_than(level: float) -> Any:
        nonlocal vertices
        (points,), (rings,), (polygons,) = tracer.filled(-np.inf, level)
        if points is None:
            return None
        if (vertices := vertices + len(points)) > MAX_VERTICES:
            raise InputError(
                f"its contours have over the limit of {MAX_VERTICES:,} vertices",
                "Choose fewer contours or a smaller margin_m, or smooth the grid.",
            )
        offsets = (rings, polygons, np.array([0, len(polygons) - 1]))
        return shapely.from_ragged_array(
            shapely.GeometryType.MULTIPOLYGON, raster.place(points), offsets
        )[0]

    levels = sorted({0.0, *options.contours})
    if (land := shallower_than(_NUDGE)) is not None:
        yield DepthArea("land", land, 0)
    for low, high in pairwise(levels):
        if (depth >= low).any() and (area := shallower_than(high - _NUDGE)) is not None:
            yield DepthArea(f"{low:g}-{high:g} m", area, low or min(_AWASH, high / 2))
    if (known := shallower_than(np.inf)) is not None:
        yield Feature(COVERAGE, options.path.name, known)
