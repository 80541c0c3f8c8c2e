"""The commands of Purify."""

from functools import partial

from omicsviewer.gui.commands import Command
from omicsviewer.gui.deconvolve.purify.current import NO_CONTRAST, Current
from omicsviewer.gui.deconvolve.purify.purity_page import PurityPage
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import tables


class Actions:
    def __init__(self, workspace: Workspace, current: Current, purity: PurityPage) -> None:
        self._current, self._session, add = current, workspace.session, workspace.add_command
        self.apply = add(
            "Apply as a new table", self._apply, shortcut="Ctrl+Return", why_disabled=self._why_not_apply
        )
        self.again = add("Purify again", current.change, shortcut="F5", why_disabled=self._why_not_again)
        self.parts = add(
            "Show each control",
            purity.toggle_parts,
            shortcut="C",
            why_disabled=lambda: "DDM has no contaminants." * (current.request.parameters.model == "ddm"),
            checked=lambda: not purity.by_group,
            tip="Split the bars by single controls rather than by group",
        )
        add("Stop purifying, or select nothing", self._escape, shortcut="Esc")
        self.use_ipm = Command(workspace, "Use IPM", partial(current.use_model, "ipm"))
        workspace.add_separator()

    def _why_not_apply(self) -> str:
        current = self._current
        if current.stored:
            return f"This is the table {current.stored} already. Change a setting to make another."
        ready = current.is_current and current.view and current.view.purifier
        return self._session.why_not_change() or (
            "" if ready else "There is no result for these settings yet."
        )

    def _apply(self) -> None:
        view = self._current.view
        assert view and view.purifier
        purifier, purified = view.purifier, view.purified
        self._session.run_job(
            "Saving the table",
            lambda _: purifier.apply(purified.request, purified),
            lambda name: self._session.say(f"Made the table {name}."),
        )

    def _why_not_again(self) -> str:
        request = self._current.request
        if not tables.version(self._current.study, request.table):
            return f"The table {request.table} is gone."
        return "Choose the cases and the controls first." if request.contrast == NO_CONTRAST else ""

    def _escape(self) -> None:
        current = self._current
        if current.runner.running:
            current.runner.cancel()
        else:
            current.select_samples(())
