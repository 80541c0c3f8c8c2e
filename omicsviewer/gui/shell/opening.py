"""From chosen or dropped paths to an open study.

The study's modules are imported inside the jobs: they bring numba and SciPy, which take a second.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from omicsviewer.gui.jobs import post
from omicsviewer.gui.labels import counted
from omicsviewer.gui.session import Session
from omicsviewer.gui.shell import dialogs, recent, workspaces
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.folders import new_study_path
from omicsviewer.study.storage.database import SUFFIX

if TYPE_CHECKING:
    from omicsviewer.formats.tables import TableOptions
    from omicsviewer.gui.shell.window import MainWindow
    from omicsviewer.methods.simulation.cohort import CohortParameters
    from omicsviewer.study.run_edits import CheckedRuns
    from omicsviewer.study.study import Study

SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


class Opener(QObject):
    recent_changed = Signal()

    def __init__(self, window: "MainWindow", session: Session) -> None:
        super().__init__(window)
        self._window = window
        self._session = session
        self._previewed: set[str] = set()  # warnings that the import dialog has shown

    def open_paths(self, paths: Sequence[Path]) -> None:
        """A study; or runs and folders, perhaps with a sample sheet; or tables; or a sheet for the open study."""
        from omicsviewer.formats.tables.reading import is_table_file

        studies = [path for path in paths if path.suffix.lower() == SUFFIX]
        only_tables = all(is_table_file(path) and not path.is_dir() for path in paths)
        if self._session.busy:
            dialogs.tell(self._window, self._session.why_busy())
        elif studies:
            self.open_study(studies[0])
        elif only_tables:
            self._session.run_job(
                "Checking files", partial(_tell_apart, paths), partial(self._on_told_apart, paths)
            )
        else:
            self._open_runs(paths)

    def _open_runs(self, paths: Sequence[Path]) -> None:
        if self._session.has_study and self._session.study.runs():
            answers = {
                "Add to this study": partial(self.add_runs, paths, new=False),
                "Start a new study": partial(self.add_runs, paths, new=True),
            }
            dialogs.ask(self._window, "Where should these runs go?", answers)
        else:
            self.add_runs(paths, new=not self._session.has_study)

    def _on_told_apart(self, paths: Sequence[Path], found: tuple[bool, list[Path], Path | None]) -> None:
        has_spectra, tables, sheet = found
        if has_spectra:
            post(self, lambda: self._open_runs(paths))  # once this job has ended
        elif tables:
            post(self, lambda: self.open_tables(tables, sheet))
        elif sheet and self._session.has_study:
            self.import_sheet(sheet)
        elif sheet:
            dialogs.tell(self._window, f"{sheet}: a sample sheet needs its runs or table. Open those first.")

    def open_tables(self, paths: Sequence[Path], sheet: Path | None = None) -> None:
        from omicsviewer.formats.runs import is_spectrum_file

        if all(map(is_spectrum_file, paths)):
            self._open_runs(paths)
            return
        self._previewed.clear()
        read = partial(self._preview_tables, paths, {}, sheet)
        if self._session.has_study and not self._session.why_read_only():
            answers = {
                "Add to this study": partial(read, new=False),
                "Start a new study": partial(read, new=True),
            }
            dialogs.ask(self._window, f"Where should {', '.join(path.name for path in paths)} go?", answers)
        else:
            read(new=True)

    def _preview_tables(
        self, paths: Sequence[Path], settled: Mapping[Path, "TableOptions"], sheet: Path | None, *, new: bool
    ) -> None:
        """The import dialog for each file in turn. Cancelling one opens none."""
        from omicsviewer.gui.shell.import_dialog import ImportDialog

        path = next((path for path in paths if path not in settled), None)
        if path is None:
            self._read_tables(settled, sheet, new=new)
            return
        dialog = ImportDialog(self._window, path)
        dialog.warned.connect(self._previewed.update)
        dialog.chosen.connect(
            lambda options: self._preview_tables(paths, {**settled, path: options}, sheet, new=new)
        )
        dialog.open()

    def _read_tables(self, paths: Mapping[Path, "TableOptions"], sheet: Path | None, *, new: bool) -> None:
        """The one place where the window reads a table's file."""
        warnings: list[str] = []

        def fill(study: "Study", progress: Progress) -> None:
            from omicsviewer.formats.tables.reading import read_table
            from omicsviewer.gui.shell.import_dialog import with_labels
            from omicsviewer.study.sheet_edits import import_sheet
            from omicsviewer.study.tables import add_imported

            for path, imported in [
                (path, read_table(path, paths[path], progress=progress)) for path in paths
            ]:
                add_imported(study, imported, path)
                warnings.extend(
                    with_labels(text) for text in imported.warnings if text not in self._previewed
                )
            try:
                warnings.extend(import_sheet(study, sheet) if sheet else [])
            except InputError as error:
                warnings.append(f"The table was opened without its sample sheet. {error}")

        def show(study: "Study | None") -> None:
            if study:
                self._session.set_study(study)
            if study or self._window.workspace_name != workspaces.FOR_PLANS:  # there, it is wanted as a pilot
                self._session.workspace_wanted.emit(workspaces.FOR_TABLES)
            self._warn(warnings)

        title = next(iter(paths)).name.partition(".")[0] or "Table"
        work = partial(new_study, title, fill) if new else partial(fill, self._session.study)
        self._session.run_job("Reading the table", work, show)

    def open_recent(self, path: Path) -> None:
        if path.is_file():
            self.open_study(path)
        else:
            question = f"{path}: this study is no longer there. It was moved or deleted, or its drive is not connected."
            dialogs.ask(self._window, question, {"Remove it from the list": partial(self._forget, path)})

    def _forget(self, path: Path) -> None:
        recent.forget(path)
        self.recent_changed.emit()

    def open_study(self, path: Path) -> None:
        """A read-only study is opened anew: it may have changed, or be free by now."""
        writable = self._session.has_study and not self._session.why_read_only()
        if writable and self._session.study.path.resolve() == path.resolve():
            self._session.say("That study is open already.")
            return

        def work(progress: Progress) -> "Study":
            from omicsviewer.study.study import Study

            workspaces.load_all()
            progress.check()
            study = Study.open(path)
            study.rows()  # read here, so that the list does not stall the window
            return study

        self._session.run_job("Opening the study", work, self._session.set_study)

    def open_demo(self, parameters: "CohortParameters | None" = None) -> None:
        def fill(study: "Study", progress: Progress) -> None:
            from omicsviewer.methods.simulation.cohort import CohortParameters
            from omicsviewer.study.demo import fill_with_demo

            fill_with_demo(study, parameters or CohortParameters(), progress)

        def show(study: "Study") -> None:
            self._session.set_study(study)
            self._session.align()

        self._session.run_job("Simulating a cohort", partial(new_study, "Demo", fill), show)

    def plan_study(self) -> None:
        def show(study: "Study") -> None:
            recent.remember(study.path, workspaces.FOR_PLANS)  # a study opens where it was left
            self._session.set_study(study)

        self._session.run_job("Starting a study", partial(new_study, "Plan", lambda *_: None), show)

    def add_runs(self, paths: Sequence[Path], *, new: bool) -> None:
        """Check every file, and let the analyst decide on the bad ones before anything is changed."""
        texts = [path for path in paths if path.suffix.lower() in SHEET_SUFFIXES and not path.is_dir()]

        def work(progress: Progress) -> "CheckedRuns":
            from omicsviewer.formats.runs import is_spectrum_file
            from omicsviewer.study.run_edits import check_runs

            sheets = [path for path in texts if not is_spectrum_file(path)]
            checked = check_runs([path for path in paths if path not in sheets], progress)
            checked.sheet = _likeliest_sheet(sheets) or checked.sheet
            return checked

        self._session.run_job("Checking files", work, partial(self._on_checked, new))

    def _on_checked(self, new: bool, checked: "CheckedRuns") -> None:
        if not checked.bad:
            self._add_checked(new, checked)
            return
        problems = [(path.name, _cause(path, message)) for path, message in checked.bad.items()]
        dialog = dialogs.BadFilesDialog(self._window, problems, len(checked.good))
        dialog.accepted.connect(partial(self._add_checked, new, checked))
        dialog.open()

    def _add_checked(self, new: bool, checked: "CheckedRuns") -> None:
        from omicsviewer.formats.runs import is_run_file
        from omicsviewer.study.run_edits import add_runs
        from omicsviewer.study.sheet_edits import import_sheet

        added: list[str] = []
        warnings: list[str] = []

        def fill(study: "Study", progress: Progress) -> None:
            added.extend(add_runs(study, checked))
            try:
                warnings.extend(import_sheet(study, checked.sheet) if checked.sheet and added else [])
            except InputError as error:
                warnings.append(f"The runs were added without their sample sheet. {error}")

        def show(study: "Study | None") -> None:
            if study:
                self._session.set_study(study)
            if any(map(is_run_file, checked.good)):
                self._session.workspace_wanted.emit("Runs")
                news = f"Added {counted(len(added), 'run')}. Press Align when the sample sheet is right."
            else:
                self._session.workspace_wanted.emit(workspaces.FOR_SPECTRA)
                news = "Added a spectrum." if len(added) == 1 else f"Added {len(added):,} spectra."
            self._session.say(news if added else "The study has these runs already.")
            self._warn(warnings)

        work = partial(new_study, checked.title, fill) if new else partial(fill, self._session.study)
        self._session.run_job("Adding runs", work, show)

    def import_sheet(self, path: Path) -> None:
        from omicsviewer.study.sheet_edits import import_sheet

        if self._session.attempt(lambda: self._warn(import_sheet(self._session.study, path))):
            self._session.say(f"Imported {path.name}.")

    def _warn(self, warnings: list[str]) -> None:
        if warnings:
            dialogs.tell(self._window, "\n\n".join(warnings))


def new_study(title: str, fill: Callable[["Study", Progress], None], progress: Progress) -> "Study":
    """On a worker. Nothing is left of it if filling it fails."""
    from omicsviewer.study.study import Study

    workspaces.load_all()
    study = Study.create(new_study_path(title))
    try:
        fill(study, progress)
        progress.check()
    except BaseException:
        study.close()
        study.path.unlink(missing_ok=True)
        raise
    return study


def _tell_apart(paths: Sequence[Path], progress: Progress) -> tuple[bool, list[Path], Path | None]:
    """Whether these files are spectra; if not, the tables among them and their sample sheet."""
    from omicsviewer.formats.runs import is_spectrum_file
    from omicsviewer.study.table_files import tables_and_sheets

    if any(map(is_spectrum_file, paths)):
        return True, [], None
    tables, sheets = tables_and_sheets(paths)
    return False, tables, _likeliest_sheet(sheets)


def _likeliest_sheet(sheets: list[Path]) -> Path | None:
    """Whoever drops all of a folder's files drops its notes and other tables too."""
    return min(
        sheets, key=lambda path: ("sample" not in path.name.lower(), path.suffix == ".txt"), default=None
    )


def _cause(path: Path, message: str) -> str:
    cause = message.removeprefix(f"{path}: ").replace(str(path), "this file")
    return cause[:1].upper() + cause[1:]
