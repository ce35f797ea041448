"""Near-duplicate groups, with no worker holding all the rows.

1. Band keys are shuffled, so that the rows of a bucket meet.
2. Each bucket with several rows is assigned to a reducer, by its lowest row. So rows that share
   many keys still travel once.
3. Those rows' sketches go to their reducers, where an ordinary Index checks them.
4. What the reducers connect is joined into components.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import dask
import dask.array
import numpy as np
from dask import delayed
from dask.delayed import Delayed

from simsketch import Index, Sketches, _native, concatenate, use
from simsketch._input import RowsLike
from simsketch._lsh import Bands, tune
from simsketch._rows import Compressed, Dense, Numbers, join, offsets_of
from simsketch._sketches import only_sketches
from simsketch.dask._components import components
from simsketch.dask._exchange import (
    Mail,
    blocks_of,
    by_address,
    distinct_pairs,
    exchange,
    homes_of,
    run_starts,
)

GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
# Any key brings copies together; a long one leaves out most other rows.
COPY_KEY_WIDTH = 56


@dataclass
class Plan:
    bands: tuple[float, float, int, int, int]
    starts: Numbers  # each partition's first row, and the end

    def spread(self, values: Numbers) -> Numbers:
        """A partition for each value."""
        mixed = values.astype(np.uint64) * GOLDEN_RATIO >> np.uint64(32)
        return mixed.astype(np.int64) % (len(self.starts) - 1)


@dataclass
class Candidates:
    numbers: Numbers
    sketches: Sketches
    rows: Dense | Compressed | None

    def take(self, places: Numbers) -> Candidates:
        rows = None if self.rows is None else self.rows.take(places)
        return Candidates(self.numbers[places], self.sketches[places], rows)

    def __sizeof__(self) -> int:
        arrays = [self.numbers, *(self.rows.arrays()[2:] if self.rows else [])]
        return self.sketches.__sizeof__() + sum(
            array.nbytes for array in arrays if array is not None
        )


def send_keys(part: Sketches, number: int, plan: Plan) -> Mail:
    if not len(part):
        return []
    with use(threads=1):
        keys = np.frombuffer(_native.band_keys(part._handle, plan.bands), np.int64)
    rows = np.arange(len(part))
    # Zero vectors share every key, and match nothing.
    if part.measures[0] == "cosine" and Bands(*plan.bands).threshold > 0:
        rows = np.flatnonzero(np.asarray(part.squared_norms))
    keys = keys.reshape(len(part), -1)[rows]
    records = np.column_stack([keys.ravel(), np.repeat(rows + plan.starts[number], keys.shape[1])])
    return list(by_address(plan.spread(records[:, 0]), records))


def request_rows(parcels: list[Numbers], plan: Plan) -> Mail:
    keys, rows = distinct_pairs(parcels).T
    firsts = run_starts(keys)
    has_company = np.bincount(firsts, minlength=len(keys))[firsts] > 1
    requests = distinct_pairs([np.column_stack([rows, plan.spread(rows[firsts])])[has_company]])
    return list(by_address(homes_of(requests[:, 0], plan.starts), requests))


def first_copies(candidates: Candidates) -> Numbers:
    """For each, the first that is exactly like it, which can stand for it. Then a text that is
    repeated without end reaches its reducer only once from each partition."""
    if candidates.sketches.measures[0] == "cosine":  # rounding may keep a copy below 1
        return np.arange(len(candidates.numbers))
    width = min(candidates.sketches.sketcher._options.size, COPY_KEY_WIDTH)
    return Index(candidates.sketches, 1, tables=1, width=width, verify=candidates.rows).groups()


def send_rows(
    part: Sketches, block: RowsLike, requests: Numbers, number: int, plan: Plan
) -> tuple[Mail, Numbers]:
    """Also returns the edges from copies to the rows that stand for them."""
    if not len(requests):
        return [], requests
    numbers, places = np.unique(requests[:, 0], return_inverse=True)
    own = numbers - plan.starts[number]
    with use(threads=1):
        rows = None if block is None else part._sketched_rows(block).take(own).converted()
        candidates = Candidates(numbers, part[own], rows)
        copied = first_copies(candidates)
    destinations = by_address(requests[:, 1], copied[places])
    mail: Mail = [(reducer, candidates.take(np.unique(picked))) for reducer, picked in destinations]
    return mail, edges_to(numbers, copied)


def edges_to(numbers: Numbers, groups: Numbers) -> Numbers:
    edges: Numbers = np.column_stack([numbers, numbers[groups]])[groups != np.arange(len(groups))]
    return edges


def connect(parcels: list[Candidates], edges: Numbers, plan: Plan) -> Numbers:
    """Adds the edges among a reducer's rows to those given."""
    if not parcels:
        return edges
    held = [parcel.rows for parcel in parcels if parcel.rows is not None]
    rows = join([part.arrays() for part in held], held[0].form) if held else None
    sketches = concatenate(parcel.sketches for parcel in parcels)
    threshold, recall, width, tables, _ = plan.bands
    with use(threads=1):
        found = Index(
            sketches, threshold, recall=recall, tables=tables, width=width, verify=rows
        ).groups()
    return np.concatenate(
        [edges, edges_to(np.concatenate([parcel.numbers for parcel in parcels]), found)]
    )


def make_plan(
    parts: Sequence[Delayed], threshold: float, recall: float, tables: int | None, width: int | None
) -> Plan:
    counts, samples = dask.compute(
        [delayed(len)(part) for part in parts], [delayed(only_sketches)(part)[:1] for part in parts]
    )
    # Joining a row of each checks that they were made alike.
    bands = tune(concatenate(samples), threshold, recall, tables, width)
    if not bands.width:
        raise ValueError(
            f"no bands reach the recall {recall} at {threshold}, and all pairs are too many to "
            "check; use larger sketches, or a higher threshold"
        )
    return Plan((*bands,), offsets_of(np.array(counts)))


def groups(
    parts: Sequence[Delayed],
    threshold: float,
    *,
    verify: Any = None,
    recall: float = 0.99,
    tables: int | None = None,
    width: int | None = None,
) -> dask.array.Array:
    """For each row, the lowest row that similar pairs connect it with, as `Index.groups` has it.

    Most of the work is done before it returns, since the number of rounds depends on the data.
    `verify` is the sketched data, which is then read again.
    """
    parts = dask.persist(*blocks_of(parts))
    blocks = blocks_of(verify, len(parts))
    plan = make_plan(parts, threshold, recall, tables, width)
    shared = delayed(plan, traverse=False)
    keys = exchange([delayed(send_keys)(part, i, shared) for i, part in enumerate(parts)])
    arrived = exchange([delayed(request_rows)(parcels, shared) for parcels in keys])
    requests = dask.persist(*map(delayed(distinct_pairs), arrived))
    # Waiting here keeps the data from being read, and held, long before it is needed.
    dask.compute(*map(delayed(len), requests))

    sent = [
        delayed(send_rows, nout=2)(*inputs, i, shared)
        for i, inputs in enumerate(zip(parts, blocks, requests, strict=True))
    ]
    reducers = exchange([mail for mail, _ in sent])
    edges = [
        delayed(connect)(parcels, copies, shared)
        for parcels, (_, copies) in zip(reducers, sent, strict=True)
    ]
    labelled = zip(components(edges, plan.starts), np.diff(plan.starts).tolist(), strict=True)
    labels: dask.array.Array = dask.array.concatenate(
        [dask.array.from_delayed(part, (count,), np.int64) for part, count in labelled]
    )
    return labels
