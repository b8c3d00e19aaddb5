import math

import pytest

import omrat_framework as omrat
from omrat_framework import Adjustment, CausationTable, InputError, Plugins, testing
from omrat_framework._engine.scheduler import Scheduler
from support import CASES, close, project, save, warning, wkt_box


@pytest.fixture(scope="module")
def base():
    return omrat.run(testing.example())


def factors(results, **where):
    rows = results.table.where(**where)
    return dict(zip(rows["kind"], rows["causation_factor"], strict=True))


def ours(*adjustments, **rest):
    rules = [Adjustment(name=f"rule {n}", **rule) for n, rule in enumerate(adjustments)]
    return CausationTable(name="ours", source="A test", extends="iala", adjustments=rules, **rest)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("iala", (4.9e-5, 1.1e-4, 1.3e-4, 1.3e-4, 1.3e-4, 1.6e-4, 1.9e-4, 1)),
        ("fujii", (4.9e-5, 1.1e-4, 1.2e-4, 1.2e-4, 1.3e-4, 1.6e-4, 1.9e-4, 1)),
        ("iwrap", (5e-5, 1.1e-4, 1.3e-4, 1.3e-4, 1.3e-4, 1.55e-4, 1.55e-4, 1)),
    ],
)
def test_published_tables(base, table, expected):
    kinds = (
        "head_on",
        "overtaking",
        "crossing",
        "merging",
        "bend",
        "powered_grounding_cat2",
        "powered_allision_cat1",
        "drifting_grounding",
    )
    found = factors(base.reprice(table))
    assert tuple(found[kind] for kind in kinds) == expected


def test_every_figure_has_a_source():
    plugins = Plugins()
    assert all(
        x.source for sort in (CausationTable, Adjustment) for x in plugins.all(sort).values()
    )


def test_repricing_runs_no_model(base, monkeypatch):
    monkeypatch.delattr(Scheduler, "run")
    piloted = base.reprice("iala", ["pilot", "poor_visibility_3_10"])
    for kind, value in base.totals.items():
        assert piloted.totals[kind] == close(
            value * (1 if kind.startswith(("drift", "anchor")) else 2 / 3)
        )


def test_two_ships_take_the_geometric_mean(base):
    results = base.reprice("iala", ["passenger"])
    for one, other, divisor in (
        ("Passenger", "Passenger", 20),
        ("Passenger", "Cargo", math.sqrt(20)),
        ("Tanker", "Cargo", 1),
    ):
        assert factors(results, ship_type=one, other_ship_type=other)["head_on"] == close(
            4.9e-5 / divisor
        )


def test_selectors_combine(base):
    rule = {
        "multiply_by": 5,
        "kinds": ["drifting_grounding"],
        "legs": ["south"],
        "length_min_m": 170,
        "length_max_m": 240,
    }
    results = base.reprice(ours(rule))
    changed = results.table.where(
        results.table["causation_factor"] != base.table["causation_factor"]
    )
    assert set(changed.sum("frequency", ("kind", "leg", "ship_type"))) == {
        ("drifting_grounding", "south", "Passenger")
    }
    (used,) = results.provenance["causation"]["adjustments"]
    assert (used["name"], used["source"], used["rows"]) == (
        "rule 0",
        "A test",
        {"drifting_grounding": len(changed)},
    )


def test_a_leg_in_two_countries_is_priced_by_its_length_in_each(base):
    south = wkt_box(base.scenario, -2e4, -2e4, 2e4, -6000)
    north = wkt_box(base.scenario, -2e4, -6000, 2e4, 2e4)
    results = base.reprice(
        ours(
            {"area": south, "multiply_by": 2},
            {"area": north, "table": "iwrap"},
            {"area": north, "divide_by": 4},
        )
    )
    assert factors(results, leg="south")["head_on"] == close(
        0.25 * 2 * 4.9e-5 + 0.75 * 5e-5 / 4, rel=1e-4
    )
    assert factors(results)["bend"] == close(1.3e-4 / 4)


@pytest.mark.parametrize(
    ("selector", "words"),
    [
        ({"ship_types": ["Tanker", "Tankre"]}, "Did you mean 'Tanker'"),
        ({"legs": ["sout"]}, "Did you mean 'south'"),
        ({"length_min_m": 900}, "no ship fits"),
        ({"area": "POLYGON ((55 14, 56 14, 56 15, 55 14))"}, "never enter"),
    ],
)
def test_a_selector_that_matches_nothing_is_reported(base, selector, words):
    assert "rule 0" in warning(base.reprice(ours({"divide_by": 2, **selector})), words)


def test_the_files_own_factors_hold_until_a_table_is_named(tmp_path):
    data = project("fork")
    data["pc"] |= {"headon": 1e-3, "crossing": 2e-3}
    path = save(tmp_path / "own.omrat", data)
    own = factors(omrat.run(path))
    assert (own["head_on"], own["merging"], own["bend"]) == (1e-3, 2e-3, 1.3e-4)
    assert factors(omrat.run(path, causation="iala"))["head_on"] == 4.9e-5
    changed = factors(omrat.run(path, settings={"causation.factors.bend": 0.5}))
    assert (changed["head_on"], changed["bend"]) == (1e-3, 0.5)


def test_passenger_ships_are_not_divided_twice(tmp_path):
    data = project("fork")
    data["pc"]["passenger_reduction"] = True
    path = save(tmp_path / "own.omrat", data)
    for settings in ({}, {"causation.adjustments": ["passenger"]}):
        found = factors(
            omrat.run(path, settings=settings), ship_type="Passenger", other_ship_type="Passenger"
        )
        assert found["head_on"] == close(4.9e-5 / 20)


def test_table_files_extend_each_other_relative_to_themselves(tmp_path):
    (tmp_path / "tables").mkdir()
    save(
        tmp_path / "tables/national.toml",
        'name="n"\nsource="N"\nextends="fujii"\n[factors]\nhead_on=1e-4\n[[adjustments]]\nname="vts"\ndivide_by=2',
    )
    save(
        tmp_path / "tables/port.toml",
        'name="p"\nsource="P"\nextends="national.toml"\n[factors]\nbend=3e-4',
    )
    study = save(
        tmp_path / "study.toml",
        f'scenario.path="{(CASES / "fork.omrat").as_posix()}"\ncausation.table="tables/port.toml"',
    )
    results = omrat.run(study)
    assert factors(results) == close(
        {"head_on": 5e-5, "overtaking": 5.5e-5, "crossing": 6e-5, "merging": 6e-5, "bend": 1.5e-4}
    )
    assert results.provenance["causation"]["factors"]["head_on"] == {
        "factor": 1e-4,
        "table": "n",
        "source": "N",
    }
    assert len(results.provenance["inputs"]) == 4


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('source="S"\n[factors]\nhead_on=7', "factors.head_on: 7 is out of range"),
        ('source="S"\n[factors]\nheadon=1e-4', "Did you mean 'head_on'"),
        ("[factors]\nhead_on=1e-4", "Set source"),
        ('source="S"\nextends="table.toml"', "circle"),
        ('source="S"\nextends="ialla"', "Did you mean 'iala'"),
        ('source="S"\n[[adjustments]]\nname="a"\ndivide_by=2\nmultiply_by=2', "exactly one"),
        ('source="S"\n[[adjustments]]\nname="a"\ndivide_by=0', "out of range"),
        ('source="S"\n[[adjustments]]\nname="a"\ndivide_by=2\narea="POLYGON (("', "broken WKT"),
    ],
)
def test_bad_tables_are_refused(base, tmp_path, text, words):
    with pytest.raises(InputError, match=f"table.toml.*{words}"):
        base.reprice(save(tmp_path / "table.toml", f'name="t"\n{text}'))


def test_a_probability_cannot_be_adjusted_past_one(base):
    with pytest.raises(InputError, match="at or below 1"):
        base.reprice(ours({"multiply_by": 1e5}))


def test_a_table_with_gaps_says_so():
    table = CausationTable(name="thin", source="A test", factors={"head_on": 1e-4})
    assert "overtaking" in warning(omrat.run(CASES / "fork.omrat", causation=table), "lacks kinds")


def test_named_adjustments_behave_alike_in_a_study_its_file_and_its_results(tmp_path):
    study = omrat.Study(testing.example(), settings={"causation.adjustments": ["pilot"]})
    omrat.write_scenario(study, path := tmp_path / "stored.gpkg")
    for results in (study.run().reprice("iwrap"), omrat.run(path, causation="iwrap")):
        assert factors(results)["head_on"] == close(5e-5 / 3)
    for results in (
        study.run().reprice("iala", []),
        omrat.run(path, settings={"causation.adjustments": []}),
    ):
        assert factors(results)["head_on"] == close(4.9e-5)


def test_a_misspelt_kind_is_not_zero_risk(base):
    with pytest.raises(ValueError, match="Did you mean 'anchoring'"):
        base.table.where(leg="west").where(kind="anchorring")


@pytest.mark.parametrize("rule", [{"factor": 0.5}, {"divide_by": 2}])
def test_a_whole_number_means_the_same_as_a_float(base, rule):
    for table in (
        ours({"kinds": ["anchoring"], **rule}, factors=x) for x in ({}, {"anchoring": 1})
    ):
        assert base.reprice(table).totals["anchoring"] == close(base.totals["anchoring"] / 2)


def test_an_area_goes_by_where_each_class_has_its_accidents():
    # Deep ships ground on the bank, which lies half in the zone. The others sail on to the pier.
    lane = omrat.Mixture([omrat.Uniform(-100, 100)])
    leg = testing.leg(forward=testing.ships([1000, 600], draught=[10, 4]), lateral=lane)
    bank = testing.shoal("bank", -100, 3000, 100, 3100, depth=8)
    scenario = testing.scenario(leg, bank, testing.structure("pier", 0, 9000, 20, 9020))
    table = ours({"area": wkt_box(scenario, -60, 2900, 500, 9100), "divide_by": 4})
    results = omrat.run(scenario, causation=table, models=["powered"])
    assert results.totals["powered_grounding_cat1"] == close(1000 * 1.6e-4 * (0.2 + 0.8 / 4), 1e-3)
    assert results.totals["powered_allision_cat1"] == close(600 * 0.1 * 1.9e-4 / 4, 1e-3)
    assert results.stretches.sum("frequency", "kind") == close(
        {kind: x for kind, x in results.totals.items() if x}
    )


def test_a_rule_can_name_a_table_with_rules_of_its_own(base, tmp_path):
    rules = 'adjustments = [{name = "pilot", divide_by = 5, ship_types = ["tanker"]}]'
    theirs = save(tmp_path / "theirs.toml", f'name = "n"\nsource = "N"\nextends = "iwrap"\n{rules}')
    table = CausationTable(
        name="ours",
        source="A test",
        extends="iala",
        adjustments=[
            Adjustment(name="pilot", divide_by=3),
            Adjustment(name="neighbour", table=str(theirs), legs=["west"]),
        ],
    )
    study = omrat.Study(base.scenario, causation=table, models=["collision"])
    omrat.write_scenario(study, tmp_path / "stored.gpkg")
    theirs.unlink()
    stored = omrat.run(tmp_path / "stored.gpkg", models=["collision"]).table.where(kind="head_on")
    for leg, ship, expected in (
        ("west", "Tanker", 5e-5 / 5),
        ("west", "Cargo", 5e-5 / 3),
        ("east", "Tanker", 4.9e-5 / 3),
    ):
        rows = stored.where(leg=leg, ship_type=ship, other_ship_type=ship)
        assert rows["causation_factor"] == close([expected])
