"""Rows that come in pieces."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from simsketch import _native, _sketcher, _sketches
from simsketch._arrays import from_tensor, is_readable, with_known_type
from simsketch._concerns import raise_concern
from simsketch._input import RowsLike, as_rows, is_tensor
from simsketch._options import FLOAT32, VECTORS, Options
from simsketch._rows import Dense

# A piece that the library cannot read is converted in parts of about so many values.
CONVERTED_VALUES = 1 << 18
FLATTEN = "if each is a part of one row, flatten it with reshape(-1)"


def native_for(sketcher: _sketcher.Sketcher, precision: str) -> _native.Sketcher:
    options = sketcher._options
    if options.form != VECTORS or options.counts:
        raise TypeError("pieces are parts of vectors, but this sketcher is for documents or sets")
    if sketcher._is_fitted():
        native = sketcher._native_for(Dense(np.empty((0, 0))))
        _native.create_pieces(native, 0, precision)
        return native
    # A stand-in lets the library refuse the methods that no fitting would help.
    if not sketcher._traits & _native.NEEDS_REFERENCE:
        stand_in = _native.create_sketcher(options._replace(dim=1, size=1, winners=0))
        _native.create_pieces(stand_in, 0, precision)
    wanted = "`reference`" if sketcher._traits & _native.NEEDS_REFERENCE else "`dim`"
    raise ValueError(f"{sketcher.method} needs its {wanted} before the first piece")


class Assembly:
    """The rows so far. The first piece that has any columns tells how many they are."""

    def __init__(self, native: _native.Sketcher, method: str, precision: str) -> None:
        self.native, self.method, self.precision = native, method, precision
        self.handle: _native.Pieces | None = None
        self.count = 0
        self.names, self.named_columns = bytearray(), 0

    def add(self, given: RowsLike) -> None:
        """Python's steps would cost as much as a short piece's sums, so they come last."""
        if type(given) is np.ndarray:
            given = with_known_type(given)
        elif is_tensor(given):
            given = from_tensor(given)
        may_be_plain = type(given) is np.ndarray
        if not (may_be_plain and self.handle and _native.add_piece(self.handle, given, self.count)):
            self.add_with_care(given)

    def add_with_care(self, given: RowsLike) -> None:
        if isinstance(given, np.ndarray) and given.ndim not in (1, 2):
            raise ValueError(f"it has {given.ndim} dimensions; {FLATTEN}")
        rows = as_rows(given)
        if not isinstance(rows, Dense):
            raise TypeError("a piece must be a dense array of numbers")
        if not rows.dim:
            return
        if self.handle is None:
            self.count = rows.count
            self.handle = _native.create_pieces(self.native, rows.count, self.precision)
            if self.precision != FLOAT32:
                raise_concern(_native.review_precision(self.precision, self.method, rows.whole()))
        if rows.count != self.count:
            raise ValueError(f"it has {rows.count} rows, but the first has {self.count}; {FLATTEN}")
        self.names += rows.columns
        self.named_columns += rows.dim if rows.columns else 0
        step = rows.dim if is_readable(rows.array) else CONVERTED_VALUES // max(rows.count, 1) + 1
        for first in range(0, rows.dim, step):
            part = Dense(rows.array[:, first : first + step]).readable()
            if not _native.add_piece(self.handle, part.array, self.count):
                raise TypeError(f"values of the type {part.array.dtype} cannot be read")


def sketch_pieces(
    sketcher: _sketcher.Sketcher, pieces: Iterable[RowsLike], precision: str
) -> _sketches.Sketches:
    if isinstance(pieces, np.ndarray) or is_tensor(pieces):
        raise TypeError("one array is no sequence of pieces; pass it to `sketch`, or in a list")
    assembly = Assembly(native_for(sketcher, precision), sketcher.method, precision)
    # `enumerate` would hold each piece while the next is made.
    number = 0
    for piece in pieces:
        try:
            assembly.add(piece)
        except (TypeError, ValueError) as error:
            error.args = (f"piece {number}: {error}",)
            raise
        number += 1  # noqa: SIM113
        del piece
    if assembly.handle is None:
        raise ValueError("the pieces have no columns")
    handle = _native.finish_pieces(assembly.handle)
    are_named = assembly.names and assembly.named_columns == Options(*_native.options(handle)).dim
    names = bytes(assembly.names) if are_named else b""
    wanted = sketcher._options.columns
    if names and wanted and names != wanted:
        raise ValueError("the pieces' columns have other names, or another order, than the fitted")
    if assembly.count and (names or wanted):
        _native.name_columns(handle, names or wanted)
    raise_concern(_native.review_sketches(handle, False))
    return _sketches.Sketches._of(handle, assembly.count, assembly.native)
