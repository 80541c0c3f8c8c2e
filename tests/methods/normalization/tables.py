"""Tables with a known truth, for the tests and the benchmark of normalization."""

from dataclasses import replace

import numpy as np
import pandas as pd

from omicsviewer.methods.normalization.normalize import normalize_table
from omicsviewer.methods.normalization.parameters import NormalizeParameters
from omicsviewer.methods.normalization.result import Injections


def sheet(order, batches, types, groups=None):
    types = np.char.lower(np.asarray(types, str))
    codes = (
        np.full(len(types), -1)
        if groups is None
        else np.where(types == "sample", pd.factorize(groups)[0], -1)
    )
    return Injections(
        np.asarray(order, float), pd.factorize(batches)[0], types == "qc", types == "blank", codes
    )


def real(data, name):
    if name == "qc-workbook":
        rows = pd.read_excel(next((data / name).glob("*.xlsx")), sheet_name="Data", engine="calamine")
        return rows.iloc[:, 5:].to_numpy(float).T, sheet(rows.Order, rows.Batch, rows.SampleType)
    rows = pd.read_csv(data / name / "samples.csv")
    values = pd.read_csv(next((data / name).glob("table.csv*")))[rows["sample"]].to_numpy(float)
    return values, sheet(rows.order, rows.batch, rows.type, rows.get("group"))


def simulated(seed, features=300, runs=120, batches=3, drift=1.0, missing=0.02, fold=2.0, biology=0.2):
    """Values, injections, and the values without drift. The first tenth of the features is higher in group 1."""
    rng = np.random.default_rng(seed)
    order = np.arange(runs)
    batch = order * batches // runs
    is_qc = order % 5 == 0
    groups = np.where(is_qc, -1, rng.permutation(runs) % 2)
    logs = rng.normal(13, 1.5, (features, 1)) + rng.normal(0, 0.05, (features, runs))
    logs += rng.normal(0, biology, (features, runs)) * ~is_qc
    logs[: features // 10, groups == 1] += np.log(fold)
    phase = order * batches / runs % 1
    shapes = np.array([phase - 0.5, np.sin(5 * phase + batch), np.exp(-4 * phase)])
    technical = (
        rng.normal(0.1, 0.2, (features, 3)) @ shapes + rng.normal(0, 0.25, (features, batches))[:, batch]
    )
    values = np.exp(logs + drift * (technical + rng.normal(0, 0.1, runs)))
    values[rng.random(values.shape) < missing] = np.nan
    return values, Injections(order + 1.0, batch, is_qc, np.zeros(runs, bool), groups), np.exp(logs)


def run(values, injections, method="shared-gp", *, excluded=(), standards=(), **settings):
    parameters = NormalizeParameters(method=method, **settings)
    return normalize_table(values, injections, parameters, excluded=excluded, standards=standards)


def hide_qcs(injections, parity):
    """Every second QC relabelled as a sample, and their columns."""
    held = np.flatnonzero(injections.is_qc)[parity::2]
    return replace(
        injections, is_qc=injections.is_qc & ~np.isin(np.arange(len(injections.order)), held)
    ), held


def median_rsd(values):
    table = pd.DataFrame(values)
    return float(100 * (table.std(axis=1) / table.mean(axis=1)).median())


def correlated_rows(values, columns, seed, share=0.1):
    """The features that, in those columns, go most closely with a random one."""
    logs = pd.DataFrame(np.log(np.where(values > 0, values, np.nan))[:, columns].T)
    likeness = logs.corrwith(logs[np.random.default_rng(seed).integers(len(values))])
    return likeness.nlargest(round(share * len(values))).index.to_numpy()


def share_kept(values, injections, samples, rows, fold=2.0, method="shared-gp"):
    """Percent that is left of a fold change planted in `rows` of a random half of the `samples`."""
    raised, others = np.array_split(np.random.default_rng(0).permutation(np.flatnonzero(samples)), 2)
    planted = values.copy()
    planted[np.ix_(rows, raised)] *= fold
    before = run(values, injections, method).values
    change = np.log(run(planted, injections, method).values / np.where(before > 0, before, np.nan))[rows]
    return float(100 * (np.nanmean(change[:, raised]) - np.nanmean(change[:, others])) / np.log(fold))
