import numpy as np
import pyogrio.raw
import pytest
import shapely
from shapely import LineString, Point, box

from omrat_framework import InputError, gis, testing
from support import after, close, save, warning

BASE = testing.scenario(testing.leg())
CRS = BASE.frame.crs


def charted(*paths, **options):
    depths = [{"path": path, "crs": CRS, **options} for path in paths]
    return after(BASE, {"use": "add_depths", "depths": depths})


def depth_at(areas, x, y):
    areas = areas if isinstance(areas, list) else areas.scenario.depths
    return min((a.depth for a in areas if shapely.intersects_xy(a.geometry, x, y)), default=np.inf)


def layer(path, shapes, column="depth"):
    return save(path, f"{column},wkt\n" + "\n".join(f'{z},"{shape}"' for z, shape in shapes))


def slope():
    """Scattered soundings on a bed that rises 1 m in 100 m to the shore at x = 3000."""
    xy = np.random.default_rng(0).uniform((-2000, -2000), (4000, 12_000), (400, 2)).round(1)
    return np.column_stack([xy, (3000 - xy[:, 0]) / 100])


def test_a_plane_is_cut_at_its_contours_and_rounded_to_the_shallow_side():
    areas, covered = gis.interpolate_depths(slope(), contours=[5, 10, 20])
    edges = {area.depth: area.geometry.bounds[0] for area in areas}
    assert edges == close({0: 3000, 0.1: 2500, 5: 2000, 10: 1000}, rel=1e-4)
    assert covered.contains(box(-1000, 0, 3000, 10_000))


@pytest.mark.parametrize("seed", range(5))
def test_no_sounding_lies_in_an_area_that_is_deeper_than_it(seed):
    rng = np.random.default_rng(seed)
    xyz = np.column_stack([rng.integers(0, 25, (300, 2)) * 100, rng.integers(-2, 30, 300)])
    areas, _ = gis.interpolate_depths(xyz.astype(float))
    for x, y, z in xyz:
        assert min(a.depth for a in areas if a.geometry.distance(Point(x, y)) < 0.02) <= max(z, 0)


def test_a_bowed_edge_of_the_survey_does_not_close_the_channel():
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(-10, 11) * 100.0, np.arange(9) * 100.0))
    areas, _ = gis.interpolate_depths(np.column_stack([x, y + x**2 / 1e5, 30 - np.abs(x) / 35]))
    assert (
        min(a.depth for a in areas if a.geometry.intersects(LineString([(0, -99), (0, 999)]))) > 20
    )


def test_water_between_contours_takes_the_shallower_and_a_top_is_shallower_still(tmp_path):
    def ring(x, radius):
        return Point(x, 5000).buffer(radius, quad_segs=4).exterior

    rings = [(20, ring(0, 6000)), (10, ring(-3000, 900)), (10, ring(3000, 900))]
    rings += [(5, ring(3000, 300)), (20, ring(0, 1400)), (30, ring(0, 1000)), (40, ring(0, 400))]
    plan = charted(layer(tmp_path / "a.csv", rings))
    places = (-5000, -3000, -1700, -1200, -700, 0, 2400, 3000)
    assert [depth_at(plan, x, 5000) for x in places] == [10, 5, 10, 20, 30, 40, 5, 0.1]
    assert "0.1 m" in warning(plan, "shallowest contour")
    plan = charted(layer(tmp_path / "a.csv", [*rings, (4, Point(3000, 5000))]))
    assert depth_at(plan, 3000, 5000) == 4 and not plan.warnings


def test_open_contours_with_few_vertices_are_not_crossed(tmp_path):
    lines = [(z, LineString([(x, -500 - x / 9), (x, 11_000)])) for z, x in ((5, 900), (10, 800))]
    lines += [(20, LineString([(x, y) for y in range(-500, 11_001, 500)])) for x in (700, -700)]
    plan = charted(
        layer(tmp_path / "a.csv", [*lines, (10, LineString([(-800, -500), (-800, 11_000)]))])
    )
    assert [depth_at(plan, x, 5100) for x in (850, 750, 0, -750)] == [5, 10, 20, 10]


def test_points_may_be_separate_shoals(tmp_path):
    path = layer(tmp_path / "a.csv", [(3, Point(x, x**2)) for x in (0, 40, 80)])
    with pytest.raises(InputError, match="set diameter_m"):
        charted(path)
    plan = charted(path, diameter_m=20)
    assert (depth_at(plan, 49, 1600), depth_at(plan, 51, 1600)) == (3, np.inf)
    with pytest.raises(InputError, match=r"a\.csv.*along one line"):
        charted(layer(path, [(x, Point(x, x)) for x in (1, 2, 3)]))


@pytest.mark.parametrize(
    ("name", "header", "line", "options"),
    [
        ("a.xyz", "", "{x} {y} {z}", {}),
        ("a.xyz", "Survey 2024\n\n# X, Y, Z\n", "{x}, {y}, {z}", {}),
        ("a.xyz", "No;Northing;Easting;Depth (ft)\n", "7;{y};{x};{feet}", {}),
        ("a.xyz", "", "{y}\t{x}\t{down}\t1", {"swap_axes": True}),
        ("a.xyz", "", '"{x:,}","{y:,}",{z}', {}),
        ("a.xyz", "X Y Depth ft\n", "{x} {y} {feet}", {}),
        ("a.xyz", "No Easting m Northing m Depth in feet\n", "7 {x} {y} {feet}", {}),
        ("a.xyz", "# Units: feet\nx y z\n", "{x} {y} {feet}", {}),
        ("a.xyz", "x y depth_mllw_ft\n", "{x} {y} {feet}", {}),
        ("a.xyz", "Soundings in fathoms and feet\nx y z (m LAT)\n", "{x} {y} {z}", {}),
        ("a.txt", "", "{x} {y} {z}", {}),
        ("a.asc", "", "{x} {y} {z}", {}),
        ("a.csv", "", "{x},{y},{z}", {}),
        ("a.csv", "x,y,Depth (ft)\n", "{x},{y},{feet}", {}),
        ("a.csv", "x,y,Lot (ft)\n", "{x},{y},{feet}", {"columns": {"depth_m": "Lot (ft)"}}),
        ("a.csv", "x,y,z\n", "{x},{y},{down}", {"values": "elevation"}),
        ("a.csv", "x;y;depth\n", "{x};{y};{feet}", {"units": "ft"}),
    ],
)
def test_soundings_as_people_write_them(tmp_path, name, header, line, options):
    rows = [line.format(x=x, y=y, z=z, down=-z, feet=z / 0.3048) for x, y, z in slope()]
    text = "\n".join(rows).replace(".", "," if ";" in line else ".")
    plan = charted(save(tmp_path / name, header + text), contours=[5, 10], **options)
    edges = {area.depth: area.geometry.bounds[0] for area in plan.scenario.depths}
    assert edges == close({0: 3000, 0.1: 2500, 5: 2000}, rel=1e-4)
    assert not [line for line in plan.warnings if "resemble" in line]


def test_an_unknown_unit_in_a_heading_is_refused(tmp_path):
    np.savetxt(path := tmp_path / "a.xyz", slope(), header="x y z(braccia)")
    with pytest.raises(InputError, match=r"'braccia'.*set units"):
        charted(path)


@pytest.mark.parametrize("gather", [shapely.points, lambda xyz: [shapely.multipoints(xyz)]])
def test_soundings_may_have_their_depth_as_z(tmp_path, gather):
    path, shapes = tmp_path / "a.gpkg", shapely.to_wkb(gather(slope()))
    pyogrio.raw.write(path, shapes, [], [], geometry_type="Unknown", crs=CRS)
    plan = charted(path, contours=[5, 10], values="depth")
    edges = {area.depth: area.geometry.bounds[0] for area in plan.scenario.depths}
    assert edges == close({0: 3000, 0.1: 2500, 5: 2000}, rel=1e-4)


def test_an_xyz_file_names_its_bad_line_and_its_guessed_crs(tmp_path):
    path = save(tmp_path / "a.xyz", "x y z\n0 0 9\n\n500 9000 9\n900 n/a 5\n")
    with pytest.raises(InputError, match=r"a\.xyz.*line 5"):
        charted(path)
    with pytest.raises(InputError, match=r"a\.xyz.*line 2"):
        charted(save(path, "x,y,z\n,0,9,1\n500,9000,9,1\n900,0,5,1\n"))
    lonlat = BASE.frame.to_lonlat(slope()[:, :2])
    np.savetxt(path, np.column_stack([lonlat, slope()[:, 2]]))
    plan = after(BASE, {"use": "add_depths", "depths": path})
    assert "EPSG:4326" in warning(plan, "CRS") and depth_at(plan, 1900, 5000) == 10
    with pytest.raises(InputError, match="swap_axes"):
        after(BASE, {"use": "add_depths", "depths": {"path": path, "swap_axes": True}})


def test_the_study_s_depth_holds_against_a_column_that_only_resembles_one(tmp_path):
    island = [(25, box(400, 4000, 1400, 6000))]
    path = layer(tmp_path / "a.csv", island, "elevation")
    plan = charted(path, depth_m=0)
    assert depth_at(plan, 900, 5000) == 0 and "'elevation'" in warning(plan, "was used")
    assert warning(charted(path), "headed as elevations")
    assert depth_at(charted(path, depth_m=0, columns={"depth_m": "elevation"}), 900, 5000) == 25
    assert depth_at(charted(layer(path, island, "depth_m"), depth_m=0), 900, 5000) == 25


def test_each_file_is_checked_for_lying_near_the_legs(tmp_path):
    near = layer(tmp_path / "near.csv", [(5, box(400, 0, 900, 900))])
    far = layer(tmp_path / "far.csv", [(5, box(9e5, 0, 9.1e5, 900))])
    assert "(1): far.csv" in warning(charted(near, far), "nothing within")


def test_wrecks_that_are_read_as_a_survey_are_pointed_out(tmp_path):
    sea = layer(tmp_path / "sea.csv", [(30, box(-3000, -1000, 3000, 11_000))])
    spots = [Point(200, 5000), Point(900, 6000), Point(-900, 2000)]
    plan = charted(sea, layer(tmp_path / "a.csv", zip((3, 4, 5), spots, strict=True)))
    assert "a.csv" in warning(plan, "set diameter_m")
    survey = layer(tmp_path / "a.csv", zip((28, 31, 33), spots, strict=True))
    assert not charted(sea, survey).warnings  # nor does the leg go beyond the chart


def test_contours_that_stop_short_of_the_shore(tmp_path):
    lines = [(z, LineString([(x, -500), (x, 11_000)])) for z, x in ((30, -900), (10, 700))]
    path = layer(tmp_path / "a.csv", lines)
    assert "a.csv (10 m)" in warning(charted(path), "Add the coastline")
    plan = charted(layer(path, [*lines, (0, LineString([(1500, -500), (1500, 11_000)]))]))
    assert depth_at(plan, 1000, 5000) == 0.1 and not plan.warnings
