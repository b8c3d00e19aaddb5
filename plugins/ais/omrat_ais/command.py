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
    staged,
    write_scenario,
)
from omrat_framework.terminal import (
    check_target,
    options_from,
    progress_bar,
    say,
    say_table,
    worker_arguments,
)

_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=_PATH)
@click.option(
    "--legs",
    metavar="LEGS",
    type=_PATH,
    help="A layer of lines, or a scenario. With no legs, a density map is written.",
)
@click.option(
    "--propose-legs",
    is_flag=True,
    help="Find the legs from the tracks. They are also written as routes to edit, and drawn.",
)
@click.option(
    "--area",
    metavar="W,S,E,N|FILE",
    help="The waters to survey: a box in degrees, or a file of polygons.",
)
@click.option(
    "--picture", metavar="FILE.png", type=_PATH, help="Draw the legs over the traffic in this file."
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
    propose_legs: bool,
    area: str | None,
    picture: Path | None,
    out: Path | None,
    ships: Path | None,
    assignments: tuple[str, ...],
    as_json: bool,
    **where: Any,
) -> None:
    """Count a year's traffic from AIS files, on your legs or on proposed ones, or map it."""
    require("ais", "duckdb", "pyais", "rasterio", "zstandard", "matplotlib")
    from omrat_ais.outputs import check_ours, write_routes
    from omrat_ais.region import read_region
    from omrat_ais.survey import map_density, survey

    options, plugins = options_from(Options, assignments), Plugins()
    if legs and propose_legs:
        raise InputError("--legs and --propose-legs exclude each other", "Give one of them.")
    counting = bool(legs or propose_legs)
    out = out or Path("scenario.gpkg" if counting else "density.tif")
    if not counting and out.suffix.lower() not in (".tif", ".tiff"):
        out = out.with_suffix(".tif")
    if counting and out.suffix.lower() not in (".gpkg", ".omrat", ".xml"):
        raise InputError("no scenario format ends so", "Let it end in .gpkg.", file=out)
    if picture and (picture.suffix.lower() != ".png" or not counting):
        raise InputError(
            "the picture is a PNG file of legs",
            "Let it end in .png, and give --legs or --propose-legs.",
            file=picture,
        )
    routes = out.with_name(f"{out.stem}-routes.geojson") if propose_legs else None
    picture = picture or (out.with_suffix(".png") if propose_legs else None)
    inputs = {path.resolve() for path in (*files, legs, ships, area and Path(area)) if path}
    written = [path for path in (out, routes, picture) if path]
    for path in written:
        if path.resolve() in inputs:
            raise InputError("this is one of the inputs", "Write to another name.", file=path)
        if counting and path is out:
            check_target(path, plugins)
        else:
            check_ours(path)
    region = read_region(area) if area else None
    with progress_bar() as progress, Workers(plugins, progress=progress, **where) as workers:
        if counting:
            given = _legs(legs, options, plugins) if legs else None
            found = survey(files, given, options, workers, ships, region, draw=bool(picture))
            account = found.account
            write_scenario(found.scenario, out, plugins)
            if routes:
                with staged(routes.parent) as stage:
                    write_routes(found.scenario, stage / routes.name)
            if picture and found.picture:
                with staged(picture.parent) as stage:
                    found.picture.save(stage / picture.name, found.scenario, account)
        else:
            account = map_density(files, out, options, workers, region)
    if as_json:
        say(json.dumps(account, indent=1))
    else:
        _tell(account)
        say(f"\nWrote {', '.join(map(str, written))}")


def _tell(account: dict[str, Any]) -> None:
    def table(title: str, figures: dict[str, float], form: str = ",") -> None:
        rows = [[name.replace("_", " "), format(x, form)] for name, x in figures.items()]
        say_table([[title, ""], *rows])

    say(f"Hours covered: {account['hours_covered']:.1f}")
    dropped = {f"dropped: {why}": n for why, n in account["rows_dropped"].items()}
    table("Rows", {"read": account["rows_read"], **dropped})
    if not account["passages"]:
        return
    counted = [
        [leg, f"{x['forward']:,}", f"{x['reverse']:,}"] for leg, x in account["passages"].items()
    ]
    say_table([["Passages", "Forward", "Reverse"], *counted])
    if account["not_passages"]:
        table("Other crossings", account["not_passages"])
    table("Ship-hours", account["ship_hours"], ",.1f")
    say(f"\nThe legs carry {account['share_on_legs']:.0%} of the hours under way.")
    if cells := account["area_cells"]:
        say(f"The rest is area traffic, in {cells:,} cells of {account['area_cell_m']:g} m.")


def _legs(path: Path, options: Options, plugins: Plugins) -> Scenario:
    suffix = path.suffix.lower()
    whole = suffix == ".gpkg" and path.is_file() and "legs" in map(str.lower, gis.list_layers(path))
    if whole or suffix in (".omrat", ".xml"):
        return read_scenario(path, plugins)
    return gis.read_legs(gis.Source(path=path, crs=options.legs_crs))
