"""A scenario GeoPackage that is edited, added to and written over."""

import shutil
import sqlite3
from contextlib import closing

import attrs
import numpy as np
import pytest
import shapely

import omrat_framework as omrat
from omrat_framework import AreaTraffic, Feature, InputError, Ships, Study, gis, testing
from support import ROOT, close, save, warning

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
VERSION_1 = ROOT / "tests" / "formats" / "version_1.gpkg"
HARBOUR = [(15, 55), (15, 55.1), (15.1, 55.1), (15.1, 55.2)]


def sql(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def add_own_layer(path, name="notes"):
    gis.write_layer(path, name, {"text": np.array(["mine"], object)}, [shapely.Point(15, 55)])


def redraw(path, **lines):
    """Give legs new lines, as in QGIS. None deletes one, and a list of lines splits it."""
    _, columns, geometries = gis.read_layer(path, "legs")
    rows, shapes = [], []
    for index, (name, old) in enumerate(zip(columns["id"], geometries, strict=True)):
        new = lines.get(name.replace(".", "_"), old)
        for shape in new if isinstance(new, list) else [new] if new else []:
            rows.append(index)
            shapes.append(shape)
    kept = {x: np.array(columns[x], object)[rows] for x in ("id", "part_of")}
    gis.write_layer(path, "legs", kept, shapes)


@pytest.fixture
def harbour(tmp_path):
    """A route of three legs, a branch from its first inner vertex, and a leg on from its end."""
    lines = {
        "harbour": HARBOUR,
        "branch": [HARBOUR[1], (14.9, 55.2)],
        "sea": [HARBOUR[3], (15.2, 55.3)],
    }
    tables = {
        "legs": "id,wkt\n" + "\n".join(f'{k},"{shapely.LineString(v)}"' for k, v in lines.items()),
        "traffic": "leg,direction,ship_type,count,speed_knots\n*,both,Cargo,1000,12",
        "lateral": "leg,mean_m,std_m\n*,100,50",
        "turns": "leg,direction,to_leg,share\nharbour,forward,branch,0.3\n"
        "harbour,forward,harbour,0.7\nbranch,,harbour.1,1",
        "flows": "leg,direction,overrun_m,check_interval_s\nharbour,both,0,120",
    }
    for name, text in tables.items():
        save(tmp_path / f"{name}.csv", text)
    entries = "\n".join(f'{x} = {{path = "{x}.csv", crs = "EPSG:4326"}}' for x in tables)
    omrat.write_scenario(
        Study(save(tmp_path / "study.toml", f"[scenario]\n{entries}")), tmp_path / "s.gpkg"
    )
    return tmp_path / "s.gpkg"


def test_the_settings_of_a_route_reach_all_its_parts(harbour):
    legs = omrat.read_scenario(harbour).legs_named("harbour")
    assert {(x.flow.overrun, x.flow.check_interval) for leg in legs for x in leg.lanes} == {
        (0, 120)
    }


def test_turning_shares_at_an_inner_vertex(harbour):
    scenario = omrat.read_scenario(harbour)
    assert scenario.leg("harbour.1").forward.turns == {"branch": 0.3, "harbour.2": 0.7}
    assert scenario.leg("branch").reverse.turns == {"harbour.1": 1}


@pytest.mark.parametrize("split", [False, True])
def test_a_vertex_added_to_a_part_keeps_its_traffic_and_its_turns(harbour, split):
    points = [HARBOUR[0], (15.001, 55.05), HARBOUR[1]]
    pieces = [shapely.LineString(points[1:]), shapely.LineString(points[:2])]
    redraw(harbour, harbour_1=pieces if split else shapely.LineString(points))
    scenario = omrat.read_scenario(harbour)
    first, second, *_ = legs = scenario.route_of(scenario.leg("harbour.2")).legs
    assert [x.id for x in legs] == ["harbour.1.1", "harbour.1.2", "harbour.2", "harbour.3"]
    assert {lane.ships.count.sum() for lane in scenario.lanes} == {1000}
    assert (first.forward.turns, second.forward.turns) == ({}, {"branch": 0.3, "harbour.2": 0.7})
    assert scenario.leg("branch").reverse.turns == {"harbour.1.2": 1}
    assert (first.reverse.overrun, second.reverse.overrun) == (0, 0)


def test_a_deleted_leg_names_the_tables_that_still_have_it(harbour):
    redraw(harbour, branch=None)
    with pytest.raises(InputError, match=r"unknown leg 'branch'.*traffic, lateral, turns, flows"):
        Study(harbour)


def test_a_joint_that_was_pulled_apart_is_announced(harbour):
    assert not [line for line in Study(harbour).base.warnings if "now lie apart" in line]
    redraw(harbour, sea=shapely.LineString([(15.1, 55.21), (15.2, 55.3)]))
    assert "harbour.3 and sea (1113 m)" in warning(Study(harbour).base, "now lie apart")


def test_a_long_edge_that_is_drawn_later_follows_its_parallel(harbour):
    cells = {"id": np.array(["land"], object), "depth_m": [0.0]}
    gis.write_layer(harbour, "depths", cells, [shapely.box(14, 55.4, 16, 55.5)])
    scenario = omrat.read_scenario(harbour)
    gap = scenario.depths[0].geometry.distance(scenario.place(shapely.Point(15, 55.399)))
    assert gap == pytest.approx(111.3, abs=0.5)  # a thousandth of a degree


def test_the_former_names_of_a_leg_are_stored(tmp_path):
    first, *others = (example := testing.example()).legs
    renamed = attrs.evolve(
        example, legs=[attrs.evolve(first, formerly=("old",), against=("r",)), *others]
    )
    omrat.write_scenario(renamed, tmp_path / "s.gpkg")
    leg = omrat.read_scenario(tmp_path / "s.gpkg").legs[0]
    assert (leg.formerly, leg.against) == (("old",), ("r",))


def test_area_traffic_is_stored_in_a_version_that_older_releases_refuse(tmp_path):
    extra = {"displacement_t": [90, np.nan], "gear": np.array([["net"], None], object)}
    boats = Ships(
        type=["Fishing", "Tug"], count=[0.5, 2], speed=[2, 3], length=[20, np.nan], attributes=extra
    )
    cell = shapely.box(0, 0, 900, 800)
    areas = [AreaTraffic("a", cell, boats, attributes={"cell": 7}), AreaTraffic("b", cell, boats)]
    version = "SELECT value FROM omrat_metadata WHERE key = 'format_version'"
    example, path = testing.example(), tmp_path / "s.gpkg"
    omrat.write_scenario(example.adding(areas, crs=example.frame.crs), path)
    one, other = omrat.read_scenario(path).area_traffic
    assert (one.id, one.attributes, other.id, other.attributes) == ("a", {"cell": 7}, "b", {})
    assert list(one.density) == close([0.5 / 720_000, 2 / 720_000], 1e-6)
    np.testing.assert_equal(dict(other.ships.attributes), extra)
    np.testing.assert_equal(other.ships.length, [20, np.nan])
    assert sql(path, version) == [("2",)]
    omrat.write_scenario(example, path)
    assert (sql(path, version), omrat.read_scenario(path).area_traffic) == ([("1",)], ())


def test_an_extra_layer_called_area_traffic_stays_one_in_version_1(tmp_path):
    add_own_layer(path := shutil.copy(VERSION_1, tmp_path / "old.gpkg"), "area_traffic")
    assert omrat.read_scenario(path).layer("area_traffic")[0].attributes == {"text": "mine"}


@pytest.mark.parametrize("kind", ["layers", "legs", "text", "newer"])
def test_a_file_that_we_did_not_write_is_not_replaced(refused, tmp_path, kind):
    path = tmp_path / "mine.gpkg"
    if kind == "text":
        save(path, "my notes")
    elif kind == "newer":
        sql(shutil.copy(VERSION_1, path), "UPDATE omrat_metadata SET value = '9'")
    else:
        add_own_layer(path, kind)
    before = path.read_bytes()
    assert "did not write" in refused("convert", VERSION_1, path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("released", [True, False])
def test_writing_over_our_own_file_keeps_what_the_user_added(tmp_path, released):
    path = tmp_path / "s.gpkg"
    if released:
        shutil.copy(VERSION_1, path)
    else:
        omrat.write_scenario(testing.example(Feature("cables", "c", shapely.Point(0, 0))), path)
    add_own_layer(path, "anchorages")
    gis.write_layer(path, "layer_styles", {"styleQML": np.array(["<qgis/>"], object)})
    sql(path, "CREATE TABLE qgis_projects AS SELECT 'mine' AS name")
    for _ in range(2):
        omrat.write_scenario(testing.example(), path)
    scenario = omrat.read_scenario(path)
    assert [(x.layer, x.attributes) for x in scenario.features] == [
        ("anchorages", {"text": "mine"})
    ]
    assert len(scenario.legs) == len(testing.example().legs)
    assert sql(path, "SELECT styleQML, name FROM layer_styles, qgis_projects") == [
        ("<qgis/>", "mine")
    ]


@pytest.mark.parametrize(
    ("released", "layer", "change"),
    [
        (False, "Cables", lambda path: add_own_layer(path, "Cables")),
        (False, "legs", lambda path: sql(path, "ALTER TABLE legs ADD COLUMN remark TEXT")),
        (False, "traffic", lambda path: sql(path, "UPDATE traffic SET count = 7 WHERE fid = 2")),
        (True, "structures", lambda path: add_own_layer(path, "structures")),
    ],
)
def test_work_that_would_be_lost_stops_the_writing(tmp_path, released, layer, change):
    path = tmp_path / "s.gpkg"
    shutil.copy(VERSION_1, path) if released else omrat.write_scenario(testing.example(), path)
    change(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=f"{layer!r} has been edited or added"):
        omrat.write_scenario(testing.example(Feature("cables", "c", shapely.Point(0, 0))), path)
    assert path.read_bytes() == before
