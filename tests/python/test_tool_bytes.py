"""The package and the tool give the same bytes and the same answers."""

from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from samples import clustered_rows, documents, needs_method

import simsketch
from programs import ROOT, json_lines, records, saved, sketch_bytes, tool, write
from simsketch import Index, Sets, Sketcher

SIZES = {"bits": None}


def file_bytes(sketches):
    sketches.save("package.ssk")
    return Path("package.ssk").read_bytes()


def column(rows, name):
    return [float(row[name]) for row in rows]


@pytest.mark.parametrize("method", simsketch.METHODS)
@pytest.mark.parametrize("is_sparse", [False, True])
def test_every_method(method, is_sparse, random):
    needs_method(method)
    rows = (random.random((300, 200)) * (random.random((300, 200)) < 0.8)).astype("f4")
    if is_sparse:
        scipy.sparse.save_npz(name := "rows.npz", rows := scipy.sparse.csr_array(rows))
    else:
        name = saved("rows.npy", rows)
    size = SIZES.get(method, 16 if method.startswith("cssrp") else 64)
    flags = f"--method {method} --seed 7" + (f" --size {size}" if size else "")
    assert file_bytes(Sketcher(method, size, seed=7).sketch(rows)) == sketch_bytes(name, flags)


@pytest.mark.parametrize(
    ("method", "option", "value"),
    [
        ("countsketch", "nonzeros", 4),
        ("minhash", "bits", 3),
        ("flyhash", "winners", 9),
        ("rabitq", "bits", 5),
    ],
)
def test_options(method, option, value, random):
    rows = (random.random((9, 300)) < 0.3).astype("f4")
    expected = sketch_bytes(
        saved("rows.npy", rows), f"--method {method} --size 64 --{option} {value}"
    )
    assert file_bytes(Sketcher(method, 64, **{option: value}).sketch(rows)) == expected


@pytest.mark.parametrize("shingle", [None, "word:5", "char:4"])
@pytest.mark.parametrize("normalize", [False, True])
def test_documents_with_ids(shingle, normalize, random):
    texts = [*documents(random, 3000), "Ｆｕｌｌ Width, naïve ΣΟΦΟΣ 東京", "one"]
    ids = [f"doc {row}" for row in range(len(texts))]
    lines = json_lines({"id": id, "text": text} for id, text in zip(ids, texts, strict=True))
    flags = (f"--shingle {shingle}" if shingle else "") + " --normalize" * normalize
    expected = sketch_bytes(write("texts.jsonl", lines), "--method minhash --size 32", flags)
    sketcher = Sketcher("minhash", 32, shingle=shingle, normalize=normalize)
    assert file_bytes(sketcher.sketch(texts, ids=ids)) == expected


@pytest.mark.parametrize("method", ["minhash", "minhash-fast", "srp", "priority"])
@pytest.mark.parametrize("element", [int, lambda number: f"tökén {number}"])
def test_sets_with_repeats(method, element, random):
    sizes = random.integers(1, 90, 2000)
    lists = [[element(n) for n in random.integers(-50, 400, size).tolist()] for size in sizes]
    name = write("sets.jsonl", json_lines({"tokens": tokens} for tokens in lists))
    expected = sketch_bytes(name, f"--as sets --field tokens --method {method} --size 32")
    assert file_bytes(Sketcher(method, 32).sketch(Sets(lists))) == expected


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/golden/*.ssk")), ids=lambda p: p.name)
@pytest.mark.parametrize("mmap", [False, True])
def test_golden_files_open_whole(path, mmap):
    assert file_bytes(simsketch.open(path, mmap=mmap)) == path.read_bytes()


@pytest.mark.parametrize("method", ["srp-hadamard", "rabitq", "hadamard", "mle"])
@pytest.mark.parametrize("reranks", [False, True])
def test_search(method, reranks, random):
    rows, queries = np.split(clustered_rows(random, 620, 48), [600])
    base = Sketcher(method, 128).sketch(rows)
    base.save("base.ssk")
    flags = f"--rerank {saved('rows.npy', rows)}" * reranks
    printed = records(tool("search base.ssk", saved("q.npy", queries), "--top 5", flags).stdout)
    found = simsketch.open("base.ssk").search(queries, 5, rerank=rows if reranks else None)
    assert found.rows.ravel().tolist() == column(printed, "id")
    assert found.values.ravel() == pytest.approx(column(printed, "estimate"), rel=1e-5)
    assert found.distances.ravel() == pytest.approx(column(printed, "distance"), rel=1e-5)


def test_estimates(random):
    sketches = Sketcher("srp", 256).sketch(clustered_rows(random, 5, 20))
    sketches.save("base.ssk")
    for measure in sketches.measures:
        (printed,) = records(tool("estimate base.ssk 1 3 --measure", measure).stdout)
        expected = float(printed["estimate"])
        assert sketches.estimate(1, 3, measure=measure) == pytest.approx(expected, rel=1e-5)


def test_pairs_and_groups(random):
    texts = documents(random, 400)
    name = write("texts.txt", "\n".join(texts))
    index = Index(Sketcher("minhash", 128).sketch(texts), 0.6, verify=texts)
    printed = records(tool("pairs --threshold 0.6", name).stdout)
    found = index.pairs()
    assert len(printed) > 50
    assert (found.a.tolist(), found.b.tolist()) == (column(printed, "a"), column(printed, "b"))
    assert found.values == pytest.approx(column(printed, "similarity"), rel=1e-5)
    groups = index.groups()
    grouped = records(tool("pairs --threshold 0.6 --groups", name).stdout)
    assert {int(row["id"]): int(row["group"]) for row in grouped} == {
        row: groups[row] for row in np.flatnonzero(np.bincount(groups)[groups] > 1).tolist()
    }


def test_clusters(random):
    rows = clustered_rows(random, 300, 100)
    printed = tool("cluster --clusters 6 --size 16 --seed 3", saved("rows.npy", rows)).stdout
    labels = simsketch.kmeans(Sketcher("gaussian", 16, seed=3).sketch(rows), 6, seed=3)
    assert labels.tolist() == column(records(printed), "cluster")


def test_cross_correlation(random):
    trains = (random.random((5, 900)) < 0.1).astype("u1")
    printed = records(tool("xcorr --max-lag 7 -o counts.npy", saved("trains.npy", trains)).stdout)
    peaks = simsketch.xcorr(trains, 7, correlograms=True)
    assert peaks.lags.tolist() == column(printed, "lag")
    assert np.array_equal(peaks.correlograms, np.load("counts.npy"))
