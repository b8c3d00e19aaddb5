"""The matrices of ship types by length classes."""

import math
from typing import Any, NamedTuple

import numpy as np

from omrat_framework import KNOT, Ships, warn
from omrat_framework.reading import Node, located

FREQUENCY = "Frequency (ships/year)"
MEASURES = {
    "speed": ("Speed (knots)", KNOT),
    "draught": ("Draught (meters)", 1.0),
    "beam": ("Ship Beam (meters)", 1.0),
    "air_draught": ("Ship heights (meters)", 1.0),
}
AIS_TYPES = (
    "Fishing", "Towing", "Dredging or underwater ops", "Diving ops", "Military ops", "Sailing",
    "Pleasure Craft", "High speed craft (HSC)", "Pilot Vessel", "Search and Rescue vessel", "Tug",
    "Port Tender", "Anti-pollution equipment", "Law Enforcement", "Spare", "Medical Transport",
    "Noncombatant ship according to RR Resolution No. 18", "Passenger, all ships of this type",
    "Cargo, all ships of this type", "Tanker, all ships of this type",
    "Other Type, all ships of this type",
)  # fmt: skip
_CLASS_WIDTH = 25.0


class Categories(NamedTuple):
    types: tuple[str, ...]
    lengths: tuple[tuple[float, float], ...]  # empty where the file does not give them

    @classmethod
    def read(cls, node: Node) -> "Categories":
        names = [item.text(f"type {row}") for row, item in enumerate(node.get("types").items())]
        types = [f"{x} (row {row})" if x in names[:row] else x for row, x in enumerate(names)]
        lengths = []
        for item in node.get("length_intervals").items():
            low = item.get("min").number(0, minimum=0)
            lengths.append((low, item.get("max").number(math.inf, minimum=low, finite=False)))
        return cls(tuple(types) or AIS_TYPES, tuple(lengths))

    def type_at(self, node: Node) -> str:
        """The ship type that a row number stands for."""
        return self.types[int(node.number(minimum=0, maximum=len(self.types) - 1))]

    def length_class(self, column: int) -> tuple[float, float]:
        if not self.lengths:
            return column * _CLASS_WIDTH, (column + 1) * _CLASS_WIDTH
        low, high = self.lengths[column]
        if not math.isfinite(high):
            warn(
                f"Length classes with no upper end are taken as {_CLASS_WIDTH:g} m wide",
                f"{low:g} m",
            )
            return low, low + _CLASS_WIDTH
        return low, high


def read_ships(block: Node, categories: Categories, where: str) -> Ships:
    if not block.entries():
        return Ships(type=[], count=[])
    frequency = block[FREQUENCY]
    grid = frequency.items()
    shape = [row.size() for row in grid]
    _check_shape(frequency, shape, categories)
    cells = [
        (row, column, count)
        for row, nodes in enumerate(grid)
        for column, value in enumerate(nodes.value or ())
        if value != 0 and (count := nodes.item(column).number(0, minimum=0, maximum=1e9))
    ]

    def values(name: str) -> list[Node]:
        matrix = block.get(name)
        rows = matrix.items()
        if rows and [row.size() for row in rows] != shape:
            raise matrix.error(
                "its shape is not that of the frequencies", "Give it the same cells."
            )
        return [rows[row].item(column) if rows else Node(None) for row, column, _ in cells]

    scaling = np.array([_measure(node, zero=0.0) for node in values("Scaling (%)")])
    scaling[np.isnan(scaling)] = 100
    if (scaling == 0).any():
        warn("A scaling of 0% removes ship classes", where, "Use 100 to keep them.")
    bounds = np.array([categories.length_class(column) for _, column, _ in cells]).reshape(-1, 2)
    measures: dict[str, Any] = {
        field: [_measure(node) * unit for node in values(name)]
        for field, (name, unit) in MEASURES.items()
    }
    for name in block.unread():
        warn("Traffic matrices that are not known here have no effect", name)
    with located(block.file, block.place):
        return Ships(
            type=[categories.types[row] for row, _, _ in cells],
            count=np.array([count for _, _, count in cells]) * scaling / 100,
            length=np.where(bounds[:, 1] > 0, bounds.mean(axis=1), np.nan),
            length_min=bounds[:, 0],
            length_max=bounds[:, 1],
            **measures,
        )


def _check_shape(frequency: Node, shape: list[int], categories: Categories) -> None:
    remedy = "Make ship_categories and the matrices agree."
    if len(set(shape)) > 1:
        raise frequency.error("its rows are not equally long", "Give every row the same cells.")
    if len(shape) > len(categories.types):
        raise frequency.error(f"{len(shape)} rows for {len(categories.types)} ship types", remedy)
    if shape and 0 < len(categories.lengths) < shape[0]:
        raise frequency.error(f"{shape[0]} columns for {len(categories.lengths)} lengths", remedy)
    if shape and (len(shape) < len(categories.types) or shape[0] < len(categories.lengths)):
        warn(
            "Matrices smaller than ship_categories fill its first types and lengths",
            frequency.place,
            remedy,
        )


def _measure(cell: Node, zero: float = math.nan) -> float:
    """A cell's value, or NaN if it is unknown. A list stands for the mean of what it knows."""
    if type(cell.value) in (int, float) and 0 <= cell.value <= 1e9:  # as nearly all are
        return cell.value or zero
    nodes = cell.items() if isinstance(cell.value, list) else [cell]
    numbers = (
        node.number(math.nan, minimum=0, maximum=1e9, finite=False) or zero for node in nodes
    )
    known = [number for number in numbers if math.isfinite(number)]
    return sum(known) / len(known) if known else math.nan
