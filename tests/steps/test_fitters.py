import attrs
import numpy as np
import pytest
from scipy import stats

import omrat_framework as omrat
from omrat_framework import InputError, Normal, Uniform
from omrat_framework.testing import leg, scenario
from support import after, close, real, warning


def fitted(offsets, gate=3000, **options):
    plain = leg()
    seen = offsets[np.abs(offsets) <= (gate or np.inf) / 2]
    observed = attrs.evolve(
        plain, gate_width=gate, forward=attrs.evolve(plain.forward, offsets=seen)
    )
    plan = after(scenario(observed), {"use": "fit_lateral", **options})
    return plan, plan.scenario.lanes[0].flow


def test_a_known_mixture_cut_off_at_its_gate_is_recovered():
    rng = np.random.default_rng(1)
    offsets = np.concatenate(
        [
            rng.normal(-400, 120, 30_000),
            rng.normal(1200, 350, 60_000),
            rng.uniform(-1500, 1500, 10_000),
        ]
    )
    plan, flow = fitted(offsets)
    near, far, even = flow.lateral.parts
    assert attrs.astuple(near) == close((-400, 120, 0.3), rel=0.02)
    assert attrs.astuple(far) == close((1200, 350, 0.6), rel=0.02)
    assert attrs.astuple(even) == close((-1500, 1500, 0.1), rel=0.05)
    assert flow.attributes["fit_outside_gate"] == close(0.6 * stats.norm.sf(300 / 350), rel=0.05)
    assert flow.attributes["fit_ks_distance"] < 0.004 and not plan.warnings


@pytest.mark.parametrize(
    ("peaks", "parts"),
    [([0], [Normal]), ([-500, 500], [Normal] * 2), ([-700, 0, 700], [Normal] * 3), ([], [Uniform])],
)
def test_bic_chooses_the_true_number_of_parts(peaks, parts):
    rng = np.random.default_rng(2)
    offsets = rng.normal(rng.choice(peaks, 2000), 110) if peaks else rng.uniform(-1500, 1500, 2000)
    assert [type(part) for part in fitted(offsets)[1].lateral.parts] == parts


def test_the_normal_fitter_allows_for_the_gate_and_reports_its_likelihood():
    offsets = np.random.default_rng(3).normal(1300, 400, 20_000)
    plan, flow = fitted(offsets, fitter="normal")
    (part,) = flow.lateral.parts
    assert (part.mean, part.std) == close((1300, 400), rel=0.02)
    cut = stats.truncnorm(
        (-1500 - part.mean) / part.std, (1500 - part.mean) / part.std, part.mean, part.std
    )
    assert flow.attributes["fit_log_likelihood"] == close(cut.logpdf(flow.offsets).sum(), rel=1e-6)
    assert flow.attributes["fit_ks_distance"] == close(
        stats.kstest(flow.offsets, cut.cdf).statistic, rel=1e-6
    )
    assert "leg 1 forward" in warning(plan, "too narrow")


def test_offsets_piled_against_the_gate_do_not_carry_the_fit_away():
    plan, flow = fitted(1500 - np.random.default_rng(4).exponential(200, 3000))
    assert all(abs(part.mean) <= 1500 + 1e-6 for part in flow.lateral.parts)
    assert warning(plan, "too narrow")


def test_a_fit_is_repeatable_in_any_order_and_needs_no_gate():
    offsets = np.random.default_rng(5).normal([-300, 300] * 300, 100)
    assert fitted(offsets, None)[1].lateral == fitted(offsets[::-1], None)[1].lateral


@pytest.mark.parametrize(
    ("offsets", "expected"), [([0, 100, 200], (100, 100)), ([40], (40, 500)), ([7] * 50, (7, 10))]
)
def test_too_few_offsets_give_a_plain_normal(offsets, expected):
    plan, flow = fitted(np.array(offsets, float))
    assert flow.lateral.parts == (Normal(*expected),) and warning(plan, "plain normal")


def test_fitting_needs_offsets():
    with pytest.raises(InputError, match="no observed offsets"):
        after(scenario(leg()), {"use": "fit_lateral"})


def test_real_offsets_fit_closely():
    results = omrat.run(
        real("projects/proj2.omrat"),
        models=["collision"],
        settings={"steps": [{"use": "fit_lateral"}]},
    )
    fits = results.summary()["lateral_fits"]
    assert len(fits) == 10 and all(fit["fit_ks_distance"] < 0.05 for fit in fits)
