"""How a peak's area is spread over its aligned scans."""

import numpy as np

from omicsviewer.methods.alignment.eics.measuring import Traces
from omicsviewer.methods.alignment.eics.traces import interpolate_rows, scan_interval
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.feature import Alignment, Evidence

STEADY = 3.0  # a scan is modelled if its share stands this many standard deviations above zero in the QCs


def scan_shares(evidence: Evidence, alignment: Alignment, most_scans: int) -> Floats:
    """(runs, scans): the share of each run's area in each scan of the aligned axis; NaN without a peak.

    A peak of more than `most_scans` scans is cut into that many equal slices. The first and the last reach to the
    run's own bounds, so the scans hold exactly what was integrated.
    """
    traces, peaks = Traces.of(evidence), alignment.peaks
    if traces.times.shape[1] < 2:
        return np.full((len(peaks.area), 1), np.nan)
    count = int(
        np.clip(round((alignment.end - alignment.start) / scan_interval(evidence.eics)), 1, most_scans)
    )
    aligned_edges = np.linspace(alignment.start, alignment.end, count + 1)
    edges = interpolate_rows(aligned_edges[None], alignment.times, traces.times)
    edges = edges.clip(peaks.start[:, None], peaks.end[:, None])
    edges[:, 0], edges[:, -1] = peaks.start, peaks.end

    above = traces.values - traces.baseline[:, None]
    so_far = np.zeros(above.shape)
    so_far[:, 1:] = np.cumsum(np.diff(traces.times) * (above[:, 1:] + above[:, :-1]) / 2, axis=1)
    areas = np.diff(interpolate_rows(edges, traces.times, so_far, traces.counts)).clip(min=0)
    total = areas.sum(axis=1, keepdims=True)
    return areas / np.where((total > 0) & ~np.isnan(peaks.area[:, None]), total, np.nan)


def steady_stretches(shares: Floats) -> Ints:
    """The first scan of each stretch, when scans are joined until their share is steady in these (QCs, scans).

    Zeros and noise at the foot of a peak have no useful logarithm. A peak too weak to divide is one stretch.
    """
    before = np.column_stack([np.zeros(len(shares)), np.cumsum(shares, axis=1)])
    mean, covariance = before.mean(axis=0), np.cov(before, rowvar=False)
    variance = np.diag(covariance)
    spread = np.sqrt((variance[:, None] + variance - 2 * covariance).clip(min=0))
    steady = mean - mean[:, None] > STEADY * spread + 1e-6  # [first scan, the one after the last]
    starts = [0]
    for scan in range(1, shares.shape[1]):
        if steady[starts[-1], scan] and steady[scan, -1]:
            starts.append(scan)
    return np.array(starts)
