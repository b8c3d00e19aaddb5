"""Where units of work run: in this process, in several, or on an executor plugin."""

import inspect
import os
import pickle
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from omrat_framework._base.errors import InputError, PluginError
from omrat_framework._base.notices import Notice, collecting, replay
from omrat_framework._contract.calling import call
from omrat_framework._contract.records import Executor, Pool
from omrat_framework._contract.registry import Plugins

MAX_JOBS = 1024
_MOST_UNASKED = 8  # processes; each holds a copy of the scenario
_CHUNKS = 100  # for each process
_PROBE = 0.2  # seconds of work from which the rest is estimated

Progress = Callable[[str, float, int], None]
"""Told what is being done, how many units are finished, and how many there are."""


class Workers:
    """Runs independent units of work. Use it in a `with` block.

    Work stays in this process, unless `jobs` asks for more processes or `executor` names a plugin.
    `scheduler` is the address of a cluster for that executor, which is then dask by default.
    With `eager` and none of those, work that proves long is spread over this machine's cores.
    """

    def __init__(
        self,
        plugins: Plugins,
        *,
        jobs: int | None = None,
        executor: str | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
        eager: bool = False,
    ) -> None:
        if jobs is not None and not 1 <= jobs <= MAX_JOBS:
            raise InputError(f"{jobs} is out of range", f"Give 1 to {MAX_JOBS}.", place="jobs")
        self.plugins, self._jobs, self._address = plugins, jobs, scheduler
        self._executor = (
            plugins.get(Executor, executor or "dask") if executor or scheduler else None
        )
        self._progress: Progress = progress or (lambda *_: None)
        self._pool: Pool | None = _Processes(jobs, plugins) if jobs and jobs > 1 else None
        self._spare = _cores() if eager and jobs is None else 1
        self._took: dict[str, float] = {}  # seconds, for the last work of each sort
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        if self._executor:
            opened = call(
                self._executor.open, plugins=self.plugins, jobs=self._jobs, address=self._address
            )
            self._pool = self._stack.enter_context(opened)
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def map(
        self, what: str, function: Callable[..., Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        """Yield (index, `function(shared, item)`) in any order, and then pass on their warnings.

        A worker gets `shared` once. In this process, a function that has an argument `tick` can
        call it with the share of its unit that is done.
        """
        notices: dict[int, list[Notice]] = {}
        outcomes: Iterable[tuple[int, Any]]
        if self._pool is None or not items:
            outcomes = self._here(what, function, shared, items)
        else:
            outcomes = self._pool.map(_noted, (function, shared), items)
        for index, (result, notices[index]) in outcomes:
            self._progress(what, len(notices), len(items))
            yield index, result
        replay(notice for index in sorted(notices) for notice in notices[index])

    def _here(
        self, what: str, function: Callable[..., Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        ticks = "tick" in inspect.signature(function).parameters
        start, spare, expected = time.perf_counter(), self._spare, self._took.get(what, 0.0)
        for index, item in enumerate(items):
            spent, left = time.perf_counter() - start, len(items) - index
            # The cases of a study are alike, so the last one tells how long this one will take.
            # A few heavy units may follow many light ones, so the time spent counts as well.
            ahead = spent * max(left / index, 1) if index and spent > _PROBE else expected - spent
            if spare > 1 and left > 1 and ahead > _worth_it():
                pool, spare = _Processes(spare, self.plugins), 1
                if pool.can_take((function, shared), items):
                    rest = pool.map(_noted, (function, shared), items[index:])
                    yield from ((index + number, outcome) for number, outcome in rest)
                    self._took[what] = 1.5 * (time.perf_counter() - start)  # had it stayed here
                    return

            def tick(share: float, index: int = index) -> None:
                self._progress(what, index + min(share, 0.99), len(items))

            yield index, _noted((function, shared), item, **({"tick": tick} if ticks else {}))
        if items:
            self._took[what] = time.perf_counter() - start


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_UNASKED)


def _start_method() -> str:
    """A fork copies no threads, so a lock that one of them holds would never be released."""
    threaded = threading.active_count() > 1 or "duckdb" in sys.modules
    return "fork" if sys.platform == "linux" and not threaded else "spawn"


def _worth_it() -> float:
    """The seconds of work that pay for starting processes."""
    return 1.0 if _start_method() == "fork" else 8.0


def _noted(
    work: tuple[Callable[..., Any], Any], item: Any, **more: Any
) -> tuple[Any, list[Notice]]:
    with collecting() as notices:
        return work[0](work[1], item, **more), notices


class _Processes:
    def __init__(self, jobs: int, plugins: Plugins) -> None:
        self._jobs, self._plugins = jobs, plugins

    def can_take(self, *work: Any) -> bool:
        try:
            self._plugins.pack(work)
        except PluginError:
            return False
        return True

    def map(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        import multiprocessing
        from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

        context = multiprocessing.get_context(_start_method())
        payload = self._plugins.pack((function, shared))
        # Through a file, since a large argument blocks for ever if a worker dies as it starts.
        scratch = tempfile.TemporaryDirectory(prefix="omrat-", ignore_cleanup_errors=True)
        (file := Path(scratch.name, "work")).write_bytes(payload)
        pool = ProcessPoolExecutor(min(self._jobs, len(items)), context, _start, (file,))
        try:
            # Thousands of small units would spend their time in the queue.
            size = len(items) // (_CHUNKS * self._jobs) + 1
            futures = {
                pool.submit(_work, items[first : first + size]): first
                for first in range(0, len(items), size)
            }
            for future in as_completed(futures):
                yield from enumerate(future.result(), futures.pop(future))
        except BrokenExecutor as error:
            raise PluginError(
                "A worker died. It may have run out of memory, or the script that started it may "
                'lack `if __name__ == "__main__":`.'
            ) from error
        finally:
            pool.shutdown(cancel_futures=True)
            scratch.cleanup()


_held: list[Any] = []


def _start(file: Path) -> None:
    _held[:] = pickle.loads(file.read_bytes())


def _work(items: Sequence[Any]) -> list[Any]:
    function, shared = _held
    return [function(shared, item) for item in items]
