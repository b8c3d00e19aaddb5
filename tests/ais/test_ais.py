import gzip
import json
import zipfile
from functools import reduce
from operator import xor
from pathlib import Path

import duckdb
import numpy as np
import pyais
import pytest
import rasterio

import omrat_framework as omrat
import voyages
from omrat_framework import KNOT, testing
from support import close, real, save

SEA = voyages.sea()
TRUTH = {
    leg.id: {x.direction: SEA.passages[leg.id, x.direction] for x in leg.lanes}
    for leg in voyages.LEGS.legs
}


@pytest.fixture(scope="module")
def legs(tmp_path_factory):
    path = tmp_path_factory.mktemp("ais") / "legs.gpkg"
    omrat.write_scenario(
        voyages.LEGS.adding([testing.shoal("bank", 900, 0, 1500, 500)], crs=voyages.LEGS.frame.crs),
        path,
    )
    return path


@pytest.fixture
def count(cli, legs):
    def run(*arguments):
        status, out, err = cli(
            "ais", *arguments, "--legs", legs, "--json", "--set", "fitter=normal"
        )
        assert status == 0, err
        return json.loads(out) | {"warnings": err}

    return run


def by_day(rows):
    return [
        [row for row in rows if (row[1] - voyages.START) // 86_400 == day]
        for day in range(voyages.DAYS)
    ]


def test_days_of_danish_data_with_every_fault(count, tmp_path):
    junk = (
        b"short,line\r\n\xff\xfe\x00junk\n01/05/2024 99:00:00,Class A,5,55,15,1,A,Cargo,,,\n\n"
        b'01/05/2024 00:00:00,Class A,5,55,15,1,"open\n'
    )
    for day, rows in enumerate(by_day(SEA.rows)):
        lines = voyages.text(rows).encode().splitlines(keepends=True)
        with zipfile.ZipFile(
            tmp_path / f"dag {day} på havet.zip", "w", zipfile.ZIP_DEFLATED
        ) as archive:
            archive.writestr("day.csv", b"".join([*lines[:50], junk, *lines[50:]]))
            archive.writestr("README.txt", "Not data")
    account = count("dag *.zip")
    assert account["passages"] == TRUTH
    assert (account["rows_read"], account["rows_dropped"]) == (
        len(SEA.rows) + 12,
        {**SEA.faults, "broken": 12},
    )
    assert account["hours_covered"] == pytest.approx(66, abs=0.01)
    assert {"gap", "across", "not_under_way"} == set(account["not_passages"])
    assert "sample is short" in account["warnings"] and "outages" in account["warnings"]

    scenario = omrat.read_scenario("scenario.gpkg")
    assert [x.id for x in scenario.depths] == ["bank"]
    for lane in scenario.lanes:
        seen = SEA.passages[lane.leg.id, lane.direction]
        # The ships cut the corner at the fork, so they sail less than the whole of each leg.
        assert lane.ships.count.sum() == close(seen * 8766 / 66, rel=0.08)
        (part,) = lane.lateral.parts
        # That also takes them up to 30 m off on average.
        assert (part.mean, part.std) == pytest.approx(voyages.LANE, abs=30 + 300 / seen**0.5)
    north = scenario.leg("south").forward
    ships = north.ships
    assert set(zip(ships.type, ships.length, ships.beam, ships.draught, strict=True)) == {
        ("Cargo", 112.5, 17, 6),
        ("Tanker", 187.5, 30, 11.5),
    }
    assert np.average(ships.speed, weights=ships.count) / KNOT == pytest.approx(14, abs=0.6)
    assert dict(north.turns) == close(
        {leg: SEA.turns["south", leg] / TRUTH["south"]["forward"] for leg in ("east", "west")}
    )
    assert omrat.run("scenario.gpkg").totals["merging"] > 0


@pytest.mark.parametrize("source", ["noaa", "noaa_new", "kystverket"])
def test_other_sources_are_recognised(count, tmp_path, source):
    (tmp_path / "ais.csv.gz").write_bytes(gzip.compress(voyages.text(SEA.rows, source).encode()))
    account = count("ais.csv.gz")
    assert (account["passages"], account["rows_dropped"]) == (TRUTH, SEA.faults)


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252", "utf-8-sig"])
def test_a_csv_of_ones_own_needs_its_columns_and_its_date_order(
    count, refused, legs, tmp_path, encoding
):
    text = "Utdrag fra loggen\n\n" + voyages.text(SEA.rows, "own")
    (tmp_path / "log[1].csv").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert "--set columns.mmsi" in refused("ais", "log[1].csv", "--legs", legs)
    columns = [f"--set=columns.{pair}" for pair in ("mmsi=skip", "time=Tid", "lon=Øst", "lat=Nord")]
    assert "date_order" in refused("ais", "log[1].csv", "--legs", legs, *columns)
    assert count("log[1].csv", *columns, "--set", "date_order=month_first")["passages"] == TRUTH


def test_parquet(count, tmp_path):
    save(tmp_path / "a.csv", voyages.text(SEA.rows, "noaa_new"))
    duckdb.execute("COPY (FROM 'a.csv') TO 'a.parquet'")
    assert count("a.parquet")["passages"] == TRUTH


def test_rows_dealt_out_over_overlapping_files_on_two_workers(count, tmp_path):
    for name, rows in (("a", SEA.rows[::2]), ("b", SEA.rows[1::2]), ("c", by_day(SEA.rows)[1])):
        save(tmp_path / f"{name}.csv", voyages.text(rows))
    assert count("a.csv", "b.csv", "c.csv", "--jobs", 2)["passages"] == TRUTH


def sentence(body):
    return f"{body}*{reduce(xor, body[1:].encode()):02X}"


@pytest.mark.parametrize(
    "stamp",
    [
        lambda line, t: f"\\s:a*00\\\\c:{t},t:1*00\\{line}",
        lambda line, t: (
            sentence(f"$PGHP,1,{voyages.clock(t, '%Y,%m,%d,%H,%M,%S')},0,219,,1,1,00") + f"\n{line}"
        ),
        lambda line, t: (
            sentence(voyages.clock(t, "$GPRMC,%H%M%S.00,A,55,N,15,E,0,0,%d%m%y,,")) + f"\r\n{line}"
        ),
        lambda line, t: f"{line},d-109,r003669946,{t}",
    ],
    ids=["tag block", "PGHP", "GPRMC", "trailing"],
)
def test_nmea(count, tmp_path, stamp):
    times, points = voyages.sail([(200, -7000), (200, -1000)], voyages.START, 12)
    static = {
        "type": 5,
        "mmsi": 219_000_001,
        "ship_type": 82,
        "to_bow": 150,
        "to_stern": 30,
        "to_port": 14,
        "to_starboard": 16,
        "draught": 9.5,
    }
    first, second = pyais.encode_dict(static, sentence_type="VDM")
    lines = [stamp(first, times[0]), stamp(first, times[0]), second, second, first[:20]]
    for time, (lon, lat) in zip(
        times.tolist(), voyages.LEGS.frame.to_lonlat(points).tolist(), strict=True
    ):
        (line,) = pyais.encode_dict(
            {"type": 1, "mmsi": 219_000_001, "lon": lon, "lat": lat, "speed": 12},
            sentence_type="VDM",
        )
        lines.append(stamp(sentence(line[:-3].replace("!AI", "!BS")), time))
    account = count(
        save(tmp_path / "feed.txt", "\n".join([*lines, lines[-1].replace(",0*", "0,0*")]))
    )
    assert (account["passages"]["south"], account["rows_dropped"]) == (
        {"forward": 1, "reverse": 0},
        {"broken": 4, "no_position": 1},
    )
    (lane,) = omrat.read_scenario("scenario.gpkg").lanes
    assert (
        lane.ships.type[0],
        lane.ships.length[0],
        lane.ships.beam[0],
        lane.ships.draught[0],
    ) == ("Tanker", 187.5, 30, 9.5)
    assert lane.flow.offsets == pytest.approx([200], abs=1)


def test_a_register_overrides_the_broadcast(count, tmp_path):
    save(tmp_path / "one.csv", voyages.text([row for row in SEA.rows if row[0] == 219_000_020]))
    save(tmp_path / "ships.csv", "MMSI;Type;Length;Air draught\n219000020;Fähre';60;31,5\n5;;;")
    count("one.csv", "--ships", "ships.csv")
    ships = omrat.read_scenario("scenario.gpkg").lanes[0].ships
    assert (ships.type[0], ships.length[0], ships.beam[0], ships.air_draught[0]) == (
        "Fähre'",
        62.5,
        17,
        31.5,
    )


def test_traffic_beside_the_gates_is_warned_of(count, tmp_path):
    moved = [(m + 5000, t, lon + 0.05, *rest) for m, t, lon, *rest in SEA.rows if m > 2e8 and m % 2]
    assert (
        "outside every gate"
        in count(save(tmp_path / "a.csv", voyages.text(SEA.rows + moved)))["warnings"]
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (voyages.text(SEA.rows[:10]) + "garbage\n" * 11, "11 of its 21 rows are unreadable"),
        ("!AIVDM,1,1,,A,15N1u<PP1FJuvSRHOE6QIwwh0HQ6,0*30\n", "have no time"),
        ("PK\3\4 cut", "damaged or cut off"),
        ("", "empty"),
        ("a,b\n1,2", "not a known AIS layout"),
    ],
    ids=range(5),
)
def test_a_file_that_is_mostly_unreadable_stops_the_run_by_name(
    refused, legs, tmp_path, content, words
):
    good = save(tmp_path / "good.csv", voyages.text(SEA.rows[:100]))
    message = refused("ais", good, save(tmp_path / "bad.csv", content), "--legs", legs)
    assert "bad.csv" in message and words in message and not Path("scenario.gpkg").exists()


def test_without_legs_a_density_map_shows_ships_a_year(cli, tmp_path):
    assert (
        cli("ais", save(tmp_path / "a.csv", voyages.text(SEA.rows)), "--out", "map.tif").status == 0
    )
    lon, lat = voyages.LEGS.frame.to_lonlat([0, -6000])
    with rasterio.open("map.tif") as file:
        row, _ = file.index(
            *6_378_137 * np.array([np.radians(lon), np.arcsinh(np.tan(np.radians(lat)))])
        )
        across = file.read(1)[row].sum()
    assert across == close(sum(TRUTH["south"].values()) * 8766 / 66, rel=0.01)


def test_real_traffic_off_virginia(cli):
    data = real("ais/noaa_VirginiaBeach_2020_06_04_to_06_derived.csv")
    account = json.loads(
        cli("ais", data, "--legs", real("ais/chesapeake_legs.geojson"), "--json").out
    )
    assert account["passages"] == {
        "thimble_shoal": {"forward": 5, "reverse": 9},
        "norfolk_reach": {"forward": 29, "reverse": 22},
    }
    assert account["hours_covered"] == pytest.approx(62, abs=0.5)
    assert "unknown length" in cli("run", "scenario.gpkg").err


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("dma_2026-04-26_head.csv", 19_999),
        ("dma_22col_head.csv", 138),
        ("noaa_20230101_head.csv", 1000),
        ("noaa_NYHarbor_2020_06_30_first_hour.csv", 8689),
        ("nmea_201201.nmea", 26),
        ("nmea_tagblock_20211101.nm4", 979),
        ("nmea_dma_pghp_2013.txt.gz", 26_077),
    ],
)
def test_real_samples_are_read(count, name, rows):
    account = count(real(f"ais/{name}"))
    assert account["rows_read"] == rows and account["rows_dropped"].get("broken", 0) <= 1


def test_ships_of_one_class_that_differ_in_speed(cli, tmp_path):
    rows = [
        f"{367_000_000 + n},2020-06-13T10:{minute:02}:00,"
        f"{55.05 + (minute - 5.5) * knots / 3600},{15 + n / 1000},{knots},70,110"
        for n, knots in enumerate((9, 9, 19, 19))
        for minute in range(12)
    ]
    save(tmp_path / "a.csv", "\n".join(["MMSI,BaseDateTime,LAT,LON,SOG,VesselType,Length", *rows]))
    save(tmp_path / "legs.csv", 'id,width_m,closed,wkt\na,2000,yes,"LINESTRING (15 55, 15 55.1)"')
    command = ["ais", "a.csv", "--legs=legs.csv", "--set=legs_crs=EPSG:4326", "--set=width_m=900"]
    err = cli(*command, "--set=speed_class_knots=100").err
    assert "leg a forward (by 100%)" in err and "leg a (2000 m)" in err and "opened" in err
    assert "understated" not in cli(*command).err
    speeds = omrat.read_scenario("scenario.gpkg").lanes[0].ships.speed
    assert sorted(speeds / KNOT) == pytest.approx([9, 19], abs=0.1)


def test_rows_are_accounted_for_where_no_ship_moves(cli, tmp_path):
    save(tmp_path / "a.csv", "MMSI,BaseDateTime,LAT,LON\n367000001,2020-06-13T10:00:00,55,15")
    status, out, err = cli("ais", "a.csv", "--json")
    assert (status, json.loads(out)["rows_read"]) == (0, 1) and "map is empty" in err
