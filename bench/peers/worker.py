"""Runs one group of contests and prints JSON lines. The peers fix their thread counts when they
are imported, so each count gets a process of its own."""

from __future__ import annotations

import importlib
import json
import sys
from pathlib import Path

import threadpoolctl

from peers.contest import hold


def main(group: str, threads: int, repetitions: int) -> None:
    module, function = group.split(".")
    for contest in getattr(importlib.import_module(f"peers.{module}"), function)(threads):
        print(f"{contest.workload}, {threads} thread(s)", file=sys.stderr)
        for row in hold(contest, threads, repetitions):
            print(json.dumps(row), flush=True)
        contest.peers.clear()  # a stored matrix must go before the next is made
    for pool in threadpoolctl.threadpool_info():
        if pool["user_api"] == "blas":
            owner = Path(pool["filepath"]).parent.name.removesuffix(".libs")
            if owner in ("numpy", "scipy", "faiss_cpu"):
                kernel = f"{pool['internal_api']} {pool['version']} {pool.get('architecture')}"
                print(json.dumps({"machine": {f"blas_{owner}": kernel}}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
