"""A page of the manual, set from its Markdown. Only files of the manual's own folder are ever read."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl, Slot
from PySide6.QtGui import (
    QColor,
    QFont,
    QImage,
    QResizeEvent,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)
from PySide6.QtWidgets import QFrame, QTextBrowser

from omicsviewer.gui import theme

_MARGIN = 22
_HEADING_SIZES = {1: 2, 2: 1}  # steps above the size of the text
_DIALECT = QTextDocument.MarkdownFeature.MarkdownDialectGitHub | QTextDocument.MarkdownFeature.MarkdownNoHTML


def anchor(heading: str) -> str:
    """The name that links give a heading, by GitHub's rule, so that they work there too."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


class ManualView(QTextBrowser):
    """`page` is a path in the manual, such as "methods/cam.md". Links are left to whoever hears `anchorClicked`."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder.resolve()
        self.page = ""
        self.headings: dict[str, QTextBlock] = {}
        self._pictures: list[tuple[QTextCursor, QImage]] = []
        self.setOpenLinks(False)
        self.setAccessibleName("Page of the manual")
        self.setFrameShape(QFrame.Shape.NoFrame)
        font = self.font()
        font.setPointSizeF(max(font.pointSizeF(), 10.0))
        self.setFont(font)
        self.document().setUndoRedoEnabled(False)
        theme.notifier().changed.connect(self._recolour)

    def locate(self, link: str) -> str:
        """The file that a link of this page leads to, or "" if it is not in the manual."""
        path = (self.folder / self.page).parent / link if self.page else self.folder / link
        path = path.resolve()
        inside = path.is_relative_to(self.folder) and path.is_file()
        return path.relative_to(self.folder).as_posix() if inside else ""

    def source_of(self, page: str) -> str:
        try:
            return (self.folder / page).read_text(encoding="utf-8")
        except OSError:
            return f"# Page not found\n\nThe manual lacks `{page}`. Installing OmicsViewer again restores it."

    def load(self, page: str) -> None:
        self.page, self.headings, self._pictures = page, {}, []
        document = self.document()
        document.setMarkdown(self.source_of(page), _DIALECT)
        document.setDocumentMargin(_MARGIN)
        batch = QTextCursor(document)
        batch.beginEditBlock()  # one layout for all changes
        for block in self._blocks():
            self._set_block(block)
            self._set_words(block)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _set_table(frame)
        batch.endEditBlock()
        self._fit_pictures()
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def scroll_to(self, name: str) -> None:
        if block := self.headings.get(name):
            self.setTextCursor(QTextCursor(block))
            top = self.document().documentLayout().blockBoundingRect(block).top()
            self.verticalScrollBar().setValue(round(top) - 8)

    def seek(self, words: str, *, backward: bool = False) -> bool:
        """Select their next place, and bring it to the middle, where it can be read in context."""
        flags = QTextDocument.FindFlag.FindBackward if backward else QTextDocument.FindFlag(0)
        if not self.find(words, flags):
            return False
        bar = self.verticalScrollBar()
        bar.setValue(bar.value() + self.cursorRect().top() - self.viewport().height() // 2)
        return True

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """An empty image rather than None, which would send Qt looking for itself."""
        address = QUrl(name)
        file = self.locate(address.path()) if address.isRelative() else ""
        return QImage(str(self.folder / file)) if file else QImage()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()

    @Slot()
    def _recolour(self) -> None:
        place = self.verticalScrollBar().value()
        self.load(self.page)
        self.verticalScrollBar().setValue(place)

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()

    def _set_block(self, block: QTextBlock) -> None:
        cursor, look = QTextCursor(block), block.blockFormat()
        if look.headingLevel():
            self.headings.setdefault(anchor(block.text()), block)
            look.setTopMargin(20 if block.position() else 0)
            look.setBottomMargin(6)
        elif _is_code(block):
            look.setBackground(QColor(theme.colours().window))
            look.setNonBreakableLines(False)
            look.setTopMargin(0 if _is_code(block.previous()) else 8)
            look.setBottomMargin(0 if _is_code(block.next()) else 8)
        elif not cursor.currentTable():
            look.setLineHeight(3, QTextBlockFormat.LineHeightTypes.LineDistanceHeight.value)
            look.setTopMargin(3 if block.textList() else 8)
            look.setBottomMargin(3 if block.textList() else 8)
        cursor.setBlockFormat(look)

    def _set_words(self, block: QTextBlock) -> None:
        level = block.blockFormat().headingLevel()
        for span in block.textFormats():
            cursor, old, new = QTextCursor(block), span.format, QTextCharFormat()
            cursor.setPosition(block.position() + span.start)
            cursor.setPosition(cursor.position() + span.length, QTextCursor.MoveMode.KeepAnchor)
            if old.isImageFormat():
                self._pictures.append((cursor, self.loadResource(0, old.toImageFormat().name())))
            if old.isAnchor():
                new.setForeground(QColor(theme.colours().accent))
            if old.fontFixedPitch() or _is_code(block):
                new.setFontFamilies(["Menlo", "Consolas", "DejaVu Sans Mono", "monospace"])
                new.setFontPointSize(self.font().pointSizeF() - 1)
            if level:
                new.setProperty(QTextFormat.Property.FontSizeAdjustment, _HEADING_SIZES.get(level, 0))
            cursor.mergeCharFormat(new)

    def _fit_pictures(self) -> None:
        """Scaled here, since Qt's own scaling while it paints breaks up small text."""
        room, ratio = self.viewport().width() - 2 * _MARGIN - 4, self.devicePixelRatioF()
        for cursor, picture in self._pictures:
            if picture.isNull():
                continue
            look, width = cursor.charFormat().toImageFormat(), max(min(picture.width(), room), 100)
            scaled = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            scaled.setDevicePixelRatio(ratio)
            self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(look.name()), scaled)
            look.setWidth(width)
            look.setHeight(scaled.height() / ratio)
            cursor.setCharFormat(look)


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeLanguage)


def _set_table(table: QTextTable) -> None:
    look = table.format()
    look.setBorderCollapse(True)
    look.setBorder(1)
    look.setBorderStyle(look.BorderStyle.BorderStyle_Solid)
    look.setBorderBrush(QColor(theme.colours().border))
    look.setCellSpacing(0)
    look.setCellPadding(5)
    look.setTopMargin(8)
    look.setBottomMargin(8)
    table.setFormat(look)
    for column in range(table.columns()):
        cell = table.cellAt(0, column)
        heading = cell.format()
        heading.setBackground(QColor(theme.colours().window))
        heading.setFontWeight(QFont.Weight.DemiBold)
        cell.setFormat(heading)
