from dataclasses import replace

import numpy as np
import pytest

from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.methods.purification.spm import SpmParameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import contrast, feature_edits, records, tables
from omicsviewer.study.export import export_study, export_warnings
from omicsviewer.study.normalization.normalizing import Normalizer, NormalizeRequest
from omicsviewer.study.purification import purifying
from omicsviewer.study.purification.purifying import Purifier, PurifyRequest
from omicsviewer.study.purification.records import KINDS
from omicsviewer.study.purification.replay import replay_of
from omicsviewer.study.rerunning import run_again
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.study import Study
from tests.studies import read_rows
from tests.study.purification.mixed import CASES, CONTRAST, CONTROLS, PURITY, REST, purify, values_of, variant

SPM = {"parameters": PurifyParameters(model="spm"), "spm": SpmParameters(draws=20)}


def regroup(study, name, group):
    study.store.write({(records.SAMPLE, name): replace(study.sample(name), group=group)}, Edit("Group", name))


def test_only_the_cases_change_and_they_become_alike(study):
    name = purify(study)
    before, after = (tables.load(study, each, Progress()) for each in ("mixed", name))
    assert (after.samples, after.annotations) == (before.samples, before.annotations)
    assert after.imputed[7, 1] and np.isnan(after.values[3, 2])
    np.testing.assert_array_equal(after.values[:, 8:], before.values[:, 8:])
    spread = [np.median(np.nanstd(np.log(table.values[:, CASES]), axis=1)) for table in (before, after)]
    assert spread[1] < spread[0] / 2
    purified = purifying.load(study, name)
    assert np.corrcoef(purified.purity, PURITY)[0, 1] > 0.98
    np.testing.assert_allclose(purified.purity + purified.group_shares.sum(axis=1), 1)
    view = purified.projection
    np.testing.assert_array_equal(view.before[CONTROLS], view.after[CONTROLS])
    assert view.after[CASES, 0].std() < view.before[CASES, 0].std()


def test_ddm_names_its_sources_and_leaves_the_other_samples(study):
    name = purify(study, parameters=PurifyParameters(model="ddm"))
    purified = purifying.load(study, name)
    assert purified.names == ("tumour", "normal", "noise") and len(purified.samples) == 14
    np.testing.assert_allclose(purified.shares.sum(axis=1), 1)
    np.testing.assert_allclose(purified.purity[CONTROLS], purified.shares[CONTROLS, 1])
    np.testing.assert_array_equal(values_of(study, name)[:, REST], values_of(study, "mixed")[:, REST])


def test_it_is_one_edit_and_survives_reopening(study):
    name = purify(study)
    made = purifying.load(study, name)
    study.store.undo()
    assert not purifying.names(study) and not any(study.store.keys(kind) for kind in KINDS)
    study.store.redo()
    with Study.open(study.path, read_only=True) as reopened:
        again = purifying.load(reopened, name)
    assert again.request == made.request
    np.testing.assert_array_equal(again.profiles, made.profiles)
    tables.remove(study, name)
    assert not any(study.store.keys(kind) for kind in KINDS)


def test_new_groups_make_it_stale_and_it_runs_again(study):
    request = PurifyRequest("mixed", CONTRAST)
    purifier, name = Purifier(study, request, Progress()), purify(study)
    regroup(study, "s14", "yet another")
    assert not tables.is_stale(study, name) and purifier.serves(request)
    regroup(study, "s0", "normal")
    assert tables.is_stale(study, name) and not purifier.serves(request)
    fresh = run_again(study, name, Progress())
    assert "s0" in purifying.load(study, fresh).names and not tables.is_stale(study, fresh)


def test_export_has_the_proportions_and_the_caution(study, tmp_path):
    assert not export_warnings(study)
    purify(study)
    export_study(study, tmp_path / "out", Progress())
    rows = read_rows(tmp_path / "out/tables/Purified/group_proportions.csv")
    assert len(rows) == 8 and list(rows[0]) == ["sample", "purity", "normal"]
    assert "compare --purify" in export_warnings(study)[0]
    assert export_study(study, tmp_path / "out", Progress(), format="xlsx")[0].exists()


def test_an_empty_case_is_named(study):
    values = values_of(study, "mixed").copy()
    values[:, 4] = 0
    with pytest.raises(InputError, match="sample s4 has no signal"):
        purify(study, variant(study, values))


def test_spm_says_what_it_needs(study):
    with pytest.raises(InputError, match="mixed: SPM works on the scans of raw runs"):
        purify(study, **SPM)


def test_spm_carries_a_normalization_over_to_the_scans(aligned):
    request = NormalizeRequest(tables.AREAS, "tic")
    normalizer = Normalizer(aligned, request, Progress())
    parent = normalizer.apply(request, normalizer.run(request, Progress()))
    table, groups = tables.load(aligned, parent, Progress()), contrast.guess(aligned, aligned.features.runs)
    name = purify(aligned, parent, groups, **SPM)
    purified, row = purifying.load(aligned, name), np.argmax(table.values.min(axis=1).clip(0) > 0)
    times, observed, pure = purified.eics.of(table.features[row])
    step, cases = times[1] - times[0], np.isin(table.samples, purified.samples)
    np.testing.assert_allclose(observed.sum(axis=1) * step, table.values[row, cases], rtol=1e-4)
    np.testing.assert_allclose(pure.sum(axis=1) * step, purified.profiles[row], rtol=0.02)
    assert "R-hat" in purified.check

    twice = purify(aligned, name, groups, **SPM)
    replay = replay_of(aligned, twice, Progress())
    np.testing.assert_allclose(replay.permuted({}, Progress()).values, values_of(aligned, twice), rtol=1e-5)

    feature_edits.set_verdict(aligned, table.features[:1], Verdict.EXCLUDED)
    assert "peaks have changed" in purifying.why_not_spm(aligned, parent)
    again = replay_of(aligned, name, Progress()).permuted({}, Progress())
    np.testing.assert_allclose(again.values, values_of(aligned, name))
