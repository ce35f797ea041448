"""RaBitQ with several bits a value, against faiss, rabitqlib and turbovec. turbovec knows only the
inner product, so all rows have length 1. No search reads the rows themselves."""

from __future__ import annotations

import pickle
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from peers import datasets
from peers.contest import Array, Contest, Entrant, peer
from peers.one_bit import QUERIES, TOP, Task, contest, million_embeddings
from simsketch import Sketcher

RECALL_ROWS = 50000  # bench/results/peer_tables.c divides the stored bytes by this
BITS = 2, 4, 8
SAMPLED_ROWS, ENCODED_ROWS = 4000, 10**4


class Codes(NamedTuple):
    search: Callable[[Array], Any]
    stored_bytes: Callable[[], int]


# Is given a package, a task and the bits. It learns from a sample, and returns what encodes rows.
Encoder = Callable[[Any, Task, int], Callable[[Array], Codes]]


def sample_of(task: Task) -> Array:
    return task.base[:SAMPLED_ROWS]


def ours(_: Any, task: Task, bits: int) -> Callable[[Array], Codes]:
    sketcher = Sketcher("rabitq", bits=bits, seed=1).fitted(sample_of(task))

    def encode(rows: Array) -> Codes:
        made = sketcher.sketch(rows)
        prepared = cache(made.prepared)

        def search(queries: Array) -> Any:
            """A batch gains nothing from preparing."""
            return (prepared() if len(queries) == 1 else made).search(queries, TOP).rows

        return Codes(search, lambda: len(pickle.dumps(made)))

    return encode


def faiss(package: Any, task: Task, bits: int) -> Callable[[Array], Codes]:
    """Its Hadamard rotation pads to a power of two, which would cost other lengths bytes."""
    dim = task.base.shape[1]
    rotation = f"RR{task.bits}" if dim & (dim - 1) else "HR"
    index = package.index_factory(dim, f"{rotation},RaBitQfs{bits}")
    index.train(sample_of(task))

    def encode(rows: Array) -> Codes:
        index.reset()
        index.add(rows)
        return Codes(
            lambda queries: index.search(queries, TOP)[1],
            lambda: len(package.serialize_index(index)),
        )

    return encode


def saved_bytes(index: Any) -> int:
    with tempfile.TemporaryDirectory() as folder:
        index.save(f"{folder}/index")
        return Path(folder, "index").stat().st_size


def rabitqlib(package: Any, task: Task, bits: int, **settings: bool) -> Callable[[Array], Codes]:
    centre = sample_of(task).mean(axis=0, keepdims=True)

    def encode(rows: Array) -> Codes:
        index = package.IvfIndex(rows.shape[1], 1, nbits=bits, seed=1)
        index.set_centroids(centre)
        index.add(rows, fast_quantization=True, num_threads=task.threads)
        search = partial(index.search, k=TOP, num_threads=task.threads, **settings)
        return Codes(lambda queries: search(queries)[0], partial(saved_bytes, index))

    return encode


def turbovec(package: Any, task: Task, bits: int) -> Callable[[Array], Codes]:
    empty = package.TurboQuantIndex(task.base.shape[1], bits)
    empty.calibrate(sample_of(task))
    calibrated = empty.to_bytes()

    def encode(rows: Array) -> Codes:
        index = package.TurboQuantIndex.from_bytes(calibrated)
        index.add(rows)
        return Codes(lambda queries: index.search(queries, TOP)[1], lambda: len(index.to_bytes()))

    return encode


def encoders(bits: int) -> dict[str, Encoder]:
    """Ours is first. turbovec stops at 4 bits."""
    named: dict[str, Encoder] = {"simsketch": ours, "faiss-cpu": faiss, "rabitqlib": rabitqlib}
    return named | ({"turbovec": turbovec} if bits <= 4 else {})


def searchers(bits: int) -> dict[str, Encoder]:
    """From 4 bits on, rabitqlib scans with wider tables unless it is told not to."""
    quick = {"rabitqlib without high accuracy": partial(rabitqlib, high_accuracy=False)}
    return encoders(bits) | (quick if bits >= 4 else {})


def contest_of(workload: str, entrants: list[Entrant]) -> Contest:
    entrants[0].name = "rabitq"
    return contest(workload, entrants[:1], entrants[1:])


def searching(task: Task, bits: int, queries: Array, name: str, encoder: Encoder) -> Entrant:
    def prepare(package: Any) -> Callable[[], Any]:
        codes = task.once(name, lambda: encoder(package, task, bits)(task.base))
        entrant.stored_bytes = task.once(f"{name}'s bytes", codes.stored_bytes)
        return partial(codes.search, queries)

    entrant = peer(name, prepare, task.recall)
    return entrant


def scan(threads: int) -> Iterator[Contest]:
    """faiss is left out. It takes minutes to encode these, and `recall` shows it to be slowest."""
    task = million_embeddings(threads)
    for bits in BITS:
        task.made.clear()
        named = [pair for pair in searchers(bits).items() if pair[1] is not faiss]
        for queries in task.queries, task.queries[:1]:
            yield contest_of(
                f"rabitq with {bits} bits, top-10: 1e6 x 256 by {len(queries)}",
                [searching(task, bits, queries, *pair) for pair in named],
            )


def split(rows: Array, count: int, threads: int) -> Task:
    rows = np.random.default_rng(2).permutation(datasets.unit_rows(rows))
    return Task(rows[QUERIES : QUERIES + count], rows[:QUERIES], threads)


def recall(threads: int) -> Iterator[Contest]:
    for name, load in ("Fashion-MNIST", datasets.images), ("text embeddings", datasets.embeddings):
        task = split(load(), RECALL_ROWS, threads)
        for bits in BITS:
            task.made.clear()
            yield contest_of(
                f"rabitq with {bits} bits, {QUERIES} queries: {name}",
                [searching(task, bits, task.queries, *pair) for pair in searchers(bits).items()],
            )


def making(threads: int) -> Iterator[Contest]:
    task = split(datasets.embeddings(), ENCODED_ROWS, threads)

    def entrant(bits: int, name: str, encoder: Encoder) -> Entrant:
        return peer(
            name,
            lambda package: partial(encoder(package, task, bits), task.base),
            lambda codes: task.recall(codes.search(task.queries)),
        )

    for bits in BITS:
        yield contest_of(
            f"rabitq with {bits} bits, making codes: 1e4 x 256",
            [entrant(bits, *pair) for pair in encoders(bits).items()],
        )
