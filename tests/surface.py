"""What programs can rely on, as data. `python tests/surface.py` prints it for a new release."""

import importlib
import inspect
import json

import attrs
import click

import omrat_framework as omrat
from omrat_framework._cli import cli

MODULES = [
    "omrat_framework",
    *(f"omrat_framework.{x}" for x in ("geometry", "gis", "reading", "terminal", "testing")),
]
SORTS = [
    "AccidentModel",
    "Adjustment",
    "Analysis",
    "CausationTable",
    "Command",
    "DistributionFitter",
    "Executor",
    "Format",
    "Output",
    "Step",
]


def parameters(function):
    """Each as "name", with "=" after one that is optional and "*" before one that is by keyword."""
    found = []
    for p in inspect.signature(function).parameters.values():
        mark = {p.KEYWORD_ONLY: "*", p.VAR_POSITIONAL: "...", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        found.append(mark + p.name + ("" if p.default is p.empty else "="))
    return found


def members(name, cls):
    own = [x for x in cls.__mro__ if x.__module__.startswith("omrat_framework")]
    names = {x for base in own for x in vars(base) if not x.startswith("_")}
    names |= {x.name for x in attrs.fields(cls) if x.name[0] != "_"} if attrs.has(cls) else set()
    for member in sorted(names):
        value = getattr(cls, member, None)
        yield f"{name}.{member}", parameters(value) if inspect.isroutine(value) else None


def names():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, name = getattr(module, name), f"{module.__name__}.{name}"
            ours = getattr(value, "__module__", "").startswith("omrat_framework")
            # The core makes these itself, so their constructors are no part of the contract.
            made = value in (omrat.Case, omrat.Results, omrat.Settings, omrat.PluginError)
            found[name] = parameters(value) if ours and callable(value) and not made else None
            if ours and inspect.isclass(value):
                found.update(members(name, value))
    return found


def flags():
    context = click.Context(cli)
    return {
        name: [x for p in cli.get_command(context, name).params for x in p.opts]
        for name in cli.list_commands(context)
    }


def records():
    """The built-in records by sort and name, each with its options."""
    plugins = omrat.Plugins()
    return {
        f"{sort} {name}": [x.name for x in attrs.fields(getattr(record, "options", type(record)))]
        for sort in SORTS
        for name, record in plugins.all(getattr(omrat, sort)).items()
    } | {"kinds": list(plugins.kinds)}


if __name__ == "__main__":
    parts = {"names": names(), "flags": flags(), "records": records()}
    tables = (
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
        + "\n}"
        for part, table in parts.items()
    )
    print("{" + ",\n".join(tables) + "}")
