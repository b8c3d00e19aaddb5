"""The steps that snap, join, cut, move and add routes."""

import math

import attrs
import numpy as np
import pytest
import shapely

from drawn import FLEET, curve, finer, reversed_leg, route
from omrat_framework import KNOT, AreaTraffic, InputError, Mixture, Normal, Uniform
from omrat_framework.testing import example, leg, run_model, scenario, ships, shoal, structure
from support import after, close, save, totals, warning, wkt_box


def collisions(changed):
    return run_model("collision", changed).totals


def line(changed, name):
    return next(x.line for x in changed.routes if x.id == name)


def same_line(changed, name, points):
    return shapely.hausdorff_distance(line(changed, name), shapely.LineString(points)) < 0.01


def wkt(base, *points):
    return base.frame.to_lonlat(shapely.LineString(points)).wkt


def speeds(changed, direction="forward"):
    lanes = [x for x in changed.lanes if x.direction == direction]
    return [(round(x.length), list(np.round(x.ships.speed / KNOT, 6))) for x in lanes]


@pytest.mark.parametrize(
    "points",
    [
        [(10 * (n % 2), 200 * n) for n in range(6)],
        [(0, 0), (0, 3000), (300, 3000), (300, 0)],
        curve(40, 400, 330, 50),
    ],
)
def test_snapping_never_folds_a_route_and_is_not_advised(points):
    base = scenario(*route("a", points))
    plan = after(base, {"use": "snap_legs"})
    assert plan.scenario.legs == base.legs and not plan.warnings


@pytest.mark.parametrize("parts", [1, 2, 70])
@pytest.mark.parametrize("end", [-200, 300])
def test_snapping_to_a_route_does_not_depend_on_its_vertices(parts, end):
    def snapped(parts):
        main = route("main", finer([(0, 0), (0, 9000)], parts))
        side = route("side", finer([(-5000, 1000), (end, 4300)], parts))
        return after(scenario(*main, *side), {"use": "snap_legs"})

    plan = snapped(parts)
    assert same_line(plan.scenario, "side", [(-5000, 1000), (0, 4300)])
    assert collisions(plan.scenario) == close(collisions(snapped(1).scenario), rel=1e-6)
    assert collisions(plan.scenario)["merging"] > 0
    assert not [x for x in plan.warnings if "nearly" in x]


def test_a_route_that_is_snapped_can_itself_be_snapped_to():
    side = route("side", finer([(-6000, 4000), (-300, 5000)], 10))
    spur = leg("spur", (-3150, 0), (-3150, 4400))
    plan = after(scenario(leg("main"), *side, spur), {"use": "snap_legs"})
    assert sorted(len(x.legs) for x in plan.scenario.waypoints)[-3:] == [2, 3, 3]
    assert not [x for x in plan.warnings if "nearly" in x]


def test_an_end_near_a_corner_is_snapped_to_the_corner():
    main = route("main", [(0, 0), (0, 5000), (4000, 9000)])
    base = scenario(*main, leg("side", (-5000, 9000), (-100, 4800)))
    assert after(base, {"use": "snap_legs"}).scenario.leg("side").end == (0, 5000)


def test_joined_legs_give_what_one_polyline_does_whichever_way_they_were_drawn():
    drawn = route("r", curve(8), reverse=ships(500), mean=100)
    apart = [attrs.evolve(x, id=f"l{n}", part_of="") for n, x in enumerate(drawn)]
    apart = [reversed_leg(x) if n % 3 == 1 else x for n, x in enumerate(apart)]
    bank = shoal("bank", -1500, 1000, -500, 6000)
    plan = after(scenario(*apart[4:], *apart[:4], bank), {"use": "join_legs"})
    assert [x.id for x in plan.scenario.routes] == ["l0 to l8"]
    assert totals(plan.scenario) == close(totals(scenario(*drawn, bank)), rel=1e-3)


def test_the_direction_of_a_joined_route_is_the_same_for_every_selector():
    legs = (
        leg("a", (0, 0), (0, 4000), FLEET, FLEET),
        leg("b", (2000, 8000), (0, 4000), FLEET, FLEET),
    )
    ahead = shoal("quay", 1000, 8100, 4000, 9000), shoal("bank", -900, 5000, 200, 5100)
    join = {"use": "join_legs", "id": "main"}

    def doubled(name):
        step = {"use": "scale_traffic", "factor": 2, "legs": name, "direction": "forward"}
        lanes = after(scenario(*legs), join, step).scenario.lanes
        return [str(x) for x in lanes if x.ships.count[0] == 6000]

    assert doubled("main") == ["leg a forward", "leg b reverse"]
    assert doubled("b") == ["leg b forward"]
    berth = {"models.powered.flows": [{"leg": "main", "direction": "forward", "reach_m": 0}]}
    drawn = scenario(*route("main", [(0, 0), (0, 4000), (2000, 8000)]), *ahead)
    joined = after(scenario(*legs, *ahead), join).scenario
    assert totals(joined, **berth) == close(totals(drawn, **berth), rel=1e-6)


def test_only_listed_legs_are_joined_through_a_junction_and_keep_their_names():
    assert warning(after(example(), {"use": "join_legs"}), "were not joined")
    plan = after(
        example(),
        {"use": "join_legs", "legs": ["south", "west"], "id": "main"},
        {"use": "scale_traffic", "factor": 2, "legs": "main"},
        {"use": "scale_traffic", "factor": 3, "legs": "west"},
    )
    assert [x.forward.ships.count[0] for x in plan.scenario.legs] == [6000, 18_000, 3000]
    with pytest.raises(InputError, match="already called 'east'"):
        after(example(), {"use": "join_legs", "legs": ["south", "west"], "id": "east"})


def limit(base, south, north, knots=10, **more):
    return {"limit_knots": knots, "area": wkt_box(base, -900, south, 900, north), **more}


def test_a_speed_limit_acts_where_the_ship_is_and_cuts_no_more_than_it_must():
    base = scenario(leg(forward=ships(100, knots=20)))
    also = [
        limit(base, 2000, 4000),
        limit(base, 5000, 6000, 25),
        limit(base, 8000, 9000, 5, compliance=0.5),
    ]
    plan = after(base, {"use": "speed_limit", **limit(base, -50, 3000), "also": also})
    assert speeds(plan.scenario) == [(4000, [10]), (4000, [20]), (1000, [5, 20]), (1000, [20])]
    assert [x.id for x in plan.scenario.routes] == ["1"] and not plan.warnings


def test_a_zone_at_the_missed_turn_helps_and_one_at_the_other_end_does_not():
    base = scenario(leg(forward=ships(knots=16)), shoal("land", -3000, 11_000, 3000, 12_000))
    far, near = (
        totals(after(base, {"use": "speed_limit", **limit(base, *zone, 8)}).scenario)
        for zone in ((-100, 3000), (7000, 10_100))
    )
    kind, per_knot = "powered_grounding_cat2", 1000 / (180 * KNOT)
    assert far[kind] == close(0.16 * math.exp(-per_knot / 16), rel=1e-3)
    assert near[kind] == close(0.16 * math.exp(-per_knot / 8), rel=1e-3)


@pytest.mark.parametrize("routes", [True, False])
def test_the_cuts_of_a_zone_add_no_risk(routes):
    both = leg(forward=ships(knots=[10, 16]), reverse=ships(knots=16), mean=100)
    base = scenario(both, shoal("bank", 300, 2500, 900, 7200), structure("pile", -9, 7300, 9, 7320))
    slowed = after(base, {"use": "speed_limit", **limit(base, 3000, 7000, 15.999)}).scenario
    settings = {"models.powered.routes": routes, "models.collision.routes": routes}
    assert len(slowed.legs) == 3
    assert totals(slowed, **settings) == close(totals(base, **settings), rel=0.005)


def test_the_settings_of_a_flow_outlast_a_cut():
    base = scenario(leg(forward=ships(knots=16)), shoal("land", -3000, 10_100, 3000, 12_000))
    slowed = after(base, {"use": "speed_limit", **limit(base, 3000, 7000)}).scenario
    berth = {"models.powered.flows": [{"leg": "1", "reach_m": 0}]}
    kind = "powered_grounding_cat2"
    assert totals(slowed)[kind] > 0 == totals(slowed, **berth)[kind]


def test_a_zone_over_one_lane_leaves_the_other_and_one_along_a_lane_is_announced():
    base = scenario(leg(forward=ships(knots=16), reverse=ships(knots=16), mean=600))
    step = {"use": "speed_limit", "limit_knots": 8}
    plan = after(base, step | {"area": wkt_box(base, 100, -99, 2000, 10_099)})
    assert [x.ships.speed[0] / KNOT for x in plan.scenario.lanes] == close([8, 16])
    assert not plan.warnings
    assert warning(after(base, step | {"area": wkt_box(base, 500, 0, 2000, 9000)}), "along a lane")


def test_the_names_of_a_leg_that_is_cut_again_go_on_matching():
    first, second = route("A", [(0, 0), (0, 9000), (9000, 9000)])
    feeder = leg("in", (0, -5000), (0, 0), FLEET)
    feeder = attrs.evolve(feeder, forward=attrs.evolve(feeder.forward, turns={"A.1": 1}))
    base = scenario(feeder, first, second)
    plan = after(
        base,
        {"use": "speed_limit", **limit(base, 6000, 7000)},
        {"use": "speed_limit", **limit(base, 2000, 3000)},
        {"use": "scale_traffic", "factor": 2, "legs": "A.1"},
        {"use": "scale_traffic", "factor": 3, "legs": "A.1.1"},
        {"use": "scale_traffic", "factor": 5, "legs": "A"},
    )
    assert {x.id: x.forward.ships.count[0] / 3000 for x in plan.scenario.legs} == {
        "in": 1,
        **dict.fromkeys(["A.1.1.1", "A.1.1.2", "A.1.1.3"], 30),
        "A.1.2": 10,
        "A.1.3": 10,
        "A.2": 5,
    }
    assert plan.scenario.leg("in").forward.turns == {"A.1.1.1": 1} and not plan.warnings


def test_a_leg_that_a_zone_has_cut_can_be_closed():
    base = scenario(leg("a", forward=ships(100, knots=20)), leg("b", (3000, 0), (3000, 9000)))
    closing = {"use": "close_leg", "leg": "a", "move": [{"to_leg": "b"}]}
    plan = after(base, {"use": "speed_limit", **limit(base, -99, 4000, compliance=0.3)}, closing)
    assert speeds(plan.scenario) == [(9000, [12, 20])]


def test_steps_change_area_traffic_too():
    boats = AreaTraffic(
        "grounds", shapely.box(-800, 0, 800, 4000), ships(8, knots=9, type="Fishing")
    )
    base = scenario(leg("far", (9000, 0), (9000, 9000)), boats)
    plan = after(
        base,
        {"use": "speed_limit", **limit(base, -99, 1000, 5), "area_traffic": "grounds"},
        {"use": "scale_traffic", "factor": 2, "area_traffic": "grounds"},
    )
    found = [
        (x.geometry.area, x.ships.count[0], x.ships.speed[0] / KNOT)
        for x in plan.scenario.area_traffic
    ]
    assert found == [close((1.6e6, 4, 5), rel=1e-3), close((4.8e6, 12, 9), rel=1e-3)]
    assert speeds(plan.scenario) == [(9000, [12])] and not plan.warnings


def test_a_moved_leg_takes_the_ends_of_its_neighbours_along():
    def chain(east):
        points = [(-4000, -4000), (east, 0), (east, 9000), (4000, 13_000)]
        legs = [attrs.evolve(x, part_of="") for x in route("l", points)]
        return scenario(*legs, structure("pile", -400, 5000, -380, 5020))

    plan = after(chain(0), {"use": "move_leg", "leg": "l.2", "starboard_m": 500})
    assert totals(plan.scenario) == close(totals(chain(500))) and not plan.warnings


@pytest.mark.parametrize("parts", [1, 40])
@pytest.mark.parametrize("shift", [500, -500])
def test_a_shifted_route_is_parallel_and_keeps_its_ids(parts, shift):
    base = scenario(*route("r", finer([(0, 0), (0, 5000), (5000, 5000)], parts)))
    moved = after(base, {"use": "move_leg", "leg": "r", "starboard_m": shift}).scenario
    assert same_line(moved, "r", [(shift, 0), (shift, 5000 - shift), (5000, 5000 - shift)])
    assert line(moved, "r").length == close(10_000 - 2 * shift)
    assert all(moved.legs_named(x.id) for x in base.legs)


@pytest.mark.parametrize("parts", [1, 30])
def test_the_joint_of_a_moved_route_slides_along_the_route_that_it_ends_on(parts):
    main = route("main", finer([(0, 0), (0, 5000), (0, 10_000)], parts))
    base = scenario(*main, leg("side", (-5000, 0), (0, 5000), FLEET, FLEET))
    moved = after(base, {"use": "move_leg", "leg": "side", "starboard_m": 500}).scenario
    assert same_line(moved, "main", [(0, 0), (0, 10_000)])
    assert moved.leg("side").end == pytest.approx((0, 5000 - 500 * 2**0.5))
    assert collisions(moved)["merging"] == close(collisions(base)["merging"], rel=1e-6)


def test_a_route_that_only_crosses_a_moved_one_stays():
    main = route("main", finer([(0, 0), (0, 8000)], 2))
    ferry = route("ferry", finer([(-4000, 2000), (4000, 6000)], 2))
    base = scenario(*main, *ferry)
    moved = after(base, {"use": "move_leg", "leg": "main", "starboard_m": 700}).scenario
    assert moved.legs[2:] == base.legs[2:]
    assert collisions(moved) == close(collisions(base))


@pytest.mark.parametrize("step", [1, -1])
def test_a_new_line_keeps_the_traffic_the_joints_and_the_turning_shares(step):
    south, west, east = example().legs
    west = attrs.evolve(west, reverse=attrs.evolve(west.reverse, turns={"south": 1}))
    south = attrs.evolve(south, forward=attrs.evolve(south.forward, turns={"east": 1}))
    base = scenario(south, west, east)
    points = [(0, -8000), (2000, -6000), (2000, -2000), (300, 0)]
    plan = after(base, {"use": "move_leg", "leg": "south", "wkt": wkt(base, *points[::step])})
    moved = plan.scenario
    assert same_line(moved, "south", points) and not plan.warnings
    assert moved.leg("east").start == moved.leg("west").start == moved.leg("south.3").end
    assert moved.leg("west").reverse.turns == {"south.3": 1}
    assert [dict(x.forward.turns) for x in moved.legs_named("south")] == [{}, {}, {"east": 1}]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "either starboard_m or wkt"),
        ({"wkt": "POINT (15 55)"}, "not one line"),
        ({"wkt": "LINESTRING (15 55"}, "LINESTRING"),
        ({"wkt": "LINESTRING (15 55, 15 55)"}, "no length"),
        ({"wkt": "LINESTRING (55 15, 55.1 15)"}, "order of the axes"),
        ({"starboard_m": 900}, "too tightly"),
    ],
)
def test_a_move_that_cannot_be_made_is_refused(change, words):
    base = scenario(*route("u", [(0, 0), (0, 3000), (600, 3000), (600, 0)]))
    with pytest.raises(InputError, match=words):
        after(base, {"use": "move_leg", "leg": "u", **change})


def test_an_added_route_equals_a_drawn_one(tmp_path):
    base, points = scenario(leg()), [(-4000, 3000), (1000, 4000), (5000, 9000)]
    expected = collisions(scenario(leg(), *route("new", points, ships(700), ships(700), mean=90)))
    step = {"use": "add_route", "id": "new", "wkt": wkt(base, *points), "mean_m": 90, "std_m": 200}
    listed = {"ship_type": "Cargo", "count": 700, "speed_knots": 12, "length_m": 150, "beam_m": 25}
    table = "Leg;Type;Ships per year;Speed;LOA;Beam\nnew;Cargo;700;12,0;150;25\nold;Cargo;9;9;90;9"
    for source in ({"ships": [listed]}, {"traffic": save(tmp_path / "ships.csv", table)}):
        assert collisions(after(base, step | source).scenario) == close(expected, rel=1e-6)
    with pytest.raises(InputError, match="no lateral distribution"):
        after(base, step | {"ships": [listed], "std_m": None})


@pytest.mark.parametrize(("copy", "left"), [(False, 750), (True, 1000)])
def test_an_added_route_takes_a_share_of_another(copy, left):
    base = scenario(leg(forward=ships([1000, 60], type=["Cargo", "Tanker"])))
    step = {"use": "add_route", "id": "new", "wkt": wkt(base, (4000, 9000), (4000, 0))}
    taking = {"from_leg": "1", "share": 0.25, "ship_types": "cargo", "copy": copy}
    old, new = after(base, step | taking).scenario.lanes
    assert (list(old.ships.count), list(new.ships.count)) == ([left, 60], [250])
    assert (new.direction, new.lateral) == ("reverse", old.lateral)


def test_a_lane_is_squeezed_beside_a_farm_and_keeps_its_shape():
    wide = Mixture([Normal(0, 300), Normal(800, 300)])  # a mean of 400 and a deviation of 500
    base = scenario(leg(reverse=ships(), lateral=wide))
    step = {"use": "set_lateral", "legs": "1", "direction": "forward"}
    area = wkt_box(base, -3000, 4000, 3000, 7000)
    squeezed = after(base, step | {"std_m": 250, "area": area}).scenario
    narrow = Mixture([Normal(200, 150), Normal(600, 150)])
    assert [x.forward.lateral for x in squeezed.legs] == [wide, narrow, wide]
    assert [x.reverse.lateral for x in squeezed.legs] == [wide] * 3
    for change, parts in (
        ({"mean_m": 0}, [Normal(-400, 300), Normal(400, 300)]),
        ({"mean_m": 50, "std_m": 90}, [Normal(50, 90)]),
        ({"low_m": 0, "high_m": 500}, [Uniform(0, 500)]),
    ):
        assert after(base, step | change).scenario.lanes[0].lateral == Mixture(parts)


@pytest.mark.parametrize(
    "zone", [{"use": "speed_limit", "limit_knots": 8}, {"use": "set_lateral", "std_m": 50}]
)
def test_a_move_that_takes_a_zone_along_is_refused(zone):
    base = scenario(leg())
    zone = zone | {"area": wkt_box(base, -2000, 3000, 2000, 6000)}
    near, far = ({"use": "move_leg", "leg": "1", "starboard_m": x} for x in (500, 3000))
    expected = collisions(after(base, near, zone).scenario)
    assert collisions(after(base, zone, near).scenario) == close(expected, rel=1e-4)
    for steps in ((zone, far), (far, zone, far | {"starboard_m": -3000})):
        with pytest.raises(InputError, match=f"List {zone['use']} after move_leg"):
            after(base, *steps)


def test_ships_that_come_after_a_speed_limit_are_announced():
    base = scenario(leg(), leg("far", (5000, 0), (5000, 9000)))
    slow = {"use": "speed_limit", **limit(base, 3000, 6000, 8)}
    line = wkt(base, (600, 0), (600, 9000))
    adding = {"use": "add_route", "id": "new", "wkt": line, "from_leg": "far", "share": 0.5}
    for step in (adding, {"use": "close_leg", "leg": "far", "move": [{"to_leg": "1"}]}):
        assert step["use"] in warning(after(base, slow, step), "not slowed")
        assert not [x for x in after(base, step, slow).warnings if "not slowed" in x]


def test_a_joint_stays_where_the_new_line_passes_through_it():
    main = route("main", [(0, 0), (0, 4000), (0, 8000), (0, 12_000)])
    base = scenario(*main, leg("side", (-5000, 4000), (0, 4000)))
    line = wkt(base, (0, 0), (900, 1500), (0, 4000), (0, 12_000))
    moved = after(base, {"use": "move_leg", "leg": "main", "wkt": line}).scenario
    assert moved.leg("side").end == pytest.approx((0, 4000), abs=0.01)


def test_the_corner_of_a_route_that_follows_a_move_stays():
    side = route("side", [(-9000, 0), (-5000, 4000), (0, 4000)])
    base = scenario(*route("main", [(0, 0), (0, 4000), (0, 8000)]), *side)
    moved = after(base, {"use": "move_leg", "leg": "main", "starboard_m": 1852}).scenario
    assert same_line(moved, "side", [(-9000, 0), (-5000, 4000), (1852, 4000)])


def test_what_a_move_loses_is_announced():
    base = scenario(leg(), leg("ferry", (-2000, 5000), (2000, 5000)))
    step = {"use": "move_leg", "leg": "1"}
    assert "1 and ferry" in warning(after(base, step | {"starboard_m": 3000}), "no longer")
    detour = wkt(base, (0, 3000), (1000, 4000), (0, 7000))
    assert "in place of 10,000 m" in warning(after(base, step | {"wkt": detour}), "only part")


@pytest.mark.parametrize("parts", [1, 5, 7])
@pytest.mark.parametrize("way", [1, -1])
def test_a_detour_takes_ships_only_from_the_stretch_that_it_bypasses(parts, way):
    base = scenario(*route("main", finer([(0, 0), (0, 20_000)], parts), ships(1000), ships(1000)))
    line = wkt(base, *[(0, 4000), (3000, 9000), (0, 15_000)][::way])
    step = {"use": "add_route", "id": "round", "wkt": line, "from_leg": "main", "share": 0.4}
    plan = after(base, step)
    sailed = sum(x.length * x.forward.ships.count[0] for x in plan.scenario.legs_named("main"))
    assert sailed == close(1000 * 9000 + 600 * 11_000, rel=1e-6)
    assert [len(x.legs) for x in plan.scenario.waypoints].count(3) == 2 and not plan.warnings
