"""The controls of a simulation, some at a time."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QButtonGroup, QGridLayout, QPushButton, QVBoxLayout

from omicsviewer.gui.forms.fields import TypedField, control
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.widgets.labels import tooltip
from omicsviewer.methods.planning.imputation import ExperimentParameters
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.model.parameters import Parameters

Stages = Mapping[str, Sequence[str]]  # the names of each stage's parameters


def _split(kind: type[Parameters], **firsts: str) -> dict[str, list[str]]:
    """Cut the parameters, in their declared order, where each stage has its first."""
    titles = {first: title for title, first in firsts.items()}
    stages: dict[str, list[str]] = {title: [] for title in firsts}
    title = next(iter(firsts))
    for spec in kind.specs():
        title = titles.get(spec.name, title)
        stages[title].append(spec.name)
    return stages


PIPELINE_STAGES = _split(
    PipelineParameters,
    Sample="samples",
    Instrument="efficiency_low",
    Detection="resolves_overlap",
    Analysis="unique_only",
)
PIPELINE_STAGES["Sample"].remove("replicates")
PIPELINE_STAGES["Detection"].insert(0, "replicates")
EXPERIMENT_STAGES = _split(ExperimentParameters, Data="noise", Classifier="classifier")


class StagedForm(ParameterForm):
    """A button for each stage shows its parameters, and counts those that differ from the defaults."""

    def __init__(self, kind: type[Parameters], stages: Stages) -> None:
        self.buttons: dict[str, QPushButton] = {}
        self._stages, self._varied = stages, ""
        super().__init__(kind)
        self._tips = {name: field.toolTip() for name, field in self.fields.items()}
        column = self.layout()
        assert isinstance(column, QVBoxLayout)
        self._column = column
        self.more.hide()
        column.insertLayout(0, self._stage_buttons())
        for name in (name for names in stages.values() for name in names):
            field = self.fields[name]
            column.addWidget(field)
            for signal in (field.edited, field.refused):
                signal.connect(self._after_edit)
            if isinstance(field, TypedField) and field.spec.automatic:  # here, None is no limit
                field.auto.setText("None")
                field.auto.setAccessibleName(f"No {field.spec.label.lower()}")
        self.show_stage(next(iter(stages)))

    def _stage_buttons(self) -> QGridLayout:
        grid, group = QGridLayout(), QButtonGroup(self)
        grid.setSpacing(4)
        grid.setContentsMargins(0, 0, 0, 4)
        for place, title in enumerate(self._stages):
            self.buttons[title] = button = control(QPushButton(title), f"{title} parameters")
            button.setCheckable(True)
            button.toggled.connect(partial(self._on_toggled, title))
            group.addButton(button)
            grid.addWidget(button, *divmod(place, 2))
            grid.setColumnStretch(place % 2, 1)
        return grid

    def show_stage(self, title: str) -> None:
        self.buttons[title].setChecked(True)

    def _on_toggled(self, title: str, shown: bool) -> None:
        if shown:
            self.problem.hide()
            for name, field in self.fields.items():
                field.setVisible(name in self._stages[title])

    def set_varied(self, name: str, why: str) -> None:
        """The page tries many values of this parameter, so its control would do nothing."""
        self._varied = name
        for each, field in self.fields.items():
            field.setEnabled(each != name)
            field.setToolTip(tooltip(why) if each == name else self._tips[each])
        self.set_value(self.value())

    def set_value(self, parameters: Any) -> None:
        super().set_value(parameters)
        self._annotate()

    @Slot()
    def _after_edit(self) -> None:
        """A refusal stands right under the control, where it is seen."""
        field = self.sender()
        self._column.removeWidget(self.problem)
        self._column.insertWidget(self._column.indexOf(field) + 1, self.problem)  # type: ignore[call-overload]
        self._annotate()

    def _annotate(self) -> None:
        changed = {name for name, f in self.fields.items() if getattr(self.value(), name) != f.spec.default}
        for title, button in self.buttons.items():
            count = len(changed.intersection(self._stages[title]))
            button.setText(f"{title} ({count})" if count else title)
            button.setToolTip(tooltip(f"{count or 'None'} changed from the defaults"))
        for name, field in self.fields.items():
            if isinstance(field, TypedField):
                field.entry.setPlaceholderText("varies" if name == self._varied else "none")
                if name == self._varied:
                    field.entry.clear()
