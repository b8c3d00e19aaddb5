"""What must hold on any waterway, tried on seeded random ones."""

import attrs
import numpy as np
import pyproj
import pytest
import shapely

import omrat_framework as omrat
import tracer
from drawn import FLEET, curve, finer, route
from omrat_framework import DepthArea, Scenario, Ships, Structure, testing
from support import BUILT_IN, after, close, totals


@pytest.fixture(params=range(3), scope="module")
def base(request):
    return omrat.run(tracer.waterway(10 + request.param))


def test_hit_plus_miss_is_one(base):
    shares = base.details["powered_shadows"].sum("mass", ("leg", "direction", "ship_class"))
    assert list(shares.values()) == close([1] * 12)


def test_drawing_direction_changes_nothing(base):
    legs = [
        attrs.evolve(x, start=x.end, end=x.start, forward=x.reverse, reverse=x.forward)
        for x in base.scenario.legs
    ]
    flipped = omrat.run(attrs.evolve(base.scenario, legs=legs))
    assert flipped.totals == close(base.totals, rel=1e-6)


def test_splitting_a_ship_class_changes_nothing(base):
    def split(lane):
        parts = [attrs.evolve(lane.ships, count=lane.ships.count * share) for share in (0.3, 0.7)]
        return attrs.evolve(lane.flow, ships=Ships.join(parts))

    assert totals(base.scenario.with_flows(split)) == close(base.totals)


def test_splitting_a_leg_leaves_what_happens_along_it(base):
    first, second = base.scenario.legs
    cut = second.lanes[0].points(0.37 * second.length)
    legs = [first, attrs.evolve(second, end=cut), attrs.evolve(second, id="c", start=cut)]
    found = totals(attrs.evolve(base.scenario, legs=legs))
    for kind in ("head_on", "overtaking", "drifting_grounding", "drifting_allision", "anchoring"):
        assert found[kind] == close(base.totals[kind], rel=0.005)


def test_doubling_traffic_doubles_groundings_and_quadruples_collisions(base):
    doubled = totals(after(base.scenario, {"use": "scale_traffic", "factor": 2}).scenario)
    for kind, value in base.totals.items():
        single = kind.startswith(("powered", "drifting", "anchoring"))
        assert doubled[kind] == close(value * (2 if single else 4))


def test_stretches_add_up_to_the_totals_and_lie_on_their_obstacles(base):
    for kind, value in base.stretches.sum("frequency", "kind").items():
        assert value == close(base.totals[kind])
    assert len(base.stretches) > 20
    for row in base.stretches.rows():
        outline = base.scenario.obstacles[row["obstacle_layer"], row["obstacle"]].geometry.boundary
        assert outline.buffer(0.01).covers(row["geometry"])
        assert row["geometry"].length <= 250.001


def test_the_published_working_multiplies_out(base):
    rows = base.details["drifting_holes"]
    rows = rows.where(rows["candidates"] > 0)
    factors = ("blackouts", "rose_share", "effective_hole", "not_anchored", "not_repaired")
    assert np.prod([rows[name] for name in factors], axis=0) == close(rows["candidates"])
    assert (rows["effective_hole"] <= rows["hole"] * (1 + 1e-6) + 1e-12).all()
    for kind, value in rows.sum("candidates", "kind").items():
        assert value == close(base.totals[kind])


@pytest.mark.parametrize(
    ("lon", "lat"), [(-68.3, -56), (15, -77.5), (17.9, 81), (180, -17), (-179.99, 52), (0, 0)]
)
def test_the_same_waterway_anywhere_on_earth(lon, lat):
    flat = testing.example()
    plane = pyproj.Transformer.from_crs(
        f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84", 4326, always_xy=True
    )
    legs = [
        attrs.evolve(x, start=plane.transform(*x.start), end=plane.transform(*x.end))
        for x in flat.legs
    ]
    obstacles = [
        attrs.evolve(x, geometry=shapely.transform(x.geometry, plane.transform, interleaved=False))
        for x in flat.obstacles.values()
    ]
    # UTM is off scale by up to 0.1%, which the tail of a lane magnifies tenfold.
    rose = {"models.drifting.rose": {20: 3, 135: 1}}
    assert totals(Scenario.build(legs, obstacles), **rose) == close(totals(flat, **rose), rel=0.012)


@pytest.mark.parametrize("model", BUILT_IN)
def test_built_in_models_conform(model):
    assert all(testing.check_model(model).totals.values())


def winding(seed):
    """The vertices of a route and of one that cuts it, and shoals and piles along the first."""
    rng = np.random.default_rng(seed)
    courses = np.cumsum(rng.uniform(-1, 1, 4))
    steps = rng.uniform(1500, 5000, (4, 1)) * np.column_stack([np.sin(courses), np.cos(courses)])
    points = np.cumsum([(0, 0), *steps], axis=0)
    across = steps[1, ::-1] * [1, -1] + rng.uniform(-0.4, 0.4) * steps[1]
    ferry = (points[1] + points[2]) / 2 + np.outer([-1, 1], across)
    line = shapely.LineString(points)
    places = shapely.get_coordinates(line.interpolate(rng.uniform(0, line.length, 9)))
    places = shapely.points(places + rng.normal(0, 500, (9, 2)))
    chart = [
        DepthArea(str(n), place.buffer(rng.uniform(150, 500), quad_segs=2), depth)
        for n, (place, depth) in enumerate(zip(places, [0, 0, 5, 7, 7, 30], strict=False))
    ]
    chart += [Structure(str(n), x.buffer(30, quad_segs=1)) for n, x in enumerate(places[6:])]
    return points, ferry, chart


@pytest.mark.parametrize("seed", range(3))
def test_vertices_added_on_a_straight_line_change_nothing(seed):
    points, ferry, chart = winding(seed)

    def drawn(parts):
        legs = route("a", finer(points, parts), mean=150) + route("b", finer(ferry, 1 + parts // 2))
        return totals(testing.scenario(*legs, *chart))

    coarse = drawn(1)
    assert sum(map(bool, coarse.values())) >= 9
    assert drawn(2 + seed) == close(coarse, rel=0.005)


@pytest.mark.parametrize("seed", range(2))
def test_a_curve_gives_the_same_with_24_vertices_and_with_80(seed):
    rng = np.random.default_rng(seed)
    radius, degrees, width = rng.uniform([2000, 40, 900], [7000, 120, 1600])
    channel = shapely.LineString(curve(60, radius, degrees, 9000)).buffer(width / 2)
    land = DepthArea("land", channel.buffer(2000) - channel, 0)

    def drawn(vertices):
        legs = route("c", curve(vertices, radius, degrees), mean=120, std=80)
        return omrat.run(testing.scenario(*legs, land), models=["collision", "powered"]).totals

    coarse, fine = drawn(24), drawn(80)
    for kind in ("powered_grounding_cat2", "bend"):
        assert 0 < coarse[kind] == close(fine[kind], rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_two_one_way_legs_give_what_one_two_way_leg_does(seed):
    points, ferry, chart = winding(seed)
    aside, mean, std = np.random.default_rng(seed).uniform([0, 0, 80], [400, 200, 300])
    both = testing.leg("both", *points[1:3], FLEET, FLEET, mean=aside + mean, std=std)
    one_way = [
        testing.leg(x.direction, *x.points([0, x.length], aside), FLEET, mean=mean, std=std)
        for x in both.lanes
    ]
    rest = (*route("b", ferry), *chart)
    expected = totals(testing.scenario(both, *rest))
    assert totals(testing.scenario(*one_way, *rest)) == close(expected, rel=0.005)
