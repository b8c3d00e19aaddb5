import attrs
import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.shutil
from scipy.io import netcdf_file

import omrat_framework as omrat
from omrat_framework import InputError, Scenario, testing
from support import after, close, totals, warning

# A slope that rises 1 m in 100 m towards the east, with the shore at x = 3000.
X = np.arange(-2000, 5000, 50) + 25
SLOPE = np.tile((X - 3000) / 100, (400, 1))
BASE = testing.scenario(testing.leg(std=20))


def grid(path, values=SLOPE, **profile):
    profile = {
        "crs": BASE.frame.crs,
        "dtype": "float32",
        "transform": rasterio.Affine(50, 0, -2000, 0, -50, 15_000),
    } | profile
    with rasterio.open(path, "w", "GTiff", values.shape[1], len(values), 1, **profile) as file:
        file.write(values, 1)
    return path


def charted(path, base=BASE, **options):
    return after(base, {"use": "add_depths", "depths": {"path": path, **options}})


DRIVERS = {"tif": "GTiff", "nc": "netCDF", "asc": "AAIGrid", "txt": "AAIGrid"}


@pytest.mark.parametrize(("suffix", "driver"), [*DRIVERS.items(), ("img", "HFA"), ("bil", "EHdr")])
def test_contours_lie_where_the_slope_has_that_depth(tmp_path, suffix, driver):
    path = tmp_path / f"a.{suffix}"
    rasterio.shutil.copy(grid(tmp_path / "source.tif"), path, driver=driver)
    plan = charted(path, contours=[5, 10, 20])
    edges = {area.depth: area.geometry.bounds[0] for area in plan.scenario.depths}
    assert edges == close({0: 3000, 0.1: 2500, 5: 2000, 10: 1000}, rel=1e-4)
    assert "values =" in warning(plan, "read as elevations")


def test_depths_and_elevations_give_the_same_result_as_drawn_areas(tmp_path):
    east = {"models.drifting.rose": {90: 1}}
    drawn = attrs.evolve(
        BASE,
        depths=[
            testing.shoal("a", 2000, -5000, 5000, 15_000, 5),
            testing.shoal("b", 1000, -5000, 5000, 15_000, 10),
        ],
    )
    for sign, values in ((1, "elevation"), (-1, "depth")):
        plan = charted(grid(tmp_path / "a.tif", sign * SLOPE), contours=[5, 10, 20], values=values)
        assert totals(plan.scenario, **east) == close(totals(drawn, **east), rel=1e-3)


def test_gaps_and_the_edge_of_the_chart_are_warned_of(tmp_path):

    holed = SLOPE.copy()
    holed[200:220, 30:50] = -9999
    path = grid(tmp_path / "a.tif", holed, nodata=-9999)
    plan = charted(path)
    assert "no_data" in warning(plan, "no value") and "leg 1 (10%)" in warning(
        plan, "go beyond the chart"
    )
    results = omrat.run(charted(path, no_data="land").scenario)
    assert results.totals["powered_grounding_cat1"] > 0.1 and "2.0 km" in warning(
        results, "drift beyond"
    )


def test_a_grid_across_180_degrees(tmp_path):
    base = Scenario.build([attrs.evolve(BASE.legs[0], start=(-179.98, -17), end=(-179.98, -16.95))])
    path = grid(
        tmp_path / "a.tif",
        crs="EPSG:4326",
        transform=rasterio.Affine(0.001, 0, 179.95, 0, -0.001, -16.8),
    )
    land = charted(path, base).scenario.depths[0].geometry
    assert base.frame.to_lonlat(land).bounds[0] == pytest.approx(-179.95, abs=1e-5)


def test_ambiguous_or_misplaced_grids_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"a\.tif: the grid does not say its CRS\. Set crs"):
        charted(grid(tmp_path / "a.tif", crs=None))
    with pytest.raises(InputError, match="nowhere near"):
        charted(grid(tmp_path / "a.tif", crs="EPSG:32633"))
    with pytest.raises(InputError, match="Set values"):
        charted(grid(tmp_path / "a.tif", np.tile(np.linspace(-9, 9, 400)[:, None], 140)))
    (tmp_path / "a.tif").write_bytes((tmp_path / "a.tif").read_bytes()[:9000])
    with pytest.raises(InputError, match="not a readable grid"):
        charted(tmp_path / "a.tif")


def test_a_missing_extra_gives_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setattr("omrat_framework._base.extras.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'pip install "\.\[grid\]"'):
        charted(tmp_path / "a.tif")


def edges(plan):
    return {area.depth: area.geometry.bounds[0] for area in plan.scenario.depths}


EDGES = close({0: 3000, 0.1: 2500, 5: 2000, 10: 1000}, rel=1e-3)
PLAIN = {"contours": [5, 10, 20], "values": "elevation"}


@pytest.mark.parametrize(
    ("unit", "metres"),
    [("US survey foot", 0.3048006), ("Fathoms", 1.8288), ("cm", 0.01), ("meters below LAT", 1)],
)
def test_units_are_converted(tmp_path, unit, metres):
    with rasterio.open(path := grid(tmp_path / "a.tif", SLOPE / metres), "r+") as file:
        file.units = [unit]
    assert edges(charted(path, **PLAIN)) == EDGES


def test_an_unknown_unit_is_refused_until_the_study_names_one(tmp_path):
    with rasterio.open(path := grid(tmp_path / "a.tif", SLOPE / 0.3048), "r+") as file:
        file.units = ["m/s"]
    with pytest.raises(InputError, match=r"'m/s'.*set units"):
        charted(path)
    assert edges(charted(path, units="ft", **PLAIN)) == EDGES


@pytest.mark.parametrize("mark", [-9999, 9999, -999, -32768, -99999, -99, -1000, -10_000])
def test_a_mark_for_no_value_that_is_not_declared(tmp_path, mark):
    path = grid(tmp_path / "a.tif", np.where(SLOPE > 5, mark, SLOPE))
    plan = charted(path, no_data="land", **PLAIN)
    assert edges(plan) == EDGES and str(mark) in warning(plan, "no_data_value")
    plan = charted(path, no_data="land", no_data_value=mark, **PLAIN)
    assert edges(plan) == EDGES and not plan.warnings


def test_a_true_depth_of_99_m_is_no_mark(tmp_path):
    assert not charted(grid(tmp_path / "a.tif", np.maximum(3 * SLOPE, -99)), **PLAIN).warnings


def test_a_colour_picture_is_refused(tmp_path):
    shape = ("GTiff", 9, 9, 3, BASE.frame.crs, rasterio.Affine(50, 0, 0, 0, -50, 900), "uint8")
    with rasterio.open(tmp_path / "a.tif", "w", *shape) as file:
        file.write(np.full((3, 9, 9), 200, "uint8"))
    with pytest.raises(InputError, match="colour picture"):
        charted(tmp_path / "a.tif", values="depth")


GREENWICH = Scenario.build([attrs.evolve(BASE.legs[0], start=(-0.1, 50), end=(0.1, 50.1))])


@pytest.mark.parametrize("order", [("lat", "lon"), ("lon", "lat")])
@pytest.mark.parametrize(
    ("lon", "lat"),
    [
        (np.linspace(-0.5, 0.5, 21), np.linspace(49.5, 50.5, 21)),
        (np.linspace(-0.8, 0.8, 30) ** 3, 50.5 - np.linspace(0, 1, 21) ** 1.05),
        (np.linspace(0, 360, 3601), np.linspace(49.5, 50.5, 21)),
    ],
    ids=["square", "uneven", "0 to 360"],
)
def test_netcdf_axes(tmp_path, order, lon, lat):
    # Land lies north-east of a line through (0.2, 50.2).
    height = 100 * ((lon + 180) % 360 - 180.2) + 50 * (lat[:, None] - 50.2)
    with netcdf_file(tmp_path / "a.nc", "w") as file:
        for name, axis, units in (("lon", lon, "degrees_east"), ("lat", lat, "degrees_north")):
            file.createDimension(name, len(axis))
            file.createVariable(name, "d", (name,))[:] = axis
            file.variables[name].units = units
        file.createVariable("z", "f", order)[:] = height if order[0] == "lat" else height.T
    plan = charted(tmp_path / "a.nc", GREENWICH, values="elevation", margin_m=30_000)
    x, y = np.array(
        GREENWICH.frame.to_lonlat(plan.scenario.depths[0].geometry).geoms[0].exterior.xy
    )
    shore = 100 * (x - 0.2) + 50 * (y - 50.2)
    assert shore.min() == pytest.approx(0, abs=0.01) and not plan.warnings


def test_an_xyz_grid_and_a_turned_grid_give_what_a_plain_one_gives(tmp_path):
    x, y = np.meshgrid(X, np.arange(-2000, 12_000, 1000))
    np.savetxt(tmp_path / "a.xyz", np.column_stack([x.flat, y.flat, SLOPE[: len(y)].flat]))
    assert edges(charted(tmp_path / "a.xyz", crs=BASE.frame.crs, **PLAIN)) == EDGES
    turned = grid(
        tmp_path / "a.tif", SLOPE.T, transform=rasterio.Affine(0, 50, -2000, 50, 0, -5000)
    )
    assert edges(charted(turned, **PLAIN)) == EDGES


def test_a_pit_is_filled_but_a_basin_and_a_rock_stay(tmp_path):
    bank = np.full(SLOPE.shape, -3.0)
    bank[100, 100] = bank[200:220, 20:40] = -30
    bank[210, 30] = -3
    shoal = charted(grid(tmp_path / "a.tif", bank), **PLAIN).scenario.depths[0].geometry
    assert sorted(len(part.interiors) for part in shoal.geoms) == [0, 1]


def test_two_marks_and_a_mark_among_true_depths(tmp_path):
    marked = np.where(SLOPE > 5, -9999, SLOPE)
    marked[:3, -3:] = -32768
    plan = charted(grid(tmp_path / "a.tif", marked), no_data="land", **PLAIN)
    assert edges(plan) == EDGES and "(2)" in warning(plan, "no_data_value")
    ocean = np.where(SLOPE < -30, SLOPE * 100, np.where(SLOPE > 5, -999, SLOPE))
    plan = charted(grid(tmp_path / "a.tif", ocean), no_data="land", **PLAIN)
    assert "(1): a.tif (-999)" in warning(plan, "no_data_value")


def test_a_unit_in_the_tags_or_in_the_crs_of_the_study(tmp_path):
    path = grid(tmp_path / "a.tif", SLOPE / 0.3048)
    both = pyproj.crs.CompoundCRS("with US feet", [BASE.frame.crs, "EPSG:6360"])
    assert edges(charted(path, crs=both.to_wkt(), **PLAIN)) == EDGES
    with rasterio.open(path, "r+") as file:
        file.update_tags(UNITS="feet")
    assert edges(charted(path, **PLAIN)) == EDGES


def test_positions_in_feet_cast_doubt_on_depths_with_no_unit(tmp_path):
    feet = rasterio.CRS.from_string(BASE.frame.crs).to_proj4().replace("units=m", "units=ft")
    cells = rasterio.Affine(*np.divide((50, 0, -2000, 0, -50, 15_000), 0.3048))
    path = grid(tmp_path / "a.tif", SLOPE / 0.3048, crs=feet, transform=cells)
    assert "a.tif" in warning(charted(path, **PLAIN), "positions are in feet")
    plan = charted(path, units="ft", **PLAIN)
    assert edges(plan) == EDGES and not plan.warnings


def test_other_pictures_are_noticed(tmp_path):
    path = grid(tmp_path / "a.tif", SLOPE + 60, dtype="uint8")
    assert warning(charted(path, values="depth"), "grey pictures")
    assert not charted(path, values="depth", units="m").warnings
    with pytest.raises(InputError, match=r"a\.png: it is a picture"):
        charted(tmp_path / "a.png")


def test_a_grid_far_from_the_legs_is_refused_by_name(tmp_path):
    far = grid(tmp_path / "far.tif", transform=rasterio.Affine(50, 0, 3e5, 0, -50, 15_000))
    with pytest.raises(InputError, match=r"far\.tif: the grid lies nowhere near the legs"):
        after(BASE, {"use": "add_depths", "depths": [grid(tmp_path / "a.tif"), far]})
