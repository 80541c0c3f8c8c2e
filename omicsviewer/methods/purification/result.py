"""What every purification model returns."""

from dataclasses import dataclass, field

import numpy as np

from omicsviewer.model.arrays import Floats


@dataclass(frozen=True)
class Purification:
    purity: Floats  # (cases,): the share of each case's signal that is its own
    proportions: Floats  # (cases, contaminants); with the purity, each row sums to 1
    profiles: Floats  # (features, cases), in the input's unit, each with its case's total; NaN stays NaN
    mean_profile: Floats  # (features,), in the input's unit
    objective: Floats  # (iterations,), higher is better
    second_step: int  # the index in `objective` at which step 2 starts
    converged: bool
    used: dict[str, float]  # what was taken from the data
    warnings: tuple[str, ...] = ()
    # (features,): how far each feature was trusted, 0 if set aside. Empty for a model without weights.
    weights: Floats = field(default_factory=lambda: np.zeros(0))
