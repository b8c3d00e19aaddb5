"""Tugs, impact, criteria and the client's table, against figures worked by hand."""

import csv
import math

import attrs
import numpy as np
import openpyxl
import pytest
from scipy import integrate, stats

import omrat_framework as omrat
from omrat_framework import HOUR, KNOT, YEAR, InputError, Mixture, Uniform, testing
from omrat_impact import equations
from omrat_impact.exceedance import design_size
from support import close, warning

EVEN = Mixture([Uniform(-500, 500)])
EASTWARD = {"models.drifting.rose": {90: 1}}


def tug(scenario, **own):
    station = scenario.frame.to_lonlat([3000, 5000 - 10 * 1852])
    figures = {"speed_knots": 10, "ready_minutes": 20, "connect_minutes": 10, "success": 0.9}
    return {"use": "tug", "wkt": f"POINT ({station[0]} {station[1]})", **figures, **own}


@pytest.fixture(scope="module")
def wall():
    """Ships of two lengths drift 2500 to 3500 m to a wall, 10 miles from the tug's station."""
    fleet = testing.ships([1000, 1000], length=[100, 250])
    leg = testing.leg(start=(0, 4995), end=(0, 5005), forward=fleet, lateral=EVEN)
    return testing.scenario(leg, testing.structure("wall", 3000, 4000, 3100, 6000))


def test_a_tug_saves_the_ships_that_it_reaches_in_time(wall):
    def hits(first, last):
        adrift = stats.lognorm(0.95, 0.2, 0.85).sf
        share = integrate.quad(lambda d: adrift(d / KNOT / HOUR), first, last)[0] / 1000
        return 1000 * 10 / (12 * KNOT) / YEAR * share

    # The tug needs 1.5 hours, in which a ship drifts 2778 m. It can hold the shorter class only.
    saved = 0.9 * hits(1.5 * 1852, 3500)
    tugs = [tug(wall, name="Ada", length_max_m=200), tug(wall, name="Late", ready_minutes=200)]
    results = omrat.run(wall, settings={"rescues": tugs, **EASTWARD})
    assert results.totals["drifting_allision"] == close(2 * hits(2500, 3500) - saved, 0.005)
    prevented = {name: x["prevented"] for name, x in results.analyses["tugs"].items()}
    assert prevented == close({"Ada": saved, "Late": 0, "All tugs together": saved}, 0.01)
    assert "Late" in warning(results, "never in time")


def test_of_several_tugs_the_best_counts_and_a_period_may_have_its_own(wall):
    def quick(success):
        return tug(wall, ready_minutes=0, connect_minutes=0, success=success, name=str(success))

    usual = omrat.run(wall, settings=EASTWARD).totals["drifting_allision"]
    periods = {"winter": {"share": 0.25, "rescues": [quick(0.8)]}, "rest": {"share": 0.75}}
    results = omrat.run(wall, settings={"rescues": [quick(0.5)], "periods": periods, **EASTWARD})
    assert results.totals["drifting_allision"] == close(usual * (0.25 * 0.2 + 0.75 * 0.5), 0.002)
    assert results.analyses["tugs"]["0.8"]["prevented"] == close(usual * 0.25 * 0.3, 0.005)


def test_pedersen_s_own_example():
    energy = equations.energy_mj(np.array(4590.0), np.array(6.0), np.array(0.05))
    assert energy == pytest.approx(86.75, abs=0.005)
    assert equations.bow_force_mn(np.array(64.0), energy) == pytest.approx(35.4, abs=0.05)
    assert equations.bow_force_mn(np.array(275.0), np.array(1425 / 4)) == close(2.24 * 210 / 2)


def test_the_design_size_is_the_greatest_that_is_reached_often_enough():
    sizes, often = np.array([5.0, 50, 20, 50]), np.array([1, 3e-5, 4e-5, 4e-5])
    assert [design_size(sizes, often, x) for x in (1e-5, 7e-5, 1e-4, 1e-3, 2)] == [
        50,
        50,
        20,
        5,
        None,
    ]


def piers(*names):
    fleet = testing.ships([1000, 10], length=[150, 20], beam=[25, 6], draught=[8, 2])
    fleet = attrs.evolve(fleet, attributes={"displacement_t": [np.nan, 100]})
    walls = [testing.structure(x, 20 * n, 5000, 20 * n + 10, 5010) for n, x in enumerate(names)]
    return testing.scenario(testing.leg(forward=fleet, lateral=EVEN), *walls)


def test_impact_by_hand(tmp_path):
    periods = {
        "calm": {"share": 0.5},
        "gale": {"share": 0.5, "models": {"drifting": {"drift_speed_knots": 3}}},
    }
    results = omrat.run(piers("pier"), settings={"impact": {}, "periods": periods}, out=tmp_path)
    with (tmp_path / "impact.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [*rows[0]][:6] == ["obstacle", "kind", "ship_type", "energy_mj", "force_mn", "frequency"]
    masses = (1.025 * 0.7 * 150 * 25 * 8, 100)
    speeds = ((1.05, 12), (1.4, 1), (1.4, 3))
    energies = [a * m * (v * KNOT) ** 2 / 2000 for m in masses for a, v in speeds]
    assert [float(x["energy_mj"]) for x in rows] == close(sorted(energies, reverse=True))
    assert float(rows[0]["frequency"]) == close(1000 * 0.01 * 1.9e-4)
    found = results.analyses["impact"]["structures"]["pier"]
    assert (found["energy_mj"], found["frequency"]) == close(
        (energies[0], sum(x for kind, x in results.totals.items() if "allision" in kind))
    )
    assert [x["in_range"] for x in rows].count("false") == 3
    assert "Pedersen" in results.sections["impact_tables"].warning
    assert not [x for x in results.warnings if "Pedersen" in x]


def test_a_design_force_from_a_ship_outside_the_formula_is_warned_of():
    scenario = piers("pier").with_ships(lambda lane: lane.ships.take(lane.ships.length < 100))
    assert "decide the force" in warning(omrat.run(scenario, settings={"impact": {}}), "Pedersen")


def assessed(limit, out=None, **study):
    variants = {
        "busy": {"steps": [{"use": "scale_traffic", "factor": 3}]},
        "gone": {"steps": [{"use": "remove_structures", "ids": ["=1+1"]}]},
    }
    limits = [{"name": "ours", "source": "A test", **limit}]
    settings = {"variants": variants, "criteria": limits, "cases.groups.both": ["=*", "007"]}
    return omrat.run(piers("=1+1", "007"), settings=settings, models=["powered"], out=out, **study)


ONE_PIER = 1010 * 0.01 * 1.9e-4  # once in 521 years


@pytest.mark.parametrize(
    ("limit", "verdicts"),
    [
        ({"min_return_period_years": 200}, "within past within"),
        ({"min_return_period_years": 400, "structures": "both"}, "past past within"),
        (
            {"min_return_period_years": 400, "structures": "both", "each": True},
            "within past within",
        ),
        ({"max_frequency": 1e-3, "structures": "=1+1"}, "past past within"),
        ({"max_frequency": 5e-3, "kinds": "*allision*"}, "not judged past not judged"),
    ],
)
def test_each_case_is_within_or_past_a_limit(limit, verdicts):
    results = assessed({"kinds": "powered_*"} | limit)
    assert " ".join(results.sections["verdicts"].parts["criteria"]["verdict"]) == verdicts


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"max_frequency": 1, "structures": "008"}, "Did you mean '007'"),
        ({"max_frequency": 1, "kinds": "headon"}, "Did you mean 'head_on'"),
        ({}, "needs one figure"),
    ],
)
def test_a_misspelt_limit_is_never_met(limit, words):
    with pytest.raises(InputError, match=words):
        assessed(limit)


def test_a_study_adds_to_the_limits_of_its_method(tmp_path):
    (method := tmp_path / "m.toml").write_text(
        'criteria = [{name="law", source="x", max_frequency=1e-9}]'
    )
    found = assessed({"max_frequency": 1, "kinds": "powered*"}, method=method).analyses["criteria"]
    assert [(x["name"], x["verdict"]) for x in found] == [("law", "past"), ("ours", "within")]


def test_the_workbook_has_the_client_s_table_with_names_as_text(tmp_path):
    assessed({"max_frequency": 1}, out=tmp_path)
    book = openpyxl.load_workbook(tmp_path / "assessment.xlsx")
    header, base, busy, gone = book["Cases"].values
    assert header[:3] == ("Case", "Frequency (per year)", "Return period (years)")
    assert (base[0], base[3], busy[0]) == ("base", None, "busy")
    assert busy[1:] == close((6 * ONE_PIER, 1 / (6 * ONE_PIER), 4 * ONE_PIER, 200))
    assert math.isclose(gone[4], -50)
    names = {(x.value, x.data_type) for x in book["Cases by structure"]["A"][1:]}
    assert names == {("=1+1", "s"), ("007", "s")}
    assert [row[:2] for row in book["Cases by group"].values][1] == ("both", "base")


LIMIT = {"name": "ours", "source": "A test", "max_frequency": 1e-3, "kinds": "powered*"}


def test_a_limit_of_one_variant_is_shown(tmp_path):
    results = omrat.run(piers("pier"), settings={"variants.v.criteria": [LIMIT]}, out=tmp_path)
    assert "this variant is past" in results.variants["v"].sections["own_verdicts"].headline
    assert "past" in (tmp_path / "v" / "own_criteria.csv").read_text()


def test_a_model_that_is_off_for_part_of_the_year_or_in_one_case_is_not_a_gain():
    off = {"models": {"powered": {"enabled": False}}}
    periods = {"summer": {"share": 0.25}, "winter": {"share": 0.75, **off}}
    results = omrat.run(piers("pier"), settings={"periods": periods, "criteria": [LIMIT]})
    assert results.analyses["criteria"][0]["verdict"] == "not judged"
    assert "powered in winter" in warning(results, "off in some periods")
    results = omrat.run(piers("pier"), settings={"variants": {"v": off}})
    assert "powered" in warning(results.variants["v"], "run in only one")


def test_a_limit_on_structures_with_kinds_that_strike_none_is_warned_of():
    assert warning(
        assessed({**LIMIT, "kinds": "*grounding*", "structures": "007"}), "count nothing"
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"impact.kinds_adrift": ["drifting_alision"]}, "Did you mean 'drifting_allision'"),
        ({"impact.design_frequency": 10_000}, "out of range"),
        ({"criteria": LIMIT}, "double brackets"),
        ({"tugs": [{"name": "ours"}]}, "rescues"),
    ],
)
def test_slips_in_an_assessment_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        omrat.run(piers("pier"), settings=settings)


def test_impact_may_name_a_structure_that_only_a_variant_has():
    variants = {"gone": {"steps": [{"use": "remove_structures", "ids": ["a"]}]}}
    results = omrat.run(piers("a", "b"), settings={"impact.structures": "a", "variants": variants})
    assert not any("match nothing" in x for x in results.variants["gone"].warnings)
    assert warning(omrat.run(piers("b"), settings={"impact.structures": "a"}), "match nothing")


def test_impact_says_which_models_it_lacks():
    results = omrat.run(piers("pier"), settings={"impact": {}}, models=["drifting"])
    assert "powered" in warning(results, "lack the strikes")


def test_square_brackets_in_a_name_are_no_wildcard():
    limit = {**LIMIT, "structures": "Pier [1]"}
    results = omrat.run(piers("Pier [1]", "Pier 1"), settings={"criteria": [limit]})
    assert results.analyses["criteria"][0]["frequency"] == close(ONE_PIER)
