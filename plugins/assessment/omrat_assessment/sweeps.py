"""A sweep as a curve over the setting that it varies."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from omrat_framework import Bars, Curves, Results

Sweep = Mapping[str, Mapping[str, Any]]  # by variant, the values of the swept settings
_UNITS = {"m": "m", "s": "s", "knots": "knots", "minutes": "minutes", "deg": "degrees"}
_WIDE = 20  # a ratio of frequencies that calls for a logarithmic axis


def charts(base: Results, figures: Mapping[str, Mapping[str, float]]) -> dict[str, Any]:
    """For each sweep, a chart of each of `figures` that it changes, which are given by case."""
    found = {}
    for number, (name, sweep) in enumerate(base.sweeps.items()):
        changing = [
            x for x, own in figures.items() if len({f"{own[case]:.4g}" for case in sweep}) > 1
        ]
        found[f"sweep_{number}"] = {
            label: chart(f"{name}: {label}", sweep, figures[label])
            for label in changing or list(figures)[:1]
        }
    return found


def chart(
    title: str, sweep: Sweep, frequencies: Mapping[str, float], limit: float | None = None
) -> Curves | Bars:
    """A line along the numeric setting with the most values, for each value of the others."""
    values = [*(frequencies[case] for case in sweep), *([limit] if limit else [])]
    log = bool(np.min(values) > 0 and np.max(values) > _WIDE * np.min(values))
    columns = {key: [x[key] for x in sweep.values()] for key in next(iter(sweep.values()))}
    numeric = [key for key, own in columns.items() if all(type(x) in (int, float) for x in own)]
    if not numeric:
        labels = [_described(settings) for settings in sweep.values()] + ["The limit"] * bool(limit)
        return Bars(labels, {"Frequency": values}, title=title, unit="per year", log=log)
    along = max(numeric, key=lambda key: len(set(columns[key])))
    series: dict[str, tuple[list[float], list[float]]] = {}
    for case, settings in sorted(sweep.items(), key=lambda item: item[1][along]):
        others = {key: value for key, value in settings.items() if key != along}
        x, y = series.setdefault(_described(others) or "Frequency", ([], []))
        x.append(settings[along])
        y.append(frequencies[case])
    levels = {"The limit": limit} if limit else {}
    return Curves(
        series,
        title=title,
        x_label=_in_words(along)[0],
        x_unit=_in_words(along)[1],
        y_label="Frequency",
        y_unit="per year",
        log_y=log,
        levels=levels,
    )


def _in_words(key: str) -> tuple[str, str]:
    """What to call a setting, and the unit that its name ends in, if any."""
    *owners, option = key.split(".")
    name, _, ending = option.rpartition("_")
    words = [*owners[-1:], name if ending in _UNITS else option]
    return ": ".join(words).replace("_", " ").capitalize(), _UNITS.get(ending, "")


def _described(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{key.rpartition('.')[2]} = {value}" for key, value in settings.items())
