"""Why a command of the menus cannot be used now. Each answer is empty when it can."""

from omicsviewer.gui.session import Session


class Reasons:
    def __init__(self, session: Session) -> None:
        self._session = session

    def nothing_open(self) -> str:
        return "" if self._session.has_study else "Open some runs, a table or a study first."

    def no_job(self) -> str:
        return "" if self._session.busy else "No job is running."

    def no_study(self) -> str:
        return self._session.why_busy() or self.nothing_open()

    def no_change(self) -> str:
        return self._session.why_read_only() or self.no_study()

    def no_samples(self) -> str:
        if reason := self.no_study():
            return reason
        return "" if self._session.study.runs() or self._session.has_tables else "Add runs or a table first."

    def no_result(self) -> str:
        return "" if self._session.has_tables or self._session.has_results else self.no_table()

    def no_table(self) -> str:
        return self.no_study() or ("" if self._session.has_tables else "Align the runs first.")

    def no_edit(self, verb: str) -> str:
        if reason := self.nothing_open() or self._session.why_read_only():
            return reason
        study = self._session.study
        return "" if (study.next_undo() if verb == "undo" else study.next_redo()) else f"Nothing to {verb}."
