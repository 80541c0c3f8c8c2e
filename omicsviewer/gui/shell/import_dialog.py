"""Shows how a table is understood, and lets the analyst change each guess before it is read."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from omicsviewer.formats.tables import Preview, TableOptions, preview_table
from omicsviewer.formats.tables.preview import with_role
from omicsviewer.gui.forms.choices import choice_words
from omicsviewer.gui.forms.fields import ChoiceBox, ChoiceField, TypedField, control
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.shell.preview_grid import PreviewGrid
from omicsviewer.gui.widgets import dialogs
from omicsviewer.gui.widgets.controls import scrolling
from omicsviewer.gui.widgets.labels import ElidedLabel, label
from omicsviewer.model.errors import InputError

_LABELS = {spec.name.replace("_", "-"): spec.label for spec in TableOptions.specs()}
_FLAG = re.compile(
    rf"--({'|'.join(_LABELS)})\b(?: (rows|columns|point|comma|keep|missing|none|plain|\d+)\b)?"
)
_FIELD_WIDTH = 150
_HINT = "Click the top of a column, or press Space in it, to change it between values and annotation."


def with_labels(text: str) -> str:
    """A reader's message, with the dialog's settings in place of the command line's flags."""
    return _FLAG.sub(lambda flag: f"“{_setting(flag[1], flag[2])}”", text)


def _setting(flag: str, value: str | None) -> str:
    return f"{_LABELS[flag]}: {value}" if value else _LABELS[flag]


class ImportDialog(dialogs.Dialog):
    chosen = Signal(object)  # the `TableOptions`, on being accepted
    warned = Signal(object)  # just before that, the warnings that were on show

    def __init__(self, parent: QWidget, path: Path) -> None:
        super().__init__(parent, "Open a table")
        self._path = path
        self.preview = Preview((), (), (), (), TableOptions())
        self.grid, self.form = PreviewGrid(), ParameterForm(TableOptions)
        self.question = label(role="bad", wrap=True)
        self.warnings, self.notes = label(role="warning", wrap=True), label(wrap=True)
        self.hint = ElidedLabel("muted")
        self.answers: list[QPushButton] = []
        self._answer_row = QHBoxLayout()
        self._answer_row.addStretch()
        # The file supplies these choices, so they are lists in place of the form's typed fields.
        self.lists = {name: control(ChoiceBox(), _LABELS[name]) for name in ("worksheet", "quantity")}
        self._list_rows = {name: QWidget() for name in self.lists}
        self._lay_out()
        self._task = Task(self)
        self._task.done.connect(self._show)
        self._task.failed.connect(self._show_failure)
        self.finished.connect(self._task.cancel)
        self.form.committed.connect(self._look)
        self.grid.column_chosen.connect(self._change_role)
        self.resize(min(1180, parent.width() - 60), min(660, parent.height() - 60))
        self._look()

    def _lay_out(self) -> None:
        heading = ElidedLabel("heading")
        heading.setText(self._path.name)
        account = QWidget()
        lines = QVBoxLayout(account)
        lines.setContentsMargins(0, 0, 0, 0)
        lines.addWidget(self.question)
        lines.addLayout(self._answer_row)
        lines.addWidget(self.warnings)
        lines.addWidget(self.notes)
        lines.addStretch()
        left = QVBoxLayout()
        left.addWidget(self.hint)
        left.addWidget(self.grid, 5)
        left.addWidget(scrolling(account), 2)
        middle = QHBoxLayout()
        middle.setSpacing(16)
        middle.addLayout(left, 1)
        middle.addWidget(self._settings())
        column = self.column
        column.addWidget(heading)
        column.addLayout(middle, 1)
        self.go_on = dialogs.add_buttons(self, column, "Open")

    def _settings(self) -> QWidget:
        pane = QWidget()
        column = QVBoxLayout(pane)
        column.setContentsMargins(0, 0, 8, 0)
        for name, box in self.lists.items():
            self.form.fields[name].hide()
            box.setFixedWidth(_FIELD_WIDTH)
            box.textActivated.connect(partial(self._set, name))
            row = QHBoxLayout(self._list_rows[name])
            row.setContentsMargins(0, 0, 0, 0)
            row.addWidget(label(_LABELS[name]), 1)
            row.addWidget(box)
            column.addWidget(self._list_rows[name])
            self._list_rows[name].hide()
        for field in self.form.fields.values():
            if isinstance(field, ChoiceField):
                field.box.setFixedWidth(_FIELD_WIDTH)
            elif isinstance(field, TypedField):  # an empty field is automatic
                field.entry.setFixedWidth(_FIELD_WIDTH)
                field.slider.hide()
                field.auto.hide()
        column.addWidget(self.form)
        column.addStretch()
        scroller = scrolling(pane)
        scroller.setFixedWidth(300)
        return scroller

    def accept(self) -> None:
        options = self.form.value()
        super().accept()
        self.warned.emit(self.preview.warnings)
        self.chosen.emit(options)

    def _set(self, name: str, value: str) -> None:
        self.form.set_value(
            replace(self.form.value(), **{name: int(value) if name == "header_row" else value})
        )
        self._look()

    @Slot(int)
    def _change_role(self, column: int) -> None:
        role = self.preview.column_roles[column]
        if role == "id":
            self.hint.setText("This column names the rows. Choose another under “Identifier column”.")
        elif "header" in self.preview.row_roles and not self._task.running:
            wanted = "annotation" if role == "values" else "values"
            self.form.set_value(with_role(self.form.value(), self.preview, column, wanted))
            self._look()

    @Slot()
    def _look(self) -> None:
        path, options = self._path, self.form.value()
        self._hold("The file is being read.")
        self.hint.setText("Reading…")
        self._task.start(lambda _: preview_table(path, options))

    @Slot(object)
    def _show_failure(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            dialogs.show_error(self, error)
        self._show(Preview((), (), (), (), self.form.value(), question=str(error) or "It cannot be read."))

    @Slot(object)
    def _show(self, preview: Preview) -> None:
        self.preview = preview
        self.grid.show_preview(preview)
        self.hint.setText(_HINT if preview.rows else "")
        question = preview.question.removeprefix(f"{self._path}: ")
        # The reader's count of zeros is that of the first rows only.
        notes = [note for note in preview.notes if not note.startswith("Zeros (")]
        if notes:
            notes.insert(
                1,
                f"Zeros are {'read as missing' if preview.options.zeros == 'missing' else 'kept as values'}.",
            )
        for widget, texts in (
            (self.question, [question[:1].upper() + question[1:]]),
            (self.warnings, preview.warnings),
            (self.notes, notes),
        ):
            widget.setText(with_labels("\n".join(texts)))
            widget.setVisible(bool(widget.text()))
        self._offer_answers(question)
        self._show_guesses(preview)
        self._hold(question and "Settle the question under the table first.")

    def _hold(self, reason: str) -> None:
        self.go_on.setEnabled(not reason)
        self.go_on.setToolTip(reason)

    def _offer_answers(self, question: str) -> None:
        for button in self.answers:
            button.hide()
            button.deleteLater()
        self.answers = []
        for flag, value in dict.fromkeys(_FLAG.findall(question)):
            name = flag.replace("-", "_")
            if value and (
                value in self.form.fields[name].spec.choices or (name == "header_row" and value.isdecimal())
            ):
                button = QPushButton(_setting(flag, value), autoDefault=False)
                button.clicked.connect(lambda _=False, name=name, value=value: self._set(name, value))
                self._answer_row.insertWidget(len(self.answers), button)
                self.answers.append(button)

    def _show_guesses(self, preview: Preview) -> None:
        guesses = vars(preview.options)
        self.form.set_used(guesses)
        for name, field in self.form.fields.items():
            if isinstance(field, ChoiceField):
                is_guess = getattr(self.form.value(), name) == "auto" != guesses[name]
                field.box.setItemText(0, f"Auto: {choice_words(guesses[name])}" if is_guess else "Auto")
        for name, choices in (("worksheet", preview.worksheets), ("quantity", preview.quantities)):
            if choices:
                self.lists[name].clear()
                self.lists[name].addItems(choices)
                self.lists[name].setCurrentText(guesses[name] or "")
            self._list_rows[name].setVisible(self.lists[name].count() > 1)
