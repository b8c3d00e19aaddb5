import numpy as np
import pytest

import tracer
from omrat_framework import testing
from support import close


@pytest.mark.parametrize("seed", range(4))
def test_powered_agrees_with_brute_force(seed):
    scenario = tracer.waterway(seed)
    found = testing.run_model("powered", scenario).table.sum("candidates", "kind")
    for kind, value in tracer.powered(scenario).items():
        assert found.get(kind, 0) == pytest.approx(value, rel=0.005, abs=1e-7), kind


@pytest.mark.parametrize(("seed", "bearing"), [(0, 0), (1, 90), (2, 180.01), (3, 233)])
def test_drifting_agrees_with_brute_force(seed, bearing):
    scenario = tracer.waterway(seed)
    found = testing.run_model("drifting", scenario, rose={bearing: 1}).totals
    assert found == close(tracer.drifting(scenario, [bearing]), rel=0.01)


def test_rays_from_any_points_agree_with_brute_force():
    scenario, heading = tracer.waterway(5), np.array([0.6, -0.8])
    starts = np.random.default_rng(0).uniform(-6000, 6000, (1500, 2))
    hazards = [*scenario.structures, *(x for x in scenario.depths if x.depth <= 9)]
    expected = np.min([tracer.distances(starts, heading, x.geometry) for x in hazards], axis=0)
    distance, _ = scenario.chart.cast(starts, heading, 4000).first(9)
    assert distance == pytest.approx(np.where(expected <= 4000, expected, np.inf), abs=1e-3)
