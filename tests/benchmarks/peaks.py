"""Peak detection: recall on simulated cohorts, and CPU time beside pyopenms on any runs named.

python -m tests.benchmarks.peaks [RUN...]
"""

import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyopenms

from omicsviewer.formats.runs import read_scans
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.peaks.detection import PeakParameters, detect_peaks, estimate_peak_parameters
from omicsviewer.methods.simulation.cohort import CohortParameters, plan_cohort
from tests.methods.peaks.scoring import score_cohort


def report_recall():
    results = [score_cohort(plan_cohort(CohortParameters(runs=12, seed=seed))) for seed in (10, 11, 12)]
    scores = {key: np.concatenate([scores[key] for scores, _ in results]) for key in results[0][0]}
    found = scores["matches"] > 0
    print("height/noise   peaks   found  with isomer  m/z sd (ppm)  apex mean, sd (s)  area/true")
    for low, high in pairwise((3, 5, 10, 30, 1000)):
        band = (scores["signal_to_noise"] >= low) & (scores["signal_to_noise"] < high)
        ppm, delay, area = (scores[key][band & found] for key in ("ppm", "delay", "area_ratio"))
        print(
            f"{low:4} to {high:4} {band.sum():7} {found[band].mean():7.3f}"
            f" {found[band & scores['has_isomer']].mean():12.3f} {ppm.std():13.1f}"
            f" {delay.mean():12.2f} {delay.std():5.2f} {np.median(area):10.2f}"
        )
    precision = np.concatenate([is_true for _, is_true in results]).mean()
    print(f"precision {precision:.4f}; true peaks found twice: {(scores['matches'] > 1).sum()}")


def pyopenms_peaks(run, parameters):
    """How many peaks its mass-trace and elution-peak stages find with our settings, and their CPU time."""
    experiment = pyopenms.MSExperiment()
    order = np.argsort(run.scans, kind="stable")
    scans = np.split(order, np.searchsorted(run.scans[order], np.arange(1, len(run.times))))
    for scan_time, points in zip(run.times, scans, strict=True):
        spectrum = pyopenms.MSSpectrum()
        spectrum.setRT(float(scan_time))
        spectrum.set_peaks((run.mz[points], run.intensities[points]))
        experiment.addSpectrum(spectrum)
    tracer, splitter = pyopenms.MassTraceDetection(), pyopenms.ElutionPeakDetection()
    configure(tracer, mass_error_ppm=parameters.mz_tolerance, noise_threshold_int=parameters.noise_level)
    configure(splitter, chrom_fwhm=parameters.peak_width)
    started = time.process_time()
    peaks = splitter.detectPeaks(tracer.run(experiment, 0))
    return len(peaks), time.process_time() - started


def configure(algorithm, **values):
    settings = algorithm.getDefaults()
    for name, value in values.items():
        settings.setValue(name, value)
    algorithm.setParameters(settings)
    algorithm.setLogType(pyopenms.LogType.NONE)


def report_time(name, scans):
    run = centroid_run(scans)
    parameters = estimate_peak_parameters([run], PeakParameters())
    started = time.process_time()
    count = len(detect_peaks(run, parameters))
    ours = time.process_time() - started
    peer_count, peer = pyopenms_peaks(run, parameters)
    print(f"{name}: {count} peaks in {ours:.3f} s; pyopenms {peer_count} in {peer:.3f} s")


if __name__ == "__main__":
    report_recall()
    report_time("simulated", plan_cohort(CohortParameters()).scans(0))
    for path in map(Path, sys.argv[1:]):
        report_time(path.name, read_scans(path))
