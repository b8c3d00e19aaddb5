"""summary.json, results.csv, and the analyses' tables."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

import attrs
import numpy as np
from numpy.typing import NDArray

from omrat_framework import Results, Table, option, warn

_CHUNK = 16_000  # rows
_SPREADSHEET_ROWS = 1_048_576

# A spreadsheet takes these for the start of a formula. Where the list separator is a semicolon
# or a tab, a new cell starts after each one, quotes or no quotes.
_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')


@attrs.frozen
class CsvOptions:
    pairs: bool = option(
        True, help="A row for each pair of colliding classes. False sums over the other ship."
    )


def write_summary(results: Results, path: Path) -> None:
    path.write_text(
        json.dumps(results.summary(), indent=1, allow_nan=False) + "\n", encoding="ascii"
    )


def write_csv(results: Results, path: Path, options: CsvOptions) -> None:
    places = ("leg", "waypoint", "obstacle_layer", "obstacle", "area", "period")
    names = {x for column in places for x in results.places[column]}
    for scenario in (x.scenario for x in (results, *results.periods.values())):
        for traffic in scenario.traffic:
            names.update([str(traffic)], traffic.ships.type, traffic.ships.group)
    rows = 0
    with path.open("w", encoding=_encoding(names), newline="") as file:
        for number, table in enumerate(results.table_in_parts(_CHUNK, options.pairs)):
            file.write("" if number else ",".join(table.columns) + "\n")
            file.write(_lines(table))
            rows += len(table)
    if rows >= _SPREADSHEET_ROWS:
        remedy = "Set outputs.csv.pairs = false, which sums each collision over the other ship."
        warn(
            "results.csv has more rows than a spreadsheet can open",
            f"{rows:,} rows",
            remedy if options.pairs else "Read it with a database or a data frame library.",
        )


def _lines(table: Table) -> str:
    """Formatting takes most of the time, so each place and each ship in it is formatted once."""
    columns = table.columns
    ship, other, figures, more, others_more = (
        columns.index(x) for x in ("ship_class", "other_leg", "candidates", "period", "other_area")
    )
    names = (*columns[:ship], "other_leg", "other_direction", "period", "area", "other_area")
    changes = np.logical_or.reduce([table[x][1:] != table[x][:-1] for x in names])
    place = np.append(0, np.cumsum(changes))[: len(table)] * 2**16
    one, two = (_speller(table, place + table[x]) for x in ("ship_class", "other_ship_class"))
    pieces = (
        one("{},", columns[:other]),
        two("{},", columns[other:figures]),
        _figures(table["candidates"]),
        _speller(table, table["causation_factor"])(",{},", ["causation_factor"]),
        _figures(table["frequency"]),
        one(",{}", columns[more:others_more]),
        two(",{}\n", columns[others_more:]),
    )
    text = [""] * (len(pieces) * len(table))
    for number, piece in enumerate(pieces):
        text[number :: len(pieces)] = piece
    return "".join(text)


def _figures(values: NDArray[Any]) -> list[str]:
    """orjson spells out a whole array ten times as fast as Python does."""
    import orjson

    text = orjson.dumps(np.ascontiguousarray(values, float), option=orjson.OPT_SERIALIZE_NUMPY)
    return text[1:-1].decode().split(",")[: len(values)]


def _speller(table: Table, keys: NDArray[Any]) -> Callable[[str, Sequence[str]], list[str]]:
    """Gives each row's cells in some columns as text. Rows with one key are alike in those."""
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)

    def spelled(template: str, names: Sequence[str]) -> list[str]:
        columns = (map(_cell, table[name][first].tolist()) for name in names)
        texts = [*map(template.format, map(",".join, zip(*columns, strict=True)))]
        return cast(list[str], np.array(texts, object)[index].tolist())

    return spelled


@lru_cache(maxsize=16384)
def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return csv_text(value)
    return f"{value:.12g}" if value >= 0 else ""  # the row has no such ship


def write_tables(results: Results, path: Path) -> None:
    for section in results.sections.values():
        for name, part in section.parts.items():
            if isinstance(part, Table):
                write_rows(
                    [part.columns, *(row.values() for row in part.rows())], path / f"{name}.csv"
                )


def write_rows(rows: Iterable[Iterable[Any]], path: Path) -> None:
    text = "".join(",".join(map(_any_cell, row)) + "\n" for row in rows)
    path.write_text(text, _encoding([text]), newline="")


def _any_cell(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).lower()
    if isinstance(value, int | float):
        return "" if value != value else f"{value:.12g}"
    return csv_text(str(value))


def _encoding(texts: Iterable[str]) -> str:
    """Excel reads a file as UTF-8 only if it is marked so."""
    return "utf-8" if all(text.isascii() for text in texts) else "utf-8-sig"


def csv_text(text: str) -> str:
    """A cell that a spreadsheet shows as this text, and never runs."""
    text = _FORMULA.sub(r"\1'", text)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text
