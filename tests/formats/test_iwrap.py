import math

import pytest
from scipy import stats

import omrat_framework as omrat
from omrat_framework import KNOT, Study
from support import close, real, save, warning

MODEL = """<?xml version="1.0" encoding="UTF-8"?>
<riskmodel name="Røst" trafficAdjustmentFactor="2">
<traffic_distributions><traffic_distribution guid="{t}" adjustment_factor="0.5"><shiptypes>
 <shiptype name="Passenger ship" freq_adjustment="3" causation_reduction_factor="0"><categories>
  <category name="100-125" freq="100" speed="15" draught="6" width="20" height_1="30"/>
 </categories></shiptype>
 <shiptype name="Fast ferry" freq_adjustment="1" causation_reduction_factor="2"><categories>
  <category name="400-" freq="10" speed="30" draught="0" width="0" height_1="0"/>
 </categories></shiptype>
</shiptypes></traffic_distribution></traffic_distributions>
<waypoints>
 <waypoint guid="{a}" latitude="55" longitude="15"/>
 <waypoint guid="{b}" latitude="55.1" longitude="15" bend_causation_rf="4"><leg_leg_distributions>
  <leg_leg_distribution from_leg_uid="{1}" to_leg_uid="{2}" method="MANUAL" fraction="0.8"/>
  <leg_leg_distribution from_leg_uid="{1}" to_leg_uid="{3}" method="AUTOMATIC" fraction="0.5"/>
 </leg_leg_distributions></waypoint>
 <waypoint guid="{c}" latitude="55.2" longitude="15.1"/>
 <waypoint guid="{d}" latitude="55.2" longitude="14.9"/>
</waypoints>
<manoeuvring_aspects_legs>
 <manoeuvring_aspects_leg guid="{m}" grounding_check_time="0"><mixed_dist>
  <mixed_dist_item type="Normal" weight="1" combi="/Std. Dev./Mean" param_0="50" param_1="100"/>
 </mixed_dist></manoeuvring_aspects_leg>
 <manoeuvring_aspects_leg guid="{n}" grounding_check_time="60" overtaking_causation_rf="5">
  <mixed_dist><mixed_dist_item type="Uniform" weight="1" combi="/Lower Bound/Upper Bound"
   param_0="0" param_1="400"/></mixed_dist></manoeuvring_aspects_leg>
</manoeuvring_aspects_legs>
<legs>LEGS</legs>
<areas><area_polygon name="bank" type="0" depth="4"><polygon>
 <item lat="55" lon="15.1"/><item lat="55.1" lon="15.1"/><item lat="55" lon="15.2"/>
</polygon></area_polygon></areas>
<drifting blackout_other="1.5" blackout_roro_passenger="0.1" drift_speed="2">
 <repair_time type="Lognormal" combi="/Mean/Std. Dev./Lower Bound"
  param_0="2" param_1="1" param_2="0.5"/>
 <drift_directions angle_0="1" angle_45="3"/>
</drifting>
<tug_boats><tug_boat/></tug_boats>
<bridges><bridge name="B"><bridge_polyline>
 <item lat="55.05" lon="14.99" height="35" width="20"/><item lat="55.05" lon="15.01" height="9"/>
</bridge_polyline></bridge></bridges>
<global_settings><causation_factors p_overtaking_causation="0.001" p_grounding_causation="0.002"
 p_grounding_no_turn_causation="0.003"/>
<misc meantime_between_checks="240" passengership_reductionfactor="20"/></global_settings>
</riskmodel>""".replace(
    "LEGS",
    "".join(
        f'<leg guid="{{{n}}}" name="L{n}" '
        f'first_waypoint_guid="{{{a}}}" last_waypoint_guid="{{{b}}}" '
        'max_extension_first="0" max_extension_last="700" man_aspects_first_to_last_guid="{m}" '
        'man_aspects_last_to_first_guid="{n}" traffic_distribution_first_to_last_guid="{t}" '
        'traffic_distribution_last_to_first_guid="{t}"/>'
        for n, a, b in ("1ab", "2bc", "3bd")
    ),
)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return omrat.run(save(tmp_path_factory.mktemp("iwrap") / "model.xml", MODEL))


def test_traffic_and_flows(results):
    forward, reverse = results.scenario.leg("L1").lanes
    assert (list(forward.ships.count), list(forward.ships.length)) == ([300, 10], [112.5, 412.5])
    assert (forward.ships.speed[0], forward.lateral.mean(), reverse.lateral.mean()) == (
        15 * KNOT,
        100,
        200,
    )
    assert [(x.flow.check_interval, x.flow.overrun) for x in (forward, reverse)] == [
        (240, 700),
        (60, 0),
    ]
    assert dict(forward.flow.turns) == close({"L2": 0.8, "L3": 0.2})


def test_divisors_apply_where_the_model_has_them(results):
    def factor(**where):
        (value,) = set(results.table.where(**where)["causation_factor"])
        return value

    assert factor(kind="overtaking", direction="forward") == close(0.001 / math.sqrt(20 * 2))
    assert factor(kind="overtaking", direction="reverse") == close(0.001 / math.sqrt(20 * 2) / 5)
    assert factor(kind="bend", ship_type="Fast ferry", other_ship_type="Fast ferry") == close(
        1.3e-4 / 2 / 4
    )
    factors = results.provenance["causation"]["factors"]
    assert [factors[f"powered_grounding_cat{n}"]["factor"] for n in (1, 2)] == [0.002, 0.003]


def test_model_settings(results):
    models = results.provenance["options"]["models"]
    drifting, repair = models["drifting"], models["drifting"]["repair"]
    time = stats.lognorm(repair["shape"], repair["loc"], repair["scale"])
    assert (time.mean(), time.std(), repair["loc"]) == close((2, 1, 0.5))
    assert {key: weight for key, weight in drifting["rose"].items() if weight} == {
        "180": 1,
        "225": 3,
    }
    assert (drifting["blackout_by_ship_type"], models["collision"]["bend"]) == (
        {"Passenger ship": 0.1},
        "reverse_route",
    )
    assert "tugs" in warning(results, "not modelled")


def test_a_bridge_without_areas_is_built_and_low_ships_pass(results):
    assert [(x.id, x.clearance) for x in results.scenario.structures] == [("B-1", 35)]
    assert set(results.table.where(kind="powered_allision_cat1")["ship_type"]) == {"Fast ferry"}


def test_a_weibull_by_its_moments_and_a_rose_as_written(tmp_path):
    path = save(tmp_path / "m.xml", MODEL.replace("Lognormal", "Weibull"))
    options = Study(path, settings={"scenario.turn_rose": False}).base.models["drifting"]
    time = stats.weibull_min(options.repair.shape, options.repair.loc, options.repair.scale)
    assert (time.mean(), time.std(), options.rose[45]) == close((2, 1, 3))


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-15", "utf-8-sig"])
def test_encodings(tmp_path, encoding):
    (path := tmp_path / "m.XML").write_bytes(
        MODEL.replace("UTF-8", encoding).replace("L1", "Røst €").encode(encoding)
    )
    assert Study(path).base.scenario.legs[0].id == "Røst €"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MODEL[:900], "cut-off XML"),
        (
            MODEL.replace("<riskmodel", '<!DOCTYPE r [<!ENTITY e SYSTEM "x">]><riskmodel'),
            "never expanded",
        ),
        ("<a>" * 100_000, "nesting"),
        ("<kml/>", "no IWRAP model"),
        (MODEL.replace('freq="100"', 'freq="-1"'), "category '100-125'.freq: -1"),
        (MODEL.replace('latitude="55"', 'latitude="157"'), "latitude: 157"),
        (MODEL.replace('guid="{c}" lat', 'guid="{z}" lat'), "leg 'L2'.last_waypoint_guid"),
        (MODEL.replace('type="Uniform"', 'type="Gumbel"'), "unsupported distribution 'Gumbel'"),
    ],
    ids=range(8),
)
def test_bad_models(refused, tmp_path, text, words):
    message = refused("run", save(tmp_path / "m.xml", text))
    assert "m.xml" in message and words in message


def test_the_halsafjord():
    results = omrat.run(real("projects/case2_23.xml"), models=["powered"])
    scenario = results.scenario
    decks = {x.id: x.clearance for x in scenario.structures if x.clearance}
    assert (len(decks), len(scenario.structures)) == (18, 35)
    assert scenario.leg("LEG_20").forward.ships.count.sum() == close(0.02 * 609)
    hits = [
        x for x in results.table.where(obstacle_layer="structures").rows() if x["obstacle"] in decks
    ]
    heights = [
        omrat.Lane(scenario.leg(x["leg"]), x["direction"]).ships.air_draught[x["ship_class"]]
        for x in hits
    ]
    assert hits and not any(
        height < decks[x["obstacle"]] for x, height in zip(hits, heights, strict=True)
    )
