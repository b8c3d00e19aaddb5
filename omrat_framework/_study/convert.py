"""Scenario files in and out, without a run."""

import filecmp
import itertools
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from omrat_framework._base.errors import InputError, blamed, located
from omrat_framework._base.node import Node
from omrat_framework._base.notices import gathered, replay, warn
from omrat_framework._base.options import configure, plain
from omrat_framework._base.ownership import not_ours
from omrat_framework._base.staging import staged
from omrat_framework._contract.calling import call
from omrat_framework._contract.records import Format
from omrat_framework._contract.registry import Plugins
from omrat_framework._reading.dataframes import held
from omrat_framework._scenario.gaps import Estimates, fill_gaps
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._study.formats import format_for, read_with
from omrat_framework._study.layers import READ_FIRST, without
from omrat_framework._study.stored import stored_rules, stored_settings, under_method
from omrat_framework._study.study import Study

_GIVEN = ("study", "override")


@attrs.frozen
class Settings:
    """The settings that a writer is to store, resolved, as plain data.

    `changed` has the dotted keys, such as "models.drifting.reach_m", that are not defaults.
    `options` has each model's own options object, where `models` has the same as data.
    """

    factors: Mapping[str, float]
    adjustments: tuple[Mapping[str, Any], ...]
    models: Mapping[str, Mapping[str, Any]]
    options: Mapping[str, Any]
    changed: frozenset[str]
    _estimates: Estimates

    def filled(self, scenario: Scenario) -> Scenario:
        """The scenario with its unknown sizes estimated, for a format that needs them."""
        return fill_gaps(scenario, self._estimates)

    def group_divisors(self) -> tuple[dict[str, float], list[Mapping[str, Any]]]:
        """What passenger ships and fast ferries are divided by, and the other adjustments."""
        divisors, others = {"passenger": 1.0, "fast ferry": 1.0}, []
        for rule in self.adjustments:
            groups = {name.lower() for name in rule.get("ship_types", ())}
            if set(rule) - {"name", "source"} == {"divide_by", "ship_types"} and groups <= set(
                divisors
            ):
                divisors |= {group: divisors[group] * rule["divide_by"] for group in groups}
            else:
                others.append(rule)
        return divisors, others


@gathered()
def read_scenario(
    path: str | Path | None = None, plugins: Plugins | None = None, **options: Any
) -> Scenario:
    """A scenario as its file has it: no step is applied and no gap is filled.

    `options` are those of the file's format. Without a path they name loose layers and tables, as
    in a study, and each may be a DataFrame or a GeoDataFrame with the columns of the file.
    """
    plugins = plugins or Plugins()
    format = format_for(Path(path), plugins, "read") if path else plugins.get(Format, "layers")
    path = Path(path or "scenario")
    with held(options) as named:
        return read_with(format, path, configure(format.options, Node(named, path)), plugins)


def check_target(path: Path, plugins: Plugins) -> Format:
    """The format that will write a scenario to `path`. A file of the user's there is an error."""
    format = format_for(path, plugins, "write")
    with blamed(plugins.culprit(format)):
        if path.is_file() and format.wrote and not call(format.wrote, path=path):
            raise not_ours(path)
    return format


@gathered()
def write_scenario(
    source: Scenario | Study, path: str | Path, plugins: Plugins | None = None, **options: Any
) -> None:
    """Write a scenario, or a study's base case, in the format that the ending of `path` names.

    What the format cannot hold is listed in warnings.
    """
    path = Path(path)
    study = source if isinstance(source, Study) else Study(source, plugins=plugins)
    plan = study.all_year()
    read, stack, setup = plan.resolved
    if path.resolve() in {x.resolve() for x in (*map(Path, read.hashes), *setup.files())}:
        raise InputError(
            "this is the input itself, or one of its files", "Write to another name.", file=path
        )
    format = check_target(path, study.plugins)
    assert format.write is not None
    stored, scenario = stored_settings(setup, study.plugins), read.scenario
    replay(study.notices)
    replay(read.notices)
    own = [use for use in setup.steps if use.node.place.startswith("settings.")]
    carried = under_method(stored, plan.resolved, study.plugins) if format.holds_steps else stored
    if format.holds_steps and len(own) == len(setup.steps):
        steps = {"steps": scenario.settings["steps"]} if own else {}
        given = [without(x, *READ_FIRST[role]) for role, x in stack.layers if role in _GIVEN]
        named = [x.get("method") for role, x in stack.layers if role in _GIVEN]
        if any(x.entries() for x in given) or not all(x.blank for x in named):
            scenario = attrs.evolve(scenario, settings=carried | steps)
    else:
        if setup.steps:
            scenario = plan.scenario
        for use in setup.steps:
            warn("Steps were carried out, and the file holds only their outcome", use.record.name)
        scenario = attrs.evolve(scenario, settings=carried)
    for name in study.variants:
        warn("Variants belong to the study, and were not written", name)
    for name in filter(None, study.base.periods):
        warn("Periods belong to the study, and the file holds what applies without them", name)
    settings = Settings(
        {kind: factor.value for kind, factor in setup.causation.factors.items()},
        tuple(stored_rules(setup.causation.rules, {})),
        plain(setup.all_models),
        setup.all_models,
        frozenset(_keys(stored)),
        setup.estimates,
    )
    chosen: Any = configure(format.options, Node(options, path))
    with (
        staged(path.parent) as stage,
        blamed(study.plugins.culprit(format), OSError),
        located(path),
    ):
        call(
            format.write,
            scenario=scenario,
            path=stage / path.name,
            options=chosen,
            settings=settings,
            existing=path if path.is_file() else None,
        )
        if path.is_file() and not format.wrote:
            _keep_a_copy(path, stage)


def _keep_a_copy(path: Path, stage: Path) -> None:
    """For a format that cannot tell its own files from the user's."""
    if (stage / path.name).is_file() and filecmp.cmp(path, stage / path.name, shallow=False):
        return
    names = (f"{path.name}{f'.{n}' * bool(n)}.bak" for n in itertools.count())
    name = next(name for name in names if not path.with_name(name).exists())
    shutil.copy2(path, stage / name)
    warn("The file that was there is kept under another name", name, "Delete it if you wish.")


def _keys(stored: Mapping[str, Any]) -> Iterator[str]:
    yield from stored.keys() & {"rescues"}
    for name in stored.keys() - {"causation", "models", "rescues"}:
        yield from (f"{name}.{key}" for key in stored[name])
    for name, options in stored.get("models", {}).items():
        yield from (f"models.{name}.{key}" for key in options)
