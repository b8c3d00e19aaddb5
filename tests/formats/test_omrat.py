import json
import math

import pytest

import omrat_framework as omrat
from omrat_framework import KNOT, Study
from support import CASES, close, project, real, save, totals, warning

FREQUENCY = "Frequency (ships/year)"


@pytest.fixture
def edited(tmp_path):
    """Saves a case with values set at slash-separated places."""

    def edit(changes, name="strait_with_bend"):
        data = project(name)
        for place, value in changes.items():
            *path, last = place.replace("FREQ", "\0").split("/")
            node = data
            for key in path:
                node = node[int(key) if isinstance(node, list) else key.replace("\0", FREQUENCY)]
            node[int(last) if isinstance(node, list) else last.replace("\0", FREQUENCY)] = value
        return save(tmp_path / "edited.omrat", data)

    return edit


def func(text):
    return {"drift/repair/use_lognormal": False, "drift/repair/func": text}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"traffic_data/1/Out/FREQ/1/0": -5},
            "traffic_data.1.Out.'Frequency (ships/year)'[1][0]: -5",
        ),
        ({"traffic_data/1/Out/FREQ/1/0": math.inf}, "[1][0]: expected a finite number"),
        ({"traffic_data/1/Out/FREQ/1/0": "1,500"}, "decimals or thousands"),
        ({"traffic_data/1/Out/FREQ/1": [1]}, "not equally long"),
        ({"traffic_data/1/Out/Speed (knots)": [[1]]}, "its shape"),
        ({"traffic_data/1/Out/Speed (knots)/1/0": 1200}, "speed 1200 knots"),
        (
            {"segment_data/1/Start_Point": "11 157"},
            "segment_data.1.Start_Point: 157 is not a latitude",
        ),
        ({"segment_data/1/Start_Point": "11.0 57.0"}, "leg 1: its two ends"),
        ({"segment_data/1/std1_1": 0}, "no lateral distribution"),
        ({"segment_data/1/std1_1": -3}, "std1_1: -3"),
        ({"segment_data": {}}, "no legs"),
        ({"depths/1/2": "POLYGON ((11 57, 11.1"}, "depths[1] (id d2): broken WKT"),
        (
            {"depths/1/2": "POLYGON ((11 57, 11 157, 12 57, 11 57))"},
            "depths d2: 157 is not a latitude",
        ),
        ({"depths/1/2": "POLYGON ((11 57, 11 nan, 12 57, 11 57))"}, "depths d2"),
        ({"depths/1/2": "GEOMETRYCOLLECTION (" * 100_000}, "nests deeper"),
        ({"depths/1/1": "deep"}, "depths[1][1]: expected a number"),
        ({"objects/0/2": "POINT (11 57)"}, "structures s1: a Point has no area"),
        ({"depths": None}, "depths: this part is missing"),
        ({"pc/headon": 7}, "pc.headon: 7 is out of range"),
        ({"drift/anchor_p": 7}, "drift.anchor_p: 7 is out of range"),
        ({"drift/rose": {"0": 0, "90": 0}}, "drift.rose: the rose is all zeros"),
        ({"drift/speed": 0}, "drift.speed"),
        (func("__import__('os').system('touch ran')"), "drift.repair.func"),
        (func("open('ran', 'w').norm(loc=1, scale=1).cdf(x)"), "drift.repair.func"),
        (func("stats.norm(loc=open('ran', 'w'), scale=1).cdf(x)"), "drift.repair.func"),
        (func("1 - stats.norm(loc=1, scale=1).cdf(x)"), "drift.repair.func"),
        (func("9 ** 9 ** 9 ** 9"), "not a chance"),
        (func("exp(-x)"), "not a chance"),
        (func("-" * 5000 + "x"), "limit of 300"),
        ({"drift/repair/func": "[].__class__"}, "drift.repair.func"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_input_gets_one_message(refused, edited, tmp_path, changes, words):
    message = refused("run", edited(changes))
    assert "edited.omrat: " in message and words in message
    assert sorted(path.name for path in tmp_path.iterdir()) == ["edited.omrat"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (json.dumps(project())[:2000], "cut off"),
        ("", "empty"),
        ("[1, 2]", "expected a table"),
        ("[" * 100_000, "nesting"),
        ('{"a":' * 40 + "1" + "}" * 40, "nesting"),
        ('{"pc": {}, "pc": {}}', "given twice"),
        ("PK\3\4\0\0zip", "not a text file"),
    ],
    ids=lambda value: value[:12],
)
def test_files_that_are_no_project(refused, tmp_path, content, words):
    assert words in refused("check", save(tmp_path / "bad.omrat", content))


def test_a_file_over_the_limit_is_not_read(refused, tmp_path):
    with (tmp_path / "huge.omrat").open("wb") as file:
        file.truncate(200_000_001)
    assert "limit is 200 MB" in refused("run", "huge.omrat")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_change_nothing(tmp_path, encoding):
    text = (
        json.dumps(project("fork"), indent=1)
        .replace("LEG_1", "Ålesund på Røst")
        .replace("\n", "\r\n")
    )
    (path := tmp_path / "Sør.OMRAT").write_bytes(text.encode(encoding))
    results = omrat.run(path)
    assert results.totals == totals(CASES / "fork.omrat")
    assert results.scenario.legs[0].name == "Ålesund på Røst"


def test_ordinary_mess_runs_with_one_counted_warning_a_sort(edited):
    results = omrat.run(
        edited(
            {
                "traffic_data/1/Out/Draught (meters)/1": ["", math.inf, 0, 0],
                "segment_data/1/line_length": 20_000,
                "segment_data/2/Start_Point": "11.002 57.0",
                "depths/0/2": "POLYGON ((11 56.9, 11.02 56.92, 11.02 56.9, 11 56.92))",
                "pc/sea_state": 3,
            }
        )
    )
    for words, count in (
        ("unknown draught", 2),
        ("Stale", 1),
        ("nearly meet", 1),
        ("repaired", 1),
        ("at once", 1),
        ("sea_state", 1),
    ):
        assert f"({count}):" in warning(results, words)


def test_cells_may_be_text_or_lists_and_scaling_multiplies(edited):
    changes = {
        "traffic_data/1/Out/FREQ/1/0": " 2400 ",
        "traffic_data/1/Out/Speed (knots)/1/0": [8, "12,0", math.inf],
        "traffic_data/1/Out/Scaling (%)": [[100] * 4, [150, "", 100, 100], [100, 100, 100, 0]],
    }
    plan = Study(edited(changes)).base
    ships = plan.scenario.lanes[0].ships
    assert (list(ships.count), ships.speed[1], list(ships.length)) == (
        [700, 3600, 1500],
        10 * KNOT,
        [175, 75, 125],
    )
    assert warning(plan, "scaling of 0%")


def test_both_directions_share_an_axis_that_is_positive_to_port(edited):
    plan = Study(
        edited(
            {
                "segment_data/1/mean1_1": 300,
                "segment_data/1/mean2_1": -100,
                "segment_data/1/dist1": [5, "7"],
            }
        )
    ).base
    forward, reverse = plan.scenario.legs[0].lanes
    assert (forward.lateral.mean(), reverse.lateral.mean(), list(forward.flow.offsets)) == (
        -300,
        -100,
        [-5, -7],
    )
    assert "(1): leg 1" in warning(plan, "keep to port")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "__import__('scipy.stats', fromlist=['norm']).norm(loc=2, scale=0.5).cdf(x)",
            {"distribution": "normal", "loc": 2, "scale": 0.5},
        ),
        (
            "__import__('scipy').stats.weibull_min(c=0.5, loc=-0.1, scale=3).cdf(x)",
            {"distribution": "weibull", "shape": 0.5, "loc": -0.1, "scale": 3},
        ),
        (
            "1 - np.exp(-1.05 *x ** 0.9)",
            {"distribution": "formula", "cdf": "1 - np.exp(-1.05 *x ** 0.9)"},
        ),
    ],
)
def test_repair_formulas_are_parsed(edited, text, expected):
    assert (
        omrat.run(edited(func(text), "fork")).provenance["options"]["models"]["drifting"]["repair"]
        == expected
    )


def test_settings_are_honoured(edited):
    pc = {
        "p_pc": 1e-3,
        "grounding_cat1": 2e-3,
        "allision": 3e-3,
        "allision_drifting_rf": 0.5,
        "squat_powered": True,
    }
    results = omrat.run(
        edited(
            {
                "pc": pc,
                "drift/blackout_by_ship_type": {"0": 0.1, "1": 1, "20": 5},
                "drift/start_from": "leg_center",
                "segment_data/1/ai1": 0,
            }
        )
    )
    factors = dict(zip(results.table["kind"], results.table["causation_factor"], strict=True))
    assert [factors[f"powered_{x}"] for x in ("grounding_cat1", "allision_cat1")] == [2e-3, 3e-3]
    assert results.provenance["causation"]["factors"]["powered_grounding_cat2"]["factor"] == 1e-3
    assert (factors["drifting_allision"], results.totals["powered_allision_cat2"]) == (0.5, 0)
    options = results.provenance["options"]["models"]
    assert (options["drifting"]["blackout_by_ship_type"], options["drifting"]["distance_from"]) == (
        {"Passenger": 0.1},
        "leg_center",
    )
    assert (options["powered"]["squat"], options["drifting"]["squat"]) == (True, False)


def test_objects_are_solid_unless_heights_are_asked_for(edited):
    path = edited({"objects/0/1": "10"})
    assert Study(path).base.scenario.structures[0].clearance is None
    assert (
        Study(path, settings={"scenario.heights_are_clearances": True})
        .base.scenario.structures[0]
        .clearance
        == 10
    )


def test_a_suppressed_leg_moves_its_ships(edited):
    moves = [
        {"from_dir": 0, "leg": "2", "dir": 0, "share": 50},
        {"from_dir": 1, "leg": "2", "dir": 1, "share": 100},
    ]
    plan = Study(
        edited(
            {"segment_data/3/suppressed": True, "segment_data/3/traffic_redirect": moves}, "fork"
        )
    ).base
    assert [lane.ships.count.sum() for leg in plan.scenario.legs[1:] for lane in leg.lanes] == [
        1800,
        6200,
        0,
        0,
    ]
    assert "600 a year" in warning(plan, "not moved to another leg")


@pytest.mark.parametrize(
    "link", [{"segment_data/2/suppressed_with": "3"}, {"segment_data/3/suppressed_with": ["2"]}]
)
def test_a_leg_suppressed_with_another_closes_too(edited, link):
    scenario = Study(edited({"segment_data/3/suppressed": True, **link}, "fork")).base.scenario
    assert [leg.closed for leg in scenario.legs] == [False, True, True]


def test_speed_zones_follow_their_first_matching_rule(edited):
    rules = [
        {"ship_type": 0, "restricted": False},
        {
            "ship_type": None,
            "length_min": 150,
            "length_max": None,
            "restricted": True,
            "limit_kn": 6,
            "compliance_pct": 100,
        },
    ]
    zone = {
        "wkt": "POLYGON ((10 56, 12 56, 12 58, 10 58, 10 56))",
        "limit_kn": 11,
        "compliance_pct": 80,
        "enabled": True,
        "rules": rules,
    }
    ships = (
        Study(edited({"speed_restriction_zones": [zone, zone | {"limit_kn": 1, "enabled": False}]}))
        .base.scenario.lanes[0]
        .ships
    )
    assert (list(ships.count), list(ships.speed / KNOT)) == (
        close([700, 2400, 1200, 300, 400]),
        close([19, 10, 11, 13, 6]),
    )


def test_the_oldest_layout(tmp_path):
    data = project("two_peaked_lanes")
    renames = {
        "Start_Point": "Start Point",
        "End_Point": "End Point",
        "u_min1": "u_min",
        "u_max1": "u_max",
        "u_min2": "u_min_2",
        "u_max2": "u_max_2",
    }
    data["segment_data"]["1"] = {
        renames.get(k, k): v for k, v in data["segment_data"]["1"].items() if not k.startswith("ai")
    }
    data["pc"]["ai"] = 240
    data["drift"]["repair"] = {
        "func": "1 - exp(-x)",
        "std": 1,
        "loc": 0,
        "scale": 1,
        "active_window": 1,
    }
    data["ship_categories"] = None
    results = omrat.run(save(tmp_path / "old.omrat", data))
    assert results.totals == close(totals(CASES / "two_peaked_lanes.omrat"))
    lane = results.scenario.lanes[0]
    assert (lane.flow.check_interval, lane.ships.type[0], lane.ships.length[0]) == (
        240,
        "Fishing",
        62.5,
    )
    assert results.provenance["options"]["models"]["drifting"]["repair"]["cdf"] == "1 - exp(-x)"


def test_a_real_file_in_the_oldest_layout():
    results = omrat.run(real("projects/test_res.omrat"))
    assert results.totals["drifting_allision"] > 0 and warning(results, "nearly meet")
