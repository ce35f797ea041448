"""Checks and times the entrants of one workload, interleaved."""

from __future__ import annotations

import ctypes
import gc
import importlib
import importlib.metadata
import math
import random
import re
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from peers import library

SAMPLE_SECONDS = 0.08
SECONDS_FOR_AN_ENTRANT = 8.0
# Idle BLAS and OpenMP workers spin for a while, and would take a core from the next entrant.
SETTLE_SECONDS = 0.15

MODULES = {"scikit-learn": "sklearn", "faiss-cpu": "faiss"}


@dataclass
class Entrant:
    name: str  # a peer's starts with its package
    run: Callable[[], Any] | None  # None if it cannot run; `note` then says why
    quality: Callable[[Any], float]
    stored_bytes: int = 0
    note: str = ""
    targets: dict[str, float] = field(default_factory=dict)  # by our method, or by ISA
    isa: str = ""
    samples: list[float] = field(default_factory=list)
    score: float = math.nan
    memory: float = math.nan


@dataclass
class Contest:
    workload: str
    measure: str  # what `quality` gives
    acceptable: Callable[[float], bool]
    ours: list[Entrant]
    peers: list[Entrant]
    with_avx2: bool = True


def peer(
    name: str,
    prepare: Callable[[Any], Callable[[], Any]],
    quality: Callable[[Any], float],
    targets: dict[str, float] | None = None,
    stored_bytes: int = 0,
) -> Entrant:
    """`prepare` gets the imported package, does the untimed set-up, and returns the timed call."""
    package = name.split()[0]
    try:
        run = prepare(importlib.import_module(MODULES.get(package, package)))
    except ImportError:
        return Entrant(name, None, quality, note="cannot be installed")
    except MemoryError:
        return Entrant(name, None, quality, note="does not fit in memory")
    return Entrant(name, run, quality, stored_bytes, targets=targets or {})


def status_bytes(path: str, key: str) -> int:
    found = re.search(rf"{key}:\s*(\d+) kB", Path(path).read_text())
    return 1024 * int(found[1]) if found else 0


def require_memory(needed: float) -> None:
    """Linux would grant the memory and then kill the process, so the check comes first."""
    if needed > 0.9 * status_bytes("/proc/meminfo", "MemAvailable"):
        raise MemoryError


def version_of(name: str) -> str:
    try:
        return importlib.metadata.version(name.split()[0])
    except importlib.metadata.PackageNotFoundError:
        return ""


def enter(entrant: Entrant, threads: int) -> None:
    if entrant.isa:
        library.use(entrant.isa, threads)
    if threads > 1:
        time.sleep(SETTLE_SECONDS)


def first_run(entrant: Entrant, run: Callable[[], Any]) -> float:
    """Scores the result and measures the peak memory. Returns the seconds taken."""
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    resident, start = status_bytes("/proc/self/status", "VmRSS"), time.perf_counter()
    result = run()
    seconds = time.perf_counter() - start
    growth = status_bytes("/proc/self/status", "VmHWM") - resident
    entrant.memory = entrant.stored_bytes + max(growth, 0)
    entrant.score = entrant.quality(result)
    return seconds


def sample(run: Callable[[], Any], warm_up: bool) -> float:
    if warm_up:
        run()
    calls, start = 0, time.perf_counter()
    while not calls or time.perf_counter() - start < SAMPLE_SECONDS:
        run()
        calls += 1
    return (time.perf_counter() - start) / calls


def time_entrants(entrants: list[Entrant], threads: int, repetitions: int) -> None:
    running = []
    for entrant in entrants:
        if entrant.run:
            enter(entrant, threads)
            running.append((entrant, entrant.run, first_run(entrant, entrant.run)))
    order = random.Random(0)
    for repetition in range(repetitions):
        for entrant, run, seconds in order.sample(running, len(running)):
            if seconds > SECONDS_FOR_AN_ENTRANT:
                entrant.samples = [seconds]
            elif repetition * seconds < SECONDS_FOR_AN_ENTRANT:
                enter(entrant, threads)
                entrant.samples.append(sample(run, seconds < SAMPLE_SECONDS))


def spread(samples: list[float]) -> float:
    middle = statistics.median(samples)
    return statistics.median(abs(value - middle) for value in samples) / middle


def result_row(contest: Contest, rival: Entrant, ours: Entrant, threads: int) -> dict[str, Any]:
    row: dict[str, Any] = {
        "workload": contest.workload,
        "peer": rival.name,
        "version": version_of(rival.name),
        "threads": threads,
        "ours_s": statistics.median(ours.samples),
        "ours_bytes": ours.memory,
        "quality": contest.measure,
        "ours_quality": ours.score,
        "ours": ours.name,
        "isa": ours.isa,
        "ours_spread": spread(ours.samples),
        "note": rival.note,
    }
    if not rival.run:
        return row
    row |= {
        "peer_s": statistics.median(rival.samples),
        "peer_bytes": rival.memory,
        "peer_quality": rival.score,
        "peer_spread": spread(rival.samples),
        "peer_repetitions": len(rival.samples),
    }
    if not contest.acceptable(rival.score):
        return row | {"note": "its quality is not equal, so there is no ratio"}
    row["speedup"] = row["peer_s"] / row["ours_s"]
    if threads == 1:
        by_method = rival.targets.get(ours.name, rival.targets.get("any"))
        row["target"] = rival.targets.get("avx2") if ours.isa == "avx2" else by_method
    return row


def hold(contest: Contest, threads: int, repetitions: int) -> Iterator[dict[str, Any]]:
    isas = library.supported_isas()[: 2 if threads == 1 and contest.with_avx2 else 1]
    ours = [
        Entrant(entrant.name, entrant.run, entrant.quality, entrant.stored_bytes, isa=isa)
        for entrant in contest.ours
        for isa in isas
    ]
    # The collector would walk all the test data, at the cost of whoever allocates objects.
    gc.disable()
    time_entrants(ours + contest.peers, threads, repetitions)
    gc.enable()
    for entrant in ours:
        if not contest.acceptable(entrant.score):
            raise RuntimeError(f"{contest.workload}: our {contest.measure} is {entrant.score}")
        for rival in contest.peers:
            yield result_row(contest, rival, entrant, threads)
