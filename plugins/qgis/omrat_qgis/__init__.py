"""A plugin for QGIS that calls the installed command."""

from collections.abc import Iterator

from omrat_framework import Command, hookimpl


@hookimpl
def omrat_commands() -> Iterator[Command]:
    yield from ()
