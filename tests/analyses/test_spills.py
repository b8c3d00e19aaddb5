import attrs
import pytest
import shapely

import omrat_framework as omrat
from omrat_framework import AreaTraffic, InputError, testing
from omrat_framework.testing import leg, scenario, ships, shoal
from support import close, project, save, warning


def spills(source, models=None, **options):
    return omrat.run(source, models=models, settings={"spills": options}).summary()["spills"]


AGROUND = scenario(
    leg(forward=ships(0.001 / 1.6e-4, type=["Tanker"], length=50)),
    shoal("bar", -9e3, 100, 9e3, 200),
)


def test_a_large_tanker_aground_once_in_a_thousand_years():
    found = spills(AGROUND, ["powered"], oil_m3_by_ship_type={"tanker": 100_000})
    assert found["per_year_above_m3"] == close({"50": 3e-5, "500": 3e-5, "5000": 3e-5})


def test_the_defaults_are_shown_as_placeholders():
    found = spills(AGROUND, ["powered"], sizes_m3=[400, 399, 1200], fractions=[0, 0.1, 0.3, 0.9])
    # 4000 m3 on board gives 400, 1200 and 3600.
    assert found["per_year_above_m3"] == close({"399": 3e-5, "400": 2e-5, "1200": 1e-5})
    assert "chances" in found["placeholders"] and "fractions" not in found["placeholders"]


def test_a_collision_is_split_between_its_ships_and_drifting_spills_less():
    both = scenario(
        leg(forward=ships(type=["Tanker"]), reverse=ships()), shoal("coast", 900, 0, 2000, 9000)
    )
    results = omrat.run(both)
    by_kind = results.analyses["spills"]["by_kind"]
    assert list(by_kind["head_on"].values()) == close(
        [results.totals["head_on"] * x / 2 for x in (0.04, 0.03, 0.01)]
    )
    tanker = results.table.where(kind="drifting_grounding", ship_type="Tanker")["frequency"].sum()
    assert list(by_kind["drifting_grounding"].values()) == close([0.02 * tanker, 0.02 * tanker, 0])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_projects_own_figures_are_used_and_written(tmp_path):
    data = project("fork")
    data["consequence"] = {
        "oil_onboard": [[0] * 4, [0] * 4, [2000] * 4],
        "catastrophe_levels": [{"name": "Large", "quantity": 900}],
        "spill_probability": [[50, 0, 25, 25]] * 9,
        "spill_fraction": [[0, 10, 50, 100]] * 9,
    }
    results = omrat.run(path := save(tmp_path / "a.omrat", data))
    tankers = sum(
        x[lane.ships.matches(["tanker"])].sum() for (_, lane), x in results.by_ship_class.items()
    )
    assert results.analyses["spills"]["per_year_above_m3"] == close({"900": tankers / 2})
    for name in ("b.omrat", "b.gpkg"):
        omrat.write_scenario(omrat.Study(path), tmp_path / name)
        assert spills(tmp_path / name)["per_year_above_m3"] == close({"900": tankers / 2})
    data["consequence"]["spill_probability"] = [[50, 0, 25, 25]] * 8 + [[100, 0, 0, 0]]
    assert "spill_probability" in warning(omrat.run(save(path, data)), "rows differ")


def test_mistakes():
    with pytest.raises(InputError, match="adding up to 1"):
        spills(AGROUND, chances=[0.5, 0.1, 0.1, 0.1])
    with pytest.raises(InputError, match="Did you mean 'head_on'"):
        spills(AGROUND, chances_by_kind={"headon": [1, 0, 0, 0]})
    odd = testing.example().with_flows(
        lambda x: attrs.evolve(
            x.flow, ships=attrs.evolve(x.ships, attributes={"oil_m3": [1, -2, 3]})
        )
    )
    with pytest.raises(InputError, match="oil_m3: -2"):
        spills(odd, ["collision"])


def test_the_table_of_spills_has_the_figures_of_the_summary():
    settings = {"spills.oil_m3_by_ship_type": {"tanker": 100_000}}
    section = omrat.run(AGROUND, models=["powered"], settings=settings).sections["oil_spills"]
    table = section.parts["oil_spills"]
    assert table.where(kind="All kinds")["above_5000_m3"] == close([3e-5])
    assert "33,300 years for a spill above 5000 m³" in section.text and "chances" in section.warning


def test_area_traffic_and_every_period_spill():
    boats = AreaTraffic("grounds", shapely.box(-5000, 0, 5000, 9000), ships(4, type="Fishing"))
    base = scenario(leg())
    periods = {
        "a": {"share": 0.5},
        "b": {"share": 0.5, "steps": [{"use": "scale_traffic", "factor": 2}]},
    }
    results = omrat.run(base.adding([boats], crs=base.frame.crs), settings={"periods": periods})
    found = results.analyses["spills"]
    assert not found["kinds_not_counted"]
    # Of 100 m3 on board, only the outcome that spills it all is above 50 m3.
    for kind in ("route_area_collision", "area_area_collision"):
        assert found["by_kind"][kind]["50"] == close(0.01 * results.totals[kind]) != 0
