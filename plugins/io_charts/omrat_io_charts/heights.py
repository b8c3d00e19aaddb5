"""The numbers in a grid or an XYZ file, as depths in metres."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyproj
import shapely

from omrat_framework import InputError, Scenario, warn
from omrat_framework.geometry import Floats
from omrat_framework.reading import metres_per
from omrat_io_charts.options import GridOptions, XyzOptions

Options = GridOptions | XyzOptions

_DEEPEST = 12_000  # metres
_STAND_IN = re.compile(r"99+(\.9+)?|999\d|8888|255|3276[78]|65535")
_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999)
_UNLIKELY = 900  # metres: a value this large must have others near it
_MOST_MARKS = 3  # at each end of the range


def in_metres(
    values: Any, options: Options, crs: str, unit: str = "", scale: float = 1, offset: float = 0
) -> None:
    """Convert the numbers of a file in place, with NaN where they stand for no value."""
    factor = metres_per(options.units or unit or _unit_of_crs(crs, options))
    if factor is None:
        raise InputError(
            f"its values are in {unit[:40]!r}, which is not a known unit of length",
            'If they are depths or elevations, set units, such as units = "m".',
        )
    if options.no_data_value is not None:
        values[np.isclose(values, options.no_data_value, rtol=1e-6, atol=0)] = np.nan
    values[~(np.abs(values) < 1e15)] = np.nan
    for mark in _marks(values, scale * factor, offset * factor):
        values[values == mark] = np.nan
        warn(
            "A number far from all the others was read as a mark for no value",
            f"{options.path.name} ({mark:g})",
            "If that is right, set no_data_value to it.",
        )
    values *= scale * factor
    values += offset * factor
    values[np.abs(values) >= _DEEPEST] = np.nan
    if np.isnan(values).all():
        raise InputError(
            "it has no depths near the legs", "Check its crs and units, and the place of the legs."
        )


def _unit_of_crs(crs: str, options: Options) -> str:
    """That of the vertical part of the CRS, or else metres."""
    axes = pyproj.CRS(crs).axis_info
    if vertical := [axis.unit_name for axis in axes if axis.direction in ("up", "down")]:
        return vertical[0]
    if "foot" in axes[0].unit_name.lower():
        warn(
            "Depths with no unit were read as metres, although their positions are in feet",
            options.path.name,
            'Set units, such as units = "m" or "ft".',
        )
    return "m"


def _marks(values: Any, scale: float, offset: float) -> Iterator[Any]:
    """The numbers that seem to stand for no value. The caller blanks each before the next."""
    for extreme in (np.fmin, np.fmax):
        for _ in range(_MOST_MARKS):
            value = extreme.reduce(values, axis=None)
            size = abs(value * scale + offset)
            if not (size >= _UNLIKELY or _STAND_IN.fullmatch(f"{abs(value):g}")):
                break
            next_one = extreme.reduce(values, axis=None, where=values != value, initial=np.nan)
            alone = size >= _UNLIKELY and np.isnan(next_one)
            usual = size >= _DEEPEST or _STAND_IN.fullmatch(f"{abs(value):g}")
            far = abs(value - next_one) > abs(value) * (0.5 if usual else 0.8)
            if not (far or (alone and usual)):
                break
            yield value
    # Among true values of its size, a mark is more common than all of them, and lies at a cliff.
    for value in np.outer((-1, 1), _NINES).astype(values.dtype).ravel():
        if (count := np.count_nonzero(values == value)) >= 10:
            near = np.count_nonzero(np.abs(values - value) < abs(value) / 5) - count
            if near < count and _at_a_cliff(values, value):
                yield value


def _at_a_cliff(values: Any, value: Any) -> bool:
    """Whether most cells beside those with this value differ from it by over a fifth."""
    beside = []
    for lines in (values, values.T):
        marked = lines == value
        border = marked[1:] != marked[:-1]
        beside += [lines[1:][border & marked[:-1]], lines[:-1][border & marked[1:]]]
    steps = np.abs(np.concatenate(beside) - value)
    return bool((steps > abs(value) / 5).sum() > (steps <= abs(value) / 5).sum())


def along_legs(scenario: Scenario) -> Floats:
    return np.concatenate([np.linspace(leg.start, leg.end, 50) for leg in scenario.legs])


def round_legs(scenario: Scenario, margin: float) -> Any:
    """The area within `margin` of the legs and between them, in the frame."""
    legs = shapely.multilinestrings([(leg.start, leg.end) for leg in scenario.legs])
    return legs.convex_hull.buffer(margin + 1).segmentize(2000)


def sign(under_legs: Floats, options: Options) -> int:
    """1 if the sea is positive, and -1 if it is negative."""
    if options.values:
        return -1 if options.values == "elevation" else 1
    negative, positive = (under_legs < 0).sum(), (under_legs > 0).sum()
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
