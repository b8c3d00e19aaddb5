"""Each way in which a structure is struck, with its energy and force."""

from collections.abc import Sequence

import numpy as np

from omrat_framework import (
    KNOT,
    AccidentModel,
    Case,
    InputError,
    Lane,
    Plugins,
    Results,
    Ships,
    Structure,
    Table,
    warn,
)
from omrat_framework.geometry import Floats
from omrat_framework.reading import matches, suggest
from omrat_impact import equations
from omrat_impact.options import ADRIFT, Options

ALIKE = ("obstacle", "kind", "ship_type", "energy_mj", "force_mn", "in_range")


def strikes(case: Case, options: Options) -> Table:
    """A row for each structure, kind, ship type and energy, with its frequency."""
    results = case.results
    periods = {f'periods."{name}".': x for name, x in results.periods.items()} or {"": results}
    tables = [_of_period(x, options, case, prefix) for prefix, x in periods.items()]
    sums = Table.stack(tables).sum("frequency", ALIKE)
    rows = sorted(sums.items(), key=lambda item: (item[0][0], -item[0][3]))
    types = (object, object, object, float, float, bool)
    columns = {
        name: np.array([key[number] for key, _ in rows], types[number])
        for number, name in enumerate(ALIKE)
    }
    return Table(columns | {"frequency": np.array([frequency for _, frequency in rows], float)})


def _of_period(results: Results, options: Options, case: Case, prefix: str) -> Table:
    rows = results.ship_rows.where(obstacle_layer="structures")
    accidents = [name for name, kind in results.kinds.items() if kind.accident]
    patterns = options.structures or ["*"]
    chosen = {x.id for x in results.scenario.structures if matches(_names(x), patterns)}
    wanted = np.array([x in chosen for x in rows["obstacle"]], bool)
    rows = rows.where(wanted & np.isin(rows["kind"], accidents) & (rows["frequency"] > 0))
    for kind in dict.fromkeys(rows.where(ship_class=-1)["kind"]):
        warn("Kinds that name no ship are left out of the impact energies", kind)
    rows = rows.where(rows["ship_class"] >= 0)

    masses = {
        (x.leg.id, x.direction, "") if isinstance(x, Lane) else ("", "", x.id): _mass(
            x.ships, options
        )
        for x in results.scenario.traffic
    }
    owners = zip(rows["leg"], rows["direction"], rows["area"], strict=True)
    mass = np.array([masses[x][n] for x, n in zip(owners, rows["ship_class"], strict=True)], float)
    adrift = np.isin(rows["kind"], options.kinds_adrift)
    drift_knots = case.value(f"{prefix}models.drifting.drift_speed_knots") if adrift.any() else 0
    speed = np.where(adrift, drift_knots or 0, rows["ship_speed_knots"]) * KNOT
    added_mass = np.where(adrift, options.added_mass_adrift, options.added_mass)
    energy = equations.energy_mj(mass, speed, added_mass)
    return Table(
        {
            **{name: rows[name] for name in ("obstacle", "kind", "ship_type")},
            "energy_mj": energy,
            "force_mn": equations.bow_force_mn(rows["ship_length_m"], energy),
            "in_range": equations.in_range(mass * options.deadweight_share),
            "frequency": rows["frequency"] * results.share,
        }
    )


def check_names(options: Options, cases: Sequence[Results], plugins: Plugins) -> None:
    """A misspelt kind would strike at full speed. A structure may be in only some of the cases."""
    for kind in options.kinds_adrift:
        if kind not in (*plugins.kinds, *ADRIFT):
            raise InputError(
                f"kinds_adrift names the unknown kind {kind!r}", suggest(kind, plugins.kinds)
            )
    names = {name for x in cases for each in x.scenario.structures for name in _names(each)}
    for pattern in options.structures if names else ():
        if not matches(names, [pattern]):
            remedy = suggest(pattern, names)
            warn("Selectors that match nothing", f"impact: structure {pattern!r}", remedy)


def _names(structure: Structure) -> tuple[str, str]:
    return structure.id, str(structure.attributes.get("group", structure.id))


def check_models(results: Results, plugins: Plugins) -> None:
    for part in results.periods.values() or [results]:
        for name, model in plugins.all(AccidentModel).items():
            absent = [kind.name for kind in model.kinds if kind.name not in part.kinds]
            if matches(absent, ["*allision*"]) and model.applies_to(part.scenario):
                warn(
                    "The impact figures lack the strikes of models that did not run",
                    name,
                    "Run those models before you design for these figures.",
                )


def _mass(ships: Ships, options: Options) -> Floats:
    """In tonnes: as the traffic gives it, or else from the size of the hull."""

    def given(name: str, otherwise: Floats | float) -> Floats:
        values = np.array(ships.attributes.get(name, np.nan), float)
        return np.where(values > 0, values, otherwise)

    fullness = given("block_coefficient", options.block_coefficient)
    estimate = equations.displacement_t(ships.length, ships.beam, ships.draught, fullness)
    return given("displacement_t", estimate)
