"""Cohorts to group, as detected peaks, and the score of a grouping against a simulation's truth."""

import csv
from collections import Counter
from dataclasses import dataclass

import numpy as np

from omicsviewer.formats.runs import read_scans
from omicsviewer.methods.alignment.features import GroupingParameters, find_features
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.peaks.detection import PeakParameters, detect_peaks, estimate_peak_parameters
from omicsviewer.model.peaks import Peaks
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design


@dataclass
class Detected:
    peaks: list[Peaks]
    design: Design
    settings: PeakParameters
    scan_interval: float

    def group(self, progress=None, **parameters):
        return find_features(
            self.peaks,
            self.design,
            GroupingParameters(**parameters),
            mz_half_width=self.settings.mz_half_width,
            scan_interval=self.scan_interval,
            progress=progress or Progress(),
        )


def detect(runs, design):
    settings = estimate_peak_parameters(runs, PeakParameters())
    interval = float(np.median(np.diff(runs[0].times)))
    return Detected([detect_peaks(run, settings) for run in runs], design, settings, interval)


def from_folder(folder):
    with (folder / "samples.csv").open() as sheet:
        names = [row["run"] for row in csv.DictReader(sheet)]
    runs = [centroid_run(read_scans(next(folder.glob(f"{name}.*")))) for name in names]
    return detect(runs, Design.plain(len(runs)))


def from_simulation(cohort):
    runs = [centroid_run(cohort.scans(run)) for run in range(len(cohort.samples))]
    return detect(runs, Design.of(cohort.samples))


def planted(mz, apex, *, width=4.0, height=1e4, batches=None):
    """Peaks at (compounds, runs) `apex`, NaN where there is none."""
    mz, width, height = (np.broadcast_to(np.transpose(v), apex.T.shape) for v in (mz, width, height))
    peaks = [
        Peaks(m, a, a - w, a + w, w, h, h * w, h / 100).take(np.isfinite(a))
        for m, a, w, h in zip(mz, apex.T, width, height, strict=True)
    ]
    none = np.zeros(len(peaks), bool)
    design = Design(none.astype(int) if batches is None else batches, none, none)
    return Detected(peaks, design, PeakParameters(mz_tolerance=10.0), 0.5)


def count_matches(features, table, mz_tolerance=0.3, rt_tolerance=30):
    """How many rows of an XCMS feature table have a feature nearby, and how many rows there are."""
    with table.open() as file:
        listed = np.array([row[1:5:3] for row in list(csv.reader(file, delimiter="\t"))[1:]], float)
    apart = np.abs(listed[:, None] - [(feature.mz, feature.rt) for feature in features])
    return int((apart <= (mz_tolerance, rt_tolerance)).all(axis=2).any(axis=1).sum()), len(listed)


def identify(feature, truth):
    """The compound (-1 for noise) and isotope of most of a feature's peaks, and how many are another's.

    A peak counts as another's if it lies within half a width of that one and over a width from its own.
    """
    compounds, isotopes = np.nonzero(np.abs(truth.isotope_mz / feature.mz - 1) < 10e-6)
    apart = np.abs(truth.apex[compounds] - feature.detected[:, 0]) / truth.width[compounds, None]
    hits = (apart < 0.5) & truth.present[compounds]
    if not hits.any():
        return -1, 0, 0
    best = hits.sum(axis=1).argmax()
    return compounds[best], isotopes[best], int((hits.any(axis=0) & (apart[best] > 1)).sum())


def score(features, truth):
    compound, isotope, foreign = np.array([identify(feature, truth) for feature in features]).T
    flagged, real = np.array([feature.flagged for feature in features]), compound >= 0
    drifts = real & truth.drifts_alone[compound]
    return Counter(
        compounds=len(truth.mz),
        found=len(set(compound[real & (isotope == 0)])),
        drifters=int(truth.drifts_alone.sum()),
        drifters_flagged=len(set(compound[drifts & flagged & (isotope == 0)])),
        flags=int(flagged.sum()),
        true_flags=int((flagged & drifts).sum()),
        features=len(features),
        duplicates=int(real.sum()) - len(set(zip(compound[real], isotope[real], strict=True))),
        noise=int((~real).sum()),
        isomers=int((truth.isomer_of >= 0).sum()),
        mixed=int((foreign > 0).sum()),
    )
