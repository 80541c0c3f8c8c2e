"""A simulated LC-MS cohort with known truth. The plan is small; each run is made when it is asked for."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from omicsviewer.methods.simulation.shapes import tailing_peak
from omicsviewer.methods.simulation.truth import MZ_RANGE, NOISE, Truth, draw_truth
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.parameters import Parameters, parameter
from omicsviewer.model.run import Scans
from omicsviewer.model.samples import Sample

SCAN_INTERVAL = 0.5  # s
THRESHOLD = 1.5 * NOISE  # the instrument stores nothing weaker
NOISE_POINTS_PER_SCAN = 15
BACKGROUND_IONS = 8  # contaminants that are present throughout the gradient
BASELINE_SHARE = 0.1  # of the compounds, which stand on such a contaminant
QC_EVERY = 6
MAX_PEAKS = 20_000_000
FIRST_INJECTION = datetime(2024, 3, 4, 8, tzinfo=UTC)

Points = tuple[Ints, Floats, Floats]  # scan, m/z, intensity


@dataclass(frozen=True)
class CohortParameters(Parameters):
    runs: int = parameter(60, "Runs", "How many injections, QCs included.", low=1, high=10_000)
    features: int = parameter(
        300, "Compounds", "How many compounds, each with its isotopes.", low=1, high=20_000
    )
    seed: int = parameter(0, "Seed", "The same seed gives the same cohort.", low=0, high=2**32 - 1)


@dataclass(frozen=True)
class Cohort:
    parameters: CohortParameters
    samples: list[Sample]  # in run order
    truth: Truth
    duration: float  # s
    background_mz: Floats
    background_level: Floats

    def scans(self, run_index: int) -> Scans:
        """The centroided run at this place in the run order, counted from 0."""
        rng = np.random.default_rng([self.parameters.seed, 1, run_index])
        times = np.arange(0, self.duration, SCAN_INTERVAL) + rng.uniform(0, SCAN_INTERVAL)
        ions = _add_coincident(self._peak_points(run_index, times), self._background_points(times, rng))
        scan, mz, intensity = _join(_measure(ions, rng), _stray_points(times, rng))
        order = np.argsort(scan * 2 * MZ_RANGE[1] + mz)
        return Scans(
            times=times,
            polarities=np.ones(len(times), np.int8),
            offsets=np.searchsorted(scan[order], np.arange(len(times) + 1)),
            mz=mz[order],
            intensities=intensity[order].astype(np.float32),
            acquired=self._acquired(run_index),
        )

    def _peak_points(self, run_index: int, times: Floats) -> Points:
        truth = self.truth
        apex = truth.apex[:, run_index]
        first = np.searchsorted(times, apex - 2.5 * truth.width)
        counts = (np.searchsorted(times, apex + 6 * truth.width) - first) * truth.present[:, run_index]
        compound = np.repeat(np.arange(len(apex)), counts)
        scan = np.arange(len(compound)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
        shape = tailing_peak((times[scan] - apex[compound]) / truth.width[compound], truth.tailing[compound])
        intensity = (shape * truth.height[compound, run_index])[:, None] * truth.isotope_ratio[compound]
        point, isotope = np.nonzero(intensity > 0.05 * NOISE)
        return scan[point], truth.isotope_mz[compound[point], isotope], intensity[point, isotope]

    def _background_points(self, times: Floats, rng: np.random.Generator) -> Points:
        ions = len(self.background_mz)
        swell = 1 + 0.3 * np.sin(2 * np.pi * (times / self.duration + rng.random((ions, 1))))
        scan = np.tile(np.arange(len(times)), ions)
        return (
            scan,
            np.repeat(self.background_mz, len(times)),
            (self.background_level[:, None] * swell).ravel(),
        )

    def _acquired(self, run_index: int) -> str:
        pause = timedelta(days=2 * (int(self.samples[run_index].batch) - 1))
        return (FIRST_INJECTION + pause + run_index * timedelta(seconds=self.duration + 120)).isoformat()


def plan_cohort(parameters: CohortParameters) -> Cohort:
    if parameters.runs * parameters.features > MAX_PEAKS:
        raise InputError(f"Runs times compounds can be {MAX_PEAKS:,} at most. Ask for fewer of either.")
    rng = np.random.default_rng([parameters.seed, 0])
    samples = _samples(parameters.runs, rng)
    duration = float(np.clip(round(20 * np.sqrt(parameters.features), -1), 180, 1200))
    truth = draw_truth(parameters.features, samples, duration, rng)
    under_peaks = np.unique(truth.mz[rng.random(parameters.features) < BASELINE_SHARE])
    levels = NOISE * np.concatenate(
        [rng.uniform(1, 5, len(under_peaks)), 10 ** rng.uniform(0.5, 2, BACKGROUND_IONS)]
    )
    background_mz = np.concatenate([under_peaks, rng.uniform(*MZ_RANGE, BACKGROUND_IONS)])
    return Cohort(parameters, samples, truth, duration, background_mz, levels)


def _samples(runs: int, rng: np.random.Generator) -> list[Sample]:
    """Two batches, each opened and closed by a QC if it has room; cases and controls in random order."""
    samples: list[Sample] = []
    for batch, size in enumerate((runs - runs // 2, runs // 2), start=1):
        qcs = set(np.linspace(0, size - 1, round(size / QC_EVERY) + 1).round()) if size >= 4 else set()
        groups = iter(rng.permutation(np.resize(np.roll(["case", "control"], batch), size - len(qcs))))
        for place in range(size):
            order = len(samples) + 1
            kind, group = ("qc", "") if place in qcs else ("sample", str(next(groups)))
            samples.append(
                Sample(f"run{order:0{len(str(runs))}}_{group or kind}", kind, group, str(batch), order)
            )
    return samples


def _join(a: Points, b: Points) -> Points:
    return np.concatenate([a[0], b[0]]), np.concatenate([a[1], b[1]]), np.concatenate([a[2], b[2]])


def _add_coincident(peaks: Points, background: Points) -> Points:
    """Ions of one mass in one scan, such as isomers, reach the detector as one centroid."""
    scan, mz, intensity = _join(peaks, background)
    _, first, centroid = np.unique(scan * 2 * MZ_RANGE[1] + mz, return_index=True, return_inverse=True)
    return scan[first], mz[first], np.bincount(centroid, intensity).astype(float)


def _measure(ions: Points, rng: np.random.Generator) -> Points:
    """Adds detector, counting and spray noise, applies the threshold, and blurs m/z, weak ions most."""
    scan, mz, intensity = ions
    measured = rng.normal(intensity, np.sqrt(NOISE**2 + 5 * intensity + (0.03 * intensity) ** 2))
    kept = measured > THRESHOLD
    error_ppm = rng.normal(rng.normal(0, 1), np.sqrt(1 + 30 * NOISE / measured[kept]))
    return scan[kept], mz[kept] * (1 + 1e-6 * error_ppm), measured[kept]


def _stray_points(times: Floats, rng: np.random.Generator) -> Points:
    count = rng.poisson(NOISE_POINTS_PER_SCAN * len(times))
    intensity = THRESHOLD + rng.exponential(0.7 * NOISE, count)
    return rng.integers(len(times), size=count), rng.uniform(*MZ_RANGE, count), intensity
