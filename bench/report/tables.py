"""The report's tables, as rows of text."""

from __future__ import annotations

import math

from report.results import (
    Results,
    Row,
    by_kernel,
    fastest,
    grouped,
    largest_problem,
    on_fewest_threads,
    speedup_over,
)

Table = list[list[str]]


def figure(value: float, unit: str = "") -> str:
    if math.isnan(value):
        return ""
    return f"{value:,.0f}{unit}" if value >= 99.5 else f"{value:#.2g}".rstrip(".") + unit


def ratio(value: float) -> str:
    return f"{value:.2f}×" if value < 9.995 else figure(value, "×")


def seconds(value: float) -> str:
    scale, unit = (1, "s") if value >= 1 else (1e3, "ms") if value >= 1e-3 else (1e6, "µs")
    return figure(value * scale, f" {unit}")


def best_isas(results: Results) -> Table:
    table = [["Kernel", "Use", "Over scalar", "Over autovec", "Throughput", "Of the limit"]]
    for kernel, all_cells in by_kernel(results.kernel_cells()).items():
        cells = on_fewest_threads(largest_problem(all_cells))
        best = fastest(cells)
        tied = [row.text("isa") for row in cells if row is not best and row["q1_s"] <= best["q3_s"]]
        unit = best.text("unit")
        table.append(
            [
                kernel,
                " or ".join([best.text("isa"), *reversed(tied)]),
                ratio(speedup_over("scalar", cells, best)),
                ratio(speedup_over("autovec", cells, best)),
                figure(best["rate"] / 1e9, " GB/s" if unit == "B/s" else f" G {unit}"),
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
                ratio(row["cssrp_speedup"]),
                ratio(row["cssrp_speedup_with_setup"]),
                ratio(row["published"]),
                f"{row['angle_rmse']:.3f}",
            ]
            for row in rows
        ]
    return table


def contested_rows(results: Results) -> list[Row]:
    """For each workload and target on one thread: our best entrant against the fastest peer. The
    sign-bit methods have targets of their own, and so each keeps its row."""
    rows = [row for row in results.table("speedup-peers.csv") if row["target"] > 0]
    chosen = []
    for group in grouped(
        rows, lambda row: (row.text("workload"), row["target"], row.text("peer").startswith("read"))
    ).values():
        rival = min(group, key=lambda row: row["peer_s"])
        against = [row for row in group if row.text("peer") == rival.text("peer")]
        # MinHash counts only at an error like the peer's or lower.
        fair = [row for row in against if is_equal_error(row)] or against
        chosen.append(max(fair, key=lambda row: row["speedup"]))
    return chosen


def is_equal_error(row: Row) -> bool:
    """Every rated entrant is as good as independent hashes, at 0.029. A peer can be better."""
    peer_is_better = row.text("quality") == "Jaccard RMSE" and row["peer_quality"] < 0.025
    return not peer_is_better or row["ours_quality"] <= 1.1 * row["peer_quality"]


def our_name(row: Row) -> str:
    return row.text("ours") + (" (AVX2)" if row.text("isa") == "avx2" else "")


def peers(results: Results) -> Table:
    return [["Workload", "Ours", "Peer", "Speedup", "Target"]] + [
        [
            row.text("workload"),
            our_name(row),
            row.text("peer"),
            ratio(row["speedup"]),
            f"{row['target']:g}×" + ("" if row["speedup"] >= row["target"] else ", missed"),
        ]
        for row in contested_rows(results)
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
    """The first row of each workload, without the variations."""
    variations = ("from 64-bit", "256 x", " by 1\n", "256 bits")
    header, *rows = peers(results)
    firsts = {row[0]: row for row in reversed(rows)}
    kept = [row for row in rows if row is firsts[row[0]] or row[0].startswith("sign bits")]
    kept = [row for row in kept if not any(part in row[0] + "\n" for part in variations)]
    return [row[:4] for row in [header, *kept]]


def projection_times(results: Results) -> list[tuple[str, float]]:
    """Each projection kernel's best time on the largest input, fastest first."""
    names = ("gaussian", "rademacher", "countsketch", "countsketch-rotated")
    cells = [row for row in results.kernel_cells() if row.text("kernel") in names]
    kernels = by_kernel(on_fewest_threads(largest_problem(cells)) if cells else [])
    times = [(name, fastest(rows)["median_s"]) for name, rows in kernels.items()]
    return sorted(times, key=lambda pair: pair[1])
