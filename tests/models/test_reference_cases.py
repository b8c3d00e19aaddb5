"""Expected files come from a separate ray tracer, written from the equations alone."""

import json

import pytest

import omrat_framework as omrat
from support import CASE_NAMES, CASES, real


def assert_agrees(path):
    expected = json.loads(path.with_suffix(".expected.json").read_text())
    results = omrat.run(path)
    for kind, total in expected["totals"].items():
        within = max(0.003 * total, 1e-12)
        assert results.totals[kind] == pytest.approx(total, abs=within), kind
        for leg, value in expected["by_leg"].get(kind, {}).items():
            assert results.by_leg[kind][leg] == pytest.approx(value, abs=within), (kind, leg)


@pytest.mark.parametrize("name", CASE_NAMES)
def test_invented_case(name):
    assert_agrees(CASES / f"{name}.omrat")


def test_bornholmsgat():
    assert_agrees(real("projects/proj2.omrat"))
