"""How often each structure takes an energy or a force, as tables and curves."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from omrat_framework import Curves, Section, Table, warn
from omrat_framework.geometry import Floats
from omrat_impact.equations import DEADWEIGHTS
from omrat_impact.options import Options

_MEASURES = {"energy_mj": ("Energy", "MJ"), "force_mn": ("Bow force", "MN")}
_LABELS = {name: label for name, (label, _) in _MEASURES.items()} | {"obstacle": "Structure"}
_UNITS = {name: unit for name, (_, unit) in _MEASURES.items()} | {"frequency": "per year"}
_TEXT = (
    "The ship's whole energy is counted, and the structure is taken as rigid. The force is that of "
    "a crushed bow, also for a ship that drifts in sideways."
)
_RANGE = (
    f"Pedersen's bow force is for ships of {DEADWEIGHTS[0]:,.0f} to {DEADWEIGHTS[1]:,.0f} "
    "tonnes deadweight"
)
_TOGETHER = 6  # structures in one chart
_DECADES = 4  # that the curves reach below the design frequency


def reached(size: Floats, frequency: Floats) -> Floats:
    """For each strike, how often one of at least that size happens."""
    sizes, which = np.unique_inverse(size)
    return np.asarray(np.cumsum(np.bincount(which, frequency, len(sizes))[::-1])[::-1][which])


def design_size(size: Floats, frequency: Floats, level: float) -> float | None:
    """The greatest size that is reached at least `level` times a year, if strikes are so common."""
    often = size[reached(size, frequency) >= level]
    return float(often.max()) if len(often) else None


def describe(strikes: Table, groups: Mapping[str, Any], options: Options) -> dict[str, Any]:
    """`groups` has the group, if any, of each structure."""
    level, names = options.design_frequency, strikes["obstacle"]
    starts = np.sort(np.unique(names, return_index=True)[1])
    each = {
        names[first]: Table({name: x[first:last] for name, x in strikes.to_dict().items()})
        for first, last in pairwise([*starts, len(names)])
    }
    designs = sorted(
        (_design(name, own, level) for name, own in each.items()),
        key=lambda row: (-(row["energy_mj"] or 0), -row["frequency"]),
    )
    members: dict[str, list[Table]] = {}
    for name in (name for name in each if groups.get(name)):
        members.setdefault(f"All of {groups[name]}", []).append(each[name])
    together = {name: Table.stack(own) for name, own in members.items() if len(own) > 1}
    forces = {row["obstacle"]: row["force_mn"] for row in designs}
    for name, own in each.items():
        _check_design_force(own, forces[name])
    parts: dict[str, Any] = {}
    if designs:
        summed = [_design(name, own, level) for name, own in together.items()]
        worst = {row["obstacle"]: each[row["obstacle"]] for row in designs[: options.curves]}
        parts["impact_design"] = _design_table([*summed, *designs], level)
        parts |= {f"impact_{x}": _curves(together | worst, x, level) for x in _MEASURES}
    parts["impact"] = _rows(strikes, list(each.values()))
    section = Section(
        "Impact on structures",
        parts,
        text=_TEXT if designs else "No structure is struck in this case.",
        headline=_headline(designs[0], level) if designs else "",
        warning=_out_of_range(strikes),
        covers="impact",
        attached="impact",
    )
    entry = {"design_frequency": level, "structures": {x["obstacle"]: x for x in designs}}
    return {"impact": entry, "impact_tables": section}


def _headline(worst: dict[str, Any], level: float) -> str:
    once = f"once in {1 / level:,.0f} years"
    if worst["energy_mj"] is None:
        return f"No single structure is struck as often as {once}."
    energy = f"{worst['energy_mj']:{',.0f' if worst['energy_mj'] >= 100 else '.3g'}}"
    return (
        f"The greatest energy that a structure takes {once} is {energy} MJ, on {worst['obstacle']}."
    )


def _design(name: str, own: Table, level: float) -> dict[str, Any]:
    frequency = own["frequency"]
    return {
        "obstacle": name,
        "frequency": float(frequency.sum()),
        **{x: design_size(own[x], frequency, level) for x in _MEASURES},
        "out_of_range": float(100 * frequency[~own["in_range"]].sum() / frequency.sum()),
    }


def _design_table(designs: list[dict[str, Any]], level: float) -> Table:
    return Table.from_rows(
        designs,
        title=f"The energy and force that are reached once in {1 / level:,.0f} years",
        note="A structure that is struck less often than that has no figure.",
        labels=_LABELS
        | {"frequency": "All strikes", "out_of_range": "Strikes outside the formula"},
        units=_UNITS | {"out_of_range": "%"},
    )


def _rows(strikes: Table, each: list[Table]) -> Table:
    columns = strikes.to_dict()
    in_range = columns.pop("in_range")
    often = {
        f"{name.partition('_')[0]}_reached": np.concatenate(
            [np.empty(0), *(reached(own[name], own["frequency"]) for own in each)]
        )
        for name in _MEASURES
    }
    return Table(
        columns | often | {"in_range": in_range},
        title="Every strike, the hardest on each structure first",
        labels=_LABELS
        | {"energy_reached": "This energy or more", "force_reached": "This force or more"}
        | {"in_range": "Within the formula"},
        units=_UNITS | dict.fromkeys(often, "per year"),
    )


def _curves(structures: dict[str, Table], measure: str, level: float) -> dict[str, Curves]:
    label, unit = _MEASURES[measure]
    steps = {
        name: _steps(own[measure], own["frequency"], level) for name, own in structures.items()
    }
    names = list(steps)
    charts = {}
    for first in range(0, len(names), _TOGETHER):
        series = {name: steps[name] for name in names[first : first + _TOGETHER]}
        charts[", ".join(series)] = Curves(
            series,
            levels={"Design frequency": level},
            title=f"How often the {label.lower()} of a strike is at least so great",
            x_label=label,
            x_unit=unit,
            y_label="Frequency",
            y_unit="per year",
            log_x=True,
            log_y=True,
        )
    return charts


def _steps(size: Floats, frequency: Floats, level: float) -> tuple[Floats, Floats]:
    sizes, first = np.unique(size, return_index=True)
    often = reached(size, frequency)[first]
    shown = often >= min(level / 10**_DECADES, often[0])
    return np.append(sizes[0] / 2, sizes[shown].repeat(2)[:-1]), often[shown].repeat(2)


def _out_of_range(strikes: Table) -> str:
    types = ", ".join(sorted(set(strikes.where(in_range=False)["ship_type"])))
    return f"{_RANGE}, and is only a rough guide for these types: {types}." if types else ""


def _check_design_force(own: Table, force: float | None) -> None:
    """Where strikes are too rare for a design force, the reader has only the whole curve."""
    deciding = own if force is None else own.where(own["force_mn"] == force)
    for ship_type in () if deciding["in_range"].any() else sorted(set(deciding["ship_type"])):
        warn(
            f"{_RANGE}, and ships outside that range decide the force on some structures",
            ship_type,
            "Design for the energy, which holds for any ship. The column in_range of impact.csv "
            "marks their strikes.",
        )
