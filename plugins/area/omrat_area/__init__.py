"""Accidents of ships that follow no route."""

from collections.abc import Iterator

from omrat_framework import AccidentModel, hookimpl


@hookimpl
def omrat_accident_models() -> Iterator[AccidentModel]:
    yield from ()
