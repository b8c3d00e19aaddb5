"""Rectangular hulls, moved in steps of time, against the collision formulas."""

import math

import numpy as np
import pytest

from omrat_framework import KNOT, YEAR, Mixture, Normal, testing

STEP = 0.5  # seconds
SLOW = {"knots": 9, "length": 90, "beam": 16}
FAST = {"knots": 17, "length": 190, "beam": 30}


def touching(gap, course_a, course_b, a, b):
    """Separating axes: two rectangles overlap unless a side of one of them parts them."""
    sides = [
        (np.array([c, s]), ship["length"] / 2) for (c, s), ship in ((course_a, a), (course_b, b))
    ]
    sides += [
        (np.array([s, -c]), ship["beam"] / 2) for (c, s), ship in ((course_a, a), (course_b, b))
    ]
    overlap = np.ones(len(gap), bool)
    for axis, _ in sides:
        overlap &= np.abs(gap @ axis) <= sum(half * abs(side @ axis) for side, half in sides)
    return overlap


def simulate(seed, a, b, degrees, offsets, length, ships=6000, spacing=20):
    """Collisions between two Poisson streams through the origin, with a ship every `spacing`
    seconds in each. Returns those that begin within `length` along the first, and the years run.
    """
    rng = np.random.default_rng(seed)
    duration, margin = ships * spacing, 600
    streams = []
    for ship, angle, (mean, std) in zip((a, b), (0, math.radians(degrees)), offsets, strict=True):
        course = np.array([math.sin(angle), math.cos(angle)])
        passing = np.sort(rng.uniform(0, duration, ships))
        abeam = np.outer(rng.normal(mean, std, ships), [course[1], -course[0]])
        streams.append((course, course * ship["knots"] * KNOT, passing, abeam))
    (course_a, speed_a, times_a, abeam_a), (course_b, speed_b, times_b, abeam_b) = streams
    # Every pair that passes the origin within the margin of each other.
    near = zip(
        np.searchsorted(times_b, times_a - margin),
        np.searchsorted(times_b, times_a + margin),
        strict=True,
    )
    i, j = np.concatenate(
        [[np.full(high - low, n), np.arange(low, high)] for n, (low, high) in enumerate(near)],
        axis=1,
    )
    gap, closing = (
        abeam_b[j] + np.outer(times_a[i] - times_b[j], speed_b) - abeam_a[i],
        speed_b - speed_a,
    )
    nearest = -(gap @ closing) / (closing @ closing)
    possible = np.hypot(*(gap + np.outer(nearest, closing)).T) < (a["length"] + b["length"]) * 0.6
    gap, nearest, i = gap[possible], nearest[possible], i[possible]
    first = np.full(len(gap), np.nan)
    for step in np.arange(-60, 60, STEP):
        hit = touching(gap + np.outer(nearest + step, closing), course_a, course_b, a, b)
        first = np.where(np.isnan(first) & hit, nearest + step, first)
    settled = (times_a[i] > margin) & (times_a[i] < duration - margin)
    inside = np.abs(first * a["knots"] * KNOT) < length / 2
    return int((settled & inside).sum()), (duration - 2 * margin) / YEAR


def assert_within_sampling_error(kind, scenario, **simulation):
    rates = [
        count / years
        for count, years in (simulate(seed, ships=1500, **simulation) for seed in range(10))
    ]
    # Pairs share ships, so the spread between independent runs is the honest error.
    error = np.std(rates, ddof=1) / math.sqrt(len(rates))
    formula = testing.run_model("collision", scenario).table.sum("candidates", "kind")[kind]
    assert error < 0.015 * formula
    assert abs(np.mean(rates) - formula) < 3.5 * error


COUNT = YEAR / 20


def test_head_on():
    leg = testing.leg(
        end=(0, 2000),
        forward=testing.ships(COUNT, **SLOW),
        reverse=testing.ships(COUNT, **FAST),
        mean=30,
        std=60,
    )
    assert_within_sampling_error(
        "head_on",
        testing.scenario(leg),
        a=SLOW,
        b=FAST,
        degrees=180,
        offsets=[(30, 60)] * 2,
        length=2000,
    )


def test_overtaking():
    both = testing.ships(COUNT, **{key: [SLOW[key], FAST[key]] for key in SLOW})
    leg = testing.leg(end=(0, 4000), forward=both, lateral=Mixture([Normal(30, 60)]))
    assert_within_sampling_error(
        "overtaking",
        testing.scenario(leg),
        a=SLOW,
        b=FAST,
        degrees=0,
        offsets=[(30, 60)] * 2,
        length=4000,
    )


@pytest.mark.parametrize("degrees", [35, 90, 140])
def test_crossing(degrees):
    far = 5000 * np.array([math.sin(math.radians(degrees)), math.cos(math.radians(degrees))])
    scenario = testing.scenario(
        testing.leg("a", (0, -5000), (0, 5000), testing.ships(COUNT, **SLOW)),
        testing.leg("b", -far, far, testing.ships(COUNT, **FAST)),
    )
    assert_within_sampling_error(
        "crossing",
        scenario,
        a=SLOW,
        b=FAST,
        degrees=degrees,
        offsets=[(0, 100)] * 2,
        length=math.inf,
    )
