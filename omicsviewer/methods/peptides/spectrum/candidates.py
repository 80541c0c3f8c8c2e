"""The ions that could have made the peaks (Sun 2012, equation 2.1), and the peptides that they belong to."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.chemistry.isotopes import ISOTOPE_SPACING
from omicsviewer.methods.peptides.envelope import ion_mz, isotope_peaks, neutral_mass
from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.methods.peptides.spectrum.observed import Observed
from omicsviewer.methods.peptides.spectrum.peak_list import nearest
from omicsviewer.model.arrays import Bools, Floats, Ints

LEAST_SHARE = 0.3  # of the peak that suggests it, which an ion must be able to explain
CLOSEST_ISOTOPES = 2.2  # in peak widths; closer ones merge into one hump


@dataclass(frozen=True)
class Ions:
    masses: Floats  # neutral and monoisotopic
    charges: Ints  # with their sign
    heights: Floats  # the sum over isotopes that each is expected to have

    def __getitem__(self, chosen: Bools | Ints) -> "Ions":
        return Ions(self.masses[chosen], self.charges[chosen], self.heights[chosen])

    def __add__(self, other: "Ions") -> "Ions":
        return Ions(
            np.concatenate([self.masses, other.masses]),
            np.concatenate([self.charges, other.charges]),
            np.concatenate([self.heights, other.heights]),
        )

    def __len__(self) -> int:
        return len(self.masses)

    @property
    def mz(self) -> Floats:
        return ion_mz(self.masses, self.charges)


def propose(observed: Observed, peaks: Floats, parameters: PeptideParameters, polarity: int) -> Ions:
    """Each peak as the highest or second isotope of an ion of each charge.

    Every isotope of a peptide proposes an ion, so masses that are off by an isotope are among the rivals.
    The second finds an ion whose highest peak lies under a stronger neighbour.
    """
    by_highest, by_second = (_anchored(observed, peaks, parameters, polarity, rank) for rank in (0, 1))
    return by_highest + apart_from(by_second, by_highest, observed, 1.5)


def _anchored(
    observed: Observed, peaks: Floats, parameters: PeptideParameters, polarity: int, rank: int
) -> Ions:
    """The ions whose isotope of this rank is one of `peaks`, if the spectrum has room for their others."""
    mz = np.tile(peaks, parameters.max_charge)
    charges = np.repeat(np.arange(1, parameters.max_charge + 1), len(peaks))
    masses = neutral_mass(mz, polarity * charges)
    possible = (masses >= parameters.min_mass) & (masses <= 1.001 * parameters.max_mass)
    possible &= ISOTOPE_SPACING / charges > CLOSEST_ISOTOPES * observed.widths_at(mz)
    mz, masses, charges = mz[possible], masses[possible], charges[possible]
    positions, shares = isotope_peaks(masses, polarity * charges)
    ions, (anchor, partner) = np.arange(len(mz)), np.argsort(-shares, axis=1)[:, [rank, 1 - rank]].T
    offsets = positions[ions, anchor] - mz
    positions -= offsets[:, None]
    masses -= offsets * charges
    seen, noise = observed.heights_at(positions), observed.noise_at(positions)
    # Only the main isotopes bound the height: the faint ones stray too far from averagine.
    main = shares > 0.2 * shares.max(axis=1, keepdims=True)
    room = np.where(main, (np.maximum(seen, 0) + 2 * noise) / np.maximum(shares, 1e-9), np.inf).min(axis=1)
    wanted = seen[ions, anchor] / shares[ions, anchor]
    plausible = (room > LEAST_SHARE * wanted) & (wanted > 0) & observed.shows(positions[ions, partner])
    plausible &= (masses >= parameters.min_mass) & (masses <= parameters.max_mass)
    return Ions(masses, polarity * charges, np.minimum(room, wanted))[plausible]


def apart_from(ions: Ions, others: Ions, observed: Observed, widths: float) -> Ions:
    """The ions that are more than `widths` peak widths from every other ion of their charge."""
    if not len(others):
        return ions
    keys, taken = (side.mz + 1e6 * side.charges for side in (ions, others))
    taken = np.sort(taken)
    return ions[np.abs(taken[nearest(taken, keys)] - keys) > widths * observed.widths_at(ions.mz)]


def peptides_of(ions: Ions, ppm: float) -> Ints:
    """A number for each ion, shared by ions of one mass and different charges. Strong ions choose first."""
    by_mass = np.argsort(ions.masses)
    lows, highs = np.searchsorted(
        ions.masses[by_mass], ions.masses * (1 + 1e-6 * ppm * np.array([[-1], [1]]))
    )
    owners = np.arange(len(ions))
    free = np.ones(len(ions), bool)
    company = np.flatnonzero(highs - lows > 1)
    for ion in company[np.argsort(-ions.heights[company], kind="stable")]:
        if free[ion]:
            near = by_mass[lows[ion] : highs[ion]]
            near = near[free[near]]
            near = near[np.argsort(np.abs(ions.masses[near] - ions.masses[ion]), kind="stable")]
            members = near[np.unique(ions.charges[near], return_index=True)[1]]
            owners[members], free[members] = ion, False
    return np.unique(owners, return_inverse=True)[1]
