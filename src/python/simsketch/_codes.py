"""Ready-made codes, as the library lays them out."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simsketch._input import as_array
from simsketch._rows import FLOAT, as_floats

INTEGER_BYTES = 1, 2, 4, 8


def python_integers(given: ArrayLike) -> NDArray[Any] | None:
    """As objects, if they came without a type. NumPy would make floats of the largest."""
    first: Any = given
    while isinstance(first, list | tuple) and first:
        first = first[0]
    is_typed = type(first) is not int and getattr(given, "dtype", None) != np.dtype(object)
    if is_typed:
        return None
    array = as_array(given)
    if array.dtype.kind in "iu":
        return array
    objects = np.array(given, object)
    if not all(isinstance(value, Integral) for value in objects.flat):
        return None
    return np.frompyfunc(int, 1, 1)(objects) if objects.ndim else objects


def bytes_needed(*arrays: NDArray[Any]) -> int:
    """The least power of two that holds each integer, with its sign if it has one."""
    ends = [int(end) for array in arrays if array.size for end in (array.min(), array.max())]
    bits = max(
        (end.bit_length() if end >= 0 else (~end).bit_length() + 1 for end in ends), default=0
    )
    return 1 << max(-(-bits // 8) - 1, 0).bit_length()


def with_width(integers: NDArray[Any], width: int) -> NDArray[np.uint8]:
    """Each integer becomes `width` bytes along the last axis, the lowest first."""
    integers = np.atleast_1d(integers)
    if integers.dtype != object and width in INTEGER_BYTES:
        return np.ascontiguousarray(integers.astype(f"<u{width}")).view(np.uint8)
    joined = b"".join(
        (int(value) % 256**width).to_bytes(width, "little") for value in integers.flat
    )
    return np.frombuffer(joined, np.uint8).reshape(*integers.shape[:-1], -1)


def as_bytes(given: ArrayLike, bits: int) -> NDArray[Any]:
    """An array's integers give all their bytes, and Python's as few as hold them, though a lone one
    at least eight. If `bits` is known, the integers of a row share those."""
    untyped = python_integers(given)
    codes = as_array(given) if untyped is None else untyped
    rows, code_bytes = np.atleast_2d(codes), -(-bits // 8)
    if not rows.size or (untyped is None and (codes.dtype.kind not in "iu" or codes.itemsize == 1)):
        return rows
    columns = rows.shape[1]
    if codes.ndim == 1 and len(codes) > 1 and columns != code_bytes:
        raise ValueError("give each code a row: with one integer each, use reshape(-1, 1)")
    width = codes.itemsize if untyped is None else max(bytes_needed(rows), 8 * (columns == 1))
    if bits and code_bytes % columns == 0 and code_bytes // columns != width:
        width = code_bytes // columns
        if (wide := (rows < -(256**width // 2)) | (rows >= 256**width)).any():
            raise ValueError(
                f"row {wide.any(axis=1).argmax()}: a value does not fit {8 * width} bits"
            )
    return with_width(rows, width)


def as_entries(given: ArrayLike, size: int) -> NDArray[Any]:
    """The entries of signatures, in 4 or 8 bytes each. Signed ones of 32 bits lose their sign."""
    untyped = python_integers(given)
    entries = np.atleast_2d(as_array(given) if untyped is None else untyped)
    if entries.shape[1:] != (size,) or (untyped is None and entries.dtype.kind not in "iu"):
        raise ValueError(
            f"each code must be {size} integers, unlike an array {entries.shape} of {entries.dtype}"
        )
    if entries.itemsize <= 4:
        return np.ascontiguousarray(entries, np.uint32)
    if entries.dtype == object and bytes_needed(entries) > 8:
        raise ValueError("an entry of a signature has more than 64 bits")
    wide = with_width(entries, 8).view(np.uint64)
    return np.where((entries < 0) & (entries >= -(2**31)), wide & np.uint64(2**32 - 1), wide)


def as_codes(given: ArrayLike, dtype: np.dtype[Any], width: int) -> NDArray[Any]:
    codes = np.atleast_2d(as_array(given))
    if codes.shape[1:] != (width,) or codes.dtype.kind not in ("fiu" if dtype == FLOAT else "iu"):
        raise ValueError(
            f"each code must be {width} values of {dtype}, "
            f"unlike an array {codes.shape} of {codes.dtype}"
        )
    if dtype == FLOAT:
        return as_floats(codes, width.__rfloordiv__)
    least, most = -(2 ** (8 * dtype.itemsize - 1)), np.iinfo(dtype).max
    if codes.itemsize > dtype.itemsize and (wide := (codes < least) | (codes > most)).any():
        raise ValueError(f"row {wide.any(axis=1).argmax()}: a value does not fit {dtype}")
    return np.ascontiguousarray(codes.astype(dtype, copy=False))
