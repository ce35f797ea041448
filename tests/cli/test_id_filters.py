"""search --only and --except."""

import numpy as np
import pytest

from programs import found_ids, records, saved, tool, write

ROWS = np.random.default_rng(2).normal(size=(300, 32)).astype("f4")


def lines(ids):
    return "".join(f"{one}\n" for one in ids)


@pytest.mark.parametrize("method", ["srp", "rabitq"])
@pytest.mark.parametrize("reranks", [False, True])
@pytest.mark.parametrize("kept", [[5, 77, 299], range(0, 300, 2)])
def test_the_hits_are_those_of_the_kept_rows(method, reranks, kept):
    kept = np.array(kept)
    tool("sketch --size 64 -o all.ssk --method", method, saved("all.npy", ROWS))
    tool("sketch --like all.ssk -o part.ssk", saved("part.npy", ROWS[kept]))
    queries = saved("queries.npy", ROWS[4:8])
    expected = kept[found_ids("part.ssk", queries, "--top 5", "--rerank part.npy" * reranks)]
    others = write("others.txt", lines(np.setdiff1d(np.arange(300), kept)))
    for flag in f"--only {write('kept.txt', lines([*kept[::-1], kept[0]]))}", f"--except {others}":
        found = found_ids("all.ssk", queries, "--top 5", flag, "--rerank all.npy" * reranks)
        assert np.array_equal(found, expected)


def test_ids_pick_documents_also_under_a_threshold():
    texts = {
        "a, b": "the cat sat on the mat",
        "é": "the cat sat on the mat today",
        "c": "dogs bark",
    }
    write(
        "in.jsonl", "".join(f'{{"id": "{key}", "text": "{text}"}}\n' for key, text in texts.items())
    )
    tool("sketch in.jsonl --method minhash --size 256 --shingle char:3 -o in.ssk")
    write("gone.txt", "a, b \r\n  \r\n".encode("utf-16"))
    write("asked.txt", "the cat sat on the mat\n")
    for flags, ids in ("--top 9", ["é", "c"]), ("--threshold 0.5", ["é"]):
        found = records(tool("search in.ssk asked.txt --except gone.txt", flags).stdout)
        assert [row["id"] for row in found] == ids
    done = tool("search in.ssk asked.txt --only", write("none.txt", ""))
    assert "none.txt lists no id" in done.stderr and not records(done.stdout)
    done = tool("search in.ssk asked.txt --only", write("slip.txt", "c\nd\ne\n"), status=1)
    assert "slip.txt: line 2: no row has the id 'd'" in done.stderr and not done.stdout


def test_many_queries_on_sparse_bits_find_what_a_few_do():
    bits = np.random.default_rng(3).random((1500, 256)) < 0.04
    codes = saved("codes.npy", np.packbits(bits, axis=1))
    few = saved("few.npy", np.packbits(bits[:9], axis=1))
    flags = "--as packed-bits --measure jaccard --top 4"
    assert np.array_equal(found_ids(codes, codes, flags)[:9], found_ids(codes, few, flags))
