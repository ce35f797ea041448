"""Commands that run at once, or with a stream closed, lose nothing."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from programs import TOOL, info, saved, tool, write


def shard(name, rows):
    tool("sketch - --method minhash --size 64 -o", name, stdin=b"a b c\n" * rows)
    return name


def test_merges_at_once_keep_every_row():
    shard("corpus.ssk", 20000)
    days = [shard(f"{day}.ssk", 2**day) for day in range(6)]
    merges = [
        subprocess.Popen([TOOL, "merge", "corpus.ssk", day, "-o", "corpus.ssk"]) for day in days
    ]
    assert [merge.wait() for merge in merges] == [0] * 6
    assert info("corpus.ssk")["rows"] == "20063"


def test_a_merge_that_cannot_start_again_fails():
    shard("corpus.ssk", 1), shard("quick.ssk", 2), shard("slow.ssk", 4)
    os.mkfifo("pipe")
    slow = subprocess.Popen(
        [TOOL, "merge", "corpus.ssk", "pipe", "-o", "corpus.ssk"], stderr=subprocess.PIPE
    )
    # The pipe opens only once the corpus has been read.
    with Path("pipe").open("wb") as pipe:
        tool("merge corpus.ssk quick.ssk -o corpus.ssk")
        pipe.write(Path("slow.ssk").read_bytes())
    assert b"changed by another command" in slow.communicate()[1] and slow.returncode == 1
    assert info("corpus.ssk")["rows"] == "3"


@pytest.mark.parametrize("closed", [[0], [1], [2], [0, 2], [0, 1, 2]])
@pytest.mark.parametrize(
    "command",
    [
        "dedup a.txt --threshold 0.9 --removed out.csv -o out.ssk",
        "sketch a.txt --method minhash --size 8 -o out.ssk",
    ],
)
def test_a_closed_stream_spoils_no_output(command, closed):
    write("a.txt", "a b c\n\nd e f\na b c\n")
    tool(command)
    expected = {path: path.read_bytes() for path in Path().glob("out.*")}
    for path in expected:
        path.unlink()
    tool(command, preexec_fn=lambda: [os.close(stream) for stream in closed])
    assert {path: path.read_bytes() for path in Path().glob("out.*")} == expected


def test_using_a_closed_stream_is_still_an_error():
    write("a.txt", "a b c\na b c\n")
    said = tool("pairs a.txt --threshold 0.9", preexec_fn=lambda: os.close(1), status=1).stderr
    assert "standard output" in said
    assert "standard input" in tool("info -", preexec_fn=lambda: os.close(0), status=1).stderr


@pytest.mark.unsanitized
@pytest.mark.parametrize("size", [512, 2048])
def test_more_threads_than_blas_was_built_for(size, random):
    path = saved("a.npy", random.normal(size=(400, 3000)).astype("f4"))
    for threads in 2, 200:
        tool(
            f"sketch {path} --method orthogonal --size {size} --threads {threads} -o {threads}.npy"
        )
    assert np.allclose(np.load("200.npy"), np.load("2.npy"), atol=1e-3)
