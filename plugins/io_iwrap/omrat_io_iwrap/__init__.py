"""IWRAP Mk2 models."""

from collections.abc import Iterator

from omrat_framework import Format, hookimpl
from omrat_io_iwrap.model_in import read
from omrat_io_iwrap.model_out import write
from omrat_io_iwrap.seal import wrote
from omrat_io_iwrap.terms import Options


@hookimpl
def omrat_formats() -> Iterator[Format]:
    yield Format(
        "iwrap",
        help="An IWRAP Mk2 model.",
        suffixes=(".xml",),
        options=Options,
        read=read,
        write=write,
        wrote=wrote,
    )
