"""Where area traffic meets the ships of a lane, of another area, or of its own."""

from collections.abc import Iterator

import numpy as np
import shapely

from omrat_area import equations
from omrat_framework import Candidates, Lane, Scenario
from omrat_framework.geometry import Floats, Ints, add_up, subdivide

_NEGLIGIBLE = 1e-9  # of a lane's length, or of a polygon's area
_BULK = 0.05  # of a lane's ships may lie outside the place that its collisions are booked in


def with_routes(scenario: Scenario) -> Iterator[Candidates]:
    areas = scenario.area_traffic
    tree = shapely.STRtree(shapely.orient_polygons([area.geometry for area in areas]))
    densities = [area.density for area in areas]
    for lane in scenario.lanes:
        offsets = subdivide(lane.lateral.knots(), 32)
        shares = lane.lateral.cdf(offsets)
        whole = _band(lane, offsets[[0, -1]])
        near = np.sort(tree.query(whole, "intersects"))
        lengths = _lengths_inside(lane, offsets, shares, tree.geometries[near])
        near, lengths = (x[lengths > _NEGLIGIBLE * lane.length] for x in (near, lengths))
        bulk = _band(lane, np.interp([_BULK / 2, 1 - _BULK / 2], shares, offsets))
        places = shapely.intersection(tree.geometries[near], bulk)
        for index, length, place in zip(near, lengths, places, strict=True):
            area = areas[index]
            per_year = equations.route_against_area(
                lane.ships, length, area.ships, densities[index]
            )
            place = place if place.area else area.geometry & whole
            yield Candidates("route_area_collision", per_year, lane, other=area, place=place)


def within_areas(scenario: Scenario) -> Iterator[Candidates]:
    areas = scenario.area_traffic
    tree = shapely.STRtree([area.geometry for area in areas])
    sizes = shapely.area(tree.geometries)
    for area, size in zip(areas, sizes, strict=True):
        traffic = (area.ships, area.density)
        per_year = equations.area_against_area(*traffic, *traffic, size) / 2
        yield Candidates("area_area_collision", per_year, area, other=area)
    first, second = tree.query(tree.geometries, "intersects")
    pairs = np.unique(np.column_stack([first, second])[first < second], axis=0)
    places = shapely.intersection(*tree.geometries[pairs.T])
    shared = shapely.area(places)
    for pair in np.flatnonzero(shared > _NEGLIGIBLE * sizes[pairs].min(axis=1)):
        one, other = (areas[index] for index in pairs[pair])
        per_year = equations.area_against_area(
            one.ships, one.density, other.ships, other.density, shared[pair]
        )
        yield Candidates("area_area_collision", per_year, one, other=other, place=places[pair])


def _band(lane: Lane, sides: Floats) -> shapely.Polygon:
    return shapely.Polygon(lane.points(np.array([0, 1, 1, 0]) * lane.length, sides.repeat(2)))


def _lengths_inside(lane: Lane, offsets: Floats, shares: Floats, polygons: Floats) -> Floats:
    """W: the mean distance that the ships of a lane sail inside each anticlockwise polygon.

    That is the integral of f(z) over the polygon. By Green's theorem it is the integral of F(z)
    round the outline, where F is the share of ships to port, given in `shares` at the `offsets`.
    """
    start, end, owner = _edges(polygons)
    east, north = lane.heading
    (x0, z0), (x1, z1) = (
        ((x - lane.start) @ [[east, north], [north, -east]]).T for x in (start, end)
    )
    slope = np.divide(z1 - z0, x1 - x0, np.zeros(len(x0)), where=x1 != x0)
    first, last = np.clip(x0, 0, lane.length), np.clip(x1, 0, lane.length)
    mean = _mean_share(offsets, shares, z0 + slope * (first - x0), z0 + slope * (last - x0))
    return add_up(owner, mean * (last - first), len(polygons))


def _edges(polygons: Floats) -> tuple[Floats, Floats, Ints]:
    parts, owner = shapely.get_parts(polygons, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    edge = np.flatnonzero(np.diff(ring) == 0)
    return points[edge], points[edge + 1], owner[part[ring[edge]]]


def _mean_share(offsets: Floats, shares: Floats, one: Floats, other: Floats) -> Floats:
    """The mean of F between two offsets."""
    below = np.append(0, np.cumsum(np.diff(offsets) * (shares[:-1] + shares[1:]) / 2))

    def integral(offset: Floats) -> Floats:
        node = np.maximum(np.searchsorted(offsets, offset) - 1, 0)
        mean = (shares[node] + np.interp(offset, offsets, shares)) / 2
        return np.asarray(below[node] + (offset - offsets[node]) * mean)

    middle = np.interp((one + other) / 2, offsets, shares)
    apart = np.abs(other - one) > 1e-2
    return np.asarray(np.divide(integral(other) - integral(one), other - one, middle, where=apart))
