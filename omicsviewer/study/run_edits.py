"""The analyst's decisions on runs and their sample sheet. Each call is one edit."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from omicsviewer.formats.runs import check_run_file, find_runs, run_names
from omicsviewer.model.errors import InputError
from omicsviewer.model.peak_list import PeakList
from omicsviewer.model.progress import Progress
from omicsviewer.study import records
from omicsviewer.study.feature_edits import Writes, listed
from omicsviewer.study.records import RunFile
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.study import Study

_SHEET_NAMES = ("samples.csv", "samples.tsv", "samples.xlsx")


@dataclass
class CheckedRuns:
    good: dict[Path, str] = field(default_factory=dict)  # with each one's acquisition time
    bad: dict[Path, str] = field(default_factory=dict)  # with a message that names the file and the cause
    sheet: Path | None = None  # a sample sheet that lies beside the runs

    @property
    def title(self) -> str:
        """A name for a new study of these runs."""
        return next(iter(self.good)).absolute().parent.name if self.good else "study"


def check_runs(paths: Sequence[Path], progress: Progress) -> CheckedRuns:
    """Find the runs in files and folders, and look at each one quickly, before the long work begins."""
    files = find_runs(list(paths))
    checked = CheckedRuns()
    for done, path in enumerate(files):
        progress.report("Checking files", done, len(files))
        try:
            checked.good[path] = check_run_file(path).acquired
        except InputError as error:
            checked.bad[path] = str(error)
    sheets = [folder / name for folder in paths if folder.is_dir() for name in _SHEET_NAMES]
    checked.sheet = next(filter(Path.is_file, sheets), None)
    return checked


def add_runs(study: Study, checked: CheckedRuns) -> list[str]:
    """Add the good files that the study does not have yet; returns their names. Earlier runs keep theirs."""
    with study.store.lock:
        known = {run.name: study.run_path(run.name) for run in study.runs()}
        present = {path.resolve() for path in known.values()}
        new = [path for path in checked.good if path.resolve() not in present]
        names = run_names([*known.values(), *new])[len(known) :]
        writes: Writes = {}
        for path, name in zip(new, names, strict=True):
            while name in known or (records.RUN, name) in writes:
                name += "+"
            writes[records.RUN, name] = study.located(RunFile("", "", checked.good[path]), path)
        added = [name for _, name in writes]
        study.store.write(writes, Edit("Add runs", listed(added, "runs")))
    return added


def remove_runs(study: Study, names: Sequence[str]) -> None:
    """Take runs out of the study. Their files are not touched."""
    writes: Writes = {(kind, name): None for kind in (records.RUN, records.SAMPLE) for name in names}
    study.store.write(writes, Edit("Remove runs", listed(names, "runs")))


def clear_runs(study: Study) -> None:
    """Clear runs and sheet for a command that states its own. Peaks stay, so the same runs are not read again."""
    writes: Writes = {
        (kind, name): None for kind in (records.RUN, records.SAMPLE) for name in study.store.keys(kind)
    }
    study.store.write(writes)


def set_peak_list(study: Study, peaks: PeakList | None) -> None:
    """Start the next alignment from another tool's peaks or a list of targets; with None, from our own peaks."""
    old, new = (
        given.source if given else "own peaks" for given in (study.store.get(records.PEAK_LIST), peaks)
    )
    study.store.write({(records.PEAK_LIST, ""): peaks}, Edit("Peaks", "", old, new))


def set_excluded(study: Study, names: Sequence[str], excluded: bool) -> None:
    """An excluded run stays listed, and is left out at the next alignment."""
    with study.store.lock:
        writes: Writes = {
            (records.RUN, name): replace(study.store.require(records.RUN, name), excluded=excluded)
            for name in names
        }
        old, new = ("included", "excluded") if excluded else ("excluded", "included")
        study.store.write(writes, Edit("Run", listed(names, "runs"), old, new))


def set_run_note(study: Study, name: str, note: str) -> None:
    with study.store.lock:
        file = study.store.require(records.RUN, name)
        study.store.write(
            {(records.RUN, name): replace(file, note=note)}, Edit("Note", name, file.note, note)
        )
