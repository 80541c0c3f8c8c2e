"""Mixtures with a known purity, for IPM's tests and its benchmark."""

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from tests.methods.purification.contamination import error_ratio


def read_groups(data, name):
    table = pd.read_csv(data / name / "table.csv", index_col=0)
    groups = pd.read_csv(data / name / "samples.csv", index_col=0)["group"]
    return {group: table[samples.index] for group, samples in groups.groupby(groups)}


def cohort(data):
    groups = read_groups(data, "cohort-mtbls92")
    return groups["after"].to_numpy(), groups["before"].to_numpy()


def cell_lines(data):
    """The mixtures, both pure lines, and the true share of the third."""
    table = pd.read_csv(data / "mix-cell-lines" / "table.csv", index_col=0)
    share = pd.read_csv(data / "mix-cell-lines" / "true_proportions.csv", index_col=0)["H1092"]
    mixed, pure = share.index[share > 0], share.index[share == 0]
    return table[mixed].to_numpy(), table[pure].to_numpy(), share[mixed].to_numpy()


def rat_tissue(data, tissue):
    """The mixtures, the two other tissues, and the true share of this one."""
    table, pure, truth = (
        pd.read_csv(data / "mix-rat-tissues" / f"{name}.csv", index_col=0)
        for name in ("table", "true_profiles", "true_proportions")
    )
    return table[truth.index].to_numpy(), pure.drop(columns=tissue).to_numpy(), truth[tissue].to_numpy()


def beer(data):
    groups = read_groups(data, "mix-tumour-beer")
    isopure = pd.read_csv(data / "mix-tumour-beer" / "isopure_purity.csv", index_col=0)
    return groups["tumour"][isopure.index].to_numpy(), groups["normal"].to_numpy(), isopure


def unit(values):
    return values / np.nansum(values, axis=0)


def rmse(estimate, truth):
    return float(np.sqrt(np.mean((estimate - truth) ** 2)))


def proportion_error(fit, made):
    return error_ratio(np.c_[fit.proportions, fit.purity].T, np.c_[made.proportions, made.purity].T)


def informed_error(made):
    """Of NNLS that is told the contaminants, the mean profile and the variance of each feature."""
    weights = made.mean_profile**-0.5
    topics = np.c_[made.contaminants, made.mean_profile] * weights[:, None]
    found = np.array([nnls(topics, case * weights)[0] for case in made.cases.T]).T
    return error_ratio(unit(found), np.c_[made.proportions, made.purity].T)


def profile_errors(profiles, cases, truth):
    """Purified, unpurified, and with the true mean for every case."""
    mean = truth.mean(axis=1, keepdims=True)
    return [error_ratio(guess, truth) for guess in (unit(profiles), unit(cases), mean)]


def strangers(seed, features=600, cases=40, controls=25):
    """Log-normal people whose features vary together. No case's contaminant is among the controls."""
    rng = np.random.default_rng(seed)
    normal, patterns = rng.lognormal(0, 1.5, (features, 1)), rng.normal(0, 0.1, (features, 4))

    def people(mean, count):
        return unit(
            mean * np.exp(patterns @ rng.normal(size=(4, count)) + rng.normal(0, 0.15, (features, count)))
        )

    pure = people(normal * np.exp(rng.normal(0, 1, normal.shape) * (rng.random(normal.shape) < 0.3)), cases)
    purity = rng.uniform(0.2, 0.95, cases)
    mixed = (pure * purity + people(normal, cases) * (1 - purity)) * rng.lognormal(0, 0.05, pure.shape)
    return mixed, people(normal, controls), purity, pure


def adjacent(seed, features=400, cases=24):
    """Each case holds its own adjacent tissue, which is measured as a control. Errors have heavy tails."""
    rng = np.random.default_rng(seed)
    normal = rng.gamma(0.7, 1, (features, 1)) + 0.01
    tumour = normal * rng.choice([0.2, 1, 4], normal.shape, p=[0.1, 0.8, 0.1])
    pure, around = (unit(mean * rng.gamma(16, 1, (features, cases))) for mean in (tumour, normal))
    purity = rng.beta(4, 2, cases)
    mixed, controls = (
        true * np.exp(0.05 * rng.standard_t(4, true.shape))
        for true in (pure * purity + around * (1 - purity), around)
    )
    return mixed, controls, purity, pure


def real_people(after, before, seed, cases=50):
    """Real profiles, 30 % of their features changed, mixed with real people who are not among the controls."""
    rng = np.random.default_rng(seed)
    after, before = (np.where(np.isnan(x), np.nanmedian(x, axis=1)[:, None], x) for x in (after, before))
    before, shape = rng.permutation(before, axis=1), (len(after), 1)
    pure = unit(after[:, :cases] * np.exp(rng.normal(0, 1, shape) * (rng.random(shape) < 0.3)))
    purity = rng.uniform(0.2, 0.95, cases)
    return pure * purity + unit(before[:, :cases]) * (1 - purity), before[:, cases:], purity, pure
