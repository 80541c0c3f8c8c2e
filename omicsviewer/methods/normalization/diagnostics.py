"""Figures of quality for each feature, and a map of the injections. Zeros and negative values count as missing."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.normalization.gaps import logs_of, mean_of, sd_of
from omicsviewer.model.arrays import Bools, Floats


@dataclass(frozen=True)
class Components:
    scores: Floats  # (samples, 2)
    explained: Floats  # (2,) percent of the variance


def rsd(values: Floats) -> Floats:
    """(features,) relative standard deviation in percent; NaN with fewer than two values."""
    positive = np.where(values > 0, values, np.nan)
    return 100 * sd_of(positive) / mean_of(positive)


def qc_rsd(values: Floats, is_qc: Bools) -> Floats:
    """(features,) RSD of the QC columns of linear `values`, in percent."""
    return rsd(values[:, is_qc])


def d_ratio(values: Floats, is_qc: Bools, is_sample: Bools) -> Floats:
    """(features,) standard deviation of the QCs over that of the samples, in percent (Broadhurst et al. 2018)."""
    technical, total = (
        sd_of(np.where(part > 0, part, np.nan)) for part in (values[:, is_qc], values[:, is_sample])
    )
    return 100 * technical / np.where(total > 0, total, np.nan)


def principal_components(values: Floats, *, linear: bool = True) -> Components:
    """The first two components of the centred logarithms (of the values themselves unless `linear`).

    A missing value counts as its feature's mean.
    """
    table = logs_of(values) if linear else values
    centred = np.nan_to_num(table - mean_of(table)[:, None], copy=False, posinf=0, neginf=0)
    _, sizes, directions = leading(centred, 2)
    scores = np.zeros((values.shape[1], 2))
    scores[:, : len(sizes)] = directions.T * sizes
    return Components(scores, 100 * (scores**2).sum(0) / (np.vdot(centred, centred) or 1))


def leading(table: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    """The first `count` terms of the singular value decomposition, by seeded subspace iteration."""
    basis = table @ np.random.default_rng(0).standard_normal((table.shape[1], count + 10))
    for _ in range(4):
        basis = table @ (table.T @ np.linalg.qr(basis)[0])
    basis = np.linalg.qr(basis)[0]
    left, sizes, right = np.linalg.svd(basis.T @ table, full_matrices=False)
    left = basis @ left[:, :count]
    signs = np.where(left.sum(0) < 0, -1, 1)  # so that a picture does not flip between two like tables
    return left * signs, sizes[:count], right[:count] * signs[:, None]
