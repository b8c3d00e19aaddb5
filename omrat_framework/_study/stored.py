"""A run's settings, in the shape in which a scenario file carries them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs

from omrat_framework._base.node import Node
from omrat_framework._base.notices import collecting, warn
from omrat_framework._base.options import default_of, plain
from omrat_framework._causation.rules import BY_NAME, Rule, resolve_causation
from omrat_framework._contract.records import Analysis, Method
from omrat_framework._contract.registry import Plugins
from omrat_framework._engine.setup import Setup
from omrat_framework._study.methods import with_method
from omrat_framework._study.planning import Resolved
from omrat_framework._study.resolve import resolve


def stored_settings(setup: Setup, plugins: Plugins, usual: Setup | None = None) -> dict[str, Any]:
    """The settings that differ from the `usual` ones, or without those from the defaults."""
    normal = (usual.causation if usual else resolve_causation(Node(None), [], plugins)).factors
    # Merging would follow a changed crossing factor, so a change to any is stored with all.
    factors = {kind: x.value for kind, x in setup.causation.factors.items()}
    changed = any(factors[kind] != normal[kind].value for kind in factors)
    tables: dict[str, Any] = {}
    own = stored_rules((rule for rule in setup.causation.rules if rule.table != BY_NAME), tables)
    causation = {
        "factors": factors if changed else {},
        "adjustments": [*own, *setup.causation.named],
        "tables": tables,
    }
    models = {
        name: _changes(options, usual and usual.all_models.get(name))
        for name, options in setup.all_models.items()
    }
    models |= {name: models.get(name, {}) | {"enabled": False} for name in setup.switched_off}
    sections: dict[str, dict[str, Any]] = {
        "causation": {key: x for key, x in causation.items() if x},
        "models": {name: x for name, x in models.items() if x},
        "ships": _changes(setup.estimates, usual and usual.estimates),
    }
    for name, options in setup.analyses.items():
        if plugins.get(Analysis, name).default:
            sections[name] = _changes(options, usual and usual.analyses.get(name))
        else:
            warn("Analyses that belong to the study were not written", name)
    rescues = [_given(use.as_data()) for use in setup.rescues]
    return {name: x for name, x in (*sections.items(), ("rescues", rescues)) if x}


def under_method(stored: dict[str, Any], resolved: Resolved, plugins: Plugins) -> dict[str, Any]:
    """The name of an installed method with what differs from it, if that says all of `stored`."""
    method, setup = resolved.stack.method, resolved.setup
    if method is None or resolved.stack.files or method.name not in plugins.all(Method):
        return stored

    def setup_of(settings: Mapping[str, Any]) -> Setup:
        return resolve(with_method(Node(settings), [], plugins).layers, Node(None), plugins)

    with collecting():
        usual = setup_of(named := {"method": method.name})
        short = named | stored_settings(setup, plugins, usual)
        return (
            short
            if not usual.steps and stored_settings(setup_of(short), plugins) == stored
            else stored
        )


def stored_rules(rules: Iterable[Rule], tables: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A table that a rule names may be a file, which does not come along with the scenario.

    So its factors are spelled out. If it has rules of its own, it is added to `tables` instead.
    """
    for rule in rules:
        data = _given(plain(rule.adjustment)) | {"source": rule.source}
        if rule.inner:
            inner = list(stored_rules(rule.inner, tables))
            name = f"{rule.adjustment.name} ({len(tables) + 1})"
            about = {"name": name, "source": rule.source}
            tables[name] = about | {"factors": dict(rule.factors), "adjustments": inner}
            yield data | {"table": name}
        elif data.pop("table", None) is None:
            yield data
        else:
            for kind in data.get("kinds", rule.factors):
                if kind in rule.factors:
                    yield data | {"kinds": [kind], "factor": rule.factors[kind]}


def _given(data: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if value not in (None, [])}


def _changes(options: Any, usual: Any) -> dict[str, Any]:
    values = plain(options)
    return {
        x.name: values[x.name]
        for x in attrs.fields(type(options))
        if values[x.name] != plain(getattr(usual, x.name) if usual else default_of(x))
    }
