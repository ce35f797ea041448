"""When to try RaBitQ on a sample of the rows, so that the trials cost little."""

from __future__ import annotations

import numpy as np

from simsketch import _native
from simsketch._concerns import raise_concern
from simsketch._rows import Rows

# A larger sample shows smaller clusters.
USUAL_SAMPLE, LARGEST_SAMPLE, ROWS_FOR_A_SAMPLED_ONE = 1000, 4096, 128
MOST_SAMPLED_VALUES = 1 << 24
# The library passes no judgement on fewer.
FEWEST_ROWS = 200
FREE_TRIALS = 8


class RecallTrials:
    """After the first few trials, a stream of small batches must earn each with its rows."""

    __slots__ = ("credit",)

    def __init__(self) -> None:
        self.credit = FREE_TRIALS * USUAL_SAMPLE * ROWS_FOR_A_SAMPLED_ONE

    def review(self, sketcher: _native.Sketcher, rows: Rows) -> None:
        self.credit += rows.count
        size = min(max(rows.count // ROWS_FOR_A_SAMPLED_ONE, USUAL_SAMPLE), LARGEST_SAMPLE)
        size = min(size, rows.count, max(MOST_SAMPLED_VALUES // max(rows.dim, 1), FEWEST_ROWS))
        if size < FEWEST_ROWS or self.credit < size * ROWS_FOR_A_SAMPLED_ONE:
            return
        self.credit -= size * ROWS_FOR_A_SAMPLED_ONE
        picked = np.random.default_rng(0).choice(rows.count, size, replace=False)
        raise_concern(_native.review_recall(sketcher, rows.take(picked).whole(), rows.count))
