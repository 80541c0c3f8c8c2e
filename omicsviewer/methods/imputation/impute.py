"""Fill in a table's missing values."""

from dataclasses import replace
from typing import Any

import numpy as np

from omicsviewer.methods.imputation.levels import Levels, to_levels
from omicsviewer.methods.imputation.methods import bounded, estimate
from omicsviewer.methods.imputation.parameters import METHODS, ImputeParameters
from omicsviewer.methods.imputation.result import Imputed
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress


def impute(values: Floats, *, method: str = "auto", logged: bool = False, **settings: Any) -> Imputed:
    """Fill in the NaNs of `values`, (features, samples). Observed cells never change.

    Intensities are imputed as logarithms, unless `logged` says that they are already, or some are negative.
    `settings` are `neighbours`, `components` and `seed`.
    """
    return impute_table(values, ImputeParameters(method=method, **settings), logged=logged)


def impute_table(
    values: Floats, parameters: ImputeParameters, *, logged: bool = False, progress: Progress | None = None
) -> Imputed:
    progress = progress or Progress()
    table = to_levels(values, logged=logged)
    progress.check()
    missing = np.isnan(np.asarray(values, float))
    if not missing.any():
        sentence = "No value was missing, so the table is unchanged."
        return Imputed(np.array(values, float), missing, parameters.method, (sentence,), (sentence,), {})
    fallbacks = []
    try:
        found = estimate(table.values, parameters, table.in_logs, progress)
    except InputError as error:
        fallbacks.append(
            f"{METHODS[parameters.method].label} could not run, so the row average was used. {error}"
        )
        parameters = replace(parameters, method="row-average")
        found = estimate(table.values, parameters, table.in_logs, progress)
    progress.check()
    filled = _whole_table(table, bounded(found.levels, table.values))
    np.copyto(filled, np.asarray(values, float), where=~missing)
    fallbacks += _empty_lines(table)
    opening = f"Missing values ({missing.sum():,} of {missing.size:,}) were filled in {found.how}."
    warnings = list(fallbacks)
    if sparse := int((missing[table.rows].mean(axis=1) > 0.5).sum()):
        warnings.append(f"Features missing in most samples: {sparse:,}. Their filled values are uncertain.")
    if not (table.in_logs or logged):
        warnings.append(table.sentence)
    description = (opening, table.sentence, *fallbacks)
    return Imputed(filled, missing, parameters.method, description, tuple(warnings), found.used)


def _whole_table(table: Levels, fit: Floats) -> Floats:
    """Back on the scale of the input, with the empty rows and columns filled too."""
    np.copyto(fit, table.values, where=~np.isnan(table.values))
    whole = np.full((len(table.rows), len(table.columns)), np.nanmin(table.values))
    whole[table.rows] = fit.mean(axis=1, keepdims=True)
    whole[np.ix_(table.rows, table.columns)] = fit
    return np.exp2(whole.clip(-1022, 1023, out=whole), out=whole) if table.in_logs else whole


def _empty_lines(table: Levels) -> list[str]:
    notes = []
    if count := int((~table.rows).sum()):
        notes.append(f"Features without any value ({count:,}) were set to the lowest level in the table.")
    if count := int((~table.columns).sum()):
        notes.append(
            f"Samples without any value ({count:,}) were given each feature's mean, and say nothing."
        )
    return notes
