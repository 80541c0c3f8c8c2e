"""The long jobs: search for molecules, hand them on, and open the example."""

from collections.abc import Callable, Sequence
from functools import partial

from omicsviewer.gui.annotate.current import Current
from omicsviewer.gui.annotate.part import Part
from omicsviewer.gui.commands import Command
from omicsviewer.gui.jobs import post
from omicsviewer.gui.settings import read_computing
from omicsviewer.gui.shell.new_study import new_study
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.annotation import across_runs, fits
from omicsviewer.study.study import Study

_MOST_TOLD = 5


class Actions:
    def __init__(self, part: Part, current: Current) -> None:
        self._part, self._current, self._session = part, current, current.session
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
            "Apply as a new table",
            self._make_table,
            shortcut="T",
            why_disabled=partial(self._why_not, across_runs.why_no_table),
            tip=f"Link the {kind} of all searched runs into a table, for Normalize, Deconvolve and Compare",
        )
        self.align = part.add_command(
            "Align these molecules",
            self._align,
            why_disabled=partial(self._why_not, across_runs.why_not_align),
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
        session, kind, (workers, _scheduler) = self._session, self._current.kind, read_computing()
        study = session.study

        def work(progress: Progress) -> list[str]:
            from omicsviewer.study.annotation.annotating import annotate

            return annotate(study, kind, runs, progress, workers)

        def tell(failures: list[str]) -> None:
            if failures:
                more = [f"{len(failures) - _MOST_TOLD:,} more runs failed."] * (len(failures) > _MOST_TOLD)
                raise InputError("\n\n".join([*failures[:_MOST_TOLD], *more]))
            session.say(f"The search for {kind} is finished.")

        session.run_job(f"Finding {kind}", work, tell)

    def _left(self) -> list[str]:
        study, kind = self._current.study, self._current.kind
        included = (run.name for run in study.runs() if not run.file.excluded)
        return [name for name in included if fits.state(study, kind, name) is not fits.State.CURRENT]

    def _why_not_find(self) -> str:
        return self._session.why_not_change() or (
            "" if self._current.study.runs() else "Add some runs first."
        )

    def _why_not_find_here(self) -> str:
        done = self._current.state is fits.State.CURRENT
        return self._why_not_find() or "This run has been searched with these settings." * done

    def _why_not_find_all(self) -> str:
        done = "" if self._left() else "Every run has been searched with these settings."
        return self._why_not_find() or done

    def _why_not(self, reason: Callable[[Study, str], str]) -> str:
        return self._session.why_not_change() or reason(self._current.study, self._current.kind)

    def _make_table(self) -> None:
        work = partial(across_runs.make_table, self._current.study, self._current.kind)
        self._session.run_job("Linking the runs", work, self._part.made_table)

    def _align(self) -> None:
        session = self._session
        work = partial(across_runs.set_as_targets, self._current.study, self._current.kind)
        # Posted, so that it starts once this job has ended.
        session.run_job("Linking the runs", work, lambda _: post(session, session.align))

    def _open_example(self) -> None:
        session, kind, (workers, _scheduler) = self._session, self._current.kind, read_computing()

        def fill(study: Study, progress: Progress) -> None:
            from omicsviewer.study.annotation.annotating import annotate
            from omicsviewer.study.annotation.examples import fill_with_example

            fill_with_example(study, kind, progress)
            annotate(study, kind, None, progress, workers)

        def show(study: Study) -> None:
            session.set_study(study)
            session.workspace_wanted.emit("Annotate")

        session.run_job("Simulating the example", partial(new_study, f"Example {kind}", fill), show)
