"""The few numbers that describe a pilot table, measured alike on the pilot and on its simulation."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError

FEWEST_FEATURES = 20
_FEWEST_QCS = 3
_FEW_SAMPLES = 10
_FAILED = 0.25  # a sample with under this share of the median sample's values is a failed injection
_MOST_NEGATIVE = 0.05


@dataclass(frozen=True)
class Summary:
    span: float  # the 90th over the 10th percentile of the features' means
    cv: float  # within groups
    technical_cv: float | None  # of the QCs
    missing: float
    per_group: int
    warnings: tuple[str, ...]


def summarize(values: Floats, groups: Ints, is_qc: Bools) -> Summary:
    """`values` is (features, samples) on a linear scale. What is not above zero is missing."""
    _check_linear(values)
    values = np.where(np.isfinite(values) & (values > 0), values, np.nan)
    counts = np.isfinite(values).sum(axis=0)
    sound = counts > (_FAILED * np.median(counts) if counts.size else 0)
    warnings = [] if sound.all() else [f"Nearly empty samples were left out: {(~sound).sum()}."]
    used, groups = _study_samples(groups, sound & ~is_qc, warnings)
    study, qcs = values[:, used], values[:, sound & is_qc]
    cv = typical_cv(study, groups)
    _check_size(study, groups, cv)
    if study.shape[1] < _FEW_SAMPLES:
        warnings.append(f"With only {study.shape[1]} samples the estimates are rough.")
    technical = typical_cv(qcs, np.zeros(qcs.shape[1], int)) if qcs.shape[1] >= _FEWEST_QCS else math.nan
    if is_qc.any() and math.isnan(technical):
        warnings.append(f"The QCs were not used: it takes {_FEWEST_QCS}, with {FEWEST_FEATURES} features.")
    return Summary(
        span(study),
        cv,
        None if math.isnan(technical) else technical,
        float(np.isnan(study).mean()),
        study.shape[1] // 2,
        tuple(warnings),
    )


def typical_cv(values: Floats, groups: Ints) -> float:
    """The median feature's CV within groups, or NaN if too few features have two values in a group.

    Each variance is divided by the median of its chi-squared, or the median would be too low in few samples.
    """
    squares, freedom = np.zeros((2, len(values)))
    for group in np.unique(groups):
        block = values[:, groups == group]
        counts = np.isfinite(block).sum(axis=1)
        means = np.nansum(block, axis=1) / np.maximum(counts, 1)
        squares += np.nansum((block / means[:, None] - 1) ** 2, axis=1)
        freedom += np.maximum(counts - 1, 0)
    usable = freedom > 0
    if usable.sum() < FEWEST_FEATURES:
        return math.nan
    return math.sqrt(np.median(squares[usable] / (2 * gammaincinv(freedom[usable] / 2, 0.5))))


def span(values: Floats) -> float:
    low, high = np.quantile(np.nanmean(values[np.isfinite(values).any(axis=1)], axis=1), [0.1, 0.9])
    return float(high / low)


def _study_samples(groups: Ints, candidates: Bools, warnings: list[str]) -> tuple[Bools, Ints]:
    """Which samples tell the variation, and their groups."""
    labels, sizes = np.unique(groups[candidates & (groups >= 0)], return_counts=True)
    if (sizes - 1).sum() < 2:
        warnings.append(
            "There are no groups with repeated samples, so all samples were taken as one group. "
            "Real differences between them count as variation."
        )
        return candidates, np.zeros(candidates.sum(), int)
    used = candidates & np.isin(groups, labels[sizes > 1])
    if left_out := (candidates & ~used).sum():
        warnings.append(f"Samples without a group, or alone in theirs, were left out: {left_out}.")
    return used, groups[used]


def _check_linear(values: Floats) -> None:
    if (values < 0).sum() > _MOST_NEGATIVE * np.isfinite(values).sum():
        raise InputError(
            "Many values are negative, as in a table that is logged or centred. Use a table of intensities."
        )


def _check_size(study: Floats, groups: Ints, cv: float) -> None:
    if len(study) >= FEWEST_FEATURES and len(groups) < 3:
        raise InputError(
            f"A pilot needs at least 3 samples with values, besides QCs and blanks; this one has {len(groups)}."
        )
    if math.isnan(cv):
        raise InputError(
            f"A pilot needs at least {FEWEST_FEATURES} features with values in two samples of a group. "
            f"This table has {len(study)} in all. Use a larger one, or set the parameters yourself."
        )
    if cv < 1e-6:
        raise InputError("The samples of a group are copies of each other. Use a table of measured samples.")
