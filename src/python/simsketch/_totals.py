"""A table's row of totals, by the rule of the tool's totals.c."""

from __future__ import annotations

from typing import Any

import numpy as np

from simsketch._concerns import warn
from simsketch._rows import Array

WATCHED_COLUMNS, FEWEST_ROWS, TOLERANCE = 16, 4, 2e-3


def warn_of_totals(table: Any, values: Array) -> None:
    if len(values) < FEWEST_ROWS:
        return
    watched = values[:, :WATCHED_COLUMNS]
    with np.errstate(all="ignore"):
        sums, filled = watched.sum(0, np.float64), np.count_nonzero(watched, 0)
        for row in len(values) - 1, 0:
            own = watched[row].astype(np.float64)
            telling = filled - (own != 0) >= 2
            matches = telling & (abs(sums - 2 * own) < TOLERANCE * abs(own))
            if matches.sum() >= 2 and 2 * matches.sum() > telling.sum():
                label = f", {table.index[row]!r:.60}," if hasattr(table, "iloc") else ""
                warn(f"row {row}{label} is the sum of the others, but is taken as data")
                return
