"""Compiles the kernels, or loads them from numba's cache, before the analyst has to wait for them.

Each part gives its kernels the types that they will really get, and needs no other part's kernels, so that
`python -m omicsviewer.study.warmup` can compile them side by side.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from omicsviewer.methods.alignment.eics.cutting import ScanTimes, cut_eics
from omicsviewer.methods.alignment.eics.integration import integrate_feature
from omicsviewer.methods.alignment.features import GroupingParameters, find_features
from omicsviewer.methods.alignment.realign import RealignParameters, realign_feature
from omicsviewer.methods.alignment.solver.pairwise import pairwise_warps
from omicsviewer.methods.alignment.solver.tension import Hinges, relax
from omicsviewer.methods.deconvolution.nnls import nnls_rows
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.peaks.detection import (
    PeakParameters,
    detect_peaks,
    estimate_peak_parameters,
    peaks_in_eic,
)
from omicsviewer.methods.peptides.run import bpda2d
from omicsviewer.methods.simulation.cohort import SCAN_INTERVAL, CohortParameters, plan_cohort
from omicsviewer.methods.simulation.peptide_runs import simulate_peptide_run
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Eics, Evidence, Feature
from omicsviewer.model.peaks import Correction, Peaks
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run
from omicsviewer.model.samples import Design
from omicsviewer.study.folders import place_kernel_cache
from omicsviewer.study.workers import Workers


def _peaks(progress: Progress) -> None:
    run = centroid_run(plan_cohort(CohortParameters(runs=1, features=12)).scans(0))
    parameters = estimate_peak_parameters([run], PeakParameters())
    mz = detect_peaks(run, parameters).mz[0]
    peaks_in_eic(run.times, run.eic(mz - 0.01, mz + 0.01), parameters)
    times = ScanTimes.of(run.times, np.array([0, len(run.times)]), [Correction.identity()])
    first, counts = times.windows(np.array([10.0]), np.array([20.0]))
    cut_eics(
        run, np.array([[mz - 0.01, mz + 0.01]]), first[0], counts[0], np.array([0, counts.max()], np.int64)
    )


def _grouping(progress: Progress) -> None:
    cohort = plan_cohort(CohortParameters(runs=12, features=40))
    truth = cohort.truth
    peaks = [
        Peaks(truth.mz, apex, apex - 5, apex + 5, truth.width, height, height, height / 200).take(height > 0)
        for apex, height in zip(truth.apex.T, truth.height.T, strict=True)
    ]
    find_features(
        peaks,
        Design.of(cohort.samples),
        GroupingParameters(),
        mz_half_width=lambda mz: 1e-5 * mz,
        scan_interval=SCAN_INTERVAL,
        progress=progress,
    )


def _drifting_peak() -> tuple[Floats, Floats, Floats]:
    times, apexes = np.tile(np.arange(0, 60, 0.5), (12, 1)), np.linspace(25, 35, 12)
    noise = np.random.default_rng(0).random(times.shape)
    return times, apexes, 100 * np.exp(-0.5 * ((times - apexes[:, None]) / 2) ** 2) + noise


def _solver(progress: Progress) -> None:
    pairwise_warps(_drifting_peak()[2][:4], smoothness=0.5)


def _consensus(progress: Progress) -> None:
    """Stage 2 by itself: a realignment reaches these kernels only where its pairs disagree."""
    relax(Hinges(*np.array([[0], [1], [1], [1], [1]], np.int64)), np.zeros(2, np.int64), progress)


def _realignment(progress: Progress) -> None:
    times, apexes, curves = _drifting_peak()
    feature = Feature(
        200.0, 199.9, 200.1, 30.0, 4.7, 0.0, 60.0, apexes[:, None] + [0, -5, 5], np.empty((0, 4))
    )
    eics = Eics(times, times, curves.astype(np.float32), np.full(len(times), times.shape[1], np.int64))
    evidence = Evidence(feature, eics, Design.plain(len(times)))
    realign_feature(evidence, integrate_feature(evidence), RealignParameters(), progress=progress)


def _deconvolution(progress: Progress) -> None:
    nnls_rows(np.ones((1, 2)), np.eye(2))


def _peptides(progress: Progress) -> None:
    scans, _ = simulate_peptide_run(1500.0, peptides=4, scans=30, mz_range=(500.0, 700.0))
    owners = np.repeat(np.arange(len(scans.times)), np.diff(scans.offsets))
    bpda2d(Run.from_points(scans.times, scans.mz, scans.intensities, owners), workers=1, progress=progress)


def _peak_shapes(progress: Progress) -> None:
    from omicsviewer.methods.purification.spm.fitting import sample

    curves = _drifting_peak()[2][5:8, 45:75]
    sample(curves / curves.sum(axis=1).mean(), 1, 2, np.random.default_rng(0), progress)


def _scans_of_one_time(progress: Progress) -> None:
    scans = plan_cohort(CohortParameters(runs=1, features=12)).scans(0)
    centroid_run(replace(scans, times=np.repeat(scans.times[::2], 2)[: len(scans.times)]))


def _numpress(progress: Progress) -> None:
    from omicsviewer.formats.runs import numpress

    numpress.decode("pic", b"\x88")


_PARTS = (_peaks, _solver, _consensus, _grouping, _realignment, _deconvolution, _peptides)
# No slider waits for these, so the window does not load them.
_RARE_PARTS = (_peak_shapes, _scans_of_one_time, _numpress)


def warm_up(progress: Progress) -> None:
    for part in _PARTS:
        progress.check()
        part(progress)


def _run(part: Callable[[Progress], None], progress: Progress) -> None:
    part(progress)


if __name__ == "__main__":
    place_kernel_cache()
    with Workers(None, Progress(), processes=True) as workers:
        for _, error in workers.map(_run, (*_PARTS, *_RARE_PARTS)):
            if isinstance(error, InputError):
                raise error
