import numpy as np
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.guard import guarded


class Faulty(QWidget):
    @guarded
    def showEvent(self, event):
        np.empty(0)[0]


def test_a_fault_while_showing_is_reported_and_the_widget_shows(qtbot):
    widget = Faulty()
    qtbot.addWidget(widget)
    with qtbot.captureExceptions() as caught:
        widget.show()
    assert [kind for kind, *_ in caught] == [IndexError]
    assert widget.isVisible()
