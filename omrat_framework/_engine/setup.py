"""The resolved options of one run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from omrat_framework._base.node import Node
from omrat_framework._base.options import plain
from omrat_framework._causation.rules import Causation
from omrat_framework._scenario.gaps import Estimates


@attrs.frozen
class Use:
    """A step or a rescue, as an entry of a study names it."""

    record: Any
    options: Any
    node: Node = attrs.field(eq=False)

    def as_data(self) -> dict[str, Any]:
        return {"use": self.record.name, **plain(self.options)}


@attrs.frozen
class Setup:
    estimates: Estimates
    steps: tuple[Use, ...]
    rescues: tuple[Use, ...]
    models: Mapping[str, Any]
    all_models: Mapping[str, Any]  # also those that will not run
    switched_off: tuple[str, ...]
    asked_for: frozenset[str] = attrs.field(eq=False)  # named by the user, so not to be skipped
    causation: Causation
    outputs: Mapping[str, Any]
    analyses: Mapping[str, Any]

    def as_data(self) -> dict[str, Any]:
        return {
            "ships": plain(self.estimates),
            "steps": [use.as_data() for use in self.steps],
            "rescues": [use.as_data() for use in self.rescues],
            "models": plain(self.models),
            "outputs": plain(self.outputs),
            **plain(self.analyses),
        }

    def files(self) -> list[Path]:
        options = [[use.options for use in (*self.steps, *self.rescues)], self.models]
        return [*self.causation.files, *paths_in(options)]


def paths_in(value: Any) -> list[Path]:
    if isinstance(value, Node):
        return [(value["path"] if isinstance(value.value, Mapping) else value).path()]
    if attrs.has(type(value)):
        value = attrs.astuple(value, recurse=False)
    if isinstance(value, Mapping | list | tuple):
        items = value.values() if isinstance(value, Mapping) else value
        return [path for item in items for path in paths_in(item)]
    return [value] if isinstance(value, Path) else []
