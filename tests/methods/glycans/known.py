"""Known answers for GPA, and how a result is held against them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from omicsviewer.formats.runs.reader import read_scans
from omicsviewer.methods.chemistry.ion_forms import adduct_shift, ion_label
from omicsviewer.methods.glycans.gpa import gpa
from omicsviewer.methods.glycans.library import GlycanLibrary
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.simulation.glycan_runs import Elution, PlantedMass, simulate_glycan_run
from omicsviewer.model.molecule import PROTON

PERMETHYLATED = GlycanParameters(derivative="permethylated", reduced=True)

# From the note of glycans-agp: the neutral mass, the time in s, and the ions that it lists.
AGP = {
    "HexNAc4Hex5NeuAc2": (2222.7830, 1571, {"[M-2H]2-", "[M-3H]3-", "[M+HCOOH-3H]3-"}),
    "HexNAc5Hex6NeuAc3": (2879.0106, 1601, {"[M-3H]3-"}),
    "HexNAc5Hex6Fuc1NeuAc3": (3025.0685, 1624, {"[M-3H]3-"}),
    "HexNAc6Hex7NeuAc3": (3244.1428, 1627, {"[M-3H]3-"}),
    "HexNAc6Hex7NeuAc4": (3535.2382, 1636, {"[M-3H]3-"}),
    "HexNAc6Hex7Fuc1NeuAc4": (3681.2961, 1654, {"[M-3H]3-"}),
}


def read_agp(data):
    return centroid_run(read_scans(data / "glycans-agp" / "AGP_Glycomics_20150930_06.centroid.mzML"))


def is_found_once(fit, name):
    """With its ions, and not again at its mass, an isotope away, or as its formate."""
    mass, rt, labels = AGP[name]
    echoes = mass + np.array([0, -1.003, 1.003, 2.006, 46.0055])
    near = [
        one
        for one in fit.molecules
        if name in one.compositions or (min(abs(one.mass / echoes - 1)) < 15e-6 and abs(one.rt - rt) < 30)
    ]
    return (
        len(near) == 1
        and near[0].compositions[:1] == (name,)
        and abs(near[0].rt - rt) < 10
        and labels <= {ion.label for ion in near[0].ions}
    )


def planted_run(planted, seed=0, *, ppm=0.0, flicker=0.0, **options):
    """With a systematic mass error, and more noise on each intensity."""
    run = centroid_run(simulate_glycan_run(planted, seed=seed, **options))
    noise = np.random.default_rng(seed).lognormal(0, flicker, len(run.mz)).astype(np.float32)
    return replace(run, mz=run.mz * (1 + 1e-6 * ppm), intensities=run.intensities * noise)


def fit_planted(planted, seed=0, **options):
    return gpa(planted_run(planted, seed, **options), PERMETHYLATED, polarity=1)[1]


def is_as_planted(fit, planted, ppm=2.5):
    """The same molecules and no other, each with the same ions under the same labels."""
    truth = defaultdict(dict)
    for row in planted:
        truth[row.glycan or row.name].update({label: row.mass / z + PROTON for z, label in row.ions})

    def agrees(molecule, ions):
        return len(molecule.ions) == len(ions) and all(
            abs(ion.mz / ions.get(ion.label, np.inf) - 1) < 1e-6 * ppm for ion in molecule.ions
        )

    return len(fit.molecules) == len(truth) and all(
        any(agrees(molecule, ions) for molecule in fit.molecules) for ions in truth.values()
    )


def planted_glycan(name, mass, forms, abundance, elution):
    """`forms` are pairs of a charge and an adduct, each half as strong as the one before."""
    return [
        PlantedMass(
            name, name, mass + adduct_shift(adduct), ((z, ion_label(z, adduct)),), abundance / 2**k, elution
        )
        for k, (z, adduct) in enumerate(forms)
    ]


def random_glycome(count, seed, forms=((2, ()), (3, ()), (2, ("NH4",)), (2, ("Na",))), minutes=10):
    """Glycans of the library over a 300-fold range of abundance, with their names as `glycan`."""
    random = np.random.default_rng(seed)
    library = GlycanLibrary(None, "permethylated", True)
    planted = []
    for place in random.choice(np.flatnonzero(library.masses < 5000), count, replace=False):
        elution = Elution(
            random.uniform(100, 100 + 60 * minutes), random.uniform(9, 18), random.uniform(0.2, 1.5)
        )
        name, abundance = str(library.compositions[place]), 10 ** random.uniform(7.5, 10)
        planted += planted_glycan(name, library.masses[place], forms, abundance, elution)
    return planted


def score_glycome(fit, planted):
    """How many glycans are named exactly once, how many of them with all their ions, and how many names are false."""
    labels = defaultdict(set)
    for row in planted:
        labels[row.glycan] |= {label for _, label in row.ions}
    once = whole = 0
    for name, expected in labels.items():
        named = [one for one in fit.molecules if name in one.compositions]
        once += len(named) == 1
        whole += len(named) == 1 and {ion.label for ion in named[0].ions} == expected
    false = sum(
        bool(one.compositions) and labels.keys().isdisjoint(one.compositions) for one in fit.molecules
    )
    return once, whole, false


def decoy_library(shift):
    """The native N-glycans, `shift` Da heavier."""
    library = GlycanLibrary()
    library.masses = library.masses + shift
    return library
