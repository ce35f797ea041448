"""Normalising, against Python's Unicode data."""

import ctypes
import hashlib
import itertools
import random as python_random
import re
import sys
import unicodedata

import pytest
import unicode_oracle as oracle

from programs import BUILD, ROOT, info, pairs, records, tool, write

needs_same_unicode = pytest.mark.skipif(
    unicodedata.unidata_version != oracle.VERSION, reason="this Python has another Unicode version"
)


@pytest.fixture(scope="module")
def normalize():
    suffix = "dylib" if sys.platform == "darwin" else "so"
    library = ctypes.CDLL(str(BUILD / "src" / f"libsimsketch.{suffix}"))
    library.ssk_context_create.restype = ctypes.c_void_p
    context = ctypes.c_void_p(library.ssk_context_create())

    def call(text):
        data, normal, length = text.encode(), ctypes.c_void_p(), ctypes.c_size_t()
        places = ctypes.byref(normal), ctypes.byref(length)
        assert library.ssk_normalize(context, data, ctypes.c_size_t(len(data)), *places) == 0
        return ctypes.string_at(normal, length.value).decode()

    yield call
    library.ssk_context_free(context)


@pytest.mark.unsanitized
def test_every_character_becomes_what_it_always_has(normalize):
    """The digest is of Python 3.11's result, and must hold under every version of utf8proc."""
    normal = normalize(" ".join(oracle.CHARACTERS))
    assert hashlib.sha256(normal.encode()).hexdigest()[:16] == "ca3c06b877a5049e"


@pytest.mark.unsanitized
@needs_same_unicode
def test_characters_that_meet(normalize):
    random = python_random.Random(1)
    composed = [c for c in oracle.CHARACTERS if not unicodedata.is_normalized("NFKD", c)]
    marks = [c for c in oracle.CHARACTERS if unicodedata.combining(c)]
    pools = [composed, composed[:2000], marks, marks[:112], "aAeIs<= .ßİΣ\u0378\U0001e030中"]
    for _ in range(20000):
        pieces = [random.choice(random.choice(pools)) for _ in range(random.randrange(6))]
        text = "".join(unicodedata.normalize(random.choice(["NFD", "NFKD"]), c) for c in pieces)
        text = "Ab, " * random.randrange(20) + text + "".join(pieces) + "Z" * random.randrange(40)
        assert normalize(text) == oracle.normalized(text), ascii(text)


@pytest.mark.unsanitized
@needs_same_unicode
def test_hangul_letters_that_meet(normalize):
    letters = "\u1100\u1112\u1160\u1161\u1175\u11a7\u11a8\u11c2\u11c3\uac00\uac01\u0301"
    for text in map("".join, itertools.product(letters, repeat=4)):
        assert normalize(text) == oracle.normalized(text), ascii(text)


@pytest.mark.unsanitized
def test_a_long_run_of_marks_is_put_in_order(normalize):
    """In quadratic time this would take hours."""
    count = 500_000
    expected = "x" + "\u0316\u0317" * count + "\u0301\u0300" * count
    assert normalize("X" + "\u0301\u0316\u0300\u0317" * count) == expected


@needs_same_unicode
def test_the_tables_are_those_of_unicode_14():
    header = (ROOT / "src" / "library" / "text" / "unicode_ranges.h").read_text()
    stored = [int(number, 16) for number in re.findall("0x[0-9a-f]+", header)]
    assert stored == [edge for edges in oracle.tables().values() for edge in edges]


def test_queries_are_normalized_as_the_base_was():
    forms = ["Die Straße, am Café!", "DIE STRASSE AM CAFE\u0301", "ｄｉｅ\u3000strasse\xa0am—café"]
    write("a", "\n".join([*forms, "something else here"]))
    assert list(pairs("a --threshold 1 --normalize")) == [("0", "1"), ("0", "2"), ("1", "2")]
    assert not pairs("a --threshold 0.1")
    tool("sketch a --normalize --method minhash --size 32 -o normal.ssk")
    assert "normalized" in info("normal.ssk")
    found = tool("search normal.ssk - --threshold 1", stdin=b"die STRASSE am caf\xc3\xa9")
    assert [hit["id"] for hit in records(found.stdout)] == ["0", "1", "2"]
    tool("sketch a --method minhash --size 32 -o plain.ssk")
    assert "--normalize" in tool("search plain.ssk a --normalize", status=2).stderr
    assert "normalisation" in tool("merge normal.ssk plain.ssk -o b.ssk", status=1).stderr
