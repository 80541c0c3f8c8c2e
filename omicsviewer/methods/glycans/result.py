"""What GPA finds in one run: its ions, and the glycans that they make up."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.molecule import PROTON, Molecule


@dataclass(frozen=True)
class Ions:
    """Parallel arrays, one entry for each chromatographic peak of a deisotoped ion, the strongest first."""

    mz: Floats  # observed, of the monoisotopic peak
    charge: Ints  # negative in negative mode
    rt: Floats  # the apex, in raw seconds
    rt_start: Floats
    rt_end: Floats
    abundance: Floats  # the area under all its isotopes
    times: Floats  # (scans,) s, of the whole run
    eic_first: Ints  # the scan at which each ion's EIC starts
    eic_offsets: Ints  # (ions + 1,): ion i's EIC is eic_values[eic_offsets[i] : eic_offsets[i + 1]]
    eic_values: Floats  # summed over the isotopes, unsmoothed
    peak_width: float  # s, typical, at half height
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.mz)

    @property
    def mass(self) -> Floats:
        """Neutral, as if protons alone carried the charge."""
        return self.mz * np.abs(self.charge) - self.charge * PROTON

    def eic(self, ion: int) -> tuple[Floats, Floats]:
        """Times and intensities over the ion's peak and a margin on each side."""
        values = self.eic_values[self.eic_offsets[ion] : self.eic_offsets[ion + 1]]
        return self.times[self.eic_first[ion] :][: len(values)], values


@dataclass(frozen=True)
class GlycanFit:
    """Every ion belongs to exactly one molecule. Ions are named by their place in `Ions`."""

    molecules: tuple[Molecule, ...]  # the most abundant first; some have no composition
    members: tuple[tuple[int, ...], ...]  # for each molecule its ions, in the order of `Molecule.ions`
    clusters: Ints  # (molecules,) the co-elution cluster that each came from
    edges: Ints  # (edges, 2) pairs of ions; a mass seen at several charges takes part by its strongest ion
    correlations: Floats  # (edges,) also those under the threshold, down to 0.5
    representatives: Ints  # (ions,) the strongest charge state of each ion's mass: its node in the graph
    offset_ppm: float  # the run's systematic mass error; masses and errors are reported with it left in
    used: GlycanParameters  # with every None filled
    warnings: tuple[str, ...] = ()
