"""`omrat convert`."""

from pathlib import Path
from typing import Any

import click

from omrat_framework._base.overrides import parse_assignment
from omrat_framework._cli.arguments import PATH, open_study, study_arguments
from omrat_framework._study.convert import write_scenario
from omrat_framework.terminal import say


@click.command()
@study_arguments
@click.argument("output", type=PATH)
@click.option(
    "--option",
    "options",
    metavar="KEY=VALUE",
    multiple=True,
    help="An option of the format that is written.",
)
def convert(output: Path, options: tuple[str, ...], **arguments: Any) -> None:
    """Write a scenario, or a study's base case, as .gpkg, .omrat or .xml."""
    write_scenario(open_study(**arguments), output, **dict(map(parse_assignment, options)))
    say(f"Wrote {output}")
