"""rabitq and weighted MinHash through the tool."""

import gzip
from pathlib import Path

import numpy as np
import pytest

from programs import FASHION_MNIST, found_ids, info, records, saved, tool, unit, write


def recall(found, scores):
    truth = np.argsort(-scores)[:, : found.shape[1]]
    return np.mean([np.isin(a, b).mean() for a, b in zip(found, truth, strict=True)])


def stored_centre(path, dim):
    return np.frombuffer(Path(path).read_bytes(), "f4", dim, 256)


def test_the_centre_is_the_mean_of_a_sorted_file_or_pipe(random):
    rows = random.normal(size=(3000, 70)) + np.repeat([[50], [0], [-20]], 1000, axis=0)
    tool("sketch --method rabitq -o file.ssk", saved("rows.npy", rows))
    tool("sketch - --method rabitq -o pipe.ssk", stdin=gzip.compress(Path("rows.npy").read_bytes()))
    assert Path("file.ssk").read_bytes() == Path("pipe.ssk").read_bytes()
    assert stored_centre("file.ssk", 70) == pytest.approx(rows.mean(axis=0), rel=1e-6)
    assert info("file.ssk")["size"] == "128"
    tool("sketch --like file.ssk -o part.ssk", saved("part.npy", rows[:9]))
    assert (stored_centre("part.ssk", 70) == stored_centre("file.ssk", 70)).all()
    tool("sketch part.npy --method rabitq -o other.ssk")
    assert "centre" in tool("merge file.ssk other.ssk -o both.ssk", status=1).stderr
    assert "one bit a value" in tool("search file.ssk part.ssk").stderr


def test_only_rabitq_needs_the_newer_file_versions(random):
    for method, version in (
        ("rabitq", 2),
        ("rabitq --bits 1", 2),
        ("rabitq --bits 2", 3),
        ("srp-hadamard", 1),
        ("minhash-weighted", 1),
    ):
        tool(
            f"sketch --size 8 -o out.ssk --method {method}",
            saved("rows.npy", random.random((2, 3))),
        )
        assert Path("out.ssk").read_bytes()[8] == version


def test_shards_of_several_bits_merge_into_the_bytes_of_one_run(random):
    rows = random.normal(size=(9000, 50))
    tool("sketch --method rabitq --bits 3 -o whole.ssk", saved("rows.npy", rows))
    for name, part in ("a", rows[:5]), ("b", rows[5:]):
        tool(f"sketch --like whole.ssk -o {name}.ssk", saved("part.npy", part))
    tool("merge a.ssk b.ssk -o merged.ssk")
    assert Path("merged.ssk").read_bytes() == Path("whole.ssk").read_bytes()
    assert info("merged.ssk")["bits"] == "3"
    assert found_ids("merged.ssk a.ssk --top 1").ravel().tolist() == list(range(5))
    assert "at most 8" in tool("sketch rows.npy --method rabitq --bits 9 -o c.ssk", status=2).stderr


def test_sign_methods_notice_data_far_from_the_origin(random):
    near = saved("near.npy", random.random((500, 40)))
    far = saved("far.npy", random.normal(size=(500, 40)) + 10)
    for method in "srp", "srp-hadamard":
        flags = f"sketch --size 256 -o out.ssk --method {method}"
        assert tool(flags, near).stderr == ""
        assert "--method rabitq" in tool(flags, far).stderr
        assert "--method rabitq" in tool("search out.ssk", far).stderr
    assert tool("sketch --method rabitq -o out.ssk", far).stderr == ""


def test_reranking_refuses_other_data(random):
    rows = random.normal(size=(20000, 8)) + 100
    tool("sketch --method rabitq -o base.ssk", saved("base.npy", rows[:17000]))
    flags = f"base.ssk {saved('queries.npy', rows[16990:17000])} --top 1 --rerank"
    assert found_ids(flags, "base.npy").ravel().tolist() == list(range(16990, 17000))
    for other, words in (
        (rows, "has 20000 rows"),
        (rows[:900], "has 900"),
        (rows[3000:], "not the row"),
    ):
        assert words in tool("search", flags, saved("other.npy", other), status=1).stderr


@pytest.mark.unsanitized
@pytest.mark.skipif(not FASHION_MNIST.exists(), reason="needs Debian's dataset-fashion-mnist")
def test_recall_on_fashion_mnist():
    pixels = np.frombuffer(gzip.decompress(FASHION_MNIST.read_bytes()), "u1", offset=16)
    queries, base = np.split(pixels.reshape(-1, 784).astype("f8"), [200])
    tool("sketch --method rabitq -o base.ssk", saved("base.npy", base))
    scores = {
        "euclidean": queries @ base.T - (base**2).sum(axis=1) / 2,
        "inner-product": queries @ base.T,
        "cosine": queries @ unit(base).T,
    }
    for measure, score in scores.items():
        flags = f"base.ssk {saved('queries.npy', queries)} --measure {measure}"
        assert recall(found_ids(flags), score) > 0.75
        assert recall(found_ids(flags, "--rerank base.npy"), score) > 0.995
        assert recall(found_ids(flags, "--rerank base.npy --shortlist 50"), score) > 0.99
    for bits, least in (2, 0.86), (4, 0.95), (8, 0.99):
        tool(f"sketch base.npy --method rabitq --bits {bits} -o base.ssk")
        for measure, score in scores.items():
            assert recall(found_ids(f"base.ssk queries.npy --measure {measure}"), score) > least
        assert (
            recall(found_ids("base.ssk queries.npy --rerank base.npy"), scores["euclidean"]) > 0.995
        )


def test_weighted_pairs_and_search():
    write("counts.csv", "9,1,1\n8,1,1\n1,1,9\n")
    expected = "a,b,similarity\n0,1,0.909090909\n"
    for flags in (
        "--measure weighted-jaccard",
        "--method minhash-weighted --bits 4 --measure jaccard",
    ):
        assert tool("pairs counts.csv --threshold 0.8", flags).stdout == expected
    tool("sketch counts.csv --method minhash-weighted --size 256 -o counts.ssk")
    hits = records(tool("search counts.ssk counts.csv --rerank counts.csv").stdout)[:3]
    assert [float(hit["estimate"]) for hit in hits] == pytest.approx([1, 10 / 11, 3 / 19])
    assert found_ids("counts.ssk counts.csv --threshold 0.99").ravel().tolist() == [0, 1, 2]
    message = tool("search counts.ssk", write("bad.csv", "1,1,1\n1,-2,1\n"), status=1).stderr
    assert "bad.csv: row 1, column 1: the weight is -2" in message
