"""Reading result folders."""

from __future__ import annotations

import csv
import io
import json
import math
import os
import subprocess
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

BUILD = Path(os.environ.get("SIMSKETCH_BUILD", Path(__file__).parents[2] / "build" / "release"))
PROBLEM = ("kernel", "dim", "size", "batch", "top")
# With what a release that lacked the key meant.
HARDWARE = {"cpu": "", "cores": "", "emulator": "none", "cpu_family": "", "cpu_model": ""}

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


class Interval(NamedTuple):
    value: float
    low: float
    high: float

    def error_bar(self) -> list[list[float]]:
        """As Matplotlib takes it."""
        return [[max(0, self.value - self.low)], [max(0, self.high - self.value)]]


class BadResults(Exception):
    pass


@dataclass
class Row:
    cells: dict[str, str]
    place: str

    def text(self, column: str) -> str:
        return self.cells.get(column) or ""

    def __getitem__(self, column: str) -> float:
        """NaN for an empty cell."""
        try:
            return float(self.text(column).replace(",", ".") or math.nan)
        except ValueError:
            message = f"{self.place}: {column} '{self.text(column)}' is not a number"
            raise BadResults(message) from None

    def interval(self, column: str) -> Interval:
        return Interval(self[column], self[f"{column}_low"], self[f"{column}_high"])

    def matches(self, other: Row, *columns: str) -> bool:
        return all(self.text(column) == other.text(column) for column in columns)


def read_text(path: Path) -> str:
    data = path.read_bytes()
    utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    return data.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")


def read_table(path: Path) -> list[Row]:
    return parse_table(read_text(path), path)


def parse_table(text: str, path: Path) -> list[Row]:
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter)
    return [Row(cells, f"{path}: line {reader.line_num}") for cells in reader]


def grouped(rows: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def ask_harness(*words: str | Path) -> subprocess.CompletedProcess[str]:
    command = [BUILD / "bench" / "simsketch-bench", *words]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", check=False
    )
    if done.returncode:
        raise BadResults(done.stderr.strip())
    return done


@cache
def part_of(folder: Path, name: str, form: str = "csv") -> str:
    """A table of the run. The harness alone works out its figures and its warnings."""
    return ask_harness("table", f"--format={form}", f"--part={name}", "--", folder).stdout


def read_machine(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(read_text(folder / "machine.json")))
    except (ValueError, TypeError) as error:
        raise BadResults(f"{folder / 'machine.json'}: {error}") from None


def results_in(parent: Path) -> list[Results]:
    """The runs in a folder and directly below it, with one entry for each machine."""
    found = [*parent.glob("machine.json"), *sorted(parent.glob("*/machine.json"))]
    if not found:
        raise BadResults(f"{parent}: there is no machine.json, so this is no result folder")
    machines = grouped(
        (path.parent for path in found),
        lambda folder: tuple(
            str(read_machine(folder).get(key) or absent) for key, absent in HARDWARE.items()
        ),
    )
    if len(machines) == 1:
        return [Results(parent, *machines.values())]
    return [Results(runs[0], with_those_below(runs, parent)) for runs in machines.values()]


def with_those_below(runs: list[Path], parent: Path) -> list[Path]:
    """A machine's own folder keeps its other suites, as it does when it is named."""
    below = (path.parent for run in runs if run != parent for path in run.glob("*/machine.json"))
    return [*runs, *sorted(below)]


class Results:
    """One machine's runs."""

    def __init__(self, folder: Path, parts: list[Path]) -> None:
        self.folder, self.parts = folder, parts
        self.machine = read_machine(parts[0])

    def files(self, name: str) -> list[Path]:
        folders = dict.fromkeys([self.folder, *self.parts])
        return [path for folder in folders for path in folder.glob(name)]

    def table(self, name: str) -> list[Row]:
        return [row for path in self.files(name) for row in read_table(path)]

    @property
    def name(self) -> str:
        return str(self.machine.get("label", self.folder.resolve().name))

    def runs(self) -> list[Path]:
        found = self.files("timings.csv") + self.files("speedup-peers.csv")
        return list(dict.fromkeys(path.parent for path in found))

    @cached_property
    def sweep(self) -> Path | None:
        """The first folder with timed kernels."""
        return next((run for run in self.runs() if part_of(run, "kernels")), None)

    def part(self, name: str, form: str = "csv") -> str:
        """A table as the harness prints it, from the first run that has one."""
        return next(filter(None, (part_of(run, name, form) for run in self.runs())), "")

    def shown(self, name: str) -> list[list[str]]:
        rows = csv.reader(io.StringIO(self.part(name)))
        return [[cell.removeprefix("'") for cell in row] for row in rows]

    @cached_property
    def peer_rows(self) -> list[Row]:
        """Those on one thread."""
        paths = self.files("speedup-peers.csv")
        rows = (row for path in paths for row in parse_table(part_of(path.parent, path.name), path))
        return [row for row in rows if row["threads"] == 1]

    def notes(self) -> list[tuple[Path, Row]]:
        return [
            (run, note) for run in self.runs() for note in parse_table(part_of(run, "notes"), run)
        ]

    def figures(self, name: str) -> list[Row]:
        """The rows of one of the sweep's CSV files, for its baseline build."""
        if not self.sweep:
            return []
        rivals = parse_table(part_of(self.sweep, "speedup-builds.csv"), self.sweep)
        others = {row.text("build") for row in rivals}
        rows = parse_table(part_of(self.sweep, name), self.sweep / name)
        return [row for row in rows if row.text("build") not in others]

    @cached_property
    def kernel_cells(self) -> list[Row]:
        rows = self.figures("timings.csv")
        return [r for r in rows if r.text("status") == "ok" and r.text("suite") != "methods"]

    @cached_property
    def headlines(self) -> list[Row]:
        """Each kernel's fastest cell, with its timings."""
        return [
            Row(cell.cells | best.cells, cell.place)
            for best in self.figures("best-isa.csv")
            for cell in self.kernel_cells
            if best["headline"] and cell.matches(best, *PROBLEM, "isa", "threads")
        ]


def title_of(row: Row) -> str:
    return row.text("kernel") + (f", batch of {row['batch']:.0f}" if row["batch"] > 1 else "")
