import shutil

import attrs
import numpy as np
import pyogrio.raw
import pytest
import shapely
from shapely import LineString, MultiPoint, Point, box

import omrat_framework as omrat
from enc import write_cell
from omrat_framework import InputError, Scenario, testing
from support import after, close, real, warning

BASE = testing.scenario(testing.leg())
SEA = box(-3000, -1000, 3000, 11_000)


def water(least=30, most=33, area=SEA):
    return [("M_COVR", area, {"CATCOV": 1}), ("DEPARE", area, {"DRVAL1": least, "DRVAL2": most})]


def cell(path, objects, **header):
    return write_cell(path, BASE.frame, objects, **header)


def charted(*paths, base=BASE, **options):
    return after(base, {"use": "add_depths", "depths": [{"path": x, **options} for x in paths]})


def depth_at(plan, x, y):
    here = [a.depth for a in plan.scenario.depths if shapely.intersects_xy(a.geometry, x, y)]
    return min(here, default=np.inf)


def test_soundings_divide_a_wide_band_within_its_limits(tmp_path):
    # The bed falls 1 m in 20 m to the west of the 5 m contour at x = 1000, and on past 60 m.
    sounded = [
        (x, y, 5 + (1000 - x) / 20)
        for x in range(-2800, 1000, 400)
        for y in range(-800, 11_000, 400)
    ]
    objects = [
        ("M_COVR", SEA, {"CATCOV": 1}),
        ("DEPARE", box(-3000, -1000, 1000, 11_000), {"DRVAL1": 5, "DRVAL2": 60}),
        ("DEPARE", box(1000, -1000, 3000, 11_000), {"DRVAL1": 2, "DRVAL2": 5}),
        ("SOUNDG", MultiPoint([*sounded, (2000, 0, 4.5)]), {}),
    ]
    plan = charted(cell(tmp_path / "A.000", objects))
    places = (2000, 990, 930, 880, 650, 350, -2000, -2999)
    assert [depth_at(plan, x, 5000) for x in places] == [2, 5, 8, 10, 20, 30, 50, 50]
    assert depth_at(plan, -1000, 10_999) == 50  # the edge of the cell is no contour
    assert depth_at(charted(tmp_path / "A.000", leave_out=["SOUNDG"]), -2000, 5000) == 5
    assert not plan.warnings


def test_a_lone_sounding_speaks_only_for_the_water_near_it(tmp_path):
    plan = charted(cell(tmp_path / "A.000", [*water(2, 30), ("SOUNDG", Point(0, 0, 26), {})]))
    assert (depth_at(plan, 500, 0), depth_at(plan, 0, 1100)) == (25, 2)


def test_a_sounding_shallower_than_its_band_is_a_shoal(tmp_path):
    objects = [*water(30, 50), ("SOUNDG", MultiPoint([(200, 5000, 4)]), {})]
    plan = charted(cell(tmp_path / "A.000", objects))
    assert (depth_at(plan, 200, 5000), depth_at(plan, 210, 5000)) == (4, 30)


@pytest.mark.parametrize(
    ("kind", "attributes", "depth", "words"),
    [
        ("WRECKS", {"VALSOU": 28, "WATLEV": 3}, 28, None),
        ("WRECKS", {"CATWRK": 2, "WATLEV": 3}, 0, "unknown depth"),
        ("WRECKS", {"CATWRK": 1}, 20, "not dangerous"),
        ("WRECKS", {"CATWRK": 1, "WATLEV": 2}, 0, None),
        ("UWTROC", {"VALSOU": 0}, 0, None),
        ("UWTROC", {"VALSOU": ""}, 0, "unknown depth"),
        ("OBSTRN", {"CATOBS": 7}, 30, None),
        ("SLCONS", {"WATLEV": 4}, 0, None),
        ("PIPSOL", {"DRVAL1": 6}, 6, None),
        ("MORFAC", {"CATMOR": 7}, 30, None),
        ("LNDARE", {}, 0, None),
        ("OSPARE", {}, 30, "OSPARE"),
        ("MARCUL", {}, 30, "marine farms"),
    ],
)
def test_dangers_are_shoals_at_their_depth(tmp_path, kind, attributes, depth, words):
    shape = Point(0, 5000).buffer(50) if kind == "OSPARE" else Point(0, 5000)
    plan = charted(cell(tmp_path / "A.000", [*water(), (kind, shape, attributes)]))
    assert depth_at(plan, 0, 5000) == depth and not plan.scenario.structures
    others = [x for x in plan.warnings if "given a size" not in x]
    assert [words in x for x in others] == ([True] if words else [])


def test_fixed_works_in_the_water_are_structures(tmp_path):
    across = LineString([(-900, 2000), (0, 2000), (900, 2000)])
    objects = [
        *water(),
        ("LNDARE", box(2000, 0, 2500, 500), {}),
        ("BUISGL", Point(2200, 200), {}),
        ("OSPARE", box(100, 4000, 300, 6000), {}),
        ("LNDMRK", Point(200, 5000), {"CATLMK": 19}),
        ("LIGHTS", Point(200, 5000), {}),
        ("LIGHTS", Point(900, 900), {}),
        ("BOYLAT", Point(700, 700), {}),
        ("LIGHTS", Point(700, 700), {}),
        ("OFSPLF", Point(500, 8000), {}),
        ("BRIDGE", across, {"VERCCL": 9, "VERCOP": 45}),
        ("CBLOHD", across, {"VERCLR": 50, "VERCSA": 47}),
        ("WRECKS", Point(0, 1000), {"VALSOU": 28}),
        ("WRECKS", Point(0, 1500), {"WATLEV": 2}),
    ]

    def works(**options):
        plan = charted(cell(tmp_path / "A.000", objects), **options)
        assert not any("not read" in x for x in plan.warnings)
        return sorted((x.id.split()[1], x.clearance) for x in plan.scenario.structures)

    usual = [("BRIDGE", 9), ("CBLOHD", 47), ("LIGHTS", None), ("LNDMRK", None), ("OFSPLF", None)]
    assert works() == usual
    assert works(structures=["WRECKS"]) == [*usual, ("WRECKS", None)]
    assert works(opening_bridges="open", leave_out=["CBLOHD"]) == [("BRIDGE", 45), *usual[2:]]


def test_the_finer_cell_holds_in_any_order_and_any_wrapping(tmp_path):
    root = tmp_path / "charts" / "ENC_ROOT"
    wrecks = [("WRECKS", Point(x, 5000), {"VALSOU": 1}) for x in (0, 2000)]
    cells = [
        cell(root / "C" / "C.000", [*water(3, 5), *wrecks], scale=180_000),
        cell(root / "F" / "F.000", water(area=box(-1500, -500, 1500, 4000))),
        cell(root / "G" / "G.000", water(area=box(-1500, 4000.5, 1500, 10_500))),
    ]
    cell(root / "FAR" / "FAR.000", water(area=box(3e5, 0, 4e5, 1e5)))
    (root / "CATALOG.031").write_text("a list")
    (tmp_path / "zips").mkdir()
    zipped = shutil.make_archive(tmp_path / "zips" / "all", "zip", root.parent)
    for paths in (cells, cells[::-1], [root.parent], [zipped], [tmp_path / "zips"]):
        plan = charted(*paths)
        assert [depth_at(plan, x, 5000) for x in (0, 1600, 2000)] == [30, 3, 1]
        assert depth_at(plan, 0, 4000.25) > 3 and len(plan.scenario.features) == 3
        assert all("given a size" in x for x in plan.warnings)
    with pytest.raises(InputError, match="none of its cells lies within 60 km"):
        charted(root / "FAR")


def test_updates_follow_a_reissue_and_its_edition(tmp_path):
    def update(folder, number, edition=2):
        rock = ("UWTROC", Point(0, 1000 * number), {"VALSOU": number})
        cell(tmp_path / folder / f"A.{number:03d}", [rock], edition=edition, update=number)

    cell(tmp_path / "old" / "A.000", water(5, 6))
    base = cell(tmp_path / "2" / "A.000", water(), edition=2, update=2)
    update("2", 2)  # which the re-issue already holds
    update("2", 3)
    update("4", 4)
    update("5", 5, edition=1)
    for path in (base, tmp_path):
        plan = charted(path)
        assert [depth_at(plan, 0, 1000 * x) for x in (2, 3, 4, 5)] == [30, 3, 4, 30]
        assert not any("updates" in x for x in plan.warnings)
    update("6", 6)
    update("7", 1, edition=3)
    plan = charted(base)
    assert "5 is missing" in warning(plan, "not all applied") and warning(plan, "newer edition")


def test_a_cancelled_cell_gives_way_to_one_that_is_in_force(tmp_path):
    path = cell(tmp_path / "A.000", water())
    cell(tmp_path / "A.001", [], edition=0, update=1)
    assert warning(charted(path), "cancelled were read")
    cell(tmp_path / "B.000", water(7, 9), scale=90_000)
    plan = charted(tmp_path)
    assert warning(plan, "cancelled were left out") and depth_at(plan, 0, 0) == 7


def test_a_damaged_cell_is_named_inside_its_zip(tmp_path):
    path = cell(tmp_path / "root" / "A.000", water())
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match=r"all\.zip/A\.000.*cut off"):
        charted(shutil.make_archive(tmp_path / "all", "zip", path.parent))


def test_turbines_give_what_drawn_ones_give(tmp_path):
    plan = charted(cell(tmp_path / "A.000", [*water(), ("LNDMRK", Point(200, 5000), {})]))
    drawn = attrs.evolve(BASE, structures=[testing.structure("a", 195, 4995, 205, 5005)])
    ours, theirs = (
        omrat.run(x, models=["powered"]).totals["powered_allision_cat1"]
        for x in (plan.scenario, drawn)
    )
    assert ours == close(theirs, rel=0.01) and ours > 0


def test_a_real_sea_chart_agrees_with_its_soundings():
    path = real("charts/US5WA22M/US5WA22M.000")
    leg = attrs.evolve(BASE.legs[0], start=(-122.47, 47.305), end=(-122.43, 47.278))
    plan = charted(path, base=Scenario.build([leg]))
    scenario = plan.scenario
    wkb = pyogrio.raw.read(path, layer="SOUNDG")[2]
    sounded = shapely.get_coordinates(shapely.from_wkb(wkb), include_z=True)
    points = shapely.STRtree(shapely.points(scenario.frame.from_lonlat(sounded[:, :2])))
    bands = [x for x in scenario.depths if "DEPARE" in x.id]
    band, point = points.query([x.geometry for x in bands], "intersects")
    read, true = np.array([x.depth for x in bands])[band], sounded[point, 2]
    assert len(true) > 800 and (read <= true + 0.05).all()
    assert (read > 0.7 * true)[true > 17].all()
    assert {6.4, 8.5, 8.8, 19.5} < {x.clearance for x in scenario.structures}
    assert "LOGPON" in warning(plan, "not read") and not any("updates" in x for x in plan.warnings)


def test_a_contour_inside_a_wide_band_holds_against_the_soundings_beside_it(tmp_path):
    sounded = [(x, y, 60) for x in range(-2500, 0, 500) for y in range(-500, 11_000, 500)]
    objects = [
        *water(5, 100),
        ("SOUNDG", MultiPoint(sounded), {}),
        ("DEPCNT", LineString([(0, -1000), (0, 5000), (0, 11_000)]), {"VALDCO": 7}),
        ("DEPCNT", Point(-1250, 5250).buffer(100).exterior, {"VALDCO": 20}),
    ]
    plan = charted(cell(tmp_path / "A.000", objects))
    # From the 7 m contour to the soundings 500 m west of it, the bed falls 53 m.
    assert [depth_at(plan, x, 5000) for x in (100, -5, -100, -490)] == [5, 7, 16, 50]
    assert depth_at(plan, -1250, 5250) == 5  # nothing says how far this bank rises


def test_a_cell_does_not_cover_the_water_that_it_leaves_without_a_depth(tmp_path):
    coarse = cell(tmp_path / "C.000", water(3, 5), scale=90_000)
    south = water(area=box(-3000, -1000, 3000, 5000))
    fine = cell(tmp_path / "F.000", [water()[0], south[1]])
    plan = charted(coarse, fine)
    assert [depth_at(plan, 0, y) for y in (4000, 6000)] == [30, 3]
    assert "F.000 (50." in warning(plan, "neither land nor a depth")
    assert "50%" in warning(charted(fine), "beyond the chart")


def test_what_dries_is_told_from_land_and_places_keep_their_names(tmp_path):
    objects = [
        *water(-2, 0),
        ("LNDARE", box(2000, 0, 2500, 500), {}),
        ("UWTROC", Point(0, 0), {"VALSOU": 0}),
        ("SEAARE", SEA, {"OBJNAM": "The Sound"}),
        ("SEAARE", SEA, {}),
    ]
    scenario = charted(cell(tmp_path / "A.000", objects)).scenario
    awash = {x.id.split()[1]: "awash" in x.attributes for x in scenario.depths}
    assert awash == {"DEPARE": True, "LNDARE": False, "UWTROC": True}
    names = [x.attributes["name"] for x in scenario.features if x.layer == "place_names"]
    assert names == ["The Sound"]


def test_an_open_bridge_with_no_open_clearance_says_so(tmp_path):
    span = ("BRIDGE", box(-900, 2000, 900, 2020), {"VERCCL": 9})
    plan = charted(cell(tmp_path / "A.000", [*water(), span]), opening_bridges="open")
    assert plan.scenario.structures[0].clearance == 9 and warning(plan, "keep their closed one")


@pytest.mark.parametrize("name", ["CATALOG.031", "A/A.001"])
def test_the_catalogue_or_an_update_may_be_named(tmp_path, name):
    cell(tmp_path / "A" / "A.000", water())
    cell(tmp_path / "A" / "A.001", [("UWTROC", Point(0, 0), {"VALSOU": 2})], update=1)
    (tmp_path / "CATALOG.031").write_text("a list")
    plan = charted(tmp_path / name)
    assert [depth_at(plan, x, 0) for x in (0, 100)] == [2, 30]


def test_a_cell_far_from_the_legs_is_named_among_others(tmp_path):
    far = cell(tmp_path / "FAR.000", water(area=box(3e5, 0, 4e5, 1e5)))
    plan = charted(cell(tmp_path / "A.000", water()), far)
    assert "(1): FAR.000" in warning(plan, "nothing within 100 km")
