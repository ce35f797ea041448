"""`--field` and `--id-field` as paths and as numbers, and headers of several rows."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from programs import assert_reads_as, info, json_lines, pairs, sketch_bytes, tool, write

TEXTS = [
    "see you at the station, at noon",
    "you have won a prize, call now",
    "you have won a prize, call now",
]


def assert_holds_texts(*arguments):
    flags = "--method minhash --size 16 --id-field none"
    expected = sketch_bytes(write("plain.jsonl", json_lines(TEXTS)), flags)
    assert sketch_bytes(*arguments, flags) == expected


def in_messages(text):
    front, back = text.split(",")
    return [
        {"role": "user", "content": f"{front},"},
        {"content": None},
        {"call": 1},
        {"content": back},
    ]


@pytest.mark.parametrize(
    ("field", "record"),
    [
        ("doc.text", lambda text: {"text": "other", "doc": {"texts": "no", "text": text}}),
        ("a.b.c", lambda text: {"a": {"b": {"c": text}, "c": "no"}}),
        ("a.b.c", lambda text: {"a": {"b.c": text}}),
        ("a.b", lambda text: {"a.b": text, "a": {"b": "no"}}),
        ("é.\n", lambda text: {"é": {"\n": text}}),
        ("messages.content", lambda text: {"messages": in_messages(text)}),
        ("a.b.content", lambda text: {"a": [{"b": []}, {"b": in_messages(text)}]}),
        ("2", lambda text: ["label", text, 7]),
        ("2", lambda text: {"2": text}),
    ],
)
def test_paths(field, record):
    assert_holds_texts(write("a.jsonl", json_lines(map(record, TEXTS))), "--field", Path(field))


def test_ids_and_vectors_at_a_path():
    rows = [{"m": {"id": f"d{i}", "v": [1, 2.5 * (i > 0), -1]}} for i in range(3)]
    path = write("a.jsonl", json_lines(rows))
    assert pairs(path, "--field m.v --id-field m.id --threshold 0.99") == {("d1", "d2"): 1}
    path = write("a.jsonl", json_lines([text, f"d{i}"] for i, text in enumerate(TEXTS)))
    assert pairs(path, "--field 1 --id-field 2 --threshold 0.99") == {("d1", "d2"): 1}


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        ({"a": {"c": "x"}}, "there is no field 'a.b'"),
        ({"a": 5}, "there is no field 'a.b'"),
        ({"a": [{"b": "x"}, {"b": [{"text": "y"}]}]}, "not text"),
    ],
)
def test_a_path_that_finds_no_text_is_an_error(record, cause):
    path = write("a.jsonl", json_lines([{"a": {"b": "x y"}}, record]))
    said = tool("info --field a.b", path, status=1).stderr
    assert "line 2" in said and cause in said


@pytest.mark.parametrize("delimiter", ",\t;")
@pytest.mark.parametrize(
    ("header", "flags"), [(False, ""), (True, ""), (["its label", "its body"], "--header yes")]
)
def test_a_column_by_its_number(delimiter, header, flags):
    table = pd.DataFrame({"label": ["ham", "spam", "spam"], "body": TEXTS})
    table.to_csv("a", sep=delimiter, header=header, index=False)
    assert_holds_texts("a --field 2", flags)
    assert_holds_texts("a --field last", flags)
    assert list(pairs("a --field 2 --threshold 0.9", flags)) == [("1", "2")]
    assert list(pairs("a --field 2 --id-field 1 --threshold 0.9", flags)) == [("spam", "spam")]
    assert "no column" in tool("info a --field 3", status=1).stderr


def test_a_bad_row_among_the_first_is_named():
    path = write("a.tsv", "ham\ta b c\nspam\nham\td e f\nspam\tg h\n")
    assert "line 2" in tool("info --field 2", path, status=1).stderr
    assert info(path, "--field 2 --skip-bad")["rows"] == "3"


def test_ids_that_go_unused_or_are_empty_are_said():
    path = write("a.jsonl", json_lines([{"text": "x"}, {"id": 1, "text": "y"}]))
    assert "1 records have an id" in info(path)["unused ids"]
    assert "unused ids" not in info(path, "--id-field none")
    assert "1 are empty" in info(write("a.csv", "id,text\n1,a b\n,c d\n"))["missing ids"]


@pytest.mark.parametrize("content", ['{"text":"a b"}\n{"text":"a', "1,2,3\n4,5,6\n7,8"])
def test_a_file_that_ends_inside_a_record(content):
    assert "mid-record" in tool("info", write("a", content), status=1).stderr
    assert "mid-record" in info("a --skip-bad")["cut off"]
    assert "cut off" not in info(write("a", content + "\n"), "--skip-bad")


@pytest.mark.parametrize("index_name", [None, "row"])
@pytest.mark.parametrize("numbers_first", [True, False])
def test_headers_of_several_rows(numbers_first, index_name, random):
    levels = [[1, 2], ["left", "right"]][:: 1 if numbers_first else -1]
    columns = pd.MultiIndex.from_product(levels, names=["one", "other"])
    table = pd.DataFrame(random.normal(size=(10, 4)), columns=columns).rename_axis(index_name)
    table.to_csv("a.csv")
    flags = "" if numbers_first else f"--header {2 + bool(index_name)}"
    assert_reads_as(table, "a.csv", flags)


def test_rows_wider_than_the_fields_that_are_held(random):
    rows = random.integers(1, 9, (3, 40000))
    names = [f"c{i}" for i in range(rows.shape[1])]
    order = random.permutation(rows.shape[1])
    pd.DataFrame(rows[:2], ["a", "b"], names).to_csv("1.csv", quoting=1)
    pd.DataFrame(rows[2:, order], ["c"], np.array(names)[order]).to_csv("2.csv")
    assert_reads_as(rows, "1.csv 2.csv")
