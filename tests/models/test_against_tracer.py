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


def assert_worst_agree(results, expected, rel=0.02):
    """Each of the 20 worst obstacles, as far as the tracer's rays can tell."""
    found = results.table.sum("candidates", ("kind", "obstacle"))
    accidents = {key: value for key, value in expected.items() if key[0] != "anchoring"}
    worst = sorted(accidents, key=accidents.get, reverse=True)[:20]
    worst = [key for key in worst if accidents[key] > 0.005 * accidents[worst[0]]]
    assert len(worst) > 1
    assert {key: found.get(key, 0) for key in worst} == close({x: expected[x] for x in worst}, rel)


@pytest.mark.parametrize(("seed", "hull"), [(0, False), (1, True)])
def test_each_obstacle_of_a_random_waterway_agrees(seed, hull):
    scenario = tracer.waterway(seed)
    expected = tracer.powered(scenario, by_obstacle=True, hull=hull)
    assert_worst_agree(testing.run_model("powered", scenario, hull=hull), expected)
    expected = tracer.drifting(scenario, [70], by_obstacle=True, hull=hull)
    assert_worst_agree(testing.run_model("drifting", scenario, rose={70: 1}, hull=hull), expected)


def test_the_worst_of_a_thousand_islets_agree():
    scenario = tracer.islets()
    expected = tracer.powered(scenario, 40_000, by_obstacle=True)
    assert_worst_agree(testing.run_model("powered", scenario), expected)
    results = testing.run_model("drifting", scenario, rose={80: 1})
    assert_worst_agree(results, tracer.drifting(scenario, [80], 2**18, by_obstacle=True))
    assert np.nanmax(results.details["drifting_holes"]["not_repaired"]) <= 1


def test_the_worst_of_two_hundred_turbines_agree_with_hull():
    scenario = tracer.farm(ships=testing.ships(length=[60, 220], beam=[11, 32]))
    expected = tracer.drifting(scenario, [75], 2**16, by_obstacle=True, hull=True)
    assert_worst_agree(testing.run_model("drifting", scenario, rose={75: 1}, hull=True), expected)


def test_rays_from_any_points_agree_with_brute_force():
    scenario, heading = tracer.waterway(5), np.array([0.6, -0.8])
    starts = np.random.default_rng(0).uniform(-6000, 6000, (1500, 2))
    hazards = [*scenario.structures, *(x for x in scenario.depths if x.depth <= 9)]
    expected = np.min([tracer.distances(starts, heading, x.geometry) for x in hazards], axis=0)
    distance, _ = scenario.chart.cast(starts, heading, 4000).first(9)
    assert distance == pytest.approx(np.where(expected <= 4000, expected, np.inf), abs=1e-3)
