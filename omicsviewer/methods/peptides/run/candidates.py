"""The peptides that could have made an elution peak (equation 3.1), and the charges that each shows."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.chemistry.isotopes import AVERAGINE, ISOTOPE_SPACING, envelope, isotope_offsets
from omicsviewer.methods.peaks.detection import PeakParameters
from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.methods.peptides.run.elution import Sources, as_profiles
from omicsviewer.methods.peptides.run.lines import Lines, read_lines
from omicsviewer.methods.peptides.run.settings import width_in_scans
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.molecule import PROTON
from omicsviewer.model.run import Run

LEAST_LIKENESS = 0.5  # cosine from which two lines are taken to elute together
SAME_SHAPE = 0.9  # and from which a line joins in the elution profile
FINE_STRUCTURE = 0.003  # Da of doubt in each isotope step, which C, N, O or S may make
BETWEEN = (-1.1, -0.9, -0.56, -0.44, 0.44, 0.56, 0.9, 1.1)  # m/z steps that are no isotope's
SOURCE_SHARE = 0.35  # of the highest isotope, for one to propose its peptide


@dataclass(frozen=True)
class Search:
    """What every stage reads."""

    run: Run
    settings: PeakParameters
    parameters: PeptideParameters
    polarity: int

    def mz(self, masses: Floats, charges: Ints) -> Floats:
        return masses / charges + self.polarity * PROTON

    def mass(self, mz: Floats, charges: Ints) -> Floats:
        return (mz - self.polarity * PROTON) * charges

    def half_width(self, mz: Floats, beyond: Floats | float) -> Floats:
        """The tolerance in m/z of an isotope that lies `beyond` m/z from the peak that places it."""
        half_width: Floats = np.hypot(self.settings.mz_half_width(mz), FINE_STRUCTURE * beyond)
        return half_width

    def read(self, mz: Floats, beyond: Floats | float, windows: Sources, rows: Ints) -> Lines:
        """A line at each `mz`, flattened, over the scans of its row of `windows`."""
        scans = windows.first[rows], windows.stop[rows], windows.profiles.shape[1]
        return read_lines(self.run, mz.ravel(), self.half_width(mz, beyond).ravel(), *scans)

    def elutes_along(self, steps: Floats, sources: Sources, rows: Ints) -> Bools:
        """Whether the line `steps` in m/z from each of these sources has its shape."""
        lines = self.read(sources.mz[rows] + steps, steps, sources, rows)
        return lines.likeness(sources.profiles[rows]) >= LEAST_LIKENESS


@dataclass(frozen=True)
class Candidates:
    masses: Floats
    windows: Sources  # a row a candidate
    owners: Ints  # (ions,) the candidate of each, ascending
    charges: Ints  # (ions,)


def isotope_count(mass: float) -> int:
    """Enough to hold every peak above a thousandth of the highest."""
    neutrons = mass / 1600
    return int(neutrons + 4 * np.sqrt(neutrons) + 4)


def chance_of_coelution(search: Search, sources: Sources) -> Floats:
    """For each source, the share of the lines between its isotopes that elute with it."""
    rows = np.repeat(np.arange(len(sources.mz)), len(BETWEEN))
    along = search.elutes_along(np.tile(BETWEEN, len(sources.mz)), sources, rows)
    return np.bincount(rows, along) / len(BETWEEN)


def propose(search: Search, sources: Sources) -> Candidates:
    masses, rows, charges = _explanations(search, sources)
    windows = Sources(sources.mz[rows], sources.first[rows], sources.stop[rows], sources.profiles[rows])
    return _with_charges(search, masses, windows, charges)


def _explanations(search: Search, sources: Sources) -> tuple[Floats, Ints, Ints]:
    """Mass, source and charge wherever a source could be a high isotope and a neighbour elutes with it."""
    limits = search.parameters
    rows, charges = np.divmod(np.arange(len(sources.mz) * limits.max_charge), limits.max_charge)
    charges = charges + 1
    below, above = (search.elutes_along(side * ISOTOPE_SPACING / charges, sources, rows) for side in (-1, 1))
    masses = search.mass(sources.mz[rows], charges).clip(0, 2 * limits.max_mass)
    count = isotope_count(masses.max(initial=0))
    shares = envelope(masses, AVERAGINE, count)
    possible = shares >= SOURCE_SHARE * shares.max(axis=1, keepdims=True)
    possible[:, 0] &= above
    possible[:, 1:] &= below[:, None]
    masses = masses[:, None] - isotope_offsets(masses, AVERAGINE, count)
    which, isotope = np.nonzero(possible & (masses >= limits.min_mass) & (masses <= limits.max_mass))
    return masses[which, isotope], rows[which], charges[which]


def _with_charges(search: Search, masses: Floats, windows: Sources, own: Ints) -> Candidates:
    """Adds each charge at which one of the two highest isotopes elutes with the source (equation 3.2).

    The profile becomes the sum of those lines that have its shape.
    """
    count, highest = isotope_count(masses.max(initial=0)), search.parameters.max_charge
    two = np.argsort(-envelope(masses, AVERAGINE, count), axis=1)[:, :2]
    offsets = np.take_along_axis(isotope_offsets(masses, AVERAGINE, count), two, axis=1)[:, None, :]
    every = np.arange(1, highest + 1)[:, None]
    mz = search.mz(masses[:, None, None] + offsets, every)
    rows = np.repeat(np.arange(len(masses)), 2 * highest)
    lines = search.read(mz, offsets / every, windows, rows)
    likeness = lines.likeness(windows.profiles[rows]).reshape(mz.shape)
    shown = likeness.max(axis=2) >= LEAST_LIKENESS
    shown[np.arange(len(masses)), own - 1] = True
    alike = (likeness >= SAME_SHAPE) & shown[:, :, None]
    signal = np.einsum("kzj,kzjt->kt", alike, lines.signal.reshape(*mz.shape, windows.profiles.shape[1]))
    profiles = as_profiles(signal, windows.stop - windows.first, width_in_scans(search.run, search.settings))
    profiles = np.where(alike.sum(axis=(1, 2))[:, None] > 1, profiles, windows.profiles)
    owners, charges = np.nonzero(shown)
    return Candidates(masses, Sources(windows.mz, windows.first, windows.stop, profiles), owners, charges + 1)
