"""The binary formats, against NumPy."""

import gzip
import io
import struct
from pathlib import Path

import numpy as np
import pytest

from programs import assert_reads_as, info, saved, tool, write

TYPES = ["?", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", "g"]


def npy_bytes(array, version=None):
    stream = io.BytesIO()
    np.lib.format.write_array(stream, array, version)
    return stream.getvalue()


def with_header(header, data=b""):
    return b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header.encode() + data


@pytest.mark.parametrize("kind", TYPES)
def test_every_dtype_in_either_byte_and_memory_order(kind, random):
    values = (
        (random.normal(size=(5, 3, 4)) * 50).astype("f8" if kind[0] in "fg" else "i8").astype(kind)
    )
    for byte_order in "<>":
        for memory_order in "CF":
            array = values.astype(values.dtype.newbyteorder(byte_order), order=memory_order)
            assert_reads_as(values.reshape(5, -1), saved("a.npy", array))


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
@pytest.mark.parametrize("shape", [(), (7,), (1, 2, 3), (4, 1), (300, 2, 3, 2)])
def test_versions_and_shapes_also_gzipped_and_piped(version, shape, random):
    array = np.array(random.normal(size=shape), order="F")
    rows, data = array.reshape(len(array) if array.ndim > 1 else 1, -1), npy_bytes(array, version)
    assert_reads_as(rows, write("a.npy", data))
    assert_reads_as(rows, "-", stdin=gzip.compress(data))


@pytest.mark.parametrize(("letter", "kind"), [("f", "<f4"), ("i", "<i4"), ("b", "u1")])
def test_vecs_by_name_and_by_content(letter, kind, random):
    rows = random.integers(200, size=(9, 12)).astype(kind)
    data = b"".join(struct.pack("<i", 12) + row.tobytes() for row in rows)
    assert_reads_as(rows, write(f"a.{letter}vecs.gz", gzip.compress(data)))
    assert_reads_as(rows, "-", stdin=data)


@pytest.mark.parametrize(
    ("code", "kind"), [(8, "u1"), (9, "i1"), (11, ">i2"), (13, ">f4"), (14, ">f8")]
)
def test_idx(code, kind, random):
    images = random.integers(-99, 99, size=(6, 2, 5)).astype(kind)
    data = struct.pack(">4B3I", 0, 0, code, 3, 6, 2, 5) + images.tobytes()
    assert_reads_as(images.reshape(6, -1), write("images", data))


def test_an_array_without_rows_gives_an_empty_sketch_file():
    tool("sketch --method srp --size 8 -o none.ssk", saved("a.npy", np.zeros((0, 5))))
    assert info("none.ssk")["rows"] == "0"


PLAIN = npy_bytes(np.ones((50, 4), "f4"))
DICT = "{'descr': '<f4', 'fortran_order': %s, 'shape': %s}"
BAD_FILES = [
    (PLAIN[:-3], "truncated"),
    (PLAIN[:40], "truncated inside its header"),
    (PLAIN + b"x", "more follow"),
    (gzip.compress(PLAIN)[:-9], "gzip data is truncated"),
    (gzip.compress(PLAIN)[:-8] + bytes(8), "gzip data is damaged"),
    (npy_bytes(np.array([[1, 2], [3, np.nan]])), "row 1, column 1 (both from 0): the value is NaN"),
    (npy_bytes(np.array([[1e300]])), "too large"),
    (npy_bytes(np.ones(3, "c8")), "complex"),
    (npy_bytes(np.array(["a"])), "dtype '<U1'"),
    (npy_bytes(np.zeros(2, "i4,f4")), "structured"),
    (with_header(DICT % (False, (10**12, 10**6))), "truncated"),
    (with_header(DICT % (True, (10**3, 2 * 10**9))), "truncated"),
    (with_header(DICT % (False, (10**18, 10**6))), "impossible"),
    (with_header(DICT % (False, (1, 2**40, 2**40))), "over 2^31"),
    (with_header(DICT % (False, (-1, 2))), "shape"),
    (struct.pack(">4B2I", 0, 0, 8, 2, 2**20, 2**31 - 1), "truncated"),
    (b"PK\x03\x04rest", "zip archive"),
    (b"", "empty"),
]


@pytest.mark.parametrize(("data", "cause"), BAD_FILES, ids=[cause for _, cause in BAD_FILES])
def test_bad_files_are_refused_and_nothing_is_written(data, cause):
    for name, shown in (write("bad", data), "bad: "), ("-", "standard input: "):
        message = tool("sketch --method srp --size 8 -o out.ssk", name, stdin=data, status=1).stderr
        assert shown in message and cause in message
    assert [path.name for path in Path().iterdir()] == ["bad"]


def test_ragged_and_truncated_vecs():
    row = struct.pack("<i2f", 2, 1, 2)
    assert (
        "row 1 has 3 columns"
        in tool("info", write("a.fvecs", row + b"\3" + row[1:]), status=1).stderr
    )
    assert (
        "row 1: the file is truncated"
        in tool("info", write("a.fvecs", row + row[:2]), status=1).stderr
    )
