"""Against a real scheduler and workers, all on this machine."""

import json
import os
import socket
import subprocess
import sys
from contextlib import contextmanager

import distributed
import pytest

import omrat_framework as omrat
import voyages
from omrat_framework import testing
from support import CASES, close, save

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
SETTINGS = {
    "variants.busier.steps": [{"use": "scale_traffic", "factor": 2}],
    "uncertainty": {
        "samples": 20,
        "inputs": {
            "models.drifting.drift_speed_knots": {"distribution": "uniform", "low": 1, "high": 2},
            "models.collision.failed_turn_share": {
                "distribution": "uniform",
                "low": 0,
                "high": 0.1,
            },
        },
    },
}
SLOW_MODEL = """
import time
from omrat_framework import *

def compute(unit):
    time.sleep(0.1)
    yield Candidates("slow", unit)

def units():
    return range(20)

@hookimpl
def omrat_accident_models():
    kinds = [Kind("slow", causation=1, source="A test", traffic_power=0)]
    yield AccidentModel("slow", kinds=kinds, compute=compute, units=units)
"""


@contextmanager
def free_address():
    """An address on this machine that nothing listens on while the block lasts."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{holder.getsockname()[1]}"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    dask, folder = [sys.executable, "-m", "dask"], tmp_path_factory.mktemp("dask")
    with free_address() as address:
        scheduler = [*dask, "scheduler", *LOCAL, "--port", address.rpartition(":")[2]]
    worker = [*dask, "worker", address, *LOCAL, "--no-nanny", "--nthreads", "1"]
    processes = [subprocess.Popen(x, cwd=folder, **QUIET) for x in (scheduler, worker, worker)]
    try:
        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, 60)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def assert_same(one, other):
    for a, b in zip((one, *one.variants.values()), (other, *other.variants.values()), strict=True):
        assert a.totals == close(b.totals) and a.warnings == b.warnings
        assert a.analyses["uncertainty"]["total"] == close(b.analyses["uncertainty"]["total"])


def test_models_variants_and_samples(cluster):
    study = omrat.Study(testing.example(), settings=SETTINGS)
    assert_same(study.run(scheduler=cluster[0]), study.run())


def test_ais_files(cluster, cli, tmp_path):
    rows = voyages.sea(voyages=60).rows
    files = [save(tmp_path / f"{n}.csv", voyages.text(rows[n::2])) for n in (0, 1)]
    omrat.write_scenario(voyages.LEGS, tmp_path / "legs.gpkg")
    here, there = (
        json.loads(cli("ais", *files, "--legs", "legs.gpkg", "--json", *more).out)
        for more in ([], ["--executor", "dask", "--scheduler", cluster[0]])
    )
    assert here == there and here["passages"]["south"]["forward"] == 40


def test_a_worker_that_lacks_a_plugin_is_named_before_work_starts(cluster, install, refused):
    install("only_here", SLOW_MODEL)
    message = refused("run", CASES / "fork.omrat", "--executor", "dask", "--scheduler", cluster[0])
    assert message.count("worker tcp://127.0.0.1:") == message.count("lacks only_here") == 2


def test_a_worker_that_is_killed_part_way_changes_nothing(cluster, tmp_path):
    address, processes = cluster
    study = omrat.Study(
        testing.example(), settings=SETTINGS, plugin_files=[save(tmp_path / "slow.py", SLOW_MODEL)]
    )
    results = study.run(
        scheduler=address, progress=lambda _, done, total: done == 12 and processes[1].kill()
    )
    assert processes[1].poll() is not None and results.totals["slow"] == 190
    assert_same(results, study.run())


def test_an_unreachable_scheduler_is_a_clear_error(refused):
    with free_address() as address:
        assert f"no Dask scheduler answers at {address}" in refused(
            "run", CASES / "fork.omrat", "--scheduler", address
        )


def test_a_local_cluster(tmp_path):
    command = [
        sys.executable,
        "-m",
        "omrat_framework",
        "run",
        CASES / "fork.omrat",
        "--executor",
        "dask",
        "--jobs",
        "2",
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    assert (
        json.loads((tmp_path / "results/summary.json").read_text())["totals"]
        == omrat.run(CASES / "fork.omrat").totals
    )


def test_a_worker_with_another_version_is_named(cluster):
    study = omrat.Study(CASES / "fork.omrat")
    study.plugins.installed = [x._replace(version="9.9") for x in study.plugins.installed[:1]]
    with pytest.raises(omrat.InputError, match=r"worker tcp://.* has ais .*, not 9\.9"):
        study.run(scheduler=cluster[0])


def process_of(shared, item):
    return os.getpid()


def test_long_work_is_spread_unasked_unless_it_cannot_be_sent(monkeypatch):
    for name, value in {"_PROBE": 0, "_worth_it": lambda: 0, "_cores": lambda: 2}.items():
        monkeypatch.setattr(f"omrat_framework._engine.workers.{name}", value)

    def where(shared, **how):
        with omrat.Workers(omrat.Plugins(), **how) as workers:
            found = dict(workers.map("a test", process_of, shared, range(4)))
        return [found[n] == os.getpid() for n in range(4)]

    assert where(None, eager=True) == [True, False, False, False]
    assert where(lambda: 0, eager=True) == where(None, eager=True, jobs=1) == [True] * 4
