"""Prints the modelled cycles of whole calls as CSV. They are a model's figures, not timings."""

from __future__ import annotations

import argparse
import csv
import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from model.cycles import simulate
from model.trace import Call, ModelError, Program, trace

CORES = {
    "aarch64": ("neoverse-n1", "neoverse-v1", "neoverse-v2"),
    "x86_64": ("skylake-avx512", "znver1", "znver2", "znver3", "znver5"),
}
ISAS = {"aarch64": "scalar,autovec,neon", "x86_64": "scalar,autovec,avx2"}
# qemu has no AVX-512, so `autovec` is the compiler's AVX2 there. Without ERMS, the C library
# fills and copies in vectors, and not by one instruction that qemu logs for each byte.
EMULATORS = {
    "aarch64": ["qemu-aarch64", "-cpu", "neoverse-n1"],
    "x86_64": ["qemu-x86_64", "-cpu", "Haswell,-erms"],
}
COLUMNS = (
    "kernel,isa,core,batch,cycles,vs_scalar,vs_autovec,"
    "dim,instructions,busiest_pipe,its_load,source"
)

Row = dict[str, str | float]
Timed = dict[str, str]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/model", description=__doc__)
    every_core = ",".join(core for cores in CORES.values() for core in cores)
    parser.add_argument("--core", default=every_core, help="some of %(default)s")
    parser.add_argument("--kernel", default="", help="a list (all)")
    parser.add_argument("--revision", help="model this git revision's library (the working tree's)")
    parser.add_argument(
        "--timings",
        action="append",
        default=[],
        metavar="CORE=DIR",
        help="add the vs_scalar of a run on that core, and the model's error; it may repeat",
    )
    parser.add_argument(
        "--profile", action="store_true", help="tell where each call's instructions are"
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="(standard output)")
    arguments = parser.parse_args()
    if not set(arguments.core.split(",")) <= set(every_core.split(",")):
        parser.error(f"--core takes some of {every_core}")
    arguments.timings = dict(given.partition("=")[::2] for given in arguments.timings)
    if not all(
        core in arguments.core.split(",") and path for core, path in arguments.timings.items()
    ):
        parser.error("--timings takes CORE=DIR, with one of the modelled cores")
    return arguments


def model_call(call: Call, architecture: str, core: str) -> Row:
    verdict = simulate(call.sample, architecture, core, f"llvm-mca-{os.environ['LLVM_VERSION']}")
    return {
        **dict(zip(("kernel", "isa", "batch", "dim"), call.cell, strict=True)),
        "core": core,
        "cycles": round(verdict.cycles * call.instructions),
        "instructions": call.instructions,
        "busiest_pipe": verdict.busiest,
        "its_load": round(verdict.busy, 2),
        "source": "modelled",
    }


def model_architecture(
    architecture: str, cores: list[str], arguments: argparse.Namespace
) -> list[Row]:
    builder = [os.environ["MODEL_BUILDER"], "--build", architecture, arguments.revision or ""]
    built = subprocess.run(builder, stdout=subprocess.PIPE, text=True, check=False)
    if built.returncode:
        raise ModelError("the program to trace does not build")
    program = Program(Path(built.stdout.strip()), f"llvm-objdump-{os.environ['LLVM_VERSION']}")
    kernels = [name for name in arguments.kernel.split(",") if name]
    calls = trace(program, EMULATORS[architecture], [ISAS[architecture], *kernels])
    for call in calls if arguments.profile else ():
        shares = (
            f"{name} {count / call.instructions:.0%}"
            for name, count in call.by_function.most_common(4)
        )
        print(f"{' '.join(call.cell)}: {', '.join(shares)}", file=sys.stderr)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [
            pool.submit(model_call, call, architecture, core) for core in cores for call in calls
        ]
        return [job.result() for job in jobs]


def add_ratios(rows: list[Row]) -> None:
    cycles = {(r["kernel"], r["batch"], r["core"], r["isa"]): float(r["cycles"]) for r in rows}
    for row in rows:
        for rival in "scalar", "autovec":
            theirs = cycles[row["kernel"], row["batch"], row["core"], rival]
            row[f"vs_{rival}"] = round(theirs / float(row["cycles"]), 2)


def timed_rows(folder: str) -> list[Timed]:
    """The run's speedups over plain C on one thread."""
    command = [os.environ["MODEL_HARNESS"], "table", "--part=speedup-isa.csv", "--", folder]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        raise ModelError(f"{folder} cannot be read")
    timed = [
        r
        for r in csv.DictReader(done.stdout.splitlines())
        if r["threads"] == "1" and r["vs_scalar"]
    ]
    # On a CPU with AVX-512, `autovec` has wider vectors than the model's.
    if any(r["isa"] in ("autovec-avx2", "avx512") for r in timed):
        timed = [
            r | {"isa": r["isa"].removesuffix("-avx2")} for r in timed if r["isa"] != "autovec"
        ]
    return timed


def closest_timed(row: Row, timed: list[Timed]) -> Timed | None:
    """The same kernel and ISA in the most similar shape. A tie goes to the run's first build."""

    def distance(other: Timed) -> float:
        return sum(abs(math.log(float(other[key]) / float(row[key]))) for key in ("dim", "batch"))

    alike = (
        other
        for other in timed
        if (other["kernel"], other["isa"]) == (row["kernel"], row["isa"])
        and (other["batch"] == "1") == (row["batch"] == "1")
    )
    return min(alike, key=distance, default=None)


def add_errors(rows: list[Row], timed: dict[str, list[Timed]]) -> None:
    for row in rows:
        closest = closest_timed(row, timed.get(str(row["core"]), []))
        if closest and row["isa"] != "scalar":
            ratio = float(closest["vs_scalar"])
            row["timed_vs_scalar"] = round(ratio, 2)
            row["modelled_over_timed"] = round(float(row["vs_scalar"]) / ratio, 2)


def write(rows: list[Row], columns: list[str], path: Path | None) -> None:
    lines = [columns, *([str(row.get(column, "")) for column in columns] for row in rows)]
    text = "".join(",".join(line) + "\n" for line in lines)
    if path:
        partial = path.with_name(path.name + ".partial")
        partial.write_text(text)
        partial.replace(path)
    else:
        sys.stdout.write(text)


def main() -> None:
    arguments, columns = parse_arguments(), COLUMNS.split(",")
    timed = {core: timed_rows(folder) for core, folder in arguments.timings.items()}
    rows: list[Row] = []
    for architecture, known in CORES.items():
        if cores := [core for core in known if core in arguments.core.split(",")]:
            rows += model_architecture(architecture, cores, arguments)
    add_ratios(rows)
    if timed:
        add_errors(rows, timed)
        columns += ["timed_vs_scalar", "modelled_over_timed"]
    write(rows, columns, arguments.out)


if __name__ == "__main__":
    try:
        main()
    except (ModelError, OSError) as error:
        sys.exit(f"model: {error}")
