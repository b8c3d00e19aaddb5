"""`omrat new-study`."""

import shutil
from pathlib import Path

import click

from omrat_framework._base.errors import InputError
from omrat_framework._base.staging import staged
from omrat_framework._cli.arguments import PATH
from omrat_framework.terminal import say

_HERE = Path(__file__).parent
_EXAMPLES = (_HERE / "examples", _HERE.parents[1] / "examples")  # in a wheel, and in a checkout
_INPUTS = (".toml", ".csv", ".geojson")


@click.command("new-study")
@click.argument("folder", metavar="NAME", type=PATH)
@click.option(
    "--example",
    type=click.Choice(["strait", "wind_farm"]),
    default="strait",
    show_default=True,
    help="A strait with a bridge, or a whole assessment of a wind farm.",
)
def new_study(folder: Path, example: str) -> None:
    """Write an example study with its inputs in ./NAME, ready to run and to edit."""
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError("it is already there", "Choose another name, or move it.", file=folder)
    source = next(x / example for x in _EXAMPLES if (x / example).is_dir())
    with staged(folder) as stage:
        for file in (x for x in source.iterdir() if x.suffix in _INPUTS):
            shutil.copyfile(file, stage / file.name)
    say(f"Wrote {folder / 'study.toml'} and its inputs. Next:\n")
    say(f'    omrat run "{folder / "study.toml"}" --report')
