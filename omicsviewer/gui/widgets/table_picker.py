"""Which of the study's named tables a workspace works on."""

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.forms.fields import ChoiceBox, control
from omicsviewer.gui.widgets.labels import ElidedLabel, counted, restyle, tooltip
from omicsviewer.study import tables
from omicsviewer.study.study import Study


class TablePicker(QWidget):
    chosen = Signal(str)  # by the analyst; never follows `show_tables`

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self.box = control(ChoiceBox(), "Table")
        self.box.setSizeAdjustPolicy(ChoiceBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.box.activated.connect(self._on_activated)
        self.details = ElidedLabel("muted")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addWidget(self.box)
        column.addWidget(self.details)

    @property
    def name(self) -> str:
        """Empty if the study has no table."""
        return self.box.currentData() or ""

    def show_tables(self, wanted: str = "") -> None:
        """List the tables as they are now, and go to `wanted`, or else the newest."""
        entries = tables.entries(self._study)
        stale = {name for name in entries if tables.is_stale(self._study, name)}
        self.box.clear()
        for place, (name, entry) in enumerate(entries.items()):
            self.box.addItem(f"{name} (stale)" if name in stale else name, name)
            self.box.setItemData(place, tooltip("\n".join(entry.description)), Qt.ItemDataRole.ToolTipRole)
            if name in stale:
                self.box.setItemData(place, QColor(theme.colours().warning), Qt.ItemDataRole.ForegroundRole)
        self.box.setCurrentIndex(list(entries).index(wanted) if wanted in entries else len(entries) - 1)
        shown, details = entries.get(self.name), ""
        if shown and self.name in stale:
            details = f"Stale: {shown.parent} has changed since"
        elif shown:
            details = f"{counted(shown.features, 'feature')} × {counted(len(shown.samples), 'sample')}"
        self.details.setText(details)
        restyle(self.details, "role", "warning" if self.name in stale else "muted")

    @Slot()
    def _on_activated(self) -> None:
        self.show_tables(self.name)
        self.chosen.emit(self.name)
