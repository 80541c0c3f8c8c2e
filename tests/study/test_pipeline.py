import shutil

import numpy as np
import pytest

from omicsviewer.formats.runs import read_scans
from omicsviewer.model.errors import Cancelled
from omicsviewer.model.progress import Progress
from omicsviewer.study import run_cache, sheet_edits
from omicsviewer.study.folders import cache_folder
from omicsviewer.study.steps import cut
from omicsviewer.study.steps.align import align
from tests.studies import aligned_study, exported, new_study, read_rows


def test_stored_eics_are_the_files_own_points(aligned):
    row = max(aligned.rows(), key=lambda row: row.height)
    evidence, name = aligned.evidence(row.id), aligned.features.runs[5]
    scans, feature, count = read_scans(aligned.run_path(name)), evidence.feature, evidence.eics.counts[5]
    expected = []
    for time in evidence.eics.raw_times[5, :count]:
        mz, intensities = scans.spectrum(np.abs(scans.times - time).argmin())
        expected.append(intensities[(feature.mz_low <= mz) & (mz <= feature.mz_high)].sum())
    assert max(expected) > 0
    np.testing.assert_allclose(evidence.eics.intensities[5, :count], expected, rtol=1e-5)


def test_areas_follow_the_planted_ones(aligned, simulated, tmp_path):
    features, areas = exported(aligned, tmp_path)
    planted = {}
    for peak in read_rows(simulated / "truth_peaks.csv"):
        planted.setdefault(peak["compound"], {})[peak["run"]] = float(peak["area"])
    ratios, absent = [], []
    for compound in read_rows(simulated / "truth.csv"):
        near = [f for f in features.values() if abs(float(f["mz"]) - float(compound["mz"])) < 0.01]
        found = areas[min(near, key=lambda f: abs(float(f["rt"]) - float(compound["rt"])))["feature_id"]]
        for run, area in planted[compound["compound"]].items():
            ratios.append(float(found[run] or 0) / area) if area else absent.append(found[run] == "")
    assert np.mean(np.abs(np.array(ratios) - 1) < 0.2) > 0.9
    assert np.mean(absent) > 0.9


def test_the_result_needs_neither_cache_nor_much_memory(aligned, simulated, tmp_path, monkeypatch):
    monkeypatch.setenv("OMICSVIEWER_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(run_cache, "_SPARE_BYTES", 2**62)
    monkeypatch.setattr(cut, "_MEMORY_BYTES", 50_000)
    with aligned_study(tmp_path / "lean.omicsviewer", simulated) as lean:
        assert exported(lean, tmp_path / "a") == exported(aligned, tmp_path / "b")
    assert not list(cache_folder("runs").glob("*.run"))


@pytest.mark.parametrize("stage", ["Detecting peaks", "Cutting out EICs", "Integrating", "Realigning"])
def test_a_cancelled_job_goes_on_to_the_same_result(aligned, simulated, tmp_path, stage):
    class Impatient(Progress):
        def on_report(self, name, done, total):
            if name == stage and done:
                self.cancel()

    with new_study(tmp_path / "s.omicsviewer", simulated) as study:
        with pytest.raises(Cancelled):
            align(study, Impatient())
        align(study, Progress())
        assert exported(study, tmp_path / "a") == exported(aligned, tmp_path / "b")


def test_order_is_the_sheets_else_acquisition_time_else_natural(simulated, data, tmp_path):
    first, second = sorted(simulated.glob("*.mzML"))[:2]
    with new_study(
        tmp_path / "s",
        *(tmp_path / shutil.copy(*c) for c in ((first, tmp_path / "z.mzML"), (second, tmp_path / "a.mzML"))),
    ) as study:
        assert [run.name for run in study.runs()] == ["z", "a"]
        sheet_edits.set_cells(study, ["a"], "order", "1")
        sheet_edits.set_cells(study, ["z"], "order", "2")
        assert [run.name for run in study.runs()] == ["a", "z"]
    with new_study(tmp_path / "t", *sorted((data / "runs-serum-qc").glob("*.mzxml"))) as study:
        assert [run.name for run in study.runs()] == [f"example{n}" for n in range(1, 21)]


def test_only_what_the_features_rest_on_makes_them_stale(aligned):
    name = aligned.runs()[1].name
    sheet_edits.set_cells(aligned, [name], "group", "other")
    assert not aligned.is_stale()
    sheet_edits.set_cells(aligned, [name], "batch", "9")
    assert aligned.is_stale()
    aligned.undo()
    assert not aligned.is_stale()
