"""BPDA2d from end to end."""

from dataclasses import replace

import numpy as np

from omicsviewer.methods.peaks.detection import MIN_SCANS
from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.methods.peptides.run.candidates import Search, chance_of_coelution, propose
from omicsviewer.methods.peptides.run.design import sample_candidates
from omicsviewer.methods.peptides.run.elution import find_elution_peaks, in_batches
from omicsviewer.methods.peptides.run.molecules import Found, as_fit, found_peptides
from omicsviewer.methods.peptides.run.result import RunFit
from omicsviewer.methods.peptides.run.settings import peak_settings
from omicsviewer.methods.peptides.run.templates import Candidate, build_templates
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run

MAX_POINTS = 50_000_000
MAX_ELUTION_PEAKS = 500_000
SAMPLED_PEAKS = 2000
SHORT = 3  # peak widths
COARSEST = 0.1  # Da of tolerance from which the isotopes of a doubly charged ion blur


def bpda2d(
    run: Run,
    parameters: PeptideParameters | None = None,
    *,
    polarity: int = 1,
    workers: int | None = None,
    progress: Progress | None = None,
) -> RunFit:
    """The peptides of a run, each with the probability that it exists. `polarity` is -1 in negative mode."""
    parameters, progress = parameters or PeptideParameters(), progress or Progress()
    _require_size(len(run.mz), MAX_POINTS, "centroids")
    if len(run.times) < MIN_SCANS or not len(run.mz):
        warning = f"The run has no signal or fewer than {MIN_SCANS} scans, so nothing can be seen to elute."
        return as_fit([], parameters, (warning,), run.times)
    progress.report("Finding elution peaks")
    settings = peak_settings(run, parameters.ppm)
    used = replace(parameters, ppm=float(np.clip(settings.mz_tolerance or 0, 0.5, 500)))
    search = Search(run, settings, used, -1 if polarity < 0 else 1)
    candidates = _distinct(search, _candidates(search, progress), progress)
    posterior = sample_candidates(search, candidates, workers, progress)
    found = found_peptides(search, candidates, posterior, progress)
    return as_fit(found, used, _warnings(search, found), run.times)


def _require_size(count: int, limit: int, noun: str) -> None:
    if count > limit:
        raise InputError(
            f"The run has {count:,} {noun}, and peptide detection takes at most {limit:,}. "
            "Convert it again with an intensity threshold or a shorter time range."
        )


def _candidates(search: Search, progress: Progress) -> list[Candidate]:
    mz, first, stop = find_elution_peaks(search.run, search.settings, progress)
    _require_size(len(mz), MAX_ELUTION_PEAKS, "elution peaks")
    few = slice(None, None, 1 + len(mz) // SAMPLED_PEAKS)
    sampled = in_batches(search.run, search.settings, mz[few], first[few], stop[few])
    chance = sum(chance_of_coelution(search, sources).sum() for sources in sampled) / max(len(mz[few]), 1)
    candidates, done = [], 0
    for sources in in_batches(search.run, search.settings, mz, first, stop):
        progress.report("Proposing peptides", done, len(mz))
        candidates += build_templates(search, propose(search, sources), chance)
        done += len(sources.mz)
    return candidates


def _distinct(search: Search, candidates: list[Candidate], progress: Progress) -> list[Candidate]:
    """Several elution peaks propose the same peptide; the version with most evidence stands for it."""
    candidates = sorted(candidates, key=lambda candidate: candidate.mass)
    masses = np.array([candidate.mass for candidate in candidates])
    charges = np.array([candidate.templates[-1].charge for candidate in candidates])
    reach = 1.5 * charges * search.settings.mz_half_width(masses / charges)
    low, high = np.searchsorted(masses, masses - reach), np.searchsorted(masses, masses + reach, "right")
    apex, core = np.zeros(len(candidates), int), np.zeros((len(candidates), 2), int)
    kept = np.zeros(len(candidates), bool)
    for k in np.argsort([-candidate.evidence for candidate in candidates], kind="stable"):
        progress.check()
        first, profile = candidates[k].first, candidates[k].profile
        apex[k], core[k] = first + profile.argmax(), first + np.flatnonzero(profile >= 0.5)[[0, -1]]
        near = low[k] + np.flatnonzero(kept[low[k] : high[k]])
        in_theirs = (core[near, 0] <= apex[k]) & (apex[k] <= core[near, 1])
        in_mine = (core[k, 0] <= apex[near]) & (apex[near] <= core[k, 1])
        kept[k] = not (in_theirs | in_mine).any()
    return [candidates[k] for k in np.flatnonzero(kept)]


def _warnings(search: Search, found: list[Found]) -> tuple[str, ...]:
    warnings = []
    tolerance = search.settings.mz_half_width(search.run.mz[len(search.run.mz) // 2])
    if tolerance > COARSEST:
        warnings.append(
            f"The m/z tolerance is {tolerance:.2f} Da, too coarse to tell isotopes apart. "
            "Charges and masses are not reliable."
        )
    duration = search.run.times[-1] - search.run.times[0]
    if duration < SHORT * (search.settings.peak_width or 0):
        warnings.append(
            f"The run lasts only {duration:.3g} s. Peaks are cut short, so abundances are too low."
        )
    if not found:
        warnings.append("No isotope pattern of a peptide was found within the mass range.")
    return tuple(warnings)
