"""The numbers of a run that an analysis can vary, by their dotted keys."""

from collections.abc import Mapping
from typing import Any

import attrs

from omrat_framework._base.errors import InputError, suggest
from omrat_framework._base.options import alternatives, configure, fields, plain
from omrat_framework._base.overrides import as_layer, key_parts
from omrat_framework._engine.setup import Setup

GROWTH = "traffic_growth"


def _owners(setup: Setup) -> dict[str, Any]:
    """Each options object by the start of its keys. A step goes by its place, from 0."""
    return {
        "ships": setup.estimates,
        **{f"models.{name}": options for name, options in setup.models.items()},
        **{f"steps.{number}": use.options for number, use in enumerate(setup.steps)},
    }


def numbers(setup: Setup, kinds: Mapping[str, Any]) -> dict[str, float | None]:
    """Every input and its value in this run, which is None where it is unset."""
    found: dict[str, float | None] = {GROWTH: 1.0}
    found |= {f"causation.{kind}": setup.causation.factors[kind].value for kind in kinds}

    def walk(prefix: str, options: Any) -> None:
        for field, hint, _ in fields(type(options)):
            key, value = f"{prefix}.{field.name}", getattr(options, field.name)
            if alternatives(hint) in ([float], [int]):
                found[key] = value
            elif attrs.has(type(value)):
                walk(key, value)
            elif isinstance(value, Mapping):
                for name, item in plain(value).items():
                    if type(item) in (int, float):
                        found[f'{key}."{name}"' if "." in name else f"{key}.{name}"] = item

    for prefix, options in _owners(setup).items():
        walk(prefix, options)
    return found


def spelled(key: str, setup: Setup, known: Mapping[str, Any]) -> str:
    """A key as `numbers` has it. A step that is used once may also go by its name."""
    parts = key_parts(key.replace("causation.factors.", "causation."))
    uses = [n for n, use in enumerate(setup.steps) if parts[:2] == ["steps", use.step.name]]
    if len(uses) == 1:
        parts[1] = str(uses[0])
    for name in known:
        if [part.lower() for part in key_parts(name)] == [part.lower() for part in parts]:
            return name
    raise InputError(
        f"{key!r} is not a number that this run's frequencies depend on",
        suggest(key, known).split(" Choose from")[0]
        + " It can be traffic_growth, causation.KIND, or an option under models, steps or ships.",
    )


def varied(setup: Setup, values: Mapping[str, float]) -> Setup:
    """The setup with other values for some options."""
    owners = _owners(setup)
    for prefix in {prefix for prefix in owners for key in values if key.startswith(f"{prefix}.")}:
        own = {
            key.removeprefix(f"{prefix}."): x
            for key, x in values.items()
            if key.startswith(f"{prefix}.")
        }
        whole = {
            field.name
            for field, hint, _ in fields(type(owners[prefix]))
            if alternatives(hint) == [int]
        }
        layer = as_layer({key: round(x) if key in whole else x for key, x in own.items()}, "")
        layer.place = prefix
        try:
            owners[prefix] = configure(type(owners[prefix]), layer, owners[prefix])
        except InputError as error:
            error.problem = f"in a sample, {error.problem}"
            error.remedy += " Keep its distribution within that, with low and high."
            raise
    return attrs.evolve(
        setup,
        estimates=owners["ships"],
        models={name: owners[f"models.{name}"] for name in setup.models},
        steps=tuple(
            attrs.evolve(use, options=owners[f"steps.{n}"]) for n, use in enumerate(setup.steps)
        ),
    )
