"""Files for OMRAT and IWRAP say what we mean, name what they lose, and replace only our own."""

import json
import re
import shutil
from pathlib import Path

import attrs
import numpy as np
import pytest
import shapely
from scipy import stats

import omrat_framework as omrat
from omrat_framework import InputError, Study, testing
from support import CASES, ROOT, close, save, totals

PEERS = ROOT / "tests" / "formats" / "peers"
both_formats = pytest.mark.parametrize("suffix", ["omrat", "xml"])
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def write(source, path, **settings):
    """Write a scenario with these settings, and return the warnings as one text."""
    with pytest.warns(UserWarning) as caught:
        omrat.write_scenario(Study(source, settings=settings), path)
    return "\n".join(str(x.message) for x in caught)


def route(name, *points):
    return [
        attrs.evolve(
            testing.leg(f"{name}.{number}", *points[number - 1 : number + 1]), part_of=name
        )
        for number in range(1, len(points))
    ]


def test_a_project_has_estimates_for_unknown_sizes_and_all_its_switches(cli):
    assert cli("convert", PEERS / "writer_in.omrat", "out.omrat").status == 0
    data = json.loads(Path("out.omrat").read_text())
    block = data["traffic_data"]["1"]["East going"]
    assert block["Ship Beam (meters)"] == [[close(0.80 * 125**0.68)]]
    assert block["Draught (meters)"] == [[close(0.17 * 125**0.76)]]
    assert (data["pc"]["passenger_reduction"], data["pc"]["fast_ferry_reduction"]) == (20, 1)
    assert [data["pc"][x] for x in ("squat_powered", "squat_drifting", "cat1_skip_start")] == [
        False
    ] * 3
    assert type(data["drift"]["drift_p"]) is type(data["segment_data"]["1"]["u_p1"]) is int


def test_fractions_that_omrat_0_13_refuses_are_named(cli):
    status, _, err = cli("convert", PEERS / "writer_schema_in.omrat", "out.omrat")
    assert status == 0 and "OMRAT 0.13.1 refuses" in err
    assert "drift.drift_p = 0.5" in err and "u_p1 of leg 1 = 4.762" in err


def test_a_project_of_0_18_keeps_its_totals(cli):
    assert cli("convert", PEERS / "v018.omrat", "out.omrat").status == 0
    assert totals("out.omrat") == close(totals(PEERS / "v018.omrat"), 1e-6)


def test_a_model_notes_where_drift_was_measured_from(tmp_path):
    path = tmp_path / "out.xml"
    assert "measure drift from the leg's line" in write(CASES / "drift_one_shoal.omrat", path)
    assert Study(path).base.models["drifting"].distance_from == "ship"
    save(path, re.sub("<!--.*-->", "", path.read_text()))
    assert Study(path).base.models["drifting"].distance_from == "leg_center"


def test_a_model_holds_the_limit_on_the_powered_width(tmp_path):
    write(CASES / "fork.omrat", tmp_path / "out.xml", **{"models.powered.max_width_m": 800})
    plan = Study(tmp_path / "out.xml").base
    assert {plan.models["powered"].width(lane) for lane in plan.scenario.lanes} == {800}


@both_formats
def test_what_a_route_loses_is_said_and_its_berth_stays_at_its_end(tmp_path, suffix):
    scenario, path = testing.scenario(*route("A", (0, 0), (0, 4000), (3000, 8000))), tmp_path / "a"
    berth = {"models.powered.flows": [{"leg": "A", "direction": "forward", "reach_m": 0}]}
    said = write(scenario, path := path.with_suffix(f".{suffix}"), **berth)
    assert "route A (2 legs)" in said and "a full turn to miss" in said
    plan = Study(path).base
    limits = [plan.models["powered"].limits(leg.lanes[0]) for leg in plan.scenario.legs]
    assert [bool(interval and reach) for interval, reach in limits] == [True, False]


@both_formats
def test_routes_that_cross_on_a_vertex_exchange_no_ships(tmp_path, suffix):
    legs = route("A", (0, -5000), (0, 0), (0, 5000)) + route(
        "B", (-5000, -900), (0, 0), (5000, 900)
    )
    write(testing.scenario(*legs), path := tmp_path / f"a.{suffix}")
    (middle,) = (x for x in omrat.read_scenario(path).waypoints if len(x.legs) == 4)
    assert [(x.leaving.leg.id[0], x.share) for x in middle.movements] == [
        (x.id[0], 1) for x in middle.legs
    ]


@both_formats
def test_newer_inputs_and_options_that_are_lost_are_named(tmp_path, suffix):
    scenario = testing.example()
    boats = scenario.lanes[0].ships
    area = omrat.AreaTraffic("bank", shapely.box(0, 0, 3000, 3000), boats)
    tug = {"use": "tug", "wkt": "POINT (15 55)", "speed_knots": 12, "success": 0.8}
    settings = {
        "rescues": [tug | {"ready_minutes": 30, "connect_minutes": 30}],
        "periods": {"summer": {"share": 0.5}, "winter": {"share": 0.5}},
        "models.drifting.rose_sectors": True,
        "models.collision.side_by_side": False,
    }
    said = write(attrs.evolve(scenario, area_traffic=[area]), tmp_path / f"a.{suffix}", **settings)
    for words in ("area traffic", "rescues", "summer", "rose_sectors", "side_by_side"):
        assert words in said


@pytest.mark.parametrize(
    ("suffix", "curve"),
    [("omrat", stats.lognorm(0.6, 0, 2)), ("xml", stats.weibull_min(0.8, 0, 2))],
)
def test_observed_repair_times_become_the_nearest_distribution(tmp_path, suffix, curve):
    observed = {"distribution": "observed", "hours": list(curve.ppf(np.arange(0.5, 999) / 999))}
    path = tmp_path / f"a.{suffix}"
    assert "the nearest" in write(
        CASES / "fork.omrat", path, **{"models.drifting.repair": observed}
    )
    repair = Study(path).base.models["drifting"].repair
    assert (repair.shape, repair.scale) == close(curve.args[::2], 0.01)
    one_time = {"models.drifting.repair": observed | {"hours": [2]}}
    with pytest.raises(InputError, match="like no distribution"):
        omrat.write_scenario(Study(CASES / "fork.omrat", settings=one_time), path)


@both_formats
def test_our_own_file_is_replaced_until_somebody_changes_it(cli, refused, suffix):
    path = Path(f"out.{suffix}")
    for name in ("fork", "strait_with_bend"):
        assert cli("convert", CASES / f"{name}.omrat", path).status == 0
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))  # as Git on Windows does
    assert len(omrat.read_scenario(path).legs) == 2
    for change in (("2400", "2500"), (r'<!--.*-->|, "written_by": "[^"]*"', "")):
        edited = re.sub(*change, original := path.read_text())
        assert edited != original
        save(path, edited)
        assert "did not write this file" in refused("convert", CASES / "fork.omrat", path)
        assert path.read_text() == edited
        save(path, original)


@pytest.mark.parametrize("name", ["base.xml", "v018.omrat", "writer_in.omrat"])
def test_a_user_s_project_or_model_is_never_replaced(refused, name):
    shutil.copy(PEERS / name, name)
    assert "did not write this file" in refused("convert", CASES / "fork.omrat", name)
    assert Path(name).read_bytes() == (PEERS / name).read_bytes()


@both_formats
@pytest.mark.parametrize("content", [b"", b"[1]", b"<kml/>", b"\0\1\2"])
def test_other_files_of_that_name_are_never_replaced(refused, suffix, content):
    Path(f"a.{suffix}").write_bytes(content)
    assert "did not write this file" in refused("convert", CASES / "fork.omrat", f"a.{suffix}")
