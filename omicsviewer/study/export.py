"""Everything that a study has to give, in one folder."""

from pathlib import Path

from omicsviewer.formats.files import file_name
from omicsviewer.formats.tables import write_table
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.deconvolution.export import export_solution
from omicsviewer.study.sheet_edits import export_sheet
from omicsviewer.study.steps.export import export_csv
from omicsviewer.study.study import Study


def export_study(study: Study, folder: Path, progress: Progress) -> list[Path]:
    """The alignment's files, the named tables in tables/, and each deconvolution. Returns their paths."""
    names = list(tables.entries(study))
    if not names:
        raise InputError(f"{study.path}: there is nothing to export yet. Align its runs, or open a table.")
    if study.cohort():
        paths = export_csv(study, folder, progress)
    else:
        paths = [folder / "samples.csv"]
        export_sheet(study, paths[0])
    taken: set[str] = set()
    for name in (name for name in names if name != tables.AREAS):
        progress.report("Writing tables")
        paths.append(folder / "tables" / f"{file_name(name, taken)}.csv")
        write_table(paths[-1], tables.load(study, name, progress))
    solved = solutions.names(study)
    for name in solved:
        place = folder if len(solved) == 1 else folder / file_name(name, taken)
        paths += export_solution(solutions.load(study, name), place)
    return paths
