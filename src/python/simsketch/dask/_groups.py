"""Near-duplicate groups, with no worker holding all the rows.

1. Band keys are shuffled, so that the rows of a bucket meet.
2. Each bucket with several rows is assigned to a reducer, by its lowest row. So rows that share
   many keys still travel once.
3. Those rows' sketches go to their reducers, where an ordinary Index checks them.
4. What the reducers connect is joined into components.

For 1e9 documents with 128 hashes, at a threshold of 0.8, the keys come to 256 GB and the sketches
to 520 GB. If a tenth are pairs of near-duplicates, 53 GB of those sketches move as well.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import dask
import dask.array
import numpy as np
from dask import delayed
from dask.delayed import Delayed

from simsketch import Index, Sketches, _native, concatenate, use
from simsketch._concerns import raise_concern
from simsketch._input import RowsLike
from simsketch._lsh import Bands, digests_of, tune, warn_of_empty_texts
from simsketch._rows import Array, Compressed, Dense, Numbers, join, offsets_of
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
# Each partition has a parcel for each reducer, so small partitions must share reducers.
ROWS_FOR_A_REDUCER, FEWEST_REDUCERS = 200_000, 4


@dataclass
class Plan:
    bands: tuple[float, float, int, int, int, str | None]
    starts: Numbers  # each partition's first row, and the end

    @property
    def reducers(self) -> int:
        wanted = max(int(self.starts[-1]) // ROWS_FOR_A_REDUCER, FEWEST_REDUCERS)
        return min(wanted, len(self.starts) - 1)

    def spread(self, values: Numbers) -> Numbers:
        """A reducer for each value."""
        mixed = values.astype(np.uint64) * GOLDEN_RATIO >> np.uint64(32)
        return mixed.astype(np.int64) % self.reducers


@dataclass
class Candidates:
    numbers: Numbers
    sketches: Sketches
    rows: Dense | Compressed | None
    digests: Array | None

    def take(self, places: Numbers) -> Candidates:
        rows = None if self.rows is None else self.rows.take(places)
        digests = None if self.digests is None else self.digests[places]
        return Candidates(self.numbers[places], self.sketches[places], rows, digests)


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


def summon_rows(parcels: list[Numbers], plan: Plan) -> Mail:
    keys, rows = distinct_pairs(parcels).T
    firsts = run_starts(keys)
    has_company = np.bincount(firsts, minlength=len(keys))[firsts] > 1
    requests = distinct_pairs([np.column_stack([rows, plan.spread(rows[firsts])])[has_company]])
    return list(by_address(homes_of(requests[:, 0], plan.starts), requests))


def first_copies(candidates: Candidates, measure: str | None) -> Numbers:
    """For each, the first that is exactly like it, which can stand for it. Then a text that is
    repeated without end reaches its reducer only once from each partition."""
    if measure == "cosine":  # rounding may keep a copy below 1
        return np.arange(len(candidates.numbers))
    width = min(candidates.sketches.sketcher._options.size, COPY_KEY_WIDTH)
    index = Index(candidates.sketches, 1, tables=1, width=width, verify=candidates.rows)
    return index._groups(candidates.digests)[0]


def send_rows(part: Sketches, block: RowsLike, requests: Numbers, number: int, plan: Plan) -> Mail:
    """One more parcel has the edges from copies to the rows that stand for them."""
    if not len(requests):
        return []
    numbers, places = np.unique(requests[:, 0], return_inverse=True)
    own = numbers - plan.starts[number]
    with use(threads=1):
        rows = None if block is None else part._sketched_rows(block).take(own)
        sketches, converted = part[own], None if rows is None else rows.converted()
        candidates = Candidates(numbers, sketches, converted, digests_of(sketches, rows))
        copied = first_copies(candidates, Bands(*plan.bands).measure)
    destinations = by_address(requests[:, 1], copied[places])
    mail: Mail = [(reducer, candidates.take(np.unique(picked))) for reducer, picked in destinations]
    return [*mail, (number % plan.reducers, edges_to(numbers, copied))]


def edges_to(numbers: Numbers, groups: Numbers) -> Numbers:
    edges: Numbers = np.column_stack([numbers, numbers[groups]])[groups != np.arange(len(groups))]
    return edges


def connect(arrived: list[Candidates | Numbers], plan: Plan) -> Numbers:
    """The edges that have arrived, and those among the rows that have."""
    parcels = [parcel for parcel in arrived if isinstance(parcel, Candidates)]
    edges = distinct_pairs([parcel for parcel in arrived if not isinstance(parcel, Candidates)])
    if not parcels:
        return edges
    held = [parcel.rows for parcel in parcels if parcel.rows is not None]
    rows = join([part.arrays() for part in held], held[0].form) if held else None
    sketches = concatenate(parcel.sketches for parcel in parcels)
    digests = [parcel.digests for parcel in parcels if parcel.digests is not None]
    threshold, recall, width, tables, _, measure = plan.bands
    with use(threads=1):
        index = Index(
            sketches,
            threshold,
            measure=measure,
            recall=recall,
            tables=tables,
            width=width,
            verify=rows,
        )
        found, _ = index._groups(np.concatenate(digests) if digests else None)
    numbers = np.concatenate([parcel.numbers for parcel in parcels])
    return np.concatenate([edges, edges_to(numbers, found)])


class Survey(NamedTuple):
    rows: int
    sample: Sketches  # one row, and any two that are empty
    empty_rows: int


def survey(part: Sketches) -> Survey:
    norms = only_sketches(part).squared_norms
    empty = np.flatnonzero(np.ones(0) if norms is None else norms == 0)
    return Survey(len(part), part[np.union1d(np.arange(min(len(part), 1)), empty[:2])], len(empty))


def make_plan(
    parts: Sequence[Delayed],
    threshold: float,
    measure: str | None,
    recall: float,
    tables: int | None,
    width: int | None,
    verifies: bool,
) -> Plan:
    surveys = dask.compute(*map(delayed(survey), parts))
    # Joining a row of each checks that they were made alike.
    sample = concatenate(found.sample for found in surveys)
    bands = tune(sample, threshold, recall, tables, width, measure=measure)
    if not bands.width:
        raise ValueError(
            f"no bands reach the recall {recall} at {bands.measure} {threshold}, and all pairs are "
            "too many to check; use larger sketches, or a higher threshold"
        )
    # The workers' warnings would reach no user.
    concern = _native.review_index(_native.create_index(sample._handle, bands))
    empty_rows = sum(found.empty_rows for found in surveys)
    if concern and verifies and sample.sketcher.shingle:
        warn_of_empty_texts(empty_rows)
    elif concern:
        raise_concern((*concern[:2], re.sub(r"^\d+", str(empty_rows), concern[2])))
    starts = offsets_of(np.array([found.rows for found in surveys]))
    if not verifies and bands.measure != "agreement":
        raise_concern(_native.review_threshold(sample._handle, bands, math.comb(starts[-1], 2)))
    return Plan((*bands,), starts)


def groups(
    parts: Sequence[Delayed],
    threshold: float,
    *,
    measure: str | None = None,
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
    plan = make_plan(parts, threshold, measure, recall, tables, width, verify is not None)
    shared = delayed(plan, traverse=False)
    keys = exchange(
        [delayed(send_keys)(part, i, shared) for i, part in enumerate(parts)], plan.reducers
    )
    arrived = exchange([delayed(summon_rows)(parcels, shared) for parcels in keys], len(parts))
    requests = dask.persist(*map(delayed(distinct_pairs), arrived))
    # Waiting here keeps the data from being read, and held, long before it is needed.
    dask.compute(*map(delayed(len), requests))

    mails = [
        delayed(send_rows)(*inputs, i, shared)
        for i, inputs in enumerate(zip(parts, blocks, requests, strict=True))
    ]
    edges = [delayed(connect)(parcels, shared) for parcels in exchange(mails, plan.reducers)]
    labelled = components(edges, plan.starts, plan.reducers)
    labels: dask.array.Array = dask.array.concatenate(
        [
            dask.array.from_delayed(part, (count,), np.int64)
            for part, count in zip(labelled, np.diff(plan.starts).tolist(), strict=True)
        ]
    )
    return labels
