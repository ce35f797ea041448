"""The entrants of one workload, and what the coordinator can ask of each."""

from __future__ import annotations

import ctypes
import importlib
import importlib.metadata
import importlib.util
import math
import os
import re
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from peers.measure import Sample, take_sample

Array = NDArray[Any]

READ_LIMIT = "read bandwidth"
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
    setup_s: float = math.nan  # of making what it stores


@dataclass
class Contest:
    workload: str
    measure: str  # what `quality` gives
    acceptable: Callable[[float], bool]
    ours: list[Entrant]
    peers: list[Entrant]

    def describe(self) -> dict[str, Any]:
        entrants = [
            {"name": one.name, "version": version_of(one.name), "ours": ours, "rated": one.rated}
            for ours, side in ((True, self.ours), (False, self.peers))
            for one in side
        ]
        return {"contest": self.workload, "measure": self.measure, "entrants": entrants}

    def entrant(self, name: str) -> Entrant:
        (found,) = (one for one in self.ours + self.peers if one.name == name)
        return found

    def check(self, name: str, scores: bool) -> dict[str, Any]:
        """Sets the entrant up, scores a first result and measures its peak memory."""
        entrant = self.entrant(name)
        if entrant.set_up:
            entrant.set_up()
        if not entrant.run:
            return {"skip": entrant.note}
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
        resident = status_bytes("/proc/self/status", "VmRSS")
        sample, result = take_sample(entrant.run)
        growth = status_bytes("/proc/self/status", "VmHWM") - resident
        score, score_error = float(entrant.quality(result)), math.nan
        if scores and entrant.error_under_seed and self.acceptable(score):
            score, score_error = score_over_seeds(entrant.error_under_seed)
        return {
            "seconds": sample["seconds"],
            "samples": [sample],
            "score": score,
            "score_error": score_error,
            "acceptable": name == READ_LIMIT or bool(self.acceptable(score)),
            "memory": entrant.stored_bytes + max(growth, 0),
            "stored_bytes": entrant.stored_bytes or math.nan,
            "setup_s": entrant.setup_s,
        }

    def visit(self, name: str, seconds: float) -> dict[str, Any]:
        samples: list[Sample] = []
        run, start = self.entrant(name).run, time.perf_counter()
        while run and (not samples or time.perf_counter() - start < seconds):
            samples.append(take_sample(run)[0])
        # The first of several short samples found the caches as its rival left them.
        return {"samples": samples[1:] or samples}

    def close(self) -> None:
        """A stored matrix must go before the next is made."""
        for entrant in self.ours + self.peers:
            entrant.run = None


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


def score_over_seeds(error_under_seed: Callable[[int], float]) -> tuple[float, float]:
    """The RMS error, and its standard error."""
    squares = [error_under_seed(seed) ** 2 for seed in range(QUALITY_SEEDS)]
    score = math.sqrt(statistics.fmean(squares))
    return score, statistics.stdev(squares) / math.sqrt(QUALITY_SEEDS) / (2 * score)
