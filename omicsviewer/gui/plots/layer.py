"""The base of items that paint in pixels."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QTransform


class Layer(pg.GraphicsObject):
    """Covers the whole view, so that thick lines and marks at the edge of the data are never cut off."""

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def magnification(self, to_device: QTransform) -> float:
        """How many times larger than on screen an export is drawn."""
        return to_device.mapRect(self.boundingRect()).width() / max(self.getViewBox().width(), 1)
