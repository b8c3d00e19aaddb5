"""Outages and quiet water, in a week of ships that arrive at random."""

from pathlib import Path

import numpy as np
import pytest

import omrat_framework as omrat
from omrat_framework import Flow, Leg, testing
from support import close, save
from voyages import START, sail

HOURS = 168
LEGS = testing.scenario(
    *(
        Leg(name, (x, 0), (x, 6000), Flow(), Flow(), gate_width=2000)
        for name, x in (("west", 0), ("east", 60_000))
    )
)


@pytest.fixture
def survey(cli):
    """Surveys ships that set out on each leg at some hours, with a time in which none is heard."""

    def run(west, east=(), deaf=(0, 0), deaf_in=(0, 60_000)):
        lines = ["mmsi,time,lon,lat"]
        for x, hours in ((0, west), (60_000, east)):
            for number, hour in enumerate(hours):
                times, points = sail([(x, -500), (x, 6500)], START + 3600 * hour, 12, 120)
                for time, (lon, lat) in zip(times, LEGS.frame.to_lonlat(points), strict=True):
                    if not (x in deaf_in and deaf[0] < (time - START) / 3600 < deaf[1]):
                        lines.append(f"{219_000_000 + x + number},{time},{lon},{lat}")
        omrat.write_scenario(LEGS, "legs.gpkg")
        file = save(Path("a.csv"), "\n".join(lines))
        status, _, err = cli("ais", file, "--legs=legs.gpkg", "--set=fitter=normal")
        assert status == 0, err
        sample = omrat.read_scenario("scenario.gpkg").attributes["traffic_sample"]
        return sample["hours_covered"], " ".join(sample["warnings"])

    return run


def arrivals(seed, per_hour):
    return [0, *np.random.default_rng(seed).uniform(0, HOURS, round(per_hour * HOURS)), HOURS]


@pytest.mark.parametrize("per_hour", [0.1, 0.5, 3])
def test_chance_silences_are_covered(survey, per_hour):
    hours, warnings = survey(arrivals(1, per_hour), arrivals(2, per_hour))
    assert hours == close(HOURS, 0.01) and "outage of" not in warnings


def test_quiet_nights_are_covered(survey):
    by_day = [hour for hour in arrivals(1, 4) if hour % 24 < 14]
    assert survey(by_day)[0] == close(HOURS, 0.01)


def test_a_day_without_data_is_an_outage(survey):
    hours, warnings = survey(arrivals(1, 1), arrivals(2, 1), deaf=(50, 74))
    assert hours == close(HOURS - 24, 0.02) and "have outages" in warnings


def test_an_outage_near_one_leg_is_named(survey):
    hours, warnings = survey(arrivals(1, 1), arrivals(2, 1), deaf=(50, 74), deaf_in=[60_000])
    assert hours == close(HOURS, 0.01) and "one receiver" in warnings and "leg east (2" in warnings
