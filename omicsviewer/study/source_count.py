"""The trained weights of the network that guesses the number of sources."""

import functools

import numpy as np

from omicsviewer.methods.deconvolution.source_count import Weights
from omicsviewer.study.folders import resource


@functools.cache
def source_count_weights() -> Weights:
    with np.load(resource("source_count.npz"), allow_pickle=False) as arrays:
        return dict(arrays)
