"""Reading result folders."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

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


def read_text(path: Path) -> str:
    data = path.read_bytes()
    utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    return data.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")


def read_table(path: Path) -> list[Row]:
    text = read_text(path)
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

    def kernel_cells(self) -> list[Row]:
        """The timed cells of the first sweep that has any."""
        for path in self.files("timings.csv"):
            rows = read_table(path)
            if not rows or "median_s" in rows[0].cells:
                cells = [
                    r for r in rows if r.text("status") == "ok" and r.text("suite") != "methods"
                ]
                if cells:
                    return cells
            else:
                raise BadResults(f"{path}: line 1: there is no column median_s")
        return []


def largest_problem(cells: list[Row]) -> list[Row]:
    """Of one kernel's cells, those at its largest shape."""
    shapes = grouped(cells, lambda row: (row["dim"], row["size"], row["batch"]))
    return shapes[max(shapes)]


def on_fewest_threads(cells: list[Row]) -> list[Row]:
    return [row for row in cells if row["threads"] == min(other["threads"] for other in cells)]


def by_kernel(cells: list[Row]) -> dict[str, list[Row]]:
    return grouped(cells, lambda row: row.text("kernel"))


def fastest(cells: list[Row]) -> Row:
    return min(cells, key=lambda row: row["median_s"])


def speedup_over(isa: str, cells: list[Row], row: Row) -> float:
    times = [other["median_s"] for other in cells if other.text("isa") == isa]
    return times[0] / row["median_s"] if times else math.nan
