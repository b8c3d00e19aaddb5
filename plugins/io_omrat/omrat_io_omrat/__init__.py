"""OMRAT project files, from the oldest layout to that of 0.18."""

from collections.abc import Iterator

from omrat_framework import Format, hookimpl
from omrat_io_omrat.project import Options, read
from omrat_io_omrat.seal import wrote
from omrat_io_omrat.writer import write


@hookimpl
def omrat_formats() -> Iterator[Format]:
    yield Format(
        "omrat",
        help="An OMRAT project.",
        suffixes=(".omrat",),
        read=read,
        write=write,
        wrote=wrote,
        options=Options,
        port_remedy="Until September 2026, OMRAT's AIS import filed each flow under the opposite "
        "direction. If the ships keep to starboard, set scenario.swap_flows = true, or unset it "
        "if it is set.",
    )
