"""The candidates of one scenario, with their prices."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from omrat_framework._base.frozen import Floats
from omrat_framework._base.notices import collecting
from omrat_framework._causation.pricing import Price, Pricing
from omrat_framework._causation.rules import Causation
from omrat_framework._contract.blocks import Block, Findings
from omrat_framework._contract.records import Kind
from omrat_framework._scenario.scenario import Scenario


class Ledger:
    def __init__(
        self,
        scenario: Scenario,
        findings: Findings,
        causation: Causation,
        kinds: Mapping[str, Kind],
    ) -> None:
        self.scenario, self.findings, self.causation = scenario, findings, causation
        self.kinds = kinds
        with collecting() as self.notices:
            pricing = Pricing(causation, kinds, scenario)
            self.prices = [pricing.price(block) for block in findings.blocks]
            pricing.report_misses()
        self.provenance = pricing.provenance()
        priced = zip(findings.blocks, self.prices, strict=True)
        self.frequencies = np.array([x.candidates @ price.factors(x) for x, price in priced], float)

    def totals(self) -> dict[str, float]:
        totals = dict.fromkeys(self.kinds, 0.0)
        for block, frequency in zip(self.findings.blocks, self.frequencies.tolist(), strict=True):
            totals[block.kind] += frequency
        return totals


class Part(NamedTuple):
    """A period of the year, or with no name, all of it."""

    period: str
    share: float
    ledger: Ledger


class Entry(NamedTuple):
    part: Part
    block: Block
    price: Price
    frequency: float  # of the whole block, weighted by its period's share

    def frequencies(self) -> Floats:
        """That of each row."""
        return self.part.share * self.block.candidates * self.price.factors(self.block)


def entries(parts: Sequence[Part]) -> Iterator[Entry]:
    for part in parts:
        ledger = part.ledger
        frequencies = (part.share * ledger.frequencies).tolist()
        for each in zip(ledger.findings.blocks, ledger.prices, frequencies, strict=True):
            yield Entry(part, *each)
