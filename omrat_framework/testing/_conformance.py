"""What every model must do."""

import pickle
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import PluginError
from omrat_framework._contract.records import AccidentModel
from omrat_framework._contract.registry import Plugins
from omrat_framework._engine.scheduler import Scheduler
from omrat_framework._engine.workers import Workers
from omrat_framework._results.results import Results
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._study.study import Study
from omrat_framework.testing._builders import example


def run_model(model: AccidentModel | str, scenario: Scenario, **options: Any) -> Results:
    """Run a model, installed or not, with those that it needs."""
    return _study(model, scenario, options).run()


def check_model(
    model: AccidentModel | str, scenario: Scenario | None = None, **options: Any
) -> Results:
    """Raise AssertionError unless the model's candidates are finite, non-negative and repeatable,
    it can be sent to a worker, and it leaves the scenario untouched. Returns its results.
    """
    study = _study(model, scenario or example(), options)
    name = model if isinstance(model, str) else model.name
    before = _fingerprint(study.base.scenario)
    try:
        results = study.run()
        _require(_fingerprint(study.base.scenario) == before, name, "changed the scenario")
        elsewhere = study._results("", Scheduler(_Backwards(study.plugins)))
        again = study.run()
    except PluginError as error:
        raise AssertionError(str(error)) from error
    rows = _fingerprint(results.table.to_dict())
    _require(
        _fingerprint(again.table.to_dict()) == rows, name, "is not repeatable: seed any randomness"
    )
    _require(
        _fingerprint(elsewhere.table.to_dict()) == rows,
        name,
        "gives other numbers on a worker, or in another order",
    )
    found = any(results.totals[kind.name] for kind in study.plugins.get(AccidentModel, name).kinds)
    _require(
        found,
        name,
        "finds nothing here, so the check proves little: give it a scenario with some risk",
    )
    return results


class _Backwards(Workers):
    """Works on a pickled copy, last unit first."""

    def map(self, what: str, function: Any, shared: Any, items: Any) -> Any:
        copy = pickle.loads(self.plugins.pack(shared))
        return [(index, function(copy, item)) for index, item in reversed(list(enumerate(items)))]


def _study(model: AccidentModel | str, scenario: Scenario, options: Mapping[str, Any]) -> Study:
    plugins = Plugins()
    if not isinstance(model, str):
        plugins._put(model)
        model = model.name
    return Study(scenario, models=[model], settings={"models": {model: options}}, plugins=plugins)


def _require(holds: bool, name: str, otherwise: str) -> None:
    if not holds:
        raise AssertionError(f"The model {name!r} {otherwise}.")


def _fingerprint(value: Any) -> Any:
    if attrs.has(type(value)):
        return _fingerprint(attrs.astuple(value, recurse=False))
    if isinstance(value, Mapping):
        return _fingerprint(list(value.items()))
    if isinstance(value, np.ndarray):
        return repr(value.tolist())
    if isinstance(value, list | tuple):
        return [_fingerprint(item) for item in value]
    if isinstance(value, BaseGeometry):
        return value.wkb
    return _fingerprint(vars(value)) if hasattr(value, "__dict__") else repr(value)
