"""Small simulated studies to open from the empty workspace. They take the same path as real runs."""

from dataclasses import replace

import numpy as np

from omicsviewer.formats.files import make_folder
from omicsviewer.formats.runs import write_mzml
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.simulation.glycan_runs import example_masses, simulate_glycan_run
from omicsviewer.methods.simulation.peptide_runs import example_peptide_run
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Scans
from omicsviewer.study.annotation import records
from omicsviewer.study.folders import cache_folder
from omicsviewer.study.run_edits import add_runs, check_runs, clear_runs
from omicsviewer.study.study import Study

_INJECTIONS = ((1.0, 0.0), (1.3, 1.5), (0.8, -1.0))  # each run's amount, and its shift in s
_FLICKER = 0.04  # of an intensity between injections


def fill_with_example(study: Study, kind: str, progress: Progress) -> None:
    """Give a new study three runs and their parameters, ready for `annotate`. Runs go to the cache folder."""
    folder = cache_folder("demo") / kind
    make_folder(folder)
    paths = [folder / f"{kind}_{number}.mzML" for number in range(1, len(_INJECTIONS) + 1)]
    for done, (path, (amount, shift)) in enumerate(zip(paths, _INJECTIONS, strict=True)):
        progress.report("Simulating runs", done, len(paths))
        scans = _glycans(done) if kind == records.GLYCANS else _peptides(done)
        write_mzml(path, replace(scans, times=scans.times + shift, intensities=scans.intensities * amount))
    clear_runs(study)
    add_runs(study, check_runs(paths, progress))
    if kind == records.GLYCANS:
        study.set_settings(records.GLYCAN_PARAMETERS, GlycanParameters("permethylated", reduced=True))


def _glycans(seed: int) -> Scans:
    return simulate_glycan_run(example_masses(), seed=seed)


def _peptides(seed: int) -> Scans:
    """The simulator's seed draws other peptides, so one mixture gets noise of its own in each run."""
    scans, _ = example_peptide_run()
    flicker = np.random.default_rng(seed).lognormal(0, _FLICKER, len(scans.mz))
    return replace(scans, intensities=scans.intensities * flicker)
