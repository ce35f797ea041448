"""Files that change under the tool, and rows of extreme length."""

import contextlib
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from programs import TOOL, json_lines, peak_memory, saved, tool, words_of, write


def run_with_pause(command, change, rest):
    """The tool waits at the named pipe while its other input is changed."""
    os.mkfifo("pause")
    with subprocess.Popen(
        [TOOL, *words_of([command])], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as running:
        with Path("pause").open("wb") as pipe:
            change()
            pipe.write(rest)
        printed, said = running.communicate(timeout=120)
    assert running.returncode == 1 and not printed, said
    return said.decode()


@pytest.mark.parametrize("replaces", [False, True])
@pytest.mark.parametrize(
    "command",
    [
        "sketch a.csv pause --method rabitq -o out.ssk",
        "dedup a.csv pause --threshold 0.9 -o out.ssk",
    ],
)
def test_an_input_that_changes_after_it_was_listed(command, replaces):
    def change():
        Path(write("b.csv" if replaces else "a.csv", "1.5,2,3\n4,5,7.25\n")).replace("a.csv")

    write("a.csv", "1.5,2,3\n4,5,6\n")
    assert "a.csv changed while it was read" in run_with_pause(command, change, b"7.5,8,9\n")
    assert not Path("out.ssk").exists()


def test_a_corpus_that_is_replaced_before_its_candidates_are_read(random):
    """A full pipe holds the tool at its first message, which comes between its two readings."""

    def corpus():
        texts = [" ".join(map(str, row)) for row in random.integers(10**6, 10**7, (2000, 300))]
        return json_lines(2 * texts)

    write("a.jsonl", corpus()), write("b.jsonl", corpus())
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    filled = os.write(writing, bytes(1 << 22))
    os.set_blocking(writing, True)
    command = [TOOL, *["pairs", "a.jsonl", "--threshold", "0.9"]]
    # The pipe closes first, so that a failure does not wait for the tool that it holds.
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=writing) as running,
        os.fdopen(reading, "rb") as pipe,
    ):
        os.close(writing)
        wait_until_open(running, "a.jsonl")
        Path("b.jsonl").replace("a.jsonl")
        said = pipe.read()[filled:]
        assert not running.stdout.read()
    assert running.returncode == 1 and b"a.jsonl changed while it was read" in said


def wait_until_open(process, name):
    descriptors = Path(f"/proc/{process.pid}/fd")
    if not descriptors.exists():
        process.kill()
        pytest.skip("needs /proc")
    while process.poll() is None:
        # A descriptor can close between being listed and being read.
        with contextlib.suppress(FileNotFoundError):
            if any(link.readlink().name == name for link in descriptors.iterdir()):
                return
    pytest.fail(f"the tool ended without opening {name}")


@pytest.mark.parametrize("spoil", [lambda data: data[:300], lambda data: bytes(len(data))])
def test_a_sketch_file_that_is_written_into_while_it_is_open(spoil, random):
    tool("sketch --method srp --size 1024 -o a.ssk", saved("a.npy", random.normal(size=(999, 3))))
    said = run_with_pause(
        "search a.ssk pause", lambda: write("a.ssk", spoil(Path("a.ssk").read_bytes())), b"1,2,3\n"
    )
    assert "a.ssk: the file was cut short or overwritten while it was open" in said


def test_standard_input_is_not_overwritten():
    before = Path(saved("s.npy", np.eye(3))).read_bytes()
    with Path("s.npy").open("rb") as file:
        command = [TOOL, *["sketch", "-", "--method", "srp", "--size", "8", "-o", "s.npy"]]
        done = subprocess.run(command, stdin=file, capture_output=True, check=False)
    assert done.returncode == 2 and b"would replace the input" in done.stderr
    assert Path("s.npy").read_bytes() == before


@pytest.mark.unsanitized
@pytest.mark.parametrize("number", ["7", "42", "0.1234"])
def test_a_long_row_takes_at_most_four_times_its_bytes(number):
    flags = "sketch --method countsketch --size 64 -o a.ssk"
    row = ",".join([number] * (6_000_000 // len(number))) + "\n"
    small = peak_memory(flags, write("small.csv", "1,2,3\n"))
    assert peak_memory(flags, write("a.csv", row)) - small < 4 * len(row)
