from pathlib import Path

import pytest

import omrat_framework as omrat
from omrat_framework import InputError, Method, Plugins, testing
from support import close, plugin, save

SETTINGS = {"models": {"drifting": {"blackout_rate": 2, "anchor_probability": 0.1}}}
OURS = Method("ours", source="A test", settings=SETTINGS | {"causation": {"table": "iwrap"}})


@pytest.fixture
def plugins():
    return Plugins(extra=[plugin(methods=[OURS])])


def carrying(**settings):
    waterway = testing.example()
    return omrat.Scenario.build(waterway.legs, crs=waterway.frame.crs, settings=settings)


def rates(study):
    options = study.models["drifting"]
    return options.blackout_rate, options.anchor_probability


def test_a_method_lies_between_the_scenario_s_settings_and_the_study_s(plugins):
    scenario = carrying(models={"drifting": {"blackout_rate": 5, "reach_m": 700}})
    own = {"models.drifting.anchor_probability": 0.3}
    results = omrat.run(scenario, method="ours", settings=own, plugins=plugins)
    used = results.provenance["options"]["models"]["drifting"]
    assert (used["blackout_rate"], used["anchor_probability"], used["reach_m"]) == (2, 0.3, 700)
    assert results.summary()["method"]["changes"] == [
        {"key": "models.drifting.blackout_rate", "value": 2, "replaced_in": ""},
        {"key": "models.drifting.anchor_probability", "value": 0.1, "replaced_in": "--set"},
        {"key": "causation.table", "value": "iwrap", "replaced_in": ""},
    ]


def test_a_scenario_s_own_method_lies_under_its_settings_until_another_is_named(plugins, tmp_path):
    own = {"models": {"drifting": {"blackout_rate": 5}}, "causation": {"factors": {"bend": 0.5}}}
    scenario = carrying(method="ours", **own)
    assert rates(omrat.Study(scenario, plugins=plugins).base) == (5, 0.1)
    factors = omrat.run(scenario, plugins=plugins).provenance["causation"]["factors"]
    assert factors["bend"]["factor"] == 0.5
    other = save(tmp_path / "other.toml", 'source = "A test"')
    assert rates(omrat.Study(scenario, method=other, plugins=plugins).base) == (5, 0.7)


def test_a_variant_chooses_a_file_that_extends_a_plugin_s_method(plugins, tmp_path):
    path = save(tmp_path / "team.toml", 'extends = "ours"\nmodels.drifting.blackout_rate = 3')
    settings = {"variants": {"team": {"method": str(path)}}}
    results = omrat.run(carrying(), settings=settings, plugins=plugins)
    team = results.variants["team"]
    assert (results.method, team.method.name) == (None, "team")
    assert team.totals["head_on"] == close(results.totals["head_on"] * 5 / 4.9)
    assert team.provenance["options"]["models"]["drifting"]["blackout_rate"] == 3
    assert path.as_posix() in team.provenance["inputs"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_geopackage_keeps_the_method_and_what_the_study_made_of_it(plugins, tmp_path):
    own = {"models.drifting.anchor_probability": 0.7}
    study = omrat.Study(carrying(), method="ours", settings=own, plugins=plugins)
    omrat.write_scenario(study, tmp_path / "a.gpkg")
    again = omrat.Study(tmp_path / "a.gpkg", plugins=plugins)
    assert rates(again.base) == (2, 0.7) and again.run().method.name == "ours"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('extends = "m.toml"', "in a circle"),
        ('extends = "our"', "Did you mean 'ours'"),
        ("models.drifting.blackout = 1", r"m\.toml: models\.drifting\.blackout: unknown option"),
        ('scenario.path = "a.gpkg"', r"m\.toml: scenario: unknown option"),
    ],
)
def test_mistakes(plugins, tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        omrat.Study(carrying(), method=save(Path(tmp_path, "m.toml"), text), plugins=plugins)


def test_a_method_s_defaults_hold_only_where_the_scenario_file_is_silent(tmp_path):
    text = """[defaults]
causation = {table = "iwrap", adjustments = ["pilot"]}
models.drifting = {blackout_rate = 2, anchor_probability = 0.1}
"""
    path = save(tmp_path / "m.toml", text)

    def head_on(scenario):
        table = omrat.run(scenario, method=path, models=["collision"]).table
        return table.where(kind="head_on")["causation_factor"][0]

    own = carrying(
        models={"drifting": {"blackout_rate": 5}},
        causation={"factors": {"head_on": 0.5}, "adjustments": []},
    )
    assert rates(omrat.Study(own, method=path).base) == (5, 0.1)
    assert (head_on(own), head_on(carrying())) == close((0.5, 5e-5 / 3))
