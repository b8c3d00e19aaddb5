"""The totals that one run would give with other inputs. Only what they change is redone."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from omrat_framework._base.errors import InputError
from omrat_framework._base.frozen import Floats
from omrat_framework._base.notices import collecting
from omrat_framework._base.overrides import key_parts
from omrat_framework._causation.pricing import Pricing
from omrat_framework._contract.calling import asks_for
from omrat_framework._contract.records import AccidentModel, Kind
from omrat_framework._engine.inputs import GROWTH, varied
from omrat_framework._engine.pipeline import Pipeline
from omrat_framework._engine.samples import AllDraws, draws_of_unit, rerun_batch
from omrat_framework._engine.scheduler import borrowed, rescues_of, units_of
from omrat_framework._engine.setup import Setup
from omrat_framework._engine.workers import Workers
from omrat_framework._results.ledger import Ledger

_BATCHES = 32


class Resampling:
    def __init__(self, ledger: Ledger, setup: Setup, pipeline: Pipeline, workers: Workers) -> None:
        self._ledger, self._setup, self._pipeline, self._workers = ledger, setup, pipeline, workers
        self._models = {name: workers.plugins.get(AccidentModel, name) for name in setup.models}

    def totals(self, draws: Mapping[str, Floats], count: int) -> dict[str, Floats]:
        """By kind, for each of `count` samples. The keys are spelled as in `Inputs`."""
        scales = {k: x for k, x in draws.items() if k == GROWTH or k.startswith("causation.")}
        options = {key: x for key, x in draws.items() if key not in scales}
        for key, values in scales.items():
            if not (np.isfinite(values) & (values >= 0)).all():
                raise InputError(
                    f"in a sample, {key} is {values.min():g}",
                    "Keep it from going negative, with low = 0.",
                )
        totals = {kind: np.full(count, total) for kind, total in self._ledger.totals().items()}
        growth = scales.get(GROWTH, np.ones(count))
        rerun, at_once = self._affected(list(options), GROWTH in scales)
        if rerun or at_once:
            inputs = np.array([*options.values(), growth if rerun else 0 * growth]).T
            rows, back = np.unique(inputs, axis=0, return_inverse=True)
            setups = [
                varied(self._setup, dict(zip(options, x, strict=False))) for x in rows.tolist()
            ]
            with collecting():  # the run has given these warnings already
                found = [self._all_draws(self._models[name], setups) for name in at_once]
                found += [self._rerun(rerun, setups, rows[:, -1])] if rerun else []
            totals |= {kind: x[back] for by_kind in found for kind, x in by_kind.items()}
        for name, model in self._models.items():
            for kind in model.kinds:
                power = 0 if name in rerun else kind.traffic_power or 0
                totals[kind.name] = totals[kind.name] * growth**power * self._ratio(kind, scales)
        return totals

    def _ratio(self, kind: Kind, scales: Mapping[str, Floats]) -> Floats | float:
        """A sampled factor scales all rows of its kind, and of a kind that follows it."""
        factors = self._setup.causation.factors
        for name in (kind.name, kind.follows if factors[kind.name].follows else ""):
            if (values := scales.get(f"causation.{name}")) is not None:
                own = factors[name].value
                if values.any() and not own:
                    raise InputError(
                        f"causation.{name} is 0 in the study, so its samples have nothing to scale",
                        "Give the study a positive factor, or do not sample it.",
                    )
                if kind.adjustable and values.max() > 1:
                    raise InputError(
                        f"causation.{name} is above 1 in a sample, though it is a chance",
                        "Give its distribution high = 1.",
                    )
                return values / (own or 1)
        return 1.0

    def _affected(self, keys: Sequence[str], growth: bool) -> tuple[list[str], list[str]]:
        """The models to run once for each sample, and those that can take all samples at once."""
        parts = [key_parts(key) for key in keys]
        if any(part[0] in ("steps", "ships") for part in parts):
            return list(self._models), []
        changed = {name: _changes(model, parts) for name, model in self._models.items()}
        rerun = {
            name
            for name, model in self._models.items()
            if not changed[name] <= set(model.varies)
            # All draws at once come without the places of the accidents.
            or (changed[name] and any(map(self._setup.causation.zones, model.kinds)))
            or (growth and any(kind.traffic_power is None for kind in model.kinds))
        }
        for name in list(self._models) * len(self._models):
            needs = self._models[name].needs
            if name in rerun or any(changed[needed] or needed in rerun for needed in needs):
                rerun |= {name, *needs}
        return sorted(rerun), [name for name in self._models if changed[name] and name not in rerun]

    def _all_draws(self, model: AccidentModel, setups: Sequence[Setup]) -> dict[str, Floats]:
        scenario, plugins = self._ledger.scenario, self._workers.plugins
        options = self._setup.models[model.name]
        arguments = {
            "scenario": scenario,
            "options": options,
            "draws": [setup.models[model.name] for setup in setups],
            "needs": borrowed(model, self._setup, setups),
            "rescues": rescues_of(self._setup, scenario, plugins),
        }
        units = units_of(model, scenario, options)
        pricing = Pricing(self._setup.causation, {x.name: x for x in model.kinds}, scenario)
        job = AllDraws(plugins.culprit(model), model, units, pricing, arguments)
        what = f"samples of {model.name}"
        totals: dict[str, Floats] = {}
        for _, part in sorted(self._workers.map(what, draws_of_unit, job, range(len(units)))):
            totals |= {kind: x + totals.get(kind, 0.0) for kind, x in part.items()}
        return totals

    def _rerun(
        self, names: Sequence[str], setups: Sequence[Setup], growth: Floats
    ) -> dict[str, Floats]:
        kinds = {kind.name: kind for name in names for kind in self._models[name].kinds}
        setups = [attrs.evolve(x, models={name: x.models[name] for name in names}) for x in setups]
        batches = np.array_split(np.arange(len(setups)), min(len(setups), _BATCHES))
        job = (self._pipeline, setups, growth, kinds)
        parts = dict(self._workers.map("samples", rerun_batch, job, batches))
        columns = np.concatenate([parts[n] for n in range(len(batches))]).T
        return dict(zip(kinds, columns, strict=True))


def _changes(model: AccidentModel, keys: Sequence[Sequence[str]]) -> set[str]:
    """What some keys change for a model, named as in its `varies`."""
    changes = set()
    for section, owner, option, *_ in keys:
        if section == "rescues" and asks_for(model.compute, "rescues"):
            changes.add("rescues")
        elif section == "models" and owner in (model.name, *model.borrows):
            changes.add(option if owner == model.name else f"{owner}.{option}")
    return changes
