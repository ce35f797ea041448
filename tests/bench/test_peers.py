"""From the peers' samples to their ratios and tables."""

import json
import re
from pathlib import Path

import pytest

from programs import bench_python, write

pytestmark = pytest.mark.unsanitized

PRELUDE = """
import json, sys
from pathlib import Path
from peers.__main__ import save, widest_ratio
from peers.standings import Standings

def entrant(name, seconds, **more):
    samples = [(visit, seconds, 1, 3.0, 1e9, 0.0) for visit in range(20)]
    plain = dict(note="", rated=True, score=0.9, score_error=0, memory=0, version="", acceptable=1)
    return plain | dict(name=name, samples=samples, stored_bytes=5e6, setup_s=100.0) | more

standings = Standings()
"""

POOLING = """
for seconds in json.loads(sys.argv[1]):
    held = dict(ours=[entrant("rabitq", 1.0, score=0.95)], peers=[entrant("other", seconds)])
    held |= dict(workload="rabitq with 4 bits, 9 queries: rows", measure="")
    standings.add(held, 1, "avx2")
save(Path("run"), list(standings.rows()), {"cpu": "Some CPU"})
print(json.dumps(next(standings.rows())))
"""

# In the second pass, those who were left out have no samples and no set-up time.
TWO_PASSES = """
for threads, times in (1, dict(near=2, next=2.5, far=9)), (2, dict(near=4, next=3, far=9)):
    for _ in range(2):
        out = standings.outsiders(threads, "avx2").get("rows", [])
        ours = [entrant("advised", 1.0), entrant("other", 0.5, rated=False)]
        peers = [entrant(*pair) for pair in times.items()] + [entrant("poor", 0.1, acceptable=0)]
        for absent in (one for one in ours + peers if one["name"] in out):
            absent |= dict(samples=[], setup_s=float("nan"))
        standings.add(dict(workload="rows", measure="", ours=ours, peers=peers), threads, "avx2")
rows = list(standings.rows())
save(Path("run"), rows, {"cpu": "Some CPU"})
rows[2]["speedup_high"] *= 9
print(json.dumps([out, rows, widest_ratio(rows, {("rows", 1, "avx2")})]))
"""

SCALING = """
for threads, seconds in (1, 4.0), (2, float(sys.argv[1])):
    held = dict(ours=[entrant("advised", 1 / threads)], peers=[entrant("other", seconds)])
    standings.add(held | dict(workload="rows", measure=""), threads, "avx2")
save(Path("run"), list(standings.rows()), {"cpu": "Some CPU"})
"""

RECALLS = """
for how, score in ("codes alone", 0.7), ("shortlist of 20", 0.8), ("error bound", 0.99):
    ours, peers = [entrant("rabitq", 1, score=score)], [entrant("other", 2, score=score - 0.1)]
    workload = f"recall of 9 queries, rows: {how}"
    standings.add(dict(workload=workload, measure="", ours=ours, peers=peers), 1, "avx2")
save(Path("run"), list(standings.rows()), {"cpu": "Some CPU"})
"""


def pooled(*peer_seconds):
    script, given = (
        write("pooling.py", PRELUDE + POOLING),
        json.dumps(peer_seconds, separators=(",", ":")),
    )
    return json.loads(bench_python(script, given).stdout)


def reported(*tables):
    page = write("page.md", "".join(f"<!-- {name} -->\n<!-- end -->\n" for name in tables))
    bench_python("-m report run --update", page)
    return Path(page).read_text()


def test_the_interval_holds_the_luck_of_each_process():
    agreeing, differing = pooled(2, 2, 2), pooled(2, 3, 1.5, 2, 2.5, 2)
    assert (
        1.95 < agreeing["speedup_low"] < agreeing["speedup"] == 2 < agreeing["speedup_high"] < 2.05
    )
    ends = [differing[name] for name in ("speedup_low", "speedup", "speedup_high")]
    assert ends == pytest.approx([1.5, 2, 3])
    assert differing["processes"] == 6


def test_only_the_entrants_that_a_table_could_show_are_timed_again():
    out, rows, width = json.loads(bench_python(write("two.py", PRELUDE + TWO_PASSES)).stdout)
    assert out == ["other", "far", "poor"]
    assert [row["processes"] for row in rows] == 2 * [2, 2, 1, 1, 1, 1, 1, 1]
    assert {row["peer_setup_s"] for row in rows} == {100}
    assert rows[2]["peer"] == "far" and width < 0.2


def test_the_table_has_the_closest_peer_on_each_thread_count():
    bench_python(write("two.py", PRELUDE + TWO_PASSES))
    heading, _, row = reported("peers").splitlines()[1:-1]
    assert heading == "| Workload | Ours | Peer | 1 thread | 2 threads | Note |"
    assert re.fullmatch(r"\| rows \| advised \| near \| 2.0.* \| 3.0.*; on 2 threads, next \|", row)


@pytest.mark.parametrize(("seconds", "marked"), [(2, False), (3.5, True), (8, True)])
def test_a_peer_that_does_not_scale_is_marked(seconds, marked):
    bench_python(write("scaling.py", PRELUDE + SCALING), str(seconds))
    one, two = reported("peers").splitlines()[3].split("|")[4:6]
    assert ("‡" in one, "‡" in two) == (False, marked)


def test_one_bit_recalls_stand_in_a_column_for_each_entrant():
    bench_python(write("recalls.py", PRELUDE + RECALLS))
    heading, _, row = reported("one-bit-recalls").splitlines()[1:-1]
    assert heading == "| Rows | rabitq | other | rabitq, reranked | other, reranked |"
    assert row == "| rows | 0.700 | 0.600 | 0.990 | 0.890 |"


@pytest.mark.parametrize(
    ("seconds", "outcome"), [(0.5, "pays off after 200 calls"), (2, "never pays off")]
)
def test_the_tables_tell_what_is_stored(seconds, outcome):
    pooled(seconds)
    text = reported("peers", "recalls")
    assert f"stores 5.0 MB, which {outcome} |" in text
    assert "| rows | 4 | 0.950 at 100 B | 0.900 at 100 B |" in text
