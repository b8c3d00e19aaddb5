"""`omrat schema`."""

import json
from pathlib import Path
from typing import Any

import click

from omrat_framework._causation.rules import CausationSettings
from omrat_framework._cli.arguments import plugin_arguments
from omrat_framework._contract.describe import schema_of
from omrat_framework._contract.records import AccidentModel, Analysis, Format, Output, Record, Step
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
    sections = {
        "ships": schema_of(Estimates),
        "causation": _table(causation),
        "steps": {
            "type": "array",
            "items": {"anyOf": [_step(x) for x in plugins.all(Step).values()]},
        },
        "models": _table({name: _switched(x) for name, x in plugins.all(AccidentModel).items()}),
        **{name: _switched(x) for name, x in plugins.all(Analysis).items()},
        "outputs": _table({name: _switched(x) for name, x in plugins.all(Output).items()}),
    }
    shared = {name: {"$ref": f"#/definitions/{name}"} for name in sections}
    inherit = {"type": "boolean", "description": "Whether the study's own steps come first."}
    study = {
        "format_version": {"type": "integer", "maximum": STUDY_VERSION},
        "title": {"type": "string"},
        "scenario": _table(scenario),
        "plugins": schema_of(PluginSettings),
        "variants": {
            "type": "object",
            "additionalProperties": _table(shared | {"inherit_steps": inherit}),
        },
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "An omrat-framework study",
        **_table(study | shared),
        "definitions": sections,
    }


def _table(properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _switched(record: Record) -> dict[str, Any]:
    """Nothing is required here, since the scenario file or the base case may have set it."""
    properties = schema_of(record.options)["properties"] | {"enabled": {"type": "boolean"}}
    return {"description": record.help, **_table(properties)}


def _step(step: Step) -> dict[str, Any]:
    table = schema_of(step.options)
    table["properties"]["use"] = {"const": step.name, "description": step.help}
    return table | {"required": ["use", *table.get("required", [])]}
