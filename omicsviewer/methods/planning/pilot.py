"""Settings with which the simulated study looks like the analyst's pilot table."""

import math
from dataclasses import dataclass

from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.pilot_matching import CLOSE, LEAST_BIOLOGY, SPECS, Matcher, Trial
from omicsviewer.methods.planning.pilot_summary import Summary, summarize
from omicsviewer.methods.planning.proteome import Proteome, synthetic_proteome
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress


@dataclass(frozen=True)
class Estimate:
    name: str  # a field of PipelineParameters
    label: str
    value: float
    how: str


@dataclass(frozen=True)
class Match:
    """A figure of the pilot beside the same of a simulation with the new settings."""

    label: str
    pilot: float
    simulated: float


@dataclass(frozen=True)
class Pilot:
    parameters: PipelineParameters
    estimates: tuple[Estimate, ...]
    matches: tuple[Match, ...]
    warnings: tuple[str, ...]


def from_pilot(
    values: Floats,
    groups: Ints,
    is_qc: Bools,
    parameters: PipelineParameters,
    *,
    proteome: Proteome | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Pilot:
    """`parameters` with the abundance, variation and missing rate of a table, each feature taken as a protein.

    `values` is (features, samples), linear, with NaN for missing and without blanks. `groups` is -1 for none.
    Fold changes are left alone: the largest of a small pilot are the luckiest.
    """
    progress = progress or Progress()
    progress.report("Measuring the pilot")
    summary = summarize(values, groups, is_qc)
    trial = Matcher(summary, parameters, proteome or synthetic_proteome(), seed, progress).search()
    if math.isnan(trial.cv):
        raise InputError(
            "The simulation quantifies too few proteins to be matched to this pilot. Use a larger FASTA file, "
            "a scenario nearer the defaults, or a table with fewer missing values."
        )
    return Pilot(
        trial.parameters,
        _estimates(summary, parameters, trial),
        _matches(summary, trial),
        (*summary.warnings, *_warnings(summary, trial)),
    )


def _estimates(summary: Summary, start: PipelineParameters, trial: Trial) -> tuple[Estimate, ...]:
    found = trial.parameters
    missing = f"so that the simulation misses as many values as the pilot, {_percent(summary.missing)}."
    if summary.technical_cv is not None:
        noise = f"Set so that measuring one sample again varies as the QCs do, by {_percent(summary.technical_cv)}."
    elif found.noise < start.noise:
        noise = "Lowered, as it would explain over half of the pilot's variance. Without QCs that is a guess."
    else:
        noise = "Kept: without QCs, measurement cannot be told from biology."
    how = {
        "abundance_shape": f"The features' means span {summary.span:,.1f}-fold from the 10th to the 90th percentile.",
        "abundance_scale": "The table's unit is arbitrary, so the scenario's median concentration is kept.",
        "protein_cv": f"The median CV within groups, {_percent(summary.cv)}, less what the simulated measurement adds.",
        "noise": noise,
        "identifiability": f"Set {missing}",
    }
    if found.detection_floor != start.detection_floor:
        how["detection_floor"] = f"Raised {missing}"
    if found.min_correlation != start.min_correlation:
        how["min_correlation"] = "Switched off, as this filter would drop more than the pilot misses."
    return tuple(Estimate(name, SPECS[name].label, getattr(found, name), text) for name, text in how.items())


def _matches(summary: Summary, trial: Trial) -> tuple[Match, ...]:
    rows = (
        ("Span of abundance", summary.span, trial.span),
        ("CV within groups", summary.cv, trial.cv),
        ("Technical CV", summary.technical_cv, trial.technical_cv),
        ("Missing values", summary.missing, trial.missing),
    )
    return tuple(Match(label, pilot, ours) for label, pilot, ours in rows if pilot is not None)


def _warnings(summary: Summary, trial: Trial) -> list[str]:
    warnings = []
    if summary.technical_cv is not None and summary.technical_cv**2 > (1 - LEAST_BIOLOGY) * summary.cv**2:
        warnings.append(
            f"The QCs vary by {_percent(summary.technical_cv)} and the samples by {_percent(summary.cv)}, which "
            "leaves little for biology; a tenth of the variance is assumed. Correct drift and batches first."
        )
    elif summary.technical_cv is not None and abs(trial.technical_cv - summary.technical_cv) > CLOSE:
        warnings.append(
            f"The QCs vary by {_percent(summary.technical_cv)}, but the simulated measurement by "
            f"{_percent(trial.technical_cv)}, so the split between biology and measurement is rough."
        )
    if abs(trial.missing - summary.missing) > CLOSE:
        warnings.append(
            f"The pilot misses {_percent(summary.missing)} of its values; the nearest that the simulation came "
            f"is {_percent(trial.missing)}."
        )
    if abs(trial.cv / summary.cv - 1) > 0.2:
        warnings.append(
            f"The pilot's CV is {_percent(summary.cv)}, but the simulated table's is {_percent(trial.cv)}. "
            "Take the sample size as a rough guide."
        )
    return warnings


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %"
