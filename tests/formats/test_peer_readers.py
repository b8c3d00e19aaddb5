"""Files of OMRAT and IWRAP are read as those programs mean them."""

import json
import math
import re

import pytest
from scipy import stats

import omrat_framework as omrat
from omrat_framework import Study
from support import ROOT, close, real, save, totals, warning

PEERS = ROOT / "tests" / "formats" / "peers"
BASE = (PEERS / "base.xml").read_text()
SWAPPED = {"scenario.swap_flows": True}


@pytest.fixture
def model(tmp_path):
    """Saves the IWRAP model with each match of some patterns replaced."""

    def edit(*changes):
        text = BASE
        for pattern, new in changes:
            text, count = re.subn(pattern, new, text)
            assert count, pattern
        return save(tmp_path / "model.xml", text)

    return edit


@pytest.fixture
def recent(tmp_path):
    """Saves the project of OMRAT 0.18 with ferries in it, and with another `pc`."""

    def edit(pc, **parts):
        data = json.loads((PEERS / "v018.omrat").read_text()) | {"pc": pc} | parts
        data["ship_categories"]["types"] = ["Passenger"]
        return save(tmp_path / "recent.omrat", data)

    return edit


def head_on_factor(results):
    (factor,) = set(results.table.where(kind="head_on")["causation_factor"])
    return factor


def test_flows_that_keep_to_port_are_read_as_written_and_can_be_swapped():
    written, swapped = (omrat.run(PEERS / "old_ais.omrat", settings=x) for x in ({}, SWAPPED))
    assert written.totals["powered_grounding_cat2"] < 1e-20
    assert "set scenario.swap_flows = true" in warning(written, "keep to port")
    # The shoal is 1000 m past the leg's start, and it covers the busy lane to 5 sigma.
    missing_the_turn = math.exp(-1000 / (180 * 12 * omrat.KNOT))
    assert swapped.totals["powered_grounding_cat2"] == close(1000 * missing_the_turn * 1.6e-4, 5e-3)
    assert not any("keep to port" in line for line in swapped.warnings)


def test_swapped_flows_take_their_offsets_along_and_leave_the_settings(tmp_path):
    data = json.loads((PEERS / "old_ais.omrat").read_text())
    data["segment_data"]["1"] |= {"dist1": [900.0], "u_min1": 0, "u_max1": 4000, "u_p1": 100}
    data["segment_data"]["1"]["ai1"] = 60
    del data["traffic_data"]["1"]["West going"]
    leg = omrat.read_scenario(save(tmp_path / "a.omrat", data), swap_flows=True).legs[0]
    assert (leg.forward.has_traffic, leg.forward.check_interval) == (False, 60)
    assert (leg.reverse.label, list(leg.reverse.offsets)) == ("West going", [900])
    assert (leg.reverse.ships.count.sum(), leg.reverse.lateral.mean()) == (1000, 1500)


def test_swapping_bornholmsgat_keeps_what_happens_on_its_legs():
    path = real("projects/proj2.omrat")
    written, swapped = (omrat.run(path, models=["collision"], settings=x) for x in ({}, SWAPPED))
    assert "(5)" in warning(written, "swap_flows")
    assert not any("keep to port" in line for line in swapped.warnings)
    for kind in ("head_on", "overtaking"):
        assert swapped.totals[kind] == close(written.totals[kind], 1e-6)


def test_the_line_that_drift_is_measured_from_ends_with_the_leg():
    path = PEERS / "leg_center.omrat"
    from_ships = totals(path, **{"models.drifting.distance_from": "ship"})["drifting_allision"]
    assert from_ships == close(8.2e-7, 0.01)
    # Every drift line passes beyond the leg's end. An endless line gives 7.2e-3.
    assert totals(path)["drifting_allision"] == close(from_ships)


def test_a_project_of_0_18_counts_bends_its_way_and_its_keys_are_known():
    results = omrat.run(PEERS / "v018.omrat")
    assert results.totals["bend"] == close(6.7e-3, 0.01)
    assert "cat1_skip_start_pct = 10" in warning(results, "not modelled")
    assert len(results.warnings) == 2 and warning(results, "no structures")


def test_what_0_18_leaves_out_takes_its_defaults(recent):
    results = omrat.run(recent({}, drift={}))
    powered, drifting = (
        results.provenance["options"]["models"][x] for x in ("powered", "drifting")
    )
    assert powered["squat"] and drifting["squat"] and powered["cat1_skip_start"]
    assert head_on_factor(results) == close(4.9e-5 / 20)
    assert drifting["distance_from"] == "leg_center" and warning(results, "drift.start_from")


@pytest.mark.parametrize("method", [None, "omrat"])
def test_what_0_18_states_holds(recent, method):
    off = dict.fromkeys(("squat_powered", "squat_drifting", "cat1_skip_start"), False)
    path = recent(off | {"passenger_reduction": 5, "min_encounter_angle_deg": 25})
    results = omrat.run(path, method=method)
    models = results.provenance["options"]["models"]
    powered = models["powered"]
    assert not (powered["squat"] or models["drifting"]["squat"] or powered["cat1_skip_start"])
    assert models["collision"]["min_angle_deg"] == 25
    assert head_on_factor(results) == close(4.9e-5 / 5)


def test_a_divisor_of_true_is_1_in_omrat_and_20_in_our_first_release(recent, tmp_path):
    results = omrat.run(recent({"passenger_reduction": True}), models=["collision"])
    assert head_on_factor(results) == 4.9e-5 and warning(results, "read as 1.")
    data = json.loads((PEERS.parent / "version_1" / "written.omrat").read_text())
    data["pc"]["passenger_reduction"] = True
    results = omrat.run(save(tmp_path / "ours.omrat", data), models=["collision"])
    assert min(results.table.where(kind="head_on")["causation_factor"]) == close(4.9e-5 / 20)


def test_a_scaling_of_all_traffic_is_named(recent):
    plan = Study(recent({}, traffic_scaling={"global_percent": 130})).base
    assert "global_percent = 130" in warning(plan, "scale_traffic")


@pytest.mark.parametrize(
    ("attributes", "curve"),
    [
        ("", stats.norm(0, 1)),
        ('combi="/Mean/Std. Dev." type="Normal" param_0="0" param_1="1"', stats.norm(0, 1)),
        (
            'combi="/Scale/Shape/Location" type="Weibull" param_0="0.9" param_1="0.45" '
            'param_2="0.25"',
            stats.weibull_min(0.45, 0.25, 0.9),
        ),
    ],
)
def test_repair_times(model, attributes, curve):
    results = omrat.run(model(("<repair_time .*/>", f"<repair_time {attributes}/>")))
    # All ships drift north. The shoal is 9000 m from the first leg, along 40% of its length.
    blackouts = 10_000 * 10_000 / (12 * omrat.KNOT) / omrat.YEAR
    expected = 0.4 * blackouts * curve.sf(9000 / 1852)
    assert results.totals["drifting_grounding"] == close(expected, 0.01)
    assert any("no repair time" in line for line in results.warnings) == (not attributes)


def test_an_empty_repair_time_with_drift_measured_from_the_ships(model):
    path = model(("<repair_time .*/>", "<repair_time/>"))
    found = totals(path, **{"models.drifting.distance_from": "ship"})
    assert found["drifting_grounding"] == close(3.2e-7, 0.02)


def test_a_row_from_a_leg_to_itself_is_no_u_turn(model):
    to_itself = (r'from_leg_uid=("\S+") to_leg_uid="\S+"', r"from_leg_uid=\1 to_leg_uid=\1")
    found = totals(model(to_itself, ("MANUAL", "AUTOMATIC")))
    assert (found["merging"], found["bend"]) == (0, close(7.1e-3, 0.01))
    assert found == close(totals(PEERS / "base.xml"))


def test_sizes_of_0_go_by_the_type(model):
    path = model(
        ("General cargo ship", "Crude oil tanker"),
        ("125-150", "200-225"),
        (r' (speed|draught|width)="\d+"', r' \1="0"'),
    )
    ships = Study(path, settings={"ships.unknown_speed_knots": 12}).base.scenario.lanes[0].ships
    sizes = (ships.beam[0], ships.draught[0])
    assert sizes == close((212.5 / 5.9, 0.0617 * 212.5 + 1.0353))
    assert sizes == close((34.7, 13.2), 0.08)  # IWRAP's own


def test_the_limit_on_the_powered_width_is_read_for_each_leg(model):
    plan = Study(model((r'(name="2" \S+) max_width_powered="-1"', r'\1 max_width_powered="900"')))
    widths = [plan.base.models["powered"].width(lane) for lane in plan.base.scenario.lanes]
    assert widths == [math.inf, math.inf, 900, 900] and warning(plan.base, "max_width_powered")


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ('drift_speed="1"', "drifting.drift_speed: 1"),
        ("<drift_directions .*/>", "eight equal directions"),
        (r'p_allision_causation="\S+"', "p_allision_causation: as in the table iala"),
        (r'max_extension_last="\S+"', "max_extension_last: 50 km"),
        (r'(grounding_check_time|meantime_between_checks)="180"', "checks: 180 s"),
        (r'blackout_roro_passenger="1"', "blackout_roro_passenger: 1, as for other ships"),
        (r'passengership_reductionfactor="1"', "passengership_reductionfactor: 1"),
    ],
)
def test_what_a_model_leaves_to_iwrap_is_named(model, pattern, words):
    plan = Study(model(("General cargo ship", "Passenger ship"), (pattern, ""))).base
    assert words in warning(plan, "IWRAP's defaults")


def test_naming_the_method_iwrap_keeps_a_model_s_own_factors_and_divisors(model):
    path = model(
        ("General cargo ship", "Passenger ship"),
        ('headon_causation_rf="1"', 'headon_causation_rf="4"'),
    )
    results = omrat.run(path, method="iwrap")
    assert head_on_factor(results) == close(4.9e-5 / 4)
    assert results.totals == close(totals(path))


def test_the_one_result_of_iwrap_itself():
    found = omrat.run(real("projects/iwrap_bornholm/model.xml"), models=["drifting"]).totals
    assert 1 / 1.5 < found["drifting_allision"] / 3.51e-2 < 1.5
    assert 1 / 1.5 < found["drifting_grounding"] / 1.62e-7 < 1.5
