"""The control for one parameter."""

import math
from typing import Any, TypeVar

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QSlider, QToolButton, QWidget

from omicsviewer.gui.forms.choices import choice_words
from omicsviewer.gui.widgets.labels import label, restyle, tooltip
from omicsviewer.model.parameters import ParameterSpec

W = TypeVar("W", bound=QWidget)
_STEPS = 200
_OFF, _ZERO_IS_OFF = "off", "0 keeps all"  # a filter says so in its help
_LONGEST_UNIT = 6  # letters; a longer one would push the number out of its field
_WIDEST_LINEAR = 1e4  # over a wider range, a linear slider could not reach the small values
_DECADES_ABOVE_ZERO = 4  # how far down a log slider reaches when its range starts at 0


class Field(QWidget):
    edited = Signal(str, object, bool)  # name, value, and False while a drag goes on
    refused = Signal(str)

    def __init__(self, spec: ParameterSpec) -> None:
        super().__init__()
        self.spec = spec
        self.setToolTip(tooltip(_describe(spec)))
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(6)
        self._grid.setVerticalSpacing(1)
        self._grid.setColumnStretch(0, 1)

    @property
    def dragging(self) -> bool:
        return False

    def set_value(self, value: Any) -> None:
        raise NotImplementedError

    def set_used(self, used: Any) -> None:
        pass


def field_for(spec: ParameterSpec) -> Field:
    if spec.choices:
        return ChoiceField(spec)
    return SwitchField(spec) if spec.kind is bool else TypedField(spec)


def _has_range(spec: ParameterSpec) -> bool:
    """One seed is as good as another, so there is nothing to slide along."""
    return spec.low is not None and spec.high is not None and spec.name != "seed"


def _as_shown(spec: ParameterSpec) -> tuple[int, str]:
    """A factor and a unit: a share is shown and typed in per cent."""
    return (100, "%") if spec.unit == "share" else (1, spec.unit)


def _describe(spec: ParameterSpec) -> str:
    lines = [spec.help]
    if _has_range(spec):
        factor, unit = _as_shown(spec)
        low, high = (factor * (limit or 0) for limit in (spec.low, spec.high))
        lines.append(f"From {low:,.10g} to {high:,.10g} {unit}".rstrip() + ".")
    if spec.automatic:
        lines.append("Auto takes it from the data.")
    return "\n".join(lines)


def control(widget: W, name: str) -> W:
    """Named for screen readers. A click leaves the focus where it is, so that keys still go to the list."""
    widget.setAccessibleName(name)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return widget


class ChoiceBox(QComboBox):
    """Leaves the wheel to the pane, so that scrolling past it changes nothing."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class ChoiceField(Field):
    def __init__(self, spec: ParameterSpec) -> None:
        super().__init__(spec)
        self._choices = (None,) * spec.automatic + spec.choices
        self.box = control(ChoiceBox(), spec.label)
        self.box.addItems([choice_words(choice, spec.name) for choice in self._choices])
        self.box.setMinimumWidth(92)
        self.box.activated.connect(self._on_chosen)
        self._grid.addWidget(label(spec.label, wrap=True), 0, 0)
        self._grid.addWidget(self.box, 0, 1)

    def set_value(self, value: Any) -> None:
        self.box.setCurrentIndex(self._choices.index(value))

    @Slot(int)
    def _on_chosen(self, index: int) -> None:
        self.edited.emit(self.spec.name, self._choices[index], True)


class SwitchField(Field):
    def __init__(self, spec: ParameterSpec) -> None:
        super().__init__(spec)
        self.box = control(QCheckBox(spec.label), spec.label)
        self.box.clicked.connect(self._on_clicked)
        self._grid.addWidget(self.box, 0, 0)

    def set_value(self, value: Any) -> None:
        self.box.setChecked(bool(value))

    @Slot()
    def _on_clicked(self) -> None:
        self.edited.emit(self.spec.name, self.box.isChecked(), True)


class TypedField(Field):
    """A typed value, with a slider if it has a range and an Auto switch if the data can give it."""

    def __init__(self, spec: ParameterSpec) -> None:
        super().__init__(spec)
        self._value: Any = spec.default
        self._used: Any = None
        self.entry = QLineEdit(self, alignment=Qt.AlignmentFlag.AlignRight)
        self.entry.setAccessibleName(spec.label)
        self.entry.setFixedWidth(92)
        self.entry.editingFinished.connect(self._on_typed)
        self.slider = control(_Slider(Qt.Orientation.Horizontal, self), spec.label)
        self.auto = control(QToolButton(self), f"{spec.label} from the data")
        self.auto.setText("Auto")
        self.auto.setCheckable(True)
        self.auto.setProperty("role", "chip")
        self.auto.clicked.connect(self._on_auto)
        self._factor, unit = _as_shown(spec)
        self._unit = unit if len(unit) <= _LONGEST_UNIT else ""
        self._singular = self._unit.removesuffix("s") or self._unit
        is_plain = self._unit == unit or unit in spec.label.lower()
        name = spec.label if is_plain else f"{spec.label} ({unit})"
        self._grid.addWidget(label(name, wrap=True), 0, 0)
        self._grid.addWidget(self.entry, 0, 1, 1, 2)
        self._grid.addWidget(self.slider, 1, 0, 1, 2 if spec.automatic else 3)
        if spec.automatic:
            self._grid.addWidget(self.auto, 1, 2, Qt.AlignmentFlag.AlignRight)
        self.auto.setVisible(spec.automatic)
        self._scale = _Scale(spec) if _has_range(spec) else None
        self.slider.setVisible(self._scale is not None)
        if self._scale:
            self.slider.setRange(0, self._scale.steps)
            self.slider.valueChanged.connect(self._on_slid)
            self.slider.sliderReleased.connect(self._on_released)

    @property
    def dragging(self) -> bool:
        return self.slider.isSliderDown()

    def set_value(self, value: Any) -> None:
        self._value = value
        self._show()

    def set_used(self, used: Any) -> None:
        self._used = None if isinstance(used, float) and not math.isfinite(used) else used
        self._show()

    def _show(self) -> None:
        automatic = self._value is None
        self.auto.setChecked(automatic)
        self.entry.setPlaceholderText("from data" if self._used is None else self._text(self._used, 3))
        if not self.entry.isModified():
            self.entry.setText("" if automatic else self._text(self._value, 6))
            if not self.entry.hasFocus():
                self.entry.setCursorPosition(0)
        restyle(self.slider, "automatic", automatic)
        shown = self._used if automatic else self._value
        if self._scale and not self.dragging and shown != self._scale.value(self.slider.value()):
            self.slider.blockSignals(True)
            self.slider.setValue(self._scale.steps // 2 if shown is None else self._scale.position(shown))
            self.slider.blockSignals(False)

    def _text(self, value: Any, digits: int) -> str:
        if self.spec.kind is str:
            return value
        if value == 0 and _ZERO_IS_OFF in self.spec.help:
            return _OFF
        number = value if self.spec.kind is int else _rounded(value * self._factor, digits)
        return f"{number:.10g} {self._singular if number == 1 else self._unit}".rstrip()

    @Slot()
    def _on_typed(self) -> None:
        if not self.entry.isModified():
            return
        self.entry.setModified(False)
        text = (
            self.entry.text()
            .strip()
            .removesuffix(_as_shown(self.spec)[1])
            .removesuffix(self._singular)
            .strip()
        )
        if text.lower() == _OFF and _ZERO_IS_OFF in self.spec.help:
            text = "0"
        try:
            automatic = self.spec.automatic and text.lower() in ("", "auto")
            value = (
                None if automatic else text if self.spec.kind is str else parse_number(text) / self._factor
            )
        except ValueError:
            self.refused.emit(f"{self.spec.label} must be a number, not “{text}”.")
            self._show()
            return
        if self.spec.kind is int and isinstance(value, float) and value.is_integer():
            value = int(value)
        self.edited.emit(self.spec.name, value, True)

    @Slot(int)
    def _on_slid(self, position: int) -> None:
        assert self._scale
        self.edited.emit(self.spec.name, self._scale.value(position), not self.dragging)

    @Slot()
    def _on_released(self) -> None:
        self.edited.emit(self.spec.name, self._value, True)

    @Slot(bool)
    def _on_auto(self, automatic: bool) -> None:
        value = None
        if not automatic and self._scale:
            value = self._scale.value(self.slider.value()) if self._used is None else self._used
            value = self._scale.tidy(value)
        elif not automatic:
            value = self._used
            self.entry.setFocus()
        self.edited.emit(self.spec.name, value, True)


def parse_number(text: str) -> float:
    """A number with a decimal point or a decimal comma. Raises ValueError for anything else."""
    number = float(text.replace(",", ".").replace("−", "-"))
    if not math.isfinite(number):
        raise ValueError(text)
    return number


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


class _Scale:
    """Between a slider's positions and a parameter's values."""

    def __init__(self, spec: ParameterSpec) -> None:
        assert spec.low is not None and spec.high is not None
        self._spec, self._low, self._high = spec, spec.low, spec.high
        self._log = spec.log or (spec.low >= 0 and spec.high - spec.low > _WIDEST_LINEAR)
        self._floor = spec.low if spec.low > 0 else min(spec.high / 10**_DECADES_ABOVE_ZERO, 1)
        whole_steps = spec.kind is int and not self._log
        self.steps = max(min(int(spec.high - spec.low), _STEPS), 1) if whole_steps else _STEPS

    def value(self, position: int) -> float:
        share = position / self.steps
        if self._log and position:
            return self.tidy(self._floor * (self._high / self._floor) ** share)
        return self.tidy(self._low + share * (self._high - self._low))

    def position(self, value: float) -> int:
        if self._log:
            share = math.log(max(value, self._floor) / self._floor) / math.log(self._high / self._floor)
        else:
            share = (value - self._low) / (self._high - self._low)
        return round(share * self.steps)

    def tidy(self, value: float) -> float:
        value = round(value) if self._spec.kind is int else _rounded(value, 3)
        return self._spec.kind(min(max(value, self._low), self._high))
