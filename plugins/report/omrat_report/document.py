"""Putting the page together."""

import json
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from omrat_framework import Results
from omrat_framework.terminal import return_period
from omrat_report import tables
from omrat_report.charts import chart_data

_SCRIPTS = ("common", "map", "traffic", "powered", "drifting", "analyses")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def scientific(value: float | None) -> str:
    if not value:
        return "not run" if value is None else "0"
    digits, power = f"{value:.2e}".split("e")
    return (
        f"{digits}\N{MULTIPLICATION SIGN}10{str(int(power)).translate(_RAISED)}"
        if int(power)
        else digits
    )


def prose(value: float) -> str:
    return f"{value:.3g}" if 0.001 <= value < 1000 else scientific(value)


def years(value: float) -> str:
    return "over 10 million" if 0 < value <= 1e-7 else return_period(value)


def setting(value: Any) -> str:
    if isinstance(value, dict):
        return (
            ", ".join(
                f"{key}: {setting(item)}" for key, item in value.items() if item not in (None, [])
            )
            or "none"
        )
    if isinstance(value, list):
        return ", ".join(map(setting, value)) or "none"
    if value is None or isinstance(value, bool):
        return {None: "unset", True: "yes", False: "no"}[value]
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if len(text) < 200 else f"{text[:200]}\N{HORIZONTAL ELLIPSIS}"


def render(results: Results, legs: int, vertices: int) -> str:
    page = resources.files(__package__) / "page"
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"sci": scientific, "prose": prose, "years": years, "setting": setting}
    data = chart_data(results, legs, vertices)
    # With no "<" in it, nothing in the data can end its script element.
    encoded = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    scripts = "\n".join((page / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    return templates.get_template("report.html").render(
        results=results,
        shown=data,
        worst=tables.worst(results),
        arithmetic=tables.drift_arithmetic(results),
        variants=tables.variants(results),
        assumptions=tables.assumptions(results),
        style=Markup((page / "report.css").read_text("utf-8")),
        data=Markup(encoded),
        library=Markup(get_plotlyjs()),
        scripts=Markup(scripts),
    )
