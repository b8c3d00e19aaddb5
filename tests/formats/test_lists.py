"""Lists of turbines, routes and areas, as people keep them."""

import zipfile

import numpy as np
import openpyxl
import pyogrio.raw
import pyproj
import pytest
import shapely

import omrat_framework as omrat
from omrat_framework import InputError, Study
from support import close, save, warning

UTM = "EPSG:32631"
EASTINGS = [(560500, 6304000), (560700, 6305000), (560900, 6306000)]
DEGREES = [pyproj.Transformer.from_crs(UTM, 4326, always_xy=True).transform(*x) for x in EASTINGS]
NAMES = ["T1", "T2", "T3"]


@pytest.fixture
def plan(tmp_path):
    """A study of one leg. Keywords add to its [scenario]; a pair is a file's name and content."""
    files = {
        "legs": ("legs.csv", "id,lon,lat\nmain,3.98,56.84\nmain,3.98,56.93"),
        "traffic": ("traffic.csv", "leg,direction,ship_type,count,speed\n*,both,Cargo,1000,12"),
        "lateral": ("lateral.csv", "leg,mean_m,std_m\n*,200,300"),
    }

    def make(steps=(), **entries):
        scenario = {}
        for key, entry in (files | entries).items():
            name, content, *options = entry
            if content is not None:
                (workbook if isinstance(content, list) else save)(tmp_path / name, content)
            scenario[key] = {"path": str(tmp_path / name), **(options[0] if options else {})}
        study = save(tmp_path / "study.toml", "[scenario]")
        return Study(study, settings={"scenario": scenario, "steps": list(steps)}).base

    return make


def workbook(path, rows):
    """A row that is a string merges that range of cells."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.merge_cells(row) if isinstance(row, str) else book.active.append(row)
    book.save(path)


def open_document(path, rows):
    spaces = " ".join(
        f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"'
        for x in ("office", "table", "text")
    )
    blank = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(f"<table:table-row>{''.join(row)}{blank}</table:table-row>" for row in rows)
    body += f'<table:table-row table:number-rows-repeated="1048000">{blank}</table:table-row>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f'<office:x {spaces}><table:table table:name="S">{body}</table:table></office:x>',
        )


def cell(value, more=""):
    if isinstance(value, str):
        return f"<table:table-cell {more}><text:p>{value}</text:p></table:table-cell>"
    return f'<table:table-cell office:value="{value}" {more}/>'


def assert_turbines(plan, names=NAMES, within=0.01):
    structures = plan.scenario.structures
    assert [x.id for x in structures] == names
    centres = shapely.get_coordinates([x.geometry.centroid for x in structures])
    np.testing.assert_allclose(centres, EASTINGS, atol=within, rtol=0)
    assert [x.geometry.length for x in structures] == close([8 * np.pi] * 3, 1e-4)


def sexagesimal(angle, form, side):
    degrees, minutes = divmod(angle * 60, 60)
    whole, seconds = divmod(minutes * 60, 60)
    return form.format(d=int(degrees), m=minutes, w=int(whole), s=seconds, h=side)


@pytest.mark.parametrize(
    ("header", "crs"),
    [
        ([["Layout rev B"], [], ["WTG", "Easting (m)", "Northing (m)"]], UTM),
        ([["Turbine ID", "X [m] UTM31N", "Y [m] UTM31N"]], UTM),
        ([["Name", "E (m)", "N (m)"]], UTM),
        ([["Name", "POINT_X", "POINT_Y"]], UTM),
        ([["ID", "East", "North"], [None, "[m]", "[m]"]], UTM),
        ([["ID", "XCOORD", "YCOORD"]], UTM),
        ([["ID", "EastingUTM", "NorthingUTM"]], UTM),
        ([["ID", "mE", "mN"]], UTM),
        ([["ID", "E", "N"]], UTM),
        ([["ID", "UTM 31N"], [None, "Easting", "Northing"]], UTM),
        ([["ID", "x_m", "y_m"], [None, "m", "m"]], UTM),
        ([["ID", "WGS84"], [None, "Long (°E)", "Lat (°N)"], "A1:A2", "B1:C1"], None),
        ([["id", "Longitude, decimal degrees", "Latitude, decimal degrees"]], None),
    ],
)
def test_headings_of_coordinates(plan, header, crs):
    rows = [[name, *xy] for name, xy in zip(NAMES, EASTINGS if crs else DEGREES, strict=True)]
    made = plan(structures=("t.xlsx", header + rows, {"diameter_m": 8, "crs": crs}))
    assert_turbines(made)
    assert not [line for line in made.warnings if "t.xlsx" in line]


@pytest.mark.parametrize(
    "form",
    ["{d}° {m:.5f}' {h}", "{h}{d:03}°{w}\u2032{s:.3f}\u2033", "{d}-{m:.5f}{h}", "{d}:{w}:{s:.3f}"],
)
@pytest.mark.parametrize("mark", ".,")
def test_degrees_and_minutes(plan, form, mark):
    rows = [
        f"{name};{sexagesimal(lat, form, 'N')};{sexagesimal(lon, form, 'E')}".replace(".", mark)
        for name, (lon, lat) in zip(NAMES, DEGREES, strict=True)
    ]
    text = "\n".join(["id;Latitude;Longitude", *rows])
    assert_turbines(plan(structures=("t.csv", text, {"diameter_m": 8})), within=0.05)


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n33°30'S,0°15'W\n33°45'S,0°30'W",
        "lat,lon\n-33 30,-0 15\n-33 45,-0 30",
        "Lat (S),Lon (W)\n33.5,0.25\n33.75,0.5",
        "Lat deg,Lat min,Lat NS,Lon deg,Lon min,Lon EW\n33,30,S,0,15,W\n33,45,S,0,30,W",
        "Lat DM,Lon DM,Lat DD,Lon DD\n33°30.01'S,0°15'W,-33.5,-0.25\n33°45'S,0°30'W,-33.75,-0.5",
        "lat,lon\n33°30'.0S,0°15'·0W\n33 deg 45 min S,0°30'W",
        "lat,lon\n3330.0S,00015.0W\n3345.0S,00030.0W",
        "Latitude,,,Longitude,,\n33,30,S,0,15,W\n33,45,S,0,30,W",
        "Latitude,,Longitude\nDeg,Min,Deg,Min\n-33,30,-0,15\n-33,45,-0,30",
        "Position\n33°30'S 0°15'W\nW 0°30' S 33°45'",
        'Lat/Lon\n"-33.5, -0.25"\n-33.75 -0.5',
        "lat   lon\n-33.5 -0.25\n-33.75 -0.5",
        "Start lat,Start lon,End lat,End lon\n-33.5,-0.25,-33.75,-0.5",
        "lat,lon,to_lat,to_lon\n-33.5,-0.25,-33.75,-0.5",
        "lat;lon\n-33.500;-0.250\n-33.750;-0.500",
    ],
)
def test_south_and_west(plan, text):
    scenario = plan(legs=("wp.csv", text)).scenario
    ends = scenario.frame.to_lonlat([scenario.legs[0].start, scenario.legs[0].end])
    np.testing.assert_allclose(ends, [(-0.25, -33.5), (-0.5, -33.75)])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,lon\n3°59'E,56°52'N", "line 2, column lon: .* along the other axis"),
        ("lat,lon\n56°72'N,3°59'E", "not a position in degrees"),
        ("Lat (ED50),Lon (ED50)\n56.9,4", "does not say its CRS"),
        ("X ED50,Y ED50,X ETRS89,Y ETRS89\n1,2,3,4", r"both mean x. Pick one in columns\.x"),
        ("X (m),Y (m),X (m),Y (m)\n1,2,3,4", "there are two columns 'X"),
        ("Lat DD,Lat DM,lon\n56.9,56°50'N,4", "both mean lat"),
        ("Coordinates\n56.9 4", "does not show which part is the latitude"),
        ("T1,4.5,56.9\nT2,4.5,56.8", "no row of headings"),
        ("id,lon,lat\nRow A\nT1,4.5,56.9", "line 2: this row has no position"),
        ("id,Size x,Size y\na,4,4", "there is no geometry"),
    ],
)
def test_doubtful_coordinates_are_refused(plan, text, words):
    with pytest.raises(InputError, match=rf"t\.csv.*{words}"):
        plan(structures=("t.csv", text, {"diameter_m": 8}))


def test_of_two_sets_of_coordinates_the_crs_picks_one_and_the_other_checks_it(plan):
    rows = [["id", "Easting", "Northing", "Longitude", "Latitude"]]
    rows += [[n, *a, *b] for n, a, b in zip(NAMES, EASTINGS, DEGREES, strict=True)]
    for crs in (UTM, "EPSG:4326", None):
        made = plan(structures=("t.xlsx", rows, {"diameter_m": 8, "crs": crs}))
        assert_turbines(made)
        assert not [line for line in made.warnings if "differ" in line]
    made = plan(structures=("t.xlsx", rows, {"diameter_m": 8, "crs": "EPSG:32632"}))
    assert "t.xlsx line 2" in warning(made, "longitudes and latitudes differ")


def test_an_open_document_with_a_title_and_merged_cells(plan, tmp_path):
    rows = [[cell("Layout")], [cell(x) for x in ("Group", "id", "lon", "lat")]]
    groups = [cell("north", 'table:number-rows-spanned="2"'), "<table:covered-table-cell/>"]
    for group, name, lonlat in zip([*groups, "<table:table-cell/>"], NAMES, DEGREES, strict=True):
        rows.append([group, cell(name), *map(cell, lonlat)])
    open_document(tmp_path / "t.ods", rows)
    made = plan(structures=("t.ods", None, {"diameter_m": 8, "group": "farm"}))
    assert_turbines(made)
    assert [x.attributes["group"] for x in made.scenario.structures] == ["north", "north", "farm"]


def test_merged_cells_are_filled_down_but_a_count_is_not(plan):
    rows = [["leg", "direction", "ship_type", "count", "speed"], ["main", "both", "Cargo", 9, 12]]
    rows += [[None, None, "Tanker", 3, None], "A2:A3", "B2:B3", "E2:E3"]
    ships = plan(traffic=("t.xlsx", rows)).scenario.lanes[1].ships
    assert (list(ships.count), list(ships.speed)) == ([9, 3], [12 * omrat.KNOT] * 2)
    with pytest.raises(InputError, match="line 3, column count: the cell is merged"):
        plan(traffic=("t.xlsx", [*rows, "D2:D3"]))


def drawing(*entities):
    return "\n".join(f"0 SECTION 2 ENTITIES {' '.join(entities)} 0 ENDSEC 0 EOF".split()) + "\n"


def circles(radius):
    return [
        f"0 CIRCLE 8 WTG 10 {x} 20 {y} 40 {radius} 0 TEXT 8 LABELS 10 {x - 90} 20 {y} 40 9 1 {name}"
        for name, (x, y) in zip(NAMES, EASTINGS, strict=True)
    ]


def test_a_drawing_of_circles_and_labels(plan):
    assert_turbines(plan(structures=("t.dxf", drawing(*circles(4)), {"crs": UTM})))
    symbols = drawing(*circles(100), "0 LINE 8 CABLE 10 560000 20 6300000 11 560100 21 6300000")
    options = {"crs": UTM, "diameter_m": 8}
    assert "WTG, CABLE" in warning(plan(structures=("t.dxf", symbols, options)), "of a drawing")
    made = plan(structures=("t.dxf", symbols, options | {"layer": "wtg"}))
    assert_turbines(made)
    assert warning(made, "The study's diameter_m was used")


def test_a_turbine_that_is_drawn_in_several_pieces_is_one_structure(plan):
    pieces = [
        f"0 POINT 8 WTG 10 {x} 20 {y} 0 CIRCLE 8 WTG 10 {x} 20 {y} 40 110 0 LEADER 100 AcDbEntity "
        f"8 WTG 100 AcDbLeader 71 0 76 2 10 {x} 20 {y} 30 0 10 {x - 90} 20 {y} 30 0"
        for x, y in EASTINGS
    ]
    assert_turbines(plan(structures=("t.dxf", drawing(*pieces, *circles(4)), {"crs": UTM})))
    block = (
        "0 SECTION 2 HEADER 0 ENDSEC 0 SECTION 2 BLOCKS 0 BLOCK 2 WTG 10 0 20 0 "
        "0 CIRCLE 10 0 20 0 40 4 0 LINE 10 -60 20 0 11 60 21 0 0 LINE 10 0 20 -60 11 0 21 60 "
        "0 ENDBLK 0 ENDSEC "
    )
    uses = (f"0 INSERT 2 WTG 10 {x} 20 {y}" for x, y in EASTINGS)
    text = block.replace(" ", "\n") + drawing(*uses)
    assert_turbines(plan(structures=("t.dxf", text, {"crs": UTM})), ["1", "2", "3"])


def test_a_border_or_a_cable_among_turbines_is_pointed_out(plan):
    points = shapely.points(EASTINGS)
    border, cable = shapely.multipoints(points).buffer(900), shapely.LineString(EASTINGS)
    shapes = [*points, border, cable, shapely.Point(562e3, 6304e3).buffer(20)]
    text = "wkt\n" + "\n".join(f'"{x}"' for x in shapes)
    made = plan(structures=("t.csv", text, {"diameter_m": 8, "crs": UTM}))
    assert "(2): t.csv line 5; t.csv line 6" in warning(made, "Lines among points")


def test_what_stands_above_and_below_a_list(plan):
    rows = [[name, *place] for name, place in zip(NAMES, DEGREES, strict=True)]
    rows = [["Datum: ED50"], ["id", "lon", "lat", "MW"], *rows]
    rows += [["Total", None, None, 24], ["Rev B"]]
    made = plan(structures=("t.xlsx", rows, {"diameter_m": 8}))
    assert_turbines(made)
    assert "t.xlsx (ED50)" in warning(made, "older datum")
    assert "line 6; t.xlsx line 7" in warning(made, "left out")
    with pytest.raises(InputError, match="longitudes and latitudes, but crs is a projected"):
        plan(structures=("t.xlsx", rows, {"diameter_m": 8, "crs": UTM}))


def test_the_unit_in_the_heading_of_a_coordinate(plan):
    rows = [[name, x / 1000, y / 1000] for name, (x, y) in zip(NAMES, EASTINGS, strict=True)]
    options = {"diameter_m": 8, "crs": UTM}
    assert_turbines(plan(structures=("t.xlsx", [["id", "X (km)", "Y (km)"], *rows], options)))
    with pytest.raises(InputError, match=r"'X \(ft\)' has another unit than crs"):
        plan(structures=("t.xlsx", [["id", "X (ft)", "Y (ft)"], *rows], options))


def test_a_doubtful_diameter_is_pointed_out(plan):
    assert warning(plan(structures=("t.csv", "lon,lat,Diameter\n4,56.9,220")), "rotors")
    named = {"columns": {"diameter_m": "Pile (ft)"}}
    made = plan(structures=("t.csv", "lon,lat,Pile (ft)\n4,56.9,26", named))
    assert "'Pile (ft)'" in warning(made, "another unit")


def test_the_folders_of_a_kml_file_are_read_together_if_they_are_alike(plan):
    def kml(*more):
        marks = [f"<Point><coordinates>{x},{y}</coordinates></Point>" for x, y in DEGREES]
        folders = zip(
            ["Row 1", "Row 2", "Row 3", "Cable"], [*NAMES, "c"], [*marks, *more], strict=False
        )
        return "<kml><Document>{}</Document></kml>".format(
            "".join(
                f"<Folder><name>{a}</name><Placemark><name>{b}</name>{c}</Placemark></Folder>"
                for a, b, c in folders
            )
        )

    assert_turbines(plan(structures=("t.kml", kml(), {"diameter_m": 8})))
    mixed = kml("<LineString><coordinates>4,56.8 4,56.9</coordinates></LineString>")
    with pytest.raises(InputError, match=r"different kinds.*Cable, Row 1"):
        plan(structures=("t.kml", mixed, {"diameter_m": 8}))
    assert_turbines(plan(structures=("t.kml", mixed, {"diameter_m": 8, "layer": "Row *"})))


@pytest.mark.parametrize("suffix", ["kml", "kmz"])
def test_a_kml_folder_is_read_with_the_folders_in_it(plan, tmp_path, suffix):
    def folder(name, *inside):
        return f"<Folder><name>{name}</name>{''.join(inside)}</Folder>"

    def mark(name, x, y):
        place = f"<Point><coordinates>{x},{y}</coordinates></Point>"
        return f"<Placemark><name>{name}</name>{place}</Placemark>"

    one, two, three = (mark(name, *place) for name, place in zip(NAMES, DEGREES, strict=True))
    options = folder("Plan A", folder("Row 1", one, two), folder("Row 2", three))
    options += folder("Plan B", folder("Row 1", mark("other", 4, 56.9)))
    text = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{options}</Document></kml>'
    with zipfile.ZipFile(tmp_path / "t.kmz", "w") as archive:
        archive.write(save(tmp_path / "t.kml", text), "doc.kml")
    assert_turbines(plan(structures=(f"t.{suffix}", None, {"diameter_m": 8, "layer": "plan a"})))


def test_a_kml_file_in_a_code_page(plan, tmp_path):
    mark = (
        "<Placemark><name>Røst</name><Point><coordinates>4,56.9</coordinates></Point></Placemark>"
    )
    text = f'<?xml version="1.0" encoding="windows-1252"?><kml><Document>{mark}</Document></kml>'
    (tmp_path / "t.kml").write_text(text, encoding="cp1252")
    assert plan(structures=("t.kml", None, {"diameter_m": 8})).scenario.structures[0].id == "Røst"


def test_zipped_folders(plan, tmp_path):
    (folder := tmp_path / "Farm" / "GIS").mkdir(parents=True)

    def pack(name):
        points, ids = shapely.to_wkb(shapely.points(EASTINGS)), [np.array(NAMES, object)]
        pyogrio.raw.write(folder / name, points, ids, ["id"], geometry_type="Point", crs=UTM)
        with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
            for path in folder.iterdir():
                archive.write(path, f"Farm/GIS/{path.name}")
            archive.writestr("__MACOSX/Farm/GIS/._wtg.shp", "x")
            archive.writestr("Farm/readme.txt", "x")

    pack("wtg.shp")
    assert_turbines(plan(structures=("t.zip", None, {"diameter_m": 8})))
    assert_turbines(plan(structures=("Farm", None, {"diameter_m": 8})))
    pack("old.shp")
    with pytest.raises(InputError, match=r"t\.zip: it has 2 layers.*Farm/GIS/old\.shp"):
        plan(structures=("t.zip", None, {"diameter_m": 8}))
    assert_turbines(plan(structures=("t.zip", None, {"diameter_m": 8, "layer": "WTG"})))


@pytest.mark.parametrize(
    ("column", "options", "size", "warned"),
    [
        ("Diameter", {"diameter_m": 8}, 8, True),
        ("Diameter (m)", {"diameter_m": 8}, 8, True),
        ("Diameter", {"diameter_m": 220}, 220, False),
        ("Diameter", {}, 220, False),
        ("diameter_m", {"diameter_m": 8}, 220, False),
        ("Diameter", {"diameter_m": 8, "columns": {"diameter_m": "Diameter"}}, 220, False),
    ],
)
def test_the_study_holds_against_a_loosely_matched_column(plan, column, options, size, warned):
    made = plan(structures=("t.csv", f"lon,lat,{column}\n4,56.9,220", options))
    assert made.scenario.structures[0].geometry.length == close(size * np.pi, 1e-6)
    assert any(f"t.csv, column {column!r}" in line for line in made.warnings) == warned


def test_each_file_is_checked_by_itself_for_lying_far_away(plan, tmp_path):
    far = save(tmp_path / "far.csv", "id,lon,lat\nfar,4,60")
    step = {"use": "add_structures", "path": str(far), "diameter_m": 8}
    made = plan([step], structures=("near.csv", "lon,lat\n4,56.9", {"diameter_m": 8}))
    assert "(1): far.csv" in warning(made, "nothing within 100 km")


def test_a_step_gives_its_structure_a_group(plan):
    step = {"use": "add_structures", "wkt": "POINT (4 56.9)", "diameter_m": 8, "group": "farm"}
    assert plan([step]).scenario.structures[0].attributes == {"group": "farm"}


def along(form):
    return "".join(form.format(n=n, x=x, y=y) for n, (x, y) in enumerate(DEGREES, 1))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "r.rtz",
            '<route xmlns="http://www.cirm.org/RTZ/1/2"><routeInfo routeName="A"/><waypoints>'
            "<defaultWaypoint/>"
            + along('<waypoint id="{n}"><position lat="{y}" lon="{x}"/></waypoint>')
            + "</waypoints></route>",
        ),
        (
            "r.gpx",
            '<gpx version="1.1"><wpt lat="1" lon="1"/><rte><name>A</name>'
            + along('<rtept lat="{y}" lon="{x}"/>')
            + "</rte></gpx>",
        ),
        ("r.csv", "id,lat,lon\n" + along("A,{y},{x}\n")),
        ("r.csv", "Route,Name,lat,lon\nA" + along(",WP{n},{y},{x}\n")),
        ("A.csv", "id,lat,lon\n" + along("WP{n},{y},{x}\n")),
        ("A.csv", "track,lat,lon\n" + along("{n}0°,{y},{x}\n")),
        ("A.csv", "seq,lat,lon\n" + "\n".join(along("{n},{y},{x} ").split()[::-1])),
    ],
    ids=range(7),
)
def test_routes_and_lists_of_waypoints(plan, name, text):
    first, second = plan(legs=(name, text)).scenario.legs
    assert (first.id, second.id, second.part_of) == ("A.1", "A.2", "A")
    np.testing.assert_allclose([first.start, second.start, second.end], EASTINGS, atol=0.01, rtol=0)


def test_two_routes_in_one_list_are_not_strung_together(plan):
    rows = "1,4,56.8,a\n2,4,56.9,a\n1,4.1,56.8,b\n2,4.1,56.9,b"
    with pytest.raises(InputError, match=r"line 4: the waypoint '1' is listed at two places"):
        plan(legs=("r.csv", f"id,lon,lat,x1\n{rows}"))
    legs = plan(legs=("r.csv", f"id,lon,lat,route\n{rows}")).scenario.legs
    assert [leg.id for leg in legs] == ["a", "b"]


@pytest.mark.parametrize(("west", "east", "middle"), [(2, 4, 3), (179, -179, 180)])
def test_a_long_edge_follows_its_parallel(plan, tmp_path, west, east, middle):
    legs = ("legs.csv", f"lon,lat\n{middle},56.9\n{middle},56.99")
    ring = f"{west} 57, {east} 57, {east} 57.3, {west} 57.3, {west} 57"
    text = f'depth_m,wkt\n0,"POLYGON (({ring}))"'

    def gap(scenario):
        return scenario.depths[0].geometry.distance(scenario.place(shapely.Point(middle, 56.999)))

    scenario = plan(legs=legs, depths=("d.csv", text, {"crs": "EPSG:4326"})).scenario
    assert gap(scenario) == pytest.approx(111.3, abs=0.5)  # a thousandth of a degree
    options = {"crs": "EPSG:4326", "edges": "straight"}
    scenario = plan(legs=legs, depths=("d.csv", text, options)).scenario
    assert gap(scenario) > 500
    omrat.write_scenario(scenario, tmp_path / "s.gpkg")
    assert gap(omrat.read_scenario(tmp_path / "s.gpkg")) == close(gap(scenario), 1e-6)


def test_a_long_leg_stays_straight_and_says_so(plan):
    text = "id,lon,lat\nA,2,57\nA,4,57"
    assert "leg A (by 44" in warning(plan(legs=("r.csv", text)), "Long legs")
    made = plan(legs=("r.csv", text, {"edges": "straight"}))
    assert not [line for line in made.warnings if "Long legs" in line]


def test_area_traffic_has_a_row_for_each_class(plan):
    one, other = (
        shapely.box(561e3, 6304e3, 562e3, 6306e3),
        shapely.box(562e3, 6304e3, 563e3, 6305e3),
    )
    text = (
        "wkt;Ships present;type;speed;length;Displacement (t);Cb\n"
        f"{one};0,5;Fishing;4;20;120,5;0,51\n{other};2;Fishing;4;20;;\n{one};1,5;Tug;9;30;;"
    )
    first, second = plan(area_traffic=("a.csv", text, {"crs": UTM})).scenario.area_traffic
    assert (list(first.ships.type), list(first.density)) == (
        ["Fishing", "Tug"],
        close([0.25e-6, 0.75e-6]),
    )
    np.testing.assert_equal(
        dict(first.ships.attributes),
        {"displacement_t": [120.5, np.nan], "block_coefficient": [0.51, np.nan]},
    )
    assert (list(second.density), second.ships.attributes) == (close([2e-6]), {})
    with pytest.raises(InputError, match="there is no column 'ships_present'"):
        plan(area_traffic=("a.csv", text.replace("Ships present", "count"), {"crs": UTM}))


def test_displacement_and_block_coefficient_are_checked_numbers(plan):
    def traffic(cells):
        head = "leg;direction;type;count;speed;displacement_t;block_coefficient"
        return plan(traffic=("t.csv", f"{head}\n*;both;Cargo;9;12;{cells}")).scenario.lanes[0].ships

    np.testing.assert_equal(
        dict(traffic("12.500;0,7").attributes),
        {"displacement_t": [12500.0], "block_coefficient": [0.7]},
    )
    for cells, column in (("heavy;", "displacement_t"), ("-4;", "displ"), (";70", "block_co")):
        with pytest.raises(InputError, match=f"line 2, column {column}"):
            traffic(cells)


def test_a_double_click_makes_no_leg(plan):
    line = "4 56.8, 4.000005 56.8, 4 56.85, 4 56.850004, 4 56.899996, 4 56.9"
    legs = ("r.csv", f'id,wkt\nA,"LINESTRING ({line})"', {"crs": "EPSG:4326"})
    scenario = plan(legs=legs).scenario
    ends = scenario.frame.to_lonlat([leg.end for leg in scenario.legs])
    np.testing.assert_allclose(ends, [(4, 56.85), (4, 56.9)], rtol=1e-10)


def test_a_route_may_be_spelt_in_several_ways(plan):
    text = "route,lon,lat\nMain,4,56.8\nmain,4,56.85\nMAIN,4,56.9"
    assert [leg.id for leg in plan(legs=("r.csv", text)).scenario.legs] == ["Main.1", "Main.2"]
