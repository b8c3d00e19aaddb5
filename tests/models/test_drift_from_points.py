import numpy as np
import pytest

import tracer
from omrat_framework import testing
from omrat_framework.geometry import HazardOptions, drift
from omrat_framework.testing import leg, scenario, ships, structure


def test_hazards_and_anchorages_agree_with_brute_force():
    waterway, heading = tracer.waterway(5), np.array([0.6, -0.8])
    starts, lane = np.random.default_rng(0).uniform(-6000, 6000, (1500, 2)), waterway.lanes[0]
    found = drift(waterway, starts, np.degrees(np.arctan2(*heading)), lane.ships, reach_m=4000)
    for own, ends in enumerate(tracer._ends(waterway, lane, starts, heading)):
        wall, shoal, anchorage = (distance for distance, _ in ends)
        hazard = np.minimum(wall, shoal)
        anchors = (anchorage < hazard) & (anchorage <= 4000)
        assert found.distance[:, own] == pytest.approx(
            np.where(hazard <= 4000, hazard, np.inf), abs=1e-3
        )
        assert found.anchor_distance[:, own] == pytest.approx(
            np.where(anchors, anchorage, np.inf), abs=1e-3
        )


def test_only_ships_known_to_be_low_pass_under_a_span():
    bridge = scenario(leg(), structure("span", 1000, -500, 1020, 500, clearance=40))
    found = drift(bridge, [(0, 0)], 90, ships(air_draught=[39, 40, np.nan]))
    assert found.distance[0] == pytest.approx([np.inf, 1000, 1000])
    assert found.obstacle.tolist() == [[1, 0, 0]]
    east = np.array([1.0, 0.0])
    assert bridge.chart.cast([(0, 0)], east, 5000).first(8)[0] == pytest.approx([1000])
    assert bridge.chart.cast([(0, 0)], east, 5000, air_draught=39).first(8)[0] == [np.inf]


def test_each_length_strikes_the_first_pile_within_half_of_it():
    piles = structure("near", 1000, 100, 1010, 110), structure("far", 2000, -50, 2010, -40)
    lengths, y = np.arange(21.0, 300, 7), np.arange(-300.25, 300)
    starts = np.column_stack([0 * y, y])
    found = drift(
        scenario(leg(), *piles), starts, 90, ships(length=lengths), HazardOptions(hull=True)
    )
    near, far = (np.abs(y[:, None] - middle) < 5 + lengths / 2 for middle in (105, -45))
    assert found.distance == pytest.approx(np.where(near, 1000, np.where(far, 2000, np.inf)))


def test_no_starts_give_no_rows():
    assert drift(testing.example(), [], 0, ships()).distance.shape == (0, 1)
