"""Proposed legs, held against the routes that the tracks were made from."""

import json
from pathlib import Path

import numpy as np
import pytest

import omrat_framework as omrat
from support import close, real, save
from waterways import WATERWAYS, true_legs, write_tracks

ON_LEGS = ("head_on", "overtaking", "crossing", "merging", "bend")


@pytest.fixture
def survey(cli):
    def run(*arguments):
        status, out, err = cli("ais", *arguments, "--json", "--set=fitter=normal")
        assert status == 0, err
        return json.loads(out)

    return run


def collisions(path):
    totals = omrat.run(path, models=["collision"]).totals
    return sum(totals[kind] for kind in ON_LEGS)


def traffic(path):
    return {str(x): x.ships.count.sum() for x in omrat.read_scenario(path).lanes}


@pytest.mark.parametrize("name", WATERWAYS)
def test_proposed_legs_stand_in_for_the_true_ones(survey, name):
    hours, truth = write_tracks(WATERWAYS[name], "tracks.csv"), true_legs(WATERWAYS[name])
    found = survey("tracks.csv", "--propose-legs", "--out=proposed.gpkg")
    assert found["ship_hours"]["on_legs"] == close(hours["routes"], 0.05)
    assert found["ship_hours"]["not_under_way"] == close(hours["anchored"], 0.01)
    assert sum(found["ship_hours"].values()) == close(sum(hours.values()), 1e-4)
    assert len(found["passages"]) <= len(truth.legs) + 2
    omrat.write_scenario(truth, "legs.gpkg")
    survey("tracks.csv", "--legs=legs.gpkg", "--out=true.gpkg")
    assert collisions("proposed.gpkg") == close(collisions("true.gpkg"), 0.1)


def test_the_routes_can_be_edited_and_passed_back(survey, refused):
    write_tracks(WATERWAYS["fork"], "tracks.csv")
    first = survey("tracks.csv", "--propose-legs")
    routes = Path("scenario-routes.geojson")
    written = routes.read_text()
    assert survey("tracks.csv", "--propose-legs") == first and routes.read_text() == written
    for legs in (routes, "scenario.gpkg"):
        survey("tracks.csv", "--legs", legs, "--out=again.gpkg")
        assert traffic("again.gpkg") == close(traffic("scenario.gpkg"), 1e-4)
        assert collisions("again.gpkg") == close(collisions("scenario.gpkg"), 1e-4)

    document = json.loads(written)
    ferry = min(document["features"], key=lambda x: x["properties"]["width_m"])
    document["features"].remove(ferry)
    edited = survey("tracks.csv", "--legs", save(routes, document), "--out=again.gpkg")
    gained = edited["ship_hours"]["area"] - first["ship_hours"]["area"]
    assert gained == close(70 * 15.3 / 1.852 * np.log(2) / 9, 0.1)  # at 9 to 18 knots
    assert "has been edited" in refused("ais", "tracks.csv", "--propose-legs")


def test_an_area_confines_the_survey(survey):
    hours = write_tracks(WATERWAYS["fork"], "tracks.csv")
    box = true_legs(WATERWAYS["fork"]).frame.to_lonlat([(-9000, -5000), (9000, 10_000)])
    found = survey("tracks.csv", "--propose-legs", "--area=" + ",".join(map(str, box.ravel())))
    assert len(found["passages"]) == 2 and found["share_on_legs"] > 0.95
    assert found["ship_hours"]["outside"] > hours["fishing"] + hours["routes"] / 2
    assert sum(found["ship_hours"].values()) == close(sum(hours.values()), 1e-4)


def test_ships_that_only_wander_get_no_route(refused):
    write_tracks(WATERWAYS["fork"]._replace(routes=[]), "tracks.csv")
    assert "no route was found" in refused("ais", "tracks.csv", "--propose-legs")


def test_measured_lanes_may_keep_to_port(cli, survey):
    (route, *_) = WATERWAYS["fork"].routes
    write_tracks(WATERWAYS["cross"]._replace(routes=[route._replace(mean=-250)]), "tracks.csv")
    survey("tracks.csv", "--propose-legs")
    assert all(x.lateral.mean() < -150 for x in omrat.read_scenario("scenario.gpkg").lanes)
    status, _, err = cli("run", "scenario.gpkg", "--models=collision")
    assert status == 0 and "to port" not in err


def test_jobs_give_the_same_scenario(survey):
    write_tracks(WATERWAYS["harbour"], "tracks.csv")
    header, *rows = Path("tracks.csv").read_text().splitlines(keepends=True)
    files = [save(Path(f"{n}.csv"), header + "".join(rows[n::3])) for n in range(3)]
    one, two = (survey(*files, "--propose-legs", f"--jobs={n}", f"--out={n}.gpkg") for n in (1, 2))
    assert one == two and traffic("1.gpkg") == traffic("2.gpkg")
    assert collisions("1.gpkg") == collisions("2.gpkg")


def test_a_week_of_new_york(survey):
    found = survey(real("ais/noaa_NYHarbor_2020_12_first_week_derived.csv.gz"), "--propose-legs")
    assert found["share_on_legs"] > 0.7 and len(found["passages"]) <= 150
