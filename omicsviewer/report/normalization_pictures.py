"""Pictures of drift and of missing values."""

import warnings
from collections.abc import Sequence

import numpy as np

from omicsviewer.methods.imputation.result import Diagnosis
from omicsviewer.methods.normalization.result import Injections
from omicsviewer.model.arrays import Floats
from omicsviewer.model.samples import Sample
from omicsviewer.model.table import Table
from omicsviewer.report import drawing

_MOST_FEATURES = 1000


def _levels(table: Table) -> Floats:
    values = table.values[:: len(table.features) // _MOST_FEATURES + 1]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # empty rows and columns have no median
        logs = np.log2(np.where(values > 0, values, np.nan))
        return np.asarray(np.nanmedian(logs - np.nanmedian(logs, axis=1, keepdims=True), axis=0))


def drift(before: Table, after: Table, samples: Sequence[Sample]) -> str:
    figure, plots = drawing.new_figure(2)
    injections = Injections.of(samples)
    places = np.argsort(np.lexsort([injections.order, injections.batches])) + 1
    plots[1].sharey(plots[0])
    for plot, title, table in zip(plots, ("Before", "After"), (before, after), strict=True):
        levels = _levels(table)
        for shown, colour in ((injections.is_sample, drawing.QUIET), (injections.is_qc, drawing.WARNING)):
            plot.plot(places[shown], levels[shown], ".", color=colour, markersize=4)
        drawing.label(plot, title, "Injection", "Level (log2)")
    return drawing.as_png(figure)


def missing_values(table: Table, diagnosis: Diagnosis) -> str:
    figure, (rates, cells) = drawing.new_figure(2)
    rates.plot(diagnosis.levels, 100 * diagnosis.missing_rates, ".", color=drawing.ACCENT)
    rates.plot(diagnosis.levels, 100 * diagnosis.fitted_rates, color=drawing.QUIET)
    rates.set_ylim(bottom=0)
    drawing.label(rates, "Missing against level", diagnosis.level_label, "Missing (%)")
    if table.imputed is not None:
        order = np.argsort(np.median(table.values, axis=1))[:: len(table.features) // _MOST_FEATURES + 1]
        extent = (0.5, len(table.samples) + 0.5, 0.5, len(table.features) + 0.5)
        cells.imshow(table.imputed[order], "Blues", aspect="auto", origin="lower", extent=extent)
    drawing.label(cells, "Imputed cells", "Sample", "Features, by level")
    return drawing.as_png(figure)
