"""The page of the study's tables, and how each was made."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.normalize.actions import Actions
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import ElidedLabel
from omicsviewer.methods.imputation.parameters import METHODS
from omicsviewer.study import tables


class TablesPage(QFrame):
    def __init__(self, current: Current, actions: Actions) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self._current = current
        self._entries: dict[str, tables.TableEntry] = {}
        self._stale: set[str] = set()
        self.list = FeatureTable("Tables", self._columns(), key=str)
        self.list.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.path, self.story = ElidedLabel("section"), QPlainTextEdit(readOnly=True)
        self.story.setAccessibleName("How the table was made")
        self.story.setFrameShape(QFrame.Shape.NoFrame)
        column = QVBoxLayout(self)
        column.addWidget(self.list, 2)
        column.addLayout(
            row(self.path, None, actions.again.button("Run again"), actions.remove.button("Remove"))
        )
        column.addWidget(self.story, 3)
        self.list.chosen.connect(current.open_table)
        current.table_changed.connect(self._redraw)

    def _columns(self) -> list[Column]:
        def warning(name: str) -> str | None:
            return theme.colours().warning if name in self._stale else None

        return [
            Column("Table", lambda name: name + " (stale)" * (name in self._stale), colour=warning),
            Column("Made from", lambda name: self._entries[name].parent),
            Column("By", self._made_by),
            Column("Features", lambda name: self._entries[name].features, ",", width=80, numeric=True),
        ]

    def _made_by(self, name: str) -> str:
        entry = self._entries[name]
        method = entry.parameters.get("Method", entry.step.capitalize())
        return METHODS[method].label if entry.step == "impute" and method in METHODS else method

    @Slot()
    def _redraw(self) -> None:
        study, table = self._current.study, self._current.table
        entries = tables.entries(study)
        self._entries |= entries  # a row that is about to go may still be asked for
        self._stale = {name for name in entries if tables.is_stale(study, name)}
        self.list.show_rows(list(entries))
        self.list.show_chosen(table)
        lineage = tables.lineage(study, table)
        self.path.setText(" → ".join(lineage))
        steps = (
            f"{name}\n{' '.join(entries[name].description) or 'From the aligned runs.'}" for name in lineage
        )
        self.story.setPlainText("\n\n".join(steps))
