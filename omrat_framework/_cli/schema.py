"""`omrat schema`."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from omrat_framework._causation.rules import CausationSettings
from omrat_framework._cli.arguments import plugin_arguments
from omrat_framework._contract.describe import schema_of
from omrat_framework._contract.records import (
    AccidentModel,
    Analysis,
    Format,
    Method,
    Output,
    Record,
    Rescue,
    Step,
)
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.tables import Adjustment, CausationTable
from omrat_framework._scenario.gaps import Estimates
from omrat_framework._study.loading import STUDY_VERSION, PluginSettings, ScenarioSettings
from omrat_framework.terminal import say


@click.command()
@plugin_arguments
def schema(disable: list[str], plugin_files: list[Path]) -> None:
    """Print a JSON Schema of the study file, for completion in an editor."""
    say(json.dumps(study_schema(Plugins(disable=disable, files=plugin_files)), indent=1))


def study_schema(plugins: Plugins) -> dict[str, Any]:
    causation = schema_of(CausationSettings)["properties"]
    causation["table"]["examples"] = list(plugins.all(CausationTable))
    causation["adjustments"]["items"] = {"enum": list(plugins.all(Adjustment))}
    factor = causation["factors"]["additionalProperties"]
    causation["factors"]["properties"] = dict.fromkeys(plugins.kinds, factor)
    scenario = schema_of(ScenarioSettings)["properties"]
    scenario["format"]["enum"] = [name for name, x in plugins.all(Format).items() if x.read]
    for format in plugins.all(Format).values():
        scenario = (schema_of(format.options)["properties"] if format.read else {}) | scenario
    all_year = {
        **{name: _analysis(x) for name, x in plugins.all(Analysis).items()},
        "outputs": _table({name: _switched(x) for name, x in plugins.all(Output).items()}),
    }
    sections = {
        "method": {"type": "string", "examples": list(plugins.all(Method))},
        "scenario": _table(scenario),
        "ships": schema_of(Estimates),
        "causation": _table(causation),
        "steps": _uses(plugins.all(Step)),
        "rescues": _uses(plugins.all(Rescue)),
        "models": _table({name: _switched(x) for name, x in plugins.all(AccidentModel).items()}),
    }
    inherit = {
        f"inherit_{x}": {"type": "boolean", "description": f"Whether the study's {x} come first."}
        for x in ("steps", "rescues")
    }
    share = {"type": "number", "exclusiveMinimum": 0, "description": "Its share of the year."}
    sections["periods"] = _each(_references(sections) | inherit | {"share": share})
    sections |= all_year
    variant = {
        "extends": {"type": ["string", "array"], "description": "Variants to start from."},
        "sweep": {"type": "object", "description": "A list of values for each dotted key."},
    }
    study = {
        "format_version": {"type": "integer", "maximum": STUDY_VERSION},
        "title": {"type": "string"},
        "plugins": schema_of(PluginSettings),
        "steps": _uses(plugins.all(Step), whole=True),
        "variants": _each(_references(sections) | inherit | variant),
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "An omrat-framework study",
        **_table(_references(sections) | study),
        "definitions": sections,
    }


def _table(properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _each(properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "additionalProperties": _table(properties)}


def _references(sections: dict[str, Any]) -> dict[str, Any]:
    return {name: {"$ref": f"#/definitions/{name}"} for name in sections}


def _analysis(analysis: Analysis) -> dict[str, Any]:
    """One whose only option is a list can be written as that list."""
    options = list(schema_of(analysis.options)["properties"].values())
    return {"anyOf": [_switched(analysis), *options]} if len(options) == 1 else _switched(analysis)


def _switched(record: Record) -> dict[str, Any]:
    """Nothing is required here, since the scenario file or the base case may have set it."""
    properties = schema_of(record.options)["properties"] | {"enabled": {"type": "boolean"}}
    return {"description": record.help, **_table(properties)}


def _uses(records: Mapping[str, Record], whole: bool = False) -> dict[str, Any]:
    """A list of entries, or changes to earlier ones. Unless `whole`, a sweep may fill gaps."""
    entries: list[Any] = []
    for name, record in records.items():
        use = {"use": {"const": name, "description": record.help}}
        table = schema_of(record.options)
        required = ["use", *(table.get("required", []) if whole else [])]
        entries.append(_table(table["properties"] | use) | {"required": required})
    changes = {"type": "object", "additionalProperties": {"type": "object"}}
    return {"anyOf": [{"type": "array", "items": {"anyOf": entries or [False]}}, changes]}
