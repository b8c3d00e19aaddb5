"""The proportions of ships by type, from the Danish Maritime Authority's RiskEngine."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np

from omrat_framework._base.frozen import Floats
from omrat_framework._scenario.ships import Ships


class Proportions(NamedTuple):
    """One entry for each ship class, which is NaN where its type is not known."""

    length_to_beam: Floats
    block_coefficient: Floats
    draught_slope: Floats
    draught_offset: Floats

    def beam(self, length: Floats) -> Floats:
        return length / self.length_to_beam

    def draught(self, length: Floats) -> Floats:
        return self.draught_slope * length + self.draught_offset


# The words that name each of IWRAP's types. The first match wins. A plain "tanker" is taken as a
# products tanker, and plain "cargo" as general cargo.
_BY_TYPE = {
    r"fast.?ferry|high.?speed|\bhsc\b": (4.5, 0.25, 0.0276, 0.7533),
    r"passenger|ferry|cruise|ro.?pax": (5.1, 0.48, 0.0252, 1.6237),
    r"crude": (5.9, 0.79, 0.0617, 1.0353),
    r"chemical": (6.7, 0.72, 0.054, 1.3559),
    r"\bgas\b|\bl[np]g\b": (6.2, 0.71, 0.044, 2.3677),
    r"tanker": (6.2, 0.75, 0.0584, 1.5377),
    r"container": (6.9, 0.62, 0.0373, 3.1098),
    r"bulk": (6.4, 0.78, 0.0589, 1.4006),
    r"\bro.?ro\b|(vehicle|car).?carrier": (6.3, 0.58, 0.0436, 0.8762),
    r"cargo|reefer": (6.3, 0.71, 0.0529, 1.4747),
    r"support|supply|offshore|\btug|towing": (5.0, 0.68, 0.0644, 0.6313),
    r"fishing|trawler": (4.5, 0.51, 0.0351, 2.7625),
    r"pleasure|sailing|leisure|yacht": (5.1, 0.39, 0.0434, 0.965),
    r"^other": (3.8, 0.72, 0.0253, 1.8557),
}
_NOT_KNOWN = (np.nan,) * 4


def proportions(ships: Ships) -> Proportions:
    """By each class's type, or else by its group. The group "other" says nothing of a hull."""
    rows = [
        _of(name) or (_of(group) if group != "other" else None) or _NOT_KNOWN
        for name, group in zip(ships.type, ships.group, strict=True)
    ]
    return Proportions(*np.reshape(rows, (-1, 4)).T)


@cache
def _of(ship_type: str) -> tuple[float, ...] | None:
    name = ship_type.casefold().replace("_", " ")
    return next((row for words, row in _BY_TYPE.items() if re.search(words, name)), None)
