"""Powered accidents along routes: the result depends on the waterway, not on its vertices."""

import math
from itertools import pairwise

import attrs
import numpy as np
import pytest
import shapely

import omrat_framework as omrat
import tracer
from omrat_framework import KNOT, DepthArea, Flow, Leg, Mixture, Normal, Structure, Uniform, testing
from omrat_framework.testing import scenario, ships, shoal, structure
from support import close, plugin, warning

EVEN = Mixture([Uniform(-500, 500)])
SHIPS = ships(1000, knots=10)
RECOVERY = 180 * 10 * KNOT
TWO_CLASSES = ships([3000, 1500], knots=[11, 16], beam=[16, 28], draught=[6, 9])


def route(points, fleet=SHIPS, lateral=EVEN, both=False, **settings):
    flow = Flow(fleet, lateral, **settings)
    return [
        Leg(f"A.{number}", start, end, flow, flow if both else Flow(), part_of="A")
        for number, (start, end) in enumerate(pairwise(map(tuple, points)), 1)
    ]


def with_flow(leg, **changes):
    return attrs.evolve(leg, forward=attrs.evolve(leg.forward, **changes))


def run(*parts, **options):
    return testing.run_model("powered", scenario(*parts), **options)


def candidates(*parts, by="obstacle", **options):
    return run(*parts, **options).table.sum("candidates", by)


def arc(vertices, radius=5000):
    """North for 3 km, a quarter circle to starboard, and east for 3 km."""
    angle = np.linspace(0, math.pi / 2, vertices)
    curve = radius * np.column_stack([1 - np.cos(angle), np.sin(angle)])
    return np.vstack([(0, -3000), curve, (radius + 3000, radius)])


def banks(half_width=600, radius=5000):
    line = np.vstack([(0, -20_000), arc(200, radius), (30_000, radius)])
    land = shapely.box(-9000, -19_000, 29_000, 15_000) - shapely.LineString(line).buffer(half_width)
    return DepthArea("land", land, 0)


@pytest.mark.parametrize(
    ("vertices", "expected"), [(5, 1.088), (11, 1.15), (40, 1.163), (160, 1.163)]
)
def test_a_curve_converges_to_the_figure_of_a_separate_ray_caster(vertices, expected):
    legs = route(arc(vertices), TWO_CLASSES, Mixture([Normal(120, 80)]), both=True)
    results = run(*legs, banks(), structure("far", -9e3, -9e3, -8e3, -8e3))
    assert results.totals["powered_grounding_cat2"] == close(expected, rel=0.004)
    assert not results.warnings


def test_with_routes_off_every_vertex_is_a_full_turn():
    legs = route(arc(40), TWO_CLASSES, Mixture([Normal(120, 80)]), both=True)
    results = run(*legs, banks(), routes=False)
    assert results.totals["powered_grounding_cat2"] == close(6.63, rel=0.004)
    assert "set models.powered.routes to true" in warning(results, "less than 10")


@pytest.mark.parametrize(("vertices", "radius"), [(7, 5000), (60, 2000)])
def test_ships_whose_watch_lapses_at_random_ground_as_often(vertices, radius):
    """Ships step along the route. One whose watch lapses holds its course until the next check."""
    rng, count, lapses_a_metre = np.random.default_rng(1), 60_000, 1.6e-4 / RECOVERY
    points = arc(vertices, radius)
    land = banks(radius=radius)
    water = shapely.box(-8000, -18_000, 28_000, 14_000) - land.geometry
    shapely.prepare(water)
    line = np.vstack([(0, -12_000), points[1:]])
    stations = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    begins = rng.uniform(stations[1] - 7000, stations[-2], count)
    part = np.searchsorted(stations, begins) - 1
    heading = (np.diff(line, axis=0) / np.diff(stations)[:, None])[part]
    place = line[part] + (begins - stations[part])[:, None] * heading
    place += rng.normal(120, 80, (count, 1)) * heading[:, ::-1] * (1, -1)
    left, grounded = rng.exponential(RECOVERY, count), 0
    while len(left):
        step = np.minimum(left, 100)
        place, left = place + step[:, None] * heading, left - step
        afloat = shapely.contains_xy(water, *place.T)
        grounded += (~afloat).sum()
        place, heading, left = (x[afloat & (left > 0)] for x in (place, heading, left))
    expected = 1000 * lapses_a_metre * (stations[-2] - stations[1] + 7000) * grounded / count
    results = run(*route(points, lateral=Mixture([Normal(120, 80)])), land)
    assert results.totals["powered_grounding_cat2"] == close(expected, rel=3.5 / grounded**0.5)


def test_a_turn_is_weighted_by_the_distance_from_the_one_before():
    legs = route([(0, 0), (0, 100), (700, 100), (700, -5000)], lateral=Mixture([Uniform(-5, 5)]))
    walls = shoal("first", -50, 600, 50, 650), shoal("second", 1200, 50, 1250, 150)
    first = 1000 * math.exp(-500 / RECOVERY)
    assert candidates(*legs, *walls) == close(
        {"first": first, "second": first * (1 - math.exp(-700 / RECOVERY))}
    )


def random_route(seed):
    rng = np.random.default_rng(seed)
    chart = tracer.waterway(seed)
    course = np.cumsum(rng.uniform(-0.8, 0.8, 4) * rng.choice([0.1, 1], 4))
    steps = rng.uniform(500, 4000, (4, 1)) * np.column_stack([np.sin(course), np.cos(course)])
    points = np.cumsum(np.vstack([(0, -5000), steps]), axis=0)
    flow = chart.legs[0].forward
    return rng, points, (flow.ships, flow.lateral, True), chart.obstacles.values()


def with_vertices(points, rng, aside=0.0):
    more = [points[0]]
    for start, end in pairwise(points):
        normal = (end - start)[::-1] * (1, -1) / math.dist(start, end)
        for share in (np.arange(3) + rng.uniform(0.3, 0.7, 3)) / 3:
            more.append(start + share * (end - start) + rng.uniform(-aside, aside) * normal)
        more.append(end)
    return more


@pytest.mark.parametrize("seed", range(4))
def test_vertices_on_the_line_change_nothing(seed):
    rng, points, traffic, chart = random_route(seed)
    options = {"by": ("kind", "obstacle"), "hull": seed % 2 == 1}
    expected = candidates(*route(points, *traffic), *chart, **options)
    found = candidates(*route(with_vertices(points, rng), *traffic), *chart, **options)
    assert found == close(expected, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("aside", [0.05, 0.5, 3])
def test_nothing_jumps_when_vertices_are_just_off_the_line(seed, aside):
    rng, points, traffic, chart = random_route(seed)
    expected = candidates(*route(points, *traffic), *chart, by="kind")
    found = candidates(*route(with_vertices(points, rng, aside), *traffic), *chart, by="kind")
    allowed = (0.001 + 0.003 * aside) * sum(expected.values())
    for kind in expected | found:
        assert found.get(kind, 0) == pytest.approx(expected.get(kind, 0), abs=allowed)


@pytest.mark.parametrize("aside", [0, 0.1, 1, 10])
def test_a_thin_pier_after_a_slight_turn_is_counted_once(aside):
    legs = route([(0, 0), (aside, 5000), (0, 10_000)])
    assert candidates(*legs, structure("pier", 100, 5900, 110, 5910)) == close({"pier": 10}, 0.005)


@pytest.mark.parametrize("seed", range(3))
def test_both_categories_converge_on_a_curve_among_hazards(seed):
    rng = np.random.default_rng(seed)
    places = arc(30)[rng.choice(30, 8, replace=False) + 1] + rng.normal(0, 250, (8, 2))
    spots = shapely.buffer(shapely.points(places), rng.uniform(20, 200, 8), quad_segs=3)
    chart = [DepthArea(n, x, 7) if n % 2 else Structure(n, x) for n, x in enumerate(spots)]
    traffic = (TWO_CLASSES, Mixture([Normal(120, 150)]), True)
    coarse, fine = (
        candidates(*route(arc(n), *traffic), banks(), *chart, by="kind") for n in (24, 80)
    )
    for category, within in (("cat1", 0.06), ("cat2", 0.02)):
        one, other = (sum(x[kind] for kind in x if category in kind) for x in (coarse, fine))
        assert one == close(other, rel=within)


def test_a_lane_that_overlaps_the_bank_of_a_curve_grounds_once():
    for vertices in (24, 80):
        found = candidates(*route(arc(vertices)), banks(400), by="kind")
        assert found["powered_grounding_cat1"] == close(200, rel=0.03)


@pytest.mark.parametrize("end", [(0, 10_000), (300, 10_000), (5000, 5000)])
def test_a_hazard_across_a_vertex_is_hit_once(end):
    reef = DepthArea("reef", shapely.Point(0, 5000).buffer(200), 0)
    results = run(*route([(0, 0), (0, 5000), end]), reef)
    assert results.table.sum("candidates", "obstacle") == close({"reef": 400}, rel=1e-3)
    assert not [line for line in results.warnings if "start" in line]


def test_long_legs_with_real_turns_give_the_figure_of_separate_legs():
    legs = route([(0, 0), (0, 9000), (4000, 17_000), (4000, 26_000)], both=True)
    chart = [
        shoal("a", 100, 4000, 300, 4100),
        shoal("b", 2100, 13_000, 2500, 13_100),
        shoal("c", 4100, 21_000, 4300, 21_100),
        shoal("ahead", -900, 11_000, 200, 11_100),
    ]
    by = ("kind", "obstacle")
    expected = candidates(*legs, *chart, by=by, routes=False)
    assert candidates(*legs, *chart, by=by) == close(expected, rel=1e-3)


STRAIGHT = route([(0, 0), (0, 5000), (0, 10_000)])
BAR = shoal("bar", 300, 4000, 2000, 6000, depth=7)


def test_each_leg_of_a_straight_route_has_its_own_hits():
    chart = shoal("near", 0, 2000, 200, 2100), shoal("far", 100, 7000, 400, 7100)
    results = run(*STRAIGHT, *chart)
    assert results.table.sum("candidates", "leg") == close({"A.1": 200, "A.2": 200})
    (row,) = results.details["powered_shadows"].where(obstacle="far").rows()
    assert (row["leg"], row["mean_distance_m"]) == ("A.2", close(2000))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"ships": ships([400, 600], knots=[6, 10])}, 200),
        ({"ships": ships(1500, draught=8.1)}, 300),
        ({"ships": ships(500)}, 200),
        ({"ships": ships([5000, 1000], draught=[3, 8])}, 200),
        ({"lateral": Mixture([Uniform(0, 1000)])}, 700),
        ({"lateral": Mixture([Uniform(-1500, 500)])}, 200),
    ],
)
def test_where_the_traffic_changes_only_the_added_ships_hit_again(changes, expected):
    legs = STRAIGHT[0], with_flow(STRAIGHT[1], **changes)
    assert candidates(*legs, BAR) == close({"bar": expected})


def test_deep_ships_that_join_later_are_not_shaded_by_water_that_they_never_sailed():
    legs = with_flow(STRAIGHT[0], ships=ships(1000, draught=3)), STRAIGHT[1]
    chart = shoal("flats", -900, 1000, 900, 2000, depth=5), shoal("rock", 0, 7000, 50, 7100)
    assert candidates(*legs, *chart) == close({"rock": 50})


@pytest.mark.parametrize("routes", [True, False])
def test_a_leg_cut_by_a_speed_limit_misses_its_turn_at_the_lower_speed(routes):
    legs = STRAIGHT[0], with_flow(STRAIGHT[1], ships=ships(1000, knots=5))
    legs = [attrs.evolve(leg, formerly=("A",)) for leg in legs]
    results = run(*legs, BAR, shoal("wall", -900, 10_200, 900, 10_300), routes=routes)
    assert results.table.sum("candidates", "obstacle") == close(
        {"bar": 200, "wall": 800 * math.exp(-400 / RECOVERY)}
    )
    assert not [line for line in results.warnings if "less than 10" in line]


CORNER = [(0, 0), (0, 8000), (6000, 8000)]
SHORES = shoal("shore", -900, 8600, 900, 9000), shoal("quay", 6100, 7000, 7000, 9000)
AT_THE_TURN = {"shore": 1000 * math.exp(-600 / RECOVERY)}


def test_an_overrun_applies_at_the_end_of_its_route_only():
    assert candidates(*route(CORNER, overrun=0), *SHORES) == close(AT_THE_TURN)
    assert candidates(*route(CORNER, overrun=0), *SHORES, routes=False) == {}
    flows = [{"leg": "A", "reach_m": 0}]
    assert candidates(*route(CORNER), *SHORES, flows=flows) == close(AT_THE_TURN)


def test_an_inner_leg_can_have_a_reach_of_its_own():
    first, last = route(CORNER)
    assert candidates(with_flow(first, overrun=0), last, *SHORES).keys() == {"quay"}
    flows = [{"leg": "A.1", "reach_m": 0}]
    assert candidates(first, last, *SHORES, flows=flows).keys() == {"quay"}


def test_a_slight_turn_before_a_berth_does_not_run_past_it():
    legs = route([(0, 8000), (5500, 8005), (6000, 8000)], overrun=0)
    assert candidates(*legs, SHORES[1]) == {}


def test_a_route_that_ends_just_short_of_land_may_be_a_berth():
    assert "leg A.2 forward" in warning(run(*route(CORNER), *SHORES), "a berth?")
    onward = testing.leg("B", (6000, 8000), (6000, 0))
    for quiet in (
        run(*route(CORNER), *SHORES, flows=[{"leg": "A.2", "direction": "forward", "reach_m": 0}]),
        run(*route(CORNER), onward, *SHORES),
        run(*route(CORNER), SHORES[0], shoal("far", 12_000, 7000, 13_000, 9000)),
    ):
        assert not [line for line in quiet.warnings if "berth" in line]


def test_only_separate_legs_are_warned_of_a_slight_turn():
    legs = route([(0, 0), (0, 5000), (100, 10_000)])
    assert not [line for line in run(*legs, BAR).warnings if "less than 10" in line]
    apart = [attrs.evolve(leg, part_of="") for leg in legs]
    assert "join_legs" in warning(run(*apart, BAR), "less than 10")


def test_a_closed_loop_is_sailed_once_round():
    legs = route([(0, 0), (0, 8000), (8000, 8000), (8000, 0), (0, 0)])
    assert candidates(*legs, shoal("rock", 0, 4000, 50, 4100)) == close({"rock": 50})


@pytest.mark.parametrize(
    ("seed", "options"), [(0, {}), (1, {"hull": True}), (2, {"decay": "mean_distance"})]
)
def test_samples_agree_with_whole_runs(seed, options):
    rng, points, traffic, chart = random_route(seed)
    waterway = scenario(*route(points, *traffic), *chart)
    intervals, sampled = np.append([0, 20, 900], rng.uniform(20, 900, 200)), {}

    def sample(case):
        sampled.update(case.totals({"models.powered.check_interval_s": intervals}))
        return {}

    probe = omrat.Plugins(
        extra=[plugin(analyses=[omrat.Analysis("probe", run=sample, default=True)])]
    )
    omrat.run(waterway, models=["powered"], settings={"models.powered": options}, plugins=probe)
    for number, interval in enumerate(intervals[:6]):
        whole = testing.run_model("powered", waterway, check_interval_s=interval, **options).totals
        assert {kind: x[number] for kind, x in sampled.items()} == close(whole, rel=0.005)


def test_the_drawn_rays_add_up_to_what_each_class_hits_on_each_leg():
    _, points, (fleet, _, _), chart = random_route(0)
    points = with_vertices(points, np.random.default_rng(0))
    waterway = scenario(*route(points, fleet), *chart)
    details = omrat.run(waterway, models=["powered"], details=["powered_rays"]).details
    for row in details["powered_ray_groups"].where(leg="A.2").rows():
        draught = fleet.draught[row["ship_class"]]
        for leg in ("A.1", "A.2", "A.3", "A.4"):
            rays = details["powered_rays"].where(leg=leg, group=row["group"])
            rays = rays.where((rays["depth_m"] <= draught) & (draught < rays["before_m"]))
            hits = details["powered_shadows"].where(leg=leg, ship_class=row["ship_class"])
            drawn = (rays["to_offset_m"] - rays["from_offset_m"]).sum() / 1000
            assert drawn == pytest.approx(hits["mass"][hits["kind"] != "miss"].sum(), abs=1e-4)


@pytest.mark.parametrize(("noise", "within"), [(0.5, 0.005), (3, 0.03), (10, 0.1)])
def test_a_route_that_follows_a_gps_track_has_the_risk_of_the_smooth_one(noise, within):
    smooth = shapely.get_coordinates(shapely.LineString(arc(40)).segmentize(150))
    track = smooth + np.random.default_rng(0).normal(0, noise, smooth.shape)
    chart = banks(), structure("pile", 100, -1000, 140, -960)
    expected, found = (
        candidates(*route(points, lateral=Mixture([Normal(120, 80)])), *chart)
        for points in (smooth, track)
    )
    assert found == close(expected, rel=within)


def test_a_loop_may_be_drawn_from_the_middle_of_a_straight():
    corners = [(0, 9000), (9000, 9000), (9000, 0), (0, 0)]
    chart = structure("pile", 100, 5000, 140, 5040), shoal("bank", -900, 9700, 900, 9900)
    expected = candidates(*route([*corners, corners[0]]), *chart, by="kind")
    found = candidates(*route([(0, 4500), *corners, (0, 4500)]), *chart, by="kind")
    assert found == close(expected, rel=1e-4)
