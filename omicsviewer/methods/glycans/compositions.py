"""The mass of a glycan composition: native or permethylated, reduced or not."""

import numpy as np
from numpy.typing import ArrayLike

from omicsviewer.methods.chemistry.isotopes import (
    NATIVE_GLYCAN,
    PERMETHYLATED_GLYCAN,
    Formula,
    monoisotopic_mass,
)
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError

DERIVATIVES = ("native", "permethylated")

# In the order of a composition: each residue within a chain, and the methyl groups that it takes.
_RESIDUES = (
    ({"C": 8, "H": 13, "N": 1, "O": 5}, 3),
    ({"C": 6, "H": 10, "O": 5}, 3),
    ({"C": 6, "H": 10, "O": 4}, 2),
    ({"C": 11, "H": 17, "N": 1, "O": 8}, 5),
    ({"C": 11, "H": 17, "N": 1, "O": 9}, 6),
)
_FREE_ENDS = ({"H": 2, "O": 1}, 2)
_REDUCED_ENDS = ({"H": 4, "O": 1}, 3)  # the opened ring has one more hydroxyl
_METHYLATION = monoisotopic_mass({"C": 1, "H": 2})


def glycan_masses(compositions: ArrayLike, derivative: str = "native", reduced: bool = False) -> Floats:
    """Neutral monoisotopic masses of (glycans, 5) counts, or of one `Composition`."""
    methyl = _METHYLATION if _is_permethylated(derivative) else 0.0
    parts = (*_RESIDUES, _REDUCED_ENDS if reduced else _FREE_ENDS)
    *residues, ends = (monoisotopic_mass(formula) + sites * methyl for formula, sites in parts)
    masses: Floats = np.asarray(compositions, float) @ np.array(residues) + ends
    return masses


def average_formula(derivative: str) -> Formula:
    """For isotope envelopes."""
    return PERMETHYLATED_GLYCAN if _is_permethylated(derivative) else NATIVE_GLYCAN


def _is_permethylated(derivative: str) -> bool:
    if derivative not in DERIVATIVES:
        raise InputError(f"The derivative must be one of {', '.join(DERIVATIVES)}, not {derivative!r}.")
    return derivative == "permethylated"
