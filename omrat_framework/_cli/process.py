"""Savings that are safe only in the command's own process, and never in a caller's."""

import atexit
import gc
import importlib
import importlib.util
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import importlib_metadata
import numpy as np

from omrat_framework._contract.registry import GROUP, distribution

_DATA_FRAMES = ("pandas", "geopandas", "pyarrow")


@contextmanager
def tuned(arguments: Sequence[str]) -> Iterator[None]:
    # What the imports made lives to the end, so spare the collector from walking it again.
    gc.freeze()
    gc.set_threshold(300_000)
    gc.enable()
    # Once it has freed a block this large, glibc keeps freed arrays for reuse.
    np.empty(30 * 2**20, np.uint8)
    if os.environ.get("OMRAT_PROGRESS"):  # a front end cancels so, even if it ignores Ctrl-C itself
        signal.signal(signal.SIGINT, signal.default_int_handler)
    plain = "run" in arguments[:1] and _only_ours(arguments)
    if plain and importlib.util.find_spec("pandas"):
        _import_pyogrio_alone()
    succeeded = threading.Event()
    if plain:  # now, so that it comes after what the run's libraries register
        atexit.register(_leave, succeeded)
    try:
        yield
    except SystemExit as stop:
        if not stop.code:
            succeeded.set()
        raise
    finally:
        gc.freeze()


def _leave(succeeded: threading.Event) -> None:
    """Every file is closed, so the system can free the memory sooner than Python would."""
    if succeeded.is_set():
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0)


def _only_ours(arguments: Sequence[str]) -> bool:
    return not any(x.startswith(("--plugin", "--allow-local-plugins")) for x in arguments) and all(
        distribution(point.dist)[0] == "omrat-framework"
        for point in importlib_metadata.entry_points(group=GROUP)
    )


def _import_pyogrio_alone() -> None:
    """pyogrio imports the data frame libraries that it finds, which takes a fifth of a run.

    Without them it cannot read or write data frames, which no built-in plugin asks of it.
    """
    hidden = [name for name in _DATA_FRAMES if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        importlib.import_module("pyogrio")
    finally:
        for name in hidden:
            del sys.modules[name]
