"""A brute-force ray tracer, and random waterways for it. It shares no geometry with the models."""

from collections import Counter
from itertools import pairwise

import numpy as np
import shapely
from scipy import stats

from omrat_framework import DepthArea, Mixture, Normal, Structure, Uniform, testing

HOURS_A_YEAR = 8766
REPAIR = stats.lognorm(0.95, 0.2, 0.85)


def waterway(seed, obstacles=8):
    """Two legs among overlapping, concave and holed shoals, with piers and walls."""
    rng = np.random.default_rng(seed)

    def fleet():
        return testing.ships(
            rng.uniform(100, 3000, 3),
            knots=rng.uniform(6, 20, 3),
            length=rng.uniform(40, 300, 3),
            beam=rng.uniform(8, 45, 3),
            draught=rng.uniform(2, 14, 3),
            air_draught=rng.uniform(10, 60, 3),
            type=["Cargo", "Tanker", "Passenger"],
        )

    def lateral():
        parts = [
            Normal(rng.uniform(0, 500), 10 ** rng.uniform(1, 2.8), rng.uniform(1, 3)) for _ in "ab"
        ]
        return Mixture([*parts, Uniform(-1500, 1200, 0.2)][: rng.integers(1, 4)])

    def blob(radius):
        angles = np.sort(rng.uniform(0, 2 * np.pi, 9))
        star = (
            rng.uniform(0.4, 1, (9, 1)) * radius * np.column_stack([np.cos(angles), np.sin(angles)])
        )
        area = shapely.Polygon(star + rng.uniform([-3000, -6000], [3000, 8000])).buffer(0)
        return area - area.centroid.buffer(radius / 5, quad_segs=1)

    parts = [
        testing.leg("a", (0, -6000), (0, 0), fleet(), fleet(), lateral=lateral()),
        testing.leg(
            "b",
            (0, 0),
            rng.uniform([-5000, 3000], [5000, 7000]),
            fleet(),
            fleet(),
            lateral=lateral(),
        ),
    ]
    for number in range(obstacles):
        depth = rng.choice([0, 3, 6, 9, 12, 20, 35, 60])
        parts.append(DepthArea(number, blob(rng.uniform(300, 2500)), depth))
    for number in range(obstacles // 2):
        clearance = rng.choice([None, 25, 45])
        parts.append(Structure(number, blob(rng.uniform(100, 900)), clearance))
    return testing.scenario(*parts)


def distances(starts, heading, area):
    """How far each ray runs before it is in the area."""
    side, found = np.array([heading[1], -heading[0]]), np.full(len(starts), np.inf)
    abeam, extent = starts @ side, shapely.get_coordinates(area) @ side
    passing = (abeam >= extent.min()) & (abeam <= extent.max())
    starts = starts[passing]
    nearest = np.where(shapely.contains_xy(area, *starts.T), 0, np.inf)
    for ring in shapely.get_rings(shapely.get_parts(area)) if len(starts) else ():
        points = shapely.get_coordinates(ring)
        for a, (ex, ey) in zip(points[:-1], np.diff(points, axis=0), strict=True):
            if cross := heading[0] * ey - heading[1] * ex:
                dx, dy = a[0] - starts[:, 0], a[1] - starts[:, 1]
                t, u = (dx * ey - dy * ex) / cross, (dx * heading[1] - dy * heading[0]) / cross
                nearest = np.where((t >= 0) & (u >= 0) & (u <= 1), np.minimum(nearest, t), nearest)
    found[passing] = nearest
    return found


def _offsets(lateral, even):
    """Offsets and weights. A wider normal is sampled, so that the tails get their share of rays."""
    for part in lateral.parts:
        if isinstance(part, Uniform):
            yield (
                part.low + even * (part.high - part.low),
                np.full(len(even), part.weight / len(even)),
            )
        else:
            t = stats.norm.ppf(even, scale=2)
            weight = stats.norm.pdf(t) / stats.norm.pdf(t, scale=2)
            yield part.mean + part.std * t, part.weight * weight / len(even)


def _first(reach, group, count):
    """The distance to the nearest of a group of obstacles, and which that is."""
    nearest, which = np.full(count, np.inf), np.full(count, len(group))
    for number, obstacle in enumerate(group):
        rays, distance = reach[obstacle]
        nearer = distance < nearest[rays]
        nearest[rays[nearer]], which[rays[nearer]] = distance[nearer], number
    return nearest, np.array([*(x.id for x in group), ""])[which]


def _met(starts, heading, area):
    distance = distances(starts, heading, area)
    return np.flatnonzero(np.isfinite(distance)), distance[np.isfinite(distance)]


def _widened(area, heading, by):
    """The area swept sideways: itself, and what each of its edges sweeps."""
    side = by * np.array([heading[1], -heading[0]])
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(area)))
    corners = [[a - side, a + side, b + side, b - side] for x in rings for a, b in pairwise(x)]
    swept = shapely.convex_hull(shapely.multipoints(corners))
    return shapely.union_all([area, *swept[shapely.area(swept) > 0]])


def _ends(scenario, lane, starts, heading, widths=None):
    """For each class, the first structure, shoal and anchorage: (distances, ids) each."""
    reach = {x: _met(starts, heading, x.geometry) for x in scenario.obstacles.values()}
    ships, depths = lane.ships, sorted(scenario.depths, key=lambda x: x.depth)
    for own, (draught, height) in enumerate(zip(ships.draught, ships.air_draught, strict=True)):
        for x in scenario.structures if widths is not None else ():
            reach[x] = _met(starts, heading, _widened(x.geometry, heading, widths[own] / 2))
        groups = (
            [x for x in scenario.structures if x.clearance is None or not height < x.clearance],
            [x for x in depths if x.depth <= draught],
            [x for x in depths if draught < x.depth < 7 * draught],
        )
        yield [_first(reach, group, len(starts)) for group in groups]


def _book(found, kind, ids, amounts, by_obstacle):
    if not by_obstacle:
        found[kind] += amounts.sum()
        return
    names, name = np.unique(ids[amounts > 0], return_inverse=True)
    found.update(
        {
            (kind, str(x)): y
            for x, y in zip(names, np.bincount(name, amounts[amounts > 0]), strict=True)
        }
    )


def powered(scenario, rays=20_000, by_obstacle=False, hull=False):
    """Candidates by kind, or by kind and obstacle, on default settings."""
    found = Counter()
    for lane in scenario.lanes:
        ships = lane.ships
        for z, weight in _offsets(lane.lateral, (np.arange(rays) + 0.5) / rays):
            widths = ships.beam if hull else None
            ends = _ends(scenario, lane, lane.points(0, z), lane.heading, widths)
            for count, speed, (wall, shoal, _) in zip(ships.count, ships.speed, ends, strict=True):
                past, struck = np.minimum(wall[0], shoal[0]) - lane.length, wall[0] <= shoal[0]
                unseen = np.exp(-np.abs(past) / (180 * speed)) * (past > 0) * (past <= 50_000)
                for name, hit, ids in (
                    ("allision", struck, wall[1]),
                    ("grounding", ~struck, shoal[1]),
                ):
                    for category, part in ((1, past <= 0), (2, unseen)):
                        kind = f"powered_{name}_cat{category}"
                        _book(found, kind, ids, count * weight * hit * part, by_obstacle)
    return dict(found)


def drifting(scenario, bearings, starts=2**15, by_obstacle=False, hull=False, rescue=None):
    """Candidates by kind, or by kind and obstacle, for a rose that is even over `bearings`.

    `rescue(ships, place, seconds)` gives the chance of rescue for each start and class.
    """
    found, reach = Counter(), 50_000
    along, across = stats.qmc.Sobol(2, rng=1).random(starts).T
    for lane in scenario.lanes:
        ships = lane.ships
        base = ships.count * lane.length / ships.speed / 3600 / HOURS_A_YEAR / len(bearings)
        for z, weight in _offsets(lane.lateral, across):
            for angle in np.radians(bearings):
                heading = np.array([np.sin(angle), np.cos(angle)])
                points = lane.points(along * lane.length, z)
                ends = _ends(scenario, lane, points, heading, ships.length if hull else None)
                for own, (wall, shoal, anchorage) in enumerate(ends):
                    d, struck = np.minimum(wall[0], shoal[0]), wall[0] <= shoal[0]
                    anchors = 0.7 * ((anchorage[0] < d) & (anchorage[0] <= reach))
                    lost = (1 - anchors) * REPAIR.sf(d / 1852) * (d <= reach)
                    if rescue:
                        d = np.minimum(d, reach)
                        place = points + d[:, None] * heading
                        lost *= 1 - rescue(ships, place, d / 1852 * 3600)[:, own]
                    for kind, ids, part in (
                        ("anchoring", anchorage[1], anchors),
                        ("drifting_allision", wall[1], lost * struck),
                        ("drifting_grounding", shoal[1], lost * ~struck),
                    ):
                        _book(found, kind, ids, base[own] * weight * part, by_obstacle)
    return dict(found)


def islets(count=1000, seed=0):
    """Round islets of many sizes, scattered beside one leg and into its lane."""
    rng = np.random.default_rng(seed)
    centres = shapely.points(rng.uniform([300, -2000], [6000, 24_000], (count, 2)))
    shapes = shapely.buffer(centres, rng.uniform(10, 70, count), quad_segs=3)
    lane = testing.leg(end=(0, 20_000), std=400)
    return testing.scenario(lane, *(DepthArea(n, x, 0) for n, x in enumerate(shapes)))


def farm(columns=10, rows=20, ships=None, spacing=700, west=900, end=(0, 16_000)):
    """Turbines of 9 m on a grid that runs north and east, beside a leg with two-way traffic."""
    ships = ships or testing.ships()
    grid = np.mgrid[:columns, :rows].reshape(2, -1).T * spacing + (west, 2000)
    shapes = shapely.buffer(shapely.points(grid), 4.5, quad_segs=4)
    lane = testing.leg("1", (0, 0), end, ships, ships, mean=300, std=300)
    return testing.scenario(lane, *(Structure(n, x) for n, x in enumerate(shapes)))
