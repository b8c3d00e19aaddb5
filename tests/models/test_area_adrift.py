"""Ships that follow no route, adrift."""

import math

import numpy as np
import pytest
import shapely
from scipy import integrate, stats

import omrat_framework as omrat
import tracer
from omrat_framework import KNOT, AreaTraffic, Structure
from omrat_framework.testing import leg, scenario, ships, shoal
from support import close, plugin, warning

GROUNDS = shapely.box(0, 0, 4000, 5000)
BOATS = AreaTraffic("a", GROUNDS, ships(2, knots=4, length=20, beam=6, draught=3))
COAST = shoal("coast", 5000, -9e4, 9000, 9e4)
EAST = {"rose": {90: 1}}


def run(*parts, settings=None, plugins=(), **drifting):
    settings = {"models.drifting": drifting} | (settings or {})
    return omrat.run(
        scenario(leg(), *parts),
        models=["area"],
        settings=settings,
        plugins=omrat.Plugins(extra=plugins),
    )


def adrift_between(near, far, knots=1):
    """The integral over the distance of the chance that the repair is not done."""
    return integrate.quad(lambda d: tracer.REPAIR.sf(d / (1852 * knots)), near, far, limit=200)[0]


def test_a_coast_downwind():
    expected = 2 * 3 * adrift_between(1000, 5000, knots=2) / 4000
    totals = run(BOATS, COAST, **EAST, blackout_rate=3, drift_speed_knots=2).totals
    assert totals["area_drifting_grounding"] == close(expected, rel=1e-4)
    near = run(BOATS, COAST, **EAST, reach_m=2000).totals["area_drifting_grounding"]
    assert near == close(2 * adrift_between(1000, 2000) / 4000, rel=1e-4)


def test_ships_that_cross_an_anchorage_may_anchor():
    anchorage = shoal("anchorage", 2000, -9e4, 3000, 9e4, depth=15)
    expected = 2 * (adrift_between(1000, 2000) + 0.3 * adrift_between(2000, 5000)) / 4000
    totals = run(BOATS, COAST, anchorage, **EAST).totals
    assert totals["area_drifting_grounding"] == close(expected, rel=1e-4)


@pytest.mark.parametrize("lengths", [[20], [12, 18, 25, 40, 55, 70, 90, 140]])
@pytest.mark.parametrize("sectors", [False, True])
def test_a_pile_in_a_wide_area_is_struck_by_its_diameter_plus_the_length(lengths, sectors):
    area = AreaTraffic(
        "a", shapely.Point(0, 0).buffer(9000, quad_segs=64), ships(1, length=lengths)
    )
    pile = Structure("pile", shapely.Point(0, 0).buffer(4.5, quad_segs=16))
    table = run(area, pile, hull=True, rose_sectors=sectors).table
    found = table.where(kind="area_drifting_allision").sum("candidates", "ship_class")
    swept = (9 + np.array(lengths)) * (adrift_between(0, 9000) + 9)
    assert list(found.values()) == close(swept / area.geometry.area, rel=0.005)


@pytest.mark.parametrize(("seed", "bearing"), [(0, 0), (1, 100), (2, 233)])
def test_each_obstacle_agrees_with_ships_set_adrift_at_random(seed, bearing):
    chart = tracer.waterway(seed)
    water = shapely.Point(0, 0).buffer(4000, quad_segs=2) - shapely.box(-500, -900, 900, 300)
    fleet = chart.legs[0].forward.ships
    starts = stats.qmc.Sobol(2, rng=1).random(2**16) * 8000 - 4000
    starts = starts[shapely.contains_xy(water, *starts.T)]
    heading = np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])
    obstacles = [*chart.structures, *sorted(chart.depths, key=lambda x: x.depth)]
    reach = np.array([tracer.distances(starts, heading, x.geometry) for x in obstacles])
    depth = np.array([getattr(x, "depth", -1) for x in obstacles])
    clearance = np.array([getattr(x, "clearance", None) or 0 for x in obstacles])
    expected = np.zeros(len(obstacles))
    for count, draught, height in zip(fleet.count, fleet.draught, fleet.air_draught, strict=True):
        ends = np.where(((depth <= draught) & (clearance <= height))[:, None], reach, np.inf)
        anchorage = reach[(draught < depth) & (depth < 7 * draught)].min(axis=0, initial=np.inf)
        distance = ends.min(axis=0)
        lost = (1 - 0.7 * (anchorage < distance)) * tracer.REPAIR.sf(distance / 1852)
        expected += count * np.bincount(ends.argmin(axis=0), lost, len(obstacles)) / len(starts)
    table = run(AreaTraffic("a", water, fleet), *obstacles, rose={bearing: 1}).table
    table = table.where(table["kind"] != "area_allision")
    found = table.sum("candidates", ("obstacle_layer", "obstacle"))
    found = [found.get((x.layer, x.id), 0) for x in obstacles]
    assert found == pytest.approx(expected, rel=0.02, abs=5e-4 * expected.sum())


def test_blackouts_on_land_are_warned_of_and_can_be_left_out():
    shore = shoal("shore", 3000, -9e4, 9000, 9e4)
    afloat = 2 * adrift_between(0, 3000) / 4000
    results = run(BOATS, shore, **EAST)
    assert results.totals["area_drifting_grounding"] == close(afloat + 0.5, rel=1e-4)
    assert "area a (25% of its ships)" in warning(results, "skip_start")
    results = run(BOATS, shore, **EAST, settings={"models.area.skip_start": True})
    assert results.totals["area_drifting_grounding"] == close(afloat, rel=1e-4)
    assert not [line for line in results.warnings if "skip_start" in line]


def in_time_in_the_north(place, time_adrift):
    return 0.9 * ((time_adrift > 2500 / KNOT) & (place[:, 1] > 2000) & (place[:, 0] > 4999))


RESCUE = plugin(rescues=[omrat.Rescue("boat", chance=in_time_in_the_north)])


def test_a_rescue_saves_the_ships_that_it_reaches_in_time():
    saved = 0.9 * 3 / 5 * adrift_between(2500, 5000)
    results = run(BOATS, COAST, **EAST, settings={"rescues": [{"use": "boat"}]}, plugins=[RESCUE])
    expected = 2 * (adrift_between(1000, 5000) - saved) / 4000
    assert results.totals["area_drifting_grounding"] == close(expected, rel=2e-3)


@pytest.mark.parametrize("rescues", [[], [{"use": "boat"}]])
def test_samples_agree_with_whole_runs(rescues):
    rng = np.random.default_rng(0)
    draws = {
        "drift_speed_knots": rng.uniform(0.5, 2, 60),
        "repair.scale": rng.uniform(0.4, 2, 60),
        "blackout_rate": rng.uniform(0.4, 2, 60),
        "anchor_probability": rng.uniform(0, 1, 60),
    }
    sampled = {}

    def sample(case):
        sampled.update(case.totals({f"models.drifting.{key}": x for key, x in draws.items()}))
        return {}

    parts = (
        BOATS,
        COAST,
        shoal("anchorage", 2000, 0, 3000, 3000, 15),
        Structure("pile", shapely.Point(900, 900).buffer(30)),
    )
    probe = plugin(analyses=[omrat.Analysis("probe", run=sample, default=True)])
    run(*parts, settings={"rescues": rescues}, plugins=[RESCUE, probe])
    for number in range(3):
        settings = {f"models.drifting.{key}": x[number] for key, x in draws.items()}
        whole = run(*parts, settings=settings | {"rescues": rescues}, plugins=[RESCUE]).totals
        assert {kind: x[number] for kind, x in sampled.items()} == close(whole, rel=0.005)
