"""Settings with which the simulated study looks like the analyst's pilot table."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import gammaincinv

from omicsviewer.methods.planning.mixture import is_case
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.pilot_summary import Summary, span, summarize, typical_cv
from omicsviewer.methods.planning.pipeline import run_experiment
from omicsviewer.methods.planning.proteome import Proteome, synthetic_proteome
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

_SPECS = {spec.name: spec for spec in PipelineParameters.specs()}
_TRIAL_SAMPLES = (5, 30)  # per group
_TRIAL_PROTEINS = 520
_HARDEST, _EASIEST, _STEP = -1.0, 2.0, 0.25  # see `_eased`
_HALVINGS, _PASSES = 4, 3
_CLOSE = 0.01  # in the missing rate
_LEAST_NOISE = 0.001
_LEAST_BIOLOGY = 0.1  # as a share of the variance
_ASSUMED_BIOLOGY = 0.5  # without QCs, at least this share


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


@dataclass(frozen=True)
class _Trial:
    """Settings, and what their simulated table showed. All but `missing` are NaN if it was nearly empty."""

    parameters: PipelineParameters
    missing: float
    span: float = math.nan
    cv: float = math.nan
    technical_cv: float = math.nan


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
    trial = _Matcher(summary, parameters, proteome or synthetic_proteome(), seed, progress).search()
    return Pilot(
        trial.parameters,
        _estimates(summary, parameters, trial),
        _matches(summary, trial),
        (*summary.warnings, *_warnings(summary, trial)),
    )


@dataclass(frozen=True)
class _Matcher:
    summary: Summary
    start: PipelineParameters
    proteome: Proteome
    seed: int
    progress: Progress

    def search(self) -> _Trial:
        """Step away from the scenario's detection until the missing rate is passed, then halve the step."""
        wanted = max(self.summary.missing, self._settled(_EASIEST).missing + _CLOSE / 2)
        trials = {0.0: self._settled(0.0)}
        ease, step = 0.0, math.copysign(_STEP, trials[0.0].missing - wanted)

        def passed(ease: float) -> bool:
            if ease not in trials:
                trials[ease] = self._settled(ease)
            return (trials[ease].missing - wanted) * step <= 0

        while _HARDEST < ease < _EASIEST and not passed(ease + step):
            ease += step
        for _ in range(_HALVINGS if _HARDEST < ease < _EASIEST else 0):
            step /= 2
            if not passed(ease + step):
                ease += step
        return min(trials.values(), key=lambda trial: abs(trial.missing - wanted))

    def _settled(self, ease: float) -> _Trial:
        """Detection changes what the table shows of abundance and noise, so they are matched anew."""
        parameters = _with(_eased(self.start, ease), protein_cv=self.summary.cv)
        parameters = _spanning(parameters, self.summary.span)
        for _ in range(_PASSES):
            trial = self._run(parameters)
            if math.isnan(trial.cv):
                trial = self._run(replace(parameters, min_correlation=-1.0, min_peptides=1, max_missing=1.0))
            if not math.isnan(trial.cv):
                parameters = self._adjusted(parameters, trial)
        return self._run(parameters)

    def _adjusted(self, parameters: PipelineParameters, trial: _Trial) -> PipelineParameters:
        total, technical = self.summary.cv**2, max(trial.technical_cv**2, 1e-12)
        if self.summary.technical_cv is None:
            noise = min(parameters.noise * (1 - _ASSUMED_BIOLOGY) * total / technical, self.start.noise)
        else:
            wanted = min(self.summary.technical_cv**2, (1 - _LEAST_BIOLOGY) * total)
            noise = max(parameters.noise * wanted / technical, _LEAST_NOISE)
        biology = math.sqrt(max(total - technical, _LEAST_BIOLOGY * total))
        own_span = _gamma_span(parameters.abundance_shape) * self.summary.span / trial.span
        return _spanning(_with(parameters, noise=noise, protein_cv=biology), own_span, self.start)

    def _run(self, parameters: PipelineParameters) -> _Trial:
        self.progress.report("Matching the simulation to the pilot")
        proteins = min(_TRIAL_PROTEINS, len(self.proteome))
        markers = max(1, proteins * parameters.markers // parameters.proteins)
        samples = int(np.clip(self.summary.per_group, *_TRIAL_SAMPLES))
        small = _with(
            parameters, samples=samples, markers=markers, background=proteins - markers, neighbours=1
        )
        experiment = run_experiment(self.proteome, small, self.seed, self.progress)
        table = np.where(experiment.estimates > 0, experiment.estimates, np.nan)
        missing, groups = float(np.isnan(table).mean()), is_case(2 * samples).astype(int)
        if math.isnan(cv := typical_cv(table, groups)):
            return _Trial(parameters, missing)
        errors = table / np.where(experiment.truth > 0, experiment.truth, np.nan)
        return _Trial(parameters, missing, span(table), cv, typical_cv(errors, groups))


def _with(parameters: PipelineParameters, **changes: float) -> PipelineParameters:
    """Each value is held in its range, and rounded to what a form shows."""
    held: dict[str, Any] = {
        name: _SPECS[name].kind(float(f"{np.clip(value, _SPECS[name].low, _SPECS[name].high):.3g}"))
        for name, value in changes.items()
    }
    return replace(parameters, **held)


def _eased(start: PipelineParameters, ease: float) -> PipelineParameters:
    """One scale from finding nothing (-1) by the scenario (0) and every peptide (1) to filtering none (2)."""
    if ease <= 0:
        return _with(start, identifiability=start.identifiability * (1 + ease))
    found, unfiltered = min(ease, 1), max(ease - 1, 0)
    return _with(
        start,
        identifiability=start.identifiability + found * (1 - start.identifiability),
        detection_floor=start.detection_floor + found * (1 - start.detection_floor),
        min_correlation=start.min_correlation - unfiltered * (1 + start.min_correlation),
    )


def _gamma_span(shape: Floats | float) -> Any:
    return gammaincinv(shape, 0.9) / gammaincinv(shape, 0.1)


def _spanning(
    parameters: PipelineParameters, wanted: float, start: PipelineParameters | None = None
) -> PipelineParameters:
    """With the Gamma distribution of that span whose median is that of `start`."""
    start = start or parameters
    shapes = np.geomspace(100, 0.05, 200)
    shape = float(np.interp(math.log(wanted), np.log(_gamma_span(shapes)), shapes))
    median = start.abundance_scale * gammaincinv(start.abundance_shape, 0.5)
    return _with(parameters, abundance_shape=shape, abundance_scale=median / gammaincinv(shape, 0.5))


def _estimates(summary: Summary, start: PipelineParameters, trial: _Trial) -> tuple[Estimate, ...]:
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
        how["min_correlation"] = "Lowered, as this filter alone would drop more than the pilot misses."
    return tuple(Estimate(name, _SPECS[name].label, getattr(found, name), text) for name, text in how.items())


def _matches(summary: Summary, trial: _Trial) -> tuple[Match, ...]:
    rows = (
        ("Span of abundance", summary.span, trial.span),
        ("CV within groups", summary.cv, trial.cv),
        ("Technical CV", summary.technical_cv, trial.technical_cv),
        ("Missing values", summary.missing, trial.missing),
    )
    return tuple(Match(label, pilot, ours) for label, pilot, ours in rows if pilot is not None)


def _warnings(summary: Summary, trial: _Trial) -> list[str]:
    warnings = []
    if summary.technical_cv is not None and summary.technical_cv**2 > (1 - _LEAST_BIOLOGY) * summary.cv**2:
        warnings.append(
            f"The QCs vary by {_percent(summary.technical_cv)} and the samples by {_percent(summary.cv)}, which "
            "leaves little for biology; a tenth of the variance is assumed. Correct drift and batches first."
        )
    if abs(trial.missing - summary.missing) > 3 * _CLOSE:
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
