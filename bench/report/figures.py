"""Numbers as text, with no more digits than their intervals support."""

from __future__ import annotations

import math
from typing import NamedTuple


class Interval(NamedTuple):
    value: float
    low: float = math.nan
    high: float = math.nan

    def half_width(self) -> float:
        """The longer side, as a share; NaN without an interval."""
        if not (self.low > 0 and self.value > 0):
            return math.nan
        return max(self.value / self.low, self.high / self.value) - 1

    def error_bar(self) -> list[list[float]]:
        """As Matplotlib takes it."""
        return [[max(0, self.value - self.low)], [max(0, self.high - self.value)]]


def figure(number: Interval | float, unit: str = "") -> str:
    """The last digit is that of the error's first, as in report.md. No interval gives two."""
    interval = number if isinstance(number, Interval) else Interval(number)
    value, width = interval.value, interval.half_width()
    if not 0 < value < math.inf:
        return f"0{unit}" if value == 0 else ""
    first = math.floor(math.log10(value))
    last = math.floor(math.log10(value * width)) if 0 < width < math.inf else first - 1
    last = first if width == 0 else max(min(last, first - (value < 2 * 10**first)), first - 2)
    return f"{round(value, -last):,.{max(-last, 0)}f}{unit}"


def ratio(interval: Interval) -> str:
    width = interval.half_width()
    return figure(
        interval, f"× ±{min(math.ceil(100 * width), 999)}%" if 0 < width < math.inf else "×"
    )
