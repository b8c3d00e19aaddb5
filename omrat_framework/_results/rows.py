"""Blocks of candidates as one tidy table."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from omrat_framework._base.frozen import Array, Floats
from omrat_framework._base.table import Table
from omrat_framework._base.units import KNOT
from omrat_framework._contract.blocks import Block, TrafficKey
from omrat_framework._geometry.columns import add_up
from omrat_framework._results.ledger import Entry
from omrat_framework._scenario.scenario import Scenario

_NOBODY = TrafficKey()
_SIZES = ("ship_speed_knots", "ship_beam_m", "ship_draught_m")


class Rows(NamedTuple):
    """Some rows of a block. Where they are summed over the other ship, `other_ship` is None."""

    scenario: Scenario
    block: Block
    ship: Array
    other_ship: Array | None
    candidates: Floats
    factors: Floats | None = None
    period: str = ""

    @classmethod
    def unpriced(cls, scenario: Scenario, block: Block) -> "Rows":
        return cls(scenario, block, block.ship, block.other_ship, block.candidates)


def rows_of(entry: Entry, pairs: bool, most: int) -> Iterator[Rows]:
    """The rows of an entry, at most so many at a time."""
    (period, share, ledger), block, price, _ = entry
    if block.other and not pairs:
        candidates = share * add_up(block.ship, block.candidates)
        ship = np.flatnonzero(candidates)
        factors = add_up(block.ship, entry.frequencies())[ship] / candidates[ship]
        yield Rows(ledger.scenario, block, ship, None, candidates[ship], factors, period)
        return
    for first in range(0, len(block.candidates), most):
        rows = slice(first, first + most)
        figures = (share * block.candidates[rows], price.factors(block, rows))
        yield Rows(
            ledger.scenario, block, block.ship[rows], block.other_ship[rows], *figures, period
        )


def batched(rows: Iterable[Rows], size: int) -> Iterator[list[Rows]]:
    """Lists of about `size` rows. There is always one list, even if it is empty."""
    batch: list[Rows] = []
    count = 0
    for each in rows:
        if count >= size:
            yield batch
            batch, count = [], 0
        batch.append(each)
        count += len(each.ship)
    yield batch


def tidy(rows: Sequence[Rows], kinds: Iterable[str], priced: bool = True) -> Table:
    """A row for each kind, place and ship class or pair of classes."""
    sizes = np.array([len(x.ship) for x in rows], np.intp)
    blocks = [x.block for x in rows]
    owners = dict.fromkeys((x.scenario, key) for x in rows for key in x.block[1:3] if key)
    fleets = [key.within(scenario).ships for scenario, key in owners]
    # All ship classes in one list, with a blank one at the end for rows that have no ship.
    starts = np.cumsum([0, *map(len, fleets)])
    first, blank = dict(zip(owners, starts, strict=False)), starts[-1]

    def listed(name: str, last: Any = np.nan, dtype: type = float) -> Array:
        return np.concatenate(
            [*(getattr(ships, name) for ships in fleets), np.array([last], dtype)]
        )

    def each(values: Iterable[str]) -> Array:
        return np.array(list(values), object).repeat(sizes)

    def joined(arrays: Iterable[Any], dtype: type = float) -> Array:
        return np.concatenate([np.empty(0, dtype), *arrays])

    def numbers(x: Rows, key: TrafficKey | None, ship: Array | None) -> Array:
        if key is None or ship is None:
            return np.full(len(x.ship), blank)
        return np.asarray(first[x.scenario, key] + ship)

    classes = {
        "ship_class": np.concatenate([*(np.arange(len(ships)) for ships in fleets), [-1]]),
        "ship_type": listed("type", "", object),
        "ship_group": listed("group", "", object),
        "ship_length_m": listed("length"),
    }
    measures = (listed("speed") / KNOT, listed("beam"), listed("draught"))
    ship = joined((numbers(x, x.block.lane, x.ship) for x in rows), np.intp)
    other = joined((numbers(x, x.block.other, x.other_ship) for x in rows), np.intp)
    lanes, others = [x.lane or _NOBODY for x in blocks], [x.other or _NOBODY for x in blocks]
    columns = {
        "kind": each(block.kind for block in blocks),
        "leg": each(key.leg for key in lanes),
        "direction": each(key.direction for key in lanes),
        "waypoint": each(block.waypoint for block in blocks),
        "obstacle_layer": each(block.obstacle[0] for block in blocks),
        "obstacle": each(block.obstacle[1] for block in blocks),
        **{name: values[ship] for name, values in classes.items()},
        "other_leg": each(key.leg for key in others),
        "other_direction": each(key.direction for key in others),
        **{f"other_{name}": values[other] for name, values in classes.items()},
        "candidates": joined(x.candidates for x in rows),
    }
    if priced:
        columns["causation_factor"] = joined(x.factors for x in rows)
        columns["frequency"] = columns["candidates"] * columns["causation_factor"]
    # Later columns go last, for programs that read the first release's by position.
    columns |= {
        "period": each(x.period for x in rows),
        "area": each(key.area for key in lanes),
        **{name: values[ship] for name, values in zip(_SIZES, measures, strict=True)},
        "other_area": each(key.area for key in others),
        **{f"other_{name}": values[other] for name, values in zip(_SIZES, measures, strict=True)},
    }
    return Table(columns, {"kind": set(kinds), "direction": {"forward", "reverse", ""}})
