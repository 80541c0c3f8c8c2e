"""A simulated cohort on disk: for `simulate`, and for the demo, which takes the same path as real runs."""

import functools
from pathlib import Path

from omicsviewer.formats.csv_files import write_csv
from omicsviewer.formats.files import make_folder
from omicsviewer.formats.runs import write_mzml
from omicsviewer.formats.sample_sheet import write_sample_sheet
from omicsviewer.methods.simulation.cohort import Cohort, CohortParameters, plan_cohort
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.folders import cache_folder
from omicsviewer.study.run_edits import add_runs, check_runs, clear_runs
from omicsviewer.study.sheet_edits import import_sheet
from omicsviewer.study.study import Study
from omicsviewer.study.workers import Workers

_PROCESSES_FROM_RUNS = 100


def simulate(
    folder: Path, parameters: CohortParameters, progress: Progress, *, workers: int | None = None
) -> list[Path]:
    """Write mzML runs, samples.csv and the truth. Returns the runs' paths."""
    cohort = plan_cohort(parameters)
    make_folder(folder)
    paths = [folder / f"{sample.name}.mzML" for sample in cohort.samples]
    with Workers(workers, progress, processes=len(paths) >= _PROCESSES_FROM_RUNS) as pool:
        for done, (_, error) in enumerate(
            pool.map(functools.partial(_write_run, parameters), enumerate(paths)), 1
        ):
            if isinstance(error, InputError):
                raise error
            progress.report("Simulating runs", done, len(paths))
    write_sample_sheet(folder / "samples.csv", cohort.samples)
    _write_truth(folder, cohort)
    return paths


def fill_with_demo(study: Study, parameters: CohortParameters, progress: Progress) -> None:
    """Give a new study the demo's runs and sheet, ready to align. The runs go to the cache folder."""
    folder = cache_folder("demo") / f"{parameters.runs}-{parameters.features}-{parameters.seed}"
    clear_runs(study)
    add_runs(study, check_runs(simulate(folder, parameters, progress), progress))
    import_sheet(study, folder / "samples.csv")


_planned = functools.lru_cache(maxsize=1)(plan_cohort)  # once a worker, not once a run


def _write_run(parameters: CohortParameters, run: tuple[int, Path], progress: Progress) -> None:
    write_mzml(run[1], _planned(parameters).scans(run[0]))


def _write_truth(folder: Path, cohort: Cohort) -> None:
    truth = cohort.truth
    ids = [f"C{number:04}" for number in range(1, len(truth.mz) + 1)]
    tissues = [f"tissue_{number}" for number in range(1, truth.proportions.shape[1] + 1)]
    columns = {
        "compound": ids,
        "mz": truth.mz,
        "rt": truth.rt,
        "width": truth.width,
        "drifts_alone": truth.drifts_alone,
        "isomer_of": [ids[other] if other >= 0 else "" for other in truth.isomer_of],
        "log2_fold_change": truth.log2_fold_change,
        "mz_isotope_1": truth.isotope_mz[:, 1],
        "mz_isotope_2": truth.isotope_mz[:, 2],
        "marker_of": [tissues[tissue] if tissue >= 0 else "" for tissue in truth.marker_of],
    }
    write_csv(folder / "truth.csv", list(columns), zip(*columns.values(), strict=True))
    write_csv(
        folder / "truth_proportions.csv",
        ["sample", *tissues],
        ((sample.name, *shares) for sample, shares in zip(cohort.samples, truth.proportions, strict=True)),
    )
    write_csv(
        folder / "truth_peaks.csv",
        ["compound", "run", "present", "rt_raw", "own_drift", "area"],
        (
            (
                compound,
                sample.name,
                truth.present[i, run],
                truth.apex[i, run],
                truth.own_drift[i, run],
                truth.area[i, run],
            )
            for i, compound in enumerate(ids)
            for run, sample in enumerate(cohort.samples)
        ),
    )
