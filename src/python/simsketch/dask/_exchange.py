"""Partitions, and parcels sent between them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import dask.array
import numpy as np
from dask.delayed import Delayed

from simsketch._rows import Array, Numbers

# Parcels, each after the number of the partition that it is for.
Mail = list[tuple[int, Any]]


def blocks_of(data: Any, expected: int | None = None) -> list[Any]:
    """Whole rows in each. None stands for the expected number of None."""
    if data is None and expected is not None:
        return [None] * expected
    if isinstance(data, dask.array.Array):
        data = data.rechunk(dict.fromkeys(range(1, data.ndim), -1)).to_delayed().ravel()
    blocks = list(data.to_delayed() if hasattr(data, "to_delayed") else data)
    if not blocks or not all(isinstance(block, Delayed) for block in blocks):
        raise TypeError("a Dask collection is needed, or a list of Delayed partitions")
    if expected not in (None, len(blocks)):
        raise ValueError(f"the rows have {len(blocks)} partitions, but the sketches {expected}")
    return blocks


def homes_of(rows: Numbers, starts: Numbers) -> Numbers:
    """`starts` has each partition's first row."""
    return starts.searchsorted(rows, "right") - 1


def by_address(addresses: Array, records: Array) -> Iterator[tuple[int, Array]]:
    order = np.argsort(addresses, kind="stable")
    found, firsts = np.unique(addresses[order], return_index=True)
    # Copies, since a view would keep all the records in memory.
    for address, places in zip(found.tolist(), np.split(order, firsts[1:]), strict=False):
        yield address, records[places]


def distinct_pairs(parcels: Sequence[Array]) -> Numbers:
    """The rows of arrays with two columns, sorted and without repeats."""
    pairs = np.concatenate([np.empty((0, 2), np.int64), *parcels])
    pairs = pairs[np.lexsort((pairs[:, 1], pairs[:, 0]))]
    is_new = np.ones(len(pairs), bool)
    is_new[1:] = (pairs[1:] != pairs[:-1]).any(axis=1)
    distinct: Numbers = pairs[is_new]
    return distinct


def run_starts(values: Array) -> Numbers:
    """For each of some sorted values, the place of the first that equals it."""
    is_first = np.ones(len(values), bool)
    is_first[1:] = values[1:] != values[:-1]
    starts: Numbers = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
    return starts


def exchange(outboxes: Sequence[Delayed], receivers: int) -> list[Delayed]:
    """From each sender's Mail to the list of parcels that each receiver gets, in no order."""
    # Sketching and search must work where only Dask's arrays are installed.
    try:
        from simsketch.dask._shuffle import shuffle  # noqa: PLC0415
    except ImportError as error:
        raise ImportError(
            'groups needs pandas and PyArrow: pip install "dask[dataframe]"'
        ) from error
    return shuffle(outboxes, receivers)
