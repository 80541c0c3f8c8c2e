"""DDM's held-out labels beside scikit-learn's, its proportions on real mixtures, and its CPU time.

python -m tests.benchmarks.ddm DATA_FOLDER [--seeds N]
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.decomposition import LatentDirichletAllocation
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedKFold, cross_val_predict

from omicsviewer.methods.purification.ddm import DdmParameters, ddm, held_out_groups
from tests.methods.deconvolution.mixtures import read_mixture
from tests.methods.purification.group_mixtures import simulate_groups

FIRST_SEED = 100  # the defaults were chosen on lower ones


def labels_right(values, groups):
    """DDM, DDM without patterns, three plain topics with a classifier on top, and a discriminant on logs."""
    even = (values / values.mean(axis=1, keepdims=True)).T
    even /= even.mean(axis=1, keepdims=True)
    topics = LatentDirichletAllocation(3, max_iter=20, random_state=0).fit_transform(20 * even)
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    discriminant = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    predictions = [
        held_out_groups(values, groups),
        held_out_groups(values, groups, DdmParameters(individual_patterns=0)),
        cross_val_predict(discriminant, topics, groups, cv=folds),
        cross_val_predict(discriminant, np.log(even), groups, cv=folds),
    ]
    return [100 * np.mean(predicted == groups) for predicted in predictions]


def simulated(people, seeds):
    print(
        "% right, mean (lowest): DDM, no patterns, plain topics, discriminant; proportion RMSE; noise removed"
    )
    designs = {
        "generated": {},
        "real profiles": {"people": people},
        "real profiles, 1.5-fold": {"people": people, "fold": 1.5},
        "real profiles, 8 a group": {"people": people, "sizes": (8, 8, 8)},
    }
    for name, design in designs.items():
        right, errors = [], []
        for seed in range(FIRST_SEED, FIRST_SEED + seeds):
            made = simulate_groups(seed=seed, **design)
            result = ddm(made.values, made.groups)
            right.append(labels_right(made.values, made.groups))
            left = np.abs(result.profiles - made.clean).sum() / np.abs(made.values - made.clean).sum()
            errors.append([np.sqrt(np.mean((result.proportions - made.proportions) ** 2)), 1 - left])
        columns = ", ".join(f"{np.mean(one):.1f} ({min(one):.1f})" for one in np.transpose(right))
        print(f"{name}: {columns}; {np.mean(errors, axis=0).round(3)}", flush=True)


def mixtures(folder):
    for name in ("mix-cell-lines", "mix-rat-tissues"):
        values, truth = read_mixture(folder / name)
        groups = truth.argmax(axis=1)
        if name == "mix-cell-lines":  # every mixture is a tumour sample
            groups[truth.max(axis=1) < 0.999] = 0
        found = ddm(values, groups).proportions
        each = [np.corrcoef(ours, theirs)[0, 1] for ours, theirs in zip(found.T, truth.T, strict=True)]
        print(f"{name}: r {np.round(each, 3)}, RMSE {np.sqrt(np.mean((found - truth) ** 2)):.3f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    folder = arguments.data / "cohort-mtbls92"
    table = pd.read_csv(folder / "table.csv", index_col=0).dropna(axis=1)
    people = table.to_numpy()
    groups = pd.factorize(pd.read_csv(folder / "samples.csv", index_col=0)["group"][table.columns])[0]
    simulated(people, arguments.seeds)
    print("cohort-mtbls92, its own labels:", np.round(labels_right(people, groups), 1))
    mixtures(arguments.data)
    large = simulate_groups((50, 50, 50), 5000)
    for values, labels in ((people, groups), (large.values, large.groups)):
        start = time.process_time()
        ddm(values, labels)
        print(f"{values.shape}: {time.process_time() - start:.2f} s")


if __name__ == "__main__":
    main()
