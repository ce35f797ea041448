"""The precision int8, in the package and in the tool."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import simsketch
from programs import records, saved, sketch_bytes, tool
from simsketch import Sketcher

ROUNDED = ["gaussian", "gaussian-8bit", "rademacher", "srp", "srp-8bit", "srp-rademacher"]


@pytest.fixture
def rows(random):
    return random.normal(size=(300, 700)).astype("f4")


@pytest.mark.parametrize("method", ROUNDED)
def test_every_way_gives_the_same_bytes(method, rows):
    made = Sketcher(method, 200, seed=3, precision="int8").sketch(rows)
    made.save("package.ssk")
    words = saved("rows.npy", rows), f"--method {method} --size 200 --seed 3"
    assert Path("package.ssk").read_bytes() == sketch_bytes(*words, "--precision int8")
    assert Path("package.ssk").read_bytes() != sketch_bytes(*words)
    exact = Sketcher(method, 200, seed=3)
    for given in rows, scipy.sparse.csr_array(rows):
        assert np.array_equal(exact.sketch(given, precision="int8").codes, made.codes)


def test_a_precision_holds_for_its_own_calls_alone(rows):
    exact, rounded = (Sketcher("gaussian", 64, precision=p) for p in ("float32", "int8"))
    expected = {one.precision: one.sketch(rows).codes[:2] for one in (exact, rounded)}
    assert not np.array_equal(*expected.values())
    # From the second call on, small arrays take a shortcut.
    for sketcher in exact, rounded, pickle.loads(pickle.dumps(rounded)), rounded.fitted(rows):
        for precision in None, "int8", "float32", None:
            found = sketcher.sketch(rows[:2], precision=precision).codes
            assert np.array_equal(found, expected[precision or sketcher.precision])
    assert "precision='int8'" in repr(rounded) and "precision" not in repr(exact)


def test_documents_are_rounded_too():
    texts, sketcher = ["a b c d e", "b c d e f g"], Sketcher("gaussian", 64, precision="int8")
    whole = sketcher.sketch(texts).codes
    for _ in range(2):
        assert np.array_equal(sketcher.sketch(texts[0]).codes, whole[:1])
    assert not np.array_equal(whole, Sketcher("gaussian", 64).sketch(texts).codes)


def test_both_precisions_merge_and_search_each_other(rows):
    first, second = saved("first.npy", rows[:150]), saved("second.npy", rows[150:])
    tool("sketch", first, "--method srp --size 512 -o first.ssk")
    tool("sketch", second, "--like first.ssk --precision int8 -o second.ssk")
    tool("merge first.ssk second.ssk -o all.ssk")
    hits = records(
        tool("search all.ssk", saved("all.npy", rows), "--top 1 --precision int8").stdout
    )
    assert len(hits) == 300 and all(hit["query"] == hit["id"] for hit in hits)
    found = simsketch.open("all.ssk").search(rows, top=1, rerank=rows)
    assert np.array_equal(found.rows[:, 0], np.arange(300))


@pytest.mark.parametrize("method", sorted(set(simsketch.METHODS) - set(ROUNDED)))
def test_other_methods_refuse_by_name(method):
    with pytest.raises(ValueError, match=f"{method} has no precision int8"):
        Sketcher(method, 64, precision="int8")
    words = f"sketch absent.npy --method {method} --size 64 --precision int8 -o out.ssk"
    assert f"{method} has no precision int8" in tool(words, status=2).stderr


def test_wrong_precisions_are_refused(rows):
    with pytest.raises(ValueError, match="unknown precision 'int4'"):
        Sketcher("srp", 64).sketch(rows, precision="int4")
    with pytest.raises(TypeError, match="precision must be"):
        Sketcher("srp", 64, precision=8)
    tool("sketch", saved("rows.npy", rows), "--method hadamard --size 64 -o base.ssk")
    assert "hadamard has no" in tool("search base.ssk rows.npy --precision int8", status=2).stderr
    assert "'fp16'" in tool("search base.ssk rows.npy --precision fp16", status=2).stderr


def test_rows_far_from_the_origin_get_a_warning(rows):
    sketcher = Sketcher("rademacher", 64, precision="int8")
    sketcher.sketch(rows)
    for count in 300, 2:
        with pytest.warns(UserWarning, match="changes the differences.*subtract the mean"):
            sketcher.sketch(rows[:count] + 500)
    words = "--method rademacher --size 64 -o out.ssk"
    assert not tool("sketch", saved("near.npy", rows), words, "--precision int8").stderr
    assert not tool("sketch", saved("far.npy", rows + 500), words).stderr
    told = tool("sketch far.npy", words, "--precision int8").stderr
    assert "far.npy: rounding to int8" in told and "leave --precision out" in told
