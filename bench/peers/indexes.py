"""Our scan of every code, against faiss's indexes, which visit only some rows. Each index is given
the least effort at which it recalls as much as we do."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from peers import datasets, several_bits
from peers.contest import Array, Contest, Entrant, peer
from peers.one_bit import QUERIES, TOP, Task

ROWS, TRAINING_ROWS, BITS, RECALL_SLACK = 200000, 30000, 4, 0.005
EFFORTS = [round(2 ** (step / 4)) for step in range(16, 45)]
# Each has faiss's recipe, its fixed settings, and the one that trades time for recall. Lists of
# plain bytes are several times slower than this fast scan, whose best hits are rescored on bytes.
INDEXES = {
    "faiss-cpu IVF": ("IVF512,PQ128x4fs,Refine(SQ8)", "k_factor_rf=4,nprobe="),
    "faiss-cpu HNSW": ("HNSW32,SQ8", "efSearch="),
}
Search = Callable[[Array], Array]


class Built(NamedTuple):
    search: Search
    stored_bytes: int
    seconds: float


def build(faiss: Any, name: str, task: Task, least_recall: float) -> Built:
    recipe, settings = INDEXES[name]
    start = time.perf_counter()
    index = faiss.index_factory(task.base.shape[1], recipe)
    index.train(task.base[:TRAINING_ROWS])
    index.add(task.base)
    seconds = time.perf_counter() - start

    def search(queries: Array) -> Any:
        return index.search(queries, TOP)[1]

    for effort in EFFORTS:
        faiss.ParameterSpace().set_index_parameters(index, f"{settings}{effort}")
        if task.recall(search(task.queries)) >= least_recall:
            break
    return Built(search, len(faiss.serialize_index(index)), seconds)


def together(search: Search, queries: Array) -> Array:
    return search(queries)


def one_at_a_time(search: Search, queries: Array) -> Array:
    return np.vstack([search(query[None]) for query in queries])


def searches(threads: int) -> Iterator[Contest]:
    paragraphs = list(dict.fromkeys(datasets.dictionary_pages(40)))
    task = several_bits.split(datasets.embeddings_of(paragraphs), ROWS, threads)
    codes = several_bits.ours(None, task, BITS)(task.base)
    least_recall = task.recall(codes.search(task.queries)) - RECALL_SLACK

    def rival(name: str, ask: Callable[[Search, Array], Array]) -> Entrant:
        def prepare(faiss: Any) -> Callable[[], Any]:
            built = task.once(name, lambda: build(faiss, name, task, least_recall))
            search, entrant.stored_bytes, entrant.setup_s = built
            return partial(ask, search, task.queries)

        entrant = peer(name, prepare, task.recall)
        return entrant

    for how, ask in ("in a batch", together), ("one at a time", one_at_a_time):
        run = partial(ask, codes.search, task.queries)
        yield Contest(
            f"indexes of {ROWS} rows, {QUERIES} queries: {how}",
            "recall@10",
            lambda recall: recall >= least_recall,
            [Entrant("rabitq", run, task.recall, codes.stored_bytes())],
            [rival(name, ask) for name in INDEXES],
        )
