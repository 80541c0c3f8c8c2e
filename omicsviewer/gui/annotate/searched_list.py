"""The left pane of every part: a list under a field that searches it by mass or name."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QFrame, QLineEdit, QVBoxLayout, QWidget

from omicsviewer.gui.forms.fields import parse_number
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.model.arrays import Bools, Floats


def near(values: Floats | Sequence[float], typed: str) -> Bools:
    """Which of the values a typed number is, to the last digit typed."""
    try:
        number = parse_number(typed)
    except ValueError:
        return np.zeros(len(values), bool)
    reach = 10.0 ** -len(typed.replace(",", ".").partition(".")[2])
    return np.asarray(np.abs(np.subtract(values, number)) < reach)


class SearchedList(QFrame):
    def __init__(self, table: FeatureTable, narrower: QWidget) -> None:
        """`narrower` stands beside the search field."""
        super().__init__()
        self.setProperty("role", "page")
        self.table = table
        self.search = QLineEdit(placeholderText="Mass, m/z or name", clearButtonEnabled=True)
        self.search.setAccessibleName("Search")
        self.search.setToolTip(tooltip("Type a mass, an m/z or a part of a name (Ctrl+F)"))
        self.search.returnPressed.connect(table.setFocus)
        self.count = label(role="muted", wrap=True)
        self.count.setContentsMargins(10, 4, 10, 8)
        head = row(self.search, narrower)
        head.setContentsMargins(8, 6, 8, 4)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(2)
        self.column.addLayout(head)
        self.column.addWidget(table, 1)
        self.column.addWidget(self.count)

    @property
    def typed(self) -> str:
        return self.search.text().strip().casefold()
