"""Depth areas from the contours of a grid."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from omrat_framework import DepthArea, Feature, InputError, Scenario, require, warn
from omrat_framework.gis import COVERAGE
from omrat_framework.reading import located
from omrat_io_charts.heights import Options, along_legs, sign
from omrat_io_charts.lattice import Lattice
from omrat_io_charts.options import GridOptions
from omrat_io_charts.raster import read_raster

_AWASH = 0.1  # the depth given to water between the shore and the first contour
# Off the whole metres that grids often hold, since a contour through a node touches itself.
_NUDGE = 1e-4
_PIT = 11  # vertices of a closed contour round a few cells, which is too small to hold an island
MAX_VERTICES = 6_000_000


def add(scenario: Scenario, options: GridOptions) -> Scenario:
    require("grid", "rasterio", "contourpy")
    with located(options.path):
        return add_lattice(scenario, *read_raster(scenario, options), options)


def add_lattice(scenario: Scenario, lattice: Lattice, depth: Any, options: Options) -> Scenario:
    """`depth` is in metres, and either way up."""
    depth *= sign(lattice.sample(depth, along_legs(scenario), scenario), options)
    if (gaps := np.isnan(depth)).any() and options.no_data is None:
        warn(
            "Grid cells with no value read as deep water",
            f"{options.path.name} ({gaps.mean():.1%})",
            'If they are land, set no_data = "land"; if not, "deep".',
        )
    if options.no_data == "land":
        depth[gaps] = -1
    return scenario.adding(_areas(lattice, depth, options), crs=lattice.crs)


def _areas(lattice: Lattice, depth: Any, options: Options) -> Iterator[DepthArea | Feature]:
    """Each area is all that is shallower than a contour. They nest, and the shallowest holds."""
    import contourpy

    tracer: Any = contourpy.contour_generator(
        lattice.x, lattice.y, depth, fill_type="ChunkCombinedOffsetOffset"
    )
    vertices = 0

    def shallower_than(level: float) -> Any:
        nonlocal vertices
        (points,), (rings,), (polygons,) = tracer.filled(-np.inf, level)
        if points is None:
            return None
        points, rings, polygons = _without_pits(points, rings, polygons)
        if (vertices := vertices + len(points)) > MAX_VERTICES:
            raise InputError(
                f"its contours have over the limit of {MAX_VERTICES:,} vertices",
                "Choose fewer contours or a smaller margin_m, or smooth the grid.",
            )
        offsets = (rings, polygons, np.array([0, len(polygons) - 1]))
        return shapely.from_ragged_array(
            shapely.GeometryType.MULTIPOLYGON, lattice.placed(points), offsets
        )[0]

    levels = sorted({0.0, *options.contours})
    if (land := shallower_than(_NUDGE)) is not None:
        yield DepthArea("land", land, 0)
    for low, high in pairwise(levels):
        if (depth >= low).any() and (area := shallower_than(high - _NUDGE)) is not None:
            yield DepthArea(f"{low:g}-{high:g} m", area, low or min(_AWASH, high / 2))
    if (known := shallower_than(np.inf)) is not None:
        yield Feature(COVERAGE, options.path.name, known)


def _without_pits(points: Any, rings: Any, polygons: Any) -> tuple[Any, Any, Any]:
    """Fill the smallest holes. A ship cannot reach a pit without crossing the shoal round it."""
    size = np.diff(rings)
    kept = size > _PIT
    kept[polygons[:-1]] = True
    before = np.append(0, np.cumsum(kept))
    return points[np.repeat(kept, size)], np.append(0, np.cumsum(size[kept])), before[polygons]
