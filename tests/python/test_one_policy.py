"""The tool and the package give the same results, the same refusals and the same warnings."""

import pickle
import re
import subprocess
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import simsketch
from programs import TOOL, json_lines, records, saved, sketch_bytes, tool, words_of, write
from simsketch import Index, Sets, Sketcher

RANDOM = np.random.default_rng(7)
NORMAL = RANDOM.normal(size=(300, 40)).astype("f4")
FINGERPRINTS = np.repeat(RANDOM.random((20, 1024)) < 0.03, 2, axis=0) ^ (
    RANDOM.random((40, 1024)) < 0.001
)
SIGNED_BYTES = RANDOM.integers(-128, 128, (30, 48))
HASHES = np.sort(RANDOM.integers(2**64, size=600, dtype="u8"))


def finding(message):
    """Each side has its own words for the remedy."""
    return re.split("; ", message)[0]


def from_tool(flags):
    done = subprocess.run([TOOL, *words_of([flags])], capture_output=True, text=True, check=False)
    lines = done.stderr.splitlines()
    if done.returncode:
        return "refused", {finding(re.sub(r"^simsketch: (\S+: )?", "", lines[-1]))}
    warned = [re.sub(r"^.*warning: ([^ ]+: )?", "", line) for line in lines if "warning: " in line]
    found = {
        (int(row["a"]), int(row["b"])): round(float(row["similarity"]), 5)
        for row in records(done.stdout)
    }
    return found, set(map(finding, warned))


def from_package(call):
    with warnings.catch_warnings(record=True, action="always") as warned:
        try:
            found = call()
        except ValueError as error:
            return "refused", {finding(str(error))}
    assert all(warning.filename == __file__ for warning in warned)
    values = [round(value, 5) for value in found.values.tolist()]
    pairs = zip(found.a.tolist(), found.b.tolist(), strict=True)
    return dict(zip(pairs, values, strict=True)), {
        finding(str(warning.message)) for warning in warned
    }


def padded_lists():
    rows = RANDOM.integers(1, 5000, (9, 12))
    return np.where(np.arange(12) < RANDOM.integers(3, 9, (9, 1)), rows, 0)


def with_empty_rows():
    rows = RANDOM.random((9, 50)) < 0.2
    rows[[2, 5, 6]] = False
    return rows


@pytest.mark.parametrize(
    ("rows", "method", "size", "said"),
    [
        (NORMAL, "srp", 256, None),
        (NORMAL + 9, "srp", 256, "degrees apart"),
        (NORMAL[:, :1], "srp", 256, "one column"),
        (NORMAL, "cssrp", 256, "buckets"),
        (NORMAL, "minhash", 64, "all rows match"),
        (RANDOM.integers(1, 999, (9, 20)), "minhash", 64, "all rows match"),
        (padded_lists(), "minhash", 64, "padded"),
        (RANDOM.integers(256, size=(40, 32)), "srp", 256, "look like none"),
        (RANDOM.integers(2**40, size=(9, 32)), "srp", 256, "look like none"),
        (with_empty_rows(), "minhash", 64, "3 rows are empty"),
        (abs(NORMAL), "minhash-weighted", 64, None),
        (3 * FINGERPRINTS, "bits", None, "any value but 0"),
        (FINGERPRINTS, "bits", None, "mostly 0"),
    ],
)
def test_rows_of_numbers(rows, method, size, said):
    flags = f"--method {method}" + f" --size {size}" * bool(size)
    expected = from_tool(f"pairs {saved('a.npy', rows)} --threshold 0.9 {flags}")
    assert (
        from_package(lambda: Sketcher(method, size).sketch(rows).pairs(0.9, verify=rows))
        == expected
    )
    assert said in " ".join(expected[1]) if said else not expected[1]


@pytest.mark.parametrize(
    ("texts", "flags", "options", "said"),
    [
        (["a b c d", "a b c e", "f"], "--shingle word:1", {"shingle": "word:1"}, None),
        ([":-)", "???", "a b"], "--normalize", {"normalize": True}, "2 rows are empty"),
        (["天地玄黃宇宙洪荒日月盈昃辰宿列張"] * 2, "", {}, "2 documents have hardly any spaces"),
        (
            ["a a b", "a b b"],
            "--method minhash-weighted",
            {"method": "minhash-weighted"},
            "the weight 1",
        ),
        (
            ["a a a b", "a a b b"],
            "--counts --shingle word:1",
            {"method": "minhash-weighted", "counts": True, "shingle": "word:1"},
            None,
        ),
        (["a"], "--counts --method minhash", {"counts": True}, "sees no counts"),
    ],
)
def test_documents(texts, flags, options, said):
    expected = from_tool(f"pairs {write('a.jsonl', json_lines(texts))} --threshold 0.5 {flags}")
    options = {"method": "minhash", "size": 128} | options
    assert (
        from_package(lambda: Sketcher(**options).sketch(texts).pairs(0.5, verify=texts)) == expected
    )
    assert said in " ".join(expected[1]) if said else not expected[1]


@pytest.mark.parametrize(
    ("codes", "form", "said"),
    [
        (SIGNED_BYTES.tolist(), "packed-bits", None),
        ((SIGNED_BYTES % 256).tolist(), "packed-bits", None),
        ([[2**63 + 5], [5], [-(2**63) + 4]], "packed-bits", "mostly 0"),
        ([[2**127 + 2**70], [2**127 + 3]], "packed-bits", "mostly 0"),
        (SIGNED_BYTES, "packed-bits", "8 of 64"),
        (SIGNED_BYTES.astype("i2"), "packed-bits", "8 of 16"),
        ((SIGNED_BYTES > 0).astype("u1"), "packed-bits", "few of their bits"),
        ([HASHES[:500].tolist(), HASHES[20:520].tolist()], "minhash", "bottom-k"),
        (np.sort([HASHES[100:400], HASHES[110:410]]).view("i8"), "minhash", "bottom-k"),
        ([RANDOM.permutation(HASHES).tolist()] * 2, "minhash", None),
        ([[-1, -5, 7, 2**40], [2**32 - 1, -5, 7, 3]], "minhash", None),
        (SIGNED_BYTES % 16, "minhash", "only 4 bits"),
    ],
)
def test_ready_made_codes(codes, form, said):
    path = write("a.jsonl", json_lines(codes)) if isinstance(codes, list) else saved("a.npy", codes)
    expected = from_tool(f"pairs {path} --as {form} --threshold 0.55 --recall 1")
    sketcher = Sketcher("bits") if form == "packed-bits" else Sketcher("minhash", len(codes[0]))
    assert (
        from_package(lambda: Index(sketcher.from_codes(codes), 0.55, recall=1).pairs()) == expected
    )
    assert said in " ".join(expected[1]) if said else expected[0] and not expected[1]


def test_a_radius_beyond_the_bits_gets_a_warning():
    said = "counts unequal bits, and a sketch has 384, so all pairs match"
    command = "pairs --as packed-bits --dim 384", saved("a.npy", SIGNED_BYTES), "--radius"
    assert said in tool(*command, "385").stderr and said not in tool(*command, "384").stderr
    with pytest.warns(UserWarning, match=said):
        Index(Sketcher("bits", 384).from_codes(SIGNED_BYTES), radius=385)


def test_a_width_that_is_given_narrows_the_integers():
    bits = np.unpackbits(SIGNED_BYTES.astype("u1"), axis=1)
    expected = (bits[0] != bits[1]).sum()
    found = tool("pairs --as packed-bits --radius 384 --dim 384", saved("a.npy", SIGNED_BYTES))
    assert int(records(found.stdout)[0]["distance"]) == expected
    assert (
        Index(Sketcher("bits", 384).from_codes(SIGNED_BYTES), radius=384).pairs().distances[0]
        == expected
    )
    assert simsketch.hamming(*SIGNED_BYTES[:2].tolist()) == expected
    assert (
        "does not fit 8 bits"
        in tool(
            "pairs --as packed-bits --radius 1 --dim 384",
            saved("a.npy", 9 * SIGNED_BYTES),
            status=1,
        ).stderr
    )
    with pytest.raises(ValueError, match="does not fit 8 bits"):
        Sketcher("bits", 384).from_codes(9 * SIGNED_BYTES)


def test_a_threshold_of_tanimoto():
    shared = FINGERPRINTS.astype(int) @ FINGERPRINTS.T
    jaccard = shared / (shared.diagonal() + shared.diagonal()[:, None] - shared)
    expected = {(a, b): round(jaccard[a, b], 5) for a, b in np.argwhere(np.triu(jaccard, 1) >= 0.8)}
    packed = np.packbits(FINGERPRINTS, axis=1)
    base = Sketcher("bits").from_codes(packed)
    base.save("a.ssk")
    assert len(expected) > 15
    assert from_package(lambda: base.pairs(0.8, measure="jaccard")) == (expected, set())
    assert from_package(lambda: base.pairs(0.8, measure="jaccard", verify=FINGERPRINTS)) == (
        expected,
        set(),
    )
    for source in "a.ssk", f"{saved('a.npy', packed)} --as packed-bits":
        assert from_tool(f"pairs {source} --threshold 0.8 --measure jaccard") == (expected, set())
    index = pickle.loads(pickle.dumps(Index(base, 0.8, measure="jaccard")))
    assert index.width > 3 and index.search(base[:1]).b.tolist() == [0, 1]
    with pytest.raises(ValueError, match="applies to agreement, but not to euclidean"):
        base.pairs(0.8, measure="euclidean")


def test_counts_are_recorded_and_a_counter_is_the_same():
    lists = [["buy"] * 9 + ["now"], ["buy"] + ["now"] * 9, [], ["x"]]
    flags = "--method minhash-weighted --size 512 --counts"
    counted = Sketcher("minhash-weighted", 512, counts=True)
    for rows in lists, list(map(Counter, lists)), Sets(lists):
        assert counted.sketch(rows).__getstate__() == sketch_bytes(
            write("a.jsonl", json_lines(lists)), flags
        )
    base = Sketcher("minhash-weighted", 512).sketch(list(map(Counter, lists)))
    assert base.sketcher.counts and abs(base.estimate(0, 1) - 1 / 9) < 0.05
    assert simsketch.exact(Counter(lists[0]), Counter(lists[1]), "weighted-jaccard") == [1 / 9]
    assert base.search(lists[:1], 2, rerank=lists).values.tolist() == [[1, 1 / 9]]
    found = records(tool("search sketched.ssk a.jsonl --top 2 --rerank a.jsonl").stdout)
    assert float(found[1]["estimate"]) == pytest.approx(1 / 9)
    texts = [" ".join(row) for row in lists]
    made = Sketcher("minhash-weighted", 512, counts=True, shingle="word:1").sketch(texts)
    assert np.array_equal(made.codes, base.codes)
    assert made.__getstate__() == sketch_bytes(
        write("b.jsonl", json_lines(texts)), flags, "--shingle word:1"
    )
    with pytest.raises(TypeError, match="sees no weights"):
        Sketcher("minhash", 8).sketch(list(map(Counter, lists)))


def test_columns_are_matched_by_name():
    table = pd.DataFrame(NORMAL[:, :12], columns=[f"f{i}" for i in range(11)] + ['a "b", c'])
    shuffled, renamed = table.sort_index(axis=1), table.rename(columns={"f3": "g3"})
    for name, frame in ("a", table), ("b", shuffled), ("c", renamed):
        frame.to_csv(f"{name}.csv", index=False)
    base = Sketcher("srp-hadamard", 256).sketch(table)
    assert base.__getstate__() == sketch_bytes("a.csv --method srp-hadamard --size 256")
    opened = simsketch.open("sketched.ssk")
    assert opened.search(shuffled[:4], 1, rerank=shuffled).rows.ravel().tolist() == [0, 1, 2, 3]
    assert opened[:9].search(shuffled.iloc[5], 1).rows.tolist() == [[5]]
    assert simsketch.exact(table, shuffled, "euclidean").max() == 0
    found = records(tool("search sketched.ssk b.csv --top 1 --rerank b.csv").stdout)
    assert all(hit["query"] == hit["id"] for hit in found)

    twice = simsketch.concatenate(
        [base, pickle.loads(pickle.dumps(base.sketcher)).sketch(shuffled)]
    )
    assert np.array_equal(twice.codes[:300], twice.codes[300:])
    assert twice.__getstate__() == sketch_bytes("a.csv b.csv --method srp-hadamard --size 256")
    with pytest.raises(ValueError, match="order of their columns"):
        simsketch.concatenate([base, Sketcher("srp-hadamard", 256).sketch(shuffled)])
    with pytest.raises(ValueError, match="no column is named 'f3'.*to_numpy"):
        base.search(renamed)
    for command in "search sketched.ssk c.csv", "pairs a.csv c.csv --threshold 0.99":
        assert re.search("no column is named 'f3'.*--ignore-names", tool(command, status=1).stderr)
        tool(command, "--ignore-names")
    unnamed = Sketcher("srp-hadamard", 256).sketch(table.to_numpy()).__getstate__()
    assert unnamed == sketch_bytes("a.csv --method srp-hadamard --size 256 --ignore-names")


@pytest.mark.parametrize("name", ["id", "User_ID", "Unnamed: 0"])
def test_a_column_that_the_tool_takes_for_ids_gets_a_warning(name):
    table = pd.DataFrame({"h": [1, 5, 9], name: [1001, 1007, 1003], "valid": [20, 2, 90]})
    table.to_csv("a.csv", index=False)
    with pytest.warns(UserWarning, match=f"'{name}' is sketched as a value"):
        Sketcher("hadamard", 64).sketch(table)
    with warnings.catch_warnings(action="error"):
        codes = Sketcher("hadamard", 64).sketch(table.set_index(name)).codes
    tool("sketch a.csv --method hadamard --size 64 -o a.npy")
    assert np.array_equal(codes, np.load("a.npy"))


def unit(rows):
    return (rows / np.linalg.norm(rows, axis=1, keepdims=True)).astype("f4")


def swapped(rows):
    rows = rows.copy()
    rows[[100, 207]] = rows[[207, 100]]
    return rows


@pytest.mark.parametrize("method", ["rabitq", "srp-hadamard", "hadamard", "priority-weighted"])
@pytest.mark.parametrize(
    ("change", "measure", "passes"),
    [
        (np.copy, "euclidean", True),
        (lambda rows: rows.astype("f2"), "euclidean", True),
        (lambda rows: 3 * rows, "cosine", True),
        (lambda rows: 3 * rows, "euclidean", False),
        (lambda rows: np.round(127 * rows).astype("i1"), "inner-product", False),
        (lambda rows: np.roll(rows, 1, axis=0), "cosine", False),
        (lambda rows: rows[:, ::-1], "euclidean", False),
        (swapped, "euclidean", False),
    ],
)
def test_reranking_takes_only_the_rows_that_were_sketched(method, change, measure, passes):
    if change is swapped and method == "hadamard":
        passes = True  # floats keep no norms, so only a sample of the rows can be checked
    rows = unit(NORMAL)
    given, base = change(rows), Sketcher(method, 128).sketch(rows)
    base.save("a.ssk")
    paths = saved("queries.npy", rows[100:103]), "--rerank", saved("given.npy", given)
    done = tool("search a.ssk --top 1 --measure", measure, *paths, status=int(not passes))
    if passes:
        found = base.search(rows[100:103], 1, measure=measure, rerank=given).rows.ravel()
        assert found.tolist() == [int(hit["id"]) for hit in records(done.stdout)]
        return
    assert "is not the row that was sketched" in done.stderr
    with pytest.raises(ValueError, match=r"row \d+ is not the row that was sketched"):
        base.search(rows[100:103], 1, measure=measure, rerank=given)


@pytest.mark.parametrize("use", ["pairs", "groups", "search"])
@pytest.mark.parametrize("other", ["six seven eight nine ten", "a b"])
def test_verifying_takes_only_the_rows_that_were_sketched(use, other):
    texts = ["one two three four five"] * 2 + ["a b c d"]
    index = Index(Sketcher("minhash", 128).sketch(texts), 0.8, verify=[other, *texts[1:]])
    with pytest.raises(ValueError, match="row 0 is not"):
        index.search(texts) if use == "search" else getattr(index, use)()


def test_reranking_by_a_measure_that_the_sketches_lack():
    rows = (RANDOM.random((150, 64)) < 0.3).astype("f4")
    shared = rows[:5] @ rows.T
    jaccard = shared / (rows[:5].sum(1)[:, None] + rows.sum(1) - shared)
    base = Sketcher("rabitq").sketch(rows)
    base.save("a.ssk")
    found = base.search(rows[:5], 3, measure="jaccard", rerank=scipy.sparse.csr_array(rows))
    assert np.allclose(found.values, -np.sort(-jaccard)[:, :3])
    printed = tool(
        "search a.ssk --top 3 --measure jaccard",
        saved("q.npy", rows[:5]),
        "--rerank",
        saved("a.npy", rows),
    )
    assert [int(hit["id"]) for hit in records(printed.stdout)] == found.rows.ravel().tolist()


def test_containment_finds_short_texts_in_long_ones():
    words = RANDOM.integers(3000, size=(400, 900)).astype(str).tolist()
    texts = [" ".join(row) for row in words] + [""]
    quotes = [" ".join(words[row][50:62] + ["odd"] * (row % 2)) for row in (7, 300, 399)] + [""]
    expected = np.array([simsketch.exact(quote, texts, "containment") for quote in quotes])
    assert expected[:, [7, 300, 399, 400]].diagonal().tolist() == [10 / 11, 1, 10 / 11, 1]
    base = Sketcher("minhash-fast", 128).sketch(texts)
    found = base.search(quotes, 3, measure="containment", rerank=texts)
    assert np.array_equal(found.rows, np.argsort(-expected, kind="stable")[:, :3])
    assert np.array_equal(found.values, -np.sort(-expected)[:, :3])
    with pytest.warns(UserWarning, match="miss many.*rerank"):
        base.search(quotes, measure="containment")
    index = Index(base, 0.9, measure="containment", verify=texts)
    assert index.search(quotes).b.tolist() == [7, 300, 399, 400]

    base.save("a.ssk")
    write("a.jsonl", json_lines(texts)), write("q.jsonl", json_lines(quotes))
    search = "search a.ssk q.jsonl --measure containment"
    assert "miss many" in tool(search).stderr
    for flag, rows in (
        ("--top 3", found.rows.ravel().tolist()),
        ("--threshold 0.9", [7, 300, 399, 400]),
    ):
        assert [
            int(hit["id"]) for hit in records(tool(search, flag, "--rerank a.jsonl").stdout)
        ] == rows
    both = texts + quotes[:3]
    pairs = from_tool(
        f"pairs {write('b.jsonl', json_lines(both))} --threshold 0.9 --measure containment"
    )
    assert list(pairs[0]) == [(7, 401), (300, 402), (399, 403)]
    assert (
        from_package(
            lambda: (
                Sketcher("minhash", 128).sketch(both).pairs(0.9, measure="containment", verify=both)
            )
        )
        == pairs
    )


def test_containment_of_bits_is_exact():
    base = Sketcher("bits").sketch(FINGERPRINTS)
    expected = FINGERPRINTS.astype(int) @ FINGERPRINTS.T / FINGERPRINTS.sum(1)[:, None]
    found = base.search(FINGERPRINTS, 5, measure="containment")
    assert np.array_equal(found.rows, np.argsort(-expected, kind="stable")[:, :5])
    assert np.array_equal(found.values, -np.sort(-expected)[:, :5])


@pytest.mark.parametrize(
    "spoil", [lambda data: data[:300], lambda data: data[:16] + bytes(len(data) - 16)]
)
def test_a_mapped_file_that_is_written_into(spoil):
    Sketcher("srp", 1024).sketch(NORMAL).save("a.ssk")
    mapped = simsketch.open("a.ssk", mmap=True)
    part, index = mapped[200:], Index(mapped, 0.9)
    Path("a.ssk").touch()
    assert mapped.estimate(0, 0) == 1
    write("a.ssk", spoil(Path("a.ssk").read_bytes()))
    for call in lambda: mapped.search(NORMAL), lambda: part.codes, index.groups:
        with pytest.raises(OSError, match="a.ssk: the file was cut short or overwritten"):
            call()
