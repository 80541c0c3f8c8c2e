"""Which groups of the sample sheet are the cases, and which the controls."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.forms.fields import control
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.controls import choice_box, offer, row
from omicsviewer.gui.widgets.labels import ElidedLabel, label, restyle
from omicsviewer.study import factors
from omicsviewer.study.contrast import Contrast, guess, levels
from omicsviewer.study.study import Study

_MOST_GROUPS = 100  # a column with more names the samples rather than groups them
_ROWS_IN_VIEW = 5
_SIDES = ("case", "control")


class ContrastPicker(QWidget):
    """A row for each group, with a tick for each side. It is as high as it needs, and 220 pixels wide will do."""

    changed = Signal()  # by the analyst; never follows `show_samples` or `set_contrast`

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._study = session.study
        self._samples: Sequence[str] = ()
        self._levels: dict[str, dict[str, int]] = {}  # the groups' sizes, by column
        self._listed: dict[str, int] = {}
        self._chosen = Contrast((), ())
        self.ticks: dict[tuple[str, str], QCheckBox] = {}  # by group, and "case" or "control"
        self.factor = choice_box("Column that holds the groups")
        self.factor.activated.connect(self._on_factor)
        self.note = label(role="muted", wrap=True)
        self._load = Command(
            self,
            "Import a sample sheet…",
            session.sheet_wanted.emit,
            why_disabled=session.why_not_change,
            tip="A CSV file with the columns sample and group",
        )
        session.busy_changed.connect(self._refresh_button)
        edit = Command(self, "Edit the sheet", partial(session.workspace_wanted.emit, "Runs"))
        self.load_sheet, self.edit_sheet = self._load.button(), edit.button()
        self._heading = QWidget()
        heading = row(self.factor, *(self._cell(label(side.title(), "muted")) for side in _SIDES))
        heading.setContentsMargins(0, 0, 0, 0)
        self._heading.setLayout(heading)
        self._list = QScrollArea(widgetResizable=True)
        self._list.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._list.setFrameShape(QFrame.Shape.NoFrame)
        self._list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        for widget in (self._heading, self._list, self.note, self.load_sheet, self.edit_sheet):
            column.addWidget(widget)
        self._redraw()

    def show_samples(self, study: Study, sample_names: Sequence[str]) -> None:
        """List these samples' groups as the sheet has them now. What is left of the choice stays; else it guesses."""
        self._study, self._samples = study, sample_names
        columns = sorted(factors.columns(study, sample_names), key=lambda name: name != "group")
        sizes = {name: levels(study, sample_names, name) for name in columns if name != "order"}
        self._levels = {name: groups for name, groups in sizes.items() if _can_divide(name, groups)}
        self.set_contrast(self._chosen)

    def contrast(self) -> Contrast | None:
        """None until each side has a group."""
        return self._chosen if self._chosen.case and self._chosen.control else None

    def set_contrast(self, contrast: Contrast | None) -> None:
        """Groups that the samples lack are dropped. With none left, or with None, it guesses."""
        groups = self._levels.get(contrast.factor, {}) if contrast else {}
        case, control = (
            tuple(name for name in side if name in groups)
            for side in ((contrast.case, contrast.control) if contrast else ((), ()))
        )
        if contrast and (case or control):
            self._chosen = Contrast(case, control, contrast.factor)
        else:
            self._guess(next(iter(self._levels), "group"))
        self._redraw()

    def _guess(self, factor: str) -> None:
        # Batches are offered, but to compare them is a choice that only the analyst can make.
        likely = factor in self._levels and factor != "batch"
        self._chosen = (likely and guess(self._study, self._samples, factor)) or Contrast((), (), factor)

    def _cell(self, widget: QWidget) -> QWidget:
        cell, layout = QWidget(), row(None, widget, None)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        cell.setLayout(layout)
        cell.setFixedWidth(self.fontMetrics().horizontalAdvance("Control") + 4)
        return cell

    def _redraw(self) -> None:
        chosen, groups = self._chosen, self._levels.get(self._chosen.factor, {})
        offer(self.factor, [(name, name) for name in self._levels], chosen.factor)
        if groups != self._listed:
            self._list_groups(groups)
        for (name, side), tick in self.ticks.items():
            tick.setChecked(name in getattr(chosen, side))
        for widget in (self._heading, self._list):
            widget.setVisible(bool(groups))
        ungrouped = not self._levels.keys() - {"batch"}
        self.load_sheet.setVisible(ungrouped)
        self.edit_sheet.setVisible(ungrouped)
        self._refresh_button()
        cases, controls = (sum(groups[name] for name in getattr(chosen, side)) for side in _SIDES)
        if cases and controls:
            note = f"{cases:,} against {controls:,} samples"
        elif ungrouped and not (cases or controls):
            note = "The sample sheet does not divide these samples into groups."
        else:
            note = f"Tick the {'controls' if cases else 'cases'}."
        self.note.setText(note)
        restyle(self.note, "role", "muted" if cases and controls else "warning")

    def _list_groups(self, groups: dict[str, int]) -> None:
        self._listed, self.ticks, page = groups, {}, QWidget()
        grid, height = QGridLayout(page), self.fontMetrics().height() + 6
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(6)
        grid.setVerticalSpacing(0)
        grid.setColumnStretch(0, 1)
        for place, (name, size) in enumerate(groups.items()):
            text = ElidedLabel()
            text.setText(name)
            text.setFixedHeight(height)
            grid.addWidget(text, place, 0)
            grid.addWidget(label(f"{size:,}", "muted"), place, 1, Qt.AlignmentFlag.AlignRight)
            for column, side in enumerate(_SIDES, start=2):
                self.ticks[name, side] = tick = control(QCheckBox(), f"{name} as {side}s")
                tick.clicked.connect(partial(self._on_ticked, name, side))
                grid.addWidget(self._cell(tick), place, column)
        self._list.setWidget(page)
        for widget in (page, self._list.viewport()):  # they take the colour of the pane
            widget.setAutoFillBackground(False)
        self._list.setFixedHeight(height * min(len(groups), _ROWS_IN_VIEW))
        scrolls = len(groups) > _ROWS_IN_VIEW
        self._heading.setContentsMargins(0, 0, scrolls * self._list.verticalScrollBar().sizeHint().width(), 0)
        for first, second in pairwise([self.factor, *self.ticks.values()]):
            self.setTabOrder(first, second)

    @Slot()
    def _refresh_button(self) -> None:
        self._load.refresh()

    def _on_ticked(self, name: str, side: str, *_: bool) -> None:
        other = _SIDES[side == "case"]
        here, there = getattr(self._chosen, side), getattr(self._chosen, other)
        if name in here:
            here = tuple(each for each in here if each != name)
        elif there == (name,):  # to take the other side's only group is to swap the sides
            here, there = there, here
        else:
            here = tuple(each for each in self._listed if each in (*here, name))
            there = tuple(each for each in there if each != name)
        self._chosen = replace(self._chosen, **{side: here, other: there})
        self._redraw()
        self.changed.emit()

    @Slot()
    def _on_factor(self) -> None:
        if (factor := self.factor.currentData()) != self._chosen.factor:
            self._chosen = guess(self._study, self._samples, factor) or Contrast((), (), factor)
            self._redraw()
            self.changed.emit()


def _can_divide(column: str, groups: dict[str, int]) -> bool:
    """Measurements and names, which few samples share, are no groups."""
    shared = column == "group" or 2 * len(groups) <= sum(groups.values())
    return shared and 2 <= len(groups) <= _MOST_GROUPS
