"""Calling the functions that plugins give.

The functions in a record are called by keyword, and need only name the arguments they use, as
with pluggy's hooks. So later releases can offer more arguments without breaking a plugin.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, cast

import attrs


@cache
def _parameters(function: Callable[..., Any]) -> tuple[inspect.Parameter, ...]:
    return tuple(inspect.signature(function).parameters.values())


def call(function: Callable[..., Any], /, **offered: Any) -> Any:
    """Call a plugin's function with those of the offered arguments that it names."""
    parameters = _parameters(function)
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return function(**offered)
    return function(**{p.name: offered[p.name] for p in parameters if p.name in offered})


def asks_for(function: Callable[..., Any], argument: str) -> bool:
    return any(p.name == argument or p.kind is p.VAR_KEYWORD for p in _parameters(function))


def as_declared(_: object, field: "attrs.Attribute[Any]", function: Any) -> None:
    """The validator of a field whose type is one of the `signatures`."""
    offered = tuple(cast(Any, field.type).arguments.split())
    for p in _parameters(function) if function is not None else ():
        optional = p.default is not p.empty or p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        if p.name not in offered and not optional:
            raise TypeError(f"{field.name} cannot take {p.name!r}; it may take {offered}")
