"""The tables across dimensions, threads and machines, in each format."""

import json

import pytest

from folders import cell, folder_of, table
from programs import ROOT, harness, records

REFERENCE = ROOT / "results" / "epyc-zen3"
KERNELS = ["signs", "minhash", "countsketch-rotated", "hamming", "gaussian"]
HOSTILE = "=a|b_ & <i>*$x^2$* \\input{f} 100% [1]"


def machine(name, pace=1, threads=192, **facts):
    """Plain C takes a second. The ISA is as many times faster as the exponent, plus 1 in a team."""
    rows = [
        cell(kernel, isa, seconds / pace / team, 10**exponent, width=0.001, threads=team)
        for kernel in KERNELS
        for exponent in (5, 6, 7)
        for team in (1, 4, threads)
        for isa, seconds in (("scalar", 1), ("avx2", 1 / (exponent + (team > 1))))
    ]
    return folder_of(name, rows, json.dumps({"cpu": name, "version": "1.2.0"} | facts))


def first_table(markdown):
    lines = markdown.split("##")[1].splitlines()
    return [[c.strip() for c in line.split("|")[1:-1]] for line in lines if line[:2] == "| "]


def test_the_summary_opens_with_kernels_down_and_dimensions_across():
    printed = harness("table", machine("server")).stdout
    titles, *rows = first_table(printed)
    assert titles == ["kernel"] + [f"1e{e} ({team})" for team in (1, 192) for e in (5, 6, 7)]
    assert [r[0] for r in rows] == [
        "gaussian",
        "hamming",
        "minhash",
        "signs",
        "countsketch-rotated",
    ]
    assert rows[0][1:] == [f"{ratio}.00x ±1%" for ratio in (5, 6, 7, 6, 7, 8)]
    assert max(map(len, printed.split("## The set-up")[0].split("## Every")[0].splitlines())) <= 100


def test_the_core_kernels_have_a_column_for_each_isa_and_their_rounded_forms():
    kernels = "signs", "gaussian", "gaussian-int8", "hamming-topk"
    rows = [
        cell(kernel, isa, seconds, 10**6, width=0.0001, threads=threads, batch=batch)
        for kernel in kernels
        for threads, batch in ((1, 1), (1, 96), (2, 1))
        for isa, seconds in (("scalar", 0.09997), ("avx2", 0.025))
    ]
    assert first_table(harness("table --part core", folder_of("run", rows)).stdout) == [
        ["kernel", "input", "scalar", "avx2"],
        ["gaussian", "1e6", "100 ms", "25.0 ms, 4.00x ±1%"],
        ["gaussian-int8", "1e6", "100 ms", "25.0 ms, 4.00x ±1%"],
    ]


def test_a_prepared_search_is_held_against_the_same_search_unprepared():
    rows = [
        cell("rabitq-b4-topk", "avx2", 0.3, 10**6, width=0.0001),
        cell("rabitq-b4-prepared-topk", "avx2", 0.1, 10**6, width=0.0001),
        cell("rabitq-b4-prepared-topk", "avx2", 0.01, 10**5),
        cell("rabitq-topk", "avx2", 0.2, 10**6),
    ]
    assert first_table(harness("table --part prepared", folder_of("run", rows)).stdout) == [
        ["kernel", "input", "avx2"],
        ["rabitq-b4-topk", "1e6", "3.00x ±1%"],
    ]


def test_an_unsettled_lead_over_a_published_method_gets_no_figure():
    shape = {"suite": "methods", "size": 1000, "batch": 2, "setup_s": 0}
    rows = [
        cell(method, "avx2", seconds, 10**7, width=width, **shape)
        for method, seconds, width in (("cssrp", 1, 0.0001), ("srp", 8, 0.0001), ("cbe", 3, 0.3))
    ]
    _, *leads = first_table(harness("table --part published", folder_of("run", rows)).stdout)
    assert [(row[0], row[2]) for row in leads] == [
        ("srp", "8.00x ±1%"),
        ("cbe", "faster, unsettled"),
    ]


def test_machines_stand_in_columns_each_with_its_own_cores():
    folders = machine("a", label="Server"), machine("b", 2, threads=8), machine("c", version="9")
    done = harness("compare", *folders)
    titles, *rows = first_table(done.stdout)
    assert titles == ["kernel", "input", "threads", "Server", "b", "c"] and len(rows) == 30
    assert rows[0][:5] == ["gaussian", "1e5", "1", "avx2 200 ms", "avx2 100 ms, 2.00x ±1%"]
    assert rows[15][2:5] == ["all", "avx2 (192) 868 us", "avx2 (8) 10.4 ms, 0.0833x ±1%"]
    assert done.stdout.count("##") == 1 and done.stderr.count("from version") == 1
    assert "Cell by cell" in harness("compare --all", *folders).stdout


def test_rows_that_only_one_folder_has_are_counted_unless_all_are_asked_for():
    folders = machine("whole"), folder_of("short", [cell("gaussian", "avx2", 0.1, 10**6)])
    printed = harness("compare", *folders).stdout
    assert [row[:3] for row in first_table(printed)[1:]] == [["gaussian", "1e6", "1"]]
    assert "only one folder has: 29." in printed
    assert len(first_table(harness("compare --all", *folders).stdout)) == 1 + 30


def test_an_empty_part_is_named():
    done = harness("table --part precisions", machine("run"))
    assert not done.stdout and "has nothing for the part 'precisions'" in done.stderr


def test_three_default_runs_take_a_line_for_each_problem_and_thread_count():
    rows = 2 * len(table(REFERENCE / "plan.csv"))
    lines = harness("compare", REFERENCE, REFERENCE, REFERENCE).stdout.splitlines()
    assert rows < len(lines) < rows + 20


def test_several_folders_make_one_csv():
    one, two = machine("a", label=HOSTILE), machine("b")
    alone, both = (records(harness("table --format csv", *f).stdout) for f in ([two], [one, two]))
    assert alone == records(harness("table --csv", two).stdout) and "machine" not in alone[0]
    assert both == [row | {"machine": name} for name in ("'" + HOSTILE, "b") for row in alone]
    assert harness("compare --format csv a b").stdout == harness("compare --csv a b").stdout


@pytest.mark.parametrize("command", ["table", "compare"])
def test_a_label_stays_text(command):
    folders = machine("a", label=HOSTILE), machine("b")
    markdown = harness(command, "--format markdown", *folders).stdout
    assert r"=a\|b\_ \& \<i\>\*\$x^2\$\* \\input{f} 100% \[1\]" in markdown
    latex = harness(command, "--format latex", *folders).stdout
    assert r"{*}\$x\textasciicircum{}2\${*} \textbackslash{}input\{f\} 100\% {[}1{]}" in latex
    assert latex.count(r"\toprule") == latex.count(r"\bottomrule") > 0 and latex.isascii()


def test_wrong_formats_and_parts_are_refused():
    folder = machine("a")
    assert "markdown, csv or latex" in harness("table --format html", folder, status=2).stderr
    assert "--csv" in harness("table --format latex --csv", folder, status=2).stderr
    assert "unknown part" in harness("table --part nothing", folder, status=2).stderr
