"""Projections at the precision int8, against PyTorch's stored int8 and bfloat16 matrices.

PyTorch is let off rounding its input, and off scaling its integer sums."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from peers.contest import Array, Contest, Entrant, peer, require_memory
from peers.projections import (
    DENSE_SHAPES,
    DRAWN_AT_ONCE,
    METHODS,
    SIZE,
    fastest_normals,
    norm_error,
    random_signs,
    uniform_rows,
)
from simsketch import Sketcher

# The rows lie between 0 and 1. Without VNNI, oneDNN's products saturate beyond 7 bits of input.
INPUT_STEPS, ENTRY_STEPS = 127, 32

# Makes the timed call from the package, and from the int8 tensors of the rows and of the matrix.
Product = Callable[[Any, Any, Any], Callable[[], Any]]


def plain_int8(torch: Any, rows: Any, matrix: Any) -> Callable[[], Any]:
    """This is the faster for one row."""
    return partial(torch._int_mm, rows, matrix.T)


def packed_int8(torch: Any, rows: Any, matrix: Any) -> Callable[[], Any]:
    """oneDNN lays the matrix out once, as for a quantised linear layer."""
    onednn, unsigned = torch.ops.onednn, rows.to(torch.uint8)
    packed = onednn.qlinear_prepack(matrix, list(rows.shape))
    factors = (unsigned, 1.0, 0, packed, torch.ones(1), torch.zeros(1, dtype=torch.long))
    return partial(onednn.qlinear_pointwise, *factors, None, 1.0, 0, torch.float32, "none", [], "")


def bfloat16(torch: Any, rows: Any, matrix: Any) -> Callable[[], Any]:
    rows, matrix = rows.bfloat16(), matrix.bfloat16()
    if len(rows) == 1:
        return partial(torch.mv, matrix, rows[0])
    return lambda: (matrix @ rows.T).T


# Each peer's name, its product, and the bytes that it stores for an entry.
PEERS = (
    ("torch stored int8", plain_int8, 1),
    ("torch packed int8", packed_int8, 1),
    ("torch stored bfloat16", bfloat16, 2),
)


def stored(method: str, product: Product, rows: Array, torch: Any) -> Callable[[], Any]:
    require_memory(3 * SIZE * rows.shape[1])
    draw = random_signs() if method == "rademacher" else fastest_normals()
    matrix = np.empty((SIZE, rows.shape[1]), "i1")
    for block in matrix.reshape(-1, DRAWN_AT_ONCE):
        block[:] = np.clip(np.rint(ENTRY_STEPS * draw(DRAWN_AT_ONCE)), -127, 127)
    rounded = np.rint(INPUT_STEPS * rows).astype("i1")
    return product(torch, torch.from_numpy(rounded), torch.from_numpy(matrix))


def scaled_error(rows: Array, sums: Any) -> float:
    return norm_error(rows, sums.float().numpy() / (INPUT_STEPS * ENTRY_STEPS * SIZE**0.5))


def projections(threads: int) -> Iterator[Contest]:
    for method, (count, dim) in itertools.product(METHODS, DENSE_SHAPES):
        rows = uniform_rows(count, dim)
        sketch = partial(Sketcher(method, SIZE, seed=1, precision="int8").sketch, rows)
        quality = partial(scaled_error, rows)
        yield Contest(
            f"{method} at int8: {count} x {dim:.0e} to {SIZE}".replace("e+0", "e"),
            "norm error",
            lambda error: error < 0.2,
            [Entrant(f"{method}-int8", sketch, partial(norm_error, rows))],
            [
                peer(name, partial(stored, method, product, rows), quality, size * SIZE * dim)
                for name, product, size in PEERS
            ],
        )
