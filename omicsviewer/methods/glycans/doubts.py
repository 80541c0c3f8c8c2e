"""Reasons to doubt the compositions of a run, in words for the analyst."""

from itertools import product

import numpy as np

from omicsviewer.methods.glycans.calibration import Calibration, calibrate, chance_matches
from omicsviewer.methods.glycans.compositions import DERIVATIVES, glycan_masses
from omicsviewer.methods.glycans.library import GlycanLibrary
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.glycans.result import Ions
from omicsviewer.model.molecule import Molecule

DOUBTFUL_SHARE = 0.2  # of the compositions that chance may give before the analyst is told
LARGE_OFFSET = 10  # ppm
BETTER = 1.25  # times as many glycans must match with other settings
CHECK = "Check the derivative, the reducing end and the library."


def doubts(
    ions: Ions,
    molecules: tuple[Molecule, ...],
    library: GlycanLibrary,
    used: GlycanParameters,
    calibration: Calibration,
    undecided: int,
) -> tuple[str, ...]:
    """`undecided` counts the masses that fit different glycans as different adducts."""
    assert used.mass_tolerance is not None
    found = _better_settings(ions, library, used, calibration)
    named = len({molecule.compositions[0] for molecule in molecules if molecule.compositions})
    chance = chance_matches(np.array([one.mass for one in molecules]), library.masses, used.mass_tolerance)
    if molecules and not named:
        found.append(f"No mass fits a composition. {CHECK}")
    elif chance >= max(DOUBTFUL_SHARE * named, 0.5):
        found.append(
            f"Chance alone would give about {min(chance, named):.0f} of the compositions ({named} in all). {CHECK}"
        )
    if abs(calibration.offset_ppm) > LARGE_OFFSET:
        found.append(
            f"The compositions fit only with a mass error of {calibration.offset_ppm:+.0f} ppm. "
            f"If the instrument was well calibrated, they are wrong. {CHECK}"
        )
    if undecided:
        found.append(
            "Masses that fit another glycan as another adduct, with no second adduct to decide: "
            f"{undecided}. Each is read as the adduct that is most common in the run."
        )
    return tuple(found)


def _better_settings(
    ions: Ions, library: GlycanLibrary, used: GlycanParameters, own: Calibration
) -> list[str]:
    """Glycans differ by a few residues, so even wrong settings can name a whole series."""
    if not library.compositions:
        return []
    counts = np.array(library.compositions)
    support, derivative, reduced = max(
        (calibrate(ions.mass, ions.charge, np.sort(glycan_masses(counts, *setting))).support, *setting)
        for setting in product(DERIVATIVES, (False, True))
        if setting != (used.derivative, used.reduced)
    )
    if support <= BETTER * own.support:
        return []
    return [
        f"More masses fit glycans that are {derivative} and {'' if reduced else 'not '}reduced. Try those settings."
    ]
