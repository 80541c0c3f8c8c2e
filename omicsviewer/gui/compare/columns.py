"""How fold changes are written, and the columns that several lists have."""

from collections.abc import Callable
from typing import Any

import numpy as np

from omicsviewer.gui import theme
from omicsviewer.gui.compare.current import View
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.tables.columns import Column

FOLD_HELP = "The cases over the controls: 2 is twice as much, and 0.5 half."
Q_HELP = "The share of false hits among the features that are at least this significant."


def fold(log2_change: float) -> str:
    """As a factor: 2 is twice as much in the cases, and 0.5 half."""
    factor = float(np.exp2(np.clip(log2_change, -300, 300)))
    if 0.001 <= factor < 1e4:
        return f"{factor:#.2g}" if factor < 0.1 else f"{factor:.2f}" if factor < 100 else f"{factor:.0f}"
    return "" if np.isnan(factor) else short_number(factor, 2)


def number_column(
    title: str, value: Callable[[Any], float], text: Callable[[float], str], help: str, width: int = 52
) -> Column:
    return Column(title, value, lambda row: text(value(row)), help, width, numeric=True)


def caution_column(view: Callable[[], View]) -> Column:
    """For a list of the rows of `view()`."""
    return Column(
        "△",
        lambda row: view().caution(row) or None,
        lambda row: "△" if view().cautioned[row] else "",
        "A caution: the feature rests on a doubtful alignment, or mostly on imputed values.",
        24,
        tip=lambda row: view().caution(row),
        colour=lambda _: theme.colours().warning,
        copied=lambda row: view().caution(row),
    )
