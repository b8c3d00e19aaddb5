"""A pool of Dask workers."""

import logging
import os
import pickle
import queue
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import dask
import distributed
from distributed.comm.core import CommClosedError
from distributed.diagnostics.plugin import WorkerPlugin

from omrat_framework import InputError, PluginError, Plugins, Pool

_PATIENCE = 4  # seconds for a scheduler to answer
_WITHOUT_WORKERS = 30  # seconds to wait for a worker to appear
_SETTINGS = {
    "distributed.admin.large-graph-warning-threshold": "1TB",
    # With this set, workers fetch each array's memory from the system anew, at half the speed.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}

# As text, so that it runs on a worker that has nothing of ours installed.
_INVENTORY = """{
    point.name: point.dist.version
    for point in __import__("importlib.metadata").metadata.entry_points(group="omrat.plugins")
}"""


_held: dict[str, Any] = {}


class _Shared(WorkerPlugin):
    """The scheduler hands this to each worker once, also to those that join or restart later."""

    def __init__(self, name: str, payload: bytes) -> None:
        self.name, self._payload = name, payload

    def setup(self, worker: Any) -> None:
        _held[self.name] = self._payload

    def teardown(self, worker: Any) -> None:
        _held.pop(self.name, None)


def _work(name: str, item: Any) -> Any:
    if isinstance(held := _held[name], bytes):
        held = _held[name] = pickle.loads(held)
    function, shared = held
    return function(shared, item)


class DaskPool:
    def __init__(self, client: Any, plugins: Plugins) -> None:
        self._client, self._plugins = client, plugins

    def map(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        client, name = self._client, f"omrat-{uuid.uuid4().hex}"
        client.register_plugin(_Shared(name, self._plugins.pack((function, shared))), name=name)
        try:
            futures = client.map(_work, [name] * len(items), items, key=name, pure=False)
            index = {future: number for number, future in enumerate(futures)}
            finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
            while futures:  # emptied, so that each result is let go once it is yielded
                futures.pop().add_done_callback(finished.put)
            while index:
                try:
                    future = finished.get(timeout=2)
                except queue.Empty:
                    _await_worker(client, _WITHOUT_WORKERS)
                else:
                    yield index.pop(future), future.result()
        except (
            distributed.KilledWorker,
            distributed.client.FutureCancelledError,
            CommClosedError,
        ) as error:
            raise PluginError(f"The cluster gave up on the work: {error}") from None
        finally:
            with suppress(Exception):  # the scheduler may be what failed
                client.unregister_worker_plugin(name)


@contextmanager
def dask_pool(plugins: Plugins, jobs: int | None, address: str | None) -> Iterator[Pool]:
    module: Any = distributed
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_SETTINGS))
        if address is None:
            cluster = module.LocalCluster(
                n_workers=jobs or os.cpu_count(),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                memory_limit=None,
                silence_logs=logging.CRITICAL,
            )
            client = stack.enter_context(
                module.Client(stack.enter_context(cluster), set_as_default=False)
            )
        else:
            try:
                client = stack.enter_context(
                    module.Client(address, timeout=_PATIENCE, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise InputError(
                    f"no Dask scheduler answers at {address}: {error}",
                    "Check the address, such as tcp://HOST:8786, and that the scheduler is up.",
                    place="--scheduler",
                ) from None
            _await_worker(client, 2 * _PATIENCE)
            _check_workers(client, plugins)
        yield DaskPool(client, plugins)


def _await_worker(client: Any, seconds: float) -> None:
    try:
        client.wait_for_workers(1, seconds)
    except TimeoutError:
        raise InputError(
            f"the scheduler has had no worker for {seconds:g} s",
            "Start some with `dask worker ADDRESS`.",
            place="--scheduler",
        ) from None


def _check_workers(client: Any, plugins: Plugins) -> None:
    wanted = {origin.plugin: origin.version for origin in plugins.installed}
    faults = []
    for worker, has in sorted(client.run(eval, _INVENTORY).items()):
        differing = [
            f"has {name} {has[name]}, not {version}" if name in has else f"lacks {name}"
            for name, version in wanted.items()
            if has.get(name) != version
        ]
        faults += [f"worker {worker} {', '.join(differing)}"] if differing else []
    if faults:
        raise InputError(
            f"plugins differ: {'; '.join(faults)}",
            "Install the same versions there, or switch those plugins off with --disable.",
            place="--scheduler",
        )
