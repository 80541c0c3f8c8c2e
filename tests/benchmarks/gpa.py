"""GPA on the paper's simulated cases, simulated glycomes, a real run, decoy libraries and runs without glycans.

python -m tests.benchmarks.gpa DATA_FOLDER [--seeds N]
"""

import argparse
import time
from pathlib import Path

import numpy as np

from omicsviewer.formats.runs.reader import read_scans
from omicsviewer.methods.glycans.gpa import find_ions, gpa, group_glycans
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.peaks.centroid import centroid_run
from omicsviewer.methods.simulation.glycan_runs import ambiguous_block, serum_block
from tests.methods.glycans import known

FIRST_SEED = 100  # the defaults were chosen on lower ones
ROUGH = {"ppm": 15, "scatter": 3, "resolved": 30, "flicker": 0.2}


def named(fit):
    return sum(bool(molecule.compositions) for molecule in fit.molecules)


def simulated(seeds):
    for title, planted in (("tables 3.2 and 3.3", serum_block()), ("section 3.4.2", ambiguous_block())):
        for options in ({}, {"flicker": 0.25}):
            right = sum(
                known.is_as_planted(known.fit_planted(planted, seed, **options), planted) for seed in seeds
            )
            print(f"{title} {options}: all as planted in {right} of {len(seeds)}")
    for title, forms, options in (
        ("H, NH4 and Na", (), {}),
        ("H, NH4 and Na, rough", (), ROUGH),
        ("Na only", [((2, ("Na",) * 2), (3, ("Na",) * 3))], {}),
        ("NH4 only", [((2, ("NH4",)),)], {}),
    ):
        glycomes = {seed: known.random_glycome(100, seed, *forms) for seed in seeds[:5]}
        scores = [
            known.score_glycome(known.fit_planted(one, seed, **options), one)
            for seed, one in glycomes.items()
        ]
        print(f"100 glycans, {title}: named once, whole, false names", np.mean(scores, axis=0))


def agp(data):
    run, parameters = known.read_agp(data), GlycanParameters()
    gpa(run, parameters, polarity=-1)  # loads the kernels
    start = time.process_time()
    ions = find_ions(run, parameters, polarity=-1)
    middle = time.process_time()
    fit = group_glycans(ions, parameters)
    print(f"AGP: {middle - start:.2f} s for {len(ions)} ions, {time.process_time() - middle:.3f} s to group")
    print(f"  {len(fit.molecules)} molecules, {named(fit)} named; offset {fit.offset_ppm:.1f} ppm")
    print(f"  known glycans found once: {sum(known.is_found_once(fit, name) for name in known.AGP)}")
    shifts = np.random.default_rng(FIRST_SEED).uniform(1, 30, 40)
    for title, decoys in (("any", shifts), ("whole-dalton", 1.00036 * np.r_[-13:-2, 3:14])):
        counts = [named(group_glycans(ions, parameters, known.decoy_library(shift))) for shift in decoys]
        print(f"  named by {len(decoys)} decoys with {title} shifts: median, mean, most", end=" ")
        print(np.median(counts), round(np.mean(counts), 1), max(counts))


def without_glycans(data):
    for name in (
        "runs-serum-qc/example1.mzxml",
        "runs-plasma-qc/NZ_20200227_009.mzML",
        "peptides-bsa/BSA1.mzML.gz",
    ):
        run = centroid_run(read_scans(data / name))
        for parameters in (GlycanParameters(), known.PERMETHYLATED):
            _, fit = gpa(run, parameters, polarity=1)
            print(
                f"{name}, {parameters.derivative}: {named(fit)} of {len(fit.molecules)} named", *fit.warnings
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=20)
    arguments = parser.parse_args()
    simulated(range(FIRST_SEED, FIRST_SEED + arguments.seeds))
    agp(arguments.data)
    without_glycans(arguments.data)
