"""From raw AIS to the traffic of a scenario, or to a density map to draw legs on."""

from collections.abc import Iterator

from omrat_ais.options import Options
from omrat_framework import Command, hookimpl


def _command() -> object:
    from omrat_ais.command import ais

    return ais


@hookimpl
def omrat_commands() -> Iterator[Command]:
    yield Command(
        "ais",
        help="Count traffic from AIS files. Needs the extra 'ais'.",
        load=_command,
        options=Options,
    )
