"""Whether a tug is in time."""

from functools import lru_cache

import attrs
import numpy as np
import shapely

from omrat_framework import KNOT, InputError, Scenario, Ships, option
from omrat_framework.geometry import Flags, Floats
from omrat_framework.reading import located, parse_area

MINUTE = 60.0


@attrs.frozen
class Tug:
    name: str = option("", help="What to call it in the results.")
    wkt: str = option(help="Its station, as a POINT in longitude and latitude unless crs is set.")
    crs: str | None = option(None, help="The CRS of wkt.")
    speed_knots: float = option(help="Its speed.", unit="knots", above=0, maximum=100)
    ready_minutes: float = option(help="From the blackout until it sails.", unit="min", minimum=0)
    connect_minutes: float = option(help="The time to make fast.", unit="min", minimum=0)
    success: float = option(help="The chance of rescue if it is in time.", minimum=0, maximum=1)
    ship_types: tuple[str, ...] = option((), help="It can hold only these ship types or groups.")
    length_min_m: float = option(0.0, help="Only ships at least this long.", unit="m", minimum=0)
    length_max_m: float | None = option(
        None, help="Only ships shorter than this.", unit="m", minimum=0
    )

    def __attrs_post_init__(self) -> None:
        if not isinstance(station := parse_area(self.wkt), shapely.Point) or station.is_empty:
            raise InputError("the tug's station is not a point", "Write it as POINT (lon lat).")
        if self.length_max_m is not None and self.length_max_m <= self.length_min_m:
            raise InputError("the tug can hold no ship", "Give length_min_m below length_max_m.")

    def can_hold(self, ships: Ships) -> Flags:
        longest = np.inf if self.length_max_m is None else self.length_max_m
        sized = (ships.length >= self.length_min_m) & (ships.length < longest)
        return sized & ships.matches(self.ship_types) if self.ship_types else sized


def time_needed(tug: Tug, distance: Floats) -> Floats:
    """The seconds from the blackout until the tow is fast."""
    return (tug.ready_minutes + tug.connect_minutes) * MINUTE + distance / (tug.speed_knots * KNOT)


def chance(
    ships: Ships, place: Floats, time_adrift: Floats, options: Tug, scenario: Scenario
) -> Floats:
    distance = np.hypot(*(place - _station(scenario, options.wkt, options.crs)).T)
    in_time = time_needed(options, distance) <= time_adrift
    return np.outer(options.success * in_time, options.can_hold(ships))


@lru_cache(maxsize=16)
def _station(scenario: Scenario, wkt: str, crs: str | None) -> Floats:
    with located(place=f"the tug at {wkt}"):
        return np.array(scenario.place(parse_area(wkt), crs or "EPSG:4326").coords[0])
