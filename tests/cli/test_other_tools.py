"""Starting from another tool's peaks, and handing corrected times back."""

import numpy as np
import pytest

from tests.studies import command, read_rows


def at(features, mz):
    return [row for row in features if abs(float(row["mz"]) - mz) < 0.02]


def test_an_xcms_table_leads_to_the_papers_two_features(data, tmp_path):
    serum = data / "runs-serum-qc"
    assert command("align", serum, "--peaks", serum / "xcms_peaks.csv", "--out", tmp_path, "--times") == 0
    features, peaks = read_rows(tmp_path / "features.csv"), read_rows(tmp_path / "peaks.csv")
    times = read_rows(tmp_path / "feature_times.csv")
    assert len(features) <= 15
    for mz in (630.553, 931.527):
        (feature,) = at(features, mz)
        assert (feature["flagged"], feature["realigned"], feature["runs_found"]) == ("true", "true", "20")
        assert float(feature["correlation_after"]) >= 0.97
        for peak in (peak for peak in peaks if peak["feature_id"] == feature["feature_id"]):
            own = [
                (t["rt_raw"], t["rt_aligned"])
                for t in times
                if t.items() >= {k: peak[k] for k in ("feature_id", "run")}.items()
            ]
            assert np.interp(float(peak["rt_raw"]), *np.array(own, float).T) == pytest.approx(
                float(feature["rt"]), abs=0.7
            )
    assert len(read_rows(tmp_path / "run_times.csv")) == len(read_rows(serum / "xcms_rt.csv"))


@pytest.mark.parametrize(
    "text",
    ["mz,rt\n630.553,349\n931.527,337\n500,340\n", "m/z\tRT (min)\n630.553\t5.82\n931.527\t5.6\n500\t5.67\n"],
)
def test_a_list_of_targets_gives_just_those_features(data, tmp_path, text):
    (tmp_path / "targets.txt").write_text(text)
    assert (
        command("align", data / "runs-serum-qc", "--peaks", tmp_path / "targets.txt", "--out", tmp_path) == 0
    )
    features = read_rows(tmp_path / "features.csv")
    assert [(row["flagged"], row["runs_found"]) for row in features] == [
        ("false", "0"),
        ("true", "20"),
        ("true", "20"),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,rt\na,1\n", "m/z and time"),
        ("mz,rt\n200,soon\n", "'soon'"),
        ("mz,rt\n200,9000\n", "within the runs"),
    ],
)
def test_a_bad_list_is_named(simulated, tmp_path, capsys, text, cause):
    (tmp_path / "list.csv").write_text(text)
    assert command("align", simulated, "--peaks", tmp_path / "list.csv", "--out", tmp_path / "out") == 2
    message = capsys.readouterr().err
    assert "list.csv" in message
    assert cause in message
