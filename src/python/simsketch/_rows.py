"""The kinds of input. Each gives its rows in parts, so that little is converted at once."""

from __future__ import annotations

import copy
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simsketch import _native
from simsketch._arrays import BFLOAT16, is_readable, widened_bfloat16
from simsketch._options import SETS, VECTORS, Form, counted

Array = NDArray[Any]
Numbers = NDArray[np.int64]
# As ssk_rows: the count, the dim, and the buffers of values, offsets and indices, or None.
Part = tuple[int, int, Any, Any, Any]

FLOAT = np.dtype(np.float32)
# Dense rows go in parts of many rows, since some methods share the making of a matrix among them.
FEWEST_DENSE_VALUES, MOST_DENSE_VALUES, MANY_ROWS = 1 << 20, 1 << 27, 1536
SPARSE_ENTRIES_FOR_A_THREAD = 1 << 16
# An ssk_text.
TEXT = np.dtype([("address", np.uintp), ("length", np.uintp)])


def renumber(error: Exception, number_of: Callable[[int], int]) -> None:
    """The library counts rows from the start of the part that it was given."""
    if error.args and isinstance(message := error.args[0], str):
        error.args = (re.sub(r"^row (\d+)", lambda row: f"row {number_of(int(row[1]))}", message),)


def as_floats(array: Array, row_of: Callable[[int], int]) -> Array:
    """`row_of` finds the row of a place in the flattened array."""
    if array.dtype == BFLOAT16:
        return widened_bfloat16(array)
    if array.dtype.itemsize <= 4 or array.dtype.kind != "f":
        floats = np.ascontiguousarray(array, FLOAT)
        return floats if floats.flags.aligned else floats.copy()
    try:
        with np.errstate(over="raise", under="ignore", invalid="ignore"):
            return array.astype(FLOAT, "C")
    except FloatingPointError:
        place = int(np.argmax(np.isfinite(array) & (np.abs(array) > np.finfo(FLOAT).max)))
        raise ValueError(
            f"row {row_of(place)}: {array.flat[place]} is too large for a 32-bit float"
        ) from None


def as_unsigned(integers: Array) -> Array:
    """Negative ones wrap around."""
    if integers.dtype == np.int64:
        integers = integers.view(np.uint64)
    return np.require(integers, np.uint64, ["C", "A"])


def offsets_of(lengths: Array) -> Numbers:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


class Rows(ABC):
    __slots__ = ("count", "dim", "form")
    count: int
    dim: int
    form: Form

    @abstractmethod
    def part(self, first: int) -> Part:
        """Some rows from `first` on; at least one, if any is left."""

    @abstractmethod
    def take(self, numbers: Numbers) -> Rows: ...

    def parts(self) -> Iterator[tuple[int, Part]]:
        """Each with its first row. Without rows there is still one part."""
        first = 0
        while True:
            try:
                part = self.part(first)
            except (TypeError, ValueError) as error:
                renumber(error, first.__add__)
                raise
            yield first, part
            if (first := first + part[0]) >= self.count:
                return

    def converted(self) -> Dense | Compressed:
        """All of them, with float32 for any values."""
        return join([part for _, part in self.parts()], self.form)

    def readable(self) -> Dense | Compressed:
        """All of them, as the library takes them."""
        return self.converted()

    def unspaced_texts(self) -> int:
        """Among those that have been converted, as ssk_lacks_spaces finds them."""
        return 0

    def document_texts(self) -> Array | None:
        """An ssk_text for each row, if they are documents."""
        return None

    def whole(self) -> _native.Rows:
        return _native.rows(*self.readable().arrays())


class Dense(Rows):
    __slots__ = ("array", "columns")

    def __init__(self, array: Array, columns: bytes = b"") -> None:
        self.array, self.columns = array, columns
        self.count, self.dim = array.shape
        self.form = VECTORS

    def ordered_as(self, columns: bytes) -> Dense:
        if not columns or not self.columns or columns == self.columns:
            return self
        try:
            places = np.frombuffer(_native.match_columns(columns, self.columns, self.dim), np.int64)
        except ValueError as error:
            raise ValueError(f"{error}; .to_numpy() takes the columns by their places") from None
        return Dense(self.array[:, places], columns)

    def converted(self) -> Dense:
        return Dense(as_floats(self.array, self.dim.__rfloordiv__))

    def readable(self) -> Dense:
        return self if is_readable(self.array) else self.converted()

    def arrays(self) -> Part:
        return self.count, self.dim, self.array, None, None

    def part(self, first: int) -> Part:
        array, dim = self.array, self.dim
        if not first and is_readable(array):
            return self.count, dim, array, None, None
        if array.size > FEWEST_DENSE_VALUES:
            step = min(max(FEWEST_DENSE_VALUES // dim, MANY_ROWS), MOST_DENSE_VALUES // dim + 1)
            array = array[first : first + step]
        return len(array), dim, as_floats(array, dim.__rfloordiv__), None, None

    def take(self, numbers: Numbers) -> Dense:
        return Dense(self.array[numbers])


class Compressed(Rows):
    """Sparse rows, or sets if there are no values."""

    __slots__ = ("indices", "may_repeat", "offsets", "values")

    def __init__(
        self,
        values: Array | None,
        offsets: Array,
        indices: Array,
        dim: int,
        form: Form,
        may_repeat: bool = False,
    ) -> None:
        self.values, self.offsets, self.indices = values, offsets.astype(np.int64), indices
        self.count, self.dim, self.form, self.may_repeat = len(offsets) - 1, dim, form, may_repeat

    def arrays(self) -> Part:
        return self.count, self.dim, self.values, self.offsets, self.indices

    def end_of_part(self, first: int) -> int:
        if len(self.indices) <= SPARSE_ENTRIES_FOR_A_THREAD:
            return self.count
        threads = _native.machine()[1]
        limit = self.offsets[first] + SPARSE_ENTRIES_FOR_A_THREAD * threads
        return min(max(int(self.offsets.searchsorted(limit)), first + 4 * threads), self.count)

    def part(self, first: int) -> Part:
        offsets = self.offsets[first : self.end_of_part(first) + 1]
        entries = slice(offsets[0], offsets[-1])
        offsets, values = offsets - offsets[0], self.values
        if values is not None:
            values = as_floats(
                values[entries], lambda at: int(offsets.searchsorted(at, "right")) - 1
            )
        part = len(offsets) - 1, self.dim, values, offsets, as_unsigned(self.indices[entries])
        if not self.may_repeat:
            return part
        return part[0], self.dim, None, *_native.distinct_sets(_native.rows(*part))[1:]

    def take(self, numbers: Numbers) -> Compressed:
        starts = self.offsets[numbers]
        lengths = self.offsets[numbers + 1] - starts
        offsets = offsets_of(lengths)
        entries = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths)
        values = None if self.values is None else self.values[entries]
        return Compressed(
            values, offsets, self.indices[entries], self.dim, self.form, self.may_repeat
        )


class Tokens(Rows):
    """Python's collections of strings and integers."""

    __slots__ = ("are_distinct", "lists")

    def __init__(self, lists: list[Any], are_distinct: bool = False) -> None:
        self.lists, self.are_distinct = lists, are_distinct
        self.count, self.dim, self.form = len(lists), 0, SETS

    def part(self, first: int) -> Part:
        count, offsets, elements = _native.gather_sets(self.lists, first, self.are_distinct)
        if len(self.lists) != self.count:
            raise RuntimeError("the list of rows changed its length while it was read")
        return count, 0, None, offsets, elements

    def take(self, numbers: Numbers) -> Tokens:
        return Tokens([self.lists[row] for row in numbers.tolist()], self.are_distinct)


class Documents(Rows):
    """The places of texts, whose bytes `owner` keeps alive."""

    __slots__ = ("owner", "texts", "unspaced")

    def __init__(self, texts: Array, owner: object, form: Form) -> None:
        self.texts, self.owner = texts, owner
        self.count, self.dim, self.form = len(texts), 0, form
        self.unspaced = 0  # of the texts in the parts so far

    def part(self, first: int) -> Part:
        (count, offsets, elements), unspaced = _native.text_sets(
            self.texts[first:].data, *self.form
        )
        self.unspaced += unspaced
        return count, 0, None, offsets, elements

    def unspaced_texts(self) -> int:
        return self.unspaced

    def document_texts(self) -> Array:
        return self.texts

    def take(self, numbers: Numbers) -> Documents:
        return Documents(self.texts[numbers], self.owner, self.form)


class Counted(Rows):
    """Sets or documents, in which each element weighs as often as it occurs."""

    __slots__ = ("repeating",)

    def __init__(self, rows: Rows) -> None:
        self.count, self.dim, self.form = rows.count, 0, counted(rows.form)
        self.repeating = copy.copy(rows)
        self.repeating.form = self.form
        if isinstance(self.repeating, Tokens):
            self.repeating.are_distinct = True
        if isinstance(self.repeating, Compressed):
            self.repeating.may_repeat = False

    def part(self, first: int) -> Part:
        counts, (count, offsets, elements) = _native.count_repeats(
            _native.rows(*self.repeating.part(first))
        )
        return count, 0, counts, offsets, elements

    def unspaced_texts(self) -> int:
        return self.repeating.unspaced_texts()

    def document_texts(self) -> Array | None:
        return self.repeating.document_texts()

    def take(self, numbers: Numbers) -> Counted:
        return Counted(self.repeating.take(numbers))


def joined(buffers: Sequence[Any], dtype: Any) -> Array:
    arrays = [np.frombuffer(buffer, dtype) for buffer in buffers]
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def join(parts: Sequence[Part], form: Form) -> Dense | Compressed:
    counts, (dim, *_), values, offsets, indices = zip(*parts, strict=True)
    all_values = None if values[0] is None else joined(values, FLOAT)
    if all_values is not None and offsets[0] is None:
        return Dense(all_values.reshape(sum(counts), dim))
    lengths = np.concatenate([np.diff(np.frombuffer(ends, np.int64)) for ends in offsets])
    return Compressed(all_values, offsets_of(lengths), joined(indices, np.uint64), dim, form)


def large_parts(rows: Rows, fewest_entries: int) -> Iterator[tuple[int, Part]]:
    """As Rows.parts, but joined until each has so many entries."""
    waiting: list[Part] = []
    start = entries = 0
    for first, part in rows.parts():
        waiting.append(part)
        entries += _native.entry_count(_native.rows(*part))
        if entries >= fewest_entries or first + part[0] >= rows.count:
            yield start, part if len(waiting) == 1 else join(waiting, rows.form).arrays()
            waiting, start, entries = [], first + part[0], 0


def with_only(rows: Rows, needed: NDArray[np.bool_]) -> _native.Rows:
    """Rows that are costly to convert are left empty, unless they are needed."""
    if not isinstance(rows, Tokens | Documents):
        return rows.whole()
    numbers = np.flatnonzero(needed)
    try:
        _, dim, _, offsets, elements = rows.take(numbers).converted().arrays()
    except (TypeError, ValueError) as error:
        renumber(error, numbers.item)
        raise
    lengths = np.zeros(rows.count, np.int64)
    lengths[numbers] = np.diff(offsets)
    return _native.rows(rows.count, dim, None, offsets_of(lengths), elements)
