"""The figures of a sweep. Each function gives None if the results lack what it draws."""

from __future__ import annotations

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from report.drawing import Style, draw_line, panels, shared_legend, short_number, use_log_scale
from report.results import PROBLEM, Results, Row, grouped, title_of

ISA_COLOURS = {
    "scalar": "#999999",
    "autovec": "#e69f00",
    "autovec-avx2": "#f0d060",
    "avx2": "#56b4e9",
    "avx512": "#0050a0",
    "neon": "#009e73",
}


def isa_style(isa: str) -> Style:
    return {"color": ISA_COLOURS.get(isa, "black"), "label": isa, "marker": "o", "markersize": 4}


def by_isa(cells: list[Row]) -> dict[str, list[Row]]:
    return grouped(cells, lambda row: row.text("isa"))


def isa_speedups(results: Results) -> Figure | None:
    speedups = [row for row in results.figures("speedup-isa.csv") if row["vs_scalar"] > 0]
    isas, headlines = [isa for isa in by_isa(speedups) if isa != "scalar"], results.headlines
    if not isas:
        return None
    figure, panel = panels([""], 1, 0.6 + 0.17 * len(headlines) * len(isas))
    axes, step = panel[""], 0.84 / len(isas)
    for position, best in enumerate(headlines):
        for row in speedups:
            if (isa := row.text("isa")) in isas and row.matches(best, *PROBLEM, "threads"):
                place = position + (isas.index(isa) - (len(isas) - 1) / 2) * step
                speedup, colour = row.interval("vs_scalar"), isa_style(isa)["color"]
                axes.barh(
                    place, speedup.value, step, xerr=speedup.error_bar(), color=colour, label=isa
                )
    axes.axvline(1, color="#cccccc", linewidth=0.8, zorder=0)
    axes.set_yticks(range(len(headlines)), [title_of(row) for row in headlines])
    axes.grid(axis="x", color="#dddddd")
    axes.set(
        xlabel="times faster than plain C, with 95% intervals", ylim=(len(headlines) - 0.5, -0.5)
    )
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


def one_for_each_kernel(results: Results) -> dict[str, Row]:
    """Single vectors where there are any."""
    kernels = grouped(results.headlines, lambda row: row.text("kernel"))
    return {name: min(rows, key=lambda row: row["batch"]) for name, rows in kernels.items()}


def throughput(results: Results) -> Figure | None:
    kernels = {name: row for name, row in one_for_each_kernel(results).items() if row["rate"] > 0}
    if not kernels:
        return None
    figure, panel = panels(kernels, 4, 2.3)
    for kernel, model in kernels.items():
        axes = panel[kernel]
        cells = [
            r
            for r in results.kernel_cells
            if r.matches(model, "kernel", "size", "batch", "top", "threads")
        ]
        for isa, rows in by_isa(cells).items():
            draw_line(axes, rows, "dim", "rate", 1e-9, **isa_style(isa))
            for row in rows:
                ends = [
                    1e-9 * row["rate"] * row["median_s"] / row[end] for end in ("low_s", "high_s")
                ]
                axes.plot([row["dim"]] * 2, ends, color=isa_style(isa)["color"])
        limit = {"color": "black", "linestyle": "--", "label": "limit"}
        draw_line(axes, by_isa(cells)[model.text("isa")], "dim", "limit_rate", 1e-9, **limit)
        use_log_scale(axes, "xy")
        unit = model.text("unit")
        axes.set(xlabel="dim", ylabel="GB/s" if unit == "B/s" else f"G {unit}")
        low, high = axes.get_ylim()
        axes.set_ylim(10 ** math.floor(math.log10(low)), 10 ** math.ceil(math.log10(high)))
        mark_caches(axes, results, model)
    return shared_legend(figure)


def thread_scaling(results: Results) -> Figure | None:
    speedups = [row for row in results.figures("speedup-threads.csv") if row["speedup"] > 0]
    kernels, counts = one_for_each_kernel(results), sorted({row["threads"] for row in speedups})
    if len(counts) < 2:
        return None
    figure, panel = panels(kernels, 5, 1.8)
    for kernel, best in kernels.items():
        axes, style = panel[kernel], isa_style(best.text("isa"))
        rows = [row for row in speedups if row.matches(best, *PROBLEM, "isa")]
        axes.plot(counts, counts, "k--", linewidth=0.8, label="ideal")
        draw_line(axes, rows, "threads", "speedup", **style)
        for row in rows:
            axes.plot([row["threads"]] * 2, row.interval("speedup")[1:], color=style["color"])
        axes.set(xticks=counts, xlabel="threads", ylim=(0, 1.15 * counts[-1] / counts[0]))
    figure.supylabel("speedup", fontsize=10)
    return shared_legend(figure)


def speedup_by_dimension(results: Results) -> Figure | None:
    speedups = [r for r in results.figures("speedup-isa.csv") if r["vs_scalar"] > 0]
    lines = {
        kernel: [
            r for r in speedups if r.matches(best, "kernel", "size", "batch", "top", "threads")
        ]
        for kernel, best in one_for_each_kernel(results).items()
    }
    lines = {kernel: rows for kernel, rows in lines.items() if len({r["dim"] for r in rows}) > 1}
    if not lines:
        return None
    figure, panel = panels(lines, 5, 2)
    for kernel, own in lines.items():
        for isa, rows in by_isa(own).items():
            style = isa_style(isa)
            draw_line(panel[kernel], rows, "dim", "vs_scalar", **style)
            for row in rows:
                panel[kernel].plot(
                    [row["dim"]] * 2, row.interval("vs_scalar")[1:], color=style["color"]
                )
        use_log_scale(panel[kernel], "x")
        panel[kernel].set_ylim(0, 1.2 * max(row["vs_scalar"] for row in own))
    figure.supxlabel("dimension", fontsize=10)
    figure.supylabel("times faster than plain C", fontsize=10)
    return shared_legend(figure)


def machines(first: Results, changes: list[Row]) -> Figure | None:
    """`changes` are the rows of `compare`."""
    best = [r for r in changes if r.text("scope") == "best" and r["threads"] == 1]
    shared = []
    for rows in grouped(best, lambda row: (row.text("kernel"), row["batch"] > 1)).values():
        problems = grouped(
            rows, lambda row: (row["dim"], row["size"], row["batch"], row.text("top"))
        )
        # The largest problem among those that the most machines have.
        _, largest = max(problems.items(), key=lambda item: (len(item[1]), item[0]))
        shared.append((largest[0], largest))
    names = list(grouped(best, lambda row: row.text("machine")))
    if not shared:
        return None
    figure, panel = panels([""], 1, 0.6 + len(shared) * (0.1 + 0.15 * len(names)))
    axes, step = panel[""], 0.8 / len(names)
    for position, (_, rows) in enumerate(shared):
        for row in rows:
            index, speedup = names.index(row.text("machine")), row.interval("speedup")
            place = position + (index - (len(names) - 1) / 2) * step
            style: Style = {"color": f"C{index}", "label": names[index].removeprefix("'")}
            bar = axes.barh(place, speedup.value - 1, step, 1, xerr=speedup.error_bar(), **style)
            axes.bar_label(bar, ["?" * int(row["doubtful"])], padding=2, fontsize=8)
    ratios = [1, *(row["speedup"] for _, rows in shared for row in rows)]
    axes.grid(axis="x", color="#dddddd")
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(
        range(len(shared)),
        [f"{title_of(row)}, dim {short_number(row['dim'])}" for row, _ in shared],
    )
    use_log_scale(axes, "x")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.set(
        xlabel=f"times faster than {first.name}, on one thread and the best ISA",
        xlim=(min(ratios) / 1.8, max(ratios) * 1.8),
        ylim=(len(shared) - 0.5, -0.5),
    )
    return shared_legend(figure)
