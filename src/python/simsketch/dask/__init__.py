"""Sketching, search and near-duplicates over Dask's partitions.

`data` is a Dask array, a DataFrame or one of its columns, a Bag, or a list of Delayed rows. Rows
are numbered on through the partitions, and results equal those of a single process.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import dask.array
import numpy as np
from dask import delayed
from dask.delayed import Delayed

from simsketch import Neighbours, Sketcher, Sketches, _native, concatenate, use
from simsketch._input import RowsLike
from simsketch._rows import Array, offsets_of
from simsketch._search import find_hits, neighbours_of
from simsketch._sketches import code_layout, only_sketches
from simsketch.dask._exchange import blocks_of
from simsketch.dask._groups import groups

__all__ = ["groups", "partitions", "search", "sketch"]

# The most partitions whose findings one task merges.
FAN_OUT = 32


def sketch_block(sketcher: Sketcher, block: RowsLike, number: int, precision: str) -> Sketches:
    try:
        with use(threads=1):
            made = sketcher.sketch(block, precision=precision)
    except (TypeError, ValueError) as error:
        error.args = (f"partition {number}: {error}",)
        raise
    if len(made) != (block.shape[0] if hasattr(block, "shape") else len(block)):
        raise TypeError("a single column of numbers holds no rows to sketch")
    return made


def partitions(sketcher: Sketcher, data: Any, *, precision: str | None = None) -> list[Delayed]:
    """The Sketches of each partition, for `search` and `groups`. Persist them to use them often."""
    if not sketcher._is_fitted():
        raise ValueError(
            f"all partitions must share what {sketcher.method} takes from its rows; "
            "pass sketcher.fitted(sample)"
        )
    shared, precision = delayed(sketcher), sketcher._precision_for(precision)
    return [
        delayed(sketch_block)(shared, block, i, precision)
        for i, block in enumerate(blocks_of(data))
    ]


def sketch(sketcher: Sketcher, data: Any, *, precision: str | None = None) -> dask.array.Array:
    """The codes, as `Sketches.codes` has them. Only an array's partitions have known lengths."""
    parts = partitions(sketcher, data, precision=precision)
    dtype, width = code_layout(_native.create_sketches(sketcher._options))
    lengths = data.chunks[0] if isinstance(data, dask.array.Array) else [math.nan] * len(parts)
    blocks = [
        dask.array.from_delayed(part.codes, (length, width), dtype)
        for part, length in zip(parts, lengths, strict=True)
    ]
    codes: dask.array.Array = dask.array.concatenate(blocks)
    return codes


class Queries:
    """Keeps Dask from looking through a list of them for tasks."""

    def __init__(self, rows: RowsLike) -> None:
        self.rows = rows


class Findings(NamedTuple):
    searched: int
    sample: Sketches  # one of those rows
    hits: Array


def search_part(
    part: Sketches, queries: RowsLike, top: int, measure: str | None, rows: RowsLike
) -> Findings | None:
    if not len(only_sketches(part)):
        return None
    with use(threads=1):
        return Findings(len(part), part[0], find_hits(part, queries, top, measure, rows))


def merge(top: int, measure: str | None, *given: Findings | None) -> Findings | None:
    findings = [found for found in given if found]
    if not findings:
        return None
    # Joining a row of each checks that they were made alike.
    sample = concatenate(found.sample for found in findings)[0]
    firsts = offsets_of(np.array([found.searched for found in findings]))
    hits = np.ascontiguousarray(np.concatenate([found.hits for found in findings], axis=1))
    hits["row"] += np.repeat(firsts[:-1], [found.hits.shape[1] for found in findings])
    _native.sort_hits(sample._measure(measure), hits)
    return Findings(int(firsts[-1]), sample, hits[:, :top])


def conclude(findings: Findings | None) -> Neighbours:
    if findings is None:
        raise ValueError("there are no rows to search")
    return neighbours_of(findings.hits)


def search(
    parts: Sequence[Delayed],
    queries: RowsLike | Sketches,
    top: int = 10,
    *,
    measure: str | None = None,
    rerank: Any = None,
) -> Delayed:
    """The Neighbours among all partitions. Every worker gets the queries, and no sketch moves.

    Given the sketched data as `rerank`, each partition reranks a shortlist of its own. That can
    find nearer rows than a single process does, and so can rabitq with several bits.
    """
    shared = delayed(Queries(queries)).rows
    parts = blocks_of(parts)
    blocks = blocks_of(rerank, len(parts))
    found = [
        delayed(search_part)(part, shared, top, measure, rows)
        for part, rows in zip(parts, blocks, strict=True)
    ]
    while len(found) > 1:
        found = [
            delayed(merge)(top, measure, *found[i : i + FAN_OUT])
            for i in range(0, len(found), FAN_OUT)
        ]
    neighbours: Delayed = delayed(conclude)(found[0])
    return neighbours
