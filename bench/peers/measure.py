"""The harness's canary and read probe, so that peers are timed as the kernels are."""

from __future__ import annotations

import ctypes
import os
import time
from collections.abc import Callable
from ctypes import c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

BUILD = Path(os.environ["SIMSKETCH_BUILD"])
READ_PATTERNS = 4
SAMPLE_SECONDS = 0.0005

Sample = dict[str, float]


class Reading(ctypes.Structure):
    _fields_ = (("pace", c_double), ("hertz", c_double), ("lost", c_double))


support = ctypes.PyDLL(str(BUILD / "bench" / "libpeer_support.so"))
support.end_watch.restype = Reading


def take_sample(run: Callable[[], Any]) -> tuple[Sample, Any]:
    """Also returns the last call's result."""
    support.begin_watch()
    calls, start = 0, time.perf_counter()
    while not calls or time.perf_counter() - start < SAMPLE_SECONDS:
        result = run()
        calls += 1
    sample = {"seconds": time.perf_counter() - start, "calls": calls}
    during = support.end_watch()
    return sample | {"pace": during.pace, "clock_hz": during.hertz, "lost": during.lost}, result


def read_once(address: int, size: int, pattern: int, threads: int) -> None:
    support.probe_read(c_void_p(address), c_size_t(size), c_int(pattern), c_int(threads))


def sketch_in_c(method: str, isa: str, row: int, dim: int, calls: int, code: int) -> None:
    """`row` and `code` are addresses."""
    arguments = c_void_p(row), c_size_t(dim), c_size_t(calls), c_void_p(code)
    support.sketch_repeatedly(method.encode(), isa.encode(), *arguments)
