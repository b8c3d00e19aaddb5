"""What a model of drifting ships is told of the study's rescues."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from omrat_framework._base.errors import blamed
from omrat_framework._base.frozen import Floats
from omrat_framework._contract.calling import call
from omrat_framework._contract.records import Rescue
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.ships import Ships


class Rescues:
    """The rescues of a study, together. It is false if there are none."""

    def __init__(self, scenario: Scenario, uses: Sequence[tuple[str, Rescue, Any]] = ()) -> None:
        """`uses` has what error messages call each rescue, its record and its options."""
        self._scenario, self._uses = scenario, tuple(uses)

    def __bool__(self) -> bool:
        return bool(self._uses)

    def chance(self, ships: Ships, place: Floats, time_adrift: Floats) -> Floats:
        """The chance that the best of the rescues saves a ship, as (hits, classes).

        `place` is where each hit would be, as (hits, 2), and `time_adrift` is in seconds.
        """
        best = np.zeros((len(time_adrift), len(ships)))
        for culprit, rescue, options in self._uses if len(time_adrift) else ():
            with blamed(culprit):
                returned = call(
                    rescue.chance,
                    ships=ships,
                    place=place,
                    time_adrift=time_adrift,
                    options=options,
                    scenario=self._scenario,
                )
                np.maximum(best, _checked(returned, best.shape), out=best)
        return best


def _checked(returned: Any, shape: tuple[int, ...]) -> Floats:
    chance = np.asarray(returned, float)
    table = chance[:, None] if chance.ndim == 1 else np.atleast_2d(chance)
    if table.ndim > 2 or any(n not in (1, m) for n, m in zip(table.shape, shape, strict=True)):
        raise ValueError(
            f"chance returned the shape {chance.shape}. It must have an entry for each hit, "
            f"{shape[:1]}, or for each hit and ship class, {shape}"
        )
    if not (table.min() >= 0 and table.max() <= 1):
        raise ValueError("chance must return numbers from 0 to 1")
    return table
