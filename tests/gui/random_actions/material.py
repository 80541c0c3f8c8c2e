"""A small study with something for every workspace, and files to offer to its dialogs."""

import numpy as np

from omicsviewer.formats.csv_files import write_csv
from omicsviewer.formats.runs import write_mzml
from omicsviewer.formats.tables.reading import read_table
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.simulation.cohort import CohortParameters
from omicsviewer.methods.simulation.glycan_runs import serum_block, simulate_glycan_run
from omicsviewer.model.progress import Progress
from omicsviewer.study import sheet_edits, tables
from omicsviewer.study.annotation import records
from omicsviewer.study.annotation.annotating import annotate
from omicsviewer.study.demo import simulate
from omicsviewer.study.steps.align import align
from tests.studies import new_study

_SAMPLES = [f"s{number}" for number in range(20)]
_TEXTS = {
    "proteins.fasta": ">one\nMKWVTFISLLLLFSSAYSRGVFRRDTHKSEIAHRFKDLGEEHFK\n>two\nMGLSDGEWQQVLNVWGKVEADIAGHGQEVLIR\n",
    "sets.gmt": "first\tnone\tf0\tf1\tf2\tf3\tf4\tf5\nsecond\tnone\tf6\tf7\tf8\tf9\tf10\tf11\n",
    "targets.csv": "mz,rt\n450.2,60\n300.1,100\n",
    "empty.csv": "",
    "broken.mzML": "<mzML><run",
    "broken.omicsviewer": "not a study",
}


def make_study(folder):
    """Returns the study's path and the other files."""
    runs = simulate(folder / "runs", CohortParameters(runs=12, features=14, seed=2), Progress())
    write_mzml(folder / "runs" / "serum.mzML", simulate_glycan_run(serum_block()))
    _write_mixtures(folder)
    for name, text in _TEXTS.items():
        (folder / name).write_text(text, encoding="utf-8")
    inputs = [*sorted(folder.glob("*.*")), runs[0], folder / "runs" / "samples.csv"]
    with new_study(folder / "study.omicsviewer", folder / "runs") as study:
        study.store.logs_edits = False
        align(study, Progress())
        study.set_settings(records.GLYCAN_PARAMETERS, GlycanParameters("permethylated", reduced=True))
        assert annotate(study, records.GLYCANS, ["serum"], Progress(), 1) == []
        assert annotate(study, records.PEPTIDES, [run.stem for run in runs[:2]], Progress(), 1) == []
        tables.add_imported(study, read_table(folder / "mixtures.csv"), folder / "mixtures.csv")
        sheet_edits.import_sheet(study, folder / "sheet.csv")
    return study.path, inputs


def _write_mixtures(folder):
    """Three sources, two groups and a few gaps."""
    rng = np.random.default_rng(0)
    profiles = rng.lognormal(8, 1, (45, 3))
    profiles[:12] *= np.tile(np.eye(3), (4, 1)) + 0.01
    values = (
        profiles @ rng.dirichlet(np.ones(3), len(_SAMPLES)).T * rng.lognormal(0, 0.05, (45, len(_SAMPLES)))
    )
    values[12:16, ::2] *= 3
    values[rng.random(values.shape) < 0.02] = np.nan
    write_csv(
        folder / "mixtures.csv", ["feature", *_SAMPLES], ((f"f{i}", *row) for i, row in enumerate(values))
    )
    sheet = ((name, ("case", "control")[i % 2], 1 + i // 10, 20 + i) for i, name in enumerate(_SAMPLES))
    write_csv(folder / "sheet.csv", ["sample", "group", "batch", "order"], sheet)
