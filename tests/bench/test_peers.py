"""From the peers' answers to their ratios and tables."""

import json
import os
import re
import shlex
import sys
from pathlib import Path

import pytest

from folders import table
from programs import BUILD, ROOT, harness, harness_info, records, run, write

SCRIPTED = Path(
    f"peers={shlex.join([sys.executable, str(ROOT / 'tests/bench/scripted_peers.py')])}"
)


def ours(*times, **more):
    return {"times": times, "ours": True} | more


def theirs(*times, **more):
    return {"times": times} | more


def hold(contests, flags="--threads 1", **options):
    write("contests.json", json.dumps(contests))
    usual = "run --suite peers --workload first --isa scalar --out run --program"
    done = harness(usual, SCRIPTED, flags, **options)
    return done, {(row["ours"], row["peer"]): row for row in table("run/speedup-peers.csv")}


def shown(part):
    return records(harness("table run --format csv --part", part).stdout)


def ends_of(row):
    return [float(row[name]) for name in ("speedup_low", "speedup", "speedup_high")]


def test_processes_that_agree_keep_their_own_doubt():
    done, rows = hold({"rows": {"ours": ours(1), "other": theirs(2)}})
    low, speedup, high = ends_of(rows["ours", "other"])
    assert 1.95 < low < speedup == 2 < high < 2.05
    assert rows["ours", "other"]["processes"] == "3" and "2.00x ±1%" in done.stdout
    machine = json.loads(Path("run/machine.json").read_text())
    assert machine["blas_numpy"] == "some kernel" and machine["flags"].startswith("-")


def test_the_interval_holds_the_luck_of_each_process():
    contest = {"ours": ours(1), "other": theirs(2, 3, 1.5, 2, 2.5, 2)}
    _, rows = hold({"rows": contest}, "--threads 1 --passes 6")
    assert ends_of(rows["ours", "other"]) == pytest.approx([1.5, 2, 3])
    assert rows["ours", "other"]["processes"] == "6"


@pytest.mark.parametrize(("seconds", "verdict"), [(1, "faster, "), (2, ""), (4, "slower, ")])
def test_an_unsettled_ratio_is_left_out_of_the_summaries(seconds, verdict):
    contest = {"ours": ours(seconds), "other": theirs(2, 3, 1.5, 2, 2.5, 2)}
    hold({"rademacher: 1 x 1e6 to 1000": contest}, "--threads 1 --passes 6")
    assert shown("peers")[0]["1 thread"] == shown("headline")[0]["Speedup"] == verdict + "unsettled"
    assert "x ±" in shown("every-peer")[0]["Speedup"]


def test_a_wide_ratio_gets_more_passes_until_it_settles():
    _, rows = hold({"rows": {"ours": ours(1), "other": theirs(4, *[2] * 50)}})
    low, _, high = ends_of(rows["ours", "other"])
    assert int(rows["ours", "other"]["processes"]) > 3 and 2 / 1.2 < low < high < 2 * 1.2


def test_only_the_entrants_that_a_table_could_show_are_timed_again():
    contest = {"advised": ours(1), "other": ours(0.5, rated=False)}
    contest |= {"near": theirs(2), "next": theirs(2.5), "far": theirs(9)}
    contest |= {"poor": theirs(0.1, acceptable=False), "absent": theirs(1, skip="has no wheel")}
    done, rows = hold({"rows": contest})
    assert [row["processes"] for row in rows.values()] == [*"3311", "", *"1111", ""]
    assert [pair for pair, row in rows.items() if row["closest"] == "1"] == [("advised", "near")]
    assert rows["advised", "poor"]["speedup"] == rows["advised", "absent"]["speedup"] == ""
    assert "quality is not equal" in done.stdout and "has no wheel" in done.stdout


@pytest.mark.parametrize(("seconds", "marked"), [(1, False), (1.9, True)])
def test_the_table_has_the_closest_peer_on_each_thread_count(seconds, marked):
    contest = {"advised": ours(1, times_on_2=[0.5]), "near": theirs(2, times_on_2=[4])}
    contest |= {"next": theirs(2.5, times_on_2=[seconds])}
    hold({"rows": contest}, "--threads 1,2 --passes 1 --repetitions 2")
    (row,) = shown("peers")
    assert list(row) == ["Workload", "Ours", "Peer", "1 thread", "2 threads", "Note"]
    assert row["Peer"] == "near" and row["Note"].endswith("; on 2 threads, next")
    assert ("‡" in row["1 thread"], "‡" in row["2 threads"]) == (False, marked)


def test_one_bit_recalls_stand_in_a_column_for_each_entrant():
    scores = {"codes alone": 0.7, "shortlist of 20": 0.8, "error bound": 0.99}
    hold(
        {
            f"recall of 9 queries, rows: {how}": {
                "rabitq": ours(1, score=score),
                "other": theirs(2, score=score - 0.1),
            }
            for how, score in scores.items()
        }
    )
    (row,) = shown("one-bit-recalls")
    assert list(row) == ["Rows", "rabitq", "other", "rabitq, reranked", "other, reranked"]
    assert list(row.values()) == ["rows", "0.700", "0.600", "0.990", "0.890"]


@pytest.mark.parametrize(
    ("seconds", "outcome"), [(0.5, "pays off after 200 calls"), (2, "never pays off")]
)
def test_the_tables_tell_what_is_stored(seconds, outcome):
    contest = {"rabitq": ours(1, score=0.95), "other": theirs(seconds)}
    hold({"rabitq with 4 bits, 9 queries: rows": contest})
    assert shown("peers")[0]["Note"] == f"stores 5.0 MB, which {outcome}"
    assert list(shown("recalls")[0].values()) == ["rows", "4", "0.950 at 100 B", "0.900 at 100 B"]


def test_an_index_is_shown_with_its_costs():
    contests = {
        f"indexes of 1000 rows, 9 queries: {how}": {"rabitq": ours(1), "graph": theirs(seconds)}
        for how, seconds in (("in a batch", 2), ("one at a time", 0.5))
    }
    hold(contests)
    own, graph = shown("indexes")
    assert list(own.values()) == ["rabitq", "0.900", "5000", "", "", ""]
    assert graph["Bytes a row"] == "5000" and graph["Time to build"] == "100 s"
    assert graph["in a batch"].startswith("2.00x") and graph["one at a time"].startswith("0.500x")


def test_a_peer_that_cannot_be_held_to_avx2_is_marked():
    hold({name: {"ours": ours(1), name: theirs(2)} for name in ("turbovec", "other")})
    header, *lines = Path("run/speedup-peers.csv").read_text().splitlines(keepends=True)
    both = [line.replace(",scalar,", f",{isa},") for isa in ("avx512", "avx2") for line in lines]
    write("run/speedup-peers.csv", "".join([header, *both]))
    assert [(row["Ours"], row["Peer"]) for row in shown("peers")] == [
        ("ours", "turbovec"),
        ("ours", "other"),
        ("ours (AVX2)", "turbovec (AVX-512)"),
        ("ours (both on AVX2)", "other"),
    ]


def test_an_interrupted_run_goes_on_from_its_whole_passes():
    contests = {"early": {"a": ours(1), "b": theirs(2)}}
    contests["late"] = {"c": ours(1, interrupts=2), "d": theirs(3), "e": theirs(1, skip="absent")}
    _, rows = hold(contests, "--threads 1 --passes 4", status=130)
    assert [row["processes"] for row in rows.values()] == ["2", "2", ""]
    harness("run --resume run --program", SCRIPTED)
    after = table("run/speedup-peers.csv")
    assert [(row["processes"], row["speedup"]) for row in after] == [
        ("4", "2"),
        ("4", "3"),
        ("", ""),
    ]
    assert after[2]["note"] == "absent" and Path("passes-first-1.txt").read_text() == "x" * 5


@pytest.mark.parametrize(
    ("facts", "words"),
    [({"acceptable": False}, "late: our recall is 0.9"), ({"memory": "much"}, "no valid 'memory'")],
)
def test_a_failure_ends_its_part_and_keeps_the_contests_before_it(facts, words):
    contests = {"early": {"a": ours(1), "b": theirs(2)}, "late": {"c": ours(1, **facts)}}
    done, rows = hold(contests, status=1)
    assert words in done.stderr and list(rows) == [("a", "b")]


@pytest.mark.parametrize(
    ("flags", "words"),
    [("--workload third", "some of first,second"), ("--dims 9", "does not go with --suite peers")],
)
def test_a_wrong_flag_is_refused_before_anything_is_written(flags, words):
    done = harness("run --suite peers --out run --program", SCRIPTED, flags, status=2)
    assert words in done.stderr and not Path("run").exists()
    assert "scripts/bench" in harness("run --suite peers", status=2).stderr


def test_a_released_folder_has_its_table():
    printed = harness("table --part peers", ROOT / "tests/golden/peers").stdout
    assert re.search(r"rademacher \(AVX2\) +\| numpy stored matrix +\| +6\.8x", printed)


@pytest.fixture
def environment():
    pytest.importorskip("threadpoolctl")
    paths = os.pathsep.join([str(ROOT / "bench"), str(BUILD / "src/python")])
    return os.environ | {"PYTHONPATH": paths, "SIMSKETCH_BUILD": str(BUILD)}


@pytest.mark.unsanitized
@pytest.mark.parametrize("held", [False, True])
def test_a_peers_older_blas_is_given_the_best_kernel_that_is_allowed(environment, held):
    kernels = {"avx2": "Haswell", "avx512": "Haswell" if held else "SkylakeX"}
    best = harness_info()["best_isa"]
    if best not in kernels:
        pytest.skip("needs AVX2")
    script = f"""import os, peers.__main__ as peers
peers.enter_setting("scalar", 1, {held})
print(os.environ["OPENBLAS_CORETYPE"])"""
    handicap = {"OPENBLAS_CORETYPE": "Barcelona"}
    done = run(sys.executable, write("enter.py", script), env=environment | handicap)
    assert done.stdout.strip() == kernels[best]


@pytest.mark.unsanitized
def test_the_real_program_holds_a_contest(environment):
    flags = "--workload call --threads 1 --isa scalar --passes 1 --repetitions 2 --program"
    program = Path(f"peers={shlex.quote(sys.executable)} -m peers")
    done = harness("run --suite peers --out run", flags, program, env=environment)
    rows = table("run/speedup-peers.csv")
    assert [(row["peer"], row["peer_quality"]) for row in rows] == 2 * [("the C call", "1")]
    assert "sketch and codes" in done.stdout
