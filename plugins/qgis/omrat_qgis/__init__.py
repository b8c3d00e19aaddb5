"""A plugin for QGIS that calls the installed command."""

from collections.abc import Iterator

from omrat_framework import Command, hookimpl


def _command() -> object:
    from omrat_qgis.command import qgis_plugin

    return qgis_plugin


@hookimpl
def omrat_commands() -> Iterator[Command]:
    yield Command("qgis_plugin", help="Write the plugin for QGIS, as a zip.", load=_command)
