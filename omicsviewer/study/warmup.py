"""Compiles the kernels, or loads them from numba's cache, before the analyst has to wait for them."""

import numpy as np

from omicsviewer.methods.alignment.cutting import ScanTimes, cut_eics
from omicsviewer.methods.alignment.features import GroupingParameters, find_features
from omicsviewer.methods.alignment.integration import integrate_feature
from omicsviewer.methods.alignment.realign import RealignParameters, realign_feature
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.peaks.detection import PeakParameters, detect_peaks, estimate_peak_parameters
from omicsviewer.methods.simulation.cohort import SCAN_INTERVAL, CohortParameters, plan_cohort
from omicsviewer.model.feature import Evidence
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design


def warm_up(progress: Progress | None = None) -> None:
    """Takes a tiny cohort down the whole path, so that each kernel meets the types that it will really get."""
    progress = progress or Progress()
    cohort = plan_cohort(CohortParameters(runs=6, features=12))
    runs = [centroid_run(cohort.scans(index)) for index in range(len(cohort.samples))]
    parameters = estimate_peak_parameters(runs[:1], PeakParameters())
    progress.check()
    design = Design.of(cohort.samples)
    grouping = find_features(
        [detect_peaks(run, parameters) for run in runs],
        design,
        GroupingParameters(),
        mz_half_width=parameters.mz_half_width,
        scan_interval=SCAN_INTERVAL,
        progress=progress,
    )
    feature = grouping.features[0]
    scans = [run.times for run in runs]
    times = ScanTimes.of(np.concatenate(scans), np.cumsum([0, *map(len, scans)]), grouping.corrections)
    first, counts = times.windows(np.array([feature.window_start]), np.array([feature.window_end]))
    mz_range, offsets = np.array([[feature.mz_low, feature.mz_high]]), np.array([0, counts.max()], np.int64)
    rows = [cut_eics(run, mz_range, first[i], counts[i], offsets) for i, run in enumerate(runs)]
    evidence = Evidence(feature, times.eics(first[:, 0], counts[:, 0], np.array(rows)), design)
    realign_feature(evidence, integrate_feature(evidence), RealignParameters(), progress=progress)
