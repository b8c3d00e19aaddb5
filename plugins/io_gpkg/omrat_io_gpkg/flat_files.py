"""summary.json and results.csv."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omrat_framework import Results

_CHUNK = 50_000
# A spreadsheet takes these for the start of a formula. Where the list separator is a semicolon
# or a tab, a new cell starts after each one, quotes or no quotes.
_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')


def write_summary(results: Results, path: Path) -> None:
    path.write_text(
        json.dumps(results.summary(), indent=1, allow_nan=False) + "\n", encoding="ascii"
    )


def write_csv(results: Results, path: Path) -> None:
    table = results.table
    texts = [table[name] for name in table.columns if table[name].dtype == object]
    plain = all(text.isascii() for column in texts for text in set(column))
    # Excel reads a file as UTF-8 only if it is marked so.
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        file.write(",".join(table.columns) + "\n")
        for first in range(0, len(table), _CHUNK):
            cells = [_cells(table[name][first : first + _CHUNK]) for name in table.columns]
            file.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")


def _cells(column: NDArray[Any]) -> list[str]:
    """Most columns repeat a few values, and formatting each once is what makes this quick."""
    if column.dtype == object:
        values = column.tolist()
        return list(map({text: _text(text) for text in set(values)}.__getitem__, values))
    unique, index = np.unique(column, return_inverse=True)
    # NaN, and the class -1, mean that the row has no such ship.
    spelled = np.array([f"{x:.12g}" if x >= 0 else "" for x in unique.tolist()], object)
    return list(spelled[index].tolist())


def _text(text: str) -> str:
    text = _FORMULA.sub(r"\1'", text)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text
