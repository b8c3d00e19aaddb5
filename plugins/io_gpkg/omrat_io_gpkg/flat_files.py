"""summary.json and results.csv."""

import json
import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omrat_framework import Results, Table

_CHUNK = 5_000

# A spreadsheet takes these for the start of a formula. Where the list separator is a semicolon
# or a tab, a new cell starts after each one, quotes or no quotes.
_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')


def write_summary(results: Results, path: Path) -> None:
    path.write_text(
        json.dumps(results.summary(), indent=1, allow_nan=False) + "\n", encoding="ascii"
    )


def write_csv(results: Results, path: Path) -> None:
    table = results.table
    names = {
        x
        for column in ("leg", "waypoint", "obstacle_layer", "obstacle")
        for x in results.places[column]
    }
    for lane in results.scenario.lanes:
        names.update([lane.leg.id], lane.ships.type, lane.ships.group)
    # Excel reads a file as UTF-8 only if it is marked so.
    encoding = "utf-8" if all(name.isascii() for name in names) else "utf-8-sig"
    # Formatting takes most of the time, so each place and each ship in it is formatted once.
    columns = table.columns
    ship, other, figures = (columns.index(x) for x in ("ship_class", "other_leg", "candidates"))
    keys = [table[x] for x in (*columns[:ship], "other_leg", "other_direction")]
    run = np.append(0, np.cumsum(np.logical_or.reduce([x[1:] != x[:-1] for x in keys])))[
        : len(table)
    ]
    heads = _spelled(table, columns[:other], run * 2**16 + table["ship_class"])
    tails = _spelled(table, columns[other:figures], run * 2**16 + table["other_ship_class"])
    factors = _spelled(table, ["causation_factor"], table["causation_factor"])
    cells = (heads, tails, table["candidates"], factors, table["frequency"])
    with path.open("w", encoding=encoding, newline="") as file:
        file.write(",".join(columns) + "\n")
        for first in range(0, len(table), _CHUNK):
            rows = zip(*(x[first : first + _CHUNK].tolist() for x in cells), strict=True)
            file.write("".join(map("%s,%s,%.12g,%s,%.12g\n".__mod__, rows)))


def _spelled(table: Table, names: Sequence[str], keys: NDArray[Any]) -> NDArray[Any]:
    """Some columns as text, for rows that are alike in them where their `keys` are."""
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)
    columns = (map(_cell, table[name][first].tolist()) for name in names)
    return np.array([*map(",".join, zip(*columns, strict=True))], object)[index]


@lru_cache(maxsize=4096)
def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return csv_text(value)
    return f"{value:.12g}" if value >= 0 else ""  # the row has no such ship


def csv_text(text: str) -> str:
    """A cell that a spreadsheet shows as this text, and never runs."""
    text = _FORMULA.sub(r"\1'", text)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text
