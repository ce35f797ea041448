"""One pass over one group of contests, printed as JSON lines. The peers fix their threads and their
instructions when they are imported, so each setting gets a process of its own.

Standard input has a JSON object that names, for each workload, the entrants to leave out."""

from __future__ import annotations

import contextlib
import importlib
import json
import sys
from pathlib import Path

import threadpoolctl

import simsketch
from peers.contest import hold

NUMKONG_TO_AVX2 = ("serial", "haswell", "alder", "sierra")


def hold_numkong_to_avx2() -> None:
    with contextlib.suppress(ImportError):
        numkong = importlib.import_module("numkong")
        for family, present in numkong.get_capabilities().items():
            if present and family not in NUMKONG_TO_AVX2:
                numkong.disable_capability(family)


def main(group: str, isa: str, threads: int, visits: int, first_pass: bool) -> None:
    simsketch.use(isa=isa, threads=threads)
    if isa == "avx2":
        hold_numkong_to_avx2()
    module, function = group.split(".")
    outsiders = json.load(sys.stdin)
    for contest in getattr(importlib.import_module(f"peers.{module}"), function)(threads):
        print(f"  {contest.workload}", file=sys.stderr)
        left_out = outsiders.get(contest.workload, ())
        print(json.dumps(hold(contest, threads, visits, first_pass, left_out)), flush=True)
        for entrant in contest.ours + contest.peers:
            entrant.run = None  # a stored matrix must go before the next is made
    for pool in threadpoolctl.threadpool_info():
        if pool["user_api"] == "blas":
            owner = Path(pool["filepath"]).parent.name.removesuffix(".libs")
            if owner in ("numpy", "scipy", "faiss_cpu"):
                kernel = f"{pool['internal_api']} {pool['version']} {pool.get('architecture')}"
                print(json.dumps({"machine": {f"blas_{owner}": kernel}}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]), sys.argv[5] == "0")
