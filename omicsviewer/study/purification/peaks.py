"""SPM on a study's table.

A peak's scans are its shape in the aligned runs times its value in the table, so whatever normalization did to a
value is carried over to its scans.
"""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.purification.spm import PeakFits, Scans, fit_peaks
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import tables
from omicsviewer.study.normalization.scans import aligned_scans
from omicsviewer.study.purification.records import Eics, PurifyRequest
from omicsviewer.study.study import Study


def why_not_spm(study: Study, table: str) -> str:
    """Empty if the table has scans behind it."""
    lineage, entries = tables.lineage(study, table), tables.entries(study)
    if lineage[:1] != [tables.AREAS]:
        return (
            f"SPM works on the scans of raw runs. Give it a study of aligned runs, and its table {tables.AREAS} or "
            "one made from that. For a plain table, choose IPM."
        )
    if lineage[1:] and not tables.has_version(study, tables.AREAS, entries[lineage[1]].parent_version):
        return "The peaks have changed since this table was made, and SPM needs their scans. Run its steps again."
    return ""


@dataclass(frozen=True)
class Peaks:
    table: Table
    shares: tuple[Floats, ...]  # for each feature, (samples, scans)
    bounds: Floats  # (features, 2) on the aligned axis, in seconds
    fits: PeakFits

    @classmethod
    def of(cls, study: Study, table: Table, request: PurifyRequest, progress: Progress) -> "Peaks":
        if reason := why_not_spm(study, request.table):
            raise InputError(reason)
        shares, bounds = aligned_scans(study, table, progress).shares, np.empty((len(table.features), 2))
        for row, feature_id in enumerate(table.features):
            progress.check()
            alignment = study.feature(feature_id).current
            bounds[row] = alignment.start, alignment.end
        scans = Scans(table.values, shares)
        return cls(
            table,
            shares,
            bounds,
            fit_peaks(scans, request.spm, seed=request.parameters.seed, progress=progress),
        )

    def eics(self, columns: Ints, profiles: Floats) -> Eics:
        counts = np.array([shares.shape[1] for shares in self.shares])
        scans = np.full((len(counts), len(columns), counts.max()), np.nan, np.float32)
        for row, shares in enumerate(self.shares):
            scans[row, :, : counts[row]] = shares[columns] * self.table.values[row, columns, None]
        return Eics(self.table.features, self.bounds, counts, scans, self.fits.shapes[:, columns], profiles)
