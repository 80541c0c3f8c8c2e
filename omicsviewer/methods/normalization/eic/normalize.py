"""GPRM-EIC and 2D-GPRM-EIC: correct each aligned scan of a peak, then add the scans up again.

Equations 18 and 19 of Nezami Ranjbar et al., "Gaussian process regression model for normalization of LC-MS data using
scan-level information". Wherever the scans cannot be fitted, GPRM on the areas stands in.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from omicsviewer.methods.normalization import per_feature, pretreatment
from omicsviewer.methods.normalization.eic.peak import Peak, ScanTrend
from omicsviewer.methods.normalization.eic.surface import Surfaces
from omicsviewer.methods.normalization.normalize import normalize_table
from omicsviewer.methods.normalization.parameters import Method, NormalizeParameters
from omicsviewer.methods.normalization.problem import FEWEST_QCS, Correction, Problem
from omicsviewer.methods.normalization.result import Injections, Normalized
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

EIC_METHODS = {
    "gprm-eic": Method("GPRM-EIC", "Fits a Gaussian process to the QCs in each aligned scan of a peak."),
    "2d-gprm-eic": Method(
        "2D-GPRM-EIC", "Fits one Gaussian process over run order and scan to the QCs of a peak."
    ),
}
_FITTED = {
    "gprm-eic": "In each batch, a Gaussian process of run order (GPRM-EIC, {}, linear mean) was fitted to the log "
    "intensities of the QCs in each aligned scan of each peak.",
    "2d-gprm-eic": "A Gaussian process of run order and aligned scan (2D-GPRM-EIC, {}, linear mean with batch steps) "
    "was fitted to the log intensities of each peak in the QCs.",
}
_MOST_QCS_ON_A_SURFACE = 500  # time grows with their cube, for each feature
_PEAKS_AT_ONCE = 50_000


def normalize_eics(
    shares: Sequence[Floats],
    values: Floats,
    injections: Injections,
    parameters: NormalizeParameters,
    method: str,
    *,
    excluded: Sequence[int] = (),
    progress: Progress,
) -> Normalized:
    """Correct the areas `values` (features, samples), given each feature's (samples, scans) `shares` of them."""
    problem = Problem.of(values, injections, parameters, excluded, (), progress)
    _check(shares, problem, method)
    if problem.qcs.sum() < FEWEST_QCS:
        settings = replace(parameters, method="gprm")
        return normalize_table(values, injections, settings, excluded=excluded, progress=progress)
    settings = NormalizeParameters(method="gprm", kernel=parameters.kernel)
    areas = normalize_table(values, injections, settings, excluded=excluded, progress=progress.quiet())
    assert areas.trend is not None
    assert areas.band is not None
    reference, trend = problem.reference(), np.log(areas.trend)
    correction = Correction(trend - reference[:, None], trend, areas.band)
    fitted = 0
    for peak, scan_trend in _fits(problem, shares, method):
        _lay_over(correction, peak, scan_trend, problem.logs[peak.row], reference[peak.row])
        fitted += 1
    _describe(problem, method, areas.warnings, len(values) - fitted)

    corrected = values * np.exp(-np.nan_to_num(correction.shift))
    kept = pretreatment.consistent_in_qcs(problem, corrected) & pretreatment.above_blanks(problem, values)
    if not kept.any():
        raise InputError("No feature passes the QC and blank filters. Loosen them, or set them to 0.")
    treated = pretreatment.scaled(problem, pretreatment.transformed(problem, corrected))
    return replace(
        areas,
        values=treated,
        kept=kept,
        trend=np.exp(trend),
        linear=parameters.transform == parameters.scaling == "none",
        description=tuple(problem.description),
        warnings=tuple(problem.warnings),
    )


def _check(shares: Sequence[Floats], problem: Problem, method: str) -> None:
    if method not in EIC_METHODS:
        raise InputError(f"There is no EIC method {method!r}. Choose {' or '.join(EIC_METHODS)}.")
    features, samples = problem.logs.shape
    if len(shares) != features or any(len(one) != samples for one in shares):
        raise InputError("The scans were read for another table. Read them again for this one.")
    if method == "2d-gprm-eic" and problem.qcs.sum() > _MOST_QCS_ON_A_SURFACE:
        raise InputError(
            f"2D-GPRM-EIC takes {_MOST_QCS_ON_A_SURFACE} QCs at most, not {problem.qcs.sum()}. Choose another method."
        )


def _fits(problem: Problem, shares: Sequence[Floats], method: str) -> Iterator[tuple[Peak, ScanTrend]]:
    surfaces = Surfaces(problem) if method == "2d-gprm-eic" else None
    (features, samples), is_qc = problem.logs.shape, problem.qcs
    at_once = 1 if surfaces else max(_PEAKS_AT_ONCE // samples, 1)
    for first in range(0, features, at_once):
        problem.progress.report("Fitting drift in scans", first, features)
        rows = range(first, min(first + at_once, features))
        peaks = [peak for row in rows if (peak := Peak.of(row, problem.logs[row], shares[row], is_qc))]
        if peaks:
            yield from zip(
                peaks, map(surfaces.fit, peaks) if surfaces else _scan_by_scan(problem, peaks), strict=True
            )


def _scan_by_scan(problem: Problem, peaks: list[Peak]) -> Iterator[ScanTrend]:
    """Equation 18: GPRM on a table whose rows are scans."""
    logs = np.vstack([peak.logs.T for peak in peaks])
    fit = per_feature.gprm(replace(problem, logs=logs, description=[], progress=problem.progress.quiet()))
    assert fit.trend is not None
    assert fit.band is not None
    ends, batches = np.cumsum([len(peak.usual) for peak in peaks])[:-1], problem.injections.batches
    for peak, trend, band in zip(peaks, np.split(fit.trend, ends), np.split(fit.band, ends), strict=True):
        # The errors of a peak's scans go together, so their standard deviations add.
        yield ScanTrend(np.where(np.isin(batches, batches[peak.qcs]), trend, np.nan).T, peak.usual @ band)


def _lay_over(
    correction: Correction, peak: Peak, scans: ScanTrend, log_areas: Floats, reference: float
) -> None:
    """Put what the scans tell in place of what the areas told, in the batches where they were fitted."""
    assert correction.trend is not None
    assert correction.band is not None
    levels = np.exp(scans.logs - reference)
    shift, trend = -np.log(peak.shares / levels @ peak.usual), np.log(levels.sum(axis=1))
    # The mean of a noisy scan's logarithm runs low. That must not part these batches from the others.
    qc_level = log_areas[peak.qcs].mean() - reference
    shift += qc_level - shift[peak.qcs].mean()
    trend += qc_level - trend[peak.qcs].mean() + reference
    for old, new in ((correction.shift, shift), (correction.trend, trend), (correction.band, scans.band)):
        np.copyto(old[peak.row], new, where=~np.isnan(trend))


def _describe(problem: Problem, method: str, fallbacks: Sequence[str], unfitted: int) -> None:
    problem.description += [
        _FITTED[method].format(per_feature.kernel_in_words(problem.parameters.kernel)),
        "Scans too weak or too often zero to fit alone were joined to their neighbours. Each scan was divided by its "
        "fitted level, and the scans were added up again. Absent peaks and areas of zero were left as they are.",
    ]
    if unfitted:
        problem.fall_back(
            f"Features with a peak in fewer than {FEWEST_QCS} QCs ({unfitted}) were not fitted scan by scan; their "
            "batches were brought to a common level by the areas of what QCs there are."
        )
    for sentence in fallbacks:
        problem.fall_back(sentence)
