"""BPDA2d from end to end."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from omicsviewer.methods.peaks.detection import MIN_SCANS
from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.methods.peptides.run.candidates import Search, chance_of_coelution, propose
from omicsviewer.methods.peptides.run.elution import find_elution_peaks, in_batches
from omicsviewer.methods.peptides.run.lines import TINY
from omicsviewer.methods.peptides.run.molecules import Found, as_fit, found_peptides
from omicsviewer.methods.peptides.run.result import RunFit
from omicsviewer.methods.peptides.run.settings import peak_settings
from omicsviewer.methods.peptides.run.templates import Candidate, build_templates, variance
from omicsviewer.methods.peptides.sampler import Posterior, sample_existence
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run

MAX_POINTS = 50_000_000
MAX_ELUTION_PEAKS = 500_000
SAMPLED_PEAKS = 2000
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
    candidates = _distinct(search, _candidates(search, progress))
    found = found_peptides(search, candidates, _sample(search, candidates, workers, progress))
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


def _distinct(search: Search, candidates: list[Candidate]) -> list[Candidate]:
    """Several elution peaks propose the same peptide; the version with most evidence stands for it."""
    candidates = sorted(candidates, key=lambda candidate: candidate.mass)
    masses = np.array([candidate.mass for candidate in candidates])
    charges = np.array([candidate.templates[-1].charge for candidate in candidates])
    reach = 1.5 * charges * search.settings.mz_half_width(masses / charges)
    low, high = np.searchsorted(masses, masses - reach), np.searchsorted(masses, masses + reach, "right")
    apex = np.array([candidate.first + candidate.profile.argmax() for candidate in candidates])
    core = np.array([each.first + np.flatnonzero(each.profile >= 0.5)[[0, -1]] for each in candidates])
    kept = np.zeros(len(candidates), bool)
    for k in np.argsort([-candidate.evidence for candidate in candidates], kind="stable"):
        near = low[k] + np.flatnonzero(kept[low[k] : high[k]])
        in_theirs = (core[near, 0] <= apex[k]) & (apex[k] <= core[near, 1])
        in_mine = (core[k, 0] <= apex[near]) & (apex[near] <= core[k, 1])
        kept[k] = not (in_theirs | in_mine).any()
    return [candidates[k] for k in np.flatnonzero(kept)]


def _sample(
    search: Search, candidates: list[Candidate], workers: int | None, progress: Progress
) -> Posterior:
    """Equation 3.4, with a row for each centroid that some candidate claims."""
    templates = [template for candidate in candidates for template in candidate.templates]
    if not templates:
        return Posterior(np.zeros(0), np.zeros(0), np.zeros(0))
    progress.check()
    points, rows = np.unique(np.concatenate([each.points for each in templates]), return_inverse=True)
    signal, areas = np.zeros(len(points)), np.zeros(len(points))
    np.maximum.at(signal, rows, np.concatenate([each.signal for each in templates]))
    np.maximum.at(areas, rows, np.concatenate([each.areas for each in templates]))
    deviations = np.sqrt(variance(signal, areas, search.settings.noise_level or TINY))
    claims = np.concatenate([each.claims for each in templates]) / deviations[rows]
    starts = np.cumsum([0] + [len(each.points) for each in templates])
    design = sparse.csr_array((claims, rows, starts), shape=(len(templates), len(points)))
    progress.check()
    return sample_existence(
        design @ design.T,
        design @ (signal / deviations),
        np.repeat(np.arange(len(candidates)), [len(candidate.templates) for candidate in candidates]),
        scales=1.0,
        candidate_odds=np.array([candidate.odds for candidate in candidates]),
        template_odds=np.array([each.odds for each in templates]),
        samples=search.parameters.samples,
        seed=search.parameters.seed,
        workers=workers,
        progress=progress,
    )


def _warnings(search: Search, found: list[Found]) -> tuple[str, ...]:
    warnings = []
    tolerance = search.settings.mz_half_width(search.run.mz[len(search.run.mz) // 2])
    if tolerance > COARSEST:
        warnings.append(
            f"The m/z tolerance is {tolerance:.2f} Da, too coarse to tell isotopes apart. "
            "Charges and masses are not reliable."
        )
    if not found:
        warnings.append("No isotope pattern of a peptide was found within the mass range.")
    return tuple(warnings)
