"""Scores detected peaks against the truth of a simulated cohort."""

import numpy as np

from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.peaks.detection import PeakParameters, detect_peaks, estimate_peak_parameters
from omicsviewer.methods.simulation.truth import NOISE


def score_cohort(cohort):
    """Arrays with an entry for each true peak, isotopes included, and whether each detected peak is true.

    A match lies within 10 ppm and 0.6 widths.
    """
    truth = cohort.truth
    runs = [centroid_run(cohort.scans(i)) for i in range(len(cohort.samples))]
    parameters = estimate_peak_parameters(runs, PeakParameters())
    scores, is_true = [], []
    for i, run in enumerate(runs):
        peaks = detect_peaks(run, parameters)
        compound, isotope = np.nonzero(truth.present[:, i, None] & (truth.isotope_ratio > 0))
        ratio, width = truth.isotope_ratio[compound, isotope], truth.width[compound]
        ppm = 1e6 * (peaks.mz / truth.isotope_mz[compound, isotope, None] - 1)
        delay = peaks.apex - truth.apex[compound, i, None]
        matches = (np.abs(ppm) < 10) & (np.abs(delay) < 0.6 * width[:, None])
        rows, best = np.arange(len(compound)), matches.argmax(axis=1)
        is_true.append(matches.any(axis=0))
        scores.append(
            {
                "signal_to_noise": truth.height[compound, i] * ratio / NOISE,
                "has_isomer": truth.isomer_of[compound] >= 0,
                "matches": matches.sum(axis=1),
                "ppm": ppm[rows, best],
                "delay": delay[rows, best],
                "area_ratio": peaks.area[best] / (truth.area[compound, i] * ratio),
                "width_ratio": peaks.width[best] / width,
            }
        )
    return {key: np.concatenate([s[key] for s in scores]) for key in scores[0]}, np.concatenate(is_true)
