import csv
import json
import sqlite3
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import attrs
import pytest

import omrat_framework as omrat
from omrat_framework import InputError, Output, PluginError, Plugins, testing
from omrat_framework.gis import read_layer
from support import CASES, close, plugin, save

STRAIT = CASES / "strait_with_bend.omrat"


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_all_outputs_agree(cli):
    status, out, err = cli("run", STRAIT, "--out", "på havet")
    assert status == 0 and "warning:" in err and "warning:" not in out
    assert all(
        words in out for words in ("Years between", "Worst legs", "Worst obstacles", "depths/d3")
    )
    summary = json.loads(Path("på havet/summary.json").read_text())
    rows = rows_of("på havet/results.csv")
    layers = {
        x: read_layer(Path("på havet/results.gpkg"), x)[1]
        for x in ("legs", "waypoints", "obstacles", "stretches")
    }
    assert (summary["format_version"], len(summary["totals"])) == (1, 12)
    for kind, total in summary["totals"].items():
        assert sum(
            float(x["candidates"]) * float(x["causation_factor"]) for x in rows if x["kind"] == kind
        ) == close(total)
        assert sum(float(x["frequency"]) for x in rows if x["kind"] == kind) == close(total)
        assert sum((layers["legs"] | layers["waypoints"])[kind]) == close(total)
        if "grounding" in kind or "allision" in kind:
            assert (sum(layers["obstacles"][kind]), sum(layers["stretches"][kind])) == close(
                (total, total)
            )
    assert summary["accidents"] == close(
        sum(summary["totals"].values()) - summary["totals"]["anchoring"]
    )


def test_every_layer_has_a_default_style(tmp_path):
    omrat.run(CASES / "fork.omrat", out=tmp_path)
    with closing(sqlite3.connect(tmp_path / "results.gpkg")) as database:
        styles = dict(
            database.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault")
        )
    assert set(styles) == {"legs", "waypoints", "obstacles", "stretches"}
    assert all(ElementTree.fromstring(qml).findall(".//rule") for qml in styles.values())


def test_a_scenario_without_traffic_writes_zeros_and_says_why(tmp_path):
    results = omrat.run(testing.scenario(testing.leg(forward=testing.ships(0))), out=tmp_path)
    assert not any(results.totals.values()) and any(
        "no traffic" in line for line in results.warnings
    )
    assert rows_of(tmp_path / "results.csv") == []


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("-2", "'-2"),
        ('a,"b"\nc', 'a,"b"\nc'),
        ("a;=cmd", "a;'=cmd"),
        ("Røst", "Røst"),
    ],
)
def test_names_stay_text_in_the_csv(tmp_path, name, written):
    leg = testing.leg(name, forward=testing.ships(type=[name]))
    omrat.run(
        testing.scenario(leg, testing.shoal(name, 0, 100, 50, 150)),
        models=["powered"],
        out=tmp_path,
    )
    (row,) = rows_of(tmp_path / "results.csv")
    assert row["leg"] == row["obstacle"] == row["ship_type"] == written


def test_bad_input_leaves_earlier_results_whole(cli, refused):
    cli("run", STRAIT)
    before = contents("results")
    assert "Did you mean 'reach_m'" in refused("run", STRAIT, "--set", "models.drifting.reach=1")
    assert contents("results") == before


def test_a_writer_that_fails_leaves_earlier_results_whole(tmp_path):
    omrat.run(STRAIT, out=tmp_path)
    before = contents(tmp_path)
    late = Output("zz", filename="late.txt", write=lambda path: 1 / 0)
    with pytest.raises(PluginError, match="output 'zz'"):
        omrat.run(
            CASES / "fork.omrat", out=tmp_path, plugins=Plugins(extra=[plugin(outputs=[late])])
        )
    assert contents(tmp_path) == before and not list(tmp_path.glob("*partial*"))


def test_a_locked_file_rolls_back_those_already_replaced(tmp_path, monkeypatch):
    omrat.run(STRAIT, out=tmp_path)
    before, replace = contents(tmp_path), Path.replace

    def locked(self, target):
        if self.name == "summary.json":
            raise PermissionError(13, "in use", str(target))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match=r"summary\.json: cannot be written"):
        omrat.run(CASES / "fork.omrat", out=tmp_path)
    assert contents(tmp_path) == before


def test_usage_mistakes(refused, cli, tmp_path):
    assert "cannot be read" in refused("run", "missing.omrat")
    assert ".omrat" in refused("run", save(tmp_path / "a.docx", "x"))
    assert "cannot be written" in refused("run", STRAIT, "--out", "a.docx")
    assert "Did you mean 'powered'" in refused("run", STRAIT, "--models", "collision,powerd")
    assert "KEY=VALUE" in refused("run", STRAIT, "--set", "nothing")
    assert cli("run", STRAIT, "--jobs", 0).status == cli("fly").status == 2


def test_check_describes_and_writes_nothing(cli, tmp_path):
    status, out, _ = cli("check", STRAIT)
    assert status == 0 and "EPSG:32632" in out and "5,000" in out and not list(tmp_path.iterdir())


def test_compare_gives_the_change_by_kind_leg_and_obstacle(cli):
    base = testing.example()
    a = omrat.run(base, out="a")
    b = omrat.run(
        attrs.evolve(base, structures=base.structures[1:]), models=["powered", "drifting"], out="b"
    )
    status, out, err = cli("compare", "a", "b")
    assert status == 0 and "structures/pier" in out and "not run" in out and "head_on" in err
    rows = {(x["by"], x["place"], x["kind"]): x for x in rows_of("comparison/changes.csv")}
    kind = "drifting_allision"
    assert float(rows["kind", "", kind]["change"]) == close(b.totals[kind] - a.totals[kind])
    assert float(rows["leg", "south", kind]["b"]) == close(b.by_leg[kind]["south"])
    assert float(rows["obstacle", "structures/pier", kind]["change"]) == close(
        -a.by_obstacle[kind]["structures/pier"]
    )
    assert rows["kind", "", "head_on"]["change"] == ""
    for layer in ("legs", "obstacles", "stretches"):
        change = read_layer(Path("comparison/difference.gpkg"), layer)[1]["change"]
        assert sum(change) == close(float(rows["kind", "", "accidents"]["change"]))


def test_compare_needs_results(refused):
    assert "summary.json: cannot be read" in refused("compare", "a", "b")


def test_rows_are_the_same_in_parts_and_can_be_summed_over_the_other_ship(tmp_path):
    settings = {"causation.adjustments": ["passenger"], "outputs.csv.pairs": False}
    results = omrat.run(testing.example(), settings=settings, models=["collision"], out=tmp_path)
    parts = omrat.Table.stack(list(results.table_in_parts(4)))
    assert list(parts.rows()) == list(results.table.rows())
    keys = ("kind", "leg", "direction", "waypoint", "ship_type")
    sums = dict.fromkeys(expected := results.table.sum("frequency", keys), 0)
    for row in (rows := rows_of(tmp_path / "results.csv")):
        sums[tuple(row[x] for x in keys)] += float(row["candidates"]) * float(
            row["causation_factor"]
        )
    assert sums == close(expected) and {row["other_ship_type"] for row in rows} == {""}
    assert {(x["ship_speed_knots"], x["ship_beam_m"], x["ship_draught_m"]) for x in rows} == {
        ("11", "14", "5"),
        ("18", "26", "6.5"),
        ("14", "42", "13"),
    }


def test_a_file_too_long_for_a_spreadsheet_names_the_remedy(cli, monkeypatch):
    monkeypatch.setattr("omrat_io_gpkg.flat_files._SPREADSHEET_ROWS", 10)
    assert "Set outputs.csv.pairs = false" in cli("run", STRAIT).err


def test_a_new_study_is_ready_to_run_and_replaces_nothing(cli, refused):
    assert cli("new-study", "ours").status == 0
    assert cli("run", "ours/study.toml", "--models", "collision").status == 0
    assert "already there" in refused("new-study", "ours")
