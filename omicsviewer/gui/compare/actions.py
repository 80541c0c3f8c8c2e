"""The workspace's commands."""

from functools import partial

from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.current import Current
from omicsviewer.gui.previewing.workspace import TableWorkspace
from omicsviewer.gui.widgets.controls import SCALE_NAMES
from omicsviewer.gui.widgets.file_dialogs import choose_file
from omicsviewer.study import tables
from omicsviewer.study.comparison import comparisons, pathways

_GMT_FILES = "Pathways (*.gmt *.txt *.gz);;All files (*)"


class Actions:
    def __init__(self, workspace: TableWorkspace, current: Current) -> None:
        self._workspace, self._current = workspace, current
        session, add = current.session, workspace.add_command
        self.keep = add(
            "&Keep the comparison",
            lambda: session.attempt(current.keep),
            shortcut="K",
            why_disabled=lambda: self._why_not_keep() or "It is kept as it is." * current.is_kept,
            tip="Put this comparison in the study, the report and the export",
        )
        add(
            "Keep as a &new one",
            lambda: session.attempt(partial(current.keep, as_new=True)),
            shortcut="Shift+K",
            why_disabled=self._why_not_keep,
        )
        add(
            "&Remove the kept comparison",
            lambda: session.attempt(partial(comparisons.remove, current.study, current.name)),
            why_disabled=lambda: session.why_read_only() or "This one is not kept." * (current.kept is None),
        )
        self.again = add("Compare &again", current.change, why_disabled=self._why_not_again)
        workspace.add_separator()
        self.in_align = add(
            "Open the feature in Align",
            current.open_in_align,
            shortcut="E",
            why_disabled=current.why_not_in_align,
        )
        self.find_panel = add(
            "Find a &panel",
            current.find_panel,
            shortcut="P",
            why_disabled=lambda: (
                self._why_no_result() or "One is being found." * current.panel_finder.running
            ),
            tip="Choose features by SVM-RFE, and judge them by nested cross-validation",
        )
        self.load_pathways = add("&Load pathways…", self._load_pathways, why_disabled=session.why_not_change)
        self.edit_sheet = Command(workspace, "Edit the sheet", partial(session.workspace_wanted.emit, "Runs"))
        self.scales = [
            Command(workspace, text, partial(self._state, scale)) for scale, text in SCALE_NAMES.items()
        ]

    def _why_no_result(self) -> str:
        if self._current.tester.running:
            return "Wait for the tests."
        return "" if self._current.view else "There is no result yet."

    def _why_not_keep(self) -> str:
        return self._current.session.why_read_only() or self._why_no_result()

    def _why_not_again(self) -> str:
        current = self._current
        if not tables.entries(current.study).keys() >= set(current.request.tables):
            return "Its table is gone."
        return "" if current.has_contrast else "Tick the cases and the controls first."

    def _state(self, scale: str) -> None:
        self._current.set_scale(self._current.logged_table, scale)

    def _load_pathways(self) -> None:
        if path := choose_file(self._workspace, "Choose a GMT file", _GMT_FILES):
            keep = partial(pathways.keep_sets, self._current.study)
            self._current.session.run_job(f"Reading {path.name}", lambda _: pathways.read_sets(path), keep)
