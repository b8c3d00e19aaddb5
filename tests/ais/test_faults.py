"""Invented files of the sorts that once went wrong. Most hold four ships that sail north."""

import bz2
import csv
import gzip
import json
import lzma
import zipfile
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pytest
import rasterio
import zstandard

import omrat_framework as omrat
from omrat_framework import KNOT
from support import close, save

INPUTS = Path(__file__).with_name("inputs")
FOUR = (INPUTS / "four_ships.csv").read_bytes()
ROWS = [*csv.DictReader(FOUR.decode().splitlines())]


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


def table(changes, header=None):
    """The four ships' file, with the cells that `changes` gives for each row, time and number."""
    lines = [header or ";".join(ROWS[0])]
    for number, row in enumerate(ROWS):
        time = datetime.fromisoformat(row["time"]).replace(tzinfo=UTC)
        lines.append(";".join(map(str, (row | changes(row, time, number)).values())))
    return save(Path("changed.csv").absolute(), "\n".join(lines))


def assert_the_four_ships(found):
    ships = found["ships"]
    assert (found["forward"], found["rows_dropped"]) == ([4], {})
    assert found["hours_covered"] == close(2 / 3, 0.001)
    assert [*zip(ships.type, ships.length_min, ships.beam, ships.draught, strict=True)] == [
        ("Cargo", 175, 28, 9.5)
    ]


@pytest.mark.parametrize(
    "pack",
    [
        bz2.compress,
        lzma.compress,
        lambda x: lzma.compress(x, lzma.FORMAT_ALONE),
        lambda x: gzip.compress(x[:900]) + gzip.compress(x[900:]),
    ],
)
def test_other_compression_within_an_archive(survey, tmp_path, pack):
    with zipfile.ZipFile(tmp_path / "days.zip", "w") as archive:
        archive.writestr("march/14", zstandard.compress(pack(FOUR)))
        archive.writestr("march/fields.txt", "What the columns mean")
    assert_the_four_ships(survey(tmp_path / "days.zip"))


@pytest.mark.parametrize(
    "form",
    [
        "%Y/%m/%d %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%Y-%m-%d %H:%M:%S GMT",
        "%Y-%m-%d %H:%M:%S +0000 UTC",
        "%Y%m%dT%H%M%SZ",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%a %b %d %H:%M:%S CET %Y",
        "%d-%b-%y %I.%M.%S.%f %p",
    ],
)
def test_other_spellings_of_time(survey, form):
    assert_the_four_ships(survey(table(lambda _, time, n: {"time": time.strftime(form)})))


@pytest.mark.parametrize(
    "changes",
    [
        lambda _, time, n: {"time": time.astimezone(timezone(timedelta(hours=n % 3 * 5.5 - 3)))},
        lambda _, time, n: {"time": f"{time.timestamp():.9e}"},
        lambda row, *_: {"lon": row["lon"] + "E", "lat": row["lat"] + " N"},
        *(
            lambda row, time, n, x=x: dict.fromkeys([*row][-4:] if n % 4 else [], x)
            for x in ("-99", "NA", r"\N", "0", "999")
        ),
    ],
)
def test_other_ways_to_write_a_value_or_none(survey, changes):
    assert_the_four_ships(survey(table(changes)))


def test_headings_with_notes(survey):
    header = "MMSI;Time (UTC);Longitude (DDD.ddd);Latitude [deg];SOG (kn);a1;a2;Type;LOA;Beam;Draft"
    assert_the_four_ships(survey(table(lambda *_: {}, header)))


def test_times_in_two_forms_are_not_lost_without_a_word(survey):
    file = table(lambda _, time, n: {"time": f"{time:%d/%m/%Y %H:%M}"} if n >= 33 else {})
    assert "changed.csv (25%)" in survey(file)["err"]


def test_swapped_coordinates_are_named(cli):
    file = table(lambda row, *_: {"lon": row["lat"], "lat": row["lon"]})
    err = cli("ais", file, "--legs", INPUTS / "leg.geojson").err
    assert "near longitude 56, latitude 5" in err and "swapped" in err


def test_json_by_column_is_refused_for_that(refused, tmp_path):
    file = save(tmp_path / "a.json", {key: [row[key] for row in ROWS] for key in ROWS[0]})
    assert "an object for each position" in refused("ais", file)


def test_a_register_with_values_for_unknown(survey, tmp_path):
    rows = ["219900001,0,-1,NA,0", "219900002,1022,126,,cargo", "219900003,n/a,,,Unknown"]
    save(tmp_path / "ships.csv", "\n".join(["mmsi,length,beam,draught,type", *rows]))
    assert_the_four_ships(survey("four_ships.csv", "--ships=ships.csv"))
    save(tmp_path / "ships.csv", "mmsi,draught\n219900001,95")
    assert "219900001 (95)" in survey("four_ships.csv", "--ships=ships.csv")["err"]
    save(tmp_path / "ships.csv", "mmsi,draught\n")
    assert "lists no ship" in survey("four_ships.csv", "--ships=ships.csv")["err"]


def test_nmea_that_a_spreadsheet_has_saved_is_refused_for_that(refused, tmp_path):
    text = (INPUTS / "nmea_leading_time.txt").read_text().replace(",", ";")
    assert "have been altered" in refused("ais", save(tmp_path / "a.txt", text))
