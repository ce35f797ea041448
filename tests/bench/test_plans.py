"""The user's own workload: plans, dry runs, resuming, and the length of a run."""

import gzip
import json
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from folders import table, write_rows
from programs import BUILD, HARNESS, harness, records, run, saved, tool, write

SMALL = "--isa scalar --threads 1 --min-time 1e-5"
KEY = ("kernel", "dim", "size", "batch", "top")
CELLS = [
    ("gaussian", "1000000", "128", "1", ""),
    ("hamming-topk", "2000", "64", "3", "25"),
    ("rademacher-sparse-0.01", "100000", "128", "32", ""),
]
PLAIN = "kernel,dim,size,batch,top,density\ngaussian,,,,,\nhamming-topk,2000,64,3,25,\n"
PLAIN += "rademacher,1e5,,,,0.01\n"


def listed(*flags):
    return [
        tuple(r[c] for c in KEY) for r in records(harness("run --dry-run", SMALL, *flags).stdout)
    ]


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        ("\ufeff" + PLAIN.upper().replace("\n", "\r\n")),
        PLAIN.replace(",", ";").replace("0.01", "0,01").replace("1e5", "100.000").encode("utf-16"),
        "My plan\n\n" + PLAIN.replace("1e5", '"100,000"') + ",,,,,\n# rabitq-topk,1e7\n",
        "Top\tDensity\tKernel\tBatch\tSize\tDim\n\t\tgaussian\n25\t1\thamming-topk\t3\t64\t2000.0\n"
        "\t\trademacher-sparse-1e-2\t\t\t1.00E+05\n",
    ],
)
def test_a_plan_is_read_as_people_save_it(text):
    assert listed("--plan", write("plan.csv", text)) == CELLS
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("gausian,10", "unknown kernel 'gausian'"),
        (",10", "the row has no kernel"),
        ("gaussian,ten", "dim 'ten' is not a number"),
        ("gaussian,-1", "dim '-1' is not a number"),
        ("gaussian,1.5", "dim '1.5' is not a whole number"),
        ("gaussian,1e30", "dim '1e30' is not a whole number"),
        ("gaussian,100.000", "dim '100.000' can be read in two ways"),
        ("gaussian,10,0", "dim, size, batch and top start at 1"),
        ("gaussian,10,2e7", "size is at most"),
        ("gaussian,10,,,,2", "density 2 is not a share"),
        ("gaussian-sparse-7", "density 7 is not a share"),
        ("hamming,10,,,,0.5", "a density goes with the projections"),
        ("gaussian,1,1,1,,,1", "the row has 7 columns"),
    ],
)
def test_a_bad_row_is_named_before_anything_is_timed(row, words):
    write("plan.csv", f"kernel,dim,size,batch,top,density\nminhash,10\n{row}\n")
    assert f"plan.csv: line 3: {words}" in harness("run --plan plan.csv -o out", status=1).stderr
    assert not Path("out").exists()


def test_slips_in_a_plan_are_told():
    write("plan.csv", "kernel,dims,top\ngaussian,10,5\nGaussian\n")
    told = harness("run --dry-run --plan plan.csv").stderr
    assert "'dims' is not known" in told and "line 2: gaussian does not" in told
    assert "line 3 repeats" in told
    assert "has no rows" in harness("run --plan", write("bare.csv", "kernel\n"), status=1).stderr
    assert "twice" in harness("run --plan", write("2.csv", "kernel,dim,Dim\n"), status=1).stderr
    assert "--dims" in harness("run --plan plan.csv --dims 5", status=2).stderr


def test_a_folders_plan_runs_again():
    flags = "--kernel hamming,minhash-scan,countsketch --dims 3000 --size 8,16 --top 3,40"
    harness("run --repetitions 1 --out out", SMALL, flags)
    timed = [tuple(row[c] for c in KEY) for row in table("out/timings.csv")]
    assert len(timed) == 7 and timed == listed("--plan out/plan.csv") == listed(flags)
    assert "minhash-scan, size 16, top 40" in Path("out/report.md").read_text()


def test_a_plan_on_the_users_rows(random):
    rows = saved("rows.npy", random.random((50, 30)))
    write("plan.csv", "kernel,batch,top\ngaussian,,\nrabitq-topk,4,7\n")
    harness("run --repetitions 1 --plan plan.csv --out out --input", rows, SMALL)
    expected = [("gaussian", "30", "128", "50", ""), ("rabitq-topk", "50", "128", "4", "7")]
    assert [tuple(row[c] for c in KEY) for row in table("out/timings.csv")] == expected
    assert listed("--plan out/plan.csv --input", rows) == expected


def test_one_density_is_one_problem():
    assert len(listed("--kernel gaussian --dims 3000 --density 0.01,1e-2,0.0100000001")) == 1


def test_a_dry_run_tells_the_time():
    assert (
        "1 cells will take about 77 s"
        in harness("run --dry-run --kernel signs --dims 9 --time 77", SMALL).stderr
    )


def test_cold_calls_are_timed_singly():
    harness("run --kernel hamming --dims 3000 --repetitions 2 --cold --out out", SMALL)
    samples = records(gzip.decompress(Path("out/samples.csv.gz").read_bytes()).decode())
    assert {sample["calls"] for sample in samples if sample["kernel"] == "hamming"} == {"1"}
    assert table("out/timings.csv")[0]["timed"] == "cold calls"


@pytest.mark.unsanitized
def test_a_slow_baseline_is_checked_and_timed_on_a_part():
    done = harness("run --kernel gaussian --dims 1e7 --size 1e5 --time 6 --out out", SMALL)
    (row,) = table("out/timings.csv")
    assert (row["status"], row["checked"], row["timed"], row["whole_s"]) == (
        "ok",
        "part",
        "slices",
        "",
    )
    assert "only on a smaller problem" in done.stdout and "s more" in done.stderr


def interrupt(*words, how=signal.SIGINT):
    with subprocess.Popen([HARNESS, *words], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (
            Path("out/timings.csv").exists() and table("out/timings.csv")
        ):
            time.sleep(0.01)
        process.send_signal(how)
    return process.returncode


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_is_kept_and_resumed(how):
    dims = ",".join(str(1000 + i) for i in range(20))
    words = (
        "run --kernel hamming --isa scalar --threads 1 --min-time 0.005 --repetitions 2 --out out"
    )
    assert interrupt(*words.split(), "--dims", dims, how=how) == (
        130 if how == signal.SIGINT else -9
    )
    assert 1 <= len(table("out/timings.csv")) < 20
    before = gzip.decompress(Path("out/samples.csv.gz").read_bytes()).decode()
    harness("run --resume out")
    assert [row["repetitions"] for row in table("out/timings.csv")] == ["2"] * 20
    after = records(gzip.decompress(Path("out/samples.csv.gz").read_bytes()).decode())
    assert {row["seconds"] for row in records(before)} < {row["seconds"] for row in after}
    finished = Path("out/timings.csv").read_text()
    harness("run --resume out")
    assert Path("out/timings.csv").read_text() == finished


def test_resuming_with_more_time_adds_visits():
    harness("run --kernel hamming --dims 1000 --time 1 --out out", SMALL)
    (before,) = table("out/timings.csv")
    harness("run --resume out --time 2")
    (after,) = table("out/timings.csv")
    assert int(after["repetitions"]) > int(before["repetitions"])


def change_machine(**settings):
    machine = json.loads(Path("out/machine.json").read_text())
    write("out/machine.json", json.dumps(machine | settings))


def test_a_cell_that_a_resumed_run_cannot_afford_keeps_its_time():
    harness("run --kernel hamming --dims 1000 --time 1 --out out", SMALL)
    (before,) = table("out/timings.csv")
    change_machine(run_budget="1e-12")
    harness("run --resume out --time 1")
    (after,) = table("out/timings.csv")
    for column in "status", "median_s", "repetitions", "note":
        assert after[column] == before[column]
    assert after["status"] == "ok"


def test_a_cell_that_a_resumed_run_does_not_reach_stays_listed():
    harness("run --kernel hamming --dims 1000 --time 1 --out out", SMALL)
    write_rows("out/timings.csv", [table("out/timings.csv")[0] | {"status": "skipped"}])
    change_machine(run_time="0.01")
    harness("run --resume out", status=1)
    (row,) = table("out/timings.csv")
    assert row["status"] == "skipped" and "time was up" in row["note"]


def test_only_the_same_run_is_resumed(random):
    harness(
        "run --kernel signs --repetitions 1 --out out --input",
        saved("a.npy", random.random((9, 9))),
    )
    assert "its input" in harness("run --resume out", status=1).stderr
    saved("a.npy", random.random((9, 9)))
    assert "input_digest" in harness("run --resume out --input a.npy", status=1).stderr
    assert "--isa differs" in harness("run --resume out --isa scalar", status=2).stderr
    change_machine(cpu="Another")
    assert "its cpu was 'Another'" in harness("run --resume out --input a.npy", status=1).stderr
    shutil.rmtree("out")
    assert "no plan.csv" in harness("run --resume out", status=1).stderr


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("hadamard,,half", "unknown type 'half'"),
        ("hamming,,int8", "a type goes with"),
        ("hadamard,0.5,int8", "a type goes with"),
    ],
)
def test_a_bad_type_is_named(row, words):
    write("plan.csv", f"kernel,density,type\n{row}\n")
    assert f"plan.csv: line 2: {words}" in harness("run --plan plan.csv", status=1).stderr


@pytest.mark.unsanitized
def test_the_gate_calls_every_kernel_slot():
    """--quick has some of the default cells. Plain C leaves the paths that need vectors out."""
    printed = run(BUILD / "tests/list_slots", "run --dry-run --quick --threads 1").stdout
    lines = [line.split() for line in printed.splitlines()]
    slots = {words[0] for words in lines if len(words) == 1}
    assert "minhash.first_words" in slots
    assert {words[0] for words in lines if len(words) > 1} == slots


def test_every_method_can_be_timed():
    methods = re.findall(
        r"[\w-]+", tool("--help").stdout.partition("Methods:")[2].partition("Measures:")[0]
    )
    assert "minhash-fast" in methods
    names = ",".join([*methods, "srp-int8", "shingle-words", "shingle-chars"])
    harness(
        "run --dims 300 --size 64 --batch 3 --threads 1,2 --repetitions 1",
        "--min-time 1e-5 --out out --kernel",
        names,
    )
    rows = table("out/timings.csv")
    assert {row["kernel"] for row in rows} == set(names.split(","))
    assert all(row["status"] == "ok" or "needs" in row["note"] for row in rows)
