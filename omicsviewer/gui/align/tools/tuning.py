"""The ncGTW tab: its settings for the selected feature."""

from dataclasses import replace

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.tools.cost_plot import CostPlot
from omicsviewer.gui.commands import Command
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.gui.workspace import Workspace
from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.model.feature import Verdict
from omicsviewer.study import feature_edits, records


class Tuning(QWidget):
    applied_to_all = Signal()

    def __init__(self, workspace: Workspace, current: CurrentFeature) -> None:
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
        self._lay_out()
        self.cost.clicked.connect(self._on_cost_clicked)
        self.form.moving.connect(self._on_moving)
        self.form.committed.connect(self._on_committed)
        current.changed.connect(self._draw)

    def _lay_out(self) -> None:
        buttons = QHBoxLayout()
        buttons.addWidget(self.apply_to_all.button("Apply to all"), 1)
        buttons.addWidget(self.reset.button(), 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.scope)
        column.addWidget(self.form)
        column.addLayout(buttons)
        column.addWidget(self.cost, 100)
        column.addStretch(1)

    def _has_own(self) -> bool:
        view = self._current.view
        return view is not None and view.parameters != self._study.settings(records.REALIGN_PARAMETERS)

    def _why_not_own(self) -> str:
        return self._current.why_not_edit() or (
            "" if self._has_own() else "These are the study's settings already."
        )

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
        self.scope.setText("This feature has its own settings" if self._has_own() else "The study's settings")
        self._mark_smoothness()

    def _mark_smoothness(self) -> None:
        self.cost.mark(self.form.value().smoothness or self._used().get("smoothness"))
