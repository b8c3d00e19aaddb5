"""A map of how many ships a year pass through each cell, in Web Mercator."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from omrat_ais.options import Options
from omrat_ais.outputs import BAND
from omrat_ais.region import Region
from omrat_ais.tracks import Tracks
from omrat_framework import KNOT, warn
from omrat_framework.geometry import Floats, Ints, add_up, ranges, stack

_RADIUS = 6_378_137.0
_LARGEST_SIDE = 6000  # cells
_STEPS = 200_000  # drawn at a time


class Cells(NamedTuple):
    x: Ints
    y: Ints
    visits: Ints


def _visited(tracks: Tracks, region: Region | None, options: Options) -> Cells:
    """How often a ship under way enters each cell."""
    fixes, scale = tracks.fixes, _RADIUS / options.cell_m
    x = np.radians(fixes.lon) * scale
    y = np.arcsinh(np.tan(np.radians(np.clip(fixes.lat, -85, 85)))) * scale
    moving = tracks.metres >= options.min_speed_knots * KNOT * np.diff(fixes.t)
    if region:
        inside = region.holds(fixes.lon, fixes.lat)
        moving &= inside[1:] | inside[:-1]
    steps = np.flatnonzero(tracks.trusted & moving & (np.abs(np.diff(fixes.lon)) < 180))
    keys = [np.empty(0, np.int64)]
    for first in range(0, len(steps), _STEPS):
        step = steps[first : first + _STEPS]
        dx, dy = x[step + 1] - x[step], y[step + 1] - y[step]
        points = np.ceil(2 * np.hypot(dx, dy)).astype(np.intp) + 1
        at, point = ranges(np.zeros_like(points), points)
        share = point / points[at]
        column, row = (
            np.floor(a[step[at]] + share * d[at]).astype(np.int64) + (1 << 24)
            for a, d in ((x, dx), (y, dy))
        )
        key = column << 32 | row
        keys.append(
            key[(np.diff(key, prepend=0) != 0) | (np.diff(fixes.mmsi[step[at]], prepend=0) != 0)]
        )
    key, visits = np.unique(np.concatenate(keys), return_counts=True)
    return Cells((key >> 32) - (1 << 24), (key & 0xFFFFFFFF) - (1 << 24), visits)


def write_density(
    batches: Iterable[Tracks], region: Region | None, per_year: float, options: Options, path: Path
) -> None:
    import rasterio

    cells = Cells(*np.zeros((3, 0), np.int64))
    for tracks in batches:
        both = stack([cells, _visited(tracks, region, options)])
        _, first, at = np.unique(both.x * (1 << 32) + both.y, True, True)
        cells = Cells(both.x[first], both.y[first], add_up(at, both.visits).astype(np.int64))
    if not len(cells.x):
        warn("No ship is under way, so the map is empty", remedy="Give files of a longer time.")
        cells = Cells(*np.zeros((3, 1), np.int64))
    x, around = cells.x, round(2 * np.pi * _RADIUS / options.cell_m)
    x = x % around if np.ptp(x % around) < np.ptp(x) / 2 else x  # across 180 degrees
    coarser = int(max(np.ptp(x), np.ptp(cells.y))) // _LARGEST_SIDE + 1
    column, row = x // coarser - x.min() // coarser, cells.y.max() // coarser - cells.y // coarser
    grid: Floats = np.zeros((row.max() + 1, column.max() + 1), np.float32)
    # A ship crosses as many small cells as a large one is wide.
    np.add.at(grid, (row, column), cells.visits * per_year / coarser)
    size = options.cell_m * coarser
    if coarser > 1:
        warn(
            f"The map's cells are {size:g} m and not {options.cell_m:g} m, since the traffic "
            f"spreads over more than {_LARGEST_SIDE} cells",
            remedy="Choose a part of it with --area west,south,east,north.",
        )
    corner = (x.min() // coarser * size, (cells.y.max() // coarser + 1) * size)
    transform = rasterio.Affine(size, 0, corner[0], 0, -size, corner[1])
    with rasterio.open(
        path,
        "w",
        "GTiff",
        *grid.shape[::-1],
        1,
        "EPSG:3857",
        transform,
        "float32",
        0,
        compress="deflate",
    ) as file:
        file.write(grid, 1)
        file.set_band_description(1, BAND)
