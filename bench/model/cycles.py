"""llvm-mca's verdict on a straight line of instructions."""

from __future__ import annotations

import json
import re
import subprocess
from typing import NamedTuple

from model.trace import ModelError

# The model would charge a call 100 cycles, although the trace already holds its body.
AS_JUMPS = {
    "aarch64": ((r"^bl\b", "b"), (r"^blr\b", "br")),
    "x86_64": ((r"^(notrack\s+)?callq?\b", "jmp"), (r"^retq\b.*", "jmp .")),
}
# LLVM's Neoverse N1 lacks these forms, and would make them up to four times too cheap.
AS_PLAIN_FORMS = (
    (r"^((mul|ml[as])\s+v\d+(\.\w+), .*, v\d+)\.[hs]\[\d\]$", r"\1\3"),
    (r"^([su]cvtf\s+v.*), #\w+$", r"\1"),
)
# qemu logs each step of these, and the model would charge 100 cycles for each.
AS_ONE_STEP = ((r"^rep\s+(stos|movs).*", "movq %rax, (%rdi)"),)


class Verdict(NamedTuple):
    cycles: float  # for each instruction
    busiest: str  # of the core's pipes
    busy: float  # the share of the cycles that it works in


def as_modelled(text: str, architecture: str) -> str:
    text = re.sub(r"\s*(//|# ).*", "", text)
    text = re.sub(r"0x[0-9a-f]+ <.*>$", ".", text)
    for pattern, replacement in AS_JUMPS[architecture] + AS_PLAIN_FORMS + AS_ONE_STEP:
        text = re.sub(pattern, replacement, text)
    return text


def simulate(instructions: list[str], architecture: str, core: str, mca: str) -> Verdict:
    plain = {text: as_modelled(text, architecture) for text in set(instructions)}
    command = [mca, f"-mtriple={architecture}", f"-mcpu={core}", "-iterations=1", "-json"]
    command += ["-instruction-info=false", "-skip-unsupported-instructions=lack-sched"]
    source = "\n".join(plain[text] for text in instructions)
    done = subprocess.run(command, input=source, capture_output=True, text=True, check=False)
    if done.returncode:
        raise ModelError(f"{mca}: {done.stderr[:500].strip()}")
    report = json.loads(done.stdout)
    (region,) = report["CodeRegions"]
    summary = region["SummaryView"]
    # The row after the last instruction's has the totals.
    totals = [
        usage
        for usage in region["ResourcePressureView"]["ResourcePressureInfo"]
        if usage["InstructionIndex"] == summary["Instructions"]
    ]
    most = max(totals, key=lambda usage: usage["ResourceUsage"])
    pipe = re.sub(r"\W", "", report["TargetInfo"]["Resources"][most["ResourceIndex"]])
    cycles = summary["TotalCycles"]
    return Verdict(cycles / summary["Instructions"], pipe, most["ResourceUsage"] / cycles)
