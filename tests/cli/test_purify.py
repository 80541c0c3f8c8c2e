import json

import numpy as np
import pytest

from omicsviewer.study import contrast
from omicsviewer.study.study import Study
from tests.studies import command, read_rows, written


def purify(folder, out, case, control, *more):
    table, sheet = folder / "table.csv", folder / "samples.csv"
    return command(
        "purify", table, "--samples", sheet, "--case", case, "--control", control, "--out", out, *more
    )


def test_the_purity_of_mixed_cell_lines(data, tmp_path):
    folder = data / "mix-cell-lines"
    assert purify(folder, tmp_path, "mixture", "CAF,TIL") == 0
    rows = read_rows(tmp_path / "proportions.csv")
    assert list(rows[0]) == ["sample", "purity", *(f"V{k}" for k in range(1, 13))]
    truth = {row["sample"]: float(row["H1092"]) for row in read_rows(folder / "true_proportions.csv")}
    found, known = np.array([(float(row["purity"]), truth[row["sample"]]) for row in rows]).T
    assert np.corrcoef(found, known)[0, 1] >= 0.99 and np.sqrt(np.mean((found - known) ** 2)) <= 0.05
    assert len(read_rows(tmp_path / "table.csv")[0]) == 21
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "Purification: Purified" in report and "compare --purify" in report


@pytest.mark.parametrize(("model", "samples"), [("ipm", 30), ("ddm", 40)])
def test_tumours_give_the_same_files_twice(data, tmp_path, model, samples):
    assert purify(data / "mix-tumour-beer", tmp_path, "Tumour", "normal", "--model", model) == 0
    first = written(tmp_path)
    assert json.loads(first["summary.json"])["purified"] == samples
    assert purify(data / "mix-tumour-beer", tmp_path, "Tumour", "normal", "--model", model) == 0
    assert written(tmp_path) == first


def test_spm_on_a_study(aligned_path, tmp_path):
    with Study.open(aligned_path, read_only=True) as study:
        groups = contrast.guess(study, study.features.runs)
    sides = ["--case", *groups.case, "--control", *groups.control]
    assert command("purify", aligned_path, *sides, "--model", "spm", "--draws", 20, "--out", tmp_path) == 0
    assert all(0 <= float(row["purity"]) <= 1 for row in read_rows(tmp_path / "proportions.csv"))
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "R-hat" in report and "peaks that purification changed" in report


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["cancer", "normal"], "Those that exist: normal (10), tumour (30)"),
        (["tumour", "normal", "--model", "spm"], "table.csv: SPM works on the scans of raw runs"),
    ],
)
def test_plain_messages(data, tmp_path, capsys, words, message):
    assert purify(data / "mix-tumour-beer", tmp_path, *words) == 2
    assert message in capsys.readouterr().err
