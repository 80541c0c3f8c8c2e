import pytest
from PySide6.QtCore import QUrl
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.shell import help as help_window
from omicsviewer.gui.shell.help import show_help
from omicsviewer.gui.shell.workspaces import WORKSPACES
from tests.gui import driving

FILLER = "A line.\n\n" * 80
PAGES = {
    "index.md": "# Manual\n\n## Pages\n\n[One](one.md) and [Two](deep/two.md)\n",
    "one.md": f"# One\n\n[On](deep/two.md#mz-and-time), [out](../outside.md)\n\n{FILLER}A `needle`.\n",
    "deep/two.md": f"# Two\n\n![Wide](../wide.png)\n\n{FILLER}## m/z, and `time`\n\nNeedle.\n\n{FILLER}",
    "../outside.md": "# Outside\n",
}


@pytest.fixture
def owner(qtbot):
    return driving.show(qtbot, QWidget())


@pytest.fixture
def helping(qtbot, owner, tmp_path, monkeypatch):
    folder = tmp_path / "manual"
    (folder / "deep").mkdir(parents=True)
    for name, text in PAGES.items():
        (folder / name).write_text(text)
    picture = QImage(3000, 300, QImage.Format.Format_RGB32)
    picture.fill(QColor("#ff0000"))
    for path in (folder / "wide.png", tmp_path / "outside.png"):
        picture.save(str(path))
    monkeypatch.setattr(help_window, "manual_folder", lambda: folder)
    window = show_help(owner, "One")
    qtbot.waitUntil(window.isActiveWindow)
    return window


def test_each_workspace_has_its_page_in_one_window(owner):
    windows = set()
    for entry in WORKSPACES:
        window = show_help(owner, entry.name)
        assert window.view.headings and window.contents.currentItem().text(0) == entry.name
        windows.add(window)
    assert len(windows) == 1


def test_a_link_leads_to_its_heading_and_back_by_keys(helping):
    view = helping.view
    assert not helping.back.isEnabled()
    driving.press(helping, "Tab", "Return")
    assert view.page == "deep/two.md"
    assert view.textCursor().block().text() == "m/z, and time" and 0 <= view.cursorRect().top() < 40
    place = view.verticalScrollBar().value()
    driving.press(helping, "Alt+Left")
    assert view.page == "one.md" and view.verticalScrollBar().value() == 0
    driving.press(helping, "Alt+Right")
    assert view.page == "deep/two.md" and view.verticalScrollBar().value() == place > 0
    helping.contents.setFocus()
    driving.press(helping, "Up")
    assert view.page == "one.md" and not helping.forward.isEnabled()


def test_find_goes_on_through_the_pages(helping):
    driving.press(helping, "Ctrl+F")
    QTest.keyClicks(helping.words, "needle")
    assert helping.status.text() == "Found on 2 pages"
    for key, page in (
        ("", "one.md"),
        ("Return", "deep/two.md"),
        ("F3", "one.md"),
        ("Shift+F3", "deep/two.md"),
    ):
        driving.press(helping, *key.split())
        assert (helping.view.page, helping.view.textCursor().selectedText().lower()) == (page, "needle")
    QTest.keyClicks(helping.words, "ss")
    driving.press(helping, "Return")
    assert helping.status.text() == "Found on 0 pages" and helping.contents.topLevelItem(0).isHidden()
    driving.press(helping, "Esc")
    assert helping.isVisible() and not helping.contents.topLevelItem(0).isHidden()
    driving.press(helping, "Esc")
    assert not helping.isVisible()


def test_pictures_fit_and_colours_follow_the_theme(helping):
    helping.go("deep/two.md")
    try:
        theme.apply("dark")
        shot = helping.view.viewport().grab().toImage()
        assert shot.pixelColor(5, 5) == QColor(theme.DARK.background)
        assert shot.pixelColor(shot.width() - 40, 100) == QColor("#ff0000")
        assert helping.view.horizontalScrollBar().maximum() == 0
    finally:
        theme.apply("light")


def test_nothing_outside_the_manual_is_opened(helping, owner, tmp_path):
    for link in ("../outside.md", (tmp_path / "outside.md").as_uri(), "missing.md"):
        helping.view.anchorClicked.emit(QUrl(link))
        assert helping.view.page == "one.md" and helping.status.text().startswith("Not in the manual")
    assert helping.view.loadResource(2, QUrl("../outside.png")).isNull()
    assert "Page not found" in show_help(owner, "missing").windowTitle()
