"""A small study of cases that are mixed with their controls in known shares."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Sample
from omicsviewer.model.table import ImportedTable, Table
from omicsviewer.study import tables
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.purification.purifying import Purifier, PurifyRequest
from omicsviewer.study.study import Study

CONTRAST = Contrast(("tumour",), ("normal",))
CASES, CONTROLS, REST = slice(0, 8), slice(8, 14), slice(14, None)
PURITY = np.linspace(0.3, 0.95, 8)


def mixed_study(path):
    """Its table is named mixed: cases, controls, two samples of another group, and three QCs."""
    rng = np.random.default_rng(0)
    normal, tumour = rng.lognormal(10, 1.5, (2, 80, 1))
    controls = normal * rng.lognormal(0, 0.2, (80, 6))
    controls *= tumour.sum() / controls.sum(axis=0)
    cases = tumour * PURITY + controls[:, np.arange(8) % 6] * (1 - PURITY)
    values = np.hstack([cases, controls, np.tile(cases.mean(axis=1, keepdims=True), 5)])
    values *= rng.lognormal(0, 0.03, values.shape)
    values[3, 2] = values[5, 9] = np.nan
    groups = ["tumour"] * 8 + ["normal"] * 6 + ["other"] * 2
    sheet = [Sample(f"s{k}", group=group) for k, group in enumerate(groups)]
    sheet += [Sample(f"qc{k}", "qc", "tumour") for k in range(3)]
    features, marked = tuple(f"f{k}" for k in range(80)), np.zeros(values.shape, bool)
    marked[7, 1] = True
    table = Table(features, tuple(row.name for row in sheet), values, {"name": features}, marked)
    study = Study.create(path)
    tables.add_imported(study, ImportedTable(table, tuple(sheet)), Path("mixed.csv"))
    return study


def purify(study, table="mixed", contrast=CONTRAST, **settings):
    request = PurifyRequest(table, contrast, **settings)
    purifier = Purifier(study, request, Progress())
    return purifier.apply(request, purifier.run(request, Progress()))


def values_of(study, name):
    return tables.load(study, name, Progress()).values


def variant(study, values):
    """Add the table with other values. Returns its name."""
    table = replace(tables.load(study, "mixed", Progress()), values=values)
    return tables.add_imported(study, ImportedTable(table), Path("variant.csv"))
