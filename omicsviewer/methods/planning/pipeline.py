"""One simulated study, from the protein mixture to the classifiers (Sun 2012, chapter IV)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from omicsviewer.methods.planning.analysis import best, knn, lda, p_values, t_scores
from omicsviewer.methods.planning.instrument import Instrument, draw_instrument
from omicsviewer.methods.planning.mixture import (
    Mixture,
    draw_mixture,
    is_case,
    new_concentrations,
    training_concentrations,
)
from omicsviewer.methods.planning.outcome import Outcome
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.proteome import Proteome
from omicsviewer.methods.planning.rollup import concordant, reproducible, roll_up
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

MOST_PEPTIDE_VALUES = 100_000_000  # peptides x samples of both groups
_PEPTIDES_AT_ONCE, _PROTEINS_AT_ONCE = 512, 20  # bounds on memory
_TRAINING, _TEST = range(2)


@dataclass(frozen=True, eq=False)
class Experiment:
    """A study as measured, before any statistics."""

    parameters: PipelineParameters
    seed: int
    mixture: Mixture
    instrument: Instrument
    truth: Floats  # (proteins, samples) concentrations; samples alternate, control then case
    estimates: Floats  # the same as measured, with 0 for missing
    peptides: Ints  # those of the mixture that pass the first two filters
    children: csr_array  # (proteins, `peptides`) 1 where the peptide is used to quantify the protein
    peptides_identified: float
    progress: Progress  # test samples are measured on demand, and Cancel must stop that too

    def new_truth(self, proteins: Ints) -> Floats:
        """(`proteins`, test samples)."""
        return new_concentrations(self.mixture, self.parameters, self.seed, proteins)

    def new_estimates(self, proteins: Ints) -> Floats:
        """The test samples as measured, and rolled up from the peptides that the training samples chose."""
        firsts = range(0, len(proteins), _PROTEINS_AT_ONCE)
        return np.concatenate(
            [self._measured(proteins[first : first + _PROTEINS_AT_ONCE], first) for first in firsts]
        )

    def _measured(self, proteins: Ints, part: int) -> Floats:
        self.progress.check()
        children = self.children[proteins]
        used = np.unique(children.indices)
        parents = self.mixture.parents[self.peptides[used]]
        sources = np.unique(parents.indices)
        concentrations = parents[:, sources] @ self.new_truth(sources).astype(np.float32)
        signals = self.instrument.measure(self.peptides[used], concentrations, self.seed, (_TEST, part))
        return roll_up(signals, children[:, used]) / self.parameters.response


def simulate(
    proteome: Proteome,
    parameters: PipelineParameters,
    seed: int,
    *,
    classify: bool = True,
    progress: Progress | None = None,
) -> Outcome:
    """One repeat. A seed draws the same proteins, peptides and samples at every setting.

    `classify=False` leaves the four classification errors NaN. `progress` is only asked whether to stop.
    """
    return evaluate(run_experiment(proteome, parameters, seed, progress), classify=classify)


def run_experiment(
    proteome: Proteome, parameters: PipelineParameters, seed: int, progress: Progress | None = None
) -> Experiment:
    progress = progress or Progress()
    mixture = draw_mixture(proteome, parameters, seed)
    _check_size(len(mixture.species), 2 * parameters.samples)
    instrument = draw_instrument(proteome, mixture.species, parameters, seed, progress)
    truth = training_concentrations(mixture, parameters, seed)
    single, shared = truth.astype(np.float32), proteome.shared[mixture.species]
    passed, kept, found = np.zeros(len(shared), bool), [], 0
    for first in range(0, len(shared), _PEPTIDES_AT_ONCE):
        progress.check()
        rows = slice(first, first + _PEPTIDES_AT_ONCE)
        signals = instrument.measure(rows, mixture.parents[rows] @ single, seed, (_TRAINING, first))
        found += int(np.count_nonzero(signals > 0))
        passed[rows] = reproducible(signals, shared[rows], parameters)
        kept.append(signals[passed[rows]])
    peptides, signals = np.flatnonzero(passed), np.concatenate(kept)
    children = concordant(signals, mixture.parents[peptides].T.tocsr(), parameters, progress)
    progress.check()
    estimates = roll_up(signals, children) / parameters.response
    identified = found / (len(shared) * truth.shape[1])
    return Experiment(
        parameters, seed, mixture, instrument, truth, estimates, peptides, children, identified, progress
    )


def evaluate(experiment: Experiment, *, classify: bool = True) -> Outcome:
    parameters, truth, estimates = experiment.parameters, experiment.truth, experiment.estimates
    scores = t_scores(estimates, is_case(truth.shape[1]))
    significant = p_values(scores, parameters.samples) < parameters.significance
    real, false = (int(part.sum()) for part in np.split(significant, [parameters.markers]))
    quantified = float(np.mean(estimates > 0))
    observed = ideal = (math.nan, math.nan)
    if classify:
        observed = _errors(estimates, experiment.new_estimates, parameters)
        ideal = _errors(truth, experiment.new_truth, parameters)
    return Outcome(
        markers_detected=real / parameters.markers,
        false_discoveries=float(false),
        false_discovery_rate=false / max(real + false, 1),
        peptide_missing=1 - experiment.peptides_identified,
        protein_missing=1 - quantified,
        peptides_identified=experiment.peptides_identified,
        proteins_quantified=quantified,
        quantification_error=quantification_error(truth, estimates),
        lda_error=observed[0],
        knn_error=observed[1],
        lda_error_true=ideal[0],
        knn_error_true=ideal[1],
    )


def quantification_error(truth: Floats, estimates: Floats) -> float:
    """Equation 4.12, over the values whose true concentration is above zero."""
    present = truth > 0
    return float(np.mean(np.abs(estimates[present] / truth[present] - 1))) if present.any() else 0.0


def _errors(
    training: Floats, new_samples: Callable[[Ints], Floats], parameters: PipelineParameters
) -> tuple[float, float]:
    """The errors of LDA and KNN on new samples. With no protein to go by, both are a coin's."""
    labels = is_case(training.shape[1])
    proteins = best(t_scores(training, labels), parameters.features)
    if not proteins.size:
        return 0.5, 0.5
    selected, test, answers = training[proteins], new_samples(proteins), is_case(parameters.test_samples)
    return (
        float(np.mean(lda(selected, labels, test) != answers)),
        float(np.mean(knn(selected, labels, test, parameters.neighbours) != answers)),
    )


def _check_size(peptides: int, samples: int) -> None:
    if not peptides:
        raise InputError(
            "The proteins drawn yield no tryptic peptide. Raise background, or give another FASTA file."
        )
    if peptides * samples > MOST_PEPTIDE_VALUES:
        raise InputError(
            f"{peptides:,} peptides in {samples:,} samples are too many to simulate: the limit is "
            f"{MOST_PEPTIDE_VALUES:,} values. Lower background or samples."
        )
