"""What the tool and the package each cost beyond the library's own call."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import simsketch
from peers.contest import Array, Contest, Entrant
from peers.datasets import images
from peers.measure import BUILD, sketch_in_c
from peers.projections import BITS, angle_error, uniform_rows
from simsketch import Sketcher

CALLS, SHORT = 1000, 128


def run_tool(words: list[str]) -> str:
    """On the ISA and threads in use. Returns what it prints."""
    isa, threads = simsketch.machine()
    command = [str(BUILD / "src/cli/simsketch"), *words, f"--isa={isa}", f"--threads={threads}"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return done.stdout


def whole_tool(threads: int) -> Iterator[Contest]:
    """The tool takes the peer's place, so the ratio is what it costs beyond the library call."""
    rows = images()
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/rows.npy", rows)
        flags = f"--method srp --size {BITS} --seed 1".split()
        words = ["sketch", f"{folder}/rows.npy", "-o", f"{folder}/out.npy", *flags]
        tool = Entrant(
            "the simsketch process",
            partial(run_tool, words),
            lambda _: angle_error(rows, np.load(f"{folder}/out.npy")),
        )
        call = partial(Sketcher("srp", BITS, seed=1).sketch, rows)
        ours = Entrant("srp", call, partial(angle_error, rows), rated=False)
        workload = f"the whole tool: 60000 x 784 to {BITS}"
        yield Contest(workload, "angle RMSE", lambda error: error < 0.1, [ours], [tool])


def repeatedly(call: Callable[[Array], Any], row: Array) -> Any:
    for _ in range(CALLS):
        result = call(row)
    return result


def short_calls(threads: int) -> Iterator[Contest]:
    """C takes the peer's place, and reuses one collection. A millisecond here is a microsecond for
    each call."""
    method, row = "srp-hadamard", uniform_rows(1, SHORT)
    sketcher = Sketcher(method, SHORT)
    expected = sketcher.sketch(row).codes

    def correct(result: Any) -> float:
        return float(np.array_equal(getattr(result, "codes", result), expected))

    def in_c() -> Array:
        code = np.zeros_like(expected)
        sketch_in_c(
            method, simsketch.machine().isa, row.ctypes.data, SHORT, CALLS, code.ctypes.data
        )
        return code

    calls: dict[str, Callable[[Array], Any]] = {
        "sketch": sketcher.sketch,
        "sketch and codes": lambda row: sketcher.sketch(row).codes,
    }
    yield Contest(
        f"{CALLS} calls on one row: {SHORT} to {SHORT} bits",
        "share correct",
        lambda share: share == 1,
        [
            Entrant(name, partial(repeatedly, call, row), correct, rated=False)
            for name, call in calls.items()
        ],
        [Entrant("the C call", in_c, correct)],
    )
