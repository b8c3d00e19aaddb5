"""`omrat check`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
import shapely

from omrat_framework._base.errors import InputError, blamed
from omrat_framework._base.staging import staged
from omrat_framework._cli.arguments import PATH, open_study, study_arguments
from omrat_framework._contract.calling import call
from omrat_framework._contract.records import Output
from omrat_framework._scenario.routes import Route
from omrat_framework._study.study import Study
from omrat_framework.terminal import say, say_table

_ROUTES_SHOWN = 30
_PAGE = "check.html"


@click.command()
@study_arguments
@click.option("--report", is_flag=True, help=f"Also write {_PAGE}, a map of what was read.")
@click.option(
    "--out",
    metavar="DIR",
    type=PATH,
    default="results",
    show_default=True,
    help="Where --report writes the map.",
)
def check(report: bool, out: Path, **arguments: Any) -> None:
    """Validate and describe a study or a scenario file, without running a model."""
    study = open_study(report=report, **arguments)
    scenario = study.base.scenario
    plans = (study.base, *study.variants.values())
    warnings = list(dict.fromkeys(line for plan in plans for line in plan.warnings))
    for line in warnings:
        say(f"warning: {line}", err=True)
    geometries = [obstacle.geometry for obstacle in scenario.obstacles.values()]
    facts = {
        "Study": study.title,
        "Worked in": scenario.frame.crs,
        "Routes": len(scenario.routes),
        "Legs": len(scenario.legs),
        "Waypoints": len(scenario.waypoints),
        "Traffic areas": len(scenario.area_traffic),
        "Ship classes": sum(len(traffic.ships) for traffic in scenario.traffic),
        "Depth areas": len(scenario.depths),
        "Structures": len(scenario.structures),
        "Extra layers": ", ".join(dict.fromkeys(x.layer for x in scenario.features)) or "none",
        "Vertices": int(shapely.get_num_coordinates(geometries).sum()),
        "Method": method.name if (method := study.base.resolved.stack.method) else "none named",
        "Models": ", ".join(study.base.models),
        "Periods": ", ".join(study.base.periods) or "none",
        "Variants": ", ".join(study.variants) or "none",
    }
    for name, fact in facts.items():
        say(f"{name + ':':14}{fact}")
    rows = [_row(route) for route in scenario.routes[:_ROUTES_SHOWN]]
    say_table([["Route", "Name", "km", "Forward a year", "Reverse a year"], *rows], left=2)
    if len(scenario.routes) > _ROUTES_SHOWN:
        say(f"and {len(scenario.routes) - _ROUTES_SHOWN} more")
    say("\nThe input is valid.")
    if report:
        _write_preview(study, warnings, out)
        say(f"Wrote {out / _PAGE}")


def _row(route: Route) -> list[str]:
    """Its counts of ships are means over its length."""
    counts = [
        sum(lane.ships.count.sum() * lane.length for lane in lanes) / route.length
        for lanes in (route.lanes("forward"), route.lanes("reverse"))
    ]
    name = route.legs[0].name
    return [route.id, name, f"{route.length / 1000:.2f}", *(f"{x:,.0f}" for x in counts)]


def _write_preview(study: Study, warnings: Sequence[str], folder: Path) -> None:
    output = study.plugins.get(Output, "report")
    if output.preview is None:
        raise InputError("this report cannot draw the inputs", "Leave out --report.")
    with blamed(study.plugins.culprit(output)):
        page = call(
            output.preview,
            title=study.title,
            scenarios={name: x.scenario for name, x in {"": study.base, **study.variants}.items()},
            warnings=warnings,
            options=study.base.resolved.setup.outputs[output.name],
        )
    with staged(folder, owner="check") as stage:
        (stage / _PAGE).write_text(page, encoding="utf-8")
