"""The tables that put traffic on the legs."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from omrat_framework import Flow, Lane, Mixture, Normal, Scenario, Ships, Uniform, gis, warn
from omrat_framework.reading import check_weights, located
from omrat_io_layers.columns import TABLES
from omrat_io_layers.names import LegNames

T = TypeVar("T")
LaneRows = Mapping[Lane, Sequence[gis.Row]]

_REQUIRED = {
    "traffic": ("leg", "direction", "count"),
    "offsets": ("leg", "direction", "offset_m"),
    "turns": ("leg", "to_leg", "share"),
}
_NO_SHIPS = Ships(type=[], count=[])


def with_traffic(scenario: Scenario, sources: Mapping[str, gis.Source | None]) -> Scenario:
    """`sources` has the file, if any, of each table in `TABLES`."""
    tables = {
        name: source.table(TABLES[name], _REQUIRED.get(name, ("leg",)), name) if source else []
        for name, source in sources.items()
    }
    names = LegNames(scenario, tables)
    turns = _turns(names, tables["turns"])
    rows = {name: _by_lane(names, tables[name], name) for name in tables if name != "turns"}
    ships = _each(rows["traffic"], lambda own: gis.read_ships(own, gis.TRAFFIC, "count", "flow"))
    lateral = _each(rows["lateral"], _lateral)
    offsets = _each(rows["offsets"], _offsets)
    settings = _each(rows["flows"], _settings)

    def flow(lane: Lane) -> Flow:
        return Flow(
            ships.get(lane, _NO_SHIPS),
            lateral.get(lane),
            offsets=offsets.get(lane, []),
            turns=turns.get(lane, {}),
            **settings.get(lane, {}),
        )

    return scenario.with_flows(flow)


def _each(rows: LaneRows, read: Callable[[Sequence[gis.Row]], T]) -> dict[Lane, T]:
    """What each lane's rows say. Rows that many lanes share, as along a route, are read once."""
    keys = {lane: tuple(map(id, own)) for lane, own in rows.items()}
    distinct = {key: rows[lane] for lane, key in keys.items()}
    values = {key: read(own) for key, own in distinct.items()}
    return {lane: values[key] for lane, key in keys.items()}


def _directions(row: gis.Row) -> tuple[str, ...]:
    cell = row["direction"] if "direction" in row.value else row.get("direction")
    choice = "both" if cell.blank else cell.choice(("forward", "reverse", "both"), "direction")
    return ("forward", "reverse") if choice == "both" else (choice,)


def _by_lane(names: LegNames, table: Sequence[gis.Row], name: str) -> LaneRows:
    """The rows of each lane: those for its leg, else its route, else those for any leg."""
    alike: dict[tuple[str, str], list[tuple[int, gis.Row]]] = {}
    for number, row in enumerate(table):
        key = (repr(row.value.get("leg")), repr(row.value.get("direction")))
        alike.setdefault(key, []).append((number, row))
    found: dict[Lane, dict[int, list[tuple[int, gis.Row]]]] = {}
    for rows in alike.values():
        first = rows[0][1]
        legs, directions = names.find(first["leg"]), _directions(first)
        for leg, rank in legs.items():
            for lane in (lane for lane in leg.lanes if lane.direction in directions):
                found.setdefault(lane, {}).setdefault(rank, []).extend(rows)
    for lane, ranks in found.items():
        if name == "traffic" and len(ranks) > 1:
            warn(
                "Flows with traffic rows of their own take none of those for * or their polyline",
                f"{lane} (not {ranks[max(ranks)][0][1].place})",
                "If those ships sail there too, repeat their rows for that leg.",
            )
    return {lane: [row for _, row in sorted(ranks[min(ranks)])] for lane, ranks in found.items()}


def _turns(names: LegNames, table: Sequence[gis.Row]) -> dict[Lane, dict[str, float]]:
    """The shares of each lane that arrives where two legs meet, by the id of the leg there."""
    found: dict[Lane, dict[str, float]] = {}
    for row in table:
        directions = ("forward", "reverse") if row.get("direction").blank else _directions(row)
        legs, onward = names.find(row["leg"]), names.find(row["to_leg"])
        lanes = [lane for leg in legs for lane in leg.lanes if lane.direction in directions]
        pairs = [
            (lane, leg)
            for lane in lanes
            for leg in names.at_end_of(lane)
            if leg in onward and (leg is not lane.leg or len(lanes) == 1)
        ]
        if legs == onward and len(pairs) > 1:  # carrying on is a choice only at a junction
            pairs = [pair for pair in pairs if len(names.at_end_of(pair[0])) > 2] or pairs
        if not pairs and len(lanes) == len(onward) == 1:
            pairs = [(lanes[0], next(iter(onward)))]  # a step may yet join them
        if not pairs:
            raise row.error(
                "these legs do not meet",
                "Check their ids and the direction. Join their ends, or give both lines a vertex "
                "at the junction.",
            )
        if len(pairs) > 1:
            ways = ", ".join(f"{x.leg.id} {x.direction} to {leg.id}" for x, leg in pairs[:4])
            raise row.error(
                f"these legs meet in {len(pairs)} ways",
                f"Give the direction that ships arrive in, and name the parts that meet: {ways}.",
            )
        lane, leg = pairs[0]
        if leg.id in found.setdefault(lane, {}):
            raise row.error("this share is given twice", "Keep one row.")
        found[lane][leg.id] = row["share"].number(minimum=0, maximum=100)
    return found


def _offsets(rows: Sequence[gis.Row]) -> list[float]:
    return [row["offset_m"].number(minimum=-1e6, maximum=1e6) for row in rows]


def _lateral(rows: Sequence[gis.Row]) -> Mixture | None:
    parts: list[Normal | Uniform] = []
    for row in rows:
        weight = row.get("weight").number(1 if len(rows) == 1 else None, minimum=0)
        normal, even = (
            any(not row.get(x).blank for x in pair)
            for pair in (("mean_m", "std_m"), ("low_m", "high_m"))
        )
        if normal == even:
            raise row.error(
                "it must be one normal or one uniform",
                "Fill in mean_m and std_m, or low_m and high_m.",
            )
        with located(row.file, row.place):
            if weight and normal:
                parts.append(Normal(row["mean_m"].number(), row["std_m"].number(above=0), weight))
            elif weight:
                low = row["low_m"].number()
                parts.append(Uniform(low, row["high_m"].number(above=low), weight))
    if rows:
        where = f"{Path(rows[0].file).name} {rows[0].place}"
        check_weights([part.weight for part in parts], "Lateral weights", where)
    return Mixture(parts) if parts else None


def _settings(rows: Sequence[gis.Row]) -> Mapping[str, Any]:
    if len(rows) > 1:
        raise rows[1].error("this flow is given twice", "Keep one row.")
    settings: dict[str, Any] = {}
    for row in rows:
        for column in ("check_interval_s", "overrun_m"):
            if not row.get(column).blank:
                settings[column[:-2]] = row[column].number(minimum=0, maximum=1e6)
        settings |= {"label": row.get("label").text(""), "attributes": _extras(row)}
    return settings


def _extras(row: gis.Row) -> dict[str, Any]:
    return {name: value for name, value in gis.extras(row).items() if name not in TABLES["flows"]}
