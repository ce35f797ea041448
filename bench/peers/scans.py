"""Hamming distance and top-k, against NumKong, faiss and the memory's read rate."""

from __future__ import annotations

import timeit
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import simsketch
from peers.contest import READ_LIMIT, Array, Contest, Entrant, peer
from peers.datasets import dictionary_pages
from peers.measure import READ_PATTERNS, read_once
from simsketch import Sketcher, Sketches

CODES, QUERIES, TOP = 10**6, 128, 10


def random_bytes(count: int, width: int, seed: int) -> Array:
    return np.random.default_rng(seed).integers(256, size=(count, width), dtype="u1")


def read_limit(array: Array, threads: int) -> Entrant:
    """The best of several ways to read."""

    def set_up() -> None:
        read = partial(read_once, array.ctypes.data, array.nbytes)
        ways = [partial(read, pattern, threads) for pattern in range(READ_PATTERNS)]
        limit.run = min(ways, key=lambda way: min(timeit.repeat(way, number=1, repeat=20)))

    limit = Entrant(READ_LIMIT, None, lambda _: 1, set_up=set_up)
    return limit


def exact_contest(workload: str, ours: Entrant, peers: list[Entrant]) -> Contest:
    return Contest(workload, "share correct", lambda share: share == 1, [ours], peers)


def hamming(threads: int) -> Iterator[Contest]:
    both = random_bytes(2, 10**7 // 8, 1)
    a, b = both
    expected = np.bitwise_count(a ^ b).sum()

    def correct(distance: Any) -> float:
        return float(distance == expected)

    def numkong(package: Any) -> Callable[[], Any]:
        return lambda: package.hamming(a, b, "uint1")

    yield exact_contest(
        "hamming: 1e7 bits",
        Entrant("hamming", partial(simsketch.hamming, a, b), correct),
        [peer("numkong", numkong, correct), read_limit(both, threads)],
    )


def faiss_search(codes: Array, queries: Array, faiss: Any) -> Callable[[], Any]:
    index = faiss.IndexBinaryFlat(8 * codes.shape[1])
    index.add(codes)
    return lambda: index.search(queries, TOP)[0]


def numkong_distances(codes: Array, queries: Array, threads: int, nk: Any) -> Callable[[], Any]:
    """NumKong has no top-k, and NumPy's selection would dominate, so it is let off selecting."""
    block = 2000
    packed = [nk.hammings_pack(codes[i : i + block]) for i in range(0, len(codes), block)]
    outputs = [nk.empty((len(queries), block), dtype="uint32") for _ in range(threads)]
    pool = ThreadPoolExecutor(threads)

    def scan(share: int) -> Any:
        for part in reversed(packed[share::threads]):
            nk.hammings_packed(queries, part, out=outputs[share])
        return outputs[share]

    return lambda: next(iter(list(pool.map(scan, range(threads)))))


def top_k_contest(bits: int, query_count: int, threads: int) -> Contest:
    codes, queries = random_bytes(CODES, bits // 8, 2), random_bytes(query_count, bits // 8, 3)
    checked = np.array([np.bitwise_count(codes ^ query).sum(axis=1) for query in queries[:4]])
    nearest = np.sort(checked)[:, :TOP]

    def correct(distances: Any) -> float:
        return float(np.mean(distances[: len(nearest)] == nearest))

    def block_correct(block: Any) -> float:
        distances = np.asarray(block)[: len(checked)]
        return float(np.mean(distances == checked[:, : distances.shape[1]]))

    base, asked = map(Sketcher("bits").from_codes, (codes, queries))
    distances_only = partial(numkong_distances, codes, queries, threads)
    peers = [
        peer("faiss-cpu IndexBinaryFlat", partial(faiss_search, codes, queries), correct),
        peer("numkong distances only", distances_only, block_correct),
    ]
    if query_count == 1:
        peers.append(read_limit(base.codes, threads))
    ours = Entrant("hamming-topk", lambda: base.search(asked, TOP).distances, correct)
    return exact_contest(f"hamming top-10: 1e6 x {bits} bits by {query_count}", ours, peers)


def top_k(threads: int) -> Iterator[Contest]:
    for query_count in QUERIES, 1:
        for bits in 256, 1024:
            yield top_k_contest(bits, query_count, threads)


def float_top_k(threads: int) -> Iterator[Contest]:
    rows = np.random.default_rng(5).standard_normal((CODES // 10 + QUERIES, 128), dtype="f4")
    codes = rows[QUERIES:]
    nearest = np.argsort(np.square(codes - rows[0], dtype="f8").sum(axis=1))[:TOP]
    base = Sketcher("gaussian", 128).from_codes(codes)

    def correct(found: Any) -> float:
        return float(np.mean(found[0] == nearest))

    def flat_index(queries: Array, faiss: Any) -> Callable[[], Any]:
        """Left alone, it would not use BLAS for a batch of this size, and be far slower."""
        faiss.cvar.distance_compute_blas_threshold = 1 if len(queries) > 1 else 2**30
        index = faiss.IndexFlatL2(128)
        index.add(codes)
        index.sync_l2norms()
        return lambda: index.search(queries, TOP)[1]

    def search(asked: Sketches) -> Any:
        return base.search(asked, TOP).rows

    for queries in rows[:QUERIES], rows[:1]:
        yield exact_contest(
            f"float top-10: 1e5 x 128 by {len(queries)}",
            Entrant("float-topk", partial(search, base.sketcher.from_codes(queries)), correct),
            [peer("faiss-cpu IndexFlatL2", partial(flat_index, queries), correct)],
        )


def signature_scan(threads: int) -> Iterator[Contest]:
    random = np.random.default_rng(4)
    codes = random.choice(random.integers(2**32, size=4, dtype="u4"), (CODES // 4, 128))
    nearest = np.sort((codes != codes[7]).sum(axis=1))[:TOP]
    base, asked = map(Sketcher("minhash", 128).from_codes, (codes, codes[7:8]))
    ours = Entrant(
        "minhash-scan",
        lambda: base.search(asked, TOP).distances,
        lambda distances: float(np.mean(distances == nearest)),
    )
    limits = [read_limit(base.codes, threads)]
    yield exact_contest("minhash top-10: 2.5e5 x 128 hashes by 1", ours, limits)
    yield signature_batch(threads)


def signature_batch(threads: int) -> Contest:
    """Each query is a part of a page of a dictionary. NumKong is again let off selecting."""
    pages = dictionary_pages(300)[: CODES // 10]
    sketcher = Sketcher("minhash", 128, shingle="word:5")
    base = sketcher.sketch(pages)
    asked = sketcher.sketch([page[:200] for page in pages[:: len(pages) // QUERIES][:QUERIES]])
    codes, queries = base.codes, asked.codes
    checked = np.array([(codes != query).sum(axis=1) for query in queries[:4]])
    nearest = np.sort(checked)[:, :TOP]

    def correct(distances: Any) -> float:
        return float(np.mean(distances[: len(nearest)] == nearest))

    def block_correct(block: Any) -> float:
        distances = np.rint(np.asarray(block)[: len(checked)] * 128)
        return float(np.mean(distances == checked[:, : distances.shape[1]]))

    def numkong(package: Any) -> Callable[[], Any]:
        def scan() -> Any:
            for first in reversed(range(0, len(codes), 500)):
                block = package.cdist(
                    queries, codes[first : first + 500], "jaccard", threads=threads
                )
            return block

        return scan

    ours = Entrant("minhash-scan", lambda: base.search(asked, TOP).distances, correct)
    rival = peer("numkong distances only", numkong, block_correct)
    return exact_contest(f"minhash top-10: 1e5 x 128 hashes by {QUERIES}", ours, [rival])
