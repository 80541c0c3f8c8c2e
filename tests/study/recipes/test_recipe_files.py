import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer.formats.peak_lists import read_peak_list
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.recipes.files import load_recipe, write_recipe
from omicsviewer.study.recipes.recipe import Recipe
from omicsviewer.study.recipes.run_steps import Align, FindPeptides, Targets
from omicsviewer.study.storage.store import digest_of

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1.recipe.json"
ALIGN = {"step": "align"}


def with_steps(*steps):
    return json.dumps({"omicsviewer_recipe": 1, "steps": steps})


def on_areas(step, **settings):
    return with_steps(ALIGN, {"step": step, "name": "New", "table": "Areas", **settings})


def load(path):
    return load_recipe(path, Progress())[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no recipe"),
        ("feature,a,b\nx,1,2", "no recipe"),
        ('{"version": "0.1.0"}', "no recipe"),
        ('{"omicsviewer_recipe": 2, "steps": 3}', "format 2.*Update"),
        ('{"omicsviewer_recipe": 1,\n"steps": [,]}', "line 2"),
        ('{"omicsviewer_recipe": 1, "steps": [], "steps": []}', "twice"),
        (with_steps(), "no steps"),
        (with_steps({"step": "allign"}), "step 1: there is no step 'allign'. Did you mean 'align'"),
        (with_steps(ALIGN | {"peaks": {"peak_width": -1}}), r"step 1 \(align\): peaks: Peak width must be"),
        (with_steps(ALIGN | {"peaks": {"peakwidth": 9}}), "Did you mean 'peak_width'"),
        (with_steps(ALIGN | {"grouping": {"correct_runs": "no"}}), "correct_runs: it must be true or false"),
        (with_steps(ALIGN | {"targets_from": "glycans"}), "needs the step 'glycans'"),
        (with_steps(ALIGN, ALIGN), "only once"),
        (with_steps({"step": "glycans", "library": {"file_name": "", "compositions": ["sugar"]}}), "sugar"),
        (on_areas("impute", table="Aeras"), "no earlier step makes its table 'Aeras'"),
        (on_areas("impute", name="Areas"), "a name of its own"),
        (on_areas("purify"), "'contrast' is missing"),
        (on_areas("normalize", parameters={"method": "internal-standards"}), "names none"),
    ],
)
def test_a_fault_is_refused_with_its_place(tmp_path, text, message):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(InputError, match=f"r.json: .*{message}"):
        load(tmp_path / "r.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_recipe_survives_an_editor_and_is_written_as_it_was_read(tmp_path, encoding):
    (tmp_path / "r.json").write_text(FORMAT_1.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    write_recipe(load(tmp_path / "r.json"), tmp_path / "again.json")
    assert digest_of(load(tmp_path / "again.json")) == digest_of(load(FORMAT_1))


def test_targets_come_back_as_they_were_listed(tmp_path):
    (tmp_path / "t.csv").write_text("name,mz,rt,rtmin,rtmax\nα,300.1,2.5,2.4,2.7\nb,400.2,3.5,3.4,3.6\n")
    listed = read_peak_list(tmp_path / "t.csv")
    write_recipe(Recipe((Align(targets=Targets.of(listed)),)), tmp_path / "r.json")
    again = load(tmp_path / "r.json").steps[0].targets.peak_list()
    assert (again.source, again.names, again.unit_stated) == ("t.csv", ("α", "b"), False)
    np.testing.assert_equal(vars(again.peaks), vars(listed.peaks))


@settings(max_examples=15)
@given(st.randoms(), st.sampled_from([None, -1, 1e300, 10**30, True, "", "auto", "nan", [], [[]], {}]))
def test_any_edit_of_one_value_is_read_or_refused(tmp_path_factory, random, value):
    content = block = json.loads(FORMAT_1.read_text(encoding="utf-8"))
    key = random.choice(["steps", "cohort"])
    while isinstance(block[key], dict | list) and block[key] and random.random() < 0.85:
        block = block[key]
        key = random.choice(list(block) if isinstance(block, dict) else range(len(block)))
    block[key] = value
    path = tmp_path_factory.getbasetemp() / "edited.json"
    path.write_text(json.dumps(content))
    try:
        assert load(path).steps
    except InputError as error:
        assert str(error).startswith(f"{path}: ")


def test_only_a_recipe_without_chromatography_takes_single_spectra():
    assert Recipe((FindPeptides(),)).takes_spectra
    assert not Recipe((FindPeptides(), Align(targets_from="peptides"))).takes_spectra
