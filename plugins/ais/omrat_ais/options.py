"""The settings of `omrat ais`."""

from collections.abc import Mapping
from typing import Literal

import attrs

from omrat_framework import FitOptions, option


@attrs.frozen
class Options(FitOptions):
    columns: Mapping[str, str] = option({}, help="The files' own name for each column.")
    date_order: Literal["day_first", "month_first"] | None = option(
        None, help="How to read 01/02/2024."
    )
    legs_crs: str | None = option(None, help="The CRS of a layer of legs that does not say.")
    width_m: float | None = option(
        None, help="The gate of legs that have none. Unset: 5000.", unit="m", above=0, maximum=1e5
    )
    max_gap_minutes: float = option(
        15.0,
        help="The longest time between the two fixes of a passage.",
        unit="min",
        above=0,
        maximum=600,
    )
    max_angle_deg: float = option(
        45.0,
        help="The most that a passage's course may differ from the leg's.",
        unit="degrees",
        above=0,
        maximum=90,
    )
    min_speed_knots: float = option(1.0, help="The slowest passage.", unit="knots", above=0)
    max_speed_knots: float = option(
        50.0, help="The fastest passage.", unit="knots", above=0, maximum=150
    )
    speed_class_knots: float | None = option(
        None,
        help="Also split the ship classes into speed bands this wide.",
        unit="knots",
        minimum=0.5,
    )
    outage_minutes: float = option(
        30.0, help="A longer silence in the data is not covered.", unit="min", minimum=2
    )
    cell_m: float = option(
        400.0, help="The density map's cells, at the equator.", unit="m", minimum=10, maximum=1e5
    )
