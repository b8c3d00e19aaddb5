import re

import attrs
import pytest
import shapely

import omrat_framework as omrat
from omrat_framework import AccidentModel, Candidates, Feature, Kind, Plugins, Spots, testing
from support import CASES, close, plugin, save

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


def test_clicking_a_turning_point_and_choosing_a_draught_change_the_panels(opened, results):
    page = opened(results)

    def panels():
        return [
            page.locator(x).inner_html()
            for x in ("#overview .scatterlayer", "#detail", "#hits", "#waterfall")
        ]

    before = panels()
    page.locator("#overview").scroll_into_view_if_needed()
    points = [
        x.bounding_box() for x in page.locator("#overview .scatter").last.locator(".point").all()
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


def test_names_stay_text_and_outside_kinds_show(opened, results):
    page = opened(results)
    assert page.locator("h1").inner_text() == NASTY and not page.locator("#oops").count()
    assert NASTY in page.locator("#fleet .legendtext").all_text_contents()
    assert "Cable damage" in page.locator("#totals").inner_text()
    for select in (
        "#map-kind",
        "#change-kind",
        "#section-uncertain_inputs select:visible",
        "#traffic-leg",
        "#drift-leg",
        "#drift-bearing",
    ):
        page.locator(select).first.select_option(index=1)
    page.select_option("#map-kind", label="Cable damage")
    assert (
        page.evaluate(
            "byId('map').data.flatMap((x) => x.text || [])"
            ".filter((x) => x.includes('a year')).length"
        )
        == 4
    )
    assert "placeholders" in page.locator("#section-oil_spills").inner_text()
    for title in ("What drives the result", "Sobol indices"):
        chart = page.locator("#section-uncertain_inputs figure", has_text=title)
        assert "traffic_growth" in chart.locator(".ytick").all_text_contents()
    assert "Chance of being worse" in page.locator("#section-uncertain_inputs").inner_text()
    assert not page.locator("#section-spills, #section-sensitivity").count()


def test_the_wheel_zooms_a_double_click_resets_and_the_pointer_tells_its_place(opened, results):
    page = opened(results)
    page.locator("#map").scroll_into_view_if_needed()
    box, width = (
        page.locator("#map").bounding_box(),
        "byId('map').layout.xaxis.range.reduce((a, b) => b - a)",
    )
    x, y = page.evaluate(
        "(({xaxis, yaxis}) => [xaxis._offset + xaxis.l2p(-2.5), yaxis._offset + yaxis.l2p(-5)])"
        "(byId('map')._fullLayout)"
    )
    before = page.evaluate(width)
    page.mouse.move(box["x"] + x, box["y"] + y)
    # 5 km south of 55°N is 2.7 minutes, and 2.5 km west of 15°E is 2.3.
    assert re.fullmatch(r"54°57.[23].+N 14°57.[67].+E, 30 m deep", page.inner_text("#map-pointer"))
    page.mouse.wheel(0, -300)
    page.locator("#map").evaluate("(plot) => new Promise((done) => setTimeout(done, 500))")
    assert page.evaluate(width) < 0.95 * before
    page.mouse.dblclick(box["x"] + x, box["y"] + y)
    page.locator("#map").evaluate("(plot) => new Promise((done) => setTimeout(done, 500))")
    assert page.evaluate(width) == close(before, rel=0.01)


def test_the_map_is_true_in_shape_and_its_scale_bar_follows_the_zoom(opened, results):
    page = opened(results)
    page.evaluate("Plotly.relayout('map', {'xaxis.range': [-1.5, 1.5], 'yaxis.range': [-1, 1]})")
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
def test_sparse_studies_draw_cleanly(opened, source, models):
    page = opened(omrat.run(source, models=models, report=True))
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


def test_plot_gives_a_figure_in_the_frame_of_the_scenario(results):
    figure = results.plot("cable_damage")
    assert figure._repr_png_().startswith(b"\x89PNG")
    axes = figure.axes[0]
    assert axes.get_title() == f"{NASTY}: Cable damage"
    # The plane's origin is at 55°N 15°E.
    for axis, label in ((axes.xaxis, "15°00\N{PRIME}E"), (axes.yaxis, "55°00\N{PRIME}N")):
        ticks = {
            x.get_text(): at
            for x, at in zip(axis.get_ticklabels(), axis.get_ticklocs(), strict=True)
        }
        assert ticks[label] == pytest.approx(0, abs=50)
    drawn = [line for x in axes.collections for line in getattr(x, "get_segments", list)()]
    on_cable = [line for line in drawn if (line[:, 1] == -2000).all()]
    assert len(on_cable) == 4


def test_the_report_states_the_sample_the_periods_and_the_methods(opened, tmp_path):
    method = 'name = "{0}"\nsource = "Guideline {0}"\n[models.drifting]\nanchor_probability = {1}\n'
    ours, theirs = (
        save(tmp_path / f"{x}.toml", method.format(x, p))
        for x, p in (("ours", 0.25), ("theirs", 0.35))
    )
    sample = {"hours_covered": 1.0, "share_on_legs": 0.62, "warnings": ["A receiver was silent."]}
    settings = {
        "periods": {
            "summer": {
                "share": 0.25,
                "steps": [
                    {"use": "add_structures", "wkt": "POINT (15.004 54.96)", "diameter_m": 30}
                ],
            },
            "winter": {"share": 0.75},
        },
        "variants.other.method": str(theirs),
    }
    scenario = attrs.evolve(
        testing.example(), attributes={"traffic_sample": sample}, settings={"method": str(ours)}
    )
    page = opened(omrat.run(scenario, settings=settings, report=True))
    summary = page.locator("#summary").inner_text()
    for words in (
        "Guideline ours",
        "1 hour.",
        "62%",
        "A receiver was silent",
        "summer (25%), winter (75%)",
    ):
        assert words in summary
    assert [x.split()[-2:] for x in page.locator(".changes").all_inner_texts()] == [
        ["models.drifting.anchor_probability", chance] for chance in ("0.25", "0.35")
    ]
    assert "Method: theirs (Guideline theirs)" in page.locator("#variants").inner_text()


def test_the_report_never_builds_the_table_of_pairs(tmp_path, monkeypatch):
    monkeypatch.setattr(omrat.Results, "table", property(lambda _: pytest.fail("it was built")))
    omrat.run(testing.example(), report=True, out=tmp_path)
    assert (tmp_path / "report.html").exists()


def test_the_page_about_the_report(follow, tmp_path):
    omrat.write_scenario(testing.example(), tmp_path / "strait.gpkg")
    follow("report.md")
    page = (tmp_path / "results/report.html").read_text("utf-8")
    assert re.findall(r'class="variant".* data-case="(\d)"', page) == ["2", "1"]
    assert (tmp_path / "results/check.html").exists() and (tmp_path / "groundings.png").exists()


def test_two_dozen_cases_fit_the_page_on_paper_and_on_a_phone(opened):
    growth = {
        "steps": [{"use": "scale_traffic"}],
        "sweep": {"steps.scale_traffic.factor": [1 + n / 20 for n in range(1, 25)]},
    }
    settings = {"variants.traffic after the new harbour has opened": growth}
    page = opened(
        omrat.run(testing.example(), models=["collision"], settings=settings, report=True)
    )
    assert page.locator("#map-case option").count() == 25
    overflow = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
    page.emulate_media(media="print")
    assert page.evaluate("document.body.scrollWidth - document.body.clientWidth") == 0
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 420, "height": 800})
    page.reload()
    assert page.evaluate(overflow) == 0
