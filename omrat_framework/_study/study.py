"""A study: a scenario, layers of settings, and the run that they describe."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypedDict, Unpack

import attrs

from omrat_framework._base.errors import located
from omrat_framework._base.node import Node
from omrat_framework._base.notices import collecting, warn
from omrat_framework._base.overrides import as_layer
from omrat_framework._contract.blocks import Findings
from omrat_framework._contract.findings import BY_CLASS
from omrat_framework._contract.records import AccidentModel, Analysis, Output
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.tables import CausationTable
from omrat_framework._engine.analyses import analyse, analyse_alone, check_analyses
from omrat_framework._engine.case import Case, Recipe
from omrat_framework._engine.scheduler import Scheduler
from omrat_framework._engine.workers import Progress, Workers
from omrat_framework._results.ledger import Ledger, Part
from omrat_framework._results.provenance import file_hashes, software
from omrat_framework._results.results import Results
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._study.cases import variants_of
from omrat_framework._study.layers import Layer
from omrat_framework._study.loading import Sources, load_plugins, read_study
from omrat_framework._study.planning import Plan, Planner, Resolved


class Study:
    """Reads and checks a study file, a scenario file or a `Scenario`. Nothing is computed yet.

    `settings` are laid over the study's, nested or with dotted keys. `causation` is a table, its
    name or its file, and `method` is a method's name or file. `models` limits the run to those
    named, and `report` adds that output. `details` asks the models for costly details, such as
    "spots_by_class". A study's local plugin files are loaded only with `allow_local_plugins`. Given
    `plugins`, the study's `[plugins]` is not used.
    """

    def __init__(
        self,
        source: str | Path | Scenario,
        *,
        settings: Mapping[str, Any] | None = None,
        causation: str | Path | CausationTable | None = None,
        method: str | Path | None = None,
        models: Sequence[str] | None = None,
        report: bool = False,
        details: Iterable[str] = (),
        plugins: Plugins | None = None,
        allow_local_plugins: bool = False,
        disable: Sequence[str] = (),
        plugin_files: Sequence[str | Path] = (),
    ) -> None:
        if isinstance(plugins, list | tuple | str):
            raise TypeError("plugins must be a Plugins object. Give files as plugin_files")
        given = as_layer(settings or {}, "--set")
        with collecting() as self.notices:
            document = read_study(source)
            self.plugins = plugins or load_plugins(
                [document, given], allow_local_plugins, disable, plugin_files
            )
            for origin, reason in self.plugins.broken.items():
                warn(
                    "Plugins failed to load, so what they add is missing",
                    f"{origin}: {reason}",
                    "Mend or reinstall them, or switch them off with --disable NAME.",
                )
            for line in self.plugins.displaced:
                warn(
                    "Built-in parts were displaced by a plugin's own of the same name",
                    line,
                    "To have both, rename the plugin's.",
                )
            variants = variants_of([document, given])
        flags = [
            causation is not None and Node({"causation": {"table": causation}}, "--causation"),
            method is not None and Node({"method": method}, "--method"),
            given,
            report and Node({"outputs": {"report": {"enabled": True}}}, "--report"),
        ]
        study, overrides = Layer("study", document), [Layer("override", x) for x in flags if x]
        only = Node(models.split(",") if isinstance(models, str) else models, "--models")
        # A layer that only a variant adds is no mistake, but its model has nothing to do elsewhere.
        sources, strict = Sources(source, document, self.plugins), not variants.layers
        self._planner = Planner(self.plugins, sources, only, self.notices, strict)
        self._layers, self._sweeps = [study, *overrides], variants.sweeps
        self._details = frozenset([details] if isinstance(details, str) else details)
        self.base = self._planner.plan(self._layers)
        read = self.base.resolved.source
        self._file = document.file or read.file
        self.title = given.get("title").text(document.get("title").text(read.name))
        check_analyses(_recipe(self.base), self.plugins, self._file)
        swept = {variant for sweep in variants.sweeps.values() for variant in sweep}
        self.variants = {
            name: self._variant([study, *layers, *overrides], name in swept)
            for name, layers in variants.layers.items()
        }

    def all_year(self) -> Plan:
        """The base case without its periods, as a scenario file can hold it."""
        return self.base if "" in self.base.periods else self._planner.plan(self._layers, False)

    def run(
        self,
        *,
        jobs: int | None = None,
        executor: str | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
        eager: bool = False,
    ) -> Results:
        """Run the base case and the variants. The numbers do not depend on where: see `Workers`."""
        with Workers(
            self.plugins,
            jobs=jobs,
            executor=executor,
            scheduler=scheduler,
            progress=progress,
            eager=eager,
        ) as workers:
            models = Scheduler(workers)
            base, *others = (
                Case(self._results(name, models), _recipe(plan), workers)
                for name, plan in {"": self.base, **self.variants}.items()
            )
            cases = dict(zip(self.variants, others, strict=True))
            results = self._analysed(self.base, base, base, cases)
            variants = {x: self._analysed(self.variants[x], cases[x], base, {}) for x in cases}
        return attrs.evolve(results, variants=variants)

    def _variant(self, layers: Sequence[Layer], swept: bool) -> Plan:
        plan = self._planner.plan(layers)
        with collecting() as notices:
            if not swept and plan.runs_as(self.base):
                remedy = "Check its settings, and that the command line does not replace them."
                warn("This variant changes nothing", remedy=remedy)
            for one, other in ((plan, self.base), (self.base, plan)):
                for model in (x for x in one.resolved.setup.switched_off if x in other.models):
                    warn(
                        "Models run in only one of this variant and the base case, so the change "
                        "in all accidents includes their whole totals",
                        model,
                        "Compare the cases kind by kind, or run the same models in both.",
                    )
        return attrs.evolve(plan, notices=(*plan.notices, *notices))

    def _results(self, variant: str, scheduler: Scheduler) -> Results:
        plan = self.variants[variant] if variant else self.base
        setup = plan.resolved.setup
        outputs = [self.plugins.get(Output, name) for name in setup.outputs]
        details = self._details.union(
            *(x.details for x in outputs if x.for_variants or not variant),
            *(self.plugins.get(Analysis, name).details for name in setup.analyses),
        )
        ledgers: dict[str, Ledger] = {}
        # The longest period goes first. Only its working is shown, and the others may build on it.
        for name in sorted(plan.periods, key=lambda name: -plan.periods[name].share):
            _, (source, _, own), scenario = plan.periods[name]
            with located(source.file):
                wanted = details & {BY_CLASS} if ledgers else details
                found = scheduler.run(scenario, own, wanted, working=not ledgers)
            models = [self.plugins.get(AccidentModel, model) for model in own.models]
            kinds = {kind.name: kind for model in models for kind in model.kinds}
            ledgers[name] = Ledger(scenario, Findings.join([*found.values()]), own.causation, kinds)
        parts = [Part(name, period.share, ledgers[name]) for name, period in plan.periods.items()]
        return Results(
            kinds={name: kind for part in parts for name, kind in part.ledger.kinds.items()},
            parts=tuple(parts),
            title=f"{self.title}: {variant}" if variant else self.title,
            sweeps={} if variant else self._sweeps,
            assumptions=plan.assumptions,
            method=plan.resolved.stack.method,
            notices=plan.notices,
            provenance=self._provenance(plan),
            outputs=setup.outputs,
            plugins=self.plugins,
            asked_for=details,
        )

    def _provenance(self, plan: Plan) -> dict[str, Any]:
        def options(resolved: Resolved) -> dict[str, Any]:
            return {"scenario": resolved.source.options, **resolved.setup.as_data()}

        periods = {name: period.resolved for name, period in plan.periods.items()}
        hashes = {name: x for each in periods.values() for name, x in each.source.hashes.items()}
        files = [path for x in periods.values() for path in (*x.setup.files(), *x.stack.files)]
        return {
            "inputs": hashes | file_hashes([*files, *self.plugins.files]),
            **software(self.plugins),
            "crs": plan.scenario.frame.crs,
            "set_in": {f"{x.section}.{x.name}": x.set_in for x in plan.assumptions if x.set_in},
            "options": options(plan.resolved),
            **({} if "" in periods else {"periods": {n: options(x) for n, x in periods.items()}}),
        }

    def _analysed(
        self, plan: Plan, case: Case, base: Case, variants: Mapping[str, Case]
    ) -> Results:
        return attrs.evolve(
            case.results,
            analysed=analyse(case, base, variants, self._file),
            analyse=partial(analyse_alone, _recipe(plan), self.plugins, self._file),
        )


def _recipe(plan: Plan) -> Recipe:
    setups = {name: x.resolved.setup for name, x in plan.periods.items()}
    pipelines = {name: x.resolved.source.pipeline for name, x in plan.periods.items()}
    return Recipe(plan.resolved.setup, setups, pipelines)


class _StudyArguments(TypedDict, total=False):
    settings: Mapping[str, Any] | None
    causation: str | Path | CausationTable | None
    method: str | Path | None
    models: Sequence[str] | None
    report: bool
    details: Iterable[str]
    plugins: Plugins | None
    allow_local_plugins: bool
    disable: Sequence[str]
    plugin_files: Sequence[str | Path]


def run(
    source: str | Path | Scenario,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    executor: str | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **study: Unpack[_StudyArguments],
) -> Results:
    """Run a study, and write the results if `out` names a folder. See `Study` for the rest."""
    results = Study(source, **study).run(
        jobs=jobs, executor=executor, scheduler=scheduler, progress=progress
    )
    if out is not None:
        results.write(out)
    return results
