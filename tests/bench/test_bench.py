"""simsketch-bench and scripts/report. Nothing here asserts a speed."""

import csv
import gzip
import html
import json
import os
import re
import shutil
import statistics
import sys
from pathlib import Path

import numpy as np
import pytest

from folders import GOLDEN, cell, folder_of, rewritten, table
from programs import ROOT, bench_python, harness, harness_info, records, saved, write

REFERENCE = ROOT / "results" / "epyc-zen3"
QUICK = "run --repetitions 3 --min-time 1e-5"
# The Johnson-Lindenstrauss lemma promises nothing at small sizes.
NOT_FOR_EVERY_ROW = {("distortion", "bound")}
DERIVED = ["speedup-isa.csv", "speedup-threads.csv", "speedup-methods.csv", "report.md"]


def assert_extends(path, released):
    """New columns go at the end."""
    for line, old in zip(*(p.read_text().splitlines() for p in (path, released)), strict=True):
        assert line.startswith(old + ",")


def test_a_sweep_times_every_kernel_isa_and_thread_count():
    done = harness(QUICK, "--dims 3000 --size 33 --batch 2 --threads 1,2 --out out")
    rows = table("out/timings.csv")
    isas = [
        key[4:]
        for key, value in harness_info().items()
        if key[:4] == "isa_" and value != "unsupported"
    ]
    isas += ["autovec-avx2"] * ("avx512" in isas)
    assert len(rows) == 17 * len(isas) * 2 and {row["status"] for row in rows} == {"ok"}
    assert done.stdout.split("##")[1].startswith(" Best ISA over plain C, by dimension")
    assert max(map(len, done.stdout.splitlines())) <= 100
    assert Path("out/report.md").read_text().count("\n| ") > len(rows)
    for row in rows:
        assert float(row["low_s"]) < float(row["median_s"]) < float(row["high_s"])
        assert row["cores"] == "quiet" or row["cores"] == "shared" or "quiet" in row["note"]
        cycles = float(row["median_s"]) * float(row["clock_hz"]) * int(row["team"])
        work = float(row["rate"]) * float(row["median_s"])
        assert float(row["per_cycle"]) == pytest.approx(work / cycles, rel=1e-3)
        assert 1 <= int(row["workers"]) <= int(row["team"]) and row["checked"] == "whole"
    assert {row["team"] for row in rows if row["kernel"] == "hamming"} == {"1"}
    assert {row["limit"] for row in rows if row["kernel"] == "minhash"} == {"multiply"}
    assert {row["limit"] for row in rows if row["kernel"] == "rademacher"} == {"load"}

    samples = records(gzip.decompress(Path("out/samples.csv.gz").read_bytes()).decode())
    own = [
        s for s in samples if all(s[key] == rows[0][key] for key in ("kernel", "isa", "threads"))
    ]
    discarded = sum(bool(s["discarded_for"]) + int(s["busier_samples"]) for s in own)
    assert discarded == int(rows[0]["discarded"])

    report = json.loads(Path("out/benchmark.json").read_text())
    assert "host_name" not in report["context"]
    runs = [
        r["real_time"]
        for r in report["benchmarks"]
        if r["name"].startswith("gaussian/scalar/omp:1/") and r["run_type"] == "iteration"
    ]
    assert len(runs) == 3
    assert float(rows[0]["median_s"]) == pytest.approx(1e-9 * statistics.median(runs), rel=1e-5)
    seconds = {(r["kernel"], r["isa"], r["threads"]): float(r["median_s"]) for r in rows}
    medians = {
        tuple(r["run_name"].replace("omp:", "").split("/")[:3]): 1e-9 * r["real_time"]
        for r in report["benchmarks"]
        if r.get("aggregate_name") == "median" and "limit:" not in r["name"]
    }
    assert medians == pytest.approx(seconds, rel=1e-5)
    for name, column, base in (
        ("isa", "vs_scalar", {"isa": "scalar"}),
        ("threads", "speedup", {"threads": "1"}),
    ):
        for row in table(f"out/speedup-{name}.csv"):
            slow, fast = (seconds[r["kernel"], r["isa"], r["threads"]] for r in (row | base, row))
            assert float(row[column]) == pytest.approx(slow / fast, rel=1e-4)
            assert float(row[f"{column}_low"]) <= float(row[column]) <= float(row[f"{column}_high"])
    assert "already holds results" in harness(QUICK, "--out out", status=1).stderr


def test_the_default_sweep_has_batch_cells():
    harness(QUICK, "--quick --isa autovec --threads 1 --kernel rademacher,hamming-topk --out out")
    assert " ".join(row["batch"] for row in table("out/timings.csv")) == "1 96 1 200 1 96 96"
    assert [row["headline"] for row in table("out/best-isa.csv")] == [*"1111110"]


def test_a_long_call_is_timed_in_slices():
    harness(QUICK, "--kernel gaussian --isa scalar --threads 1 --dims 3e5 --out out")
    (row,) = table("out/timings.csv")
    samples = records(gzip.decompress(Path("out/samples.csv.gz").read_bytes()).decode())
    shares = [float(sample["calls"]) for sample in samples if sample["isa"] == "scalar"]
    assert row["timed"] == "slices" and shares and all(0 < share < 1 for share in shares)


def test_google_benchmarks_variables_change_nothing():
    settings = {"TIME_UNIT": "ms", "LIST_TESTS": "true", "FILTER": "none", "OUT": "stray.json"}
    settings |= {"REPORT_AGGREGATES_ONLY": "true", "DISPLAY_AGGREGATES_ONLY": "true", "FORMAT": "?"}
    environment = os.environ | {f"BENCHMARK_{name}": value for name, value in settings.items()}
    harness(
        QUICK, "--kernel gaussian --isa scalar --threads 1 --dims 300 --out out", env=environment
    )
    (row,) = table("out/timings.csv")
    assert row["timed"] == "calls" and float(row["rate"]) < 1e11
    assert not Path("stray.json").exists()


@pytest.mark.parametrize("setting", ["OMP_THREAD_LIMIT=1", "OMP_MAX_ACTIVE_LEVELS=0"])
def test_threads_that_never_start_are_not_recorded(setting):
    environment = os.environ | dict([setting.split("=")])
    harness(
        QUICK, "--kernel gaussian --isa scalar --threads 1,2 --dims 9000 --out out", env=environment
    )
    one, two = table("out/timings.csv")
    assert (one["status"], two["status"]) == ("ok", "skipped") and "1 of 2 threads" in two["note"]


def test_a_winner_is_named_only_when_it_is_resolved():
    close = [cell("close", "scalar", 1.0), cell("close", "avx2", 0.51), cell("close", "neon", 0.5)]
    clear = [cell("clear", "scalar", 1.0, width=0.1), cell("clear", "avx2", 0.0725, width=0.1)]
    printed = harness("table", folder_of("out", close + clear)).stdout
    best = [(r["isa"], r["winner"], r["tied_with"]) for r in table("out/best-isa.csv")]
    assert best == [("neon", "", "avx2"), ("avx2", "avx2", "")]
    assert "neon = avx2" in printed and " 2.00x ±3% " in printed and " 14x ±15% " in printed


def test_avx2_meets_the_compilers_avx2():
    times = {"autovec": 1.0, "autovec-avx2": 3.0, "avx2": 1.5, "avx512": 0.5}
    harness("table", folder_of("out", [cell("k", isa, time) for isa, time in times.items()]))
    assert [row["vs_autovec"] for row in table("out/speedup-isa.csv")] == ["1", "1", "2", "2"]


def test_real_rows_and_the_default_folder(random):
    harness(QUICK, "--isa scalar --threads 1 --input", saved("rows.npy", random.random((50, 30))))
    (folder,) = Path("results/local").iterdir()
    first, *others = table(folder / "timings.csv")
    assert (first["dim"], first["batch"]) == ("30", "50")
    assert {row["status"] for row in others} == {"ok"}


def test_cells_beyond_budget_or_memory_are_skipped_with_a_reason():
    harness(
        "run --kernel gaussian --isa scalar --threads 1 --dims 1e7,1e13 --budget 1e-3 --out out",
        status=1,
    )
    slow, large = table("out/timings.csv")
    assert (slow["status"], slow["median_s"]) == ("skipped", "") and "budget" in slow["note"]
    assert large["status"] == "skipped" and "memory" in large["note"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs affinity masks")
def test_the_default_thread_count_follows_the_environment():
    assert harness_info(env=os.environ | {"OMP_NUM_THREADS": "5"})["default_threads"] == "5"
    one_cpu = {min(os.sched_getaffinity(0))}
    restricted = harness_info(preexec_fn=lambda: os.sched_setaffinity(0, one_cpu))
    assert restricted["hardware_threads"] == "1"
    assert restricted["default_threads"] == os.environ.get("OMP_NUM_THREADS", "1")


def test_sparse_rows_are_an_axis_of_the_projections():
    harness(QUICK, "--dims 3000 --density 0.01,1 --threads 1 --isa scalar --out out")
    rows = {row["kernel"]: row for row in table("out/timings.csv")}
    assert len(rows) == 20 and {row["status"] for row in rows.values()} == {"ok"}
    sparse = rows["rademacher-sparse-0.01"]
    assert (sparse["dim"], sparse["batch"]) == ("3000", "32")
    assert float(sparse["rate"]) * float(sparse["median_s"]) == pytest.approx(30 * 32 * 128, 0.01)
    for flags in "--density 0", "--density 2", "--density 0.1 --kernel hamming":
        assert "--density" in harness("run", flags, status=2).stderr


def test_the_methods_suite():
    harness(QUICK, "--suite methods --dims 5000 --size 100 --out out")
    rows = {row["method"]: row for row in table("out/speedup-methods.csv")}
    assert len(rows) == 11
    for row in rows.values():
        totals = [float(r["setup_s"]) + float(r["pair_s"]) for r in (row, rows["cssrp"])]
        assert float(row["cssrp_speedup_with_setup"]) == pytest.approx(
            totals[0] / totals[1], rel=1e-4
        )
        assert 0 < float(row["angle_rmse"]) < 0.4 and row["published"] == ""


def test_studies_leave_zero_rows_out(random):
    rows = random.normal(size=(300, 40)) * (np.arange(300) % 3 > 0)[:, None]
    for name, given in ("all", rows), ("filled", rows[rows.any(axis=1)]):
        flags = "--study topk --scale 0.01 --input"
        said = harness("accuracy", flags, saved("rows.npy", given), "--out", name).stderr
        assert ("100 rows are zero" in said) == (name == "all")
    recalls = [
        [row["recall"] for row in table(Path(name, "topk.csv"))] for name in ("all", "filled")
    ]
    assert recalls[0] == recalls[1]


def test_every_study_runs(random):
    saved("rows.npy", random.random((60, 40)))
    harness("accuracy --scale 0.001 --input rows.npy --out out")
    harness("run --suite applications --scale 0.001 --input rows.npy --out out/applications")
    tables = {path.stem: table(path) for path in Path("out").rglob("*.csv")}
    assert len(tables) == 14
    for rows in tables.values():
        assert rows and all(None not in row and None not in row.values() for row in rows)
    empty = {(name, key) for name in tables for row in tables[name] for key in row if not row[key]}
    assert empty <= NOT_FOR_EVERY_ROW
    for name, column in NOT_FOR_EVERY_ROW:
        assert any(row[column] for row in tables[name])
    assert all(
        row["error"] == "0"
        for row in tables["inner-product"]
        if row["overlap"] == "1" and row["method"] == "simhash"
    )


def test_a_released_folder_gives_the_same_tables():
    shutil.copytree(GOLDEN, "copy", ignore=shutil.ignore_patterns(*DERIVED))
    harness("table copy")
    for name in DERIVED[:3]:
        assert_extends(Path("copy", name), GOLDEN / name)
    assert Path("copy/report.md").read_text().count("| gaussian ") == 14
    assert {row["published"] for row in table("copy/speedup-methods.csv")} == {"", "7.32"}


def test_a_folder_saved_again_by_a_spreadsheet():
    shutil.copytree(GOLDEN, "copy")
    rows = list(csv.reader((GOLDEN / "timings.csv").read_text().splitlines()))
    cells = [[f'"{cell.replace(".", ",")}"' for cell in reversed(row)] for row in rows]
    text = "sep=;\r\n" + "".join(";".join(row) + ";\r\n" for row in cells) + ";;;\r\n"
    write("copy/timings.csv", text.replace('"100000"', '"1,00E+05"').encode("utf-16"))
    harness("table copy")
    assert_extends(Path("copy/speedup-isa.csv"), GOLDEN / "speedup-isa.csv")
    harness("compare copy --fail-slower 0", GOLDEN)
    write("copy/timings.csv", text.replace('"ok"', '"fine"', 1))
    assert "timings.csv: line 3: status 'fine'" in harness("table copy", status=1).stderr


@pytest.mark.unsanitized
def test_the_report_is_self_contained_and_escapes_text():
    hostile = rewritten(
        "hostile", lambda row: row | {"kernel": row["kernel"].replace("ham", "<b>$")}
    )
    write("hostile/machine.json", '{"cpu": "<script>alert(1)</script>"}')
    bench_python("-m report --out page", REFERENCE, hostile)
    page = Path("page/report.html").read_text()
    assert page.index("default ISA") < page.index("<h2>Speedup by dim") and "://" not in page
    assert "<script" not in page and "<b>$" not in page
    assert page.count("<img") == len(list(Path("page").glob("*.svg"))) >= 10
    assert Path("page/machines.pdf").read_bytes().startswith(b"%PDF")
    assert Path("page/dimensions.pdf").exists() and "from version 1.3.0" in page
    assert "no result folder" in bench_python("-m report page", status=1).stderr


@pytest.mark.unsanitized
def test_machines_below_one_folder_stand_side_by_side():
    Path("all").mkdir()
    for name in "first", "second":
        rows = [cell("gaussian", "scalar", 1), cell("gaussian", "avx2", 0.1)]
        folder_of(f"all/{name}", rows, json.dumps({"cpu": f"The {name} CPU"}))
    bench_python("-m report all")
    page = Path("all/report/report.html").read_text()
    assert "side by side" in page and "The first CPU" in page and "The second CPU" in page


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("folder", "names"),
    [
        ("epyc-zen3", ["README.md", "docs/peers.md", "docs/claims.md"]),
        ("epyc-zen3/prepared", ["docs/searching.md"]),
        ("epyc-zen3/types", ["docs/long-rows.md"]),
        ("epyc-zen5", ["docs/platforms.md"]),
        ("epyc-zen5/int8", ["docs/precision.md"]),
    ],
)
def test_the_manual_has_the_tables_of_the_stored_runs(folder, names):
    pages = [(ROOT / name).read_text() for name in names]
    emptied = [re.sub(r"(-->\n)(\|.*\n)+", r"\1", page) for page in pages]
    names = [write(f"{number}.md", page) for number, page in enumerate(emptied)]
    bench_python("-m report --out page", ROOT / "results" / folder, "--update", *names)
    assert emptied != pages == [Path(name).read_text() for name in names]


@pytest.mark.unsanitized
def test_a_disturbed_run_is_reported_with_its_warnings_and_updates_a_page():
    rows = [cell("gaussian", "scalar", 1, width=9000, cores="busy"), cell("gaussian", "avx2", 0.1)]
    rows += [cell("gaussian", "autovec", 0.5, cores="busy")]
    folder = folder_of("disturbed", rows, '{"cpu": "Some CPU", "pinning": "refused"}')
    kept = "<!-- peers -->\n| kept |\n<!-- end -->\n"
    write("page.md", "<!-- speedups -->\n<!-- end -->\n" + kept)
    assert "no peers" in bench_python("-m report", folder, "--update page.md").stderr
    assert "| gaussian | 10x ±999%? |" in Path("page.md").read_text()
    assert Path("page.md").read_text().endswith(kept)
    page = html.unescape(Path("disturbed/report/report.html").read_text())
    notes = records(harness("table --format csv --part notes", folder).stdout)
    printed = " ".join(harness("table", folder).stdout.split())
    assert len(notes) == 4 and all(
        note["text"] in page and note["text"] in printed for note in notes
    )
    assert "cannot advise" in page and "Keep the default" not in page
