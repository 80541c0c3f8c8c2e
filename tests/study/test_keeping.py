"""Decisions outlive reprocessing, added runs and moves."""

import shutil

import numpy as np
import pytest

from omicsviewer.methods.alignment.features import GroupingParameters
from omicsviewer.methods.peaks.detection import PeakParameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import feature_edits, records, relink, repair_edits, run_edits
from omicsviewer.study.steps import regroup
from omicsviewer.study.steps.align import align
from omicsviewer.study.steps.realign import realign_pending, try_every_feature
from omicsviewer.study.study import Study
from tests.studies import aligned_study, exported


def test_decisions_survive_added_runs_and_new_parameters(simulated, tmp_path):
    paths = sorted(simulated.glob("*.mzML"))
    with aligned_study(tmp_path / "s.omicsviewer", *paths[:11]) as study:
        accepted, rejected, bounded = (r.id for r in sorted(study.rows(), key=lambda r: -r.height)[:3])
        feature_edits.set_flag(study, [accepted], True)
        realign_pending(study, Progress())
        feature_edits.set_verdict(study, [accepted], Verdict.ACCEPTED)
        feature_edits.set_verdict(study, [rejected], Verdict.REJECTED)
        feature_edits.set_note(study, rejected, "odd")
        peaks = study.feature(bounded).current.peaks
        run = int(np.nanargmax(peaks.area))
        repair_edits.set_run_bounds(study, bounded, paths[run].stem, peaks.apex[run] - 1, peaks.apex[run] + 1)
        (added,) = regroup.add_feature(study, 77.7, 90, Progress()).new
        _, old = exported(study, tmp_path / "old")

        run_edits.add_runs(study, run_edits.check_runs(paths, Progress()))
        study.set_settings(records.PEAK_PARAMETERS, PeakParameters(mz_tolerance=3.0))
        align(study, Progress())
        features, areas = exported(study, tmp_path / "new")
    assert (features[rejected]["verdict"], features[rejected]["note"]) == ("rejected", "odd")
    assert areas[accepted].items() >= old[accepted].items()
    assert areas[rejected].items() & old[rejected].items() != old[rejected].items()
    assert sum(bool(areas[accepted][path.stem]) for path in paths[11:]) >= 3
    assert float(areas[bounded][paths[run].stem]) < 0.8 * peaks.area[run]
    assert len(areas[added]) == 1 + len(paths)


def test_a_decision_without_its_feature_is_listed_and_returns_with_it(aligned):
    weak = min(aligned.rows(), key=lambda row: row.height).id
    feature_edits.set_note(aligned, weak, "faint")
    aligned.set_settings(records.PEAK_PARAMETERS, PeakParameters(signal_to_noise=100.0))
    align(aligned, Progress())
    assert {name: review.note for name, review in aligned.features.unmatched().items()} == {weak: "faint"}
    aligned.undo()
    align(aligned, Progress())
    assert aligned.features.unmatched() == {}
    assert aligned.row(weak).review.note == "faint"


def test_a_compound_that_grouping_missed_can_be_added_or_found_by_trying(aligned):
    partial = max(
        (row for row in aligned.rows() if row.current.found < 15 and not row.flagged), key=lambda r: r.height
    )
    drifting = max((row for row in aligned.rows() if row.realigned), key=lambda row: row.height)
    areas = aligned.feature(partial.id).current.peaks.area
    aligned.set_settings(records.GROUPING_PARAMETERS, GroupingParameters(flag_drift=10.0))
    aligned.set_settings(records.PEAK_PARAMETERS, PeakParameters(min_height=1e9))
    align(aligned, Progress())
    (added,) = regroup.add_feature(aligned, partial.mz, partial.rt, Progress()).new
    assert np.nanmedian(aligned.feature(added).current.peaks.area / areas) == pytest.approx(1, abs=0.1)
    aligned.undo()
    aligned.undo()
    align(aligned, Progress())
    assert not any(row.flagged for row in aligned.rows())
    assert drifting.id in try_every_feature(aligned, Progress())


def test_a_study_moves_with_its_runs_and_can_be_reviewed_without_them(simulated, tmp_path, monkeypatch):
    shutil.copytree(simulated, tmp_path / "a/runs")
    aligned_study(tmp_path / "a/s.omicsviewer", tmp_path / "a/runs").close()
    (tmp_path / "a").rename(tmp_path / "b")
    monkeypatch.setenv("OMICSVIEWER_HOME", str(tmp_path / "another computer"))
    with Study.open(tmp_path / "b/s.omicsviewer") as study:
        assert relink.missing_runs(study) == []
        (tmp_path / "b/runs").rename(tmp_path / "archive")
        assert len(relink.missing_runs(study)) == 16
        feature = study.rows()[0].id
        feature_edits.set_flag(study, [feature], True)
        with pytest.raises(InputError, match="relink"):
            align(study, Progress())
        assert exported(study, tmp_path / "out")[0][feature]["realignment_result"]
        next((tmp_path / "archive").glob("*.mzML")).rename(tmp_path / "archive/renamed.mzML")
        assert relink.relink(study, tmp_path / "archive", Progress()) == []
        align(study, Progress())
        assert study.row(feature).review.analyst_flag


def test_a_copy_keeps_its_runs_and_its_undo(aligned, tmp_path):
    feature = aligned.rows()[0].id
    feature_edits.set_note(aligned, feature, "kept")
    with aligned.save_as(tmp_path / "deep/er/copy.omicsviewer") as copy:
        assert relink.missing_runs(copy) == []
        assert copy.undo().new == "kept"
        assert (copy.row(feature).review.note, aligned.row(feature).review.note) == ("", "kept")
