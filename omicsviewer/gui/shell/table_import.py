"""From tables' files, through the import dialog, into a study. The one place where the window reads them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from omicsviewer.formats.tables import TableOptions
from omicsviewer.formats.tables.reading import read_table
from omicsviewer.gui.shell import workspaces
from omicsviewer.gui.shell.import_dialog import ImportDialog, with_labels
from omicsviewer.gui.shell.new_study import new_study
from omicsviewer.gui.shell.sorting import Companions
from omicsviewer.model.progress import Progress

if TYPE_CHECKING:
    from omicsviewer.gui.shell.window import MainWindow
    from omicsviewer.study.study import Study

_GENERIC_STEMS = ("table", "data", "matrix", "features", "areas", "intensities")


class TableImport:
    def __init__(self, window: "MainWindow", paths: Sequence[Path], companions: Companions) -> None:
        self._window, self._paths, self._companions = window, paths, companions
        self._options: dict[Path, TableOptions] = {}
        self._previewed: set[str] = set()  # warnings that the dialog has shown
        self._warnings: list[str] = []

    def go_on(self, *, new: bool) -> None:
        """The dialog for each file in turn, and then the reading. Cancelling one opens none."""
        session = self._window.session
        path = next((path for path in self._paths if path not in self._options), None)
        if path is None:
            title = _title(self._paths[0])
            work = partial(new_study, title, self._fill) if new else partial(self._fill, session.study)
            session.run_job("Reading the table", work, self._show)
            return

        def settle(options: TableOptions) -> None:
            self._options[path] = options
            self.go_on(new=new)

        dialog = ImportDialog(self._window, path)
        dialog.warned.connect(self._previewed.update)
        dialog.chosen.connect(settle)
        dialog.open()

    def _fill(self, study: "Study", progress: Progress) -> None:
        from omicsviewer.study.tables import add_imported

        read = {path: read_table(path, options, progress=progress) for path, options in self._options.items()}
        for path, imported in read.items():
            add_imported(study, imported, path)
            self._warnings += [with_labels(text) for text in imported.warnings if text not in self._previewed]
        self._warnings += self._companions.add_to(study, "The table was opened without")

    def _show(self, study: "Study | None") -> None:
        window = self._window
        if study or window.workspace_name != "Plan":  # there, it is wanted as a pilot
            window.opener.show(study, workspaces.for_table(study or window.session.study))
        window.opener.warn(self._warnings)


def _title(table: Path) -> str:
    """Every other file is called table.csv, and then its folder says more."""
    stem = table.name.partition(".")[0]
    return (table.absolute().parent.name if stem.lower() in _GENERIC_STEMS else stem) or "Table"
