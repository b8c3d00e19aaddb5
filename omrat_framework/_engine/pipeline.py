"""The scenario after a study's steps."""

from typing import Any

from omrat_framework._base.errors import blamed, located
from omrat_framework._base.notices import Notice, collecting, replay
from omrat_framework._contract.calling import call
from omrat_framework._contract.registry import Plugins
from omrat_framework._engine.setup import Setup, Use
from omrat_framework._scenario.gaps import fill_gaps
from omrat_framework._scenario.scenario import Scenario


class Pipeline:
    """Runs that begin with the same steps get the very same scenario from them."""

    def __init__(self, source: Scenario, plugins: Plugins) -> None:
        self.source, self.plugins = source, plugins
        self.known: list[tuple[Any, Scenario, list[Notice]]] = []

    def scenario(self, setup: Setup) -> Scenario:
        scenario = self.source
        for use in (None, *setup.steps):
            key = (scenario, setup.estimates, use)
            entry = next((entry for entry in self.known if entry[0] == key), None)
            if entry is None:
                with collecting() as notices:
                    changed = self._apply(use, scenario) if use else scenario
                    self.known.append(entry := (key, fill_gaps(changed, setup.estimates), notices))
            scenario = entry[1]
            replay(entry[2])
        return scenario

    def _apply(self, use: Use, scenario: Scenario) -> Scenario:
        with blamed(self.plugins.culprit(use.record)), located(use.node.file, use.node.place):
            changed = call(
                use.record.apply, scenario=scenario, options=use.options, plugins=self.plugins
            )
            if not isinstance(changed, Scenario):
                raise TypeError("apply must return a Scenario")
        return changed
