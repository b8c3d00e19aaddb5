"""Invented files of the sorts that once went wrong. Most hold four ships that sail north."""

import json
from pathlib import Path

import numpy as np
import pytest
import rasterio

import omrat_framework as omrat
from omrat_framework import KNOT
from support import close

INPUTS = Path(__file__).with_name("inputs")


@pytest.fixture
def survey(cli):
    """The account of a survey, with its warnings, its scenario and the ships of its first lane."""

    def run(name, *more, legs="leg"):
        legs = INPUTS / f"{legs}.geojson"
        status, out, err = cli("ais", INPUTS / name, "--legs", legs, "--json", *more)
        assert status == 0, err
        scenario, account = omrat.read_scenario("scenario.gpkg"), json.loads(out)
        forward = [x["forward"] for x in account["passages"].values()]
        ships = scenario.lanes[0].ships
        return account | {"err": err, "scenario": scenario, "ships": ships, "forward": forward}

    return run


@pytest.mark.parametrize(
    "arguments",
    [
        "ais-2025-03-14.csv.zst",
        "days.tar.gz",
        "noaa_geo.parquet",
        "spire_time.csv",
        "zone_names.csv",
        "nmea_leading_time.txt",
        "aisstream.jsonl",
        "aiscatcher.jsonl",
        "digitraffic.json",
        "danish_headerless.csv",
        "shared_mmsi.csv",
        "amsa_negative_id.csv",
        "amsa_negative_id.csv --set=columns.mmsi=CRAFT_ID",
    ],
)
def test_four_ships_pass_in_forty_minutes(survey, arguments):
    found = survey(*arguments.split())
    assert (found["forward"], found["rows_dropped"]) == ([4], {})
    assert found["hours_covered"] == close(2 / 3, 0.02)
    assert found["ships"].count.sum() == close(6 * 8766, 0.02)
    assert found["ships"].speed / KNOT == close([12], 0.01)


def test_longitudes_from_0_to_360(survey):
    assert survey("lon_0_360.csv", legs="antimeridian_leg")["forward"] == [4]


@pytest.mark.parametrize("legs", ["x_legs", "parallel_legs"])
def test_a_ship_is_on_one_leg_at_a_time(survey, legs):
    assert survey("four_ships.csv", legs=legs)["forward"] == [4, 0]
    assert omrat.run("scenario.gpkg").totals["crossing"] == 0


def test_ships_count_for_the_part_of_a_leg_that_they_sail(survey):
    found = survey("half_leg.csv", legs="long_leg")
    seen = found["ships"].count * found["hours_covered"] / 8766
    # The cargo ships' last fixes are 37 km along the leg.
    assert dict(zip(found["ships"].type, seen, strict=True)) == close(
        {"Cargo": 2 * 37 / 40, "Tanker": 6 * 18 / 40}, 0.01
    )


def test_a_crossing_ferry_is_area_traffic(survey):
    found = survey("crossing_ferry.csv")
    ferry_hours = 8 * 19 / 60  # eight crossings, of twenty fixes a minute apart
    assert found["forward"] == [4] and found["ship_hours"]["area"] == close(ferry_hours, 1e-3)
    present = sum(x.ships.count.sum() for x in found["scenario"].area_traffic)
    assert present == close(ferry_hours / found["hours_covered"], 1e-3)


def test_an_outage_of_one_receiver_is_not_covered(survey):
    found = survey("outage_one_receiver.csv")
    assert found["ships"].count.sum() == close(8766, 0.01) and "outages" in found["err"]


def test_quiet_water_is_covered(survey):
    found = survey("quiet_water.csv")
    assert found["ships"].count.sum() == close(4500, 0.06) and "quiet water" in found["err"]
    remedied = survey("quiet_water.csv", "--set=outage_minutes=30")
    assert remedied["ships"].count.sum() == close(6 * 8766, 0.01)


def test_an_mmsi_that_passes_to_another_ship(survey):
    ships = survey("mmsi_handed_over.csv")["ships"]
    assert set(zip(ships.type, ships.length_min, ships.beam, strict=True)) == {
        ("Tanker", 250, 44),
        ("Fishing", 0, 6),
    }


def test_a_gap_is_counted_once(survey):
    assert survey("gap_counted_twice.csv")["not_passages"] == {"gap": 1}


def test_speeds_come_from_the_positions(survey):
    found = survey("marinetraffic_speed_x10.csv")
    ships = found["ships"]
    assert found["forward"] == [4] and "10 times as high" in found["err"]
    assert np.average(ships.speed, weights=ships.count) / KNOT == close(9.5, 0.01)


def test_draughts_in_decimetres(survey):
    found = survey("draught_decimetres.csv")
    assert sorted(found["ships"].draught) == [2.2, 9.5] and "decimetres" in found["err"]
    assert "decimetres" not in survey("draught_decimetres.csv", "--set=draught_unit=dm")["err"]


def test_sizes_from_the_four_distances(survey):
    ships = survey("helcom_dims.csv")["ships"]
    assert (list(ships.length_min), list(ships.beam)) == ([175], [28])


def test_a_register_with_types_as_floats(survey):
    ships = survey("four_ships.csv", "--ships", INPUTS / "register_float_type.csv")["ships"]
    assert list(ships.type) == ["Cargo", "Passenger", "Tanker"]


def test_a_register_with_a_row_for_each_day(survey, tmp_path):
    text = (INPUTS / "register_by_day.csv").read_text()
    assert survey("four_ships.csv", "--ships", INPUTS / "register_by_day.csv")["forward"] == [4]
    (tmp_path / "ships.csv").write_text(text.replace(";180;", ";60;").replace(";181;", ";110;"))
    assert list(survey("four_ships.csv", "--ships", "ships.csv")["ships"].length_min) == [100, 175]


def test_a_map_of_a_whole_country_says_that_its_cells_grew(cli):
    command = ["ais", INPUTS / "nationwide.csv", "--out=x.tif", "--set=cell_m=50"]
    assert "not 50 m" in cli(*command).err
    assert "not 50 m" not in cli(*command, "--area=-74.1,40.5,-73.9,40.7").err
    with rasterio.open("x.tif") as file:
        assert file.res == (50, 50) and file.read(1).any()
