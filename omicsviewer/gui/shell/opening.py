"""From chosen or dropped paths to an open study.

The study's modules are imported inside the jobs: they bring numba and SciPy, which take a second.
"""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from omicsviewer.gui.jobs import post
from omicsviewer.gui.session import Session
from omicsviewer.gui.shell import recent, recipes, sorting, workspaces
from omicsviewer.gui.shell.new_study import new_study
from omicsviewer.gui.shell.sorting import Companions
from omicsviewer.gui.widgets import dialogs
from omicsviewer.gui.widgets.file_dialogs import start_near
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.storage.database import SUFFIX

if TYPE_CHECKING:
    from omicsviewer.gui.shell.window import MainWindow
    from omicsviewer.methods.simulation.cohort import CohortParameters
    from omicsviewer.study.run_edits import CheckedRuns
    from omicsviewer.study.study import Study

_ALONE = Companions()


class Opener(QObject):
    recent_changed = Signal()

    def __init__(self, window: "MainWindow", session: Session) -> None:
        super().__init__(window)
        self._window = window
        self._session = session

    def open_paths(self, paths: Sequence[Path], *, new: bool | None = None) -> None:
        """A study; or runs, folders or tables, with their sheet, proteins or pathways; or those by themselves.

        `new` says whether data start a study or join the open one. Unless it is given, the analyst is asked.
        """
        from omicsviewer.formats.tables.reading import is_table_file

        studies = [path for path in paths if path.suffix.lower() == SUFFIX]
        references = tuple(filter(sorting.is_reference, paths))
        data = [path for path in paths if path not in references]
        start_near([path for path in data if path not in studies])
        if self._session.busy:
            dialogs.tell(self._window, self._session.why_busy())
        elif studies:
            self.open_study(studies[0])
        elif len(paths) == 1 and paths[0].suffix.lower() == recipes.SUFFIX:
            self._window.recipes.apply_file(paths[0])
        elif not data:
            self._add_references(references)
        elif all(is_table_file(path) and not path.is_dir() for path in data):
            then = partial(self._on_sorted, data, references, new)
            self._session.run_job("Checking files", lambda _: sorting.tables_among(data), then)
        else:
            self._open_runs(data, references, new)

    def _ask_where(self, what: str, add: Callable[..., None]) -> None:
        answers = {"Add to this study": partial(add, new=False), "Start a new study": partial(add, new=True)}
        dialogs.ask(self._window, f"Where should {what} go?", answers)

    def _open_runs(self, paths: Sequence[Path], references: tuple[Path, ...], new: bool | None) -> None:
        add = partial(self.add_runs, paths, references)
        if new is None and self._session.has_study and self._session.study.runs():
            self._ask_where("these runs", add)
        else:
            add(new=bool(new) or not self._session.has_study)

    def _on_sorted(
        self,
        paths: Sequence[Path],
        references: tuple[Path, ...],
        new: bool | None,
        found: sorting.Tables | None,
    ) -> None:
        tables, sheet = found or ([], None)
        if found is None:
            post(self, lambda: self._open_runs(paths, references, new))  # once this job has ended
        elif tables:
            post(self, lambda: self.open_tables(tables, Companions(sheet, references), new=new))
        elif sheet and self._session.has_study:
            self.import_sheet(sheet)
            post(self, lambda: self._add_references(references))
        elif sheet:
            dialogs.tell(self._window, f"{sheet}: a sample sheet needs its runs or table. Open those first.")

    def _add_references(self, paths: Sequence[Path]) -> None:
        session = self._session

        def work(study: "Study", progress: Progress) -> None:
            for path in paths:
                sorting.add_reference(study, path)

        def show(_: None) -> None:
            pathways = sorting.holds_pathways(paths[-1])
            session.workspace_wanted.emit("Compare" if pathways else "Annotate")
            use = (
                "Its pathways are on the Pathways page"
                if pathways
                else "Peptides are matched to its proteins"
            )
            session.say(f"Loaded {paths[-1].name}. {use}.")

        if not paths:
            return
        if not session.has_study:
            need = "proteins and pathways are matched to data. Open your runs or table first"
            dialogs.tell(self._window, f"{paths[0]}: {need}.")
        elif not self._window.workspace(self._window.workspace_name).take_file(paths[0]):
            session.run_job(f"Reading {paths[0].name}", partial(work, session.study), show)

    def open_tables(
        self, paths: Sequence[Path], companions: Companions = _ALONE, *, new: bool | None = None
    ) -> None:
        from omicsviewer.formats.runs import is_spectrum_file
        from omicsviewer.gui.shell.table_import import TableImport

        read = TableImport(self._window, paths, companions).go_on
        if all(map(is_spectrum_file, paths)):
            self._open_runs(paths, companions.references, new)
        elif new is None and self._session.has_study and not self._session.why_read_only():
            self._ask_where(", ".join(path.name for path in paths), read)
        else:
            read(new=new is not False)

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
            self.show(study, "Align")
            self._session.align()

        self._session.run_job("Simulating a cohort", partial(new_study, "Demo", fill), show)

    def plan_study(self) -> None:
        work = partial(new_study, "Plan", lambda *_: None)
        self._session.run_job("Starting a study", work, lambda study: self.show(study, "Plan"))

    def show(self, study: "Study | None", workspace: str) -> None:
        """Go to a workspace, in another study if one is given."""
        if study:
            recent.remember(study.path, workspace)  # a study opens where it was left
            self._session.set_study(study)
        else:
            self._session.workspace_wanted.emit(workspace)

    def add_runs(self, paths: Sequence[Path], references: tuple[Path, ...] = (), *, new: bool) -> None:
        """Check every file, and let the analyst decide on the bad ones before anything is changed."""
        texts = [
            path for path in paths if path.suffix.lower() in sorting.SHEET_SUFFIXES and not path.is_dir()
        ]

        def work(progress: Progress) -> "CheckedRuns | sorting.Tables":
            from omicsviewer.formats.runs import is_spectrum_file
            from omicsviewer.study.run_edits import check_runs

            sheets = [path for path in texts if not is_spectrum_file(path)]
            try:
                checked = check_runs([path for path in paths if path not in sheets], progress)
            except InputError:
                if found := sorting.lone_table(paths):
                    return found
                raise
            checked.sheet = sorting.likeliest_sheet(sheets) or checked.sheet
            return checked

        def go_on(found: "CheckedRuns | sorting.Tables") -> None:
            if isinstance(found, tuple):
                self._on_sorted(paths, references, new or None, found)
            else:
                self._on_checked(found, Companions(found.sheet, references), new)

        self._session.run_job("Checking files", work, go_on)

    def _on_checked(self, checked: "CheckedRuns", companions: Companions, new: bool) -> None:
        if not checked.bad:
            self._add_checked(checked, companions, new)
            return
        problems = [(path.name, _cause(path, message)) for path, message in checked.bad.items()]
        dialog = dialogs.BadFilesDialog(self._window, problems, len(checked.good))
        dialog.accepted.connect(partial(self._add_checked, checked, companions, new))
        dialog.open()

    def _add_checked(self, checked: "CheckedRuns", companions: Companions, new: bool) -> None:
        from omicsviewer.formats.runs import is_run_file
        from omicsviewer.study.run_edits import add_runs

        added: list[str] = []
        warnings: list[str] = []

        def fill(study: "Study", progress: Progress) -> None:
            added.extend(add_runs(study, checked))
            warnings.extend(companions.add_to(study, "The runs were added without") if added else [])

        def show(study: "Study | None") -> None:
            if any(map(is_run_file, checked.good)):
                self.show(study, "Runs")
                news = f"Added {counted(len(added), 'run')}. Press Align when the sample sheet is right."
            else:
                self.show(study, "Annotate")
                news = f"Added {counted(len(added), 'spectrum', 'spectra')}."
            self._session.say(news if added else "The study has these runs already.")
            self.warn(warnings)

        work = partial(new_study, checked.title, fill) if new else partial(fill, self._session.study)
        self._session.run_job("Adding runs", work, show)

    def import_sheet(self, path: Path) -> None:
        from omicsviewer.study.sheet_edits import import_sheet

        if self._session.attempt(lambda: self.warn(import_sheet(self._session.study, path))):
            self._session.say(f"Imported {path.name}.")

    def warn(self, warnings: list[str]) -> None:
        if warnings:
            dialogs.tell(self._window, "\n\n".join(warnings))


def _cause(path: Path, message: str) -> str:
    cause = message.removeprefix(f"{path}: ").replace(str(path), "this file")
    return cause[:1].upper() + cause[1:]
