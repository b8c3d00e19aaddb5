"""From a case's layers of settings to a plan that is checked and ready to run."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from omrat_framework._base.errors import InputError, blamed, located
from omrat_framework._base.frozen import FrozenMap
from omrat_framework._base.node import Node
from omrat_framework._base.notices import Notice, collecting, counted, replay, warn
from omrat_framework._contract.calling import asks_for
from omrat_framework._contract.records import AccidentModel
from omrat_framework._contract.registry import Plugins
from omrat_framework._engine.setup import Setup
from omrat_framework._results.provenance import Assumption
from omrat_framework._scenario.checks import check_scenario
from omrat_framework._scenario.scenario import SAMPLE, Scenario
from omrat_framework._study.assumptions import assumptions
from omrat_framework._study.cases import periods_of
from omrat_framework._study.layers import Layer, in_period
from omrat_framework._study.loading import Source, Sources
from omrat_framework._study.methods import Stack, with_method
from omrat_framework._study.resolve import resolve


class Resolved(NamedTuple):
    """The settings of a case, or of one of its periods, and the scenario file that they name."""

    source: Source
    stack: Stack
    setup: Setup


class Period(NamedTuple):
    share: float
    resolved: Resolved
    scenario: Scenario


@attrs.frozen
class Plan:
    """The base case or one variant, checked and ready to run."""

    resolved: Resolved  # with no period's settings
    periods: Mapping[str, Period]  # without any, the whole year has the name ""
    notices: tuple[Notice, ...]
    assumptions: tuple[Assumption, ...]

    @property
    def scenario(self) -> Scenario:
        """The scenario after the steps. With periods, it is that of the longest one."""
        return max(self.periods.values(), key=lambda period: period.share).scenario

    @property
    def models(self) -> Mapping[str, Any]:
        """The options of each model that will run."""
        return {
            k: x for each in self.periods.values() for k, x in each.resolved.setup.models.items()
        }

    @property
    def warnings(self) -> tuple[str, ...]:
        return counted(self.notices)

    def runs_as(self, other: "Plan") -> bool:
        one, two = (
            [(name, x.share, x.resolved.source.scenario, x.resolved.setup) for name, x in y.items()]
            for y in (self.periods, other.periods)
        )
        return one == two


@attrs.frozen
class Planner:
    """`only` lists the models to run. With `strict`, one that is asked for must be able to."""

    plugins: Plugins
    sources: Sources
    only: Node
    notices: Sequence[Notice]  # that bear on every case
    strict: bool

    def plan(self, layers: Sequence[Layer], with_periods: bool = True) -> Plan:
        shares = (periods_of(layers) if with_periods else {}) or {"": 1.0}
        with collecting() as notices:
            periods = {name: self._period(layers, name, share) for name, share in shares.items()}
            resolved = max(periods.values(), key=lambda period: period.share).resolved
            if "" not in periods:
                whole = self._resolved(layers, resolved.source)
                models = {k: x for k, x in whole.setup.models.items() if k in resolved.setup.models}
                resolved = whole._replace(setup=attrs.evolve(whole.setup, models=models))
            _check_whole_year({name: x.resolved.setup for name, x in periods.items()})
        listed = self._assumptions(resolved)
        for name, period in periods.items() if "" not in periods else ():
            # A period's own steps move the later ones down the list.
            known = {(x.section.partition(" ")[2] or x.section, *map(repr, x[1:])) for x in listed}
            listed += [
                x._replace(section=f"periods.{name}.{x.section}")
                for x in self._assumptions(period.resolved)
                if (x.section.partition(" ")[2] or x.section, *map(repr, x[1:])) not in known
            ]
        return Plan(resolved, FrozenMap(periods), (*self.notices, *notices), tuple(listed))

    def _period(self, layers: Sequence[Layer], name: str, share: float) -> Period:
        layers = list(in_period(layers, name))
        source = self.sources.get(layers)
        replay(source.notices)
        resolved = self._resolved(layers, source)
        with located(source.file):
            scenario = source.pipeline.scenario(resolved.setup)
            check_scenario(scenario)
            setup = attrs.evolve(resolved.setup, models=self._runnable(resolved.setup, scenario))
        for line in Node(scenario.attributes).get(SAMPLE).get("warnings").items():
            warn(f"When the traffic was counted: {line.text().rstrip('.')}")
        self._check_rescues(setup)
        return Period(share, resolved._replace(setup=setup), scenario)

    def _resolved(self, layers: Sequence[Layer], source: Source) -> Resolved:
        carried = Node(source.scenario.settings, source.file, "settings", Path(source.file).parent)
        stack = with_method(carried, layers, self.plugins)
        return Resolved(source, stack, resolve(stack.layers, self.only, self.plugins))

    def _assumptions(self, resolved: Resolved) -> list[Assumption]:
        nodes = [node for _, node in resolved.stack.layers]
        return list(assumptions(resolved.setup, nodes, self.plugins))

    def _runnable(self, setup: Setup, scenario: Scenario) -> dict[str, Any]:
        """The models, less those with nothing to do, and those that lack a layer."""
        models = {}
        for name, options in setup.models.items():
            model = self.plugins.get(AccidentModel, name)
            with blamed(self.plugins.culprit(model)):
                if model.applies_to(scenario):
                    models[name] = options
                elif self.only.value is not None:
                    warn(f"The model {name!r} did not run, as the scenario has nothing for it")
        present = {feature.layer for feature in scenario.features}
        for name in list(models) * len(models):
            model = self.plugins.get(AccidentModel, name)
            lacks = [f"the layer {layer!r}" for layer in model.layers if layer not in present]
            lacks += [f"the model {needed!r}" for needed in model.needs if needed not in models]
            if lacks and name in models:
                remedy = (
                    f"Add a layer with the step add_layer, or set models.{name}.enabled = false."
                )
                if self.strict and name in setup.asked_for:
                    raise InputError(f"the model {name!r} needs {lacks[0]}", remedy)
                warn(f"The model {name!r} did not run, as it needs {lacks[0]}", "", remedy)
                del models[name]
        return models

    def _check_rescues(self, setup: Setup) -> None:
        models = self.plugins.all(AccidentModel).values()
        if setup.rescues and not any(asks_for(model.compute, "rescues") for model in models):
            warn("The rescues change nothing, as no model of drifting ships is loaded")


def _check_whole_year(periods: Mapping[str, Setup]) -> None:
    running = {model for setup in periods.values() for model in setup.models}
    for name, setup in periods.items():
        for model in filter(running.__contains__, setup.switched_off):
            warn(
                "Models that are off in some periods count no accidents there, so their "
                "totals cover only a part of the year",
                f"{model} in {name}",
                "Unless those accidents cannot happen then, leave the model on.",
            )
