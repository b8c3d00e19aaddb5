"""The numbers in a grid or an XYZ file, as depths in metres."""

import re
from typing import Any

import numpy as np
import shapely

from omrat_framework import InputError, Scenario, warn
from omrat_framework.geometry import Floats
from omrat_io_charts.options import GridOptions, XyzOptions

Options = GridOptions | XyzOptions

_DEEPEST = 12_000  # metres
_UNITS = {
    r"m|met(er|re)s?": 1.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"km|kilomet(er|re)s?": 1000.0,
    r"(us ?(survey ?)?|survey )(ft|foot|feet)|(ft|foot|feet) ?us": 1200 / 3937,
    r"(international )?(ft|foot|feet)": 0.3048,
    r"fm|fath|fathoms?": 1.8288,
}
_STAND_IN = re.compile(r"99+(\.9+)?|999\d|8888|255|3276[78]|65535")


def metres_per(unit: str) -> float | None:
    """Words after the unit, as in "metres below chart datum", are passed over."""
    words = " ".join(re.findall(r"[a-z0-9/]+", unit.lower()))
    tail = r"( (above|below|relative|positive|rel|from|to|msl|lat|mllw|cd|up|down)\b.*)?"
    return next((x for name, x in _UNITS.items() if re.fullmatch(f"(?:{name}){tail}", words)), None)


def in_metres(
    values: Any, options: Options, unit: str = "", scale: float = 1, offset: float = 0
) -> None:
    """Convert the numbers of a file in place, with NaN where they stand for no value."""
    factor = metres_per(options.units or unit or "m")
    if factor is None:
        raise InputError(
            f"its values are in {unit[:40]!r}, which is not a known unit of length",
            'If they are depths or elevations, set units, such as units = "m".',
        )
    if options.no_data_value is not None:
        values[np.isclose(values, options.no_data_value, rtol=1e-6, atol=0)] = np.nan
    values[~(np.abs(values) < 1e15)] = np.nan
    for extreme in (np.fmin, np.fmax):
        value = float(extreme.reduce(values, axis=None))
        too_large = abs(value * scale + offset) * factor >= _DEEPEST
        if too_large or _STAND_IN.fullmatch(f"{abs(value):g}"):
            marked = values == value
            next_one = extreme.reduce(values, axis=None, where=~marked, initial=np.nan)
            if abs(value - next_one) > abs(value) / 2 or (abs(value) > 900 and np.isnan(next_one)):
                values[marked] = np.nan
                warn(
                    "A number far from all the others was read as a mark for no value",
                    f"{options.path.name} ({value:g})",
                    "If that is right, set no_data_value to it.",
                )
    values *= scale * factor
    values += offset * factor
    values[np.abs(values) >= _DEEPEST] = np.nan
    if np.isnan(values).all():
        raise InputError(
            "it has no depths near the legs", "Check its crs and units, and the place of the legs."
        )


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
