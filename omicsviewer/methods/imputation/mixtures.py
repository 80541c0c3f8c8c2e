"""Imputation by CAM (Wu 2021, 5.2.4): fill by NIPALS, deconvolve, and rebuild the gaps from the sources."""

import numpy as np

from omicsviewer.methods.imputation.levels import blocks
from omicsviewer.methods.imputation.nipals import nipals
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

ROUNDS = 5


def cam_fit(levels: Floats, sources: int | None, seed: int, progress: Progress) -> tuple[Floats, int]:
    """log2 intensities with the gaps rebuilt, and the number of sources. Raises `InputError` without a simplex."""
    from omicsviewer.methods.deconvolution.cam import Cam
    from omicsviewer.methods.deconvolution.nnls import nnls_rows
    from omicsviewer.methods.deconvolution.parameters import CamParameters

    seen = ~np.isnan(levels)
    parameters = CamParameters(sources=sources, seed=seed)
    filled = np.exp2(np.where(seen, levels, nipals(levels, seen, None, seed, progress)[0]))
    found = Cam(filled).solve(parameters, progress=progress)
    amounts = found.proportions * found.sample_scales[:, None]
    # A source that is absent would give zero, which has no logarithm.
    floors = np.exp2(np.fmin.reduce(levels, axis=1, keepdims=True) - 1)
    for rows in blocks(len(filled), 2000, progress):
        for _ in range(ROUNDS):
            rebuilt = np.maximum(nnls_rows(filled[rows], amounts.T) @ amounts.T, floors[rows])
            filled[rows] = np.where(seen[rows], filled[rows], rebuilt)
    return np.log2(filled), found.sources
