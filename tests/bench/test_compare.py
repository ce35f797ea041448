"""`compare` and its gate, on folders whose differences are known."""

import json

import pytest

from folders import GOLDEN, cell, folder_of, rewritten, slowed, table
from programs import harness, records, write

GATE = "compare --fail-slower 10"
CELLS = [
    cell(kernel, isa, 1e-9 * dim, dim)
    for kernel in ("gaussian", "hamming", "minhash")
    for isa in ("scalar", "avx2")
    for dim in (10**5, 10**6, 10**7)
]
NO_INTERVAL = {"low_s": "", "high_s": "", "cores": "", "clock_hz": ""}
OF_1_1 = [{key: value for key, value in row.items() if key != "build"} for row in CELLS]
OF_1_0 = [row | NO_INTERVAL for row in OF_1_1]


def skipped(row):
    return row | NO_INTERVAL | {"status": "skipped", "median_s": ""}


def gate(change, status, cells=CELLS):
    after = [changed for row in cells if (changed := change(row))]
    return harness(GATE, folder_of("a", cells), folder_of("b", after), status=status).stderr


@pytest.mark.parametrize("cells", [CELLS, OF_1_1, OF_1_0], ids=["new", "1.1", "1.0"])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda r: skipped(r) if r["kernel"] == "gaussian" else r, "lost: 6"),
        (lambda r: None if r["isa"] == "avx2" else r, "lost: 9"),
        (lambda r: slowed(r, 2) if (r["kernel"], r["dim"]) == ("hamming", 1e7) else r, "slower: 2"),
        (lambda r: slowed(r, 1.4) if r["dim"] == 1e7 else r, "slower: 6"),
    ],
    ids=["skipped", "absent", "one problem", "one dim"],
)
def test_what_fails_the_gate(change, words, cells):
    assert words in gate(change, 1, cells)


@pytest.mark.parametrize(
    ("factor", "status", "words"),
    [(1.06, 0, "passes the gate"), (1.11, 0, "cannot tell: 1;"), (1.14, 1, "clearly slower: 1;")],
)
def test_ten_percent_means_ten_percent_for_any_cell(factor, status, words):
    readers = [row | {"limit": "read", "min_s": row["median_s"]} for row in CELLS]
    assert words in gate(lambda r: slowed(r, factor) if r == readers[0] else r, status, readers)


def test_a_released_folder_is_allowed_the_luck_of_its_one_process():
    assert "clearly slower: 0;" in gate(lambda row: slowed(row, 1.25), 0, OF_1_1)


def test_a_small_change_passes():
    assert "passes the gate" in gate(lambda row: slowed(row, 1.05), 0)


def test_a_doubtful_cell_is_called_so():
    doubtful = cell("gaussian", "scalar", 1.3e-4, 10**5, width=0.4, cores="busy")
    message = gate(lambda row: doubtful if row == CELLS[0] else row, 0)
    assert "cannot tell: 1" in message and "passes the gate" not in message
    rows = records(harness(GATE, "--csv a b").stdout)
    assert [row["gate"] for row in rows[:2]] == ["cannot tell", "passes"]


def test_a_lower_clock_is_not_a_slower_build():
    assert "passes the gate" in gate(lambda row: slowed(row, 1.2) | {"clock_hz": 2.5e9}, 0)


def test_the_gate_tells_a_slower_build_from_noise():
    noisy = rewritten("noisy", lambda row: slowed(row, 1.3) | {"min_s": row["min_s"]})
    slower = rewritten("slower", lambda row: slowed(row, 4) if row["kernel"] == "gaussian" else row)
    harness("compare --fail-slower 10", GOLDEN, noisy)
    assert (
        "fails the gate"
        in harness("compare --fail-slower 10", GOLDEN, noisy, slower, status=1).stdout
    )
    harness("compare --fail-slower 400", GOLDEN, slower)
    means = [
        r
        for r in records(harness("compare --csv", GOLDEN, slower).stdout)
        if r["scope"] == "geomean"
    ]
    assert len(means) > 4
    for row in means:
        expected = (0.25, "slower") if row["kernel"] == "gaussian" else (1, "noise")
        assert (round(float(row["speedup"]), 3), row["verdict"]) == expected


def test_machines_with_different_isas_meet_at_their_best():
    arm = rewritten("arm", lambda row: row | {"isa": row["isa"].replace("avx2", "neon")})
    write("arm/machine.json", '{"cpu": "Some | Arm"}')
    assert "Some \\| Arm" in harness("compare --out ratios.csv", GOLDEN, arm).stdout
    rows = table("ratios.csv")
    assert ("avx2", "neon") in {(r["base_isa"], r["isa"]) for r in rows if r["scope"] == "best"}
    assert {r["isa"] for r in rows if r["verdict"] == "only second"} == {"neon"}
    harness(GATE, GOLDEN, arm)
    other = rewritten("other", lambda row: row | {"batch": 9})
    assert (
        "no cell in common" in harness("compare --fail-slower 10", GOLDEN, other, status=1).stderr
    )


@pytest.mark.parametrize(
    ("first", "second", "timed", "words"),
    [
        ({}, {"input": "b.npy"}, "calls", "a ran with no --input, and b with --input b.npy"),
        (
            {"input": "x", "input_digest": "1"},
            {"input": "x", "input_digest": "2"},
            "calls",
            "--input x (digest 2)",
        ),
        ({"input": "x", "input_digest": "1"}, {"input": "y", "input_digest": "1"}, "calls", None),
        ({}, {}, "cold calls", "a ran with no --cold, and b with --cold"),
        ({}, {"first_cpu_kind": 1}, "calls", "b with --cpu-kind 1"),
    ],
)
def test_flags_that_differ_are_named(first, second, timed, words):
    folder_of("a", CELLS, json.dumps(first))
    folder_of("b", [row | {"timed": timed} for row in CELLS], json.dumps(second))
    done = harness(GATE, "a b")
    assert words in done.stderr if words else "ran with" not in done.stderr
    assert ("ran with" in done.stdout) == bool(words)
