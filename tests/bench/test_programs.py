"""Other programs as contestants, independent clients, and one ISA against another."""

import shlex
import sys
from pathlib import Path

import pytest

from folders import cell, folder_of, table
from programs import ROOT, harness, records, write

EXAMPLE = ROOT / "examples/program/popcount.py"
SMALL = "run --min-time 1e-5 --dims 6400 --repetitions 3 --out out"


def race(script, flags="--kernel hamming --threads 1", status=0):
    program = Path(f"other={shlex.join([sys.executable, str(script)])}")
    done = harness(SMALL, "--isa scalar,autovec --program", program, flags, status=status)
    return done, [row for row in table("out/timings.csv") if row["build"] == "other"]


def test_the_example_is_checked_and_timed_beside_our_build():
    done, rows = race(EXAMPLE, "--kernel hamming,signs --threads 1,2 --batch 3")
    assert [row["status"] for row in rows] == ["ok", "skipped", "skipped", "skipped"]
    assert (rows[0]["repetitions"], rows[0]["checked"], rows[0]["limit"]) == ("3", "whole", "")
    assert float(rows[0]["rate"]) * float(rows[0]["median_s"]) == pytest.approx(4800, rel=1e-4)
    assert "only hamming" in rows[1]["note"] and "than 'default'" in done.stdout
    assert "popcount.py" not in Path("out/machine.json").read_text()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("bit_count()", "bit_count() + 1", "differs from the scalar kernel's"),
        ('"crc32"', '"crc"', "no valid 'crc32'"),
        ('"calls": calls', '"calls": 0', "no valid 'calls'"),
        ('"samples"', '"times"', "no valid 'samples'"),
        ("    shape =", "    print('thinking', flush=True)\n    shape =", "not one JSON object"),
        ("    shape =", "    sys.exit(3)\n    shape =", "exited with status 3"),
        ("    shape =", "    return {'error': 'no licence'}\n    shape =", "no licence"),
    ],
)
def test_a_program_that_errs_gets_no_time(old, new, words):
    done, (row,) = race(write("spoilt.py", EXAMPLE.read_text().replace(old, new)), status=1)
    assert (row["status"], row["median_s"]) == ("failed", "")
    assert words in row["note"] and words in done.stderr


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--program nameless", 2, "NAME=COMMAND"),
        ("--program a=./absent", 1, "'a' cannot be timed"),
        ("--program a=cat --cold", 2, "does not go with --program"),
        ("--clients 2 --threads 2", 2, "not both"),
        ("--clients 2 --cold", 2, "does not go with --clients"),
        ("--isa scalar --baseline autovec", 2, "a build or an ISA of this run"),
    ],
)
def test_a_wrong_flag_is_refused_before_anything_is_written(flags, status, words):
    assert words in harness(SMALL, "--kernel hamming", flags, status=status).stderr
    assert not Path("out").exists()


def test_clients_have_a_throughput_and_latencies():
    done = harness(
        SMALL, "--kernel hamming-topk,rademacher-int8 --size 32 --isa scalar --clients 1,3"
    )
    rows = table("out/timings.csv")
    assert [(row["threads"], row["timed"]) for row in rows] == 2 * [
        ("1", "clients"),
        ("3", "clients"),
    ]
    assert all(float(row["latency_s"]) <= float(row["latency_p99_s"] or "inf") for row in rows)
    assert len(records(harness("table out --format csv --part clients").stdout)) == 4
    assert "99th percentile" in done.stdout
    plain = folder_of("plain", [cell("hamming", "scalar", 1)])
    assert "with --clients" in harness("compare", plain, "out").stderr


def test_an_isa_can_be_the_baseline():
    folder = folder_of("made", [cell("gaussian", "autovec", 0.4), cell("gaussian", "avx2", 0.1)])
    (plain,) = records(harness("table --format csv --part times", folder).stdout)
    assert (plain["autovec"], plain["avx2"]) == ("400 ms", "100 ms")
    (row,) = records(harness("table --format csv --part times --baseline avx2", folder).stdout)
    assert row["autovec"].startswith("400 ms, 0.25") and "±" in row["autovec"]
    assert row["avx2"] == "100 ms"
    done = harness(SMALL, "--kernel hamming --threads 1 --isa scalar,autovec --baseline autovec")
    assert "that is than autovec" in done.stdout
    assert "that is than autovec" in harness("table out").stdout
