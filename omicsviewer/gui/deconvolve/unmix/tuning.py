"""The right pane: which solution, what it starts from, its sliders, and its pins and bans."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QFormLayout, QToolButton, QVBoxLayout, QWidget

from omicsviewer.gui.deconvolve.unmix.actions import Actions
from omicsviewer.gui.deconvolve.unmix.current import Current
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.previewing.scale_box import ScaleBox
from omicsviewer.gui.widgets.controls import choice_box, link_button, offer, row
from omicsviewer.gui.widgets.labels import ElidedLabel, label, percent
from omicsviewer.methods.deconvolution.layouts import LAYOUTS
from omicsviewer.methods.deconvolution.parameters import CamParameters
from omicsviewer.study import factors, tables
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.deconvolution.solutions import Known

_PURE = "pure:"


class Tuning(QWidget):
    def __init__(self, current: Current, actions: Actions) -> None:
        super().__init__()
        self._current, self._actions = current, actions
        self.solution, self.start, self.projection, self.order = map(
            choice_box, ("Solution", "Start from", "Simplex", "Order samples by")
        )
        self.form, self.scale = ParameterForm(CamParameters), ScaleBox()
        self.resampled = label(role="muted", wrap=True)
        self.mark_buttons: list[QToolButton] = []
        self._marks: list[tuple[str, str, bool]] = []
        self._mark_list, self._mark_rows = QVBoxLayout(), list[QWidget]()
        self._blind = self._blind_controls()
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 8)
        column.setSpacing(6)
        column.addLayout(row(self.solution, actions.copy.button()))
        column.addLayout(_labelled({"Start from": self.start}))
        column.addWidget(self.scale)
        column.addSpacing(4)
        column.addWidget(self._blind)
        column.addStretch()
        column.addWidget(label("View", "section"))
        column.addLayout(_labelled({"Simplex": self.projection, "Order by": self.order}))
        self.form.moving.connect(self._on_moving)
        self.form.committed.connect(self._on_committed)
        self.solution.activated.connect(self._on_solution)
        self.scale.chosen.connect(lambda scale: current.change(scale=scale))
        self.projection.activated.connect(lambda: current.set_layout(self.projection.currentData()))
        self.order.activated.connect(lambda: current.set_order(self.order.currentData()))
        self.start.activated.connect(self._on_start)

    def _blind_controls(self) -> QWidget:
        actions, widget = self._actions, QWidget()
        column = QVBoxLayout(widget)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.form)
        column.addSpacing(6)
        column.addWidget(label("Steer and check", "section"))
        column.addWidget(label("Click a cluster, then pin or ban it.", "muted", wrap=True))
        column.addLayout(
            row(actions.pin.button("Pin"), actions.ban.button("Ban"), actions.resample.button("Intervals"))
        )
        self._mark_list.setSpacing(0)
        column.addLayout(self._mark_list)
        column.addWidget(self.resampled)
        return widget

    def redraw(self) -> None:
        current, request, view = self._current, self._current.request, self._current.view
        names = dict.fromkeys([*solutions.names(current.study), current.name])
        offer(self.solution, [(name, name) for name in names], current.name)
        self.scale.show_scale(request.scale)
        offer(self.projection, [(text, kind) for kind, text in LAYOUTS.items()], current.layout)
        self._offer_starts()
        self._blind.setVisible(request.known is None)
        self.form.set_value(request.parameters)
        self.form.set_used(view.solution.result.used if view else {})
        self._show_marks()
        self.resampled.setText(self._about_resamples())
        self.resampled.setVisible(bool(self.resampled.text()))
        orders: list[tuple[str, object]] = [("Largest source", None), ("As in the table", "")]
        if view:
            orders += [(name, name) for name in view.factors]
            orders += [(f"Share of {name}", source) for source, name in enumerate(view.solution.names)]
        offer(self.order, orders, current.order_in(view) if view else None)

    def _offer_starts(self) -> None:
        study, request, view = self._current.study, self._current.request, self._current.view
        if view and not request.known:
            sheet = view.factors
        else:
            entry = tables.entries(study).get(request.table)
            sheet = factors.factors(study, entry.samples if entry else ())
        choices = [("The data alone", "")]
        choices += [(f"Known {kind}…", kind) for kind in ("markers", "profiles", "proportions")]
        choices += [
            (f"Pure samples, by {name}", _PURE + name)
            for name, cells in sheet.items()
            if isinstance(cells, list)
        ]
        known, chosen = request.known, ""
        if known:
            chosen = _PURE + known.pure_factor if known.pure_factor else known.label.removeprefix("known ")
        offer(self.start, choices, chosen)

    def _about_resamples(self) -> str:
        intervals = self._current.view.solution.intervals if self._current.view else None
        if intervals is None:
            return ""
        votes = sorted(zip(intervals.source_shares, intervals.source_counts, strict=True), reverse=True)[:3]
        shares = ", ".join(f"{count} sources in {percent(share)}" for share, count in votes)
        return f"Of {intervals.repeats} resamples: {shares}."

    def _show_marks(self) -> None:
        request = self._current.request
        marks = [
            (word, f, word == "Pinned")
            for word, marked in (("Pinned", request.pinned), ("Banned", request.banned))
            for f in marked
        ]
        if marks == self._marks:
            return
        for line in self._mark_rows:
            line.hide()
            line.deleteLater()
        self._marks, self._mark_rows, self.mark_buttons = marks, [], []
        for word, feature, pinned in marks:
            text, line = ElidedLabel("" if pinned else "bad"), QWidget()
            lift = link_button(f"Free {feature}", "Free")
            text.setText(f"{word}: cluster of {feature}")
            lift.clicked.connect(partial(self._free, feature))
            layout = row(text, None, lift)
            layout.setContentsMargins(0, 0, 0, 0)
            line.setLayout(layout)
            self._mark_list.addWidget(line)
            self._mark_rows.append(line)
            self.mark_buttons.append(lift)

    def _free(self, feature: str) -> None:
        request = self._current.request
        pinned, banned = (
            tuple(f for f in marked if f != feature) for marked in (request.pinned, request.banned)
        )
        self._current.change(pinned=pinned, banned=banned)

    @Slot()
    def _on_solution(self) -> None:
        """The list also has the solution that is being found, which is not yet there to open."""
        if (name := self.solution.currentData()) in solutions.names(self._current.study):
            self._current.open(name)

    @Slot(object)
    def _on_moving(self, parameters: CamParameters) -> None:
        self._current.ask(replace(self._current.request, parameters=parameters), keep=False)

    @Slot(object)
    def _on_committed(self, parameters: CamParameters) -> None:
        self._current.change(parameters=parameters)

    @Slot()
    def _on_start(self) -> None:
        choice = self.start.currentData()
        if choice.startswith(_PURE):
            self._current.change(known=Known(pure_factor=choice.removeprefix(_PURE)))
        elif choice:
            self._actions.start_from(choice)
            self._offer_starts()
        else:
            self._current.change(known=None)


def _labelled(boxes: dict[str, QWidget]) -> QFormLayout:
    form = QFormLayout()
    form.setVerticalSpacing(4)
    for text, box in boxes.items():
        form.addRow(text, box)
    return form
