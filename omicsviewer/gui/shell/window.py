"""The main window."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QCoreApplication, QMimeData, QSize, Qt, QTimer, Slot
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QGridLayout, QMainWindow, QSplitter, QStackedWidget, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.jobs import Task, post
from omicsviewer.gui.session import Session
from omicsviewer.gui.settings import read_widths, settings
from omicsviewer.gui.shell import recent
from omicsviewer.gui.shell.files import Files
from omicsviewer.gui.shell.history import HistoryPanel
from omicsviewer.gui.shell.menus import Menus, fill
from omicsviewer.gui.shell.notices import Notices
from omicsviewer.gui.shell.opening import Opener
from omicsviewer.gui.shell.rail import Rail
from omicsviewer.gui.shell.recipes import Recipes
from omicsviewer.gui.shell.start import StartPage
from omicsviewer.gui.shell.status import StatusBar
from omicsviewer.gui.shell.study_bar import StudyBar
from omicsviewer.gui.shell.workspaces import WORKSPACES, for_study
from omicsviewer.gui.widgets import dialogs
from omicsviewer.study.storage.database import SaveError

_FIRST_SIZE = (1440, 880)
_HISTORY_HEIGHT = 190
_PAUSE = 500  # ms


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.session = Session(self)
        self.opener = Opener(self, self.session)
        self.files = Files(self, self.session, self.opener)
        self.recipes = Recipes(self, self.session)
        self.history = HistoryPanel(self.session)
        self.workspaces: dict[str, Any] = {}  # each is made when first needed
        self.workspace_name = ""
        self.menus = menus = Menus(self)
        self.start_page = StartPage(self.session, self.opener, menus)
        self.study_bar = StudyBar(self.session, menus)
        self.notices = Notices(self.session, menus)
        self.rail = Rail(menus.workspaces)
        self.status = StatusBar(self.session, menus.cancel)
        self._stack = QStackedWidget()
        self._pages = QStackedWidget()
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._lay_out()
        self._connect()
        self._refresh()

    def _lay_out(self) -> None:
        study_page = QWidget()
        grid = QGridLayout(study_page)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        grid.addWidget(self.study_bar, 0, 0, 1, 2)
        grid.addWidget(self.notices, 1, 0, 1, 2)
        grid.addWidget(self.rail, 2, 0)
        self._rows = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self._rows.addWidget(self._stack)
        self._rows.addWidget(self.history)
        self._rows.setStretchFactor(0, 1)
        grid.addWidget(self._rows, 2, 1)
        grid.setRowStretch(2, 1)
        grid.setColumnStretch(1, 1)
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(study_page)
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)
        self.setWindowTitle("OmicsViewer")
        self.setWindowIcon(theme.icon("omicsviewer"))
        self.setAcceptDrops(True)
        geometry = settings().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(QSize(*_FIRST_SIZE).boundedTo(self.screen().availableSize()))

    def _connect(self) -> None:
        session = self.session
        self._pause.timeout.connect(self._prepare_align)
        session.opened.connect(self._on_opened)
        session.changed.connect(self._refresh)
        session.busy_changed.connect(self._refresh)
        session.failed.connect(self.show_error)
        session.summary_changed.connect(self.status.summary.setText)
        session.runs_wanted.connect(self.menus.add_runs.trigger)
        session.table_wanted.connect(self.menus.open_table.trigger)
        session.sheet_wanted.connect(self.menus.import_sheet.trigger)
        session.report_wanted.connect(self.menus.report.trigger)
        session.workspace_wanted.connect(self.show_workspace)
        session.spectrum_wanted.connect(self._show_spectrum)
        session.run_wanted.connect(self._show_run)

    def toggle_history(self) -> None:
        self.history.setVisible(self.history.isHidden())
        self._rows.setSizes([self._rows.height() - _HISTORY_HEIGHT, _HISTORY_HEIGHT])

    def open_paths(self, paths: Sequence[Path]) -> None:
        self.opener.open_paths(paths)

    @Slot(str)
    def show_workspace(self, name: str) -> None:
        if name != self.workspace_name:
            self.status.summary.clear()
        recent.remember(self.session.study.path, name)
        self.workspace_name, workspace = name, self.workspace(name)
        self._stack.setCurrentWidget(workspace)
        workspace.focus_list()
        menu = self.menus.workspace_menu
        menu.clear()
        menu.setTitle(f"&{name}")
        menu.menuAction().setVisible(True)
        fill(menu, workspace.commands)
        self._refresh()

    def workspace(self, name: str) -> Any:
        if name not in self.workspaces:
            entry = next(entry for entry in WORKSPACES if entry.name == name)
            self.workspaces[name] = made = entry.load()(self.session)
            made.dragged_widths = read_widths(name)
            made.resize(self._stack.size())
            self._stack.addWidget(made)
            made.splitter.splitterMoved.connect(partial(self._keep_widths, name))
        return self.workspaces[name]

    def _keep_widths(self, name: str, *_: int) -> None:
        items, _plots, parameters = self.workspaces[name].splitter.sizes()
        self.workspaces[name].dragged_widths = items, parameters

    @Slot()
    def _prepare_align(self) -> None:
        """Building its plots takes a moment, which is better spent while nothing else happens."""
        if any(task.running for task in self.findChildren(Task)) or QApplication.mouseButtons():
            self._pause.start()
        elif self.session.has_study and self.session.study.runs():
            self.workspace("Align")

    @Slot(object)
    def show_error(self, error: BaseException) -> None:
        if isinstance(error, SaveError) and self.session.has_study and error.path == self.session.study.path:
            self.files.rescue(error)
        else:
            dialogs.show_error(self, error)

    @Slot(str)
    def _show_run(self, name: str) -> None:
        self.show_workspace("Runs")
        self.workspaces["Runs"].sheet.select(name)

    @Slot(str, float, object)
    def _show_spectrum(self, run_name: str, raw_time: float, mz: float | None) -> None:
        self.show_workspace("Runs")
        self.workspaces["Runs"].show_spectrum(run_name, raw_time, mz)

    def _retire_workspaces(self) -> None:
        shown = self._stack.currentWidget()  # goes last, or the stack would show another in its place
        for name, workspace in sorted(self.workspaces.items(), key=lambda item: item[1] is shown):
            if workspace.dragged_widths:
                settings().setValue(f"widths/{name}", "{} {}".format(*workspace.dragged_widths))
            workspace.retire()
            self._stack.removeWidget(workspace)
        self.workspaces = {}

    @Slot()
    def _on_opened(self) -> None:
        self._retire_workspaces()
        study = self.session.study
        self.setWindowTitle(f"{study.path.stem} – OmicsViewer")
        self._pages.setCurrentIndex(1)
        last = recent.studies().get(study.path.absolute(), "")
        known = any(entry.name == last for entry in WORKSPACES)
        self.show_workspace(last if known else for_study(study))
        self._pause.start()

    @Slot()
    def _refresh(self) -> None:
        if not self.session.has_study:
            self.menus.refresh()
            return
        with self.session.study.store.lock:  # or a job could change the study between two reads
            self.menus.refresh()
            self.study_bar.redraw(self.workspace_name)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_paths(event.mimeData()):
            event.acceptProposedAction()
            self.start_page.set_dragging(True)

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.start_page.set_dragging(False)

    def dropEvent(self, event: QDropEvent) -> None:
        self.start_page.set_dragging(False)
        paths = _local_paths(event.mimeData())
        event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the file manager would delete them
        event.accept()
        post(self, lambda: self.open_paths(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        """There is nothing to ask: every edit is on disk, and a job keeps what it has finished."""
        settings().setValue("geometry", self.saveGeometry())
        if focused := self.focusWidget():
            focused.clearFocus()  # which commits what was being typed
            QCoreApplication.sendPostedEvents()
            if self.files.is_rescuing:  # it could not be saved
                event.ignore()
                return
        for task in self.findChildren(Task):
            task.cancel()
        self._retire_workspaces()
        self.session.close()
        super().closeEvent(event)


def _local_paths(dragged: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in dragged.urls() if url.isLocalFile()]
