"""The report's tables, as rows of text."""

from __future__ import annotations

import itertools
import math

from report.figures import figure, ratio, seconds
from report.results import Results, Row, grouped, title_of

Table = list[list[str]]
READ_LIMIT = "read bandwidth"
HEADLINES = (
    "rademacher: 1 x 1e6 to 1000",
    "gaussian: 256 x 1e5 to 1000",
    "sign bits: 60000 x 784 to 1024",
    "hamming top-10: 1e6 x 1024 bits by 128",
    "rabitq top-10: 1e6 x 256 by 128",
    "minhash from strings: 5000 sets of 200",
    "near-duplicate pairs: 1e5 documents of 100 tokens",
)


def best_isas(results: Results) -> Table:
    table = [
        ["Kernel", "Use", "Over scalar", "Over autovec", "Throughput", "A cycle", "Of the limit"]
    ]
    for best in results.headlines:
        unit = best.text("unit")
        table.append(
            [
                title_of(best),
                " or ".join([best.text("isa"), *best.text("tied_with").split()]),
                ratio(best.interval("vs_scalar")),
                ratio(best.interval("vs_autovec")),
                figure(best["rate"] / 1e9, " GB/s" if unit == "B/s" else f" G {unit}"),
                figure(best["per_cycle"], f" {unit.removesuffix('/s')}"),
                figure(100 * best["rate"] / best["limit_rate"], f"% of {best.text('limit')}"),
            ]
        )
    return table


def methods(results: Results) -> Table:
    table = [
        ["Method", "Dim", "Set-up", "A pair", "CSSRP is faster", "With set-up", "Published", "RMSE"]
    ]
    for rows in grouped(results.table("speedup-methods.csv"), lambda r: r.text("method")).values():
        table += [
            [
                row.text("method") if row is rows[0] else "",
                f"{row['dim']:,.0f}",
                seconds(row["setup_s"]),
                seconds(row["pair_s"]),
                ratio(row.interval("cssrp_speedup")),
                ratio(row.interval("cssrp_speedup_with_setup")),
                row.text("published") and f"{row['published']:g}×",
                f"{row['angle_rmse']:.3f}",
            ]
            for row in rows
        ]
    return table


def is_rated(row: Row) -> bool:
    """The first release marked these rows by their target."""
    rated = row["rated"] == 1 or row["target"] > 0
    return rated and row["threads"] == 1 and row["speedup"] > 0


def is_limit(row: Row) -> bool:
    return row.text("peer") == READ_LIMIT


def contested_rows(results: Results) -> list[Row]:
    """On one thread: the methods that the docs advise, against the peer that comes closest."""
    groups = grouped(
        filter(is_rated, results.table("speedup-peers.csv")),
        lambda row: (row.text("workload"), row.text("ours"), row.text("isa"), is_limit(row)),
    )
    return [min(group, key=lambda row: row["speedup"]) for group in groups.values()]


def our_name(row: Row, rows: list[Row]) -> str:
    held = row.text("isa") == "avx2" and any(other.text("isa") == "avx512" for other in rows)
    return row.text("ours") + (
        " (both on AVX2)" if held and "rated" in row.cells else " (AVX2)" if held else ""
    )


def peer_table(rows: list[Row], details: bool) -> Table:
    table = [["Workload", "Ours", "Peer", "Speedup", "Cores", "Note"]] + [
        [
            row.text("workload"),
            our_name(row, rows),
            row.text("peer"),
            ratio(row.interval("speedup")),
            row.text("cores"),
            row.text("note"),
        ]
        for row in rows
    ]
    return table if details else [row[:4] for row in table]


def peers(results: Results) -> Table:
    return peer_table(contested_rows(results), details=True)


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
    rows = contested_rows(results)
    kept = [
        row
        for row in rows
        if row.text("workload") in HEADLINES
        and not is_limit(row)
        and row.text("isa") == rows[0].text("isa")
    ]
    return peer_table(kept, details=False)


def printed_summary(results: Results) -> Table:
    """The first table of report.md, which is the one that the run printed."""
    page = (results.folder / "report.md").read_text(encoding="utf-8")
    lines = itertools.dropwhile(lambda line: not line.startswith("|"), page.splitlines())
    rows = [line.strip("|").split("|") for line in itertools.takewhile(bool, lines)]
    return rows[:1] + rows[2:]


def projection_times(results: Results) -> list[tuple[str, float]]:
    """Each projection kernel's best time on the largest input, fastest first."""
    names = ("gaussian", "rademacher", "countsketch", "countsketch-rotated")
    rows = [row for row in results.headlines if row.text("kernel") in names]
    alike = [row for row in rows if row.matches(rows[0], "dim", "size", "batch")]
    return sorted(
        ((row.text("kernel"), row["median_s"]) for row in alike), key=lambda pair: pair[1]
    )
