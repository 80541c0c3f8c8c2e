from dataclasses import replace

import numpy as np
import pytest

from omicsviewer.methods.normalization.eic.shares import scan_shares
from omicsviewer.methods.normalization.parameters import NormalizeParameters
from omicsviewer.methods.normalization.result import Injections
from omicsviewer.methods.simulation.cohort import CohortParameters, plan_cohort
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import tables
from omicsviewer.study.normalization import scans as module
from omicsviewer.study.normalization.scans import EIC_METHODS, aligned_scans, normalize_scans
from omicsviewer.study.study import Study
from tests.benchmarks.eic_normalization import measured, median_rsd, true_areas


@pytest.fixture
def areas(aligned):
    return tables.load(aligned, tables.AREAS, Progress())


def test_scans_hold_the_whole_peak_and_follow_the_tables_rows_and_columns(aligned, areas):
    whole = aligned_scans(aligned, areas, Progress()).shares
    for shares, values in zip(whole, areas.values, strict=True):
        assert shares.sum(axis=1) == pytest.approx(values / values, nan_ok=True, abs=1e-5)
    part = aligned_scans(aligned, areas.take_features([7, 2]).take_samples([5, 1]), Progress()).shares
    assert np.array_equal(part[0], whole[7][[5, 1]], equal_nan=True)


def test_scans_lie_on_the_axis_that_ncgtw_found(aligned, areas):
    def scatter(shares):
        return np.nanstd(shares @ np.linspace(0, 1, shares.shape[1]))

    rows = [row for row, name in enumerate(areas.features) if aligned.features.row(name).realigned]
    table = areas.take_features(rows)
    after = [scatter(shares) for shares in aligned_scans(aligned, table, Progress()).shares]
    before = [
        scatter(scan_shares(view.evidence, view.before, 24)) for view in map(aligned.feature, table.features)
    ]
    assert rows
    assert np.mean(after) < np.mean(before) / 2


def test_a_large_table_gets_fewer_scans_and_a_larger_one_is_refused(aligned, areas, monkeypatch):
    monkeypatch.setattr(module, "MOST_VALUES", 5 * areas.values.size)
    assert {shares.shape[1] for shares in aligned_scans(aligned, areas, Progress()).shares} == {5}
    monkeypatch.setattr(module, "MOST_VALUES", areas.values.size)
    with pytest.raises(InputError, match="at most"):
        aligned_scans(aligned, areas, Progress())


def test_a_table_without_runs_is_refused(aligned, tmp_path):
    table = Table(("a",), ("b",), np.ones((1, 1)))
    with (
        Study.create(tmp_path / "empty.omicsviewer") as study,
        pytest.raises(InputError, match="aligned runs"),
    ):
        aligned_scans(study, table, Progress())
    with pytest.raises(InputError, match="not measured from"):
        aligned_scans(aligned, table, Progress())


def test_raw_runs_come_nearer_to_the_drift_free_truth_whatever_was_asked_before():
    cohort = plan_cohort(CohortParameters(runs=36, features=12, seed=1))
    table, scans, _ = measured(cohort.parameters)
    sheet, truth = Injections.of(cohort.samples), true_areas(table, cohort.truth)

    def run(method, injections):
        return normalize_scans(
            scans, table.values, injections, NormalizeParameters(), method, progress=Progress()
        ).values

    for method in EIC_METHODS:
        first = run(method, sheet)
        assert median_rsd(first / truth) < 0.7 * median_rsd(table.values / truth)
        assert np.array_equal(np.isnan(first), np.isnan(table.values))
        run(method, replace(sheet, is_qc=sheet.is_qc & (sheet.order % 2 == 0)))
        assert np.array_equal(run(method, sheet), first, equal_nan=True)
