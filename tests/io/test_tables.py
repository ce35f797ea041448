"""Delimited text, as people save it."""

import gzip

import numpy as np
import pytest

from programs import assert_reads_as, info, records, tool, write

VALUES = np.array([[1.5, -2, 1200.25], [0.25, 3, 4], [7, 8.125, -9], [1e-3, 2500, 6]])
PLAIN = "1.5,-2,1200.25\n0.25,3,4\n7,8.125,-9\n1e-3,2500,6\n"
LINES = PLAIN.splitlines()


def each_line(template):
    return "".join(template.format(line, row=row) + "\n" for row, line in enumerate(LINES))


FORMS = {
    "no final newline": PLAIN.strip(),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-be"),
    "utf-32": PLAIN.encode("utf-32"),
    "windows-1252": ("größe,é,µ\n" + PLAIN).encode("cp1252"),
    "windows-1251 header": ("длина,ширина,вес\n" + PLAIN).encode("cp1251"),
    "gzip": gzip.compress(PLAIN.encode()),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "decimal commas between spaces": PLAIN.replace(",", " ").replace(".", ","),
    "grouped by points": PLAIN.replace(",", ";").replace(".", ",").replace("200,", ".200,"),
    "grouped by no-break spaces": PLAIN.replace("1200", "1\xa0200"),
    "grouped in quotes": PLAIN.replace("1200.25", '"1,200.25"'),
    "tabs": PLAIN.replace(",", "\t"),
    "runs of spaces": each_line("  {} ").replace(",", "   "),
    "padded": PLAIN.replace(",", " , "),
    "quotes": each_line('"{}"').replace(",", '","'),
    "typographic minus": PLAIN.replace(",-", ",\u2212"),
    "header": "a,b,c\n" + PLAIN,
    "header with a line break": '"a\nb",c,d\n' + PLAIN,
    "titles": "sep=,\nRun 7 of 2026\nExported,3,May,2026,by,Ann\n\nx,y,z\n" + PLAIN,
    "title over spaces": "Table 1 of results\n" + PLAIN.replace(",", " "),
    "comments": "# a b c\n" + PLAIN + "# end\n",
    "blank rows": "\n" + each_line("{}\n,,\n "),
    "trailing separators": each_line("{},,"),
    "leading empty column": each_line(",{}"),
    "text ids": each_line("row {row},{}"),
    "ids last": each_line("{},r{row}"),
    "named numeric ids": "id,a,b,c\n" + each_line("9{row}7,{}"),
    "pandas": ",0,1,2\n" + each_line("{row},{}"),
    "r": '"a" "b" "c"\n' + each_line('"{row}" {}').replace(",", " "),
    "word vectors": each_line("w{row} {}").replace(",", " ").replace("w1", '"').replace("w2", "#"),
    "word2vec": "4 3\n" + each_line("w{row} {}").replace(",", " ").replace("w0", "nan"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_sketch(form):
    assert_reads_as(VALUES, write("table", FORMS[form]))


def test_numbers_are_rounded_as_numpy_rounds_them(random):
    values = random.normal(size=(300, 9)) * 10.0 ** random.integers(-12, 12, size=(300, 9))
    for style in "%.18e", "%.6f", "%g":
        np.savetxt("table.txt", values, style)
        assert_reads_as(np.loadtxt("table.txt"), "table.txt")


def test_lines_that_straddle_the_read_buffer(random):
    values = random.integers(1000, size=(30000, 5))
    text = "".join(",".join(map(str, row)) + "\r\n" for row in values)
    assert_reads_as(values, "-", stdin=text.encode("utf-16"))
    assert "line 30001" in tool("info -", stdin=(text + "1,2").encode(), status=1).stderr


def test_what_is_left_out_is_said():
    write("table", "Title\nid,a,b,c\n\n" + each_line("r{row},{}"))
    notes = tool("sketch table --method srp --size 8 -o out.ssk").stderr
    assert "skipped up to line 2" in notes and "ids: column 1" in notes and "1 skipped" in notes


def test_a_doubtful_first_row_or_column_is_pointed_out():
    assert "header" in info(write("table", "gene,2019,2020\nA,1,7\nB,3,4\n"))["first row"]
    assert "'id'" in info(write("table", ",id,x\n0,17,5\n1,4,2\n"))["values"]


def test_a_counting_column_is_an_id_unless_told_otherwise():
    write("table", "".join(f"{row % 3} 5 {100 + row}\n" for row in range(10)))
    assert info("table")["columns"] == "2"
    assert info("table --id-column none")["columns"] == "3"


def test_ids_stay_text_in_the_output():
    ids = ["=1+1", 'say "hi", twice', "@cmd", "-5", "a;=b", "two\nlines", "José"]
    quoted = ['"' + name.replace('"', '""') + '"' for name in ids]
    write("table", "id,x,y\n" + "".join(f"{name},{row},7\n" for row, name in enumerate(quoted)))
    output = tool("cluster table --clusters 1").stdout
    assert [row["id"] for row in records(output)] == ["'=1+1", ids[1], "'@cmd", *ids[3:]]
    assert '"a;=b"' in output


AMBIGUOUS = [
    ("1,234;5\n6;7\n", "--decimal", "comma", [[1.234, 5], [6, 7]]),
    ("1.234;5\n6;7\n", "--decimal", "comma", [[1234, 5], [6, 7]]),
    ("0,1,2\n5,3,4\n", "--header", "yes", [[5, 3, 4]]),
    ("0,1,2\n5,3,4\n", "--header", "no", [[0, 1, 2], [5, 3, 4]]),
    ("a,1,2,3,cat\nb,3,4,5,dog\n", "--skip-columns", "last", [[1, 2, 3], [3, 4, 5]]),
    ("длина,1,2\nширина,3,4\n".encode("cp1251"), "--encoding", "cp1251", [[1, 2], [3, 4]]),
]


@pytest.mark.parametrize(("text", "flag", "value", "expected"), AMBIGUOUS)
def test_an_ambiguous_file_names_the_flag_that_settles_it(text, flag, value, expected):
    message = tool("info", write("table", text), status=1).stderr
    assert "table: line 1" in message and flag in message
    assert_reads_as(expected, "table", flag, value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN + "1,2\n", "line 5: the row has 2 columns, but line 1 has 3"),
        (PLAIN + "1,2,3,4\n", "line 5: the row has 4 columns"),
        ("1,2\n" + PLAIN, "line 2: the row has 3 columns, but line 1 has 2"),
        (PLAIN + "1,,3\n", "line 5: column 2: the value is missing"),
        (PLAIN + "1,2,\n", "line 5: column 3: the value is missing"),
        ("a,b,c\n1,2,\n3,4,\n", "line 1: the header has 3 columns"),
        ("NaN,2,3\n" + PLAIN, "line 1: column 1: 'NaN' is a missing"),
        ("#DIV/0!,2,3\n" + PLAIN, "line 1: column 1: '#DIV/0!' is not a number"),
        (PLAIN + "oops,2,3\n", "line 5: column 1: 'oops' is not a number"),
        (PLAIN + "1,2,1e39\n", "line 5: column 3: 1e+39 is too large"),
        ("1;2\n" * 300 + "1,5;2\n", "line 301: column 1: '1,5'"),
        ("3 2\na 1 2\nb 3 4\n", "promises 3 rows"),
        (PLAIN + "1,\0,3\n", "line 5: a NUL byte"),
    ],
)
def test_a_bad_table_is_refused_with_line_and_cause(text, cause):
    assert cause in tool("info", write("table", text), status=1).stderr
