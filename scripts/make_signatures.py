"""Writes the stub by which type checkers know the functions that plugins may give."""

import re
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from omrat_framework._contract import signatures

STUB = Path(signatures.__file__).with_suffix(".pyi")
HEAD = """\
# Written by scripts/make_signatures.py from signatures.py. Do not edit it.
# fmt: off
# ruff: noqa: E501
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypeVar

from numpy.typing import NDArray

import omrat_framework as o
from omrat_framework.geometry import Floats

R = TypeVar("R", covariant=True)
Chances: TypeAlias = NDArray[Any] | float | Sequence[float] | Sequence[Sequence[float]]
Yielded: TypeAlias = Iterable[o.Candidates | o.Detail] | o.Candidates | o.Detail
"""
OURS = "Candidates Case Lateral Needed Plugins Pool Rescues Results Scenario Settings Ships"


def qualified(hint: str) -> str:
    return re.sub(rf"\b({'|'.join(OURS.split())})\b", r"o.\1", hint)


def choices(arguments: str) -> Iterator[tuple[str, ...]]:
    names = sorted(arguments.split())
    return (x for size in range(len(names), -1, -1) for x in combinations(names, size))


def protocol(choice: tuple[str, ...]) -> str:
    return "takes_" + ("_".join(choice) or "nothing")


def text() -> str:
    listed = {k: x for k, x in vars(signatures).items() if isinstance(x, signatures.Signature)}
    lines = []
    for choice in sorted({x for each in listed.values() for x in choices(each.arguments)}):
        typed = [f"{name}: {qualified(signatures.TYPES[name])}" for name in choice]
        parameters = ", ".join(["self", *(["*", *typed] if typed else [])])
        lines.append(f"class {protocol(choice)}(Protocol[R]):")
        lines.append(f"    def __call__({parameters}) -> R: ...")
    for name, (arguments, returns) in listed.items():
        union = " | ".join(f"{protocol(x)}[{qualified(returns)}]" for x in choices(arguments))
        lines.append(f"{name}: TypeAlias = {union}")
    return "\n".join([HEAD, *lines, ""])


if __name__ == "__main__":
    STUB.write_text(text(), encoding="utf-8")
