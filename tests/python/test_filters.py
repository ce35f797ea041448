"""Searching some of the rows, and prepared collections."""

import gc
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import simsketch
from simsketch import Sketcher

RANDOM = np.random.default_rng(5)
ROWS = (RANDOM.random((900, 64)) * (RANDOM.random((900, 64)) < 0.15)).astype("f4")
KINDS = [
    ("rabitq", {}),
    ("rabitq", {"bits": 4}),
    ("bits", {}),
    ("srp", {}),
    ("minhash", {}),
    ("gaussian", {}),
]


def assert_same(found, expected, numbers):
    assert np.array_equal(found.rows, numbers[expected.rows])
    assert np.array_equal(found.values, expected.values)
    assert np.array_equal(found.distances, expected.distances)


@pytest.mark.parametrize(("method", "options"), KINDS)
@pytest.mark.parametrize("count", [0, 3, 40, 700])
def test_a_filter_gives_the_hits_of_those_rows_alone(method, options, count):
    base = Sketcher(method, 64, **options).sketch(ROWS)
    numbers = np.sort(np.random.default_rng(count).choice(len(ROWS), count, replace=False))
    mask = np.isin(np.arange(len(ROWS)), numbers)
    for exact in None, ROWS.astype("f8", order="F"), ROWS:
        part = None if exact is None else ROWS[numbers]
        expected = base[numbers].search(ROWS[:2], 5, rerank=part)
        assert expected.rows.shape == (2, min(count, 5))
        for searched in base, base.prepared():
            for allowed in mask, numbers, [*numbers[::-1], *numbers - len(ROWS)], set(numbers):
                assert_same(
                    searched.search(ROWS[:2], 5, rerank=exact, allowed=allowed), expected, numbers
                )


def test_containment_leaves_out_a_deleted_text():
    texts = ["the cat sat on the mat", "a cat sat on a hat", "dogs bark"]
    base = Sketcher("minhash", 64, shingle="char:3").sketch(texts)
    found = base.search(["the mat"], measure="containment", rerank=texts, allowed=[2, 1])
    assert found.rows.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("allowed", "error", "words"),
    [
        (np.ones(899, bool), IndexError, "cannot pick from 900 rows"),
        ([[1, 2]], IndexError, "shape"),
        (7, IndexError, "shape"),
        ([900], IndexError, "no row 900"),
        (np.arange(900, dtype="u1") % 2, TypeError, "for a mask"),
        ([0.5], TypeError, "integers"),
        (["a"], TypeError, "integers"),
    ],
)
def test_a_wrong_filter_is_refused(allowed, error, words):
    with pytest.raises(error, match=words):
        Sketcher("srp", 64).sketch(ROWS).search(ROWS[:1], allowed=allowed)


def test_a_strided_mask_is_read_as_it_is():
    mask = (np.arange(1800) % 6 == 0)[::2]
    assert not (Sketcher("srp", 64).sketch(ROWS).search(ROWS[:9], allowed=mask).rows % 3).any()


@pytest.mark.parametrize("method", ["rabitq", "bits"])
def test_prepared_sketches_outlive_theirs_and_serve_threads(method):
    base = Sketcher(method, 64).sketch(ROWS, ids=range(900))
    expected, ids = base.search(ROWS[:40]).rows, base.ids
    prepared = base[:].prepared().prepared()
    del base
    gc.collect()
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda row: prepared.search(row[None]).rows[0], ROWS[:40]))
    assert np.array_equal(found, expected) and prepared.ids == ids
    joined = simsketch.concatenate([prepared[:300], prepared[300:]])
    for other in joined, pickle.loads(pickle.dumps(prepared)):
        assert np.array_equal(other.search(ROWS[:1]).rows, expected[:1])
    assert prepared[5:].search(ROWS[7:8], 1).rows.tolist() == [[2]]
