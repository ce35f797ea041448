"""What a user's rows mean."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sized
from decimal import Decimal
from numbers import Integral, Number, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from simsketch import _native
from simsketch._arrays import BFLOAT16, from_tensor, with_known_type
from simsketch._concerns import warn
from simsketch._lists import (
    are_fingerprints,
    are_flags,
    check_not_vectors,
    first_token,
    is_indexed_only,
    is_missing,
    values_of,
    warn_if_records,
)
from simsketch._options import COUNTED_SETS, DOCUMENTS, SETS, VECTORS, Form
from simsketch._rows import TEXT, Array, Compressed, Dense, Documents, Rows, Tokens
from simsketch._totals import warn_of_totals

# An array, a tensor, a SciPy sparse matrix, Sets, strings, an Arrow column, or collections of
# tokens. Most of these types belong to packages that need not be installed.
RowsLike: TypeAlias = Any

REAL = "fiub"


class Sets:
    """Says that each row lists the elements of a set: integers, strings or bytes.

    `rows` is a sequence of collections, or a two-dimensional array. With `offsets` it is one array
    of integers, and set i is `rows[offsets[i] : offsets[i + 1]]`.

    `distinct=True` skips the search for repeats. Any that are there then count in MinHash's set
    sizes, and so in its estimates other than Jaccard similarity. They never change a code.
    """

    __slots__ = ("_rows",)

    def __init__(
        self, rows: RowsLike, offsets: ArrayLike | None = None, *, distinct: bool = False
    ) -> None:
        if offsets is None and hasattr(rows, "__array__"):
            rows = as_array(rows)
            if rows.ndim == 2 and rows.dtype.kind in "iu":
                if len(rows) > 1 and are_flags(rows) and rows.any():
                    warn("the only elements are 0 and 1; if a 1 marks a member, leave Sets out")
                rows, offsets = rows.reshape(-1), np.arange(len(rows) + 1) * rows.shape[1]
            else:
                rows = rows.tolist()
        self._rows: Rows
        if offsets is None:
            self._rows = Tokens(as_list(rows), distinct)
        else:
            elements, ends = integers(rows, "the elements"), integers(offsets, "the offsets")
            check_offsets(ends, len(elements))
            self._rows = Compressed(None, ends, elements, 0, SETS, may_repeat=not distinct)

    def __len__(self) -> int:
        return self._rows.count


def integers(given: ArrayLike, name: str) -> Array:
    array = as_array(given)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise TypeError(f"{name} must be a one-dimensional array of integers")
    return array


def check_offsets(offsets: Array, entries: int) -> None:
    if not len(offsets) or offsets[0] < 0:
        raise ValueError("there must be one offset more than rows, and none below 0")
    wrong = (offsets[1:] < offsets[:-1]) | (offsets[1:] > entries)
    if wrong.any():
        raise ValueError(
            f"row {wrong.argmax()}: the offsets decrease, or pass the {entries} entries"
        )


def refuse_masked(given: Any) -> None:
    """NumPy would take whatever lies under a mask."""
    masked: Any = np.zeros(0, bool)
    if isinstance(given, np.ma.MaskedArray):
        masked = np.atleast_2d(np.ma.getmaskarray(given)).any(axis=-1)
    elif isinstance(given, list | tuple) and any(
        issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, given))
    ):
        masked = np.array([np.ma.is_masked(row) for row in given])
    if masked.any():
        raise ValueError(f"row {masked.argmax()}: a value is masked; fill it first")


def is_tensor(given: Any) -> bool:
    return hasattr(given, "__dlpack__") and not isinstance(given, np.ndarray)


def is_real(array: Array) -> bool:
    return array.dtype.kind in REAL or array.dtype == BFLOAT16


def as_array(given: Any) -> Array:
    if type(given) is np.ndarray:
        return given
    refuse_masked(given)
    if is_tensor(given):
        return from_tensor(given)
    # pandas would make an object of each value, if booleans stand beside numbers.
    types = set(given.dtypes) if type(given).__name__ == "DataFrame" else set()
    if types and all(isinstance(kind, np.dtype) and kind.kind in REAL for kind in types):
        return np.asarray(given, np.result_type(*types))
    return np.asarray(given)


def as_list(given: Any) -> list[Any]:
    if isinstance(given, Mapping | str | bytes) or not isinstance(given, Iterable):
        raise TypeError(f"a {type(given).__name__} is not a sequence of rows")
    return given if type(given) is list else list(given)


def from_sparse(matrix: Any) -> Compressed:
    matrix = (matrix.reshape(1, -1) if matrix.ndim == 1 else matrix).tocsr()
    if matrix.dtype.kind not in REAL or not matrix.shape[1]:
        raise TypeError(f"the rows have {matrix.shape[1]} values of type {matrix.dtype}")
    check_offsets(matrix.indptr, min(len(matrix.indices), len(matrix.data)))
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return Compressed(matrix.data, matrix.indptr, matrix.indices, matrix.shape[1], VECTORS)


def text_form_for(form: Form) -> Form:
    return form if form[1] else DOCUMENTS


def from_strings(strings: Iterable[Any], form: Form) -> Documents:
    owner = tuple(strings)
    return Documents(np.frombuffer(_native.locate_texts(owner), TEXT), owner, text_form_for(form))


def from_arrow(column: Any, form: Form) -> Documents | None:
    """pandas offers Arrow for anything, by converting it, and needs PyArrow for that."""
    offers_arrow = hasattr(column, "__arrow_c_stream__") or hasattr(column, "__arrow_c_array__")
    is_table = hasattr(column, "columns")
    if offers_arrow and not is_table and not isinstance(getattr(column, "dtype", None), np.dtype):
        with contextlib.suppress(ImportError):
            texts, owner = _native.locate_arrow_texts(column)
            if owner is not None:
                return Documents(np.frombuffer(texts, TEXT), owner, text_form_for(form))
    return None


def from_number_lists(rows: list[Any]) -> Dense:
    """NumPy's own errors would not name the row."""
    refuse_masked(rows)
    with contextlib.suppress(ValueError):
        if is_real(array := with_known_type(np.array(rows))) and array.ndim == 2:
            return Dense(array)
    vectors: list[Array] = []
    for number, row in enumerate(rows):
        vector = None
        with contextlib.suppress(ValueError, TypeError, OverflowError):
            if all(isinstance(value, Real | Decimal | np.bool_) for value in row):
                vector = np.array(row, np.float64)
        if vector is None or vector.ndim != 1:
            raise TypeError(f"row {number}: {row!r:.60} is not a list of real numbers")
        if vectors and len(vector) != len(vectors[0]):
            raise ValueError(
                f"row {number} has {len(vector)} values, but row 0 has {len(vectors[0])}; "
                "for lists of ids, use simsketch.Sets"
            )
        vectors.append(vector)
    return Dense(np.array(vectors))


def from_weights(rows: list[Any]) -> Compressed:
    for number, row in enumerate(rows):
        if not isinstance(row, Mapping) or not all(
            isinstance(value, Real) for value in row.values()
        ):
            raise TypeError(f"row {number}: {row!r:.60} is not a mapping from tokens to weights")
    _, _, _, offsets, elements = Tokens([list(row) for row in rows], True).converted().arrays()
    weights = np.array([value for row in rows for value in row.values()], np.float64)
    return Compressed(weights, offsets, elements, 0, COUNTED_SETS)


def from_tokens(rows: list[Any]) -> Tokens:
    warn_if_records(rows)
    return Tokens(rows)


def column_names(table: Any) -> bytes:
    """Of a frame, of an Arrow table, or of one row that was taken from a frame."""
    names = getattr(table, "column_names", getattr(table, "columns", None))
    if names is None and type(table).__name__ == "Series" and hasattr(table, "index"):
        names = () if table.index.dtype.kind in REAL else table.index
    texts = (str(name).replace("\0", " ") + "\0" for name in (() if names is None else names))
    return "".join(texts).encode(errors="replace")


def from_list(rows: list[Any], form: Form, prefers_sets: bool) -> Rows:
    if not rows and form == VECTORS:
        return Dense(np.empty((0, 0)))
    if not rows:
        return from_strings([], form) if form[1] else Tokens([])
    first = rows[0]
    if type(first) is list and first and type(first[0]) is str:
        return Tokens(rows) if len(first) > _native.WIDEST_RECORD else from_tokens(rows)
    # NumPy reads such tensors by itself only if they have one of its types, and no gradient.
    if is_tensor(first) and getattr(first, "ndim", 0) == 1 and "float" in str(first.dtype):
        return from_number_lists([as_array(row) for row in rows])
    if is_missing(first):
        first = next((row for row in rows if not is_missing(row)), first)
    if isinstance(first, str | bytes):
        return from_strings(rows, form)
    if isinstance(first, Number | np.bool_):
        return from_list([rows], form, prefers_sets)
    if is_indexed_only(first):
        rows = [values_of(row) if is_indexed_only(row) else row for row in rows]
        return (
            from_number_lists(rows)
            if are_fingerprints(rows)
            else from_list(rows, form, prefers_sets)
        )
    if isinstance(first, Mapping):
        return from_weights(rows)
    if not isinstance(first, Sized) or isinstance(first, set | frozenset):
        return Tokens(rows)
    token = first_token(rows)
    if isinstance(token, str | bytes | tuple) or form == SETS:
        return from_tokens(rows)
    if not prefers_sets or not isinstance(token, Integral) or isinstance(token, bool):
        return from_number_lists(rows)
    check_not_vectors(rows)
    return from_tokens(rows)


def from_array(array: Array, form: Form, prefers_sets: bool) -> Rows:
    array = with_known_type(array)
    kind = array.dtype.kind
    if is_real(array) and array.ndim in (1, 2):
        array = array if array.ndim == 2 else array[None]
        return Sets(array)._rows if form == SETS and kind in "iu" else Dense(array)
    if array.ndim not in (1, 2):
        raise ValueError(f"the rows must form an array of one or two dimensions, not {array.ndim}")
    if kind not in "OUST":
        raise TypeError(f"the rows have the type {array.dtype}, which is neither real nor text")
    if array.ndim == 1:
        return from_list(array.tolist(), form, prefers_sets)
    if array.size and isinstance(array[0, 0], str | bytes):
        raise TypeError(
            "this is a table of strings; pass its one column of documents or only its columns of "
            "numbers, or use simsketch.Sets"
        )
    return from_number_lists(array.tolist()) if len(array) else Dense(np.empty(array.shape))


def as_rows(given: RowsLike, form: Form = VECTORS, prefers_sets: bool = False) -> Rows:
    """`form` is what is expected. With `prefers_sets`, Python's lists of integers are sets."""
    if type(given) is np.ndarray:
        return from_array(given, form, prefers_sets)
    if type(given) is list:
        return from_list(given, form, prefers_sets)
    if isinstance(given, str | bytes):
        return from_strings((given,), form)
    if isinstance(given, set | frozenset):
        return Tokens([given])
    if isinstance(given, Counter):
        return from_list([given], form, prefers_sets)
    if isinstance(given, Sets):
        return given._rows
    if isinstance(given, Rows):
        return given
    if hasattr(given, "tocsr"):
        return from_sparse(given)
    if (documents := from_arrow(given, form)) is not None:
        return documents
    if hasattr(given, "__array__") or is_tensor(given) or isinstance(given, memoryview):
        rows = from_array(as_array(given), form, prefers_sets)
        if isinstance(rows, Dense) and (names := column_names(given)).count(0) == rows.dim:
            rows.columns = names
            warn_of_totals(given, rows.array)
        return rows
    return from_list(as_list(given), form, prefers_sets)
