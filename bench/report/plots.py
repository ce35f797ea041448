"""The figures of the studies and the peers. Each function gives None if it has nothing to draw."""

from __future__ import annotations

import itertools
import math
import re

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from report.drawing import Style, draw_line, panels, shared_legend, use_log_scale
from report.results import Results, grouped


def error_against_time(results: Results) -> Figure | None:
    rows = [row for row in results.table("topk.csv") if row["sketch_s"] > 0]
    datasets = grouped(rows, lambda row: row.text("dataset"))
    if not datasets:
        return None
    figure, panel = panels(datasets, 2, 3.8)
    for dataset, own in datasets.items():
        methods = grouped(own, lambda row: row.text("method")).items()
        for marker, (method, points) in zip("osD^vP*Xph" * len(methods), methods, strict=False):
            times, errors = [p["sketch_s"] for p in points], [1 - p["recall"] for p in points]
            panel[dataset].plot(times, errors, marker=marker, markersize=5, label=method)
        use_log_scale(panel[dataset], "x")
        panel[dataset].xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        panel[dataset].set(xlabel="seconds to sketch the rows", ylabel="share of the top 10 missed")
    return shared_legend(figure)


def angle_boxes(results: Results) -> Figure | None:
    rows = [row for row in results.table("angle.csv") if row["degrees"] == 60]
    cases = grouped(
        rows, lambda row: f"{row['size']:.0f} bits, {row['data_nonzeros']:.0f} non-zeros"
    )
    if not cases:
        return None
    names = list(cases)
    chosen = [names[0], *[name for name in names[1:] if name.startswith(("1000 ", "5000 "))]]
    figure, panel = panels(chosen, 2, 2.8)
    parts = {"whislo": "min", "q1": "q1", "med": "median", "q3": "q3", "whishi": "max"}
    for name, axes in panel.items():
        boxes = [
            {part: math.degrees(row[column]) for part, column in parts.items()}
            | {"label": row.text("method")}
            for row in reversed(cases[name])
        ]
        axes.axvline(0, color="#999999", linewidth=0.8)
        axes.bxp(boxes, showfliers=False, orientation="horizontal")
        axes.set_xlabel("error, degrees")
    return figure


def s_curves(results: Results) -> Figure | None:
    curves = grouped(
        results.table("lsh.csv"),
        lambda row: (
            f"{row.text('method')}, {row['tables']:.0f} tables of {row['rows']:.0f}"
            + (", probing" if row["probes"] else "")
        ),
    )
    if not curves:
        return None
    figure, panel = panels([""], 1, 3.6)
    for index, (name, rows) in enumerate(curves.items()):
        draw_line(panel[""], rows, "similarity", "theory", color=f"C{index}", linewidth=1)
        dots: Style = {"color": f"C{index}", "marker": "osD^v"[index % 5], "linestyle": ""}
        draw_line(panel[""], rows, "similarity", "hit_rate", label=name, markersize=4, **dots)
    panel[""].set(xlabel="Jaccard, cosine or agreement", ylabel="share of pairs found")
    panel[""].legend(loc="upper left")
    return figure


def recall_against_speed(results: Results) -> Figure | None:
    """A line joins one entrant's contests on one data set, from the codes alone to reranking."""
    points: dict[str, dict[str, set[tuple[float, float]]]] = {}
    for row, side in itertools.product(results.peer_rows, ("ours", "peer")):
        found = re.fullmatch(r"recall of (\d+) queries, (.*): .*", row.text("workload"))
        if found and row[f"{side}_s"] > 0 and row.matches(results.peer_rows[0], "isa"):
            line = points.setdefault(found[2], {}).setdefault(row.text(side), set())
            line.add((row[f"{side}_quality"], int(found[1]) / row[f"{side}_s"]))
    if not points:
        return None
    figure, panel = panels(points, 3, 3.4)
    for dataset, lines in points.items():
        for name, line in sorted(lines.items()):
            # An entrant is judged once for each rival, and the times differ a little.
            speeds = dict(sorted(line))
            panel[dataset].plot(list(speeds), list(speeds.values()), "o-", markersize=4, label=name)
        panel[dataset].set(xlabel="recall of the top 10", ylabel="queries a second", ylim=0)
    return shared_legend(figure)


def peers(results: Results) -> Figure | None:
    rows = [row for row in results.peer_rows if row["closest"] == 1]
    if not rows:
        return None
    figure, panel = panels([""], 1, 0.6 + 0.36 * len(rows))
    axes = panel[""]
    for position, row in enumerate(rows):
        speedup = row.interval("speedup")
        is_limit = row.text("peer") == "read bandwidth"
        colour = "#999999" if is_limit else "#0050a0" if speedup.value >= 1 else "#d55e00"
        axes.barh(position, speedup.value - 1, 0.6, left=1, xerr=speedup.error_bar(), color=colour)
    labels = [
        f"{r.text('workload')}\n{r.text('ours')} on {r.text('isa')} against {r.text('peer')}"
        for r in rows
    ]
    axes.set_yticks(range(len(rows)), labels, fontsize=8)
    axes.grid(axis="x", which="both", color="#dddddd")
    axes.axvline(1, color="black", linewidth=0.8)
    use_log_scale(axes, "x")
    limits = (0.4 * min(1, *(r["speedup"] for r in rows)), 2 * max(r["speedup"] for r in rows))
    axes.set(xlabel="times faster than the peer", xlim=limits, ylim=(len(rows) - 0.4, -0.6))
    return figure
