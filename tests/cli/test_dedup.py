"""`dedup` copies the first record of each group, byte for byte."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest
import zstandard

from programs import info, json_lines, records, saved, tool, write

SHIP = "a tall ship left the harbour at dawn with a cargo of"
TEXTS = [
    f"{SHIP} salt",
    "prices rose again, in the café",
    f"{SHIP} tea",
    "bees 😀 hum",
    f"{SHIP} salt",
]
KEPT = 0, 1, 3


def dedup(*arguments, **options):
    tool("dedup --threshold 0.7 -o out", *arguments, **options)
    return Path("out").read_bytes()


FORMS = {
    "a.txt": ("", lambda i, text: f"{text}  "),
    "a.jsonl": ("", lambda i, text: json.dumps({"n": 1.50 * i, "text": text}, ensure_ascii=i % 2)),
    "a.csv": ("An export\n\nid,text,note\n", lambda i, text: f'r{i},"{text}"," ""two""\nlines"'),
    "a.tsv": ("id\ttext\n", lambda i, text: f"{i}\t{text}"),
}


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize(
    ("encoding", "mark", "end"),
    [
        ("utf-8", "", "\n"),
        ("utf-8", "\ufeff", "\r\n"),
        ("utf-16-le", "\ufeff", "\r\n"),
        ("utf-32-be", "\ufeff", "\r"),
    ],
)
def test_records_stay_as_they_are(name, encoding, mark, end):
    header, record = FORMS[name]

    def file_of(rows):
        text = header + "".join(record(row, TEXTS[row]) + "\n" for row in rows)
        return (mark + text.replace("\n", end)).encode(encoding)

    assert dedup(write(name, file_of(range(5)))) == file_of(KEPT)
    first, second = (
        write(f"1{name}", file_of([0, 1])[: -len(end.encode(encoding))]),
        write(f"2{name}", file_of([2, 3, 4])),
    )
    joined = dedup(first, second).decode(encoding).replace(end, "\n")
    assert joined == file_of(KEPT).decode(encoding).replace(end, "\n")


@pytest.mark.parametrize(
    ("named", "encoding"),
    [
        ("UTF-16", "utf-16-le"),
        ("UTF-32", "utf-32-le"),
        ("UCS-2BE", "utf-16-be"),
        ("IBM037", "cp037"),
    ],
)
def test_files_are_joined_in_the_encoding_that_iconv_reads(named, encoding):
    first, second = write("1", "one two".encode(encoding)), write("2", "three\n".encode(encoding))
    assert dedup(first, second, "--encoding", named) == "one two\nthree\n".encode(encoding)


def test_a_code_page_stays():
    lines = [f"{text}\n".encode("cp1251") for text in ("раз два три", "кот и пёс", "раз два три")]
    assert dedup(write("a.txt", b"".join(lines)), "--encoding cp1251") == b"".join(lines[:2])


@pytest.mark.parametrize("indent", [None, 2])
def test_a_json_array_stays_one(indent):
    rows = [{"text": text} for text in TEXTS]
    paths = [
        write(f"{i}.json", json.dumps(part, indent=indent))
        for i, part in enumerate([rows[:2], [], rows[2:]])
    ]
    assert json.loads(dedup(*paths)) == [rows[row] for row in KEPT]


def test_numbers_and_packed_bits():
    assert dedup(write("a.csv", "id,x,y,z\n")) == b"id,x,y,z\n"
    table = "id,x,y,z\na,1,0.5,-2\n# a comment\nb,-3,1,1\nc,2,1,-4.0\n"
    assert dedup(write("a.csv", table)) == b"id,x,y,z\na,1,0.5,-2\nb,-3,1,1\n"
    write("b.csv", "a.jpg,0903b7917345e977\nb.jpg,8903b7917345e97f\nc.jpg,ffe0a1b2c3d4e5f6\n")
    tool("dedup b.csv --as packed-bits --radius 4 -o out")
    assert Path("out").read_text() == "a.jpg,0903b7917345e977\nc.jpg,ffe0a1b2c3d4e5f6\n"


@pytest.mark.parametrize("source", ["file", "pipe"])
@pytest.mark.parametrize("threads", [1, 3])
def test_a_large_corpus_agrees_with_pairs(source, threads, random):
    texts = [" ".join(map(str, row)) for row in random.integers(10**5, size=(4000, 300))]
    texts += [text + " more" for text in texts[::7]]
    lines = json_lines({"text": texts[i]} for i in random.permutation(len(texts))).encode()
    path = write("a.jsonl.gz", gzip.compress(lines, 1))
    groups = records(tool("pairs --threshold 0.7 --groups", path).stdout)
    dropped = {int(row["id"]) for row in groups if row["id"] != row["group"]}
    expected = b"".join(line for i, line in enumerate(lines.splitlines(True)) if i not in dropped)
    given = {"stdin": Path(path).read_bytes()} if source == "pipe" else {}
    assert len(dropped) == 572
    assert dedup("-" if given else path, f"--threads {threads}", **given) == expected


@pytest.mark.parametrize("suffix", ["gz", "zst"])
def test_the_output_is_compressed_as_its_name_says(suffix, random):
    lines = "".join(
        f"{' '.join(map(str, row))}\n" for row in random.integers(10**9, size=(3000, 9))
    )
    tool("dedup --format lines --threshold 0.7", write("a.txt", 2 * lines), f"-o out.{suffix}")
    with (gzip if suffix == "gz" else zstandard).open(f"out.{suffix}", "rt") as file:
        assert file.read() == lines


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.jsonl", ""),
        ("a.jsonl", "\n"),
        ("a.csv", "id,text\r\n"),
        ("a.json", "[]"),
    ],
)
def test_an_empty_day(name, content):
    tool("sketch --method minhash --size 128 -o old.ssk", write("old.jsonl", json_lines(TEXTS)))
    write(name, content)
    assert dedup(name) == dedup(name, "--against old.ssk") == content.encode()
    tool("sketch --like old.ssk -o day.ssk", name)
    tool("merge old.ssk day.ssk -o old.ssk")
    assert info("old.ssk")["rows"] == "5"


def test_against_earlier_corpora():
    """The first record matches only the last, which is no reason to drop it."""
    words = [f"w{i}" for i in range(120)]
    old, near, far = (" ".join(words[start : start + 100]) for start in (0, 8, 16))
    flags = "--method minhash --size 1024 --shingle word:1 --normalize"
    tool("sketch -o 1.ssk", flags, write("1.jsonl", json_lines([old])))
    tool("sketch -o 2.ssk", flags, write("2.jsonl", json_lines([TEXTS[1]])))
    day = write("a.jsonl", "\ufeff" + json_lines([far, TEXTS[1].upper(), TEXTS[3], near]))
    tool("dedup --threshold 0.8 --against 1.ssk --against 2.ssk -o out", day)
    assert Path("out").read_text() == "\ufeff" + json_lines([far, TEXTS[3]])
    assert (
        "already settles --size"
        in tool("dedup --threshold 0.8 --against 1.ssk --size 9 -o out", day, status=2).stderr
    )


def test_bad_records_are_left_out_only_if_asked():
    write("out", "as it was")
    path = write(
        "a.jsonl", '{"text": 7\n' + json_lines({"text": text} for text in TEXTS) + '{"text": "a'
    )
    assert "line 1" in tool("dedup --threshold 0.7 -o out", path, status=1).stderr
    assert Path("out").read_text() == "as it was"
    assert dedup(path, "--skip-bad").decode() == json_lines({"text": TEXTS[row]} for row in KEPT)


def test_what_cannot_be_copied_is_refused():
    write("a.csv", "id,text\n1,a b\n"), write("b.csv", "text,id\nc d,2\n")
    write("a.vec", "2 2\nup 0.5 1\ndown 1 0.5\n"), saved("a.npy", np.eye(3))
    for arguments, status, cause in [
        ("a.csv b.csv -o out", 1, "another header"),
        ("a.npy -o out", 1, "pairs --groups"),
        ("a.vec -o out", 1, "counts them"),
        ("a.csv -o a.csv", 2, "would replace the input"),
        ("a.csv -o out --measure containment", 2, "mere piece"),
    ]:
        assert cause in tool("dedup --threshold 0.7", arguments, status=status).stderr
        assert not Path("out").exists()


def corpus_with_ids(stem):
    lines = "".join(f"{stem}{101 + i} {text}\n" for i, text in enumerate(TEXTS))
    tool("sketch --method minhash --size 128 -o old.ssk", write("old.txt", lines))


@pytest.mark.parametrize("stem", ["t", "doc-"])
def test_a_single_line_continues_the_ids_of_the_corpus(stem):
    corpus_with_ids(stem)
    day = write("day.txt", f"{stem}106 {TEXTS[3]}\n")
    assert dedup(day, "--against old.ssk") == b""
    tool("sketch day.txt --like old.ssk -o day.ssk")
    tool("merge old.ssk day.ssk -o all.ssk")
    hits = records(tool("search all.ssk day.txt --top 2").stdout)
    assert [hit["id"] for hit in hits] == [f"{stem}104", f"{stem}106"]


@pytest.mark.parametrize(("stem", "word"), [("t", "RTX4060"), ("", "2024")])
def test_another_first_word_stays_text_with_a_note(stem, word):
    corpus_with_ids(stem)
    day = write("day.txt", f"{word} {TEXTS[3]}\n")
    assert "could be ids" in tool("sketch --like old.ssk -o day.ssk", day).stderr
    assert "flags for ids" in tool("merge old.ssk day.ssk -o all.ssk", status=1).stderr


def test_a_day_that_was_sketched_otherwise_is_named_in_the_flags_own_words():
    corpus_with_ids("t")
    tool("sketch old.txt --method minhash --size 128 --shingle char:5 -o day.ssk")
    assert (
        "word:3 and char:5; sketch it with --like"
        in tool("merge old.ssk day.ssk -o all.ssk", status=1).stderr
    )
    assert "unknown method" in tool("sketch old.txt --method minhsh -o day.ssk", status=2).stderr
