"""Running the two programs from a test."""

import csv
import ctypes
import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("SIMSKETCH_BUILD", ROOT / "build" / "test"))
TOOL = BUILD / "src" / "cli" / "simsketch"
HARNESS = BUILD / "bench" / "simsketch-bench"
PUBLIC_DATA = Path(os.environ.get("SIMSKETCH_DATA", ROOT.parent / "shared" / "data"))
FASHION_MNIST = Path("/usr/share/datasets/fashion-mnist/t10k-images-idx3-ubyte.gz")
PR_SET_THP_DISABLE = 41

needs_public_data = pytest.mark.skipif(
    not PUBLIC_DATA.is_dir(), reason="the public sample data is not beside the checkout"
)


def words_of(arguments):
    """A string is split at spaces; anything else is one word."""
    return [
        w for part in arguments for w in (part.split() if isinstance(part, str) else [str(part)])
    ]


def run(program, *arguments, status=0, stdin=b"", **options):
    done = subprocess.run(
        [program, *words_of(arguments)], input=stdin, capture_output=True, check=False, **options
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode(errors="replace")
    assert done.returncode == status, done.stderr
    return done


def tool(*arguments, **options):
    return run(TOOL, *arguments, **options)


def harness(*arguments, **options):
    return run(HARNESS, *arguments, **options)


def bench_python(*arguments, **options):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "bench"), "SIMSKETCH_BUILD": str(BUILD)}
    return run(sys.executable, *arguments, env=environment, **options)


def records(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def info(*arguments, **options):
    return {r["property"]: r["value"] for r in records(tool("info", *arguments, **options).stdout)}


def harness_info(**options):
    return {r["property"]: r["value"] for r in records(harness("info", **options).stdout)}


def pairs(*arguments, **options):
    """By the two ids."""
    found = records(tool("pairs", *arguments, **options).stdout)
    return {(row["a"], row["b"]): float(row["similarity"]) for row in found}


def sketch_bytes(*arguments, **options):
    tool("sketch -o sketched.ssk", *arguments, **options)
    return Path("sketched.ssk").read_bytes()


def json_lines(rows, **options):
    return "".join(json.dumps(row, **options) + "\n" for row in rows)


def found_ids(*arguments):
    rows = records(tool("search", *arguments).stdout)
    return np.array([int(row["id"]) for row in rows]).reshape(int(rows[-1]["query"]) + 1, -1)


def unit(rows):
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def saved(name, array):
    np.save(name, array)
    return name


def projected(*arguments, **options):
    tool("sketch --method gaussian --size 16 -o projected.npy", *arguments, **options)
    return np.load("projected.npy")


def assert_reads_as(expected, *arguments, **options):
    """The same rows give the same bytes, so equal projections show that the rows were equal."""
    plain = saved("expected.npy", np.ascontiguousarray(expected, "f4"))
    assert projected(*arguments, **options).tobytes() == projected(plain).tobytes()


def forgo_huge_pages():
    """With them, a buffer's random address moves the peak by megabytes."""
    ctypes.CDLL(None).prctl(PR_SET_THP_DISABLE, *map(ctypes.c_ulong, (1, 0, 0, 0)))


def peak_memory(*arguments):
    """In bytes. The last line of GNU time's output has it; a fork would count our own pages."""
    if sys.platform != "linux" or not shutil.which("time"):
        pytest.skip("needs GNU time")
    done = run("time", "-f %M", TOOL, *arguments, preexec_fn=forgo_huge_pages)
    return 1024 * int(done.stderr.splitlines()[-1])
