"""`omrat compare`: what changed between two folders of results."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import click

from omrat_framework import staged, warn
from omrat_framework.reading import Node, read_json
from omrat_framework.terminal import frequency, say, say_table
from omrat_io_gpkg.difference import write_difference
from omrat_io_gpkg.flat_files import write_rows
from omrat_io_gpkg.results_map import holds_only_results

_PLACES = ("leg", "waypoint", "obstacle", "area")
_COLUMNS = ("by", "place", "kind", "a", "b", "change")
_SHOWN = 5


class Change(NamedTuple):
    """A frequency in A and in B. It is None where that run did not count the kind."""

    by: str
    place: str
    kind: str
    a: float | None
    b: float | None

    @property
    def change(self) -> float | None:
        return None if self.a is None or self.b is None else self.b - self.a

    def cells(self) -> list[str]:
        a, b = ("not run" if x is None else frequency(x) for x in (self.a, self.b))
        if self.change is None:
            return [a, b, "-", "-"]
        share = f"{self.change / self.a:+.1%}" if self.a else "new" if self.b else "-"
        return [a, b, f"{self.change:+.3e}" if self.change else "0", share]


@click.command()
@click.argument("a", metavar="DIR_A", type=click.Path(path_type=Path))
@click.argument("b", metavar="DIR_B", type=click.Path(path_type=Path))
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(path_type=Path),
    default="comparison",
    show_default=True,
    help="Where to write changes.csv and difference.gpkg.",
)
@click.option("--json", "as_json", is_flag=True, help="Print every change as JSON.")
def compare(a: Path, b: Path, out: Path, as_json: bool) -> None:
    """Show the change from one folder of results to another, by kind, leg and obstacle."""
    summaries = [_summary(folder) for folder in (a, b)]
    kinds = [summary["kinds"].entries() for summary in summaries]
    for kind in sorted(kinds[0].keys() ^ kinds[1].keys()):
        warn("Kinds that only one run counted are left out of the sums", kind)
    accidents = [
        name for name, kind in kinds[0].items() if name in kinds[1] and kind["accident"].flag()
    ]
    changes = list(_changes(summaries, accidents))
    with staged(out, owner="compare", ours=_is_a_comparison) as stage:
        write_rows([_COLUMNS, *((*x, x.change) for x in changes)], stage / "changes.csv")
        write_difference(
            (a, b), [x for x in kinds[0] if x in kinds[1]], accidents, stage / "difference.gpkg"
        )
    if as_json:
        say(json.dumps([x._asdict() | {"change": x.change} for x in changes], indent=1))
        return
    say(f"A: {a}\nB: {b}")
    header = ["A a year", "B a year", "Change", ""]
    labels = {name: kind["label"].text() for each in kinds for name, kind in each.items()}
    totals = [[labels.get(x.kind, "All accidents"), *x.cells()] for x in changes if x.by == "kind"]
    say_table([["Kind", *header], *totals])
    for by in _PLACES:
        sums = [x for x in changes if x.by == by and x.kind == "accidents" and x.change]
        if largest := sorted(sums, key=lambda x: -abs(x.change or 0))[:_SHOWN]:
            say_table([[f"Most changed {by}s", *header], *([x.place, *x.cells()] for x in largest)])
    say(f"\nWrote {out / 'changes.csv'}, {out / 'difference.gpkg'}")


def _summary(folder: Path) -> Node:
    summary = read_json(folder / "summary.json")
    if summary["format_version"].number() > 1:
        raise summary["format_version"].error(
            "the results are from a newer release", "Upgrade omrat-framework."
        )
    return summary


def _changes(summaries: list[Node], accidents: list[str]) -> Iterator[Change]:
    totals = [
        {kind: x.number() for kind, x in summary["totals"].entries().items()}
        for summary in summaries
    ]
    for by in ("kind", *_PLACES):
        tables: list[dict[tuple[str, str], Any]] = []
        for summary, total in zip(summaries, totals, strict=True):
            table = {("", kind): value for kind, value in total.items()} if by == "kind" else {}
            for kind, places in summary.get(f"by_{by}").entries().items():
                table |= {(place, kind): x.number() for place, x in places.entries().items()}
            tables.append(table)
        keys = dict.fromkeys([*tables[0], *tables[1]])
        for place, kind in keys:
            pair = (
                table.get((place, kind), 0.0 if kind in total else None)
                for table, total in zip(tables, totals, strict=True)
            )
            yield Change(by, place, kind, *pair)
        for place in dict.fromkeys(place for place, _ in keys):
            sums = (sum(table.get((place, kind), 0.0) for kind in accidents) for table in tables)
            yield Change(by, place, "accidents", *sums)


def _is_a_comparison(path: Path) -> bool:
    """Whether a file is one of ours that has no record, or that QGIS has touched."""
    if path.suffix == ".gpkg":
        return holds_only_results(path)
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.readline(100).rstrip() == ",".join(_COLUMNS)
