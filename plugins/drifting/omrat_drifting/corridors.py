"""Drift corridors: where ships from a leg can get to. They are for looking at only."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any

import numpy as np
import shapely

from omrat_drifting.groups import Group
from omrat_drifting.options import Options
from omrat_framework import HOUR, KNOT, Detail, Lane, Leg, Scenario
from omrat_framework.geometry import Floats, Profile, Window, subdivide

_BAND = (0.005, 0.995)  # 2.576 standard deviations either side, for a normal lane
_STRAY = 0.15
_STRIPS = 100
_HAIR = 0.01  # metres


def corridors(scenario: Scenario, options: Options, legs: Group) -> Iterator[Detail]:
    """One set for each nearly straight run of a route's legs, under the id of its first leg."""
    wanted = set(legs)
    for route in dict.fromkeys(map(scenario.route_of, legs)):
        for is_wanted, lanes in groupby(route.lanes("forward"), lambda x: x.leg in wanted):
            for run in _straight_runs(list(lanes)) if is_wanted else ():
                yield _corridors(scenario, options, run)


def _straight_runs(lanes: list[Lane]) -> Iterator[list[Leg]]:
    """The legs, cut where they stray from a straight line by a good part of the band's width."""
    points = [lanes[0].start, *(lane.end for lane in lanes)]
    width = np.ptp([_band(x) for x in lanes[0].leg.lanes if x.flow.has_traffic], axis=1).max()
    corners = set(shapely.LineString(points).simplify(_STRAY * width).coords)
    run: list[Leg] = []
    for lane in lanes:
        run.append(lane.leg)
        if lane.end in corners or lane is lanes[-1]:
            yield run
            run = []


def _band(lane: Lane) -> Floats:
    edges = subdivide(lane.lateral.knots(), 64)
    return np.interp(_BAND, lane.lateral.cdf(edges), edges)


def _corridors(scenario: Scenario, options: Options, legs: list[Leg]) -> Detail:
    """For each bearing, and for the deepest and tallest ship."""
    lanes = [lane for leg in legs for lane in leg.lanes if lane.flow.has_traffic]
    corners = [x.points([[0.0], [x.length]], _band(x)).reshape(-1, 2) for x in lanes]
    band = shapely.multipoints(np.concatenate(corners)).convex_hull
    distances = np.linspace(10_000, 50_000, 4001)
    adrift = (
        options.repair.longer_than(distances / (options.drift_speed_knots * KNOT * HOUR)) > 0.001
    )
    reach = float(distances[min(adrift.sum(), len(distances) - 1)])
    draught = max(options.grounding_draught(lane.ships).max() for lane in lanes)
    tallest = np.max([lane.ships.air_draught.max() for lane in lanes], keepdims=True)
    ((_, hazards),) = scenario.chart.by_clearance(tallest, scenario.chart.depth[:-1] <= draught)
    bearings = [bearing for bearing, share in options.shares().items() if share]
    areas = [_corridor(scenario, band, scenario.frame.heading(x), reach, hazards) for x in bearings]
    return Detail(
        "drifting_corridors",
        {
            "leg": legs[0].id,
            "bearing_deg": bearings,
            "draught_m": draught,
            "distance_m": reach,
            "geometry": np.array(areas, object),
        },
    )


def _corridor(scenario: Scenario, band: Any, heading: Floats, reach: float, hazards: Any) -> Any:
    axes = Window((0, 0), heading, (0, 0), (0, 0)).axes
    origin = shapely.get_coordinates(band)[0]
    band = shapely.transform(band, lambda points: (points - origin) @ axes)
    west, south, east, north = band.bounds
    view = scenario.chart.view(
        Window(origin, heading, (west - 1, east + reach), (south, north)), hazards
    )
    edges = np.linspace(south, north, _STRIPS + 1)
    marks = np.append(
        view.landmarks(edges, np.append(hazards, False), lambda x, _: np.abs(x)),
        shapely.get_coordinates(band)[:, 1],
    )
    edges = np.unique(np.append(edges, marks))
    edges = edges[np.diff(edges, append=np.inf) > 4 * _HAIR]
    # A ray just inside each side of each strip, so that a shadow's side is sharp.
    offsets = np.column_stack([edges[:-1] + _HAIR, edges[1:] - _HAIR]).ravel()
    rays = shapely.linestrings([[(west - 1, y), (east + 1, y)] for y in offsets])
    open_water = list(_reachable(view.scan(offsets), shapely.bounds(rays & band)[:, ::2], reach))
    pieces = []
    for (low, high), port, starboard in zip(
        pairwise(edges), open_water[::2], open_water[1::2], strict=True
    ):
        for (a, b), (c, d) in zip(
            port, starboard if len(port) == len(starboard) else port, strict=True
        ):
            pieces.append(shapely.Polygon([(a, low), (b, low), (d, high), (c, high)]))
    area = shapely.union_all(shapely.make_valid(pieces), grid_size=_HAIR).simplify(1)
    parts = [x for x in shapely.get_parts(area) if isinstance(x, shapely.Polygon)]
    return shapely.transform(shapely.MultiPolygon(parts), lambda points: points @ axes.T + origin)


def _reachable(profile: Profile, band: Floats, reach: float) -> Iterator[list[tuple[float, float]]]:
    """On each line, the stretches of open water that a ship from the band drifts along."""
    first, last = band[profile.line].T
    begin, end = np.maximum(profile.begin, first), np.minimum(profile.end, last + reach)
    kept = np.flatnonzero(profile.open & (begin < last) & (end > begin))
    for pieces in np.split(kept, np.searchsorted(profile.line[kept], np.arange(1, len(band)))):
        yield list(zip(begin[pieces].tolist(), end[pieces].tolist(), strict=True))
