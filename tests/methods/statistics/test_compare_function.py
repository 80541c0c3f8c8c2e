import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import omicsviewer

GROUPS = ["ill"] * 4 + ["well"] * 4 + ["other"] * 3 + ["QC"]
VALUES = np.random.default_rng(0).lognormal(8, 1, (6, 12))
LOGS = np.log2(VALUES)


def test_the_lipid_cohort_gives_its_known_hits(data):
    table = pd.read_csv(data / "cohort-mtbls92/table.csv", index_col=0)
    groups = pd.read_csv(data / "cohort-mtbls92/samples.csv", index_col=0).group[table.columns]
    found = omicsviewer.compare(table, groups, case="after", control="before")
    assert (found.q_value < 0.05).sum() == 83
    assert table.index[found.p_value.argmin()] == "M66"


def test_labels_choose_the_samples():
    several = omicsviewer.compare(
        LOGS, GROUPS, case="ill", control=["well", "other"], test="anova", logged=True
    )
    assert_allclose(several.p_value, stats.f_oneway(LOGS[:, :4], LOGS[:, 4:8], LOGS[:, 8:11], axis=1).pvalue)
    pairs = ["a", "b", "c", None, "c", "b", "a", None, "a", "", np.nan, ""]
    paired = omicsviewer.compare(VALUES, GROUPS, case="ill", control="well", test="paired", pairs=pairs)
    assert_allclose(paired.p_value, stats.ttest_rel(LOGS[:, :3], LOGS[:, 6:3:-1], axis=1).pvalue)


def test_a_batch_given_as_a_covariate_adjusts_alike():
    batches = np.array(list("xyyyxxyxxyxy"))
    by_batch, by_covariate = (
        omicsviewer.compare(VALUES, GROUPS, case="ill", control="well", **how).log2_fold_change
        for how in ({"test": "two-way", "batches": batches}, {"covariates": batches == "x"})
    )
    assert_allclose(by_batch, by_covariate)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"case": "Ill"}, "no group 'Ill'. The groups are: QC, ill, other, well"),
        ({"case": "well"}, "both the case and a control"),
        ({"case": "QC"}, "only one sample"),
        ({"groups": GROUPS[1:]}, "12 samples, but groups has 11"),
        ({"values": VALUES[0]}, "features, samples"),
        ({"values": LOGS - LOGS.mean()}, "logged=True"),
        ({"covariates": GROUPS}, "must be numbers"),
        ({"test": "t"}, "must be one of welch"),
    ],
)
def test_bad_input_gets_a_plain_message(change, words):
    with pytest.raises(omicsviewer.InputError, match=words):
        omicsviewer.compare(
            **{"values": VALUES, "groups": GROUPS, "case": "ill", "control": "well", **change}
        )
