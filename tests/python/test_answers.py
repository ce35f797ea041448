"""Collections, search, the index and the analyses, against NumPy."""

import gc
import itertools
import pickle

import numpy as np
import pytest
import scipy.sparse
from samples import clustered_rows, documents, needs_method, same_sketches

import simsketch
from programs import unit, write
from simsketch import Index, Sketcher


def test_codes_keep_their_owner_alive(random):
    rows = random.normal(size=(5000, 8))
    expected = Sketcher("gaussian", 64).sketch(rows).codes.copy()
    codes = Sketcher("gaussian", 64).sketch(rows)[10:][5:].codes
    gc.collect()
    Sketcher("gaussian", 64, seed=1).sketch(rows)
    assert np.array_equal(codes, expected[15:]) and not codes.flags.owndata
    with pytest.raises(ValueError, match="WRITEABLE"):
        codes.flags.writeable = True


@pytest.mark.parametrize("method", simsketch.METHODS)
def test_picked_and_joined_rows_equal_their_own_sketches(method, random):
    needs_method(method)
    rows, ids = random.random((12, 640)) * (random.random((12, 640)) < 0.9), np.arange(12)
    sketcher = Sketcher(method, None if method == "bits" else 32).fitted(rows)
    whole = sketcher.sketch(rows, ids=ids)
    assert same_sketches(simsketch.concatenate([whole[:5], whole[5:5], whole[5:]]), whole)
    for pick in slice(3, 9), slice(None, None, -2), [7, -1, 7], ids % 3 == 0:
        assert np.array_equal(whole[pick].codes, whole.codes[pick])
        assert whole[pick].ids == ids[pick].astype(str).tolist()
    again = pickle.loads(pickle.dumps(whole.sketcher)).sketch(rows, ids=ids)
    assert same_sketches(pickle.loads(pickle.dumps(whole)), again)


def test_what_cannot_be_picked_or_joined(random):
    rows = random.normal(size=(4, 8))
    sketches = Sketcher("srp", 64).sketch(rows)
    with pytest.raises(IndexError, match="no row 4 among 4"):
        sketches[4]
    with pytest.raises(ValueError, match="seed"):
        simsketch.concatenate([sketches, Sketcher("srp", 64, seed=1).sketch(rows)])
    with pytest.raises(ValueError, match="some rows have ids"):
        simsketch.concatenate([sketches.sketcher.sketch(rows, ids=["a", "b", "c", "d"]), sketches])


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("sketchy", 8), {}, "'sketchy'; there are: " + " ".join(simsketch.METHODS) + "$"),
        (("srp", 0), {}, "size"),
        (("srp", 8.5), {}, "size"),
        (("srp", 2**40), {}, "size"),
        (("srp",), {}, "size"),
        (("srp", 8), {"seed": -1}, "-1"),
        (("srp", 8), {"bits": 4}, "bits"),
        (("minhash", 8), {"shingle": "line:3"}, "word:N"),
        (("rabitq",), {"dim": 3, "reference": [1, 2]}, "2 values"),
    ],
)
def test_bad_options(arguments, options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        Sketcher(*arguments, **options)


def test_bad_files_are_named():
    sketches = Sketcher("srp", 64).sketch([[1, 2]])
    with pytest.raises(FileNotFoundError, match="absent.ssk"):
        simsketch.open("absent.ssk")
    with pytest.raises(ValueError, match="cut.ssk"):
        simsketch.open(write("cut.ssk", sketches.__getstate__()[:-3]))
    with pytest.raises(ValueError, match="rows.csv: not a sketch file; rows must be sketched"):
        simsketch.open(write("rows.csv", "1,2\n"))
    with pytest.raises(OSError, match="nowhere"):
        sketches.save("nowhere/x.ssk")


def test_a_sketch_file_with_the_name_of_an_array_gets_a_warning():
    with pytest.warns(UserWarning, match="np.save"):
        Sketcher("srp", 64).sketch([[1, 2]]).save("codes.npy")
    assert len(simsketch.open("codes.npy")) == 1


def test_normalize_on_vectors_is_explained():
    with pytest.raises(TypeError, match="`normalize` are for texts"):
        Sketcher("srp", 64, normalize=True).sketch([[1.5, 2]])


def test_search_of_packed_bits(random):
    codes = random.integers(256, size=(500, 4), dtype="u1")
    base = Sketcher("bits").from_codes(codes)
    distances = np.bitwise_count(codes[:9, None] ^ codes).sum(axis=2)
    found = base.search(base[:9], 7)
    assert np.array_equal(found.rows, np.argsort(distances, kind="stable")[:, :7])
    assert np.array_equal(found.distances, np.sort(distances)[:, :7])
    assert np.array_equal(base.unpack(), np.unpackbits(codes, axis=1, bitorder="little"))
    assert np.array_equal(simsketch.hamming(codes[:9], codes[1:10]), distances.diagonal(1))
    assert base[:3].search(base[:2]).rows.shape == (2, 3)
    assert base[:0].search(base[:2]).rows.shape == (2, 0)
    near = Index(base, radius=9).search(base[:9])
    assert sorted(zip(near.a, near.b, strict=True)) == list(map(tuple, np.argwhere(distances <= 9)))


@pytest.mark.parametrize("method", ["srp-hadamard", "rabitq"])
@pytest.mark.parametrize("hold", [np.asarray, np.float64, scipy.sparse.csr_array])
def test_reranking_gives_exact_values(method, hold, random):
    rows, queries = np.split(clustered_rows(random, 4020, 400), [4000])
    base = Sketcher(method, 512).sketch(rows)
    found = base.search(hold(queries), 5, measure="cosine", rerank=hold(rows))
    cosines = unit(queries) @ unit(rows).T
    assert found.values == pytest.approx(np.take_along_axis(cosines, found.rows, 1), abs=1e-5)
    assert np.mean(found.rows == np.argsort(-cosines)[:, :5]) > 0.95


def test_reranking_needs_the_sketched_rows(random):
    rows = clustered_rows(random, 50, 8)
    base = Sketcher("srp", 64).sketch(rows)
    with pytest.raises(ValueError, match="49 rows, but 50"):
        base.search(rows, rerank=rows[1:])
    with pytest.raises(TypeError, match="queries themselves"):
        base.search(base, rerank=rows)


def test_flyhash_is_reranked_by_a_measure_of_the_rows(random):
    rows = clustered_rows(random, 300, 32)
    base = Sketcher("flyhash", 256).sketch(rows)
    assert base.search(rows[277], 1, measure="cosine", rerank=rows).rows.tolist() == [[277]]
    with pytest.raises(ValueError, match="such as cosine"):
        base.search(rows[277], rerank=rows)


def test_wide_integers_are_packed_bits(random):
    hashes = random.integers(2**64, size=(20, 1), dtype="u8")
    base = Sketcher("bits").from_codes(hashes)
    expected = np.bitwise_count(hashes ^ hashes[3]).ravel()
    found = base.search(base.sketcher.from_codes(hashes[3]), 20)
    assert np.array_equal(found.distances[0], np.sort(expected))
    assert np.array_equal(simsketch.hamming(hashes, hashes[3]), expected)
    with pytest.raises(ValueError, match="reshape"):
        Sketcher("bits").from_codes(hashes.ravel())


def test_a_flat_list_of_integers_is_one_set_where_sets_are_meant():
    assert simsketch.exact([1, 2, 3], [3, 8, 9], "jaccard").tolist() == [1 / 5]
    assert same_sketches(*map(Sketcher("minhash", 8).sketch, ([5, 9, 0], [{0, 5, 9}])))


def test_nothing_found_is_empty():
    sketcher = Sketcher("minhash", 64)
    assert (
        not sketcher.sketch(["a", "b"]).pairs(0.9) and len(sketcher.sketch(["a"] * 3).pairs(1)) == 3
    )
    assert sketcher.sketch([]).search(["a"]).rows.shape == (1, 0)
    assert not Index(sketcher.sketch([]), 0.9).search(["a"])


def test_ids_become_text():
    assert Sketcher("minhash", 8).sketch(["a", "b"], ids=[b"x", 7]).ids == ["x", "7"]


TWO = Sketcher("srp", 64).sketch(np.eye(2))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: TWO.search(TWO, None), "top must be an integer"),
        (lambda: TWO.search(TWO, measure="hamming"), "there are: angle cosine"),
        (lambda: np.asarray(TWO), "`codes`"),
        (lambda: TWO.sketcher.sketch(np.eye(2), ids=["a", None]), "row 1: the id is missing"),
        (lambda: Index(TWO, radius=-1), "radius must be at least 0"),
        (lambda: Sketcher("rabitq").fitted(np.ones((0, 4))), "no rows"),
        (lambda: Sketcher("minhash", 8).sketch([[("a", "b")]]), "row 0: .* not a valid string"),
        (lambda: simsketch.exact(np.arange(1, 4), np.arange(7, 10), "jaccard"), "Sets"),
        (lambda: simsketch.xcorr(np.array([[100, 500], [101, 501]]), 2), "Sets"),
        (lambda: simsketch.kmeans_cost(np.eye(2), [0, -1]), "row 1: its label is negative"),
        (lambda: simsketch.jl_size(100, 1e-12), "epsilon"),
    ],
)
def test_requests_without_a_meaning(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()


def test_estimates_broadcast_and_are_near_the_exact_values(random):
    rows = clustered_rows(random, 6, 30)
    sketches, cosines = Sketcher("srp", 20000).sketch(rows), unit(rows) @ unit(rows).T
    assert sketches.estimate(np.arange(6)[:, None], range(6)) == pytest.approx(cosines, abs=0.05)
    assert simsketch.exact(rows[2], rows, "cosine") == pytest.approx(cosines[2], abs=1e-6)
    assert simsketch.exact("a b c", ["b c d", "a"], "jaccard", shingle="word:1").tolist() == [
        1 / 2,
        1 / 3,
    ]


@pytest.mark.parametrize("hold", [lambda text: text, str.split])
def test_verified_pairs_are_those_of_the_definition(hold, random):
    texts = documents(random, 200)
    rows, sets = list(map(hold, texts)), [set(text.split()) for text in texts]
    exact = {
        (a, b): len(sets[a] & sets[b]) / len(sets[a] | sets[b])
        for a, b in itertools.combinations(range(200), 2)
    }
    expected = {pair: value for pair, value in exact.items() if value >= 0.9}
    sketcher = Sketcher("minhash", 256, shingle="word:1" if rows == texts else None)
    index = Index(sketcher.sketch(rows), 0.9, recall=0.9999, verify=rows)
    for found in index.pairs(), pickle.loads(pickle.dumps(index)).pairs():
        assert dict(zip(zip(found.a, found.b, strict=True), found.values, strict=True)) == expected
    asked = index.search(rows)
    assert {(a, b) for a, b in zip(asked.a, asked.b, strict=True) if a < b} == expected.keys()
    assert index.chance(0.9) == pytest.approx(1 - (1 - 0.9**index.width) ** index.tables)


def test_the_cost_of_clusters(random):
    rows = clustered_rows(random, 100, 10)
    labels = simsketch.kmeans(rows, 5)
    cost = sum(
        rows[labels == label].var(axis=0).sum() * (labels == label).sum() for label in range(5)
    )
    assert simsketch.kmeans_cost(rows, labels) == pytest.approx(cost, rel=1e-4)
    assert cost < 1.2 * 0.3**2 * rows.size


def test_correlograms_of_spike_lists(random):
    trains = (random.random((2, 500)) < 0.2).astype(int)
    peaks = simsketch.xcorr(list(map(np.flatnonzero, trains)), 6, bins=500, correlograms=True)
    assert peaks.correlograms.tolist() == [
        np.correlate(trains[1], trains[0], "full")[493:506].tolist()
    ]
