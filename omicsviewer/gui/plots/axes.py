"""Axes that show numbers as they are, with no hidden multiplier."""

import math
from typing import Any

import pyqtgraph as pg


def short_number(value: float, digits: int = 4) -> str:
    """1234.5 stays as it is; 12,000,000 becomes 1.2e7."""
    if value == 0 or not math.isfinite(value) or 1e-3 <= abs(value) < 1e5:
        return f"{value:.0f}" if abs(value) >= 10**digits else f"{value + 0.0:.{digits}g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


class Axis(pg.AxisItem):
    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self.whole_numbers = False  # for counts, such as run order
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickLength=4, tickTextOffset=3, tickAlpha=255)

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
        if self.logMode:
            return [short_number(10.0 ** min(value, 300), 2) for value in values]
        return [short_number(round(value / spacing) * spacing, 9) for value in values]
