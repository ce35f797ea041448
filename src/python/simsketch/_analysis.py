"""Exact values, k-means and cross-correlation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simsketch import _native
from simsketch._codes import bytes_needed, python_integers, with_width
from simsketch._concerns import raise_concern
from simsketch._input import RowsLike, as_array, as_rows, integers
from simsketch._lists import SAMPLED_ROWS
from simsketch._options import VECTORS, Options, describe, integer, optional, text_form
from simsketch._rows import FLOAT, Counted, Dense, Numbers, as_unsigned
from simsketch._search import HIT
from simsketch._sketches import Sketches

# An ssk_peak, without its pointer.
PEAK = np.dtype([("a", "i8"), ("b", "i8"), ("lag", "i8"), ("count", "i8"), ("value", "f8")])


def jl_size(points: int, epsilon: float) -> int:
    """The size that keeps all squared distances among `points` within 1 ± epsilon."""
    if 0 < (size := _native.jl_size(integer("points", points, 2), epsilon)) < 2**63:
        return size
    raise ValueError(f"epsilon must lie between 0 and 1, and give a size; {epsilon} does not")


def exact(
    a: RowsLike,
    b: RowsLike,
    measure: str,
    *,
    shingle: str | None = None,
    normalize: bool = False,
    counts: bool = False,
) -> NDArray[np.float64]:
    """The true value between each row of `a` and the same row of `b`. A single row meets all.

    As everywhere, the rows are first rounded to float32.
    """
    of_sets = measure in ("jaccard", "containment")
    sides = [as_rows(side, text_form(shingle, normalize), of_sets or counts) for side in (a, b)]
    if counts:
        sides = [
            Counted(side) if side.form[0] and not side.form[0] & _native.COUNTED else side
            for side in sides
        ]
    if isinstance(sides[0], Dense) and isinstance(sides[1], Dense):
        a, b = sides[0], sides[1].ordered_as(sides[0].columns)
        sides[1] = b
        if of_sets and a.dim == b.dim:
            firsts = [Dense(side.array[:SAMPLED_ROWS]).converted().array for side in (a, b)]
            sample = Dense(np.concatenate(firsts))
            as_minhash = Options("minhash", 0, 0, 0, 0, 0, 0, None, VECTORS)
            raise_concern(_native.review_rows(as_minhash, sample.whole(), False))
    if sides[0].form != sides[1].form:
        raise TypeError(
            f"{describe(sides[0].form)} cannot be compared with {describe(sides[1].form)}"
        )
    lengths = [side.count for side in sides]
    if lengths[0] != lengths[1] and 1 not in lengths:
        raise ValueError(f"there are {lengths[0]} rows on one side, and {lengths[1]} on the other")
    queries, rows = np.broadcast_arrays(*map(np.arange, lengths))
    hits = np.zeros(len(rows), HIT)
    hits["query"], hits["row"] = queries, rows
    _native.rescore(sides[1].whole(), 0, sides[0].whole(), measure, hits)
    return hits["value"].copy()


def hamming(a: ArrayLike, b: ArrayLike) -> Any:
    """The unequal bits along the last axis of two arrays of integers. Other axes are broadcast.

    Python's own integers get the least width that holds them all.
    """
    if (left := python_integers(a)) is not None and (right := python_integers(b)) is not None:
        width = bytes_needed(left, right)
        a, b = with_width(left, width), with_width(right, width)
    a, b = np.atleast_1d(as_array(a)), np.atleast_1d(as_array(b))
    if a.dtype != b.dtype or a.dtype.kind not in "iub" or not 0 < a.shape[-1] == b.shape[-1]:
        raise ValueError(
            f"packed bits are integers of one length and type, unlike {a.shape} of {a.dtype} and "
            f"{b.shape} of {b.dtype}"
        )
    if a.shape != b.shape:
        a, b = np.broadcast_arrays(a, b)
    a, b = np.ascontiguousarray(a), np.ascontiguousarray(b)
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
    limits = integer("restarts", restarts), integer("iterations", iterations)
    labels = _native.kmeans(
        rows.whole(), integer("clusters", clusters), integer("seed", seed, 0), *limits
    )
    return np.frombuffer(labels, np.int64)


def kmeans_cost(rows: RowsLike, labels: ArrayLike) -> float:
    """The sum of squared distances from each row to the mean of its cluster."""
    points, numbers = as_rows(rows), integers(labels, "the labels")
    if len(numbers) != points.count:
        raise ValueError(f"there are {len(numbers)} labels for {points.count} rows")
    if (numbers < 0).any():
        raise ValueError(f"row {(numbers < 0).argmax()}: its label is negative")
    return _native.kmeans_cost(points.whole(), as_unsigned(numbers))


@dataclass(frozen=True, eq=False)
class Peaks:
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

    def __len__(self) -> int:
        return len(self.a)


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
    recording lasts `bins`, or up to the last spike. With `correlograms`, the counts at every lag
    are kept. Each `algorithm` gives the same counts. `prune` names a method, by whose LSH `tables`
    of `width` entries a pair must be found to be evaluated.
    """
    rows = as_rows(trains, VECTORS, prefers_sets=True)
    count, dim, values, offsets, fired = rows.converted().arrays()
    if values is not None and ((values != 0) & (values != 1)).any():
        raise ValueError(
            "the matrix has more than 0 and 1; for counts pass `trains != 0`, and for the bins of "
            "the spikes, simsketch.Sets of integers"
        )
    if dim and bins not in (None, dim):
        raise ValueError(f"the matrix has {dim} bins, not {bins}")
    if not dim and fired is not None and (late := fired >> 40 != 0).any():
        unit = offsets.searchsorted(late.argmax(), "right") - 1
        raise ValueError(f"row {unit}: a bin must be an integer from 0 to 2**40")
    if not dim:
        dim = optional("bins", bins) or (0 if fired is None else int(fired.max(initial=0)) + 1)
    if prune is None and (tables or width):
        raise ValueError("tables and width go with prune")
    found, counts = _native.xcorr(
        _native.rows(count, dim, values, offsets, fired),
        integer("max_lag", max_lag, 0),
        algorithm,
        prune,
        optional("tables", tables),
        optional("width", width),
        integer("seed", seed, 0),
        correlograms,
    )
    peaks = np.frombuffer(found, PEAK)
    lines = np.frombuffer(counts, np.uint32).reshape(-1, 2 * max_lag + 1) if correlograms else None
    a, b, lags, totals, heights = (
        peaks[name].copy() for name in ("a", "b", "lag", "count", "value")
    )
    return Peaks(a, b, lags, totals, heights, lines)
