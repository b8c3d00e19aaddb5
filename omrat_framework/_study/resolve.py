"""Layers of settings resolved into the options of one run."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import attrs

from omrat_framework._base.errors import InputError, located
from omrat_framework._base.node import Node, folded
from omrat_framework._base.notices import warn
from omrat_framework._base.options import configure
from omrat_framework._causation.rules import DEFAULT_TABLE, Causation, resolve_causation
from omrat_framework._contract.records import AccidentModel, Analysis, Output, Record, Rescue, Step
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.tables import CausationTable
from omrat_framework._engine.setup import Setup
from omrat_framework._scenario.gaps import Estimates
from omrat_framework._study.layers import READ_FIRST, Layer, without
from omrat_framework._study.uses import uses_of

R = TypeVar("R", bound=Record)
_NO_OPTIONS = "This analysis has no options. Steps and rescues go under [[steps]] and [[rescues]]."
_ALL_YEAR = "This holds for the whole year. Set it in the study, or in a variant."


def resolve(stack: Sequence[Layer], only: Node, plugins: Plugins) -> Setup:
    """Lay each layer over those before it. `only` lists the models to run."""
    stack = [Layer(role, without(node, *READ_FIRST[role])) for role, node in stack]
    (carried,) = (node for role, node in stack if role == "carried")
    every = [node for _, node in stack]
    layers = [node for node in every if node is not carried]
    estimates = Estimates()
    for layer in every:
        estimates = configure(Estimates, layer.get("ships"), estimates)
    steps = uses_of(Step, "steps", stack, plugins)
    rescues = uses_of(Rescue, "rescues", stack, plugins)
    chosen, all_models, asked_for = _models(stack, only, plugins)
    models = {name: options for name, options in all_models.items() if name in chosen}
    off = tuple(name for name in plugins.all(AccidentModel) if name not in chosen)
    causation = resolve_causation(
        carried.get("causation"), [x.get("causation") for x in layers], plugins
    )
    _check_coverage(causation, models, plugins)
    sections, enabled = _sections(Output, [layer.get("outputs") for layer in layers], plugins)
    outputs = {
        name: _options(output, sections.get(name, []))
        for name, output in plugins.all(Output).items()
        if enabled.get(name, output.default or name in sections)
    }
    analyses = {}
    for name, analysis in plugins.all(Analysis).items():
        nodes = [x for layer in every if (x := layer.get(name)).value is not None]
        listed = [x for x in nodes if isinstance(x.value, list | tuple)]
        nodes = [x for x in nodes if x not in listed]
        for node in nodes if len(attrs.fields(analysis.options)) == 1 else ():
            _check_brackets(analysis, node)
        switches = [x["enabled"].flag() for x in nodes if not x.get("enabled").blank]
        if [analysis.default or bool(nodes or listed), *switches][-1]:
            analyses[name] = _options(analysis, [without(node, "enabled") for node in nodes])
            for node in listed:
                analyses[name] = _extended(analyses[name], node)
    _check_all_read(stack, plugins)
    return Setup(
        estimates, steps, rescues, models, all_models, off, asked_for, causation, outputs, analyses
    )


def _check_all_read(stack: Sequence[Layer], plugins: Plugins) -> None:
    for role, node in stack:
        if role == "carried":
            for name in node.unread():
                warn("The scenario file has settings that nothing installed reads", name)
        else:
            node.refuse_unread(*READ_FIRST[role])
        for name in ("outputs", *plugins.all(Analysis)) if role == "period" else ():
            if (section := node.get(name)).value is not None:
                raise section.error("a period cannot change this", _ALL_YEAR)


def _sections(
    sort: type[R], tables: Iterable[Node], plugins: Plugins
) -> tuple[dict[str, list[Node]], dict[str, bool]]:
    """The settings for each record of a sort, and whether they switch it on or off."""
    sections: dict[str, list[Node]] = {}
    enabled: dict[str, bool] = {}
    for table in tables:
        for key, node in table.entries().items():
            with located(node.file, node.place):
                name = plugins.get(sort, key).name
            sections.setdefault(name, []).append(without(node, "enabled"))
            if not node.get("enabled").blank:
                enabled[name] = node["enabled"].flag()
    return sections, enabled


def _options(record: Record, nodes: Sequence[Node]) -> Any:
    options: Any = None
    for node in nodes or [Node({}, place=record.name)]:
        options = configure(record.options, node, options, siblings=["enabled"])
    return options


def _check_brackets(analysis: Analysis, node: Node) -> None:
    """One entry of a list, written as [NAME] for [[NAME]], has none of the section's own keys."""
    (field,) = attrs.fields(analysis.options)
    keys = {folded(key) for key in node.entries()}
    if isinstance(field.default, tuple) and len(keys) > 1 and field.name not in keys:
        raise node.error("expected a list", f"Write [[{analysis.name}]], with double brackets.")


def _extended(options: Any, entries: Node) -> Any:
    """Options whose one field is a list can be written as [[NAME]]. Each layer adds to the list."""
    lists = [
        x.name for x in attrs.fields(type(options)) if isinstance(getattr(options, x.name), tuple)
    ]
    if len(attrs.fields(type(options))) != 1 or not lists:
        remedy = "Write it with single brackets." if attrs.fields(type(options)) else _NO_OPTIONS
        raise entries.error("expected a table of keys and values", remedy)
    table = Node({lists[0]: entries.value}, entries.file, entries.place, entries.folder)
    added = getattr(configure(type(options), table), lists[0])
    return attrs.evolve(options, **{lists[0]: (*getattr(options, lists[0]), *added)})


def _models(
    stack: Sequence[Layer], only: Node, plugins: Plugins
) -> tuple[list[str], dict[str, Any], frozenset[str]]:
    # A model that borrows from others is listed after them.
    installed = dict(sorted(plugins.all(AccidentModel).items(), key=lambda x: bool(x[1].borrows)))
    tables = [(role, node.get("models")) for role, node in stack]
    for index, (role, table) in enumerate(tables):
        if role == "carried":
            absent = [name for name in table.entries() if folded(name) not in installed]
            for name in absent:
                warn("The scenario file has settings for models that are not loaded", name)
            tables[index] = role, without(table, *map(folded, absent))
    sections, enabled = _sections(AccidentModel, [table for _, table in tables], plugins)
    given = [table for role, table in tables if role not in ("carried", "method")]
    asked_for = set(_sections(AccidentModel, given, plugins)[0])
    chosen = [name for name in installed if enabled.get(name, True)]
    if only.value is not None:
        with located(only.file, only.place):
            chosen = [plugins.get(AccidentModel, node.text()).name for node in only.items()]
        asked_for = set(chosen)
    if not chosen:
        raise InputError("no model is left to run", "Enable one, or see `omrat plugins`.")
    for name in chosen:  # grows as it goes
        for needed in installed[name].needs:
            if needed not in chosen:
                if needed not in installed or not enabled.get(needed, True):
                    raise InputError(
                        f"the model {name!r} needs {needed!r}, which is not installed or is off",
                        f"Install or enable it, or set models.{name}.enabled = false.",
                    )
                chosen.append(needed)
    # Settings of models that will not run are checked too: a mistake there is still one.
    options = {
        name: _options(model, sections.get(name, []))
        for name, model in installed.items()
        if name in chosen
        or all(x.default is not attrs.NOTHING for x in attrs.fields(model.options))
    }
    return chosen, options, frozenset(asked_for)


def _check_coverage(causation: Causation, models: Iterable[str], plugins: Plugins) -> None:
    usual = plugins.all(CausationTable).get(DEFAULT_TABLE)
    for name in models:
        for kind in plugins.get(AccidentModel, name).kinds:
            if usual and kind.name in usual.factors and not causation.factors[kind.name].table:
                warn(
                    f"The table {causation.table!r} lacks kinds, which take their model's default",
                    kind.name,
                    f'Add them, or add extends = "{DEFAULT_TABLE}".',
                )
