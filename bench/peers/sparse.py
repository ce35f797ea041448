"""Sparse rows, against SciPy with a stored matrix and scikit-learn's very sparse projection."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from peers.contest import Contest, Entrant, peer, require_memory
from simsketch import Sketcher, Sketches

ROWS, NONZEROS, DIM, SIZE = 10000, 200, 10**6, 256


def projections(threads: int) -> Iterator[Contest]:
    random = np.random.default_rng(1)
    columns = np.sort(random.integers(DIM - NONZEROS, size=(ROWS, NONZEROS))) + np.arange(NONZEROS)
    values = random.random((ROWS, NONZEROS), dtype="f4")
    parts = values.ravel(), columns.ravel().astype("i4"), np.arange(ROWS + 1, dtype="i4") * NONZEROS
    rows = importlib.import_module("scipy.sparse").csr_array(parts, shape=(ROWS, DIM))

    def norm_error(result: Any) -> float:
        """The RMS relative error of the squared norms; sqrt(2 / SIZE) = 0.088 is expected."""
        projected = result.codes if isinstance(result, Sketches) else result
        ratios = np.square(projected).sum(axis=1) / np.square(values).sum(axis=1)
        return float(np.sqrt(np.mean((ratios - 1) ** 2)))

    def stored(_: Any) -> Callable[[], Any]:
        require_memory(5 * SIZE * DIM)
        signs = np.array([-1, 1], "f4") * SIZE**-0.5
        matrix = signs[random.integers(2, size=(DIM, SIZE), dtype="u1")]
        return lambda: rows @ matrix

    def very_sparse(_: Any) -> Callable[[], Any]:
        module = importlib.import_module("sklearn.random_projection")
        fitted = module.SparseRandomProjection(SIZE, dense_output=True, random_state=1).fit(rows)
        return partial(fitted.transform, rows)

    def contest(method: str, rival: Entrant) -> Contest:
        sketch = partial(Sketcher(method, SIZE, seed=1).sketch, rows)
        workload = f"sparse {method}: 1e4 x {NONZEROS} of 1e6 to {SIZE}"
        ours = Entrant(method, sketch, norm_error)
        return Contest(workload, "norm error", lambda error: error < 0.3, [ours], [rival])

    yield contest("rademacher", peer("scipy stored matrix", stored, norm_error, 4 * SIZE * DIM))
    for method in "countsketch", "countsketch-rotated", "hadamard":
        yield contest(method, peer("scikit-learn very sparse", very_sparse, norm_error))
