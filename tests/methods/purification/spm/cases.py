"""Inputs and scores that SPM's tests and its benchmark share."""

import numpy as np

from omicsviewer.methods.alignment.eics.integration import integrate_feature
from omicsviewer.methods.normalization.eic.shares import scan_shares
from omicsviewer.methods.purification.spm import Scans
from omicsviewer.study.normalization.scans import MOST_SCANS
from tests.methods.purification.contamination import error_ratio


def integrated(eics):
    """Simulated EICs, bounded, integrated and cut into scans as a study's are."""
    areas, shares = [], []
    for feature in range(len(eics.areas)):
        evidence = eics.evidence(feature)
        alignment = integrate_feature(evidence)
        areas.append(alignment.peaks.area)
        shares.append(scan_shares(evidence, alignment, MOST_SCANS))
    return Scans(np.array(areas), tuple(shares))


def proportion_error(result, truth):
    return error_ratio(*(np.vstack([side.proportions.T, side.purity]) for side in (result, truth)))
