"""RaBitQ's speed and recall, against faiss and rabitqlib. Every search is by Euclidean distance,
and includes preparing its queries."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from peers import datasets
from peers.contest import Array, Contest, Entrant, peer
from simsketch import Sketcher

TOP, QUERIES, SHORTLISTS = 10, 1000, (20, 50, 100)
# The fast scan is several times faster than faiss's other RaBitQ indexes.
FAISS_INDEXES = ("RaBitQfs", "IVF1,RaBitQfs")


class Task:
    def __init__(self, base: Array, queries: Array, threads: int) -> None:
        self.base, self.queries, self.threads = base, queries, threads
        self.bits = -(-base.shape[1] // 64) * 64
        self.made: dict[str, Any] = {}

    @cached_property
    def truth(self) -> Array:
        halves = np.square(self.base).sum(axis=1) / 2
        blocks = np.array_split(self.queries, len(self.queries) // 32 + 1)
        keys = (halves - block @ self.base.T for block in blocks)
        return np.vstack([np.argpartition(block, TOP)[:, :TOP] for block in keys])

    def recall(self, found: Array) -> float:
        pairs = zip(found[:, :TOP], self.truth, strict=False)
        return float(np.mean([np.isin(a, b).mean() for a, b in pairs]))

    def once(self, name: str, make: Callable[[], Any]) -> Any:
        if name not in self.made:
            self.made[name] = make()
        return self.made[name]

    def ours(self, method: str, queries: Array, shortlist: int | None) -> Entrant:
        """Without a shortlist, the error bound picks the rows to rescore."""
        base = self.once(method, lambda: Sketcher(method, self.bits, seed=1).sketch(self.base))
        base = base.prepared() if len(queries) == 1 else base
        reranking = {} if shortlist == TOP else {"rerank": self.base, "shortlist": shortlist}

        def search() -> Any:
            return base.search(queries, TOP, measure="euclidean", **reranking).rows

        return Entrant(method, search, self.recall, rated=method == "rabitq")

    def faiss(self, kind: str, queries: Array, shortlist: int) -> Entrant:
        """Its RaBitQ does not rotate, so a random rotation to as many bits comes first."""

        def prepare(faiss: Any) -> Callable[[], Any]:
            def make() -> Any:
                index = faiss.index_factory(self.base.shape[1], f"RR{self.bits},{kind},RFlat")
                index.train(self.base[:: len(self.base) // 50000 + 1])
                index.add(self.base)
                return index

            index = self.once(kind, make)
            if shortlist == TOP:
                return lambda: index.base_index.search(queries, TOP)[1]
            refining = faiss.IndexRefineSearchParameters(k_factor=shortlist / TOP)
            return lambda: index.search(queries, TOP, params=refining)[1]

        return peer(f"faiss-cpu {kind}", prepare, self.recall)

    def rabitqlib(self, queries: Array, reranks: bool) -> Entrant:
        """One cluster makes its index an exhaustive scan."""

        def prepare(package: Any) -> Callable[[], Any]:
            def make() -> Any:
                index = package.IvfIndex(self.base.shape[1], 1, nbits=32 if reranks else 1, seed=1)
                index.add(self.base)
                return index

            index = self.once(f"rabitqlib {reranks}", make)
            return lambda: index.search(queries, TOP, num_threads=self.threads)[0]

        return peer("rabitqlib", prepare, self.recall)


def contest(workload: str, ours: list[Entrant], peers: list[Entrant]) -> Contest:
    return Contest(workload, "recall@10", lambda recall: recall > 0.2, ours, peers)


def million_embeddings(threads: int) -> Task:
    """There are too few real embeddings, so each row is the sum of two."""
    rows = datasets.embeddings()
    picks = np.random.default_rng(1).integers(len(rows), size=(2, 10**6 + 128))
    mixed = datasets.unit_rows(rows[picks[0]] + rows[picks[1]])
    return Task(mixed[128:], mixed[:128], threads)


def scan(threads: int) -> Iterator[Contest]:
    task = million_embeddings(threads)
    for queries in task.queries, task.queries[:1]:
        rivals = [task.faiss(kind, queries, TOP) for kind in FAISS_INDEXES]
        yield contest(
            f"rabitq top-10: 1e6 x 256 by {len(queries)}",
            [task.ours("rabitq", queries, TOP)],
            [*rivals, task.rabitqlib(queries, reranks=False)],
        )


def curve(name: str, rows: Array, threads: int) -> Iterator[Contest]:
    rows = np.random.default_rng(2).permutation(rows)
    task = Task(rows[QUERIES:], rows[:QUERIES], threads)
    ours = partial(task.ours, queries=task.queries)
    label = f"recall of {QUERIES} queries, {name}"
    for shortlist in TOP, *SHORTLISTS:
        entrants = [ours(method, shortlist=shortlist) for method in ("rabitq", "srp-hadamard")]
        rivals = [task.faiss(FAISS_INDEXES[0], task.queries, shortlist)]
        if shortlist == TOP:
            rivals.append(task.rabitqlib(task.queries, reranks=False))
        else:
            entrants[0].rated = False
        how = "codes alone" if shortlist == TOP else f"shortlist of {shortlist}"
        yield contest(f"{label}: {how}", entrants, rivals)
    bounded = task.rabitqlib(task.queries, reranks=True)
    yield contest(f"{label}: error bound", [ours("rabitq", shortlist=None)], [bounded])


def recall(threads: int) -> Iterator[Contest]:
    yield from curve("Fashion-MNIST", datasets.images(), threads)
    rows = datasets.embeddings()
    yield from curve("text embeddings", rows, threads)
    yield from curve("their first 192 values", datasets.unit_rows(rows[:, :192]), threads)
