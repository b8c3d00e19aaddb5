"""Drift corridors: where ships from a leg can get to. They are for looking at only."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from omrat_drifting.groups import Group
from omrat_drifting.options import Options
from omrat_framework import HOUR, KNOT, Detail, Lane, Leg, Scenario
from omrat_framework.geometry import Floats, Ints, Profile, Window, subdivide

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
    ribbons = _ribbons(edges, *_reachable(view.scan(offsets), _cut(band, offsets), reach))
    area = shapely.union_all(shapely.make_valid(ribbons), grid_size=_HAIR).simplify(1)
    parts = [x for x in shapely.get_parts(area) if isinstance(x, shapely.Polygon)]
    return shapely.transform(shapely.MultiPolygon(parts), lambda points: points @ axes.T + origin)


def _cut(band: Any, offsets: Floats) -> Floats:
    """(2, lines): the x at which each line enters a convex band, and leaves it."""
    x, y = shapely.get_coordinates(band).T
    with np.errstate(all="ignore"):
        part = (offsets[:, None] - y[:-1]) / np.diff(y)
        cuts = np.where((part >= 0) & (part <= 1), x[:-1] + part * np.diff(x), np.nan)
    return np.array([np.fmin.reduce(cuts, axis=1), np.fmax.reduce(cuts, axis=1)])


def _reachable(profile: Profile, band: Floats, reach: float) -> tuple[Ints, Floats, Floats]:
    """The open water that ships from the band drift along: each stretch's line, and its ends."""
    first, last = band[:, profile.line]
    begin, end = np.maximum(profile.begin, first), np.minimum(profile.end, last + reach)
    kept = profile.open & (begin < last) & (end > begin)
    return profile.line[kept], begin[kept], end[kept]


def _ribbons(edges: Floats, line: Ints, begin: Floats, end: Floats) -> Any:
    """Polygons through the stretches of neighbouring strips. Each strip has two lines."""
    count = np.bincount(line, minlength=2 * len(edges))
    port = np.flatnonzero(line % 2 == 0)
    rank = port - np.searchsorted(line, line[port])
    port, rank = port[np.argsort(rank, kind="stable")], np.sort(rank)
    strip, own = line[port] // 2, count[line[port]]
    starboard = port + own * (own == count[line[port] + 1])
    low, high = starboard[:-1], port[1:]
    joins = (np.diff(strip) == 1) & (np.diff(rank) == 0)
    joins &= np.maximum(begin[low], begin[high]) < np.minimum(end[low], end[high])
    sides, y = np.column_stack([port, starboard]), edges[strip[:, None] + (0, 1)]
    near, far = (np.stack([x[sides], y], axis=2) for x in (begin, end))
    return [
        shapely.Polygon(np.vstack([near[run].reshape(-1, 2), far[run].reshape(-1, 2)[::-1]]))
        for run in np.split(np.arange(len(port)), np.flatnonzero(~joins) + 1)
    ]
