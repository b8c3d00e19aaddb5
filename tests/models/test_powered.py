import math

import attrs
import pytest
import shapely
from scipy.stats import norm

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
