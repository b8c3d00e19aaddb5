import math

import numpy as np
import pytest
import shapely
from scipy import integrate, stats

import omrat_framework as omrat
from omrat_framework import DepthArea, InputError, Mixture, Structure, Uniform, testing
from omrat_framework.testing import leg, scenario, ships, shoal, structure
from support import CASES, close, warning
from tracer import REPAIR

# Ten miles at ten knots, 8766 times, is one ship-year and so one blackout.
LENGTH = 18_520
ONE = ships(8766, knots=10, draught=8, length=150)
THIN = leg(end=(0, LENGTH), forward=ONE, std=0.01)
COAST = shoal("coast", 1852, -9e4, 9e4, 9e4)


def run(*parts, rose=None, **options):
    return testing.run_model("drifting", scenario(*parts), rose=rose or {90: 1}, **options)


def grounding(*parts, **options):
    return run(*parts, **options).totals["drifting_grounding"]


@pytest.mark.parametrize(
    ("repair", "expected"),
    [
        ({}, REPAIR.sf(1)),
        ({"distribution": "weibull", "shape": 0.9, "scale": 2}, math.exp(-(0.5**0.9))),
        ({"distribution": "normal", "loc": 0.5, "scale": 0.25}, stats.norm.sf(2)),
        ({"distribution": "formula", "cdf": "1 - exp(-1.05 * x ** 0.9)"}, math.exp(-1.05)),
    ],
)
def test_a_coast_one_hour_away(repair, expected):
    assert grounding(THIN, COAST, repair=repair) == close(expected, rel=1e-3)


def test_the_rose_is_where_ships_drift_to_and_is_normalised():
    expected = (REPAIR.sf(1) + 2 * REPAIR.sf(2)) / 8
    assert grounding(THIN, COAST, rose={90: 10, 30: 20, 270: 50}) == close(expected, rel=1e-3)


def test_nothing_happens_beyond_the_reach():
    assert grounding(THIN, COAST, reach_m=1850) == 0
    assert run(THIN, shoal("far", 1852, -9e4, 9e4, 9e4, 30), reach_m=1850).totals["anchoring"] == 0


@pytest.mark.parametrize("bearing", [0, 1e-9, 360])
def test_drift_exactly_along_a_narrow_lane(bearing):
    lane = leg(end=(0, LENGTH), forward=ONE, std=5)
    results = run(lane, structure("pier", 2, LENGTH + 500, 8, LENGTH + 506), rose={bearing: 1})
    mean = integrate.quad(lambda d: REPAIR.sf(d / 1852), 500, LENGTH + 500)[0] / LENGTH
    share = stats.norm.cdf(8 / 5) - stats.norm.cdf(2 / 5)
    assert results.totals["drifting_allision"] == close(share * mean, rel=2e-3)


def test_a_quick_repair_leaves_only_the_tail_of_the_lane_at_risk():
    lane = leg(end=(0, LENGTH), forward=ONE, std=400)
    repair = {"distribution": "weibull", "shape": 1, "scale": 0.02}
    outside = integrate.quad(
        lambda z: stats.norm.pdf(z, 0, 400) * math.exp((z - 1852) / 37.04), 0, 1852
    )[0]
    assert grounding(lane, COAST, repair=repair) == close(
        outside + stats.norm.sf(1852, 0, 400), rel=3e-3
    )


def test_one_try_at_anchoring_however_many_areas():
    bands = shoal("a", 100, -9e4, 200, 9e4, 50), shoal("b", 300, -9e4, 400, 9e4, 20)
    found = run(THIN, COAST, *bands).totals
    assert (found["anchoring"], found["drifting_grounding"]) == close(
        (0.7, 0.3 * REPAIR.sf(1)), rel=1e-3
    )


@pytest.mark.parametrize(
    "useless",
    [
        shoal("behind", 3000, -9e4, 4000, 9e4, 20),
        shoal("under", 1852, -9e4, 9e4, 9e4, 20),
        shoal("deep", 100, -9e4, 200, 9e4, 56),
    ],
)
def test_no_anchoring_behind_or_under_the_hazard_or_at_seven_draughts(useless):
    assert run(THIN, COAST, useless).totals["anchoring"] == 0


WIDE = leg(end=(0, LENGTH), forward=ONE, lateral=Mixture([Uniform(0, 1852 / 2)]))


@pytest.mark.parametrize(("origin", "hours"), [("leg_center", 1), ("distribution_center", 0.75)])
def test_omrats_distances_by_hand(origin, hours):
    assert grounding(WIDE, COAST, distance_from=origin) == close(REPAIR.sf(hours), rel=1e-3)
    # Clear of the leg's ends, 5000 m of coast take 5000 m of its blackouts.
    cape = shoal("cape", 1852, 8000, 1852.01, 13_000)
    slanted = grounding(WIDE, cape, distance_from=origin, rose={30: 1})
    assert slanted == close(5000 / LENGTH * REPAIR.sf(2 * hours), rel=1e-3)


@pytest.mark.parametrize("origin", ["leg_center", "distribution_center"])
def test_omrats_line_ends_where_the_leg_does(origin):
    # The drift lines to this wall pass before the leg's start, so d is the ship's own.
    wall = structure("wall", 4400, 14_000, 4410, 14_000.01)
    (row,) = run(WIDE, wall, distance_from=origin, rose={15: 1}).details["drifting_holes"].rows()
    east = np.linspace(4405 - 14_000 * math.tan(math.radians(15)), 926, 10_000)
    hours = (4405 - east) / math.sin(math.radians(15)) / 1852
    assert row["not_repaired"] == close(REPAIR.sf(hours).mean(), rel=2e-3)


def test_omrats_distances_are_never_negative_and_give_way_along_the_leg():
    rock = shoal("rock", 200, -9e4, 200.001, 9e4)  # between the ships to the west and the leg
    share = 1 - 200 / 926
    assert grounding(WIDE, rock, distance_from="leg_center", rose={270: 1}) == close(
        share, rel=1e-3
    )
    assert grounding(WIDE, COAST, distance_from="leg_center", rose={9: 1}) == close(
        grounding(WIDE, COAST, rose={9: 1})
    )


def test_a_rate_for_a_type_beats_one_for_its_group():
    fleet = leg(
        end=(0, LENGTH),
        forward=ships(8766, knots=10, type=["Oil tanker", "Gas tanker", "Tug"]),
        std=0.01,
    )
    results = run(
        fleet,
        COAST,
        blackout_rate=0.5,
        blackout_by_ship_type={"gas tanker": 3, "tanker": 2, "Tanjer": 1},
    )
    found = results.table.sum("candidates", "ship_type")
    assert found == close(
        {"Oil tanker": 2 * REPAIR.sf(1), "Gas tanker": 3 * REPAIR.sf(1), "Tug": REPAIR.sf(1) / 2},
        rel=1e-3,
    )
    assert "Tanjer" in warning(results, "match nothing")


def test_holes_before_and_after_shading():
    results = run(THIN, structure("near", 500, 0, 600, 1000), shoal("far", 900, 500, 950, 2500))
    (row,) = results.details["drifting_holes"].where(obstacle="far").rows()
    assert (row["hole"], row["effective_hole"]) == close((2000 / LENGTH, 1500 / LENGTH), rel=1e-4)


def test_the_hole_of_omrats_worked_example():
    (row,) = omrat.run(CASES / "drift_one_shoal.omrat").details["drifting_holes"].rows()
    assert (row["blackouts"], row["hole"]) == close((0.10254, 2.49e-2), rel=0.01)


def test_a_drifting_hull_is_as_wide_as_it_is_long():
    pile = Structure("pile", shapely.box(1852, 5000, 1860, 5008))
    (row,) = run(THIN, pile, hull=True).details["drifting_holes"].rows()
    assert (row["hole"], row["candidates"]) == close(
        (158 / LENGTH, 158 / LENGTH * REPAIR.sf(1)), rel=1e-3
    )


def test_margin_and_squat_count_for_grounding_and_not_for_anchoring():
    parts = shoal("bank", 1852, -9e4, 9e4, 9e4, 9.6), shoal("deep", 100, -9e4, 200, 9e4, 57)
    found = run(THIN, *parts, squat=True, under_keel_margin_m=1).totals
    assert (found["drifting_grounding"], found["anchoring"]) == close((REPAIR.sf(1), 0), rel=1e-3)
    assert grounding(THIN, *parts, under_keel_margin_m=1) == 0


def test_another_repair_distribution_inherits_no_parameter():
    with pytest.raises(InputError, match="Set shape"):
        run(THIN, repair={"distribution": "weibull", "scale": 2})


def test_a_gap_that_is_bounded_only_by_crossing_outlines_is_found():
    # Two long wedges of land part by 10 m over an anchorage, far from any of their own corners.
    south = shapely.Polygon([(-9e4, -9e4), (9e4, -9e4), (9e4, 9900), (-9e4, 8100)])
    north = shapely.Polygon([(-9e4, 9e4), (9e4, 9e4), (9e4, 8110), (-9e4, 9910)])
    parts = (
        DepthArea("s", south, 0),
        DepthArea("n", north, 0),
        shoal("bay", 100, -9e4, 200, 9e4, 20),
    )
    # The gap closes at x = 500, and is 8 m wide where the anchorage begins.
    assert run(THIN, *parts).totals["anchoring"] == close(0.7 * 8 / LENGTH, rel=0.005)


def test_every_one_of_a_thousand_rocks_counts():
    rocks = [shoal(n, 1852, 18 * n, 1853, 18 * n + 1) for n in range(1000)]
    assert grounding(THIN, *rocks) == close(1000 / LENGTH * REPAIR.sf(1), rel=1e-3)


def test_a_crowded_chart_crowds_out_no_turbine():
    stripes = [shoal(n, 5000 + 20 * n, -9e4, 5010 + 20 * n, 9e4, 30) for n in range(300)]
    farm = [structure(n, 1852, 60 * n, 1857, 60 * n + 5) for n in range(300)]
    found = run(THIN, *stripes, *farm).totals["drifting_allision"]
    assert found == close(1500 / LENGTH * REPAIR.sf(1), rel=1e-3)


def test_a_rose_that_mixes_shares_and_percent_says_what_it_came_to():
    results = omrat.run(testing.example(), settings={"models.drifting.rose.90": 30})
    assert "97% of ships drift towards 90" in warning(results, "The rose adds up to 30.875")
