"""What a study may say about each kind of chart."""

from pathlib import Path
from typing import Literal

import attrs

from omrat_framework import option
from omrat_framework.gis import CONTOURS

_CONTOURS_HELP = "Water between two takes the shallower; past the last it is deep."


@attrs.frozen
class _Heights:
    path: Path = option(help="The file.")
    contours: tuple[float, ...] = option(CONTOURS, help=_CONTOURS_HELP, unit="m", minimum=0)
    values: Literal["depth", "elevation"] | None = option(
        None, help="Whether the sea is positive (depth) or negative. Unset: as under the legs."
    )
    crs: str | None = option(None, help="The CRS, if the file has none or the wrong one.")
    no_data: Literal["deep", "land"] | None = option(
        None, help="What cells with no value are. Unset: deep."
    )
    margin_m: float = option(
        60_000.0, help="How far round the legs to read.", unit="m", minimum=0, maximum=2e6
    )
    units: Literal["m", "dm", "cm", "ft", "fathoms"] | None = option(
        None, help="The unit of the values. Unset: what the file says, or else metres."
    )
    no_data_value: float | None = option(
        None, help="The number that stands for no value, if the file does not declare it."
    )


@attrs.frozen
class GridOptions(_Heights):
    variable: str | None = option(None, help="The variable, if a NetCDF file has several.")


@attrs.frozen
class XyzOptions(_Heights):
    swap_axes: bool = option(False, help="The file has latitude, or northing, first.")


@attrs.frozen
class S57Options:
    path: Path = option(help="A cell's .000 file, or a folder or zip of cells. Updates apply.")
    structures: tuple[str, ...] = option(
        (), help="Object classes to read as structures, besides the fixed works."
    )
    size_m: float = option(
        10.0, help="The diameter of points and the width of lines.", unit="m", above=0, maximum=1e4
    )
    opening_bridges: Literal["closed", "open"] = option("closed", help="Which clearance to use.")
    leave_out: tuple[str, ...] = option((), help="Object classes that are neither read nor named.")
    contours: tuple[float, ...] = option(
        CONTOURS, help="Where soundings divide a wide depth band.", unit="m", minimum=0
    )
    margin_m: float = option(
        60_000.0,
        help="How far round the legs to read the cells of a folder or zip.",
        unit="m",
        minimum=0,
        maximum=2e6,
    )
