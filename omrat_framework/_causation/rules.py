"""From a study's causation settings to a factor for each kind and a list of rules."""

import difflib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from omrat_framework._base.errors import InputError, located, suggest
from omrat_framework._base.node import Node, folded
from omrat_framework._base.notices import warn
from omrat_framework._base.options import configure, option
from omrat_framework._contract.records import Kind
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.tables import Adjustment, CausationTable
from omrat_framework._reading.text import read_toml

DEFAULT_TABLE = "iala"
BY_NAME = "chosen by name"  # where a published adjustment is said to come from
CARRIED = "scenario file"  # the name of the table that a scenario file carries
_MAX_DEPTH = 20


@attrs.frozen
class CausationSettings:
    """The `[causation]` section of a study."""

    table: str | None = option(None, help="A table's name or file. It replaces the scenario's own.")
    factors: Mapping[str, float] = option(
        {}, help="Single factors to change.", minimum=0, maximum=1
    )
    adjustments: tuple[str, ...] = option((), help="Named adjustments to apply.")


class Factor(NamedTuple):
    value: float
    table: str
    source: str
    follows: bool = False  # whether it is the factor of the kind that this one follows


class Rule(NamedTuple):
    adjustment: Adjustment
    table: str
    source: str
    factors: Mapping[str, float]  # by kind, if the rule replaces the factor
    inner: tuple[Any, ...] = ()  # the rules of the table that this rule names

    def covers(self, kind: Kind) -> bool:
        named = [folded(name) for name in self.adjustment.kinds]
        if self.adjustment.table is not None:
            return (not named or kind.name in named) and (
                kind.name in self.factors or any(rule.covers(kind) for rule in self.inner)
            )
        return kind.name in named if named else kind.adjustable


def flattened(rules: Iterable[Rule]) -> Iterator[Rule]:
    """Each rule, followed by those of the table that it names."""
    for rule in rules:
        yield rule
        yield from flattened(rule.inner)


@attrs.frozen
class Causation:
    table: str
    factors: Mapping[str, Factor]
    rules: tuple[Rule, ...]
    files: tuple[Path, ...]

    @property
    def named(self) -> list[str]:
        """The adjustments that were chosen by name, which outlast a change of table."""
        return [rule.adjustment.name for rule in self.rules if rule.table == BY_NAME]

    def zones(self, kind: Kind) -> tuple[str, ...]:
        """The areas, as WKT, that the factor of a kind depends on."""
        areas = (rule.adjustment.area for rule in flattened(self.rules) if rule.covers(kind))
        return tuple(dict.fromkeys(area for area in areas if area))


class _Loaded(NamedTuple):
    table: CausationTable
    node: Node  # where it was written or named
    strict: bool  # whether its kinds should all be installed ones


def resolve_causation(carried: Node, layers: Sequence[Node], plugins: Plugins) -> Causation:
    """`carried` is the scenario file's own table, and `layers` the `[causation]` sections.

    Among the adjustments of `carried`, a name stands for a published one, as in a study. Its
    `tables` hold those that its rules name, since the files that they came from may be gone.
    """
    named = Node(None)
    entries = carried.get("adjustments").items()
    adjustments = [node for node in entries if isinstance(node.value, str)]
    changes: list[_Loaded] = []
    for layer in layers:
        if isinstance(table := layer.get("table").value, CausationTable):
            named = layer["table"]
            continue
        settings = configure(CausationSettings, layer)
        if settings.table:
            named, changes = layer["table"], []
        if not (chosen := layer.get("adjustments")).blank:
            adjustments = chosen.items() if isinstance(chosen.value, list | tuple) else [chosen]
        if settings.factors:
            source = f"Set in {Path(layer.file).name or 'the settings'}"
            table = CausationTable(name="settings", source=source, factors=settings.factors)
            changes.insert(0, _Loaded(table, layer, True))
    resolver = _Resolver(plugins, carried.get("tables").entries())
    if not named.blank:
        chain = resolver.chain(named)
    else:
        chain = resolver.chain(Node(DEFAULT_TABLE))
        values = {folded(key): x.value for key, x in carried.entries().items()}
        values.pop("tables", None)
        values["adjustments"] = [x.value for x in entries if not isinstance(x.value, str)]
        if any(values.values()):
            own = {"name": CARRIED, "source": Path(carried.file).name or "The scenario"}
            node = Node(own | values, carried.file, carried.place, carried.folder)
            chain.insert(0, _Loaded(configure(CausationTable, node), node, False))
    rules = [rule for loaded in reversed(chain) for rule in resolver.rules(loaded)]
    for node in adjustments:
        with located(node.file, node.place):
            adjustment = plugins.get(Adjustment, node.text())
        # A scenario file may already divide passenger ships by 20, which must not happen twice.
        rules = [rule for rule in rules if rule.adjustment.name != adjustment.name]
        rules.append(resolver.rule(adjustment, BY_NAME, adjustment.source, node))
    return Causation(
        chain[0].table.name, resolver.factors(changes + chain), tuple(rules), tuple(resolver.files)
    )


class _Resolver:
    def __init__(self, plugins: Plugins, stored: Mapping[str, Node]) -> None:
        self.plugins, self._stored = plugins, stored
        self._depth = 0
        self.files: list[Path] = []

    def chain(self, name: Node) -> list[_Loaded]:
        """A table, then the one it extends, and so on."""
        chain = [self._load(name)]
        while (last := chain[-1]).table.extends:
            parent = Node(last.table.extends, last.node.file, "extends", last.node.folder)
            if len(chain) > _MAX_DEPTH:
                raise parent.error(
                    f"tables extend each other in a circle, or more than {_MAX_DEPTH} deep",
                    "Let the last one extend a built-in table.",
                )
            chain.append(self._load(parent))
        return chain

    def _load(self, name: Node) -> _Loaded:
        if isinstance(name.value, CausationTable):
            return _Loaded(name.value, name, True)
        if stored := self._stored.get(name.text()):
            return _Loaded(configure(CausationTable, stored), stored, False)
        registered = {folded(known) for known in self.plugins.all(CausationTable)}
        path = name.path()
        if folded(name.text()) in registered or not (path.suffix or path.is_file()):
            with located(name.file, name.place):
                return _Loaded(self.plugins.get(CausationTable, name.text()), name, False)
        node = read_toml(path)
        self.files.append(path)
        return _Loaded(configure(CausationTable, node), node, True)

    def factors(self, chain: Sequence[_Loaded]) -> dict[str, Factor]:
        for loaded in chain:
            if loaded.strict:
                self._check_kinds(loaded.table.factors, loaded.node.file, "factors")
        tables = [loaded.table for loaded in chain]
        return {name: _factor(kind, tables) for name, kind in self.plugins.kinds.items()}

    def rules(self, loaded: _Loaded) -> list[Rule]:
        table = loaded.table
        for adjustment in table.adjustments if loaded.strict else ():
            self._check_kinds(adjustment.kinds, loaded.node.file, f"adjustment {adjustment.name!r}")
        return [
            self.rule(x, table.name, x.source or table.source, loaded.node)
            for x in table.adjustments
        ]

    def rule(self, adjustment: Adjustment, table: str, source: str, node: Node) -> Rule:
        factors, inner = {}, []
        if adjustment.factor is not None:
            factors = dict.fromkeys(self.plugins.kinds, adjustment.factor)
        if adjustment.table is not None:
            name = Node(adjustment.table, node.file, f"adjustment {adjustment.name!r}", node.folder)
            chain = self.chain(name)
            if self._depth > _MAX_DEPTH:
                raise name.error(
                    f"rules name each other's tables in a circle, or more than {_MAX_DEPTH} deep",
                    "Let the last table have no rule that names a table.",
                )
            self._depth += 1
            inner = [rule for loaded in reversed(chain) for rule in self.rules(loaded)]
            self._depth -= 1
            found = self.factors(chain).items()
            factors = {kind: factor.value for kind, factor in found if factor.table}
            source = adjustment.source or chain[0].table.source
        return Rule(adjustment, table, source, factors, tuple(inner))

    def _check_kinds(self, names: Iterable[str], file: str, place: str) -> None:
        """A near miss is a misspelling. Anything else may belong to a model not installed here."""
        kinds = self.plugins.kinds
        for name in names:
            if folded(name) in kinds:
                continue
            if difflib.get_close_matches(folded(name), kinds, cutoff=0.7):
                raise InputError(
                    f"unknown kind {name!r}", suggest(name, kinds), file=file, place=place
                )
            warn(
                "Causation settings for kinds that no installed model has", name, suggest("", kinds)
            )


def _factor(kind: Kind, tables: Sequence[CausationTable]) -> Factor:
    for table in tables:
        written = {folded(name): name for name in table.factors}
        for name in (written.get(kind.name), written.get(kind.follows)):
            if name:
                return Factor(
                    table.factors[name],
                    table.name,
                    table.sources.get(name, table.source),
                    folded(name) != kind.name,
                )
    return Factor(kind.causation, "", kind.source)
