"""Tanimoto search on chemical fingerprints, against FPSim2."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from peers.contest import Array, Contest, Entrant, peer
from peers.datasets import fingerprints
from simsketch import Sketcher

ROWS, QUERIES, TOP = 10**6, 8, 10


def as_records(codes: Array) -> Array:
    """FPSim2 keeps each row's number, its words and its ones."""
    ones = np.bitwise_count(codes).sum(axis=1, dtype="u8")
    return np.column_stack([np.arange(len(codes), dtype="u8"), codes.view("u8"), ones])


def fpsim2(codes: Array, queries: Array, least: Array, threads: int) -> Callable[[], Any]:
    """It is given each query's tenth similarity as its threshold, so that its bound on the ones
    skips all that it can. It is also let off reading a molecule."""
    search = importlib.import_module("FPSim2.FPSim2lib").GenericSearch
    records, pool = as_records(codes), ThreadPoolExecutor(threads)
    records = records[np.argsort(records[:, -1], kind="stable")]
    ones, asked = records[:, -1].astype("f8"), as_records(queries)
    thresholds = least * (1 - 1e-6)
    ends = np.searchsorted(ones, [asked[:, -1] * thresholds, asked[:, -1] / thresholds]).T

    def best(query: Array, threshold: float, first: int, end: int) -> Array:
        cuts = np.linspace(first, end, threads + 1, dtype=int)
        parts = (pool.map if threads > 1 else map)(
            lambda *share: search(query, records, threshold, TOP, 0, *share), cuts[:-1], cuts[1:]
        )
        return -np.sort(-np.concatenate([part["coeff"] for part in parts]))[:TOP]

    return lambda: [best(q, t, *span) for q, t, span in zip(asked, thresholds, ends, strict=True)]


def tanimoto(threads: int) -> Iterator[Contest]:
    queries, codes = np.split(fingerprints(ROWS + QUERIES), [QUERIES])
    shared, either = (
        np.array(
            [np.bitwise_count(join(codes.view("u8"), q)).sum(axis=1) for q in queries.view("u8")]
        )
        for join in (np.bitwise_and, np.bitwise_or)
    )
    nearest = -np.sort(-(shared / either))[:, :TOP]

    def correct(values: Any) -> float:
        return float(np.isclose(np.reshape(values, nearest.shape), nearest).mean())

    base = Sketcher("bits").from_codes(codes).prepared()
    asked = [base.sketcher.from_codes(query[None]) for query in queries]
    ours = Entrant(
        "bits", lambda: [base.search(one, TOP, measure="jaccard").values for one in asked], correct
    )
    yield Contest(
        f"tanimoto top-10: 1e6 x 2048 bits by {QUERIES}, one at a time",
        "share correct",
        lambda share: share == 1,
        [ours],
        [peer("FPSim2", lambda _: fpsim2(codes, queries, nearest[:, -1], threads), correct)],
    )
