import json

import numpy as np
import pandas as pd
import pytest

from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.study import Study
from tests.studies import command

FILES = ("proportions.csv", "profiles.csv", "markers.csv")


@pytest.fixture
def planted(tmp_path):
    """Three sources, each with 30 markers, in 20 samples."""
    rng = np.random.default_rng(0)
    profiles = rng.lognormal(5, 1, (400, 3))
    profiles[:90] *= np.repeat(np.eye(3), 30, axis=0)
    shares = pd.DataFrame(rng.dirichlet([1.5] * 3, 20), [f"s{i}" for i in range(20)], ["x", "y", "z"])
    values = profiles @ shares.T.to_numpy() * rng.lognormal(0, 0.02, (400, 20))
    table = pd.DataFrame(values, [f"f{i}" for i in range(400)], shares.index)
    table.to_csv(tmp_path / "table.csv", index_label="feature_id")
    shares.to_csv(tmp_path / "shares.csv", index_label="sample")
    pd.DataFrame(profiles, table.index, shares.columns).to_csv(
        tmp_path / "profiles.csv", index_label="feature_id"
    )
    (tmp_path / "markers.csv").write_text(
        "x,y,z\n" + "".join(f"f{i},f{30 + i},f{60 + i}\n" for i in range(10))
    )
    return table, shares


def matched(found, truth):
    """The found columns in the order of the true ones."""
    return found[[found.corrwith(truth[name]).idxmax() for name in truth]].set_axis(truth.columns, axis=1)


# docs/methods/cam.md says why the defaults do not reach CAM3's RMSE of 0.069.
@pytest.mark.parametrize(("words", "rmse"), [((), 0.11), (("--normalization", "peak"), 0.069)])
def test_rat_tissues(data, tmp_path, words, rmse):
    folder = data / "mix-rat-tissues"
    assert command("deconvolve", folder / "table.csv", "--out", tmp_path, *words) == 0
    truth = pd.read_csv(folder / "true_proportions.csv", index_col=0)
    found = matched(pd.read_csv(tmp_path / "proportions.csv", index_col="sample"), truth)
    assert json.loads((tmp_path / "summary.json").read_text())["sources"] == 3
    assert found.corrwith(truth).min() >= 0.975
    assert np.sqrt(((found - truth) ** 2).mean(axis=None)) <= rmse


def test_files_study_and_export_agree(planted, tmp_path):
    out = tmp_path / "out"
    words = (
        "--bootstrap",
        5,
        "--check-proportions",
        tmp_path / "shares.csv",
        "--check-markers",
        tmp_path / "markers.csv",
    )
    assert command("deconvolve", tmp_path / "table.csv", "--out", out, *words) == 0
    assert command("export", out / "study.omicsviewer", "--out", tmp_path / "again") == 0
    for name in (*FILES, "intervals.csv"):
        assert (out / name).read_bytes() == (tmp_path / "again" / name).read_bytes()
    found, markers = (
        pd.read_csv(out / "proportions.csv", index_col="sample"),
        pd.read_csv(out / "markers.csv"),
    )
    np.testing.assert_allclose(found.sum(axis=1), 1)
    np.testing.assert_allclose(matched(found, planted[1]), planted[1], atol=0.03)
    assert len({f"f{i}" for i in range(90)} & set(markers.feature_id)) >= 80
    report = (out / "report.html").read_text("utf-8")
    assert all(title in report for title in ("Agreement with known", "Overlap with known", "5 resamples"))


@pytest.mark.parametrize(
    ("flag", "file"), [("markers", "markers"), ("profiles", "profiles"), ("proportions", "shares")]
)
def test_supervised_use_keeps_the_given_names(planted, tmp_path, flag, file):
    assert (
        command(
            "deconvolve",
            tmp_path / "table.csv",
            "--out",
            tmp_path / "out",
            f"--known-{flag}",
            tmp_path / f"{file}.csv",
        )
        == 0
    )
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "out/proportions.csv", index_col=0)[["x", "y", "z"]], planted[1], atol=0.03
    )


def test_markers_of_pure_samples(data, tmp_path):
    folder = data / "mix-cell-lines"
    sheet = pd.read_csv(folder / "samples.csv").head(12)
    sheet.to_csv(tmp_path / "pure.csv", index=False)
    assert (
        command(
            "deconvolve",
            folder / "table.csv",
            "--samples",
            tmp_path / "pure.csv",
            "--pure",
            "group",
            "--out",
            tmp_path,
        )
        == 0
    )
    table, markers = pd.read_csv(folder / "table.csv", index_col=0), pd.read_csv(tmp_path / "markers.csv")
    means = table.T.groupby(sheet.set_index(sheet.columns[0]).group).mean().T
    assert set(markers.source) == set(sheet.group)
    assert list(means.loc[markers.feature_id].idxmax(axis=1)) == list(markers.source)


def test_logged_values_need_their_scale(planted, tmp_path, capsys):
    np.log2(planted[0]).to_csv(tmp_path / "logs.csv", index_label="feature_id")
    assert command("deconvolve", tmp_path / "logs.csv", "--out", tmp_path / "out") == 2
    message = capsys.readouterr().err
    assert "logs.csv" in message
    assert "--scale" in message
    assert command("deconvolve", tmp_path / "logs.csv", "--out", tmp_path / "out", "--scale", "log2") == 0
    found = pd.read_csv(tmp_path / "out/proportions.csv", index_col=0)
    np.testing.assert_allclose(matched(found, planted[1]), planted[1], atol=0.03)


@pytest.mark.parametrize(
    ("spoil", "words", "cause"),
    [
        (lambda table: table - 200, (), "negative"),
        (lambda table: table.iloc[:, :2], (), "samples"),
        (lambda table: table * 0 + 7, (), "constant"),
        (lambda table: table, ("--sources", 25), "sources"),
    ],
)
def test_unusable_tables_get_a_plain_message(planted, tmp_path, capsys, spoil, words, cause):
    spoil(planted[0]).to_csv(tmp_path / "odd.csv", index_label="feature_id")
    assert command("deconvolve", tmp_path / "odd.csv", "--out", tmp_path / "out", *words) == 2
    message = capsys.readouterr().err.splitlines()[-1]
    assert "odd.csv" in message
    assert cause in message.lower()


def test_a_study_is_copied_and_its_own_areas_are_used(aligned_path, tmp_path):
    content = aligned_path.read_bytes()
    assert command("deconvolve", aligned_path, "--out", tmp_path, "--sources", 3) == 0
    assert aligned_path.read_bytes() == content
    with Study.open(tmp_path / "study.omicsviewer") as study:
        solution = solutions.load(study, "Solution 1")
        assert solution.features == tuple(row.id for row in study.rows())
        assert not solutions.is_stale(study, solution)
