import json

import numpy as np
import pytest

from omicsviewer.study import tables
from omicsviewer.study.study import Study
from tests.studies import command, read_rows

SAMPLES = [f"s{number}" for number in range(10)]


def write_table(path, seed, ids, shift=0.0):
    """The first feature is a standard: it follows each sample's dilution alone."""
    random = np.random.default_rng(seed)
    values = random.lognormal(10, 0.3, (len(ids), len(SAMPLES)))
    values[0], values[3, 4] = 1e5, 0
    values *= random.uniform(0.5, 2, len(SAMPLES))
    rows = [[name, 100 + 7 * k, 200 + 9 * k + shift, *values[k]] for k, name in enumerate(ids)]
    path.write_text("\n".join(",".join(map(str, row)) for row in [["id", "mz", "rt", *SAMPLES], *rows]))
    return path


@pytest.fixture
def first(tmp_path):
    """The folder of a table that was normalized and compared."""
    table, out = write_table(tmp_path / "first.csv", 1, [f"F{k}" for k in range(20)]), tmp_path / "first"
    (tmp_path / "sheet.csv").write_text(
        "sample,group\n" + "\n".join(f"s{k},{'ab'[k % 2]}" for k in range(10))
    )
    method = ("--method", "internal-standards", "--standard", "F0", "--zeros", "missing")
    assert command("normalize", table, "--samples", tmp_path / "sheet.csv", *method, "--out", out) == 0
    study = out / "study.omicsviewer"
    assert command("compare", study, "--case", "a", "--control", "b", "--no-panel", "--out", out) == 0
    assert command("recipe", study, "--out", tmp_path / "r.json") == 0
    return out


def test_the_same_table_brings_its_sheet_and_another_finds_its_standard_by_place(first, tmp_path, capsys):
    def run(table, out, *flags):
        return command("run", tmp_path / "r.json", table, "--out", tmp_path / out, *flags)

    assert run((tmp_path / "first.csv").rename(tmp_path / "moved.csv"), "same") == 0
    assert command("export", first / "study.omicsviewer", "--out", tmp_path / "export") == 0
    for path in (tmp_path / "export").rglob("*.csv"):
        assert (tmp_path / "same" / path.relative_to(tmp_path / "export")).read_bytes() == path.read_bytes()

    second = write_table(tmp_path / "second.csv", 2, [f"F{19 - k}" for k in range(20)], shift=5)
    assert run(second, "same") == 2  # its samples have the same names, which tells nothing of their groups
    assert "No sample has a value under 'group'" in capsys.readouterr().err
    assert json.loads((tmp_path / "same" / "summary.json").read_text())["same_cohort"]
    assert run(second, "next", "--samples", tmp_path / "sheet.csv") == 0
    standard = read_rows(tmp_path / "next" / "tables" / "Normalized.csv")[0]
    assert standard["feature_id"] == "F19"
    assert [float(standard[name]) for name in SAMPLES] == pytest.approx([float(standard["s0"])] * 10)

    assert command("run", first / "study.omicsviewer", second, "--out", first) == 2
    with Study.open(first / "study.omicsviewer") as study:
        tables.remove(study, "first")
    assert command("recipe", study.path, "--out", tmp_path / "r.json") == 2
    assert "no step to save" in capsys.readouterr().err
