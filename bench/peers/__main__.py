"""The program behind `scripts/bench --suite peers`. docs/protocol.md says what it is asked."""

from __future__ import annotations

import contextlib
import gc
import importlib
import json
import math
import os
import select
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Message = dict[str, Any]

PARTS = {
    "dense": "projections.dense",
    "rounded": "rounded.projections",
    "from-nothing": "projections.from_nothing",
    "sign-bits": "projections.sign_bits",
    "countsketch": "projections.count_sketches",
    "sparse": "sparse.projections",
    "hamming": "scans.hamming",
    "topk": "scans.top_k",
    "tanimoto": "fingerprints.tanimoto",
    "float-topk": "scans.float_top_k",
    "minhash-scan": "scans.signature_scan",
    "rabitq": "one_bit.scan",
    "recall": "one_bit.recall",
    "rabitq-bits": "several_bits.scan",
    "recall-bits": "several_bits.recall",
    "making-bits": "several_bits.making",
    "indexes": "indexes.searches",
    "minhash": "sets.minhash",
    "minhash-weighted": "sets.weighted",
    "near-duplicates": "sets.near_duplicates",
    "corpus": "corpus.groups",
    "tool": "overheads.whole_tool",
    "call": "overheads.short_calls",
}
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS")
# These would hold a peer to an older kernel than the host's best, or to fewer threads.
HANDICAPS = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "OMP_THREAD_LIMIT")
# NumKong has a function for this instead, and FastSketchLSH a build of its own. turbovec and
# rabitqlib cannot be held, so the tables mark their rows.
AVX2_ONLY = {
    "OPENBLAS_CORETYPE": "Haswell",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "FAISS_SIMD_LEVEL": "AVX2",
    "RENSA_FORCE_KERNEL": "avx2",
    "ATEN_CPU_CAPABILITY": "avx2",
    "ONEDNN_MAX_CPU_ISA": "AVX2_VNNI",
    "MKL_ENABLE_INSTRUCTIONS": "AVX2",
}
NUMKONG_TO_AVX2 = ("serial", "haswell", "alder", "sierra")
# By the kernel that NumPy's OpenBLAS picks, the best one that faiss's older OpenBLAS has.
OLDER_BLAS_KERNELS = {"Haswell": "Haswell"} | dict.fromkeys(
    ("SkylakeX", "Cooperlake", "SapphireRapids"), "SkylakeX"
)


def loaded_blas() -> dict[str, Message]:
    """By the package that brought each."""
    return {
        Path(pool["filepath"]).parent.name.removesuffix(".libs"): pool
        for pool in importlib.import_module("threadpoolctl").threadpool_info()
        if pool["user_api"] == "blas"
    }


def choose_older_blas_kernel() -> None:
    """Left alone, faiss's OpenBLAS takes a newer CPU, such as Zen 5, for one without AVX."""
    importlib.import_module("numpy")
    picked = loaded_blas().get("numpy", {}).get("architecture")
    if picked in OLDER_BLAS_KERNELS:
        os.environ["OPENBLAS_CORETYPE"] = OLDER_BLAS_KERNELS[picked]


def enter_setting(isa: str, threads: int, held: bool) -> None:
    """The peers fix their threads and their instructions when they are imported."""
    for name in HANDICAPS:
        os.environ.pop(name, None)
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(threads)), OMP_DYNAMIC="false")
    if held:
        builds = os.environ.get("SIMSKETCH_SOURCE_BUILDS", os.devnull)
        os.environ.update(AVX2_ONLY, SIMSKETCH_SOURCE_BUILDS=f"{builds}-avx2")
        with contextlib.suppress(ImportError):
            numkong = importlib.import_module("numkong")
            for family, present in numkong.get_capabilities().items():
                if present and family not in NUMKONG_TO_AVX2:
                    numkong.disable_capability(family)
    choose_older_blas_kernel()
    importlib.import_module("simsketch").use(isa=isa, threads=threads)


def blas_kernels(held: bool) -> Message:
    kernels = {}
    for owner, pool in loaded_blas().items():
        if owner in ("numpy", "scipy", "faiss_cpu"):
            kernel = f"{pool['internal_api']} {pool['version']} {pool.get('architecture')}"
            kernels[f"blas_{owner}{'_held_to_avx2' * held}"] = kernel
    return kernels


def answers(requests: Iterator[Message]) -> Iterator[Message]:
    first = next(requests)
    if first["ask"] == "hello":
        yield {"parts": ",".join(PARTS)}
        return
    threads, held = first["threads"], "held" in first
    enter_setting(first["isa"], threads, held)
    module, function = PARTS[first["kernel"]].split(".")
    for contest in getattr(importlib.import_module(f"peers.{module}"), function)(threads):
        yield contest.describe()
        # The collector would walk all the test data, at the cost of whoever allocates objects.
        gc.disable()
        while (request := next(requests))["ask"] != "next":
            if request["ask"] == "check":
                yield contest.check(request["entrant"], "scores" in request)
            else:
                yield contest.visit(request["entrant"], request["sample_s"])
        contest.close()
        gc.enable()
    yield {"machine": blas_kernels(held)}


def end_with_coordinator() -> None:
    """A request can take minutes, and a coordinator that is killed cannot end this process."""
    hangup = select.poll()
    hangup.register(sys.stdin, select.POLLHUP)
    hangup.poll()
    os._exit(1)


def main() -> None:
    threading.Thread(target=end_with_coordinator, daemon=True).start()
    # What a peer prints must not pass for an answer.
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for answer in answers(map(json.loads, sys.stdin)):
        known = {k: v for k, v in answer.items() if not isinstance(v, float) or math.isfinite(v)}
        print(json.dumps(known), file=channel, flush=True)


if __name__ == "__main__":
    main()
