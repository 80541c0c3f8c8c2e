"""The whole path on public runs, at the defaults."""

import pytest

from tests.studies import aligned_study, exported


@pytest.fixture(scope="module")
def serum(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("serum")
    with aligned_study(folder / "s.omicsviewer", data / "runs-serum-qc") as study:
        return exported(study, folder)


def near(features, mz, rt=None):
    found = [f for f in features.values() if abs(float(f["mz"]) - mz) < 0.02]
    return [f for f in found if rt is None or abs(float(f["rt"]) - rt) < 6]


@pytest.mark.parametrize(("mz", "rt", "cv"), [(630.553, 349, 0.23), (931.527, 337, 0.13)])
def test_the_misaligned_serum_features_are_found_and_mended(serum, mz, rt, cv):
    features, areas = serum
    (feature,) = near(features, mz, rt)
    assert feature["flagged"] == feature["realigned"] == "true"
    assert all(areas[feature["feature_id"]].values())
    assert float(feature["correlation_after"]) >= 0.97
    assert float(feature["overlap_after"]) >= 0.94
    assert float(feature["cv_after"]) <= cv


@pytest.mark.parametrize("mz", [886.639, 887.642, 1462.137, 1464.101])
def test_well_aligned_serum_features_end_no_worse(serum, mz):
    assert near(serum[0], mz)
    for feature in near(serum[0], mz):
        assert float(feature["correlation_after"]) >= float(feature["correlation_before"])
        assert float(feature["overlap_after"]) >= float(feature["overlap_before"])
        assert float(feature["cv_after"]) <= float(feature["cv_before"])


def test_runs_that_hardly_drift_are_left_alone(data, tmp_path):
    with aligned_study(tmp_path / "s.omicsviewer", data / "runs-plasma-qc") as study:
        rows = study.rows()
    assert sum(row.realigned for row in rows) <= 0.03 * len(rows)
    for mz, rt in ((205.097, 124.0), (195.087, 182.3)):
        assert [r.current.found for r in rows if abs(r.mz - mz) < 0.01 and abs(r.rt - rt) < 3] == [8]
