"""Collisions depend on the waterway, and not on how its routes were drawn."""

import math

import attrs
import numpy as np
import pytest
import shapely

from drawn import FLEET, curve, finer, reversed_leg, route
from omrat_framework import YEAR, Lateral, Mixture, Normal, Uniform, testing
from omrat_framework.testing import leg, scenario, ships
from support import close, warning

NONE = ships(0)


def run(*legs, **options):
    return testing.run_model("collision", scenario(*legs), **options)


def totals(*legs, **options):
    return run(*legs, **options).totals


def bends(points, **options):
    found = run(*route("r", points), **options).by_waypoint["bend"]
    return [value for value in found.values() if value]


def corner(degrees, **options):
    """The bend between two legs that were drawn separately."""
    end = 9000 * np.array([math.sin(math.radians(degrees)), math.cos(math.radians(degrees))])
    legs = leg("a", (0, -9000), (0, 0), FLEET, FLEET), leg("b", (0, 0), end, FLEET, FLEET)
    return totals(*legs, **options)["bend"]


@pytest.mark.parametrize("bend", ["failed_turn", "reverse_route"])
@pytest.mark.parametrize("vertices", [5, 11, 40, 160])
def test_a_curve_is_one_bend_with_its_summed_turn(vertices, bend):
    assert bends(curve(vertices), bend=bend) == close([corner(90, bend=bend)], rel=1e-3)


@pytest.mark.parametrize(("radius", "degrees"), [(300, 120), (2000, 12), (60_000, 45)])
def test_tight_slight_and_wide_curves_are_one_bend_too(radius, degrees):
    for vertices in (12, 80):
        assert bends(curve(vertices, radius, degrees)) == close([corner(degrees)], rel=0.03)


def test_turns_miles_apart_and_an_s_are_two_bends():
    apart = [(0, -5000), (0, 0), (6000, 6000), (12_000, 6000)]
    s = [(0, -5000), (0, 0), (700, 700), (700, 6000)]
    assert bends(finer(apart, 7)) == bends(finer(s, 1)) == close([corner(45)] * 2)


def test_noise_on_a_straight_line_is_no_bend():
    east = np.random.default_rng(1).uniform(-20, 20, 100)
    assert bends(np.column_stack([east, 60 * np.arange(100)])) == []


def test_the_bends_of_a_loop_do_not_depend_on_where_it_begins():
    half = curve(9, 1000, 90, 4000)[1:-1]
    ring = np.vstack([half, (9000, 1000), (9000, -8000), (0, -8000)])
    for first in (0, 4, 10):
        points = np.roll(ring, -first, axis=0)
        assert bends([*points, points[0]]) == close([corner(90)] * 4)


MAIN = [(-8000, 0), (8000, 0)]
FERRY = [(-2000, -5000), (2000, 5000)]


@pytest.mark.parametrize("aside", [0, 1e-9, -0.6, 0.9, 1.4])
@pytest.mark.parametrize(("main", "ferry"), [(1, 2), (2, 1), (2, 2), (40, 50), (7, 9)])
def test_a_crossing_counts_once_wherever_the_vertices_are(main, ferry, aside):
    expected = totals(*route("main", MAIN), *route("ferry", FERRY))
    results = run(*route("main", finer(MAIN, main)), *route("ferry", finer(FERRY, ferry) + aside))
    assert results.totals == close(expected, rel=1e-3)
    assert expected["crossing"] > 0 and not results.warnings


def test_two_separate_legs_that_meet_on_a_third_cross_it():
    parts = [attrs.evolve(x, part_of="") for x in route("ferry", finer(FERRY, 2))]
    whole = totals(*route("main", MAIN), *route("ferry", FERRY))
    assert totals(*route("main", MAIN), *parts) == close(whole)


@pytest.mark.parametrize("tip", [-0.3, 0, 0.3])
@pytest.mark.parametrize("main", [1, 2])
def test_a_route_that_touches_another_and_turns_back_does_not_cross_it(main, tip):
    touching = route("v", [(-3000, -3000), (0, tip), (3000, -3000)])
    assert totals(*route("main", finer(MAIN, main)), *touching)["crossing"] == 0


def test_turning_shares_or_the_end_of_a_route_make_a_junction():
    main, (one, two) = route("main", finer(MAIN, 2)), route("ferry", finer(FERRY, 2))
    turning = attrs.evolve(one, forward=attrs.evolve(one.forward, turns={"main.2": 1}))
    for legs in ([*main, turning, two], [*main, one]):
        assert totals(*legs)["merging"] > 0
        assert totals(*legs) == close(totals(*legs, routes=False))


def test_without_routes_each_part_is_a_leg_of_its_own():
    assert bends(curve(5), routes=False) == close([corner(x) for x in (11.25, *[22.5] * 3, 11.25)])
    results = run(*route("main", MAIN), *route("ferry", finer(FERRY, 2)), routes=False)
    assert results.totals["crossing"] == 0 and warning(results, "not counted")


def test_the_least_angle_can_be_set():
    def at(degrees, **options):
        x, y = 9000 * math.sin(math.radians(degrees)), 9000 * math.cos(math.radians(degrees))
        return totals(leg("a", (0, -9000), (0, 9000)), leg("b", (x, y), (-x, -y)), **options)

    assert at(15, min_angle_deg=25)["crossing"] == close(at(25)["crossing"])
    assert at(5, min_angle_deg=5)["crossing"] > 1.5 * at(5)["crossing"]


class Triangle(Lateral):
    def cdf(self, offset):
        t = np.clip(np.asarray(offset) / 900, -1, 1)
        return np.where(t < 0, (1 + t) ** 2 / 2, 1 - (1 - t) ** 2 / 2)


@pytest.mark.parametrize("apart", [0, 300, 600])
def test_two_one_way_legs_give_what_one_two_way_leg_does(apart):
    def lane(shift):
        return Mixture([Normal(200 + shift, 150, 0.8), Uniform(shift - 500, shift + 700, 0.2)])

    both = leg("both", (0, 0), (0, 20_000), FLEET, FLEET, lateral=lane(apart / 2))
    north = leg("north", (apart / 2, 0), (apart / 2, 20_000), FLEET, lateral=lane(0))
    south = leg("south", (-apart / 2, 20_000), (-apart / 2, 0), FLEET, lateral=lane(0))
    for legs in ((north, south), (reversed_leg(south), north)):
        results = run(*legs)
        assert results.totals == close(totals(both)) and not results.warnings
    assert totals(north, south, side_by_side=False)["head_on"] == 0


def test_traffic_shared_between_two_legs_overtakes_as_on_one():
    half = attrs.evolve(FLEET, count=FLEET.count / 2)
    one = leg("a", (0, 0), (0, 9000), half, half, mean=100)
    other = attrs.evolve(
        leg("b", (250, 0), (250, 9000), half, half, mean=-150),
        reverse=leg(reverse=half, mean=350).reverse,
    )
    assert totals(one, other) == close(totals(leg("a", (0, 0), (0, 9000), FLEET, FLEET, mean=100)))


@pytest.mark.parametrize("lateral", [Mixture([Normal(0, 120)]), Triangle()])
def test_lanes_that_draw_apart_against_ships_placed_at_random(lateral):
    fleet = ships(1000, beam=30)
    north = leg("north", (0, 0), (0, 10_000), fleet, lateral=lateral)
    south = leg("south", (-900, 14_000), (-100, 2000), fleet, lateral=lateral)
    rng = np.random.default_rng(2)
    y = rng.uniform(2000, 10_000, 2_000_000)
    own, other = rng.choice(lateral.quantile((np.arange(4000) + 0.5) / 4000), (2, len(y)))
    touching = np.mean(np.abs(own + other + 100 + 800 * (y - 2000) / 12_000) < 30)
    expected = 8000 * 1000**2 * 2 / fleet.speed[0] * touching / YEAR
    found = run(north, south).table.sum("candidates", "kind")["head_on"]
    assert found == close(expected, rel=0.015)


@pytest.mark.parametrize("parts", [1, 2, 9])
def test_a_shallow_cut_is_a_crossing_and_no_meeting_side_by_side(parts):
    legs = [
        *route("a", finer([(0, -9000), (0, 9000)], parts)),
        *route("b", finer([(-800, -9000), (800, 9000)], parts)),
    ]
    assert totals(*legs) == close(totals(*legs, side_by_side=False))
    assert totals(*legs)["crossing"] > 0


def test_lanes_meet_side_by_side_before_and_after_they_swap_sides():
    north = route("north", [(0, -20_000), (0, 20_000)], FLEET, NONE)
    points = [(400, 20_000), (400, 4000), (-400, -4000), (-400, -20_000)]
    found = totals(*north, *route("south", points, FLEET, NONE))
    parallel = totals(leg("both", (0, 0), (0, 32_000), FLEET, FLEET, mean=200))
    assert found["head_on"] == close(parallel["head_on"], rel=1e-3) and found["crossing"] > 0


def test_lanes_that_merge_at_a_narrow_fork_do_not_also_overtake():
    fork = (
        leg("a", (-400, -9000), (0, 0), FLEET),
        leg("b", (400, -9000), (0, 0), FLEET),
        leg("on", (0, 0), (0, 9000), attrs.evolve(FLEET, count=2 * FLEET.count)),
    )
    assert totals(*fork) == close(totals(*fork, side_by_side=False))
    parting = [attrs.evolve(x, forward=x.reverse, reverse=x.forward) for x in fork]
    assert totals(*parting)["overtaking"] > 1.1 * totals(*parting, side_by_side=False)["overtaking"]


@pytest.mark.parametrize("noise", [0, 3])
def test_one_way_routes_on_one_curved_line_neither_cross_nor_turn_into_each_other(noise):
    points = curve(12)
    jittered = points + np.random.default_rng(3).uniform(-noise, noise, points.shape)
    north = route("north", points, FLEET, NONE, mean=150)
    south = route("south", jittered[::-1], FLEET, NONE, mean=150)
    both = route("both", points, mean=150)
    assert totals(*north, *south) == close(totals(*both), rel=0.02)


def test_many_classes_give_what_few_do():
    beams = np.linspace(10, 40, 9)
    few, many = ships(900, beam=beams), ships(100, beam=np.repeat(beams, 9))
    expected = totals(leg(forward=few, reverse=few, mean=300))
    assert totals(leg(forward=many, reverse=many, mean=300)) == close(expected, rel=1e-6)


def one_way(north, south, **lateral):
    return route("north", north, FLEET, NONE, **lateral) + route(
        "south", south[::-1], FLEET, NONE, **lateral
    )


@pytest.mark.parametrize("points", [curve(30, 1500, 180), [(0, 0), (0, 3000), (3000, 3000)]])
@pytest.mark.parametrize("parts", [1, 3])
def test_one_way_routes_meet_all_the_way_round_a_turn(points, parts):
    outer, inner = (
        shapely.get_coordinates(shapely.LineString(points).offset_curve(x, join_style="mitre"))
        for x in (150, -150)
    )
    expected = totals(*route("both", points, mean=150))
    assert totals(*one_way(inner, finer(outer, parts))) == close(expected, rel=0.003)


def test_routes_that_are_drawn_unsteadily_along_each_other_do_not_cross():
    line = finer([(0, 0), (0, 12_000)], 60)
    north, south = line + np.random.default_rng(1).normal(0, 10, (2, *line.shape))
    for shared in (0, 20, -1):
        north[shared] = south[shared]
    found = totals(*one_way(north, south, mean=150))
    assert found["crossing"] == found["bend"] == 0
    assert found["head_on"] == close(totals(*route("both", line, mean=150))["head_on"], rel=0.1)
    assert totals(*one_way(curve(5), curve(40), mean=150, std=110))["crossing"] == 0


@pytest.mark.parametrize("parts", [1, 4])
@pytest.mark.parametrize("end", [(200, 5000), (30, 1000), (200, 20_000)])
def test_wide_lanes_that_cut_once_at_a_slight_angle_cross(end, parts):
    a, b = (finer(np.outer([-1, 1], x), parts) for x in ((0, 20_000), end))
    legs = route("a", a, std=1000) + route("b", b, std=1000)
    assert totals(*legs) == close(totals(*legs, side_by_side=False))


def test_ships_that_turn_off_across_the_oncoming_lane_cross_it_on_one_leg_or_two():
    main, side = np.array([(0, -6000), (0, 0), (0, 6000)]), route("side", [(-6000, 2000), (0, 0)])
    expected = totals(*route("main", main), *side)
    assert totals(*one_way(main, main), *side) == close(expected, rel=0.01)


def test_a_vertex_that_was_clicked_twice_changes_nothing():
    results = run(*route("a", [(0, 0), (0, 5000), (0.5, 4998), (0, 9000)]))
    assert results.totals == close(totals(*route("a", [(0, 0), (0, 9000)])), rel=1e-3)
    assert not results.warnings
