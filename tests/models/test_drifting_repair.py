import json
import math

import pytest
from scipy import stats

import omrat_framework as omrat
from omrat_framework import InputError
from omrat_framework.testing import leg, scenario, ships, shoal
from support import close

# One blackout a year, in a lane whose middle is an hour's drift from the coast.
WATERWAY = scenario(
    leg(end=(0, 18_520), forward=ships(8766, knots=10), std=185.2),
    shoal("coast", 1852, -9e4, 9e4, 9e4),
)
HOURS_TO_COAST = stats.norm(1, 0.1)


def run(repair, **arguments):
    settings = {"models.drifting.rose": {90: 1}, "models.drifting.repair": repair}
    return omrat.run(WATERWAY, models=["drifting"], settings=settings, **arguments)


@pytest.mark.parametrize(
    ("more", "weights"),
    [
        ({}, [1 / 3, 1 / 3, 1 / 3, 0]),
        ({"counts": [2, 5, 1], "never": 2}, [0.2, 0.5, 0.1, 0.2]),
    ],
)
def test_each_observed_repair_is_as_likely_as_any_other(more, weights):
    expected = HOURS_TO_COAST.cdf([1.1, 0.93, 0.2, math.inf]) @ weights
    results = run({"distribution": "observed", "hours": [1.1, 0.93, 0.2], **more})
    assert results.totals["drifting_grounding"] == close(expected, rel=3e-3)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"hours": []}, "hours|no observed"),
        ({"hours": [1, 2], "counts": [1]}, "one count for each"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused(table, words):
    with pytest.raises(InputError, match=words):
        run({"distribution": "observed", **table})


def test_any_distribution_goes_to_workers_and_into_the_record(tmp_path):
    repair = stats.gamma(2, scale=0.6)
    results = run(repair, jobs=2, out=tmp_path)
    assert results.totals["drifting_grounding"] == close(HOURS_TO_COAST.expect(repair.sf), rel=1e-3)
    record = json.dumps(json.loads((tmp_path / "summary.json").read_text()))
    assert '"name": "gamma"' in record and f"{repair.sf(1):.6g}" in record


class OneAtATime:
    def sf(self, hours):
        return math.exp(-hours)


def test_an_sf_that_takes_one_number_will_do():
    expected = math.exp(-1 + 0.1**2 / 2)
    assert run(OneAtATime()).totals["drifting_grounding"] == close(expected, rel=1e-3)


def test_an_sf_that_rises_is_refused():
    backwards = type("Backwards", (), {"sf": staticmethod(stats.expon.cdf)})()
    with pytest.raises(InputError, match="not a chance that falls"):
        run(backwards)
