"""The client's table: frequency, return period and change, by case, kind and structure."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from omrat_assessment import sweeps
from omrat_assessment.options import CaseOptions
from omrat_assessment.structures import matches, names_of, struck, structures_of
from omrat_framework import Results, Section, Table, warn

Cases = Mapping[str, Results]
ByKind = Mapping[str, float]
ALL_ACCIDENTS, ALL_STRUCTURES = "All accidents", "All structures"
LABELS = {
    "frequency": "Frequency",
    "return_period_years": "Return period",
    "change": "Change from the base",
    "change_percent": "Change",
}
UNITS = {
    "frequency": "per year",
    "return_period_years": "years",
    "change": "per year",
    "change_percent": "%",
}
_SAME = 1e-9  # of a total; equal totals may have been added up in another order


def named_cases(base: Results, variants: Cases) -> dict[str, Results]:
    """The base case first, under a name that no variant has."""
    name = base.provenance["options"].get("cases", {}).get("base_name", "base")
    return {f"{name} (the study itself)" if name in variants else name: base, **variants}


def return_period(frequency: float) -> float:
    return 1 / frequency if frequency > 1e-300 else math.nan


def sections(base: Results, variants: Cases, options: CaseOptions) -> dict[str, Section]:
    if not variants:
        return {}
    cases = named_cases(base, variants)
    groups = _groups(cases, options)
    parts: dict[str, Any] = {"cases": overview(cases)}
    if groups:
        parts["cases_by_group"] = by_group(cases, groups)
    parts["cases_by_kind"] = by_kind(cases)
    found = {"cases": Section("The cases side by side", parts)}
    if charts := sweeps.charts(base, _swept(cases, groups)):
        found["sweeps"] = Section("Sweeps", charts)
    if groups:
        found["structures"] = Section(
            "Single structures", {"cases_by_structure": by_structure(cases)}
        )
    return found


def overview(cases: Cases) -> Table:
    rows = _compared({name: x.accidents for name, x in cases.items()})
    ran = [{name for name, kind in x.kinds.items() if kind.accident} for x in cases.values()]
    note = "The cases do not all count the same kinds of accident." * any(x != ran[0] for x in ran)
    return Table.from_rows(
        rows, title=ALL_ACCIDENTS, note=note, labels=LABELS, units=UNITS, whole=True
    )


def by_kind(cases: Cases) -> Table:
    rows = [
        {"kind": label, **row}
        for kind, label in _accident_kinds(cases).items()
        for row in _compared({name: x.totals.get(kind, math.nan) for name, x in cases.items()})
    ]
    return Table.from_rows(
        rows,
        title="By kind of accident",
        note="Kinds with no accidents in any case are left out. A kind is blank in a case that "
        "does not count it.",
        labels=LABELS,
        units=UNITS,
        whole=True,
    )


def by_group(cases: Cases, groups: Mapping[str, Mapping[str, ByKind]]) -> Table:
    return _by_place("group", groups, cases, "Allisions, by group of structures", whole=True)


def by_structure(cases: Cases) -> Table:
    hits = {name: struck(results) for name, results in cases.items()}
    worst: Counter[str] = Counter()
    for own in hits.values():
        worst |= Counter({id: sum(kinds.values()) for id, kinds in own.items()})
    places = {
        id: {name: own.get(id, {}) for name, own in hits.items()} for id, _ in worst.most_common()
    }
    return _by_place(
        "structure", places, cases, "Allisions, the worst structure first", whole=False
    )


def _by_place(
    column: str, places: Mapping[str, Mapping[str, ByKind]], cases: Cases, title: str, whole: bool
) -> Table:
    met = {kind for each in places.values() for own in each.values() for kind in own}
    kinds = {kind: label for kind, label in _accident_kinds(cases).items() if kind in met}
    rows = [
        {column: place, **row, **{kind: each[row["case"]].get(kind, 0.0) for kind in kinds}}
        for place, each in places.items()
        for row in _compared({name: sum(own.values()) for name, own in each.items()})
    ]
    units = UNITS | dict.fromkeys(kinds, "per year")
    return Table.from_rows(rows, title=title, labels=LABELS | kinds, units=units, whole=whole)


def _compared(frequencies: Mapping[str, float]) -> list[dict[str, Any]]:
    """A row for each case. The first case is the base."""
    (base_name, base), *_ = frequencies.items()
    rows = []
    for name, frequency in frequencies.items():
        change = 0.0 if abs(frequency - base) <= _SAME * base else frequency - base
        change = math.nan if name == base_name else change
        rows.append(
            {
                "case": name,
                "frequency": float(frequency),
                "return_period_years": return_period(frequency),
                "change": change,
                "change_percent": 100 * change / base if base else math.nan,
            }
        )
    return rows


def _accident_kinds(cases: Cases) -> dict[str, str]:
    """The label of each kind that has accidents in any case."""
    kinds = {name: kind for results in cases.values() for name, kind in results.kinds.items()}
    return {
        name: kind.label
        for name, kind in kinds.items()
        if kind.accident and any(x.totals.get(name) for x in cases.values())
    }


def _groups(cases: Cases, options: CaseOptions) -> dict[str, dict[str, ByKind]]:
    """By group, case and kind. All structures together make one more group."""
    groups: dict[str, dict[str, Any]] = {}
    for case, results in cases.items():
        hits = struck(results)
        for id, structure in structures_of(results).items():
            names = names_of(structure)
            named = [x for x, patterns in options.groups.items() if matches(names, patterns)]
            for group in dict.fromkeys([*names[1:], *named, ALL_STRUCTURES]):
                groups.setdefault(group, {name: Counter() for name in cases})[case].update(hits[id])
    for group in options.groups.keys() - groups.keys():
        warn(
            "Selectors that match nothing", f"cases.groups: {group!r}", "Check the structures' ids."
        )
    if every := groups.pop(ALL_STRUCTURES, None):
        groups |= {} if every in groups.values() else {ALL_STRUCTURES: every}
    return groups


def _swept(cases: Cases, groups: Mapping[str, Mapping[str, ByKind]]) -> dict[str, dict[str, float]]:
    """What a sweep can be drawn for, by its name and the case."""
    return {
        ALL_ACCIDENTS: {name: x.accidents for name, x in cases.items()},
        **{
            f"Allisions: {group}": {name: sum(own.values()) for name, own in each.items()}
            for group, each in groups.items()
        },
        **{
            label: {name: x.totals.get(kind, math.nan) for name, x in cases.items()}
            for kind, label in _accident_kinds(cases).items()
        },
    }
