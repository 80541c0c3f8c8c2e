"""The error and time of IPM, beside informed NNLS and ISOpureR's stored purities.

python -m tests.benchmarks.purification DATA
"""

import sys
import time
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np

from omicsviewer import purify
from omicsviewer.methods.purification.ipm import posterior as ipm_posterior
from omicsviewer.methods.purification.ipm import state as ipm_state
from tests.methods.purification import designs
from tests.methods.purification.contamination import contaminate

PUBLISHED = {"estimator": "published", "iterations": 5000}


def paper_design(after, before, seeds, **settings):
    rows = []
    for seed in seeds:
        made = contaminate(after, before, seed=seed)
        fit = purify(made.cases, made.contaminants, **settings)
        errors = designs.profile_errors(fit.profiles, made.cases, made.profiles)
        rows.append([designs.proportion_error(fit, made), designs.informed_error(made), *errors])
    ratios = np.array([row[0] / row[1] for row in rows])
    print(
        f"4.5.4 {settings}: IPM, NNLS; purified, unpurified, mean %", (100 * np.mean(rows, axis=0)).round(1)
    )
    print(f"  ratio {ratios.mean():.2f}, at most {ratios.max():.2f}, over 1.25 in {(ratios > 1.25).sum()}")


def known_purity(name, mixtures, **settings):
    rows = []
    for cases, controls, purity, *pure in mixtures:
        fit = purify(cases, controls, **settings)
        errors = designs.profile_errors(fit.profiles, cases, pure[0]) if pure else []
        rows.append([np.corrcoef(fit.purity, purity)[0, 1], designs.rmse(fit.purity, purity), *errors])
    print(f"{name} {settings}: r, RMSE; purified, unpurified, mean", np.mean(rows, axis=0).round(3))


def beside_isopure(data):
    """Take away, one at a time, the two things that IPM does and ISOpure does not."""
    cases, controls, isopure = designs.beer(data)
    print(isopure.describe().loc[["mean", "min", "max"]].round(2))
    counting = [
        patch.object(ipm_state, "_moderated", lambda spread, level, _: level * np.mean(spread / level))
    ]
    independent = [
        patch.object(ipm_state, "_redundancy", lambda *_: 1.0),
        patch.object(ipm_posterior, "_has_posterior", lambda *_: False),
    ]
    changes = {
        "default": [],
        "counting noise": counting,
        "independent": independent,
        "both": counting + independent,
    }
    for name, patches in changes.items():
        with ExitStack() as stack:
            for change in patches:
                stack.enter_context(change)
            purity = purify(cases, controls).purity
        agreement = isopure.apply(lambda column, purity=purity: np.corrcoef(column, purity)[0, 1])
        print(
            f"{name}: {purity.mean():.2f} ({purity.min():.2f} to {purity.max():.2f}), r",
            agreement.values.round(2),
        )
    print("published: mean", purify(cases, controls, **PUBLISHED).purity.mean().round(2))


def seconds(cases, controls):
    start = time.process_time()
    purify(cases, controls)
    print(f"{cases.shape} with {controls.shape[1]} controls: {time.process_time() - start:.2f} CPU s")


def main(data):
    after, before = designs.cohort(data)
    paper_design(after, before, range(100, 140))
    paper_design(after, before, range(100, 108), **PUBLISHED)
    made = [contaminate(after, before, seed=seed) for seed in range(100, 105)]
    known_purity("4.5.4, all controls", [(one.cases, before, one.purity, one.profiles) for one in made])
    for settings in ({}, PUBLISHED):
        known_purity("cell lines", [designs.cell_lines(data)], **settings)
    for tissue in ("Liver", "Brain", "Lung"):
        known_purity(f"rat {tissue}", [designs.rat_tissue(data, tissue)])
    known_purity("adjacent", map(designs.adjacent, range(10)))
    known_purity("strangers", map(designs.strangers, range(10)))
    known_purity("real people", [designs.real_people(after, before, seed) for seed in range(10)])
    beside_isopure(data)
    seconds(after, before)
    seconds(*designs.strangers(0, 5000, 100, 50)[:2])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
