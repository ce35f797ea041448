"""Writes report.html and an SVG file for each figure."""

from __future__ import annotations

import argparse
import base64
import html
import io
import re
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from report import plots, tables
from report.figures import seconds
from report.results import BadResults, Results

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem;
       color: #1a1a1a; background: white }
h2 { margin: 2.2rem 0 0.2rem } p { margin: 0.2rem 0 0.8rem; color: #444 }
.answer { font-size: 1.25rem; color: inherit } img { max-width: 100% } .scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; width: 100% }
th, td { padding: 0.2rem 0.7rem; text-align: left; border-bottom: 1px solid #ddd }
.number { text-align: right; white-space: nowrap }
"""


@dataclass
class Section:
    name: str
    title: str
    caption: str
    plot: Callable[[Results], Figure | None] | None = None
    table: Callable[[Results], tables.Table] | None = None


SECTIONS = [
    Section(
        "best",
        "Which ISA to use",
        "At each kernel's largest size, on the fewest threads; ± is a 95% interval, and “or” a tie "
        "within it. A limit is what the kernel needs most of, measured alone in the same run.",
        table=tables.best_isas,
    ),
    Section("isa", "Speedup by ISA", "The same cells, for every ISA.", plots.isa_speedups),
    Section(
        "peers",
        "Against the peers",
        "One thread, against the fastest peer of equal quality. speedup-peers.csv has every row.",
        plots.peers,
    ),
    Section(
        "recall",
        "Recall against speed",
        "One bit a dimension, one thread. A line starts with the codes alone; its later points "
        "rescore a shortlist, or the rows within the error bound.",
        plots.recall_against_speed,
    ),
    Section("unrated", "Peers without a ratio", "", table=tables.unrated_peers),
    Section(
        "throughput",
        "Throughput against dimension",
        "Caches are marked for the kernels that memory limits.",
        plots.throughput,
    ),
    Section("threads", "Thread scaling", "The best ISA at the largest size.", plots.thread_scaling),
    Section(
        "methods",
        "CSSRP against the other sign sketches",
        "The time to sketch a pair and estimate its angle, beside the ratios of Dubey et al. "
        "RMSE is the angle's, in radians.",
        table=tables.methods,
    ),
    Section(
        "error-time",
        "Error against time",
        "Each line runs from the smallest sketch to the largest; lower left is better. "
        "gaussian stores 32 times the bits of the others.",
        plots.error_against_time,
    ),
    Section(
        "angles",
        "Angle error",
        "A true angle of 60 degrees, over many seeds: quartiles and extremes.",
        plots.angle_boxes,
    ),
    Section("s-curves", "LSH S-curves", "Lines are theory, points are measured.", plots.s_curves),
]


def html_table(table: tables.Table) -> str:
    numeric = [
        all(not c or c[0].isdigit() for c in column[1:]) for column in zip(*table, strict=True)
    ]
    lines = []
    for row in table:
        tag = "th" if row is table[0] else "td"
        kinds = [" class=number" if right else "" for right in numeric]
        cells = (f"<{tag}{k}>{html.escape(c)}</{tag}>" for c, k in zip(row, kinds, strict=True))
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return "<div class=scroll><table>" + "\n".join(lines) + "</table></div>"


def markdown_table(table: tables.Table) -> str:
    escaped = [
        [re.sub(r"([\\`*_\[\]<>|&])", r"\\\1", " ".join(c.split())) for c in r] for r in table
    ]
    rows = [escaped[0], ["---"] * len(table[0]), *escaped[1:]]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def opening(results: Results) -> str:
    machine = {key: html.escape(str(value)) for key, value in results.machine.items()}
    text = f"<h1>simsketch on {machine.get('cpu', 'an unknown CPU')}</h1>\n"
    if machine.get("emulator", "none") != "none":
        text += "<p class=answer><b>Emulated: these times say nothing of real hardware.</b></p>\n"
    best = tables.best_isas(results)[1:]
    if wins := Counter(isa for row in best for isa in row[1].split(" or ")):
        isa, count = wins.most_common(1)[0]
        text += (
            f"<p class=answer>Use <b>{html.escape(isa)}</b> on this CPU: it is the fastest, or "
            f"ties, on {count} of {len(best)} workloads.{projection_advice(results)}</p>\n"
        )
    facts = ", ".join(
        f"{k} {machine[k]}" for k in ("cores", "compiler", "revision") if k in machine
    )
    return f"{text}<p>{html.escape(results.folder.resolve().name)}: {facts}</p>\n"


def projection_advice(results: Results) -> str:
    times = tables.projection_times(results)
    listed = ", ".join(f"<b>{name}</b> in {seconds(time)}" for name, time in times)
    return f" The largest input is projected by {listed}." if len(times) > 1 else ""


def render(results: Results, prefix: str, files: dict[str, bytes]) -> str:
    page = opening(results)
    for section in SECTIONS:
        body = ""
        if section.table and len(table := section.table(results)) > 1:
            body = html_table(table)
        if section.plot and (figure := section.plot(results)):
            svg = io.BytesIO()
            figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
            files[f"{prefix}{section.name}.svg"] = svg.getvalue()
            encoded = base64.b64encode(svg.getvalue()).decode()
            body = f'<img alt="{section.title}" src="data:image/svg+xml;base64,{encoded}">'
        if body:
            page += f"<h2>{section.title}</h2>\n<p>{section.caption}</p>\n{body}\n"
    return page


def replace_file(path: Path, data: bytes) -> None:
    temporary = path.with_name(path.name + ".partial")
    temporary.write_bytes(data)
    temporary.replace(path)


def update_markdown(path: Path, results: Results) -> None:
    marked = re.compile(r"(<!-- (headline|kernels|peers) -->\n).*?(<!-- end -->)", re.DOTALL)
    makers = {"headline": tables.headline, "kernels": tables.printed_summary, "peers": tables.peers}
    text, count = marked.subn(
        lambda found: found[1] + markdown_table(makers[found[2]](results)) + found[3],
        path.read_text(encoding="utf-8"),
    )
    if not count or not tables.contested_rows(results):
        raise BadResults(f"{path}: it needs a marked table, and {results.folder} a peers run")
    replace_file(path, text.encode())


def main() -> None:
    parser = argparse.ArgumentParser("scripts/report", description=__doc__)
    parser.add_argument("folders", metavar="DIR", type=Path, nargs="+", help="with those below it")
    parser.add_argument("--out", type=Path, help="(the folder `report` in the first DIR)")
    parser.add_argument(
        "--update",
        type=Path,
        nargs="+",
        default=[],
        metavar="FILE.md",
        help="rewrite the marked tables from the first DIR",
    )
    arguments = parser.parse_args()
    all_results = [Results(folder) for folder in arguments.folders]
    files: dict[str, bytes] = {}
    body = "".join(
        render(results, f"{i + 1}-" if i else "", files) for i, results in enumerate(all_results)
    )
    files["report.html"] = (
        '<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n<meta name=viewport content="width='
        f'device-width">\n<title>simsketch results</title>\n<style>{STYLE}</style>\n{body}</html>\n'
    ).encode()
    out = arguments.out or arguments.folders[0] / "report"
    out.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        replace_file(out / name, data)
    for path in arguments.update:
        update_markdown(path, all_results[0])
    print(out / "report.html")


if __name__ == "__main__":
    try:
        main()
    except (BadResults, OSError) as error:
        sys.exit(f"report: {error}")
