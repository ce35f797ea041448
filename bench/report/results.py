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
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from report.figures import Interval

BUILD = Path(os.environ.get("SIMSKETCH_BUILD", Path(__file__).parents[2] / "build" / "release"))
PROBLEM = ("kernel", "dim", "size", "batch")

Key = TypeVar("Key", bound=Hashable)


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
        texts = ("kernel", "isa")
        return all(
            self.text(c) == other.text(c) if c in texts else self[c] == other[c] for c in columns
        )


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


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


class Results:
    """A folder, with the runs in the folders directly below it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        machines = self.files("machine.json")
        if not machines:
            raise BadResults(f"{folder}: there is no machine.json, so this is no result folder")
        try:
            self.machine: dict[str, Any] = dict(json.loads(read_text(machines[0])))
        except (ValueError, TypeError) as error:
            raise BadResults(f"{machines[0]}: {error}") from None

    def files(self, name: str) -> list[Path]:
        return [*self.folder.glob(name), *sorted(self.folder.glob(f"*/{name}"))]

    def table(self, name: str) -> list[Row]:
        return [row for path in self.files(name) for row in read_table(path)]

    @cached_property
    def sweep(self) -> tuple[Path, list[Row]]:
        """The first folder with timed kernels, and those cells."""
        for path in self.files("timings.csv"):
            rows = read_table(path)
            if rows and "median_s" not in rows[0].cells:
                raise BadResults(f"{path}: line 1: there is no column median_s")
            cells = [r for r in rows if r.text("status") == "ok" and r.text("suite") != "methods"]
            if cells:
                return path.parent, cells
        return self.folder, []

    def kernel_cells(self) -> list[Row]:
        return self.sweep[1]

    def speedups(self, name: str) -> list[Row]:
        path = self.sweep[0] / name
        return read_table(path) if path.exists() else []

    @cached_property
    def headlines(self) -> list[Row]:
        """Each kernel's fastest cell, with its timings. The harness alone decides which that is."""
        folder, cells = self.sweep
        if not cells:
            return []
        command = [str(BUILD / "bench" / "simsketch-bench"), "table", "--csv", "--", str(folder)]
        done = subprocess.run(command, capture_output=True, check=False)
        if done.returncode:
            raise BadResults(done.stderr.decode(errors="replace").strip())
        return [
            Row(cell.cells | best.cells, cell.place)
            for best in parse_table(done.stdout.decode(errors="replace"), folder)
            for cell in cells
            if best["headline"] and cell.matches(best, *PROBLEM, "isa", "threads")
        ]


def title_of(row: Row) -> str:
    return row.text("kernel") + (f", batch of {row['batch']:.0f}" if row["batch"] > 1 else "")
