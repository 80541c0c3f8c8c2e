"""From the sampler's means to the molecules of a fit."""

from dataclasses import replace

import numpy as np

from omicsviewer.methods.chemistry.ion_forms import ion_label
from omicsviewer.methods.peptides.envelope import ion_mz, isotope_peaks, neutral_mass
from omicsviewer.methods.peptides.parameters import LEAST_PROBABILITY
from omicsviewer.methods.peptides.result import SpectrumFit
from omicsviewer.methods.peptides.sampler import Posterior
from omicsviewer.methods.peptides.spectrum.candidates import Ions
from omicsviewer.methods.peptides.spectrum.observed import Observed
from omicsviewer.methods.peptides.spectrum.resolved import Weighed
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.molecule import NAN, Ion, Molecule


def from_envelopes(fit: SpectrumFit, observed: Observed, weighed: Weighed) -> SpectrumFit:
    """A peptide gets the charge states that it shows in at least half as often as in its surest."""
    surest = np.zeros(len(weighed.probabilities))
    np.maximum.at(surest, weighed.owners, weighed.presence)
    shown = weighed.presence >= surest[weighed.owners] / 2
    shown &= weighed.probabilities[weighed.owners] >= LEAST_PROBABILITY
    ions, owners = weighed.ions[shown], weighed.owners[shown]
    mz, shares = isotope_peaks(ions.masses, ions.charges)
    return _filled(fit, ions, owners, weighed.probabilities, (mz, shares, observed.widths_at(mz)))


def from_humps(
    fit: SpectrumFit, peaks: Floats, posterior: Posterior, widths: Floats, polarity: int
) -> SpectrumFit:
    charges = np.full(len(peaks), polarity)
    masses = neutral_mass(peaks, charges)
    wanted = (masses >= fit.used.min_mass) & (masses <= fit.used.max_mass)
    kept = np.flatnonzero(wanted & (posterior.probabilities >= LEAST_PROBABILITY))
    ions = Ions(masses[kept], charges[kept], posterior.heights[kept] / posterior.presence[kept])
    humps = ions.mz[:, None], np.ones((len(kept), 1)), widths[kept, None]
    return _filled(fit, ions, kept, posterior.probabilities, humps)


def _filled(
    fit: SpectrumFit, ions: Ions, owners: Ints, probabilities: Floats, peaks: tuple[Floats, Floats, Floats]
) -> SpectrumFit:
    """`peaks` has the m/z, share and width of each peak of each ion, (ions, peaks)."""
    mz, shares, widths = peaks
    peptides, owners = np.unique(owners, return_inverse=True)
    molecules = [
        _molecule(ions[owners == index], float(probabilities[peptide]), not fit.resolved)
        for index, peptide in enumerate(peptides)
    ]
    order = np.argsort([molecule.mass for molecule in molecules], kind="stable")
    ion, peak = np.nonzero(shares)
    return replace(
        fit,
        molecules=tuple(molecules[index] for index in order),
        peak_owners=np.argsort(order)[owners[ion]],
        peak_mz=mz[ion, peak],
        peak_heights=ions.heights[ion] * shares[ion, peak],
        peak_widths=widths[ion, peak],
    )


def _molecule(ions: Ions, probability: float, is_average: bool) -> Molecule:
    ions = ions[np.argsort(-ions.heights)]
    mass = np.average(ions.masses, weights=ions.heights)
    errors = 1e6 * (ions.mz / ion_mz(np.asarray(mass), ions.charges) - 1)
    states = tuple(
        Ion(float(mz), int(charge), ion_label(charge), float(height), float(error))
        for mz, charge, height, error in zip(ions.mz, ions.charges, ions.heights, errors, strict=True)
    )
    return Molecule(
        float(mass), NAN, NAN, NAN, float(ions.heights.sum()), states, probability, is_average=is_average
    )
