"""Sectors on a chart where most structures are out of sight, and the rest hide one another."""

import numpy as np
import pytest
import shapely

import tracer
from omrat_drifting import plan
from omrat_framework import DepthArea, Structure, testing
from omrat_framework.testing import leg, scenario, ships, shoal, structure
from support import close

EAST = {0: 0, 90: 1, 180: 0}


def piles(name, west, south, columns, rows, spacing):
    grid = np.mgrid[:columns, :rows].reshape(2, -1).T * spacing + (west, south)
    shapes = shapely.buffer(shapely.points(grid), 3, quad_segs=2)
    return [Structure(f"{name}{number}", shape) for number, shape in enumerate(shapes)]


def harbour():
    """Piles behind land, and one behind each thing that stops only some of the ships."""
    fleet = ships(length=[40, 40], draught=[3, 10], air_draught=[10, 40])
    land = shapely.box(1000, -3000, 1200, 7000) - shapely.box(0, 1000, 2000, 1012)
    return scenario(
        leg("sea", (0, 0), (0, 3000), fleet, std=30),
        leg("dock", (2500, 5000), (2500, 5300), fleet, std=10),
        DepthArea("land", land, 0),
        shoal("anchorage", -20_000, -20_000, 20_000, 20_000, depth=15),
        shoal("bar", 300, -1000, 350, 1000, depth=6),
        Structure("bridge", shapely.box(300, 1200, 320, 4000), clearance=20),
        *piles("past the bar", 700, 200, 1, 1, 0),
        *piles("past the bridge", 700, 2500, 1, 1, 0),
        *piles("past the gap", 1600, 1006, 1, 1, 0),
        *piles("by the dock", 3000, 5150, 1, 1, 0),
        *piles("hidden", 1500, 3000, 10, 11, 30),
    )


@pytest.mark.parametrize("hull", [False, True])
def test_only_what_no_ship_reaches_is_left_out(monkeypatch, hull):
    def working():
        results = testing.run_model("drifting", harbour(), rose=EAST, rose_sectors=True, hull=hull)
        rows = results.details["drifting_holes"]
        return rows.sum("candidates", "obstacle"), rows.sum("hole", "obstacle")

    candidates, holes = working()
    monkeypatch.setattr(plan, "_MANY", np.inf)
    all_candidates, all_holes = working()
    reached = {name: value for name, value in all_candidates.items() if value}
    assert {"past the bar0", "past the bridge0", "past the gap0", "by the dock0"} < set(reached)
    assert {name for name, value in candidates.items() if value} == set(reached)
    del reached["past the gap0"]  # met on so few lines that its figure is rough
    assert {name: candidates[name] for name in reached} == close(reached, rel=0.01)
    assert holes == close({name: all_holes[name] for name in holes}, rel=0.01)
    assert "hidden0" in set(all_holes) - set(holes)


def test_structures_that_hide_parts_of_each_other_get_their_own_shares():
    quay = Structure("quay", shapely.LineString([(900, 900), (1000, 1060)]).buffer(4))
    pier = Structure("pier", shapely.LineString([(890, 1040), (1010, 930)]).buffer(4))
    dolphin = structure("dolphin", 930, 1090, 940, 1100)
    waterway = scenario(leg(end=(0, 2000), forward=ships(length=120)), quay, pier, dolphin)
    expected = tracer.drifting(waterway, np.arange(68.25, 112.5, 1.5), 2**13, True, hull=True)
    results = testing.run_model("drifting", waterway, rose=EAST, rose_sectors=True, hull=True)
    found = results.table.sum("candidates", ("kind", "obstacle"))
    assert found == close({key: expected[key] for key in expected if expected[key]}, rel=0.01)
