"""The colours of groups and of changes."""

from collections.abc import Sequence

from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.study.contrast import Contrast


def change_colour(log2_change: float) -> QColor:
    """That of the side in which the feature is higher."""
    return QColor(theme.CONTROL if log2_change < 0 else theme.CASE)


def group_colours(names: Sequence[str], contrast: Contrast) -> list[QColor]:
    """Each side's first group has the side's colour, and further groups have colours of their own."""
    firsts = {contrast.case[0]: theme.CASE, contrast.control[0]: theme.CONTROL}
    others = (each for each in theme.category_colours(len(names) + 2) if each not in firsts.values())
    return [QColor(firsts[name]) if name in firsts else next(others) for name in names]
