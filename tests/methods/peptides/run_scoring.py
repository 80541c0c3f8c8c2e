"""Matching reported peptides with known ones, for the tests and the benchmark of BPDA2d."""

import csv

import numpy as np

PPM = 10
SIMULATED_SECONDS = 12  # six scans, as in the paper
IDENTIFIED_SECONDS = 60


def hits(molecules, truth):
    """Whether each molecule is a true peptide. The surest goes first, and a second report is false."""
    left, is_true = list(truth), np.zeros(len(molecules), bool)
    for k in np.argsort([-molecule.probability for molecule in molecules], kind="stable"):
        near = [true for true in left if is_near(molecules[k], true.mass, true.rt, SIMULATED_SECONDS)]
        if near:
            left.remove(near[0])
            is_true[k] = True
    return is_true


def is_near(molecule, mass, rt, seconds):
    return abs(molecule.mass - mass) <= 1e-6 * PPM * mass and abs(molecule.rt - rt) <= seconds


def identified(molecules, path, shift=0.0):
    """How many of the sequences in a file are found when `shift` Da is added to each, and how many it has."""
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    found = {
        row["sequence"]
        for row in rows
        for molecule in molecules
        if is_near(molecule, float(row["mass"]) + shift, float(row["rt"]), IDENTIFIED_SECONDS)
    }
    return len(found), len({row["sequence"] for row in rows})


def likely(fit):
    return [molecule for molecule in fit.molecules if molecule.probability >= 0.5]
