"""Runs the contests and writes speedup-peers.csv."""

from __future__ import annotations

import argparse
import csv
import io
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

GROUPS = {
    "dense": "projections.dense",
    "from-nothing": "projections.from_nothing",
    "sign-bits": "projections.sign_bits",
    "countsketch": "projections.count_sketches",
    "hamming": "scans.hamming",
    "topk": "scans.top_k",
    "minhash-scan": "scans.signature_scan",
    "minhash": "sets.minhash",
    "near-duplicates": "sets.near_duplicates",
    "tool": "projections.whole_tool",
}
COLUMNS = (
    "workload,peer,version,threads,peer_s,ours_s,speedup,peer_bytes,ours_bytes,quality,"
    "peer_quality,ours_quality,ours,isa,target,peer_spread,ours_spread,peer_repetitions,note"
)
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS")
# These would hold a peer's BLAS to an older kernel than the host's best.
BLAS_OVERRIDES = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")

Row = dict[str, Any]


def positive_numbers(text: str) -> list[int]:
    numbers = [int(part) for part in text.split(",")]
    if min(numbers) < 1:
        raise ValueError(text)
    return list(dict.fromkeys(numbers))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/bench --suite peers", description=__doc__)
    parser.add_argument("--workload", default=",".join(GROUPS), help="some of %(default)s")
    parser.add_argument("--threads", type=positive_numbers, help="a list (1 and all cores)")
    parser.add_argument("--repetitions", type=int, default=9, help="(9; fewer for slow peers)")
    parser.add_argument("--out", type=Path, help="(a new folder under results/local)")
    arguments = parser.parse_args()
    if not set(arguments.workload.split(",")) <= GROUPS.keys() or arguments.repetitions < 1:
        parser.error(f"--workload takes some of {','.join(GROUPS)}; --repetitions at least 1")
    arguments.out = arguments.out or Path(time.strftime("results/local/%Y%m%d-%H%M%S-peers"))
    if any(arguments.out.glob("*.csv")) or any(arguments.out.glob("*.json")):
        parser.exit(1, f"{arguments.out} already holds results; choose another --out\n")
    return arguments


def describe_machine() -> Row:
    harness = Path(os.environ["SIMSKETCH_BUILD"]) / "bench" / "simsketch-bench"
    info = subprocess.run([harness, "info"], capture_output=True, text=True, check=True).stdout
    return {row["property"]: row["value"] for row in csv.DictReader(io.StringIO(info))}


def run_group(group: str, cpus: list[int], repetitions: int) -> tuple[list[Row], bool]:
    """Both sides share the same CPUs. Also returns whether the group succeeded."""
    environment = {name: value for name, value in os.environ.items() if name not in BLAS_OVERRIDES}
    environment |= dict.fromkeys(THREAD_VARIABLES, str(len(cpus)))
    os.sched_setaffinity(0, cpus)
    command = [sys.executable, "-m", "peers.worker", group, str(len(cpus)), str(repetitions)]
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=False)
    return [json.loads(line) for line in done.stdout.splitlines()], done.returncode == 0


def replace_file(path: Path, text: str) -> None:
    temporary = path.with_suffix(".partial")
    temporary.write_text(text)
    temporary.replace(path)


def save(folder: Path, rows: list[Row], machine: Row) -> None:
    table = io.StringIO()
    writer = csv.DictWriter(table, COLUMNS.split(","), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({k: f"{v:.5g}" if isinstance(v, float) else v for k, v in row.items()})
    folder.mkdir(parents=True, exist_ok=True)
    replace_file(folder / "speedup-peers.csv", table.getvalue())
    replace_file(folder / "machine.json", json.dumps(machine, indent=1) + "\n")


def print_table(rows: list[Row]) -> None:
    heading = None
    for row in rows:
        if heading != (heading := f"{row['workload']}, {row['threads']} thread(s)"):
            print(f"\n{heading}")
        ratio = f"{row['speedup']:.2f}x" if "speedup" in row else ""
        target = row.get("target")
        verdict = (
            f"target {target:g}: {'met' if row['speedup'] >= target else 'missed'}"
            if target
            else ""
        )
        ours = f"{row['ours']} on {row['isa']}"
        print(f"  {ours:<30} {row['peer']:<26} {ratio:>9}  {verdict or row['note']}".rstrip())


def main() -> int:
    arguments, machine = parse_arguments(), describe_machine()
    order = [int(cpu) for cpu in machine["pinning_order"].split()]
    cores = min(int(machine["cores"]), int(machine["default_threads"]))
    rows: list[Row] = []
    status = 0
    try:
        for threads in arguments.threads or sorted({1, cores}):
            cpus = [order[i % len(order)] for i in range(threads)]
            for name in arguments.workload.split(","):
                lines, succeeded = run_group(GROUPS[name], cpus, arguments.repetitions)
                status |= not succeeded
                rows += [line for line in lines if "machine" not in line]
                for line in lines:
                    machine |= line.get("machine", {})
                save(arguments.out, rows, machine)
    except KeyboardInterrupt:
        status = 130
    print_table(rows)
    print(f"results are in {arguments.out}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
