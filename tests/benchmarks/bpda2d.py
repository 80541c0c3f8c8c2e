"""BPDA2d beside pyopenms' FeatureFinderAlgorithmPicked, on simulated mixtures and on two BSA digests.

python -m tests.benchmarks.bpda2d [--data FOLDER] [--repeats N]
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyopenms

from omicsviewer.formats.runs.reader import read_scans
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.peptides.run import bpda2d
from omicsviewer.methods.simulation.peptide_runs import ABUNDANCES, simulate_peptide_run
from omicsviewer.model.molecule import PROTON, Molecule
from tests.methods.peptides.run_scoring import SIMULATED_SECONDS, hits, identified, is_near, likely

FIRST_SEED = 1000  # no default was chosen on these
FAINT = 50.0
STRETCH = 1.07  # of the m/z axis: keeps every elution peak, and breaks every isotope pattern
BINS = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)
DECOY_SHIFTS = [sign * steps * 1.0005 for sign in (-1, 1) for steps in range(5, 55)]  # still peptide-like
_COMMON = {"isotopic_pattern:charge_low": 1, "isotopic_pattern:charge_high": 4}
_LENIENT = {"seed:min_score": 0.5, "feature:min_score": 0.5, "mass_trace:max_missing": 2}
PEER_SETTINGS = [
    _COMMON
    | scores
    | {
        "mass_trace:mz_tolerance": tolerance,
        "isotopic_pattern:mz_tolerance": tolerance,
        "mass_trace:min_spectra": spectra,
    }
    for tolerance, spectra, scores in [
        (0.03, 10, {}),
        (0.01, 6, {}),
        (0.01, 6, _LENIENT),
        (0.02, 4, _LENIENT),
        (0.02, 6, _LENIENT | {"seed:min_score": 0.1, "feature:min_score": 0.3}),
    ]
]


def peer_features(run, settings):
    """As molecules, best first, with their quality in place of a probability."""
    experiment, features = pyopenms.MSExperiment(), pyopenms.FeatureMap()
    for scan, seconds in enumerate(run.times):
        spectrum = pyopenms.MSSpectrum()
        spectrum.setRT(float(seconds))
        spectrum.set_peaks(run.spectrum(scan))
        experiment.addSpectrum(spectrum)
    experiment.updateRanges()
    finder = pyopenms.FeatureFinderAlgorithmPicked()
    parameters = finder.getParameters()
    for name, value in settings.items():
        parameters.setValue(name, value)
    finder.run(experiment, features, parameters, pyopenms.FeatureMap())
    molecules = [
        Molecule((f.getMZ() - PROTON) * f.getCharge(), f.getRT(), 0, 0, 0, (), f.getOverallQuality())
        for f in features
    ]
    return sorted(molecules, key=lambda molecule: -molecule.probability)


def one_a_peptide(features):
    """The peer reports each charge state, which must not count against it."""
    kept = []
    for feature in features:
        if not any(is_near(feature, other.mass, other.rt, SIMULATED_SECONDS) for other in kept):
            kept.append(feature)
    return kept


def scored(reports, mixtures):
    """The score of every report of every run, and whether it is true."""
    scores = np.array([molecule.probability for molecules in reports for molecule in molecules])
    return scores, np.concatenate(
        [hits(found, truth) for found, (_, truth) in zip(reports, mixtures, strict=True)]
    )


def true_hits(scores, is_true, false_hits):
    """At the lowest threshold that lets in no more than `false_hits`."""
    false = np.sort(scores[~is_true])[::-1]
    return int(is_true[scores > false[false_hits]].sum() if len(false) > false_hits else is_true.sum())


def simulation(repeats):
    pooled = []
    for abundance in ABUNDANCES:
        mixtures = [simulate_peptide_run(abundance, seed=FIRST_SEED + k) for k in range(repeats)]
        runs = [centroid_run(scans) for scans, _ in mixtures]
        ours = scored([bpda2d(run).molecules for run in runs], mixtures)
        pooled.append(ours)
        peers = [
            scored([one_a_peptide(peer_features(run, settings)) for run in runs], mixtures)
            for settings in PEER_SETTINGS
        ]
        at_half = int((~ours[1][ours[0] >= 0.5]).sum())
        print(f"* abundance {abundance:g}: recall {ours[1][ours[0] >= 0.5].sum() / repeats:.1f} % at 0.5")
        for false_hits in (at_half, 5 * repeats, 20 * repeats):
            best = max(true_hits(*peer, false_hits) for peer in peers)
            print(
                f"*   {false_hits / repeats:.1f} false hits a run: {true_hits(*ours, false_hits) / repeats:.1f} %,"
                f" pyopenms at its best setting {best / repeats:.1f} %"
            )
    calibration(*(np.concatenate(column) for column in zip(*pooled, strict=True)))


def faint(repeats):
    """Peptides whose highest peaks barely pass the instrument's threshold."""
    mixtures = [simulate_peptide_run(FAINT, seed=FIRST_SEED + k) for k in range(repeats)]
    print(f"* abundance {FAINT:g}:")
    calibration(*scored([bpda2d(centroid_run(scans)).molecules for scans, _ in mixtures], mixtures))


def calibration(scores, is_true):
    bins = np.digitize(scores, BINS[1:-1])
    for k in np.unique(bins):
        print(
            f"* probability {BINS[k]} to {BINS[k + 1]}: {(bins == k).sum()} peptides,"
            f" mean {scores[bins == k].mean():.2f}, true {is_true[bins == k].mean():.2f}"
        )


def digests(folder):
    for name in ("BSA1", "BSA2"):
        run, known = centroid_run(read_scans(folder / f"{name}.mzML.gz")), folder / f"{name}_identified.csv"
        finders = {"BPDA2d": lambda run: likely(bpda2d(run)), "pyopenms": lambda run: peer_features(run, {})}
        for label, find in finders.items():
            start = time.process_time()
            molecules = find(run)
            seconds = time.process_time() - start
            found, total = identified(molecules, known)
            decoys = np.mean([identified(molecules, known, shift)[0] for shift in DECOY_SHIFTS])
            print(
                f"* {name}, {label}: {found} of {total} among {len(molecules)}, {seconds:.1f} s of CPU;"
                f" {decoys:.2f} with decoy masses"
            )
        print(f"* {name}, stretched: {len(likely(bpda2d(replace(run, mz=STRETCH * run.mz))))} peptides")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder that holds peptides-bsa")
    parser.add_argument("--repeats", type=int, default=10)
    arguments = parser.parse_args()
    if arguments.repeats:
        simulation(arguments.repeats)
        faint(arguments.repeats)
    if arguments.data:
        digests(arguments.data / "peptides-bsa")
