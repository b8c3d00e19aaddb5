import math

import attrs
import numpy as np
import pytest
from scipy import stats

import omrat_framework as omrat
import tracer
from omrat_framework import AccidentModel, Analysis, Candidates, InputError, Kind, Plugins, testing
from omrat_framework.geometry import View
from omrat_uncertainty import distributions
from support import CASES, close, plugin, study_file, totals

FORK = CASES / "fork.omrat"
Z95 = stats.norm.ppf(0.95)


def sampled(source, inputs, settings=None, **options):
    return omrat.run(
        source, settings={"uncertainty": {"inputs": inputs, **options}, **(settings or {})}
    )


def lognormal(median, sigma=0.5):
    return {"distribution": "lognormal", "median": median, "sigma": sigma}


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def test_a_lognormal_factor_gives_its_known_percentiles():
    results = sampled(
        FORK, {"causation.head_on": lognormal(4.9e-5), "causation.crossing": lognormal(2.6e-4)}
    )
    found, base = results.summary()["uncertainty"], results.totals
    expected = {
        "mean": math.exp(0.125),
        "p5": math.exp(-Z95 / 2),
        "p50": 1,
        "p95": math.exp(Z95 / 2),
    }
    for kind, scale in (("head_on", 1), ("crossing", 2), ("merging", 2)):
        assert found[kind] == close(
            {key: x * scale * base[kind] for key, x in expected.items()}, rel=0.01
        )
    assert list(found["bend"].values()) == close([base["bend"]] * 4)
    assert found["total"]["mean"] == close(
        sum(x["mean"] for kind, x in found.items() if kind != "total")
    )


def test_the_seed_decides_the_draws():
    one, again, other = (
        sampled(FORK, {"traffic_growth": uniform(1, 2)}, seed=seed).analyses for seed in (1, 1, 2)
    )
    assert one == again != other


def test_sobol_indices_and_the_tornado_match_a_closed_form():
    # Head-on is X Y^2 with X uniform on (0, 2) of the factor, and Y, the growth, on (1, 2).
    inputs = {
        "causation.head_on": uniform(0, 9.8e-5),
        "traffic_growth": uniform(1, 2),
        "causation.bend": lognormal(1e-4),
    }
    results = sampled(FORK, inputs, sobol_samples=2048)
    (x1, x2), (y1, y2) = (1, 4 / 3), (7 / 3, 31 / 5)
    variance = x2 * y2 - (x1 * y1) ** 2
    alone = np.array([(x2 - x1**2) * y1**2, (y2 - y1**2) * x1**2]) / variance
    rows = results.analyses["sensitivity"]["sobol"]["head_on"]
    assert [row["input"] for row in rows] == ["causation.head_on", "traffic_growth"]
    assert [row["first_order"] for row in rows] == pytest.approx(alone, abs=0.005)
    assert [row["total"] for row in rows] == pytest.approx(1 - alone[::-1], abs=0.005)
    bars = results.analyses["sensitivity"]["tornado"]["head_on"]["bars"]
    ends = np.array([[bar["at_p5"], bar["at_p95"]] for bar in bars]) / results.totals["head_on"]
    assert ends == close(np.array([[0.1 * 1.5**2, 1.9 * 1.5**2], [1.05**2, 1.95**2]]))


def test_variants_are_compared_on_the_same_draws():
    variants = {
        "busier": {"steps": [{"use": "scale_traffic", "factor": 1.01}]},
        "traded": {"causation": {"factors": {"head_on": 2 * 4.9e-5, "overtaking": 0.9 * 1.1e-4}}},
    }
    results = sampled(FORK, {"causation.head_on": lognormal(4.9e-5, 1)}, {"variants": variants})
    worse, base = results.analyses["chance_worse"], results.totals
    assert (worse["busier"]["total"], worse["traded"]["head_on"], worse["traded"]["bend"]) == (
        1,
        1,
        0,
    )
    expected = stats.norm.sf(math.log(0.1 * base["overtaking"] / base["head_on"]))
    assert worse["traded"]["total"] == pytest.approx(expected, abs=0.002)
    assert results.variants["traded"].analyses["uncertainty"]["head_on"]["p50"] == close(
        2 * base["head_on"], rel=0.01
    )


def evaluated(scenario, draws, settings, *records):
    """What the sampling machinery gives for these very draws."""
    probe = Analysis(
        "probe",
        default=True,
        run=lambda case: {
            "probe": {
                k: list(x)
                for k, x in case.totals({k: np.array(x, float) for k, x in draws.items()}).items()
            }
        },
    )
    plugins = Plugins(extra=[plugin(analyses=[probe], accident_models=records)])
    return omrat.run(scenario, settings=settings, plugins=plugins).analyses["probe"]


@pytest.mark.parametrize(
    ("draws", "settings"),
    [
        (
            {
                "drift_speed_knots": [0.3, 3],
                "repair.scale": [2, 0.4],
                "repair.shape": [0.5, 1.4],
                "anchor_probability": [0.2, 1],
            },
            {},
        ),
        (
            {"blackout_rate": [0.5, 3], "rose.90": [0, 2]},
            {"blackout_by_ship_type.tanker": 2, "hull": True},
        ),
        ({"drift_speed_knots": [0.5, 2]}, {"distance_from": "leg_center"}),
        ({"anchor_depth_factor": [2, 9], "reach_m": [900, 3000]}, {}),
    ],
)
def test_samples_of_drifting_equal_whole_runs(draws, settings):
    scenario = tracer.waterway(2, 4)
    draws, settings = (
        {f"models.drifting.{key}": x for key, x in each.items()} for each in (draws, settings)
    )
    settings["causation.adjustments"] = ["passenger"]
    found = evaluated(scenario, draws, settings)
    for n in (0, 1):
        expected = totals(scenario, **settings, **{key: x[n] for key, x in draws.items()})
        assert {kind: x[n] for kind, x in found.items()} == close(expected, rel=0.005)


@pytest.mark.parametrize("decay", ["exact", "mean_distance"])
def test_samples_of_other_inputs_equal_whole_runs(decay):
    settings = {
        "models.powered.decay": decay,
        "models.drifting.enabled": False,
        "causation.adjustments": ["passenger"],
    }
    draws = {
        "models.powered.check_interval_s": [60, 500],
        "models.collision.failed_turn_share": [0.1, 0.5],
    }
    found = evaluated(testing.example(), draws | {"traffic_growth": [1, 3]}, settings)
    for n, growth in enumerate((1, 3)):
        steps = [{"use": "scale_traffic", "factor": growth}]
        expected = totals(
            testing.example(), steps=steps, **settings, **{key: x[n] for key, x in draws.items()}
        )
        assert {kind: x[n] for kind, x in found.items()} == close(expected, rel=0.005)


def test_a_steps_option_can_be_uncertain():
    def limit(knots):
        return {"steps": [{"use": "speed_limit", "limit_knots": knots}]}

    found = evaluated(FORK, {"steps.speed_limit.limit_knots": [8, 15]}, limit(12))
    assert found["overtaking"] == close([totals(FORK, **limit(x))["overtaking"] for x in (8, 15)])


@attrs.frozen
class Root:
    power: float = omrat.option(0.5, help="An exponent.")


def root(scenario, options):
    yield Candidates("odd", sum(lane.ships.count.sum() for lane in scenario.lanes) ** options.power)


def test_an_outside_model_is_run_again_and_not_assumed_linear():
    model = AccidentModel(
        "odd", kinds=[Kind("odd", causation=1, source="A test")], options=Root, compute=root
    )
    found = evaluated(
        testing.scenario(testing.leg()),
        {"traffic_growth": [10, 4], "models.odd.power": [0.5, 2]},
        {},
        model,
    )
    assert found["odd"] == close([100, 4000**2])


def test_the_chart_is_scanned_no_more_for_more_samples(monkeypatch):
    scans, scan = [], View.scan
    monkeypatch.setattr(View, "scan", lambda *arguments: scans.append(1) or scan(*arguments))
    inputs = {
        "models.drifting.drift_speed_knots": uniform(1, 2),
        "models.powered.check_interval_s": uniform(60, 300),
    }
    totals(CASES / "strait_with_bend.omrat")
    plain = len(scans)
    sampled(CASES / "strait_with_bend.omrat", inputs, samples=200)
    assert len(scans) == 3 * plain


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (distributions.Normal(mean=5, std=2, low=4, high=9), stats.truncnorm(-0.5, 2, 5, 2)),
        (distributions.Triangular(low=1, mode=2, high=5), stats.triang(0.25, 1, 4)),
        (distributions.Loguniform(low=1, high=50), stats.loguniform(1, 50)),
        (distributions.Beta(alpha=7, beta=3), stats.beta(7, 3)),
    ],
)
def test_distributions(ours, theirs):
    shares = np.linspace(0.01, 0.99, 15)
    assert ours.quantile(shares) == close(theirs.ppf(shares))


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"causation.headon": lognormal(1e-4)}, "Did you mean 'causation.head_on'"),
        ({"models.collision.bend": uniform(0, 1)}, "is not a number"),
        (
            {"models.drifting.anchor_probability": lognormal(0.7)},
            "anchor_probability: in a sample.*low and high",
        ),
        ({"traffic_growth": uniform(-1, 1)}, "negative"),
        ({"traffic_growth": uniform(2, 1)}, "out of order"),
        ({"traffic_growth": {"distribution": "lognromal"}}, "Did you mean 'lognormal'"),
        ({}, "0 inputs"),
    ],
)
def test_mistakes(inputs, words):
    with pytest.raises(InputError, match=words):
        sampled(FORK, inputs)


def test_check_finds_a_misspelt_input(refused):
    setting = 'uncertainty.inputs={traffic_grwth={distribution="uniform", low=1, high=2}}'
    assert "Did you mean 'traffic_growth'" in refused("check", FORK, "--set", setting)


def shore():
    return testing.scenario(testing.leg(), testing.shoal("shore", -2000, 10_500, 2000, 11_000, 8.5))


def scale(factor):
    return [{"use": "scale_traffic", "factor": factor}]


@pytest.mark.parametrize(
    ("key", "draws", "study", "variant", "worse"),
    [
        ("check_interval_s", uniform(150, 210), {}, {"check_interval_s": 600}, 1),
        ("check_interval_s", uniform(150, 210), {}, {"check_interval_s": 170}, 0),
        ("under_keel_margin_m", uniform(0, 0.4), {}, {"under_keel_margin_m": 0.6}, 1),
        ("block_coefficient", uniform(0.5, 0.9), {"squat": True}, {"block_coefficient": 1}, 0),
    ],
)
def test_draws_move_with_a_variant_s_change(tmp_path, key, draws, study, variant, worse):
    own = {"under_keel_margin_m": 0 if "margin" in key else 1, **study}
    settings = {"models.powered": own, "variants.v.models.powered": variant}
    settings["uncertainty"] = {"samples": 10, "inputs": {f"models.powered.{key}": draws}}
    results = omrat.run(study_file(tmp_path, shore(), settings), models=["powered"])
    assert results.analyses["chance_worse"]["v"]["total"] == worse


@pytest.mark.parametrize(
    ("variant", "ratio"),
    [({"steps": scale(1.1)}, 1.1), ({"steps": scale(2.6), "inherit_steps": False}, 2)],
)
def test_a_variant_s_own_step_is_not_taken_for_the_study_s(tmp_path, variant, ratio):
    inputs = {"steps.scale_traffic.factor": uniform(1.2, 2)}
    results = sampled(
        study_file(tmp_path, FORK, {"steps": scale(1.3), "variants.v": variant}), inputs, samples=10
    )
    base, own = (x.analyses["uncertainty"]["total"] for x in (results, results.variants["v"]))
    assert own == close({key: ratio**2 * x for key, x in base.items()})


def test_inputs_of_models_that_are_off_change_nothing():
    inputs = {"causation.anchoring": uniform(0, 1), "models.powered.reach_m": uniform(1, 2)}
    results = omrat.run(FORK, settings={"uncertainty.inputs": inputs}, models=["collision"])
    assert results.analyses["uncertainty"]["total"]["p95"] == close(results.accidents)


def test_a_variant_s_causation_factor_stays_a_chance():
    draws = {"causation.head_on": {"distribution": "uniform", "low": 4.9e-5, "high": 9.8e-5}}
    settings = {"uncertainty.inputs": draws, "variants.blind.causation.factors.head_on": 1}
    blind = omrat.run(testing.example(), settings=settings, models=["collision"]).variants["blind"]
    assert blind.analyses["uncertainty"]["head_on"]["p95"] == close(blind.totals["head_on"])
