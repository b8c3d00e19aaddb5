"""Putting the pages together: the report of a run, and the preview of its inputs."""

import json
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from omrat_framework import Results, Scenario
from omrat_framework.reading import suggest
from omrat_report import assumptions, inventory, tables, wording
from omrat_report.names import BASE
from omrat_report.panels import Panels
from omrat_report.scenes import Atlas
from omrat_report.sections import Sections
from omrat_report.spots import HotSpots

# The maps that are printed get the most hot spots. The other cases share what is left of the page.
_MOST_SPOTS, _FEWEST_SPOTS, _SHARED_SPOTS = 8000, 300, 24_000
_MAP_SCRIPTS = ("common", "globe", "map", "waters")
_FILTERS = {
    "sci": wording.scientific,
    "number": wording.number,
    "years": wording.years,
    "percent": wording.percent,
    "duration": wording.duration,
    "setting": wording.setting,
    "setting_lines": wording.setting_lines,
}


def report(results: Results, legs: int, vertices: int, rows: int, variants: Sequence[str]) -> str:
    runs = {"": results, **results.variants}
    featured = [name for name in variants if name in results.variants] or [*results.variants][:1]
    atlas, sections = Atlas([run.scenario for run in runs.values()], vertices), Sections(rows)
    cases: list[dict[str, Any]] = [
        {
            "name": name,
            "results": run,
            "worst": tables.worst(run),
            "sections": list(sections.of(run, f"{name}/" if name else "")),
            "differences": list(assumptions.differences(results, run)),
        }
        for name, run in runs.items()
    ]
    data = atlas.data() | Panels(results, legs, atlas.bands).data()
    data |= _hot_spots(runs, featured, atlas)
    data |= {"cases": [name or BASE for name in runs], "charts": sections.charts}
    printed = [0, *(list(runs).index(name) for name in featured)]
    # For each sort of section, the first case that has it. Those that are printed come first.
    firsts: dict[str, Any] = {}
    for case in (*(cases[number] for number in printed), *cases):
        for section in case["sections"]:
            firsts.setdefault(section.key, (case, section))
    sample = results.scenario.attributes.get("traffic_sample") or {}
    doubts = [line.rstrip(".") for line in sample.get("warnings") or ()]
    # Those about the traffic sample come first, since all else rests on it.
    warnings = sorted(_warnings(runs), key=lambda line: not any(x in line for x in doubts))
    warnings += [
        f"outputs.report.variants names {name!r}, which is no variant. {suggest(name, runs)}"
        for name in variants
        if name not in results.variants
    ]
    return _page(
        "report.html",
        (*_MAP_SCRIPTS, "spots", "sections", "cases", "traffic", "powered", "drifting"),
        data,
        title=results.title,
        results=results,
        cases=cases,
        featured=printed[1:],
        input_files=assumptions.input_files(results),
        headlines=[(case, x) for case, x in firsts.values() if x.headline],
        further=[(case, x) for case, x in firsts.values() if case["name"] not in ("", *featured)],
        warnings=warnings,
        sample=sample,
        periods=assumptions.periods(results),
        methods=assumptions.other_methods(results),
        borrowed=assumptions.borrowed(results),
        traffic=list(inventory.traffic(results.scenario, rows, results)),
        arithmetic=tables.drift_arithmetic(results),
        assumptions=assumptions.listed(results),
        lineage=list(assumptions.lineage({x["name"]: x["differences"] for x in cases[1:]})),
    )


def preview(
    title: str, scenarios: Mapping[str, Scenario], warnings: Sequence[str], vertices: int, rows: int
) -> str:
    base = scenarios[""]
    data = Atlas(list(scenarios.values()), vertices).data()
    return _page(
        "check.html",
        _MAP_SCRIPTS,
        data | {"cases": [name or BASE for name in scenarios]},
        title=title,
        warnings=warnings,
        sample=base.attributes.get("traffic_sample"),
        grids=[*inventory.traffic(base, rows), *inventory.chart(base, rows)],
    )


def _hot_spots(runs: Mapping[str, Results], featured: list[str], atlas: Atlas) -> dict[str, Any]:
    spots = HotSpots(list(runs.values()), [atlas.sheet(run.scenario) for run in runs.values()])
    share = min(max(_SHARED_SPOTS // len(runs), _FEWEST_SPOTS), _MOST_SPOTS)
    limits = [_MOST_SPOTS if name in ("", *featured) else share for name in runs]
    kinds = {name: kind for run in runs.values() for name, kind in run.kinds.items()}
    return {
        "kinds": [{"id": id, "label": x.label, "accident": x.accident} for id, x in kinds.items()],
        "spots": [spots.of(case, most) for case, most in enumerate(limits)],
        "changes": [spots.changes(case, most) for case, most in enumerate(limits)],
        "places": spots.drawn,
    }


def _warnings(runs: Mapping[str, Results]) -> Iterator[str]:
    """Each warning once, with the variants that have it unless the base case has it too."""
    cases: dict[str, list[str]] = {}
    for name, run in runs.items():
        for line in run.warnings:
            cases.setdefault(line, []).append(name)
    for line, names in cases.items():
        if "" in names:
            yield line
        elif len(names) == len(runs) - 1 > 1:
            yield f"All variants: {line}"
        else:
            yield f"Variant{'s' * (len(names) > 1)} {', '.join(names)}: {line}"


def _page(template: str, scripts: Sequence[str], data: Mapping[str, Any], **context: Any) -> str:
    folder = resources.files(__package__) / "page"
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= _FILTERS
    # With no "<" in it, nothing in the data can end its script element.
    encoded = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return templates.get_template(template).render(
        shown=data,
        style=Markup((folder / "report.css").read_text("utf-8")),
        data=Markup(encoded),
        library=Markup(get_plotlyjs()),
        scripts=Markup("\n".join((folder / f"{x}.js").read_text("utf-8") for x in scripts)),
        **context,
    )
