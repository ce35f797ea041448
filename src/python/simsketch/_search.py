"""Top-k search, and reranking by exact values."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simsketch import _native, _sketches
from simsketch._input import RowsLike
from simsketch._options import integer
from simsketch._rows import Array, Dense, Numbers, Rows, renumber

# An ssk_hit.
HIT = np.dtype([("query", "i8"), ("row", "i8"), ("distance", "f8"), ("value", "f8")])
SHORTLIST_FACTOR, SHORTEST_SHORTLIST = 20, 200


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Each array has a row for each query, nearest first. Ties go to the lower row."""

    rows: Numbers
    values: NDArray[np.float64]
    """Of the measure: estimates, or exact after reranking."""
    distances: NDArray[np.float64]
    """The unequal entries of bits and hashes, and otherwise the estimated Euclidean distance."""


def neighbours_of(hits: Array) -> Neighbours:
    return Neighbours(hits["row"].copy(), hits["value"].copy(), hits["distance"].copy())


def prepare_queries(
    base: _sketches.Sketches, queries: RowsLike, needs_rows: bool
) -> tuple[_sketches.Sketches, _native.Rows | None]:
    """Their sketches, and the rows themselves if those are needed."""
    if isinstance(queries, _sketches.Sketches):
        if needs_rows:
            raise TypeError("exact values need the queries themselves, not their sketches")
        return queries, None
    rows = base.sketcher._read(queries)
    rows = rows.converted() if needs_rows else rows
    return base.sketcher._sketch(rows, True), rows.whole() if needs_rows else None


def rescore(hits: Array, rows: Rows, queries: _native.Rows, measure: str) -> None:
    """Only the rows that the hits name are converted."""
    if isinstance(rows, Dense) and rows.is_converted():
        _native.rescore(rows.whole(), 0, queries, measure, hits)
        return
    numbers, places = np.unique(hits["row"], return_inverse=True)
    hits["row"] = places.reshape(hits.shape)
    try:
        _native.rescore(rows.take(numbers).whole(), 0, queries, measure, hits)
    except (TypeError, ValueError) as error:
        renumber(error, numbers.item)
        raise
    hits["row"] = numbers[hits["row"]]


def find_hits(
    base: _sketches.Sketches,
    queries: RowsLike,
    top: int,
    measure: str | None,
    rerank: RowsLike | None = None,
    shortlist: int | None = None,
) -> Array:
    top, measure = integer("top", top), base._measure(measure)
    if shortlist is not None and (rerank is None or integer("shortlist", shortlist) < top):
        raise ValueError("shortlist goes with rerank, and must be at least top")
    asked, query_rows = prepare_queries(base, queries, rerank is not None)
    if query_rows is None:
        hits = np.empty((len(asked), min(top, len(base))), HIT)
        if len(base):
            _native.search(base._handle, asked._handle, measure, hits)
        return hits
    if measure == "agreement" and not base.sketcher._traits & _native.SIZE_IS_DIM:
        raise ValueError("agreement is between sketches; rerank by a measure such as cosine")
    rows = base._sketched_rows(rerank)
    has_bound = base.sketcher._traits & _native.TAKES_CENTRE
    if has_bound and shortlist is None:
        hits = np.zeros((len(asked), min(top, len(base))), HIT)
        for first, part in rows.parts():
            try:
                _native.rerank(
                    base._handle,
                    _native.rows(*part),
                    first,
                    asked._handle,
                    query_rows,
                    measure,
                    hits,
                )
            except ValueError as error:
                renumber(error, first.__add__)
                raise
    else:
        shortlist = shortlist or max(SHORTLIST_FACTOR * top, SHORTEST_SHORTLIST)
        hits = find_hits(base, asked, shortlist, measure if measure in base.measures else None)
        rescore(hits, rows, query_rows, measure)
    _native.sort_hits(measure, hits)
    return hits[:, :top]
