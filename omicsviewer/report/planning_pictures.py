"""Pictures of sweeps and of the search for a sample size."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from omicsviewer.methods.planning.imputation import METHODS
from omicsviewer.methods.planning.outcome import METRICS
from omicsviewer.methods.planning.sample_size import SampleSize
from omicsviewer.methods.planning.sweeps import Sweep
from omicsviewer.model.parameters import ParameterSpec
from omicsviewer.report import drawing


def _curves(
    plot: Axes,
    sweep: Sweep,
    spec: ParameterSpec,
    title: str,
    metrics: Mapping[str, str],
    *,
    bands: bool = True,
) -> None:
    """`metrics` gives each curve's name. Settings are spaced evenly, as they may be words."""
    is_count, places = "false_discoveries" in metrics, np.arange(len(sweep.results))
    factor = 1 if is_count else 100
    for (metric, name), colour in zip(metrics.items(), drawing.category_colours(len(metrics)), strict=True):
        found = sweep.estimate(metric)
        plot.plot(places, factor * found.mean, ".-", color=colour, label=name, linewidth=1.2)
        if bands:
            plot.fill_between(
                places, factor * found.low, factor * found.high, color=colour, alpha=0.2, linewidth=0
            )
        if f"{metric}_true" in sweep.metrics:
            plot.plot(places, factor * sweep.estimate(f"{metric}_true").mean, "--", color=colour, linewidth=1)
    step = len(places) // 7 + 1
    plot.set_xticks(places[::step], sweep.request.values[::step])
    plot.set_ylim(bottom=0)
    unit = f" ({spec.unit})" if spec.unit else ""
    drawing.label(plot, title, spec.label + unit, "Proteins" if is_count else "Per cent")


def discoveries(sweep: Sweep, spec: ParameterSpec) -> str:
    figure, (found, false, missing) = drawing.new_figure(3)
    _curves(found, sweep, spec, "Markers detected", {"markers_detected": ""})
    _curves(false, sweep, spec, "False discoveries", {"false_discoveries": ""})
    _curves(
        missing, sweep, spec, "Missing values", {"peptide_missing": "peptides", "protein_missing": "proteins"}
    )
    missing.legend(fontsize=8, frameon=False)
    return drawing.as_png(figure)


def errors(sweep: Sweep, spec: ParameterSpec) -> str:
    figure, (amounts, classes) = drawing.new_figure(2)
    _curves(amounts, sweep, spec, "Quantification error", {"quantification_error": ""})
    _curves(classes, sweep, spec, "Classification error", {"lda_error": "LDA", "knn_error": "KNN"})
    classes.legend(fontsize=8, frameon=False)
    return drawing.as_png(figure)


def imputation(sweep: Sweep, spec: ParameterSpec) -> str:
    figure, plots = drawing.new_figure(2, 3.2, right=1.9)
    for plot, prefix, title in zip(plots, ("error", "nrmse"), ("Classification error", "NRMSE"), strict=True):
        _curves(
            plot, sweep, spec, title, {f"{prefix}_{key}": name for key, name in METHODS.items()}, bands=False
        )
    plots[1].legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return drawing.as_png(figure)


def sample_size(found: SampleSize) -> str:
    figure, (plot,) = drawing.new_figure(1, 3.0)
    fitted, tried = found.fitted, found.tried
    plot.fill_between(
        fitted.samples, 100 * fitted.low, 100 * fitted.high, color=drawing.ACCENT, alpha=0.2, linewidth=0
    )
    plot.plot(fitted.samples, 100 * fitted.mean, color=drawing.ACCENT)
    plot.plot(tried.samples, 100 * tried.mean, ".", color=drawing.ACCENT)
    plot.axhline(100 * found.goal.level, color=drawing.WARNING, linestyle="--", linewidth=1)
    if found.samples:
        plot.axvline(found.samples, color=drawing.QUIET, linewidth=1)
    plot.set_ylim(bottom=0)
    drawing.label(plot, METRICS[found.goal.measure][0], "Samples per group", "Per cent")
    return drawing.as_png(figure)
