"""One stream of random numbers for each purpose, so that a setting changes no draw but its own."""

from enum import IntEnum, auto

import numpy as np


class Stream(IntEnum):
    CHOICE = auto()
    PROTEINS = auto()
    PEPTIDES = auto()
    VARIATION = auto()
    BLOCK_VARIATION = auto()
    NOISE = auto()
    DETECTION = auto()

    def of(self, seed: int, *part: int) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(self, *part))))
