"""A choice of ISAs, by flag and by SIMSKETCH_ISA, in the tool and in Python."""

import os
import sys

import pytest

from programs import BUILD, run, saved, sketch_bytes, tool

CHOICE = "autovec,hadamard=scalar"


def under(choice):
    return os.environ | {"SIMSKETCH_ISA": choice, "PYTHONPATH": str(BUILD / "src" / "python")}


def test_the_tool_takes_a_choice_and_tells_of_a_wrong_one(random):
    words = saved("rows.npy", random.random((9, 300))), "--method srp-hadamard --size 64"
    assert sketch_bytes(*words) == sketch_bytes(*words, "--isa", CHOICE, env=under("mmx"))
    assert sketch_bytes(*words) == sketch_bytes(*words, env=under(CHOICE))
    told = tool("sketch -o out.ssk", *words, env=under("scalar,hadamar=avx2"), status=2).stderr
    assert "SIMSKETCH_ISA: unknown family of kernels 'hadamar'" in told


@pytest.mark.unsanitized
def test_python_takes_a_choice_and_tells_of_a_wrong_one():
    script = b"""import simsketch
with simsketch.use(isa="scalar, minhash_scan=autovec"):
    print(simsketch.machine().isa)
print(simsketch.machine().isa)"""
    printed = run(sys.executable, "-", stdin=script, env=under(CHOICE)).stdout
    assert printed.split() == ["scalar,minhash-scan=autovec", CHOICE]
    told = run(sys.executable, "-", stdin=script, env=under("mmx"), status=1).stderr
    assert "ValueError: SIMSKETCH_ISA: unknown ISA 'mmx'" in told
