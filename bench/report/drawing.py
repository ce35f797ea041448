"""What the figures share: their style, panels, axes and legends."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from report.results import Row

matplotlib.rcParams.update(
    {
        "text.parse_math": False,
        "svg.fonttype": "none",
        "pdf.fonttype": 42,
        "svg.hashsalt": "simsketch",
        "font.size": 10,
        "axes.titlesize": 10,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "legend.frameon": False,
    }
)
WIDTH = 10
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
