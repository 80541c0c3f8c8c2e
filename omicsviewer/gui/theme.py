"""Colours and icons, light or dark as the system is."""

from dataclasses import asdict, dataclass
from functools import cache
from string import Template

import numpy as np
from PySide6.QtCore import QCoreApplication, QObject, Qt, Signal, Slot
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from omicsviewer.study.folders import resource


@dataclass(frozen=True)
class Colours:
    """Each is "#rrggbb"."""

    dark: bool
    window: str  # side panes and bars
    background: str  # plots, lists and fields
    text: str
    muted: str  # axes and secondary text
    disabled: str
    border: str
    grid: str
    hover: str
    selection: str
    accent: str
    on_accent: str
    good: str
    warning: str
    bad: str


LIGHT = Colours(
    dark=False,
    window="#f4f5f8",
    background="#ffffff",
    text="#1c2330",
    muted="#626c7d",
    disabled="#a3abb9",
    border="#d8dce4",
    grid="#eceef2",
    hover="#e8ebf1",
    selection="#dce8fd",
    accent="#2361d8",
    on_accent="#ffffff",
    good="#0b7d5c",
    warning="#b25e00",
    bad="#c5303e",
)
DARK = Colours(
    dark=True,
    window="#1e222a",
    background="#15181e",
    text="#e3e7ee",
    muted="#97a1b2",
    disabled="#5f6979",
    border="#343b48",
    grid="#252a34",
    hover="#2a303b",
    selection="#243a5e",
    accent="#6ba2ff",
    on_accent="#0d1524",
    good="#4cc9a0",
    warning="#f0ae4e",
    bad="#ff7b86",
)

# Okabe and Ito's palette, with their yellow, which is lost on white, darkened and placed last.
_CATEGORIES = ("#0f7fc0", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#8a8f98", "#b5a800")
CONTROL, CASE = QColor(_CATEGORIES[0]), QColor(_CATEGORIES[1])  # blue and orange, in every workspace
_ICON_PIXELS = 96


class _Notifier(QObject):
    changed = Signal()
    current = LIGHT

    def __init__(self) -> None:
        super().__init__(QCoreApplication.instance())
        self.choice = "system"
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    @Slot()
    def _follow_system(self) -> None:
        apply(self.choice)


@cache
def notifier() -> _Notifier:
    """Its signal `changed` says that whatever was painted with `colours()` needs painting again."""
    return _Notifier()


def colours() -> Colours:
    return _Notifier.current


def apply(choice: str = "system") -> None:
    """Dress the application: "system", "light" or "dark"."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    wanted = DARK if choice == "dark" or (choice == "system" and system_is_dark) else LIGHT
    notifier().choice = choice
    if not application.styleSheet():
        application.setStyle("Fusion")
    elif wanted is colours():
        return
    _Notifier.current = wanted
    application.setStyleSheet("")  # replacing one would polish each widget once for each of its ancestors
    application.setPalette(_palette(colours()))
    sheet = Template(resource("window.qss").read_text(encoding="utf-8"))
    application.setStyleSheet(sheet.substitute(asdict(colours()), icons=resource("icons").as_posix()))
    notifier().changed.emit()


def _palette(scheme: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(scheme.background), QColor(scheme.window))
    for colour, roles in (
        (scheme.background, (role.Base, role.ToolTipBase)),
        (scheme.window, (role.AlternateBase,)),
        (scheme.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (scheme.muted, (role.PlaceholderText,)),
        (scheme.accent, (role.Highlight, role.Accent, role.Link)),
        (scheme.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(scheme.disabled))
    return palette


def run_order_colours(count: int) -> list[QColor]:
    """Viridis from first run to last, without the end that would vanish against the background."""
    from pyqtgraph import colormap

    low, high = (0.25, 1.0) if colours().dark else (0.0, 0.88)
    places = np.linspace(low, high, count) if count > 1 else np.full(count, 0.35)
    return [QColor(*rgba) for rgba in colormap.get("viridis").map(places, mode="byte").tolist()]


def category_colours(count: int) -> list[QColor]:
    """Safe for colour-blind readers up to eight; further ones repeat in darker shades."""
    size = len(_CATEGORIES)
    return [QColor(_CATEGORIES[i % size]).darker(100 + 35 * (i // size % 3)) for i in range(count)]


def icon(name: str, colour: str | None = None) -> QIcon:
    """A drawing of resources/icons, in the colour of text unless another is given."""
    drawing = resource(f"icons/{name}.svg").read_text(encoding="utf-8")
    result = QIcon()
    for mode, ink in (
        (QIcon.Mode.Normal, colour or colours().text),
        (QIcon.Mode.Disabled, colours().disabled),
    ):
        pixmap = QPixmap(_ICON_PIXELS, _ICON_PIXELS)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            QSvgRenderer(drawing.replace("currentColor", ink).encode()).render(painter)
        result.addPixmap(pixmap, mode)
    return result


def load_colour_maps() -> None:
    """pyqtgraph parses each from text on first use, which is better done off the main thread."""
    import pyqtgraph as pg

    for name in ("magma", "viridis"):
        pg.colormap.get(name)
