"""The tools beside the plots: ncGTW's settings for the selected feature, and the tabs of the repairs."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QSizePolicy, QTabBar, QVBoxLayout, QWidget

from omicsviewer.gui.align.cost_plot import CostPlot
from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.repair.tools import RepairTools
from omicsviewer.gui.commands import Command
from omicsviewer.gui.forms import ParameterForm
from omicsviewer.gui.labels import label, tooltip
from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.model.feature import Verdict
from omicsviewer.study import feature_edits, records

if TYPE_CHECKING:
    from omicsviewer.gui.align.workspace import AlignWorkspace


class Tuning(QWidget):
    typed = Signal()  # Return or Esc was pressed, so the keys go back to the list
    applied_to_all = Signal()

    def __init__(self, workspace: "AlignWorkspace", current: CurrentFeature) -> None:
        super().__init__()
        self._current, self._study = current, current.study
        self._dragged_id: str | None = None  # the feature on which the present drag began
        self.form, self.cost = ParameterForm(RealignParameters), CostPlot(current)
        self.cost.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.cost.setMinimumHeight(140)
        self.cost.setMaximumHeight(260)
        self.scope = label(role="muted")
        self.apply_to_all = workspace.add_command(
            "Apply settings to all features",
            self._apply_to_all,
            tip="Realign the flagged features with these settings. Accepted features, and those with settings "
            "of their own, stay as they are.",
            why_disabled=lambda: self._why_not_own() or current.session.why_busy(),
        )
        self.reset = Command(
            workspace,
            "Reset",
            lambda: current.edit(lambda: feature_edits.set_parameters(self._study, current.id, None)),
            tip="Go back to the study's settings for this feature.",
            why_disabled=self._why_not_own,
        )
        self.repair = RepairTools(workspace, current, workspace.page)
        self._lay_out()
        self.repair.escaped.connect(self.typed)
        self.repair.wanted.connect(workspace.open_feature)
        self.repair.wanted.connect(self._show_repairs)
        self.cost.clicked.connect(self._on_cost_clicked)
        self.form.moving.connect(self._on_moving)
        self.form.committed.connect(self._on_committed)
        for entry in self.findChildren(QLineEdit):
            entry.returnPressed.connect(self.typed)
        current.changed.connect(self._draw)

    def _lay_out(self) -> None:
        settings, buttons = QWidget(), QHBoxLayout()
        buttons.addWidget(self.apply_to_all.button("Apply to all"), 1)
        buttons.addWidget(self.reset.button(), 1)
        column = QVBoxLayout(settings)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.scope)
        column.addWidget(self.form)
        column.addLayout(buttons)
        column.addWidget(self.cost, 100)
        column.addStretch(1)

        self._pages = {"ncGTW": settings, "Repair": self.repair.pane, "Peaks": self.repair.peaks}
        self.tabs = QTabBar(drawBase=False, usesScrollButtons=False)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click leaves the keys with the list
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.addWidget(self.tabs)
        for name, page in self._pages.items():  # not stacked, or the tallest would set the height of all
            self.tabs.addTab(name)
            whole.addWidget(page, 1)
        self.tabs.currentChanged.connect(self._show_page)
        self._show_page(0)

    @Slot()
    def _show_repairs(self) -> None:
        if not self.repair.peaks.isVisible():  # there a run is picked to see its detected peaks
            self.tabs.setCurrentIndex(list(self._pages).index("Repair"))

    @Slot(int)
    def _show_page(self, shown: int) -> None:
        pages = list(self._pages.values())
        if any(page.isAncestorOf(self.window().focusWidget() or self) for page in pages):
            self.typed.emit()
        for page in pages:
            page.hide()
        pages[shown].show()

    def _why_not_own(self) -> str:
        view = self._current.view
        own = view is not None and view.parameters != self._study.settings(records.REALIGN_PARAMETERS)
        return self._current.why_not_edit() or ("" if own else "These are the study's settings already.")

    @Slot(object)
    def _on_moving(self, parameters: RealignParameters) -> None:
        self._dragged_id = self._dragged_id or self._current.id
        if self._dragged_id == self._current.id:
            self._current.preview(parameters)
            self._mark_smoothness()

    @Slot(object)
    def _on_committed(self, parameters: RealignParameters) -> None:
        current = self._current
        dragged, self._dragged_id = self._dragged_id, None
        current.end_preview()
        view = current.view
        if view and dragged in (None, current.id):
            current.edit(lambda: feature_edits.set_parameters(self._study, current.id, parameters))
        if current.view is view:  # nothing was written, so nothing has redrawn
            current.refresh()

    @Slot(float, float)
    def _on_cost_clicked(self, x: float, _y: float) -> None:
        point = self.cost.nearest(x)
        if point and self.form.isEnabled():
            self._on_committed(replace(self.form.value(), smoothness=point[0]))

    def _apply_to_all(self) -> None:
        parameters, shown = self.form.value(), self._current.id
        if self._current.edit(lambda: feature_edits.set_parameters_for_all(self._study, parameters, shown)):
            self.applied_to_all.emit()

    def _used(self) -> dict[str, float]:
        return self._current.shown.used if self._current.shown else {}

    @Slot()
    def _draw(self) -> None:
        view = self._current.view
        excluded = view is not None and view.row.verdict == Verdict.EXCLUDED
        reason = self._current.why_not_edit() or "This feature is excluded." * excluded
        self.form.setEnabled(not reason)
        self.form.setToolTip(tooltip(reason))
        if view:
            self.form.set_value(view.parameters)
        self.form.set_used(self._used())
        own = view is not None and view.parameters != self._study.settings(records.REALIGN_PARAMETERS)
        self.scope.setText("This feature has its own settings" if own else "The study's settings")
        self._mark_smoothness()

    def _mark_smoothness(self) -> None:
        self.cost.mark(self.form.value().smoothness or self._used().get("smoothness"))
