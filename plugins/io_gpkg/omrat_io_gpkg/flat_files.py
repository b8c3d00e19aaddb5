"""summary.json and results.csv."""

import json
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omrat_framework import Results

_CHUNK = 5_000
_UNREPEATED = ("candidates", "frequency")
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
    spell = cache(_cell)
    # Formatting takes most of the time, so values that repeat are formatted once.
    row = ",".join("%.12g" if name in _UNREPEATED else "%s" for name in table.columns) + "\n"
    with path.open("w", encoding=encoding, newline="") as file:
        file.write(",".join(table.columns) + "\n")
        for first in range(0, len(table), _CHUNK):
            cells = []
            for name in table.columns:
                column = table[name][first : first + _CHUNK]
                cells.append(column.tolist() if name in _UNREPEATED else _spelled(column, spell))
            file.write("".join(map(row.__mod__, zip(*cells, strict=True))))


def _spelled(column: NDArray[Any], spell: Callable[[Any], str]) -> list[str]:
    if column.dtype != object:
        column = np.nan_to_num(column, nan=-1)
    return list(map(spell, column.tolist()))


def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return csv_text(value)
    return f"{value:.12g}" if value >= 0 else ""  # the row has no such ship


def csv_text(text: str) -> str:
    """A cell that a spreadsheet shows as this text, and never runs."""
    text = _FORMULA.sub(r"\1'", text)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text
