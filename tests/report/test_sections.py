import numpy as np
import pytest

import omrat_framework as omrat
from omrat_framework import Analysis, Bars, Curves, Plugins, Section, Table, testing
from support import plugin

NASTY = "</script><b id=oops>%{x} $a$ &amp;</b>"


@pytest.fixture
def shown(opened):
    def run(entries):
        analysis = Analysis("mine", run=lambda: entries, default=True)
        plugins = Plugins(extra=[plugin(analyses=[analysis])])
        return opened(
            omrat.run(testing.example(), models=["collision"], plugins=plugins, report=True)
        )

    return run


def rows(page, key):
    return [x.split("\t") for x in page.locator(f"#section-{key} tr").all_inner_texts()]


def test_tables_and_charts_show_with_their_titles_units_and_notes(shown):
    table = Table(
        {
            "pier": [NASTY, "east"],
            "energy": [86.75, np.nan],
            "rate": [0.25, 1.234e-5],
            "change": [12.34, -5],
            "ok": [True, False],
        },
        title="Energies",
        note="A note.",
        labels={"rate": "Frequency"},
        units={"energy": "MJ", "rate": "per year", "change": "%"},
    )
    curve = Curves(
        {NASTY: ([1, 10, 100], [1e-2, np.nan, 0])},
        title="Exceedance",
        x_label="Energy",
        x_unit="MJ",
        log_y=True,
        levels={"Limit": 1e-4},
    )
    choice = {
        name: Bars([NASTY], {"Ships": [count]}, note=name) for name, count in (("a", 1), ("b", 2))
    }
    page = shown(
        {
            "energies": table,
            "more": Section(NASTY, {"curve": curve, "choice": choice}, warning="Mind."),
        }
    )
    assert page.locator("#section-energies h2").inner_text() == "Energies"
    assert page.locator("#section-energies th small").all_inner_texts() == ["MJ", "per year", "%"]
    assert rows(page, "energies")[1:] == [
        [NASTY, "86.8", "2.50\N{MULTIPLICATION SIGN}10⁻¹", "+12.3", "yes"],
        ["east", "", "1.23\N{MULTIPLICATION SIGN}10⁻⁵", "\N{MINUS SIGN}5.0", "no"],
    ]
    more = page.locator("#section-more")
    assert more.locator(".xtitle").first.text_content() == "Energy, MJ"
    assert more.locator(".legendtext").all_text_contents() == [NASTY, "Limit"]
    assert not page.locator("#oops").count()
    assert "Exceedance" in more.inner_text() and "Mind." in more.inner_text()
    more.locator("select:visible").select_option(label="b")
    assert more.locator(".plot").last.evaluate("(plot) => plot.data[0].x") == [2]
    assert more.locator("figcaption").last.inner_text() == "b"


def test_long_tables_are_cut_and_wide_ones_fit_the_page(shown):
    wide = {f"moved by {500 * n} metres": [1.5e-4 * (n + 1)] * 3 for n in range(25)}
    page = shown(
        {
            "long": Table({"number": np.arange(5000)}),
            "whole": Table({"number": np.arange(100)}, whole=True),
            "wide": Table({"kind": ["Powered grounding, Category II", "x" * 150, "c"]} | wide),
        }
    )
    assert len(rows(page, "long")) == 41 and len(rows(page, "whole")) == 101
    assert (
        "first 40 of 5,000 rows. All are in long.csv" in page.locator("#section-long").inner_text()
    )
    headings = page.locator("#section-wide th").all_inner_texts()
    assert [x.lower() for x in headings if x != "Kind"] == list(wide)
    assert headings.count("Kind") == page.locator("#section-wide table").count() > 1
    page.emulate_media(media="print")
    assert page.evaluate("document.body.scrollWidth <= document.body.clientWidth")


def test_a_cut_comes_after_a_whole_group_and_attached_tables_are_only_named(shown, tmp_path):
    table = Table({"pier": np.repeat(list("abcd"), 15), "case": "x", "size": 1, "none": np.nan})
    page = shown(
        {
            "piers": Section(
                "Piers", {"piers": table, "raw": table}, attached="raw", headline="Fine."
            )
        }
    )
    found = rows(page, "piers")
    assert found[0] == ["Pier", "Case", "Size"]
    assert [row[0] for row in found[1:]] == ["a", *[""] * 14, "b", *[""] * 14]
    assert "see raw.csv" in page.inner_text("#section-piers") and (tmp_path / "raw.csv").exists()
    assert "Fine." in page.inner_text("#summary")


def test_what_only_a_later_variant_finds_is_printed_too(opened):
    analysis = Analysis("extra", run=lambda: {"extra": Table({"size": [7]}, title="Extra")})
    variants = {"first": {"causation": {"adjustments": ["pilot"]}}, "second": {"extra": {}}}
    plugins = Plugins(extra=[plugin(analyses=[analysis])])
    settings = {"variants": variants}
    page = opened(
        omrat.run(
            testing.example(), models=["collision"], settings=settings, plugins=plugins, report=True
        )
    )
    assert "Extra in the variant second" in page.inner_text("#further")
    assert "With the adjustment pilot" in page.inner_text("#variants")


def test_plain_entries_become_tables(shown):
    page = shown(
        {
            "count": 3,
            "records": [{"name": "a", "size": 1.5}, {"name": "b", "extra": [1, 2]}],
            "nested": {
                "level": 1e-4,
                "by_pier": {"west": {"low": 1, "high": 2}, "east": {"low": 3, "high": 4}},
                "curve": {"x": list(range(100)), "y": list(range(100))},
                "nothing": {},
            },
        }
    )
    assert rows(page, "count") == [["Value"], ["3"]]
    assert rows(page, "records") == [["name", "size", "extra"], ["a", "1.5", ""], ["b", "", "1, 2"]]
    assert ["east", "3", "4"] in rows(page, "nested") and ["39", "39"] in rows(page, "nested")
    assert "All are in summary.json" in page.locator("#section-nested").inner_text()


def test_mistakes_in_a_section_are_named():
    with pytest.raises(TypeError, match="the part 'a' must be a Table"):
        Section("Title", {"a": {"x": [1, 2]}})
    with pytest.raises(ValueError, match="ranges for 'b', which is not a series"):
        Bars(["x"], {"a": [1]}, ranges={"b": ([0], [2])})
    with pytest.raises(ValueError, match="one value for each label"):
        Bars(["x"], {"a": [1]}, ranges={"a": ([0, 0], [2, 2])})
