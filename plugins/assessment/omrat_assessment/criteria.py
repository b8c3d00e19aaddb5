"""Whether each case is within the limits that a study or its method states."""

import math
from collections.abc import Mapping
from typing import Any

from omrat_assessment import sweeps
from omrat_assessment.cases import LABELS, UNITS, Cases, named_cases, return_period
from omrat_assessment.options import Criteria, Limit
from omrat_assessment.structures import names_of, struck, structures_of
from omrat_framework import AccidentModel, InputError, Plugins, Results, Section, Table, warn
from omrat_framework.reading import matches, suggest

_NOT_JUDGED = "not judged"
_WORDS = {"within": "within the limit", "past": "past the limit", _NOT_JUDGED: _NOT_JUDGED}
_THIS = "this variant"
_NAMED = 6  # cases in a headline


def judge(
    results: Results, base: Results, variants: Cases, criteria: Criteria, plugins: Plugins
) -> dict[str, Any]:
    """The base case judges its variants too, so that they stand in one table. A variant has a
    table of its own only if it has other limits.
    """
    is_base = results is base
    as_base = _limits(results) == _limits(base)
    cases = named_cases(results, variants) if is_base else {_THIS: results}
    groups = results.provenance["options"].get("cases", {}).get("groups", {})
    rows, own = [], []
    parts: dict[str, Any] = {}
    for number, limit in enumerate(criteria.limits):
        kinds = _kinds(limit, plugins)
        patterns = [x for name in limit.structures for x in groups.get(name, [name])]
        if is_base or not as_base:
            _check_structures(limit, patterns, kinds, cases if is_base else cases | {"": base})
        found = {name: _frequency(x, limit, kinds, patterns, plugins) for name, x in cases.items()}
        rows += [_verdict(limit, name, frequency) for name, frequency in found.items()]
        own.append(rows[-len(cases)])
        for index, (name, sweep) in enumerate(results.sweeps.items()):
            chart = sweeps.chart(f"{name}: {limit.name}", sweep, found, limit.frequency)
            parts[f"limit_{number}_{index}"] = chart
    if not rows:
        return {}
    table = Table.from_rows(
        rows,
        labels=LABELS | {"limit_years": "Least return period"},
        units=UNITS | {"limit_years": "years"},
        whole=True,
    )
    text = " ".join(f"Source of {x.name!r}: {x.source.rstrip('.')}." for x in criteria.limits)
    entries = [
        {
            "name": x.name,
            "source": x.source,
            "max_frequency": x.frequency,
            "verdict": row["verdict"],
        }
        | {"frequency": None if math.isnan(row["frequency"]) else row["frequency"]}
        for x, row in zip(criteria.limits, own, strict=True)
    ]
    if as_base and not is_base:
        return {"criteria": entries, "verdicts": Section("Criteria", {}, covers="criteria")}
    headline = " ".join(_headline(limit, rows) for limit in criteria.limits)
    parts = {"criteria" if is_base else "own_criteria": table, **parts}
    section = Section("Criteria", parts, text=text, headline=headline, covers="criteria")
    return {"criteria": entries, "verdicts" if is_base else "own_verdicts": section}


def _limits(results: Results) -> Any:
    return results.provenance["options"].get("criteria")


def _headline(limit: Limit, rows: list[dict[str, Any]]) -> str:
    verdicts: dict[str, list[str]] = {}
    for row in (row for row in rows if row["limit"] == limit.name):
        verdicts.setdefault(row["verdict"], []).append(row["case"])
    said = [
        f"{_counted(cases, len(verdicts) == 1)} {_WORDS[verdict]}"
        for verdict, cases in sorted(verdicts.items(), reverse=True)
    ]
    years = f"{1 / limit.frequency:,.0f}" if limit.frequency < 0.1 else f"{1 / limit.frequency:.2g}"
    return f"{limit.name}, at most once in {years} years: {'; '.join(said)}."


def _counted(cases: list[str], every: bool) -> str:
    if len(cases) == 1:
        return f"{_THIS} is" if cases == [_THIS] else f"the case {cases[0]} is"
    names = f" ({', '.join(cases)})" if len(cases) <= _NAMED and not every else ""
    return f"{'all ' * every}{len(cases)} cases{names} are"


def _verdict(limit: Limit, case: str, frequency: float) -> dict[str, Any]:
    verdict = "within" if frequency <= limit.frequency else "past"
    return {
        "limit": limit.name,
        "case": case,
        "frequency": frequency,
        "return_period_years": return_period(frequency),
        "limit_years": 1 / limit.frequency,
        "verdict": _NOT_JUDGED if math.isnan(frequency) else verdict,
    }


def _kinds(limit: Limit, plugins: Plugins) -> list[str]:
    for pattern in limit.kinds:
        if not matches(plugins.kinds, [pattern]):
            raise InputError(
                f"the limit {limit.name!r} names the unknown kind {pattern!r}",
                suggest(pattern, plugins.kinds),
            )
    return [
        name
        for name, kind in plugins.kinds.items()
        if name in limit.kinds or (kind.accident and matches([name], limit.kinds or ["*"]))
    ]


def _check_structures(limit: Limit, patterns: list[str], kinds: list[str], cases: Cases) -> None:
    """A misspelt name or a wrong kind would put every case within the limit."""
    names = {
        n for x in cases.values() for each in structures_of(x).values() for n in names_of(each)
    }
    for pattern in patterns:
        if not matches(names, [pattern]):
            raise InputError(
                f"the limit {limit.name!r} names the structure {pattern!r}, which no case has",
                suggest(pattern, names),
            )
    hits = (_sum(own, kinds) for x in cases.values() for own in struck(x).values())
    if (patterns or limit.each) and not matches(kinds, ["*allision*"]) and not any(hits):
        warn(
            "Limits on structures count nothing, as none of their kinds strikes a structure",
            limit.name,
            'Name kinds of allision, such as "*allision*", or leave out the structures.',
        )


def _frequency(
    results: Results, limit: Limit, kinds: list[str], patterns: list[str], plugins: Plugins
) -> float:
    """NaN if it is within the limit only as far as it was counted."""
    if patterns or limit.each:
        hits = struck(results)
        sums = [
            _sum(hits[id], kinds)
            for id, structure in structures_of(results).items()
            if matches(names_of(structure), patterns or ["*"])
        ]
        frequency = max(sums, default=0.0) if limit.each else math.fsum(sums)
    else:
        frequency = _sum(results.totals, kinds)
    missing = {
        kind: None
        for part in results.periods.values() or [results]
        for kind in _expected(part, plugins)
        if kind in kinds and kind not in part.kinds
    }
    if missing and frequency <= limit.frequency:
        warn(
            "Limits were not judged, as the models of some of their kinds did not run",
            f"{limit.name} ({', '.join(missing)})",
            "Run those models, or name only the kinds that you mean.",
        )
        return math.nan
    return frequency


def _expected(results: Results, plugins: Plugins) -> list[str]:
    """The kinds of the models that have something to count in this scenario."""
    layers = {feature.layer for feature in results.scenario.features}
    return [
        kind.name
        for model in plugins.all(AccidentModel).values()
        if model.applies_to(results.scenario) and layers.issuperset(model.layers)
        for kind in model.kinds
    ]


def _sum(by_kind: Mapping[str, float], kinds: list[str]) -> float:
    return math.fsum(by_kind.get(kind, 0.0) for kind in kinds)
