import json

import numpy as np
import pandas as pd
import pytest

from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.study import Study
from tests.studies import command


def read(path):
    return pd.read_csv(path, index_col=0)


@pytest.fixture
def drifting(tmp_path):
    """60 injections whose columns are not in run order, with drift and a twentieth missing. Returns the truth."""
    rng = np.random.default_rng(0)
    names, is_qc = [f"i{n}" for n in range(60)], np.isin(np.arange(60) % 30, [0, 4, 8, 12, 16, 20, 24, 29])
    truth = rng.lognormal(10, 1, (80, 1)) * np.exp(rng.normal(0, 0.3, (80, 60)) * ~is_qc)
    drift = rng.normal(0.6, 0.2, (80, 1)) * np.linspace(-1, 1, 60) + rng.normal(0, 0.02, (80, 60))
    table = pd.DataFrame(np.where(rng.random((80, 60)) < 0.05, np.nan, truth * np.exp(drift)), columns=names)
    table.rename("f{}".format).iloc[:, rng.permutation(60)].to_csv(
        tmp_path / "table.csv", index_label="feature_id"
    )
    sheet = {"type": np.where(is_qc, "QC", "Sample"), "batch": np.arange(60) // 30, "order": range(60)}
    pd.DataFrame(sheet, names).to_csv(tmp_path / "sheet.csv", index_label="sample")
    return pd.DataFrame(truth, columns=names).rename("f{}".format)


def normalize(tmp_path, *words):
    return command(
        "normalize",
        tmp_path / "table.csv",
        "--samples",
        tmp_path / "sheet.csv",
        "--out",
        tmp_path / "n",
        *words,
    )


def test_steps_chain_through_the_study_and_keep_observed_cells(drifting, tmp_path):
    assert normalize(tmp_path) == 0
    given, normalized = read(tmp_path / "table.csv"), read(tmp_path / "n/table.csv")
    assert normalized.isna().equals(given.isna())
    assert (
        np.log(normalized / drifting).std(axis=1).median()
        < 0.05
        < 0.3
        < np.log(given / drifting).std(axis=1).median()
    )
    scores = read(tmp_path / "n/scores.csv")
    assert scores.recommended.sum() == 1
    assert scores.qc_rsd["shared-gp"] < scores.qc_rsd["none"] / 4

    assert command("impute", tmp_path / "n/study.omicsviewer", "--out", tmp_path / "i") == 0
    imputed = read(tmp_path / "i/table.csv")
    assert (imputed > 0).all(axis=None)
    assert imputed.where(normalized.notna()).equals(normalized)
    assert len(read(tmp_path / "i/imputed.csv")) == given.isna().sum(axis=None).sum()
    with Study.open(tmp_path / "i/study.omicsviewer") as study:
        assert tables.lineage(study, tables.latest(study)) == ["table", "Normalized", "Imputed"]
        np.testing.assert_array_equal(tables.load(study, "Imputed", Progress()).imputed, given.isna())
    report = (tmp_path / "i/report.html").read_text("utf-8")
    assert report.count("Scoreboard</summary>") == report.count("<img") == 2
    assert command("export", tmp_path / "i/study.omicsviewer", "--out", tmp_path / "e") == 0
    assert (tmp_path / "e/tables/Imputed.csv").read_bytes() == (tmp_path / "i/table.csv").read_bytes()
    assert (tmp_path / "e/tables/Normalized/scores.csv").read_bytes() == (
        tmp_path / "n/scores.csv"
    ).read_bytes()


def test_the_study_remembers_that_a_table_is_logged_or_rescaled(drifting, tmp_path, capsys):
    assert normalize(tmp_path, "--transform", "log2", "--method", "recommended") == 0
    assert command("impute", tmp_path / "n/study.omicsviewer", "--out", tmp_path / "i") == 0
    assert json.loads((tmp_path / "i/summary.json").read_text())["warnings"] == []
    assert normalize(tmp_path, "--scaling", "auto") == 0
    assert command("deconvolve", tmp_path / "n/study.omicsviewer", "--out", tmp_path / "d") == 2
    assert "no intensities" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"), [(("--method", "gprm-eic"), "raw runs"), (("--exclude-qc", "nobody"), "nobody")]
)
def test_what_cannot_be_done_is_said(drifting, tmp_path, capsys, words, cause):
    assert normalize(tmp_path, *words) == 2
    message = capsys.readouterr().err.splitlines()[-1]
    assert "table.csv" in message
    assert cause in message


def test_the_eic_methods_work_on_an_aligned_study(aligned_path, tmp_path):
    assert command("normalize", aligned_path, "--method", "2d-gprm-eic", "--out", tmp_path) == 0
    with Study.open(tmp_path / "study.omicsviewer") as study:
        areas = tables.load(study, tables.AREAS, Progress()).values
    ratios = read(tmp_path / "table.csv").to_numpy() / areas
    assert np.nanmedian(ratios) == pytest.approx(1, abs=0.1)
    assert np.nanstd(ratios) > 0.01
    assert {"gprm-eic", "2d-gprm-eic"} <= set(read(tmp_path / "scores.csv").index)


def test_held_out_qcs_of_four_batches(data, tmp_path):
    sheet = pd.read_csv(data / "qc-four-batches/samples.csv")
    held_out = sheet.index[sheet.type.str.lower() == "qc"][1::2]
    sheet.loc[held_out, "type"] = "sample"
    sheet.to_csv(tmp_path / "sheet.csv", index=False)
    assert (
        command(
            "normalize",
            data / "qc-four-batches/table.csv.gz",
            "--samples",
            tmp_path / "sheet.csv",
            "--out",
            tmp_path,
        )
        == 0
    )
    qcs = read(tmp_path / "table.csv")[sheet.iloc[held_out, 0]]
    assert (qcs.std(axis=1) / qcs.mean(axis=1)).median() <= 0.09
