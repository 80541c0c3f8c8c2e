"""The long jobs: search for molecules, hand them on, and open the example."""

from collections.abc import Sequence
from functools import partial

from omicsviewer.gui.annotate.current import Current
from omicsviewer.gui.commands import Command
from omicsviewer.gui.shell.computing import read_computing
from omicsviewer.gui.shell.opening import new_study
from omicsviewer.gui.workspace import Workspace
from omicsviewer.model.progress import Progress
from omicsviewer.study.annotation import fits
from omicsviewer.study.study import Study


class Actions:
    def __init__(self, part: Workspace, current: Current) -> None:
        self._current, self._session = current, current.session
        kind, session = current.kind, current.session
        self.find_here = part.add_command(
            "Find in this run",
            lambda: self.find([current.run]),
            shortcut="Ctrl+Return",
            why_disabled=self._why_not_find_here,
            tip=f"Search this run for {kind}. Your verdicts and corrections stay",
        )
        self.find_all = part.add_command(
            "Find in all runs",
            lambda: self.find(self._left()),
            shortcut="Ctrl+Shift+Return",
            why_disabled=self._why_not_find_all,
            tip="Search every included run that has no results with these settings",
        )
        self.make_table = part.add_command(
            "Make a table",
            self._make_table,
            shortcut="T",
            why_disabled=self._why_not_hand_on,
            tip=f"A table of {kind} by run, for Normalize, Deconvolve and Compare",
        )
        self.align = part.add_command(
            "Align these molecules",
            self._align,
            why_disabled=self._why_not_hand_on,
            tip=f"Have Align measure these {kind} in every run, in place of the peaks that it finds itself",
        )
        self.example = part.add_command(
            "Open the simulated example",
            self._open_example,
            why_disabled=session.why_busy,
            tip=f"A new study of small runs with known {kind}",
        )
        self.add_runs = Command(part, "Add runs…", session.ask_for_runs, why_disabled=session.why_not_change)

    def find(self, runs: Sequence[str]) -> None:
        raise NotImplementedError

    def _left(self) -> list[str]:
        study, kind = self._current.study, self._current.kind
        included = (run.name for run in study.runs() if not run.file.excluded)
        return [name for name in included if fits.state(study, kind, name) is not fits.State.CURRENT]

    def _why_not_find_here(self) -> str:
        done = self._current.state is fits.State.CURRENT
        return self._session.why_not_align() or "This run has been searched with these settings." * done

    def _why_not_find_all(self) -> str:
        done = "" if self._left() else "Every run has been searched with these settings."
        return self._session.why_not_align() or done

    def _why_not_hand_on(self) -> str:
        current = self._current
        searched = fits.fitted_runs(current.study, current.kind)
        return self._session.why_not_change() or ("" if searched else f"Find some {current.kind} first.")

    def _make_table(self) -> None:
        raise NotImplementedError

    def _align(self) -> None:
        raise NotImplementedError

    def _open_example(self) -> None:
        raise NotImplementedError
