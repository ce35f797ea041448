"""The harness's scheduler, which gives more processes to the jobs whose results are in doubt."""

from __future__ import annotations

import ctypes
import time
from collections.abc import Iterator
from ctypes import byref, c_bool, c_double, c_size_t

from peers.measure import support

support.next_job.restype = c_size_t
support.is_settled.restype = c_bool


class Job(ctypes.Structure):
    _fields_ = (
        ("turns", c_size_t),
        ("seconds", c_double),
        ("doubt", c_double),
        ("due", c_double),
        ("closed", c_bool),
    )


class Schedule(ctypes.Structure):
    _fields_ = (
        ("turns", c_size_t),
        ("steady_turns", c_size_t),
        ("seconds", c_double),
        ("keeps_time", c_bool),
    )


def turns(schedule: Schedule, count: int) -> Iterator[tuple[int, Job]]:
    """Names the job to run next. The caller runs it, and sets its `doubt` and `closed`. Unless the
    schedule fixes the turns, a settled job gets no more."""
    jobs, started = (Job * count)(), time.monotonic()
    state = byref(schedule), jobs, c_size_t(count)
    while (index := support.next_job(*state, c_double(time.monotonic() - started))) < count:
        start = time.monotonic()
        yield index, jobs[index]
        jobs[index].seconds = time.monotonic() - start
        support.end_turn(*state, c_size_t(index))
        if not schedule.turns:
            jobs[index].closed = support.is_settled(byref(schedule), byref(jobs[index]))
