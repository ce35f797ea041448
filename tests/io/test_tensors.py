""".safetensors, the .bin files of search benchmarks, and narrow values."""

import gzip
import json
import resource
import struct
from pathlib import Path

import ml_dtypes
import numpy as np
import pytest
import safetensors.numpy

from programs import assert_reads_as, info, saved, sketch_bytes, tool, write

TYPES = ["f2", ml_dtypes.bfloat16, "f4", "f8", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "?"]


def tensor_file(header, data=b""):
    text = header if isinstance(header, bytes) else json.dumps(header).encode()
    return write("a.safetensors", struct.pack("<Q", len(text)) + text + data)


def bin_file(name, rows, shape=None):
    return write(name, struct.pack("<II", *(shape or rows.shape)) + rows.tobytes())


@pytest.mark.parametrize("kind", TYPES)
def test_each_type_as_the_formats_own_library_writes_it(kind, random):
    rows = (abs(random.normal(size=(5, 3, 7)) * 20) - 9 * (np.dtype(kind).kind != "u")).astype(kind)
    safetensors.numpy.save_file({"only": rows}, "a.safetensors", {"format": "pt"})
    assert_reads_as(rows.reshape(5, -1), "a.safetensors")


def test_one_tensor_among_several(random):
    sizes = {"a.weight": (300, 400), "b": (9,), 'c "é"': (2, 5), "d": (), "e": (70, 300)}
    tensors = {name: np.asarray(random.normal(size=shape), "f2") for name, shape in sizes.items()}
    safetensors.numpy.save_file(tensors, "a.safetensors")
    content = Path("a.safetensors").read_bytes()
    write("a.safetensors.gz", gzip.compress(content, 1))
    for name, rows in tensors.items():
        for path in "a.safetensors", "a.safetensors.gz", "-":
            assert_reads_as(
                np.atleast_2d(rows), path, "--field", Path(name), stdin=content * (path == "-")
            )
    for flags in "", "--field missing":
        assert "5 tensors: a.weight, b" in tool("info a.safetensors", flags, status=1).stderr


def entry(**changes):
    return {"x": {"dtype": "F32", "shape": [2, 2], "data_offsets": [0, 16]} | changes}


@pytest.mark.parametrize(
    ("header", "size", "cause"),
    [
        (entry(), 15, "truncated"),
        (entry(), 17, "more follow"),
        (entry(shape=[2, 3]), 16, "does not fit"),
        (entry(shape=[2**32, 2**32, 4]), 16, "does not fit"),
        (entry(shape=[-2, -2]), 16, "no size"),
        (entry(data_offsets=[16, 0]), 16, "lacks"),
        (entry(dtype="F8_E4M3", shape=[16]), 16, "F8_E4M3"),
        ({"x": {"dtype": "F32"}}, 0, "lacks"),
        ({"__metadata__": {}}, 0, "no tensor"),
        (b'{"x": {"dtype": "F32", ', 0, "ends too soon"),
        (b"", 4, "truncated"),
    ],
)
def test_a_damaged_header(header, size, cause):
    assert cause in tool("info", tensor_file(header, bytes(size)), status=1).stderr


@pytest.mark.parametrize(("name", "kind"), [("a.fbin", "f4"), ("a.u8bin", "u1"), ("a.i8bin", "i1")])
def test_bin_files(name, kind, random):
    rows = random.integers(-100, 100, (7, 13)).astype(kind)
    assert_reads_as(rows, bin_file(name, rows))
    assert_reads_as(rows, "- --format", name[2:], stdin=Path(name).read_bytes())
    assert "truncated" in tool("info", bin_file(name, rows, (8, 13)), status=1).stderr
    assert "more follow" in tool("info", bin_file(name, rows, (6, 13)), status=1).stderr


def test_a_count_that_looks_like_gzip():
    assert info(bin_file("a.u8bin", np.ones((0x088B1F, 1), "u1")))["rows"] == str(0x088B1F)


@pytest.mark.unsanitized
@pytest.mark.parametrize("source", ["file", "pipe"])
def test_a_false_promise_takes_no_memory(source):
    huge = entry(shape=[2**20, 2**30], data_offsets=[0, 2**52])
    for path in (
        bin_file("a.fbin", np.ones(4, "f4"), (2**20, 2**30)),
        tensor_file(huge, bytes(16)),
        write("b.safetensors", struct.pack("<Q", 99999999) + b'{"x"'),
    ):
        said = tool(
            "sketch --method hadamard --size 8 --threads 1 -o a.ssk --format",
            Path(path).suffix[1:],
            path if source == "file" else "-",
            stdin=Path(path).read_bytes() * (source == "pipe"),
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (64 << 20, 64 << 20)),
            status=1,
        ).stderr
        assert "truncated" in said


@pytest.mark.parametrize("method", ["srp-hadamard", "rabitq", "mle", "priority-weighted"])
def test_shards_of_several_types(method, random):
    Path("shards").mkdir()
    parts = [
        (9 * random.normal(size=(150, 40))).astype(kind) for kind in ("f2", "f2", "i1", "f4", "f2")
    ]
    for number, part in enumerate(parts[:-1]):
        saved(f"shards/{number}.npy", np.asfortranarray(part) if number == 1 else part)
    safetensors.numpy.save_file({"x": parts[-1]}, "shards/9.safetensors")
    whole, flags = (
        saved("whole.npy", np.concatenate(parts, dtype="f4")),
        f"--method {method} --size 64",
    )
    assert sketch_bytes("shards", flags) == sketch_bytes(whole, flags)
    found, expected = (
        tool("search sketched.ssk", path, "--top 3 --rerank", path).stdout
        for path in ("shards", whole)
    )
    assert found == expected


def test_a_bad_narrow_value_is_named_or_skipped():
    rows = np.ones((4, 2000), "f2")
    rows[2, 1500] = np.nan
    flags = f"sketch {saved('a.npy', rows)} --method hadamard --size 8 -o a.ssk"
    assert "row 2, column 1500" in tool(flags, status=1).stderr
    tool(flags, "--skip-bad")
    assert info("a.ssk")["rows"] == "3"
