"""Evidence for tests: drawn by hand from known peaks, or cut from runs as the pipeline does it."""

import numpy as np

from omicsviewer.formats.runs import read_scans
from omicsviewer.methods.alignment.eics.cutting import ScanTimes, cut_eics
from omicsviewer.methods.alignment.features import GroupingParameters, find_features
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.peaks.detection import PeakParameters, detect_peaks, estimate_peak_parameters
from omicsviewer.model.feature import Eics, Evidence, Feature
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design

WIDTH = 4.0  # s
AREA_PER_HEIGHT = WIDTH * np.sqrt(np.pi / np.log(2)) / 2
RT = 100.0
OFFSET = 7.0  # raw times lie this far after corrected ones


def drawn(apexes, heights, *, detected=True, others=None, noise=5.0, baseline=0.0, design=None, seed=0):
    """A feature at `RT` with Gaussian peaks at corrected `apexes`; a height of 0 is a missing peak.

    `others` is (apexes, heights) of a second compound, whose peaks were given to another feature.
    """
    rng = np.random.default_rng(seed)
    apexes, heights = np.broadcast_arrays(np.asarray(apexes, float), np.asarray(heights, float))
    runs = len(apexes)
    times = RT + np.arange(-32, 32, 0.5) + rng.uniform(0, 0.5, (runs, 1))
    intensities = _peaks(times, apexes, heights) + rng.normal(baseline, noise, times.shape)
    neighbours = np.empty((0, 4))
    if others is not None:
        other_apexes, other_heights = (np.broadcast_to(values, runs) for values in others)
        intensities += _peaks(times, other_apexes, other_heights)
        neighbours = np.column_stack([np.arange(runs), _bounds(other_apexes)])[other_heights > 0]
    found = np.where((detected & (heights > 0))[:, None], _bounds(apexes), np.nan)
    feature = Feature(500, 499.99, 500.01, RT, WIDTH, RT - 32, RT + 32, found, neighbours)
    eics = Eics(times + OFFSET, times, intensities.clip(0), np.full(runs, times.shape[1]))
    return Evidence(feature, eics, design or Design.plain(runs))


def _peaks(times, apexes, heights):
    return heights[:, None] * 0.5 ** ((2 * (times - apexes[:, None]) / WIDTH) ** 2)


def _bounds(apexes):
    return apexes[:, None] + OFFSET + WIDTH * np.array([0, -1.3, 1.3])


def from_runs(scans, design):
    """The evidence of every feature of these runs."""
    runs = [centroid_run(run) for run in scans]
    parameters = estimate_peak_parameters(runs[:: max(1, len(runs) // 4)], PeakParameters())
    grouping = find_features(
        [detect_peaks(run, parameters) for run in runs],
        design,
        GroupingParameters(),
        mz_half_width=parameters.mz_half_width,
        scan_interval=float(np.median(np.diff(runs[0].times))),
        progress=Progress(),
    )
    starts = np.cumsum([0, *(len(run.times) for run in runs)])
    times = ScanTimes.of(np.concatenate([run.times for run in runs]), starts, grouping.corrections)
    return [Evidence(feature, _cut(feature, runs, times), design) for feature in grouping.features]


def _cut(feature, runs, times):
    first, counts = times.windows(np.array([feature.window_start]), np.array([feature.window_end]))
    mz_range, offsets = np.array([[feature.mz_low, feature.mz_high]]), np.array([0, counts.max()], np.int64)
    rows = [cut_eics(run, mz_range, first[i], counts[i], offsets) for i, run in enumerate(runs)]
    return times.eics(first[:, 0], counts[:, 0], np.array(rows))


def serum_features(data):
    scans = [read_scans(data / "runs-serum-qc" / f"example{order}.mzxml") for order in range(1, 21)]
    return from_runs(scans, Design(np.zeros(20, int), np.ones(20, bool), np.zeros(20, bool)))


def nearest(features, mz, rt):
    alike = [evidence for evidence in features if abs(evidence.feature.mz - mz) < 0.015]
    return min(alike, key=lambda evidence: abs(evidence.feature.rt - rt))
