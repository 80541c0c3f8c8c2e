"""A list's commands, on a right-click."""

from PySide6.QtCore import QPoint, Qt, Slot
from PySide6.QtWidgets import QAbstractItemView, QMenu


class ContextMenu(QMenu):
    """Qt's own menu of actions aborts the process if its list is deleted meanwhile, as when a study opens."""

    def __init__(self, view: QAbstractItemView) -> None:
        super().__init__(view)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._open_at)

    @Slot(QPoint)
    def _open_at(self, point: QPoint) -> None:
        view = self.parentWidget()
        assert isinstance(view, QAbstractItemView)
        for action in self.actions():
            self.removeAction(action)
        self.addActions(view.actions())
        self.popup(view.viewport().mapToGlobal(point))
