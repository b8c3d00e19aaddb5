"""Running units of work on Dask: a local cluster, or one that is already up."""

from collections.abc import Iterator
from contextlib import AbstractContextManager

from omrat_framework import Executor, Plugins, Pool, hookimpl, require


def _open(plugins: Plugins, jobs: int | None, address: str | None) -> AbstractContextManager[Pool]:
    require("cluster", "distributed")
    from omrat_cluster.pool import dask_pool

    return dask_pool(plugins, jobs, address)


@hookimpl
def omrat_executors() -> Iterator[Executor]:
    yield Executor("dask", help="A Dask cluster. Needs the extra 'cluster'.", open=_open)
