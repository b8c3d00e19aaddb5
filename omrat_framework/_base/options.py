"""Options: declared once on an attrs class, then validated and described from that."""

import math
import numbers
import re
import types
import typing
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar, cast, get_args, get_origin

import attrs
import numpy as np

from omrat_framework._base.errors import InputError, located, suggest
from omrat_framework._base.frozen import FrozenMap, freeze
from omrat_framework._base.node import Node, bounds, folded, within

T = TypeVar("T")


@attrs.frozen
class NoOptions:
    """The options of a plugin that has none."""


@attrs.frozen
class Spec:
    help: str = ""
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None


class Patch(dict[str, Any]):
    """A table from a dotted key, which changes single entries where a table would replace all."""


def option(
    default: Any = attrs.NOTHING,
    *,
    help: str,
    unit: str = "",
    minimum: float | None = None,
    maximum: float | None = None,
    above: float | None = None,
) -> Any:
    """Declare a field of an options class. Without a default, the user must set it.

    The bounds hold for a number, and for each number in a list or a table.
    """
    return attrs.field(
        default=default,
        converter=_AS_DECLARED,
        validator=_check_bounds,
        kw_only=True,
        metadata={Spec: Spec(help, unit, minimum, maximum, above)},
    )


def _as_declared(value: Any, field: Any) -> Any:
    """Frozen, and as floats where floats are declared, so that 1 and 1.0 mean the same."""
    return _floated(freeze(value)) if _holds_floats(field.type) else freeze(value)


_AS_DECLARED = attrs.Converter(_as_declared, takes_field=True)


@cache
def _holds_floats(hint: Any) -> bool:
    return {"float", "int"} & set(re.findall(r"\w+", str(hint))) == {"float"}


def _floated(value: Any) -> Any:
    if isinstance(value, Mapping):
        return FrozenMap({key: _floated(item) for key, item in value.items()})
    if isinstance(value, tuple):
        return tuple(map(_floated, value))
    return float(value) if isinstance(value, numbers.Real) else value


def _check_bounds(_: object, field: "attrs.Attribute[Any]", value: Any) -> None:
    spec = field.metadata[Spec]
    if isinstance(value, Mapping | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            _check_bounds(_, field, item)
    elif isinstance(value, int | float) and not (
        math.isfinite(value) and within(value, spec.minimum, spec.maximum, spec.above)
    ):
        limits = bounds(spec.minimum, spec.maximum, spec.above) or "that is finite"
        raise InputError(f"{field.name} = {value:g} is out of range", f"Give a number {limits}.")


@cache
def _hints(cls: type) -> dict[str, Any]:
    return typing.get_type_hints(cls)


def fields(cls: type) -> Iterator[tuple["attrs.Attribute[Any]", Any, Spec]]:
    """Each field of an options class with its type and its declaration."""
    for field in attrs.fields(cls):
        yield field, _hints(cls).get(field.name, Any), field.metadata.get(Spec, Spec())


def default_of(field: "attrs.Attribute[Any]") -> Any:
    factory = getattr(field.default, "factory", None)
    return factory() if factory else field.default


def alternatives(hint: Any) -> list[Any]:
    """The members of a union other than None, or the type itself."""
    if get_origin(hint) in (typing.Union, types.UnionType):
        return [member for member in get_args(hint) if member is not type(None)]
    return [hint]


def configure(
    cls: type[T], node: Node, current: T | None = None, siblings: Sequence[str] = ()
) -> T:
    """`current`, or the defaults, with the changes in `node`. Unknown keys are refused.

    `siblings` are keys of the same table that are read elsewhere, offered for a misspelling.
    """
    if isinstance(node.value, str | Path) and "path" in attrs.fields_dict(cast(Any, cls)):
        node = Node({"path": node.value}, node.file, node.place, node.folder)
    entries = {folded(key): child for key, child in node.entries().items()}
    values: dict[str, Any] = {}
    missing = []
    for field, hint, spec in fields(cls):
        value = default_of(field) if current is None else getattr(current, field.name)
        node.get(field.name)
        if (child := entries.get(folded(field.name))) is not None:
            value = _convert(hint, child, spec, value)
        elif value is attrs.NOTHING:
            missing.append(f"{field.name} ({spec.help.rstrip('.')})" if spec.help else field.name)
        values[field.alias or field.name] = value
    node.refuse_unread(*siblings)
    if missing:
        raise node.error("a required option is missing", f"Set {' and '.join(missing)}.")
    with located(node.file, node.place):
        try:
            return cls(**values)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(str(error.args[0]), "Change the setting.") from None


def _convert(hint: Any, node: Node, spec: Spec, current: Any) -> Any:
    members = alternatives(hint)
    if node.blank and type(None) in get_args(hint):
        return None
    foreign = not isinstance(node.value, Mapping | Sequence | numbers.Number | None)
    for member in members:  # one may take a Python object that has no form in a file
        if (
            foreign
            and hasattr(member, "adopt")
            and (adopted := member.adopt(node.value)) is not None
        ):
            return adopted
    hint = members[0] if len(members) == 1 else _tagged(members, node, current)
    origin, arguments = get_origin(hint), get_args(hint)
    if attrs.has(hint):
        if isinstance(node.value, hint):
            return node.value
        return configure(hint, node, current if isinstance(current, hint) else None)
    if origin is Literal:
        return node.choice(arguments)
    if origin in (tuple, list, Sequence):
        if _changes_an_entry(arguments[0], node, current):
            return (_convert(arguments[0], node, spec, current[0]),)
        items = node.items() if isinstance(node.value, list | tuple) else [node]
        return tuple(_convert(arguments[0], item, spec, None) for item in items)
    if origin in (dict, Mapping):
        return _mapping(arguments, node, spec, current)
    if hint in (int, float):
        number = node.number(minimum=spec.minimum, maximum=spec.maximum, above=spec.above)
        if hint is int and not number.is_integer():
            raise node.error(f"{number:g} is not a whole number", "Give a whole number.")
        return hint(number)
    if hint is Node:
        return node
    if hint is Any:
        return freeze(node.value)
    readers: dict[type, Callable[[], Any]] = {bool: node.flag, str: node.text, Path: node.path}
    if hint not in readers:
        raise TypeError(f"an option cannot have the type {hint}")
    return readers[hint]()


def _changes_an_entry(hint: Any, node: Node, files: Any) -> bool:
    """Whether a table names no file of its own, and so gives options for the one listed before."""
    if not (attrs.has(hint) and "path" in attrs.fields_dict(hint) and isinstance(files, tuple)):
        return False
    if not files or not isinstance(node.value, Mapping) or not node.get("path").blank:
        return False
    if len(files) > 1:
        raise node.error(
            f"it is unclear which of the {len(files)} files this is for",
            "Give the whole list again, with a path in each entry.",
        )
    return True


def _mapping(arguments: tuple[Any, ...], node: Node, spec: Spec, current: Any) -> Any:
    before = dict(current) if isinstance(node.value, Patch) and isinstance(current, Mapping) else {}
    table = {}
    for name, child in node.entries().items():
        key = _convert(arguments[0], Node(name, child.file, child.place), Spec(), None)
        if key in table:
            raise child.error("the key is given twice", "Keep one of them.")
        if arguments[1] is float and isinstance(child.value, Mapping):
            raise child.error("expected a number", 'Put a key with a dot in quotes, as "22.5".')
        table[key] = _convert(arguments[1], child, spec, before.get(key))
    return FrozenMap(before | table)


def _tagged(members: list[Any], node: Node, current: Any) -> Any:
    """Pick from a union of classes by their first field, a Literal that names each."""
    if isinstance(node.value, tuple(members)):
        return type(node.value)
    tag = attrs.fields(members[0])[0].name
    by_tag = {get_args(_hints(member)[tag])[0]: member for member in members}
    if not node.get(tag).blank:
        return by_tag[node[tag].choice(by_tag, tag)]
    if isinstance(current, tuple(members)):
        return type(current)
    raise node.error(f"{tag} is missing", suggest("", by_tag))


def plain(value: Any) -> Any:
    """Options and settings as JSON can hold them."""
    if isinstance(value, Node):
        return plain(value.value)
    if hasattr(value, "described"):
        return value.described()
    if attrs.has(type(value)):
        return {
            field.name: plain(getattr(value, field.name)) for field in attrs.fields(type(value))
        }
    if isinstance(value, Mapping):
        return {
            f"{key:.12g}" if isinstance(key, float) else str(key): plain(item)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value.as_posix() if isinstance(value, Path) else value
