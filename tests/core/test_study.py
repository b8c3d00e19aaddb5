import json
import tomllib

import jsonschema
import pytest

import omrat_framework as omrat
from omrat_framework import InputError, Study
from support import CASES, close, project, save, totals, warning

STRAIT = CASES / "strait_with_bend.omrat"


@pytest.fixture
def study(tmp_path):
    save(tmp_path / "strait.omrat", project())
    return lambda text="": save(
        tmp_path / "study.toml", f'{text}\n[scenario]\npath = "strait.omrat"'
    )


def test_each_layer_of_settings_overrides_the_one_before(study):
    path = study("[models.drifting]\nanchor_probability = 0.5\nreach_m = 9000")
    options = Study(path, settings={"models.drifting.reach_m": 8000}).base.models["drifting"]
    assert (
        options.tolerance,
        options.drift_speed_knots,
        options.anchor_probability,
        options.reach_m,
    ) == (1e-3, 1.94, 0.5, 8000)


def test_a_rose_is_replaced_whole_but_a_dotted_key_changes_one_entry(study):
    path = study('[models.drifting]\nrose = {90 = 1, "22.5" = 3}\nrepair.scale = 2')
    options = Study(path, settings={"models.drifting.rose.90": 5}).base.models["drifting"]
    assert dict(options.rose) == {90: 5, 22.5: 3}
    assert (options.repair.shape, options.repair.scale) == (1, 2)


def test_only_the_kinds_of_models_that_ran_are_listed(study):
    assert set(
        totals(study("models.powered.enabled = false\nmodels.collision.enabled = false"))
    ) == {"drifting_grounding", "drifting_allision", "anchoring"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[model.drifting]", "model: unknown option. Did you mean 'models'"),
        ("[variant.a]", "Did you mean 'variants'"),
        ("[models.drifing]", "Did you mean 'drifting'"),
        ("models.drifting.anchor_probabilty = 1", "Did you mean 'anchor_probability'"),
        ("models.drifting.anchor_probability = 7", "anchor_probability: 7 is out of range"),
        ("models.drifting.anchor_probability = nan", "finite"),
        ("models.drifting.anchor_probability = true", "expected a number"),
        ("models.drifting.rose = {0 = 0}", "all zeros"),
        ("models.drifting.rose = {22.5 = 1}", "in quotes"),
        ('models.drifting.repair = {distribution = "formula", cdf = "x"}', "not a chance"),
        ('models.collision.bend = "revers_route"', "Did you mean 'reverse_route'"),
        ('causation.adjustments = ["pilots"]', "Did you mean 'pilot'"),
        ('[[steps]]\nuse = "scale"', r"steps\[0\]: unknown step"),
        ('[[steps]]\nuse = "scale_traffic"', "Set factor"),
        ('[[steps]]\nuse = "close_leg"\nleg = "9"', r"steps\[0\]: there is no leg"),
        ('[variants."../up"]', "own folder"),
        ("[variants.a]\nplugins.disable = 'x'", r"variants\.a\.plugins: unknown option"),
        ("format_version = 2", "newer release"),
        ("a = [", "broken TOML"),
        ("a = " + "[" * 5000 + "]" * 5000, "nesting"),
        ("a" + ".b" * 50_000 + " = 1", "nesting"),
    ],
    ids=lambda text: text[:30],
)
def test_mistakes_name_the_study_and_the_place(study, text, words):
    with pytest.raises(InputError, match=f"study.toml.*{words}"):
        Study(study(text))


VARIANTS = """
[[steps]]
use = "scale_traffic"
factor = 2
[variants.piloted]
causation.adjustments = ["pilot"]
[[variants.busier.steps]]
use = "scale_traffic"
factor = 1.5
[variants.today]
inherit_steps = false
[[variants.cleared.steps]]
use = "remove_structures"
ids = ["*"]
"""


def test_variants_are_the_study_again_with_changes(study):
    results, plain = omrat.run(study(VARIANTS)), totals(STRAIT)
    found = {name: x.totals["head_on"] / plain["head_on"] for name, x in results.variants.items()}
    assert found == close({"piloted": 4 / 3, "busier": 9, "today": 1, "cleared": 4})
    assert results.variants["cleared"].totals["drifting_allision"] == 0


def test_variants_share_the_work_they_have_in_common(study):
    sizes = []
    omrat.run(
        study(VARIANTS), progress=lambda _, done, total: done == total and sizes.append(total)
    )
    # Three collision units, four powered and three drifting; none at all for a change of table.
    assert sizes == [10, 10, 10, 7]


def test_variants_get_their_own_folders_and_outdated_ones_go(study, tmp_path):
    omrat.run(study(VARIANTS), out=tmp_path / "out")
    assert json.loads((tmp_path / "out/piloted/summary.json").read_text())["totals"]["head_on"] > 0
    notes = save(tmp_path / "out/piloted/notes.txt", "mine")
    omrat.run(study(), out=tmp_path / "out")
    assert list((tmp_path / "out/piloted").iterdir()) == [notes]


def test_a_variant_that_the_command_line_undoes_is_warned_of(study):
    results = omrat.run(
        study('variants.a.causation.table = "fujii"'), causation="iala", models=["collision"]
    )
    assert warning(results.variants["a"], "changes nothing")


def test_the_schema_accepts_studies_and_catches_mistakes(cli, study):

    schema = json.loads(cli("schema").out)
    jsonschema.Draft7Validator.check_schema(schema)
    jsonschema.validate(tomllib.loads(study(VARIANTS).read_text()), schema)
    for wrong in (
        "models.drifting.anchor_probability = 7",
        '[[steps]]\nuse = "scale_traffic"',
        "variants.a.modles = {}",
    ):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(tomllib.loads(wrong), schema)
