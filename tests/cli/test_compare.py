import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from omicsviewer.study.comparison import comparisons
from omicsviewer.study.study import Study
from tests.studies import command, written

QUICK_PANEL = ("--panel", 5, "--folds", 5, "--repeats", 1, "--cost", 0.1)


@pytest.fixture
def cohort(tmp_path):
    """20 subjects, each ill and well. Features f0 to f9 double in the ill, and f10 to f19 follow age."""
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame(
        {
            "group": ["ill"] * 20 + ["well"] * 20,
            "batch": ["a", "b"] * 20,
            "subject": [f"p{i}" for i in range(20)] * 2,
            "age": np.r_[rng.normal(60, 8, 20), rng.normal(45, 8, 20)].round(1),
        },
        pd.Index([f"s{i}" for i in range(40)], name="sample"),
    )
    logs = rng.normal(14, 2, (80, 1)) + rng.normal(0, 0.4, (80, 40))
    logs[:10, :20] += 1
    logs[10:20] += sheet.age.to_numpy() / 12
    table = pd.DataFrame(2**logs, pd.Index([f"f{i}" for i in range(80)], name="feature_id"), sheet.index)
    table.to_csv(tmp_path / "table.csv")
    sheet.to_csv(tmp_path / "sheet.csv")
    return table, sheet


def compare(folder, *words, tables=("table.csv",), sides=("ill", "well"), out="out"):
    return command(
        *("compare", *(folder / name for name in tables), "--samples", folder / "sheet.csv"),
        *("--case", sides[0], "--control", sides[1], "--out", folder / out, *words),
    )


def read(folder, name, out="out"):
    return pd.read_csv(folder / out / f"{name}.csv", index_col=0)


def summary(folder, out="out"):
    return json.loads((folder / out / "summary.json").read_text())


def test_lipids_give_the_known_hits_and_a_panel_that_holds(data, tmp_path):
    folder = data / "cohort-mtbls92"
    words = ("--samples", folder / "samples.csv", "--case", "after", "--control", "before", "--panel", 20)
    assert command("compare", folder / "table.csv", *words, "--out", tmp_path / "out") == 0
    tests, found = read(tmp_path, "tests"), summary(tmp_path)
    assert (tests.q_value < 0.05).sum() == found["hits"] == 83
    assert tests.p_value.idxmin() == "M66"
    assert len(read(tmp_path, "panel")) == 20
    assert found["panel_auc_interval"][0] < found["panel_auc"] < found["panel_auc_interval"][1]
    assert found["panel_auc"] >= 0.78


def test_tests_panel_pathways_and_agreement_are_written_kept_and_exported(cohort, tmp_path):
    table, _ = cohort
    up = "\t".join(f"F{i}" for i in range(10))
    (tmp_path / "sets.gmt").write_text(f"<b>up</b>\t\t{up}\tunmeasured\nflat, mostly\tna\tf50\tf51\tf52\n")
    words = (*QUICK_PANEL, "--pathways", tmp_path / "sets.gmt", "--agreement", "batch")
    assert compare(tmp_path, *words) == 0
    tests, logs = read(tmp_path, "tests"), np.log2(table.to_numpy())
    assert list(tests.columns[:4]) == ["log2_fold_change", "p_value", "q_value", "auc"]
    expected = stats.ttest_ind(logs[:, :20], logs[:, 20:], axis=1, equal_var=False).pvalue
    np.testing.assert_allclose(tests.p_value, expected, rtol=1e-6)
    assert set(read(tmp_path, "panel").index) <= set(table.index[:20])
    pathways = read(tmp_path, "pathways")
    assert list(pathways.index) == ["<b>up</b>", "flat, mostly"]
    assert pathways.p_value.iloc[0] == pytest.approx(stats.hypergeom.sf(9, 80, 10, tests.hit.sum()))
    assert (read(tmp_path, "agreement").change[:10] == "kept").all()
    report = (tmp_path / "out/report.html").read_text()
    assert "&lt;b&gt;up" in report
    assert "Held-out AUC" in report

    assert command("export", tmp_path / "out/study.omicsviewer", "--out", tmp_path / "exported") == 0
    for name in ("tests", "panel", "pathways", "agreement"):
        assert read(tmp_path, name, "exported").equals(read(tmp_path, name))
    assert compare(tmp_path, *words, out="again") == 0
    assert written(tmp_path / "again") == written(tmp_path / "out")


def test_a_covariate_takes_away_the_hits_that_it_explains(cohort, tmp_path):
    table, sheet = cohort
    assert compare(tmp_path, "--covariate", "Age", "--no-panel") == 0
    tests = read(tmp_path, "tests")
    assert tests.hit[:10].all()
    assert not tests.hit[10:20].any()
    fit = smf.ols("y ~ group + age", sheet.assign(y=np.log2(table.iloc[12]))).fit()
    assert tests.p_value.iloc[12] == pytest.approx(fit.pvalues["group[T.well]"], rel=1e-6)


def test_naming_the_subjects_pairs_the_test(cohort, tmp_path):
    logs = np.log2(cohort[0].to_numpy())
    assert compare(tmp_path, "--pair", "subject", "--no-panel") == 0
    expected = stats.ttest_rel(logs[:, :20], logs[:, 20:], axis=1).pvalue
    np.testing.assert_allclose(read(tmp_path, "tests").p_value, expected, rtol=1e-6)


def test_omics_are_joined_by_sample_name_and_gaps_are_told(cohort, tmp_path):
    table, _ = cohort
    other = table.iloc[5:30].drop(columns=["s3", "s33"]).iloc[:, ::-1].copy()
    other.iloc[-1] = 7.0
    other.to_csv(tmp_path / "other.csv")
    assert compare(tmp_path, *QUICK_PANEL, tables=("table.csv", "other.csv")) == 0
    tests, found = read(tmp_path, "tests"), summary(tmp_path)
    assert tests.index.is_unique
    assert tests.loc["other: f5", ["cases", "controls"]].tolist() == [19, 19]
    assert tests.untested["other: f29"] == "constant"
    said = " ".join(found["warnings"])
    assert "other lacks samples that another table has: s3, s33" in said
    assert "not tested (constant): f29" in said
    assert min(found["panel_auc_by_table"][name] for name in ("table", "other")) > 0.9


@pytest.mark.parametrize(
    ("sides", "words", "message"),
    [
        (("sick", "well"), (), "There is no group 'sick'. Those that exist: ill (19), odd (1), well (20)."),
        (("odd", "well"), (), "The case group 'odd' has only one sample"),
        (("ill,well", "well"), (), "among both the cases and the controls"),
        (
            ("ill", "well"),
            ("--covariate", "weight"),
            "no column 'weight'. There are: group, batch, subject, age.",
        ),
        (("ill", "well"), ("--test", "paired"), "needs at least two subjects"),
    ],
)
def test_a_design_that_cannot_be_tested_is_refused_plainly(cohort, tmp_path, capsys, sides, words, message):
    _, sheet = cohort
    sheet.loc["s0", "group"] = "odd"
    sheet.to_csv(tmp_path / "sheet.csv")
    assert compare(tmp_path, *words, sides=sides) == 2
    said = capsys.readouterr().err
    assert message in said
    assert "table.csv" in said


def test_groups_too_small_for_a_panel_still_get_their_tests(cohort, tmp_path):
    cohort[0].iloc[:, 17:23].to_csv(tmp_path / "table.csv")
    assert compare(tmp_path) == 0
    assert summary(tmp_path)["panel_auc"] is None
    assert any(warning.startswith("No panel") for warning in summary(tmp_path)["warnings"])
    assert read(tmp_path, "tests").p_value.notna().all()


def test_true_differences_survive_the_permutations(data, tmp_path):
    folder = data / "mix-tumour-beer"
    words = ("--samples", folder / "samples.csv", "--case", "tumour", "--control", "normal", "--no-panel")
    assert command("compare", folder / "table.csv", *words, "--purify", "--out", tmp_path / "out") == 0
    changes = read(tmp_path, "versions").change.value_counts()
    assert changes["kept"] > 4 * changes["removed"]


@pytest.mark.parametrize("way", ["plain", "purify", "purified earlier"])
def test_shuffled_labels_find_nothing(data, tmp_path, way):
    """Features are independent here, or one shuffle's share of small p-values would say little."""
    rng = np.random.default_rng(1)
    real = pd.read_csv(data / "cohort-mtbls92/table.csv", index_col=0).to_numpy()
    table = (
        pd.DataFrame(rng.permuted(np.tile(real, (4, 1)), axis=1)[:, :60])
        .add_prefix("s")
        .rename(index="f{}".format)
    )
    table.to_csv(tmp_path / "table.csv", index_label="feature_id")
    pd.DataFrame({"sample": table.columns, "group": ["ill", "well"] * 30}).to_csv(
        tmp_path / "sheet.csv", index=False
    )
    words, tables = ["--permutations", 20, *QUICK_PANEL, *["--purify"] * (way == "purify")], ["table.csv"]
    if way == "purified earlier":
        sides = ("--samples", tmp_path / "sheet.csv", "--case", "ill", "--control", "well")
        assert command("purify", tmp_path / "table.csv", *sides, "--out", tmp_path / "pure") == 0
        assert (
            command(
                "impute",
                tmp_path / "pure/study.omicsviewer",
                "--method",
                "row-average",
                "--out",
                tmp_path / "pure",
            )
            == 0
        )
        tables = ["pure/study.omicsviewer"]
    assert compare(tmp_path, *words, tables=tables) == 0
    found = summary(tmp_path)
    assert found["permuted"] == (way != "plain")
    assert 0.02 < (read(tmp_path, "tests").p_value < 0.05).mean() < 0.08
    assert 0.25 < found["panel_auc"] < 0.72
    with Study.open(tmp_path / "out/study.omicsviewer") as study:
        assert comparisons.load(study, "ill against well").hits.sum() == found["hits"] <= 1
