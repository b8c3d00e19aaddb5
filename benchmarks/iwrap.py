"""Our drifting figures beside the one result of IWRAP Mk2 that we have.

python benchmarks/iwrap.py [FOLDER]

The folder holds model.xml and IWRAP's two tables. It is other people's data, and is looked for in
../shared/data/projects/iwrap_bornholm.
"""

import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import attrs
import shapely

import omrat_framework as omrat

FOLDER = Path(__file__).parents[2] / "shared/data/projects/iwrap_bornholm"
# IWRAP's tables name things by GUIDs that the rebuilt model lacks. We inferred which is which from
# the edges that each leg's ships reach.
LEGS = {"EC59F57F": "LEG_1_1", "A7F732E9": "LEG_2_1", "A9B38DDE": "LEG_3_1", "F8762FD3": "LEG_4_1"}
STRUCTURES = {"8C4A9285": "object_1", "DF6BEB69": "object_2"}
TRIALS: dict[str, dict[str, Any]] = {
    "as read": {},
    "from the ship": {"models.drifting.distance_from": "ship"},
    "from the lane's mean": {"models.drifting.distance_from": "distribution_center"},
    "no anchoring": {"models.drifting.anchor_probability": 0},
    "sectors": {"models.drifting.rose_sectors": True},
    "our usual repair time": {"models.drifting.repair": {"distribution": "lognormal"}},
}

Figures = defaultdict[tuple[str, str], float]  # accidents a year, by leg and obstacle


def theirs(path: Path) -> Figures:
    """The rows that follow each LEG line, up to the table that sums them over the legs."""
    figures, leg = Figures(float), ""
    for line in path.read_text().splitlines():
        if found := re.match(r"LEG\[1,(\w{8})", line):
            leg = LEGS[found[1]]
        elif leg and (found := re.fullmatch(r"\d,(\w{8})\S+\t\S+\t(\S+)", line)):
            figures[leg, STRUCTURES.get(found[1], "")] += float(found[2])
        else:
            leg = ""
    return figures


def ours(results: omrat.Results, kind: str) -> Figures:
    figures = Figures(float)
    for row in results.table.where(kind=kind).rows():
        figures[row["leg"], row["obstacle"]] += row["frequency"]
    return figures


def show(label: str, figures: Figures, obstacle: str | None = None) -> None:
    by_leg = [
        sum(x for key, x in figures.items() if key[0] == leg and obstacle in (None, key[1]))
        for leg in LEGS.values()
    ]
    print(f"  {label:24}{sum(by_leg):10.2e}" + "".join(f"{x:10.1e}" for x in by_leg))


def ceiling(options: Any, leg: omrat.Leg, structure: omrat.Structure) -> float:
    """The allisions if half of all blackouts drifted to the structure, by the shortest way from the
    leg. No more than half of an even rose leads towards something that lies to one side."""
    metres = shapely.distance(shapely.LineString([leg.start, leg.end]), structure.geometry)
    hours = metres / (options.drift_speed_knots * omrat.KNOT) / omrat.HOUR
    blackouts = sum(options.blackouts(lane).sum() for lane in leg.lanes)
    return float(blackouts / 2 * options.repair.longer_than(hours))


def main(folder: Path) -> None:
    if not (model := folder / "model.xml").exists():
        sys.exit(f"{model} is not at hand. Name the folder that holds it.")
    runs = {x: omrat.run(model, models=["drifting"], settings=TRIALS[x]) for x in TRIALS}
    scenario = runs["as read"].scenario
    mirrored = scenario.with_flows(lambda x: attrs.evolve(x.flow, lateral=x.lateral.mirrored()))
    runs["mirrored lanes"] = omrat.run(mirrored, models=["drifting"])

    print(f"{'':26}{'total':>10}" + "".join(f"{x:>10}" for x in LEGS.values()))
    for accident in ("grounding", "allision"):
        print(f"Drifting {accident}")
        show("IWRAP", iwrap := theirs(folder / f"{accident}_iwrap_details.csv"))
        for label, results in runs.items():
            show(label, ours(results, f"drifting_{accident}"))
    for name in STRUCTURES.values():
        print(f"Drifting allision on {name}")
        show("IWRAP", iwrap, name)
        show("as read", ours(runs["as read"], "drifting_allision"), name)

    options = omrat.Study(model).base.models["drifting"]
    most = ceiling(options, scenario.leg("LEG_2_1"), scenario.structures[0])
    print(f"The most that LEG_2_1 can give on object_1, measured from its line: {most:.1e}")
    for direction in ("forward", "reverse"):
        counts = [omrat.Lane(leg, direction).ships.count.sum() for leg in scenario.legs]
        print(f"{f'Ships a year, {direction}':36}" + "".join(f"{x:10.0f}" for x in counts))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
