from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import ImportedTable
from omicsviewer.study import feature_edits, rerunning, tables
from omicsviewer.study.annotation import feature_labels
from omicsviewer.study.annotation.feature_labels import LabelRequest


def label(study, name=tables.AREAS, **more):
    return feature_labels.label(study, LabelRequest(name, **more), Progress())


def test_isotopes_are_labelled_and_one_row_stands_for_each_compound(aligned, simulated):
    truth, labelled = pd.read_csv(simulated / "truth.csv"), label(aligned)

    def is_near(column):
        return np.abs(labelled.mz[:, None] / truth[column].to_numpy() - 1).min(axis=1) < 1e-5

    isotope = labelled.labels.isotope
    assert (isotope[is_near("mz_isotope_1")] == 1).mean() > 0.9
    assert (isotope[is_near("mz")] == 0).all()
    rows = max(labelled.molecules, key=len)
    assert feature_labels.eics(aligned, labelled, rows).correlations.min() > 0.7

    name = feature_labels.make_table(aligned, labelled, by_molecule=True)
    table = tables.load(aligned, name, Progress())
    # The unlabelled rest are the simulation's background ions, which have no isotopes.
    assert sum(map(bool, table.annotations["ion"])) == pytest.approx(len(truth), abs=2)
    feature_edits.set_verdict(aligned, [table.features[0]], Verdict.EXCLUDED)
    again = tables.load(aligned, rerunning.run_again(aligned, name, Progress()), Progress())
    assert table.features[0] not in again.features
    assert table.features[-1] in again.features


def test_a_table_without_runs_needs_mz_and_time(aligned):
    areas = tables.load(aligned, tables.AREAS, Progress())
    alone = label(aligned, tables.add_imported(aligned, ImportedTable(areas), Path("copy")), polarity=1)
    assert not alone.has_eics
    assert (alone.labels.isotope == label(aligned).labels.isotope).mean() > 0.9
    bare = tables.add_imported(aligned, ImportedTable(replace(areas, annotations={})), Path("bare"))
    with pytest.raises(InputError, match="m/z and time"):
        label(aligned, bare)
