"""The aligned scans of a study's peaks, and the normalizations that work on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.normalization.eic.normalize import EIC_METHODS, normalize_eics
from omicsviewer.methods.normalization.eic.shares import scan_shares
from omicsviewer.methods.normalization.parameters import NormalizeParameters
from omicsviewer.methods.normalization.result import Injections, Normalized
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study.study import Study

__all__ = ["EIC_METHODS", "AlignedScans", "aligned_scans", "normalize_scans"]

MOST_SCANS = 24  # of one peak
FEWEST_SCANS = 4
MOST_VALUES = 100_000_000  # of four bytes each; a large table gets fewer, wider scans


@dataclass(frozen=True)
class AlignedScans:
    shares: tuple[Floats, ...]  # for each row of the table, (samples, scans): see `scan_shares`


def aligned_scans(study: Study, table: Table, progress: Progress) -> AlignedScans:
    """The peaks behind `table`: the study's Areas, or some of its rows. No raw file is read."""
    if study.cohort() is None:
        raise InputError(
            f"{study.path}: the EIC methods need the scans of aligned runs, and this study has none. "
            "Add runs and align them, or choose another method."
        )
    place = {name: index for index, name in enumerate(study.features.runs)}
    if not (place.keys() >= set(table.samples) and all(name in study.features for name in table.features)):
        raise InputError(
            f"{study.path}: this table was not measured from the study's runs. Choose the table Areas."
        )
    most_scans = min(MOST_SCANS, MOST_VALUES // max(table.values.size, 1))
    if most_scans < FEWEST_SCANS:
        raise InputError(
            f"{study.path}: the EIC methods take {MOST_VALUES // FEWEST_SCANS:,} peaks at most, and the table has "
            f"{table.values.size:,}. Choose another method."
        )
    runs, shares = [place[name] for name in table.samples], []
    for done, feature_id in enumerate(table.features):
        progress.report("Reading scans", done, len(table.features))
        view = study.feature(feature_id)
        shares.append(scan_shares(view.evidence, view.current, most_scans)[runs].astype(np.float32))
    return AlignedScans(tuple(shares))


def normalize_scans(
    scans: AlignedScans,
    values: Floats,
    injections: Injections,
    parameters: NormalizeParameters,
    method: str,
    *,
    excluded: Sequence[int] = (),
    progress: Progress,
) -> Normalized:
    """Correct the (features, samples) areas by one of `EIC_METHODS`. `excluded` columns stay out of the fit."""
    return normalize_eics(
        scans.shares, values, injections, parameters, method, excluded=excluded, progress=progress
    )
