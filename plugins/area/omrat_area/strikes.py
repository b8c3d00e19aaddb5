"""Area traffic under power against the structures among it."""

from collections.abc import Iterator

import numpy as np
import shapely

from omrat_area import equations
from omrat_framework import Candidates, Scenario, Spots, Structure, warn
from omrat_framework.geometry import Floats

_OFF = 0.5  # metres: ships come from just outside the outline, so an area may end at it
_STEP = 5.0  # metres between the places on an outline, at most
_PLACES = (64, 20_000)  # on one outline, at least and at most


def allisions(scenario: Scenario) -> Iterator[Candidates]:
    """Each area takes the share of a structure's candidates that it has of its outline."""
    areas = scenario.area_traffic
    tree = shapely.STRtree([area.geometry for area in areas])
    shapes = np.array([structure.geometry for structure in scenario.structures], object)
    for index in np.unique(tree.query(shapes, "dwithin", 2 * _OFF)[0]):
        structure = scenario.structures[index]
        places, share, perimeter = _surroundings(structure)
        place, owner = tree.query(places, "intersects")
        for number in np.unique(owner):
            area, own = areas[number], place[owner == number]
            per_year = share[own] @ equations.allision(area.ships, area.density, perimeter[own])
            if structure.clearance is not None:
                per_year *= ~(area.ships.air_draught < structure.clearance)
                for unknown in np.flatnonzero(np.isnan(area.ships.air_draught)):
                    warn(
                        "Ship classes with unknown air draught pass under no structure",
                        area.describe(unknown),
                    )
            stations = shapely.line_locate_point(structure.geometry.boundary, places[own])
            spots = Spots(share[own] * perimeter[own], stations)
            yield Candidates("area_allision", per_year, area, obstacle=structure, spots=spots)


def _surroundings(structure: Structure) -> tuple[Floats, Floats, Floats]:
    """Points evenly round each part of a structure, each with its share of that part, and the
    perimeter of that part's convex hull."""
    places, shares, perimeters = [], [], []
    for part in shapely.get_parts(structure.geometry):
        ring = part.buffer(_OFF, quad_segs=2).exterior
        count = int(np.clip(ring.length / _STEP, *_PLACES))
        along = (np.arange(count) + 0.5) / count
        places.append(shapely.line_interpolate_point(ring, along, normalized=True))
        shares.append(np.full(count, 1 / count))
        perimeters.append(np.full(count, part.convex_hull.length))
    return np.concatenate(places), np.concatenate(shares), np.concatenate(perimeters)
