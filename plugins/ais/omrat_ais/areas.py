"""What is under way on no leg, as area traffic on a grid."""

from typing import NamedTuple

import numpy as np
import shapely

from omrat_ais.motion import Pieces
from omrat_ais.options import Options
from omrat_ais.ships import Hulls
from omrat_framework import AreaTraffic, Ships, warn
from omrat_framework.geometry import Floats, Ints, add_up, stack

MOST_CELLS = 1500
_MOST_CLASSES = 8  # in a cell; past that, each type of ship is one class
_LENGTHS = (25, 50, 100, 200)  # metres, between the classes of size
_CELL = 500.0  # metres


class Sums(NamedTuple):
    """By small square, type of ship and class of size."""

    keys: Ints  # (n, 4): the square's column and row, the type, and the size
    seconds: Floats
    metres: Floats
    sizes: Floats  # (n, 4): length, beam, draught and air draught, each times its seconds
    known: Floats  # (n, 4): the seconds for which each of those is known

    def by(self, keys: Ints) -> "Sums":
        """The rows with equal `keys` added together, in the order of the keys."""
        low = keys.min(axis=0, initial=1 << 30)
        shape = np.maximum(keys.max(axis=0, initial=-(1 << 30)) - low + 1, 1)
        packed = np.ravel_multi_index(tuple((keys - low).T), shape)
        _, first, at = np.unique(packed, return_index=True, return_inverse=True)
        sizes, known = (np.column_stack([add_up(at, x) for x in each.T]) for each in self[3:])
        return Sums(keys[first], add_up(at, self.seconds), add_up(at, self.metres), sizes, known)


class Grid:
    """Traffic is gathered on squares of half a cell, so that the cell can grow in small steps."""

    def __init__(self, options: Options) -> None:
        self._asked = options.area_cell_m
        self.square = (self._asked or _CELL) / 2
        self._sums: list[Sums] = []

    def add(self, pieces: Pieces, hulls: Hulls) -> None:
        """`hulls` has a row for each piece."""
        sizes, seconds = np.column_stack(hulls[1:]), pieces.seconds[:, None]
        size = np.where(np.isnan(hulls.length), -1, np.searchsorted(_LENGTHS, hulls.length))
        keys = np.column_stack([(pieces.middle // self.square).astype(np.intp), hulls.type, size])
        known = ~np.isnan(sizes) * seconds
        new = Sums(keys, pieces.seconds, pieces.metres, np.nan_to_num(sizes) * seconds, known)
        self._sums.append(new.by(keys))
        if sum(len(x.keys) for x in self._sums[1:]) > max(len(self._sums[0].keys), 1_000_000):
            together = stack(self._sums)
            self._sums = [together.by(together.keys)]

    def traffic(self, types: list[str], seconds_covered: float) -> tuple[list[AreaTraffic], float]:
        """The cells with traffic, and their side."""
        if not any(len(x.keys) for x in self._sums):
            return [], 2 * self.square
        sums, factor = stack(self._sums), 2
        squares = np.unique(sums.keys[:, 0] + 1j * sums.keys[:, 1])
        while len(np.unique(squares.real // factor + 1j * (squares.imag // factor))) > MOST_CELLS:
            factor += 1 + factor // 8
        side = factor * self.square
        if factor > 2 and self._asked:
            warn(
                f"Area traffic got cells of {side:g} m, to keep to {MOST_CELLS} cells",
                remedy="For finer cells, choose a smaller --area.",
            )
        sums = sums.by(sums.keys // np.array([factor, factor, 1, 1], np.intp))
        _, cell, classes = np.unique(sums.keys[:, :2], False, True, True, axis=0)
        keys = sums.keys.copy()
        keys[(classes[cell] > _MOST_CLASSES) & (keys[:, 3] >= 0), 3] = 0
        sums = sums.by(keys)
        cells, first = np.unique(sums.keys[:, :2], return_index=True, axis=0)
        sizes = (sums.sizes / np.where(sums.known > 0, sums.known, np.nan)).round(2)
        sizes[sums.known[:, 3] < 0.999 * sums.seconds, 3] = np.nan
        areas: list[AreaTraffic] = []
        for (x, y), rows in zip(cells, np.split(np.arange(len(sizes)), first[1:]), strict=True):
            ships = Ships(
                type=[types[number] for number in sums.keys[rows, 2]],
                count=sums.seconds[rows] / seconds_covered,
                speed=(sums.metres[rows] / sums.seconds[rows]).round(4),
                length=sizes[rows, 0],
                beam=sizes[rows, 1],
                draught=sizes[rows, 2],
                air_draught=sizes[rows, 3],
            )
            box = shapely.box(x * side, y * side, (x + 1) * side, (y + 1) * side)
            areas.append(AreaTraffic(f"cell {len(areas) + 1}", box, ships))
        return areas, side
