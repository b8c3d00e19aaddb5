"""What analyses return, made ready for the page. Nothing here knows any analysis."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from omrat_framework import Bars, Curves, Results, Table
from omrat_framework.geometry import Floats
from omrat_report import wording
from omrat_report.entries import tables_of
from omrat_report.grids import Grid, grid
from omrat_report.shapes import short

_MOST_SERIES, _MOST_BARS, _MOST_POINTS, _MOST_CHOICES, _MOST_TABLES = 16, 40, 1000, 100, 12


class Chart(NamedTuple):
    number: int  # in the page's data
    title: str
    note: str


class Shown(NamedTuple):
    key: str
    title: str
    parts: Sequence[Grid | Chart]
    text: str
    warning: str = ""
    headline: str = ""
    files: Sequence[tuple[str, str]] = ()  # titles and names


class Sections:
    """Sets the sections of each case, and gathers the data of their charts."""

    def __init__(self, rows: int) -> None:
        self._rows = rows
        self._charts: dict[str, int] = {}

    @property
    def charts(self) -> list[Any]:
        return [json.loads(chart) for chart in self._charts]

    def of(self, results: Results, folder: str = "") -> Iterator[Shown]:
        """`folder` is where this case's files are, as seen from the report."""
        for key, section in results.sections.items():
            parts = [
                grid(part, self._rows, f"{folder}{name}.csv")
                if isinstance(part, Table)
                else self._chart(part if isinstance(part, Mapping) else {"": part})
                for name, part in section.parts.items()
                if part != {} and name not in section.attached
            ]
            files = [
                (table.title or wording.heading(name), f"{folder}{name}.csv")
                for name, table in section.parts.items()
                if isinstance(table, Table) and name in section.attached
            ]
            words = (section.text, section.warning, section.headline)
            if parts or files or any(words):
                yield Shown(key, section.title, parts, *words, files)
        covered = {key for section in results.sections.values() for key in section.covers}
        for key, value in results.analyses.items():
            if key not in covered:
                yield self._entry(key, value, f"{folder}summary.json")

    def _entry(self, key: str, value: Any, file: str) -> Shown:
        tables = list(islice(tables_of(value), _MOST_TABLES + 1))
        text = f"This is only the start. The rest is in {file}." * (len(tables) > _MOST_TABLES)
        grids = [grid(table, self._rows, file) for table in tables[:_MOST_TABLES]]
        return Shown(key, wording.heading(key), grids, text)

    def _chart(self, choices: Mapping[str, Curves | Bars]) -> Chart:
        data = [
            {"name": str(name), **(_curves(x) if isinstance(x, Curves) else _bars(x))}
            for name, x in islice(choices.items(), _MOST_CHOICES)
        ]
        for each in data:
            each["note"] += _cut("charts", _MOST_CHOICES, len(choices))
        number = self._charts.setdefault(json.dumps(data), len(self._charts))
        return Chart(number, data[0]["title"], data[0]["note"])


def _cut(what: str, most: int, count: int) -> str:
    return f" Only the first {most} of {count:,} {what} are drawn." if count > most else ""


def _values(values: Floats) -> list[float | None]:
    return [None if math.isnan(x) else x for x in short(values, 6)]


def _axis(label: str, unit: str) -> str:
    return f"{label}, {unit}" if label and unit else label or unit


def _curves(curves: Curves) -> dict[str, Any]:
    series = []
    for name, (x, y) in islice(curves.series.items(), _MOST_SERIES):
        kept = np.linspace(0, len(x) - 1, min(len(x), _MOST_POINTS)).round().astype(int)
        series.append({"name": str(name), "x": _values(x[kept]), "y": _values(y[kept])})
    return {
        "title": curves.title,
        "note": curves.note + _cut("curves", _MOST_SERIES, len(curves.series)),
        "x": {"title": _axis(curves.x_label, curves.x_unit), "log": curves.log_x},
        "y": {"title": _axis(curves.y_label, curves.y_unit), "log": curves.log_y},
        "curves": series,
        "levels": [[str(name), level] for name, level in curves.levels.items()],
    }


def _bars(bars: Bars) -> dict[str, Any]:
    cuts = _cut("bars", _MOST_BARS, len(bars.labels))
    cuts += _cut("series", _MOST_SERIES, len(bars.series))
    return {
        "title": bars.title,
        "note": bars.note + cuts,
        "x": {"title": bars.unit, "log": bars.log},
        "labels": bars.labels[:_MOST_BARS],
        "base": bars.base,
        "bars": [
            {
                "name": str(name),
                "values": _values(values[:_MOST_BARS]),
                "range": [_values(ends[:_MOST_BARS]) for ends in bars.ranges.get(name, ())],
            }
            for name, values in islice(bars.series.items(), _MOST_SERIES)
        ],
    }
