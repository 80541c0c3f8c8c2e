"""Where a peptide's isotope peaks lie, and how high, by the averagine model (Sun 2012, equation 2.4)."""

import numpy as np

from omicsviewer.methods.chemistry.isotopes import AVERAGINE, envelope, isotope_offsets
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.molecule import PROTON

FAINTEST = 0.002  # of an envelope; lower peaks are left out
NEUTRONS_A_DALTON = 6.3e-4  # beyond the monoisotopic form, on average


def ion_mz(masses: Floats, charges: Ints) -> Floats:
    """Charges are negative in negative mode."""
    return (masses + charges * PROTON) / np.abs(charges)


def neutral_mass(mz: Floats, charges: Ints) -> Floats:
    return mz * np.abs(charges) - charges * PROTON


def isotope_peaks(masses: Floats, charges: Ints) -> tuple[Floats, Floats]:
    """The m/z and share of each isotope peak, both (ions, isotopes), as many as the heaviest ion needs."""
    mean = NEUTRONS_A_DALTON * masses.max(initial=0)
    count = int(mean + 3.5 * np.sqrt(mean)) + 3
    shares = envelope(masses, AVERAGINE, count)
    mz = ion_mz(masses[:, None] + isotope_offsets(masses, AVERAGINE, count), charges[:, None])
    return mz, np.where(shares < FAINTEST, 0, shares)
