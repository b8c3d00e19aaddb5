import pytest
import shapely

from omrat_framework import DepthArea, testing
from omrat_framework.gis import read_layer
from omrat_framework.testing import leg, scenario, shoal
from support import close
from tracer import REPAIR

BAND, REACH = 2 * 2.5758 * 200, REPAIR.ppf(0.999) * 1852


def corridor(*parts, **options):
    results = testing.run_model(
        "drifting", scenario(leg(), *parts), rose={90: 1}, corridors=True, **options
    )
    (row,) = results.details["drifting_corridors"].rows()
    return row["geometry"], results


@pytest.mark.parametrize(("knots", "reach"), [(1, REACH), (0.1, 10_000), (5, 50_000)])
def test_in_open_water_the_band_is_swept_as_far_as_ships_drift(knots, reach):
    assert corridor(drift_speed_knots=knots)[0].area == close(10_000 * (BAND + reach), rel=1e-3)


def test_a_gap_in_a_reef_stays_open_and_deep_water_casts_no_shadow(tmp_path):
    reef = DepthArea(
        "reef", shapely.box(2000, 1000, 2100, 4000) | shapely.box(2000, 4006, 2100, 9000), 2
    )
    area, results = corridor(reef, shoal("deep", 1000, 0, 1100, 10_000, 9))
    assert area.area == close(10_000 * (BAND + REACH) - 7994 * (BAND / 2 + REACH - 2000), rel=1e-3)
    assert [area.contains(shapely.Point(9000, y)) for y in (3990, 4003, 4010)] == [
        False,
        True,
        False,
    ]
    results.write(tmp_path)
    assert read_layer(tmp_path / "results.gpkg", "detail_drifting_corridors")[1]["bearing_deg"] == [
        90
    ]


def test_a_leg_on_land_has_empty_corridors():
    land = testing.scenario(testing.leg(), testing.shoal("land", -9e3, -9e3, 9e3, 9e4))
    rows = testing.run_model("drifting", land, corridors=True).details["drifting_corridors"]
    assert all(area.is_empty for area in rows["geometry"])
