"""BPDA on single spectra, beside pyopenms: `python -m tests.benchmarks.bpda [DATA]`."""

import csv
import sys
import time
from pathlib import Path

import numpy as np
import pyopenms

from omicsviewer import bpda
from omicsviewer.formats.runs.reader import read_scans
from omicsviewer.model.molecule import PROTON
from tests.methods.peptides.peptide_spectra import TABLE_ONE, Planted, peptide_spectrum


def ours(mz, intensities):
    return np.array([m.mass for m in bpda(mz, intensities).molecules if m.probability >= 0.5])


def peer(mz, intensities, *, profile=True):
    """PeakPickerHiRes and the averagine deisotoper, with the charge states of one mass counted once."""
    spectrum = pyopenms.MSSpectrum()
    if profile:
        raw, picker = pyopenms.MSSpectrum(), pyopenms.PeakPickerHiRes()
        baseline = np.concatenate(
            [np.full(len(part), np.median(part)) for part in np.array_split(intensities, 50)]
        )
        raw.set_peaks((mz, np.maximum(intensities - baseline, 0)))
        picker.pick(raw, spectrum)
        mz, intensities = spectrum.get_peaks()
        mz, intensities = (
            mz[intensities > 40],
            intensities[intensities > 40],
        )  # four times the simulated noise
    spectrum.set_peaks((mz, intensities))
    pyopenms.Deisotoper.deisotopeWithAveragineModel(
        spectrum, 30.0 if profile else 10.0, True, max_charge=5, keep_only_deisotoped=True
    )
    masses = np.sort(spectrum.get_peaks()[0] - PROTON)
    groups = np.cumsum(np.diff(masses, prepend=masses[:1]) > (3e-5 if profile else 1e-5) * masses)
    return np.bincount(groups, masses) / np.bincount(groups)


def simulated(name, mixtures, tolerance, **options):
    spectra = [peptide_spectrum(planted, seed=seed, **options) for seed, planted in enumerate(mixtures)]
    for method in (ours, peer):
        rows, start = [], time.process_time()
        for planted, spectrum in zip(mixtures, spectra, strict=True):
            errors = np.abs(method(*spectrum) - np.array([peptide.mass for peptide in planted])[:, None])
            hits = errors <= tolerance
            rows.append((hits.any(axis=1).sum(), (~hits.any(axis=0)).sum(), errors[hits].max(initial=0)))
        found, false, error = np.transpose(rows)
        print(
            f"{name}, {method.__name__}: found {found.mean():.2f} (least {found.min():.0f}), "
            f"false {false.mean():.2f} (most {false.max():.0f}), worst error {error.max():.4f} Da, "
            f"{(time.process_time() - start) / len(spectra):.2f} s a spectrum"
        )


def random_mixture(seed):
    rng = np.random.default_rng(seed)
    pairs = zip(rng.uniform(800, 3000, 100), rng.lognormal(-4, 1, 100), strict=True)
    return [Planted(mass, share, int(mass // 800) + 2) for mass, share in pairs]


def identified(folder, run):
    """Each identified ion, in the one scan nearest to its MS/MS."""
    scans = read_scans(folder / f"{run}.mzML.gz")
    rows = list(csv.DictReader((folder / f"{run}_identified.csv").read_text().splitlines()))
    for name, method in (("ours", ours), ("peer", lambda *scan: peer(*scan, profile=False))):
        found = reported = slowest = 0
        for row in rows:
            start = time.process_time()
            masses = method(*scans.spectrum(np.abs(scans.times - float(row["rt"])).argmin()))
            slowest = max(slowest, time.process_time() - start)
            found += (np.abs(masses / float(row["mass"]) - 1) < 1e-5).any()
            reported += len(masses) / len(rows)
        print(f"{run}, {name}: {found} of {len(rows)} among {reported:.0f} a scan, slowest {slowest:.2f} s")


if __name__ == "__main__":
    ours(*peptide_spectrum())
    simulated("table I", [TABLE_ONE] * 50, 0.015)
    simulated("100 peptides", [random_mixture(seed) for seed in range(3)], 0.03, resolution=20_000)
    for data in sys.argv[1:]:
        for run in ("BSA1", "BSA2"):
            identified(Path(data) / "peptides-bsa", run)
