"""What a client is handed: the table of cases, sweeps, and limits."""

from collections.abc import Iterator

from omrat_framework import Analysis, hookimpl


@hookimpl
def omrat_analyses() -> Iterator[Analysis]:
    yield from ()
