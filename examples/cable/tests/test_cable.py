import pytest
import shapely
from omrat_cable import omrat_accident_models
from scipy.stats import lognorm

from omrat_framework import Feature, testing

(MODEL,) = omrat_accident_models()
# Ten miles at ten knots, 8766 times, is one ship-year and so one blackout.
LEG = testing.leg(end=(0, 18_520), forward=testing.ships(8766, knots=10), std=1)


def cable(*points):
    return Feature("cables", "link", shapely.LineString(points))


def test_conforms():
    testing.check_model(MODEL, testing.example(cable((-1100, -7000), (-1100, -1000))))


def test_ships_over_an_anchorage_hit_a_crossing_cable_from_within_the_drag():
    sea = testing.shoal("sea", -9e4, -9e4, 9e4, 9e4, depth=30)
    scenario = testing.scenario(LEG, sea, cable((-5000, 9000), (5000, 9000)))
    # Of eight directions, two drag 400 m along the leg and four drag 400 m / sqrt(2).
    expected = (2 + 4 / 2**0.5) / 8 * 400 / 18_520
    results = testing.run_model(MODEL, scenario, drag_m=400, starts=20_000)
    assert results.totals["cable_damage"] == pytest.approx(0.1 * expected, rel=0.01)


def test_ships_from_deep_water_let_go_at_the_edge_of_the_bank():
    bank = testing.shoal("bank", 1852, -9e4, 9e4, 9e4, depth=30)
    scenario = testing.scenario(LEG, bank, cable((2030, -9e4), (2030, 9e4)))
    # Only the drift due east, of one hour, drags far enough.
    expected = lognorm(0.95, 0.2, 0.85).sf(1) / 8
    results = testing.run_model(MODEL, scenario)
    assert results.totals["cable_damage"] == pytest.approx(0.1 * expected, rel=0.002)


def test_only_ships_that_pass_under_a_bridge_reach_the_cable_behind_it():
    bank = testing.shoal("bank", 1852, -9e4, 9e4, 9e4, depth=30)
    span = testing.structure("span", 900, -9e4, 920, 9e4, clearance=40)
    ships = testing.ships(8766, knots=10, air_draught=[30, 50], type=["Low", "Tall"])
    leg = testing.leg(end=(0, 18_520), forward=ships, std=1)
    scenario = testing.scenario(leg, bank, span, cable((2030, -9e4), (2030, 9e4)))
    rows = testing.run_model(MODEL, scenario).table.where(kind="cable_damage")
    expected = lognorm(0.95, 0.2, 0.85).sf(1) / 8
    assert rows.sum("candidates", "ship_type") == pytest.approx({"Low": expected}, rel=0.002)
