"""The report's figures. Each function gives None if the results lack what it draws."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from report import tables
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

matplotlib.rcParams.update(
    {
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "simsketch",
        "font.size": 10,
        "axes.titlesize": 10,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
    }
)
WIDTH = 10
ISA_COLOURS = {
    "scalar": "#999999",
    "autovec": "#e69f00",
    "avx2": "#56b4e9",
    "avx512": "#0050a0",
    "neon": "#009e73",
}
Style = dict[str, Any]


def short_number(value: float, _: Any = None) -> str:
    return f"{value:g}" if 1e-4 <= value < 1e4 else f"{value:.0e}".replace("e+0", "e")


def use_log_scale(axes: Axes, which: str) -> None:
    for letter in which:
        (axes.set_xscale if letter == "x" else axes.set_yscale)("log")
        axis = axes.xaxis if letter == "x" else axes.yaxis
        axis.set_major_formatter(FuncFormatter(short_number))
        axis.set_minor_formatter(NullFormatter())


def panels(titles: Iterable[str], columns: int, height: float) -> tuple[Figure, dict[str, Axes]]:
    names = list(titles)
    columns = min(columns, len(names))
    lines = math.ceil(len(names) / columns)
    figure = Figure(figsize=(WIDTH, height * lines + 0.6), layout="constrained")
    return figure, {
        name: figure.add_subplot(lines, columns, i + 1, title=name) for i, name in enumerate(names)
    }


def shared_legend(figure: Figure) -> Figure:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= zip(labels, handles, strict=True)
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=6)
    return figure


def draw_line(axes: Axes, rows: list[Row], x: str, y: str, scale: float = 1, **style: Any) -> None:
    ordered = sorted(rows, key=lambda row: row[x])
    axes.plot([row[x] for row in ordered], [row[y] * scale for row in ordered], **style)


def isa_style(isa: str) -> Style:
    return {"color": ISA_COLOURS.get(isa, "black"), "label": isa, "marker": "o", "markersize": 4}


def by_isa(cells: list[Row]) -> dict[str, list[Row]]:
    return grouped(cells, lambda row: row.text("isa"))


def isa_speedups(results: Results) -> Figure | None:
    kernels = by_kernel(results.kernel_cells())
    isas = [isa for isa in by_isa(results.kernel_cells()) if isa != "scalar"]
    if not isas or "scalar" not in by_isa(results.kernel_cells()):
        return None
    figure, panel = panels([""], 1, 0.6 + 0.17 * len(kernels) * len(isas))
    axes, step = panel[""], 0.84 / len(isas)
    for position, all_cells in enumerate(kernels.values()):
        cells = on_fewest_threads(largest_problem(all_cells))
        for row in cells:
            if (isa := row.text("isa")) in isas:
                place = position + (isas.index(isa) - (len(isas) - 1) / 2) * step
                speedup = speedup_over("scalar", cells, row)
                bar = axes.barh(place, speedup, step, color=isa_style(isa)["color"], label=isa)
                axes.bar_label(bar, fmt="%.1f", padding=2, fontsize=8)
    axes.axvline(1, color="#cccccc", linewidth=0.8, zorder=0)
    axes.set_yticks(range(len(kernels)), list(kernels))
    axes.set(xlabel="times faster than scalar C", ylim=(len(kernels) - 0.5, -0.5))
    return shared_legend(figure)


def mark_caches(axes: Axes, results: Results, cell: Row) -> None:
    """At the dim where the input fills each cache."""
    if cell.text("limit") != "read":
        return
    bytes_per_dim = cell["rate"] * cell["median_s"] / cell["dim"]
    for name, key in ("L1", "l1d_bytes"), ("L2", "l2_bytes"), ("L3", "l3_bytes"):
        dim = float(results.machine.get(key, 0)) / bytes_per_dim
        if axes.get_xlim()[0] <= dim <= axes.get_xlim()[1]:
            axes.axvline(dim, color="#b05090", linestyle=":", label="input fills a cache")
            axes.text(dim, 0.01, f" {name}", transform=axes.get_xaxis_transform(), color="#b05090")


def throughput(results: Results) -> Figure | None:
    kernels = by_kernel([row for row in results.kernel_cells() if row["rate"] > 0])
    if not kernels:
        return None
    figure, panel = panels(kernels, 4, 2.3)
    for kernel, all_cells in kernels.items():
        axes, model = panel[kernel], largest_problem(all_cells)[0]
        cells = [
            row
            for row in on_fewest_threads(all_cells)
            if (row["size"], row["batch"]) == (model["size"], model["batch"])
        ]
        for isa, rows in by_isa(cells).items():
            draw_line(axes, rows, "dim", "rate", 1e-9, **isa_style(isa))
        limit = {"color": "black", "linestyle": "--", "label": "read or FMA limit"}
        draw_line(axes, cells, "dim", "limit_rate", 1e-9, **limit)
        use_log_scale(axes, "xy")
        unit = model.text("unit")
        axes.set(xlabel="dim", ylabel="GB/s" if unit == "B/s" else f"G {unit}")
        low, high = axes.get_ylim()
        axes.set_ylim(10 ** math.floor(math.log10(low)), 10 ** math.ceil(math.log10(high)))
        mark_caches(axes, results, model)
    return shared_legend(figure)


def thread_scaling(results: Results) -> Figure | None:
    kernels = by_kernel(results.kernel_cells())
    counts = sorted({row["threads"] for row in results.kernel_cells()})
    if len(counts) < 2:
        return None
    figure, panel = panels(kernels, 5, 1.8)
    for kernel, all_cells in kernels.items():
        axes, cells = panel[kernel], largest_problem(all_cells)
        best = fastest(on_fewest_threads(cells))
        rows = sorted(by_isa(cells)[best.text("isa")], key=lambda row: row["threads"])
        speedups = [best["median_s"] / row["median_s"] for row in rows]
        axes.plot(counts, [n / counts[0] for n in counts], "k--", linewidth=0.8, label="ideal")
        axes.plot([row["threads"] for row in rows], speedups, **isa_style(best.text("isa")))
        axes.set(xticks=counts, xlabel="threads", ylim=(0, 1.15 * counts[-1] / counts[0]))
    figure.supylabel("speedup", fontsize=10)
    return shared_legend(figure)


def error_against_time(results: Results) -> Figure | None:
    rows = [row for row in results.table("topk.csv") if row["sketch_s"] > 0]
    datasets = grouped(rows, lambda row: row.text("dataset"))
    if not datasets:
        return None
    figure, panel = panels(datasets, 2, 3.8)
    for dataset, own in datasets.items():
        methods = grouped(own, lambda row: row.text("method")).items()
        for marker, (method, points) in zip("osD^vP*X" * len(methods), methods, strict=False):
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


def peers(results: Results) -> Figure | None:
    rows = tables.contested_rows(results)
    if not rows:
        return None
    figure, panel = panels([""], 1, 0.6 + 0.36 * len(rows))
    axes = panel[""]
    for position, row in enumerate(rows):
        met = row["speedup"] >= row["target"]
        style: Style = {"color": "#0050a0", "label": "target met"}
        style = style if met else {"color": "#d55e00", "label": "target missed"}
        axes.barh(position, row["speedup"] - 1, 0.6, left=1, **style)
        axes.plot(row["target"], position, "k|", markersize=14, label="target")
        end = 1.08 * max(row["speedup"], row["target"], 1)
        axes.text(end, position, tables.ratio(row["speedup"]), va="center", fontsize=9)
    labels = [f"{r.text('workload')}\n{tables.our_name(r)} against {r.text('peer')}" for r in rows]
    axes.set_yticks(range(len(rows)), labels, fontsize=8)
    axes.axvline(1, color="black", linewidth=0.8)
    use_log_scale(axes, "x")
    limits = (0.4 * min(1, *(r["speedup"] for r in rows)), 3 * max(r["speedup"] for r in rows))
    axes.set(xlabel="times faster than the peer", xlim=limits, ylim=(len(rows) - 0.4, -0.6))
    return shared_legend(figure)
