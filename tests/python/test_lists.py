"""Python's lists can hold many things that only look like sets of tokens."""

import datetime
import sqlite3
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from samples import same_sketches

from simsketch import Sets, Sketcher
from simsketch.sklearn import RandomProjection

MINHASH = Sketcher("minhash", 32)
TEXTS = ["a tall ship left the harbour at dawn", "a tall ship left the harbour at noon"]


class Counts:
    """Has a value for each position, and neither a length nor an iterator."""

    def __init__(self, values):
        self.values = values

    def __getitem__(self, position):
        return int(self.values[position])


class Fingerprint(Counts):
    def __len__(self):
        return len(self.values)


@pytest.mark.parametrize("holder", [Counts, Fingerprint])
def test_fingerprint_objects_are_vectors(holder, random):
    rows = random.poisson(0.1, (5, 200))
    assert same_sketches(MINHASH.sketch(list(map(holder, rows))), MINHASH.sketch(rows))


@pytest.mark.parametrize("holder", [list, np.ndarray.tolist, lambda rows: pd.Series(list(rows))])
def test_count_vectors_are_not_taken_for_sets_in_silence(holder, random):
    with pytest.raises(ValueError, match="vectors of counts"):
        MINHASH.sketch(holder(random.poisson(0.2, (4, 2048))))
    with pytest.warns(UserWarning, match="vectors of counts"):
        MINHASH.sketch(holder(random.poisson(3, (4, 2048))))


def test_other_objects_that_can_be_indexed_are_lists():
    ids = [[5, 17, 99], [3, 5]]
    assert same_sketches(MINHASH.sketch(list(map(Fingerprint, ids))), MINHASH.sketch(ids))


def test_padded_token_ids_are_sets(random):
    rows = random.integers(1, 30000, (6, 512)) * (np.arange(512) < random.integers(5, 40, (6, 1)))
    with warnings.catch_warnings(action="error"):
        assert same_sketches(MINHASH.sketch(list(rows)), MINHASH.sketch(Sets(rows)))


@pytest.mark.parametrize("factory", [None, sqlite3.Row, lambda _, row: list(row)])
@pytest.mark.parametrize(("columns", "place"), [("?", 0), ("7, ?", 1), ("'a', ?, 'b'", 1)])
def test_the_records_of_a_cursor_get_a_warning(factory, columns, place):
    MINHASH.sketch([["in", "use"]])
    connection = sqlite3.connect(":memory:")
    connection.row_factory = factory
    rows = connection.execute(f"select {columns} union all select {columns}", TEXTS).fetchall()
    connection.close()
    with pytest.warns(UserWarning, match=rf"row\[{place}\] for row in rows"):
        MINHASH.sketch(rows)


def test_tokens_with_spaces_get_none():
    with warnings.catch_warnings(action="error"):
        assert len(MINHASH.sketch([("new york", "paris"), ("los angeles", "rome")])) == 2
        assert len(MINHASH.sketch(Sets([(text,) for text in TEXTS]))) == 2


@pytest.mark.parametrize(
    "call",
    [
        lambda rows: Sketcher("hadamard", 4).sketch(list(rows)),
        lambda rows: Sketcher("hadamard", 4).sketch(tuple(rows)),
        lambda rows: Sketcher("hadamard", 4).sketch(row for row in rows),
        lambda rows: Sketcher("hadamard", 4).from_codes(list(rows)),
        lambda rows: Sketcher("bits").from_codes(list(rows.astype("i2"))),
        lambda rows: RandomProjection(4).fit_transform(rows),
    ],
)
def test_masked_values_are_refused(call):
    with pytest.raises(ValueError, match="row 1: a value is masked"):
        call(np.ma.masked_equal([[1.0, 2, 3, 4], [1, 2, -9999, 4]], -9999))


@pytest.mark.parametrize(
    "ids",
    [
        pd.Series(["a", None], dtype="string"),
        pd.Series([1, None], dtype="Int64"),
        pd.Series([datetime.datetime(2020, 1, 1), None]),
        pa.array(["a", None]),
        pa.chunked_array([[1], [None]]),
        np.array([1, np.nan], "f4"),
        np.array(["2020", "NaT"], "M8[D]"),
        np.ma.masked_equal([1, 0], 0),
    ],
)
def test_missing_ids_are_refused(ids):
    assert len(MINHASH.sketch(TEXTS[:1], ids=ids[:1]).ids) == 1
    with pytest.raises(ValueError, match="row 1: the id is missing"):
        MINHASH.sketch(TEXTS, ids=ids)
