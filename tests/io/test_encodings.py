"""The built-in decoders, against Python's."""

import pytest

from programs import records, tool, write

UNICODE = "aé\u07ff\u0800€\uffee\U00010000😀\U0010fffd"
WESTERN = bytes(range(0x80, 0x100)).decode("cp1252", errors="ignore").replace("\xa0", "")


def ids_in(data, *flags):
    found = tool("pairs --threshold 0 --format jsonl", write("rows.jsonl", data), *flags)
    return records(found.stdout)[0]["a"]


def documents(name):
    return f'{{"id": "{name}", "text": "a b c"}}\n{{"id": "other", "text": "a b c"}}\n'


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_length_of_character_across_read_boundaries(encoding):
    name = UNICODE * 9000
    assert ids_in(("\ufeff" + documents(name)).encode(encoding)) == name


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", WESTERN), ("latin1", "é\x81ÿ")])
def test_code_pages(encoding, name):
    assert ids_in(documents("a" + name).encode(encoding), "--encoding", encoding) == "a" + name


@pytest.mark.parametrize("damage", [b"\x00\xd8a\x00", b"\x00\xdca\x00", b"\x00\xd8", b"a"])
def test_broken_utf16_is_refused(damage):
    write("rows.csv", "\ufeff1,2\n".encode("utf-16-le") + damage)
    assert "line 2: the text is not valid" in tool("info rows.csv", status=1).stderr
