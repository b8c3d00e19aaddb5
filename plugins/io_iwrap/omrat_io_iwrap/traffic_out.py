"""Writing ship classes into IWRAP's fixed types and length classes."""

import re
from xml.etree.ElementTree import Element

import numpy as np

from omrat_framework import KNOT, Lane, Ships, warn
from omrat_io_iwrap.terms import CLASS_WIDTH, LONGEST_CLASS, TYPES
from omrat_io_iwrap.writing import add, guid_of, lost

Cell = tuple[str, int]  # a type, and the start of a length class
# Types that can stand in for each other, since IWRAP gives them the same factors and rates.
_FAMILIES = (
    ("Oil products tanker", "Crude oil tanker", "Chemical tanker", "Gas tanker"),
    ("General cargo ship", "Bulk carrier", "Container ship"),
    ("Other ship", "Support ship"),
)


def iwrap_types(ships: Ships) -> list[str]:
    types = []
    for name, group in zip(ships.type, ships.group, strict=True):
        worded = [
            x
            for x, (words, _) in TYPES.items()
            if x == name or (words and re.search(words, name, re.IGNORECASE))
        ]
        usual = [x for x, (_, own) in TYPES.items() if own == group]
        types.append([*worded, *usual, "Other ship"][0])
    return types


def _cells(lane: Lane) -> list[Cell]:
    """A cell for each class. Merging unlike ships would hide the fast and the deep ones, which
    cause most groundings, so a class whose cell is taken first looks for a free one close by.
    """
    ships = lane.ships
    starts = np.minimum(ships.length // CLASS_WIDTH * CLASS_WIDTH, LONGEST_CLASS).astype(int)
    cells = list(zip(iwrap_types(ships), starts.tolist(), strict=True))
    owners: dict[Cell, int] = {}
    for index in np.argsort(-ships.count, kind="stable").tolist():
        owners.setdefault(cells[index], index)
    traits = np.log([ships.speed, ships.draught])
    for index in np.argsort(-ships.speed, kind="stable").tolist():
        name, start = cells[index]
        if owners[name, start] == index:
            continue
        types = [name, *next((family for family in _FAMILIES if name in family), ())]
        lengths = [start + step * CLASS_WIDTH for step in (0, 1, -1, 2, -2)]
        near = [(x, low) for low in lengths if 0 <= low <= LONGEST_CLASS for x in types]
        if free := [cell for cell in near if cell not in owners]:
            cells[index], owners[free[0]] = free[0], index
            warn(
                "Ship classes whose cell in IWRAP's table was taken got a nearby one",
                f"{lane.describe(index)} as {free[0][0]} {free[0][1]} m and up",
            )
        else:
            unlike = np.abs(traits[:, [owners[cell] for cell in near]] - traits[:, [index]]).sum(
                axis=0
            )
            cells[index] = near[unlike.argmin()]
            warn(
                "Ship classes with no free cell in IWRAP's table were merged with the most alike",
                lane.describe(index),
            )
    return cells


def add_traffic(parent: Element, lane: Lane) -> str:
    ships, own, cells = lane.ships, guid_of("traffic", str(lane)), _cells(lane)
    for name, theirs in zip(ships.type, iwrap_types(ships), strict=True):
        if name != theirs:
            warn("IWRAP's format cannot hold other ship types than its own", f"{name} as {theirs}")
    if not np.allclose(ships.length, [start + CLASS_WIDTH / 2 for _, start in cells]):
        lost(
            f"other lengths than the middles of {CLASS_WIDTH} m classes, "
            "which changes collisions at waypoints"
        )
    tag = add(
        parent,
        "traffic_distribution",
        guid=own,
        name=str(lane),
        adjustment_factor=1,
        dont_use=False,
        season=-1,
    )
    listed = add(tag, "shiptypes")
    for name in TYPES:
        kind = add(
            listed,
            "shiptype",
            name=name,
            freq_adjustment=1,
            causation_reduction_factor=0,
            grounding_safety_margin=-1,
        )
        categories = add(kind, "categories")
        for start in sorted({start for theirs, start in cells if theirs == name}):
            cell = ships.take([each == (name, start) for each in cells])
            label = f"{start}-{start + CLASS_WIDTH if start < LONGEST_CLASS else ''}"
            add(categories, "category", name=label, causation_reduction_factor=0, **_merged(cell))
    return own


def _merged(cell: Ships) -> dict[str, float]:
    """Means that keep the time under way, which drifting and head-on collisions go by."""
    time = cell.count / cell.speed
    return {
        "freq": cell.count.sum(),
        "speed": cell.count.sum() / time.sum() / KNOT,
        "draught": float(np.average(cell.draught, weights=time)),
        "width": float(np.average(cell.beam, weights=time)),
        "height_1": float(np.nan_to_num(cell.air_draught.max())),
    }
