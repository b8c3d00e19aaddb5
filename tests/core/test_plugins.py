import importlib
import json
import multiprocessing
import subprocess
import sys

import attrs
import numpy as np
import pytest
import shapely

import omrat_framework as omrat
from omrat_framework import (
    AccidentModel,
    Candidates,
    Feature,
    InputError,
    Kind,
    PluginError,
    Plugins,
    Spots,
    testing,
)
from omrat_framework._contract import registry
from omrat_framework.gis import read_layer
from support import CASES, close, plugin, save, warning

FORK = CASES / "fork.omrat"
FIRE = """
from omrat_framework import *

def compute(unit):
    yield Candidates("fire", unit.ships.count / 1000, unit)

def lanes(scenario):
    return scenario.lanes

@hookimpl
def omrat_accident_models():
    kinds = [Kind("fire", causation=0.5, source="A test")]
    yield AccidentModel("fire", kinds=kinds, compute=compute, units=lanes)
"""


def model(compute, name="own", **rest):
    return AccidentModel(
        name, kinds=[Kind(name, causation=0.5, source="A test")], compute=compute, **rest
    )


def run(*models, scenario=None, **rest):
    return omrat.run(
        scenario or testing.example(),
        plugins=Plugins(extra=[plugin(accident_models=models)]),
        **rest,
    )


def per_ship(scenario):
    for lane in scenario.lanes:
        yield Candidates("own", lane.ships.count, lane)


def test_an_installed_model_reaches_every_output(cli, install, tmp_path):
    install("fire_plugin", FIRE)
    status, out, _ = cli("run", FORK, "--set", "causation.factors.fire=0.1")
    assert status == 0 and "Fire " in out
    summary = json.loads((tmp_path / "results/summary.json").read_text())
    assert summary["by_leg"]["fire"] == close({"1": 1.0, "2": 0.62, "3": 0.24})
    assert summary["provenance"]["plugins"]["fire_plugin"]["version"] == "1.2"
    assert read_layer(tmp_path / "results/results.gpkg", "legs")[1]["fire"] == close(
        [1.0, 0.62, 0.24]
    )
    assert "\nfire,1,forward" in (tmp_path / "results/results.csv").read_text()


def test_a_broken_plugin_is_named_and_the_rest_runs(install):
    install("broken_plugin", "import no_such_library")
    results = omrat.run(FORK)
    assert "broken_plugin" in warning(results, "no_such_library")
    with pytest.raises(InputError, match=r"broken_plugin.*failed to load"):
        omrat.run(FORK, models=["fire"])


def test_a_plugin_that_is_switched_off_is_never_imported(cli, install, monkeypatch, tmp_path):
    install("loud_plugin", "open('imported', 'w').close()")
    study = save(
        tmp_path / "s.toml", f'scenario.path="{FORK.as_posix()}"\nplugins.disable=["loud_plugin"]'
    )
    assert cli("run", study).status == cli("run", FORK, "--disable", "loud_plugin").status == 0
    monkeypatch.setenv("OMRAT_DISABLE", "loud_plugin")
    assert "SWITCHED OFF: loud_plugin" in cli("plugins").out
    assert not (tmp_path / "imported").exists()


def test_a_clash_names_both_plugins():
    with pytest.raises(InputError, match=r"'drifting' comes from both plugin 'drifting'.*Inline"):
        run(model(per_ship, "drifting"))


def test_a_misspelt_hook_or_argument_is_an_error():
    with pytest.raises(PluginError, match="Did you mean 'omrat_accident_models'"):
        Plugins(extra=[plugin(accident_model=[])])
    with pytest.raises(TypeError, match="cannot take 'scene'"):
        model(lambda scene: [])


def test_a_study_runs_local_code_only_when_allowed(cli, refused, tmp_path):
    save(tmp_path / "idea.py", FIRE + "open('imported', 'w').close()")
    study = save(
        tmp_path / "s.toml", f'scenario.path="{FORK.as_posix()}"\nplugins.local=["idea.py"]'
    )
    for command in ("run", "check"):
        assert "--allow-local-plugins" in refused(command, study)
    assert not (tmp_path / "imported").exists()
    assert "Fire " in cli("run", study, "--allow-local-plugins").out


@pytest.mark.parametrize(
    "method", [x for x in ("fork", "spawn") if x in multiprocessing.get_all_start_methods()]
)
def test_workers_give_the_very_same_numbers(method, tmp_path, monkeypatch):
    context = multiprocessing.get_context(method)
    monkeypatch.setattr(multiprocessing, "get_context", lambda *_: context)
    study = omrat.Study(testing.example(), plugin_files=[save(tmp_path / "idea.py", FIRE)])
    alone, together = study.run(), study.run(jobs=2)
    assert together.summary() == alone.summary()
    assert np.array_equal(together.table["frequency"], alone.table["frequency"])


def test_progress_counts_every_unit():
    seen = []
    omrat.run(FORK, models=["powered"], progress=lambda *state: seen.append(state))
    assert seen == [("models", done, 6) for done in range(1, 7)]


def test_a_model_gets_what_it_needs_and_never_a_factor():
    def follow_up(needs):
        table = needs["powered"].table
        assert "causation_factor" not in table.columns
        yield Candidates("aftermath", table["candidates"].sum())

    results = run(model(follow_up, "aftermath", needs="powered"), models=["aftermath"])
    powered = results.table.where(results.table["kind"] != "aftermath")
    assert results.totals["aftermath"] == close(0.5 * powered["candidates"].sum())
    with pytest.raises(InputError, match="needs 'powered'"):
        run(model(follow_up, needs="powered"), settings={"models.powered.enabled": False})
    with pytest.raises(PluginError, match="need each other"):
        run(model(follow_up, "a", needs="b"), model(follow_up, "b", needs="a"))


def test_a_missing_layer_is_never_a_silent_zero():
    needy = model(per_ship, layers=["ice"])
    results = run(needy)
    assert "own" not in results.totals and "ice" in warning(results, "did not run")
    with pytest.raises(InputError, match="needs the layer 'ice'"):
        run(needy, models=["own"])


def test_spots_on_an_extra_layer_become_stretches(tmp_path):
    def on_cable(scenario):
        (cable,) = scenario.layer("cables")
        yield Candidates(
            "own", cable.attributes["volts"], obstacle=cable, spots=Spots([1, 3], [10, 900])
        )

    cable = Feature("cables", "c", shapely.LineString([(0, 0), (1000, 0)]), attributes={"volts": 8})
    run(model(on_cable), scenario=testing.example(cable), models=["own"], out=tmp_path)
    _, columns, lines = read_layer(tmp_path / "results.gpkg", "stretches")
    assert columns["own"] == close([1, 3])
    bounds = shapely.bounds(testing.example().frame.from_lonlat(lines))
    assert bounds.round(3).tolist() == [[0, 0, 250, 0], [750, 0, 1000, 0]]
    assert read_layer(tmp_path / "results.gpkg", "features")[1]["own"] == [4]


def test_a_model_that_fails_fails_the_run_and_keeps_its_traceback(cli, tmp_path):
    path = save(tmp_path / "idea.py", FIRE.replace("/ 1000", "/ unit.nothing"))
    status, _, err = cli("run", FORK, "--plugin", path, "--jobs", 2)
    assert status == 1 and "idea.py" in err and "model 'fire'" in err and "Traceback" in err
    assert not (tmp_path / "results").exists()


def not_finite(scenario):
    yield Candidates("own", np.nan)


def negative(scenario):
    yield Candidates("own", -1)


def wrong_shape(scenario):
    yield Candidates("own", 1.0, scenario.lanes[0])


def undeclared(scenario):
    yield Candidates("head_on", 1.0)


def unseeded(scenario):
    yield Candidates("own", np.random.default_rng().random())


def meddling(scenario):
    count = scenario.lanes[0].ships.count
    count.flags.writeable = True
    count[0] += 1
    yield Candidates("own", 1.0)


@pytest.mark.parametrize(
    ("compute", "words"),
    [
        (not_finite, "not a number"),
        (negative, "negative"),
        (wrong_shape, "shape"),
        (undeclared, "declares"),
        (unseeded, "not repeatable"),
        (meddling, "changed the scenario"),
        (lambda scenario: per_ship(scenario), "cannot be sent"),
    ],
)
def test_the_conformance_check_catches(compute, words):
    with pytest.raises(AssertionError, match=words):
        testing.check_model(model(compute))


def test_a_new_plugin_works_as_written(cli, refused, tmp_path):

    assert cli("new-plugin", "ship-fire").status == 0
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "ship-fire"], capture_output=True, text=True
    )
    assert "2 passed" in done.stdout, done.stdout
    assert "already there" in refused("new-plugin", "ship-fire")
    assert "already uses" in refused("new-plugin", "drifting")
    assert "cannot name" in refused("new-plugin", "../up")


def test_the_listing_shows_origins_and_options(cli):
    listing = json.loads(cli("plugins", "--json").out)
    drifting = next(entry for entry in listing["models"] if entry["name"] == "drifting")
    speed = next(x for x in drifting["options"] if x["name"] == "drift_speed_knots")
    assert (drifting["distribution"], speed["default"], speed["unit"]) == (
        "omrat-framework",
        1,
        "knots",
    )
    text = cli("plugins").out
    assert all(
        name in text
        for name in ("fujii", "mixture", "omrat", "scale_traffic", "anchor_probability")
    )


def test_option_bounds_hold_from_python_too():
    @attrs.frozen
    class Options:
        share: float = omrat.option(0.5, help="A share.", minimum=0, maximum=1)

    with pytest.raises(InputError, match="from 0 to 1"):
        Options(share=2)


def forgetful(scenario):
    omrat.Candidates("odd", 1.0)


def test_a_forgotten_yield_is_named():
    class Forgetful:
        @omrat.hookimpl
        def omrat_steps(self):
            omrat.Step("odd", apply=lambda scenario: scenario)

    with pytest.raises(
        PluginError, match=r"omrat_steps returned nothing. Put yield before each Step"
    ):
        Plugins(extra=[Forgetful()])
    odd = omrat.Kind("odd", causation=1, source="A test")
    with pytest.raises(PluginError, match=r"'odd'.*Put yield before each Candidates"):
        testing.run_model(
            omrat.AccidentModel("odd", kinds=[odd], compute=forgetful), testing.example()
        )


def test_an_outside_step_may_not_take_the_name_of_a_built_in_one():
    step = omrat.Step("scale_traffic", apply=lambda scenario: scenario)
    with pytest.raises(InputError, match="comes from both"):
        Plugins(extra=[plugin(steps=[step])])


def test_candidates_in_an_area_and_on_a_point_are_selected_and_mapped():
    def compute(scenario, needs):
        (area,), (buoy,) = scenario.area_traffic, scenario.layer("buoys")
        rate = needs["drifting"].options.blackout_rate
        yield omrat.Candidates("odd", rate * area.ships.count, area, obstacle=buoy)

    fleet = testing.ships([2, 3], type=["Trawler", "Yacht"], knots=[4, 6])
    grounds = omrat.AreaTraffic("bank", shapely.box(0, 0, 900, 900), fleet)
    scenario = testing.scenario(
        testing.leg(), grounds, omrat.Feature("buoys", "b", shapely.Point(5, 5))
    )
    odd = omrat.Kind("odd", causation=0.1, source="A test")
    model = omrat.AccidentModel("odd", kinds=[odd], compute=compute, borrows=["drifting"])
    rule = omrat.Adjustment(name="watchful", divide_by=4, ship_types=["fishing"])
    results = omrat.run(
        scenario,
        models=["odd"],
        settings={"models.drifting.blackout_rate": 10},
        causation=omrat.CausationTable(name="ours", source="A test", adjustments=[rule]),
        plugins=Plugins(extra=[plugin(accident_models=[model])]),
    )
    assert results.table.sum("frequency", ("area", "ship_type", "ship_speed_knots")) == close(
        {("bank", "Trawler", 4): 0.5, ("bank", "Yacht", 6): 3}
    )
    assert (results.by_leg, results.by_area["odd"]["bank"]) == ({}, close(3.5))
    assert results.layers["stretches"]["odd"].sum() == close(3.5)


@pytest.mark.parametrize("first", [False, True])
def test_newer_built_in_names_give_way_to_a_plugin_s_own(install, first):
    source = """
import omrat_framework as o

@o.hookimpl
def omrat_steps():
    yield o.Step("move_leg", apply=lambda scenario: scenario)

@o.hookimpl
def omrat_analyses():
    yield o.Analysis("impact", run=lambda: {"mine": 1})

@o.hookimpl
def omrat_accident_models():
    kind = o.Kind("area_allision", causation=0.5, source="A test")
    count = lambda scenario: [o.Candidates(kind.name, x.ships.count, x) for x in scenario.lanes]
    yield o.AccidentModel("boats", kinds=[kind], compute=count)
"""
    install("a_team" if first else "z_team", source)
    scenario = testing.scenario(testing.leg(forward=testing.ships(10)))
    results = omrat.run(scenario, settings={"steps": [{"use": "move_leg"}], "impact": {}})
    assert (results.analyses["mine"], results.totals["area_allision"]) == (1, 5)
    assert any("displaced" in x and "(3)" in x for x in results.warnings)


def test_pluggy_accepts_every_built_in_plugin():
    for origin in (x for x in Plugins().origins if x.built_in):
        module = importlib.import_module(f"omrat_{origin.plugin}")
        assert registry._hooks(module).keys() == registry._own_hooks(module).keys()
