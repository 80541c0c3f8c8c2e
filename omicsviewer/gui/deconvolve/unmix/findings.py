"""The small tables of findings under the plots."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.deconvolve.unmix.page import Page
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import label, p_value


class Finding(QWidget):
    """A headed table that says what it needs while it is empty."""

    def __init__(self, title: str, table: Table, *buttons: QWidget) -> None:
        super().__init__()
        self.table, self.advice = table, label(role="muted", wrap=True)
        table.setAccessibleName(title)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(8, 4, 8, 4)
        self.column.setSpacing(4)
        heading = label(title, "section")
        heading.setMinimumHeight(30)
        self.column.addLayout(row(heading, None, *buttons))
        self.column.addWidget(self.advice)
        self.column.addWidget(table, 100)
        self.column.addStretch(1)

    def show_rows(self, rows: Sequence[object], advice: str) -> None:
        with QSignalBlocker(self.table):  # new rows are no choice of the analyst's
            self.table.set_rows(rows)
        self.table.setVisible(bool(rows))
        self.advice.setText(advice)
        self.advice.setVisible(not rows)


def source_column(page: Page) -> Column:
    """For rows that have a `source`."""
    return Column(
        "Source",
        lambda row: page.names[row.source],
        swatch=lambda row: page.colours[row.source],
    )


def q_column() -> Column:
    help = "The false discovery rate, over all rows."
    return Column("q", lambda row: row.q_value, lambda row: p_value(row.q_value), help, 56, numeric=True)
