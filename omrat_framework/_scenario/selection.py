"""Choosing ships by type, length and leg, and stretches of a leg by area."""

from collections.abc import Sequence

import attrs
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError, suggest
from omrat_framework._base.frozen import Flags, Floats
from omrat_framework._base.node import folded, matches
from omrat_framework._base.notices import warn
from omrat_framework._base.options import option
from omrat_framework._reading.wkt import parse_area
from omrat_framework._scenario.areas import Traffic
from omrat_framework._scenario.frame import WGS84
from omrat_framework._scenario.legs import Direction, Lane, Leg
from omrat_framework._scenario.placing import checked_lonlat
from omrat_framework._scenario.scenario import Scenario


@attrs.frozen
class Selection:
    """Options that pick ships. Inherit from it; what is left out picks everything."""

    ship_types: Sequence[str] = option((), help="Only these ship types or groups.")
    length_min_m: float | None = option(
        None, help="Only ships at least this long.", unit="m", minimum=0
    )
    length_max_m: float | None = option(
        None, help="Only ships shorter than this.", unit="m", minimum=0
    )
    legs: Sequence[str] = option((), help="Only on the legs or routes with these ids.")
    direction: Direction | None = option(None, help="Only ships that sail this way.")
    area_traffic: Sequence[str] = option(
        (), help="Only the area traffic with these ids; * and ? are wildcards."
    )

    def picks(self, lane: Traffic) -> Flags:
        """Which of the ship classes of a lane, or of an area, are picked."""
        ships = lane.ships
        anywhere = not (self.legs or self.area_traffic)
        if isinstance(lane, Lane):
            names = [lane.leg.id] if anywhere else filter(lane.leg.named, self.legs)
            here = any(self.direction in (None, lane.direction_on(name)) for name in names)
        else:
            here = (anywhere and not self.direction) or self._names(lane.id, self.area_traffic)
        picked = np.full(len(ships), here)
        if self.ship_types:
            picked &= ships.matches(self.ship_types)
        if self.length_min_m is not None:
            picked &= ships.length >= self.length_min_m
        if self.length_max_m is not None:
            picked &= ships.length < self.length_max_m
        return picked

    def report_misses(self, scenario: Scenario, owner: str, each_name: bool = True) -> None:
        """Warn of each name that matches nothing, or else if nothing is picked at all."""
        ids = {name for leg in scenario.legs for name in leg.names}
        areas = [area.id for area in scenario.area_traffic]
        fleets = [each.ships for each in scenario.traffic]
        names = {name for ships in fleets for name in (*ships.type, *ships.group)}
        misses = [(f"leg {name!r}", suggest(name, ids)) for name in self.legs if name not in ids]
        misses += [
            (f"area traffic {name!r}", suggest(name, areas))
            for name in self.area_traffic
            if not any(self._names(id, [name]) for id in areas)
        ]
        misses += [
            (f"ship type {name!r}", suggest(name, names))
            for name in self.ship_types
            if folded(name) not in map(folded, names)
        ]
        misses = misses if each_name else []
        if not misses and fleets and not any(self.picks(x).any() for x in scenario.traffic):
            misses.append(("no ship fits all its selectors", ""))
        for what, remedy in misses:
            warn("Selectors that match nothing", f"{owner}: {what}", remedy)

    @staticmethod
    def _names(id: str, patterns: Sequence[str]) -> bool:
        names = (id, id.partition(" (part ")[0])  # a step may have cut the area
        return matches(names, patterns)


def parse_zone(wkt: str) -> BaseGeometry:
    """A WGS84 area for `Frame.zone`, checked."""
    area = parse_area(wkt)
    if area.is_empty or not isinstance(area, shapely.Polygon | shapely.MultiPolygon):
        raise InputError("the area is not a polygon", "Write it as POLYGON ((lon lat, ...)).")
    checked_lonlat(shapely.get_coordinates(area), WGS84)
    return area


def cut_by_zones(leg: Leg, zones: Sequence[BaseGeometry | None]) -> tuple[Floats, Flags]:
    """Cut a leg at the zones' borders: each piece's share of its length, and (zones, pieces)
    whether it lies inside. A zone of None is everywhere.
    """
    line = shapely.LineString([leg.start, leg.end])
    cuts = shapely.get_coordinates([line & zone for zone in zones if zone is not None] + [line])
    along = np.unique(np.round(line.project(shapely.points(cuts), normalized=True), 9))
    middles = shapely.line_interpolate_point(line, (along[:-1] + along[1:]) / 2, normalized=True)
    inside = [np.full(len(middles), True) if x is None else x.intersects(middles) for x in zones]
    return np.diff(along), np.array(inside, bool).reshape(len(zones), len(middles))
