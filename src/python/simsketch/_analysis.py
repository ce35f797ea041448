"""Exact values, k-means and cross-correlation."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simsketch import _native
from simsketch._input import RowsLike, as_array, as_rows, integers
from simsketch._options import VECTORS, describe, text_form
from simsketch._rows import FLOAT, Dense, Numbers, as_unsigned
from simsketch._search import HIT
from simsketch._sketcher import positive
from simsketch._sketches import Sketches

# An ssk_peak, without its pointer.
PEAK = np.dtype([("a", "i8"), ("b", "i8"), ("lag", "i8"), ("count", "i8"), ("value", "f8")])


def jl_size(points: int, epsilon: float) -> int:
    """The size that keeps all squared distances among `points` within 1 ± epsilon."""
    if size := _native.jl_size(points, epsilon):
        return size
    raise ValueError("there must be two points or more, and epsilon must lie between 0 and 1")


def exact(
    a: RowsLike, b: RowsLike, measure: str, *, shingle: str | None = None, normalize: bool = False
) -> NDArray[np.float64]:
    """The true value between each row of `a` and the same row of `b`. A single row meets all."""
    sides = [as_rows(side, text_form(shingle, normalize), measure == "jaccard") for side in (a, b)]
    if sides[0].form != sides[1].form:
        raise TypeError(
            f"{describe(sides[0].form)} cannot be compared with {describe(sides[1].form)}"
        )
    counts = [side.count for side in sides]
    if counts[0] != counts[1] and 1 not in counts:
        raise ValueError(f"there are {counts[0]} rows on one side, and {counts[1]} on the other")
    queries, rows = np.broadcast_arrays(*map(np.arange, counts))
    hits = np.zeros(len(rows), HIT)
    hits["query"], hits["row"] = queries, rows
    _native.rescore(sides[1].whole(), 0, sides[0].whole(), measure, hits)
    return hits["value"].copy()


def hamming(a: ArrayLike, b: ArrayLike) -> Any:
    """The unequal bits along the last axis of two arrays of integers, of one shape and type."""
    a, b = np.ascontiguousarray(as_array(a)), np.ascontiguousarray(as_array(b))
    if a.shape != b.shape or a.dtype != b.dtype or a.dtype.kind not in "iub" or not a.shape[-1]:
        raise ValueError(
            f"packed bits are integers of one shape and type, unlike {a.shape} of {a.dtype} and "
            f"{b.shape} of {b.dtype}"
        )
    distances = np.frombuffer(_native.hamming(a, b, a.shape[-1] * a.itemsize), np.int64)
    return distances[0] if a.ndim == 1 else distances.reshape(a.shape[:-1])


def kmeans(
    points: RowsLike | Sketches,
    clusters: int,
    *,
    seed: int = 0,
    restarts: int = 10,
    iterations: int = 100,
) -> Numbers:
    """The cluster of each dense row, or of each sketch of a projection, by k-means++ and Lloyd's
    iterations. Clusters are numbered in order of their first row."""
    if isinstance(points, Sketches):
        if points.codes.dtype != FLOAT:
            raise ValueError(
                f"k-means needs a projection such as hadamard, not {points.sketcher.method}"
            )
        points = points.codes
    rows = as_rows(points)
    if not isinstance(rows, Dense):
        raise TypeError("k-means needs dense rows; project these first, as with hadamard")
    limits = positive("restarts", restarts), positive("iterations", iterations)
    return np.frombuffer(_native.kmeans(rows.whole(), clusters, seed, *limits), np.int64)


def kmeans_cost(rows: RowsLike, labels: ArrayLike) -> float:
    """The sum of squared distances from each row to the mean of its cluster."""
    points, numbers = as_rows(rows), integers(labels, "the labels")
    if len(numbers) != points.count:
        raise ValueError(f"there are {len(numbers)} labels for {points.count} rows")
    return _native.kmeans_cost(points.whole(), as_unsigned(numbers))


class Peaks(NamedTuple):
    """Each array has an entry for each pair of units a < b, at the lag of its largest value."""

    a: Numbers
    b: Numbers
    lags: Numbers
    counts: Numbers
    """The sum over t of a(t) b(t + lag)."""
    values: NDArray[np.float64]
    """count / (bins - |lag|)."""
    correlograms: NDArray[np.uint32] | None
    """The counts from -max_lag to max_lag, if they were asked for."""


def xcorr(
    trains: RowsLike,
    max_lag: int,
    *,
    bins: int | None = None,
    correlograms: bool = False,
    algorithm: str | None = None,
    prune: str | None = None,
    tables: int | None = None,
    width: int | None = None,
    seed: int = 0,
) -> Peaks:
    """Cross-correlates binary spike trains.

    `trains` is a matrix with a row for each unit, or a list of the bins in which each fired. The
    recording lasts `bins`, or up to the last spike. The other options are the tool's.
    """
    rows = as_rows(trains, VECTORS, prefers_sets=True)
    count, dim, values, offsets, fired = rows.converted().arrays()
    if dim and bins not in (None, dim):
        raise ValueError(f"the matrix has {dim} bins, not {bins}")
    if not dim and fired is not None and (late := fired >> 40 != 0).any():
        unit = offsets.searchsorted(late.argmax(), "right") - 1
        raise ValueError(f"row {unit}: a bin must be an integer from 0 to 2**40")
    if not dim:
        dim = positive("bins", bins) or (0 if fired is None else int(fired.max(initial=0)) + 1)
    if prune is None and (tables or width):
        raise ValueError("tables and width go with prune")
    found, counts = _native.xcorr(
        _native.rows(count, dim, values, offsets, fired),
        max_lag,
        algorithm,
        prune,
        positive("tables", tables),
        positive("width", width),
        seed,
        correlograms,
    )
    peaks = np.frombuffer(found, PEAK)
    lines = np.frombuffer(counts, np.uint32).reshape(-1, 2 * max_lag + 1) if correlograms else None
    a, b, lags, totals, heights = (
        peaks[name].copy() for name in ("a", "b", "lag", "count", "value")
    )
    return Peaks(a, b, lags, totals, heights, lines)
