import numpy as np
import pytest
import shapely
from scipy import integrate

import tracer
from omrat_drifting.options import Options
from omrat_framework import Structure, testing
from omrat_framework.testing import leg, scenario, ships, shoal, structure
from support import close, warning
from tracer import REPAIR

ONE_BLACKOUT = leg(end=(0, 18_520), forward=ships(8766, knots=10), std=0.01)
FINE_ROSE = dict.fromkeys(np.arange(720) / 2, 1)


def by_obstacle(waterway, **options):
    return testing.run_model("drifting", waterway, **options).table.sum("candidates", "obstacle")


def test_a_sector_reaches_halfway_to_each_neighbour_and_at_most_an_eighth_of_the_circle():
    options = Options(rose={360: 1, 10: 0, 90: 3}, rose_sectors=True)
    bearing, share = np.transpose(options.directions(step_deg=2.5))
    assert bearing == close([1.25, 3.75, *np.arange(68.75, 112, 2.5), *np.arange(338.75, 360, 2.5)])
    assert share == close([1 / 44] * 2 + [3 / 4 / 18] * 18 + [1 / 44] * 9)
    assert Options(rose={0: 1, 360: 1, 90: 0}).directions() == [(0, 1)]


def test_a_coast_is_reached_from_the_whole_sector():
    coast = scenario(ONE_BLACKOUT, shoal("coast", 1852, -9e4, 9e4, 9e4))
    chance = integrate.quad(lambda x: REPAIR.sf(1 / np.sin(np.radians(x))), 22.5, 67.5)[0] / 45
    assert by_obstacle(coast, rose={45: 1}, rose_sectors=True) == close({"coast": chance}, rel=2e-3)


@pytest.mark.parametrize("north", [9000, 21_000], ids=["abreast", "off the end"])
@pytest.mark.parametrize("hull", [False, True])
def test_a_pile_takes_the_angle_that_it_fills(hull, north):
    pile = Structure("pile", shapely.Point(1500, north).buffer(5))
    distance = np.hypot(1500, north - (np.arange(2000) + 0.5) * 18_520 / 2000)
    expected = np.mean((10 + 150 * hull) / (2 * np.pi * distance) * REPAIR.sf(distance / 1852))
    found = by_obstacle(scenario(ONE_BLACKOUT, pile), rose_sectors=True, hull=hull)
    assert found == close({"pile": expected}, rel=0.02)


@pytest.mark.parametrize("hull", [False, True])
def test_each_turbine_of_a_grid_is_near_a_rose_of_720_bearings(hull):
    farm = tracer.farm(5, 5, ships(length=[80, 150, 260]), end=(0, 9000))
    expected = by_obstacle(farm, rose=FINE_ROSE, hull=hull)
    assert len(expected) == 25
    assert by_obstacle(farm, rose_sectors=True, hull=hull) == close(expected, rel=0.05)


@pytest.mark.parametrize("sectors", [False, True])
def test_each_of_many_lengths_gets_its_own_width(sectors):
    lengths = np.geomspace(12, 400, 60)
    pile = structure("pile", 1852, 9000, 1860, 9008)
    waterway = scenario(leg(end=(0, 18_520), forward=ships(length=lengths)), pile)
    rows = testing.run_model("drifting", waterway, hull=True, rose_sectors=sectors).table
    # The square's mean width is 10.2 m all round, and about that from the three bare bearings.
    per_metre = rows["candidates"] / (lengths[rows["ship_class"]] + 10)
    assert len(rows) == 60
    assert per_metre == close([per_metre.mean()] * 60, rel=0.04)


def test_the_working_names_the_bearings_of_the_rose_and_multiplies_out():
    results = testing.run_model("drifting", testing.example(), rose_sectors=True, hull=True)
    rows = results.details["drifting_holes"]
    rows = rows.where(rows["candidates"] > 0)
    assert set(rows["bearing_deg"]) == set(range(0, 360, 45))
    factors = ("blackouts", "rose_share", "effective_hole", "not_anchored", "not_repaired")
    assert np.prod([rows[name] for name in factors], axis=0) == close(rows["candidates"])


def test_small_structures_within_reach_ask_for_sectors():
    parts = (
        structure("turbine", 3000, 0, 3009, 9),
        structure("beyond", 60_000, 0, 60_009, 9),
        structure("quay", 5000, 0, 5020, 900),
    )
    waterway = scenario(leg(), *parts)
    line = warning(testing.run_model("drifting", waterway), "rose_sectors")
    assert "turbine" in line and "beyond" not in line and "quay" not in line
    for options in ({"rose_sectors": True}, {"rose": FINE_ROSE}, {"reach_m": 2000}):
        warnings = testing.run_model("drifting", waterway, **options).warnings
        assert not any("rose_sectors" in line for line in warnings)


def test_a_wide_structure_is_not_left_to_one_line_beside_a_worse_one():
    # The wall slants away, so its middle is a poor guide to the chance of reaching it.
    wall = Structure("wall", shapely.LineString([(2500, 3000), (7000, 7000)]).buffer(10))
    waterway = scenario(leg(), wall, structure("quay", -900, 0, -100, 9000))
    expected = by_obstacle(waterway, rose=dict.fromkeys(np.arange(1, 360, 3), 1))
    assert by_obstacle(waterway, rose_sectors=True) == close(expected, rel=0.02)


def test_short_ships_reach_the_far_rows_of_a_deep_farm():
    farm = tracer.farm(10, 6, ships(length=[30, 330]), end=(0, 8000))
    expected = by_obstacle(farm, rose=FINE_ROSE, hull=True)
    assert by_obstacle(farm, rose_sectors=True, hull=True) == close(expected, rel=0.05)
