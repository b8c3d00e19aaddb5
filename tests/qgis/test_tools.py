"""The three tools in a real QGIS. Their numbers must be those of the same input without QGIS."""

import json
import os
import runpy
import sys
import sysconfig
import time
import tomllib
from pathlib import Path

import numpy as np
import pytest
import rasterio

import omrat_framework as omrat
from support import ROOT, close, save

TOOLS = ["run_layers", "run_study", "traffic_from_ais"]
ORDER = ["Hot spots", "Waypoints", "Legs", "Area traffic", "Depths and structures"]
ODD = 'Rute "ø" \\ <b>\'\n[steps]\x7f = 1 # \N{SHIP}'
SHIP = {"ship_type": "Fishing", "speed_knots": 5, "length_m": 20, "beam_m": 6, "draught_m": 3}


def box(west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return "Polygon", [ring]


def layer(path, *features):
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": xy}, "properties": cells}
        for (kind, xy), cells in features
    ]
    return save(path, {"type": "FeatureCollection", "features": listed})


MAIN = (("LineString", [[4, 56], [4, 56.05]]), {"id": "main ø"})
FERRY = (("LineString", [[3.97, 56.02], [4.015, 56.02]]), {"id": "ferry"})
T1 = (("Point", [4.008, 56.03]), {"id": "T1", "diameter_m": 8})
T2 = (("Point", [3.994, 56.04]), {"id": "T2", "diameter_m": 12})


@pytest.fixture
def folder(tmp_path):
    """A small waterway in loose files, with a study."""
    (folder := tmp_path / "Sø & sund").mkdir()
    layer(folder / "legs.geojson", MAIN, FERRY)
    layer(folder / "turbines.geojson", T1, T2)
    layer(folder / "depths.geojson", (box(4.02, 56, 4.04, 56.05), {"depth_m": 3}))
    layer(folder / "land.geojson", (box(3.94, 56, 3.96, 56.05), {"name": "west"}))
    layer(folder / "boats.geojson", (box(3.98, 56, 3.99, 56.01), {"ships_present": 2, **SHIP}))
    save(
        folder / "traffic.csv",
        "leg,direction,ship_type,count,speed_knots,length_m,beam_m,draught_m\n"
        "*,both,Cargo,2400,11.5,110,17,6\n",
    )
    save(folder / "lateral.csv", "leg,direction,mean_m,std_m\n*,both,200,150\n")
    save(
        folder / "study.toml",
        """title = "Sund"
        [scenario]
        legs = "legs.geojson"
        traffic = "traffic.csv"
        lateral = "lateral.csv"
        depths = ["depths.geojson", { path = "land.geojson", depth_m = 0 }]
        structures = "turbines.geojson"
        area_traffic = "boats.geojson"
        """,
    )
    return folder


def study(folder, **more):
    return {"INPUT": folder / "study.toml", "OUTPUT": folder / "out", **more}


def tables(qgis, folder):
    return {
        "TRAFFIC": qgis.open_layer(folder / "traffic.csv", ODD),
        "LATERAL": qgis.open_layer(folder / "lateral.csv", "con"),
        "OUTPUT": folder / "out",
    }


def entries(tree):
    return {name: inner for name, _, inner in tree}


def totals(run):
    assert run["ok"], run["errors"]
    return json.loads(Path(run["OUTPUT"], "summary.json").read_bytes())["totals"]


def script(path, text):
    path.write_text(f"#!{sys.executable}\n{text}")
    path.chmod(0o755)
    return path


def test_the_plugin_unloads_and_installs_again(qgis, plugin_zip):
    assert qgis.tools() == TOOLS
    assert qgis.reinstall(plugin_zip) == [[], TOOLS]


def test_the_dialogs_hand_back_what_was_chosen(qgis):
    assert qgis.dialog("run_study", {"METHOD": "detailed"})["METHOD"] == "detailed"
    blank = qgis.dialog("run_layers", {})
    assert (blank["METHOD"], blank["DIAMETER_M"], blank["LOAD"]) == ("as in the input", None, True)
    assert qgis.dialog("traffic_from_ais", {})["LEGS"] is None


def test_a_study_is_run_and_drawn_with_its_variants(qgis, folder):
    with (folder / "study.toml").open("a") as file:
        file.write('[variants.busy]\nsteps = [{ use = "scale_traffic", factor = 10 }]')
    # With any of these, the command would not start, or would not find its CRSs.
    foreign = dict.fromkeys(("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA"), str(folder))
    save(folder / "numpy.py", "raise SystemExit('the numpy of QGIS')")
    run = qgis.run_with_environment("run_study", study(folder, REPORT=True), foreign)
    expected = omrat.run(folder / "study.toml")
    assert totals(run) == close(expected.totals) and run["ACCIDENTS"] == close(expected.accidents)
    assert "Sund" in Path(run["REPORT_FILE"]).read_text("utf-8")
    assert run["progress"][-1] == 100
    assert any(line.startswith("All accidents") for line in run["console"])
    assert expected.warnings and {f"warning: {x}" for x in expected.warnings} <= {*run["warnings"]}
    assert run["WARNINGS"] == len(run["warnings"]) and "may affect the numbers" in run["bar"][0]

    cases = entries(run["tree"])["Sund"]
    assert [case[:2] for case in cases] == [["Base case", True], ["busy", False]]
    base, busy = (entries(layers) for _, _, layers in cases)
    assert list(base) == list(busy) == ORDER
    for name in ORDER[:-1]:
        assert qgis.legend(base[name]) == qgis.legend(busy[name])
        drawn = sorted(qgis.drawn(base[name], "accidents") + qgis.drawn(busy[name], "accidents"))
        assert all(len(colours) == 1 for value, colours in drawn if value)
        lightness = [sum(bytes.fromhex(colours[0][1:])) for value, colours in drawn if value]
        assert lightness == sorted(lightness, reverse=True)
    assert max(qgis.drawn(busy["Hot spots"], "accidents"))[1] == ["#601064"]
    assert all(len(colours) == 1 for _, colours in qgis.drawn(base[ORDER[-1]], "id"))


def test_a_second_run_replaces_the_layers_and_a_failed_one_keeps_them(qgis, folder):
    def worst(leg_layer):
        return max(qgis.drawn(leg_layer, "accidents"))[0]

    first = qgis.run("run_study", study(folder, SETTINGS="variants.gone.causation.table = 'fujii'"))
    own = qgis.open_layer(f"{first['RESULTS']}|layername=legs", "Mine")
    before, tree = worst(own), qgis.tree()
    failed = qgis.run("run_study", study(folder, SETTINGS="models.drifting.ancor_probability=1"))
    assert not failed["ok"] and failed["tree"] == tree
    assert "Did you mean 'anchor_probability'?" in failed["errors"][0]
    assert "Traceback" not in failed["errors"][0]

    legs = qgis.open_layer(folder / "legs.geojson", "My legs")
    qgis.draw(legs, [], delete="id = 'ferry'")
    off = ("models.area.enabled", "models.powered.enabled")
    settings, lines = dict.fromkeys(off, False), "".join(f"\n{x} = false\n" for x in off)
    second = qgis.run("run_study", study(folder, METHOD="detailed", SETTINGS=lines))
    expected = omrat.run(folder / "study.toml", method="detailed", settings=settings)
    assert totals(second) == close(expected.totals)
    assert sorted(name for name, _, _ in second["tree"]) == ["Mine", "My legs", "Sund"]
    after = close(expected.layers["legs"]["accidents"].max())
    assert list(entries(entries(second["tree"])["Sund"])) == ORDER
    assert worst(entries(entries(second["tree"])["Sund"])["Legs"]) == after != before
    assert worst(own) == after
    assert "My legs has unsaved edits" in second["warnings"][-1]


def test_layers_count_as_the_user_sees_them(qgis, folder):
    """They are in memory and in several CRSs, with unsaved edits, selections and odd names."""
    expected = omrat.run(folder / "study.toml", method="detailed").totals
    spare = (("LineString", [[4.1, 56], [4.1, 56.1]]), {"id": "spare"})
    legs = qgis.open_layer(layer(folder / "a.geojson", spare, MAIN), ODD, "EPSG:25831")
    t3, t4 = ((("Point", [4.001, y]), {"id": x}) for x, y in (("T3", 56.01), ("T4", 56.012)))
    t1 = (T1[0], {"id": "T1", "diameter_m": None})
    turbines = qgis.open_layer(layer(folder / "b.geojson", t3, t1, t4), "../*", "EPSG:3857")
    qgis.select(turbines, "id = 'T1'")
    more = qgis.open_layer(layer(folder / "c.geojson", (t3[0], T2[1])), "../*")
    qgis.draw(more, [("POINT (3.994 56.04)", T2[1])], delete="true")
    qgis.draw(legs, [("LINESTRING (3.97 56.02, 4.015 56.02)", FERRY[1])])
    qgis.select(legs, "id <> 'spare'")
    qgis.set_title(ODD)
    values = {
        "LEGS": {"selected": legs},
        "DEPTHS": [qgis.open_layer(folder / "depths.geojson", "dybde", "EPSG:3035")],
        "LAND": qgis.open_layer(folder / "land.geojson", "land"),
        "AREA_TRAFFIC": qgis.open_layer(folder / "boats.geojson", "boats"),
        "STRUCTURES": [turbines, more],
        "SELECTED": True,
        "DIAMETER_M": 8,
        "METHOD": "detailed",
        **tables(qgis, folder),
    }
    run = qgis.run("run_layers", values)
    assert totals(run) == close(expected, 1e-4)
    assert run["tree"][0][0] == ODD.strip() and list(entries(run["tree"][0][2])) == ORDER
    written = tomllib.loads(Path(run["STUDY"]).read_text("utf-8"))
    assert written.keys() == {"title", "method", "scenario"} and written["title"] == ODD
    assert omrat.run(run["STUDY"]).totals == close(totals(run))


def test_a_grid_gives_the_depths(qgis, folder):
    heights = np.full((1, 40, 40), -30.0)
    heights[0, 10:30, 24:28] = -2
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.005, 0, 3.9, 0, -0.005, 56.12)}
    with rasterio.open(folder / "g.tif", "w", "GTiff", 40, 40, 1, dtype="float64", **place) as file:
        file.write(heights)
    values = {
        "LEGS": qgis.open_layer(folder / "legs.geojson", "legs"),
        "DEPTHS": [qgis.open_layer(folder / "g.tif", "grid", provider="gdal")],
        "VALUES": 2,
        "SETTINGS": "[models.powered]\nenabled = false",
        "LOAD": False,
        **tables(qgis, folder),
    }
    run = qgis.run("run_layers", values)
    files = {x: folder / f"{x}.csv" for x in ("traffic", "lateral")}
    grid = {"path": folder / "g.tif", "values": "elevation"}
    scenario = omrat.read_scenario(legs=folder / "legs.geojson", depths=grid, **files)
    expected = omrat.run(scenario, settings={"models.powered.enabled": False}).totals
    assert totals(run) == close(expected) and expected["drifting_grounding"] > 0
    assert len(run["tree"]) == 4


def test_extra_layers_of_every_shape_are_drawn_without_hiding_the_chart(qgis, folder):
    layer(folder / "cables.geojson", FERRY, T1, (box(3.9, 55.9, 4.1, 56.1), {"id": "zone"}))
    run = qgis.run("run_study", study(folder, SETTINGS="scenario.layers.cables = cables.geojson"))
    shown = entries(entries(run["tree"])["Sund"])
    extras = {x: [id for id, _ in qgis.drawn(shown[x], "id")] for x in list(shown)[4:-1]}
    assert extras == {"Extra points": ["T1"], "Extra lines": ["ferry"], "Extra outlines": ["zone"]}
    assert [name for name in shown if name not in extras] == ORDER
    land, shallows, worst = "#e2dbc4", "#8cb9dc", "#601064"
    assert {land, shallows, worst} <= {*qgis.picture(folder / "map.png", shown["Extra outlines"])}


def test_a_mistake_in_a_layer_is_named(qgis, folder):
    values = tables(qgis, folder)
    assert "Choose a layer of legs" in qgis.run("run_layers", values)["errors"][0]
    values["LEGS"] = qgis.open_layer("LineString?crs=", "Sketch", provider="memory")
    assert "Sketch has no CRS" in qgis.run("run_layers", values)["errors"][0]
    assert not any((folder / "out").iterdir())
    values["LEGS"] = qgis.open_layer(folder / "legs.geojson", "legs")
    piers = layer(folder / "piers.geojson", T1, T2, (("Point", [4.01, 56]), {"id": "P"}))
    values["STRUCTURES"] = [qgis.open_layer(piers, "My piers", "EPSG:25831")]
    qgis.draw(values["STRUCTURES"][0], [], delete="id = 'T1'")
    run = qgis.run("run_layers", values)
    assert not run["ok"] and "My piers.gpkg: feature 3: a point has no size" in run["errors"][0]


def test_ais_leads_from_proposed_routes_to_results(qgis, folder):
    runpy.run_path(str(ROOT / "examples/ais/make_tracks.py"))["write_tracks"](folder / "d", days=1)
    values = {"FILES": list((folder / "d").iterdir()), "OUTPUT": folder / "ais"}
    run = qgis.run("traffic_from_ais", {**values, "DENSITY": True, "AREA": "2,4,56,58 [EPSG:4326]"})
    (density,) = entries(entries(run["tree"])["Density from AIS"]).values()
    assert {"#081d58", "#ffffff"} <= {*qgis.picture(folder / "map.png", density)}

    run = qgis.run("traffic_from_ais", values)
    assert "sample is short" in "".join(run["warnings"])
    assert len(omrat.read_scenario(run["FILE"]).legs) >= 4
    (routes,) = entries(entries(run["tree"])["Routes from AIS"]).values()
    ferry = "LINESTRING (2.885 57.045, 3.132 57.072)"
    qgis.draw(routes, [(ferry, {"id": "ferry", "width_m": 2000})], delete="true")
    assert "unsaved edits" in qgis.run("traffic_from_ais", values)["errors"][0]

    run = qgis.run("traffic_from_ais", {**values, "LEGS": routes})
    (leg,) = omrat.read_scenario(run["FILE"]).legs
    hourly = 8766  # the ferry leaves from one side or the other once an hour
    assert sum(lane.ships.count.sum() for lane in leg.lanes) == close(hourly, 0.1)
    shown = entries(entries(run["tree"])["Traffic from AIS"])["Legs with traffic"]
    assert [name for name, _ in qgis.drawn(shown, "id")] == ["ferry"]

    pier = layer(folder / "pier.geojson", (("Point", [3, 57.06]), {"diameter_m": 30}))
    values = {"SCENARIO": run["FILE"], "STRUCTURES": [qgis.open_layer(pier, "pier")]}
    boats = qgis.open_layer(f"{run['FILE']}|layername=area_traffic", "boats")
    qgis.draw(boats, [], delete="true")
    run = qgis.run("run_layers", {**values, "AREA_TRAFFIC": boats, "OUTPUT": folder / "out"})
    assert totals(run)["powered_allision_cat1"] > 0
    assert "Area traffic" not in entries(run["tree"][0][2])
    assert not any("unsaved" in line for line in run["warnings"])


def test_a_missing_command_is_explained(qgis, folder):
    (error,) = qgis.run_on_another_machine("run_study", study(folder), str(folder))["errors"]
    assert 'pip install ".[all]"' in error and "Providers > omrat-framework" in error
    qgis.choose_command(folder / "study.toml")
    assert "is not a program" in qgis.run("run_study", study(folder))["errors"][0]


def test_the_command_is_found_on_the_path(qgis, folder):
    values = study(folder, SETTINGS="titel = 1")
    run = qgis.run_on_another_machine("run_study", values, sysconfig.get_path("scripts"))
    assert "Did you mean 'title'?" in run["errors"][0]


def test_the_command_gets_none_of_the_libraries_of_qgis(qgis, folder):
    code = "import json, os; print(json.dumps(dict(os.environ))); os._exit(7)"
    qgis.choose_command(script(folder / "omrat", code))
    names = ("PYTHONHOME", "PROJ_LIB", "GDAL_DRIVER_PATH", "LD_LIBRARY_PATH", "__PYVENV_LAUNCHER__")
    inherited = dict.fromkeys((*names, "OSGEO4W_ROOT", "OMRAT_DISABLE"), "/qgis")
    inherited["PATH"] = os.pathsep.join(("/qgis/bin", "/usr/bin"))
    run = qgis.run_with_environment("run_study", study(folder), inherited)
    got = json.loads(run["console"][0])
    assert not got.keys() & names and (got["PATH"], got["OMRAT_DISABLE"]) == ("/usr/bin", "/qgis")
    assert "stopped with status 7" in run["errors"][0]


def test_cancelling_ends_workers_that_will_not_listen(qgis, folder):
    code = """
import os, signal, time
if not os.fork():
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    print(os.getppid(), os.getpid(), "\\nmodels: 1 of 4 done")
time.sleep(60)
"""
    qgis.choose_command(script(folder / "omrat", code))
    run = qgis.run("run_study", study(folder), cancel_at=25)
    assert not run["ok"] and run["errors"] == ["The run was cancelled."] and not run["tree"]

    def alive(pid):
        status = Path(f"/proc/{pid}/status")
        return status.exists() and "zombie" not in status.read_text()

    pids, deadline = run["console"][0].split(), time.monotonic() + 10
    while any(map(alive, pids)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert len(pids) == 2 and not any(map(alive, pids))


def test_a_cancelled_run_leaves_nothing(qgis, folder):
    values = {"LEGS": qgis.open_layer(folder / "legs.geojson", "legs"), **tables(qgis, folder)}
    values["SETTINGS"] = """[variants.more]
        steps = [{ use = "scale_traffic" }]
        sweep."steps.scale_traffic.factor" = """ + str(list(range(2, 40)))
    run = qgis.run("run_layers", values, cancel_at=1)
    assert run["errors"] == ["The run was cancelled."] and len(run["tree"]) == 3
    assert not any((folder / "out").iterdir())
