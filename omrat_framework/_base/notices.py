"""Warnings, gathered into one counted line for each sort."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

_PLACES_SHOWN = 5


class Notice(NamedTuple):
    problem: str
    where: str
    remedy: str


_sink: ContextVar[list[Notice] | None] = ContextVar("notices", default=None)


def warn(problem: str, where: str = "", remedy: str = "") -> None:
    """Tell the user of something that may affect the numbers.

    Calls with the same `problem` and `remedy` become one warning that counts the places, so
    keep names and figures in `where`. Outside a run this is an ordinary Python warning.
    """
    replay([Notice(problem, where, remedy)])


def replay(notices: Iterable[Notice]) -> None:
    """Pass on notices that were collected elsewhere, such as in a worker."""
    sink = _sink.get()
    if sink is not None:
        sink.extend(notices)
        return
    for line in counted(notices):
        warnings.warn(line, stacklevel=3)


@contextmanager
def collecting() -> Iterator[list[Notice]]:
    notices: list[Notice] = []
    token = _sink.set(notices)
    try:
        yield notices
    finally:
        _sink.reset(token)


@contextmanager
def gathered() -> Iterator[list[str]]:
    """Hold back the warnings given inside, and then pass them on, counted.

    Once the block has ended, the list that it yields has them as lines of text.
    """
    lines: list[str] = []
    with collecting() as notices:
        yield lines
    lines += counted(notices)
    replay(notices)


def counted(notices: Iterable[Notice]) -> tuple[str, ...]:
    sorts: dict[tuple[str, str], list[str]] = {}
    for problem, where, remedy in dict.fromkeys(notices):
        sorts.setdefault((problem, remedy), []).extend([where] if where else [])
    lines = []
    for (problem, remedy), places in sorts.items():
        listed = "; ".join(places[:_PLACES_SHOWN])
        if len(places) > _PLACES_SHOWN:
            listed += f"; and {len(places) - _PLACES_SHOWN} more"
        head = f"{problem} ({len(places)}): {listed}" if places else problem
        lines.append(f"{head}. {remedy}".strip())
    return tuple(lines)
