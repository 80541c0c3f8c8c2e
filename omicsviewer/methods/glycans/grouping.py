"""The quick stage of GPA: from ions to glycans (Wang 2017, 3.3)."""

from dataclasses import replace
from functools import cache

import numpy as np

from omicsviewer.methods.chemistry.adducts import Explanation, explain
from omicsviewer.methods.chemistry.coelution import coelution_graph, members
from omicsviewer.methods.chemistry.ion_forms import ion_mz
from omicsviewer.methods.glycans.calibration import calibrate, common_adducts
from omicsviewer.methods.glycans.charges import cluster_charges
from omicsviewer.methods.glycans.doubts import doubts
from omicsviewer.methods.glycans.families import glycan_clusters
from omicsviewer.methods.glycans.library import GlycanLibrary, Match
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.glycans.result import GlycanFit, Ions
from omicsviewer.methods.glycans.tracing import smoothed, width_in_scans
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.molecule import Ion, Molecule

BLOCK = 0.5  # peak widths within which two apexes are compared
WEAKEST_EDGE = 0.5
BETWEEN_IONS = 2.0  # tolerances by which two ions may disagree: each may be one off, in opposite directions
PLAIN_PREFERENCE = 1.25  # times as many glycans must match as an adduct for that reading to go first


def group_glycans(
    ions: Ions, parameters: GlycanParameters, library: GlycanLibrary | None = None
) -> GlycanFit:
    """Joins charge states and adducts, and names compositions from `library`, or else the human N-glycans.

    A library must have been made for the derivative and reducing end of `parameters`.
    """
    if library is None:
        library = _n_glycans(parameters.derivative, parameters.reduced)
    namer = _Namer(ions, library, parameters.mass_tolerance)
    between_ions = BETWEEN_IONS * namer.tolerance
    shapes, first_scans = _shapes(ions)
    representatives = cluster_charges(ions, shapes, first_scans, between_ions)
    states = members(representatives, len(ions))
    nodes = np.unique(representatives)
    window = BLOCK * ions.peak_width
    graph = coelution_graph([shapes[node] for node in nodes], first_scans[nodes], ions.rt[nodes], window)
    polarity = -1 if np.any(ions.charge < 0) else 1
    parts = glycan_clusters(graph, parameters.correlation, ions.mass[nodes], polarity, between_ions)
    found = [
        (*molecule, number)
        for number, cluster in enumerate(parts)
        for molecule in namer.molecules(np.concatenate([states[node] for node in nodes[cluster]]))
    ]
    found.sort(key=lambda entry: -entry[0].abundance)
    molecules = tuple(entry[0] for entry in found)
    shown = graph.correlation >= WEAKEST_EDGE
    used = replace(parameters, mass_tolerance=namer.tolerance, peak_width=ions.peak_width)
    return GlycanFit(
        molecules=molecules,
        members=tuple(entry[1] for entry in found),
        clusters=np.array([entry[2] for entry in found], np.int64),
        edges=nodes[np.column_stack((graph.first, graph.second))[shown]],
        correlations=graph.correlation[shown],
        representatives=representatives,
        offset_ppm=namer.calibration.offset_ppm,
        used=used,
        warnings=ions.warnings + doubts(ions, molecules, library, used, namer.calibration, namer.undecided),
    )


@cache
def _n_glycans(derivative: str, reduced: bool) -> GlycanLibrary:
    return GlycanLibrary(None, derivative, reduced)


def _shapes(ions: Ions) -> tuple[list[Floats], Ints]:
    """Each ion's smoothed EIC between its bounds, and the scan at which that starts."""
    first, last = np.searchsorted(ions.times, (ions.rt_start, ions.rt_end))
    width = width_in_scans(ions.times, ions.peak_width)
    # The margins of the EICs keep one from being smoothed into the next.
    values = smoothed(ions.eic_values.astype(float), width)
    starts = ions.eic_offsets[:-1] + first - ions.eic_first
    return [
        values[start : start + length] for start, length in zip(starts, last - first + 1, strict=True)
    ], first


class _Namer:
    """Reads a cluster's ions as molecules, and gives each the compositions that fit."""

    def __init__(self, ions: Ions, library: GlycanLibrary, tolerance: float | None) -> None:
        self._ions, self._library = ions, library
        self.calibration = calibrate(ions.mass, ions.charge, library.masses)
        self.tolerance = tolerance or self.calibration.tolerance_ppm
        self._scale = 1 + 1e-6 * self.calibration.offset_ppm
        self._masses = library.masses * self._scale  # as this run would measure them
        self._adducts = common_adducts(ions.mass, ions.charge, self._masses, self.tolerance)
        self.undecided = 0  # masses so far that fit different glycans as different adducts

    def molecules(self, cluster: Ints) -> list[tuple[Molecule, tuple[int, ...]]]:
        """Each molecule, with its ions."""
        ions = self._ions
        observed = ions.mz[cluster], ions.charge[cluster], ions.abundance[cluster]
        found = []
        for explanation in explain(*observed, BETWEEN_IONS * self.tolerance, self._masses):
            reading, matches = self._choose(explanation)
            own = cluster[list(reading.ions)]
            found.append((self._molecule(reading, matches, own), tuple(own.tolist())))
        return found

    def _choose(self, explanation: Explanation) -> tuple[Explanation, list[Match]]:
        """The best reading with a composition, or else the plainest."""
        readings = [explanation, *explanation.alternatives]
        is_alone = len(set(explanation.adducts)) == 1
        if is_alone:
            # Among so many adducts one often fits by chance, so only those common in this run count.
            common = [reading for reading in readings if reading.adducts[0] in self._adducts]
            readings = sorted(common, key=self._rank) or readings
        named = [
            (reading, matches)
            for reading in readings
            if (matches := self._library.matches(reading.mass / self._scale, self.tolerance))
        ]
        self.undecided += is_alone and len(named) > 1
        return named[0] if named else (min(readings, key=lambda reading: min(map(len, reading.adducts))), [])

    def _rank(self, reading: Explanation) -> float:
        adduct = reading.adducts[0]
        return -self._adducts[adduct] * (1 if adduct else PLAIN_PREFERENCE)

    def _molecule(self, reading: Explanation, matches: list[Match], own: Ints) -> Molecule:
        ions, mass = self._ions, matches[0].mass if matches else reading.mass
        columns = ions.mz[own].tolist(), ions.charge[own].tolist(), ions.abundance[own].tolist()
        parts = tuple(
            Ion(mz, charge, label, abundance, 1e6 * (mz / ion_mz(mass, charge, adduct) - 1))
            for mz, charge, abundance, label, adduct in zip(
                *columns, reading.labels, reading.adducts, strict=True
            )
        )
        return Molecule(
            reading.mass,
            float(ions.rt[own[0]]),
            float(ions.rt_start[own[0]]),
            float(ions.rt_end[own[0]]),
            sum(ion.abundance for ion in parts),
            parts,
            compositions=tuple(match.name for match in matches),
        )
