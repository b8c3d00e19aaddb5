import os
import shutil
from contextlib import contextmanager

import attrs
import pytest
import shapely

import omrat_framework as omrat
from omrat_framework import AccidentModel, Candidates, Feature, Kind, Plugins, Spots, testing
from support import CASES, close, plugin

NASTY = "</script><b id=oops onmouseover=alert(1)>%{x} $a$ &amp;</b>"


def on_cable(scenario):
    lane = scenario.lanes[0]
    yield Candidates(
        "cable_damage",
        lane.ships.count / 1e5,
        lane,
        obstacle=scenario.features[0],
        spots=Spots([1], [0], [900]),
    )


@pytest.fixture(scope="module")
def results():
    base = testing.example(
        Feature("cables", NASTY, shapely.LineString([(-900, -2000), (900, -2000)])),
        testing.structure(NASTY, 250, -3000, 350, -2900),
    )
    legs = [attrs.evolve(leg, name=NASTY) if leg.id == "south" else leg for leg in base.legs]
    base = attrs.evolve(base, legs=legs).with_flows(
        lambda x: attrs.evolve(
            x.flow,
            ships=attrs.evolve(x.ships, type=[NASTY, "Ferry", "Tanker"]),
            offsets=[100, 250, 300],
        )
    )
    model = AccidentModel(
        "cable_damage", kinds=[Kind("cable_damage", causation=0.5, source=NASTY)], compute=on_cable
    )
    settings = {
        "title": NASTY,
        "variants.cleared.steps": [{"use": "remove_structures", "ids": "pier"}],
        "uncertainty": {
            "sobol_samples": 16,
            "inputs": {"traffic_growth": {"distribution": "uniform", "low": 1, "high": 2}},
        },
    }
    return omrat.run(
        base,
        settings=settings,
        report=True,
        plugins=Plugins(extra=[plugin(accident_models=[model])]),
    )


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        pytest.skip("there is no Chromium on the PATH or in the variable CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@contextmanager
def opened(browser, results, folder):
    """The report in a browser. Any complaint in the console, or any request, fails the test."""
    results.write(folder)
    page, trouble = browser.new_page(viewport={"width": 1100, "height": 900}), []
    page.on(
        "console", lambda message: trouble.append(message.text) if message.type == "error" else None
    )
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on(
        "request",
        lambda request: (
            None if request.url.endswith("report.html") else trouble.append(request.url)
        ),
    )
    page.goto((folder / "report.html").as_uri())
    yield page
    page.close()
    assert not trouble


def test_clicking_a_turning_point_and_choosing_a_draught_change_the_panels(
    browser, results, tmp_path
):
    with opened(browser, results, tmp_path) as page:

        def panels():
            return [
                page.locator(x).inner_html()
                for x in ("#overview .scatterlayer", "#detail", "#hits", "#waterfall")
            ]

        before = panels()
        page.locator("#overview").scroll_into_view_if_needed()
        points = [
            x.bounding_box()
            for x in page.locator("#overview .scatter").last.locator(".point").all()
        ]
        southern = max(points, key=lambda box: box["y"])
        spot = (southern["x"] + southern["width"] / 2, southern["y"] + southern["height"] / 2)
        page.mouse.move(*spot)
        page.locator("#overview .hovertext").wait_for()
        page.mouse.click(*spot)
        page.locator("#detail .gtitle", has_text="(south), reverse").wait_for()
        assert all(a != b for a, b in zip(before, panels(), strict=True))

        page.select_option("#powered-lane", label=f"{NASTY} (south), forward")
        for index, grounds in ((0, True), (2, False)):
            page.select_option("#powered-class", index=index)
            assert ("6 m depth (bank)" in page.locator("#hits").inner_text()) == grounds


def test_names_stay_text_and_outside_kinds_show(browser, results, tmp_path):
    with opened(browser, results, tmp_path) as page:
        assert page.locator("h1").inner_text() == NASTY and not page.locator("#oops").count()
        assert NASTY in page.locator("#fleet .legendtext").all_text_contents()
        assert "Cable damage" in page.locator("#totals").inner_text()
        for select in (
            "#map-kind",
            "#change-kind",
            "#tornado-kind",
            "#traffic-leg",
            "#drift-leg",
            "#drift-bearing",
        ):
            page.select_option(select, index=1)
        page.select_option("#map-kind", label="Cable damage")
        assert (
            page.evaluate(
                "byId('map').data.flatMap((x) => x.text || [])"
                ".filter((x) => x.includes('a year')).length"
            )
            == 4
        )
        assert (
            "placeholders" in page.locator("#spills").inner_text()
            and "traffic_growth" in page.locator("#sobol").inner_text()
        )


def test_the_map_is_true_in_shape_and_its_scale_bar_follows_the_zoom(browser, results, tmp_path):
    with opened(browser, results, tmp_path) as page:
        page.evaluate(
            "Plotly.relayout('map', {'xaxis.range': [-1.5, 1.5], 'yaxis.range': [-1, 1]})"
        )
        page.locator("#map .annotation", has_text="500 m").wait_for()
        across, up, bar = page.evaluate(
            "(({xaxis, yaxis, shapes: [x]}) => "
            "[xaxis._m, -yaxis._m, (x.x1 - x.x0) * xaxis._length])(byId('map')._fullLayout)"
        )
        assert (up, bar) == close((across, across / 2), rel=1e-3)


@pytest.mark.parametrize(
    ("source", "models"),
    [
        (CASES / "fork.omrat", None),
        (CASES / "wind_farm.omrat", ["collision"]),
        (testing.scenario(testing.leg(forward=testing.ships(0))), None),
    ],
)
def test_sparse_studies_draw_cleanly(browser, tmp_path, source, models):
    with opened(browser, omrat.run(source, models=models, report=True), tmp_path) as page:
        assert page.locator("#map .main-svg").count()


def test_the_report_is_written_on_request_and_never_left_outdated(cli, tmp_path):
    assert cli("run", CASES / "fork.omrat", "--report").status == 0
    assert (tmp_path / "results/report.html").stat().st_size < 12e6
    cli("run", CASES / "wind_farm.omrat")
    assert not (tmp_path / "results/report.html").exists()


def test_in_a_notebook(results):
    assert "Cable damage" in results._repr_html_() and "<b id" not in results._repr_html_()
    assert results.to_pandas().groupby("kind")["frequency"].sum().to_dict() == close(results.totals)
    stretches = results.to_geopandas("stretches")
    assert stretches["cable_damage"].sum() == close(results.totals["cable_damage"])
    assert stretches.to_crs(4326).total_bounds == pytest.approx([15, 55, 15, 55], abs=0.1)
