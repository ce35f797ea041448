"""The instructions that a program runs in each of its marked calls."""

from __future__ import annotations

import bisect
import itertools
import re
import subprocess
import tempfile
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

# A long call is modelled on stretches from all over it.
STRETCHES, STRETCH_INSTRUCTIONS = 40, 2000
MARKER = "mark_call"
ENDS_A_BLOCK = re.compile(
    r"(b|bl|br|blr|ret|cbn?z|tbn?z|svc|b\.\w+|j\w+|callq?|retq|syscall|rep\w*|notrack)\b"
)


class ModelError(Exception):
    pass


@dataclass
class Call:
    cell: list[str]  # kernel, ISA, batch and dim
    instructions: int
    sample: list[str]
    by_function: Counter[str]


class Program:
    def __init__(self, path: Path, objdump: str) -> None:
        self.path = path
        self.texts: list[str] = []
        self.functions: list[str] = []
        self.places: dict[int, int] = {}
        command = [objdump, "-d", "--no-show-raw-insn", str(path)]
        function = ""
        for line in subprocess.run(
            command, capture_output=True, text=True, check=True
        ).stdout.splitlines():
            if named := re.fullmatch(r"([0-9a-f]+) <(.*)>:", line):
                function = named[2]
                if function == MARKER:
                    self.marker = int(named[1], 16)
            elif instruction := re.fullmatch(r" *([0-9a-f]+):\s+(.*)", line):
                self.places[int(instruction[1], 16)] = len(self.texts)
                self.texts.append(instruction[2])
                self.functions.append(function)
        self.block_ends = [i + 1 for i, text in enumerate(self.texts) if ENDS_A_BLOCK.match(text)]

    def block(self, address: int, following: int) -> range:
        """qemu logs where each block starts. One ends at a branch, or where the next one starts."""
        first, next_first = self.places[address], self.places[following]
        end = self.block_ends[bisect.bisect_right(self.block_ends, first)]
        return range(first, next_first if first < next_first < end else end)

    def summarise(self, addresses: array[int]) -> Call:
        steps = Counter(itertools.pairwise(addresses))
        blocks = {step: self.block(*step) for step in steps}
        by_function: Counter[str] = Counter()
        for step, count in steps.items():
            by_function[self.functions[blocks[step].start]] += count * len(blocks[step])
        ends = list(
            itertools.accumulate(len(blocks[step]) for step in itertools.pairwise(addresses))
        )
        total = ends[-1]
        sample: list[str] = []
        for start, end in stretches(total):
            for i in range(bisect.bisect_right(ends, start), bisect.bisect_right(ends, end)):
                sample += (self.texts[place] for place in blocks[addresses[i], addresses[i + 1]])
        return Call([], total, sample, by_function)


def stretches(total: int) -> Iterator[tuple[int, int]]:
    """One in each equal part of the call, at offsets that no loop's period can keep step with."""
    part = total / STRETCHES
    if part <= STRETCH_INSTRUCTIONS:
        yield 0, total
        return
    golden_ratio = (1 + 5**0.5) / 2
    for i in range(STRETCHES):
        start = int(i * part + i * golden_ratio % 1 * (part - STRETCH_INSTRUCTIONS))
        yield start, start + STRETCH_INSTRUCTIONS


def trace(program: Program, qemu: list[str], arguments: list[str]) -> list[Call]:
    calls: list[Call] = []
    addresses: array[int] | None = None
    command = [*qemu, "-d", "exec,nochain", str(program.path), *arguments]
    complaints = []
    with (
        tempfile.TemporaryFile("w+") as cells,
        subprocess.Popen(command, stdout=cells, stderr=subprocess.PIPE, bufsize=1 << 20) as process,
    ):
        for line in process.stderr or ():
            if not line.startswith(b"Trace"):
                complaints.append(line.decode(errors="replace"))
                continue
            address = int(line.split(b"/", 2)[1], 16)
            if addresses is not None:
                addresses.append(address)
            if address == program.marker:
                calls += [program.summarise(addresses)] if addresses else []
                addresses = None if addresses else array("Q")
        if process.wait():
            raise ModelError(complaints[-1].strip() if complaints else "the traced program crashed")
        cells.seek(0)
        for call, cell in zip(calls, cells.read().splitlines(), strict=True):
            call.cell = cell.split(",")
    return calls
