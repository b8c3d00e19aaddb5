"""Invented waterways whose routes are known, and the AIS of a few days in each."""

from itertools import pairwise
from typing import NamedTuple

import duckdb
import numpy as np

from omrat_framework import KNOT, Flow, Leg, testing
from voyages import LEGS, START

DAY = 86_400
HULLS = [(70, 90, 14), (70, 180, 28), (80, 240, 42)]  # the AIS code of the type, length and beam


class Route(NamedTuple):
    points: list  # in kilometres
    ships: int  # in all
    mean: float = 250  # metres to starboard
    deviation: float = 150
    one_way: bool = False


class Waterway(NamedTuple):
    routes: list
    fishing: tuple | None = None  # two corners, in kilometres
    every: int = 60  # seconds between fixes


WATERWAYS = {
    "fork": Waterway(
        [
            Route([(0, 0), (0, 14), (6, 22), (6, 36)], 130),
            Route([(0, 0), (0, 14), (6, 22), (19, 27)], 80),
            Route([(-7, 5), (8, 8)], 70, 80, 70),
        ],
        ((11, 11), (18, 18)),
    ),
    "strait": Waterway(
        [
            Route([(0, 0), (30, 0), (55, 12)], 140, 900, 400),
            Route([(0, 0), (30, 0), (52, -20)], 70, 900, 400),
            Route([(14, -12), (14, 12)], 90, 150, 120),
        ],
        ((2, 4), (11, 12)),
        every=120,
    ),
    "harbour": Waterway(
        [
            Route([(0, 0), (0, 3), (2, 5), (2, 8)], 120, 50, 35),
            Route([(0, 0), (0, 3), (-3, 6)], 80, 50, 35),
            Route([(-1.5, 1.5), (1.5, 1.5)], 150, 20, 20),
        ],
        every=20,
    ),
    "cross": Waterway(
        [
            Route([(0, 0), (20, 15), (40, 15)], 120, 0, 300),
            Route([(0, 16), (24, -2)], 100, 300, 200),
        ],
        ((25, 11), (35, 19)),  # on the route
    ),
    "scheme": Waterway(
        [
            Route([(0, 0), (25, 0), (45, 10)], 80, 1500, 350, one_way=True),
            Route([(45, 10), (25, 0), (0, 0)], 80, 1500, 350, one_way=True),
            Route([(0, 0), (25, 0), (50, -4)], 50, 1500, 350),  # a slight fork
            Route([(10, -9), (14, 9)], 60, 0, 100),
        ],
        ((30, -16), (40, -8)),
        every=180,
    ),
    "junction": Waterway(
        [
            Route([(0, 0), (15, 0), (30, 0)], 120),
            Route([(0, 0), (15, 0), (15, 12), (22, 20)], 50),
            Route([(30, 0), (15, 0), (15, 12), (22, 20)], 50),
        ]
    ),
}


def true_legs(waterway):
    widths = {
        ends: 2 * route.mean + 8 * route.deviation
        for route in waterway.routes
        for ends in pairwise(route.points)
    }
    legs = {frozenset(ends): (1000 * np.array(ends), width) for ends, width in widths.items()}
    return testing.scenario(
        *(
            Leg(f"leg {number}", *ends, Flow(), Flow(), gate_width=width)
            for number, (ends, width) in enumerate(legs.values())
        )
    )


def _sailed(points, offset, step):
    steps = np.diff(points, axis=0)
    sides = steps[:, ::-1] * (1, -1) / np.hypot(*steps.T)[:, None]
    before, after = np.vstack([sides[:1], sides]), np.vstack([sides, sides[-1:]])
    track = points + offset * (before + after) / (1 + (before * after).sum(axis=1))[:, None]
    along = np.append(0, np.cumsum(np.hypot(*np.diff(track, axis=0).T)))
    return np.column_stack([np.interp(np.arange(0, along[-1], step), along, x) for x in track.T])


def _wandered(rng, ground, fixes, step):
    low, high = 1000 * np.array(ground)
    course = rng.uniform(0, 7) + np.cumsum(rng.normal(0, 0.2, fixes))
    steps = step * np.column_stack([np.sin(course), np.cos(course)])
    free = rng.uniform(0, high - low) + np.cumsum(steps, axis=0)
    return high - np.abs(free % (2 * (high - low)) - (high - low))  # it turns at the edges


def write_tracks(waterway, path, seed=0):
    """Returns the ship-hours of the routes, of fishing and at anchor."""
    rng, every = np.random.default_rng(seed), waterway.every
    voyages = [("anchored", 0, np.tile((-4000.0, -4000), (3 * DAY // every, 1)), HULLS[0])]
    for route in waterway.routes:
        for number in range(route.ships):
            points = 1000 * np.array(route.points)[:: 1 if route.one_way else (-1) ** number]
            offset, knots = rng.normal(route.mean, route.deviation), rng.uniform(9, 18)
            track = _sailed(points, offset, knots * KNOT * every)
            voyages.append(("routes", rng.uniform(0, 2.95 * DAY), track, rng.choice(HULLS)))
    for _ in range(12 if waterway.fishing else 0):
        track = _wandered(rng, waterway.fishing, 8 * 3600 // every, 4 * KNOT * every)
        voyages.append(("fishing", rng.uniform(0, 2.6 * DAY), track, (30, 18, 6)))
    hours, rows = dict.fromkeys(("routes", "fishing", "anchored"), 0), []
    for number, (what, start, track, hull) in enumerate(voyages):
        hours[what] += (len(track) - 1) * every / 3600
        times = START + int(start) + every * np.arange(len(track))
        lonlat = LEGS.frame.to_lonlat(track + rng.normal(0, 5, track.shape))
        ship = np.tile([219_000_000 + number, *hull], (len(track), 1))
        rows.append(np.column_stack([ship, times, lonlat]))
    names = ("mmsi", "ship_type", "length", "beam", "time", "lon", "lat")
    with duckdb.connect() as database:
        database.register("rows", dict(zip(names, np.concatenate(rows).T.copy(), strict=True)))
        database.table("rows").write_csv(str(path))
    return hours
