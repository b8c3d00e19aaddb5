"""Drifting results depend on the waterway and not on its vertices, and lie where they happen."""

from itertools import pairwise

import attrs
import numpy as np
import pytest
import shapely

import omrat_framework as omrat
import tracer
from omrat_framework import Mixture, Uniform, testing
from omrat_framework.testing import leg, scenario, ships, shoal
from support import close


def with_vertices(waterway, count, seed=0):
    rng, legs = np.random.default_rng(seed), []
    for whole in waterway.legs:
        cuts = np.sort(np.r_[0, 1, (np.arange(count) + rng.uniform(0.1, 0.9, count)) / count])
        for n, (start, end) in enumerate(pairwise(whole.lanes[0].points(cuts * whole.length)), 1):
            legs.append(
                attrs.evolve(whole, id=f"{whole.id}.{n}", part_of=whole.id, start=start, end=end)
            )
    return attrs.evolve(waterway, legs=legs)


@pytest.mark.parametrize(
    ("seed", "count", "options"),
    [
        (0, 1, {}),
        (1, 7, {"hull": True}),
        (2, 70, {}),
        (3, 9, {"distance_from": "leg_center"}),
        (4, 9, {"distance_from": "distribution_center"}),
        (5, 5, {"rose_sectors": True}),
    ],
)
def test_vertices_on_a_straight_line_move_nothing(seed, count, options):
    whole = tracer.waterway(seed)
    expected, found = (
        testing.run_model("drifting", x, **options) for x in (whole, with_vertices(whole, count))
    )
    assert found.totals == close(expected.totals, rel=0.005)


def test_each_of_many_short_legs_keeps_its_own_result():
    coast = shoal("coast", 1000, -9e4, 9e4, 9e4)
    waterway = with_vertices(scenario(leg(), coast), 60)
    found = testing.run_model("drifting", waterway).by_leg["drifting_grounding"]
    per_metre = testing.run_model("drifting", scenario(leg(), coast)).totals["drifting_grounding"]
    assert found == close({x.id: per_metre * x.length / 10_000 for x in waterway.legs}, rel=0.01)


def test_a_route_has_one_corridor_for_each_straight_and_bearing():
    whole = scenario(leg(), shoal("coast", 3000, -9e4, 9e4, 9e4))
    (expected,), (found,) = (
        testing.run_model("drifting", x, rose={90: 1}, corridors=True).details[
            "drifting_corridors"
        ]["geometry"]
        for x in (whole, with_vertices(whole, 6))
    )
    assert found.area == close(expected.area, rel=1e-3)


def middle_of(rows):
    return np.average(
        shapely.get_coordinates(shapely.centroid(rows["geometry"])), 0, rows["frequency"]
    )


def test_a_ship_that_starts_on_a_bank_is_booked_near_where_it_is():
    # The lane lies just inside the east edge of a bank, which its drift lines enter 20 km away.
    lane = leg(lateral=Mixture([Uniform(-100, 100)]))
    bank = shoal("bank", -20_000, -20_000, 300, 30_000, depth=5)
    rows = testing.run_model("drifting", scenario(lane, bank), rose={90: 1, 0: 1}).stretches
    assert middle_of(rows) == pytest.approx((300, 5000), abs=100)
    north = shapely.get_coordinates(shapely.centroid(rows["geometry"]))[:, 1]
    assert rows["frequency"][north < 2500].sum() == close(rows["frequency"].sum() / 4, rel=0.1)


def test_spots_by_class_keep_the_classes_apart():
    # Deep ships ground on a bar before the southern half of the coast, and the others pass over it.
    fleet = leg(forward=ships(draught=[3, 9], type=["Shallow", "Deep"]))
    waterway = scenario(
        fleet, shoal("bar", 1900, -9e4, 1950, 5000, 6), shoal("coast", 2000, -9e3, 9e3, 2e4)
    )
    settings = {"models.drifting.rose": {90: 1}, "models.drifting.anchor_probability": 0}
    results = omrat.run(
        waterway, models=["drifting"], settings=settings, details=["spots_by_class"]
    )
    rows = results.stretches_by_class.where(obstacle="coast")
    assert middle_of(rows.where(ship_type="Shallow")) == pytest.approx((2000, 5000), abs=30)
    assert middle_of(rows.where(ship_type="Deep")) == pytest.approx((2000, 7500), abs=30)
    assert results.totals == close(
        omrat.run(waterway, models=["drifting"], settings=settings).totals
    )
