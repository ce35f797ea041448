"""Projections and sign bits, against NumPy, scikit-learn, SciPy, faiss and rabitqlib."""

from __future__ import annotations

import importlib
import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from peers.contest import Array, Contest, Entrant, import_peer, peer, require_memory
from peers.datasets import images
from peers.scans import read_limit
from simsketch import Sketcher, Sketches

SIZE, BITS, PAIRS = 1000, 1024, 500
DRAWN_AT_ONCE = 32000  # these stay in cache
METHODS = "rademacher", "gaussian", "gaussian-8bit"
DENSE_SHAPES = (1, 10**6), (256, 10**5)


def uniform_rows(count: int, dim: int) -> Array:
    return np.random.default_rng(1).random((count, dim), dtype="f4")


def norm_error(rows: Array, projected: Any) -> float:
    """The RMS relative error of the squared norms; sqrt(2 / SIZE) = 0.045 is expected."""
    values = projected.codes if isinstance(projected, Sketches) else projected
    after = np.square(values.reshape(len(rows), -1), dtype="f8").sum(axis=1)
    ratios = after / np.array([np.square(row, dtype="f8").sum() for row in rows])
    return float(np.sqrt(np.mean((ratios - 1) ** 2)))


def projection_contest(workload: str, method: str, rows: Array, peers: list[Entrant]) -> Contest:
    ours = Entrant(
        method, partial(Sketcher(method, SIZE, seed=1).sketch, rows), partial(norm_error, rows)
    )
    return Contest(workload, "norm error", lambda error: error < 0.2, [ours], peers)


def normals_from(mkl_random: Any) -> Callable[[int], Array]:
    """MKL's SFMT19937 is about as fast, and its others are slower. It gives only doubles."""
    return partial(mkl_random.MKLRandomState(2, brng="ARS5").standard_normal)


def fastest_normals() -> Callable[[int], Array]:
    try:
        return normals_from(import_peer("mkl-random"))
    except ImportError:
        random = np.random.default_rng(2)
        return lambda count: random.standard_normal(count, np.float32)


def random_signs() -> Callable[[int], Array]:
    draw = np.random.default_rng(2).bytes
    return lambda count: 2 * np.unpackbits(np.frombuffer(draw(count // 8), "u1")).view("i1") - 1


def stored_matrix(draw: Callable[[int], Array], rows: Array, _: Any) -> Callable[[], Any]:
    require_memory(4 * SIZE * rows.shape[1])
    matrix = np.empty((SIZE, rows.shape[1]), "f4")
    for block in matrix.reshape(-1, DRAWN_AT_ONCE):
        np.multiply(draw(DRAWN_AT_ONCE), np.float32(SIZE**-0.5), out=block)
    return (lambda: matrix @ rows[0]) if len(rows) == 1 else (lambda: rows @ matrix.T)


def dense(threads: int) -> Iterator[Contest]:
    for method, (count, dim) in itertools.product(METHODS, DENSE_SHAPES):
        rows = uniform_rows(count, dim)
        draw = random_signs() if method == "rademacher" else fastest_normals()
        prepare, quality = partial(stored_matrix, draw, rows), partial(norm_error, rows)
        yield projection_contest(
            f"{method}: {count} x {dim:.0e} to {SIZE}".replace("e+0", "e"),
            method,
            rows,
            [peer("numpy stored matrix", prepare, quality, 4 * SIZE * dim)],
        )


def from_nothing(threads: int) -> Iterator[Contest]:
    rows = uniform_rows(2, 10**6)

    def fit_and_transform(_: Any) -> Callable[[], Any]:
        require_memory(12 * SIZE * rows.shape[1])
        projection = importlib.import_module("sklearn.random_projection").GaussianRandomProjection
        return lambda: projection(SIZE, random_state=1).fit_transform(rows)

    def block_by_block(mkl_random: Any) -> Any:
        draw, columns = normals_from(mkl_random), DRAWN_AT_ONCE // SIZE
        blocks = np.split(rows.astype("f8"), rows.shape[1] // columns, axis=1)
        sums = sum(block @ draw(DRAWN_AT_ONCE).reshape(columns, SIZE) for block in blocks)
        return sums * SIZE**-0.5

    quality = partial(norm_error, rows)
    rivals = [
        peer("scikit-learn", fit_and_transform, quality),
        peer("mkl-random in blocks", lambda package: partial(block_by_block, package), quality),
    ]
    contest = projection_contest("gaussian: a pair of 1e6 from nothing", "gaussian", rows, rivals)
    contest.ours[0].run = lambda: Sketcher("gaussian", SIZE, seed=1).sketch(rows)
    yield contest


def stored_count_sketch(dim: int) -> Any:
    random = np.random.default_rng(3)
    signs = random.choice(np.array([-1, 1], "f4"), dim)
    parts = (signs, random.integers(SIZE, size=dim, dtype="i4"), np.arange(dim + 1, dtype="i4"))
    return importlib.import_module("scipy.sparse").csc_array(parts, shape=(SIZE, dim))


def count_sketch_batch(count: int, dim: int) -> Contest:
    """SciPy is quick only on vectors that are stored as columns, so it also gets such a copy."""
    rows = uniform_rows(count, dim)
    quality = partial(norm_error, rows)

    def on_rows(_: Any) -> Callable[[], Any]:
        matrix = stored_count_sketch(dim).T
        return lambda: rows @ matrix

    def on_columns(_: Any) -> Callable[[], Any]:
        matrix, columns = stored_count_sketch(dim), np.ascontiguousarray(rows.T)
        return lambda: (matrix @ columns).T

    peers = [
        peer("scipy stored CSC", on_rows, quality, 12 * dim),
        peer("scipy on transposed rows", on_columns, quality, 12 * dim + rows.nbytes),
    ]
    workload = f"countsketch: {count} x {dim:.0e} to {SIZE}".replace("e+0", "e")
    return projection_contest(workload, "countsketch", rows, peers)


def count_sketches(threads: int) -> Iterator[Contest]:
    dim = 10**7
    rows = uniform_rows(1, dim)
    quality = partial(norm_error, rows)

    def stored(_: Any) -> Callable[[], Any]:
        matrix = stored_count_sketch(dim)
        return lambda: matrix @ rows[0]

    def one_call(_: Any) -> Callable[[], Any]:
        transform = importlib.import_module("scipy.linalg").clarkson_woodruff_transform
        return lambda: transform(rows.T, SIZE, rng=1)

    for method in "countsketch", "countsketch-rotated", "hadamard":
        peers = [peer("scipy stored CSC", stored, quality, 12 * dim)]
        if method == "countsketch":
            peers.append(peer("scipy one call", one_call, quality))
        if method == "hadamard":
            peers.append(read_limit(rows, threads))
        yield projection_contest(f"{method}: 1 x 1e7 to {SIZE}", method, rows, peers)
    yield count_sketch_batch(96, 10**4)
    yield count_sketch_batch(2000, 2 * 10**4)


def angle_error(rows: Array, codes: Any) -> float:
    """The RMS error of the angles of the first PAIRS pairs."""
    bits = (codes.codes if isinstance(codes, Sketches) else codes)[: 2 * PAIRS]
    if bits.dtype.kind == "f":
        bits = np.packbits(bits >= 0, axis=1)
    a, b = np.split(rows[: 2 * PAIRS].astype("f8"), 2)
    cosines = (a * b).sum(axis=1) / np.linalg.norm(a, axis=1) / np.linalg.norm(b, axis=1)
    distances = np.bitwise_count(bits[:PAIRS] ^ bits[PAIRS:]).sum(axis=1)
    return float(np.sqrt(np.mean((np.pi * distances / BITS - np.arccos(cosines)) ** 2)))


# Makes a function from rows to their packed bits, given the rows' length, a seed and a package.
Encoder = Callable[[int, int, Any], Callable[[Array], Any]]


def our_bits(method: str, dim: int, seed: int, _: Any) -> Callable[[Array], Any]:
    return Sketcher(method, BITS, seed=seed).sketch


def faiss_bits(dim: int, seed: int, faiss: Any) -> Callable[[Array], Any]:
    index = faiss.IndexLSH(dim, BITS, True, False)
    index.rrot.init(seed)
    return lambda rows: index.sa_encode(rows)


def numpy_bits(dim: int, seed: int, _: Any) -> Callable[[Array], Any]:
    matrix = np.random.default_rng(seed).standard_normal((dim, BITS), dtype="f4")
    # In blocks, so that the products stay in cache until they are packed.
    return lambda rows: np.vstack(
        [np.packbits(rows[i : i + 2000] @ matrix >= 0, axis=1) for i in range(0, len(rows), 2000)]
    )


def in_blocks(rotate: Callable[[Array], Any], rows: Array) -> Any:
    """These peers are let off packing the signs, and their output stays in cache. Only the rows
    that are scored are kept."""
    for first in range(2 * PAIRS, len(rows), 250):
        rotate(rows[first : first + 250])
    return rotate(rows[: 2 * PAIRS])


def faiss_rotation(dim: int, seed: int, faiss: Any) -> Callable[[Array], Any]:
    return partial(in_blocks, faiss.HadamardRotation(dim, seed).apply)


def rabitqlib_rotation(dim: int, seed: int, _: Any) -> Callable[[Array], Any]:
    rotator = importlib.import_module("rabitqlib.quant").Rotator(dim, padded_dim=BITS, seed=seed)
    return partial(in_blocks, rotator.rotate)


def sign_bits(threads: int) -> Iterator[Contest]:
    """Images resemble each other, so all pairs err alike under one seed: that takes many seeds."""
    rows = images()
    dim, quality = rows.shape[1], partial(angle_error, rows)

    def with_seeds(entrant: Entrant, encoder: Encoder, package: Callable[[], Any]) -> Entrant:
        entrant.error_under_seed = lambda seed: quality(
            encoder(dim, seed, package())(rows[: 2 * PAIRS])
        )
        return entrant

    def ours(method: str) -> Entrant:
        encoder = partial(our_bits, method)
        entrant = Entrant(method, partial(encoder(dim, 1, None), rows), quality)
        entrant.rated = method == "srp-hadamard"
        return with_seeds(entrant, encoder, lambda: None)

    def rival(name: str, encoder: Encoder, stored: int = 0) -> Entrant:
        entrant = peer(
            name, lambda package: partial(encoder(dim, 1, package), rows), quality, stored
        )
        return with_seeds(entrant, encoder, partial(import_peer, name))

    yield Contest(
        f"sign bits: 60000 x 784 to {BITS}",
        "angle RMSE",
        lambda error: error < 0.1,
        [ours("srp"), ours("srp-8bit"), ours("srp-rademacher"), ours("srp-hadamard")],
        [
            rival("faiss-cpu IndexLSH", faiss_bits, 4 * BITS * dim),
            rival("numpy packbits", numpy_bits, 4 * BITS * dim),
            rival("faiss-cpu HadamardRotation only", faiss_rotation),
            rival("rabitqlib rotation only", rabitqlib_rotation),
        ],
    )
