"""From the peers' samples to their ratios and tables."""

import json
from pathlib import Path

import pytest

from programs import bench_python, write

pytestmark = pytest.mark.unsanitized

POOLING = """
import json, sys
from pathlib import Path
from peers.__main__ import save
from peers.standings import Standings

def entrant(name, seconds, **more):
    samples = [(visit, seconds, 1, 3.0, 1e9, 0.0) for visit in range(20)]
    plain = dict(note="", rated=True, score=0.9, score_error=0, memory=0, version="", acceptable=1)
    return plain | dict(name=name, samples=samples, stored_bytes=5e6, setup_s=100.0) | more

standings = Standings()
for seconds in json.loads(sys.argv[1]):
    held = dict(ours=[entrant("rabitq", 1.0, score=0.95)], peers=[entrant("other", seconds)])
    held |= dict(workload="rabitq with 4 bits, 9 queries: rows", measure="")
    standings.add(held, 1, "avx2")
save(Path("run"), list(standings.rows()), {"cpu": "Some CPU"})
print(json.dumps(next(standings.rows())))
"""


def pooled(*peer_seconds):
    script, given = write("pooling.py", POOLING), json.dumps(peer_seconds, separators=(",", ":"))
    return json.loads(bench_python(script, given).stdout)


def test_the_interval_holds_the_luck_of_each_process():
    agreeing, differing = pooled(2, 2, 2), pooled(2, 3, 1.5, 2, 2.5, 2)
    assert (
        1.95 < agreeing["speedup_low"] < agreeing["speedup"] == 2 < agreeing["speedup_high"] < 2.05
    )
    ends = [differing[name] for name in ("speedup_low", "speedup", "speedup_high")]
    assert ends == pytest.approx([1.5, 2, 3])
    assert differing["processes"] == 6


@pytest.mark.parametrize(
    ("seconds", "outcome"), [(0.5, "pays off after 200 calls"), (2, "never pays off")]
)
def test_the_tables_tell_what_is_stored(seconds, outcome):
    pooled(seconds)
    page = write("page.md", "<!-- peers -->\n<!-- end -->\n<!-- recalls -->\n<!-- end -->\n")
    bench_python("-m report run --update", page)
    text = Path(page).read_text()
    assert f"stores 5.0 MB, which {outcome} |" in text
    assert "| rows | 4 | 0.950 at 100 B | 0.900 at 100 B |" in text
