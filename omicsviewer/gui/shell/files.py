"""The File menu's work: ask for a path, then open or write it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QGuiApplication
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.jobs import post
from omicsviewer.gui.session import Session
from omicsviewer.gui.shell import recent
from omicsviewer.gui.shell.opening import Opener
from omicsviewer.gui.shell.sorting import SHEET_SUFFIXES
from omicsviewer.gui.widgets import dialogs
from omicsviewer.gui.widgets.file_dialogs import choose_file, choose_files, choose_folder, choose_new_file
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.storage.database import SUFFIX, SaveError

if TYPE_CHECKING:
    from omicsviewer.study.study import Study

_RUN_NAMES = "*.mzML *.mzXML *.mzml *.mzxml *.gz *.cdf *.CDF *.nc *.raw *.RAW *.csv *.tsv *.txt"
_RUNS = f"Runs and spectra ({_RUN_NAMES});;All files (*)"
_DATA = f"Runs, spectra and tables ({_RUN_NAMES} *.xlsx *.xls *.mzTab *.mztab);;All files (*)"
_STUDIES = f"OmicsViewer studies (*{SUFFIX})"
_TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.xls *.mzTab *.mztab *.gz);;All files (*)"
_SHEETS = f"Sample sheets ({' '.join('*' + suffix for suffix in SHEET_SUFFIXES)});;All files (*)"
_CSV_STEMS = ("features", "areas", "peaks", "samples", "proportions", "profiles", "markers", "intervals")
_EXPORTED = {
    "csv": [*(f"{stem}.csv" for stem in _CSV_STEMS), "tables"],
    "xlsx": ["results.xlsx"],
    "mztab-m": ["results.mzTab"],
    "metaboanalyst": ["metaboanalyst.csv"],
}
_MOST_COPIED = 5_000_000


class Files:
    def __init__(self, window: QWidget, session: Session, opener: Opener) -> None:
        self._window = window
        self._session = session
        self._opener = opener
        self._refused: list[SaveError] = []  # while the offer to save elsewhere stands

    def open_folder(self) -> None:
        if folder := choose_folder(self._window, "Choose a folder of runs"):
            self._opener.add_runs([folder], new=True)

    def open_files(self) -> None:
        if paths := choose_files(self._window, "Choose runs, spectra or a table", _DATA):
            self._opener.open_paths(paths, new=True)

    def add_runs(self) -> None:
        if paths := choose_files(self._window, "Choose runs", _RUNS):
            self._opener.add_runs(paths, new=False)

    def open_study(self) -> None:
        if path := choose_file(self._window, "Open a study", _STUDIES):
            self._opener.open_study(path)

    def open_table(self) -> None:
        if path := choose_file(self._window, "Open a table", _TABLES):
            self._opener.open_tables([path])

    def import_sheet(self) -> None:
        if path := choose_file(self._window, "Import a sample sheet", _SHEETS):
            self._opener.import_sheet(path)

    def export_sheet(self) -> None:
        from omicsviewer.study.sheet_edits import export_sheet

        path = choose_new_file(
            self._window, "Export the sample sheet", "samples", ".csv", "CSV tables (*.csv)"
        )
        if path and self._session.attempt(lambda: export_sheet(self._session.study, path)):
            self._session.say(f"Wrote {path}.")

    @property
    def is_rescuing(self) -> bool:
        return bool(self._refused)

    def rescue(self, error: SaveError) -> None:
        """Say that a change could not be saved, and offer to go on in a copy that has it."""
        refused, asked = self._refused, self.is_rescuing
        refused.append(error)
        if not asked:
            text = str(error) + "\n\nThe copy will have your last edit too." * (error.again is not None)
            answers = {"Save elsewhere…": lambda: post(self._window, lambda: self.save_as(refused))}
            dialogs.ask(self._window, text, answers).finished.connect(self._end_offer)

    def _end_offer(self) -> None:
        self._refused = []

    def save_as(self, refused: Sequence[SaveError] = ()) -> None:
        session, study = self._session, self._session.study
        path = choose_new_file(self._window, "Save the study as", study.path.stem, SUFFIX, _STUDIES)

        def work(path: Path, progress: Progress) -> "Study | InputError":
            try:
                return _copy_with_edits(study, path, refused)
            except InputError as error:
                return error

        def show(copy: "Study | InputError") -> None:
            if isinstance(copy, InputError):
                dialogs.ask(self._window, str(copy), {"Choose another place…": ask_again})
            else:
                self._opener.show(copy, recent.studies().get(study.path.absolute(), ""))
                session.say(f"You are now working in {copy.path}.")

        def ask_again() -> None:
            post(self._window, lambda: self.save_as(refused))

        if path and path.resolve() != study.path.resolve():
            job = partial(work, path)
            session.after_cancelling(lambda: session.run_job("Saving the study", job, show))
        elif refused:
            session.say("The last change was not saved.")

    def relink(self) -> None:
        from omicsviewer.study.relink import relink

        def show(missing: list[str]) -> None:
            self._session.say(
                f"Still missing: {counted(len(missing), 'run')}." if missing else "All runs are found."
            )

        if folder := choose_folder(self._window, "Choose the folder that holds the runs now"):
            self._session.run_job("Looking for runs", partial(relink, self._session.study, folder), show)

    def export_tables(self) -> None:
        from omicsviewer.gui.shell.export_dialog import ExportDialog

        dialog = ExportDialog(self._window, self._session.study)
        dialog.accepted.connect(
            lambda: post(self._window, partial(self._export, dialog.format, dialog.table))
        )
        dialog.open()

    def _export(self, format: str, table: str | None) -> None:
        from omicsviewer.study.export import export_study

        folder = choose_folder(self._window, "Choose a folder for the export")
        if folder is None:
            return
        work = partial(export_study, self._session.study, folder, format=format, table=table)

        def show(paths: list[Path]) -> None:
            self._session.say(
                f"Wrote {paths[0].name if len(paths) == 1 else counted(len(paths), 'table')} to {folder}."
            )

        start = partial(self._session.run_job, "Exporting", work, show)
        if present := [name for name in _EXPORTED[format] if (folder / name).exists()]:
            dialogs.ask(self._window, f"{folder} already holds {', '.join(present)}.", {"Replace": start})
        else:
            start()

    def copy_table(self) -> None:
        from omicsviewer.gui.shell.export_dialog import ExportDialog

        dialog = ExportDialog(self._window, self._session.study, copying=True)
        dialog.accepted.connect(lambda: self._copy(dialog.table or ""))
        dialog.open()

    def _copy(self, name: str) -> None:
        study = self._session.study

        def work(progress: Progress) -> str:
            from omicsviewer.formats.tables.writing import table_lines
            from omicsviewer.study.tables import load

            table = load(study, name, progress)
            if table.values.size > _MOST_COPIED:
                raise InputError(
                    f"{name} has more than {_MOST_COPIED:,} values, too many to copy. Export it."
                )
            return "".join(table_lines(table, "\t", progress))

        def show(text: str) -> None:
            QGuiApplication.clipboard().setText(text)
            self._session.say(f"Copied {name}. Paste it into a spreadsheet.")

        self._session.run_job("Copying the table", work, show)

    def write_report(self) -> None:
        study = self._session.study
        path = choose_new_file(
            self._window, "Write the report", f"{study.path.stem} report", ".html", "Web pages (*.html)"
        )
        if path is None:
            return

        def work(progress: Progress) -> None:
            from omicsviewer.report.page import write_report

            write_report(study, path, progress)

        def show(_: None) -> None:
            self._session.say(f"Wrote {path}.")
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

        self._session.run_job("Writing the report", work, show)


def _copy_with_edits(study: "Study", path: Path, refused: Sequence[SaveError]) -> "Study":
    copy = study.save_as(path)
    try:
        for error in refused:
            if error.again:
                error.again(copy.store)
        copy.rows()  # read here, so that the list does not stall the window
    except BaseException:
        copy.close()
        raise
    return copy
