"""Partitions, and parcels sent between them.

A DataFrame's shuffle would not do: parcels hold sketches and sets, and go to a named partition.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import dask.array
import numpy as np
from dask import delayed
from dask.delayed import Delayed

from simsketch._rows import Array, Numbers

# The most partitions that one task reads from. More take several stages, so that the number of
# tasks does not grow with the square of the partitions.
FAN_OUT = 32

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


def pick(mail: Mail, modulus: int, remainder: int) -> Mail:
    return [letter for letter in mail if letter[0] % modulus == remainder]


def gather(*mails: Mail) -> Mail:
    return [letter for mail in mails for letter in mail]


def open_mail(mail: Mail) -> list[Any]:
    return [parcel for _, parcel in mail]


def exchange(outboxes: Sequence[Delayed]) -> list[Delayed]:
    """From each partition's Mail to the list of parcels that each receives.

    After each stage, a box holds what a block of `span` senders has for the addresses that leave
    one remainder by `span`.
    """
    count, span = len(outboxes), 1
    blocks = [[box] for box in outboxes]
    while len(blocks) > 1:
        fan = min(FAN_OUT, len(blocks))
        blocks = [
            [
                delayed(gather)(
                    *(
                        delayed(pick)(block[place % span], span * fan, place)
                        for block in blocks[first : first + fan]
                    )
                )
                for place in range(min(span * fan, count))
            ]
            for first in range(0, len(blocks), fan)
        ]
        span *= fan
    return [delayed(open_mail)(box) for box in blocks[0]]
