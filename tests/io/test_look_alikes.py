"""Files that look like something else get the right rows, or a message that names the cause."""

import json
from pathlib import Path

import pytest

from programs import assert_reads_as, json_lines, pairs, records, saved, sketch_bytes, tool, write

SKETCH = "sketch --method gaussian --size 64 -o a.ssk"


@pytest.mark.parametrize("base", ["x", "b"])
@pytest.mark.parametrize("layout", ["{}\n", "a.jpg,{}\n", '{{"hash": "{}"}}\n'])
def test_digits_without_leading_zeros(layout, base, random):
    hashes = [
        int(n) >> shift
        for n, shift in zip(random.integers(2**63, 2**64, 9, "u8"), range(9, 0, -1), strict=True)
    ]
    short, full = (
        write(f"{width}.txt", "".join(layout.format(f"{n:0{width}{base}}") for n in hashes))
        for width in (1, 16 if base == "x" else 64)
    )
    flags = "--as packed-bits --dim 64"
    assert sketch_bytes(short, flags) == sketch_bytes(full, flags)
    assert "got leading zeros" in tool("sketch -o a.ssk", short, flags).stderr
    assert "--dim" in tool("sketch --as packed-bits -o a.ssk", short, status=1).stderr


@pytest.mark.parametrize("rows", ["c3a5f00d12e4b697\n0b12cd34ef5678\n", "c3a5f00d\n12e4b69a\n"])
def test_digits_that_lack_more_than_zeros(rows):
    assert "bits" in tool("info --as packed-bits --dim 64", write("a.txt", rows), status=1).stderr


@pytest.mark.parametrize(
    ("name", "text", "flags"),
    [
        ("a.csv", 'id,e\n1,"{1:3,3:-1.5e-3}/9"\n', "--field e"),
        ("a.csv", 'id,e\n1,"{1:3,3:1}/9"\n', ""),
        ("a.csv", 'id,e\n1,"{1:3,3:1}/9"\n', "--field e --as sets"),
        ("a.csv", 'id,e\n1,"{1:3,3:1}/9"\n', "--field e --as vectors --skip-bad"),
        ("a.jsonl", '{"e": "{}/9"}\n', ""),
        ("a.txt", "a\t{1:3,3:1}/9\nb\t{2:1}/9\n", ""),
    ],
)
def test_sparse_cells_are_no_text(name, text, flags):
    assert "pgvector" in tool("pairs --threshold 0.9", write(name, text), flags, status=1).stderr


def test_unless_the_user_says_so():
    path = write("a.jsonl", json_lines(["{1:3}/9"] * 2))
    assert pairs(path, "--threshold 0.9 --shingle char:3") == {("0", "1"): 1}


@pytest.mark.parametrize(
    ("text", "name"),
    [(">a gene\r\nACGTACGTACGTAC\r\nACGT\r\n", "FASTA"), ("@r\nACGTACGTACGTA\n+\nIIII\n", "FASTQ")],
)
def test_sequences_are_named(text, name):
    Path("folder").mkdir()
    write("folder/a.fa", text), write("folder/b.fa", text)
    assert name in tool("pairs folder --shingle char:5 --threshold 0.5").stderr
    assert name in tool("info", write("a.jsonl", json_lines([text]))).stdout
    assert name in tool("info folder/a.fa", status=1).stderr


def test_a_quotation_is_no_sequence():
    assert (
        "FAST" not in tool("info", write("a.txt", "> as you wrote\nabsolutely right, yes\n")).stdout
    )


def test_lists_inside_a_list():
    nested = [{"s": [{"h": [1, 2]}, {"h": None}, {"h": []}, {"h": [3, "x"]}]}, {"s": [{"h": 2}]}]
    flags = "--as sets --method minhash --size 8"
    plain = write("plain.jsonl", json_lines([[1, 2, 3, "x"], [2]]))
    assert sketch_bytes(write("a.json", json.dumps(nested)), "--field s.h", flags) == sketch_bytes(
        plain, flags
    )
    vectors = [{"s": [{"h": [0.5, 2]}]}, {"s": [{"h": 3}, {"h": 4.5}]}]
    assert_reads_as(
        [[0.5, 2], [3, 4.5]], write("b.json", json.dumps(vectors)), "--field s.h --as vectors"
    )
    assert "pass --as" in tool("info b.json --field s.h", status=1).stderr


@pytest.mark.parametrize(
    "parts",
    [
        [{"h": [1]}, {"h": [2]}],
        [{"h": 1}, {"h": None}, {"h": 2}],
        [{"h": 1}, {"h": 2}, {}],
        [{"h": 1}, {"h": "2"}],
    ],
)
def test_parts_that_make_no_vector(parts):
    path = write("a.jsonl", json_lines([{"s": [{"h": [1, 2]}]}, {"s": parts}]))
    assert "line 2" in tool("info --field s.h --as vectors", path, status=1).stderr


@pytest.mark.parametrize("threads", [1, 3])
def test_parts_without_text_are_counted(threads):
    chat = {"m": [{"text": "a b c " * 20}, {"text": None}, {"call": "ship"}]}
    path = write("a.jsonl", json_lines([chat] * 3000))
    said = tool(
        f"sketch {path} --field m.text --method minhash --size 8 --threads {threads} -o a.ssk"
    )
    assert "parts without text: 6000 had no field 'm.text'" in said.stderr


@pytest.mark.parametrize("copies", [1, 3000])
def test_quotes_as_plain_text(copies):
    texts = [
        "see you at noon",
        '"Keep the keys',
        "it came at last",
        'your "spring" order',
        '"a ""b"""',
    ]
    path = write("a.tsv", "".join(f"home\t{text}\n" for text in texts * copies))
    assert "--quote none" in tool("info --field 2", path, status=1).stderr
    flags = "--method minhash --size 8 --threads 3"
    plain = write("a.jsonl", json_lines(texts * copies))
    assert sketch_bytes(path, "--field 2 --quote none", flags) == sketch_bytes(plain, flags)


@pytest.mark.parametrize("flags", ["", "--as sets"])
def test_a_stray_quote_in_an_id(flags):
    path = write("a.csv", 'a,1,2\nb,3,1\nc,5,6\n"d,3,4\ne,5,7\n')
    assert "--quote none" in tool("info", path, flags, status=1).stderr
    found = tool("pairs --threshold 0 --quote none", path, flags).stdout
    assert {row["b"] for row in records(found)} == {"b", "c", '"d', "e"}


@pytest.mark.parametrize("count", [3, 5000])
def test_a_row_of_totals(count, random):
    values = random.uniform(1, 9, (count, 5)).round(2)
    lines = [f"r{i},{','.join(map(str, row))}\n" for i, row in enumerate(values)]
    total = [f"Total,{','.join(f'{n:.2f}' for n in values.sum(0)[:4])},4.5\n"]
    assert "totals" not in tool(SKETCH, write("a.csv", "".join(lines))).stderr
    for place, rows in ("last", lines + total), ("first", total + lines):
        said = tool(SKETCH, write("b.csv", "".join(rows)), "a.csv").stderr
        assert f"b.csv: warning: totals: the {place} row, 'Total'," in said


@pytest.mark.parametrize("header", ["id,c,b,", "id,c,,", "id,b,b,a"])
def test_columns_in_another_order_need_all_their_names(header):
    tool(SKETCH, write("a.csv", "id,a,b,c\nx,1,0,2\ny,0,3,1\n"))
    assert (
        "--ignore-names"
        in tool("search a.ssk", write("q.csv", f"{header}\nx,2,0,1\n"), status=1).stderr
    )


def test_one_unnamed_column_is_matched_like_any_other():
    tool(SKETCH, write("a.csv", "id,a,b,\nx,1,0,2\ny,0,3,1\n"))
    (hit,) = records(tool("search a.ssk --top 1", write("q.csv", "id,b,,a\nx,0,2,1\n")).stdout)
    assert (hit["id"], hit["distance"]) == ("x", "0")
    assert "by their places" in tool(SKETCH, write("a.csv", "id,a,,\nx,1,0,2\n")).stderr


@pytest.mark.parametrize("kind", ["u2", "i2"])
def test_half_floats_as_integers(kind, random):
    values = random.normal(size=(40, 64)).astype("f4")
    for patterns in (values.view("u4") >> 16).astype("u2"), values.astype("f2"):
        assert "16-bit floats" in tool(SKETCH, saved("a.npy", patterns.view(kind))).stderr
    for scale in 100, 3000, 8000:
        samples = (scale * values + (32768 if kind == "u2" else 0)).clip(
            *[(0, 65535), (-32768, 32767)][kind == "i2"]
        )
        assert "16-bit" not in tool(SKETCH, saved("a.npy", samples.astype(kind))).stderr
