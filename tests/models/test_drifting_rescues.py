import numpy as np
import pytest
from scipy import stats

import omrat_framework as omrat
import tracer
from omrat_framework import Analysis, Plugins, Rescue
from omrat_framework.testing import leg, scenario, ships, shoal
from support import close, plugin

COAST = scenario(leg(std=400), shoal("coast", 3000, -9e4, 9e4, 9e4))


def tug(ships, place, time_adrift):
    """Sure to save ships of under 200 m, if it gets there in time."""
    arrival = 1200 + np.hypot(*(place - (2000, 1000)).T) / 6
    return np.outer(arrival <= time_adrift, np.where(ships.length < 200, 1, 0.5))


def patrol(ships, place, time_adrift):
    """Saves nine in ten within a circle."""
    return np.outer(np.hypot(*(place - (2500, 2000)).T) < 2100, np.full(len(ships), 0.9))


def watch(ships, place, time_adrift):
    """Grows smoothly with the time."""
    return np.outer(1 - np.exp(-time_adrift / 2000), np.ones(len(ships)))


def run(waterway, chance=None, analyses=(), **options):
    settings = {f"models.drifting.{key}": value for key, value in options.items()}
    settings["rescues"] = [{"use": "own"}] if chance else []
    plugins = Plugins(
        extra=[plugin(rescues=[Rescue("own", chance=chance or tug)], analyses=analyses)]
    )
    return omrat.run(waterway, models=["drifting"], settings=settings, plugins=plugins)


def on_the_coast(chance, bearings):
    """Groundings on COAST by the midpoint rule, which reaches the far tail of the lane."""
    (lane,) = COAST.lanes
    along, offset = np.mgrid[25:10_000:50, -2499:3000:2].reshape(2, -1)
    share, total = stats.norm.pdf(offset, 0, 400) * 2 * 50 / 10_000, 0
    for angle in np.radians(bearings):
        distance = (3000 - offset) / np.sin(angle)
        place = np.column_stack([np.full(len(along), 3000), along + distance * np.cos(angle)])
        rescued = chance(lane.ships, place, distance / 1852 * 3600)[:, 0]
        total += share @ (tracer.REPAIR.sf(distance / 1852) * (1 - rescued)) / len(bearings)
    return total * lane.ships.count[0] * lane.length / lane.ships.speed[0] / omrat.YEAR


@pytest.mark.parametrize("chance", [tug, patrol, watch])
def test_rescues_agree_with_brute_force(chance):
    waterway = tracer.waterway(1, 6)
    expected = tracer.drifting(waterway, [90], rescue=chance)
    assert run(waterway, chance, rose={90: 1}).totals == close(expected, rel=0.005)
    found = run(COAST, chance, rose={90: 1}).totals["drifting_grounding"]
    assert found == close(on_the_coast(chance, [90]), rel=0.005)


@pytest.mark.parametrize("chance", [tug, patrol])
def test_rescues_agree_with_brute_force_in_sectors(chance):
    found = run(COAST, chance, rose={90: 1}, rose_sectors=True).totals["drifting_grounding"]
    assert found == close(on_the_coast(chance, np.arange(69, 113, 3)), rel=0.015)


def test_the_working_shows_what_is_not_rescued():
    (row,) = run(COAST, watch, rose={90: 1}).details["drifting_holes"].rows()
    unaided = run(COAST, rose={90: 1}).totals["drifting_grounding"]
    assert 0 < row["not_rescued"] < 0.2
    assert row["candidates"] == close(unaided * row["not_rescued"], rel=1e-4)


def assert_samples_agree(waterway, chance, draws, checked, **options):
    inputs = {f"models.drifting.{key}": np.array(x, float) for key, x in draws.items()}
    probe = Analysis(
        "probe",
        default=True,
        run=lambda case: {"probe": {k: list(x) for k, x in case.totals(inputs).items()}},
    )
    found = run(waterway, chance, [probe], **options).analyses["probe"]
    for n in checked:
        expected = run(waterway, chance, **options, **{k: x[n] for k, x in draws.items()}).totals
        assert {kind: found[kind][n] for kind in expected} == close(expected, rel=0.005)


def test_samples_of_the_drift_speed_meet_the_tug_as_whole_runs_do():
    draws = {"drift_speed_knots": np.geomspace(0.7, 4, 200)}
    assert_samples_agree(COAST, tug, draws, range(3, 200, 28), rose={90: 1})


@pytest.mark.parametrize("options", [{}, {"rose_sectors": True, "hull": True}])
def test_samples_far_from_the_base_equal_whole_runs(options):
    draws = {
        "drift_speed_knots": [0.2, 1, 4],
        "repair.scale": [0.15, 0.5, 5],
        "repair.shape": [0.3, 0.2, 1.5],
        "anchor_probability": [1, 0, 0.5],
        "rose.90": [0, 3, 0.1],
    }
    assert_samples_agree(tracer.waterway(3, 6), None, draws, range(3), **options)


def test_samples_of_a_thin_lane_equal_whole_runs():
    thin = scenario(leg(forward=ships(), std=1), shoal("coast", 700, -9e4, 9e4, 9e4))
    assert_samples_agree(thin, None, {"repair.scale": [0.05, 0.1, 3]}, range(3), blackout_rate=2)
