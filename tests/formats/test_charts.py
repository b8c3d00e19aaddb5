import shutil

import attrs
import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely

import omrat_framework as omrat
from omrat_framework import InputError, Scenario, testing
from support import after, close, real, totals, warning

# A slope that rises 1 m in 100 m towards the east, with the shore at x = 3000.
X = np.arange(-2000, 5000, 50) + 25
SLOPE = np.tile((X - 3000) / 100, (400, 1))
BASE = testing.scenario(testing.leg(std=0.01))


def grid(path, values=SLOPE, **profile):
    profile = {
        "crs": BASE.frame.crs,
        "transform": rasterio.Affine(50, 0, -2000, 0, -50, 15_000),
    } | profile
    with rasterio.open(
        path, "w", "GTiff", values.shape[1], len(values), 1, dtype="float32", **profile
    ) as file:
        file.write(values, 1)
    return path


def charted(path, base=BASE, **options):
    return after(base, {"use": "add_depths", "depths": {"path": path, **options}})


@pytest.mark.parametrize("driver", ["GTiff", "netCDF", "AAIGrid"])
def test_contours_lie_where_the_slope_has_that_depth(tmp_path, driver):
    path = tmp_path / {"GTiff": "a.tif", "netCDF": "a.nc", "AAIGrid": "a.asc"}[driver]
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


TACOMA = Scenario.build(
    [attrs.evolve(BASE.legs[0], start=(-122.47, 47.305), end=(-122.43, 47.278))]
)


def test_a_real_sea_chart():
    plan = charted(real("charts/US5WA22M/US5WA22M.000"), TACOMA)
    names = [x.id.split()[1] for x in (*plan.scenario.depths, *plan.scenario.structures)]
    assert [names.count(x) for x in ("DEPARE", "LNDARE", "BRIDGE", "PYLONS")] == [386, 67, 17, 0]
    assert {x.clearance for x in plan.scenario.structures} == {None, 6.4, 8.5, 8.8, 19.5}
    assert shapely.contains(plan.scenario.coverage, shapely.Point(plan.scenario.legs[0].end))
    assert "LOGPON" in warning(plan, "not read") and not any("updates" in x for x in plan.warnings)


def test_a_sea_chart_that_is_cut_off_or_lacks_an_update(tmp_path):
    folder = shutil.copytree(
        real("charts/US5WA22M"), tmp_path / "cell", copy_function=shutil.copyfile
    )
    folder.chmod(0o755)
    (folder / "US5WA22M.002").unlink()
    assert warning(charted(folder / "US5WA22M.000", TACOMA), "updates")
    (folder / "US5WA22M.000").write_bytes((folder / "US5WA22M.000").read_bytes()[:1_000_000])
    with pytest.raises(InputError, match="cut off"):
        charted(folder / "US5WA22M.000", TACOMA)
