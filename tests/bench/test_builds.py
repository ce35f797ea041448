"""Racing builds in worker processes. Only a planted fault decides a speed here."""

import json
import os
import shutil
from pathlib import Path

import pytest

from folders import cell, folder_of, table
from programs import BUILD, harness, records, write

(LIBRARY,) = [*BUILD.glob("src/libsimsketch.so"), *BUILD.glob("src/libsimsketch.dylib")]
FAULTY = BUILD / "tests" / f"libfaulty_build{LIBRARY.suffix}"
SMALL = (
    "run --min-time 1e-5 --kernel hamming --dims 9000 --isa scalar,autovec --threads 1 --out out"
)
RACE = (SMALL, "--build", Path(f"good={LIBRARY}"), "--build", Path(f"bad={FAULTY}"))


def race(fault, *flags, status):
    done = harness(*RACE, *flags, env=os.environ | {"FAULT": fault}, status=status)
    return done, {(row["build"], row["isa"]): row for row in table("out/timings.csv")}


def test_each_visit_has_a_process_and_each_build_its_rows():
    done, rows = race("none", "--repetitions 4 --baseline bad", status=0)
    assert ",workers,top,build," in Path("out/timings.csv").read_text().partition("\n")[0]
    assert len(rows) == 4 and {row["repetitions"] for row in rows.values()} == {"4"}
    assert len(set(Path("processes.txt").read_text().split())) == 4
    for ratio in (ratios := table("out/speedup-builds.csv")):
        slow, fast = (float(rows[name, ratio["isa"]]["median_s"]) for name in ("bad", "good"))
        assert (ratio["baseline"], ratio["build"]) == ("bad", "good")
        assert float(ratio["speedup"]) == pytest.approx(slow / fast, rel=1e-4)
    assert len(ratios) == 2 and "than 'bad'" in done.stdout
    machine = Path("out/machine.json").read_text()
    assert "digest" in json.loads(machine)["build_good"] and str(BUILD) not in machine
    assert "than 'good'" in harness("table out --baseline good").stdout


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("crash", "crashed: Abort"),
        ("late-crash", "crashed: Abort"),
        ("idle", "differs from the scalar kernel's"),
        ("refusal", "a buffer is NULL"),
    ],
)
def test_a_fault_costs_only_its_cell(fault, words):
    done, rows = race(fault, "--repetitions 3", status=1)
    spoilt = rows.pop(("bad", "autovec"))
    assert (spoilt["status"], spoilt["median_s"]) == ("failed", "")
    assert words in spoilt["note"] and words in done.stderr and "FAILED" in done.stdout
    assert [(row["status"], row["repetitions"]) for row in rows.values()] == [("ok", "3")] * 3


def test_a_worker_that_hangs_does_not_hold_up_a_fixed_time():
    _, rows = race("hang", "--time 2", status=0)
    assert (
        rows["bad", "autovec"]["status"] == "skipped" and rows["good", "scalar"]["status"] == "ok"
    )


def test_the_gate_of_a_run():
    done, _ = race("slow", "--repetitions 9 --fail-slower 300", status=1)
    assert "bad: fails the gate" in done.stderr and "clearly slower: 1;" in done.stderr
    assert "a second --build" in harness(SMALL, "--fail-slower 5", status=2).stderr


def test_the_harnesss_own_build_can_take_part():
    shutil.copy(LIBRARY, "copy.so")
    harness(SMALL, "--repetitions 1 --build default --build copy=copy.so")
    assert [row["build"] for row in table("out/timings.csv")] == ["default"] * 2 + ["copy"] * 2


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--build old", 2, "NAME=LIBRARY"),
        ("--build =x.so", 2, "cannot name a --build"),
        ("--build a,b=x.so", 2, "cannot name a --build"),
        ("--build a=x.so --build a=x.so", 2, "two builds"),
        ("--build a=absent.so", 1, "absent.so: cannot open"),
        ("--build a=x.so", 1, "the build 'a' cannot be timed"),
        ("--baseline b", 2, "--baseline"),
    ],
)
def test_a_wrong_contestant_is_refused_before_anything_is_written(flags, status, words):
    write("x.so", "not a library")
    assert words in harness(SMALL, flags, status=status).stderr
    assert not Path("out").exists()


def test_a_choice_for_each_family_is_one_contestant():
    harness(SMALL.replace("scalar,autovec", "autovec,hamming=scalar,scalar"), "--repetitions 1")
    assert [row["isa"] for row in table("out/timings.csv")] == ["autovec,hamming=scalar", "scalar"]


def test_the_summary_names_the_families_where_the_default_loses():
    times = {"gaussian": (2, 1), "hadamard": (1, 2), "gaussian-8bit-sparse-0.1": (1, 2)}
    times |= {"minhash": (1, 1.01)}
    rows = [
        cell(kernel, isa, seconds)
        for kernel, pair in times.items()
        for isa, seconds in zip(("avx2", "avx512"), pair, strict=True)
    ]
    printed = harness("table", folder_of("mixed", rows)).stdout
    assert "SIMSKETCH_ISA=avx512,hadamard=avx2,gaussian-8bit=avx2\n" in printed
    assert "Keep the default ISA, avx512" in harness("table", folder_of("plain", rows[:2])).stdout


def test_builds_meet_by_name_or_else_as_baselines():
    def compared(first, second):
        folders = [
            folder_of(
                "-".join(times) + side, [cell("k", "avx2", t, build=b) for b, t in times.items()]
            )
            for side, times in (("1", first), ("2", second))
        ]
        rows = records(harness("compare --csv", *folders).stdout)
        return {r["build"]: r["speedup"] for r in rows if r["scope"] == "cell"}

    assert compared({"a": 1, "b": 2}, {"b": 1, "a": 4}) == {"a": "0.25", "b": "2"}
    assert compared({"default": 1}, {"gcc": 2, "clang": 3}) == {"gcc": "0.5", "clang": ""}
