"""One feature's peak as the scan-level models see it."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.normalization.eic.shares import steady_stretches
from omicsviewer.methods.normalization.problem import FEWEST_QCS
from omicsviewer.model.arrays import Bools, Floats, Ints

_LEAST_SHARE = 0.1  # of a scan's usual share: a scan that is empty in one run still needs a logarithm


@dataclass(frozen=True)
class Peak:
    row: int  # of the table
    qcs: Ints  # the columns to fit to
    places: Floats  # (scans,) from 0 at the start of the peak to 1 at its end
    usual: Floats  # (scans,) mean share of the area in the QCs
    shares: Floats  # (samples, scans); the usual ones where a run has none
    logs: Floats  # (samples, scans) log intensity; NaN where the area is absent or not positive

    @classmethod
    def of(cls, row: int, log_areas: Floats, shares: Floats, is_qc: Bools) -> "Peak | None":
        """None if too few QCs hold the peak."""
        known = ~np.isnan(shares[:, 0])
        qcs = np.flatnonzero(is_qc & known & ~np.isnan(log_areas))
        if len(qcs) < FEWEST_QCS:
            return None
        starts, count = steady_stretches(shares[qcs].astype(float)), shares.shape[1]
        joined = np.add.reduceat(shares.astype(float), starts, axis=1)
        usual = joined[qcs].mean(axis=0)
        joined[~known] = usual
        logs = log_areas[:, None] + np.log(np.maximum(joined, _LEAST_SHARE * usual))
        return cls(row, qcs, (starts + np.append(starts[1:], count)) / (2 * count), usual, joined, logs)


@dataclass(frozen=True)
class ScanTrend:
    """The fitted QC level of each scan; NaN in a batch that could not be fitted."""

    logs: Floats  # (samples, scans)
    band: Floats  # (samples,) standard deviation of the logarithm of their sum
