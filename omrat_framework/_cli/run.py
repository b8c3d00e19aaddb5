"""`omrat run`."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from omrat_framework._cli.arguments import PATH, open_study, study_arguments
from omrat_framework._results.results import Results
from omrat_framework.terminal import (
    frequency,
    progress_bar,
    return_period,
    say,
    say_table,
    worker_arguments,
)

_WORST = 3
_COLUMNS = 4  # variants; more of them are listed one to a row


@click.command()
@study_arguments
@click.option(
    "--out",
    metavar="DIR",
    type=PATH,
    default="results",
    show_default=True,
    help="Where to write the results.",
)
@click.option("--report", is_flag=True, help="Also write report.html.")
@worker_arguments
def run(
    out: Path, jobs: int | None, executor: str | None, scheduler: str | None, **study: Any
) -> None:
    """Compute the accident frequencies of a study or a scenario file."""
    with progress_bar() as progress:
        results = open_study(**study).run(
            jobs=jobs, executor=executor, scheduler=scheduler, progress=progress, eager=True
        )
        written = results.write(out)
    for line in results.warnings:
        say(f"warning: {line}", err=True)
    theirs: dict[str, list[str]] = defaultdict(list)
    for name, variant in results.variants.items():
        for line in variant.warnings:
            theirs[line].append(name)
    for line, variants in theirs.items():
        if line not in results.warnings:
            say(f"warning: variant {', '.join(variants)}: {line}", err=True)
    _say_totals(results)
    _say_headlines(results)
    names = {
        leg.id: f"{leg.id} ({leg.name})"
        for leg in results.scenario.legs
        if leg.name not in ("", leg.id)
    }
    if len(results.scenario.routes) < len(results.scenario.legs):
        _say_worst("Worst routes", results, results.by_route, names)
    _say_worst("Worst legs", results, results.by_leg, names)
    _say_worst("Worst waypoints", results, results.by_waypoint, {})
    _say_worst("Worst obstacles", results, results.by_obstacle, {})
    say(f"\nWrote {', '.join(path.name for path in written if path.parent == out)} in {out}")
    if results.variants:
        folders = [str(out / name) for name in results.variants]
        more = f", and {len(folders) - _COLUMNS} more" * (len(folders) > _COLUMNS)
        say(f"Variants are in {', '.join(folders[:_COLUMNS])}{more}")


def _say_totals(results: Results) -> None:
    beside = results.variants if len(results.variants) <= _COLUMNS else {}
    runs = [results, *beside.values()]
    kinds = {name: kind for each in runs for name, kind in each.kinds.items()}

    def row(label: str, values: list[float | None]) -> list[str]:
        base, *others = ("not run" if value is None else frequency(value) for value in values)
        return [label, base, return_period(values[0] or 0), *others]

    def rows(accident: bool, note: str = "") -> list[list[str]]:
        chosen = [kind for kind in kinds.values() if kind.accident == accident]
        return [row(kind.label + note, [x.totals.get(kind.name) for x in runs]) for kind in chosen]

    header = ["Kind", "Per year", "Years between", *beside]
    total = row("All accidents", [each.accidents for each in runs])
    say_table([header, *rows(True), total, *rows(False, " (not an accident)")])
    if results.variants and not beside:
        listed = [
            [name, frequency(x.accidents), return_period(x.accidents)]
            for name, x in results.variants.items()
        ]
        say_table([["Variant, all accidents", "Per year", "Years between"], *listed])


def _say_headlines(results: Results) -> None:
    """Each sort of section speaks once, for the first case that has it."""
    lines: dict[str, str] = {}
    for name, case in {"": results, **results.variants}.items():
        for key, section in case.sections.items():
            if section.headline:
                lines.setdefault(key, f"Variant {name}: " * bool(name) + section.headline)
    if lines:
        say("\n".join(["", *lines.values()]))


def _say_worst(
    title: str,
    results: Results,
    by_kind: Mapping[str, Mapping[str, float]],
    names: Mapping[str, str],
) -> None:
    sums: dict[str, float] = defaultdict(float)
    for kind, places in by_kind.items():
        for place, value in places.items():
            if value and results.kinds[kind].accident:
                sums[place] += value
    if worst := sorted(sums.items(), key=lambda item: -item[1])[:_WORST]:
        rows = [[names.get(x, x), frequency(value), return_period(value)] for x, value in worst]
        say_table([[title, "Per year", "Years between"], *rows])
