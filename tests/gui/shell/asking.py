"""Answering the window's questions."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit, QMessageBox

from tests.gui.driving import press, wait_idle


def message(window):
    (box,) = [box for box in window.findChildren(QMessageBox) if box.isVisible()]
    return box


def answer(window, text):
    next(button for button in message(window).buttons() if button.text() == text).click()


def dialog_of(qtbot, window):
    """The one open dialog, ready for keys."""
    wait_idle(qtbot, window)
    (dialog,) = [dialog for dialog in window.findChildren(QDialog) if dialog.isVisible()]
    dialog.activateWindow()
    qtbot.waitUntil(dialog.isActiveWindow)
    return dialog


def press_enter(qtbot, window):
    """Accept the import or export dialog as it stands."""
    press(dialog_of(qtbot, window), "Return")
    window.activateWindow()
    wait_idle(qtbot, window)


def export_to(qtbot, window, folder):
    window.menus.export.trigger()
    with_file(qtbot, window, lambda: press_enter(qtbot, window), folder)


def with_file(qtbot, window, action, path):
    """Do `action`, and give `path` to the file dialog that it opens."""

    def fill_in():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QFileDialog):
            timer.stop()
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            dialog.accept()
            if dialog.isVisible():
                dialog.reject()

    timer = QTimer(interval=5, timeout=fill_in)
    timer.start()
    action()
    qtbot.waitUntil(lambda: not timer.isActive())
    wait_idle(qtbot, window)
