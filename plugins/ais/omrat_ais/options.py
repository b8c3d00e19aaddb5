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
        None, help="The width of legs that have none. Unset: 5000.", unit="m", above=0, maximum=1e5
    )
    max_gap_minutes: float = option(
        15.0,
        help="The longest time between two fixes over which a ship is followed.",
        unit="min",
        above=0,
        maximum=600,
    )
    max_angle_deg: float = option(
        45.0,
        help="The most that a ship's course may differ from that of its leg.",
        unit="degrees",
        above=0,
        maximum=90,
    )
    min_speed_knots: float = option(
        1.0, help="A slower ship is not under way.", unit="knots", above=0
    )
    max_speed_knots: float = option(
        50.0, help="A faster track is not that of a ship.", unit="knots", above=0, maximum=150
    )
    speed_class_knots: float | None = option(
        None,
        help="The bands of speed that split the ship classes. Unset: as fine as overtaking needs.",
        unit="knots",
        minimum=0.5,
    )
    outage_minutes: float | None = option(
        None,
        help="Any longer silence in the data is an outage. Unset: each silence is judged.",
        unit="min",
        minimum=2,
    )
    cell_m: float = option(
        400.0, help="The density map's cells, at the equator.", unit="m", minimum=10, maximum=1e5
    )
    draught_unit: Literal["m", "dm", "ft"] | None = option(
        None, help="The unit of the files' draughts. Unset: metres, unless they must be decimetres."
    )
    area_cell_m: float | None = option(
        None,
        help="The smallest cells for area traffic. Unset: 500.",
        unit="m",
        minimum=50,
        maximum=1e5,
    )
    max_legs: int = option(150, help="The most legs to propose.", minimum=1, maximum=2000)
    min_route_passages: int = option(
        6, help="The fewest passages in the data for which a route is proposed.", minimum=2
    )
