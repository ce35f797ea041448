"""MinHash and near-duplicate search, against rensa, FastSketchLSH and datasketch."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from peers.contest import SOURCE_BUILD, Array, Contest, Entrant, peer
from simsketch import Index, Sets, Sketcher, Sketches

HASHES, TABLES, ROWS, THRESHOLD = 128, 16, 8, 0.8
METHODS = ("minhash", "minhash-fast")
# Its wheel has no AVX code.
FAST_SKETCH_BUILDS = ("FastSketchLSH", "FastSketchLSH" + SOURCE_BUILD)
EMPTY_BIN = 2**32 - 1
Pairs = set[tuple[int, int]]


def as_text(ids: Array) -> list[list[str]]:
    return [[f"{token:x}" for token in row] for row in (ids >> np.uint64(16)).tolist()]


def overlapping_sets(count: int, length: int) -> Array:
    """Sets 2i and 2i + 1 share half their tokens, in shuffled order: their Jaccard is 1/3.
    Other pairs are disjoint."""
    random = np.random.default_rng(1)
    ids = random.integers(2**64, size=(count, length), dtype="u8")
    ids[1::2, : length // 2] = ids[::2, : length // 2]
    return random.permuted(ids, axis=1)


def jaccard_error(result: Any) -> float:
    if isinstance(result, Sketches):
        result = result.codes
    elif isinstance(result, list):
        result = [minhash.hashvalues for minhash in result]
    elif hasattr(result, "to_rows"):
        result = result.to_rows()
    digests = np.asarray(result)
    # rensa's rho leaves bins empty; where both are, the bin says nothing and is left out.
    filled = digests != EMPTY_BIN
    informative = filled[:-1] | filled[1:]
    estimates = ((digests[:-1] == digests[1:]) & informative).sum(axis=1) / informative.sum(axis=1)
    estimates[::2] -= 1 / 3
    return float(np.sqrt(np.mean(estimates**2)))


def is_minhash_error(error: float) -> bool:
    """Over both kinds of pair, independent hashes give 0.029; the rest is room for few pairs."""
    return error < 0.04


def datasketch_bulk(lists: list[list[str]], package: Any) -> Any:
    encoded = ([token.encode() for token in tokens] for tokens in lists)
    # Its default token hash, SHA-1, is several times slower.
    return package.MinHash.bulk(encoded, num_perm=HASHES, hashfunc=zlib.crc32)


def advised_method(length: int) -> str:
    """As docs/methods.md says."""
    return "minhash" if length < HASHES else "minhash-fast"


def our_entrants(ids: Array, hold: Callable[[bool], Any], trusting_is_rated: bool) -> list[Entrant]:
    """On sets far smaller than the sketch, the peers' hashes are not independent and err less than
    classic MinHash. Twice the hashes match that error, so those are rated.

    `hold` gives the rows. It is told whether to pass distinct=True, which we call trusting."""
    method, size = advised_method(ids.shape[1]), HASHES * (2 if 2 * ids.shape[1] < HASHES else 1)
    choices = [(method, size, trusting_is_rated), (method, size, not trusting_is_rated)]
    choices += [(other, HASHES, trusting_is_rated) for other in METHODS]

    def entrant(method: str, size: int, trusts: bool) -> Entrant:
        sketcher = Sketcher(method, size, seed=1)
        name = method + f" with {size} hashes" * (size != HASHES) + " and distinct=True" * trusts
        rated = (method, size, trusts) == choices[0]
        return Entrant(name, lambda: sketcher.sketch(hold(trusts)), jaccard_error, rated=rated)

    return [entrant(*choice) for choice in dict.fromkeys(choices)]


def from_text(label: str, ids: Array, threads: int) -> Contest:
    lists = as_text(ids)

    def rensa(suffix: str, package: Any) -> Callable[[], Any]:
        digest = getattr(package.RMinHash, "digest_matrix_from_token_sets" + suffix)
        return lambda: digest(lists, HASHES, 1)

    def fast_sketch(package: Any) -> Callable[[], Any]:
        return partial(package.FastSimilaritySketch(HASHES).batch, lists, num_threads=threads)

    return Contest(
        f"minhash from strings: {label}",
        "Jaccard RMSE",
        is_minhash_error,
        our_entrants(ids, lambda trusts: Sets(lists, distinct=True) if trusts else lists, False),
        [
            peer("rensa", partial(rensa, ""), jaccard_error),
            peer("rensa rho", partial(rensa, "_rho"), jaccard_error),
            *(peer(name, fast_sketch, jaccard_error) for name in FAST_SKETCH_BUILDS),
            peer(
                "datasketch",
                lambda package: partial(datasketch_bulk, lists, package),
                jaccard_error,
            ),
        ],
    )


def from_hashes(label: str, ids: Array, threads: int) -> Contest:
    flat, offsets = ids.ravel(), np.arange(len(ids) + 1, dtype="u8") * ids.shape[1]

    def rensa(suffix: str, package: Any) -> Callable[[], Any]:
        digest = getattr(package.RMinHash, "digest_matrix_from_flat_token_hashes" + suffix)
        return lambda: digest(flat, offsets, HASHES, 1)

    def fast_sketch(package: Any) -> Callable[[], Any]:
        batch = package.FastSimilaritySketch(HASHES).batch_csr
        return partial(batch, flat, offsets, prehashed=True, num_threads=threads)

    return Contest(
        f"minhash from 64-bit tokens: {label}",
        "Jaccard RMSE",
        is_minhash_error,
        our_entrants(ids, lambda trusts: Sets(flat, offsets, distinct=trusts), True),
        [
            peer("rensa", partial(rensa, ""), jaccard_error),
            peer("rensa rho", partial(rensa, "_rho"), jaccard_error),
            *(peer(name, fast_sketch, jaccard_error) for name in FAST_SKETCH_BUILDS),
        ],
    )


def minhash(threads: int) -> Iterator[Contest]:
    for count, length in (20000, 20), (5000, 200), (100, 10**5):
        ids, label = overlapping_sets(count, length), f"{count} sets of {length}"
        yield from_text(label, ids, threads)
        yield from_hashes(label, ids, threads)


def weighted(threads: int) -> Iterator[Contest]:
    """Rows 2i and 2i + 1 are compared. Their errors are in units of theory's standard error."""
    count, hashes = 200, 256
    rows = np.random.default_rng(3).lognormal(size=(count, 1000)).astype("f4")
    exact = np.minimum(rows[::2], rows[1::2]).sum(1) / np.maximum(rows[::2], rows[1::2]).sum(1)

    def error(result: Any) -> float:
        if isinstance(result, Sketches):
            entries = result.codes[..., None]
        else:
            entries = np.array([minhash.hashvalues for minhash in result])
        estimates = (entries[::2] == entries[1::2]).all(axis=2).mean(axis=1)
        return float(np.sqrt(np.mean((estimates - exact) ** 2 * hashes / (exact * (1 - exact)))))

    def datasketch(package: Any) -> Callable[[], Any]:
        """A row at a time is its fastest way, since its arrays then stay in cache."""
        generator = package.WeightedMinHashGenerator(rows.shape[1], hashes, 1)
        return lambda: [generator.minhash_many(row[None])[0] for row in rows]

    method = "minhash-weighted"
    yield Contest(
        f"weighted minhash: {count} rows of 1000 to {hashes}",
        "RMSE over theory's",
        lambda ratio: ratio < 1.3,
        [Entrant(method, partial(Sketcher(method, hashes, seed=1).sketch, rows), error)],
        [peer("datasketch", datasketch, error, 3 * 4 * hashes * rows.shape[1])],
    )


def pairs_among(rows: Any, candidates: Any) -> Pairs:
    return {(a, b) for a, found in zip(rows, candidates, strict=True) for b in found if a < b}


def rensa_pairs(suffix: str, package: Any, lists: list[list[str]]) -> Pairs:
    """Its fastest call only flags rows, so pairs are then sought among the flagged ones."""
    digests = getattr(package.RMinHash, "digest_matrix_from_token_sets" + suffix)(lists, HASHES, 1)
    index = package.RMinHashLSH(THRESHOLD, HASHES, TABLES)
    rows = np.flatnonzero(index.query_duplicate_flags_matrix_one_shot(digests)).tolist()
    flagged = package.RMinHash.from_token_sets([lists[row] for row in rows], HASHES, 1)
    index.insert_pairs(list(zip(rows, flagged, strict=True)))
    return pairs_among(rows, index.query_all(flagged))


def fast_sketch_pairs(threads: int, package: Any, lists: list[list[str]]) -> Pairs:
    digests = package.FastSimilaritySketch(HASHES).batch(lists, num_threads=threads)
    index = package.LSH(HASHES, TABLES, num_threads=threads)
    rows = np.flatnonzero(index.insert_and_query_duplicates(digests))
    return pairs_among(rows.tolist(), index.query(digests[rows]))


def datasketch_pairs(package: Any, lists: list[list[str]]) -> Pairs:
    digests = datasketch_bulk(lists, package)
    index = package.MinHashLSH(num_perm=HASHES, params=(TABLES, ROWS))
    with index.insertion_session() as inserting:
        for row, digest in enumerate(digests):
            inserting.insert(row, digest, check_duplication=False)
    return pairs_among(range(len(digests)), map(index.query, digests))


def near_duplicates(threads: int) -> Iterator[Contest]:
    """Everyone uses the same bands and reports the candidates. A planted copy has 5 to 11 of its
    100 tokens replaced and its start shifted, which leaves a Jaccard similarity of 0.80 to 0.90."""
    count, length, planted = 10**5, 100, 5000
    random = np.random.default_rng(2)
    ids = random.integers(2**64, size=(count, length), dtype="u8")
    for row in range(planted):
        kept = random.permutation(length)[random.integers(5, 12) :]
        ids[-1 - row, kept] = ids[row, kept]
        ids[-1 - row] = np.roll(ids[-1 - row], random.integers(4))
    lists, truth = as_text(ids), {(row, count - 1 - row) for row in range(planted)}

    def recall(found: Pairs) -> float:
        return len(found & truth) / planted if len(found) < 2 * planted else 0

    def ours(method: str) -> Pairs:
        sketches = Sketcher(method, HASHES, seed=1).sketch(lists)
        found = Index(sketches, 0, tables=TABLES, width=ROWS).pairs()
        return set(zip(found.a.tolist(), found.b.tolist(), strict=True))

    def rival(name: str, search: Callable[[Any, Any], Pairs]) -> Entrant:
        return peer(name, lambda package: partial(search, package, lists), recall)

    yield Contest(
        "near-duplicate pairs: 1e5 documents of 100 tokens",
        "recall",
        lambda share: share > 0.98,
        [
            Entrant(method, partial(ours, method), recall, rated=method == advised_method(length))
            for method in METHODS
        ],
        [
            rival("rensa", partial(rensa_pairs, "")),
            rival("rensa rho", partial(rensa_pairs, "_rho")),
            *(rival(name, partial(fast_sketch_pairs, threads)) for name in FAST_SKETCH_BUILDS),
            rival("datasketch", datasketch_pairs),
        ],
    )
