"""A brute-force ray tracer, and random waterways for it. It shares no geometry with the models."""

from collections import Counter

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
    nearest = np.where(shapely.contains_xy(area, *starts.T), 0, np.inf)
    for ring in shapely.get_rings(shapely.get_parts(area)):
        points = shapely.get_coordinates(ring)
        for a, (ex, ey) in zip(points[:-1], np.diff(points, axis=0), strict=True):
            if cross := heading[0] * ey - heading[1] * ex:
                dx, dy = a[0] - starts[:, 0], a[1] - starts[:, 1]
                t, u = (dx * ey - dy * ex) / cross, (dx * heading[1] - dy * heading[0]) / cross
                nearest = np.where((t >= 0) & (u >= 0) & (u <= 1), np.minimum(nearest, t), nearest)
    return nearest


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


def _ends(scenario, lane, starts, heading):
    """For each class: the distance to a structure, to a shoal and to an anchorage."""
    reach = {x: distances(starts, heading, x.geometry) for x in scenario.obstacles.values()}
    none = np.full(len(starts), np.inf)
    for draught, height in zip(lane.ships.draught, lane.ships.air_draught, strict=True):
        groups = (
            [x for x in scenario.structures if x.clearance is None or not height < x.clearance],
            [x for x in scenario.depths if x.depth <= draught],
            [x for x in scenario.depths if draught < x.depth < 7 * draught],
        )
        yield [np.min([none, *(reach[x] for x in group)], axis=0) for group in groups]


def powered(scenario, rays=20_000):
    """Candidates by kind, on default settings."""
    found = Counter()
    for lane in scenario.lanes:
        for z, weight in _offsets(lane.lateral, (np.arange(rays) + 0.5) / rays):
            ends = _ends(scenario, lane, lane.points(0, z), lane.heading)
            for count, speed, (wall, shoal, _) in zip(
                lane.ships.count, lane.ships.speed, ends, strict=True
            ):
                past = np.minimum(wall, shoal) - lane.length
                unseen = np.exp(-np.abs(past) / (180 * speed)) * (past > 0) * (past <= 50_000)
                for name, hit in (("allision", wall <= shoal), ("grounding", wall > shoal)):
                    found[f"powered_{name}_cat1"] += count * weight @ (hit & (past <= 0))
                    found[f"powered_{name}_cat2"] += count * weight @ (hit * unseen)
    return dict(found)


def drifting(scenario, bearings, starts=2**15, repair=REPAIR, knots=1.0, reach=50_000):
    """Candidates by kind, for a rose that is even over `bearings`."""
    found = Counter()
    along, across = stats.qmc.Sobol(2, rng=1).random(starts).T
    for lane in scenario.lanes:
        base = (
            lane.ships.count * lane.length / lane.ships.speed / 3600 / HOURS_A_YEAR / len(bearings)
        )
        for z, weight in _offsets(lane.lateral, across):
            for angle in np.radians(bearings):
                heading = np.array([np.sin(angle), np.cos(angle)])
                ends = _ends(scenario, lane, lane.points(along * lane.length, z), heading)
                for rate, (wall, shoal, anchorage) in zip(base, ends, strict=True):
                    d = np.minimum(wall, shoal)
                    anchors = 0.7 * ((anchorage < d) & (anchorage <= reach))
                    lost = (1 - anchors) * repair.sf(d / (knots * 1852)) * (d <= reach)
                    found["anchoring"] += rate * weight @ anchors
                    found["drifting_allision"] += rate * weight @ (lost * (wall <= shoal))
                    found["drifting_grounding"] += rate * weight @ (lost * (wall > shoal))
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
