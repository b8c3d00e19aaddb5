"""Large invented waterways: many crossings, many ship classes, and a whole country.

python benchmarks/full_size.py [crossings] [classes] [country]
"""

import resource
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from measure import OMRAT, measure

import omrat_framework as omrat
from omrat_framework import testing

CAP = 1_500_000_000  # bytes of address space
RANDOM = np.random.default_rng(1)


def fleet(classes: int) -> omrat.Ships:
    length = np.geomspace(20, 330, classes)
    return testing.ships(
        RANDOM.uniform(1, 100, classes),
        knots=RANDOM.uniform(8, 20, classes),
        length=length,
        beam=0.8 * length**0.68,
        draught=0.17 * length**0.76,
    )


def leg(name: str, start: tuple[float, float], end: tuple[float, float], classes: int) -> omrat.Leg:
    return testing.leg(name, start, end, fleet(classes), fleet(classes), mean=400, std=300)


def islands(count: int, side: float) -> Iterator[omrat.DepthArea]:
    """Each has 400 vertices, in four bands of depth."""
    angle = np.linspace(0, 2 * np.pi, 100, endpoint=False)
    for number, centre in enumerate(RANDOM.uniform(-side / 2, side / 2, (count, 2))):
        ragged = 1 + 0.2 * np.sin(3 * angle + number) + RANDOM.normal(0, 0.02, len(angle))
        for depth, radius in ((0, 300), (5, 500), (10, 800), (30, 1500)):
            ring = centre + (radius * ragged * [np.cos(angle), np.sin(angle)]).T
            yield omrat.DepthArea(f"{number} {depth}", shapely.Polygon(ring), depth)


def crossings() -> omrat.Scenario:
    """100 legs of 52 classes each way, as in Bornholmsgat, with some 300 crossings."""
    middles, courses = RANDOM.uniform(-4e4, 4e4, (100, 2)), RANDOM.uniform(0, np.pi, 100)
    halves = 13_000 * np.column_stack([np.sin(courses), np.cos(courses)])
    ends = zip(middles - halves, middles + halves, strict=True)
    legs = [leg(str(number), *pair, 52) for number, pair in enumerate(ends)]
    return testing.scenario(*legs, *islands(55, 1.2e5))


def classes() -> omrat.Scenario:
    """Two legs that cross, with 2000 classes in each of their four flows."""
    legs = leg("a", (0, -9000), (0, 9000), 2000), leg("b", (-9000, 0), (9000, 0), 2000)
    return testing.scenario(*legs, *islands(10, 4e4))


def country() -> omrat.Scenario:
    """2000 legs of 20 classes each way in 100 routes, and 400,000 vertices, over 600 km."""
    legs = []
    for route in range(100):
        course = RANDOM.uniform(0, 2 * np.pi) + np.cumsum(RANDOM.normal(0, 0.3, 20))
        steps = 8000 * np.column_stack([np.sin(course), np.cos(course)])
        line = RANDOM.uniform(-2.2e5, 2.2e5, 2) + np.cumsum([(0, 0), *steps], axis=0)
        flows = leg("", (0, 0), (0, 1), 20)
        legs += [
            omrat.Leg(
                f"{route}.{n}",
                *line[n - 1 : n + 1],
                flows.forward,
                flows.reverse,
                part_of=str(route),
            )
            for n in range(1, 21)
        ]
    return testing.scenario(*legs, *islands(1000, 6e5))


def main(names: list[str]) -> None:
    summed, alone = ["--set", "outputs.csv.pairs=false"], ["--jobs", "1"]
    jobs = {
        crossings: {"": [], "with pairs = false": summed},
        country: {
            "in one process": [*summed, *alone],
            "on all cores": summed,
            "on local Dask": [*summed, "--executor", "dask"],
        },
        classes: {"under the cap": [], "under the cap, with pairs = false": summed},
    }
    for build, ways in jobs.items():
        if names and build.__name__ not in names:
            continue
        with tempfile.TemporaryDirectory() as folder:
            omrat.write_scenario(build(), path := Path(folder, "scenario.gpkg"))
            if build is classes:  # the last job, since a cap cannot be lifted
                resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
            for label, arguments in ways.items():
                command = [*OMRAT, "run", path, "--out", Path(folder, "results"), *arguments]
                measure(f"{build.__name__} {label}", command, 1)
                size = Path(folder, "results", "results.csv").stat().st_size
                print(f"  results.csv has {size / 1e6:.0f} MB")


if __name__ == "__main__":
    main(sys.argv[1:])
