"""Ship classes, held as arrays."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from omrat_framework._base.errors import InputError
from omrat_framework._base.frozen import Array, Flags, Floats, floats, frozen_map, texts
from omrat_framework._base.node import folded
from omrat_framework._base.units import KNOT

MAX_CLASSES = 2000

# The first match wins, so that a "fast ferry" is no ordinary ferry and a "pilot vessel" no cargo.
_GROUPS = {
    "fast ferry": r"fast.?ferry|high.?speed|\bhsc\b",
    "passenger": r"passenger|ferry|cruise|ro.?pax",
    "tanker": r"tanker|crude|\bl[np]g\b|gas.?carrier",
    "cargo": r"cargo|container|bulk|ro.?ro|reefer|(vehicle|car).?carrier",
    "fishing": r"fishing|trawler",
    "leisure": r"pleasure|sailing|leisure|yacht",
    "tug": r"\btug|towing",
}
# Far beyond any ship: these catch a wrong unit or a slipped decimal point.
_SMALLEST = 0.001
_LARGEST = {
    "count": 1e9,
    "speed": 200 * KNOT,
    "length": 2000.0,
    "beam": 500.0,
    "draught": 200.0,
    "air_draught": 1000.0,
}


def ship_group(ship_type: str) -> str:
    """The group that the English name of a ship type suggests, or "other"."""
    name = ship_type.casefold().replace("_", " ")
    return next((group for group, words in _GROUPS.items() if re.search(words, name)), "other")


def _arrays(columns: Mapping[str, ArrayLike]) -> Mapping[str, Array]:
    return frozen_map({name: np.asarray(values) for name, values in columns.items()})


def _unknown(ships: "Ships") -> Floats:
    return np.full(len(ships.type), np.nan)


def _groups(ships: "Ships") -> list[str]:
    groups = {name: ship_group(name) for name in set(ships.type)}
    return [groups[name] for name in ships.type]


_UNKNOWN = attrs.Factory(_unknown, takes_self=True)


@attrs.frozen(eq=False, kw_only=True)
class Ships:
    """The ship classes of one flow: one entry for each class in every array, in SI units.

    NaN is unknown. Before any step or model runs, unknown speeds, lengths, beams and draughts
    are estimated. `length_min` and `length_max` bound the length class, where there is one.
    """

    type: Array = attrs.field(converter=texts)
    count: Floats = attrs.field(converter=floats)  # passages a year; in an area, ships present
    speed: Floats = attrs.field(converter=floats, default=_UNKNOWN)
    length: Floats = attrs.field(converter=floats, default=_UNKNOWN)
    beam: Floats = attrs.field(converter=floats, default=_UNKNOWN)
    draught: Floats = attrs.field(converter=floats, default=_UNKNOWN)
    air_draught: Floats = attrs.field(converter=floats, default=_UNKNOWN)
    length_min: Floats = attrs.field(converter=floats, default=_UNKNOWN)
    length_max: Floats = attrs.field(converter=floats, default=_UNKNOWN)
    group: Array = attrs.field(converter=texts, default=attrs.Factory(_groups, takes_self=True))
    attributes: Mapping[str, Array] = attrs.field(
        converter=_arrays,
        factory=dict,
    )

    def __attrs_post_init__(self) -> None:
        for name, column in (self._columns() | dict(self.attributes)).items():
            if column.shape != (len(self),):
                raise ValueError(f"{name} needs one entry for each of {len(self)} ship classes")
        if len(self) > MAX_CLASSES:
            raise InputError(
                f"a flow has {len(self)} ship classes, and the limit is {MAX_CLASSES}",
                "Merge classes that are alike.",
            )
        for name, largest in _LARGEST.items():
            values = getattr(self, name)
            low = ~(values >= 0) if name == "count" else values < _SMALLEST
            for index in np.flatnonzero(low | (values > largest)):
                scale, unit = (KNOT, " knots") if name == "speed" else (1, "")
                raise InputError(
                    f"{self.label(index)} has the {name} {values[index] / scale:g}{unit}",
                    f"Give a positive number of a size that ships have, up to {largest / scale:g}.",
                )

    def __len__(self) -> int:
        return len(self.type)

    def label(self, index: int | np.intp) -> str:
        """A class as messages name it."""
        length = self.length[index]
        return f"{self.type[index]} {length:g} m" if length > 0 else str(self.type[index])

    def matches(self, names: Iterable[str]) -> Flags:
        """Which classes have one of `names` as their type or their group, in any letter case."""
        wanted = {folded(name) for name in names}
        known = {name: folded(name) in wanted for name in {*self.type, *self.group}}
        pairs = zip(self.type, self.group, strict=True)
        return np.array([known[name] or known[group] for name, group in pairs], dtype=bool)

    def take(self, which: ArrayLike) -> "Ships":
        """The classes that a mask or a list of positions picks."""
        index = np.asarray(which)
        return Ships(
            **{name: column[index] for name, column in self._columns().items()},
            attributes={name: column[index] for name, column in self.attributes.items()},
        )

    @classmethod
    def join(cls, parts: Sequence["Ships"]) -> "Ships":
        """The classes of all `parts`. An attribute that a part lacks is None there."""
        columns: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts])
            for name in parts[0]._columns()
        }
        attributes = {
            name: np.concatenate([part.attributes.get(name, [None] * len(part)) for part in parts])
            for name in dict.fromkeys(name for part in parts for name in part.attributes)
        }
        return cls(**columns, attributes=attributes)

    def _columns(self) -> dict[str, Array]:
        names = (field.name for field in attrs.fields(Ships) if field.name != "attributes")
        return {name: getattr(self, name) for name in names}


NO_SHIPS = Ships(type=[], count=[])
