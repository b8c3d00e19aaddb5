"""Text files with a position and a depth on each line."""

import io
import re
from typing import Any

import numpy as np
import pyproj
import shapely

from omrat_framework import Feature, InputError, Scenario, gis, require, warn
from omrat_framework.geometry import Floats
from omrat_framework.reading import located, read_text
from omrat_io_charts.grid import add_lattice
from omrat_io_charts.heights import along_legs, in_metres, metres_per, round_legs, sign
from omrat_io_charts.lattice import Lattice
from omrat_io_charts.options import XyzOptions

_NUMBER = r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?"
_DATA = re.compile(rf"^[ \t\"]*{_NUMBER}([ \t,;|\"]+({_NUMBER}|nan)){{2}}", re.I | re.M | re.A)
_HEADINGS = (
    r"x|e|east(ing)?|lon(g|gitude)?",
    r"y|n|north(ing)?|lat(itude)?",
    r"z|depth|elev(ation)?|height|sounding",
)
_THREE = "Give each line x, y and the depth, with spaces, commas or semicolons between them."


def add(scenario: Scenario, options: XyzOptions) -> Scenario:
    with located(options.path):
        xyz, unit = _parse(read_text(options.path), options.swap_axes)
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
        in_metres(values, options, unit)
        return add_lattice(scenario, lattice, values, options)


def _is_grid(x: Floats, y: Floats, points: int) -> bool:
    """Whether the points fill their rows and columns, or a good part of evenly spaced ones."""
    even = all(np.median(np.diff(axis)) < 1.1 * np.diff(axis).min() for axis in (x, y))
    return points >= len(x) * len(y) or (even and points >= max(len(x) * len(y) / 10, 100))


def _parse(text: str, swap_axes: bool) -> tuple[Floats, str]:
    """The rows of x, y and z, and the unit of z if a heading gives it."""
    text = text.replace("\N{MINUS SIGN}", "-").replace("\N{NO-BREAK SPACE}", " ")
    if not (first := _DATA.search(text)):
        raise InputError("no line starts with three numbers", _THREE)
    head, body = text[: first.start()], text[first.start() :].replace('"', " ")
    line = body.partition("\n")[0].strip()
    # Commas are decimal marks if something else parts the numbers.
    parted = len(re.split(r"[;|\s]+", re.sub(r"\s*,\s*", ",", line))) >= 3
    body = body.translate(str.maketrans(",;|", ".  " if parted else "   "))
    columns, unit = _columns(head.strip().rpartition("\n")[2])
    if swap_axes and columns == [0, 1, 2]:
        columns = [1, 0, 2]
    try:
        table = np.loadtxt(io.StringIO(body), usecols=columns, ndmin=2)
        if np.isfinite(table[:, :2]).all():
            return table, unit
    except ValueError:
        pass
    for number, line in enumerate(body.split("\n"), head.count("\n") + 1):
        cells = line.partition("#")[0].split()
        wanted = " ".join(cells[x] for x in columns if x < len(cells))
        if cells and not _DATA.fullmatch(wanted):
            problem = f"{' '.join(cells)[:60]!r} is not a position and a depth"
            raise InputError(problem, _THREE, place=f"line {number}")
    raise InputError("some of its positions are not numbers", _THREE)


def _columns(header: str) -> tuple[list[int], str]:
    """Where x, y and z stand, going by headings such as "Lat, Lon, Depth (ft)"."""
    names = re.findall(r"([^\W_]+)(?:_(\w+)|\s*[(\[]([^)\]]*)[)\]])?", header.lower())
    found = [[i for i, x in enumerate(names) if re.fullmatch(axis, x[0])] for axis in _HEADINGS]
    if not all(found):
        return [0, 1, 2], ""
    columns = [places[0] for places in found]
    unit = "".join(names[columns[2]][1:])
    # In a sentence such as "Points as lat lon depth", only the order of the words counts.
    if re.search(r"[:=]|^\W*#.*\b(as|in|are)\b", header):
        columns = np.argsort(np.argsort(columns)).tolist()
    return columns, unit if metres_per(unit) else ""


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
    in_metres(xyz[:, 2], options, unit)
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
