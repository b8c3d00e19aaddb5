"""Scenario files in and out, without a run."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from omrat_framework._base.errors import InputError, blamed, located
from omrat_framework._base.node import Node
from omrat_framework._base.notices import gathered, replay, warn
from omrat_framework._base.options import configure, default_of, plain
from omrat_framework._base.staging import not_ours, staged
from omrat_framework._causation.rules import BY_NAME, Rule, resolve_causation
from omrat_framework._contract.records import Analysis, call
from omrat_framework._contract.registry import Plugins
from omrat_framework._engine.setup import Setup
from omrat_framework._scenario.gaps import Estimates, fill_gaps
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._study.formats import format_for, read_with
from omrat_framework._study.study import Study


@attrs.frozen
class Settings:
    """The settings that a writer is to store, resolved, as plain data.

    `changed` has the dotted keys, such as "models.drifting.reach_m", that are not defaults.
    `options` has each model's own options object, where `models` has the same as data.
    """

    factors: Mapping[str, float]
    adjustments: tuple[Mapping[str, Any], ...]
    models: Mapping[str, Mapping[str, Any]]
    options: Mapping[str, Any]
    changed: frozenset[str]
    _estimates: Estimates

    def filled(self, scenario: Scenario) -> Scenario:
        """The scenario with its unknown sizes estimated, for a format that needs them."""
        return fill_gaps(scenario, self._estimates)

    def group_divisors(self) -> tuple[dict[str, float], list[Mapping[str, Any]]]:
        """What passenger ships and fast ferries are divided by, and the other adjustments."""
        divisors, others = {"passenger": 1.0, "fast ferry": 1.0}, []
        for rule in self.adjustments:
            groups = {name.lower() for name in rule.get("ship_types", ())}
            if set(rule) - {"name", "source"} == {"divide_by", "ship_types"} and groups <= set(
                divisors
            ):
                divisors |= {group: divisors[group] * rule["divide_by"] for group in groups}
            else:
                others.append(rule)
        return divisors, others


@gathered()
def read_scenario(path: str | Path, plugins: Plugins | None = None, **options: Any) -> Scenario:
    """A scenario as its file has it: no step is applied and no gap is filled."""
    plugins = plugins or Plugins()
    format = format_for(Path(path), plugins, "read")
    return read_with(format, Path(path), configure(format.options, Node(options, path)), plugins)


@gathered()
def write_scenario(
    source: Scenario | Study, path: str | Path, plugins: Plugins | None = None, **options: Any
) -> None:
    """Write a scenario, or a study's base case, in the format that the ending of `path` names.

    What the format cannot hold is listed in warnings.
    """
    path = Path(path)
    study = source if isinstance(source, Study) else Study(source, plugins=plugins)
    format = format_for(path, study.plugins, "write")
    assert format.write is not None
    if path.resolve() in {Path(name).resolve() for name in study._source.hashes}:
        raise InputError("this is the input itself", "Write to another name.", file=path)
    with blamed(study.plugins.culprit(format)):
        if path.is_file() and format.wrote and not call(format.wrote, path=path):
            raise not_ours(path)
    setup, scenario = study.base._setup, study._source.scenario
    stored = _stored(setup, study.plugins)
    replay(study._notices)
    own = [use for use in setup.steps if use.node.place.startswith("settings.")]
    if format.holds_steps and len(own) == len(setup.steps):
        steps = {"steps": scenario.settings["steps"]} if own else {}
        untouched = not (study._layer.entries() or any(x.entries() for x in study._overrides))
        scenario = scenario if untouched else attrs.evolve(scenario, settings=stored | steps)
    else:
        if setup.steps:
            scenario = study.base.scenario
        for use in setup.steps:
            warn("Steps were carried out, and the file holds only their outcome", use.step.name)
        scenario = attrs.evolve(scenario, settings=stored)
    for name in study.variants:
        warn("Variants belong to the study, and were not written", name)
    settings = Settings(
        {kind: factor.value for kind, factor in setup.causation.factors.items()},
        tuple(_rules(setup.causation.rules)),
        plain(setup.all_models),
        setup.all_models,
        frozenset(_keys(stored)),
        setup.estimates,
    )
    chosen: Any = configure(format.options, Node(options, path))
    with (
        staged(path.parent) as stage,
        blamed(study.plugins.culprit(format), OSError),
        located(path),
    ):
        call(
            format.write,
            scenario=scenario,
            path=stage / path.name,
            options=chosen,
            settings=settings,
            existing=path if path.is_file() else None,
        )


def _stored(setup: Setup, plugins: Plugins) -> dict[str, Any]:
    """The settings that differ from the defaults, in the shape of `Scenario.settings`."""
    usual = resolve_causation(Node(None), [], plugins).factors
    # Merging would follow a changed crossing factor, so a change to any is stored with all.
    factors = {kind: x.value for kind, x in setup.causation.factors.items()}
    changed = any(factors[kind] != usual[kind].value for kind in factors)
    own = [rule for rule in setup.causation.rules if rule.table != BY_NAME]
    causation = {
        "factors": factors if changed else {},
        "adjustments": [*_rules(own), *setup.causation.named],
    }
    models = {name: _changes(options) for name, options in setup.all_models.items()}
    models |= {name: models.get(name, {}) | {"enabled": False} for name in setup.switched_off}
    sections: dict[str, dict[str, Any]] = {
        "causation": causation,
        "models": models,
        "ships": _changes(setup.estimates),
    }
    for name, options in setup.analyses.items():
        if plugins.get(Analysis, name).default:
            sections[name] = _changes(options)
        else:
            warn("Analyses that belong to the study were not written", name)
    pruned = {
        name: {k: v for k, v in x.items() if v not in ({}, [])} for name, x in sections.items()
    }
    return {name: section for name, section in pruned.items() if section}


def _changes(options: Any) -> dict[str, Any]:
    values = plain(options)
    return {
        x.name: values[x.name]
        for x in attrs.fields(type(options))
        if values[x.name] != plain(default_of(x))
    }


def _rules(rules: Iterable[Rule]) -> Iterator[dict[str, Any]]:
    for rule in rules:
        data = {k: v for k, v in plain(rule.adjustment).items() if v not in (None, [])} | {
            "source": rule.source
        }
        if data.pop("table", None) is None:
            yield data
        else:  # that table may be a file, which does not come along
            for kind in data.get("kinds", rule.factors):
                if kind in rule.factors:
                    yield data | {"kinds": [kind], "factor": rule.factors[kind]}


def _keys(stored: Mapping[str, Any]) -> Iterator[str]:
    for name in stored.keys() - {"causation", "models"}:
        yield from (f"{name}.{key}" for key in stored[name])
    for name, options in stored.get("models", {}).items():
        yield from (f"models.{name}.{key}" for key in options)
