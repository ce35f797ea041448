"""simsketch-bench and scripts/report. Nothing here asserts a speed."""

import csv
import json
import os
import shutil
import signal
import statistics
import subprocess
import sys
import time
from pathlib import Path

import pytest

from programs import HARNESS, ROOT, harness, records, run, saved, write

GOLDEN = ROOT / "tests" / "golden" / "results"
QUICK = "run --repetitions 3 --min-time 1e-5"
DERIVED = ["speedup-isa.csv", "speedup-threads.csv", "speedup-methods.csv", "report.md"]


def table(path):
    return records(Path(path).read_text())


def machine(**options):
    return {row["property"]: row["value"] for row in records(harness("info", **options).stdout)}


def rewritten(name, change):
    """A copy of the golden folder, with `change` applied to each row of its timings."""
    shutil.copytree(GOLDEN, name)
    rows = [changed for row in table(GOLDEN / "timings.csv") if (changed := change(row))]
    with Path(name, "timings.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return name


def slowed(row, factor):
    return row | {c: float(row[c]) * factor for c in row if c.endswith("_s") and row[c]}


def test_a_sweep_times_every_kernel_isa_and_thread_count():
    done = harness(QUICK, "--dims 3000 --size 33 --batch 2 --threads 1,2 --out out")
    rows = table("out/timings.csv")
    isas = [
        key[4:] for key, value in machine().items() if key[:4] == "isa_" and value != "unsupported"
    ]
    assert len(rows) == 10 * len(isas) * 2 and {row["status"] for row in rows} == {"ok"}
    assert done.stdout.split("##")[-1].startswith(" The best ISA")

    report = json.loads(Path("out/benchmark.json").read_text())
    assert "host_name" not in report["context"]
    runs = [
        r["real_time"]
        for r in report["benchmarks"]
        if r["name"].startswith("gaussian/scalar/omp:1/")
    ]
    assert len(runs) == 3
    assert float(rows[0]["median_s"]) == pytest.approx(1e-9 * statistics.median(runs), rel=1e-5)
    seconds = {(r["kernel"], r["isa"], r["threads"]): float(r["median_s"]) for r in rows}
    for name, column, base in (
        ("isa", "vs_scalar", {"isa": "scalar"}),
        ("threads", "speedup", {"threads": "1"}),
    ):
        for row in table(f"out/speedup-{name}.csv"):
            slow, fast = (seconds[r["kernel"], r["isa"], r["threads"]] for r in (row | base, row))
            assert float(row[column]) == pytest.approx(slow / fast, rel=1e-4)
    assert "already holds results" in harness(QUICK, "--out out", status=1).stderr


def test_real_rows_and_the_default_folder(random):
    harness(QUICK, "--isa scalar --threads 1 --input", saved("rows.npy", random.random((50, 30))))
    (folder,) = Path("results/local").iterdir()
    first, *others = table(folder / "timings.csv")
    assert (first["dim"], first["batch"]) == ("30", "50")
    assert {row["status"] for row in others} == {"ok"}


def test_cells_beyond_budget_or_memory_are_skipped_with_a_reason():
    harness(
        "run --kernel gaussian --isa scalar --threads 1 --dims 1e7,1e13 --budget 1e-3 --out out"
    )
    slow, large = table("out/timings.csv")
    assert (slow["status"], slow["median_s"]) == ("skipped", "") and "budget" in slow["note"]
    assert large["status"] == "skipped" and "memory" in large["note"]


def test_ctrl_c_keeps_the_finished_cells():
    words = "run --kernel hamming --isa scalar --threads 1 --min-time 0.02 --out out --dims"
    dims = ",".join(str(1000 + i) for i in range(60))
    with subprocess.Popen([HARNESS, *words.split(), dims], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (
            Path("out/timings.csv").exists() and table("out/timings.csv")
        ):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert 1 <= len(table("out/speedup-isa.csv")) < 60


def test_the_default_thread_count_follows_the_environment():
    assert machine(env=os.environ | {"OMP_NUM_THREADS": "5"})["default_threads"] == "5"
    one_cpu = {min(os.sched_getaffinity(0))}
    restricted = machine(preexec_fn=lambda: os.sched_setaffinity(0, one_cpu))
    assert restricted["hardware_threads"] == "1"
    assert restricted["default_threads"] == os.environ.get("OMP_NUM_THREADS", "1")


def test_the_methods_suite():
    harness(QUICK, "--suite methods --dims 5000 --size 100 --out out")
    rows = {row["method"]: row for row in table("out/speedup-methods.csv")}
    assert len(rows) == 10
    for row in rows.values():
        totals = [float(r["setup_s"]) + float(r["pair_s"]) for r in (row, rows["cssrp"])]
        assert float(row["cssrp_speedup_with_setup"]) == pytest.approx(
            totals[0] / totals[1], rel=1e-4
        )
        assert 0 < float(row["angle_rmse"]) < 0.4 and row["published"] == ""


def test_every_study_runs(random):
    saved("rows.npy", random.random((60, 40)))
    harness("accuracy --scale 0.001 --input rows.npy --out out")
    harness("run --suite applications --scale 0.001 --input rows.npy --out out/applications")
    tables = {path.stem: table(path) for path in Path("out").rglob("*.csv")}
    assert len(tables) == 12
    for rows in tables.values():
        assert rows and all(None not in row and None not in row.values() for row in rows)
    assert all(
        row["error"] == "0"
        for row in tables["inner-product"]
        if row["overlap"] == "1" and row["method"] == "simhash"
    )


def test_a_released_folder_gives_the_same_tables():
    shutil.copytree(GOLDEN, "copy", ignore=shutil.ignore_patterns(*DERIVED))
    harness("table copy")
    for name in DERIVED:
        assert Path("copy", name).read_text() == (GOLDEN / name).read_text()
    assert {row["published"] for row in table("copy/speedup-methods.csv")} == {"", "7.32"}


def test_a_folder_saved_again_by_a_spreadsheet():
    shutil.copytree(GOLDEN, "copy")
    rows = list(csv.reader((GOLDEN / "timings.csv").read_text().splitlines()))
    cells = [[f'"{cell.replace(".", ",")}"' for cell in reversed(row)] for row in rows]
    text = "sep=;\r\n" + "".join(";".join(row) + ";\r\n" for row in cells) + ";;;\r\n"
    write("copy/timings.csv", text.replace('"100000"', '"1,00E+05"').encode("utf-16"))
    harness("table copy")
    assert Path("copy/speedup-isa.csv").read_text() == (GOLDEN / "speedup-isa.csv").read_text()
    harness("compare copy --fail-slower 0", GOLDEN)
    write("copy/timings.csv", text.replace('"ok"', '"fine"', 1))
    assert "timings.csv: line 3: status 'fine'" in harness("table copy", status=1).stderr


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
    other = rewritten("other", lambda row: row | {"batch": 9})
    assert (
        "no cell in common" in harness("compare --fail-slower 10", GOLDEN, other, status=1).stderr
    )


@pytest.mark.unsanitized
def test_the_report_is_self_contained_and_escapes_text():
    hostile = rewritten("hostile", lambda row: row | {"kernel": "<b>$" + row["kernel"]})
    write("hostile/machine.json", '{"cpu": "<script>alert(1)</script>"}')
    references = sorted(path.parent for path in ROOT.glob("results/*/timings.csv"))
    environment = os.environ | {"PYTHONPATH": str(ROOT / "bench")}
    run(sys.executable, "-m report --out page", *references[:1], hostile, env=environment)
    page = Path("page/report.html").read_text()
    assert page.index("Use <b>") < page.index("<h2>") and "://" not in page
    assert "<script" not in page and "<b>$" not in page
    assert page.count("<img") == len(list(Path("page").glob("*.svg"))) >= 10
    assert (
        "no result folder"
        in run(sys.executable, "-m report page", env=environment, status=1).stderr
    )
