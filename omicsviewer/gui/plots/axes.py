"""Axes that show numbers as they are, with no hidden multiplier."""

import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QFontMetrics

_LONGEST_NAME = 22


def short_number(value: float, digits: int = 4) -> str:
    """1234.5 stays as it is; 12,000,000 becomes 1.2e7."""
    if value == 0 or not math.isfinite(value) or 1e-3 <= abs(value) < 1e5:
        return f"{value:.0f}" if abs(value) >= 10**digits else f"{value + 0.0:.{digits}g}"
    return _with_exponent(value, digits)


def _with_exponent(value: float, digits: int) -> str:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


class Axis(pg.AxisItem):
    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self.whole_numbers = False  # for counts, such as run order
        self._names: dict[float, str] = {}
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickLength=4, tickTextOffset=3, tickAlpha=255)

    def updateAutoSIPrefix(self) -> None:
        """There is none, and pyqtgraph would lay out the label anew for each change of range."""

    def set_names(self, names: Sequence[tuple[float, str]]) -> None:
        """Write these at their places, which rise, instead of numbers. Those that would collide are left out."""
        self._names = {
            place: name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
            for place, name in names
        }
        self.picture = None
        self.update()

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if not self._names or high == low:
            return super().tickValues(low, high, size)
        metrics, places, free_from = QFontMetrics(self.style["tickFont"] or self.font()), [], -math.inf
        for place, name in self._names.items():
            middle, half = (place - low) / (high - low) * size, metrics.horizontalAdvance(name) / 2 + 4
            if low <= place <= high and middle - half >= free_from:
                places.append(place)
                free_from = middle + half
        return [(1.0, places)]

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        span = abs(high - low)
        if not (0 < span < math.inf and size > 0):
            return []
        wanted = span / max(2.5, size / (70 if self.orientation == "bottom" else 36))
        power = 10.0 ** math.floor(math.log10(wanted))
        step = power * min((1, 2, 5, 10), key=lambda factor: abs(math.log(factor * power / wanted)))
        return [(max(step, 1.0) if self.whole_numbers or self.logMode else step, 0)]

    def logTickValues(self, low: float, high: float, size: float, ticks: Any) -> Any:
        decades = sum(len(values) for _, values in ticks)
        return ticks if decades >= 2 else super().logTickValues(low, high, size, ticks)

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self._names:
            return [self._names.get(value, "") for value in values]
        if self.logMode:
            return [short_number(10.0 ** min(value, 300), 2) for value in values]
        values = [round(value / spacing) * spacing for value in values]
        texts = [short_number(value, 9) for value in values]
        if any("e" in text for text in texts):  # one style on one axis
            return [_with_exponent(value, 9) if value else "0" for value in values]
        return texts
