"""Feature tables whose isotopes and adducts are known."""

import re
from types import SimpleNamespace

import numpy as np

SHIFTS = {
    1: {"[M+H]+": 1.007276, "[M+NH4]+": 18.033826, "[M+Na]+": 22.989221, "[M+K]+": 38.963158},
    -1: {"[M-H]-": -1.007276, "[M+HCOOH-H]-": 44.998203},
}


def planted_features(molecules, samples=20, polarity=1, error_ppm=1.5, error_da=0.0, duration=900, seed=0):
    """Each molecule has its plain ion, each other adduct one time in four, and up to two isotopes of each."""
    rng = np.random.default_rng(seed)
    rows, areas = [], []
    for molecule in range(molecules):
        mass = rng.integers(100, 900) * rng.uniform(1.0002, 1.0008)
        rt, level = rng.uniform(0, duration), rng.lognormal(12, 1.5) * rng.lognormal(0, 0.5, samples)
        heavy = 0.0108 * mass / rng.uniform(15, 30)
        for place, (label, shift) in enumerate(SHIFTS[polarity].items()):
            if place and rng.random() > 0.25:
                continue
            ion = level * rng.lognormal(-1, 0.7) * rng.lognormal(0, 0.12, samples)
            for isotope, ratio in enumerate([1, heavy, heavy**2 / 2][: rng.integers(1, 4)]):
                name = f"{label} M+{isotope}" if isotope else label
                rows.append((mass + shift + 1.003355 * isotope, rt, molecule, mass, isotope, name))
                areas.append(ion * ratio * rng.lognormal(0, 0.08, samples))
    order = rng.permutation(len(rows))
    mz, rt, molecule, mass, isotope, labels = (np.array(column)[order] for column in zip(*rows, strict=True))
    mz = mz * (1 + rng.normal(0, error_ppm * 1e-6, len(mz))) + rng.normal(0, error_da, len(mz))
    areas = np.array(areas)[order]
    areas[rng.random(areas.shape) < 0.1] = np.nan
    return SimpleNamespace(
        inputs=(mz, rt + rng.normal(0, 0.25, len(mz)), np.full(len(mz), 5.0), areas),
        molecule=molecule,
        mass=mass,
        isotope=isotope,
        labels=labels,
        has_partner=np.bincount(molecule)[molecule] > 1,
    )


def recall_and_precision(truth, found):
    """Of features that have a partner, and of those given a mass: the share with the right label and neutral mass."""
    labels = np.array([re.sub(r" or \S+", "", label) for label in found.labels])  # the first reading
    right = (labels == truth.labels) & (abs(found.neutral_mass - truth.mass) < 0.3) & truth.has_partner
    return right.sum() / truth.has_partner.sum(), right.sum() / max(np.isfinite(found.neutral_mass).sum(), 1)
