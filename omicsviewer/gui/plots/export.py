"""Saves a plot as a picture, or its numbers as a table."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView

from omicsviewer.formats.files import replacing

Table = tuple[Sequence[str], Iterable[Sequence[Any]]]  # the header and the rows

FORMATS = {".png": "PNG picture", ".svg": "SVG drawing", ".csv": "CSV table"}
_PRINT_SCALE = 3  # about 300 dots an inch


def picture(view: QGraphicsView) -> QImage:
    image = QImage(view.viewport().size() * _PRINT_SCALE, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        QGraphicsView.render(view, painter, QRectF(image.rect()), view.viewport().rect())
    return image


def save_png(view: QGraphicsView, path: Path) -> None:
    buffer = QBuffer()
    picture(view).save(buffer, "PNG")  # type: ignore[call-overload]
    _write(buffer, path)


def save_svg(view: QGraphicsView, path: Path) -> None:
    buffer, area = QBuffer(), view.viewport().rect()
    drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the first version that can clip
    drawing.setOutputDevice(buffer)
    drawing.setSize(area.size())
    drawing.setViewBox(area)
    drawing.setResolution(view.logicalDpiX())
    with QPainter(drawing) as painter:
        QGraphicsView.render(view, painter, QRectF(area), area)
    _write(buffer, path)


def save_csv(table: Table, path: Path) -> None:
    header, rows = table
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, str):  # a spreadsheet would run such a name as a formula
        return f"'{value}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    return "" if value is None or math.isnan(value) else value


def _write(buffer: QBuffer, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_bytes(buffer.data().data())
