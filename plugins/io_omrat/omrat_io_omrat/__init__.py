"""OMRAT project files, from the oldest layout to that of 0.18."""

from collections.abc import Iterator

from omrat_framework import Format, hookimpl
from omrat_io_omrat.project import Options, read
from omrat_io_omrat.writer import write


@hookimpl
def omrat_formats() -> Iterator[Format]:
    yield Format(
        "omrat",
        help="An OMRAT project.",
        suffixes=(".omrat",),
        read=read,
        write=write,
        options=Options,
    )
