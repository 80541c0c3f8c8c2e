"""The verdict, above one tab of tools at a time."""

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QLineEdit, QTabBar, QVBoxLayout, QWidget

from omicsviewer.gui.align.repair.tools import RepairTools
from omicsviewer.gui.align.tools.tuning import Tuning
from omicsviewer.gui.align.tools.verdicts import Verdicts
from omicsviewer.gui.forms.fields import control


class ToolPane(QWidget):
    finished = Signal()  # with typing, so the keys go back to the list

    def __init__(self, verdicts: Verdicts, tuning: Tuning, repair: RepairTools) -> None:
        super().__init__()
        self._repair = repair
        self._pages = {"ncGTW": tuning, "Repair": repair.pane, "Peaks": repair.peaks}
        self.tabs = control(QTabBar(drawBase=False, usesScrollButtons=False), "Tools")
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 10, 12, 10)
        column.addWidget(verdicts.heading)
        column.addWidget(verdicts)
        column.addSpacing(6)
        column.addWidget(self.tabs)
        for name, page in self._pages.items():  # not stacked, or the tallest would set the height of all
            self.tabs.addTab(name)
            column.addWidget(page, 1)
            for entry in page.findChildren(QLineEdit):
                entry.returnPressed.connect(self.finished)
        self.tabs.currentChanged.connect(self._show_page)
        repair.escaped.connect(self.finished)
        repair.wanted.connect(self._show_repairs)
        self._show_page(0)

    @Slot()
    def _show_repairs(self) -> None:
        if not self._repair.peaks.isVisible():  # there a run is picked to see its detected peaks
            self.tabs.setCurrentIndex(list(self._pages).index("Repair"))

    @Slot(int)
    def _show_page(self, shown: int) -> None:
        pages = list(self._pages.values())
        if any(page.isAncestorOf(self.window().focusWidget() or self) for page in pages):
            self.finished.emit()
        for page in pages:
            page.hide()
        pages[shown].show()
