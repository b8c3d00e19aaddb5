import math

import attrs
import pytest

from omrat_framework import KNOT, YEAR, testing
from omrat_framework.testing import leg, scenario, ships
from support import close, warning

TEN = 10 / KNOT  # knots, for 10 m/s
A = ships(1000, knots=TEN, length=100, beam=20)
B = ships(2000, knots=TEN, length=200, beam=30)


def candidates(*legs, **options):
    return testing.run_model("collision", scenario(*legs), **options).table.sum(
        "candidates", "kind"
    )


CROSS = (leg("a", (0, -5000), (0, 5000), A), leg("b", (-5000, 0), (5000, 0), B))


def test_a_right_angle_crossing_by_hand():
    # Equal speeds: V_ij = 10 sqrt(2), and D = (300 + 50) / sqrt(2).
    assert candidates(*CROSS) == close({"crossing": 1000 * 2000 * 350 * 10 / 100 / YEAR})


def test_the_formula_of_omrat_0_13_by_hand():
    slanted = leg("b", (-5000 * 3**0.5, -5000), (5000 * 3**0.5, 5000), B)  # at 60 degrees
    results = testing.run_model(
        "collision", scenario(CROSS[0], slanted), crossing_formula="omrat_0_13"
    )
    diameter = 300 * 3**0.5 / 2 + 50 / 2
    assert results.totals["crossing"] == close(1.3e-4 * 2e6 * diameter / (100 * 3**0.5 / 2) / YEAR)
    assert "too low" in warning(results, "omrat_0_13")


CORNER = (leg("a", (0, -5000), (0, 0), A, B), leg("b", (0, 0), (5000, 0), A, B))


def test_a_bend_by_hand():
    each = 1000**2 * 240 + 2000**2 * 460  # Q Q (2 L + 2 B), for the two directions
    assert candidates(*CORNER)["bend"] == close(0.01 * 0.99 * each / 10 / YEAR)


def test_the_reverse_route_bend_by_hand():
    # A turn of 60 degrees meets its reverse at 120: V_ij = 10 sqrt(3), D = 150 + 25 sqrt(3).
    legs = (CORNER[0], attrs.evolve(CORNER[1], end=(5000 * 3**0.5, 5000)))
    expected = 2e6 * (150 + 25 * 3**0.5) * 10 * 3**0.5 / (100 * 3**0.5 / 2) / YEAR
    assert candidates(*legs, bend="reverse_route")["bend"] == close(expected)


@pytest.mark.parametrize(("turn", "bends"), [(9.9, False), (10, True)])
def test_a_bend_begins_at_ten_degrees(turn, bends):
    end = (5000 * math.sin(math.radians(turn)), 5000 * math.cos(math.radians(turn)))
    assert ("bend" in candidates(CORNER[0], attrs.evolve(CORNER[1], end=end))) == bends


def test_shallow_crossings_are_worked_at_ten_degrees():
    def at(degrees):
        x, y = 9000 * math.sin(math.radians(degrees)), 9000 * math.cos(math.radians(degrees))
        return candidates(CROSS[0], leg("b", (-x, -y), (x, y), B))["crossing"]

    assert at(2) == close(at(10))


def test_a_crossroads_with_a_waypoint_equals_one_without():
    ends = {"s": (0, -5000), "n": (0, 5000), "w": (-5000, 0), "e": (5000, 0)}
    legs = []
    for name, onward in zip("snwe", "nsew", strict=True):
        arm = leg(name, ends[name], (0, 0), *([A, A] if name in "sn" else [B, B]))
        legs.append(attrs.evolve(arm, forward=attrs.evolve(arm.forward, turns={onward: 1})))
    whole = [attrs.evolve(x, reverse=x.forward) for x in CROSS]
    found = candidates(*legs)
    assert found["crossing"] == close(candidates(*whole)["crossing"])
    assert not {"merging", "bend"} & set(found)


def test_estimated_shares_balance_the_counts_and_say_so():
    none = ships(0)
    fork = scenario(
        leg("in", (0, -5000), (0, 0), ships(1000), none),
        leg("ahead", (0, 0), (0, 5000), ships(200), none),
        leg("right", (0, 0), (5000, 1000), ships(800), none),
    )
    results = testing.run_model("collision", fork)
    shares = results.details["turning_shares"].where(from_leg="in").sum("share", "to_leg")
    assert shares == close({"ahead": 0.2, "right": 0.8})
    assert "in + ahead + right" in warning(results, "estimated")


def test_a_leg_that_ends_on_another_does_not_cross_it():
    results = testing.run_model("collision", scenario(CROSS[0], leg("b", (-5000, 0), (0.5, 0), B)))
    assert results.totals["crossing"] == 0
    assert "snap_legs" in warning(results, "nearly meet")
