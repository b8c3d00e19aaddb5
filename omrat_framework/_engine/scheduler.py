"""Runs models in the order their needs ask for, unit by unit."""

import graphlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from omrat_framework._base.errors import PluginError, blamed
from omrat_framework._base.notices import collecting
from omrat_framework._base.table import Table
from omrat_framework._contract.findings import Findings, gather
from omrat_framework._contract.records import AccidentModel, Kind, call
from omrat_framework._engine.workers import Workers
from omrat_framework._results.rows import tidy
from omrat_framework._scenario.scenario import Scenario


@attrs.frozen
class Needed:
    """What a model gets of one it needs: the results table without prices, and the details."""

    table: Table
    details: Mapping[str, Table]


class _Job(NamedTuple):
    culprit: str
    compute: Callable[..., Any]
    kinds: tuple[Kind, ...]
    options: Any
    units: list[Any]
    needs: dict[str, Needed]
    details: frozenset[str]


class Scheduler:
    """Remembers what it has computed, so that variants share the work they have in common."""

    def __init__(self, workers: Workers, details: frozenset[str] = frozenset()) -> None:
        self.details = details
        self.plugins, self.workers = workers.plugins, workers
        self.done: list[tuple[list[Any], Findings]] = []

    def run(self, scenario: Scenario, models: Mapping[str, Any]) -> dict[str, Findings]:
        """The findings of each model, given their options by name."""
        records = {name: self.plugins.get(AccidentModel, name) for name in models}
        order = graphlib.TopologicalSorter({name: model.needs for name, model in records.items()})
        try:
            order.prepare()
        except graphlib.CycleError as error:
            raise PluginError(f"Models need each other: {' > '.join(error.args[1])}") from None
        found: dict[str, Findings] = {}
        keys: dict[str, list[Any]] = {}
        while order.is_active():
            ready = sorted(order.get_ready())
            for name in ready:
                model = records[name]
                parts = [getattr(scenario, part) for part in model.reads]
                keys[name] = [
                    name,
                    models[name],
                    scenario.frame,
                    parts,
                    [keys[n] for n in model.needs],
                ]
                found.update((name, findings) for key, findings in self.done if key == keys[name])
            new = [(records[name], models[name]) for name in ready if name not in found]
            for name, findings in self._compute(scenario, new, found).items():
                found[name] = findings
                self.done.append((keys[name], findings))
            order.done(*ready)
        return {name: found[name] for name in models}

    def _compute(
        self,
        scenario: Scenario,
        models: Sequence[tuple[AccidentModel, Any]],
        found: Mapping[str, Findings],
    ) -> dict[str, Findings]:
        jobs, parts = {}, {}
        for model, options in models:
            culprit = self.plugins.culprit(model)
            with blamed(culprit), collecting() as notices:
                units = (
                    list(call(model.units, scenario=scenario, options=options))
                    if model.units
                    else [None]
                )
            needs = {}
            for name in model.needs:
                kinds = [kind.name for kind in self.plugins.get(AccidentModel, name).kinds]
                table = tidy(found[name].blocks, scenario, kinds)
                needs[name] = Needed(table, found[name].detail_tables())
            jobs[model.name] = _Job(
                culprit, model.compute, model.kinds, options, units, needs, self.details
            )
            parts[model.name] = [Findings([], [], notices)]
        items = [(name, index) for name, job in jobs.items() for index in range(len(job.units))]
        results = dict(self.workers.map("models", _run_unit, (scenario, jobs), items))
        # Joined in the order of the units, so sums do not depend on which worker was first.
        for index, (name, _) in enumerate(items):
            parts[name].append(results[index])
        return {name: Findings.join(findings) for name, findings in parts.items()}


def _run_unit(shared: tuple[Scenario, dict[str, _Job]], item: tuple[str, int]) -> Findings:
    scenario, job = shared[0], shared[1][item[0]]
    with blamed(job.culprit), collecting() as notices:
        unit = job.units[item[1]]
        yielded = call(
            job.compute,
            scenario=scenario,
            options=job.options,
            unit=unit,
            needs=job.needs,
            details=job.details,
        )
        return gather(yielded, job.kinds, scenario)._replace(notices=notices)
