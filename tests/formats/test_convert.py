import json
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing

import attrs
import numpy as np
import pytest
import shapely

import omrat_framework as omrat
from omrat_framework import DepthArea, Feature, InputError, Structure, Study, testing
from omrat_framework.testing._conformance import _fingerprint
from support import CASE_NAMES, CASES, ROOT, close, project, real, save, totals

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
AT_WAYPOINTS = ("crossing", "merging", "bend")
VERSION_1 = ROOT / "tests" / "formats" / "version_1.gpkg"


def assert_survives(source, path, rel=1e-3):
    omrat.write_scenario(Study(source), path)
    before, after = totals(source), totals(path)
    for kind in AT_WAYPOINTS if path.suffix == ".xml" else ():
        del before[kind], after[kind]
    assert after == close(before, rel)


@pytest.mark.parametrize("suffix", ["gpkg", "omrat", "xml"])
@pytest.mark.parametrize("name", CASE_NAMES)
def test_cases_keep_their_totals(tmp_path, name, suffix):
    assert_survives(CASES / f"{name}.omrat", tmp_path / f"copy.{suffix}")


@pytest.mark.parametrize(("suffix", "rel"), [("gpkg", 1e-3), ("omrat", 1e-3), ("xml", 5e-3)])
def test_a_real_project_keeps_its_totals(tmp_path, suffix, rel):
    assert_survives(real("projects/proj2.omrat"), tmp_path / f"copy.{suffix}", rel)


@pytest.mark.parametrize("suffix", ["gpkg", "omrat", "xml"])
def test_a_study_with_steps_rules_holes_and_clearances_keeps_its_totals(tmp_path, suffix):
    ring = (
        shapely.box(2000, -3000, 5000, 0)
        - shapely.box(2500, -2500, 3000, -500)
        - shapely.box(3500, -2000, 4000, -1000)
    )
    scenario = testing.example(
        DepthArea("atoll", ring, 20), Structure("deck", shapely.box(-900, -7000, 900, -6980), 40)
    )
    scenario = scenario.with_flows(
        lambda x: attrs.evolve(x.flow, ships=attrs.evolve(x.ships, air_draught=[20, 45, np.nan]))
    )
    omrat.write_scenario(scenario.to_crs("EPSG:32633"), tmp_path / "base.gpkg")
    study = """scenario.path = "base.gpkg"
causation = {table = "fujii", adjustments = ["passenger", "pilot"]}
steps = [{use = "speed_limit", limit_knots = 13, compliance = 0.5}]
models.powered.check_interval_s = 300
[models.drifting]
rose = {0 = 1, 90 = 3}
blackout_by_ship_type.passenger = 0.1
repair = {distribution = "weibull", shape = 0.8, scale = 2}
"""
    assert_survives(save(tmp_path / "study.toml", study), tmp_path / f"copy.{suffix}")


def rich():
    """A scenario with something in every field."""
    odd = {
        "note": "=på",
        "n": 3,
        "x": 0.5,
        "ok": True,
        "list": [1, {"a": None}],
        "width": 7,
        "N": 4,
        "fid": "x",
    }
    base = testing.example(
        Feature("cables", "c1", shapely.LineString([(0, 0), (900, 50)]), attributes=odd),
        Feature("cables", "c2", shapely.Point(5, 5), attributes={"x": "text"}),
        Feature("Legs", "1", shapely.box(0, 0, 10, 10)),
        Structure("deck", shapely.box(-900, -7000, 900, -6980), 40, attributes=odd),
        DepthArea(
            "drying",
            shapely.box(4000, 0, 5000, 900) - shapely.box(4100, 100, 4200, 200),
            -1.5,
            attributes=odd,
        ),
    )
    south, *others = base.legs
    fleet = attrs.evolve(
        south.forward.ships,
        draught=[5, np.nan, 13],
        length_min=[80, np.nan, 0],
        group=["a", "b", "c"],
        attributes={"oil_m3": [1.5, 2, 3], "flag": np.array(["SE", None, "NO"], object)},
    )
    flow = attrs.evolve(
        south.forward,
        ships=fleet,
        turns={"west": 0.25, "east": 0.75},
        check_interval=0.0,
        overrun=900.0,
        offsets=[1, -2.5],
        label="North",
        attributes=odd,
    )
    flow = attrs.evolve(
        flow, lateral=omrat.Mixture([omrat.Normal(300, 200, 3), omrat.Uniform(-900, 900)])
    )
    south = attrs.evolve(
        south, forward=flow, name="Sør", gate_width=3000.0, part_of="main", attributes=odd
    )
    settings = {
        "models": {"drifting": {"reach_m": 9000}},
        "steps": [{"use": "scale_traffic", "factor": 2}],
    }
    return attrs.evolve(
        base,
        legs=[south, *others],
        settings=settings,
        attributes={"by": {"who": "us"}, "tables": {"notes": {"a": [1, None], "b": ["x", "y"]}}},
    )


def comparable(scenario):
    """Every value, with coordinates to the millimetre, and attributes in any order."""

    def rounded(geometry):
        return shapely.MultiPolygon(shapely.get_parts(geometry)) if geometry.area else geometry

    def sorted_attributes(x, **more):
        return attrs.evolve(x, attributes=dict(sorted(x.attributes.items())), **more)

    scenario = scenario.with_flows(
        lambda x: sorted_attributes(
            x.flow, ships=sorted_attributes(x.ships, speed=x.ships.speed.round(9))
        )
    )
    legs = [
        sorted_attributes(x, start=np.round(x.start, 3) + 0.0, end=np.round(x.end, 3) + 0.0)
        for x in scenario.legs
    ]
    obstacles = [
        sorted_attributes(
            x, geometry=shapely.transform(rounded(x.geometry), lambda xy: xy.round(3) + 0.0)
        )
        for x in scenario.obstacles.values()
    ]
    return _fingerprint(
        [scenario.frame.crs, legs, obstacles, scenario.settings, scenario.attributes]
    )


def test_a_geopackage_loses_nothing(tmp_path):
    omrat.write_scenario(rich(), tmp_path / "rich.gpkg")
    assert comparable(omrat.read_scenario(tmp_path / "rich.gpkg")) == comparable(rich())


def test_a_version_1_geopackage_opens_whole():
    assert comparable(omrat.read_scenario(VERSION_1)) == comparable(rich())


def test_a_newer_geopackage_is_refused(tmp_path):
    path = shutil.copy(VERSION_1, tmp_path / "new.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE omrat_metadata SET value = '3' WHERE key = 'format_version'")
    with pytest.raises(InputError, match=r"format version 3.*Upgrade"):
        Study(path)


def test_gdal_finds_the_geopackages_valid(tmp_path):
    command = [
        os.environ.get("GDAL_PYTHON", "/usr/bin/python3"),
        "-m",
        "osgeo_utils.samples.validate_gpkg",
    ]
    if (
        not shutil.which(command[0])
        or subprocess.run(
            [*command[:1], "-c", f"import {command[2]}"], capture_output=True
        ).returncode
    ):
        pytest.skip("GDAL's validator is not installed")
    omrat.write_scenario(rich(), tmp_path / "rich.gpkg")
    omrat.run(rich(), out=tmp_path)
    for name in ("rich.gpkg", "results.gpkg"):
        done = subprocess.run(
            [*command, "--extra", "--warning-as-error", tmp_path / name],
            capture_output=True,
            text=True,
        )
        assert (done.returncode, done.stdout) == (0, "")


@pytest.mark.parametrize("suffix", ["omrat", "xml"])
def test_what_a_format_cannot_hold_is_listed(cli, suffix):
    status, _, err = cli(
        "convert", VERSION_1, f"copy.{suffix}", "--set", "models.powered.hull=true"
    )
    assert status == 0
    assert all(
        words in err
        for words in (
            "CRS to work in",
            "layers: cables",
            "flag",
            "drifting.reach_m",
            "powered.hull",
            "scale_traffic",
        )
    )


def test_a_geopackage_keeps_a_suppressed_legs_own_traffic(tmp_path):
    data = project("fork")
    data["segment_data"]["3"]["suppressed"] = True
    omrat.write_scenario(Study(save(tmp_path / "a.omrat", data)), tmp_path / "b.gpkg")
    assert omrat.read_scenario(tmp_path / "b.gpkg").leg("3").forward.has_traffic
    assert Study(tmp_path / "b.gpkg").base.scenario.leg("3").closed


def test_a_written_project_has_what_omrat_requires(cli, tmp_path):
    cli("convert", ROOT / "examples/strait/study.toml", "strait.omrat")
    data = json.loads((tmp_path / "strait.omrat").read_text())
    assert {"pc", "drift", "traffic_data", "segment_data", "depths", "objects"} <= set(data)
    assert (data["segment_data"]["sound"]["mean1_1"], data["segment_data"]["sound"]["mean2_1"]) == (
        -380,
        380,
    )


def test_mistakes(refused, cli, tmp_path):
    path = save(tmp_path / "a.omrat", project())
    assert "the input itself" in refused("convert", path, path)
    assert ".gpkg" in refused("convert", path, "a.docx")
    cli("run", path)
    assert "results, not a scenario" in refused("run", "results/results.gpkg")
    assert "GDAL cannot read it" in refused("run", save(tmp_path / "bad.gpkg", "nothing"))
