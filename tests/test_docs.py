"""The docs' code runs, their links lead somewhere, and the public names are as they say."""

import ast
import csv
import importlib
import re
import runpy
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import shapely

import omrat_framework as omrat
from omrat_framework._contract import hooks
from support import ROOT, close
from surface import MODULES

DOCS = ROOT / "docs"


def test_the_guide_to_own_models(follow):
    assert follow("guides/own-model.md")["by_obstacle"]["beset"]["ice/bay"] > 0
    assert Path("ship-fire/pyproject.toml").exists()


def test_the_guide_to_causation(follow):
    rules = follow("guides/causation.md")["provenance"]["causation"]["adjustments"]
    assert len(rules) == 3 and all(rule["rows"] for rule in rules)


def test_the_guide_to_pipelines(follow):
    summary = follow("guides/pipelines.md")
    base, variants = summary["totals"], summary["variants"]
    assert variants["piloted"]["head_on"] == close(base["head_on"] / 3)
    assert variants["platform"]["drifting_allision"] > base["drifting_allision"]
    assert (
        variants["wide_platform"]["drifting_allision"] > variants["platform"]["drifting_allision"]
    )
    assert variants["slow_8"]["overtaking"] < variants["slow_12"]["overtaking"] < base["overtaking"]
    assert Path("seasons/periods.csv").exists()
    assert Path("comparison/difference.gpkg").exists()


def test_the_page_on_assessments(follow, strait):
    summary = follow("assessment.md")
    assert summary["impact"]["structures"].keys() == {"north tower", "south tower"}
    assert (
        summary["variants"]["with_tug"]["drifting_grounding"]
        < summary["totals"]["drifting_grounding"]
    )
    assert "bridge,today," in Path("results/cases_by_group.csv").read_text()


def test_the_guide_to_sections_and_rescues(follow, strait):
    summary = follow("guides/extending.md")
    lines = [len(Path(x).read_text().splitlines()) for x in ("draughts.py", "lifeboat.py")]
    assert lines[0] < 40 and lines[1] < 30
    groundings = sum(x for kind, x in summary["totals"].items() if "grounding" in kind)
    table = np.loadtxt("results/draughts.csv", delimiter=",", skiprows=1)
    assert table[:, 1].sum() == close(groundings)
    assert "ships with at least this draught" in Path("results/report.html").read_text("utf-8")
    usual = summary["totals"]["drifting_grounding"]
    assert usual / 2 < summary["variants"]["lifeboat"]["drifting_grounding"] < usual
    everywhere = {"rescues": [{"use": "lifeboat", "lon": 4.1, "lat": 57.06, "radius_m": 1e6}]}
    halved = omrat.run("strait.gpkg", settings=everywhere, plugin_files=["lifeboat.py"])
    assert halved.totals["drifting_grounding"] == close(usual / 2, 0.002)


def test_the_tutorial_on_a_wind_farm(follow):
    summary = follow("tutorials/wind-farm.md")
    study = Path("tern/study.toml").read_text().splitlines()
    page = (DOCS / "tutorials/wind-farm.md").read_text("utf-8")
    shown = "".join(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)).splitlines()
    assert set(shown) <= set(study) and len(study) < 60

    def rows(name):
        with Path("results", name).open() as file:
            return {row["case"]: row for row in csv.DictReader(file)}

    verdicts, cases = rows("criteria.csv"), rows("cases.csv")
    past = [case for case, x in verdicts.items() if x["verdict"] == "past"]
    assert past == ["farm", "moved_500", "growth_1.1", "growth_1.2"]
    assert float(verdicts["farm"]["return_period_years"]) == close(200, 0.05)
    moved = {case: float(x["frequency"]) for case, x in cases.items() if "moved" in case}
    assert min(moved, key=moved.get) in ("moved_1000", "moved_1852")
    assert not summary["warnings"]
    assert all(Path("results", x).exists() for x in ("assessment.xlsx", "farm/impact.csv"))


def test_the_study_page(follow, strait):
    assert "powered_allision_cat1" not in follow("study.md")["totals"]
    assert not Path("results/results.csv").exists()


def test_the_analyses_and_results_pages(follow, strait):
    follow("results.md")
    assert (
        follow("analyses.md")["sensitivity"]["sobol"]["head_on"][0]["input"] == "causation.head_on"
    )


def test_the_walk_through(follow):
    drawn = {
        "legs": (
            shapely.LineString([(5e5, 6.1e6), (5e5, 6.11e6)]),
            {"id": np.array(["main"], object)},
        ),
        "depths": (shapely.box(502e3, 6.1e6, 503e3, 6.11e6), {"depth_m": np.array([0.0])}),
        "structures": (shapely.Point(500_700, 6.105e6), {"diameter_m": np.array([8.0])}),
    }
    for name, (shape, fields) in drawn.items():
        pyogrio.raw.write(
            "waterway.gpkg",
            shapely.to_wkb([shape]),
            [*fields.values()],
            [*fields],
            layer=name,
            geometry_type=shape.geom_type,
            crs="EPSG:25833",
        )
    summary = follow("qgis.md")
    assert summary["totals"]["powered_allision_cat1"] > 0 and not summary["warnings"]


def test_every_hook_has_a_working_example(follow, cli, install):
    summary = follow("hooks.md")
    assert all(f"def {hook}()" in Path("extras.py").read_text() for hook, _ in hooks.SORTS.values())
    assert {"tow", "outlook", "logistic"} <= {
        *summary["totals"],
        *summary,
        summary["lateral_fits"][0]["fitter"],
    }
    assert Path("results/headline.txt").exists()
    install("installed_extras", Path("extras.py").read_text())
    assert float(cli("kilometres", "north.passages").out) == close(11.13, rel=1e-3)


def test_the_reference_is_current():
    made = runpy.run_path(str(ROOT / "scripts" / "make_reference.py"))
    assert made["PAGE"].read_text("utf-8") == made["text"]()


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))], ids=lambda x: x.name
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_plugins_import_only_public_names():
    public = {name: set(importlib.import_module(name).__all__) for name in MODULES}
    public["omrat_framework"] |= {name.rpartition(".")[2] for name in MODULES}
    for path in (*(ROOT / "plugins").rglob("*.py"), *(ROOT / "examples").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith(
                "omrat_framework"
            ):
                assert {alias.name for alias in node.names} <= public.get(node.module, set()), path


def test_public_classes_and_functions_have_docstrings():
    items = [
        getattr(module, name)
        for module in map(importlib.import_module, MODULES)
        for name in module.__all__
    ]
    assert [x for x in items if callable(x) and x is not omrat.hookimpl and not x.__doc__] == []
