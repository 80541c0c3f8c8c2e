"""Messages and questions. None of them blocks the event loop."""

import traceback
from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QIcon
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFrame,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from omicsviewer.gui.widgets.labels import counted, label, restyle
from omicsviewer.model.errors import InputError
from omicsviewer.model.version import VERSION


def _box(parent: QWidget, text: str) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("OmicsViewer")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def tell(parent: QWidget, text: str, details: str = "") -> None:
    """A message that is on screen already is not shown twice."""
    if not any(box.isVisible() and box.text() == text for box in parent.findChildren(QMessageBox)):
        box = _box(parent, text)
        box.setDetailedText(details)
        if details:
            copy = box.addButton("Copy the details and close", QMessageBox.ButtonRole.ActionRole)
            copy.clicked.connect(lambda: QGuiApplication.clipboard().setText(details))
            box.setEscapeButton(box.addButton("Close", QMessageBox.ButtonRole.RejectRole))
        box.open()


def show_error(parent: QWidget, error: BaseException) -> None:
    if isinstance(error, InputError):
        tell(parent, str(error))
    elif isinstance(error, MemoryError):
        tell(parent, "The computer ran out of memory. Close other programs and try again. No edit was lost.")
    else:
        text = "OmicsViewer met an error of its own. No edit was lost. The details show where it happened."
        tell(parent, text, f"OmicsViewer {VERSION}\n" + "".join(traceback.format_exception(error)))


def ask(parent: QWidget, question: str, answers: Mapping[str, Callable[[], object]]) -> QMessageBox:
    """A button for each answer, and Cancel."""
    box = _box(parent, question)
    for text, then in answers.items():
        button = box.addButton(text, QMessageBox.ButtonRole.AcceptRole)
        button.clicked.connect(lambda _=False, then=then: then())
    box.addButton(QMessageBox.StandardButton.Cancel).setIcon(QIcon())
    box.open()
    return box


def add_buttons(dialog: QDialog, column: QVBoxLayout, text: str) -> QPushButton:
    """Cancel, and the button that Enter presses, which is returned."""
    buttons = add_close(dialog, column, "Cancel")
    buttons.buttons()[0].setProperty("autoDefault", False)
    button = buttons.addButton(text, QDialogButtonBox.ButtonRole.AcceptRole)
    buttons.accepted.connect(dialog.accept)
    restyle(button, "primary", True)
    button.setDefault(True)
    return button


def add_close(dialog: QDialog, column: QVBoxLayout, text: str = "Close") -> QDialogButtonBox:
    buttons = QDialogButtonBox()
    buttons.addButton(text, QDialogButtonBox.ButtonRole.RejectRole)
    buttons.rejected.connect(dialog.reject)
    column.addWidget(buttons)
    return buttons


class Dialog(QDialog):
    """A `column` to fill. It is deleted when it closes."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(18, 16, 18, 16)
        self.column.setSpacing(10)


class BadFilesDialog(Dialog):
    """Names each file that cannot be read, with the cause. Accepting it goes on without them."""

    def __init__(self, parent: QWidget, problems: Sequence[tuple[str, str]], good: int) -> None:
        super().__init__(parent, "OmicsViewer")
        page = QFrame()
        page.setProperty("role", "page")
        entries = QVBoxLayout(page)
        entries.setContentsMargins(12, 10, 12, 4)
        entries.setSpacing(3)
        for name, cause in problems:
            entries.addWidget(label(name, "section", wrap=True))
            entries.addWidget(label(cause, "muted", wrap=True))
            entries.addSpacing(6)
        entries.addStretch()
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(page)

        column = self.column
        column.addWidget(label(f"{counted(len(problems), 'file')} cannot be read", "heading"))
        if good:
            column.addWidget(label("You can go on without them, and add them once they are mended."))
        column.addWidget(scroller)
        if good:
            self.go_on = add_buttons(self, column, f"Go on with {counted(good, 'run')}")
        else:
            add_close(self, column)
        self.resize(620, min(150 + 56 * len(problems), 520))
