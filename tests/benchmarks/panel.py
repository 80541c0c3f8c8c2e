"""Nested SVM-RFE panels beside scikit-learn's, on noise, at full size, and the coverage of their intervals.

OPENBLAS_NUM_THREADS=1 python -m tests.benchmarks.panel DATA [cohort] [shuffled] [size] [joined] [coverage]
"""

import sys
import time
from pathlib import Path

import numpy as np
from sklearn.feature_selection import RFE
from sklearn.impute import SimpleImputer
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from omicsviewer.methods.statistics.panel import PanelParameters, nested_panel
from omicsviewer.methods.statistics.roc import roc
from tests.methods.statistics.panel.cohorts import lipid_cohort, planted

TWENTY = PanelParameters(panel=20)


def ours(values, is_case, seed, parameters=TWENTY):
    return nested_panel([values], is_case, parameters, seed=seed).held_out.roc.auc


def peer(values, is_case, seed):
    steps = make_pipeline(
        SimpleImputer(), StandardScaler(), RFE(SVC(kernel="linear"), n_features_to_select=20, step=0.1)
    )
    search = GridSearchCV(steps, {"rfe__estimator__C": [0.01, 0.1]}, cv=3, scoring="roc_auc")
    folds = StratifiedKFold(10, shuffle=True, random_state=seed)
    return roc_auc_score(
        is_case, cross_val_predict(search, values.T, is_case, cv=folds, method="decision_function")
    )


def measure(name, method, cohorts):
    start = time.process_time()
    areas = [method(values, is_case, seed) for seed, (values, is_case) in enumerate(cohorts)]
    seconds = (time.process_time() - start) / len(areas)
    spread = f"{min(areas):.3f} to {max(areas):.3f}, n = {len(areas)}"
    print(f"{name}, {method.__name__}: AUC {np.mean(areas):.3f} ({spread}), {seconds:.1f} s each", flush=True)


def cohort(data, rng):
    for method in (ours, peer):
        measure("cohort-mtbls92", method, [lipid_cohort(data)] * 5)


def shuffled(data, rng):
    values, is_case = lipid_cohort(data)
    measure("cohort-mtbls92 shuffled", ours, [(values, rng.permutation(is_case)) for _ in range(8)])
    measure("noise, 40 x 5,000", ours, (planted(rng, 17, 23, 5000, 0, 0) for _ in range(80)))


def size(data, rng):
    for features, methods in ((5000, (ours, peer)), (50_000, (ours,))):
        values, is_case = planted(rng, 75, 75, features, 20, 0.8)
        values[rng.random(values.shape) < 0.05] = np.nan
        for method in methods:
            measure(f"150 x {features:,}", method, [(values, is_case)])


def joined(data, rng):
    areas = []
    for _ in range(5):
        (first, is_case), (second, _) = planted(rng, 50, 50, 100, 3, 0.9), planted(rng, 50, 50, 300, 3, 0.9)
        panel = nested_panel([first, second], is_case, PanelParameters(panel=6, repeats=1))
        areas.append([result.roc.auc for result in (*panel.alone, panel.held_out)])
    print("first, second, joined:", np.mean(areas, axis=0).round(3))


def coverage(data, rng):
    """The truth is the AUC of the final panel in the population, which for normal features has a closed form."""
    from scipy.stats import norm

    for group, shift in ((10, 0), (10, 2.5), (30, 1), (100, 1)):
        truth = norm.cdf(shift / 2**0.5)
        ends = [
            roc(v[0], y).auc_interval
            for v, y in (planted(rng, group, group, 1, 1, shift) for _ in range(400))
        ]
        print(
            f"one feature, 2 x {group}, AUC {truth:.2f}: {np.mean([a <= truth <= b for a, b in ends]):.1%} covered"
        )
    for group, shift in ((10, 0), (20, 0), (20, 1), (20, 1.5), (50, 0.7)):
        trials = []
        for seed in range(100):
            values, is_case = planted(rng, group, group, 100, 5, shift)
            panel = nested_panel([values], is_case, PanelParameters(panel=5, cost=1.0), seed=seed)
            weights = panel.weight / values[panel.row].std(axis=1)
            truth = norm.cdf(shift * weights[panel.row < 5].sum() / np.sqrt(2 * weights @ weights))
            plain = roc(panel.held_out.scores, is_case).auc_interval
            curve = panel.held_out.roc
            low, high = curve.auc_interval
            trials.append((truth, curve.auc, low <= truth <= high, plain[0] <= truth <= plain[1]))
        line = "panel, 2 x {}: true AUC {:.3f}, estimated {:.3f}, {:.0%} covered; by the scores' plain interval {:.0%}"
        print(line.format(group, *np.mean(trials, axis=0)), flush=True)


if __name__ == "__main__":
    for part in (cohort, shuffled, size, joined, coverage):
        if part.__name__ in sys.argv[2:] or not sys.argv[2:]:
            part(Path(sys.argv[1]), np.random.default_rng(0))
