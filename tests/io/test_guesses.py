"""A guess that could change the answer is said, with the flag that settles it."""

import numpy as np
import pytest

from programs import assert_reads_as, info, json_lines, pairs, saved, tool, write

SENTENCE = "the ferry to the island leaves at nine"


def notes(text, flags="", name="a"):
    return tool("pairs --threshold 0.8", write(name, text), flags).stderr


def test_text_without_spaces_asks_for_character_shingles():
    text = "今天上午市图书馆举办了一场关于古代地图的讲座许多读者提前到场等候\n"
    both = text + text.replace("候", "待")
    assert "2 documents" in notes(both) and "--shingle char:3" in notes(both)
    assert "char:3" not in notes(both, "--shingle char:3") + notes(
        "a a a a a a a a a a a a a a a a\n"
    )
    assert pairs("-", "--shingle char:3 --threshold 0.8", stdin=both.encode())


def test_sentences_that_become_ids_name_the_flag():
    text = f"review,stars,votes\n{SENTENCE},5,0\nbread needs time and a warm kitchen,4,0\n"
    assert "--field" in notes(text)
    assert "--field" in tool("pairs a --measure jaccard --threshold 0.8", status=1).stderr
    assert "--field" not in notes("name,stars,votes\nAnn Lee,5,0\nBo Ek,4,1\n")


def test_unlike_first_words_stay_text():
    text = "".join(f"{word} card with twin fans\n" for word in ("RTX4060", "RTX4070", "RX7600"))
    assert "--id-column 1" in notes(text)
    assert not pairs("a --threshold 0.8")
    assert len(pairs("a --threshold 0.8 --id-column 1")) == 3
    assert "ids" in info(write("a", text.replace("RX7600", "RTX4080")))


def test_a_lone_word_among_tabbed_lines_is_no_id():
    write("a", f"a1\t{SENTENCE}\nRegards\na3\t{SENTENCE}\n")
    assert "line 2: no tab follows an id" in tool("info a", status=1).stderr


def test_ids_that_repeat_are_said():
    assert "such as 'pos'" in notes(f"pos\t{SENTENCE}\nneg\tno\npos\tyes\n")
    assert "repeated" not in notes(f"pos\t{SENTENCE}\nneg\tno\n")


def test_an_index_that_is_kept_as_data_is_said():
    kept = "".join(f"{row},{row % 3}.5,2.25\n" for row in (1, 4, 5, 9, 12, 30))
    assert "rises as an index" in notes(kept)
    assert "rises as an index" in notes("".join(f"{row},n{row},7,{row % 2}\n" for row in range(9)))
    assert "rises" not in notes(kept, "--id-column none")


def test_empty_documents_are_counted():
    texts = ["", " ", SENTENCE, "\n"]
    assert "empty documents: 3" in notes(json_lines({"text": text} for text in texts))


@pytest.mark.parametrize(
    "titles", ["sep=;\n", "Survey export;\n;\n", "Run 7\nExported;3;May;2026\n\n", "# note\n"]
)
@pytest.mark.parametrize("name", ["a", "a.csv"])
def test_a_table_of_text_may_have_titles(titles, name):
    text = titles + f"id;text\na1;{SENTENCE}\nb2;{SENTENCE}\n"
    assert "skipped up to line" in notes(text, name=name)
    assert pairs(name, "--threshold 0.8") == {("a1", "b2"): 1}


def test_prose_with_the_word_text_is_no_table():
    write("a", "first line\nimages, text, and sound\nthird line\n")
    assert info("a")["rows"] == "3"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (">a\nACGTACGTACGTACGT\nACGT\n", "FASTA"),
        ("@a\nACGTACGTACGTAC\n+\nIIIIIIIIIIIIII\n", "FASTQ"),
    ],
)
def test_sequences_are_refused_by_name(text, name):
    assert name in tool("info", write("a", text), status=1).stderr
    assert info("a --format lines")["rows"] == str(text.count("\n"))
    assert info(write("a", "> a quoted reply\nand its answer\n"))["rows"] == "2"


def test_stray_quotes_hide_no_rows():
    swallowed = f'id\ttext\n1\t"Hello\n2\t{SENTENCE}\n3\tit is 5"'
    assert "--quote none" in notes(swallowed + "\n", name="a.tsv")
    assert "--format lines" not in notes('id\ttext\n1\t"two\nlines"\n2\tone\n', name="a.tsv")
    failed = tool("info --skip-bad", write("a.tsv", swallowed + " long\n4\tlast\n"), status=1)
    assert "line 2: a quote joins this line and those up to line 4" in failed.stderr
    numbers = "1,2\n" * 9 + '3,"4\n5,6\n7,8"\n9,1\n'
    assert "line 10" in tool("info --skip-bad", write("a.csv", numbers), status=1).stderr


def test_shards_must_agree_on_their_field():
    files = write("a", json_lines([{"text": SENTENCE}])), write("b", json_lines([{"url": "x"}]))
    assert "field 'url', but a in field 'text'" in tool("info", *files, status=1).stderr


def test_rows_that_do_not_suit_their_form_are_said():
    write("a", "1,1,0,0\n0,0,1,1\n")
    assert "--measure jaccard" in tool("pairs a --as sets --threshold 0.8", status=1).stderr
    for dtype, top, advice in ("u1", 1, "as bool"), ("i8", 255, "as uint8"), ("u1", 255, None):
        path = saved("a.npy", np.array([[0, top], [top, 0]], dtype))
        said = tool("pairs --as packed-bits --radius 1", path).stderr
        assert advice in said if advice else "warning" not in said
    assert "one row" in tool("pairs --threshold 0.8", saved("a.npy", np.arange(9))).stderr


def test_small_counts_that_look_padded_only_get_a_warning():
    assert "padded" in notes("5,2,0,0\n3,1,0,0\n9,4,1,0\n", "--measure jaccard")
    assert pairs("a --measure jaccard --threshold 0.8") == {("0", "1"): 1}


@pytest.mark.parametrize(
    "form",
    [
        "[np.float32({}), np.float32({})]",
        "[[{}, {}]]",
        "array([{}, {}], dtype=float32)",
        "tensor([[{}, {}]], device='cuda:0')",
    ],
)
def test_vectors_as_python_prints_them(form):
    rows = [[1.5, -2.0], [0.25, 3.0]]
    text = "id,emb\n" + "".join(f'r{i},"{form.format(*row)}"\n' for i, row in enumerate(rows))
    assert_reads_as(rows, write("a.csv", text))


def test_a_query_that_could_be_hex_is_said():
    files = write("a", "1234567890123456\nabcdef0123456789\n"), write("b", "1234567890123456\n")
    assert "could be hex" in tool("search --as packed-bits", *files).stderr


def test_a_table_that_is_read_as_lines_names_the_flag():
    assert "--field" in notes(f"id,body\n1,{SENTENCE}\n", "--shingle word:3", "a.csv")


@pytest.mark.parametrize("column", ["doc", "1"])
def test_a_table_of_text_takes_either_flag_for_its_ids(column):
    write("a.csv", f"doc,text\nx,{SENTENCE}\ny,{SENTENCE}\n")
    assert pairs("a.csv --threshold 0.8 --field text --id-column", column) == {("x", "y"): 1}


def test_an_id_flag_without_effect_is_said():
    assert "--id-field: has no effect" in notes("1,2.5\n3,4.5\n", "--id-field x")
    assert "--id-column: has no effect" in notes(json_lines([{"text": "a"}]), "--id-column x")


def test_merging_says_that_ids_repeat():
    tool("sketch --skip-bad --method minhash --size 8 -o a.ssk", write("a", f"{SENTENCE}\n"))
    assert "ids repeat, such as '0'" in tool("merge a.ssk a.ssk -o b.ssk").stderr
