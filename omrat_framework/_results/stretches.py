"""Frequencies along the outlines of obstacles."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from omrat_framework._base.frozen import Floats, Ints
from omrat_framework._base.table import Table
from omrat_framework._contract.blocks import TrafficKey, outline_of
from omrat_framework._contract.records import Kind
from omrat_framework._geometry.obstacles import Obstacle
from omrat_framework._results.ledger import Entry

_TEXT, _WHOLE, _NUMBER = np.empty(0, object), np.empty(0, np.intp), np.empty(0)
_PLACE = {"kind": _TEXT, "obstacle_layer": _TEXT, "obstacle": _TEXT, "stretch": _WHOLE}
_SHIP = {
    **dict.fromkeys(("leg", "direction", "area", "period"), _TEXT),
    "ship_class": _WHOLE,
    "ship_type": _TEXT,
    "ship_length_m": _NUMBER,
}
_OUTCOME = {"frequency": _NUMBER, "geometry": _TEXT}


def stretches(entries: Iterable[Entry], kinds: Mapping[str, Kind]) -> Table:
    parts: dict[tuple[str, Obstacle], list[tuple[Ints, Floats]]] = {}
    for entry in entries:
        if obstacle := _mapped(entry, kinds):
            if entry.price.pieces.cells:
                numbers, by_row = _by_row(entry, obstacle)
                part = numbers, by_row.sum(axis=1)
            else:
                numbers, shares = _shares(entry, obstacle)
                part = numbers, shares * entry.frequency
            parts.setdefault((entry.block.kind, obstacle), []).append(part)
    rows = []
    for (kind, obstacle), pairs in parts.items():
        sums = np.bincount(*(np.concatenate(column) for column in zip(*pairs, strict=True)))
        if len(used := np.flatnonzero(sums)):
            lines = outline_of(obstacle).stretches(used)
            rows.append((kind, obstacle.layer, obstacle.id, used, sums[used], lines))
    return _stacked(_PLACE | _OUTCOME, rows)


def stretches_by_class(entries: Iterable[Entry], kinds: Mapping[str, Kind]) -> Table:
    rows = []
    for entry in entries:
        if not (obstacle := _mapped(entry, kinds)):
            continue
        block = entry.block
        numbers, by_row = _by_row(entry, obstacle)
        used, stretch = np.unique_inverse(numbers)
        sums = np.zeros((len(used), block.ship.max() + 1))
        np.add.at(sums, (stretch[:, None], block.ship), by_row)
        at, ship = np.nonzero(sums)
        described: tuple[Any, ...] = (-1, "", np.nan)
        if block.lane:
            ships = block.lane.within(entry.part.ledger.scenario).ships
            described = (ship, ships.type[ship], ships.length[ship])
        if len(at):
            who = (*(block.lane or TrafficKey()), entry.part.period, *described)
            lines = outline_of(obstacle).stretches(used)[at]
            rows.append((block.kind, *block.obstacle, used[at], *who, sums[at, ship], lines))
    return _stacked(_PLACE | _SHIP | _OUTCOME, rows)


def _mapped(entry: Entry, kinds: Mapping[str, Kind]) -> Obstacle | None:
    block = entry.block
    if len(block.stretches) or (block.obstacle[0] and kinds[block.kind].accident):
        return entry.part.ledger.scenario.obstacles[block.obstacle]
    return None


def _shares(entry: Entry, obstacle: Obstacle) -> tuple[Ints, Floats]:
    """Where the model does not say, the candidates are spread evenly round the outline."""
    if len(entry.block.stretches):
        return entry.block.stretches, entry.block.shares
    outline = outline_of(obstacle)
    return outline.spread(np.zeros(1), np.array([outline.length]), np.ones(1))


def _by_row(entry: Entry, obstacle: Obstacle) -> tuple[Ints, Floats]:
    """Stretches, which may repeat, and the frequency of each row of the block on each of them."""
    part, block, price, _ = entry
    if (cells := price.pieces.cells) is None:
        numbers, shares = _shares(entry, obstacle)
        return numbers, np.outer(shares, entry.frequencies())
    shares = cells.shares if cells.shares.shape[1] == 1 else cells.shares[:, block.ship]
    factors = price.by_piece(block)[cells.piece]
    return cells.stretch, part.share * shares * factors * block.candidates


def _stacked(empty: Mapping[str, Any], rows: Iterable[tuple[Any, ...]]) -> Table:
    return Table.stack([Table(empty), *(Table(dict(zip(empty, x, strict=True))) for x in rows)])
