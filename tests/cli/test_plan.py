import json

import numpy as np
import pandas as pd
import pytest

from omicsviewer.methods.planning.proteome import synthetic_sequences
from omicsviewer.study.planning import scenarios
from omicsviewer.study.study import Study
from tests.studies import command, written

SMALL = ("--set", "background=60", "--set", "test-samples=200", "--repeats", 6)


def plan(folder, *words):
    return command("plan", "--out", folder, *SMALL, *words)


def test_a_sweep_is_written_kept_and_the_same_on_any_workers(tmp_path):
    words = ("--vary", "samples=3,15,60", "--goal", "power", "--target", 0.6)
    assert (
        plan(tmp_path / "one", *words, "--workers", 1)
        == plan(tmp_path / "three", *words, "--workers", 3)
        == 0
    )
    assert written(tmp_path / "one") == written(tmp_path / "three")
    table = pd.read_csv(tmp_path / "one/plan.csv")
    assert list(table.columns[:5]) == [
        "samples",
        "markers_detected",
        "quantification_error",
        "lda_error",
        "knn_error",
    ]
    assert table.samples.tolist() == [3, 15, 60]
    assert table.markers_detected.is_monotonic_increasing
    assert (table.markers_detected_low <= table.markers_detected).all()
    size = json.loads((tmp_path / "one/summary.json").read_text())["sample_size"]
    assert (
        table.samples[table.markers_detected < 0.5].max()
        < size
        < table.samples[table.markers_detected > 0.7].min()
    )

    assert command("export", tmp_path / "one/study.omicsviewer", "--out", tmp_path / "again") == 0
    assert (tmp_path / "again/plan.csv").read_bytes() == (tmp_path / "one/plan.csv").read_bytes()
    with Study.open(tmp_path / "one/study.omicsviewer") as study:
        scenarios.rename(study, "Scenario", "<mine>")
        assert scenarios.load(study, "<mine>").sample_size.samples == size
        study.undo()
        assert scenarios.names(study) == ["Scenario"]


def test_the_analysts_proteome_is_used_and_outlives_its_file(tmp_path):
    fasta = tmp_path / "mine.fasta"
    fasta.write_text("".join(f">p{k}\n{sequence}\n" for k, sequence in enumerate(synthetic_sequences(3, 90))))
    assert plan(tmp_path, "--fasta", fasta, "--vary", "saturation=1000,inf") == 0
    error = pd.read_csv(tmp_path / "plan.csv").quantification_error
    assert error[0] > error[1]
    fasta.unlink()
    with Study.open(tmp_path / "study.omicsviewer") as study:
        assert len(scenarios.proteome(study, scenarios.load(study, "Scenario"))) == 90


def test_a_pilot_that_varies_more_finds_fewer_markers(tmp_path):
    rng, found = np.random.default_rng(0), []
    for spread in (0.25, 0.9):
        values = rng.gamma(2, 1e5, (200, 1)) * rng.lognormal(0, spread, (200, 12))
        pd.DataFrame(values).add_prefix("s").rename(index="p{}".format).to_csv(
            tmp_path / "t.csv", index_label="id"
        )
        assert plan(tmp_path, "--pilot", tmp_path / "t.csv", "--set", "samples=10") == 0
        found.append(pd.read_csv(tmp_path / "plan.csv").markers_detected[0])
    assert found[0] > found[1] + 0.2


def test_the_experiment_on_imputation(tmp_path):
    words = (
        "--imputation",
        "--vary",
        "noise=0.1,0.6",
        "--repeats",
        2,
        "--set",
        "features=60",
        "--set",
        "test_samples=60",
    )
    assert command("plan", "--out", tmp_path, *words) == 0
    table = pd.read_csv(tmp_path / "imputation.csv")
    assert table.nrmse_measured.is_monotonic_increasing
    assert (table.nrmse_signal == 0).all()


@pytest.mark.parametrize(
    ("words", "fasta", "message"),
    [
        (("--set", "samples=1"), None, "Samples must be a whole number from 3 to 1000"),
        (
            ("--vary", "correlation=0.5,1.5"),
            None,
            "correlation: Block correlation must be a number from 0 to 0.99",
        ),
        (("--set", "sample=9"), None, "Did you mean samples?"),
        (("--repeats", 0), None, "repeats must be from 1"),
        ((), "", "given.fasta: it holds no sequences"),
        ((), ">gene\nATGGCCATTGTAATGGGCCGC\n", "given.fasta: it holds DNA"),
        ((), ">one\nMKWVTFISLLLLFSSAYSRGVFRRDTHKSEIAHR\n", "given.fasta: "),
    ],
)
def test_bad_input_gets_a_plain_message(tmp_path, capsys, words, fasta, message):
    if fasta is not None:
        (tmp_path / "given.fasta").write_text(fasta)
        words = ("--fasta", tmp_path / "given.fasta")
    assert plan(tmp_path / "out", *words) == 2
    assert message in capsys.readouterr().err
