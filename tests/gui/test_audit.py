from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QLineEdit, QPushButton, QWidget

from tests.gui.audit import audit
from tests.gui.driving import show


def test_each_planted_fault_is_found_and_nothing_else(qtbot):
    window = QWidget()
    QLineEdit(window)
    QPushButton("Sound", window).move(0, 30)
    QPushButton("Skipped", window).setFocusPolicy(Qt.FocusPolicy.NoFocus)
    QPushButton("Grey", window).setEnabled(False)
    QLabel("Longer than its room", window).setFixedWidth(30)
    QLabel("Past the edge", window).move(380, 0)
    assert audit(show(qtbot, window, (400, 200))) == [
        "no accessible name: QLineEdit '' in ",
        "Tab misses: QPushButton 'Skipped' in ",
        "disabled without a reason: QPushButton 'Grey' in ",
        "text is clipped: QLabel 'Longer than its room' in ",
        "overflows: QLabel 'Past the edge' in ",
    ]
