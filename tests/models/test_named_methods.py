"""The built-in methods, and the manual's method file."""

import json
from pathlib import Path

import attrs
import pytest

import omrat_framework as omrat
from omrat_framework import testing
from support import CASES, close

both_programs = pytest.mark.parametrize("method", ["iwrap", "omrat"])


@both_programs
def test_a_route_counts_as_legs_that_were_drawn_apart(method):
    points = [(0, 0), (0, 3000), (200, 3500), (600, 4000), (3000, 6000)]
    legs = [testing.leg(f"A.{n}", *points[n - 1 : n + 1]) for n in range(1, 5)]
    coast = testing.shoal("coast", -9000, 6500, 9000, 7000)
    apart = testing.scenario(*legs, coast)
    route = attrs.evolve(apart, legs=[attrs.evolve(x, part_of="A") for x in apart.legs])
    expected = omrat.run(apart, method=method).totals
    assert omrat.run(route, method=method).totals == close(expected, 1e-3)
    kind = "powered_grounding_cat2"
    assert omrat.run(route).totals[kind] < omrat.run(apart).totals[kind]


@both_programs
def test_lanes_of_different_legs_do_not_meet(method):
    north = testing.leg("north", (0, 0), (0, 9000))
    scheme = testing.scenario(north, testing.leg("south", (-600, 9000), (-600, 0)))
    assert omrat.run(scheme, method=method).totals["head_on"] == 0
    assert omrat.run(scheme).totals["head_on"] > 0


@pytest.mark.parametrize(("method", "factor"), [("iwrap", 5e-5), ("omrat", 4.9e-5)])
def test_a_scenario_without_factors_takes_the_program_s(method, factor):
    results = omrat.run(testing.example(), method=method, models=["collision"])
    factors = results.table.where(kind="head_on")["causation_factor"]
    assert (max(factors), min(factors)) == close((factor, factor / 20))


@pytest.mark.parametrize("method", ["iwrap", "omrat", "detailed"])
def test_a_geopackage_keeps_what_a_method_gave(cli, method):
    source = CASES / "strait_with_bend.omrat"
    assert cli("convert", source, "a.gpkg", "--method", method).status == 0
    assert omrat.run("a.gpkg").totals == close(omrat.run(source, method=method).totals, 1e-3)


@both_programs
def test_a_method_works_with_a_model_s_plugin_disabled(cli, method):
    assert cli("run", CASES / "fork.omrat", "--method", method, "--disable", "drifting").status == 0


def test_the_manual_s_method_file(follow, strait):
    summary = follow("methods.md")
    drifting = summary["provenance"]["options"]["models"]["drifting"]
    assert (summary["method"]["name"], drifting["blackout_rate"]) == ("Coastal authority", 1.5)
    assert drifting["hull"] and drifting["repair"]["distribution"] == "weibull"
    assert summary["provenance"]["causation"]["factors"]["head_on"]["factor"] == 5e-5
    assert any(name.endswith("authority.toml") for name in summary["provenance"]["inputs"])
    for name in ("iwrap", "omrat"):
        variant = json.loads(Path(f"results/as_{name}/summary.json").read_text())
        assert variant["method"]["name"] == name
        assert variant["provenance"]["options"]["models"]["drifting"]["blackout_rate"] != 1.5
        assert variant["totals"]["bend"] > 10 * summary["totals"]["bend"]
