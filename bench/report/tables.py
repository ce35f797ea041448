"""The tables that set us against peers and published figures, as rows of text."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from report.figures import figure, ratio
from report.results import Results, Row, grouped

Table = list[list[str]]
Cells = dict[tuple[str, ...], dict[str, str]]  # by a row's first cells, and then by column
READ_LIMIT = "read bandwidth"
LEAST_SCALING = 1.25  # of a peer's speed, from the fewest threads to more
RECALL_ROWS = 50000  # that the contests of several bits search
HEADLINES = (
    "rademacher: 1 x 1e6 to 1000",
    "gaussian: 256 x 1e5 to 1000",
    "sign bits: 60000 x 784 to 1024",
    "hamming top-10: 1e6 x 1024 bits by 128",
    "rabitq top-10: 1e6 x 256 by 128",
    "minhash from strings: 5000 sets of 200",
    "near-duplicate pairs: 1e5 documents of 100 tokens",
)


def is_rated(row: Row) -> bool:
    """The first release marked these rows by their target."""
    rated = row["rated"] == 1 or row["target"] > 0
    return rated and row["speedup"] > 0


def is_limit(row: Row) -> bool:
    return row.text("peer") == READ_LIMIT


def contest_of(row: Row) -> tuple[str, str, str, bool]:
    return row.text("workload"), row.text("ours"), row.text("isa"), is_limit(row)


def closest_rows(results: Results) -> list[Row]:
    """The methods that the docs advise, against the peer that comes closest."""
    groups = grouped(
        filter(is_rated, results.table("speedup-peers.csv")),
        lambda row: (contest_of(row), row["threads"]),
    )
    return [min(group, key=lambda row: row["speedup"]) for group in groups.values()]


def one_thread_rows(results: Results) -> list[Row]:
    return [row for row in closest_rows(results) if row["threads"] == 1]


def our_name(row: Row, rows: list[Row]) -> str:
    held = row.text("isa") == "avx2" and any(other.text("isa") == "avx512" for other in rows)
    return row.text("ours") + (
        " (both on AVX2)" if held and "rated" in row.cells else " (AVX2)" if held else ""
    )


def note_on(row: Row, others: list[Row]) -> str:
    """`others` are the same contest on more threads."""
    notes = [row.text("note")] if row.text("note") else []
    if row["peer_setup_s"] > 0:
        calls = row["calls_to_pay_off"]
        outcome = f"pays off after {calls:,.0f} calls" if calls > 0 else "never pays off"
        notes.append(f"stores {figure(row['peer_stored_bytes'] / 1e6, ' MB')}, which {outcome}")
    notes += [
        f"on {other['threads']:.0f} threads, {other.text('peer')}"
        for other in others
        if not other.matches(row, "peer")
    ]
    return "; ".join(notes)


def marked_ratio(row: Row, fewest: Row) -> str:
    """A peer that does not scale flatters us on more threads, so the reader is told."""
    scales = row is fewest or fewest["peer_s"] >= LEAST_SCALING * row["peer_s"]
    marks = "†" * (row.text("cores") == "mixed") + "‡" * (not scales)
    return ratio(row.interval("speedup")) + marks


def sides(row: Row, rows: list[Row]) -> list[str]:
    return [row.text("workload"), our_name(row, rows), row.text("peer")]


def peers(results: Results) -> Table:
    """A column for each thread count. The peer and its costs are those of the fewest threads."""
    rows = sorted(closest_rows(results), key=lambda row: row["threads"])
    counts = list(dict.fromkeys(row["threads"] for row in rows))
    columns = [f"{count:.0f} thread" + "s" * (count > 1) for count in counts]
    table = [["Workload", "Ours", "Peer", *columns, "Note"]]
    for first, *others in grouped(rows, contest_of).values():
        ratios = {row["threads"]: marked_ratio(row, first) for row in (first, *others)}
        cells = [ratios.get(count, "") for count in counts]
        table.append([*sides(first, rows), *cells, note_on(first, others)])
    return table


def entrants(rows: list[Row], workload: str) -> Iterator[tuple[re.Match[str], Row, str]]:
    """Both sides of each contest whose workload fits the pattern."""
    for row in rows:
        if found := re.fullmatch(workload, row.text("workload")):
            yield from ((found, row, side) for side in ("ours", "peer"))


def crossed(titles: list[str], cells: Cells) -> Table:
    names = list(dict.fromkeys(name for own in cells.values() for name in own))
    body = [[*key, *(own.get(name, "") for name in names)] for key, own in cells.items()]
    return [[*titles, *names], *body]


def one_bit_recalls(results: Results) -> Table:
    """Each entrant's recall from its codes alone, and when the error bound picks rows to rerank."""
    cells: Cells = {}
    workload = r"recall of \d+ queries, (.*): (codes alone|error bound)"
    for found, row, side in entrants(results.table("speedup-peers.csv"), workload):
        if (recall := row[f"{side}_quality"]) >= 0:
            name = row.text(side) + ", reranked" * (found[2] == "error bound")
            cells.setdefault((found[1],), {})[name] = f"{recall:.3f}"
    return crossed(["Rows"], cells)


def recalls(results: Results) -> Table:
    """Each entrant's recall with several bits, and the bytes that it stores for a row."""
    cells: Cells = {}
    workload = r"rabitq with (\d) bits, \d+ queries: (.*)"
    for found, row, side in entrants(results.table("speedup-peers.csv"), workload):
        if (stored := row[f"{side}_stored_bytes"] / RECALL_ROWS) > 0:
            cell = f"{row[f'{side}_quality']:.3f} at {stored:.0f} B"
            cells.setdefault((found[2], found[1]), {})[row.text(side)] = cell
    return crossed(["Rows", "Bits"], cells)


def published(results: Results) -> Table:
    """CSSRP's leads that have a published figure, for the largest problem on the fewest threads."""
    rows = [row for row in results.table("speedup-methods.csv") if row["published"] > 0]
    largest = max(rows, key=lambda row: (row["dim"], row["size"], -row["threads"]), default=None)
    return [["Against", "Published", "Measured", "With set-up"]] + [
        [
            row.text("method"),
            row.text("published"),
            ratio(row.interval("cssrp_speedup")),
            ratio(row.interval("cssrp_speedup_with_setup")),
        ]
        for row in rows
        if largest and row.matches(largest, "dim", "size", "threads", "build")
    ]


def unrated_peers(results: Results) -> Table:
    rows = [row for row in results.table("speedup-peers.csv") if math.isnan(row["speedup"])]
    return [["Workload", "Peer", "Why", "Its quality", "Ours"]] + [
        [
            row.text("workload"),
            row.text("peer"),
            row.text("note"),
            figure(row["peer_quality"], f" {row.text('quality')}"),
            figure(row["ours_quality"]),
        ]
        for row, *_ in grouped(rows, lambda row: (row.text("workload"), row.text("peer"))).values()
    ]


def headline(results: Results) -> Table:
    """On the best ISA."""
    rows = one_thread_rows(results)
    kept = [
        row
        for row in rows
        if row.text("workload") in HEADLINES
        and not is_limit(row)
        and row.text("isa") == rows[0].text("isa")
    ]
    body = [[*sides(row, kept), ratio(row.interval("speedup"))] for row in kept]
    return [["Workload", "Ours", "Peer", "Speedup"], *body]
