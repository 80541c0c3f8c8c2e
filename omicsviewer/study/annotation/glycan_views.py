"""The evidence for a glycan as plain data. None of it needs the raw file."""

from dataclasses import dataclass, replace

import numpy as np

from omicsviewer.methods.glycans.gpa import group_glycans
from omicsviewer.methods.glycans.result import GlycanFit, Ions
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.molecule import Ion, Molecule
from omicsviewer.study.annotation import fits, records
from omicsviewer.study.annotation.library import glycan_library
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.annotation.records import GLYCANS
from omicsviewer.study.study import Study

_SAME_PPM = 20.0


@dataclass(frozen=True)
class ClusterIon:
    index: int  # in the run's `Ions`
    ion: Ion  # with the analyst's label, if it is the glycan's own
    place: int | None  # among the ions of the row's molecule; None if it is another's, or was removed
    molecule: Molecule  # that it belongs to
    node: int  # the place in the cluster of its mass's strongest charge state, which bears the edges
    times: Floats
    intensities: Floats


@dataclass(frozen=True)
class Cluster:
    """The ions that elute with a glycan, its own first."""

    ions: tuple[ClusterIon, ...]
    edges: Ints  # (edges, 2) places in `ions`
    correlations: Floats  # (edges,) also those under the threshold
    threshold: float


def stored(study: Study, run: str) -> tuple[Ions, GlycanFit]:
    with study.store.lock:
        key = fits.shown_key(study, GLYCANS, run)
        if not key:
            raise InputError(f"{run}: its glycans have not been sought yet. Find them first.")
        return study.store.require(records.GLYCAN_IONS, key), study.store.require(records.GLYCAN_FIT, key)


def regrouped(study: Study, run: str, correlation: float) -> GlycanFit:
    """At another threshold, to show while a slider is dragged. To keep it, set the parameter and `annotate`."""
    parameters = replace(study.settings(records.GLYCAN_PARAMETERS), correlation=correlation)
    return group_glycans(stored(study, run)[0], parameters, glycan_library(study, parameters))


def cluster(study: Study, row: MoleculeRow, trial: GlycanFit | None = None) -> Cluster:
    """With `trial`, from `regrouped`, as that would group the row's strongest ion."""
    ions, fit = stored(study, row.run)
    fit, molecule = trial or fit, row.molecule
    owners = {ion: (k, place) for k, members in enumerate(fit.members) for place, ion in enumerate(members)}
    own = _ion_indices(ions, molecule)
    if trial and own:
        k = owners[next(iter(own))][0]
        molecule, own = fit.molecules[k], {ion: place for place, ion in enumerate(fit.members[k])}
    clusters = fit.clusters[[owners[ion][0] for ion in own]]
    neighbours = (ion for k in np.flatnonzero(np.isin(fit.clusters, clusters)) for ion in fit.members[k])
    places = {ion: place for place, ion in enumerate(dict.fromkeys([*own, *neighbours]))}

    def described(ion: int) -> ClusterIon:
        k, place = (molecule, own[ion]) if ion in own else (fit.molecules[owners[ion][0]], owners[ion][1])
        node = places.get(int(fit.representatives[ion]), places[ion])
        return ClusterIon(ion, k.ions[place], own.get(ion), k, node, *ions.eic(ion))

    inside = np.isin(fit.edges, list(places)).all(axis=1)
    edges = np.array([[places[a], places[b]] for a, b in fit.edges[inside].tolist()], np.int64).reshape(-1, 2)
    return Cluster(tuple(map(described, places)), edges, fit.correlations[inside], fit.used.correlation)


def _ion_indices(ions: Ions, molecule: Molecule) -> dict[int, int]:
    """From its place in `ions` to its place in the molecule, which may be from an earlier fit."""
    found: dict[int, int] = {}
    during = (ions.rt_end >= molecule.rt_start) & (ions.rt_start <= molecule.rt_end)
    for place, ion in enumerate(molecule.ions):
        errors = np.abs(ions.mz / ion.mz - 1) * 1e6
        near = np.flatnonzero(during & (ions.charge == ion.charge) & (errors <= _SAME_PPM))
        if len(near):
            found.setdefault(
                int(min(near, key=lambda i: (errors[i] > 0, abs(ions.rt[i] - molecule.rt)))), place
            )
    return found
