import json
import shutil

import numpy as np
import openpyxl
import pyogrio.raw
import pyproj
import pytest
import shapely

from omrat_framework import KNOT, InputError, Study
from support import ROOT, close, save, totals, warning

TRAFFIC = [
    ["leg", "direction", "ship_type", "count", "speed_knots", "length_m", "draught_m"],
    ["Røst", "forward", "Lasteskip på tur", 1500, 12.5, 120, 7.25],
    ["Røst", "both", "Tanker", 300, 11, 200, ""],
]
LINE = shapely.LineString([(15, 55), (15, 55.1)])


def geojson(path, *features):
    listed = [
        {"type": "Feature", "properties": p, "geometry": json.loads(shapely.to_geojson(g))}
        for p, g in features
    ]
    return save(path, {"type": "FeatureCollection", "features": listed})


def table(rows, separator=",", decimal="."):
    return "\n".join(separator.join(str(x).replace(".", decimal) for x in row) for row in rows)


@pytest.fixture
def study(tmp_path):
    """A small study in loose files. Keywords replace entries of its [scenario]."""
    geojson(tmp_path / "legs.geojson", ({"id": "Røst"}, LINE))
    save(tmp_path / "traffic.csv", table(TRAFFIC))
    save(tmp_path / "lateral.csv", "leg,mean_m,std_m\n*,100,50")

    def plan(**entries):
        entries = {
            "legs": '"legs.geojson"',
            "traffic": '"traffic.csv"',
            "lateral": '"lateral.csv"',
        } | entries
        return Study(
            save(
                tmp_path / "study.toml",
                "[scenario]\n" + "\n".join(f"{k} = {v}" for k, v in entries.items()),
            )
        ).base

    return plan


def assert_traffic(plan):
    forward, reverse = plan.scenario.leg("Røst").lanes
    assert (list(forward.ships.type), list(forward.ships.count)) == (
        ["Lasteskip på tur", "Tanker"],
        [1500, 300],
    )
    assert (forward.ships.speed[0], forward.ships.draught[0], list(reverse.ships.count)) == (
        12.5 * KNOT,
        7.25,
        [300],
    )


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (table(TRAFFIC), "utf-8-sig"),
        (table(TRAFFIC, "\t").replace("\n", "\r\n"), "utf-16"),
        (table(TRAFFIC, ";", ","), "cp1252"),
        ("sep=;\n" + table(TRAFFIC, ";", ",").replace("1500", "1.500"), "utf-8"),
        (table(TRAFFIC, ";", ",").replace("1500", "1\u00a0500"), "utf-8"),
        (table(TRAFFIC).replace("1500", '"1,500"'), "utf-8"),
        ("Traffic, by leg, 2025\n\n" + table(TRAFFIC).replace("\n", "\n,,,\n\n"), "utf-8"),
        (
            table(TRAFFIC, " , ")
            .replace("speed_knots", "Speed (Knots)")
            .replace("forward", "FORWARD")
            .replace("Røst", "RØST"),
            "utf-8",
        ),
        (table(TRAFFIC) + "N/A\n# counted by the pilots", "utf-8"),
    ],
    ids=range(9),
)
def test_tables_as_people_save_them(study, tmp_path, text, encoding):
    (tmp_path / "traffic.csv").write_bytes(text.encode(encoding))
    assert_traffic(study())


def test_a_workbook_with_a_title_other_sheets_and_mapped_columns(study, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Trafikk")
    for row in (["Trafikk 2025"], [], [*TRAFFIC[0][:3], "Antall", *TRAFFIC[0][4:]], *TRAFFIC[1:]):
        sheet.append(row)
    book.save(tmp_path / "trafikk på året.xlsx")
    assert_traffic(study(traffic='{path = "trafikk på året.xlsx", columns.count = "antall"}'))
    with pytest.raises(InputError, match=r"line 3: there is no column 'count'.*columns\.count"):
        study(traffic='"trafikk på året.xlsx"')


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Rost;forward;A;1", "line 2, column leg: unknown leg 'Rost'. Did you mean 'Røst'"),
        ("Røst;north;A;1", "column direction"),
        ("Røst;;A;1", "column direction: this is missing"),
        ("Røst;both;A;-1", "column count: -1 is out of range"),
        ("Røst;both;A;", "column count: this is missing"),
        ("Røst;both;A;1.500", "Set decimal"),
        ("Røst;both;A;1;2", "more cells than headings"),
        ('Røst;both;"A;1\nRøst;both;B;1', "never closed"),
    ],
)
def test_bad_rows_are_named(study, tmp_path, row, words):
    save(tmp_path / "traffic.csv", f"leg;direction;ship_type;count\n{row}")
    with pytest.raises(InputError, match=f"traffic.csv.*{words}"):
        study()


def test_a_column_in_another_unit_is_not_taken_for_ours(study, tmp_path):
    save(tmp_path / "traffic.csv", table(TRAFFIC).replace("draught_m", "Draught (ft)"))
    assert "Draught (ft)" in warning(study(), "resemble")


def write_legs(path, line, crs):
    pyogrio.raw.write(
        path,
        shapely.to_wkb([line]),
        [np.array(["Røst"], object)],
        ["ID"],
        geometry_type="LineString Z" if line.has_z else "LineString",
        crs=crs,
    )


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("suffix", ["shp", "gpkg", "fgb"])
def test_legs_in_any_format_and_crs(study, tmp_path, suffix):
    sweref = shapely.transform(
        LINE, pyproj.Transformer.from_crs(4326, 3006, always_xy=True).transform, interleaved=False
    )
    write_legs(tmp_path / f"with.{suffix}", shapely.force_3d(sweref, 5), "EPSG:3006")
    write_legs(tmp_path / f"without.{suffix}", sweref, None)
    expected = close(study().scenario.legs[0].end)
    assert study(legs=f'"with.{suffix}"').scenario.legs[0].end == expected
    assert (
        study(legs=f'{{path = "without.{suffix}", crs = "EPSG:3006"}}').scenario.legs[0].end
        == expected
    )
    with pytest.raises(InputError, match=r"does not say its CRS\. Set crs"):
        study(legs=f'"without.{suffix}"')


def test_a_polyline_is_a_chain_whose_parts_share_its_traffic(study, tmp_path):
    geojson(
        tmp_path / "legs.geojson",
        ({"name": "Røst"}, shapely.LineString([(15, 55), (15, 55.1), (15, 55.1), (15.1, 55.2)])),
    )
    save(tmp_path / "lateral.csv", "leg,direction,mean_m,std_m\n*,both,100,50\nRøst.2,reverse,7,5")
    lanes = study().scenario.lanes
    assert [(x.leg.id, x.ships.count.sum(), x.lateral.mean()) for x in lanes] == [
        ("Røst.1", 1800, 100),
        ("Røst.1", 300, 100),
        ("Røst.2", 1800, 100),
        ("Røst.2", 300, 7),
    ]


def test_negative_depths_need_a_word_on_what_they_are(study, tmp_path):
    geojson(tmp_path / "d.geojson", ({"Depth": -8}, shapely.box(15.01, 55, 15.02, 55.1)))
    with pytest.raises(InputError, match=r'd\.geojson.*values = "elevation"'):
        study(depths='"d.geojson"')
    assert study(depths='{path = "d.geojson", values = "elevation"}').scenario.depths[0].depth == 8


def test_swapped_axes_are_named_and_can_be_set_right(study, tmp_path):
    geojson(tmp_path / "d.geojson", ({}, shapely.box(55, 15.01, 55.1, 15.02)))
    with pytest.raises(InputError, match=r"d\.geojson.*swap_axes"):
        study(depths='{path = "d.geojson", depth_m = 0}')
    assert (
        totals(study(depths='{path = "d.geojson", depth_m = 0, swap_axes = true}').scenario)[
            "drifting_grounding"
        ]
        > 0
    )


def test_a_point_needs_a_size(study, tmp_path):
    geojson(tmp_path / "s.geojson", ({}, shapely.Point(15, 55.05)))
    with pytest.raises(
        InputError, match=r"s\.geojson: feature 1: a point has no size\. Set diameter_m"
    ):
        study(structures='"s.geojson"')


def test_entities_in_a_gml_layer_are_refused(study, tmp_path):
    save(tmp_path / "legs.gml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')
    with pytest.raises(InputError, match="never expanded"):
        study(legs='"legs.gml"')


def test_the_example_runs_from_anywhere_with_a_study_in_utf_16(cli, tmp_path):
    folder = shutil.copytree(ROOT / "examples" / "strait", tmp_path / "sund på øy")
    text = (folder / "study.toml").read_text().replace("[scenario]", "[Scenario]")
    (folder / "study.toml").write_text(text, encoding="utf-16")
    status, out, err = cli("run", folder / "study.toml")
    assert (status, "warning" in err, "pilotage" in out) == (0, False, True)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("traffic", table([*TRAFFIC, ["*", "both", "Tug", 9, 9, 30, 3]]), "(not line 4)"),
        ("traffic", table(TRAFFIC), "no known group count as other"),
        ("traffic", table(TRAFFIC).replace("12.5", "125"), "faster than 60 knots"),
        ("traffic", table(TRAFFIC).replace("120,7.25", "7.25,120"), "deeper than they are long"),
        ("lateral", "leg,mean_m,std_m\n*,0.2,0.12", "narrower than a ship"),
        ("lateral", "leg,mean_m,std_m,weight\n*,90,50,0.98\n*,0,500,2", "neither 1 nor 100"),
        ("lateral", "leg,dir,mean,std\n*,forward,90,50\n*,reverse,-90,50", "own starboard"),
    ],
)
def test_likely_slips_in_tables_draw_a_warning(study, tmp_path, name, text, words):
    if "group" not in words:
        assert not any(words in line for line in study().warnings)
    save(tmp_path / f"{name}.csv", text)
    assert warning(study(), words)


def test_likely_slips_in_layers_draw_a_warning(study, tmp_path):
    box = shapely.box(15.1, 55, 15.2, 55.1)
    geojson(tmp_path / "d.geojson", ({"depth_m": 5}, box), ({"depth_m": -14}, box))
    geojson(
        tmp_path / "s.geojson",
        ({"id": "deck", "height_m": 40}, box),
        ({"id": "stray", "diam": 40}, shapely.Point(15, 65)),
    )
    plan = study(depths='"d.geojson"', structures='{path = "s.geojson", diameter_m = 9}')
    assert "feature 2" in warning(plan, "Negative depths")
    assert "deck" in warning(plan, "no clearance_m")
    assert "stray" in warning(plan, "from every leg")
    assert "'diam' (diameter_m?)" in warning(plan, "resemble")


def test_a_closed_leg_may_have_no_ships(study, tmp_path):
    geojson(tmp_path / "legs.geojson", ({"id": "Røst", "closed": True}, LINE))
    with pytest.raises(InputError, match="leg Røst: it is marked closed, but has ships"):
        study()
