"""Layers of settings resolved into the options of one run."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import attrs

from omrat_framework._base.errors import InputError, located
from omrat_framework._base.node import Node, folded
from omrat_framework._base.notices import warn
from omrat_framework._base.options import Patch, configure
from omrat_framework._causation.rules import DEFAULT_TABLE, Causation, resolve_causation
from omrat_framework._contract.records import AccidentModel, Analysis, Output, Record, Step
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.tables import CausationTable
from omrat_framework._engine.setup import Setup, StepUse
from omrat_framework._scenario.gaps import Estimates

MAX_STEPS = 10_000
READ_ONCE = ("format_version", "title", "scenario", "plugins", "variants")  # not for a variant
R = TypeVar("R", bound=Record)


def without(node: Node, *keys: str) -> Node:
    """A table less some keys, for what is left to be read as a plugin's options."""
    rest = {key: x.value for key, x in node.entries().items() if folded(key) not in keys}
    return Node(
        Patch(rest) if isinstance(node.value, Patch) else rest, node.file, node.place, node.folder
    )


def resolve(carried: Node, layers: Sequence[Node], only: Node, plugins: Plugins) -> Setup:
    """Lay each of `layers` over the scenario file's settings. `only` lists the models to run."""
    estimates = Estimates()
    steps: list[StepUse] = []
    for layer in (carried, *layers):
        estimates = configure(Estimates, layer.get("ships"), estimates)
        if not layer.get("inherit_steps").flag(True):
            steps = [use for use in steps if use.node.file == carried.file != layer.file]
        steps += _steps(layer.get("steps"), steps if layer is not carried else [], plugins)
    chosen, all_models, asked_for = _models(carried, layers, only, plugins)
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
        nodes = [x for layer in (carried, *layers) if (x := layer.get(name)).value is not None]
        switches = [x["enabled"].flag() for x in nodes if not x.get("enabled").blank]
        if [analysis.default or bool(nodes), *switches][-1]:
            analyses[name] = _options(analysis, [without(node, "enabled") for node in nodes])
    for name in carried.unread():
        warn("The scenario file has settings that nothing installed reads", name)
    for layer in layers:
        layer.refuse_unread(*(() if layer.place else READ_ONCE))
    return Setup(
        estimates, tuple(steps), models, all_models, off, asked_for, causation, outputs, analyses
    )


def _steps(section: Node, earlier: Sequence[StepUse], plugins: Plugins) -> list[StepUse]:
    steps = []
    if len(nodes := section.items()) > MAX_STEPS:
        raise section.error(f"there are more than {MAX_STEPS} steps", "Combine some.")
    for node in nodes:
        with located(node.file, node.place):
            step = plugins.get(Step, node["use"].text())
        steps.append(StepUse(step, configure(step.options, without(node, "use")), node))
        if steps[-1] in earlier:
            warn(
                "Steps that repeat an earlier one are applied twice",
                f"{node.place} ({step.name})",
                "A variant's steps follow the study's, unless it sets inherit_steps = false.",
            )
    return steps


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


def _models(
    carried: Node, layers: Sequence[Node], only: Node, plugins: Plugins
) -> tuple[list[str], dict[str, Any], frozenset[str]]:
    installed = plugins.all(AccidentModel)
    absent = [name for name in carried.get("models").entries() if folded(name) not in installed]
    for name in absent:
        warn("The scenario file has settings for models that are not loaded", name)
    given = [layer.get("models") for layer in layers]
    own = without(carried.get("models"), *map(folded, absent))
    sections, enabled = _sections(AccidentModel, [own, *given], plugins)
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
