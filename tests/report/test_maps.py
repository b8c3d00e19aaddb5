import re
from itertools import pairwise

import attrs
import numpy as np
import pyproj
import pytest
import shapely

import omrat_framework as omrat
from omrat_framework import AreaTraffic, Flow, Leg, Mixture, Normal, Scenario, testing
from support import CASES, close, save

HOVERS = "(id) => byId(id).data.flatMap((x) => x.hoverinfo === 'text' ? x.text : [])"


def hovers(page, id):
    return page.evaluate(HOVERS, id)


def drawn(page, id):
    """The sum of the frequencies that a map shows."""
    return page.evaluate(
        "(id) => sum(spotsOf(DATA.spots[byId(id + '-case').value], '').map((x) => x.value))", id
    )


def degrees(label):
    whole, minutes, side = re.fullmatch(r"(\d+)°([\d.]+)\N{PRIME}([NESW]?)", label).groups()
    return (int(whole) + float(minutes) / 60) * (-1 if side in ("S", "W") else 1)


@pytest.mark.parametrize(
    ("start", "end", "crs"),
    [
        ((179.8, -16.9), (-179.7, -16.6), None),
        ((-2.9, 79.0), (2.9, 80.5), None),
        ((-0.05, 52.0), (0.1, 52.1), "EPSG:27700"),
    ],
)
def test_the_graticule_agrees_with_the_projection_at_any_zoom(opened, start, end, crs):
    flow = Flow(testing.ships(), Mixture([Normal(0, 200)]))
    scenario = Scenario.build([Leg("a", start, end, flow)], work_crs=crs)
    page = opened(omrat.run(scenario, models=["collision"], report=True))
    centre = scenario.frame.from_lonlat(scenario.frame.centre)
    to_lonlat = pyproj.Transformer.from_crs(scenario.frame.crs, 4326, always_xy=True).transform
    for zoom in ("", "Plotly.relayout('map', {'xaxis.range': [4, 5], 'yaxis.range': [2, 2.7]})"):
        page.evaluate(f"async () => {{ await {zoom or 0} }}")
        axes = page.evaluate("['xaxis', 'yaxis'].map((x) => byId('map').layout[x])")
        assert (axes[0]["range"][1] - axes[0]["range"][0] < 1.5) == bool(zoom)
        for number, axis in enumerate(axes):
            assert len(axis["tickvals"]) >= 2
            for value, label in zip(axis["tickvals"], axis["ticktext"], strict=True):
                point = [x["range"][0] for x in axes]
                point[number] = value
                error = to_lonlat(*(centre + 1000 * np.array(point)))[number] - degrees(label)
                assert abs((error + 180) % 360 - 180) < (2e-5 if zoom else 1e-3)


def test_any_case_can_be_mapped_with_its_own_structures_and_worst_places(opened, tmp_path):
    turbines = save(tmp_path / "t.csv", "id,lon,lat\nT1,15.004,54.95\nT2,15.012,54.95\n")
    farm = [{"use": "add_structures", "path": str(turbines), "diameter_m": 40}]
    settings = {
        "variants": {
            "cleared": {"steps": [{"use": "remove_structures", "ids": "pier"}]},
            "farm": {"steps": farm},
        },
        "outputs.report.variants": ["farm", "fram"],
    }
    results = omrat.run(testing.example(), settings=settings, report=True)
    page = opened(results)
    assert "Did you mean 'farm'" in page.locator("#summary").inner_text()
    assert "T1" not in hovers(page, "map") and "T1" in hovers(page, "change-own")
    assert any(x.startswith("T1<br>") and "<br>-" not in x for x in hovers(page, "change"))
    assert "add_structures" in page.locator("#variants .about").inner_text()
    assert drawn(page, "map") == close(results.accidents, rel=5e-3)

    page.select_option("#map-case", label="farm")
    assert "T1" in hovers(page, "map") and "T1" in page.locator("#map-worst").inner_text()
    assert drawn(page, "map") == close(results.variants["farm"].accidents, rel=5e-3)
    page.select_option("#change-variant", label="cleared")
    assert "pier" not in hovers(page, "change-own")
    assert any(x.startswith("pier<br>-") for x in hovers(page, "change"))
    assert "T1" not in page.locator("#variants .worst").inner_text()


def test_a_finely_drawn_route_shows_as_one(opened):
    angles = np.linspace(0, np.pi / 2, 21)
    points = 5000 * np.column_stack([np.cos(angles), np.sin(angles)])
    legs = [
        attrs.evolve(
            testing.leg(f"arc.{n}", a, b, reverse=testing.ships(), mean=150), part_of="arc"
        )
        for n, (a, b) in enumerate(pairwise(points), 1)
    ]
    scenario = testing.scenario(*legs, testing.shoal("coast", 5900, -2000, 9000, 9000))
    page = opened(omrat.run(scenario, report=True))
    for select, labels in {
        "traffic-leg": ["arc"],
        "traffic-part": ["km 0.0 to 7.9"],
        "powered-lane": ["arc, forward", "arc, reverse"],
        "drift-leg": ["arc"],
    }.items():
        assert page.locator(f"#{select} option").all_text_contents() == labels
    assert "arc" in page.locator("#map .annotation").all_text_contents()
    text = [page.locator(f"#{x}").inner_text() for x in ("where", "traffic", "powered", "drifting")]
    assert not re.search(r"arc\.\d", " ".join([*text, *hovers(page, "map")]))


def test_the_drift_arithmetic_of_a_route_multiplies_out():
    from omrat_report.tables import drift_arithmetic

    def products(*ends):
        legs = [
            attrs.evolve(testing.leg(f"a.{n}", (0, a), (0, b)), part_of="a")
            for n, (a, b) in enumerate(ends)
        ]
        scenario = testing.scenario(*legs, testing.shoal("bank", 900, 1000, 2000, 6000))
        return drift_arithmetic(omrat.run(scenario, models=["drifting"]))[1]

    whole, cut = products((0, 9000))[0], products((0, 2000), (2000, 5000), (5000, 9000))[0]
    assert cut["candidates"] == close(whole["candidates"], rel=0.01)
    assert cut["blackouts"] * cut["rose"] * np.prod(cut["factors"]) == close(cut["candidates"])


def test_area_traffic_is_on_the_maps_and_its_borrowed_factors_are_marked(opened):
    boats = testing.ships(4, knots=4, length=20, beam=6, draught=3, type="Fishing")
    base = testing.example()
    grounds = AreaTraffic("grounds", shapely.box(-3000, -7000, 3000, -2000), boats)
    results = omrat.run(base.adding([grounds], crs=base.frame.crs), report=True)
    page = opened(results)
    assert any(x.startswith("Area grounds<br>") for x in hovers(page, "map"))
    assert any("4 ships present, 0.133 per km²" in x for x in hovers(page, "waters"))
    assert drawn(page, "map") == close(results.accidents, rel=5e-3)
    assert "grounds" in page.locator("#map-worst").inner_text()
    label = results.kinds["area_area_collision"].label
    assert f"{label} †" in page.locator("#totals").inner_text()
    assert "Borrowed from" in page.locator("#assumptions tr", has_text=label).inner_text()


def test_check_draws_the_inputs_against_a_draught(opened, cli, tmp_path, monkeypatch):
    wreck = testing.shoal("wreck", -2000, -3000, -1990, -2990, depth=7)
    omrat.write_scenario(testing.example(wreck), tmp_path / "fork.gpkg")
    monkeypatch.delattr(omrat.Study, "run")
    assert cli("check", "fork.gpkg", "--report", "--out", "seen").status == 0
    page = opened(tmp_path / "seen/check.html")
    assert {"pier", "7 m"} <= set(hovers(page, "waters"))
    assert "Too shallow: 13 m or less" in page.locator("#waters-key").inner_text()
    figures = page.evaluate("byId('waters').data.find((x) => x.name === 'depths').text")
    assert "<i>30</i>" in figures and set(figures) <= {"<i>30</i>", "<i>6</i>"}
    page.fill("#waters-draught", "5.9")
    page.press("#waters-draught", "Tab")
    assert "Too shallow" not in page.locator("#waters-key").inner_text()
    assert "7 m" not in hovers(page, "waters")


def test_check_replaces_only_its_own_map(cli, tmp_path):
    source, results = CASES / "fork.omrat", tmp_path / "results"
    cli("run", source, "--report", "--models", "collision")
    before = {x: x.read_bytes() for x in results.glob("[!.]*")}
    assert [cli("check", source, "--report").status for _ in range(2)] == [0, 0]
    assert {x: x.read_bytes() for x in before} == before
    cli("run", source, "--models", "collision")
    assert (results / "check.html").exists()
    (results / "check.html").write_text("My own notes")
    status, _, err = cli("check", source, "--report")
    assert status == 2 and "check.html" in err
    assert (results / "check.html").read_text() == "My own notes"


def test_a_small_change_all_over_is_on_the_map_of_the_change(opened):
    settings = {"variants.growth.steps": [{"use": "scale_traffic", "factor": 1.03}]}
    results = omrat.run(testing.example(), settings=settings, report=True)
    shown = opened(results).evaluate("sum(spotsOf(DATA.changes[1], '').map((x) => x.value))")
    assert shown == close(results.variants["growth"].accidents - results.accidents, rel=5e-3)


def test_a_variant_in_another_crs_is_drawn_in_its_place():
    from omrat_report.scenes import Atlas

    base = testing.example()
    data = Atlas([base, base.to_crs("EPSG:32634")], 1000).data()
    one, other = ([x["at"] for x in data["parts"][scene["structures"]]] for scene in data["scenes"])
    assert np.array(other) == pytest.approx(np.array(one), abs=0.005)


def test_a_sea_chart_shows_what_dries_and_the_names_of_its_places(opened):
    base = testing.scenario(testing.leg())
    bank = omrat.DepthArea("bank", shapely.box(900, 0, 2000, 900), -1, attributes={"awash": True})
    name = omrat.Feature("place_names", "1", shapely.Point(0, 5000), attributes={"name": "A <b>"})
    scenario = attrs.evolve(base, depths=[bank], features=[name])
    page = opened(omrat.run(scenario, models=["collision"], report=True))
    key = page.inner_text("#waters-key")
    assert "Dries" in key and "Land" not in key and "place_names" not in key
    assert "A <b>" in page.locator("#waters .textpoint").all_text_contents()
