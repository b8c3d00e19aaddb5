"""The ships of a lane, as the hazards tell them apart."""

from typing import NamedTuple

import numpy as np

from omrat_framework import Ships
from omrat_framework.geometry import Floats, Ints
from omrat_powered.options import Options

_BEAMS = 12  # followed exactly, with `hull`


class Fleet(NamedTuple):
    """A column for each ship class.

    Where a lane has very many beams, only a few are followed. A class then has two columns, and
    its ships are shared between the next narrower beam and the next wider one.
    """

    ship_class: Ints
    share: Floats  # of its class
    passages: Floats
    draught: Floats
    grounding_draught: Floats
    air_draught: Floats
    half_beam: Floats  # 0 without `hull`

    @classmethod
    def of(cls, ships: Ships, options: Options) -> "Fleet":
        index, share, beam = np.arange(len(ships)), np.ones(len(ships)), ships.beam * options.hull
        if options.hull and len(np.unique(beam)) > _BEAMS:
            beams = np.linspace(beam.min(), beam.max(), _BEAMS)
            place = np.interp(beam, beams, np.arange(_BEAMS))
            shares = np.maximum(1 - np.abs(place[:, None] - np.arange(_BEAMS)), 0)
            index, level = np.nonzero(shares)
            share, beam = shares[index, level], beams[level]
        sizes = (ships.draught, options.grounding_draught(ships), ships.air_draught)
        draught, grounding, height = (size[index] for size in sizes)
        return cls(index, share, ships.count[index] * share, draught, grounding, height, beam / 2)

    def carrying_on(self, following: "Fleet") -> Floats:
        """The share of each column of the next part of a route that came from each of these.

        The classes of two parts need not agree. So the ships of both are lined up from the
        deepest, and paired off. Any that are left over have joined or left the route.
        """
        (begin, end), (next_begin, next_end) = self._lined_up(), following._lined_up()
        paired = np.minimum(end[:, None], next_end) - np.maximum(begin[:, None], next_begin)
        return np.asarray(np.maximum(paired, 0) / np.maximum(following.passages, 1e-300))

    def _lined_up(self) -> tuple[Floats, Floats]:
        order = np.lexsort((-self.air_draught, -self.half_beam, -self.draught))
        end = np.empty(len(order))
        end[order] = np.cumsum(self.passages[order])
        return end - self.passages, end
