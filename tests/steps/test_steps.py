import json
from pathlib import Path

import attrs
import pytest
import shapely

from omrat_framework import KNOT, InputError
from omrat_framework.testing import example, leg, scenario, ships
from support import after, close, save, totals, warning, wkt_box


def counts(plan):
    return {str(lane): list(lane.ships.count) for lane in plan.scenario.lanes}


def test_scaling_by_type_and_leg():
    found = counts(
        after(
            example(),
            {"use": "scale_traffic", "factor": 2, "ship_types": "tanker", "legs": ["west"]},
        )
    )
    assert (found["leg west reverse"], found["leg east reverse"]) == (
        [3000, 800, 800],
        [3000, 800, 400],
    )


def test_closing_a_leg_equals_drawing_the_waterway_without_it():
    base = example()
    south, west, _ = base.legs
    moved = after(
        base,
        {"use": "close_leg", "leg": "east", "move": [{"to_leg": "west", "to_direction": "same"}]},
    )
    doubled = after(
        attrs.evolve(base, legs=[south, west]),
        {"use": "scale_traffic", "factor": 2, "legs": "west"},
    )
    assert totals(moved.scenario) == close(totals(doubled.scenario))
    assert not moved.warnings


def test_moved_ships_keep_their_way_on_a_leg_drawn_backwards():
    base = scenario(leg("a"), leg("b", (3000, 10_000), (3000, 0), ships(5)))
    plan = after(base, {"use": "close_leg", "leg": "a", "move": [{"to_leg": "b", "share": 0.6}]})
    assert counts(plan) == {"leg b forward": [5], "leg b reverse": [600]}
    assert "400 a year" in warning(plan, "not moved to another leg")


def test_a_speed_limit_splits_the_classes_that_it_slows():
    base = scenario(leg(forward=ships([100, 200], knots=[8, 16])))
    slowed = (
        after(base, {"use": "speed_limit", "limit_knots": 10, "compliance": 0.75})
        .scenario.lanes[0]
        .ships
    )
    assert (list(slowed.count), list(slowed.speed / KNOT)) == (
        close([100, 150, 50]),
        close([8, 10, 16]),
    )


def test_structures_come_from_wkt_or_a_file_and_go_by_id_or_area(tmp_path):
    base = scenario(leg())
    path = save(tmp_path / "farm.csv", "id,lon,lat,diameter_m\nT1,15.01,55.01,\nT2,15.02,55.01,12")
    farm = {"use": "add_structures", "path": path, "crs": "EPSG:4326", "diameter_m": 8}
    bridge = {
        "use": "add_structures",
        "id": "bridge",
        "wkt": "LINESTRING (15 55, 15 55.01)",
        "width_m": 20,
        "clearance_m": 40,
    }
    one, two, deck = after(base, farm, bridge).scenario.structures
    assert (one.geometry.length, two.geometry.length) == close(
        (8 * 3.14159, 12 * 3.14159), rel=1e-5
    )
    assert (deck.geometry.area, deck.clearance) == close((20 * 1113.2, 40), rel=1e-3)
    for removal, left in (
        ({"ids": ["T*"]}, ["bridge"]),
        ({"area": wkt_box(base, -50, 0, 700, 2000)}, ["T2"]),
    ):
        assert [
            x.id
            for x in after(
                base, farm, bridge, {"use": "remove_structures", **removal}
            ).scenario.structures
        ] == left
    with pytest.raises(InputError, match="Did you mean 'bridge'"):
        after(base, bridge, {"use": "remove_structures", "ids": "brige"})


def test_an_extra_layer_keeps_its_attributes(tmp_path):
    feature = {
        "type": "Feature",
        "properties": {"id": "link", "kV": 400},
        "geometry": {"type": "LineString", "coordinates": [[15, 55], [15.1, 55]]},
    }
    path = save(tmp_path / "cables.geojson", {"type": "FeatureCollection", "features": [feature]})
    (cable,) = after(
        scenario(leg()), {"use": "add_layer", "name": "cables", "path": path}
    ).scenario.layer("cables")
    assert (cable.id, dict(cable.attributes)) == ("link", {"kV": 400})
    assert cable.geometry.distance(shapely.Point(0, 0)) < 1e-6


def test_snapping_joins_ends_at_their_middle_and_spares_short_legs():
    base = scenario(
        leg("a"),
        leg("b", (200, 10_000), (9000, 10_000)),
        leg("short", (9000, 10_000), (9000, 10_300)),
    )
    plan = after(base, {"use": "snap_legs"})
    a, b, short = plan.scenario.legs
    assert (a.end, b.start, short.length) == ((100, 10_000), (100, 10_000), 300)
    assert totals(plan.scenario)["bend"] > 0 and not plan.warnings


def test_snapping_to_a_middle_cuts_that_leg_and_its_id_still_selects_it():
    base = scenario(leg("main"), leg("side", (-5000, 4000), (150, 4000)))
    plan = after(base, {"use": "snap_legs"}, {"use": "scale_traffic", "factor": 2, "legs": "main"})
    assert [(x.id, x.end) for x in plan.scenario.legs] == [
        ("main.1", (0, 4000)),
        ("main.2", (0, 10_000)),
        ("side", (0, 4000)),
    ]
    assert list(counts(plan).values()) == [[2000], [2000], [1000]]
    assert totals(plan.scenario)["merging"] > 0


def test_a_polyline_is_closed_and_takes_ships_as_a_whole():
    def part(name, start, end, count):
        return attrs.evolve(leg(name, start, end, ships(count)), part_of=name[0])

    a = [part("a.1", (0, 0), (0, 5000), 100), part("a.2", (0, 5000), (0, 10_000), 100)]
    b = [part("b.1", (3000, 10_000), (9000, 9000), 5), part("b.2", (9000, 9000), (3000, 0), 5)]
    step = {"use": "close_leg", "leg": "a", "move": [{"to_leg": "b"}]}
    assert counts(after(scenario(*a, *b), step)) == {
        "leg b.1 forward": [5],
        "leg b.1 reverse": [100],
        "leg b.2 forward": [5],
        "leg b.2 reverse": [100],
    }
    with pytest.raises(InputError, match="differ in traffic"):
        after(scenario(a[0], part("a.2", (0, 5000), (0, 10_000), 70), *b), step)
    slowed = {"use": "speed_limit", "limit_knots": 5, "legs": "a.2"}
    with pytest.raises(InputError, match="differ in traffic"):
        after(scenario(*a, *b), slowed, step)
    assert counts(after(scenario(*a, *b[::-1]), step))["leg b.1 reverse"] == [100]
    assert "leg a forward (100% of its ships, 100 a year" in warning(
        after(scenario(*a, *b), step | {"move": []}), "not moved"
    )


DETOUR = (
    leg("a"),
    leg("d1", (0, 0), (3000, 5000)),
    leg("d2", (3000, 5000), (0, 10_000)),
    leg("apart", (3000, 5700), (0, 10_700)),
    leg("west", (-4000, 2000), (-4000, 6000)),
)


@pytest.mark.parametrize(
    ("shares", "lost"),
    [
        ({"d1": 0.6, "d2": 0.6}, 400),
        ({"d1": 1, "d2": 0.7}, 300),
        ({"d2": 1, "d1": 0.7}, 300),
        ({"d1": 0.6, "apart": 0.6}, 400),
        ({"d1": 0.6, "d2": 0.6, "west": 0.3}, 100),
        ({"d1": 0.6, "d2": 0.6, "west": 0.4}, 0),
        ({"d1": 1, "d2": 1}, 0),
    ],
)
def test_ships_that_do_not_get_through_a_detour_are_announced(shares, lost):
    moves = [{"to_leg": name, "share": share} for name, share in shares.items()]
    plan = after(scenario(*DETOUR), {"use": "close_leg", "leg": "a", "move": moves})
    lines = [x for x in plan.warnings if x.startswith(("Some ships", "More ships"))]
    assert [f"({lost // 10}% of its ships, {lost} a year)" in x for x in lines] == [True] * (
        lost > 0
    )


def test_ships_that_two_detours_both_take_are_announced():
    moves = [{"to_leg": name} for name in ("d1", "d2", "west")]
    plan = after(scenario(*DETOUR), {"use": "close_leg", "leg": "a", "move": moves})
    assert "200%" in warning(plan, "More ships")


def test_the_guide_to_steps_runs(follow):
    base = follow("guides/steps.md")["totals"]
    variants = {
        path.parent.name: json.loads(path.read_text())["totals"]
        for path in Path("results").glob("*/summary.json")
    }
    # The turns of the joined legs lie miles apart, so they stay the bends that they were.
    assert variants.pop("joined") == close(base)
    assert len(variants) == 6 and base not in variants.values()
    follow("models/routes.md")


@pytest.mark.parametrize(
    ("taken", "missing"), [(["d1"], "d2"), (["d2"], "d1"), (["d1", "d2"], None), (["west"], None)]
)
def test_half_a_detour_is_announced(taken, missing):
    step = {"use": "close_leg", "leg": "a", "move": [{"to_leg": name} for name in taken]}
    lines = [x for x in after(scenario(*DETOUR), step).warnings if "complete a detour" in x]
    assert [f"(1): leg {missing}," in x for x in lines] == [True] * bool(missing)


def test_an_exact_id_is_no_wildcard_and_a_repeated_id_is_announced():
    def pier(name):
        return {"use": "add_structures", "id": name, "wkt": "POINT (15 55)", "diameter_m": 9}

    removal = {"use": "remove_structures", "ids": ["Pier [1]"]}
    plan = after(scenario(leg()), pier("Pier [1]"), pier("Pier 1"), removal)
    assert [x.id for x in plan.scenario.structures] == ["Pier 1"]
    assert "007 #2" in warning(after(scenario(leg()), pier("007"), pier("007")), "Repeated ids")
