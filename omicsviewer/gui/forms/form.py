"""A form for any `Parameters` class, built from its declarations."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.forms.fields import Field, field_for
from omicsviewer.gui.widgets.controls import link_button
from omicsviewer.gui.widgets.labels import label
from omicsviewer.model.errors import InputError
from omicsviewer.model.parameters import Parameters


class ParameterForm(QWidget):
    """Both signals carry a whole parameters object. Neither follows `set_value`."""

    moving = Signal(object)  # during a drag
    committed = Signal(object)  # at its end, and after any other change

    def __init__(self, parameters_class: type[Parameters], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._value = parameters_class()
        self._settled: Parameters | None = None  # what listeners last heard as final
        self.fields: dict[str, Field] = {spec.name: field_for(spec) for spec in parameters_class.specs()}
        self.problem = label(role="bad", wrap=True)
        self.more = link_button("More settings")
        self.more.setCheckable(True)
        self.more.toggled.connect(self._show_advanced)

        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(6)
        advanced = [field for field in self.fields.values() if field.spec.advanced]
        basic = [field for field in self.fields.values() if not field.spec.advanced]
        for widget in (*basic, self.problem, self.more, *advanced):
            column.addWidget(widget)
        for field in self.fields.values():
            field.edited.connect(self._on_edited)
            field.refused.connect(self._explain)
        self.more.setVisible(bool(advanced))
        self._show_advanced(False)
        self._explain("")
        self.set_value(self._value)

    def value(self) -> Any:
        return self._value

    def set_value(self, parameters: Parameters) -> None:
        """Ignored during a drag, so that a redraw never pulls the slider from under the hand."""
        if any(field.dragging for field in self.fields.values()):
            return
        self._value = self._settled = parameters
        for name, field in self.fields.items():
            field.set_value(getattr(parameters, name))

    def set_used(self, used: Mapping[str, Any]) -> None:
        """The values that the data gave, by field name; shown where a parameter is on Auto."""
        for name, field in self.fields.items():
            field.set_used(used.get(name))

    @Slot(bool)
    def _show_advanced(self, shown: bool) -> None:
        self.more.setText("Fewer settings" if shown else "More settings")
        for field in self.fields.values():
            if field.spec.advanced:
                field.setVisible(shown)

    @Slot(str)
    def _explain(self, problem: str) -> None:
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))

    @Slot(str, object, bool)
    def _on_edited(self, name: str, value: Any, final: bool) -> None:
        try:
            self._value = dataclasses.replace(self._value, **{name: value})
            self._explain("")
        except InputError as error:
            self._explain(str(error))
        self.fields[name].set_value(getattr(self._value, name))
        if not final:
            self._settled = None
            self.moving.emit(self._value)
        elif self._value != self._settled:
            self._settled = self._value
            self.committed.emit(self._value)
