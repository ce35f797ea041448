"""The harness's canary, statistics and read probe, so that peers are timed as the kernels are."""

from __future__ import annotations

import ctypes
import os
import time
from collections.abc import Callable, Sequence
from ctypes import c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any, NamedTuple

from report.figures import Interval

BUILD = Path(os.environ["SIMSKETCH_BUILD"])
READ_PATTERNS = 4
SAMPLE_SECONDS = 0.0005


class Reading(ctypes.Structure):
    _fields_ = (("pace", c_double), ("hertz", c_double), ("lost", c_double))


support = ctypes.PyDLL(str(BUILD / "bench" / "libpeer_support.so"))
support.read_canary.restype = support.end_watch.restype = Reading
support.level_of_paces.restype = c_double


class Sample(NamedTuple):
    visit: int
    seconds: float
    calls: int
    pace: float
    hertz: float
    lost: float


class Duel(NamedTuple):
    speedup: float
    speedup_low: float
    speedup_high: float
    peer_s: float
    peer_spread: float
    ours_s: float
    ours_spread: float
    quiet: float


def pace_of_cpus() -> float:
    """A peer's threads are not ours to interrupt, so this thread goes to each CPU in turn. It may
    then share a CPU with a spinning worker, so no sample must follow at once."""
    cpus = os.sched_getaffinity(0)
    paces = []
    for cpu in cpus:
        os.sched_setaffinity(0, [cpu])
        paces.append(support.read_canary().pace)
    os.sched_setaffinity(0, cpus)
    return float(min(paces))


def take_sample(run: Callable[[], Any], visit: int) -> tuple[Sample, Any]:
    """Also returns the last call's result."""
    support.begin_watch()
    calls, start = 0, time.perf_counter()
    while not calls or time.perf_counter() - start < SAMPLE_SECONDS:
        result = run()
        calls += 1
    seconds = time.perf_counter() - start
    during = support.end_watch()
    return Sample(visit, seconds, calls, during.pace, during.hertz, during.lost), result


def doubles(values: Sequence[float]) -> ctypes.Array[c_double]:
    return (c_double * len(values))(*values)


def quiet_level(paces: list[float]) -> float:
    return float(support.level_of_paces(doubles(paces), c_size_t(len(paces))))


def judge(peer: list[Sample], ours: list[Sample], level: float) -> Duel:
    results = doubles([0.0] * len(Duel._fields))
    sides = [
        (doubles([x for row in side for x in row]), c_size_t(len(side))) for side in (peer, ours)
    ]
    support.judge_rows(*sides[0], *sides[1], c_double(level), results)
    return Duel(*results)


def median_of(figures: Sequence[float]) -> Interval:
    results = doubles([0.0] * len(Interval._fields))
    support.judge_figures(doubles(figures), c_size_t(len(figures)), results)
    return Interval(*results)


def read_once(address: int, size: int, pattern: int, threads: int) -> None:
    support.probe_read(c_void_p(address), c_size_t(size), c_int(pattern), c_int(threads))


def sketch_in_c(method: str, isa: str, row: int, dim: int, calls: int, code: int) -> None:
    """`row` and `code` are addresses."""
    arguments = c_void_p(row), c_size_t(dim), c_size_t(calls), c_void_p(code)
    support.sketch_repeatedly(method.encode(), isa.encode(), *arguments)
