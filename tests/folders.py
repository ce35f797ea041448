"""Result folders for the harness's tests."""

import csv
import shutil
from pathlib import Path

from programs import ROOT, records, write

GOLDEN = ROOT / "tests" / "golden" / "results"


def table(path):
    return records(Path(path).read_text())


def write_rows(path, rows):
    with Path(path).open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def rewritten(name, change, source=GOLDEN):
    """A copy of a folder, with `change` applied to each row of its timings."""
    shutil.copytree(source, name)
    rows = table(Path(source, "timings.csv"))
    write_rows(Path(name, "timings.csv"), [changed for row in rows if (changed := change(row))])
    return name


def slowed(row, factor):
    return row | {c: float(row[c]) * factor for c in row if c.endswith("_s") and row[c]}


def cell(kernel, isa, seconds, dim=1000, width=0.02, **more):
    """A row of timings.csv, with an interval."""
    return {
        **{"kernel": kernel, "isa": isa, "threads": 1, "dim": dim, "size": 128, "batch": 1},
        **{"status": "ok", "median_s": seconds, "mad_s": 0, "repetitions": 30, "cores": "quiet"},
        **{"low_s": seconds / (1 + width), "high_s": seconds * (1 + width), "clock_hz": 3e9},
        **{"rate": 1e9, "limit": "fma", "limit_rate": 2e9, "build": "default"},
        **more,
    }


def folder_of(name, rows, machine='{"cpu": "Some CPU"}'):
    Path(name).mkdir()
    write(f"{name}/machine.json", machine)
    write_rows(f"{name}/timings.csv", rows)
    return name
