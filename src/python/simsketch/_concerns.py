"""The library's reviews, with the calls that would help."""

from __future__ import annotations

import inspect
import warnings

from simsketch import _native
from simsketch._rows import Rows

AS_SETS = "if the numbers are themselves the elements, use simsketch.Sets"
AS_BITS = 'use Sketcher("bits").from_codes'
REMEDIES = {
    _native.COMPARE_VALUES: "compare such values with srp-hadamard or minhash-weighted, or pass "
    "`rows != 0`",
    _native.READ_AS_SETS: f"{AS_SETS}, and otherwise pass `rows != 0`",
    _native.READ_AS_PACKED_BITS: f"if they are packed bits, {AS_BITS}",
    _native.READ_AS_HASHES: "if they are hashes, use from_codes for signatures and for bits, or "
    "simsketch.Sets",
    _native.READ_ANOTHER_WAY: f"{AS_SETS}; for packed bits and for signatures, from_codes",
    _native.READ_AS_FLAGS: "rows of 0 and 1 go to `sketch`, or through np.packbits",
    _native.GIVE_ROW_BITS: "say so with `size`, or pass a narrower type",
    _native.GIVE_ENTRY_BITS: "if they are b-bit MinHash, pass `bits`, and compare them only with "
    "signatures of that width",
    _native.COUNT_REPEATS: "to weigh each by its count, pass counts=True, or rows of Counter",
    _native.CENTRE_ROWS: "search such data with rabitq, which centres it",
    _native.AVOID_ROUNDING: "leave `precision` out, or subtract the mean row first",
    _native.GROUP_GREEDILY: "with greedy=True, each row must match the first of its group",
    _native.REFIT_CENTRE: "fit a new sketcher to a sample of all the rows, and sketch them again",
    _native.SPLIT_CLUSTERS: "search with `rerank`, use more `bits`, or fit a sketcher to each "
    "cluster",
    _native.READ_AS_HALF_FLOATS: "if they are, view them as float16 or bfloat16 first",
    _native.USE_JACCARD: 'for fingerprints, pass measure="jaccard"',
    _native.GIVE_ROWS: "give the rows themselves, as `rerank` or `verify`",
}


def warn(message: str) -> None:
    """The warning points at the user's line, however deep the call is."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "simsketch":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def raise_concern(concern: tuple[bool, int, str] | None) -> None:
    if concern is None:
        return
    refuses, remedy, finding = concern
    message = f"{finding}; {REMEDIES[remedy]}" if remedy else finding
    if refuses:
        raise ValueError(message)
    warn(message)


def warn_if_unspaced(rows: Rows) -> None:
    if unspaced := rows.unspaced_texts():
        warn(
            f"{unspaced} documents have hardly any spaces, as in Chinese, Japanese or Thai, so "
            'word shingles find only exact copies of them; pass shingle="char:3"'
        )
