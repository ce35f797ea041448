"""Writes report.html and an SVG and a PDF file for each figure."""

from __future__ import annotations

import argparse
import base64
import html
import io
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from report import kernel_plots, plots
from report.results import BadResults, Results, ask_harness, parse_table, results_in

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem;
       color: #1a1a1a; background: white }
h2 { margin: 2.2rem 0 0.2rem } p { margin: 0.2rem 0 0.8rem; color: #444 }
.alarm, .warning { color: inherit; background: #fff3d6;
                   border-left: 4px solid #d55e00; padding: 0.4rem 0.8rem }
.alarm { font-weight: bold }
.advice { font-size: 1.25rem; color: inherit }
img { max-width: 100% } .scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; width: 100% }
th, td { padding: 0.2rem 0.7rem; text-align: left; border-bottom: 1px solid #ddd }
td:first-child { white-space: nowrap }
.number { text-align: right; white-space: nowrap }
"""


@dataclass
class Section:
    name: str
    title: str
    caption: str
    plot: Callable[[Results], Figure | None] | None = None
    table: str | None = None  # a part of the harness's report


SECTIONS = [
    Section(
        "speedups",
        "Speedup by dimension",
        "How many times faster the best ISA is than plain C. Both use the threads in brackets.",
        table="speedups",
    ),
    Section(
        "dimensions",
        "Each ISA by dimension",
        "On the fewest threads.",
        kernel_plots.speedup_by_dimension,
    ),
    Section(
        "best",
        "Which ISA to use",
        "At each kernel's largest size, on the fewest threads. A limit is what the kernel needs "
        "most of, measured alone in the same run.",
        table="kernels",
    ),
    Section("times", "A call's time on each ISA", "", table="times"),
    Section("clients", "Independent clients", "", table="clients"),
    Section("isa", "Speedup by ISA", "The same cells, for every ISA.", kernel_plots.isa_speedups),
    Section(
        "precisions",
        "Rounding to int8",
        "How many times faster int8 is than float32, on the fewest threads.",
        table="precisions",
    ),
    Section(
        "types",
        "Types of input",
        "How many times faster each is than float32, on the fewest threads.",
        table="types",
    ),
    Section(
        "prepared",
        "Prepared collections",
        "How many times faster a search is after preparing, on the fewest threads.",
        table="prepared",
    ),
    Section("features", "What the CPU's features are worth", "", table="features"),
    Section(
        "builds",
        "Builds",
        "How many times faster each is than the baseline.",
        table="builds",
    ),
    Section(
        "vectorisers",
        "Against each compiler",
        "The lead of each build's hand-written kernels over its compiler's vectors.",
        table="vectorisers",
    ),
    Section("untimed", "Cells without a time", "", table="untimed"),
    Section(
        "peers",
        "Against the peers",
        "Against the fastest peer of equal quality. speedup-peers.csv has every row.",
        plots.peers,
        "peers",
    ),
    Section(
        "recall",
        "Recall against speed",
        "One bit a dimension, one thread. A line starts with the codes alone; its later points "
        "rescore a shortlist, or the rows within the error bound.",
        plots.recall_against_speed,
    ),
    Section(
        "recalls",
        "Recall with several bits",
        "Of the top 10, and the bytes a row.",
        table="recalls",
    ),
    Section("unrated", "Peers without a ratio", "", table="unrated"),
    Section(
        "throughput",
        "Throughput against dimension",
        "Caches are marked for the kernels that memory limits.",
        kernel_plots.throughput,
    ),
    Section(
        "threads",
        "Thread scaling",
        "The best ISA at the largest size.",
        kernel_plots.thread_scaling,
    ),
    Section(
        "methods",
        "CSSRP against the other sign sketches",
        "The time to sketch a pair and estimate its angle, beside the ratios of Dubey et al. "
        "RMSE is the angle's, in radians.",
        table="methods",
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


def html_table(table: list[list[str]]) -> str:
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


def paragraph(kind: str, text: str) -> str:
    return f"<p class={kind}>{html.escape(text)}</p>\n"


def opening(results: Results) -> str:
    machine = results.machine
    facts = [str(machine.get("cpu", "an unknown CPU"))]
    facts += [
        f"{key} {machine[key]}" for key in ("cores", "compiler", "revision") if key in machine
    ]
    text = f"<h1>simsketch on {html.escape(results.name)}</h1>\n" + paragraph(
        "facts", ", ".join(facts)
    )
    if machine.get("emulator", "none") != "none" and not results.runs():
        text += paragraph("alarm", "Emulated: these times say nothing of real hardware.")
    for run, note in results.notes():
        if run == results.folder:
            text += paragraph(note.text("kind"), note.text("text"))
        elif run == results.sweep or note.text("kind") in ("alarm", "warning"):
            text += paragraph(note.text("kind"), f"{run.name}: {note.text('text')}")
    return text


def image(figure: Figure, name: str, title: str, files: dict[str, bytes]) -> str:
    for kind, dateless in ("svg", "Date"), ("pdf", "CreationDate"):
        drawn = io.BytesIO()
        figure.savefig(drawn, format=kind, metadata={dateless: None, "Creator": None})
        files[f"{name}.{kind}"] = drawn.getvalue()
    encoded = base64.b64encode(files[f"{name}.svg"]).decode()
    return f'<img alt="{title}" src="data:image/svg+xml;base64,{encoded}">'


def side_by_side(all_results: list[Results], files: dict[str, bytes]) -> str:
    swept = [results for results in all_results if results.sweep]
    if len(swept) < 2:
        return ""
    done = ask_harness("compare", "--csv", "--", *filter(None, (r.sweep for r in swept)))
    page = "<h1>The machines side by side</h1>\n"
    for line in done.stderr.splitlines():
        page += paragraph(
            "warning", line.removeprefix("simsketch-bench: ").removeprefix("warning: ")
        )
    figure = kernel_plots.machines(swept[0], parse_table(done.stdout, swept[0].folder))
    return page + (image(figure, "machines", "The machines side by side", files) if figure else "")


def render(results: Results, prefix: str, files: dict[str, bytes]) -> str:
    page = opening(results)
    for section in SECTIONS:
        body = ""
        if section.table and len(table := results.shown(section.table)) > 1:
            body = html_table(table)
        if section.plot and (figure := section.plot(results)):
            body += image(figure, prefix + section.name, section.title, files)
        if body:
            page += f"<h2>{section.title}</h2>\n<p>{section.caption}</p>\n{body}\n"
    return page


def replace_file(path: Path, data: bytes) -> None:
    temporary = path.with_name(path.name + ".partial")
    temporary.write_bytes(data)
    temporary.replace(path)


def update_markdown(path: Path, results: Results) -> None:
    """A table that the folder has nothing for stays as it is."""

    def rewrite(found: re.Match[str]) -> str:
        lines = results.part(found[2], "markdown").splitlines(keepends=True)
        if table := "".join(line for line in lines if line.startswith("|")):
            return found[1] + table + found[3]
        print(f"report: {path}: {results.folder} has no {found[2]} table", file=sys.stderr)
        return found[0]

    parts = ask_harness("--help").stdout.partition("Parts:")[2].partition("Formats:")[0]
    names = "|".join(re.findall(r"[\w-]+", parts))
    marked = re.compile(rf"(<!-- ({names}) -->\r?\n).*?(<!-- end -->)", re.DOTALL)
    text, count = marked.subn(rewrite, path.read_bytes().decode(errors="surrogateescape"))
    if not count:
        raise BadResults(
            f"{path}: there is no marked table, such as <!-- speedups --> <!-- end -->"
        )
    replace_file(path, text.encode(errors="surrogateescape"))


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
    all_results = [results for folder in arguments.folders for results in results_in(folder)]
    files: dict[str, bytes] = {}
    body = side_by_side(all_results, files) + "".join(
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
