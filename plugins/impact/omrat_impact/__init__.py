"""How hard ships strike structures."""

from collections.abc import Iterator

from omrat_framework import Analysis, hookimpl


@hookimpl
def omrat_analyses() -> Iterator[Analysis]:
    yield from ()
