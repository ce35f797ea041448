"""Ready-made codes, as the library lays them out."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simsketch._input import as_array
from simsketch._rows import FLOAT, as_floats


def as_bytes(codes: NDArray[Any], bits: int) -> NDArray[Any]:
    """Wide integers give all their bytes, unless there is a column for each byte of `bits`."""
    rows = np.atleast_2d(codes)
    if codes.dtype.kind not in "iu" or codes.itemsize == 1 or rows.shape[1] == -(-bits // 8):
        return rows
    if codes.ndim == 1 and len(codes) > 1:
        raise ValueError("give each code a row: with one integer each, use reshape(-1, 1)")
    return np.ascontiguousarray(rows, codes.dtype.newbyteorder("<")).view(np.uint8)


def as_codes(given: ArrayLike, dtype: np.dtype[Any], width: int) -> NDArray[Any]:
    codes = np.atleast_2d(as_array(given))
    if codes.shape[1:] != (width,) or codes.dtype.kind not in ("fiu" if dtype == FLOAT else "iu"):
        raise ValueError(
            f"each code must be {width} values of {dtype}, "
            f"unlike an array {codes.shape} of {codes.dtype}"
        )
    if dtype == FLOAT:
        return as_floats(codes, width.__rfloordiv__)
    if (
        codes.itemsize > dtype.itemsize
        and (wide := (codes < 0) | (codes > np.iinfo(dtype).max)).any()
    ):
        raise ValueError(f"row {wide.any(axis=1).argmax()}: a value does not fit {dtype}")
    return np.ascontiguousarray(codes, dtype)
