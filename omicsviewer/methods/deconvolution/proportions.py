"""From mixing directions, each known only up to scale, to proportions and profiles."""

import numpy as np

from omicsviewer.methods.deconvolution.nnls import nnls_rows
from omicsviewer.methods.deconvolution.result import CamResult
from omicsviewer.model.arrays import Bools, Floats

ASSUMPTIONS = {
    "none": "Proportions sum to one on the assumption that all samples hold about the same amount of "
    "material. They are shares of that material.",
    "total": "Proportions sum to one on the assumption that all sources give the same total signal. "
    "They are shares of the signal, not of cells, mass or volume.",
    "peak": "Proportions sum to one on the assumption that every source reaches about the same highest level "
    "in some sample, as in a designed series or with a pure sample of each.",
    "median": "Proportions sum to one on the assumption that samples hold the same amount of material once "
    "each is divided by its median ratio to the mean sample.",
}
MAX_SCALE_ERROR = 0.2  # relative standard error of a source's scale, beyond which "auto" gives up on it


def scale_sources(directions: Floats, factors: Floats, normalization: str) -> tuple[Floats, str]:
    """The amount of each source in each sample, (samples, sources), and the assumption behind it.

    `directions` were found in samples divided by `factors`. Each is scaled, by NNLS, so that the sources
    add up to the same amount in every sample.
    """
    directions = np.maximum(directions, 0)
    directions = directions / np.maximum(directions.sum(axis=0), 1e-300) + 1e-12
    if normalization == "peak":
        levels = directions * factors[:, None]
        return levels / levels.max(axis=0), ASSUMPTIONS["peak"]
    if normalization == "auto":
        scales, error = _fit_scales(directions, 1 / factors)
        if error <= MAX_SCALE_ERROR:
            return directions * scales * factors[:, None], ASSUMPTIONS["none"]
        normalization = "total"
    scales, _ = _fit_scales(directions, np.ones(len(factors)))
    assumption = ASSUMPTIONS[normalization]
    if not (scales > 0).all():
        scales = np.ones(len(scales))
        assumption = (
            "No scaling of the sources makes them add up to the same amount in every sample, so all were "
            "given the same mean amount. Compare a source between samples, not with another source."
        )
    return directions * scales * factors[:, None], assumption


def result_from_amounts(
    values: Floats, amounts: Floats, used_features: Bools, assumption: str, warnings: tuple[str, ...]
) -> CamResult:
    """Proportions from `amounts` (samples, sources), and every feature's profile by NNLS."""
    totals = amounts.sum(axis=1)
    proportions, scales = amounts / totals[:, None], totals / np.median(totals)
    # A sample with hardly any material must not have its noise blown up.
    trust = np.minimum(scales, 1)
    design, table = proportions.T * trust, values * (trust / scales)
    profiles = nnls_rows(table, design)
    unit = table.max()
    table /= unit
    explained = np.einsum("ij,ij->i", table @ design.T, profiles / unit)[used_features]
    energies = np.einsum("ij,ij->i", table, table)[used_features]
    unexplained = np.sqrt(max(0.0, float(np.median(1 - explained / np.maximum(energies, 1e-300)))))
    directions = proportions / np.maximum(proportions.sum(axis=0), 1e-300)
    return CamResult(
        proportions,
        profiles,
        directions,
        scales,
        used_features,
        assumption,
        warnings,
        unexplained=float(unexplained),
    )


def _fit_scales(directions: Floats, target: Floats) -> tuple[Floats, float]:
    """Scales for which `directions @ scales` is nearest to `target`, and their largest relative error."""
    scales = nnls_rows(target[None], directions.T)[0]
    freedom = directions.shape[0] - directions.shape[1]
    if freedom < 1 or not (scales > 0).all():
        return scales, np.inf
    variance = ((directions @ scales - target) ** 2).sum() / freedom
    errors = np.sqrt(variance * np.abs(np.diag(np.linalg.pinv(directions.T @ directions))))
    return scales, float((errors / scales).max())
