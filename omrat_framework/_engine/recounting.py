"""A model's findings for other numbers of the same ships, without doing the geometry again."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from omrat_framework._contract.blocks import Block, Findings
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.ships import Ships


def only_counts_differ(one: Any, other: Any) -> bool:
    """Whether two lists of legs, or parts of them, are alike in all but their numbers of ships."""
    if one is other:
        return True
    if type(one) is not type(other):
        return False
    if attrs.has(type(one)):
        names = [x.name for x in attrs.fields(type(one))]
        if isinstance(one, Ships):
            names.remove("count")
        return all(only_counts_differ(getattr(one, x), getattr(other, x)) for x in names)
    if isinstance(one, Mapping):
        return only_counts_differ(tuple(one.items()), tuple(other.items()))
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(only_counts_differ, one, other))
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other, equal_nan=one.dtype.kind == other.dtype.kind == "f")
    return bool(one == other)


def recounted(findings: Findings, before: Scenario, now: Scenario) -> Findings:
    """The details are left behind, since they cannot be scaled."""

    def scaled(block: Block) -> Block:
        candidates = block.candidates
        for key, ship in ((block.lane, block.ship), (block.other, block.other_ship)):
            if key:
                ratio = key.within(now).ships.count / key.within(before).ships.count
                candidates = candidates * ratio[ship]
        return block._replace(candidates=candidates)

    return Findings(list(map(scaled, findings.blocks)), [], findings.notices)
