"""Contaminated cases as EICs: the steps of Wang 2017, 4.5.4, averaging and blending peaks instead of areas."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.simulation.shapes import tailing_peak
from omicsviewer.model.arrays import Floats
from omicsviewer.model.feature import Eics, Evidence, Feature
from omicsviewer.model.samples import Design
from tests.methods.purification.contamination import Contaminated

SCANS = 60  # as in the paper, one a second
WIDTHS = (6.0, 12.0)  # scans at half height
TAILING = (0.2, 1.5)
SHIFT_SD, WIDTH_SD, TAILING_SD = 0.1, 0.1, 0.2  # between sources: in widths, and of the two logarithms
AVERAGED = 57  # cases whose peaks are averaged to give the pure peak, as in the paper
BASELINE = 5.0  # standard deviations of the noise, which keeps intensities positive


@dataclass(frozen=True)
class ContaminatedEics:
    """The samples are the cases, and then the contaminants."""

    intensities: Floats  # (features, samples, scans)
    areas: Floats  # (features, samples), true
    apexes: Floats  # (features, samples), true, in scans
    widths: Floats  # (features,), typical, at half height

    def evidence(self, feature: int) -> Evidence:
        """The feature as peak detection would hand it on for integration, had it found every apex."""
        apexes, width = self.apexes[feature], float(self.widths[feature])
        times = np.tile(np.arange(SCANS, dtype=float), (len(apexes), 1))
        detected = apexes[:, None] + [0, -width, width]
        found = Feature(
            1.0, 1.0, 1.0, float(np.median(apexes)), width, 0, SCANS - 1, detected, np.empty((0, 4))
        )
        eics = Eics(times, times, self.intensities[feature], np.full(len(apexes), SCANS))
        return Evidence(found, eics, Design.plain(len(apexes)))


def contaminate_eics(
    truth: Contaminated, *, snr: float = np.inf, missing: float = 0.0, seed: int = 0
) -> ContaminatedEics:
    """Give every source its own tailing peak for each feature, and blend them as `truth` says.

    `snr` is each EIC's mean square over that of its white noise, in decibels. `missing` is the chance that a
    scan loses its signal (equation 4.11).
    """
    rng = np.random.default_rng(seed)
    features, contaminants = truth.contaminants.shape
    widths = rng.uniform(*WIDTHS, size=(features,))
    peaks = _peaks(widths, contaminants + AVERAGED, rng)
    controls = truth.contaminants[..., None] * peaks[:, :contaminants]
    own = (truth.profiles * truth.purity)[..., None] * peaks[:, contaminants:].mean(axis=1, keepdims=True)
    blended = own + truth.proportions @ controls
    cases = blended * (truth.cases / blended.sum(axis=2))[..., None]  # the ions that step vi drew
    clean = np.concatenate([cases, controls], axis=1)
    noise = np.sqrt(np.mean(clean**2, axis=2, keepdims=True)) * 10 ** (-snr / 20)
    seen = clean * (rng.random(clean.shape) >= missing) + noise * rng.normal(BASELINE, 1, clean.shape)
    return ContaminatedEics(seen.clip(min=0), clean.sum(axis=2), clean.argmax(axis=2).astype(float), widths)


def _peaks(widths: Floats, sources: int, rng: np.random.Generator) -> Floats:
    """(features, sources, scans), each of area 1."""
    size = (len(widths), sources, 1)
    own_widths = widths[:, None, None] * rng.lognormal(0, WIDTH_SD, size)
    apexes = 0.45 * SCANS + widths[:, None, None] * rng.normal(0, SHIFT_SD, size)
    tailing = rng.uniform(*TAILING, (len(widths), 1, 1)) * rng.lognormal(0, TAILING_SD, size)
    peaks = tailing_peak((np.arange(SCANS) - apexes) / own_widths, tailing.clip(0.1, 2))
    return peaks / peaks.sum(axis=2, keepdims=True)
