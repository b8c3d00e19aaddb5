"""CPU time to read and write a long route, and a grid of area traffic."""

import tempfile
import time
import warnings
from pathlib import Path

import attrs
import numpy as np
import shapely

import omrat_framework as omrat

VERTICES, CELLS, CLASSES = 500, 5000, 6


def ships(count: int) -> omrat.Ships:
    sizes = np.linspace(20, 200, count)
    return omrat.Ships(
        type=["Cargo"] * count,
        count=np.full(count, 0.5),
        speed=np.full(count, 6.0),
        length=sizes,
        beam=sizes / 6,
        draught=sizes / 20,
    )


def route(vertices: int) -> omrat.Scenario:
    points = [(15 + 0.02 * np.sin(x / 20), 55 + x / 1000) for x in range(vertices)]
    flow = omrat.Flow(ships(20), omrat.Mixture([omrat.Normal(200, 100)]))
    return omrat.Scenario.build(
        [
            omrat.Leg(f"A.{x}", points[x - 1], points[x], flow, flow, part_of="A")
            for x in range(1, vertices)
        ]
    )


def grid() -> omrat.Scenario:
    corners = [(15 + x % 70 / 100, 55 + x // 70 / 100) for x in range(CELLS)]
    area = omrat.AreaTraffic("", shapely.Polygon(), ships(CLASSES))
    return route(2).adding(
        attrs.evolve(area, id=number, geometry=shapely.box(x, y, x + 0.01, y + 0.01))
        for number, (x, y) in enumerate(corners)
    )


def main() -> None:
    warnings.simplefilter("ignore")
    cases = {
        f"a route of {VERTICES} vertices with 20 classes": route(VERTICES),
        f"{CELLS} cells of area traffic with {CLASSES} classes": grid(),
    }
    for name, scenario in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            study, path = omrat.Study(scenario), Path(folder, "scenario.gpkg")
            start = time.process_time()
            omrat.write_scenario(study, path)
            written = time.process_time()
            omrat.read_scenario(path)
            read = time.process_time()
        print(f"{name}: written in {written - start:.2f} s, read in {read - written:.2f} s")


if __name__ == "__main__":
    main()
