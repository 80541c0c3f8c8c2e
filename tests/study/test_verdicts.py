"""Which alignment the exported areas rest on."""

import numpy as np
import pytest

from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import feature_edits
from omicsviewer.study.steps.realign import realign_pending
from omicsviewer.study.study import Study
from tests.studies import exported


def areas_of(row):
    return [float(cell or "nan") for name, cell in row.items() if name != "feature_id"]


@pytest.fixture
def realigned(aligned):
    return next(row.id for row in aligned.rows() if row.realigned)


@pytest.fixture
def calm(aligned):
    return max((row for row in aligned.rows() if not row.flagged), key=lambda row: row.height).id


@pytest.mark.parametrize(
    ("verdict", "uses_ncgtw"),
    [(Verdict.UNREVIEWED, True), (Verdict.ACCEPTED, True), (Verdict.REJECTED, False)],
)
def test_the_verdict_chooses_the_alignment(aligned, realigned, tmp_path, verdict, uses_ncgtw):
    view = aligned.feature(realigned)
    expected = view.proposal.alignment if uses_ncgtw else view.before
    feature_edits.set_verdict(aligned, [realigned], verdict)
    features, areas = exported(aligned, tmp_path)
    assert features[realigned]["verdict"] == verdict.value
    assert features[realigned]["realigned"] == str(uses_ncgtw).lower()
    assert float(features[realigned]["correlation_after"]) == pytest.approx(
        expected.scores.correlation, abs=1e-4
    )
    np.testing.assert_allclose(areas_of(areas[realigned]), expected.peaks.area, rtol=1e-8)


def test_an_excluded_feature_is_listed_but_has_no_areas(aligned, realigned, tmp_path):
    feature_edits.set_verdict(aligned, [realigned], Verdict.EXCLUDED)
    features, areas = exported(aligned, tmp_path)
    assert features[realigned]["verdict"] == "excluded"
    assert set(features) - set(areas) == {realigned}


def test_the_analysts_flag_brings_a_proposal_that_counts_once_accepted(aligned, calm):
    feature_edits.set_flag(aligned, [calm], True)
    assert aligned.row(calm).in_queue
    assert aligned.row(calm).pending
    realign_pending(aligned, Progress())
    assert aligned.row(calm).proposal is not None
    assert not aligned.row(calm).realigned
    feature_edits.set_verdict(aligned, [calm], Verdict.ACCEPTED)
    assert aligned.row(calm).realigned


def test_new_study_parameters_leave_an_accepted_feature_alone(aligned, realigned):
    feature_edits.set_verdict(aligned, [realigned], Verdict.ACCEPTED)
    accepted = aligned.feature(realigned).current.peaks
    feature_edits.set_parameters_for_all(aligned, RealignParameters(max_shift=0.1))
    assert not aligned.row(realigned).pending
    assert all(row.pending for row in aligned.rows() if row.flagged and row.id != realigned)
    np.testing.assert_array_equal(
        aligned.feature(realigned).current.peaks.aligned_apex, accepted.aligned_apex
    )


def test_undoing_a_parameter_needs_no_new_solve(aligned, realigned):
    first = aligned.row(realigned).proposal
    feature_edits.set_parameters(aligned, realigned, RealignParameters(max_shift=0.1))
    realign_pending(aligned, Progress())
    assert aligned.row(realigned).proposal != first
    assert aligned.undo().new == "Max shift 0.1 s"
    assert aligned.row(realigned).proposal == first


def test_edits_are_on_disk_at_once_and_export_from_a_second_opening(aligned, realigned, calm, tmp_path):
    feature_edits.set_verdict(aligned, [realigned], Verdict.REJECTED)
    feature_edits.set_flag(aligned, [calm], True)
    feature_edits.set_note(aligned, calm, '=SUM(A1), "odd"\nshoulder')
    with Study.open(aligned.path) as second:
        assert second.read_only_reason
        features, _ = exported(second, tmp_path)
    assert features[realigned]["verdict"] == "rejected"
    assert features[calm]["analyst_flag"] == "true"
    assert features[calm]["realignment_result"]
    assert features[calm]["note"] == '\'=SUM(A1), "odd"\nshoulder'
