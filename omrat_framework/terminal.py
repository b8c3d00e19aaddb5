"""For command plugins: arguments, text, tables and progress in the terminal."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import click

from omrat_framework._base.figures import frequency, return_period
from omrat_framework._base.notices import gathered
from omrat_framework._base.options import configure
from omrat_framework._base.overrides import as_layer, parse_assignment
from omrat_framework._engine.workers import MAX_JOBS, Progress
from omrat_framework._study.convert import check_target

__all__ = [
    "check_target",
    "frequency",
    "gathered",
    "options_from",
    "progress_bar",
    "return_period",
    "say",
    "say_table",
    "worker_arguments",
]

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_QUIET_SECONDS = 5


T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


def worker_arguments(command: F) -> F:
    """Give a click command --jobs, --executor and --scheduler, as `Workers` takes them."""
    click.option("--scheduler", metavar="ADDRESS", help="A cluster that is already running.")(
        command
    )
    click.option("--executor", metavar="NAME", help="Run the work on an executor, such as dask.")(
        command
    )
    jobs = click.option(
        "--jobs", metavar="N", type=click.IntRange(1, MAX_JOBS), help="Worker processes."
    )
    return jobs(command)


def options_from(cls: type[T], assignments: Sequence[str]) -> T:
    """An options class filled in from the KEY=VALUE texts of --set."""
    return configure(cls, as_layer(dict(map(parse_assignment, assignments)), "--set"))


def say(text: str = "", err: bool = False) -> None:
    """Print text that may hold names from the input, which must not steer the terminal."""
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    click.echo(_CONTROL.sub("?", text).encode(encoding, "replace").decode(encoding), err=err)


def say_table(rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """Print a header and rows after a blank line. The first `left` columns are set flush left."""
    rows = [[" ".join(cell.split())[:60] for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    say()
    for row in [rows[0], ["-" * width for width in widths], *rows[1:]]:
        cells = enumerate(zip(row, widths, strict=True))
        say("  ".join(x.ljust(w) if i < left else x.rjust(w) for i, (x, w) in cells).rstrip())


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, or where that is no terminal, a line now and then.

    A program that draws its own bar can set OMRAT_PROGRESS=1, to get five lines a second.
    """
    if not sys.stderr.isatty():
        last = time.monotonic()
        quiet = 0.2 if os.environ.get("OMRAT_PROGRESS") == "1" else _QUIET_SECONDS

        def line(what: str, done: float, total: int) -> None:
            nonlocal last
            if done == total or time.monotonic() - last > quiet:
                last = time.monotonic()
                say(f"{what}: {round(done, 2):g} of {total} done", err=True)

        yield line
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    # No refresh thread, since worker processes may be forked while the bar is up.
    with Bar(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task, drawn = bar.add_task("starting", total=None), 0.0

        def draw(what: str, done: float, total: int) -> None:
            nonlocal drawn
            bar.update(task, description=what, completed=done, total=total)
            if done == total or time.monotonic() - drawn > 0.1:
                drawn = time.monotonic()
                bar.refresh()

        yield draw
