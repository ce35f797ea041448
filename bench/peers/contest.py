"""Checks the entrants of one workload, and times them in turns."""

from __future__ import annotations

import ctypes
import gc
import importlib
import importlib.metadata
import importlib.util
import math
import os
import random
import re
import statistics
import time
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from peers.measure import Sample, pace_of_cpus, take_sample
from report.tables import READ_LIMIT

Array = NDArray[Any]

SECONDS_FOR_AN_ENTRANT = 2.0  # in one pass
FEWEST_VISITS = 3  # unless one call takes over twice that long
# A visit is as long as the slowest entrant's call, within these, so that all meet like conditions.
VISIT_SECONDS = (0.02, 0.1)
# Idle BLAS and OpenMP workers spin for a while, and would take a core from the next entrant.
SETTLE_SECONDS = 0.15
QUALITY_SEEDS = 100

MODULES = {"scikit-learn": "sklearn", "faiss-cpu": "faiss", "mkl-random": "mkl_random"}
SOURCE_BUILD = " from source"


@dataclass
class Entrant:
    name: str  # a peer's starts with its package
    run: Callable[[], Any] | None  # None before its set-up, or if `note` says why that failed
    quality: Callable[[Any], float]
    stored_bytes: int = 0
    note: str = ""
    rated: bool = True  # of ours: the docs tell a user to pick it for this workload
    error_under_seed: Callable[[int], float] | None = None  # where one seed says too little
    set_up: Callable[[], None] | None = None  # called only in a pass that times it
    samples: list[Sample] = field(default_factory=list)
    score: float = math.nan
    score_error: float = math.nan
    memory: float = math.nan
    setup_s: float = math.nan  # of making what it stores


@dataclass
class Contest:
    workload: str
    measure: str  # what `quality` gives
    acceptable: Callable[[float], bool]
    ours: list[Entrant]
    peers: list[Entrant]


def import_peer(name: str) -> Any:
    """scripts/bench names the folder of the packages that it built for this CPU."""
    package = name.split()[0]
    if not name.endswith(SOURCE_BUILD):
        return importlib.import_module(MODULES.get(package, package))
    for path in Path(os.environ.get("SIMSKETCH_SOURCE_BUILDS", os.devnull)).glob(f"{package}.*.so"):
        spec = importlib.util.spec_from_file_location(f"source.{package}", path)
        if spec and spec.loader:
            module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            return module
    raise ImportError(name)


def peer(
    name: str,
    prepare: Callable[[Any], Callable[[], Any]],
    quality: Callable[[Any], float],
    stored_bytes: int = 0,
) -> Entrant:
    """`prepare` gets the imported package, does the set-up, and returns the timed call."""

    def set_up() -> None:
        try:
            package, start = import_peer(name), time.perf_counter()
            entrant.run = prepare(package)
        except ImportError:
            entrant.note = "cannot be installed"
        except MemoryError:
            entrant.note = "does not fit in memory"
        if entrant.run and stored_bytes:
            entrant.stored_bytes, entrant.setup_s = stored_bytes, time.perf_counter() - start

    entrant = Entrant(name, None, quality, set_up=set_up)
    return entrant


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


def first_run(entrant: Entrant, run: Callable[[], Any]) -> Sample:
    """Scores the result and measures the peak memory."""
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    resident = status_bytes("/proc/self/status", "VmRSS")
    sample, result = take_sample(run, 0)
    growth = status_bytes("/proc/self/status", "VmHWM") - resident
    entrant.memory = entrant.stored_bytes + max(growth, 0)
    entrant.score = entrant.quality(result)
    return sample


def score_over_seeds(entrant: Entrant, error_under_seed: Callable[[int], float]) -> None:
    squares = [error_under_seed(seed) ** 2 for seed in range(QUALITY_SEEDS)]
    entrant.score = math.sqrt(statistics.fmean(squares))
    entrant.score_error = statistics.stdev(squares) / math.sqrt(QUALITY_SEEDS) / (2 * entrant.score)


def visit(run: Callable[[], Any], number: int, seconds: float, threads: int) -> list[Sample]:
    if threads > 1:
        time.sleep(SETTLE_SECONDS)
    samples: list[Sample] = []
    start = time.perf_counter()
    while not samples or time.perf_counter() - start < seconds:
        samples.append(take_sample(run, number)[0])
    if threads > 1:
        pace = pace_of_cpus()
        samples = [sample._replace(pace=min(sample.pace, pace)) for sample in samples]
    # The first of several short samples found the caches as its rival left them.
    return samples[1:] or samples


def time_entrants(entrants: list[Entrant], threads: int, visits: int) -> None:
    running = [(e, e.run, first_run(e, e.run)) for e in entrants if e.run]
    longest = max((first.seconds for _, _, first in running), default=0)
    seconds = min(max(longest, VISIT_SECONDS[0]), VISIT_SECONDS[1])
    for number in range(visits):
        for entrant, run, first in random.sample(running, len(running)):
            if first.seconds > 2 * SECONDS_FOR_AN_ENTRANT:
                entrant.samples = [first]
            elif number < max(SECONDS_FOR_AN_ENTRANT / max(first.seconds, seconds), FEWEST_VISITS):
                entrant.samples += visit(run, number, seconds, threads)


def describe(contest: Contest, entrant: Entrant) -> dict[str, Any]:
    fields = "name note rated samples score score_error memory stored_bytes setup_s"
    return {name: getattr(entrant, name) for name in fields.split()} | {
        "version": version_of(entrant.name),
        "acceptable": entrant.name == READ_LIMIT or contest.acceptable(entrant.score),
    }


def hold(
    contest: Contest, threads: int, visits: int, first_pass: bool, left_out: Container[str]
) -> dict[str, Any]:
    entrants = [entrant for entrant in contest.ours + contest.peers if entrant.name not in left_out]
    for entrant in entrants:
        if entrant.set_up:
            entrant.set_up()
    # The collector would walk all the test data, at the cost of whoever allocates objects.
    gc.disable()
    time_entrants(entrants, threads, visits)
    gc.enable()
    for entrant in entrants:
        if first_pass and entrant.error_under_seed and contest.acceptable(entrant.score):
            score_over_seeds(entrant, entrant.error_under_seed)
    for entrant in contest.ours:
        if entrant.name not in left_out and not contest.acceptable(entrant.score):
            raise RuntimeError(f"{contest.workload}: our {contest.measure} is {entrant.score}")
    return {
        "workload": contest.workload,
        "measure": contest.measure,
        "ours": [describe(contest, entrant) for entrant in contest.ours],
        "peers": [describe(contest, entrant) for entrant in contest.peers],
    }
