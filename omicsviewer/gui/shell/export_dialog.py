"""Which format and which table to export, or which table to copy."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from omicsviewer.gui.widgets.dialogs import Dialog, add_buttons
from omicsviewer.gui.widgets.labels import label
from omicsviewer.study import tables
from omicsviewer.study.export import FORMATS, ONE_TABLE_FORMATS, export_warnings
from omicsviewer.study.study import Study


class ExportDialog(Dialog):
    def __init__(self, parent: QWidget, study: Study, *, copying: bool = False) -> None:
        super().__init__(parent, "Copy a table" if copying else "Export")
        self._study, self._copying = study, copying
        self.formats, self.tables = QComboBox(), QComboBox()
        self.formats.setAccessibleName("Format")
        self.tables.setAccessibleName("Table")
        has_tables = bool(tables.entries(study))  # it may have only molecules or scenarios
        for key, name in FORMATS.items():
            if has_tables or key not in ONE_TABLE_FORMATS:
                self.formats.addItem(name, key)
        self.warnings = label(role="warning", wrap=True)
        form = QFormLayout()
        form.setHorizontalSpacing(12)
        form.addRow("&Format", self.formats)
        form.addRow("Ta&ble", self.tables)
        form.setRowVisible(0, not copying)
        column = self.column
        column.addLayout(form)
        column.addWidget(self.warnings)
        column.addStretch()
        self.go_on = add_buttons(self, column, "Copy" if copying else "Choose a folder…")
        self.setMinimumWidth(460)
        self.formats.currentIndexChanged.connect(self._list_tables)
        self.tables.activated.connect(self._show_warnings)
        self._list_tables()
        (self.tables if copying else self.formats).setFocus()

    @property
    def format(self) -> str:
        return self.formats.currentData()

    @property
    def table(self) -> str | None:
        """None stands for the whole study."""
        return self.tables.currentData()

    @Slot()
    def _list_tables(self) -> None:
        chosen, takes_one = self.table, self._copying or self.format in ONE_TABLE_FORMATS
        self.tables.clear()
        if not takes_one:
            self.tables.addItem("All tables and results", None)
        for name in tables.entries(self._study):
            self.tables.addItem(name, name)
        if chosen or takes_one:
            self.tables.setCurrentIndex(self.tables.findData(chosen or tables.latest(self._study)))
        self._show_warnings()

    @Slot()
    def _show_warnings(self) -> None:
        self.warnings.setText("\n\n".join(export_warnings(self._study, format=self.format, table=self.table)))
        self.warnings.setVisible(bool(self.warnings.text()))
        self.adjustSize()
