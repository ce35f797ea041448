"""`dedup` drops a record only on evidence, and says what that was."""

import re
from pathlib import Path

import numpy as np
import pytest

from programs import json_lines, records, tool, write

SEEDS = range(12)
THRESHOLD = 0.6


def shingles(text):
    return set(re.findall(r"\w+", text))


def similarity(a, b):
    """Under --normalize --shingle word:1."""
    first, second = shingles(a), shingles(b)
    return len(first & second) / len(first | second) if first and second else float(a == b)


def tangled_texts(random, count):
    """Chains, copies, strangers and texts without a word, in no order."""
    texts = []
    for _ in range(count):
        start, kind = random.integers(90), random.integers(8)
        if kind == 0 and texts:
            texts.append(texts[random.integers(len(texts))])
        elif kind == 1:
            texts.append("!?"[start % 2] * (1 + start % 3))
        elif kind == 2:
            texts.append(" ".join(f"x{n}" for n in random.integers(10**6, size=5)))
        else:
            texts.append(" ".join(f"w{n}" for n in range(start, start + random.integers(8, 12))))
    return texts


def firsts_by_oracle(texts, greedy):
    firsts = list(range(len(texts)))
    for row, text in enumerate(texts):
        near = [i for i in range(row) if similarity(texts[i], text) >= THRESHOLD]
        if greedy:
            firsts[row] = next((i for i in near if firsts[i] == i), row)
        else:
            joined = {firsts[i] for i in [*near, row]}
            firsts = [min(joined) if first in joined else first for first in firsts]
    return firsts


def dedup(*arguments, **options):
    """The kept lines, the list of the others, and the notes."""
    said = tool("dedup -o out --removed removed.csv", *arguments, **options).stderr
    return Path("out").read_bytes().splitlines(True), records(Path("removed.csv").read_text()), said


@pytest.mark.parametrize("greedy", ["", "--greedy"])
@pytest.mark.parametrize("seed", SEEDS)
def test_against_all_pairs(seed, greedy):
    random = np.random.default_rng(seed)
    texts = tangled_texts(random, random.integers(2, 150))
    lines = [
        json_lines(
            [{"id": f"r{row}", "text": text}], separators=(",", ": "[: 1 + row % 2])
        ).encode()
        for row, text in enumerate(texts)
    ]
    flags = f"--normalize --shingle word:1 --threshold {THRESHOLD} --threads {1 + seed % 3}"
    # Under either, no pair at the threshold is missed.
    bands = "--recall 1" if seed % 2 else "--tables 128 --rows 1"
    kept, removed, said = dedup(write("a.jsonl", b"".join(lines)), flags, bands, greedy)
    firsts = firsts_by_oracle(texts, greedy)
    assert kept == [line for row, line in enumerate(lines) if firsts[row] == row]
    assert [int(r["row"]) for r in removed] == [i for i, first in enumerate(firsts) if first != i]
    matches = {int(r["row"]): int(r["match_row"]) for r in removed}
    for record, (row, match) in zip(removed, matches.items(), strict=True):
        assert (record["id"], record["match"]) == (f"r{row}", f"r{match}")
        assert (record["kept"], record["corpus"]) == (f"r{firsts[row]}", "")
        assert float(record["similarity"]) == pytest.approx(similarity(texts[row], texts[match]))
        assert float(record["similarity"]) >= THRESHOLD
        assert (match == firsts[row]) == (similarity(texts[row], texts[firsts[row]]) >= THRESHOLD)
        end = row
        for _ in range(1 if greedy else len(texts)):
            end = matches.get(end, end)
        assert end == firsts[row]
    assert ("--greedy" in said) == any(firsts[row] != match for row, match in matches.items())
    groups = records(tool("pairs a.jsonl --groups", flags, bands, greedy).stdout)
    assert [r["group"] for r in groups if r["id"] != r["group"]] == [r["kept"] for r in removed]


@pytest.mark.parametrize("greedy", ["", "--greedy"])
@pytest.mark.parametrize("seed", SEEDS[:4])
def test_against_corpora_and_all_pairs(seed, greedy):
    random = np.random.default_rng(seed)
    texts, known = tangled_texts(random, 120), {}
    day = write("day.jsonl", json_lines(texts))
    for name in "1.ssk", "2.ssk":
        old = write("old.jsonl", json_lines(tangled_texts(random, 6)))
        tool("sketch --method minhash --size 256 --normalize --shingle word:1 -o", name, old)
        for hit in records(tool(f"search {name} {day} --top 6").stdout):
            if float(hit["estimate"]) >= THRESHOLD and shingles(texts[int(hit["query"])]):
                known[int(hit["query"]), name, hit["id"]] = hit["estimate"]
    flags = f"--threshold {THRESHOLD} --tables 256 --rows 1 --against 1.ssk --against 2.ssk"
    kept, removed, _ = dedup(day, flags, greedy)
    listed = {
        (int(r["row"]), r["corpus"], r["match"]): r["similarity"] for r in removed if r["corpus"]
    }
    assert listed and listed.items() <= known.items()
    assert {row for row, *_ in listed} == {row for row, *_ in known}
    rest = [text for row, text in enumerate(texts) if row not in {row for row, *_ in known}]
    firsts = firsts_by_oracle(rest, greedy)
    assert b"".join(kept).decode() == json_lines(t for i, t in enumerate(rest) if firsts[i] == i)


@pytest.mark.parametrize("word", ["https://example.org/item/{}", "SKU-{}", "t{}", "10.0.0.{}"])
@pytest.mark.parametrize("flags", ["", "--shingle char:5"])
def test_lines_of_one_word_are_documents(word, flags):
    lines = [word.format(n) + "\n" for n in range(100, 250)]
    kept, removed, _ = dedup(write("a.txt", "".join([*lines, lines[7]])), "--threshold 0.99", flags)
    assert b"".join(kept).decode() == "".join(lines)
    assert [(r["row"], r["match"]) for r in removed] == [("150", "7")]


@pytest.mark.parametrize(
    "texts",
    [
        ["the cat sat on the mat", "dogs bark at the moon", "birds sing at dawn today"],
        ["very good", "broke soon", "so so"],
        ["猫がマットに座った", "犬が月に吠える", "鳥が歌う"],
    ],
)
def test_a_column_of_text_is_not_passed_over(texts):
    rows = [f"{text},{5 - i},{40 - 3 * i}\n" for i, text in enumerate(texts)]
    path = write("a.csv", "".join(["review,stars,votes\n", *rows]))
    assert "--field" in tool("dedup --threshold 0.9 -o out", path, status=1).stderr
    assert not Path("out").exists()
    assert len(dedup(path, "--threshold 0.9 --field review")[0]) == 4
    assert len(dedup(path, "--threshold 0.9 --id-column review")[0]) == 2


@pytest.mark.parametrize(
    ("rows", "flags"),
    [
        ([{"text": text} for text in ("!!!", "???", "...", "???")], "--normalize"),
        ([{"text": "", "image": name} for name in "abcb"], ""),
        ([{"tags": [], "image": name} for name in "abcb"], "--as sets"),
        ([{"text": " ", "image": name} for name in "abcb"], "--counts --field text"),
    ],
)
def test_records_without_shingles_match_only_their_copies(rows, flags):
    kept, removed, said = dedup(write("a.jsonl", json_lines(rows)), "--threshold 0.8", flags)
    assert b"".join(kept).decode() == json_lines(rows[:3])
    assert [(r["row"], r["match"], r["similarity"]) for r in removed] == [("3", "1", "1")]
    assert ": 4, which match only their exact copies" in said and "count as" not in said


def test_a_large_corpus_keeps_them_too(random):
    texts = [" ".join(map(str, row)) for row in random.integers(10**5, size=(4000, 300))]
    texts[100::100] = ["!" * (1 + n % 30) for n in range(39)]
    flags = "--threshold 0.8 --normalize --threads 3"
    _, removed, _ = dedup(write("a.jsonl", json_lines(texts)), flags)
    assert [(int(r["row"]), int(r["match"])) for r in removed] == [
        (row, row - 3000) for row in range(3100, 4000, 100)
    ]


def strangers(random, count, words=12):
    return [" ".join(f"w{n}x" for n in row) for row in random.integers(10**9, size=(count, words))]


@pytest.mark.parametrize("method", ["minhash --size 64 --bits 1", "srp --size 64"])
def test_a_threshold_that_chance_reaches_is_refused(method, random):
    tool("sketch -o old.ssk --method", method, write("old.txt", "\n".join(strangers(random, 3000))))
    day = write("day.txt", "\n".join(strangers(random, 200)))
    said = tool("dedup --threshold 0.4 --against old.ssk -o out", day, status=1).stderr
    assert not Path("out").exists()
    expected, safe = re.search(r"about (\S+) unrelated.* threshold of (\S+) or", said).groups()
    assert len(dedup(day, "--against old.ssk --threshold", safe)[0]) == 200
    found = tool("search old.ssk --threshold 0.4 --tables 64 --rows 1", day)
    assert len(records(found.stdout)) == pytest.approx(float(expected), rel=0.2)
    assert "by chance" in found.stderr
    assert "by chance" in tool("pairs old.ssk --threshold 0.6 --groups").stderr


def test_the_stated_chance_is_the_share_that_is_found(random):
    old = strangers(random, 600, 90)
    new = [
        " ".join(a.split()[:80] + b.split())
        for a, b in zip(old, strangers(random, 600, 10), strict=True)
    ]
    flags = "--method minhash --size 128 --shingle word:1"
    tool("sketch -o old.ssk", flags, write("old.txt", "\n".join(old)))
    _, removed, said = dedup(write("new.txt", "\n".join(new)), "--threshold 0.8 --against old.ssk")
    (stated,) = re.findall(r"probability ([\d.]+\d)", said)
    assert len(removed) / 600 == pytest.approx(float(stated), abs=0.07)


def test_a_group_that_takes_most_of_the_input_is_named(random):
    preamble, *questions = strangers(random, 1, 300) + strangers(random, 40, 20)
    chats = [f"{preamble} {question}" for question in questions]
    for others, is_named in (0, True), (39, True), (40, False):
        path = write("a.jsonl", json_lines(chats + strangers(random, others)))
        for greedy in "", "--greedy":
            assert (
                "one group takes 40 of" in dedup(path, "--threshold 0.8", greedy)[2]
            ) == is_named


def test_the_list_is_text_and_harms_no_other_file():
    rows = [{"id": name, "text": "a b c"} for name in ('=SUM("x")', "a,b")]
    path = write("a.jsonl", json_lines(rows))
    (removed,) = dedup(path, "--threshold 0.8")[1]
    assert (removed["id"], removed["match"]) == ("a,b", '\'=SUM("x")')
    Path("link").symlink_to("out")
    for out, listed in ("new", "a.jsonl"), ("new", "./new"), ("out", "link"), ("new", "a.csv.gz"):
        tool(f"dedup {path} --threshold 0.8 -o {out} --removed {listed}", status=2)
    tool(f"dedup {path} --threshold 0.8 -o new --removed missing/list.csv", status=1)
    assert not Path("new").exists() and Path(path).read_text() == json_lines(rows)
    assert dedup(write("empty.txt", ""), "--threshold 0.8")[:2] == ([], [])
