import numpy as np
import pytest

from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Origin, Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import feature_edits, repair_edits
from omicsviewer.study.steps import regroup
from omicsviewer.study.steps.cut import cut_features
from omicsviewer.study.steps.realign import realign_pending, try_every_feature
from omicsviewer.study.workers import Workers
from tests.studies import exported, read_rows


@pytest.fixture
def strong(aligned):
    return max((row for row in aligned.rows() if not row.flagged), key=lambda row: row.height).id


@pytest.fixture
def isomers(aligned, simulated):
    truth = {row["compound"]: row for row in read_rows(simulated / "truth.csv")}
    pairs = [
        sorted(
            (row for row in aligned.rows() if abs(row.mz - float(c["mz"])) < 0.005), key=lambda row: row.rt
        )
        for c in truth.values()
        if c["isomer_of"]
    ]
    return [row.id for row in max(pairs, key=lambda pair: min(row.height for row in pair))]


def peaks(study, feature_id):
    return study.feature(feature_id).current.peaks


def test_bounds_for_one_run_give_the_integral_between_them(aligned, strong):
    view = aligned.feature(strong)
    run = int(np.nanargmax(view.current.peaks.area))
    times, values = view.evidence.eics.raw_times[run], view.evidence.eics.intensities[run]
    top = int(np.abs(times - view.current.peaks.apex[run]).argmin())
    repair_edits.set_run_bounds(aligned, strong, view.runs[run], times[top + 3], times[top - 3])
    edited = peaks(aligned, strong)
    assert edited.origin[run] == Origin.MANUAL
    assert edited.area[run] == pytest.approx(
        np.trapezoid(values[top - 3 : top + 4], times[top - 3 : top + 4]), rel=0.02
    )
    np.testing.assert_array_equal(np.delete(edited.area, run), np.delete(view.current.peaks.area, run))


@pytest.mark.parametrize("accepted", [False, True])
def test_narrower_bounds_shrink_every_area_and_undo_restores_them(aligned, strong, accepted):
    feature_edits.set_verdict(aligned, [strong], Verdict.ACCEPTED if accepted else Verdict.UNREVIEWED)
    before, rt = peaks(aligned, strong), aligned.row(strong).rt
    repair_edits.set_bounds(aligned, strong, rt - 1, rt + 1)
    current = aligned.feature(strong).current
    assert (current.start, current.end) == pytest.approx((rt - 1, rt + 1))
    assert np.nanmax(current.peaks.area / before.area) < 0.8
    assert aligned.row(strong).current.scores.cv == pytest.approx(current.scores.cv)
    assert (aligned.row(strong).verdict == Verdict.ACCEPTED) == accepted
    aligned.undo()
    np.testing.assert_array_equal(peaks(aligned, strong).area, before.area)


def test_empty_bounds_are_refused_and_not_stored(aligned, strong):
    with pytest.raises(InputError):
        repair_edits.set_bounds(aligned, strong, 100, 100)
    assert aligned.history() == []


def test_an_absent_mark_empties_the_exported_cell(aligned, strong, tmp_path):
    run = aligned.features.runs[int(np.nanargmax(peaks(aligned, strong).area))]
    repair_edits.set_absent(aligned, strong, [run], True)
    assert exported(aligned, tmp_path)[1][strong][run] == ""
    repair_edits.clear_repairs(aligned, strong)
    assert exported(aligned, tmp_path)[1][strong][run] != ""


def test_a_pin_lands_on_the_features_apex(aligned, isomers):
    first, second = isomers
    run = int(np.nanargmax(peaks(aligned, second).area))
    time = peaks(aligned, second).apex[run]
    repair_edits.set_pin(aligned, first, aligned.features.runs[run], time)
    realign_pending(aligned, Progress())
    feature_edits.set_verdict(aligned, [first], Verdict.ACCEPTED)
    current = aligned.feature(first).current
    assert current.peaks.origin[run] == Origin.MANUAL
    assert (current.peaks.apex[run], current.peaks.aligned_apex[run]) == pytest.approx(
        (time, current.rt), abs=0.3
    )


def test_merging_isomers_and_splitting_them_again_gives_their_areas_back(aligned, isomers):
    first, second = isomers
    areas, count = [peaks(aligned, name).area for name in isomers], len(aligned.rows())
    middle = (aligned.row(first).rt + aligned.row(second).rt) / 2
    regroup.merge_features(aligned, first, second, Progress())
    assert second not in aligned.features
    assert len(aligned.rows()) == count - 1
    assert np.nanmedian(peaks(aligned, first).area / np.fmax(*areas)) == pytest.approx(1, abs=0.05)
    aligned.undo()
    np.testing.assert_array_equal(peaks(aligned, second).area, areas[1])
    aligned.redo()
    later = regroup.split_feature(aligned, first, middle, Progress())
    for name, expected in zip((first, later), areas, strict=True):
        ratios = peaks(aligned, name).area / expected
        assert np.sum(np.abs(ratios - 1) < 0.1) >= 0.9 * np.isfinite(expected).sum()


def test_a_merge_of_two_masses_has_the_area_that_reading_the_runs_again_gives(aligned, strong):
    row = aligned.row(strong)
    (isotope,) = (r for r in aligned.rows() if abs(r.mz - row.mz - 1.003) < 0.01 and abs(r.rt - row.rt) < 2)
    for each in (row, isotope):  # as on an instrument of unit resolution
        regroup.set_mz_tolerance(aligned, each.id, regroup.EicParameters(0.4e6 / each.mz), Progress())
    regroup.merge_features(aligned, strong, isotope.id, Progress())
    merged = aligned.features.data(strong)
    with Workers(1, Progress()) as pool:
        (read,) = cut_features(aligned, aligned.cohort(), [merged.feature], pool, Progress())
    assert merged.intensities.sum() == pytest.approx(read.intensities.sum(), rel=0.01)


def test_senseless_splits_and_merges_are_refused(aligned, strong):
    with pytest.raises(InputError, match="no peak"):
        regroup.split_feature(aligned, strong, aligned.row(strong).rt + 12, Progress())
    with pytest.raises(InputError, match="too far apart"):
        regroup.merge_features(aligned, aligned.rows()[0].id, aligned.rows()[-1].id, Progress())
    assert aligned.history() == []


def test_a_tighter_tolerance_loses_signal(aligned, strong):
    before = peaks(aligned, strong).area
    regroup.set_mz_tolerance(aligned, strong, regroup.EicParameters(0.5), Progress())
    assert np.nansum(peaks(aligned, strong).area) < 0.7 * np.nansum(before)
    aligned.undo()
    np.testing.assert_array_equal(peaks(aligned, strong).area, before)


def test_targets_in_minutes_name_known_features_and_add_new_ones(aligned, strong, tmp_path):
    row, count = aligned.row(strong), len(aligned.rows())
    (tmp_path / "targets.csv").write_text(
        f"Name;m/z;RT\nknown;{row.mz};{(row.rt + 2) / 60}\nnothing;77.7;1,5\n"
    )
    added = regroup.add_targets(aligned, tmp_path / "targets.csv", Progress())
    assert added.known == [strong]
    assert "minutes" in added.warnings[0]
    assert aligned.row(strong).review.note == "known"
    (new,) = added.new
    assert (aligned.row(new).rt, aligned.row(new).current.found) == (90, 0)
    aligned.undo()
    assert len(aligned.rows()) == count
    assert aligned.features.unmatched() == {}


def test_trying_every_feature_proposes_only_what_improves(aligned):
    areas = {row.id: row.current for row in aligned.rows()}
    improved = try_every_feature(aligned, Progress())
    assert len(improved) < 0.2 * len(areas)
    assert all(aligned.row(name).proposal.helps and aligned.row(name).in_queue for name in improved)
    assert not any(aligned.row(name).realigned for name in improved)
