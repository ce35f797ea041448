"""sketch, merge, info and estimate."""

import os
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest

from programs import HARNESS, TOOL, info, peak_memory, records, run, saved, tool, write

METHODS = sorted(path.stem for path in (Path(__file__).parents[1] / "golden").glob("*.ssk"))
METHODS = [m for m in METHODS if m in tool("--help").stdout.replace(",", " ").split()]
THROUGH_BLAS = ("orthogonal", "superbit")


@pytest.mark.parametrize("method", METHODS)
def test_merged_shards_equal_one_run(method, random):
    rows = random.integers(0 if method == "minhash-weighted" else -2, 9, size=(700, 24))
    lines = [f"row{i},{','.join(map(str, row))}\n" for i, row in enumerate(rows)]
    size = "" if method == "bits" else "--size 11"
    tool("sketch --seed 3 -o whole.ssk --method", method, size, write("all", "".join(lines)))
    tool("sketch --like whole.ssk --isa scalar -o a.ssk", write("a", "".join(lines[:301])))
    tool("sketch --like whole.ssk --threads 3 -o b.ssk -", stdin="".join(lines[301:]).encode())
    tool("merge a.ssk b.ssk -o a.ssk")
    assert info("a.ssk") == info("whole.ssk")
    assert method in THROUGH_BLAS or Path("a.ssk").read_bytes() == Path("whole.ssk").read_bytes()
    assert records(tool("search a.ssk all --top 1 --rerank all").stdout)[699]["query"] == "row699"


def test_npy_output_has_the_documented_layout(random):
    saved("rows.npy", random.normal(size=(3000, 20)))

    def codes(flags):
        tool("sketch rows.npy --size 21 -o out.npy --method", flags)
        return np.load("out.npy")

    floats, bits, hashes = codes("gaussian"), codes("srp"), codes("minhash")
    assert (floats.dtype, floats.shape) == ("f4", (3000, 21))
    assert (
        bits.dtype == "u1" and (bits == np.packbits(floats >= 0, axis=1, bitorder="little")).all()
    )
    assert hashes.dtype == "u4" and (codes("minhash --bits 3") == hashes % 8).all()


def test_estimate_by_row_number_and_by_id():
    tool("sketch --method srp --size 1e5 -o n.ssk", write("n", "1 0\n1 1\n"))
    (row,) = records(tool("estimate n.ssk 0 1 --measure angle").stdout)
    assert (row["a"], row["b"]) == ("0", "1")
    assert float(row["estimate"]) == pytest.approx(np.pi / 4, abs=0.02)
    tool("sketch --method priority --size 5 -o w.ssk", write("w", "cat 1 2\ndog 3 4\n"))
    assert tool("estimate w.ssk dog cat").stdout == "a,b,estimate\ndog,cat,11\n"
    assert "no row has the id 'cow'" in tool("estimate w.ssk cow cat", status=1).stderr
    assert "only angle" in tool("estimate n.ssk 0 1 --measure jaccard", status=2).stderr


def test_unlike_and_damaged_files_are_refused_by_name():
    tool("sketch --method srp --size 8 -o a.ssk", write("rows", "1 2\n"))
    tool("sketch --method srp --size 8 --seed 1 -o b.ssk rows")
    assert "b.ssk does not match a.ssk" in tool("merge a.ssk b.ssk -o c.ssk", status=1).stderr
    data = Path("a.ssk").read_bytes()
    for bad, cause in (data[:-1], "truncated"), (data[:8] + b"\4" + data[9:], "newer"):
        message = tool("search", write("bad.ssk", bad), "rows", status=1).stderr
        assert "bad.ssk: " in message and cause in message
    assert not Path("c.ssk").exists()


@pytest.mark.parametrize("out", ["out.ssk", "out.npy"])
def test_a_full_disk_or_a_kill_leaves_the_old_file_whole(out):
    write(out, "old")
    saved("rows.npy", np.ones((9000, 40), "f4"))
    flags = f"--method gaussian --size 64 -o {out}"

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))

    assert "cannot write" in tool("sketch rows.npy", flags, status=1, preexec_fn=small_disk).stderr
    with subprocess.Popen([TOOL, "sketch", "-", *flags.split()], stdin=subprocess.PIPE) as process:
        # This is far more than a pipe holds, so the tool has written a batch when it returns.
        process.stdin.write(Path("rows.npy").read_bytes()[:-8])
        process.stdin.flush()
        process.kill()
    assert Path(out).read_text() == "old"


def test_sparse_rows_get_a_warning_that_names_a_better_method():
    write("rows", "1 1:1 5:1\n")
    assert "srp-hadamard" in tool("sketch rows --method cssrp --size 64 -o out.ssk").stderr
    assert "warning" in tool("estimate out.ssk 0 0").stderr
    assert "warning" not in tool("sketch rows --method srp --size 64 -o out.ssk").stderr


@pytest.mark.unsanitized
@pytest.mark.parametrize(("threads", "few", "many"), [(1, 30000, 300000), (2, 400000, 1500000)])
def test_memory_is_flat_in_the_number_of_rows(threads, few, many):
    """`few` rows are enough to fill the threads' buffers."""

    def peak(count):
        write("rows", "".join(f"name{i},{i % 7},2,{i % 5}\n" for i in range(count)))
        return peak_memory(
            "sketch rows --method rademacher --size 64 -o out.ssk --threads", threads
        )

    assert peak(many) < peak(few) + 2e6


@pytest.mark.parametrize(
    "words",
    [
        "",
        "frobnicate",
        "sketch",
        "sketch rows --method srp --size 8",
        "sketch rows --method srp --size 8 -o out.csv",
        "sketch rows --method spr --size 8 -o out.ssk",
        "sketch rows --method srp --size 1.5 -o out.ssk",
        "sketch rows --method srp --size 8 --bits 4 -o out.ssk",
        "sketch rows --method srp --size 8 --threads 0 -o out.ssk",
        "sketch rows --method srp --size 8 --isa mmx -o out.ssk",
        "sketch rows --method srp --size 8 --colour -o out.ssk",
        "sketch rows --method priority --size 8 -o out.npy",
        "sketch rows.npy --method srp --size 8 -o ./rows.npy",
        "pairs rows --threshold 2",
        "cluster rows --clusters 3",
    ],
)
def test_usage_errors_exit_with_2(words):
    write("rows", "1 2\n")
    saved("rows.npy", np.ones(2))
    done = tool(words, status=2)
    assert done.stderr and not done.stdout
    assert sorted(path.name for path in Path().iterdir()) == ["rows", "rows.npy"]


@pytest.mark.parametrize("program", [TOOL, HARNESS], ids=["tool", "harness"])
def test_help_has_an_example_for_each_command(program):
    examples = [
        line.split()
        for line in run(program, "--help").stdout.splitlines()
        if "     " + program.name in line
    ]
    commands = [words[1] for words in examples if words[1] != "--version"]
    assert len(commands) >= 5
    for command in commands:
        assert f"Example: {program.name} {command}" in run(program, command, "--help").stdout
    assert run(program, "--version").stdout.startswith(program.name + " 1.")


def test_a_failed_write_to_standard_output_is_a_failure():
    with Path(os.devnull).open() as read_only:
        assert (
            subprocess.run(
                [TOOL, "tune", "--threshold", "0.5"], stdout=read_only, check=False
            ).returncode
            == 1
        )


@pytest.mark.parametrize(("columns", "warns"), [(110, True), (111, False)])
def test_a_derived_size_that_enlarges_the_rows_gets_a_warning(columns, warns):
    rows = saved("rows.npy", np.random.default_rng(0).normal(size=(10, columns)))
    said = tool("sketch --method gaussian --epsilon 0.5 --points 10 -o out.npy", rows).stderr
    assert np.load("out.npy").shape == (10, 111) and ("a larger --epsilon" in said) == warns
