"""Scoreboards and the marks of imputed cells, as sheets."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from omicsviewer.formats.exports.sheets import Sheet
from omicsviewer.formats.files import file_name
from omicsviewer.methods.imputation import result as imputation
from omicsviewer.methods.normalization import result as normalization
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import tables
from omicsviewer.study.normalization.imputing import IMPUTATION
from omicsviewer.study.normalization.normalizing import NORMALIZATION
from omicsviewer.study.study import Study


def normalization_scores(board: normalization.Scoreboard) -> Sheet:
    header = ["method", "qc_rsd", "d_ratio", "varying_ions", "effect_kept", "recommended", "note"]
    rows = (
        (
            s.method,
            *np.round([s.qc_rsd, s.d_ratio, s.varying_ions, s.effect_kept], 3),
            s.method == board.recommended,
            s.problem,
        )
        for s in board.scores
    )
    return Sheet("scores", header, rows)


def imputation_scores(board: imputation.Scoreboard) -> Sheet:
    header = ["method", "rmse", "bias", "classification_error", "recommended", "note"]
    rows = (
        (
            s.method,
            *np.round([s.rmse, s.bias, s.classification_error], 4),
            s.method == board.recommended,
            s.note,
        )
        for s in board.scores
    )
    return Sheet("scores", header, rows)


def imputed_cells(table: Table) -> Sheet:
    cells = np.argwhere(table.imputed).tolist() if table.imputed is not None else []
    return Sheet(
        "imputed", ["feature_id", "sample"], ((table.features[r], table.samples[c]) for r, c in cells)
    )


def normalization_sheets(study: Study, progress: Progress) -> Iterator[Sheet]:
    """Each goes to a folder named after the table that it belongs to."""
    taken: set[str] = set()
    for name, entry in tables.entries(study).items():
        sheets = []
        if entry.step == "normalize" and (normalized := study.store.require(NORMALIZATION, name).scoreboard):
            sheets.append(normalization_scores(normalized))
        if entry.step == "impute":
            imputed = study.store.require(IMPUTATION, name).scoreboard
            sheets += [imputation_scores(imputed)] if imputed else []
            sheets.append(imputed_cells(tables.load(study, name, progress)))
        folder = f"tables/{file_name(name, taken)}"
        yield from (replace(sheet, folder=folder, title=f"{sheet.name}, {name}") for sheet in sheets)
