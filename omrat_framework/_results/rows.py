"""Blocks of candidates as one tidy table."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from omrat_framework._base.frozen import Array, Floats
from omrat_framework._base.table import Table
from omrat_framework._contract.findings import Block, lane_of
from omrat_framework._scenario.scenario import Scenario


def tidy(
    blocks: Sequence[Block],
    scenario: Scenario,
    kinds: Iterable[str],
    factors: Sequence[Floats] | None = None,
) -> Table:
    """A row for each kind, place and ship class or pair of classes. `factors` adds the prices."""
    sizes = np.array([len(block.candidates) for block in blocks], np.intp)
    keys = dict.fromkeys(key for block in blocks for key in (block.lane, block.other) if key)
    fleets = [lane_of(scenario, key).ships for key in keys]
    # All ship classes in one list, with a blank one at the end for rows that have no ship.
    first = dict(zip([*keys, None], np.cumsum([0, *map(len, fleets)]), strict=True))
    classes = {
        "ship_class": np.concatenate([*(np.arange(len(ships)) for ships in fleets), [-1]]),
        "ship_type": np.concatenate([*(ships.type for ships in fleets), np.array([""], object)]),
        "ship_group": np.concatenate([*(ships.group for ships in fleets), np.array([""], object)]),
        "ship_length_m": np.concatenate([*(ships.length for ships in fleets), [np.nan]]),
    }

    def each(values: list[str]) -> Array:
        return np.array(values, object).repeat(sizes)

    def joined(arrays: Sequence[Any], dtype: type = float) -> Array:
        return np.concatenate([np.empty(0, dtype), *arrays])

    ship = joined([first[block.lane] + block.ship for block in blocks], np.intp)
    other = joined([first[block.other] + block.other_ship for block in blocks], np.intp)
    columns = {
        "kind": each([block.kind for block in blocks]),
        "leg": each([block.lane[0] if block.lane else "" for block in blocks]),
        "direction": each([block.lane[1] if block.lane else "" for block in blocks]),
        "waypoint": each([block.waypoint for block in blocks]),
        "obstacle_layer": each([block.obstacle[0] for block in blocks]),
        "obstacle": each([block.obstacle[1] for block in blocks]),
        **{name: values[ship] for name, values in classes.items()},
        "other_leg": each([block.other[0] if block.other else "" for block in blocks]),
        "other_direction": each([block.other[1] if block.other else "" for block in blocks]),
        **{f"other_{name}": values[other] for name, values in classes.items()},
        "candidates": joined([block.candidates for block in blocks]),
    }
    if factors is not None:
        columns["causation_factor"] = joined(factors)
        columns["frequency"] = columns["candidates"] * columns["causation_factor"]
    choices = {"kind": set(kinds), "direction": {"forward", "reverse", ""}}
    return Table(columns, choices)
