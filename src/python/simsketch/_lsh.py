"""Rows above a threshold, by banded LSH."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simsketch import _native, _search, _sketcher, _sketches
from simsketch._concerns import raise_concern, warn
from simsketch._input import RowsLike
from simsketch._options import integer, optional
from simsketch._rows import Array, Numbers, Rows, with_only

# An ssk_member.
MEMBER = np.dtype([("first", "i8"), ("match", "i8"), ("similarity", "f8")])


@dataclass(frozen=True, eq=False)
class Pairs:
    """Each array has an entry for each pair. From a search, `a` is the query."""

    a: Numbers
    b: Numbers
    values: NDArray[np.float64]
    """The similarities."""
    distances: NDArray[np.float64]
    """The unequal entries of the two sketches."""

    def __len__(self) -> int:
        return len(self.a)


class Bands(NamedTuple):
    """As ssk_lsh_options."""

    threshold: float
    recall: float
    width: int
    tables: int
    probes: int
    measure: str | None


def tune(
    sketches: _sketches.Sketches,
    threshold: float,
    recall: float,
    tables: int | None,
    width: int | None,
    probes: int = 0,
    measure: str | None = None,
) -> Bands:
    if (tables is None) != (width is None):
        raise ValueError("tables and width go together")
    if recall == 0:
        raise ValueError("the recall must be above 0")
    counts = optional("width", width, 0), optional("tables", tables), integer("probes", probes, 0)
    asked = Bands(threshold, recall, *counts, sketches._measure(measure))
    return Bands(*_native.tune(sketches._handle, asked))


def pairs_of(hits: Array) -> Pairs:
    return Pairs(*(hits[name].copy() for name in ("query", "row", "value", "distance")))


def as_plain_bits(sketches: _sketches.Sketches) -> _sketches.Sketches:
    """The same bits under the method whose measure is Hamming's."""
    made = sketches.sketcher
    if _native.layout(sketches._handle)[1] != _native.BITS:
        raise ValueError(
            f"a radius counts unequal bits, and {made.method} has none; use a threshold"
        )
    handle = _native.create_sketches(_sketcher.Sketcher("bits", made.size, seed=made.seed)._options)
    _native.append_codes(handle, sketches.codes, None)
    return _sketches.Sketches._of(handle, len(sketches))


def digests_of(sketches: _sketches.Sketches, rows: Rows | None) -> Array | None:
    """They tell apart the documents that gave no shingle, as ssk_group_options describes."""
    texts = None if rows is None else rows.document_texts()
    if texts is None:
        return None
    empty = np.asarray(sketches.squared_norms) == 0
    digests = np.zeros(len(sketches), np.uint64)
    digests[empty] = np.frombuffer(_native.hash_texts(texts[empty].data), np.uint64) | np.uint64(1)
    return digests


def warn_of_empty_texts(count: int) -> None:
    if count > 1:
        warn(f"{count} rows are empty, and so match only the exact copies of their texts")


class Index:
    """Finds rows that are at least `threshold` similar, by the sketches' default measure. For bits,
    `measure` may be "jaccard", which chemists call Tanimoto's, and a `radius` asks for at most so
    many unequal ones instead. For bits and MinHash it may be "containment": the share of a query,
    or of the smaller of a pair, that lies in the other.

    The bands are chosen to find a pair at the threshold with the chance `recall` (0.99, and 1 at a
    radius), unless `tables` and `width`, the entries in a key, name them. For sign bits, `probes=1`
    also looks up the keys one bit away.

    Candidates are checked by their estimates, or exactly if `verify` has the sketched rows. Those
    must then stay as they are, and others are refused.
    """

    def __init__(
        self,
        sketches: _sketches.Sketches,
        threshold: float | None = None,
        *,
        measure: str | None = None,
        radius: int | None = None,
        recall: float | None = None,
        tables: int | None = None,
        width: int | None = None,
        probes: int = 0,
        verify: RowsLike | None = None,
    ) -> None:
        self._sketches = self._indexed = _sketches.only_sketches(sketches)
        self._request = {
            "threshold": threshold,
            "measure": measure,
            "radius": radius,
            "recall": recall,
            "probes": probes,
        }
        if radius is not None:
            if threshold is not None or verify is not None or measure not in (None, "agreement"):
                raise ValueError("a radius takes the place of threshold, measure and verify")
            self._indexed = as_plain_bits(sketches)
            size = sketches.sketcher._options.size
            threshold = max(1 - integer("radius", radius, 0) / size - 1e-15, 0)
            if radius > size:
                warn(f"a radius counts unequal bits, and a sketch has {size}, so all pairs match")
        if threshold is None:
            raise TypeError("an index needs a threshold or a radius")
        recall = recall if recall is not None else 0.99 if radius is None else 1
        self._bands = tune(self._indexed, threshold, recall, tables, width, probes, measure)
        self._measure = self._indexed._measure(measure)
        self._rows = None if verify is None else sketches._sketched_rows(verify)
        self._handle = _native.create_index(self._indexed._handle, self._bands)
        if self._rows is None:
            raise_concern(_native.review_search(self._indexed._handle, None, self._measure))

    def __reduce__(self) -> tuple[Any, ...]:
        rows = None if self._rows is None else self._rows.converted()
        named: dict[str, Any] = {
            **self._request,
            "tables": self.tables,
            "width": self.width,
            "verify": rows,
        }
        return partial(Index, **named), (self._sketches,)

    def __repr__(self) -> str:
        return f"<Index of {self.tables} tables of width {self.width}, over {self._sketches!r}>"

    @property
    def tables(self) -> int:
        return self._bands.tables

    @property
    def width(self) -> int:
        """0 if no bands reach the recall, so that every pair is checked."""
        return self._bands.width

    def chance(self, similarity: float, *, reported: bool = False) -> float:
        """That a pair so similar becomes a candidate, or with `reported` that it also passes its
        check. Without `verify`, the estimate's error loses half of those just at the threshold."""
        asked = self._indexed._handle, self._bands, similarity
        if not reported:
            return _native.chance(*asked)
        passes = float(similarity >= self._bands.threshold)
        return _native.chance(*asked) * (
            _native.estimate_chance(*asked) if self._rows is None else passes
        )

    def pairs(self) -> Pairs:
        """Each pair once, with a < b, in order."""
        raise_concern(_native.review_index(self._handle))
        self._review_threshold((len(self._sketches) - 1) / 2)
        hits = _native.index_pairs(self._handle, self._candidates_rows())
        return pairs_of(np.frombuffer(hits, _search.HIT))

    def groups(self, *, greedy: bool = False) -> Numbers:
        """For each row, the lowest row that pairs connect it with. A large group costs only linear
        time, while its pairs are quadratic.

        A chain of pairs can connect rows that have nothing in common. `greedy` goes through the
        rows in order, and puts one in a group only if it matches that group's first row.
        """
        digests = digests_of(self._sketches, self._rows)
        concern = _native.review_index(self._handle)
        if concern and digests is not None:
            warn_of_empty_texts(int(np.count_nonzero(digests)))
        else:
            raise_concern(concern)
        self._review_threshold((len(self._sketches) - 1) / 2)
        firsts, concern = self._groups(digests, greedy)
        raise_concern(concern)
        return firsts

    def search(self, queries: RowsLike | _sketches.Sketches) -> Pairs:
        """By query, and then nearest first."""
        asked, query_rows = _search.prepare_queries(self._sketches, queries, self._rows is not None)
        if not len(self._sketches):
            return pairs_of(np.empty(0, _search.HIT))
        if self._indexed is not self._sketches:
            _native.check_compatible(self._sketches._handle, asked._handle)
            asked = as_plain_bits(asked)
        self._review_threshold(len(asked))
        hits = _native.index_query(self._handle, self._all_rows, asked._handle, query_rows)
        _native.sort_hits(self._measure, hits)
        return pairs_of(np.frombuffer(hits, _search.HIT))

    def _groups(
        self, digests: Array | None, greedy: bool = False
    ) -> tuple[Numbers, tuple[bool, int, str] | None]:
        members, concern = _native.index_members(
            self._handle, self._candidates_rows(), digests, greedy
        )
        return np.frombuffer(members, MEMBER)["first"].copy(), concern

    def _review_threshold(self, pairs_for_a_row: float) -> None:
        if self._rows is None and self._measure != "agreement":
            pairs = len(self._sketches) * pairs_for_a_row
            raise_concern(_native.review_threshold(self._indexed._handle, self._bands, pairs))

    @cached_property
    def _all_rows(self) -> _native.Rows | None:
        if self._rows is None:
            return None
        rows = self._rows.whole()
        self._sketches._check_sketched(rows, self._measure)
        return rows

    def _candidates_rows(self) -> _native.Rows | None:
        if self._rows is None:
            return None
        needed = np.frombuffer(_native.needed_rows(self._handle), np.bool_)
        rows = with_only(self._rows, needed)
        # A mere doubt was raised when they were sketched.
        if (concern := self._sketches.sketcher._review(self._rows, rows, True)) and concern[0]:
            raise_concern(concern)
        self._sketches._check_sketched(rows, self._measure, needed)
        return rows
