"""The waters that a survey is about."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_ais.tracks import DEGREE
from omrat_framework import Frame, InputError, Scenario, gis
from omrat_framework.geometry import Flags, Floats

MARGIN = 20_000.0  # metres round the legs, unless the user chooses the area


class Box(NamedTuple):
    """In degrees. Across 180 degrees, `east` runs on past 180."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, lon: Floats, lat: Floats) -> "Box":
        lon = min((lon + 180) % 360 - 180, lon % 360, key=lambda x: round(np.ptp(x), 6))
        return cls(float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max()))

    @property
    def centre(self) -> tuple[float, float]:
        return ((self.west + self.east) / 2 + 180) % 360 - 180, (self.south + self.north) / 2

    @property
    def size(self) -> float:
        """The longer side, in metres."""
        wide = (self.east - self.west) * math.cos(math.radians(self.centre[1]))
        return DEGREE * max(wide, self.north - self.south)

    def grown(self, metres: float) -> "Box":
        tall = metres / DEGREE
        wide = tall / math.cos(math.radians(min(max(-self.south, self.north), 89)))
        return Box(self.west - wide, self.south - tall, self.east + wide, self.north + tall)

    def joined(self, other: "Box") -> "Box":
        """The box round both."""
        turn = 360 * round((self.west - other.west) / 360)
        west, east = min(self.west, other.west + turn), max(self.east, other.east + turn)
        return Box(west, min(self.south, other.south), east, max(self.north, other.north))

    def unwrapped(self, lon: Floats) -> Floats:
        return np.asarray((lon - self.west) % 360 + self.west)

    def holds(self, lon: Floats, lat: Floats) -> Flags:
        return (self.unwrapped(lon) <= self.east) & (lat >= self.south) & (lat <= self.north)


class Region(NamedTuple):
    """An area whose borders are straight in longitude and latitude."""

    shape: BaseGeometry

    @property
    def box(self) -> Box:
        return Box(*self.shape.bounds)

    def holds(self, lon: Floats, lat: Floats) -> Flags:
        inside = self.box.holds(lon, lat)
        if not self.shape.equals(self.shape.envelope):
            shapely.prepare(self.shape)
            inside &= shapely.intersects_xy(self.shape, self.box.unwrapped(lon), lat)
        return inside


def box_of_legs(scenario: Scenario) -> Box:
    ends = scenario.frame.to_lonlat([x for leg in scenario.legs for x in (leg.start, leg.end)])
    return Box.around(*ends.T).grown(max(leg.gate_width or 0 for leg in scenario.legs) / 2)


def read_region(text: str) -> Region:
    """The area that --area names: four numbers, or a file of polygons."""
    if Path(text[:200]).is_file():
        layer = gis.Source(path=Path(text)).features({})
        areas = [x for x in layer.geometries if shapely.get_dimensions(x) == 2]
        if not areas:
            raise InputError("there is no polygon in it", "Draw the area as one.", file=text)
        lonlat = Frame(layer.crs, (0, 0)).to_lonlat(np.array(areas, object))
        box = Box.around(*shapely.get_coordinates(lonlat).T).grown(1)
        whole = shapely.transform(
            lonlat, lambda xy: np.column_stack([box.unwrapped(xy[:, 0]), xy[:, 1]])
        )
        return Region(shapely.union_all(shapely.make_valid(whole)))
    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        west = south = east = north = math.nan
    east += 360 * (west > 90 and east < -90)
    if not (-90 <= south < north <= 90 and -180 <= west < east <= west + 360):
        raise InputError(
            f"{text!r:.80} is neither a file nor a box",
            "Give west,south,east,north in degrees, such as 10.5,57.2,11.8,58.",
            place="--area",
        )
    return Region(shapely.box(west, south, east, north))
