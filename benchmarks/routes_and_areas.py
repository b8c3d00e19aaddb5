"""CPU time of the powered, drifting and area models on large invented waterways.

Run `python benchmarks/routes_and_areas.py`, or give the names of some of its cases.
"""

import sys
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

import omrat_framework as omrat
from omrat_framework import AreaTraffic, DepthArea, Flow, Leg, Mixture, Normal, Structure, testing

Case = tuple[omrat.Scenario, str, dict[str, Any]]
DETAILED = {"hull": True, "rose_sectors": True}


def fleet(rng: np.random.Generator, classes: int, count: float) -> omrat.Ships:
    length = rng.uniform(12, 300, classes)
    sizes = {"length": length, "beam": 0.8 * length**0.68, "draught": 0.17 * length**0.76}
    return testing.ships(
        rng.uniform(0, 2 * count, classes), knots=rng.uniform(5, 20, classes), **sizes
    )


def long_route() -> Case:
    """A winding channel of 50 km, drawn with 500 vertices."""
    north = np.linspace(0, 50_000, 500)
    points = np.column_stack([2000 * np.sin(north / 3000), north])
    flow = Flow(fleet(np.random.default_rng(0), 5, 1000), Mixture([Normal(120, 80)]))
    legs = [
        Leg(f"A.{n}", *ends, flow, flow, part_of="A") for n, ends in enumerate(pairwise(points), 1)
    ]
    land = shapely.box(-9000, -5000, 9000, 55_000) - shapely.LineString(points).buffer(600)
    return testing.scenario(*legs, DepthArea("land", land, 0)), "powered", {}


def harbour(classes: int, cells: int) -> omrat.Scenario:
    """150 legs and some grid cells, among 400 shoals of 100 vertices and 300 piles."""
    rng = np.random.default_rng(1)
    parts: list[Any] = []
    for n in range(150):
        start = rng.uniform(0, 20_000, 2)
        flows = fleet(rng, classes, 50), fleet(rng, classes, 50)
        parts.append(testing.leg(str(n), start, start + rng.normal(0, 1500, 2), *flows, std=80))
    places = shapely.points(rng.uniform(-5000, 25_000, (700, 2)))
    shoals = shapely.buffer(places[:400], rng.uniform(50, 900, 400), quad_segs=25)
    parts += [DepthArea(n, x, rng.choice([0, 2, 5, 10, 20])) for n, x in enumerate(shoals)]
    parts += [Structure(n, x) for n, x in enumerate(shapely.buffer(places[400:], 5, quad_segs=4))]
    for n in range(cells):
        west, south = 500 * (n % 39), 500 * (n // 39)
        cell = shapely.box(west, south, west + 500, south + 500)
        parts.append(AreaTraffic(str(n), cell, fleet(rng, 4, 0.002)))
    return testing.scenario(*parts)


def port() -> omrat.Scenario:
    """Three legs in a bay, with 1500 piles and piers along its shore and in six docks."""
    rng = np.random.default_rng(2)
    docks = [shapely.box(2000, y, 8000, y + 200) for y in range(-2500, 3000, 1000)]
    water = shapely.union_all([shapely.Point(0, 0).buffer(4000), *docks])
    bounds = shapely.box(-6000, -6000, 10_000, 6000)
    parts: list[Any] = [
        DepthArea(depth, (bounds - water.buffer(-6 * depth)).segmentize(8), depth)
        for depth in (0, 2, 5, 10, 20)
    ]
    places = shapely.line_interpolate_point(water.boundary, rng.random(1500), normalized=True)
    for n, start in enumerate(shapely.get_coordinates(places)):
        pier = shapely.LineString([start, start + rng.normal(0, 15, 2)])
        parts.append(Structure(n, pier.buffer(3, quad_segs=3)))
    for n, end in enumerate([(-3000, 1000), (2500, 500), (500, -3000)]):
        flows = (
            testing.ships(
                rng.uniform(10, 500, 18),
                length=rng.choice([90, 190, 240], 18),
                draught=rng.uniform(6, 15, 18),
            )
            for _ in range(2)
        )
        parts.append(testing.leg(str(n), (0, 0), end, *flows, std=80))
    return testing.scenario(*parts)


CASES: dict[str, Callable[[], Case]] = {
    "route": long_route,
    "classes": lambda: (harbour(100, 0), "powered", {}),
    "hull": lambda: (harbour(100, 0), "powered", {"models.powered.hull": True}),
    "cells": lambda: (harbour(20, 1500), "area", {}),
    "cells_detailed": lambda: (harbour(20, 1500), "area", {"models.drifting": DETAILED}),
    "port": lambda: (port(), "drifting", {"models.drifting.hull": True}),
    "port_detailed": lambda: (port(), "drifting", {"models.drifting": DETAILED}),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        scenario, model, settings = CASES[name]()
        start = time.process_time()
        results = omrat.run(scenario, models=[model], settings=settings)
        print(f"{name:16}{time.process_time() - start:7.2f} s, {results}", flush=True)
