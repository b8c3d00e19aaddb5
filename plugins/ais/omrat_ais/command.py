"""`omrat ais`."""

import json
from pathlib import Path
from typing import Any

import click

from omrat_ais.options import Options
from omrat_framework import (
    InputError,
    Plugins,
    Scenario,
    Workers,
    gis,
    read_scenario,
    require,
    write_scenario,
)
from omrat_framework.terminal import options_from, progress_bar, say, say_table, worker_arguments

_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=_PATH)
@click.option(
    "--legs",
    metavar="LEGS",
    type=_PATH,
    help="A layer of lines, or a scenario. Without it, a density map is written.",
)
@click.option(
    "--out",
    metavar="FILE",
    type=_PATH,
    help="The scenario to write (scenario.gpkg), or the map (density.tif).",
)
@click.option(
    "--ships",
    metavar="FILE",
    type=_PATH,
    help="A register, by MMSI, that overrides types and sizes.",
)
@click.option(
    "--set",
    "assignments",
    metavar="KEY=VALUE",
    multiple=True,
    help="Change a setting, such as columns.time=Tid. `omrat plugins` lists them.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the counts as JSON.")
@worker_arguments
def ais(
    files: tuple[Path, ...],
    legs: Path | None,
    out: Path | None,
    ships: Path | None,
    assignments: tuple[str, ...],
    as_json: bool,
    **where: Any,
) -> None:
    """Count a year's traffic on legs from AIS files, or map its density."""
    require("ais", "duckdb", "pyais", "rasterio")
    from omrat_ais.survey import count_traffic, map_density

    options, plugins = options_from(Options, assignments), Plugins()
    out = out or Path("scenario.gpkg" if legs else "density.tif")
    if legs is None and out.suffix.lower() not in (".tif", ".tiff"):
        out = out.with_suffix(".tif")
    if legs is not None and out.suffix.lower() not in (".gpkg", ".omrat", ".xml"):
        raise InputError("no scenario format ends so", "Let it end in .gpkg.", file=out)
    if out.resolve() in {path.resolve() for path in (*files, legs, ships) if path}:
        raise InputError("this is one of the inputs", "Write to another name.", file=out)
    with progress_bar() as progress, Workers(plugins, progress=progress, **where) as workers:
        if legs is None:
            account = map_density(files, out, options, workers)
        else:
            scenario, account = count_traffic(
                files, _legs(legs, options, plugins), options, workers, ships
            )
            write_scenario(scenario, out, plugins)
    if as_json:
        say(json.dumps(account, indent=1))
        return
    say(f"Hours covered: {account['hours_covered']:.1f}")
    dropped = [
        [f"dropped: {why.replace('_', ' ')}", f"{n:,}"]
        for why, n in account["rows_dropped"].items()
    ]
    say_table([["Rows", ""], ["read", f"{account['rows_read']:,}"], *dropped])
    if legs:
        counted = [
            [leg, f"{x['forward']:,}", f"{x['reverse']:,}"]
            for leg, x in account["passages"].items()
        ]
        say_table([["Passages", "Forward", "Reverse"], *counted])
    if others := account.get("not_passages"):
        say_table(
            [
                ["Other crossings", ""],
                *([why.replace("_", " "), f"{n:,}"] for why, n in others.items()),
            ]
        )
    say(f"\nWrote {out}")


def _legs(path: Path, options: Options, plugins: Plugins) -> Scenario:
    suffix = path.suffix.lower()
    whole = suffix == ".gpkg" and path.is_file() and "legs" in map(str.lower, gis.list_layers(path))
    if whole or suffix in (".omrat", ".xml"):
        return read_scenario(path, plugins)
    return gis.read_legs(gis.Source(path=path, crs=options.legs_crs))
