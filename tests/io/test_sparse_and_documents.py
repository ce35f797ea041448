"""Matrix Market, LIBSVM, documents and JSON Lines."""

import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from programs import assert_reads_as, info, records, tool, write


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_matrix_market(layout, symmetry, random):
    matrix = random.normal(size=(7, 7)) * (random.random((7, 7)) < 0.3)
    matrix = {"general": matrix[:5], "symmetric": matrix + matrix.T}.get(
        symmetry, matrix - matrix.T
    )
    scipy.io.mmwrite("a.mtx", layout(matrix), symmetry=symmetry)
    assert_reads_as(matrix, "a.mtx")


BANNER = "%%MatrixMarket matrix coordinate real general\n"


def test_repeated_entries_are_added():
    assert_reads_as([[0, 0], [4, 5]], write("a", BANNER + "2 2 3\n2 2 2\n2 1 4\n2 2 3\n"))


def test_libsvm():
    expected = [[0.5, 0, 0, -2], [0, 1000, 7, 0], [0, 0, 0, 0]]
    assert_reads_as(expected, write("a", "# c\n+1 qid:3 4:-2 1:0.5 # d\n1,2 2:1e3 3:7\n0\n"))
    assert_reads_as(expected, write("a", "0:.5 3:-2\n1:1e3 2:7\n\n"), "--index-base 0 --keep-blank")


def test_a_huge_index_costs_nothing():
    write("a", f"1 {2**40}:3\n")
    assert info("a")["columns"] == str(2**40)
    tool("sketch a --method rademacher --size 4 -o out.npy")
    assert np.abs(np.load("out.npy")).tolist() == [[1.5] * 4]
    assert "--dim" in tool("sketch a --method cbe --size 4 -o out.npy", status=2).stderr


TEXTS = {"d1": "le café est prêt pour tous", "d2": "one two  three four", "d3": ""}
AS_JSON = "".join(json.dumps({"id": k, "text": v, "url": "x"}) + "\n" for k, v in TEXTS.items())
TABBED = "".join(f"{name}\t{text}\n" for name, text in TEXTS.items())


def sketch_file(content, flags=""):
    tool("sketch --method minhash --size 32 -o out.ssk", write("documents", content), flags)
    return Path("out.ssk").read_bytes()


def test_every_form_of_documents_gives_the_same_file():
    expected = sketch_file(AS_JSON)
    assert sketch_file(TABBED) == expected
    assert sketch_file("id\ttext\n" + TABBED) == expected
    as_csv = "id,body,year\n" + "".join(f'{k},"{v}",2026\n' for k, v in TEXTS.items())
    assert sketch_file(as_csv.replace("two  ", "two\n\n"), "--field body") == expected
    assert sketch_file(TABBED.replace("\t", " ").replace("\n", "\r\n\r\n")) == expected
    assert sketch_file(TABBED.encode("cp1252")) == expected
    assert sketch_file(TABBED.encode("utf-16")) == expected
    assert sketch_file(AS_JSON.replace('"text"', '"body"'), "--field body") == expected
    assert sketch_file(TABBED, "--shingle char:5") != expected
    assert info("out.ssk")["shingles"] == "char:5"


@pytest.mark.parametrize(("unit", "width"), [("word", 1), ("word", 2), ("char", 4)])
def test_shingles_give_the_true_jaccard_similarity(unit, width):
    texts = ["a rose is a rose is a naïve rose", "is a rose a  naïve flower"]
    units = [text.split() if unit == "word" else " ".join(text.split()) for text in texts]
    a, b = ({tuple(u[i : i + width]) for i in range(len(u) - width + 1)} for u in units)
    done = tool(f"pairs - --threshold 0 --shingle {unit}:{width}", stdin="\n".join(texts).encode())
    assert float(records(done.stdout)[0]["similarity"]) == pytest.approx(len(a & b) / len(a | b))


def test_a_label_after_a_tab_does_not_become_the_document():
    assert "ids" not in info(write("a", "the cat sat on the mat\t1\nsomething else\t1\n"))


def test_json_vectors():
    assert_reads_as([[1, 2.5], [3, 4]], write("a", "[1, 2.5]\n[3, 4]\n"))
    assert_reads_as([[1, 2.5], [3, 4]], write("a", '{"v": [1, 2.5]}\n{"v": [3, 4]}\n'))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BANNER + "2 2 2\n1 1 1\n", "truncated after 1 of its 2"),
        (BANNER + "2 2 1\n1 1 1\n2 2 1\n", "line 4: there are more"),
        (BANNER + "2 2 1\n3 1 1\n", "line 3: the entry lies outside"),
        (BANNER + "2 2 1\n1 1 nan\n", "line 3: column 1: 'nan'"),
        (BANNER + f"{10**15} 5 1\n1 1 1\n", "line 2: the header claims"),
        (BANNER + f"{10**9} {10**9} {10**18}\n1 1 1\n", "truncated after 1"),
        (BANNER.replace("real", "complex"), "complex"),
        ("1 1:2\n1 0:3 1:2\n", "line 2: index 0"),
        ("1 2:2 1:1 2:3\n", "line 1: an index appears twice"),
        ("1 1:2 2:3\n1 1:nan\n", "line 2: column 1: 'nan'"),
        ("1 1:2 2:3\n1 1:2 7\n", "line 2: '7' is not an index:value pair"),
        ('{"text": "a"}\n{"text": "b"\n', "line 2: JSON Lines needs"),
        ('{"text": "a"}\n{"other": "b"}\n', "line 2: there is no field 'text'"),
        ('{"a": "x", "b": "y"}\n', "--field"),
        ('{"v": [1]}\n{"v": [1, 2]}\n', "line 2: field 'v' has 2 values"),
        ("один два три\n".encode("cp1251"), "--encoding"),
        ("id,text\na,one, two\n", "line 2: the row has 3 columns"),
        ('id,text\na,"one\nb,two\n', "line 2: a quote is not closed"),
        ('id,text\na,"one\n\0', "a NUL byte"),
        ("\n\n", "no rows"),
    ],
)
def test_bad_text_is_refused_with_line_and_cause(text, cause):
    assert cause in tool("info", write("bad", text), status=1).stderr
