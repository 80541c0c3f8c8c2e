"""BPDA: the peptides of one spectrum, each with the probability that it exists (Sun 2012, chapter II)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from omicsviewer.methods.chemistry.isotopes import ISOTOPE_SPACING
from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.methods.peptides.result import SpectrumFit
from omicsviewer.methods.peptides.spectrum.candidates import CLOSEST_ISOTOPES
from omicsviewer.methods.peptides.spectrum.molecules import from_envelopes, from_humps
from omicsviewer.methods.peptides.spectrum.observed import Curve, Observed, Sticks
from omicsviewer.methods.peptides.spectrum.points import checked, cleaned, looks_like_profile
from omicsviewer.methods.peptides.spectrum.resolved import fit_envelopes
from omicsviewer.methods.peptides.spectrum.unresolved import fit_humps
from omicsviewer.methods.peptides.spectrum.widths import measure_widths
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

MOST_PEAKS = 100_000
NO_PEAKS = "No peak stands out from the noise, so no peptide was found."
NO_ENVELOPES = (
    "No peptide is likely: the peaks form no isotope envelopes within the mass range. "
    "They may be noise, or a peak list without isotopes."
)
UNRESOLVED = (
    "Isotopes are unresolved, so charges cannot be read from them. "
    "Each peak is taken as singly charged, and its mass is a neutral average mass."
)


def bpda(
    mz: ArrayLike,
    intensities: ArrayLike,
    parameters: PeptideParameters | None = None,
    *,
    profile: bool | None = None,
    polarity: int = 1,
    workers: int | None = None,
    progress: Progress | None = None,
    **settings: float,
) -> SpectrumFit:
    """Find the peptides of a scan, a sum of scans or a MALDI spectrum.

    `mz` and `intensities` are (points,), in any order; points that are not finite are left out. `profile`
    is False for centroids, and None to judge by the points. `polarity` is -1 for negative ions. Further
    keywords replace fields of `parameters`. The result does not depend on `workers`, the number of threads.
    """
    parameters = _with(parameters or PeptideParameters(), settings)
    progress = progress or Progress()
    if polarity not in (-1, 0, 1):
        raise InputError(f"The polarity must be 1 or -1, not {polarity!r}.")
    mz, intensities = checked(mz, intensities)
    progress.report("Finding peaks")
    x, y = cleaned(mz, intensities)
    profile = looks_like_profile(x) if profile is None else bool(profile)
    observed = _observe(x, y, parameters, profile)
    fit = _without_peptides(observed, mz, y, parameters, profile)
    if observed is None or not len(observed.peaks):
        return replace(fit, warnings=(NO_PEAKS,))
    if len(observed.peaks) > MOST_PEAKS:
        raise InputError(
            f"The spectrum has {len(observed.peaks):,} peaks, and the limit is {MOST_PEAKS:,}. "
            "Cut it to a narrower m/z range, or sum fewer scans."
        )
    charges = _readable_charges(observed)
    if charges == 0 and isinstance(observed, Curve):
        fit = replace(fit, resolved=False, warnings=(UNRESOLVED,))
        return from_humps(
            fit, observed.peaks, *fit_humps(observed, parameters, workers, progress), polarity or 1
        )
    weighed = fit_envelopes(observed, parameters, polarity or 1, workers, progress)
    fit = from_envelopes(fit, observed, weighed)
    warnings = [] if any(molecule.probability >= 0.5 for molecule in fit.molecules) else [NO_ENVELOPES]
    if profile and charges < parameters.max_charge:
        warnings.append(
            f"Isotopes are unresolved above charge {charges}; such ions may be missed or misread."
        )
    return replace(fit, warnings=tuple(warnings))


def _with(parameters: PeptideParameters, settings: dict[str, float]) -> PeptideParameters:
    names = [spec.name for spec in parameters.specs()]
    if unknown := sorted(set(settings) - set(names)):
        raise InputError(f"There is no setting {unknown[0]!r}. The settings are {', '.join(names)}.")
    return replace(parameters, **settings)  # type: ignore[arg-type]


def _observe(
    mz: Floats, intensities: Floats, parameters: PeptideParameters, profile: bool
) -> Observed | None:
    if len(mz) < 2 or np.ptp(intensities) == 0 or intensities.max() <= 0:
        return None
    if not profile:
        return Sticks(mz[intensities > 0], intensities[intensities > 0], parameters.ppm)
    widths = measure_widths(mz, intensities, parameters.resolution)
    return Curve(mz, intensities, widths, parameters.ppm) if widths else None


def _without_peptides(
    observed: Observed | None, mz: Floats, intensities: Floats, parameters: PeptideParameters, profile: bool
) -> SpectrumFit:
    baseline = np.full(len(mz), np.median(intensities) if profile and len(intensities) else 0.0)
    used = replace(parameters, ppm=observed.ppm) if observed else parameters
    if isinstance(observed, Curve):
        valid = np.isfinite(mz) & (mz > 0)
        baseline[valid] = observed.baseline_at(mz[valid])
        used = replace(used, resolution=float(np.clip(observed.widths.resolution, 50, 2_000_000)))
    none = np.zeros(0)
    return SpectrumFit((), used, (), True, profile, baseline, np.zeros(0, np.int64), none, none, none)


def _readable_charges(observed: Observed) -> int:
    """The highest charge whose isotopes are apart at the typical strong peak."""
    strong = observed.peaks[np.argsort(observed.peak_heights)[-50:]]
    return int(ISOTOPE_SPACING / (CLOSEST_ISOTOPES * np.median(observed.widths_at(strong))))
