"""Finding the format plugin for a file, and reading through it."""

from pathlib import Path
from typing import Any

from omrat_framework._base.errors import InputError, blamed, located, suggest
from omrat_framework._contract.calling import call
from omrat_framework._contract.records import Format
from omrat_framework._contract.registry import Plugins
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.sides import check_sides


def format_for(path: Path, plugins: Plugins, action: str) -> Format:
    """The format that can `action`, "read" or "write", a file of this name."""
    able = [x for x in plugins.all(Format).values() if getattr(x, action)]
    found = [x for x in able if path.name.lower().endswith(x.suffixes)]
    if len(found) > 1:
        raise InputError(
            f"the formats {' and '.join(x.name for x in found)} can both {action} it",
            "Name one in scenario.format, or switch one off with --disable.",
            file=path,
        )
    if not found:
        remedy = suggest(path.suffix, [suffix for x in able for suffix in x.suffixes])
        remedy += " A study file ends in .toml." if action == "read" else ""
        remedy += "".join(f" The {x} failed to load: {why}." for x, why in plugins.broken.items())
        raise InputError(
            f"no format can {action} files ending in {path.suffix!r}", remedy, file=path
        )
    return found[0]


def read_with(format: Format, path: Path, options: Any, plugins: Plugins) -> Scenario:
    if format.read is None:
        raise InputError(f"the format {format.name!r} cannot read", "Name another.", file=path)
    with blamed(plugins.culprit(format)), located(path):
        scenario = call(format.read, path=path, options=options, plugins=plugins)
        if not isinstance(scenario, Scenario):
            raise TypeError("read must return a Scenario")
    check_sides(scenario, format.port_remedy)
    return scenario
