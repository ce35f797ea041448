"""Collections of sketches, and their files."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Set
from pathlib import Path
from typing import Any, NoReturn, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simsketch import _lsh, _native, _search, _sketcher
from simsketch._concerns import raise_concern, warn
from simsketch._input import RowsLike
from simsketch._lists import is_missing
from simsketch._options import describe
from simsketch._rows import Numbers, Rows


def code_layout(handle: _native.Sketches) -> tuple[np.dtype[Any], int]:
    """The type of a code's values, and their number."""
    _, _, letter, width = _native.layout(handle)
    return np.dtype(letter), width


def row_numbers(given: ArrayLike, count: int) -> Numbers:
    """Negative ones count from the end."""
    numbers = np.asarray(given)
    if numbers.size and numbers.dtype.kind not in "iu":
        raise TypeError(f"rows are picked by integers, not by {numbers.dtype}")
    least, most = (numbers.min(), numbers.max()) if numbers.size else (0, -1)
    if least < -count or most >= count:
        outside = numbers[(numbers < -count) | (numbers >= count)]
        raise IndexError(f"there is no row {outside.flat[0]} among {count}")
    wide = numbers.astype(np.int64, copy=False)
    return np.asarray(wide % count if least < 0 else wide, order="C")


def as_id(row: int, given: object) -> str:
    if is_missing(given):
        raise ValueError(f"row {row}: the id is missing")
    given = given.as_py() if hasattr(given, "as_py") else given
    return given.decode(errors="surrogateescape") if isinstance(given, bytes) else str(given)


class Sketches:
    """Sketched rows, with the options that made them. They never change.

    They come from `Sketcher.sketch`, `Sketcher.from_codes`, `open` and `concatenate`. A slice
    shares their memory, while row numbers or a mask give a copy.
    """

    __slots__ = ("__weakref__", "_count", "_handle", "_native_sketcher", "_maker")
    _count: int
    _handle: _native.Sketches
    _native_sketcher: _native.Sketcher | None  # spares setting the method up again
    _maker: _sketcher.Sketcher | None

    def __init__(self) -> None:
        raise TypeError("Sketches come from a Sketcher, or from simsketch.open")

    @classmethod
    def _of(
        cls, handle: _native.Sketches, count: int, native_sketcher: _native.Sketcher | None = None
    ) -> Sketches:
        made = cls.__new__(cls)
        made._handle, made._count, made._native_sketcher, made._maker = (
            handle,
            count,
            native_sketcher,
            None,
        )
        return made

    def __getstate__(self) -> bytes:
        return _native.to_bytes(self._handle)

    def __setstate__(self, state: bytes) -> None:
        self._handle, self._native_sketcher, self._maker = _native.from_bytes(state), None, None
        self._count = _native.layout(self._handle)[0]

    def __sizeof__(self) -> int:
        return _native.saved_bytes(self._handle)

    def __len__(self) -> int:
        return self._count

    def __array__(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("Sketches are no array; their `codes` are")

    def __repr__(self) -> str:
        return f"<{self._count} sketches by {self.sketcher!r}>"

    def __getitem__(self, rows: SupportsIndex | slice | ArrayLike) -> Sketches:
        if isinstance(rows, slice):
            first, end, step = rows.indices(self._count)
            if step == 1:
                count = max(end - first, 0)
                return self._of(
                    _native.slice(self._handle, first, count), count, self._native_sketcher
                )
            rows = np.arange(first, end, step)
        picked = np.asarray(rows)
        if picked.ndim > 1 or (picked.dtype == bool and picked.shape != (self._count,)):
            raise IndexError(
                f"an array of shape {picked.shape} cannot pick from {self._count} rows"
            )
        numbers = (
            np.flatnonzero(picked) if picked.dtype == bool else row_numbers(picked, self._count)
        )
        return self._of(
            _native.take(self._handle, numbers.ravel()), numbers.size, self._native_sketcher
        )

    @property
    def sketcher(self) -> _sketcher.Sketcher:
        """Makes more sketches that can be compared with these."""
        if self._maker is None:
            self._maker = _sketcher.Sketcher._of(
                _native.options(self._handle), self._native_sketcher
            )
        return self._maker

    @property
    def codes(self) -> NDArray[Any]:
        """A read-only view with a row for each sketch, which keeps its memory alive.

        Projections are float32, and MinHash is uint32. All else is uint8, laid out as in a sketch
        file: bits are packed lowest first. Of rabitq, these are the sign bits alone.
        """
        return self._codes(writable=False)

    @property
    def squared_norms(self) -> NDArray[np.float64] | None:
        """Each row's, or a set's size, or the sum of its weights. None if the method keeps none."""
        norms = _native.squared_norms(self._handle)
        return None if norms is None else np.frombuffer(norms)

    @property
    def ids(self) -> list[str] | None:
        """A new list each time."""
        return _native.ids(self._handle)

    @property
    def measures(self) -> tuple[str, ...]:
        """What can be estimated. The first is the default."""
        return tuple(_native.measures(self._handle))

    def unpack(self) -> NDArray[np.uint32]:
        """The bits or hashes, one in each column."""
        entries = np.frombuffer(_native.unpack(self._handle), np.uint32)
        return entries.reshape(self._count, self.sketcher._options.size)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .ssk file. It replaces an old one in a single step."""
        if os.fsdecode(path).endswith((".npy", ".npz")):
            warn("save writes a .ssk file, whatever its name; for an array, give np.save the codes")
        _native.save(self._handle, os.fsencode(path))

    def estimate(
        self,
        a: ArrayLike,
        b: ArrayLike,
        *,
        other: Sketches | None = None,
        measure: str | None = None,
    ) -> Any:
        """Between rows `a` of these and rows `b` of `other`, or of these again. Two row numbers
        give a float, and arrays of them are broadcast."""
        other = self if other is None else only_sketches(other)
        sides = np.broadcast_arrays(row_numbers(a, self._count), row_numbers(b, other._count))
        pairs = np.ascontiguousarray(np.stack(sides, axis=-1))
        values = _native.estimate(self._handle, other._handle, self._measure(measure), pairs)
        return np.frombuffer(values).reshape(pairs.shape[:-1])[()]

    def search(
        self,
        queries: RowsLike | Sketches,
        top: int = 10,
        *,
        measure: str | None = None,
        rerank: RowsLike | None = None,
        shortlist: int | None = None,
        allowed: ArrayLike | Set[int] | None = None,
    ) -> _search.Neighbours:
        """The `top` nearest rows for each query, or all if there are fewer.

        Given the sketched rows themselves as `rerank`, it ranks a shortlist by exact values. That
        has 20 times `top` rows, and at least 200; rabitq goes by its error bound instead, and
        containment takes every row. The measure may then be one that the sketches cannot estimate;
        the shortlist is then by their default. Rows that are not the sketched ones are refused.

        `allowed` is a boolean mask or row numbers. The hits are then those of a search over these
        rows alone, under their own numbers.
        """
        return _search.neighbours_of(
            _search.find_hits(self, queries, top, measure, rerank, shortlist, allowed)
        )

    def prepared(self) -> Sketches:
        """The same sketches, laid out once for searching a query at a time. Threads may share them.

        That takes a second copy of rabitq's signs and factors, or of `bits` that are at most a
        quarter ones. Other methods need none. A slice, a pickle or a concatenation is not prepared.
        """
        return self._of(_native.prepare(self._handle), self._count, self._native_sketcher)

    def pairs(
        self, threshold: float, *, measure: str | None = None, verify: RowsLike | None = None
    ) -> _lsh.Pairs:
        """The pairs that are at least this similar; see Index."""
        return _lsh.Index(self, threshold, measure=measure, verify=verify).pairs()

    def groups(
        self,
        threshold: float,
        *,
        measure: str | None = None,
        verify: RowsLike | None = None,
        greedy: bool = False,
    ) -> Numbers:
        """For each row, the lowest row that such pairs connect it with; see Index.groups."""
        return _lsh.Index(self, threshold, measure=measure, verify=verify).groups(greedy=greedy)

    def _codes(self, writable: bool) -> NDArray[Any]:
        count, _, letter, width = _native.layout(self._handle)
        return np.ndarray((count, width), letter, _native.codes(self._handle, writable))

    def _measure(self, name: str | None) -> str:
        return _native.find_measure(self._handle, None if name is None else str(name))

    def _name_rows(self, ids: Iterable[object]) -> None:
        names = (ids,) if isinstance(ids, str) else tuple(itertools.starmap(as_id, enumerate(ids)))
        if len(names) != self._count:
            raise ValueError(f"there are {len(names)} ids for {self._count} rows")
        _native.append_ids(self._handle, names)

    def _check_sketched(
        self, rows: _native.Rows, measure: str, used: NDArray[np.bool_] | None = None
    ) -> None:
        sketcher = self.sketcher
        native = sketcher._natives.get(sketcher._options.form)
        _native.check_sketched(native, self._handle, rows, measure, used)

    def _sketched_rows(self, given: RowsLike) -> Rows:
        """Checks that they could be the rows that these sketches are of."""
        rows = self.sketcher._read(given)
        form = self.sketcher._options.form
        if self.sketcher._form_for(rows) != form:
            raise TypeError(
                f"the rows are {describe(rows.form)}, but {describe(form)} were sketched"
            )
        if rows.count != self._count:
            raise ValueError(f"there are {rows.count} rows, but {self._count} were sketched")
        return rows


def only_sketches(given: object) -> Sketches:
    if not isinstance(given, Sketches):
        raise TypeError(f"Sketches are needed, not {type(given).__name__}")
    return given


def concatenate(parts: Iterable[Sketches]) -> Sketches:
    """Joins collections that were made with the same options. Empty ones are passed over."""
    given = [only_sketches(part) for part in parts]
    if not given:
        raise ValueError("there is nothing to concatenate")
    filled = [part for part in given if len(part)] or given[:1]
    count = sum(map(len, filled))
    handle = _native.create_like(filled[0]._handle, count)
    if len({part[:1].ids is None for part in filled}) > 1:
        raise ValueError("some rows have ids and others have none")
    for part in filled:
        _native.append_sketches(handle, part._handle)
    return Sketches._of(handle, count, filled[0]._native_sketcher)


def open(path: str | os.PathLike[str], *, mmap: bool = False) -> Sketches:
    """Reads a .ssk file, and verifies its checksums.

    With `mmap` it stays on disk, and processes share its pages. It may then be replaced, as `save`
    does. After a write into it, each call raises OSError; but a call that is under way then, or an
    array that was taken from `codes` before, can kill the process.
    """
    with Path(path).open("rb") as file:
        handle = _native.map_file(file.fileno(), os.fsencode(path))
    raise_concern(_native.review_sketches(handle, False))
    mapped = Sketches._of(handle, _native.layout(handle)[0])
    return mapped if mmap else concatenate([mapped])
