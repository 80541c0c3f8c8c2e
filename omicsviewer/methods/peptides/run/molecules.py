"""From the sampler's result to molecules and their fitted signal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.chemistry.ion_forms import ion_label
from omicsviewer.methods.peptides.parameters import LEAST_PROBABILITY, PeptideParameters
from omicsviewer.methods.peptides.run.candidates import Search
from omicsviewer.methods.peptides.run.result import RunFit
from omicsviewer.methods.peptides.run.templates import Candidate, Template
from omicsviewer.methods.peptides.sampler import Posterior
from omicsviewer.model.arrays import Floats
from omicsviewer.model.molecule import Ion, Molecule
from omicsviewer.model.progress import Progress

LEAST_SHARE = 1e-3  # of an ion's highest isotope, for a peak to be kept
APEX_CAP = 0.8  # the retention time is the centre of the profile above this


@dataclass(frozen=True)
class Found:
    molecule: Molecule
    first: int  # scan
    profile: Floats
    mz: Floats
    heights: Floats


def found_peptides(
    search: Search, candidates: list[Candidate], posterior: Posterior, progress: Progress
) -> list[Found]:
    """Each with the charges that are on at least half as often as its surest, at their heights when on."""
    found, start = [], 0
    for candidate, probability in zip(candidates, posterior.probabilities, strict=True):
        progress.check()
        own = slice(start, start + len(candidate.templates))
        start = own.stop
        if probability < LEAST_PROBABILITY:
            continue
        presence, heights = posterior.presence[own], posterior.heights[own]
        ions = [
            (candidate.templates[k], candidate.templates[k].heights * heights[k] / presence[k])
            for k in np.flatnonzero((presence >= presence.max() / 2) & (heights > 0))
        ]
        if ions:
            found.append(_describe(search, candidate, min(float(probability), 1.0), ions))
    return sorted(found, key=lambda each: (each.molecule.mass, each.molecule.rt))


def as_fit(found: list[Found], used: PeptideParameters, warnings: tuple[str, ...], times: Floats) -> RunFit:
    return RunFit(
        tuple(each.molecule for each in found),
        used,
        warnings,
        np.array(times, np.float64),
        np.cumsum([0] + [len(each.mz) for each in found]),
        _joined([each.mz for each in found]),
        _joined([each.heights for each in found]),
        np.array([each.first for each in found], np.int64),
        np.cumsum([0] + [len(each.profile) for each in found]),
        _joined([each.profile for each in found]),
    )


def _joined(parts: Sequence[Floats]) -> Floats:
    return np.concatenate([np.zeros(0), *parts])


def _describe(
    search: Search, candidate: Candidate, probability: float, fitted: list[tuple[Template, Floats]]
) -> Found:
    profile = candidate.profile
    times = search.run.times[candidate.first : candidate.first + len(profile)]
    areas = np.array([heights.sum() for _, heights in fitted]) * np.trapezoid(profile, times)
    mass = float(np.average([template.mass for template, _ in fitted], weights=areas))
    ions = [_ion(search, template, mass, area) for (template, _), area in zip(fitted, areas, strict=True)]
    molecule = Molecule(
        mass,
        float(np.average(times, weights=np.maximum(profile - APEX_CAP, 0))),
        float(times[0]),
        float(times[-1]),
        float(areas.sum()),
        tuple(sorted(ions, key=lambda ion: -ion.abundance)),
        probability,
    )
    mz = _joined([template.mz[each >= LEAST_SHARE * each.max()] for template, each in fitted])
    heights = _joined([each[each >= LEAST_SHARE * each.max()] for _, each in fitted])
    order = np.argsort(mz)
    return Found(molecule, candidate.first, profile, mz[order], heights[order])


def _ion(search: Search, template: Template, mass: float, abundance: float) -> Ion:
    return Ion(
        float(template.mz[0]),
        search.polarity * template.charge,
        ion_label(search.polarity * template.charge),
        float(abundance),
        1e6 * (template.mass - mass) / mass,
    )
