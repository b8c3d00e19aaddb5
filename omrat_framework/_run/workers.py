"""Where units of work run: in this process, or in several on this machine."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, Protocol

from omrat_framework._errors import InputError, PluginError
from omrat_framework._plugins.registry import load_file

MAX_JOBS = 1024

Progress = Callable[[str, int, int], None]
"""Told what is being done, how many units are finished, and how many there are."""


class Pool(Protocol):
    def map(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        """Yield (index, `function(shared, item)`) in any order. A worker gets `shared` once."""


class LocalPool:
    def __init__(self, jobs: int = 1, files: Sequence[Path] = ()) -> None:
        if not 1 <= jobs <= MAX_JOBS:
            raise InputError(f"{jobs} is out of range", f"Give 1 to {MAX_JOBS}.", place="jobs")
        self._jobs, self._files = jobs, files

    def map(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        if min(self._jobs, len(items)) <= 1:
            yield from enumerate(function(shared, item) for item in items)
            return
        from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

        start = (self._files, packed((function, shared)))
        pool = ProcessPoolExecutor(min(self._jobs, len(items)), initializer=_start, initargs=start)
        try:
            futures = {pool.submit(_work, item): index for index, item in enumerate(items)}
            for future in as_completed(futures):
                yield futures.pop(future), future.result()
        except BrokenExecutor as error:
            raise PluginError(
                "A worker died. It may have run out of memory: try fewer jobs."
            ) from error
        finally:
            pool.shutdown(cancel_futures=True)


def packed(value: Any) -> bytes:
    try:
        return pickle.dumps(value, protocol=5)
    except Exception as error:
        raise PluginError(
            f"The work cannot be sent to a worker: {error}. A plugin's functions, options and "
            "units must be defined at the top level of a module."
        ) from error


_held: list[Any] = []


def _start(files: Sequence[Path], payload: bytes) -> None:
    for path in files:
        load_file(path)
    _held[:] = pickle.loads(payload)


def _work(item: Any) -> Any:
    function, shared = _held
    return function(shared, item)
