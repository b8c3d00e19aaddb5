"""The columns of an XYZ file, as people write them."""

import io
import re
import unicodedata
from contextlib import suppress

import numpy as np

from omrat_framework import InputError
from omrat_framework.geometry import Floats
from omrat_framework.reading import metres_per

_NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_MOST_TITLE_LINES = 1000
_HEADINGS = (
    r"x|e|east(ing)?|lon(g|gitude)?",
    r"y|n|north(ing)?|lat(itude)?",
    r"z|depth|elev(ation)?|height|sounding",
)
# A heading's first word, and what follows it: depth_ft, depth (ft), or depth in feet.
_NAME = re.compile(
    r"([^\W_]+)(?:_(\w+)|\s*[(\[]([^)\]]*)[)\]]"
    r"| (?:in )?((?:us )?(?:survey )?(?:[dc]?m|met(?:er|re)s|ft|feet|fm|fathoms))\b)?"
)
_LEVELS = re.compile(
    r"in|below|above|rel\w*|to|from|pos\w*|neg\w*|up|down|chart|datum|sea|level|mean|min|max|avg"
    r"|val\w*|coord\w*|[a-z]?[mlh][a-z]?[lwt]s?|cd|sk|nap|nhn|(dvr|nav|ngv|nn|rh|egm|wgs)\w*|\d+"
)
_TITLE = re.compile(
    r"(?:^\W*units?|\b(?:depth|sounding|elevation|height|vertical|z)s?(?: units?)?)"
    r"(?:\s*[:=]|(?: are)? in)\s*((?:us )?(?:survey )?[a-z]+)",
    re.IGNORECASE,
)
_THREE = "Give each line x, y and the depth, with spaces, commas or semicolons between them."


def parse_xyz(text: str, swap_axes: bool) -> tuple[Floats, str]:
    """The rows of x, y and z, and the unit of z if a heading gives it."""
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    *lines, rest = (text + "\n").split("\n", _MOST_TITLE_LINES)
    first = next((number for number, x in enumerate(lines) if _is_data(x[:300])), None)
    if first is None:
        raise InputError("no line has three numbers", _THREE)
    header = next((x for x in reversed(lines[:first]) if x.strip(" \t,;")), "")
    columns, unit = _columns(header[:1000])
    unit = unit or _unit_in_title(lines[:first])
    if swap_axes and columns == [0, 1, 2]:
        columns = [1, 0, 2]
    body = _spaced("\n".join([*lines[first:], rest]), lines[first].strip())
    with suppress(ValueError):
        table = np.loadtxt(io.StringIO(body), usecols=columns, ndmin=2, comments="# ")
        if np.isfinite(table[:, :2]).all():
            return table, unit
    wanted = re.compile(rf"{_NUMBER} {_NUMBER} ({_NUMBER}|nan)", re.I | re.A)
    for number, line in enumerate(body.split("\n"), first + 1):
        cells = line.partition("# ")[0].split()
        if cells and not wanted.fullmatch(" ".join(cells[x] for x in columns if x < len(cells))):
            problem = f"{' '.join(cells)[:60]!r} is not a position and a depth"
            raise InputError(problem, _THREE, place=f"line {number}")
    raise InputError("some of its positions are not numbers", _THREE)


def _is_data(line: str) -> bool:
    """A first line of data with one faulty cell must not pass for a title."""
    cells = re.findall(r"[^\s,;|\"]+", line)
    numbers = sum(
        bool(re.fullmatch(r"[-+(]?[\d.]*\d[\d.]*(e[-+]?\d+)?[-)]?", x, re.I)) for x in cells
    )
    return numbers >= max(2, 0.5 * len(cells)) and not re.match(
        r"\s*#(\W|[a-zA-Z]+[ :=])|.*[:=]\s", line
    )


def _spaced(body: str, line: str) -> str:
    """The lines with spaces between the cells, points for decimals, and ? for an empty cell."""
    mark = next((x for x in ";|" if x in line), None)
    if mark is None and len(re.sub(r"\s*,\s*", ",", re.sub(r'"[^"]*"', "0", line)).split()) < 3:
        mark = ","
    if mark is None and line.count("\t") > 1 and "\t\t" not in line:
        mark = "\t"
    if mark:
        body = re.sub(r"(?<=\d)[ '](?=\d{3}\b)", "", body)  # marks of thousands
    if mark == ",":
        body = re.sub(r'"[^"\n]*"', lambda cell: _with_points(cell[0]), body)
    else:
        body = _with_points(body)
    if mark:
        body = re.sub(rf"(?m)^[ \t{mark}]+$", "", body)
        body = re.sub(rf"(?m)(^|[{mark}]) *(?=[{mark}])", r"\1?", body).replace(mark, " ")
    return re.sub(r"(?m)^ *#(?![A-Z/]+[!?]|N/A)", "# ", body.replace('"', " "))


def _with_points(text: str) -> str:
    """Numbers with a decimal comma, or with marks of thousands, in the plain form."""
    if "," not in text:
        return text
    text = re.sub(r"(?<=\d),(?=\d{3}(,\d{3})*\.\d)|(?<=\d)\.(?=\d{3}(\.\d{3})*,\d)", "", text)
    return text.replace(",", ".")


def _columns(header: str) -> tuple[list[int], str]:
    """Where x, y and z stand, going by headings such as "Lat, Lon, Depth (ft)"."""
    names = _NAME.findall(header.lower())
    found = [[i for i, x in enumerate(names) if re.fullmatch(axis, x[0])] for axis in _HEADINGS]
    if not all(found):
        return [0, 1, 2], ""
    columns = [places[0] for places in found]
    unit = _unit(" ".join(names[columns[2]][1:]))
    # In a sentence such as "Points as lat lon depth", only the order of the words counts.
    if re.search(r"[:=]|^\W*#.*\b(as|in|are)\b", header):
        columns = np.argsort(np.argsort(columns)).tolist()
    return columns, unit


def _unit(words: str) -> str:
    """The unit among the words after a heading. Those that name a level are no unit."""
    rest = [x for x in re.findall(r"[^\W_]+", words) if not _LEVELS.fullmatch(x)]
    tails = (" ".join(rest[start:]) for start in range(len(rest)))
    return next(filter(metres_per, tails), " ".join(rest))


def _unit_in_title(lines: list[str]) -> str:
    """From a line such as "Units: feet" or "Soundings in fathoms"."""
    for line in lines:
        if (found := _TITLE.search(line[:300])) and metres_per(found[1]):
            return found[1]
    return ""
