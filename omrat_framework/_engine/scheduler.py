"""Runs models in the order their needs ask for, unit by unit."""

import graphlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from omrat_framework._base.errors import PluginError, blamed
from omrat_framework._base.notices import collecting
from omrat_framework._base.table import Table
from omrat_framework._contract.blocks import Findings, gather
from omrat_framework._contract.calling import asks_for, call
from omrat_framework._contract.findings import BY_CLASS, Needed
from omrat_framework._contract.records import AccidentModel, Kind
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.rescues import Rescues
from omrat_framework._engine.recounting import only_counts_differ, recounted
from omrat_framework._engine.setup import Setup
from omrat_framework._engine.workers import Workers
from omrat_framework._results.rows import Rows, tidy
from omrat_framework._scenario.scenario import Scenario


class _Job(NamedTuple):
    culprit: str
    compute: Callable[..., Any]
    kinds: tuple[Kind, ...]
    options: Any
    units: list[Any]
    needs: dict[str, Needed]
    details: frozenset[str]
    rescues: Rescues


class _Done(NamedTuple):
    inputs: list[Any]
    scenario: Scenario
    details: frozenset[str]
    findings: Findings


class Scheduler:
    """Remembers what it has computed, so that cases share the work they have in common."""

    def __init__(self, workers: Workers) -> None:
        self.plugins, self.workers = workers.plugins, workers
        self.done: list[_Done] = []

    def run(
        self,
        scenario: Scenario,
        setup: Setup,
        details: frozenset[str] = frozenset(),
        working: bool = True,
    ) -> dict[str, Findings]:
        """The findings of each model, with the costly `details` that are asked for.

        Without `working`, the caller has no use for the models' tables of details.
        """
        records = {name: self.plugins.get(AccidentModel, name) for name in setup.models}
        order = graphlib.TopologicalSorter({name: model.needs for name, model in records.items()})
        try:
            order.prepare()
        except graphlib.CycleError as error:
            raise PluginError(f"Models need each other: {' > '.join(error.args[1])}") from None
        found: dict[str, Findings] = {}
        inputs: dict[str, list[Any]] = {}
        needed = {name for model in records.values() for name in model.needs}
        while order.is_active():
            new = {}
            for name in (ready := sorted(order.get_ready())):
                model = records[name]
                inputs[name] = [*_inputs(model, scenario, setup), [inputs[n] for n in model.needs]]
                # A rule with an area must know where each class has its accidents.
                zoned = any(map(setup.causation.zones, model.kinds))
                wanted = details | {BY_CLASS} if zoned else details
                recount = model.proportional and not working and name not in needed
                if findings := self._known(inputs[name], scenario, wanted, recount):
                    found[name] = findings
                else:
                    new[model] = wanted
            for model, findings in self._compute(scenario, setup, new, found).items():
                found[model.name] = findings
                self.done.append(_Done(inputs[model.name], scenario, new[model], findings))
            order.done(*ready)
        return {name: found[name] for name in setup.models}

    def _known(
        self, inputs: list[Any], scenario: Scenario, details: frozenset[str], recount: bool
    ) -> Findings | None:
        alike = [x for x in self.done if details <= x.details and x.inputs[1:] == inputs[1:]]
        for done in alike:
            if done.inputs[0] == inputs[0]:
                return done.findings
        for done in alike if recount else ():
            if only_counts_differ(done.inputs[0], inputs[0]):
                return recounted(done.findings, done.scenario, scenario)
        return None

    def _compute(
        self,
        scenario: Scenario,
        setup: Setup,
        models: Mapping[AccidentModel, frozenset[str]],
        found: Mapping[str, Findings],
    ) -> dict[AccidentModel, Findings]:
        jobs, parts = {}, {}
        rescues = rescues_of(setup, scenario, self.plugins)
        for model, details in models.items():
            culprit, options = self.plugins.culprit(model), setup.models[model.name]
            with blamed(culprit), collecting() as notices:
                units = units_of(model, scenario, options)
            needs = borrowed(model, setup)
            for name in model.needs:
                kinds = [kind.name for kind in self.plugins.get(AccidentModel, name).kinds]
                rows = [Rows.unpriced(scenario, block) for block in found[name].blocks]
                table = tidy(rows, kinds, priced=False)
                needs[name] = Needed(table, found[name].detail_tables(), setup.models[name])
            jobs[model.name] = _Job(
                culprit, model.compute, model.kinds, options, units, needs, details, rescues
            )
            parts[model.name] = [Findings([], [], notices)]
        items = [(name, index) for name, job in jobs.items() for index in range(len(job.units))]
        results = dict(self.workers.map("models", _run_unit, (scenario, jobs), items))
        # Joined in the order of the units, so sums do not depend on which worker was first.
        for index, (name, _) in enumerate(items):
            parts[name].append(results[index])
        return {model: Findings.join(parts[model.name]) for model in models}


def units_of(model: AccidentModel, scenario: Scenario, options: Any) -> list[Any]:
    if model.units is None:
        return [None]
    if (units := call(model.units, scenario=scenario, options=options)) is None:
        raise TypeError("units returned nothing. Return or yield the pieces of work")
    return list(units)


def rescues_of(setup: Setup, scenario: Scenario, plugins: Plugins) -> Rescues:
    uses = [(plugins.culprit(use.record), use.record, use.options) for use in setup.rescues]
    return Rescues(scenario, uses)


def borrowed(model: AccidentModel, setup: Setup, draws: Sequence[Setup] = ()) -> dict[str, Needed]:
    return {
        name: Needed(Table({}), {}, setup.all_models[name], [x.all_models[name] for x in draws])
        for name in model.borrows
        if name in setup.all_models
    }


def _inputs(model: AccidentModel, scenario: Scenario, setup: Setup) -> list[Any]:
    """All that a model's findings depend on, but for the models that it needs. The ships first."""
    traffic = [part for part in model.reads if part in ("legs", "area_traffic")]
    return [
        tuple(getattr(scenario, part) for part in traffic),
        model.name,
        setup.models[model.name],
        scenario.frame,
        [getattr(scenario, part) for part in model.reads if part not in traffic],
        [setup.all_models.get(name) for name in model.borrows],
        setup.rescues if asks_for(model.compute, "rescues") else (),
    ]


def _run_unit(shared: tuple[Scenario, dict[str, _Job]], item: tuple[str, int]) -> Findings:
    scenario, job = shared[0], shared[1][item[0]]
    with blamed(job.culprit), collecting() as notices:
        yielded = call(
            job.compute,
            scenario=scenario,
            options=job.options,
            unit=job.units[item[1]],
            needs=job.needs,
            details=job.details,
            rescues=job.rescues,
        )
        findings = gather(yielded, job.kinds, scenario, BY_CLASS in job.details)
        return findings._replace(notices=notices)
