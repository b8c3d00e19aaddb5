"""A finished run, for analyses to ask what it would give with other inputs."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from omrat_framework._base.errors import InputError, blamed, located
from omrat_framework._base.frozen import Floats
from omrat_framework._base.notices import collecting
from omrat_framework._base.overrides import key_parts
from omrat_framework._causation.pricing import Pricing
from omrat_framework._contract.records import AccidentModel, Analysis, Kind, call
from omrat_framework._contract.registry import Plugins
from omrat_framework._engine.inputs import GROWTH, numbers, spelled, varied
from omrat_framework._engine.pipeline import Pipeline
from omrat_framework._engine.samples import Sweep, rerun_batch, sweep_unit
from omrat_framework._engine.setup import Setup
from omrat_framework._engine.workers import Workers
from omrat_framework._results.results import Results

_BATCHES = 32


def check_analyses(setup: Setup, plugins: Plugins, file: str) -> None:
    models = [plugins.get(AccidentModel, name) for name in setup.models]
    known = numbers(setup, {kind.name: kind for model in models for kind in model.kinds})
    for name, options in setup.analyses.items():
        if check := plugins.get(Analysis, name).check:
            with located(file, name):
                call(check, options=options, value=lambda key: known[spelled(key, setup, known)])


class Case:
    """`memo` is for an analysis to keep what it will need again."""

    def __init__(
        self, results: Results, setup: Setup, pipeline: Pipeline, workers: Workers
    ) -> None:
        self.results, self._setup, self._pipeline, self._workers = results, setup, pipeline, workers
        self._numbers = numbers(setup, results.kinds)
        self._models = {name: workers.plugins.get(AccidentModel, name) for name in setup.models}
        self.memo: dict[Any, Any] = {}

    def value(self, key: str) -> float | None:
        """An input's value in this run, or None if it is unset. An unknown key is an error."""
        return self._numbers[spelled(key, self._setup, self._numbers)]

    def totals(self, draws: Mapping[str, Floats]) -> dict[str, Floats]:
        """The frequency of each kind for each sample, given an array of values for some inputs.

        A key is "traffic_growth", "causation.KIND", or the dotted name of an option. Only what an
        input can change is computed again.
        """
        options = {spelled(key, self._setup, self._numbers): x for key, x in draws.items()}
        if len(options) < len(draws):
            raise InputError("one input is given twice, under two names", "Keep one.")
        count = len(next(iter(options.values())))
        scales = {
            key: options.pop(key)
            for key in list(options)
            if key == GROWTH or key.startswith("causation.")
        }
        for key, values in scales.items():
            if not (np.isfinite(values) & (values >= 0)).all():
                raise InputError(
                    f"in a sample, {key} is {values.min():g}",
                    "Keep it from going negative, with low = 0.",
                )
        totals = {kind: np.full(count, total) for kind, total in self.results.totals.items()}
        growth = scales.get(GROWTH, np.ones(count))
        rerun, swept = self._affected(list(options), GROWTH in scales)
        if rerun or swept:
            rows, back = np.unique(
                np.array([*options.values(), growth if rerun else 0 * growth]).T,
                axis=0,
                return_inverse=True,
            )
            setups = [
                varied(self._setup, dict(zip(options, row, strict=False))) for row in rows.tolist()
            ]
            for name in swept:
                totals |= {
                    kind: x[back] for kind, x in self._sweep(self._models[name], setups).items()
                }
            if rerun:
                totals |= {
                    kind: x[back] for kind, x in self._rerun(rerun, setups, rows[:, -1]).items()
                }
        for name, model in self._models.items():
            for kind in model.kinds:
                power = 0 if name in rerun else kind.traffic_power or 0
                totals[kind.name] = totals[kind.name] * growth**power * self._ratio(kind, scales)
        return totals

    def _analysed(self, base: "Case", variants: Mapping[str, "Case"], file: str) -> Results:
        """The results with what the run's analyses find."""
        plugins, results = self._workers.plugins, self.results
        found: dict[str, Any] = {}
        with collecting() as notices:
            for name, options in self._setup.analyses.items():
                analysis = plugins.get(Analysis, name)
                with blamed(plugins.culprit(analysis)), located(file, name):
                    entries = call(
                        analysis.run,
                        results=results,
                        options=options,
                        case=self,
                        base=base,
                        variants=variants,
                        plugins=plugins,
                    )
                    if clash := entries.keys() & {*found, *results.summary(), "variants"}:
                        raise ValueError(f"the summary already has {sorted(clash)}")
                    found |= json.loads(json.dumps(entries, allow_nan=False))
        return attrs.evolve(results, analyses=found, notices=[*results._notices, *notices])

    def _ratio(self, kind: Kind, scales: Mapping[str, Floats]) -> Floats | float:
        """A sampled factor scales all rows of its kind, and of a kind that follows it."""
        factors = self._setup.causation.factors
        for name in (kind.name, kind.follows if factors[kind.name].follows else ""):
            if (values := scales.get(f"causation.{name}")) is not None:
                if not factors[name].value or (kind.adjustable and values.max() > 1):
                    raise InputError(
                        f"causation.{name} is 0 in the study, or above 1 in a sample",
                        "Give the study a positive factor, and the distribution high = 1.",
                    )
                return values / factors[name].value
        return 1.0

    def _affected(self, keys: Sequence[str], growth: bool) -> tuple[list[str], list[str]]:
        """The models to run once for each sample, and those that can take all samples at once."""
        parts = [key_parts(key) for key in keys]
        if any(part[0] != "models" for part in parts):
            return list(self._models), []
        changed = {name: {part[2] for part in parts if part[1] == name} for name in self._models}
        rerun = {
            name
            for name, model in self._models.items()
            if not changed[name] <= set(model.varies)
            or (growth and any(kind.traffic_power is None for kind in model.kinds))
        }
        for name in list(self._models) * len(self._models):
            needs = self._models[name].needs
            if name in rerun or any(changed[needed] or needed in rerun for needed in needs):
                rerun |= {name, *needs}
        return sorted(rerun), [name for name in self._models if changed[name] and name not in rerun]

    def _sweep(self, model: AccidentModel, setups: Sequence[Setup]) -> dict[str, Floats]:
        scenario, options = self.results.scenario, self._setup.models[model.name]
        with collecting():  # the run has given these warnings already
            units = (
                list(call(model.units, scenario=scenario, options=options))
                if model.units
                else [None]
            )
            pricing = Pricing(self._setup.causation, self.results.kinds, scenario)
            draws = [setup.models[model.name] for setup in setups]
            job = Sweep(
                self._workers.plugins.culprit(model),
                model,
                scenario,
                options,
                draws,
                units,
                pricing,
            )
            parts = dict(
                self._workers.map(f"samples of {model.name}", sweep_unit, job, range(len(units)))
            )
        return {
            kind.name: sum(
                (parts[unit].get(kind.name, 0.0) for unit in range(len(units))),
                np.zeros(len(draws)),
            )
            for kind in model.kinds
        }

    def _rerun(
        self, names: Sequence[str], setups: Sequence[Setup], growth: Floats
    ) -> dict[str, Floats]:
        kinds = {kind.name: kind for name in names for kind in self._models[name].kinds}
        setups = [attrs.evolve(x, models={name: x.models[name] for name in names}) for x in setups]
        batches = np.array_split(np.arange(len(setups)), min(len(setups), _BATCHES))
        with collecting():
            parts = dict(
                self._workers.map(
                    "samples", rerun_batch, (self._pipeline, setups, growth, kinds), batches
                )
            )
        return dict(
            zip(kinds, np.concatenate([parts[n] for n in range(len(batches))]).T, strict=True)
        )
