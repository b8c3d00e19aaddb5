"""The client's table: frequency, return period and change, by case, kind and structure."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from omrat_assessment import sweeps
from omrat_assessment.options import CaseOptions
from omrat_assessment.structures import names_of, struck, structures_of
from omrat_framework import Results, Section, Table, warn
from omrat_framework.reading import matches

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
_WORST = 12  # structures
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
    parts = {"cases": overview(cases), "kinds_across": _kinds_across(cases)}
    long = {"cases_by_kind": by_kind(cases)}
    if groups:
        single = by_structure(cases)
        parts |= {
            "cases_by_group": by_group(cases, groups),
            "structures_across": _structures_across(single),
        }
        long["cases_by_structure"] = single
    found = {"cases": Section("The cases side by side", parts | long, attached=list(long))}
    if charts := sweeps.charts(base, _swept(cases, groups)):
        found["sweeps"] = Section("Sweeps", charts)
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
    title = "The return period and the change of each kind in each case"
    return Table.from_rows(rows, title=title, labels=LABELS, units=UNITS)


def _kinds_across(cases: Cases) -> Table:
    kinds = _accident_kinds(cases)
    columns = {kind: [x.totals.get(kind, math.nan) for x in cases.values()] for kind in kinds}
    return Table(
        {"case": list(cases), **columns},
        title="The frequency of each kind of accident",
        note="Kinds with no accidents in any case are left out.",
        labels=kinds,
        units=dict.fromkeys(kinds, "per year"),
        whole=True,
    )


def _structures_across(by_structure: Table) -> Table:
    """A row for each case, so that the table is no wider with twenty cases than with two."""
    ids = list(dict.fromkeys(by_structure["structure"])) if len(by_structure) else []
    columns = {id: f"structure {id}" for id in ids[:_WORST]}
    rows: dict[str, dict[str, Any]] = {}
    for row in (row for row in by_structure.rows() if row["structure"] in columns):
        own = rows.setdefault(row["case"], {"case": row["case"]})
        own[columns[row["structure"]]] = row["frequency"]
    return Table.from_rows(
        list(rows.values()),
        title="Allisions on single structures",
        note=f"These are the worst {_WORST} of {len(ids)}." * (len(ids) > _WORST),
        labels={column: id for id, column in columns.items()},
        units=dict.fromkeys(columns.values(), "per year"),
        whole=True,
    )


def by_group(cases: Cases, groups: Mapping[str, Mapping[str, ByKind]]) -> Table:
    rows = [
        {"group": group, **row}
        for group, each in groups.items()
        for row in _compared({name: sum(own.values()) for name, own in each.items()})
    ]
    title = "Allisions, by group of structures"
    return Table.from_rows(rows, title=title, labels=LABELS, units=UNITS, whole=True)


def by_structure(cases: Cases) -> Table:
    hits = {name: struck(results) for name, results in cases.items()}
    worst: Counter[str] = Counter()
    for own in hits.values():
        worst |= Counter({id: sum(kinds.values()) for id, kinds in own.items()})
    met = {kind for each in hits.values() for own in each.values() for kind in own}
    kinds = {kind: label for kind, label in _accident_kinds(cases).items() if kind in met}
    rows = [
        {"structure": id, **row, **{x: hits[row["case"]].get(id, {}).get(x, 0.0) for x in kinds}}
        for id, _ in worst.most_common()
        for row in _compared({name: sum(own.get(id, {}).values()) for name, own in hits.items()})
    ]
    return Table.from_rows(
        rows,
        title="Allisions by structure, case and kind",
        labels=LABELS | kinds,
        units=UNITS | dict.fromkeys(kinds, "per year"),
    )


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
        **{
            f"Allisions on {group}": {name: sum(own.values()) for name, own in each.items()}
            for group, each in groups.items()
        },
        ALL_ACCIDENTS: {name: x.accidents for name, x in cases.items()},
        **{
            label: {name: x.totals.get(kind, math.nan) for name, x in cases.items()}
            for kind, label in _accident_kinds(cases).items()
        },
    }
