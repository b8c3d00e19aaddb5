"""The causation factor of each row."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
import shapely

from omrat_framework._base.errors import InputError
from omrat_framework._base.frozen import Flags, Floats
from omrat_framework._base.notices import warn
from omrat_framework._base.options import plain
from omrat_framework._causation.rules import BY_NAME, CARRIED, Causation, Rule, flattened
from omrat_framework._causation.zones import WHOLE, Pieces, Zones
from omrat_framework._contract.blocks import Block, TrafficKey
from omrat_framework._contract.records import Kind
from omrat_framework._contract.tables import Adjustment
from omrat_framework._scenario.legs import Lane
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.selection import Selection, parse_zone

EVERY_ROW = slice(None)


class Price(NamedTuple):
    """The factors of a block: for each piece of where it happens, those of each ship class."""

    pieces: Pieces
    own: Floats
    other: Floats | None

    def by_piece(self, block: Block, rows: slice = EVERY_ROW) -> Floats:
        own = self.own[:, block.ship[rows]]
        return own if self.other is None else np.sqrt(own * self.other[:, block.other_ship[rows]])

    def factors(self, block: Block, rows: slice = EVERY_ROW) -> Floats:
        factors, shares = self.by_piece(block, rows), self.pieces.shares
        if len(factors) == 1:
            return np.asarray(factors[0])
        shares = shares if shares.shape[1] == 1 else shares[:, block.ship[rows]]
        return np.asarray((shares * factors).sum(axis=0))


class _Outcome(NamedTuple):
    """What rules make of some ships. The arrays are by piece and class."""

    factor: Floats
    scales: list[tuple[Rule, Flags]]  # kept apart from the factor, so that no order undoes one
    settings: list[tuple[Rule, Flags]]


class Pricing:
    """Applies a table to blocks of candidates, and keeps track of the rules that it used."""

    def __init__(self, causation: Causation, kinds: Mapping[str, Kind], scenario: Scenario) -> None:
        self._causation, self._kinds, self._scenario = causation, kinds, scenario
        self._areas = {name: causation.zones(kind) for name, kind in kinds.items()}
        self._zones = {areas: Zones(areas, scenario) for areas in set(self._areas.values())}
        self._known: dict[Any, tuple[Floats, list[tuple[Rule, Flags]]]] = {}
        self._picks: dict[tuple[int, TrafficKey | None], Flags] = {}
        self._used: dict[int, Counter[str]] = {id(x): Counter() for x in flattened(causation.rules)}

    def price(self, block: Block) -> Price:
        pieces = self._zones[self._areas[block.kind]].pieces(block)
        own, hits = self._factors(block.kind, block.lane, pieces)
        touched = {id(rule): ships[block.ship] for rule, ships in hits}
        other = None
        if block.other:
            other, hits = self._factors(block.kind, block.other, pieces)
            for rule, ships in hits:
                touched[id(rule)] = ships[block.other_ship] | touched.get(id(rule), False)
        for key, rows in touched.items():
            self._used[key][block.kind] += int(np.count_nonzero(rows))
        return Price(pieces, own, other)

    def of_classes(self, kind: str, traffic: TrafficKey) -> Floats:
        """The factor of each ship class, for a kind that depends on no area."""
        return np.asarray(self._factors(kind, traffic, WHOLE)[0][0])

    def _factors(
        self, name: str, traffic: TrafficKey | None, pieces: Pieces
    ) -> tuple[Floats, list[tuple[Rule, Flags]]]:
        """The factors by piece and class, and each rule that applies with the classes it picks."""
        if (key := (name, traffic, pieces.inside.tobytes())) in self._known:
            return self._known[key]
        kind, inside = self._kinds[name], dict(zip(self._areas[name], pieces.inside, strict=True))
        classes = len(traffic.within(self._scenario).ships) if traffic else 1
        base = np.full((len(pieces.shares), classes), self._causation.factors[name].value, float)
        factor, scales, settings = self._apply(self._causation.rules, kind, traffic, inside, base)
        scale = np.ones_like(factor)
        for rule, hit in scales:
            times, over = rule.adjustment.multiply_by, rule.adjustment.divide_by
            scale[hit] = scale[hit] * (1 if times is None else times) / (over or 1)
        factor = factor * scale
        if kind.adjustable and factor.max() > 1:
            raise InputError(
                f"the adjustments raise the factor of {name} to {factor.max():g}",
                "It is a probability, so keep it at or below 1.",
                place=f"causation table {self._causation.table!r}",
            )
        used = [
            (rule, np.asarray(hit.any(axis=0))) for rule, hit in (*scales, *settings) if hit.any()
        ]
        self._known[key] = factor, used
        return factor, used

    def _apply(
        self,
        rules: Sequence[Rule],
        kind: Kind,
        traffic: TrafficKey | None,
        inside: Mapping[str, Flags],
        base: Floats,
    ) -> _Outcome:
        """The last rule that sets the factor holds, with the rules of the table that it names."""
        factor, own = base, []
        scales: list[tuple[Rule, Flags]] = []
        settings: list[tuple[Rule, Flags]] = []
        for rule in (rule for rule in rules if rule.covers(kind)):
            area = rule.adjustment.area
            hit = np.broadcast_to(self._picked(rule.adjustment, traffic), base.shape)
            hit = hit & inside[area][:, None] if area else hit
            if rule.adjustment.factor is None and rule.adjustment.table is None:
                own.append((rule, hit))
                continue
            start = (
                np.full_like(base, rule.factors[kind.name]) if kind.name in rule.factors else base
            )
            inner = self._apply(rule.inner, kind, traffic, inside, start)
            factor = np.where(hit, inner.factor, factor)
            scales = [*_limited(scales, ~hit), *_limited(inner.scales, hit)]
            settings += [(rule, hit), *_limited(inner.settings, hit)]
        # Two tables may both have, say, a rule for pilots. That must not count twice.
        for number, (rule, hit) in enumerate(own):
            twins = (x for other, x in scales if other.adjustment.name == rule.adjustment.name)
            own[number] = rule, hit & ~sum(twins, np.zeros_like(hit))
        return _Outcome(factor, [*own, *scales], settings)

    def _picked(self, selection: Adjustment, traffic: TrafficKey | None) -> Flags:
        if (key := (id(selection), traffic)) not in self._picks:
            if traffic:
                self._picks[key] = selection.picks(traffic.within(self._scenario))
            else:
                unset = (getattr(selection, x.name) == x.default for x in attrs.fields(Selection))
                self._picks[key] = np.array([all(unset)])
        return self._picks[key]

    def report_misses(self) -> None:
        scenario = self._scenario
        for rule in self._causation.rules:
            adjustment, owner = rule.adjustment, f"adjustment {rule.adjustment.name!r}"
            # OMRAT and IWRAP save their divisors for ferries whether there are any or not.
            if (rule.table, adjustment.name) != (CARRIED, "passenger"):
                adjustment.report_misses(scenario, owner, each_name=rule.table != BY_NAME)
            if not adjustment.area or self._used[id(rule)].total():
                continue
            waters = [
                shapely.LineString([x.start, x.end]) if isinstance(x, Lane) else x.geometry
                for x in scenario.traffic
                if adjustment.picks(x).any()
            ]
            zone = scenario.frame.zone(parse_zone(adjustment.area))
            if waters and not zone.intersects(waters).any():
                warn(
                    "Selectors that match nothing",
                    f"{owner}: its ships never enter its area",
                    "Check that longitude comes first.",
                )

    def provenance(self) -> dict[str, Any]:
        factors = {}
        for name, kind in self._kinds.items():
            x = self._causation.factors[name]
            table = x.table or "the model's default"
            factors[name] = {"factor": x.value, "table": table, "source": x.source}
            factors[name] |= {"follows": kind.follows} if x.follows else {}
        rules = list(map(self._described, flattened(self._causation.rules)))
        return {"table": self._causation.table, "factors": factors, "adjustments": rules}

    def _described(self, rule: Rule) -> dict[str, Any]:
        rows = dict(+self._used[id(rule)])
        entry = {k: v for k, v in plain(rule.adjustment).items() if v not in (None, [])}
        entry |= {"source": rule.source, "from": rule.table, "rows": rows}
        factors = {kind: rule.factors[kind] for kind in rows if kind in rule.factors}
        return entry | ({"factors": factors} if rule.factors else {})


def _limited(hits: Sequence[tuple[Rule, Flags]], to: Flags) -> Iterator[tuple[Rule, Flags]]:
    return ((rule, hit & to) for rule, hit in hits)
