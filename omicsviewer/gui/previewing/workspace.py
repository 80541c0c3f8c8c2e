"""A workspace that works on one of the study's tables, and which table that is."""

from omicsviewer.gui.commands import Command
from omicsviewer.gui.session import Session
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import records, tables
from omicsviewer.study.study import Study


class TableWorkspace(Workspace):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.open_table = Command(
            self, "Open a table…", session.table_wanted.emit, why_disabled=session.why_busy
        )
        self.import_sheet = Command(
            self,
            "Import a sample sheet…",
            session.sheet_wanted.emit,
            why_disabled=session.why_not_change,
            tip="A CSV file with the columns sample, type (sample, qc or blank), batch, order and group",
        )

    def way_to(self, workspace: str) -> Command:
        return Command(self, f"Go to {workspace}", lambda: self.session.workspace_wanted.emit(workspace))

    def show_no_table(self, purpose: str) -> None:
        session = self.session
        session.set_summary("")
        if session.busy:
            self.show_empty(f"{session.job_title}…", f"{purpose} It starts as soon as that has ended.")
            return
        need = "It needs a table of features and samples."
        if session.study.runs():
            need = "Press Align to make a table of the runs, or open one."
        self.show_empty("No table yet", f"{purpose} {need}", self.open_table)


class Trail:
    """Leads to a table that is new, and back from one that is gone."""

    def __init__(self, study: Study, start: str = "") -> None:
        self._study = study
        self._known = list(tables.entries(study)) if start else []
        self.lineage: list[str] = []  # of the table in view, which is its last
        self.visit(start)

    def visit(self, table: str) -> None:
        self.lineage = tables.lineage(self._study, table) or self.lineage

    def next_table(self) -> str:
        """The study must have a table."""
        before, self._known = self._known, list(tables.entries(self._study))
        left = [name for name in self.lineage if name in self._known]
        return left[-1] if left and self._known[-1] in before else self._known[-1]


def sheet_digests(study: Study) -> list[str]:
    """They change when the sample sheet does."""
    return [study.store.digest(records.SAMPLE, key) for key in study.store.keys(records.SAMPLE)]
