"""The project's `consequence` part, as the inputs of the spill analysis."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from omrat_framework import Leg, Ships, warn
from omrat_framework.reading import Node
from omrat_io_omrat.traffic import Categories

_USUAL = {
    "spill_probability": {(0.97, 0.01, 0.01, 0.01), (0.98, 0.02, 0, 0)},
    "spill_fraction": {(0, 0.1, 0.3, 1)},
}
_SETS = {"spill_probability": ("chances", "drifting_chances"), "spill_fraction": ("fractions",)}


def read_spills(section: Node) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if levels := section.get("catastrophe_levels").items():
        settings["sizes_m3"] = [level["quantity"].number(minimum=0) for level in levels]
    for key, names in _SETS.items():
        node = section.get(key)
        rows = {
            tuple(round(x.number(minimum=0, maximum=100) / 100, 12) for x in row.items())
            for row in node.items()
        }
        if len(rows) == 1:
            settings |= dict.fromkeys(names, rows.pop())
        elif rows and rows != _USUAL[key]:
            warn(
                "Spill tables whose rows differ were not used, as their order is not known",
                node.place,
                "Set the figures under [spills] in a study.",
            )
    return settings


def with_oil(legs: Sequence[Leg], section: Node, categories: Categories) -> list[Leg]:
    """The legs with the oil on board each ship class, where the project gives it."""
    rows = [row.items() for row in section.get("oil_onboard").items()]
    column = {
        categories.length_class(n): n
        for n in range(len(categories.lengths) or max(map(len, rows), default=0))
    }

    def loaded(ships: Ships) -> Ships:
        oil = np.full(len(ships), None)
        for index, name in enumerate(ships.type):
            row, at = (
                categories.types.index(name),
                column.get((ships.length_min[index], ships.length_max[index])),
            )
            if (
                row < len(rows)
                and at is not None
                and at < len(rows[row])
                and not rows[row][at].blank
            ):
                oil[index] = rows[row][at].number(minimum=0, maximum=1e7)
            else:
                warn("Ship classes that oil_onboard lacks take the default", ships.label(index))
        return attrs.evolve(ships, attributes={"oil_m3": oil})

    def flows(leg: Leg) -> dict[str, Any]:
        return {x.direction: attrs.evolve(x.flow, ships=loaded(x.ships)) for x in leg.lanes}

    return [attrs.evolve(leg, **flows(leg)) if rows else leg for leg in legs]


def written(options: Mapping[str, Any], oil: list[list[Any]] | None) -> dict[str, Any]:
    section: dict[str, Any] = {"oil_onboard": oil} if oil else {}
    if "sizes_m3" in options:
        section["catastrophe_levels"] = [
            {"name": f"Above {x:g} m3", "quantity": x} for x in options["sizes_m3"]
        ]
    for key, names in _SETS.items():
        rows = {tuple(options.get(name, ())) for name in names}
        if len(rows) == 1 and len(row := rows.pop()) == 4:
            section[key] = [[100 * x for x in row]] * 8
        elif options.keys() & names:
            warn(f"OMRAT's format cannot hold spills.{' and '.join(names)} as they are set")
    for name in sorted(options.keys() - {"sizes_m3", "fractions", "chances", "drifting_chances"}):
        warn(f"OMRAT's format cannot hold the setting spills.{name}")
    return section
