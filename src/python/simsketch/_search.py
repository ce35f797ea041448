"""Top-k search, and reranking by exact values."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simsketch import _native, _sketches
from simsketch._arrays import is_readable
from simsketch._concerns import raise_concern, warn_if_unspaced
from simsketch._input import RowsLike
from simsketch._options import integer
from simsketch._rows import Array, Dense, Numbers, Rows, large_parts, renumber

# An ssk_hit.
HIT = np.dtype([("query", "i8"), ("row", "i8"), ("distance", "f8"), ("value", "f8")])
ENTRIES_FOR_AN_INDEXED_ONE = 8


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Each array has a row for each query, nearest first. Ties go to the lower row.

    `values` are of the measure: estimates, or exact after reranking. `distances` count the unequal
    entries of bits and hashes, and otherwise estimate the Euclidean distance.
    """

    rows: Numbers
    values: NDArray[np.float64]
    distances: NDArray[np.float64]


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
    if not needs_rows:
        return base.sketcher._sketch(rows, True), None
    readable = rows.readable()
    warn_if_unspaced(rows)
    return base.sketcher._sketch(readable, True), readable.whole()


def rescore(
    base: _sketches.Sketches, hits: Array, rows: Rows, queries: _native.Rows, measure: str
) -> None:
    """Only the rows that the hits name are converted and checked."""
    if isinstance(rows, Dense) and is_readable(rows.array):
        whole, used = rows.whole(), np.zeros(rows.count, np.bool_)
        used[hits["row"]] = True
        _native.rescore(whole, 0, queries, measure, hits)
        base._check_sketched(whole, measure, used)
        return
    numbers, places = np.unique(hits["row"], return_inverse=True)
    hits["row"] = places.reshape(hits.shape)
    try:
        taken = rows.take(numbers).whole()
        _native.rescore(taken, 0, queries, measure, hits)
        base[numbers]._check_sketched(taken, measure)
    except (TypeError, ValueError) as error:
        renumber(error, numbers.item)
        raise
    hits["row"] = numbers[hits["row"]]


def as_filter(allowed: ArrayLike | Set[int], count: int) -> Array:
    """A mask or row numbers, as the library takes them."""
    given = np.asarray(list(allowed) if isinstance(allowed, Set) else allowed)
    if given.ndim != 1 or (given.dtype == bool and len(given) != count):
        raise IndexError(f"an array of shape {given.shape} cannot pick from {count} rows")
    rows = given if given.dtype == bool else _sketches.row_numbers(given, count)
    if given.dtype != bool and len(rows) == count > 2 and rows.max() <= 1:
        raise TypeError(
            "integers are row numbers, but these are a 0 or 1 for each row; for a mask, pass "
            "`allowed != 0`"
        )
    return np.require(rows, requirements=["C", "A"])


def found_hits(hits: Array) -> Array:
    """Without the padding, which is alike for all queries."""
    return hits[:, : np.count_nonzero(hits["row"][0] >= 0)] if len(hits) else hits


def best_estimates(
    base: _sketches.Sketches,
    asked: _sketches.Sketches,
    top: int,
    measure: str,
    allowed: Array | None,
) -> Array:
    hits = np.empty((len(asked), min(top, len(base))), HIT)
    if len(base):
        _native.search(base._handle, asked._handle, measure, allowed, hits)
    return hits if allowed is None else np.ascontiguousarray(found_hits(hits))


def rerank_parts(
    base: _sketches.Sketches,
    rows: Rows,
    asked: _sketches.Sketches,
    queries: _native.Rows,
    top: int,
    measure: str,
    allowed: Array | None,
) -> Array:
    hits = np.zeros((len(asked), min(top, len(base))), HIT)
    # Containment indexes the queries in each call, so a part must be large enough to repay that.
    indexed = _native.entry_count(queries) + hits.size if measure == "containment" else 0
    for first, part in large_parts(rows, ENTRIES_FOR_AN_INDEXED_ONE * indexed):
        held = _native.rows(*part)
        try:
            _native.search(
                base._handle, asked._handle, measure, allowed, hits, held, first, queries
            )
        except ValueError as error:
            renumber(error, first.__add__)
            raise
    return hits


def find_hits(
    base: _sketches.Sketches,
    queries: RowsLike,
    top: int,
    measure: str | None,
    rerank: RowsLike | None = None,
    shortlist: int | None = None,
    allowed: ArrayLike | Set[int] | None = None,
) -> Array:
    kept = None if allowed is None else as_filter(allowed, len(base))
    top, measure = integer("top", top), base._measure(measure)
    if shortlist is not None and (rerank is None or integer("shortlist", shortlist) < top):
        raise ValueError("shortlist goes with rerank, and must be at least top")
    asked, query_rows = prepare_queries(base, queries, rerank is not None)
    raise_concern(_native.review_search(base._handle, query_rows, measure))
    if query_rows is None:
        return best_estimates(base, asked, top, measure, kept)
    rows = base._sketched_rows(rerank)
    if shortlist := shortlist or _native.shortlist(base._handle, measure, top):
        estimated = measure if measure in base.measures else base.measures[0]
        hits = best_estimates(base, asked, shortlist, estimated, kept)
        rescore(base, hits, rows, query_rows, measure)
    else:
        hits = rerank_parts(base, rows, asked, query_rows, top, measure, kept)
    _native.sort_hits(measure, hits)
    return found_hits(hits[:, :top])
