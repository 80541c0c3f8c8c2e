"""Deconvolution when markers, profiles or proportions are known. Sources keep the order given."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from omicsviewer.methods.deconvolution.checks import Checked, check_sources, check_values, complete
from omicsviewer.methods.deconvolution.nnls import nnls_rows
from omicsviewer.methods.deconvolution.proportions import result_from_amounts, scale_sources
from omicsviewer.methods.deconvolution.result import CamResult
from omicsviewer.methods.deconvolution.space import sample_factors
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError


def from_markers(
    values: Floats, markers: Sequence[Sequence[int]], *, normalization: str = "auto"
) -> CamResult:
    """`values` is (features, samples); `markers` lists, for each source, the rows that only it has."""
    table = complete(check_values(values, min_samples=2), min_features=2)
    _check_count(len(markers))
    check_sources(len(markers), *table.values.shape)
    factors = sample_factors(table.values[table.informative], normalization)
    used, directions = np.zeros(len(table.values), bool), []
    for source, listed in enumerate(markers, 1):
        if not all(0 <= row < len(used) for row in listed):
            raise InputError(
                f"A marker of source {source} is no row of the table. Check the list of markers."
            )
        rows = [row for row in dict.fromkeys(listed) if table.informative[row]]
        if not rows:
            raise InputError(
                f"Source {source} has no marker that varies in this table. Give it more markers."
            )
        used[rows] = True
        directions.append(_shared_direction(table.values[rows] / factors))
    _check_distinct(np.column_stack(directions), "markers")
    amounts, assumption = scale_sources(np.column_stack(directions), factors, normalization)
    return _result(table, amounts, used, assumption)


def from_profiles(values: Floats, profiles: Floats) -> CamResult:
    """`profiles` is (features, sources), with NaN in the rows of features that it does not know.

    The result's profiles are fitted to the table, so they cover those features too.
    """
    values = check_values(values, min_samples=1)
    profiles = _check_known(profiles, len(values), "profiles", "feature")
    # Samples are fitted one by one, so a single sample will do and a constant feature counts.
    table = (
        complete(values, min_features=2)
        if np.isnan(values).any()
        else Checked(values, values.max(axis=1) > 0, ())
    )
    used = table.informative & np.isfinite(profiles).all(axis=1) & (profiles > 0).any(axis=1)
    check_sources(profiles.shape[1], int(used.sum()), profiles.shape[1])
    _check_distinct(profiles[used], "profiles")
    # Noise grows with the level, down to a background that the median level stands for.
    levels = profiles[used].mean(axis=1, keepdims=True)
    weights = 1 / (levels + np.median(levels))
    amounts = nnls_rows((table.values[used] * weights).T, (profiles[used] * weights).T)
    if not amounts.any(axis=1).all():
        sample = amounts.any(axis=1).argmin() + 1
        raise InputError(f"Sample {sample} has none of the features in the known profiles. Leave it out.")
    assumption = "Proportions sum to one on the assumption that the known profiles are of equal amounts of all sources."
    result = _result(table, amounts, used, assumption)
    if np.linalg.matrix_rank(result.proportions) == result.sources:
        return result
    # Too few kinds of sample to fit profiles to: the known ones stand.
    known = np.nan_to_num(profiles) * np.median(amounts.sum(axis=1))
    return replace(result, profiles=known)


def from_proportions(values: Floats, proportions: Floats) -> CamResult:
    """`proportions` is (samples, sources), as shares or percentages, with NaN in the rows of unknown samples.

    Profiles come from the known samples, and the other samples' proportions from those profiles.
    """
    table = complete(check_values(values, min_samples=2), min_features=1)
    amounts = _check_known(proportions, table.values.shape[1], "proportions", "sample")
    known = np.isfinite(amounts).all(axis=1)
    check_sources(amounts.shape[1], amounts.shape[1], int(known.sum()))
    if not amounts[known].any(axis=1).all():
        raise InputError("The known proportions of a sample are all zero. Correct them, or leave them empty.")
    amounts /= amounts.sum(axis=1, keepdims=True)
    _check_distinct(amounts[known], "proportions")
    if not known.all():
        profiles = nnls_rows(table.values[:, known], amounts[known].T)
        fitted = from_profiles(table.values, profiles)
        amounts[~known] = (fitted.proportions * fitted.sample_scales[:, None])[~known]
        amounts[~known] /= np.median(fitted.sample_scales[known])
    assumption = (
        "The known proportions were scaled to sum to one, and their samples taken to hold equal amounts."
    )
    return _result(table, amounts, table.informative, assumption)


def _result(table: Checked, amounts: Floats, used: np.ndarray, assumption: str) -> CamResult:
    result = result_from_amounts(table.values, amounts, used, assumption, table.warnings)
    return replace(result, used={"sources": result.sources})


def _shared_direction(rows: Floats) -> Floats:
    """The spatial median of the rows, each scaled to sum to one: a wrong marker hardly moves it."""
    points = rows / rows.sum(axis=1, keepdims=True)
    centre = points.mean(axis=0)
    for _ in range(30):
        centre = np.average(points, axis=0, weights=1 / (np.linalg.norm(points - centre, axis=1) + 1e-9))
    return centre


def _check_known(known: Floats, rows: int, noun: str, row_noun: str) -> Floats:
    known = np.array(known, float)
    if known.ndim != 2 or len(known) != rows:
        raise InputError(
            f"The known {noun} need a row for each {row_noun} ({rows}) and a column for each source."
        )
    _check_count(known.shape[1])
    if (known < 0).any() or np.isinf(known).any():
        raise InputError(f"The known {noun} hold negative or infinite values. Give them on a linear scale.")
    return known


def _check_count(sources: int) -> None:
    if sources < 2:
        raise InputError(f"A mixture has at least two sources, but {sources} was given. Add the others.")


def _check_distinct(columns: Floats, noun: str) -> None:
    if np.linalg.matrix_rank(columns / np.maximum(columns.max(axis=0), 1e-300), rtol=1e-8) < columns.shape[1]:
        raise InputError(
            f"The known {noun} cannot tell the sources apart: one is empty, or a copy or a mixture of the "
            "others. Remove or merge that source."
        )
