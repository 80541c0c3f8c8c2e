from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Sample
from omicsviewer.model.table import ImportedTable, Table
from omicsviewer.study import contrast, feature_edits, repair_edits, sheet_edits, tables
from omicsviewer.study.comparison import comparisons
from omicsviewer.study.comparison.comparing import Comparer, is_stale
from omicsviewer.study.comparison.comparisons import CompareRequest, Part
from omicsviewer.study.comparison.evidence import feature_evidence, standings
from omicsviewer.study.comparison.side_by_side import side_by_side, version_choices
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.deconvolution.solutions import Known, Request
from omicsviewer.study.deconvolution.solving import Deconvolver
from omicsviewer.study.study import Study

SAMPLES = tuple(f"s{i}" for i in range(30))
REQUEST = CompareRequest(("first",), Contrast(("ill",), ("well",)))


def add(study, name, values, features=None, **more):
    table = Table(features or tuple(f"f{i}" for i in range(len(values))), SAMPLES, values, **more)
    sheet = tuple(Sample(name, group="ill" if i < 15 else "well") for i, name in enumerate(SAMPLES))
    tables.add_imported(study, ImportedTable(table, sheet), Path(name))


@pytest.fixture
def study(tmp_path):
    with Study.create(tmp_path / "s.omicsviewer") as study:
        yield study


def levels(raised):
    rng = np.random.default_rng(0)
    values = rng.lognormal(9, 2, (20, 1)) * rng.lognormal(0, 0.2, (20, 30))
    values[raised, :15] *= 3
    return values


def test_a_kept_comparison_can_be_undone_and_goes_stale_with_its_labels(study):
    add(study, "first", levels([0, 1]))
    comparisons.save(study, "mine", Comparer(study).compare(REQUEST, Progress()))
    kept = comparisons.load(study, "mine")
    assert np.flatnonzero(kept.hits).tolist() == [0, 1]
    sheet_edits.set_cells(study, ["s0"], "batch", "2")
    assert not is_stale(study, kept)
    sheet_edits.set_cells(study, ["s0"], "group", "well")
    assert is_stale(study, kept)
    for _ in range(3):
        study.undo()
    assert comparisons.names(study) == []


def test_versions_tell_the_hits_added_and_removed(study):
    add(study, "first", levels([0, 1, 2]))
    add(study, "second", levels([1, 3])[:0:-1], tuple(f"f{i}" for i in range(19, 0, -1)))
    strict = replace(REQUEST, parameters=replace(REQUEST.parameters, fdr=0.001))
    pair = side_by_side(Comparer(study), strict, Part("first"), Part("second"), Progress())
    changes = {feature: change for feature, change in zip(pair.features, pair.changes, strict=True) if change}
    assert changes == {"f0": "removed", "f1": "kept", "f2": "removed", "f3": "added"}


def test_a_hit_mostly_imputed_in_one_group_says_so(study):
    imputed = np.zeros((20, 30), bool)
    imputed[0, 15:27] = imputed[1, ::5] = True
    add(study, "first", levels([0, 1]), imputed=imputed)
    found = standings(study, Comparer(study).compare(REQUEST, Progress()))
    assert [each.cautions for each in found[:2]] == [("80 % of one group's values are imputed",), ()]


def test_source_proportions_as_covariates_remove_a_difference_in_make_up(study):
    rng = np.random.default_rng(0)
    share = np.r_[rng.uniform(0.45, 0.7, 15), rng.uniform(0.3, 0.55, 15)]
    shares = np.array([share, 1 - share])
    add(study, "first", rng.lognormal(9, 1, (100, 2)) @ shares * rng.lognormal(0, 0.05, (100, 30)))
    request = Request("first", known=Known(proportions=Table(("a", "b"), SAMPLES, shares)))
    solutions.save(study, "Tissues", Deconvolver(study, request, Progress()).solve(request, Progress()))
    comparer = Comparer(study)
    assert comparer.compare(REQUEST, Progress()).hits.sum() > 50
    assert comparer.compare(replace(REQUEST, covariates=("Tissues",)), Progress()).hits.sum() <= 1


def test_hits_from_runs_carry_their_review_and_eics(aligned):
    runs, comparer = aligned.features.runs, Comparer(aligned)
    request = CompareRequest((tables.AREAS,), contrast.guess(aligned, runs))
    assert request.contrast.control == ("control",)
    comparison = comparer.compare(request, Progress())
    realigned = next(row.id for row in aligned.rows() if row.realigned)
    row = comparison.features.index(realigned)
    assert standings(aligned, comparison)[row].cautions == ("its realignment is unreviewed",)
    evidence = feature_evidence(comparer, comparison, row, Progress())
    assert evidence.view.row.id == realigned
    assert not any(aligned.sample(name).type == "qc" for name in evidence.samples)

    for verdict, cautions in ((Verdict.ACCEPTED, ()), (Verdict.REJECTED, ("its realignment was rejected",))):
        feature_edits.set_verdict(aligned, [realigned], verdict)
        assert standings(aligned, comparison)[row].cautions == cautions

    repair_edits.set_absent(aligned, realigned, evidence.samples[:1], True)
    before, after = (Part(name) for name in version_choices(aligned))
    pair = side_by_side(comparer, request, before, after, Progress())
    same = np.isclose(pair.first.log2_fold_change, pair.second.log2_fold_change, equal_nan=True)
    changed = set(np.array(pair.features)[~same])
    assert {realigned} <= changed <= {realigned, *(row.id for row in aligned.rows() if row.realigned)}


def test_a_covariate_that_nearly_is_the_group_is_warned_of(study):
    add(study, "first", levels([0]))
    for place, name in enumerate(SAMPLES):
        sheet_edits.set_cells(study, [name], "dose", str(100 * (place < 15) + place % 9))
    (warning,) = Comparer(study).compare(replace(REQUEST, covariates=("dose",)), Progress()).warnings
    assert "explain 100 % of which samples are cases" in warning
