import math

import attrs
import numpy as np
import pytest
import shapely
from scipy.stats import norm

import omrat_framework as omrat
from omrat_framework import KNOT, DepthArea, InputError, Mixture, Structure, Uniform, testing
from omrat_framework.testing import leg, scenario, ships, shoal, structure
from support import close, warning

EVEN = Mixture([Uniform(-500, 500)])
LANE = leg(forward=ships(1000, knots=10, beam=25, draught=8, air_draught=30), lateral=EVEN)
RECOVERY = 180 * 10 * KNOT


def run(*parts, **options):
    return testing.run_model("powered", scenario(*parts), **options)


def candidates(*parts, **options):
    return run(*parts, **options).table.sum("candidates", "obstacle")


def test_nearer_obstacles_shade_farther_ones():
    found = candidates(
        LANE, shoal("near", 0, 2000, 200, 2100), structure("far", 100, 5000, 400, 5100)
    )
    assert found == close({"near": 200, "far": 200})


def test_a_shoal_stops_ships_that_draw_its_depth_or_more():
    fleet = leg(forward=ships([1, 10, 100], draught=[7.99, 8, 9]), lateral=EVEN)
    assert candidates(fleet, shoal("bank", -600, 2000, 600, 2100, depth=8)) == close({"bank": 110})


def test_a_structure_wins_against_an_equally_near_shoal():
    assert candidates(
        LANE, shoal("reef", 0, 2000, 100, 2500), structure("light", 0, 2000, 100, 2100)
    ) == close({"light": 100})


def test_a_thin_pier_far_out_in_the_tail():
    found = candidates(leg(std=200), structure("pier", 1200, 3000, 1206, 3006))
    assert found == close({"pier": 1000 * (norm.sf(6) - norm.sf(6.03))}, rel=1e-6)


def test_a_thin_mole_is_found_on_a_crowded_chart():
    coast = shapely.Point(0, 30_000).buffer(9000, quad_segs=8000) | shapely.box(
        101, 9000, 104, 22_000
    )
    results = run(LANE, DepthArea("coast", coast, 0))
    assert results.totals["powered_grounding_cat1"] == close(1.6e-4 * 3, rel=1e-6)


SLANT = DepthArea(
    "coast", shapely.Polygon([(-500, 10_000), (500, 12_000), (500, 13_000), (-500, 13_000)]), 0
)


def test_category_two_decays_along_each_ray():
    expected = 1000 * RECOVERY / 2000 * (1 - math.exp(-2000 / RECOVERY))
    assert candidates(LANE, SLANT) == close({"coast": expected}, rel=2e-4)


def test_decay_at_the_mean_distance_by_hand():
    results = run(LANE, SLANT, decay="mean_distance")
    assert results.totals["powered_grounding_cat2"] == close(
        0.16 * math.exp(-1000 / RECOVERY), rel=1e-6
    )
    (row,) = results.details["powered_shadows"].where(obstacle="coast").rows()
    assert (row["mass"], row["mean_distance_m"]) == close((1, 1000), rel=1e-6)


WALL = shoal("wall", -900, 11_000, 900, 11_100)


def test_the_most_specific_check_interval_holds():
    own = attrs.evolve(LANE, forward=attrs.evolve(LANE.forward, check_interval=360))
    flows = [{"leg": "1", "direction": "forward", "check_interval_s": 90}]
    for options, times in (
        ({}, 2),
        ({"check_interval_s": 540}, 3),
        ({"check_interval_s": 540, "flows": flows}, 0.5),
    ):
        assert candidates(own, WALL, **options) == close(
            {"wall": 1000 * math.exp(-1000 / RECOVERY / times)}
        )


@pytest.mark.parametrize(
    "options", [{"check_interval_s": 0}, {"reach_m": 999}, {"flows": [{"leg": "1", "reach_m": 0}]}]
)
def test_category_two_can_be_cut_short(options):
    assert candidates(LANE, WALL, **options) == {}


def test_settings_for_an_unknown_leg_are_refused():
    with pytest.raises(InputError, match="no leg '11'"):
        run(LANE, flows=[{"leg": "11", "reach_m": 0}])


def test_a_lane_over_land_hits_at_once_and_warns_with_its_share():
    results = run(LANE, shoal("shore", 400, -100, 900, 100))
    assert results.totals["powered_grounding_cat1"] == close(100 * 1.6e-4)
    assert "10%" in warning(results, "hit it at once")


def test_the_far_tail_of_a_lane_over_land_is_counted_without_a_warning():
    results = run(leg(std=200), shoal("shore", 950, -100, 2000, 100))
    assert results.totals["powered_grounding_cat1"] == close(0.16 * norm.sf(4.75), rel=0.01)
    assert not [line for line in results.warnings if "start on a shoal" in line]


def test_a_hole_in_a_polygon_is_open_water():
    atoll = shapely.box(-2000, -1000, 2000, 12_000) - shapely.box(-1000, -500, 1000, 11_000)
    results = run(LANE, DepthArea("atoll", atoll, 0))
    assert results.totals["powered_grounding_cat1"] == 0
    assert results.totals["powered_grounding_cat2"] == close(0.16 * math.exp(-1000 / RECOVERY))


def test_a_straight_waypoint_is_warned_of():
    assert "1 + 2" in warning(run(LANE, leg("2", (0, 10_000), (100, 20_000)), WALL), "less than 10")


def test_only_ships_known_to_be_lower_pass_under():
    fleet = leg(forward=ships([1, 10, 100, 1000], air_draught=[29, 30, 31, math.nan]), lateral=EVEN)
    results = run(
        fleet,
        structure("deck", -600, 2000, 600, 2020, clearance=30),
        shoal("bar", -600, 3000, 600, 3020),
    )
    assert results.table.sum("candidates", "obstacle") == close({"deck": 1110, "bar": 1})
    assert "(1)" in warning(results, "unknown air draught")


def test_a_pile_is_hit_by_its_diameter_plus_the_beam():
    pile = Structure("pile", shapely.Point(50, 3000).buffer(4))
    assert candidates(LANE, pile, hull=True) == close({"pile": 8 + 25}, rel=1e-6)
    assert "pile" in warning(run(LANE, pile), "narrower than the ships")


def test_a_hull_closes_a_gap_narrower_than_itself_but_widens_no_shoal():
    piers = Structure("piers", shapely.box(0, 3000, 10, 3010) | shapely.box(30, 3000, 40, 3010))
    assert candidates(LANE, piers, shoal("rock", 200, 10, 210, 20), hull=True) == close(
        {"piers": 65, "rock": 10}, rel=1e-6
    )


@pytest.mark.parametrize(
    ("options", "deepest"),
    [
        ({"under_keel_margin_m": 1.5}, 9.5),
        ({"squat": True}, 8.7),
        ({"squat": True, "block_coefficient": 0.5, "under_keel_margin_m": 1}, 9.5),
    ],
)
def test_margin_and_squat_add_to_the_draught(options, deepest):
    banks = (
        shoal("hit", 0, 100, 100, 200, deepest - 0.01),
        shoal("clear", -100, 100, 0, 200, deepest + 0.01),
    )
    assert candidates(LANE, *banks, **options) == close({"hit": 100})


def test_a_missing_chart_is_no_silent_zero():
    results = run(LANE)
    assert warning(results, "no depth areas") and warning(results, "no structures")


def test_ships_that_start_in_a_hazard_can_be_left_out():
    chart = shoal("shore", 400, -100, 900, 100), shoal("bank", 300, 2000, 900, 2100)
    results = run(LANE, *chart, cat1_skip_start=True)
    assert results.table.sum("candidates", "obstacle") == close({"bank": 100})
    assert "10%" in warning(results, "lose those ships")


def test_only_ships_within_the_greatest_width_count():
    bank = shoal("bank", 300, 2000, 900, 2100)
    results = run(LANE, bank, max_width_m=800)
    assert results.table.sum("candidates", "obstacle") == close({"bank": 100})
    assert "20%" in warning(results, "max_width_m")
    flows = [{"leg": "1", "max_width_m": 900}]
    assert candidates(LANE, bank, max_width_m=800, flows=flows) == close({"bank": 150})
    aside = leg(lateral=Mixture([Uniform(400, 500)]))
    assert candidates(aside, bank, max_width_m=100) == {}


def test_a_hundred_beams_each_strike_by_their_own():
    beam = np.linspace(4, 55, 100)
    lane = leg(forward=ships(1, beam=beam), std=60)
    table = run(lane, structure("pile", 150, 3000, 158, 3008), hull=True).table
    expected = norm.sf(150 - beam / 2, scale=60) - norm.sf(158 + beam / 2, scale=60)
    assert list(table.sum("candidates", "ship_class").values()) == close(expected, rel=0.005)


def test_a_hull_meets_a_slanting_quay_sooner():
    quay = Structure("quay", shapely.Polygon([(505, 9000), (405, 11_000), (900, 11_000)]))
    found = run(LANE, quay, hull=True, check_interval_s=0).table.sum("candidates", "kind")
    assert found == close({"powered_allision_cat1": 45 + 12.5}, rel=2e-3)


@pytest.mark.parametrize("hull", [False, True])
def test_each_of_the_worst_on_a_crowded_chart_agrees_with_brute_force(hull):
    """Discs beside a leg and past its end, against rays that are cut with circles."""
    rng = np.random.default_rng(3)
    x, y = rng.uniform([500, 0], [4000, 24_000], (1000, 2)).T
    radius = np.full(1000, 4.5) if hull else rng.uniform(10, 70, 1000)
    discs = shapely.buffer(shapely.points(x, y), radius, quad_segs=16)
    chart = [Structure(n, d) if hull else DepthArea(n, d, 0) for n, d in enumerate(discs)]
    table = run(leg(std=400), *chart, hull=hull).table

    z = np.arange(400, 3000, 0.05)
    distance, first = np.full(len(z), np.inf), np.zeros(len(z), int)
    for n in np.flatnonzero(y > radius):
        own = slice(*np.searchsorted(z, x[n] + np.array([-1, 1]) * (radius[n] + 12.5 * hull)))
        aside = np.maximum(np.abs(z[own] - x[n]) - 12.5 * hull, 0)
        at = y[n] - np.sqrt(np.maximum(radius[n] ** 2 - aside**2, 0))
        first[own], distance[own] = np.where(
            at < distance[own], (n + 0 * at, at), (first[own], distance[own])
        )
    share = (
        norm.pdf(z, scale=400)
        * 0.05
        * np.exp(-np.maximum(distance - 10_000, 0) / (180 * 12 * KNOT))
    )
    for category, rays in (("1", distance <= 10_000), ("2", distance > 10_000)):
        expected = 1000 * np.bincount(first, share * rays)
        worst = [n for n in np.argsort(-expected)[:20] if expected[n] > 1e-5]
        kind = f"powered_{'allision' if hull else 'grounding'}_cat{category}"
        found = table.where(kind=kind).sum("candidates", "obstacle")
        assert [found[str(n)] for n in worst] == close(expected[worst], rel=0.02)


def test_spots_come_by_ship_class_on_request():
    fleet = leg(forward=ships([1, 1], draught=[4, 9]), lateral=EVEN)
    chart = shoal("bar", 0, 1000, 900, 1100, depth=6), shoal("wall", -1000, 2000, 1000, 2250)
    results = omrat.run(scenario(fleet, *chart), models=["powered"], details=["spots_by_class"])
    rows = results.stretches_by_class.where(obstacle="wall")
    east = shapely.get_x(shapely.centroid(rows["geometry"])) > 0
    assert rows.where(east).sum("frequency", "ship_class") == close({0: 0.8e-4})
    assert rows.where(~east).sum("frequency", "ship_class") == close({0: 0.8e-4, 1: 0.8e-4})
