"""The Help window: the manual's pages with their contents, a way back, and a search. It needs no network."""

import re
from dataclasses import dataclass

from PySide6.QtCore import QSize, Qt, QUrl, Slot
from PySide6.QtGui import QKeySequence, QTextCursor, QTextDocument
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from omicsviewer.gui.commands import Command
from omicsviewer.gui.shell.manual import ManualView
from omicsviewer.gui.widgets.labels import ElidedLabel, counted
from omicsviewer.study.folders import manual_folder

INDEX = "index.md"
_Key = QKeySequence.StandardKey
_Move = QTextCursor.MoveOperation
_TARGET = Qt.ItemDataRole.UserRole


def show_help(parent: QWidget, page: str = "") -> "HelpWindow":
    """Bring up the one Help window of `parent`'s window.

    `page` is a workspace's name or a page without its suffix, with a heading if wanted: "Align", "tutorial",
    "methods/cam#limits". Without it, the index.
    """
    owner = parent.window()
    window = owner.findChild(HelpWindow) or HelpWindow(owner)
    name, _, heading = page.lower().partition("#")
    window.showNormal() if window.isMinimized() else window.show()
    window.go(f"{name}.md" if name else INDEX, heading)
    window.raise_()
    window.activateWindow()
    window.view.setFocus()
    return window


@dataclass
class _Visit:
    page: str
    scrolled: int = 0


class HelpWindow(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.view = ManualView(manual_folder())
        self.contents = QTreeWidget()
        self.words = QLineEdit(placeholderText="Find in the manual")
        self.status = ElidedLabel("muted")
        self._visits: list[_Visit] = []
        self._now = -1
        self._entries: dict[str, QTreeWidgetItem] = {}
        self._texts: dict[str, str] = {}
        self._declare_commands()
        self._lay_out()
        self._fill_contents()
        self.view.anchorClicked.connect(self._follow)
        self.contents.currentItemChanged.connect(self._choose)
        self.words.textChanged.connect(self._narrow)
        self.words.returnPressed.connect(self.next.trigger)
        self.resize(parent.screen().availableSize().boundedTo(QSize(1060, 700)))

    def go(self, page: str, heading: str = "") -> None:
        if self._visits:
            self._visits[self._now].scrolled = self.view.verticalScrollBar().value()
        if heading or page != self.view.page:
            self._visits[self._now + 1 :] = [_Visit(page)]
            self._now += 1
        self._show(page)
        self.view.scroll_to(heading)

    def _declare_commands(self) -> None:
        def no_words() -> str:
            return "" if self.words.text().strip() else "Type something to find."

        self.back = Command(
            self,
            "Back",
            lambda: self._step(-1),
            shortcut=("Alt+Left", "Ctrl+["),
            why_disabled=lambda: "" if self._now > 0 else "This is the first page you opened.",
        )
        self.forward = Command(
            self,
            "Forward",
            lambda: self._step(1),
            shortcut=("Alt+Right", "Ctrl+]"),
            why_disabled=lambda: "" if self._now + 1 < len(self._visits) else "You have not gone back.",
        )
        self.home = Command(self, "Index", lambda: self.go(INDEX), shortcut="Alt+Home")
        self.next = Command(self, "Next", lambda: self._find(1), shortcut="F3", why_disabled=no_words)
        self.previous = Command(
            self, "Previous", lambda: self._find(-1), shortcut="Shift+F3", why_disabled=no_words
        )
        Command(self, "Find", self._start_finding, shortcut=_Key.Find)
        Command(self, "Close", self._escape, shortcut="Esc")
        Command(self, "Close", self.close, shortcut="Ctrl+W")

    def _lay_out(self) -> None:
        bar = QFrame()
        bar.setProperty("role", "bar")
        row = QHBoxLayout(bar)
        for command in (self.back, self.forward, self.home):
            row.addWidget(command.button())
        row.addWidget(self.status, 1)
        self.words.setFixedWidth(220)
        self.words.setAccessibleName(self.words.placeholderText())
        for widget in (self.words, self.previous.button(), self.next.button()):
            row.addWidget(widget)
        self.contents.setAccessibleName("Contents")
        self.contents.setHeaderHidden(True)
        self.contents.setIndentation(12)
        self.contents.setFrameShape(QFrame.Shape.NoFrame)
        panes = QSplitter(childrenCollapsible=False, handleWidth=1)
        panes.addWidget(self.contents)
        panes.addWidget(self.view)
        panes.setStretchFactor(1, 1)
        panes.setSizes([230, 830])
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(bar)
        column.addWidget(panes, 1)

    def _fill_contents(self) -> None:
        """The index's headings and links, so that a new page needs only its line there."""
        row = QSize(0, self.fontMetrics().height() + 7)
        for section in self.view.source_of(INDEX).split("\n## ")[1:]:
            group = QTreeWidgetItem(self.contents, [section.partition("\n")[0]])
            group.setFlags(Qt.ItemFlag.ItemIsEnabled)
            group.setSizeHint(0, row * 1.4)
            font = group.font(0)
            font.setBold(True)
            group.setFont(0, font)
            for title, page in re.findall(r"\[([^]]+)]\(([\w/-]+\.md)\)", section):
                if page not in self._entries:
                    self._entries[page] = QTreeWidgetItem(group, [title])
                    self._entries[page].setData(0, _TARGET, page)
                    self._entries[page].setSizeHint(0, row)
        self.contents.expandAll()

    def _show(self, page: str) -> None:
        self.view.load(page)
        self.setWindowTitle(f"{self.view.document().begin().text()} – OmicsViewer Help")
        self.status.setText("")
        self.contents.blockSignals(True)
        self.contents.setCurrentItem(self._entries.get(page))  # type: ignore[arg-type]
        self.contents.blockSignals(False)
        self._refresh_commands()

    def _refresh_commands(self) -> None:
        for command in self.findChildren(Command):
            command.refresh()

    def _step(self, direction: int) -> None:
        self._visits[self._now].scrolled = self.view.verticalScrollBar().value()
        self._now += direction
        self._show(self._visits[self._now].page)
        self.view.verticalScrollBar().setValue(self._visits[self._now].scrolled)

    @Slot(QUrl)
    def _follow(self, link: QUrl) -> None:
        page = self.view.locate(link.path()) if link.path() else self.view.page
        if link.isRelative() and page.endswith(".md"):
            self.go(page, link.fragment())
        else:
            self.status.setText(f"Not in the manual: {link.toString()}")

    @Slot()
    def _choose(self) -> None:
        item = self.contents.currentItem()
        if item and (page := item.data(0, _TARGET)):
            self.go(page)

    def _start_finding(self) -> None:
        self.words.setFocus()
        self.words.selectAll()

    def _escape(self) -> None:
        if self.words.text():
            self.words.clear()
            self.view.setFocus()
        else:
            self.close()

    def _holds_words(self, page: str) -> bool:
        if page not in self._texts:
            document = QTextDocument()
            document.setMarkdown(self.view.source_of(page))
            self._texts[page] = document.toPlainText().casefold()
        return self.words.text().strip().casefold() in self._texts[page]

    @Slot()
    def _narrow(self) -> None:
        """Leave in the contents only the pages that have the words, and show their first place on this one."""
        words, found = self.words.text().strip(), list(filter(self._holds_words, self._entries))
        self.contents.blockSignals(True)
        for page, entry in self._entries.items():
            entry.setHidden(page not in found)
        groups = [self._entries[page].parent() for page in found]
        for entry in self._entries.values():
            if group := entry.parent():
                group.setHidden(group not in groups)
        self.contents.blockSignals(False)
        if words and self._holds_words(self.view.page):
            self.view.moveCursor(_Move.Start)
            self.view.seek(words)
        self.status.setText(f"Found on {counted(len(found), 'page')}" if words else "")
        self._refresh_commands()

    def _find(self, direction: int) -> None:
        """The next place on this page, else on the next page that has the words."""
        words = self.words.text().strip()
        if self.view.seek(words, backward=direction < 0):
            return
        pages = list(self._entries)[::direction]
        after = pages.index(self.view.page) + 1 if self.view.page in pages else 0
        if page := next(filter(self._holds_words, pages[after:] + pages[:after]), ""):
            self.go(page)
            self.view.moveCursor(_Move.End if direction < 0 else _Move.Start)
            self.view.seek(words, backward=direction < 0)
