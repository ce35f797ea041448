"""What the first rows of a Python list look like. A list of lists can hold sets, vectors or the
records of a table, and only its contents tell which."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sized
from datetime import datetime
from numbers import Integral, Number
from typing import Any

import numpy as np

from simsketch import _native
from simsketch._concerns import warn

SAMPLED_ROWS = 8
# A count vector has at least so many values for each distinct one.
REPEATS_OF_COUNTS = 4
# Names and shingles seldom have as many.
BLANKS_IN_SENTENCE = 4


def is_missing(value: Any) -> bool:
    """None, NaN, NaT, a masked value, and the nulls of pandas and Arrow."""
    if isinstance(value, str | bytes | int):
        return False
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        return True
    if getattr(value, "is_valid", None) is False:
        return True
    return isinstance(value, Number | np.generic | datetime) and bool(value != value)


def is_indexed_only(row: Any) -> bool:
    """As RDKit's fingerprints and a cursor's rows are."""
    return hasattr(row, "__getitem__") and not isinstance(row, Iterable)


def values_of(row: Any) -> list[Any]:
    if not hasattr(row, "__len__"):
        return list(row)
    return [row[place] for place in range(len(row))]


def first_token(rows: list[Any]) -> Any:
    """Rows without any are sets, as rows of strings are."""
    for row in rows:
        if isinstance(row, Iterable) and isinstance(row, Sized) and len(row):
            return next(iter(row))
    return ""


def equal_rows(rows: list[Any]) -> list[Any]:
    """The first few, if they are of one length."""
    sample = rows[:SAMPLED_ROWS]
    are_sized = all(isinstance(row, Sized) and isinstance(row, Iterable) for row in sample)
    return sample if are_sized and len(set(map(len, sample))) == 1 else []


def are_flags(rows: Any) -> bool:
    """Whether the first row is long, and the first few have only 0 and 1."""
    if not isinstance(rows[0], Sized) or len(rows[0]) <= 2:
        return False
    values = itertools.chain.from_iterable(
        row for row in rows[:SAMPLED_ROWS] if isinstance(row, Iterable)
    )
    return all(isinstance(value, Integral) and value in (0, 1) for value in values)


def are_fingerprints(rows: list[Any]) -> bool:
    """Whether the first few are of one length, and hold flags or mostly zeros."""
    values = list(itertools.chain.from_iterable(equal_rows(rows)))
    return bool(values) and (are_flags(rows) or 2 * values.count(0) > len(values))


def check_not_vectors(rows: list[Any]) -> None:
    """For rows of integers that are about to become sets. Padding is no sign of counts."""
    if are_flags(rows):
        raise ValueError(
            "the only elements are 0 and 1; if a 1 marks a member, pass a NumPy array, and "
            "otherwise use simsketch.Sets"
        )
    sample = equal_rows(rows)
    if not sample or len(sample[0]) < 2 * REPEATS_OF_COUNTS:
        return
    # Long rows show enough in their first values.
    values = np.array([list(itertools.islice(row, 4096)) for row in sample], object)
    if values.ndim != 2 or not all(isinstance(value, Integral) for value in values.flat):
        return
    runs = np.count_nonzero(values[:, 1:] != values[:, :-1], axis=1) + 1
    distinct = np.array([len(set(row)) for row in values])
    if (REPEATS_OF_COUNTS * distinct).sum() > runs.sum():
        return
    message = (
        "the rows are of one length and repeat a few numbers, as vectors of counts do; for those, "
        "pass one NumPy array of two dimensions, and for elements use simsketch.Sets"
    )
    if 2 * np.count_nonzero(values) < values.size:
        raise ValueError(message)
    warn(message)


def warn_if_records(rows: list[Any]) -> None:
    """A database gives each text in a tuple, and as one token it matches only its exact copies."""
    sample = equal_rows(rows)
    if not sample or len(sample[0]) > _native.WIDEST_RECORD:
        return
    least = 1 if len(sample[0]) == 1 else BLANKS_IN_SENTENCE
    for place, column in enumerate(zip(*sample, strict=True)):
        blanks = sum(value.count(" ") for value in column if isinstance(value, str))
        if blanks >= least * len(sample):
            warn(
                "each row is taken as a set, in which a whole text is one element; for documents "
                f"pass [row[{place}] for row in rows], and otherwise use simsketch.Sets"
            )
            return
