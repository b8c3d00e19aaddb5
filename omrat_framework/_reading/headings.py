"""The headings of a table, which may be spread over several rows and columns."""

import re
from itertools import takewhile
from typing import Any

from omrat_framework._reading.cells import heading, is_blank
from omrat_framework._reading.places import axis_of
from omrat_framework._reading.sheets import Lines, Merged

_UNIT = re.compile(
    r"[(\[]?(m|km|ft|t|s|kn|kts?|knots|deg(rees)?|min(utes)?|sec(onds)?|n/s|e/w|[°'\"%-])\.?[)\]]?",
    re.IGNORECASE,
)


def read_headings(lines: Lines, top: int) -> tuple[list[str], int]:
    """The headings in the row `top`, with what the rows next to it add, and where data begin."""
    written = _texts(lines[top][1])
    above = _texts(lines[top - 1][1]) if top else []
    if sum(map(bool, above)) > 1:  # one cell alone is a title
        above += [""] * (len(written) - len(above))
        groups = [next(filter(None, above[end::-1]), "") for end in range(len(written))]
        written = [
            f"{group} {own}".strip() if axis_of(own) and written.count(own) > 1 else own or over
            for own, over, group in zip(written, above, groups, strict=False)
        ]
    below = lines[top + 1][1] if top + 1 < len(lines) else []
    units = _texts([None if isinstance(cell, Merged) else cell for cell in below])
    if not any(units) or not all(map(_UNIT.fullmatch, filter(None, units))):
        return written, top + 1
    units += [""] * (len(written) - len(units))
    return [_with_unit(*pair) for pair in zip(written, units, strict=False)], top + 2


def join_angles(written: list[str], rows: Lines) -> None:
    """Where one heading spans degrees, minutes and a letter, move them all to its first cell."""
    for first in (index for index, x in enumerate(written) if axis_of(x) in ("lon", "lat")):
        spanned = list(takewhile(lambda x: not x, [*written, "", "", ""][first + 1 : first + 4]))
        for _, row in rows if spanned else ():
            degrees, *rest = _texts(row[first : first + 1 + len(spanned)]) or [""]
            if any(rest) and re.fullmatch(r"-?\d+°?", degrees):
                row[first] = " ".join([degrees, *rest])
                row[first + 1 : first + 1 + len(rest)] = [None] * len(rest)


def _texts(cells: list[Any]) -> list[str]:
    return ["" if is_blank(cell) else str(cell).strip() for cell in cells]


def _with_unit(name: str, unit: str) -> str:
    said = not name or not heading(unit) or heading(name).endswith(f"_{heading(unit)}")
    return name if said else f"{name} {unit}"
