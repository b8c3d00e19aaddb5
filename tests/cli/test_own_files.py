"""No command destroys what the product did not write."""

import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

import omrat_framework as omrat
from omrat_framework import Output, Plugins, gis, staged
from support import CASES, ROOT, close, plugin, save

FORK, SHOAL = CASES / "fork.omrat", CASES / "drift_one_shoal.omrat"
EXTRA = "variants.a.ships.unknown_length_m=9"


def test_a_user_s_own_files_outlast_later_runs(cli, refused):
    cli("run", FORK, "--set", EXTRA)
    mine = [
        save(Path("results", x), "mine") for x in ("report.html", "a/report.html", "a/notes.csv")
    ]
    assert cli("run", FORK).status == 0
    assert "report.html: omrat-framework did not write this file" in refused(
        "run", FORK, "--report"
    )
    assert [x.read_text() for x in mine] == ["mine"] * 3
    assert not Path("results/a/summary.json").exists()


def test_our_own_outdated_files_go(cli):
    cli("run", FORK, "--set", EXTRA, "--report")
    assert cli("run", FORK).status == 0
    assert not Path("results/report.html").exists() and not Path("results/a").exists()


@pytest.mark.parametrize("name", ["results.csv", "summary.json", "results.gpkg"])
def test_a_file_that_only_has_one_of_our_names_is_not_replaced(refused, tmp_path, name):
    assert "did not write" in refused("run", FORK, "--out", save(tmp_path / name, "{}").parent)
    assert [x.name for x in tmp_path.iterdir()] == [name]


def test_results_that_were_only_opened_are_replaced_but_not_those_with_a_new_layer(cli, refused):
    cli("run", FORK)
    with closing(sqlite3.connect("results/results.gpkg")) as database:
        database.execute("PRAGMA journal_mode = WAL")
    assert cli("run", FORK).status == 0
    gis.write_layer(Path("results/results.gpkg"), "notes", {"rank": [1, 2]})
    assert "results.gpkg: omrat-framework did not write" in refused("run", FORK)


def test_a_comparison_replaces_only_its_own_files(cli, refused):
    cli("run", FORK)
    for _ in range(2):
        assert cli("compare", "results", "results", "--out", "results").status == 0
    assert cli("run", FORK).status == 0 and Path("results/changes.csv").exists()
    save(Path("results/changes.csv"), "mine")
    assert "did not write" in refused("compare", "results", "results", "--out", "results")


def test_a_second_writer_waits_and_then_clears_the_first_one_s_files(tmp_path, monkeypatch):
    moving, go_on, replace = threading.Event(), threading.Event(), Path.replace

    def slowly(self, target):
        if self.name == "first.txt":
            moving.set()
            go_on.wait(10)
        return replace(self, target)

    def write(*names):
        with staged(tmp_path, owner="run") as stage:
            for name in names:
                save(stage / name, names[0])

    monkeypatch.setattr(Path, "replace", slowly)
    first = threading.Thread(target=write, args=("first.txt", "shared.txt"))
    second = threading.Thread(target=write, args=("second.txt", "shared.txt"))
    first.start()
    moving.wait(10)
    second.start()
    second.join(0.2)
    go_on.set()
    first.join()
    second.join()
    assert {x.name: x.read_text() for x in tmp_path.glob("*.txt")} == dict.fromkeys(
        ["second.txt", "shared.txt"], "second.txt"
    )


@pytest.mark.skipif(os.name != "posix", reason="It needs SIGKILL")
def test_a_run_that_is_killed_among_its_files_does_not_block_the_next(tmp_path):
    omrat.run(FORK, out=tmp_path)
    script = f"""
import os, pathlib, omrat_framework as omrat
replace = pathlib.Path.replace
def die(file, to):
    return os.kill(os.getpid(), 9) if file.suffix == ".gpkg" else replace(file, to)
pathlib.Path.replace = die
omrat.run({str(SHOAL)!r}, out={str(tmp_path)!r})
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    results = omrat.run(FORK, models=["collision"], out=tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["totals"] == results.totals


def test_results_that_were_priced_again_write_their_analyses_anew(tmp_path):
    def write(results, path):
        path.write_text(json.dumps(results.analyses["spills"]["per_year_above_m3"]))

    plugins = Plugins(extra=[plugin(outputs=[Output("oil", filename="oil.json", write=write)])])
    results = omrat.run(FORK, plugins=plugins)
    results.reprice("iala", ["pilot"]).write(tmp_path)
    usual = results.analyses["spills"]["per_year_above_m3"]["50"]
    assert json.loads((tmp_path / "oil.json").read_text())["50"] == close(usual / 3)


def test_a_plugin_s_file_is_not_replaced_by_a_table_of_that_name(tmp_path):
    mine = Output("mine", filename="oil_spills.csv", write=lambda path: path.write_text("mine"))
    results = omrat.run(FORK, plugins=Plugins(extra=[plugin(outputs=[mine])]))
    with pytest.warns(UserWarning, match="oil_spills.csv"):
        results.write(tmp_path)
    assert (tmp_path / "oil_spills.csv").read_text() == "mine"


def test_a_format_that_cannot_tell_its_own_files_keeps_the_old_one(tmp_path):
    mine = omrat.Format("mine", suffixes=[".mine"], write=lambda path: path.write_text("new"))
    plugins, path = Plugins(extra=[plugin(formats=[mine])]), save(tmp_path / "a.mine", "precious")
    with pytest.warns(UserWarning, match="a.mine.bak"):
        omrat.write_scenario(omrat.read_scenario(FORK), path, plugins)
    omrat.write_scenario(omrat.read_scenario(FORK), path, plugins)
    assert {x.name: x.read_text() for x in tmp_path.iterdir()} == {
        "a.mine": "new",
        "a.mine.bak": "precious",
    }


def test_a_user_s_file_among_the_first_release_s_results_is_kept(cli):
    folder = shutil.copytree(ROOT / "tests/formats/version_1/results", Path("results"))
    summary = json.loads((folder / "summary.json").read_text())
    summary["provenance"]["options"]["outputs"]["report"] = {}
    save(folder / "summary.json", json.dumps(summary))
    mine = save(folder / "report.html", "mine")
    assert cli("run", FORK).status == 0 and mine.read_text() == "mine"
