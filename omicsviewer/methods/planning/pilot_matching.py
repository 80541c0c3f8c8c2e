"""A search for the settings whose simulated table has the pilot's summary."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import gammaincinv

from omicsviewer.methods.planning.mixture import is_case
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.pilot_summary import Summary, span, typical_cv
from omicsviewer.methods.planning.pipeline import run_experiment
from omicsviewer.methods.planning.proteome import Proteome
from omicsviewer.model.progress import Progress

SPECS = {spec.name: spec for spec in PipelineParameters.specs()}
CLOSE = 0.03  # a missing rate or a CV this near the pilot's is a match
LEAST_BIOLOGY = 0.1  # as a share of the variance
_ASSUMED_BIOLOGY = 0.5  # without QCs, at least this share
_LEAST_NOISE = 0.001
_FEWEST_SAMPLES, _MOST_SAMPLES, _LARGE_STUDY = 5, 30, 60  # per group
_PROTEINS = 520
_HALVINGS, _PASSES = 6, 5
_SHAPES = np.geomspace(100, 0.05, 200)
_LOG_SPANS = np.log(gammaincinv(_SHAPES, 0.9) / gammaincinv(_SHAPES, 0.1))


@dataclass(frozen=True)
class Trial:
    """Settings, and what their simulated table showed. All but `missing` are NaN if it was nearly empty."""

    parameters: PipelineParameters
    missing: float
    span: float = math.nan
    cv: float = math.nan
    technical_cv: float = math.nan


@dataclass(frozen=True)
class Matcher:
    summary: Summary
    start: PipelineParameters
    proteome: Proteome
    seed: int
    progress: Progress

    def search(self) -> Trial:
        """The correlation filter stays on unless it stands in the way.

        Where noise is large beside biology, peptides pass it only by the luck of a small study. A larger
        one would then lose proteins that the pilot has.
        """
        unfiltered = replace(self.start, min_correlation=-1.0)
        least = self._settled(unfiltered, 1).missing  # a large CV alone leaves some proteins absent
        wanted = max(self.summary.missing, least + CLOSE / 6)
        trial = self._with_missing(self.start, wanted)
        matches = abs(trial.missing - wanted) <= CLOSE and not math.isnan(trial.cv)
        lasts = self._run(trial.parameters, _LARGE_STUDY).missing <= wanted + CLOSE
        return (
            trial
            if unfiltered == self.start or (matches and lasts)
            else self._with_missing(unfiltered, wanted)
        )

    def _with_missing(self, start: PipelineParameters, wanted: float) -> Trial:
        ease, trials = 0.0, []
        for halving in range(1, _HALVINGS + 2):
            trials.append(self._settled(start, ease))
            if abs(trials[-1].missing - wanted) < CLOSE / 10:
                break
            ease += math.copysign(0.5**halving, trials[-1].missing - wanted)
        return min(trials, key=lambda trial: (math.isnan(trial.cv), abs(trial.missing - wanted)))

    def _settled(self, start: PipelineParameters, ease: float) -> Trial:
        """Detection changes what the table shows of abundance and noise, so they are matched anew."""
        parameters = _with(_eased(start, ease), protein_cv=self.summary.cv)
        parameters = self._spanning(parameters, math.log(self.summary.span))
        stride, last = 1.0, 1.0
        for _ in range(_PASSES):
            trial = self._run(parameters)
            if math.isnan(trial.cv):
                trial = self._run(replace(parameters, min_correlation=-1.0, min_peptides=1, max_missing=1.0))
            if math.isnan(trial.cv):
                break
            ratio = self._technical_variance() / max(trial.technical_cv**2, 1e-12)
            if (ratio - 1) * (last - 1) < 0:  # overshot: more noise also means fewer peptides to average
                stride /= 2
            parameters, last = self._adjusted(parameters, trial, ratio**stride), ratio
        return self._run(parameters)

    def _technical_variance(self) -> float:
        """What measurement should add; without QCs, the most that it may."""
        total, technical_cv = self.summary.cv**2, self.summary.technical_cv
        if technical_cv is None:
            return (1 - _ASSUMED_BIOLOGY) * total
        return min(technical_cv**2, (1 - LEAST_BIOLOGY) * total)

    def _adjusted(self, parameters: PipelineParameters, trial: Trial, louder: float) -> PipelineParameters:
        noise = max(parameters.noise * louder, _LEAST_NOISE)
        if self.summary.technical_cv is None:
            noise = min(noise, self.start.noise)
        total, added = self.summary.cv**2, trial.cv**2 - parameters.protein_cv**2
        biology = math.sqrt(np.clip(total - added, LEAST_BIOLOGY * total, total))
        log_span = _log_span(parameters) + math.log(self.summary.span / trial.span)
        return self._spanning(_with(parameters, noise=noise, protein_cv=biology), log_span)

    def _spanning(self, parameters: PipelineParameters, log_span: float) -> PipelineParameters:
        """With the Gamma distribution of that span that has the scenario's median."""
        shape = float(np.interp(log_span, _LOG_SPANS, _SHAPES))
        median = self.start.abundance_scale * gammaincinv(self.start.abundance_shape, 0.5)
        return _with(parameters, abundance_shape=shape, abundance_scale=median / gammaincinv(shape, 0.5))

    def _run(self, parameters: PipelineParameters, samples: int | None = None) -> Trial:
        """By default at about the pilot's size, so that small samples mislead both alike."""
        self.progress.report("Matching the simulation to the pilot")
        proteins = min(_PROTEINS, len(self.proteome))
        markers = int(np.clip(proteins * parameters.markers // parameters.proteins, 1, SPECS["markers"].high))
        samples = samples or int(np.clip(self.summary.per_group, _FEWEST_SAMPLES, _MOST_SAMPLES))
        small = replace(
            parameters, samples=samples, markers=markers, background=proteins - markers, neighbours=1
        )
        experiment = run_experiment(self.proteome, small, self.seed, self.progress)
        table = np.where(experiment.estimates > 0, experiment.estimates, np.nan)
        missing, groups = float(np.isnan(table).mean()), is_case(2 * samples).astype(int)
        if math.isnan(cv := typical_cv(table, groups)):
            return Trial(parameters, missing)
        errors = table / np.where(experiment.truth > 0, experiment.truth, np.nan)
        luck = span(experiment.mixture.abundance[:, None]) / math.exp(
            _log_span(parameters)
        )  # of this one draw
        return Trial(parameters, missing, span(table) / luck, cv, typical_cv(errors, groups))


def _log_span(parameters: PipelineParameters) -> float:
    return float(np.interp(-parameters.abundance_shape, -_SHAPES, _LOG_SPANS))


def _with(parameters: PipelineParameters, **changes: float) -> PipelineParameters:
    """Each value that changes is held in its range, and rounded to what a form shows."""
    held: dict[str, Any] = {
        name: float(f"{np.clip(value, SPECS[name].low, SPECS[name].high):.3g}")
        for name, value in changes.items()
        if value != getattr(parameters, name)
    }
    return replace(parameters, **held)


def _eased(start: PipelineParameters, ease: float) -> PipelineParameters:
    """One scale, from finding no peptide (-1) by way of the scenario (0) to finding every one (1)."""
    if ease <= 0:
        return _with(start, identifiability=start.identifiability * (1 + ease))
    return _with(
        start,
        identifiability=start.identifiability + ease * (1 - start.identifiability),
        detection_floor=start.detection_floor + ease * (1 - start.detection_floor),
    )
