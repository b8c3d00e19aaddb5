"""Helpers that the tests share."""

import json
from pathlib import Path

import pytest

import omrat_framework as omrat

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
CASE_NAMES = sorted(path.stem for path in CASES.glob("*.omrat"))
DATA = ROOT.parent / "shared" / "data"
BUILT_IN = ["collision", "drifting", "powered"]


def real(name):
    """A file of other people's data, which is not part of the project."""
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not at hand")
    return DATA / name


def project(name="strait_with_bend"):
    return json.loads((CASES / f"{name}.omrat").read_text())


def save(path, content):
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return path


def study_file(folder, source, settings):
    """A study of a scenario or its file. Its settings lie under its variants', unlike --set's."""

    def toml(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{json.dumps(k)} = {toml(x)}" for k, x in value.items()) + "}"
        return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)

    if isinstance(source, omrat.Scenario):
        omrat.write_scenario(source, folder / "scenario.gpkg")
        source = folder / "scenario.gpkg"
    settings = {"scenario.path": source.as_posix(), **settings}
    return save(folder / "study.toml", "\n".join(f"{k} = {toml(x)}" for k, x in settings.items()))


def totals(source, **settings):
    return omrat.run(source, settings=settings).totals


def after(scenario, *steps):
    """The plan that these steps make of a scenario."""
    return omrat.Study(scenario, settings={"steps": list(steps)}).base


def warning(outcome, words):
    """The one warning that has these words."""
    found = [line for line in outcome.warnings if words in line]
    assert len(found) == 1, outcome.warnings
    return found[0]


def close(expected, rel=1e-9):
    """Like pytest.approx, whose own absolute tolerance would swallow small frequencies."""
    return pytest.approx(expected, rel=rel, abs=1e-14)


def plugin(**hooks):
    """An object that yields the given records from each hook."""
    methods = {
        f"omrat_{name}": omrat.hookimpl(lambda self, records=records: records)
        for name, records in hooks.items()
    }
    return type("Inline", (), methods)()


def wkt_box(scenario, west, south, east, north):
    """A rectangle of the scenario's plane, in longitude and latitude."""
    import shapely

    return scenario.frame.to_lonlat(shapely.box(west, south, east, north).segmentize(500)).wkt
