"""Scenarios from DataFrames, which must equal those from the files."""

import pytest

import omrat_framework as omrat
from omrat_framework import InputError
from support import ROOT, close, totals

geopandas = pytest.importorskip("geopandas")
pandas = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
STRAIT = ROOT / "examples" / "strait"
FILES = {
    "legs": "legs.geojson",
    "depths": "depths.geojson",
    **{name: f"{name}.csv" for name in ("traffic", "lateral", "turns", "flows")},
}


@pytest.fixture
def frames():
    return {
        key: (pandas.read_csv if name.endswith(".csv") else geopandas.read_file)(STRAIT / name)
        for key, name in FILES.items()
    }


def test_frames_give_what_their_files_give(frames):
    bridge = {"path": STRAIT / "bridge.geojson", "width_m": 20, "diameter_m": 20}
    from_files = omrat.read_scenario(structures=bridge, **{k: STRAIT / x for k, x in FILES.items()})
    frames["structures"] = bridge | {"path": geopandas.read_file(bridge["path"])}
    frames["legs"] = frames["legs"].to_crs("EPSG:3035").set_index("id")
    frames["traffic"] = {
        "path": frames["traffic"].convert_dtypes().rename(columns={"count": "Antall"}),
        "columns": {"count": "Antall"},
    }
    off = {"drifting": {"enabled": False}}
    expected = totals(from_files, models=off)
    assert expected["powered_allision_cat1"] > 0
    assert totals(omrat.read_scenario(**frames), models=off) == close(expected, 1e-4)


def test_a_frame_replaces_a_table_of_a_geopackage_and_may_have_plain_coordinates(frames, tmp_path):
    omrat.write_scenario(scenario := omrat.read_scenario(**frames), tmp_path / "s.gpkg")
    lon, lat = scenario.frame.centre
    piles = pandas.DataFrame({"Name": ["p"], "Longitude": [lon], "Latitude": [lat]})
    changed = omrat.read_scenario(
        tmp_path / "s.gpkg", structures=[{"path": piles, "diameter_m": 8}]
    )
    assert ([x.id for x in changed.structures], len(changed.lanes)) == (["p"], len(scenario.lanes))


def test_the_page_on_layers(follow):
    follow("formats/layers.md")


def test_a_mistake_names_the_frame_and_the_row(frames):
    frames["traffic"].loc[3, "count"] = -1
    with pytest.raises(InputError, match="the DataFrame traffic: row 3, column count: -1 is out"):
        omrat.read_scenario(**frames)
    with pytest.raises(InputError, match="the DataFrame legs: the file does not say its CRS"):
        omrat.read_scenario(legs=frames["legs"].set_crs(None, allow_override=True))
