"""Running a case's analyses, and checking what they return."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from omrat_framework._base.errors import blamed, located
from omrat_framework._base.notices import collecting
from omrat_framework._base.table import Table
from omrat_framework._contract.calling import call
from omrat_framework._contract.records import Analysis
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.sections import Bars, Curves, Section, as_section, tables_in
from omrat_framework._engine.case import Case, Recipe
from omrat_framework._engine.inputs import CaseInputs
from omrat_framework._engine.workers import Workers
from omrat_framework._results.results import Found, Results

_FILE_NAME = re.compile(r"\w[\w -]{0,80}")
_RESERVED = (
    *("format_version", "title", "totals", "accidents", "kinds", "by_leg", "by_waypoint"),
    *("by_obstacle", "warnings", "provenance", "lateral_fits", "variants"),
)


def check_analyses(recipe: Recipe, plugins: Plugins, file: str) -> None:
    for name, options in recipe.setup.analyses.items():
        if check := plugins.get(Analysis, name).check:
            with located(file, name):
                call(check, options=options, value=CaseInputs(recipe.setup, recipe.setups).value)


def analyse(case: Case, base: Case, variants: Mapping[str, Case], file: str) -> Found:
    plugins = case._workers.plugins
    entries: dict[str, Any] = {}
    sections: dict[str, Section] = {}
    with collecting() as notices:
        for name, options in case._recipe.setup.analyses.items():
            analysis = plugins.get(Analysis, name)
            with blamed(plugins.culprit(analysis)), located(file, name):
                returned = call(
                    analysis.run,
                    results=case.results,
                    options=options,
                    case=case,
                    base=base,
                    variants=dict(variants),
                    plugins=plugins,
                )
                if not isinstance(returned, Mapping):
                    raise TypeError("run must return a dict of entries, such as {'name': table}")
                for key, value in returned.items():
                    _file(key, value, entries, sections)
    return Found(entries, sections, notices)


def analyse_alone(recipe: Recipe, plugins: Plugins, file: str, results: Results) -> Found:
    """For results that were priced again, after the run's workers have gone."""
    case = Case(results, recipe.priced_as(results), Workers(plugins))
    return analyse(case, case, {}, file)


def _file(key: str, value: Any, entries: dict[str, Any], sections: dict[str, Section]) -> None:
    if not isinstance(value, Table | Curves | Bars | Section):
        if key in entries or key in _RESERVED:
            raise ValueError(f"the summary already has {[key]}")
        entries[key] = json.loads(json.dumps(value, allow_nan=False, default=_plain))
        return
    if key in sections:
        raise ValueError(f"there is already a section {key!r}")
    sections[key] = as_section(key, value)
    names = [name.casefold() for name, _ in tables_in(sections)]
    for name in names:
        if names.count(name) > 1 or name == "results" or not _FILE_NAME.fullmatch(name):
            raise ValueError(f"a table cannot be written to {name}.csv. Give it another key")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"an entry holds a {type(value).__name__}, which is not plain data")
