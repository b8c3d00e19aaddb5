import math
import pickle

import attrs
import pytest
import shapely

import omrat_framework as omrat
from drawn import finer, reversed_leg, route
from omrat_framework import KNOT, DepthArea, Flow, InputError, Leg, Normal, Scenario, Ships, Study
from omrat_framework.testing import example, leg, scenario, ships
from support import CASES, close, totals, warning

NAN = math.nan


def test_nothing_in_a_scenario_can_be_changed():
    shared = pickle.loads(pickle.dumps(example(), protocol=5))
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        shared.legs[0].id = "other"
    with pytest.raises(ValueError, match="read-only"):
        shared.legs[0].forward.ships.count[0] = 1
    with pytest.raises(TypeError):
        shared.attributes["key"] = 1


def test_gaps_are_filled_and_counted():
    fleet = ships(
        [1, 3, 5, 7, 9],
        type=["A", "A", "A", "B", "C"],
        knots=[10, 14, NAN, 20, NAN],
        length=[100, 100, 100, NAN, 100],
        beam=NAN,
        draught=[NAN, 5, 5, 5, 5],
    )
    plan = Study(scenario(leg(forward=fleet))).base
    filled = plan.scenario.lanes[0].ships
    assert filled.speed / KNOT == close([10, 14, 13, 20, (10 + 42 + 140) / 11])
    assert (filled.length[3], filled.beam[0], filled.draught[0]) == close(
        (50, 0.8 * 100**0.68, 0.17 * 100**0.76)
    )
    for name, count in (("speed", 2), ("length", 1), ("beam", 5), ("draught", 1)):
        assert f"({count}):" in warning(plan, f"unknown {name}")


def test_sizes_go_by_type_where_the_type_or_the_group_is_known():
    types = ["Crude oil tanker", "Ro-Ro cargo ship", "Tanker", "Frachter", "Other ship", "Barque"]
    fleet = ships([1] * 6, type=types, length=200, beam=[NAN] * 5 + [30], draught=NAN)
    fleet = attrs.evolve(
        fleet,
        group=["tanker", "cargo", "tanker", "cargo", "other", "other"],
        attributes={"block_coefficient": [0.9, None, NAN, NAN, NAN, NAN]},
    )
    plan = Study(scenario(leg(forward=fleet)), method="detailed").base
    filled = plan.scenario.lanes[0].ships
    assert filled.beam == close([200 / 5.9, 200 / 6.3, 200 / 6.2, 200 / 6.3, 200 / 3.8, 30])
    assert filled.draught == close([13.3753, 9.5962, 13.2177, 12.0547, 6.9157, 0.17 * 200**0.76])
    assert filled.attributes["block_coefficient"][:5] == close([0.9, 0.58, 0.75, 0.71, 0.72])
    assert "Barque" in warning(plan, "draught had it estimated from their length")


def test_a_flow_with_no_speed_at_all_needs_a_setting():
    unknown = scenario(leg(forward=ships(knots=NAN)))
    with pytest.raises(InputError, match=r"leg 1 forward.*ships\.unknown_speed_knots"):
        Study(unknown)
    plan = Study(unknown, settings={"ships.unknown_speed_knots": 9}).base
    assert plan.scenario.lanes[0].ships.speed == close([9 * KNOT])


@pytest.mark.parametrize(
    ("name", "group"),
    [
        ("High speed craft (HSC)", "fast ferry"),
        ("Ro-Ro passenger", "passenger"),
        ("Crude oil tanker", "tanker"),
        ("Bulk carrier", "cargo"),
        ("Port Tender", "other"),
    ],
)
def test_groups_follow_from_names(name, group):
    assert Ships(type=[name], count=[1]).group[0] == group


@pytest.mark.parametrize(
    ("wkt", "area"),
    [
        ("POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))", 2),
        ("MULTIPOLYGON (((0 0, 2 0, 2 2, 0 2, 0 0)), ((1 1, 3 1, 3 3, 1 3, 1 1)))", 7),
        ("POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0), (0 1, 1 1, 1 2, 0 2, 0 1))", 8),
    ],
)
def test_repair_keeps_all_that_was_drawn(wkt, area):
    with pytest.warns(UserWarning, match="repaired"):
        repaired = scenario(leg(), DepthArea("d", shapely.from_wkt(wkt), 0))
    assert repaired.depths[0].geometry.area == close(area)


@pytest.mark.parametrize(("gap", "waypoints"), [(0.9, 3), (1.1, 4)])
def test_ends_within_a_metre_share_a_waypoint(gap, waypoints):
    assert len(scenario(leg(), leg("2", (gap, 10_000), (9000, 10_000))).waypoints) == waypoints


@pytest.mark.parametrize(
    ("start", "end", "crs"),
    [
        ((14, 55), (15, 55), "EPSG:32633"),
        ((179.8, -17), (-179.9, -17), "EPSG:32760"),
        ((179.9, 52), (-179.7, 52), "EPSG:32601"),
    ],
)
def test_work_is_done_in_the_zone_of_the_centre(start, end, crs):
    assert Scenario.build([Leg("1", start, end)]).frame.crs == crs


def test_another_metric_crs_gives_the_same_result():
    path = CASES / "strait_with_bend.omrat"
    results = omrat.run(path, settings={"scenario.crs": "EPSG:3006"})
    assert results.provenance["crs"] == "EPSG:3006"
    assert results.totals == close(totals(path), rel=0.005)


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:4326", "EPSG:2263", "nonsense"])
def test_a_crs_without_true_metres_is_refused(crs):
    with pytest.raises(InputError, match=r"scenario\.crs"):
        Study(CASES / "fork.omrat", settings={"scenario.crs": crs})


def test_swapped_axes_do_not_read_as_an_empty_sea():
    with pytest.raises(InputError, match=r"depths bank.*order of the axes"):
        Scenario.build(
            [Leg("1", (14, 55), (15, 55))], [DepthArea("bank", shapely.box(55, 14, 56, 15), 0)]
        )


def test_legs_on_top_of_each_other_are_warned_of():
    assert "1 and 2" in warning(
        Study(scenario(leg(), leg("2", (0, 2000), (0, 4000)))).base, "on top"
    )


def test_a_part_of_a_mixture_is_no_lateral_distribution():
    with pytest.raises(TypeError, match=r"Mixture\(\[Normal"):
        Flow(ships(), Normal(0, 100))


def test_a_route_follows_its_line_however_its_legs_are_listed_and_drawn():
    legs = route("A", finer([(0, 0), (0, 12_000)], 12))
    legs[4] = reversed_leg(legs[4])
    (found,) = scenario(*legs[::-1]).routes
    lanes = found.lanes("forward")
    assert found.legs == tuple(legs) and not found.closed_loop
    assert [x.end for x in lanes] == [(0, 1000 * n) for n in range(1, 13)]
    assert [found.before(lanes[0]), found.after(lanes[3]), found.after(lanes[4].opposite)] == [
        None,
        lanes[4],
        lanes[3].opposite,
    ]


def test_a_loop_that_touches_itself_is_followed_by_its_numbering():
    eight = [(0, 0), (3000, 3000), (3000, -3000), (0, 0), (-3000, 3000), (-3000, -3000), (0, 0)]
    legs = route("A", eight)
    (found,) = scenario(*legs).routes
    assert found.legs == tuple(legs) and found.after(legs[-1].lanes[0]) == legs[0].lanes[0]


@pytest.mark.parametrize("gap", [3, 730, 9000])
def test_parts_of_a_route_that_were_pulled_apart_are_announced(gap):
    first, second = route("A", [(0, 0), (0, 5000), (0, 9000)])
    plan = Study(scenario(first, attrs.evolve(second, start=(gap, 5000)))).base
    assert [x.id for x in plan.scenario.routes] == ["A", "A #2"]
    (line,) = plan.warnings
    assert "route A between legs A.1 and A.2" in line and "snap_legs" not in line


def test_a_turning_share_across_a_gap_is_announced_with_the_gap():
    first = attrs.evolve(leg(), forward=attrs.evolve(leg().forward, turns={"2": 1}))
    plan = Study(scenario(first, leg("2", (730, 10_000), (9000, 10_000)))).base
    assert "leg 1 forward to leg 2 (730 m away)" in warning(plan, "do not meet")


def test_a_turning_share_at_the_wrong_end_is_not_blamed_on_a_gap():
    one = leg("a", (0, 0), (0, 5000))
    one = attrs.evolve(one, reverse=attrs.evolve(one.forward, turns={"b": 1}))
    plan = Study(scenario(one, leg("b", (0, 5000), (3000, 9000)))).base
    assert "reversed" in warning(plan, "Turning shares")
