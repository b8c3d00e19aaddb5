"""Programs and files from the first release keep working. Never write its fixtures again."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import omrat_framework as omrat
import surface
from support import ROOT, close, plugin

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text())
FORMATS = ROOT / "tests" / "formats"

# Each hook, the record that it yields, and the arguments that the record's functions may take.
HOOKS = {
    "accident_models": (
        omrat.AccidentModel,
        {
            "compute": "scenario, options, unit, needs, details",
            "compute_many": "scenario, options, unit, draws",
            "units": "scenario, options",
        },
    ),
    "distribution_fitters": (omrat.DistributionFitter, {"fit": "offsets, gate, options, where"}),
    "formats": (
        omrat.Format,
        {
            "read": "path, options, plugins",
            "write": "scenario, path, options, settings",
            "chart": "scenario, options",
        },
    ),
    "steps": (omrat.Step, {"apply": "scenario, options, plugins"}),
    "analyses": (
        omrat.Analysis,
        {"run": "results, options, case, base, variants, plugins", "check": "options, value"},
    ),
    "outputs": (omrat.Output, {"write": "results, path, options"}),
    "executors": (omrat.Executor, {"open": "plugins, jobs, address"}),
    "commands": (omrat.Command, {"load": ""}),
    "causation_tables": (omrat.CausationTable, {}),
}


def broken_calls(before, now):
    """Why a call that suited the parameters `before` may not suit those of `now`."""
    by_place = [[x.rstrip("=") for x in each if x[0] not in "*."] for each in (before, now)]
    if by_place[1][: len(by_place[0])] != by_place[0]:
        yield "the order changed"
    optional = [
        {x.strip("*=."): x[-1] == "=" or x[:2] in ("**", "..") for x in y} for y in (before, now)
    ]
    yield from (f"{name} is gone" for name in optional[0].keys() - optional[1].keys())
    for name, may_omit in optional[1].items():
        if not may_omit and optional[0].get(name, True):
            yield f"{name} is now required"


def test_the_guard_sees_a_broken_call():
    assert not list(broken_calls(["a", "*b="], ["a", "c=", "*b=", "*d="]))
    assert list(broken_calls(["a", "b="], ["b", "*c"])) == [
        "the order changed",
        "a is gone",
        "b is now required",
        "c is now required",
    ]


def test_public_names_and_their_arguments_remain():
    now = surface.names()
    assert RELEASED["names"].keys() - now.keys() == set()
    faults = {
        name: list(broken_calls(before, now[name]))
        for name, before in RELEASED["names"].items()
        if before is not None
    }
    assert {name: why for name, why in faults.items() if why} == {}


@pytest.mark.parametrize("part", ["flags", "records"])
def test_commands_flags_records_and_options_remain(part):
    now = getattr(surface, part)()
    gone = {
        name: set(items) - set(now[name]) if name in now else "all"
        for name, items in RELEASED[part].items()
    }
    assert {name: items for name, items in gone.items() if items} == {}


@pytest.mark.parametrize("hook", HOOKS)
def test_hooks_and_their_arguments_remain(hook):
    sort, functions = HOOKS[hook]
    needed = {
        omrat.AccidentModel: {"kinds": []},
        omrat.Output: {"filename": "ours.txt"},
        omrat.CausationTable: {"source": "A guess"},
    }
    fields = {name: eval(f"lambda {arguments}: None") for name, arguments in functions.items()}
    record = sort(name="ours", **fields, **needed.get(sort, {}))
    assert omrat.Plugins(extra=[plugin(**{hook: [record]})]).get(sort, "ours") is record


@pytest.fixture
def stored(cli, tmp_path, monkeypatch):
    """The study, the table and the results of the first release, in the working folder."""
    shutil.copy(FORMATS / "version_1.gpkg", tmp_path)
    monkeypatch.chdir(shutil.copytree(FORMATS / "version_1", tmp_path / "study"))


def keys(value, path=()):
    """The path to every entry of nested tables."""
    for key, item in value.items() if isinstance(value, dict) else ():
        yield (*path, key)
        yield from keys(item, (*path, key))


def rows(folder):
    with Path(folder, "results.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_a_stored_study_and_table_give_the_stored_results(cli, stored):
    assert cli("run", "study.toml", "--out", "again").status == 0
    before, now = (json.loads(Path(x, "summary.json").read_text()) for x in ("results", "again"))
    assert set(keys(before)) - set(keys(now)) == set()
    assert now["format_version"] == 1
    assert now["totals"] == close(before["totals"], 0.005)
    assert now["variants"]["slow"] == close(before["variants"]["slow"], 0.005)
    assert now["uncertainty"]["total"] == close(before["uncertainty"]["total"], 0.005)
    (header, first, *_), (new_header, new_first, *_) = rows("results"), rows("again")
    assert new_header[: len(header)] == header
    assert new_first[:16] == first[:16]
    assert [*map(float, new_first[16:19])] == close([*map(float, first[16:])], 1e-11)


def test_stored_results_can_be_compared_and_written_over(cli, stored):
    assert cli("run", "study.toml", "--out", "again").status == 0
    changes = json.loads(cli("compare", "results", "again", "--json").out)
    (total,) = (x for x in changes if (x["by"], x["kind"]) == ("kind", "accidents"))
    assert total["b"] == close(total["a"], 0.005)
    assert cli("run", "study.toml", "--out", "results").status == 0
    assert rows("results") == rows("again")


@pytest.mark.parametrize("name", ["written.omrat", "written.xml", "../version_1.gpkg"])
def test_stored_scenarios_can_be_written_over(cli, stored, name):
    assert cli("convert", ROOT / "tests/cases/drift_one_shoal.omrat", name).status == 0
    assert "Legs:         1\n" in cli("check", name).out
