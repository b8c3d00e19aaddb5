"""Plugins and their options as data: for `omrat plugins`, the reference page and the schema."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import attrs

from omrat_framework._base.options import Spec, alternatives, default_of, fields, plain
from omrat_framework._contract.hooks import SORTS
from omrat_framework._contract.records import AccidentModel, Format, Method, Record
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.tables import Adjustment, CausationTable

_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", Path: "string"}


def schema_of(cls: type) -> dict[str, Any]:
    """The JSON Schema of an options class."""
    properties, required = {}, []
    for field, hint, spec in fields(cls):
        entry = properties[field.name] = _schema(hint, spec)
        if spec.help:
            entry["description"] = spec.help + (f" Unit: {spec.unit}." if spec.unit else "")
        if (default := default_of(field)) is attrs.NOTHING:
            required.append(field.name)
        elif default is not None:
            entry["default"] = plain(default)
    table = {"type": "object", "properties": properties, "additionalProperties": False}
    return table | ({"required": required} if required else {})


def _schema(hint: Any, spec: Spec) -> dict[str, Any]:
    members = alternatives(hint)
    if len(members) > 1:
        return {"anyOf": [_schema(member, spec) for member in members]}
    hint = members[0]
    origin, arguments = get_origin(hint), get_args(hint)
    if attrs.has(hint):
        short = "path" in attrs.fields_dict(hint)
        return {"anyOf": [{"type": "string"}, schema_of(hint)]} if short else schema_of(hint)
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin in (tuple, list, Sequence):
        item = _schema(arguments[0], spec)  # one alone stands for a list of one
        listed = {"type": "array", "items": item}
        return {"anyOf": [listed, item]} if "anyOf" in item or not item else listed
    if origin in (dict, Mapping):
        return {"type": "object", "additionalProperties": _schema(arguments[1], spec)}
    if hint not in _TYPES:
        return {}
    limits = {"minimum": spec.minimum, "maximum": spec.maximum, "exclusiveMinimum": spec.above}
    numeric = hint in (int, float)
    return {"type": _TYPES[hint]} | {k: v for k, v in limits.items() if numeric and v is not None}


def options_of(cls: type, prefix: str = "") -> Iterator[dict[str, Any]]:
    """Each option of a class, those of nested classes with dotted names."""
    for field, hint, spec in fields(cls):
        default = default_of(field)
        yield {
            "name": prefix + field.name,
            **attrs.asdict(spec),
            "choices": _schema(hint, spec).get("enum"),
            "required": default is attrs.NOTHING,
            "default": None if default is attrs.NOTHING else plain(default),
        }
        for member in alternatives(hint):
            inner = get_args(member)[0] if get_origin(member) in (tuple, Sequence) else member
            if attrs.has(inner):
                yield from options_of(
                    inner, f"{prefix}{field.name}{'' if inner is member else '[]'}."
                )


def describe(plugins: Plugins) -> dict[str, Any]:
    """Everything that is installed, as `omrat plugins --json` prints it."""
    listing: dict[str, Any] = {
        "analyses" if what == "analysis" else f"{what}s": _entries(sort, plugins)
        for sort, (_, what) in SORTS.items()
    }
    listing["disabled"] = list(plugins.disabled)
    listing["broken"] = [x._asdict() | {"error": error} for x, error in plugins.broken.items()]
    return listing


def _entries(sort: type[Any], plugins: Plugins) -> list[dict[str, Any]]:
    return [_entry(record, plugins) for record in plugins.all(sort).values()]


def _entry(record: Any, plugins: Plugins) -> dict[str, Any]:
    entry = {"name": record.name, **plugins.origin(record)._asdict()}
    if isinstance(record, CausationTable | Adjustment):
        return entry | {k: v for k, v in plain(record).items() if v not in (None, [], {})}
    entry |= {"help": record.help, "source": record.source}
    if isinstance(record, AccidentModel):
        entry |= {"kinds": plain(record.kinds), "needs": record.needs, "layers": record.layers}
    if isinstance(record, Method):
        entry |= {"extends": record.extends, "settings": plain(record.settings)}
    if isinstance(record, Format):
        entry |= {
            "suffixes": record.suffixes,
            "reads": bool(record.read or record.chart),
            "writes": bool(record.write),
        }
    if isinstance(record, Record):
        entry["options"] = list(options_of(record.options))
    return entry
