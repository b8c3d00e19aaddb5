"""Periods, and variants that extend, sweep or read other files."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

import omrat_framework as omrat
from omrat_framework import AccidentModel, Candidates, InputError, Kind, Plugins, testing
from support import CASES, ROOT, close, plugin, save, study_file, totals, warning

FORK = CASES / "fork.omrat"
LINEAR, SQUARE = "powered_grounding_cat1", "head_on"


def scaled(factor, **selectors):
    return [{"use": "scale_traffic", "factor": factor, **selectors}]


def waterway():
    leg = testing.leg(reverse=testing.ships(500), mean=200)
    return testing.scenario(leg, testing.shoal("bank", 500, 4000, 900, 5000))


SEASONS = {
    "summer": {"share": 0.25, "steps": scaled(2)},
    "winter": {"share": 0.75, "models": {"drifting": {"drift_speed_knots": 2}}},
}


def test_the_year_is_the_weighted_sum_of_its_periods(tmp_path):
    usual, stormy = (
        totals(waterway()),
        totals(waterway(), **{"models.drifting.drift_speed_knots": 2}),
    )
    results = omrat.run(waterway(), settings={"periods": SEASONS}, out=tmp_path)
    assert results.totals[SQUARE] == close((0.25 * 4 + 0.75) * usual[SQUARE])
    assert results.totals[LINEAR] == close((0.25 * 2 + 0.75) * usual[LINEAR])
    adrift = "drifting_grounding"
    assert results.totals[adrift] == close(0.25 * 2 * usual[adrift] + 0.75 * stormy[adrift], 1e-3)
    assert results.table.sum("frequency", "kind")[adrift] == close(results.totals[adrift])
    assert results.table.where(kind=SQUARE).sum("frequency", "period") == close(
        {"summer": usual[SQUARE], "winter": 0.75 * usual[SQUARE]}
    )
    assert results.stretches.sum("frequency", "kind")[LINEAR] == close(results.totals[LINEAR])
    assert results.layers["legs"]["forward_ships"] == close([1250])
    summer = json.loads((tmp_path / "summary.json").read_text())["periods"]["summer"]
    assert (summer["share"], summer["totals"][SQUARE]) == close((0.25, 4 * usual[SQUARE]))
    parts = results.sections["periods"].parts["periods"].where(kind="Head-on")
    assert parts["part_summer"] == close([usual[SQUARE]])
    assert results.reprice("iala", ["pilot"]).totals[SQUARE] == close(results.totals[SQUARE] / 3)


def test_variants_and_samples_apply_in_every_period(tmp_path):
    usual = totals(waterway())[SQUARE]
    inputs = {"steps.scale_traffic.factor": {"distribution": "uniform", "low": 3, "high": 3.0001}}
    settings = {
        "periods": SEASONS,
        "variants": {
            "long summer": {"periods": {"summer": {"share": 0.5}, "winter": {"share": 0.5}}}
        },
    }
    results = omrat.run(study_file(tmp_path, waterway(), settings), models=["collision"])
    assert results.variants["long summer"].totals[SQUARE] == close(2.5 * usual)
    settings["uncertainty"] = {
        "samples": 10,
        "inputs": {f"periods.summer.{k}": x for k, x in inputs.items()},
    }
    results = omrat.run(study_file(tmp_path, waterway(), settings), models=["collision"])
    assert results.analyses["uncertainty"][SQUARE]["p50"] == close((0.25 * 9 + 0.75) * usual, 1e-3)


def test_periods_that_differ_in_counts_alone_share_a_model_s_work():
    calls = []

    def compute(scenario):
        calls.append(scenario)
        yield from (Candidates("odd", x.ships.count * x.ships.length, x) for x in scenario.lanes)

    odd = Kind("odd", causation=1, source="A test")
    model = AccidentModel("odd", kinds=[odd], compute=compute, proportional=True)
    slow = [{"use": "speed_limit", "limit_knots": 5}]
    periods = {
        "day": {"share": 50},
        "night": {"share": 30, "steps": scaled(3, direction="reverse")},
        "fog": {"share": 20, "steps": slow},
    }
    plugins = Plugins(extra=[plugin(accident_models=[model])])
    results = omrat.run(waterway(), settings={"periods": periods}, models=["odd"], plugins=plugins)
    assert (len(calls), results.totals["odd"]) == (2, close(150 * (0.7 * 1500 + 0.3 * 2500)))


def test_a_variant_extends_another_and_sweeps_each_combination():
    variants = {
        "busy": {"steps": scaled(2)},
        "more": {
            "extends": "busy",
            "steps": [{"use": "scale_traffic"}],
            "sweep": {"steps.scale_traffic.factor": [1, 1.5], "causation.table": ["iala", "iwrap"]},
        },
        "less": {"extends": "busy", "steps": {"scale_traffic": {"factor": 0.5}}},
    }
    results = omrat.run(FORK, settings={"variants": variants})
    ratios = {
        name: x.totals[SQUARE] / results.totals[SQUARE] for name, x in results.variants.items()
    }
    assert ratios == close(
        {
            "busy": 4,
            "less": 0.25,
            "more_1_iala": 4,
            "more_1.5_iala": 9,
            "more_1_iwrap": 4 * 5 / 4.9,
            "more_1.5_iwrap": 9 * 5 / 4.9,
        }
    )
    x, y = results.sections["sweeps"].parts["sweep_0"]["Head-on"].series["table = iala"]
    assert (list(x), y / results.totals[SQUARE]) == ([1, 1.5], close(np.array([4, 9])))


def test_a_variant_and_a_period_read_other_files(cli):
    shutil.copytree(ROOT / "examples" / "strait", "strait")
    rows = Path("strait/traffic.csv").read_text()
    save(Path("strait/busy.csv"), rows.replace("Ferry,2900", "Ferry,5800"))
    study = save(
        Path("strait/ours.toml"),
        f"""
        scenario = {{ legs = "legs.geojson", traffic = "traffic.csv", lateral = "lateral.csv" }}
        variants.busy.scenario.traffic = "busy.csv"
        variants.fork.scenario.path = "{FORK.as_posix()}"
        variants.half.periods.a = {{ share = 0.5, scenario.traffic = "busy.csv" }}
        variants.half.periods.b.share = 0.5
        """,
    )
    results = omrat.run(study, models=["collision"])
    ferry = {name: x.by_leg[SQUARE].get("ferry") for name, x in results.variants.items()}
    usual = results.by_leg[SQUARE]["ferry"]
    assert (ferry["busy"], ferry["half"]) == close((4 * usual, 2.5 * usual))
    assert results.variants["fork"].totals[SQUARE] == close(totals(FORK)[SQUARE], 0.01)
    assert "strait/busy.csv" in results.variants["busy"].provenance["inputs"]


def test_a_variant_that_changes_nothing_says_so():
    results = omrat.run(FORK, settings={"variants": {"same": {"ships": {}}}})
    assert warning(results.variants["same"], "changes nothing")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"periods": {"a": {"share": 0.5}, "b": {"share": 0.3}}}, "add up to 0.8"),
        ({"periods": {"a": {}}}, r"periods\.a: a new period needs a share"),
        ({"periods": {"a": {"share": 1, "spills": {}}}}, "a period cannot change this"),
        ({"periods": {"a": {"share": 1, "modles": {}}}}, "Did you mean 'models'"),
        ({"variants": {"a": {"extends": "b"}, "b": {"extends": "a"}}}, "in a circle"),
        ({"variants": {"farm": {}, "b": {"extends": "fram"}}}, "Did you mean 'farm'"),
        ({"variants": {"a": {"sweep": {"ships.unknown_length_m": 5}}}}, "needs values"),
        ({"variants": {"a": {"sweep": {"steps.move_leg.starboard_m": [5]}}}}, "no such entry"),
        ({"variants": {"a": {"sweep": {x: [*range(200)] for x in "abcd"}}}}, "more than 1000"),
        ({"steps": {"use": "scale_traffic"}}, "double brackets"),
    ],
)
def test_mistakes(settings, words):
    with pytest.raises(InputError, match=words):
        omrat.Study(FORK, settings=settings)


def test_a_sweep_changes_one_option_of_the_study_s_file(tmp_path):
    folder = shutil.copytree(ROOT / "examples" / "wind_farm", tmp_path / "farm")
    text = (folder / "study.toml").read_text().partition("[variants")[0]
    text += '[variants.wide]\nsweep = { "scenario.structures.diameter_m" = [60, 90] }\n'
    text += '[variants.heir]\nextends = "wide"\nmodels.drifting.reach_m = 9000\n'
    (folder / "study.toml").write_text(text)
    study = omrat.Study(folder / "study.toml")
    (platform,) = study.variants["wide_90"].scenario.structures
    assert platform.geometry.area == close(math.pi * 45**2, 0.01)
    assert "heir extends wide" in warning(study.base, "take no value")
