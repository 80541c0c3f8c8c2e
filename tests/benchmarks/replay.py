"""Cross-validated AUC of a linear SVM on a purified cohort, with true and with shuffled labels.

python -m tests.benchmarks.replay DATA_FOLDER [--shuffles N]
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold
from sklearn.svm import SVC

from omicsviewer.formats.tables import TableOptions, read_table
from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Sample
from omicsviewer.study import contrast, tables
from omicsviewer.study.purification.replay import replay_of
from omicsviewer.study.study import Study
from tests.studies import read_rows
from tests.study.purification.mixed import purify, values_of

CONTRAST = contrast.Contrast(("after",), ("before",))


def cohort(data):
    folder = data / "cohort-mtbls92"
    imported = read_table(folder / "table.csv", TableOptions())
    group_of = {row["sample"]: row["group"] for row in read_rows(folder / "samples.csv")}
    groups = np.array([group_of[name] for name in imported.table.samples])
    return imported, groups


def auc(values_without, is_case):
    scores = []
    for train, test in StratifiedKFold(5, shuffle=True, random_state=0).split(is_case, is_case):
        logs = np.log(values_without(test).T)
        points = np.nan_to_num((logs - np.nanmean(logs[train], axis=0)) / np.nanstd(logs[train], axis=0))
        svm = SVC(kernel="linear", C=0.01).fit(points[train], is_case[train])
        scores.append(roc_auc_score(is_case[test], svm.decision_function(points[test])))
    return np.mean(scores)


def aucs(imported, groups):
    samples, is_case = np.array(imported.table.samples), groups == "after"
    sheet = tuple(Sample(str(name), group=str(group)) for name, group in zip(samples, groups, strict=True))
    with tempfile.TemporaryDirectory() as folder, Study.create(Path(folder, "study.omicsviewer")) as study:
        table = tables.add_imported(study, replace(imported, sheet=sheet), Path("table.csv"))
        found = {"not purified": auc(lambda _: values_of(study, table), is_case)}
        for model in ("ipm", "ddm"):
            name = purify(study, table, CONTRAST, parameters=PurifyParameters(model=model))
            replay = replay_of(study, name, Progress())
            found[f"{model}, before the split"] = auc(lambda _, name=name: values_of(study, name), is_case)
            found[f"{model}, in each fold"] = auc(
                lambda test, replay=replay: replay.held_out(samples[test].tolist(), Progress()).values,
                is_case,
            )
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--shuffles", type=int, default=10)
    arguments = parser.parse_args()
    imported, groups = cohort(arguments.data)
    shuffled = [
        aucs(imported, np.random.default_rng(k).permutation(groups)) for k in range(arguments.shuffles)
    ]
    for label, true in aucs(imported, groups).items():
        null = [each[label] for each in shuffled]
        print(f"{label:24} true {true:.3f}   shuffled {np.mean(null):.3f} (SD {np.std(null):.3f})")


if __name__ == "__main__":
    main()
