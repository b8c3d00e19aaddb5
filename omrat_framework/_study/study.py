"""A study: a scenario, layers of settings, and the run that they describe."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from omrat_framework._base.errors import InputError, located
from omrat_framework._base.node import Node
from omrat_framework._base.notices import Notice, collecting, counted, warn
from omrat_framework._base.overrides import as_layer
from omrat_framework._contract.findings import Findings
from omrat_framework._contract.records import AccidentModel, Output
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.tables import CausationTable
from omrat_framework._engine.case import Case, check_analyses
from omrat_framework._engine.pipeline import Pipeline
from omrat_framework._engine.scheduler import Scheduler
from omrat_framework._engine.setup import Setup
from omrat_framework._engine.workers import Progress, Workers
from omrat_framework._results.provenance import Assumption, file_hashes, software
from omrat_framework._results.results import Results
from omrat_framework._scenario.checks import check_scenario
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._study.assumptions import assumptions
from omrat_framework._study.loading import (
    Source,
    load_plugins,
    load_scenario,
    read_study,
    variants_of,
)
from omrat_framework._study.resolve import READ_ONCE, resolve, without


@attrs.frozen
class Plan:
    """The base case or one variant, checked and ready to run."""

    scenario: Scenario
    _setup: Setup
    _notices: tuple[Notice, ...]
    _assumptions: tuple[Assumption, ...]

    @property
    def models(self) -> Mapping[str, Any]:
        """The options of each model that will run."""
        return self._setup.models

    @property
    def warnings(self) -> tuple[str, ...]:
        return counted(self._notices)


class Study:
    """Reads and checks a study file, a scenario file or a `Scenario`. Nothing is computed yet.

    `settings` are laid over the study's, nested or with dotted keys. `causation` is a table, its
    name or its file. `models` limits the run to those named, and `report` adds that output.
    A study's local plugin files are loaded only with `allow_local_plugins`. Given `plugins`, the
    study's `[plugins]` is not used.
    """

    def __init__(
        self,
        source: str | Path | Scenario,
        *,
        settings: Mapping[str, Any] | None = None,
        causation: str | Path | CausationTable | None = None,
        models: Sequence[str] | None = None,
        report: bool = False,
        plugins: Plugins | None = None,
        allow_local_plugins: bool = False,
        disable: Sequence[str] = (),
        plugin_files: Sequence[str | Path] = (),
    ) -> None:
        given = as_layer(settings or {}, "--set")
        with collecting() as self._notices:
            document = read_study(source)
            layers = [document, given]
            self.plugins = plugins or load_plugins(
                layers, allow_local_plugins, disable, plugin_files
            )
            for origin, reason in self.plugins.broken.items():
                warn(
                    "Plugins failed to load, so what they add is missing",
                    f"{origin}: {reason}",
                    "Mend or reinstall them, or switch them off with --disable NAME.",
                )
            self._source: Source = load_scenario(source, layers, self.plugins)
        self.title = given.get("title").text(document.get("title").text(self._source.name))
        self._variants = variants_of(layers)
        self._layer = without(document, *READ_ONCE)
        self._overrides = [without(given, *READ_ONCE)]
        if causation is not None:
            self._overrides.insert(0, Node({"causation": {"table": causation}}, "--causation"))
        if report:
            self._overrides.append(Node({"outputs": {"report": {"enabled": True}}}, "--report"))
        self._only = Node(models.split(",") if isinstance(models, str) else models, "--models")
        self._pipeline = Pipeline(self._source.scenario, self.plugins)
        self.base = self._plan([])
        self.variants = {name: self._plan(nodes) for name, nodes in self._variants.items()}

    def run(
        self,
        *,
        jobs: int | None = None,
        executor: str | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> Results:
        """Run the base case and the variants. The numbers do not depend on where: see `Workers`."""
        with Workers(
            self.plugins, jobs=jobs, executor=executor, scheduler=scheduler, progress=progress
        ) as workers:
            outputs = [self.plugins.get(Output, name) for name in self.base._setup.outputs]
            models = Scheduler(workers, frozenset(name for x in outputs for name in x.details))
            cases = {}
            for name, plan in {"": self.base, **self.variants}.items():
                results = self._results(
                    plan, models, f"{self.title}: {name}" if name else self.title
                )
                cases[name] = Case(results, plan._setup, self._pipeline, workers)
                models.details = frozenset(
                    name for x in outputs if x.for_variants for name in x.details
                )
            base = cases.pop("")
            file = self._layer.file or self._source.file
            results = base._analysed(base, cases, file)
            variants = {name: case._analysed(base, {}, file) for name, case in cases.items()}
        return attrs.evolve(results, variants=variants) if variants else results

    def _plan(self, changes: Sequence[Node]) -> Plan:
        source = self._source
        carried = Node(source.scenario.settings, source.file, "settings", Path(source.file).parent)
        with collecting() as notices:
            layers = [self._layer, *changes, *self._overrides]
            setup = resolve(carried, layers, self._only, self.plugins)
            with located(source.file):
                scenario = self._pipeline.scenario(setup)
                check_scenario(scenario)
                setup = attrs.evolve(setup, models=self._runnable(setup, scenario))
            if not changes:
                check_analyses(setup, self.plugins, self._layer.file or source.file)
            if changes and setup == self.base._setup:
                warn("This variant changes nothing", "", "The command line overrides variants too.")
        return Plan(
            scenario,
            setup,
            (*self._notices, *notices),
            tuple(assumptions(setup, [carried, *layers], self.plugins)),
        )

    def _runnable(self, setup: Setup, scenario: Scenario) -> dict[str, Any]:
        """The models, less those that lack a layer and that nobody asked for by name."""
        models = dict(setup.models)
        present = {feature.layer for feature in scenario.features}
        # A layer that only a variant adds is no mistake, but its model has nothing to do here.
        asked_for = () if self._variants else setup.asked_for
        for name in list(models) * len(models):
            model = self.plugins.get(AccidentModel, name)
            lacks = [f"the layer {layer!r}" for layer in model.layers if layer not in present]
            lacks += [f"the model {needed!r}" for needed in model.needs if needed not in models]
            if lacks and name in models:
                remedy = (
                    f"Add a layer with the step add_layer, or set models.{name}.enabled = false."
                )
                if name in asked_for:
                    raise InputError(f"the model {name!r} needs {lacks[0]}", remedy)
                warn(f"The model {name!r} did not run, as it needs {lacks[0]}", "", remedy)
                del models[name]
        return models

    def _results(self, plan: Plan, scheduler: Scheduler, title: str) -> Results:
        setup, source = plan._setup, self._source
        with located(source.file):
            findings = scheduler.run(plan.scenario, setup.models)
        models = [self.plugins.get(AccidentModel, name) for name in setup.models]
        return Results(
            scenario=plan.scenario,
            kinds={kind.name: kind for model in models for kind in model.kinds},
            title=title,
            assumptions=plan._assumptions,
            findings=Findings.join(list(findings.values())),
            causation=setup.causation,
            notices=plan._notices,
            provenance={
                "inputs": source.hashes | file_hashes([*setup.files(), *self.plugins.files]),
                **software(self.plugins),
                "crs": plan.scenario.frame.crs,
                "set_in": {
                    f"{x.section}.{x.name}": x.set_in for x in plan._assumptions if x.set_in
                },
                "options": {"scenario": source.options, **setup.as_data()},
            },
            outputs=setup.outputs,
            plugins=self.plugins,
        )


def run(
    source: str | Path | Scenario,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    executor: str | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **study: Any,
) -> Results:
    """Run a study, and write the results if `out` names a folder. See `Study` for the rest."""
    results = Study(source, **study).run(
        jobs=jobs, executor=executor, scheduler=scheduler, progress=progress
    )
    if out is not None:
        results.write(out)
    return results
