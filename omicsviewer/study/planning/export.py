"""Scenarios as sheets."""

from collections.abc import Iterator
from dataclasses import replace

from omicsviewer.formats.exports.sheets import Sheet
from omicsviewer.formats.files import file_name
from omicsviewer.methods.planning.sample_size import SampleSize
from omicsviewer.methods.planning.sweeps import Sweep
from omicsviewer.model.progress import Progress
from omicsviewer.study.planning import scenarios
from omicsviewer.study.planning.scenarios import Scenario
from omicsviewer.study.study import Study

_FIRST = ("markers_detected", "quantification_error", "lda_error", "knn_error")


def planning_sheets(study: Study, progress: Progress) -> Iterator[Sheet]:
    """Where there are several scenarios, each has a folder."""
    names, taken = scenarios.names(study), set[str]()
    for name in names:
        folder = f"scenarios/{file_name(name, taken)}"
        for sheet in sheets_of(scenarios.load(study, name)):
            yield sheet if len(names) == 1 else replace(sheet, folder=folder, title=f"{sheet.name}, {name}")


def sheets_of(scenario: Scenario) -> Iterator[Sheet]:
    if scenario.sweep:
        yield _sweep("plan", scenario.sweep)
    if scenario.sample_size:
        yield _sample_size(scenario.sample_size)
    if scenario.experiment_sweep:
        yield _sweep("imputation", scenario.experiment_sweep)


def _sweep(name: str, sweep: Sweep) -> Sheet:
    """The means first, and then each one's interval and median."""
    metrics = sorted(
        sweep.metrics, key=lambda metric: _FIRST.index(metric) if metric in _FIRST else len(_FIRST)
    )
    estimates = {metric: sweep.estimate(metric)._asdict() for metric in metrics}
    columns = {metric: estimates[metric]["mean"] for metric in metrics}
    columns |= {f"{m}_{part}": estimates[m][part] for m in metrics for part in ("low", "high", "median")}
    return Sheet(
        name, [sweep.request.vary, *columns], zip(sweep.request.values, *columns.values(), strict=True)
    )


def _sample_size(found: SampleSize) -> Sheet:
    tried, measure = found.tried, found.goal.measure
    header = ["samples", measure, f"{measure}_low", f"{measure}_high", "repeats"]
    return Sheet(
        "sample_size",
        header,
        zip(tried.samples, tried.mean, tried.low, tried.high, found.repeats, strict=True),
    )
