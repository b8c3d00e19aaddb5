"""A finished run, for analyses to ask what it would give with other inputs."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from omrat_framework._base.errors import InputError
from omrat_framework._base.frozen import Floats
from omrat_framework._base.notices import warn
from omrat_framework._base.options import Spec
from omrat_framework._engine.inputs import CaseInputs, Input
from omrat_framework._engine.pipeline import Pipeline
from omrat_framework._engine.resampling import Resampling
from omrat_framework._engine.setup import Setup
from omrat_framework._engine.workers import Workers
from omrat_framework._results.results import Results


class Recipe(NamedTuple):
    """How a case is run: its own setup, and by period the setup and the scenario's pipeline."""

    setup: Setup
    setups: Mapping[str, Setup]
    pipelines: Mapping[str, Pipeline]

    def priced_as(self, results: Results) -> "Recipe":
        """With the causation tables of results that have been priced again."""
        setups = {
            period: attrs.evolve(self.setups[period], causation=ledger.causation)
            for period, _, ledger in results._parts
        }
        setup = attrs.evolve(self.setup, causation=results._main.ledger.causation)
        return Recipe(setup, setups, self.pipelines)


class Case:
    """The base case or a variant. `memo` is for an analysis to keep what it will need again."""

    def __init__(self, results: Results, recipe: Recipe, workers: Workers) -> None:
        self.results, self._recipe, self._workers = results, recipe, workers
        self.memo: dict[Any, Any] = {}

    def value(self, key: str) -> float | None:
        """An input's value in this run, or None if it is unset. An unknown key is an error."""
        return self._inputs.value(key)

    def totals(
        self, draws: Mapping[str, ArrayLike], drawn_for: "Case | None" = None
    ) -> dict[str, Floats]:
        """The frequency of each kind for each sample, given an array of values for some inputs.

        A key is "traffic_growth", "causation.KIND", or the dotted name of an option. With
        "periods.NAME." before it, it is for that period alone. Only what an input can change is
        computed again.

        The draws may have been `drawn_for` another case, such as the base. Where this case, or one
        of its periods, gives an input another value, the draws move with that change: in
        proportion, or by the difference if the other value is 0.
        """
        own: dict[str, dict[str, Floats]] = {period: {} for period in self._inputs.periods}
        for key, values in draws.items():
            owner = drawn_for if drawn_for and drawn_for._has(key) else self
            only, theirs, spelled = owner._inputs.find(key)
            used = False
            for period, inputs in self._inputs.periods.items():
                if only in ("", period) and (name := inputs.counterpart(spelled, theirs)):
                    if name in own[period]:
                        raise InputError("one input is given twice, under two names", "Keep one.")
                    mine = self._bounded(name, inputs[name])
                    moved = mine.following(theirs[spelled], np.asarray(values, float))
                    if moved is not None:
                        own[period][name], used = moved, True
            if not used:
                warn("Uncertain inputs that this variant does not have are not sampled in it", key)
        count = np.size(next(iter(draws.values())))
        totals = {kind: np.zeros(count) for kind in self.results.kinds}
        for period, share, ledger in self.results._parts:
            setup, pipeline = self._recipe.setups[period], self._recipe.pipelines[period]
            found = Resampling(ledger, setup, pipeline, self._workers).totals(own[period], count)
            for kind, values in found.items():
                totals[kind] += share * values
        return totals

    @cached_property
    def _inputs(self) -> CaseInputs:
        return CaseInputs(self._recipe.setup, self._recipe.setups)

    def _bounded(self, key: str, input: Input) -> Input:
        """A causation factor is a chance, unless its kind takes no adjustments."""
        kind = self.results.kinds.get(key.removeprefix("causation."))
        chance = key.startswith("causation.") and kind and kind.adjustable
        return input._replace(spec=Spec(minimum=0, maximum=1)) if chance else input

    def _has(self, key: str) -> bool:
        try:
            self.value(key)
        except InputError:
            return False
        return True
