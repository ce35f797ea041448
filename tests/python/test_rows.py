"""Each way of holding the same rows gives the same sketches, and bad rows are named."""

import pickle
import tracemalloc
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse
from samples import documents, same_sketches

from simsketch import Sets, Sketcher

PROJECTION, MINHASH = Sketcher("rademacher", 16), Sketcher("minhash", 16)


def misaligned(rows):
    moved = np.frombuffer(bytearray(4 * rows.size + 1), "f4", offset=1).reshape(rows.shape)
    moved[:] = rows
    return moved


def with_split_entries(rows):
    whole = scipy.sparse.csr_array(rows / 2)
    doubled = np.repeat(whole.data, 2), np.repeat(whole.indices, 2), 2 * whole.indptr
    return scipy.sparse.csr_array(doubled, shape=rows.shape)


VECTOR_HOLDERS = {
    **{
        t: lambda rows, t=t: rows.astype(t)
        for t in ("f2", "f8", "g", ">f4", "i1", "u2", ">i8", "O")
    },
    "fortran": np.asfortranarray,
    "strided": lambda rows: np.repeat(rows, 2, axis=1)[:, ::2],
    "backwards": lambda rows: rows[::-1].copy()[::-1],
    "misaligned": misaligned,
    "lists": np.ndarray.tolist,
    "arrays": list,
    "generator": lambda rows: (row for row in rows),
    "memoryview": memoryview,
    "frame": pd.DataFrame,
    "mixed frame": lambda rows: pd.DataFrame(rows).astype({0: "i8", 1: "u1"}),
    "column of arrays": lambda rows: pd.Series(list(rows)),
    "arrow lists": lambda rows: pa.array(rows.tolist()),
    "csr": scipy.sparse.csr_matrix,
    "csc": scipy.sparse.csc_array,
    "coo": lambda rows: scipy.sparse.coo_array(rows.astype("i8")),
    "lil": scipy.sparse.lil_array,
    "split entries": with_split_entries,
}


@pytest.mark.parametrize("holder", VECTOR_HOLDERS)
def test_vectors(holder, random):
    rows = random.integers(0, 5, (30, 21)).astype("f4")
    assert same_sketches(PROJECTION.sketch(VECTOR_HOLDERS[holder](rows)), PROJECTION.sketch(rows))


@pytest.mark.parametrize("holder", ["f8", "fortran", "csr"])
def test_rows_that_take_several_parts(holder, random):
    rows = random.integers(0, 5, (4000, 700)).astype("f4")
    assert same_sketches(PROJECTION.sketch(VECTOR_HOLDERS[holder](rows)), PROJECTION.sketch(rows))


@pytest.mark.parametrize(("dtype", "limit"), [("f4", 0.01), ("f8", 0.3)])
def test_float32_is_not_copied_and_other_types_only_in_parts(dtype, limit):
    rows = np.ones((20000, 512), dtype)
    tracemalloc.start()
    PROJECTION.sketch(rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < limit * 4 * rows.size


TEXT_HOLDERS = {
    "tuple": tuple,
    "iterator": iter,
    "bytes": lambda texts: [text.encode() for text in texts],
    "numpy": np.array,
    "numpy objects": lambda texts: np.array(texts, object),
    "pandas": pd.Series,
    "pandas objects": lambda texts: pd.Series(texts, dtype=object),
    "pandas categories": lambda texts: pd.Series(texts, dtype="category"),
    "arrow": pa.array,
    "large": lambda texts: pa.array(texts, pa.large_string()),
    "views": lambda texts: pa.array(texts, pa.string_view()),
    "binary": lambda texts: pa.array(texts, pa.binary()),
    "dictionary": lambda texts: pa.array(texts).dictionary_encode(),
    "sliced": lambda texts: pa.array([None, "other", *texts, None])[2:-1],
    "chunked": lambda texts: pa.chunked_array([texts[:7], [], texts[7:]], pa.string()),
}


@pytest.mark.parametrize("holder", TEXT_HOLDERS)
def test_documents(holder, random):
    texts = ["", "short", "twelve bytes", "żółć 東京 a b c", *documents(random, 300)]
    assert same_sketches(MINHASH.sketch(TEXT_HOLDERS[holder](texts)), MINHASH.sketch(texts))


@pytest.mark.parametrize("holder", ["arrow", "chunked", "pandas"])
def test_arrow_makes_no_object_for_a_row(holder):
    column = TEXT_HOLDERS[holder]([f"text number {row}" for row in range(100000)])
    tracemalloc.start()
    count = len(MINHASH.sketch(column))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 100000 and peak < count


SET_HOLDERS = {
    "sets": lambda lists: [set(row) for row in lists],
    "tuples": lambda lists: [tuple(row) for row in lists],
    "mixed": lambda lists: [row if i % 700 else frozenset(row) for i, row in enumerate(lists)],
    "iterators": lambda lists: [iter(row) for row in lists],
    "numpy integers": lambda lists: Sets([np.array(row, "i2") for row in lists]),
    "repeated": lambda lists: [row + row[::-1] for row in lists],
    "offsets": lambda lists: Sets(
        np.array([n for row in lists for n in row], "i4"), np.cumsum([0, *map(len, lists)])
    ),
}


@pytest.mark.parametrize("holder", SET_HOLDERS)
def test_sets(holder, random):
    lists = [random.integers(-99, 99, random.integers(60)).tolist() for _ in range(5000)]
    made = MINHASH.sketch(SET_HOLDERS[holder](lists))
    assert same_sketches(made, MINHASH.sketch(lists))
    assert made.squared_norms.tolist() == [len(set(row)) for row in lists]


def test_a_token_is_its_utf8_whatever_holds_it():
    class Token(str):
        pass

    tokens = ["", "a", "é", "東京", "😀", "with\0nul", *("x" * n for n in range(2, 300))]
    rows = [[token] for token in tokens]
    expected = MINHASH.sketch([[token.encode()] for token in tokens])
    assert len(np.unique(expected.codes, axis=0)) == len(tokens)
    assert same_sketches(MINHASH.sketch(rows), expected)
    assert same_sketches(MINHASH.sketch([[Token(token)] for token in tokens]), expected)


def test_distinct_changes_only_the_sizes():
    trusted = MINHASH.sketch(Sets([[5, 6, 5]], distinct=True))
    assert np.array_equal(trusted.codes, MINHASH.sketch([{5, 6}]).codes)
    assert trusted.squared_norms.tolist() == [3]


def spoiled(rows, bad):
    rows[5000] = bad
    return rows


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: spoiled(np.ones((6000, 600), "f4"), np.nan), "NaN"),
        (lambda: spoiled(np.ones((6000, 600)), -np.inf), "infinit"),
        (lambda: spoiled(np.ones((6000, 600)), 1e300), "too large"),
        (lambda: scipy.sparse.csr_array(spoiled(np.ones((6000, 60)), np.nan)), "NaN"),
        (lambda: scipy.sparse.csr_array(spoiled(np.ones((6000, 60)), 1e300)), "too large"),
        (lambda: np.ma.masked_equal(spoiled(np.ones((6000, 2)), 7), 7), "masked"),
        (lambda: spoiled([[1.0, 2.0]] * 6000, [1.0]), "has 1 values"),
        (lambda: spoiled([[1.0, 2.0]] * 6000, [1.0, None]), "real numbers"),
        (lambda: spoiled([[1.0, 2.0]] * 6000, [1.0, "2"]), "real numbers"),
        (lambda: spoiled(["a b c " * 99] * 6000, None), "not a string"),
        (lambda: spoiled(["a b c " * 99] * 6000, "\ud800"), "surrogate"),
        (lambda: pa.chunked_array([["a"] * 4000, spoiled(["a"] * 6000, None)[4000:]]), "null"),
        (lambda: pd.Series(spoiled(["a"] * 6000, None)), "null"),
        (lambda: spoiled([["a"] * 99] * 6000, ["a", 1.5]), "1.5"),
        (lambda: spoiled([["a"] * 99] * 6000, [2**64]), "64 bits"),
        (lambda: spoiled([["a"] * 99] * 6000, ["\ud800"]), "valid string"),
        (lambda: spoiled([["a"] * 99] * 6000, "a text"), "list or set"),
        (lambda: spoiled([["a"] * 99] * 6000, {"a": 2}), "list or set"),
        (lambda: spoiled([["a"] * 99] * 6000, None), "list or set"),
        (lambda: Sets(np.arange(6000), spoiled(np.arange(6000), 5002)), "offsets"),
    ],
)
def test_a_bad_row_is_named(make, cause):
    with pytest.raises((TypeError, ValueError), match=rf"row 5000\b.*{cause}"):
        PROJECTION.sketch(make())


def test_bytes_that_cannot_be_normalized_are_named():
    with pytest.raises(ValueError, match="row 5000: .*UTF-8"):
        Sketcher("minhash", 8, normalize=True).sketch(spoiled([b"a b c " * 99] * 6000, b"\xff"))


@pytest.mark.parametrize("index", [-1, 9, 2**31 - 1])
def test_a_damaged_sparse_matrix_is_not_followed(index):
    rows = scipy.sparse.csr_array(np.eye(9))
    rows.indices[4] = index
    with pytest.raises(ValueError, match="row 4"):
        PROJECTION.sketch(rows)


@pytest.mark.parametrize(
    ("rows", "advice"),
    [
        (np.arange(1, 41).reshape(4, 10), "simsketch.Sets"),
        ([[0, 1, 1, 0], [1, 1, 0, 0]], "NumPy array"),
        (pd.DataFrame({"text": ["a b"]}), "one column"),
        (np.zeros((2, 2, 2)), "dimensions"),
        (np.zeros((2, 2), complex), "neither real nor text"),
        ({"a": "b"}, "not a sequence"),
        (None, "not a sequence"),
    ],
)
def test_what_would_give_nonsense_is_refused(rows, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        MINHASH.sketch(rows)


def test_queries_must_be_of_the_kind_that_was_sketched():
    with pytest.raises(TypeError, match="are documents, but these sketches are of sets"):
        MINHASH.sketch([["a", "b"]]).search(["a b"])
    with pytest.raises(ValueError, match="3 columns, not 2"):
        PROJECTION.sketch([[1, 2]]).search([[1, 2, 3]])


def test_a_row_that_empties_the_list_while_it_is_read():
    class Vandal:
        def __index__(self):
            rows.clear()
            return 1

    rows = [["a"], ["b", Vandal(), "c"], ["d"]]
    with pytest.raises(RuntimeError, match="changed its length"):
        MINHASH.sketch(rows)


@pytest.mark.parametrize("rows", [np.empty((0, 4)), [], pa.array([], pa.string()), Sets([])])
def test_no_rows(rows):
    assert MINHASH.sketch(rows).codes.shape == PROJECTION.sketch(rows).codes.shape == (0, 16)


def outcome(sketcher, rows):
    try:
        with warnings.catch_warnings(action="error"):
            return pickle.dumps(sketcher.sketch(rows))
    except (TypeError, ValueError, UserWarning) as error:
        return repr(error)


@pytest.mark.parametrize("method", ["srp", "minhash", "cssrp", "bits", "rabitq"])
@pytest.mark.parametrize("options", [{}, {"dim": 64}, {"shingle": "char:2"}])
def test_a_sketcher_in_use_answers_as_a_new_one(method, options, random):
    """Later calls on small input take a shortcut."""
    floats = random.normal(size=(3, 64)).astype("f4")
    arrays = [floats, floats[0], floats[:, :9], floats[:, :9].copy(), floats.T, floats[:0]]
    arrays += [
        floats * np.nan,
        np.float64(1e300) * floats,
        0 * floats + np.eye(3, 64, dtype="f4"),
        floats[None],
    ]
    arrays += [floats.astype(t) for t in (">f4", "f8", "i4", "M8[s]")] + [misaligned(floats)]
    lists = [[["a", "b", "a"], [7, b"c"]], [[1, 2, 3]], [["a"], []], [["a"], [0.5]], ["a b"], []]
    inputs = [*arrays, *lists, "a b c d", "", "\ud800"]
    make = partial(Sketcher, method, 64 if method == "bits" else 8, **options)
    used = make()
    for rows in 2 * inputs:
        assert outcome(used, rows) == outcome(make(), rows)
