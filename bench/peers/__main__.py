"""Runs the contests and writes speedup-peers.csv."""

from __future__ import annotations

import argparse
import csv
import io
import itertools
import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

from peers.schedule import Schedule, turns
from peers.standings import COLUMNS, Row, Standings, contenders, contest_of
from report.figures import Interval, ratio

GROUPS = {
    "dense": "projections.dense",
    "rounded": "rounded.projections",
    "from-nothing": "projections.from_nothing",
    "sign-bits": "projections.sign_bits",
    "countsketch": "projections.count_sketches",
    "sparse": "sparse.projections",
    "hamming": "scans.hamming",
    "topk": "scans.top_k",
    "float-topk": "scans.float_top_k",
    "minhash-scan": "scans.signature_scan",
    "rabitq": "one_bit.scan",
    "recall": "one_bit.recall",
    "rabitq-bits": "several_bits.scan",
    "recall-bits": "several_bits.recall",
    "making-bits": "several_bits.making",
    "minhash": "sets.minhash",
    "minhash-weighted": "sets.weighted",
    "near-duplicates": "sets.near_duplicates",
    "corpus": "corpus.groups",
    "tool": "overheads.whole_tool",
    "call": "overheads.short_calls",
}
LEAST_PASSES = 3
WANTED_WIDTH = 0.2
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS")
# These would hold a peer's BLAS to an older kernel than the host's best.
BLAS_OVERRIDES = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
# NumKong has a function for this instead, and FastSketchLSH a build of its own.
AVX2_ONLY = {
    "OPENBLAS_CORETYPE": "Haswell",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "FAISS_SIMD_LEVEL": "AVX2",
    "RENSA_FORCE_KERNEL": "avx2",
    "ATEN_CPU_CAPABILITY": "avx2",
    "ONEDNN_MAX_CPU_ISA": "AVX2_VNNI",
    "MKL_ENABLE_INSTRUCTIONS": "AVX2",
}


def positive_numbers(text: str) -> list[int]:
    numbers = [int(part) for part in text.split(",")]
    if min(numbers) < 1:
        raise ValueError(text)
    return list(dict.fromkeys(numbers))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/bench --suite peers", description=__doc__)
    parser.add_argument("--workload", default=",".join(GROUPS), help="some of %(default)s")
    parser.add_argument("--threads", type=positive_numbers, help="a list (1 and all cores)")
    parser.add_argument("--isa", help="a list (the best; on one thread, also avx2 below avx512)")
    parser.add_argument(
        "--time", type=float, default=3600, help="seconds, unless all ratios settle sooner (3600)"
    )
    parser.add_argument("--passes", type=int, help="give every entrant this many processes instead")
    parser.add_argument(
        "--repetitions", type=int, default=12, help="visits in a pass (12; fewer for slow calls)"
    )
    parser.add_argument("--out", type=Path, help="(a new folder under results/local)")
    arguments = parser.parse_args()
    if not set(arguments.workload.split(",")) <= GROUPS.keys():
        parser.error(f"--workload takes some of {','.join(GROUPS)}")
    if arguments.repetitions < 1 or (arguments.passes is not None and arguments.passes < 1):
        parser.error("--repetitions and --passes are at least 1")
    if not arguments.time > 0:
        parser.error("--time must be above 0")
    arguments.out = arguments.out or Path(time.strftime("results/local/%Y%m%d-%H%M%S-peers"))
    if any(arguments.out.glob("*.csv")) or any(arguments.out.glob("*.json")):
        parser.exit(1, f"{arguments.out} already holds results; choose another --out\n")
    return arguments


def describe_machine() -> Row:
    harness = Path(os.environ["SIMSKETCH_BUILD"]) / "bench" / "simsketch-bench"
    info = subprocess.run([harness, "info"], capture_output=True, text=True, check=True).stdout
    # The apostrophe keeps a spreadsheet from taking "-O3" for a formula.
    rows = csv.DictReader(io.StringIO(info))
    return {row["property"]: row["value"].removeprefix("'") for row in rows}


def run_group(
    group: str, isa: str, held: bool, cpus: list[int], visits: int, number: int, outsiders: Row
) -> tuple[list[Row], bool]:
    """Both sides share the same CPUs. Also returns whether the group succeeded."""
    environment = {name: value for name, value in os.environ.items() if name not in BLAS_OVERRIDES}
    environment.pop("OMP_THREAD_LIMIT", None)
    environment |= dict.fromkeys(THREAD_VARIABLES, str(len(cpus))) | {"OMP_DYNAMIC": "false"}
    if held:
        builds = environment.get("SIMSKETCH_SOURCE_BUILDS", os.devnull)
        environment |= AVX2_ONLY | {"SIMSKETCH_SOURCE_BUILDS": f"{builds}-avx2"}
    os.sched_setaffinity(0, cpus)
    words = [group, isa, str(len(cpus)), str(visits), str(number)]
    command = [sys.executable, "-m", "peers.worker", *words]
    given = json.dumps(outsiders)
    done = subprocess.run(
        command, input=given, env=environment, stdout=subprocess.PIPE, text=True, check=False
    )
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
        known = {k: v for k, v in row.items() if not (isinstance(v, float) and math.isnan(v))}
        writer.writerow({k: f"{v:.5g}" if isinstance(v, float) else v for k, v in known.items()})
    folder.mkdir(parents=True, exist_ok=True)
    replace_file(folder / "speedup-peers.csv", table.getvalue())
    replace_file(folder / "machine.json", json.dumps(machine, indent=1) + "\n")


def print_table(rows: list[Row]) -> None:
    heading = None
    for row in rows:
        if heading != (heading := f"{row['workload']}, {row['threads']} thread(s)"):
            print(f"\n{heading}")
        ends = (row.get(name, math.nan) for name in ("speedup", "speedup_low", "speedup_high"))
        ours, speedup = f"{row['ours']} on {row['isa']}", ratio(Interval(*ends))
        print(f"  {ours:<32} {row['peer']:<26} {speedup:>12}  {row['note']}".rstrip())


def settings(arguments: argparse.Namespace, machine: Row) -> list[tuple[int, str]]:
    """The thread counts, each with its ISAs."""
    cores, best = min(int(machine["cores"]), int(machine["default_threads"])), machine["best_isa"]
    named = arguments.isa.split(",") if arguments.isa else []
    for isa in named:
        if machine.get(f"isa_{isa}", "unsupported") == "unsupported":
            sys.exit(f"this CPU cannot run '{isa}'")
    return [
        (threads, isa)
        for threads in arguments.threads or sorted({1, cores})
        for isa in named or ([best, "avx2"] if threads == 1 and best == "avx512" else [best])
    ]


def widest_ratio(rows: list[Row], contests: set[tuple[str | None, int, str]]) -> float:
    """Of those that the tables show. A ratio without an interval is infinitely wide."""
    widths = [
        Interval(row["speedup"], row["speedup_low"], row["speedup_high"]).half_width()
        for row in contenders(rows, 1)
        if contest_of(row) in contests
    ]
    return max((math.inf if math.isnan(width) else width for width in widths), default=0)


def main() -> int:
    arguments, machine = parse_arguments(), describe_machine()
    order = [int(cpu) for cpu in machine["pinning_order"].split()]
    standings, status = Standings(), 0
    plan = list(itertools.product(settings(arguments, machine), arguments.workload.split(",")))
    schedule = Schedule(arguments.passes or 0, LEAST_PASSES, arguments.time)
    try:
        for index, job in turns(schedule, len(plan)):
            ((threads, isa), name), number = plan[index], job.turns
            print(f"pass {number + 1}: {name}, {isa}, {threads} thread(s)", file=sys.stderr)
            cpus = [order[i % len(order)] for i in range(threads)]
            held = isa == "avx2" and machine["best_isa"] != isa
            outsiders = {} if arguments.passes else standings.outsiders(threads, isa)
            lines, succeeded = run_group(
                GROUPS[name], isa, held, cpus, arguments.repetitions, number, outsiders
            )
            status |= not succeeded
            for line in lines:
                if "machine" in line:
                    suffix = "_held_to_avx2" if held else ""
                    machine |= {key + suffix: value for key, value in line["machine"].items()}
                else:
                    standings.add(line, threads, isa)
            rows = list(standings.rows())
            save(arguments.out, rows, machine)
            own = {(line.get("workload"), threads, isa) for line in lines}
            job.doubt, job.closed = widest_ratio(rows, own) / WANTED_WIDTH, not succeeded
    except KeyboardInterrupt:
        status = 130
    print_table(list(standings.rows()))
    print(f"results are in {arguments.out}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
