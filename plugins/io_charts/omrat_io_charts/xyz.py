"""Text files with a position and a depth on each line."""

from typing import Any

import numpy as np
import pyproj
import shapely

from omrat_framework import Feature, InputError, Scenario, gis, require, warn
from omrat_framework.geometry import Floats
from omrat_framework.reading import located, read_text
from omrat_io_charts.grid import add_lattice
from omrat_io_charts.heights import along_legs, in_metres, round_legs, sign
from omrat_io_charts.lattice import Lattice
from omrat_io_charts.options import XyzOptions
from omrat_io_charts.xyz_text import parse_xyz


def add(scenario: Scenario, options: XyzOptions) -> Scenario:
    with located(options.path):
        xyz, unit = parse_xyz(read_text(options.path), options.swap_axes)
        try:
            crs = options.crs or _guess_crs(xyz, scenario, options)
            (x, column), (y, row) = (np.unique(axis, return_inverse=True) for axis in xyz.T[:2])
            if min(len(x), len(y)) < 2 or not _is_grid(x, y, len(xyz)):
                return _add_scattered(scenario, xyz, crs, unit, options)
            lattice, columns, rows = Lattice(x, y, crs).window(scenario, options.margin_m)
        except pyproj.exceptions.ProjError:
            raise InputError("its crs is not understood", 'Give one like "EPSG:4326".') from None
        if len(np.unique(row * len(x) + column)) < len(xyz):  # some places have several depths
            return _add_scattered(scenario, xyz, crs, unit, options)
        require("grid", "contourpy")
        values = np.full((len(y), len(x)), np.nan)
        values[row, column] = xyz[:, 2]
        values = values[np.ix_(rows, columns)]
        in_metres(values, options, crs, unit)
        return add_lattice(scenario, lattice, values, options)


def _is_grid(x: Floats, y: Floats, points: int) -> bool:
    """Whether the points fill their rows and columns, or a good part of evenly spaced ones."""
    even = all(np.median(np.diff(axis)) < 1.1 * np.diff(axis).min() for axis in (x, y))
    return points >= len(x) * len(y) or (even and points >= max(len(x) * len(y) / 10, 100))


def _in_frame(xy: Floats, crs: str, scenario: Scenario) -> Floats:
    to_frame = pyproj.Transformer.from_crs(crs, scenario.frame.crs, always_xy=True)
    return np.column_stack(to_frame.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


def _guess_crs(xyz: Floats, scenario: Scenario, options: XyzOptions) -> str:
    degrees = (np.abs(xyz[:, :2]) <= 360).all()
    crs = "EPSG:4326" if degrees else scenario.frame.crs
    remedy = 'Set crs, such as "EPSG:4326" for longitude and latitude'
    some = _in_frame(xyz[:: len(xyz) // 50_000 + 1], crs, scenario)
    if not shapely.contains_xy(round_legs(scenario, options.margin_m), *some.T).any():
        raise InputError(
            f"the file does not say its CRS, and in {crs} it lies nowhere near the legs",
            f"{remedy}, and swap_axes if latitude or northing comes first.",
        )
    warn(
        "XYZ files do not say their CRS, and were read in one that puts them near the legs",
        f"{options.path.name} ({crs})",
        f"{remedy}.",
    )
    return crs


def _add_scattered(
    scenario: Scenario, xyz: Any, crs: str, unit: str, options: XyzOptions
) -> Scenario:
    from scipy.spatial import KDTree

    xyz[:, :2] = _in_frame(xyz, crs, scenario)
    xyz = xyz[shapely.contains_xy(round_legs(scenario, options.margin_m), *xyz.T[:2])]
    if not len(xyz):
        raise InputError(
            "its soundings lie nowhere near the legs",
            "Check its crs and swap_axes, and the CRS of the legs.",
        )
    in_metres(xyz[:, 2], options, crs, unit)
    gaps = np.isnan(xyz[:, 2])
    known = xyz[~gaps]
    xyz[:, 2] *= sign(known[KDTree(known[:, :2]).query(along_legs(scenario))[1], 2], options)
    if options.no_data == "land":
        xyz[gaps, 2] = -1
    elif gaps.any() and options.no_data is None:
        warn(
            "Soundings with no value were left out",
            f"{options.path.name} ({gaps.mean():.1%})",
            'If they are land, set no_data = "land"; if not, "deep".',
        )
    areas, covered = gis.interpolate_depths(xyz[~np.isnan(xyz[:, 2])], contours=options.contours)
    coverage = Feature(gis.COVERAGE, options.path.name, covered)
    return scenario.adding([*areas, coverage], crs=scenario.frame.crs)
