"""Peptides from isotope envelopes: propose ions, weigh them, correct their masses, and weigh again."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from omicsviewer.methods.peptides.envelope import isotope_peaks
from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.methods.peptides.sampler import sample_existence
from omicsviewer.methods.peptides.spectrum import peak_list
from omicsviewer.methods.peptides.spectrum.candidates import Ions, apart_from, peptides_of, propose
from omicsviewer.methods.peptides.spectrum.observed import Observed
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

FURTHER_CHARGE = -1.0  # log odds that a peptide also shows at a given other charge
UNKNOWN_HEIGHT = -1.0  # log of the chance that a height is of the order seen, for ions and lone peaks alike
FEWEST_LONE = 0.25  # of the peaks; rarer, and an odd isotope would be cheaper as a second peptide
SURE = 0.9
CHANCE_IONS = 0.002  # for each peak: more sure ions than random peaks give
DRAFT_SAMPLES = 40
SULPHUR = 0.04  # of an envelope's top: the doubt about each of its later isotopes


@dataclass(frozen=True)
class Weighed:
    ions: Ions  # heights are posterior means, given that the ion is there
    presence: Floats  # (ions,)
    owners: Ints  # (ions,)
    probabilities: Floats  # (peptides,)
    lone_signal: Floats  # (rows,) what peaks without isotopes explain
    lone_peaks: float  # their expected number


def fit_envelopes(
    observed: Observed, parameters: PeptideParameters, polarity: int, workers: int | None, progress: Progress
) -> Weighed:
    ions = propose(observed, observed.peaks, parameters, polarity)
    doubt = _doubt(observed, ions)
    expected = (
        peak_list.expected_ions(observed.peaks, observed.ppm, parameters.max_charge),
        float(len(observed.peaks)),
    )
    draft = _weigh(
        observed, ions, doubt, expected, replace(parameters, rounds=DRAFT_SAMPLES), workers, progress
    )
    likely = _corrected(observed, draft, doubt).ions[draft.presence > 0.5]
    fitted = observed.rows(*isotope_peaks(likely.masses, likely.charges))[0].T @ likely.heights
    hidden = propose(observed, observed.hidden_peaks(observed.values - fitted, doubt), parameters, polarity)
    ions = likely + apart_from(ions, likely, observed, 1)
    ions += apart_from(hidden, ions, observed, 2)
    if (draft.presence > SURE).sum() > CHANCE_IONS * len(observed.peaks):  # else the cautious priors stay
        expected = max(expected[0], len(likely)), draft.lone_peaks + 1
    return _corrected(observed, _weigh(observed, ions, doubt, expected, parameters, workers, progress), doubt)


def _doubt(observed: Observed, ions: Ions) -> Floats:
    """For each row, how far the later isotopes of any ion may be off.

    Sulphur adds a copy of the envelope two isotopes up, and ion traps lose faint peaks altogether.
    """
    mz, shares = isotope_peaks(ions.masses, ions.charges)
    doubts = np.zeros_like(shares)
    doubts[:, 2:] = SULPHUR * np.sqrt(shares[:, :-2] * shares.max(axis=1, keepdims=True))
    rows = observed.rows(mz, doubts * ions.heights[:, None])[0].tocoo()
    doubt = np.zeros(len(observed.values))
    np.maximum.at(doubt, rows.col, rows.data)
    return doubt


def _weigh(
    observed: Observed,
    ions: Ions,
    doubt: Floats,
    expected: tuple[float, float],
    parameters: PeptideParameters,
    workers: int | None,
    progress: Progress,
) -> Weighed:
    """Every peak may also be a lone one, so that noise, contaminants and odd isotopes need no peptide.

    The priors follow from the `expected` numbers of ions and of lone peaks.
    """
    progress.report("Building candidates")
    peaks = observed.peaks
    envelopes, missing = observed.rows(*isotope_peaks(ions.masses, ions.charges))
    lone = observed.rows(peaks[:, None], np.ones((len(peaks), 1)))[0]
    weights = 1 / observed.deviations(doubt)
    templates = sparse.vstack([envelopes, lone], format="csr") @ sparse.diags_array(weights)
    owners = peptides_of(ions, observed.ppm)
    peptides = owners.max(initial=-1) + 1
    # The chance of a peak within one width of a given m/z, and that such a peak is the top of an envelope.
    peak_odds = np.log(np.minimum(2 * observed.widths_at(peaks) * peak_list.density(peaks), 0.3))
    ion_share = expected[0] / len(peaks)
    ion_odds = peak_odds[peak_list.nearest(peaks, ions.mz)] + np.log(
        min(ion_share, 0.5) / parameters.max_charge
    )
    lone_odds = peak_odds + np.log(np.clip(expected[1] / len(peaks), FEWEST_LONE, 1))
    posterior = sample_existence(
        templates @ templates.T + sparse.diags_array(np.pad(missing, (0, len(peaks)))),
        templates @ (weights * observed.values),
        np.concatenate([owners, peptides + np.arange(len(peaks))]),
        scales=np.concatenate([ions.heights, observed.peak_heights]),
        candidate_odds=np.concatenate([np.bincount(owners, ion_odds) / np.bincount(owners), lone_odds])
        - FURTHER_CHARGE,
        template_odds=FURTHER_CHARGE + UNKNOWN_HEIGHT,
        samples=parameters.rounds,
        seed=parameters.seed,
        workers=workers,
        progress=progress,
    )
    presence, (heights, lone_heights) = (
        posterior.presence[: len(ions)],
        np.split(posterior.heights, [len(ions)]),
    )
    fitted = replace(ions, heights=heights / np.maximum(presence, 1e-9))
    return Weighed(
        fitted,
        presence,
        owners,
        posterior.probabilities[:peptides],
        lone.T @ lone_heights,
        float(posterior.presence[len(ions) :].sum()),
    )


def _corrected(observed: Observed, weighed: Weighed, doubt: Floats) -> Weighed:
    """Move the likely ions to where they fit best."""
    likely = weighed.presence > 0.5
    if not likely.any():
        return weighed
    ions = weighed.ions[likely]
    mz, shares = isotope_peaks(ions.masses, ions.charges)
    shifts = observed.shifts(mz, shares * ions.heights[:, None], weighed.lone_signal, doubt)
    masses = weighed.ions.masses.copy()
    masses[likely] += shifts * np.abs(ions.charges)
    return replace(weighed, ions=replace(weighed.ions, masses=masses))
