"""The type and size of the ship on each voyage."""

from typing import Any, NamedTuple

import numpy as np

from omrat_ais.register import Register, values_on
from omrat_ais.ship_types import UNKNOWN, type_name
from omrat_ais.tracks import Tracks, starts
from omrat_framework import InputError, warn
from omrat_framework.geometry import Floats, Ints, add_up

_ENOUGH = 3  # fixes, for a voyage's own word to count against that of the whole day
_BITS = 16  # of a value, and of a day


class Particulars(NamedTuple):
    """What ships broadcast about themselves, by day. 0 is unknown."""

    mmsi: Ints
    day: Ints
    kind: Ints  # as in the fixes
    ship_type: Any
    length: Ints
    beam: Ints
    draught: Ints  # decimetres
    rows: Ints


class Hulls(NamedTuple):
    """In metres, where NaN is unknown."""

    type: Ints  # the place in `Fleet.types`
    length: Floats
    beam: Floats
    draught: Floats
    air_draught: Floats


class Fleet:
    """An MMSI may pass to another ship, so a voyage goes by what was broadcast at the time."""

    def __init__(self, said: Particulars, register: Register) -> None:
        self._register = register
        names = {text: type_name(text) for text in set(said.ship_type)}
        listed = {str(x.values[0]) for entries in register.values() for x in entries}
        self.types = [UNKNOWN, *sorted({*names.values(), *listed} - {UNKNOWN, ""})]
        if len(self.types) > 1000:
            raise InputError(
                f"the ships are of {len(self.types):,} types, and the limit is 1000",
                "Name the column of types with --set columns.ship_type=NAME.",
            )
        self._number = {name: number for number, name in enumerate(self.types)}
        types = np.array([self._number[names[text]] for text in said.ship_type], np.int64)
        self._kinds, first = np.unique(said.kind, return_index=True)
        self._of_kind = [x[first] for x in (types, said.length, said.beam)]
        key = said.mmsi.astype(np.int64) << _BITS | said.day
        self._daily = [
            _commonest(key, x, said.rows) for x in (types, said.length, said.beam, said.draught)
        ]
        self._unknown: dict[str, set[int]] = {"type": set(), "length": set()}
        self._registered = False

    def of_voyages(self, tracks: Tracks, used: Ints) -> Hulls:
        """A row for each voyage. `used` are those whose traffic is counted."""
        fixes, voyage = tracks.fixes, tracks.voyage
        first = starts(voyage)
        mmsi, day = fixes.mmsi[first].astype(np.int64), fixes.t[first] // 86_400
        same = starts(voyage, fixes.kind, fixes.draught)
        kind, size = np.searchsorted(self._kinds, fixes.kind[same]), np.diff([*same, len(voyage)])
        own = [*(x[kind] for x in self._of_kind), fixes.draught[same]]
        columns = []
        for values, (keys, usual, _) in zip(own, self._daily, strict=True):
            column = _nearest(keys, usual, mmsi << _BITS | day)
            which, value, count = _commonest(voyage[same], values, size)
            column[which[count >= _ENOUGH]] = value[count >= _ENOUGH]
            columns.append(column)
        sizes = np.array([columns[1], columns[2], columns[3] / 10, np.zeros(len(first))])
        for index in used[np.isin(mmsi[used], list(self._register))]:
            name, *given = values_on(self._register[mmsi[index]], day[index])
            columns[0][index] = self._number.get(str(name), columns[0][index])
            sizes[:, index] = [x or old for x, old in zip(given, sizes[:, index], strict=True)]
            self._registered = True
        for what, column in (("type", columns[0]), ("length", sizes[0])):
            self._unknown[what].update(mmsi[used[column[used] == 0]].tolist())
        return Hulls(columns[0], *np.where(sizes > 0, sizes, np.nan))

    def check(self) -> None:
        if self._register and not self._registered:
            warn("No ship in the register was under way", remedy="Check its column mmsi.")
        for what, ships in self._unknown.items():
            for mmsi in sorted(ships):
                warn(
                    f"Ships of unknown {what}", str(mmsi), "Give them in a register, with --ships."
                )


def _commonest(group: Ints, value: Ints, weight: Ints) -> tuple[Ints, Ints, Floats]:
    """The groups, the known value that weighs most in each (in a tie the greater), its weight."""
    known = value > 0
    pairs, at = np.unique(group[known] << _BITS | value[known], return_inverse=True)
    total = add_up(at, weight[known])
    order = np.lexsort((total, pairs >> _BITS))[::-1]
    best = order[starts(pairs[order] >> _BITS)][::-1]
    return pairs[best] >> _BITS, pairs[best] & (1 << _BITS) - 1, total[best]


def _nearest(keys: Ints, values: Ints, wanted: Ints) -> Ints:
    """The value of the same ship on the nearest day, or 0."""
    if not len(keys):
        return np.zeros(len(wanted), np.int64)
    after = np.searchsorted(keys, wanted)
    choices = np.clip([after - 1, after], 0, len(keys) - 1)
    same_ship = keys[choices] >> _BITS == wanted >> _BITS
    days = np.where(same_ship, np.abs(keys[choices] - wanted), 1 << _BITS)
    return np.where(same_ship.any(axis=0), values[np.choose(days.argmin(axis=0), choices)], 0)
