"""search, pairs, tune and xcorr."""

import gzip
from pathlib import Path

import numpy as np
import pytest

from programs import FASHION_MNIST, found_ids, peak_memory, records, saved, tool, unit, write


def test_search_is_the_exact_top_k_of_the_codes(random):
    saved("base.npy", random.normal(size=(900, 6)))
    saved("queries.npy", random.normal(size=(20, 6)))
    for name in "base", "queries":
        for suffix in ".ssk", "-bits.npy":
            tool(f"sketch {name}.npy --method srp --size 20 -o {name}{suffix}")
    distances = np.bitwise_count(
        np.load("queries-bits.npy")[:, None] ^ np.load("base-bits.npy")
    ).sum(axis=2)
    expected = np.argsort(distances, axis=1, kind="stable")
    assert (found_ids("base.ssk queries.npy --top 15") == expected[:, :15]).all()
    assert (found_ids("base.ssk queries.ssk --top 5000") == expected).all()
    first = records(
        tool("search base.ssk - --top 1", stdin=Path("queries.ssk").read_bytes()).stdout
    )[0]
    assert (first["rank"], int(first["distance"])) == ("1", distances[0].min())
    assert float(first["estimate"]) == pytest.approx(np.cos(np.pi * distances[0].min() / 20))


def test_reranking_gives_the_largest_inner_products(random):
    base, queries = (
        random.normal(size=(400, 8)) * random.random((400, 1)),
        random.normal(size=(9, 8)),
    )
    tool("sketch --method srp --size 512 -o base.ssk", saved("base.npy", base))
    flags = f"base.ssk {saved('queries.npy', queries)} --top 3 --measure inner-product --rerank"
    assert (found_ids(flags, "base.npy") == np.argsort(-queries @ base.T)[:, :3]).all()
    shuffled = saved("other.npy", base[::-1])
    assert "not the row that was sketched" in tool("search", flags, shuffled, status=1).stderr
    assert "has 399 rows" in tool("search", flags, saved("other.npy", base[1:]), status=1).stderr
    assert (
        "7 columns" in tool("search base.ssk", saved("short.npy", queries[:, 1:]), status=1).stderr
    )


@pytest.mark.unsanitized
@pytest.mark.skipif(not FASHION_MNIST.exists(), reason="needs Debian's dataset-fashion-mnist")
def test_recall_on_fashion_mnist():
    images = np.frombuffer(gzip.decompress(FASHION_MNIST.read_bytes()), "u1", offset=16).reshape(
        -1, 784
    )
    queries, base = images[:200], images[200:]
    truth = np.argsort(-unit(queries) @ unit(base).T)[:, :10]
    tool("sketch --method srp --size 1024 -o base.ssk", saved("base.npy", base))

    def recall(flags):
        found = found_ids("base.ssk --top 10", saved("queries.npy", queries), flags)
        return np.mean([np.isin(a, b).mean() for a, b in zip(found, truth, strict=True)])

    assert 0.63 <= recall("") <= 0.68
    assert recall("--rerank base.npy") > 0.95


@pytest.mark.unsanitized
def test_memory_does_not_grow_as_queries_times_rows(random):
    tool(
        "sketch --method srp --size 64 -o rows.ssk",
        saved("rows.npy", random.normal(size=(30000, 8))),
    )
    assert peak_memory("search rows.ssk rows.ssk --top 1 --threads 2") < 40e6


def test_threshold_search_and_pairs_report_only_true_neighbours(random):
    rows = random.normal(size=(300, 5))
    cosines = unit(rows) @ unit(rows).T
    tool("sketch --method srp --size 1024 -o rows.ssk", saved("rows.npy", rows))
    truth = {(a, b) for a, b in np.argwhere(cosines >= 0.9).tolist()}
    pairs = records(tool("pairs rows.npy --threshold 0.9 --recall 0.999999 --probes 1").stdout)
    assert [(int(p["a"]), int(p["b"])) for p in pairs] == sorted((a, b) for a, b in truth if a < b)
    hits = records(tool("search rows.ssk rows.npy --threshold 0.9 --rerank rows.npy").stdout)
    found = {(int(hit["query"]), int(hit["id"])) for hit in hits}
    assert found <= truth and len(found) > 0.98 * len(truth)
    assert all(hit["query"] == hit["id"] for hit in hits if hit["rank"] == "1")


def test_hamming_pairs_and_documents_as_queries():
    write("rows", "1 1 0 0 1\n1 1 0 1 1\n0 0 1 0 0\n")
    assert (
        tool("pairs rows --measure agreement --threshold 0.8").stdout == "a,b,similarity\n0,1,0.8\n"
    )
    write("texts", "x1 one two three four\nx2 five six seven eight\n")
    tool("sketch texts --method minhash --size 64 --shingle word:1 -o texts.ssk")
    best = records(tool("search texts.ssk - --top 1", stdin=b"eight seven six five").stdout)
    assert best == [{"query": "0", "rank": "1", "id": "x2", "distance": "0", "estimate": "1"}]


def test_groups_of_identical_and_empty_documents():
    write("texts", "the same few words\n\n" * 50000 + "something else again\n")
    rows = records(tool("pairs texts --threshold 0.8 --groups --keep-blank").stdout)
    assert [row["group"] for row in rows] == ["0", "1"] * 50000


def test_tune_prints_the_curve_of_its_choice():
    curve = records(tool("tune --threshold 0.8 --recall 0.95 --count 1000").stdout)
    bands, rows = int(curve[0]["bands"]), int(curve[0]["rows"])
    assert bands * rows == int(curve[0]["entries"]) <= 128
    for point in curve:
        chance = 1 - (1 - float(point["similarity"]) ** rows) ** bands
        assert float(point["probability"]) == pytest.approx(chance, rel=1e-5, abs=1e-12)
        assert float(point["expected_candidates"]) == pytest.approx(
            1000 * chance, rel=1e-5, abs=1e-9
        )
    assert float(curve[16]["probability"]) >= 0.95
    assert "every pair" in tool("tune --threshold 0").stderr


def test_every_spike_format_gives_the_same_peaks(random):
    matrix = random.random((4, 300)) < 0.1
    matrix[2, 3:], matrix[0, -1] = matrix[1, :-3], True
    units, bins = np.nonzero(matrix)
    times = bins * 30 + random.integers(30, size=len(bins))
    expected = tool("xcorr --max-lag 5 -o counts.npy", saved("matrix.npy", matrix)).stdout
    assert records(expected)[3]["lag"] == "3"
    full = np.correlate(matrix[1].astype(int), matrix[0].astype(int), "full")
    assert (np.load("counts.npy")[0] == full[294:305]).all()

    saved("spike_times.npy", times.astype("u8")[:, None])
    saved("spike_templates.npy", units)
    write("plain.csv", "".join(f"{u},{t}\n" for u, t in zip(units, times, strict=True)))
    write(
        "seconds.csv",
        "time;unit\n" + "".join(f"{b / 1000:.4f};{u}\n" for u, b in zip(units, bins, strict=True)),
    )
    for source in ". --bin 30", "spike_times.npy spike_templates.npy --bin 30 --algorithm fft":
        assert tool("xcorr --max-lag 5", source).stdout == expected
    for source in "plain.csv --bin 30 --algorithm direct", "seconds.csv --bin 0.001":
        assert tool("xcorr --max-lag 5", source).stdout == expected


def test_large_spike_times_stay_exact_and_bad_ones_are_refused():
    write("late.csv", f"a,{2**36}\nb,{2**36 + 1}\n")
    assert records(tool("xcorr late.csv --max-lag 2").stdout)[0]["lag"] == "1"
    assert "no spikes" in tool("xcorr --max-lag 2", write("bad.csv", "1,-5\n"), status=1).stderr
    message = tool(
        "xcorr --max-lag 2", saved("t.npy", [1, 2, 3]), saved("u.npy", [1, 2]), status=1
    ).stderr
    assert "3 times" in message and "2 units" in message


@pytest.mark.parametrize(
    "header",
    [
        ",unit_id,spike_time,amplitude",
        "depth,times,quality,cluster_id",
        "cluster_group,sample_index,cluster",
        "t,neuron",
    ],
)
def test_named_spike_columns_may_stand_in_any_order(header):
    spikes = [(2, -4), (1, 100), (2, 160), (1, 900), (2, 960), (1, -0.5)]

    def cell(name, row, unit, time):
        if name in ("unit_id", "cluster_id", "cluster", "neuron"):
            return unit
        words = {"quality": "good", "cluster_group": "mua", "": row, "amplitude": 3.5, "depth": 7}
        return words.get(name, time)

    rows = [[cell(name, i, *spike) for name in header.split(",")] for i, spike in enumerate(spikes)]
    write("a.csv", "\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    done = tool("xcorr a.csv --bin 30 --max-lag 5")
    assert done.stdout.splitlines()[1].startswith("1,2,2,2,")
    assert "2 of 6 spikes have a negative time" in done.stderr


@pytest.mark.parametrize(("method", "warns"), [("flyhash --size 64", True), ("bits", False)])
def test_reranking_by_agreement_warns_unless_the_sketches_are_the_bits(method, warns, random):
    rows = saved("rows.npy", (random.random((9, 40)) < 0.5).astype("f4"))
    tool("sketch -o base.ssk --method", method, rows)
    assert (
        "which values are zero" in tool("search base.ssk", rows, "--rerank", rows).stderr
    ) == warns
