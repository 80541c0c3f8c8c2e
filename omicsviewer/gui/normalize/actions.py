"""The commands of the workspace."""

from collections.abc import Callable
from functools import partial

import numpy as np

from omicsviewer.gui.commands import Command
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.lists import Lists
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import tables
from omicsviewer.study.rerunning import run_again, why_not_again

_ELSEWHERE = "This belongs to normalization. Go to the Drift page."


class Actions:
    def __init__(
        self, space: Workspace, current: Current, lists: Lists, applied: Callable[[bool], None]
    ) -> None:
        self._current, self._session, self._lists, self._applied = current, space.session, lists, applied
        add = space.add_command
        self.apply = add(
            "Apply as a new table", self._apply, shortcut="Ctrl+Return", why_disabled=self._why_not_apply
        )
        self.recommended = add(
            "Use the recommended method", self._recommend, shortcut="R", why_disabled=self._why_no_advice
        )
        self.retry = add("Preview and score again", self._retry, shortcut="F5")
        space.add_separator()
        self.exclude = add(
            "Exclude or restore the selected QCs", self._exclude, shortcut="X", why_disabled=self._why_no_qcs
        )
        self.restore = add(
            "Restore all QCs", lambda: current.change(excluded=()), why_disabled=self._why_not_restore
        )
        self.standard = add(
            "Use as internal standard, or stop",
            self._toggle_standards,
            shortcut="S",
            why_disabled=self._why_no_standard,
            tip="Make the selected features internal standards, or ordinary features again",
        )
        add("Show the feature's EICs", self._show_eics, shortcut="E", why_disabled=self._why_no_eics)
        space.add_separator()
        self.again = add("Run the stale steps again", self._run_again, why_disabled=self._why_not_again)
        self.remove = add("Remove this table", self._remove, why_disabled=self._why_not_remove)
        self.back = Command(space, "Go to the table before it", self._go_back)
        space.add_separator()

    def _why_not_apply(self) -> str:
        trial = self._current.trial
        if self._current.is_imputing and trial.preview and not trial.preview.gaps.missing:
            return "Nothing is missing from this table."
        ready = trial.is_current and not (trial.runner.running or trial.problem)
        return self._session.why_not_change() or (
            "" if ready else "There is no preview of these settings yet."
        )

    def _apply(self) -> None:
        preview, board = self._current.trial.preview, self._current.trial.board

        def done(name: str) -> None:
            self._applied(bool(np.isnan(preview.result.values).any()))
            self._session.say(f"Made the table {name}.")

        self._session.run_job(
            "Saving the table", lambda _: preview.source.apply(preview.request, preview.result, board), done
        )

    def _why_no_advice(self) -> str:
        return "" if self._current.trial.board else "The methods have not been scored yet."

    def _recommend(self) -> None:
        trial = self._current.trial
        trial.ask(trial.step.with_method(trial.request, trial.board.recommended))

    def _retry(self) -> None:
        if self._current.trial.request:
            self._current.trial.ask(self._current.trial.request)

    def _selected_qcs(self) -> list[str]:
        preview = self._current.normalizing.preview
        chosen = set(self._current.injections.tolist())
        sheet = preview.runs.sheet if preview else []
        return [
            sample.name for column, sample in enumerate(sheet) if column in chosen and sample.type == "qc"
        ]

    def _why_no_qcs(self) -> str:
        if self._current.is_imputing:
            return _ELSEWHERE
        return (
            ""
            if self._selected_qcs()
            else "Select QCs first: drag around them in a plot, or choose them on the Scores page."
        )

    def _exclude(self) -> None:
        self._current.toggle("excluded", self._selected_qcs())

    def _why_not_restore(self) -> str:
        request = self._current.normalizing.request
        if self._current.is_imputing:
            return _ELSEWHERE
        return "" if request and request.excluded else "No QC is excluded. Click one in the drift plot."

    def _why_no_standard(self) -> str:
        if self._current.is_imputing:
            return _ELSEWHERE
        return (
            "" if self._lists.normalizing.features.selected_rows() else "Select features in the list first."
        )

    def _toggle_standards(self) -> None:
        lists = self._lists.normalizing
        self._current.toggle(
            "standards", [lists.preview.table.features[f] for f in lists.features.selected_rows()]
        )

    def _why_no_eics(self) -> str:
        current = self._current
        if current.feature is None or not current.trial.preview:
            return "Select a feature first."
        raw = tables.AREAS in tables.lineage(current.study, current.table)
        return "" if raw else "This table does not come from the study's runs, so it has no EICs."

    def _show_eics(self) -> None:
        self._session.show_feature(self._current.trial.preview.table.features[self._current.feature])

    def _why_not_again(self) -> str:
        return self._session.why_not_change() or why_not_again(self._current.study, self._current.table)

    def _run_again(self) -> None:
        self._session.run_job(
            "Running the steps again",
            partial(run_again, self._current.study, self._current.table),
            lambda name: self._session.say(f"Made the table {name}."),
        )

    def _why_not_remove(self) -> str:
        areas = self._current.table == tables.AREAS
        return self._session.why_not_change() or ("This table follows the alignment." if areas else "")

    def _remove(self) -> None:
        name = self._current.table
        if self._session.attempt(lambda: tables.remove(self._current.study, name)):
            self._session.say(f"Removed {name}. Undo brings it back.")

    def _go_back(self) -> None:
        self._current.open_table(self._current.before_normalizing())
