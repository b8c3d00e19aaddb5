"""A finished run, for analyses to ask what it would give with other inputs."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from omrat_framework._base.errors import InputError
from omrat_framework._base.frozen import Floats
from omrat_framework._base.notices import warn
from omrat_framework._engine.inputs import Inputs
from omrat_framework._engine.pipeline import Pipeline
from omrat_framework._engine.resampling import Resampling
from omrat_framework._engine.setup import Setup
from omrat_framework._engine.workers import Workers
from omrat_framework._results.results import Results


class Recipe(NamedTuple):
    """How a case is run: its own setup, and that of each period with its scenario."""

    setup: Setup
    periods: Sequence[tuple[Setup, Pipeline]]


class Case:
    """The base case or a variant. `memo` is for an analysis to keep what it will need again."""

    def __init__(self, results: Results, recipe: Recipe, workers: Workers) -> None:
        self.results, self._workers = results, workers
        self.memo: dict[Any, Any] = {}
        # The results may have been priced again since the recipe was made.
        self._periods = [
            (part, attrs.evolve(setup, causation=part.ledger.causation), pipeline)
            for part, (setup, pipeline) in zip(results._parts, recipe.periods, strict=True)
        ]
        priced = recipe.periods[0][0].causation is not results._parts[0].ledger.causation
        causation = results._main.ledger.causation if priced else recipe.setup.causation
        self._setup = attrs.evolve(recipe.setup, causation=causation)

    def value(self, key: str) -> float | None:
        """An input's value in this run, or None if it is unset. An unknown key is an error."""
        return self._inputs[self._inputs.spelled(key)].value

    def totals(
        self, draws: Mapping[str, ArrayLike], drawn_for: "Case | None" = None
    ) -> dict[str, Floats]:
        """The frequency of each kind for each sample, given an array of values for some inputs.

        A key is "traffic_growth", "causation.KIND", or the dotted name of an option. Only what an
        input can change is computed again.

        The draws may have been `drawn_for` another case, such as the base. Where this case, or one
        of its periods, gives an input another value, the draws move with that change: in
        proportion, or by the difference if the other value is 0.
        """
        given: dict[tuple[Case, str], Floats] = {}
        for key, values in draws.items():
            owner = drawn_for if drawn_for and drawn_for._has(key) else self
            given[owner, owner._inputs.spelled(key)] = np.asarray(values, float)
        if len(given) < len(draws):
            raise InputError("one input is given twice, under two names", "Keep one.")
        count = len(next(iter(given.values())))
        totals = {kind: np.zeros(count) for kind in self.results.kinds}
        for part, setup, pipeline in self._periods:
            inputs, own = Inputs(setup), {}
            for (owner, key), values in given.items():
                name = inputs.counterpart(key, owner._inputs)
                moved = inputs[name].following(owner._inputs[key], values) if name else None
                if name and moved is not None:
                    own[name] = moved
                else:
                    warn("Uncertain inputs that this variant does not have", key)
            found = Resampling(part.ledger, setup, pipeline, self._workers).totals(own, count)
            for kind, values in found.items():
                totals[kind] += part.share * values
        return totals

    @cached_property
    def _inputs(self) -> Inputs:
        return Inputs(self._setup)

    def _has(self, key: str) -> bool:
        try:
            self.value(key)
        except InputError:
            return False
        return True
