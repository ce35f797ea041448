"""Pools the passes over each contest, and turns them into the rows of speedup-peers.csv."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator
from typing import Any

from peers.measure import Duel, Sample, judge, median_of, quiet_level
from report.figures import Interval
from report.results import grouped
from report.tables import READ_LIMIT

COLUMNS = (
    "workload,peer,version,threads,peer_s,ours_s,speedup,peer_bytes,ours_bytes,quality,"
    "peer_quality,ours_quality,ours,isa,target,peer_spread,ours_spread,peer_repetitions,note,"
    "speedup_low,speedup_high,cores,rated,peer_quality_se,ours_quality_se,"
    "processes,peer_stored_bytes,peer_setup_s,calls_to_pay_off,ours_stored_bytes"
)

# A process's luck does not bring a peer that is this much slower level with the closest one.
FAR_BEHIND = 1.5

Row = dict[str, Any]


def pooled(duels: list[Duel]) -> Duel:
    """Each process has its own luck, so each gives one ratio. A few can agree by chance, and the
    interval is never narrower than their own intervals allow."""
    typical = Duel(*map(statistics.median, zip(*duels, strict=True)))
    if len(duels) == 1:
        return typical
    speedup = median_of([duel.speedup for duel in duels])
    widths = [width for duel in duels if (width := Interval(*duel[:3]).half_width()) > 0]
    least = (1 + statistics.median(widths or [0])) ** len(duels) ** -0.5
    return typical._replace(
        speedup_low=min(speedup.low, speedup.value / least),
        speedup_high=max(speedup.high, speedup.value * least),
        quiet=min(duel.quiet for duel in duels),
    )


def stored_costs(rival: Row, duel: Duel) -> Row:
    """A peer that is slower on each call never makes up for its set-up."""
    setup_s, saved_s = statistics.median(rival["setups"]), duel.ours_s * (1 - duel.speedup)
    costs = {"peer_stored_bytes": rival["stored_bytes"], "peer_setup_s": setup_s}
    pays_off = saved_s > 0 and setup_s > 0
    return costs | ({"calls_to_pay_off": math.ceil(setup_s / saved_s)} if pays_off else {})


def result_row(rival: Row, ours: Row, level: float) -> Row:
    passes = [pair for pair in zip(rival["passes"], ours["passes"], strict=True) if pair[1]]
    duels = [judge(theirs, own, level) for theirs, own in passes if theirs]
    duel = pooled(duels or [judge(own, own, level) for _, own in passes])
    row = {
        "peer": rival["name"],
        "version": rival["version"],
        "ours": ours["name"],
        "ours_s": duel.ours_s,
        "ours_spread": duel.ours_spread,
        "ours_bytes": ours["memory"],
        "ours_quality": ours["score"],
        "ours_quality_se": ours["score_error"],
        "ours_stored_bytes": ours["stored_bytes"] or math.nan,
        "rated": int(ours["rated"]),
        "note": rival["note"],
    }
    if not duels:
        return row
    if rival["stored_bytes"]:
        row |= stored_costs(rival, duel)
    row |= {
        "peer_s": duel.peer_s,
        "peer_spread": duel.peer_spread,
        "peer_bytes": rival["memory"],
        "peer_quality": rival["score"],
        "peer_quality_se": rival["score_error"],
        "peer_repetitions": sum(len({sample.visit for sample in one}) for one in rival["passes"]),
        "processes": len(duels),
        "cores": "quiet" if duel.quiet else "mixed",
    }
    if not rival["acceptable"]:
        return row | {"note": "its quality is not equal, so there is no ratio"}
    gap = ours["score"] - rival["score"]
    if gap > 2 * math.hypot(ours["score_error"], rival["score_error"]):
        row["note"] = f"its error is {100 * gap / ours['score']:.0f}% lower"
    return row | {name: getattr(duel, name) for name in ("speedup", "speedup_low", "speedup_high")}


def contest_of(row: Row) -> tuple[str, int, str]:
    return row["workload"], row["threads"], row["isa"]


def contenders(rows: list[Row], margin: float) -> list[Row]:
    """The rated rows whose peer is within this factor of the one that the tables show."""
    rated = [row for row in rows if row["rated"] and "speedup" in row]
    groups = grouped(
        rated,
        lambda row: (*contest_of(row), row["ours"], row["peer"] == READ_LIMIT),
    )
    return [
        row
        for group in groups.values()
        for row in group
        if row["speedup"] <= margin * min(other["speedup"] for other in group)
    ]


class Standings:
    def __init__(self) -> None:
        self.contests: dict[tuple[str, int, str], Row] = {}
        self.paces: list[float] = []

    def add(self, held: Row, threads: int, isa: str) -> None:
        """The first pass gives the quality and the memory; later ones only add times."""
        first = self.contests.setdefault((held["workload"], threads, isa), held)
        for side in "ours", "peers":
            for entrant, again in zip(first[side], held[side], strict=True):
                samples = [Sample(*sample) for sample in again["samples"]]
                entrant.setdefault("passes", []).append(samples)
                entrant.setdefault("setups", []).extend([again["setup_s"]] if samples else [])
                self.paces += [sample.pace for sample in samples]

    def outsiders(self, threads: int, isa: str) -> dict[str, list[str]]:
        """For each workload, the entrants whose times can no longer change a table."""
        needed = {
            (contest_of(row), row[side])
            for row in contenders(list(self.rows()), FAR_BEHIND)
            for side in ("ours", "peer")
        }
        return {
            held["workload"]: [
                entrant["name"]
                for entrant in held["ours"] + held["peers"]
                if (contest, entrant["name"]) not in needed
            ]
            for contest, held in self.contests.items()
            if contest[1:] == (threads, isa)
        }

    def rows(self) -> Iterator[Row]:
        level = quiet_level(self.paces)
        for (workload, threads, isa), held in self.contests.items():
            shared = {
                "workload": workload,
                "threads": threads,
                "isa": isa,
                "quality": held["measure"],
            }
            for ours in held["ours"]:
                rows = [shared | result_row(rival, ours, level) for rival in held["peers"]]
                # The limit is the best of several ways to read.
                reads = [row for row in rows if row["peer"] == READ_LIMIT]
                yield from (row for row in rows if row["peer"] != READ_LIMIT)
                yield from sorted(reads, key=lambda row: row["speedup"])[:1]
