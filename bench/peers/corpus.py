"""From a JSON Lines file to groups of near-duplicates, against datatrove, and against rensa and
FastSketchLSH with shingles made in Python. All use the same words, shingles and bands."""

from __future__ import annotations

import contextlib
import csv
import importlib
import io
import json
import random
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from peers import datasets, sets
from peers.contest import Contest, Entrant, peer
from peers.overheads import run_tool

DOCUMENTS, DOCUMENT_BYTES, PLANTED, WIDTH = 8000, 2500, 400, 5
# The group of each row that is in one.
Groups = dict[int, int]


def with_edits(text: str, dice: random.Random) -> str:
    """One word in 70 changes, which leaves a Jaccard similarity of about 0.87."""
    words = text.split()
    for place in dice.sample(range(len(words)), len(words) // 70):
        words[place] += "x"
    return " ".join(words)


def write_corpus(path: Path) -> None:
    """Row i from the end is a near-copy of row i from the start."""
    texts = datasets.dictionary_pages(DOCUMENT_BYTES)[: DOCUMENTS - PLANTED]
    dice = random.Random(1)
    texts += [with_edits(text, dice) for text in reversed(texts[:PLANTED])]
    lines = (json.dumps({"id": row, "text": text}) + "\n" for row, text in enumerate(texts))
    path.write_text("".join(lines))


def recall(groups: Groups) -> float:
    found = sum(groups.get(row, -1) == groups.get(DOCUMENTS - 1 - row) for row in range(PLANTED))
    return found / PLANTED if len(groups) < 3 * PLANTED else 0


def our_groups(path: Path, method: str) -> Groups:
    """Unlike the peers, the tool also verifies each candidate."""
    flags = f"--method {method} --shingle word:{WIDTH} --tables {sets.TABLES} --rows {sets.ROWS}"
    printed = run_tool(["pairs", str(path), "--groups", "--threshold=0.8", *flags.split()])
    return {int(row["id"]): int(row["group"]) for row in csv.DictReader(io.StringIO(printed))}


def shingle_lists(path: Path) -> list[list[str]]:
    loads = importlib.import_module("orjson").loads
    with path.open("rb") as lines:
        split = (loads(line)["text"].split() for line in lines)
        runs = (zip(*(words[i:] for i in range(WIDTH)), strict=False) for words in split)
        return [list(map(" ".join, run)) for run in runs]


def connect(pairs: sets.Pairs) -> Groups:
    parents: Groups = {}

    def root(row: int) -> int:
        while parents.setdefault(row, row) != row:
            row = parents[row]
        return row

    for a, b in pairs:
        parents[root(b)] = root(a)
    return {row: root(row) for row in parents}


def datatrove_groups(path: Path, _: Any) -> Callable[[], Groups]:
    """Its default tokenizer and its normalising would slow it, so they are off."""
    stages, readers, text, tokenizers, log = (
        importlib.import_module(f"datatrove.{name}")
        for name in (
            "pipeline.dedup.minhash",
            "pipeline.readers.jsonl",
            "utils.text",
            "utils.word_tokenizers",
            "utils.logging",
        )
    )
    log.logger.remove()
    methods = dict.fromkeys(tokenizers.WordTokenizer.__abstractmethods__, staticmethod(str.split))
    splitter = type("Splitter", (tokenizers.WordTokenizer,), methods)()
    untouched = text.TextNormConfig(**dict.fromkeys(vars(text.TextNormConfig()), False))
    config = stages.MinhashConfig(WIDTH, sets.TABLES, sets.ROWS, norm_config=untouched)

    def run() -> Groups:
        with tempfile.TemporaryDirectory() as work, contextlib.redirect_stderr(io.StringIO()):
            signatures, pairs, groups = (f"{work}/{stage}" for stage in range(3))
            documents = readers.JsonlReader(str(path.parent)).run()
            stages.MinhashDedupSignature(signatures, config, splitter).run(documents)
            matching = stages.MinhashDedupBuckets(
                signatures, pairs, None, config, lines_to_buffer=-1
            )
            for table in range(sets.TABLES):
                matching.run(None, table, sets.TABLES)
            stages.MinhashDedupCluster(pairs, groups, config, save_cluster_id=True).run()
            return dict(np.fromfile(f"{groups}/000000.clusters", "<u4").reshape(-1, 2).tolist())

    return run


def groups(threads: int) -> Iterator[Contest]:
    """Shingling in Python has no threads, so only one is fair."""
    if threads > 1:
        return
    with tempfile.TemporaryDirectory() as folder:
        write_corpus(path := Path(folder, "corpus.jsonl"))

        def after_shingling(name: str, search: Callable[[Any, Any], sets.Pairs]) -> Entrant:
            return peer(
                name, lambda package: lambda: connect(search(package, shingle_lists(path))), recall
            )

        yield Contest(
            f"JSON Lines to duplicate groups: {DOCUMENTS} documents of 2.5 KB",
            "recall",
            lambda share: share > 0.98,
            [
                Entrant(name, partial(our_groups, path, name), recall, rated=name == "minhash")
                for name in sets.METHODS
            ],
            [
                after_shingling("rensa", partial(sets.rensa_pairs, "")),
                *(
                    after_shingling(name, partial(sets.fast_sketch_pairs, threads))
                    for name in sets.FAST_SKETCH_BUILDS
                ),
                peer("datatrove", partial(datatrove_groups, path), recall),
            ],
        )
