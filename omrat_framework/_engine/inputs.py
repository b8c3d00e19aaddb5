"""The numbers of a run that an analysis can vary, by their dotted keys."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from omrat_framework._base.errors import InputError, suggest
from omrat_framework._base.frozen import Floats
from omrat_framework._base.options import Spec, alternatives, configure, fields, plain
from omrat_framework._base.overrides import as_layer, key_parts
from omrat_framework._engine.setup import Setup, Use

GROWTH = "traffic_growth"
_LISTS = ("steps", "rescues")


class Input(NamedTuple):
    value: float | None  # None where it is unset
    spec: Spec

    def following(self, base: "Input", draws: Floats) -> Floats | None:
        """Draws that were made for `base`, moved as far as this input is from it.

        They move in proportion, or where that has no meaning, by the difference. A base that is
        unset stands at the median of its draws. Unsetting the input takes it out of the sampling.
        """
        if self.value == base.value:
            return draws
        if self.value is None:
            return None
        origin = float(np.median(draws)) if base.value is None else base.value
        scalable = origin > 0 and self.value >= 0
        moved = draws * (self.value / origin) if scalable else draws + (self.value - origin)
        low = (
            self.spec.minimum if self.spec.above is None else np.nextafter(self.spec.above, np.inf)
        )
        return np.clip(moved, -np.inf if low is None else low, self.spec.maximum)


class Inputs(dict[str, Input]):
    """Every input of a setup, also those of models that do not run."""

    def __init__(self, setup: Setup) -> None:
        super().__init__({GROWTH: Input(1.0, Spec(minimum=0))})
        self._setup = setup
        for kind, factor in setup.causation.factors.items():
            self[f"causation.{kind}"] = Input(factor.value, Spec(minimum=0))
        for prefix, options in _owners(setup).items():
            self.update(_numbers(prefix, options))
        self._by_parts = {_lowered(key_parts(key)): key for key in self}

    def spelled(self, key: str) -> str:
        """A key as it stands here. A step or a rescue that is used once may go by its name."""
        parts = key_parts(key.replace("causation.factors.", "causation."))
        if parts[0] in _LISTS and len(parts) > 1:
            uses = [n for n, x in enumerate(self._uses(parts[0])) if x.record.name == parts[1]]
            if len(uses) > 1:
                keys = (".".join([parts[0], str(n), *parts[2:]]) for n in uses)
                raise InputError(
                    f"{key!r} is unclear, as the study uses {parts[1]} {len(uses)} times",
                    f"Name one by its place in the list: {' or '.join(keys)}.",
                )
            parts[1] = str(uses[0]) if uses else parts[1]
        if (found := self._by_parts.get(_lowered(parts))) is None:
            raise InputError(
                f"{key!r} is not a number that this run's frequencies depend on",
                suggest(key, self).split(" Choose from")[0]
                + " It can be traffic_growth, causation.KIND, or an option under models, steps, "
                "rescues or ships. Sample a step or a rescue that only a variant has under "
                "[variants.NAME.uncertainty].",
            )
        return found

    def counterpart(self, key: str, base: "Inputs") -> str | None:
        """The key here of an input of `base`. Steps may stand at other places in the list."""
        section, _, rest = key.partition(".")
        if section in _LISTS:
            number, _, rest = rest.partition(".")
            theirs, own = base._uses(section)[int(number)], list(enumerate(self._uses(section)))
            same = [n for n, use in own if _origin(use) == _origin(theirs)]
            inherited = set(map(_origin, base._uses(section)))
            instead = [
                n for n, x in own if x.record is theirs.record and _origin(x) not in inherited
            ]
            if not (same or len(instead) == 1):
                return None
            key = f"{section}.{(same or instead)[0]}.{rest}"
        return key if key in self else None

    def _uses(self, section: str) -> tuple[Use, ...]:
        uses: tuple[Use, ...] = getattr(self._setup, section)
        return uses


class CaseInputs:
    """The inputs of a case. A key that starts with periods.NAME is that period's alone."""

    def __init__(self, setup: Setup, periods: Mapping[str, Setup]) -> None:
        self._whole = Inputs(setup)
        self.periods = {name: Inputs(x) if name else self._whole for name, x in periods.items()}

    def find(self, key: str) -> tuple[str, Inputs, str]:
        """The period that a key is for, if any, the inputs that have it, and its spelling."""
        section, period, *rest = (*key_parts(key), "", "")
        if section != "periods":
            return "", self._whole, self._whole.spelled(key)
        if not period or period not in self.periods:
            raise InputError(
                f"there is no period {period!r}", suggest(period, filter(None, self.periods))
            )
        inner = ".".join(f'"{part}"' if "." in part else part for part in rest if part)
        return period, self.periods[period], self.periods[period].spelled(inner or period)

    def value(self, key: str) -> float | None:
        _, inputs, name = self.find(key)
        return inputs[name].value


def _origin(use: Use) -> tuple[str, str]:
    return use.node.file, use.node.place


def _lowered(parts: list[str]) -> tuple[str, ...]:
    return tuple(part.lower() for part in parts)


def _owners(setup: Setup) -> dict[str, Any]:
    """Each options object by the start of its keys. A step goes by its place, from 0."""
    return {
        "ships": setup.estimates,
        **{f"models.{name}": options for name, options in setup.all_models.items()},
        **{f"{x}.{n}": use.options for x in _LISTS for n, use in enumerate(getattr(setup, x))},
    }


def _numbers(prefix: str, options: Any) -> Iterator[tuple[str, Input]]:
    for field, hint, spec in fields(type(options)):
        key, value = f"{prefix}.{field.name}", getattr(options, field.name)
        if alternatives(hint) in ([float], [int]):
            yield key, Input(value, spec)
        elif attrs.has(type(value)):
            yield from _numbers(key, value)
        elif isinstance(value, Mapping):
            for name, item in plain(value).items():
                if type(item) in (int, float):
                    yield f'{key}."{name}"' if "." in name else f"{key}.{name}", Input(item, spec)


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

    def uses(section: str) -> tuple[Use, ...]:
        listed = enumerate(getattr(setup, section))
        return tuple(attrs.evolve(use, options=owners[f"{section}.{n}"]) for n, use in listed)

    return attrs.evolve(
        setup,
        estimates=owners["ships"],
        models={name: owners[f"models.{name}"] for name in setup.models},
        all_models={name: owners[f"models.{name}"] for name in setup.all_models},
        steps=uses("steps"),
        rescues=uses("rescues"),
    )
