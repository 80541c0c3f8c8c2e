"""Detection with no settings given, on five instruments."""

import numpy as np
import pandas as pd

from omicsviewer.formats.runs import read_scans
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.peaks.detection import PeakParameters, detect_peaks, estimate_peak_parameters


def peaks_of(paths):
    runs = [centroid_run(read_scans(path)) for path in paths]
    parameters = estimate_peak_parameters(runs, PeakParameters())
    return [detect_peaks(run, parameters) for run in runs]


def count_near(peaks, mz, time, daltons, seconds):
    """How many peaks lie near each target."""
    near_mz = np.abs(peaks.mz - np.asarray(mz)[:, None]) <= daltons
    return (near_mz & (np.abs(peaks.apex - np.asarray(time)[:, None]) <= seconds)).sum(axis=1)


def test_serum_has_every_peak_that_xcms_found(data):
    folder = data / "runs-serum-qc"
    names = [f"example{number}" for number in range(1, 21)]
    xcms = pd.read_csv(folder / "xcms_peaks.csv")
    scan_times = pd.read_csv(folder / "xcms_rt.csv")
    for name, peaks in zip(names, peaks_of(folder / f"{name}.mzxml" for name in names), strict=True):
        theirs, scans = xcms[xcms.run == name], scan_times[scan_times.run == name]
        raw = np.interp(theirs.rt, scans.iloc[:, -1], scans.iloc[:, -2])
        assert (count_near(peaks, theirs.mz, raw, 0.02, 1.5) == 1).all()
        assert count_near(peaks, [630.553, 931.527], [349, 337], 0.02, 10).all()


def test_plasma_peaks_recur_in_a_repeat_injection(data):
    first, second = peaks_of(sorted((data / "runs-plasma-qc").glob("*.mzML"))[:2])
    for peaks in (first, second):
        assert count_near(peaks, [205.097, 195.087], [124, 182.3], 0.01, 5).tolist() == [1, 1]
    clear = first.take(first.signal_to_noise >= 10)
    assert len(clear) > 50
    assert (count_near(second, clear.mz, clear.apex, 0.015, 3) == 1).mean() > 0.9


def test_unit_resolution_runs_hold_the_xcms_features(data):
    features = pd.read_csv(data / "formats-tables" / "xcms_feature_metadata.tsv", sep="\t")
    cohort = peaks_of(sorted((data / "runs-faahko").glob("*.CDF"))[::2])
    runs_with = sum(count_near(peaks, features.mzmed, features.rtmed, 0.3, 30) > 0 for peaks in cohort)
    assert (runs_with >= 2).mean() >= 0.9
    assert max(map(len, cohort)) < 2500


def test_a_broad_ragged_orbitrap_peak_stays_whole(data):
    for peaks in peaks_of(sorted((data / "runs-rams").glob("LB12HL*.mzML.gz"))):
        assert count_near(peaks, [118.0865, 138.0549], [474, 372], 0.001, 25).tolist() == [1, 1]


def test_identified_peptides_have_peaks(data):
    (peaks,) = peaks_of([data / "peptides-bsa" / "BSA2.mzML.gz"])
    known = pd.read_csv(data / "peptides-bsa" / "BSA2_identified.csv")
    assert (count_near(peaks, known.mass / known.charge + 1.007276, known.rt, 0.005, 60) > 0).mean() >= 0.9
