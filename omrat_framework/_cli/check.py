"""`omrat check`."""

from typing import Any

import click
import shapely

from omrat_framework._cli.arguments import open_study, study_arguments
from omrat_framework.terminal import say, say_table

_LEGS_SHOWN = 30


@click.command()
@study_arguments
def check(**arguments: Any) -> None:
    """Validate and describe a study or a scenario file, without running a model."""
    study = open_study(**arguments)
    scenario = study.base.scenario
    for line in dict.fromkeys(
        x for plan in (study.base, *study.variants.values()) for x in plan.warnings
    ):
        say(f"warning: {line}", err=True)
    geometries = [obstacle.geometry for obstacle in scenario.obstacles.values()]
    facts = {
        "Study": study.title,
        "Worked in": scenario.frame.crs,
        "Legs": len(scenario.legs),
        "Waypoints": len(scenario.waypoints),
        "Ship classes": sum(len(lane.ships) for lane in scenario.lanes),
        "Depth areas": len(scenario.depths),
        "Structures": len(scenario.structures),
        "Extra layers": ", ".join(dict.fromkeys(x.layer for x in scenario.features)) or "none",
        "Vertices": int(shapely.get_num_coordinates(geometries).sum()),
        "Models": ", ".join(study.base.models),
        "Variants": ", ".join(study.variants) or "none",
    }
    for name, fact in facts.items():
        say(f"{name + ':':14}{fact}")
    rows = [
        [
            leg.id,
            leg.name,
            f"{leg.length / 1000:.2f}",
            *(f"{x.ships.count.sum():,.0f}" for x in leg.lanes),
        ]
        for leg in scenario.legs[:_LEGS_SHOWN]
    ]
    say_table([["Leg", "Name", "km", "Forward a year", "Reverse a year"], *rows], left=2)
    if len(scenario.legs) > _LEGS_SHOWN:
        say(f"and {len(scenario.legs) - _LEGS_SHOWN} more")
    say("\nThe input is valid.")
