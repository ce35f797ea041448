"""A method with its options."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simsketch import _native, _pieces, _sketches
from simsketch._arrays import with_known_type
from simsketch._codes import as_bytes, as_codes, as_entries
from simsketch._concerns import raise_concern, warn_if_unspaced
from simsketch._input import RowsLike, as_array, as_rows
from simsketch._options import (
    COUNTED_SETS,
    FLOAT32,
    PACKED_BITS,
    SETS,
    SIGNATURES,
    VECTORS,
    Form,
    Options,
    counted,
    describe,
    integer,
    optional,
    shingle_of,
    text_form,
    uncounted,
)
from simsketch._recall import RecallTrials
from simsketch._rows import FLOAT, Counted, Dense, Documents, Rows, Tokens, renumber

TAKES_REFERENCE = _native.NEEDS_REFERENCE | _native.TAKES_CENTRE
# The tool takes mle's reference from as many rows.
REFERENCE_ROWS = 256
# What _native.try_shortcut takes each type for.
SHORTCUTS = {np.ndarray: Dense, list: Tokens, str: Documents}


def as_norms(given: ArrayLike | None, count: int) -> NDArray[np.float64] | None:
    norms = None if given is None else np.require(as_array(given), np.float64, ["C", "A"])
    if norms is not None and norms.shape != (count,):
        raise ValueError(f"there are {count} codes, but the norms have the shape {norms.shape}")
    return norms


def checked_precision(precision: str, method: str) -> str:
    if not isinstance(precision, str):
        raise TypeError(f'precision must be "float32" or "int8", not {precision!r}')
    if precision != FLOAT32:
        raise_concern(_native.review_precision(precision, method, None))
    return precision


class Sketcher:
    """Turns rows into sketches. It never changes, so threads may share it.

    `method` is one of METHODS, and `size` its outputs, bits, hashes or samples. The `seed` decides
    the random matrix, and `dim` fixes the length of a row. `nonzeros` is the number of entries in a
    count-sketch's column, `bits` the width of an entry of MinHash or rabitq, and `winners` the
    number of ones in a flyhash. `reference` is the centre of rabitq, or the reference of mle.

    `shingle` cuts documents into runs of words or characters, as "word:3" and "char:5" do, and
    `normalize` folds their case and punctuation. With `counts`, a shingle or an element weighs as
    often as it occurs.

    The `precision` "int8" rounds the input of gaussian, gaussian-8bit, rademacher and their sign
    forms, which is several times faster. The sketches can be mixed with those of "float32".
    """

    __slots__ = ("_natives", "_options", "_sees_places", "_shortcuts", "_traits", "_trials")

    def __init__(
        self,
        method: str,
        size: int | None = None,
        *,
        seed: int = 0,
        dim: int | None = None,
        nonzeros: int | None = None,
        bits: int | None = None,
        winners: int | None = None,
        reference: ArrayLike | None = None,
        shingle: str | None = None,
        normalize: bool = False,
        counts: bool = False,
        precision: str = FLOAT32,
    ) -> None:
        columns, vector = optional("dim", dim), None
        if reference is not None:
            values = as_rows(np.ravel(as_array(reference)))
            columns, vector = columns or values.dim, bytes(values.converted().arrays()[2])
        form = VECTORS if shingle is None and not normalize else text_form(shingle, normalize)
        options = Options(
            str(method),
            optional("size", size),
            integer("seed", seed, 0),
            columns,
            optional("nonzeros", nonzeros),
            optional("bits", bits),
            optional("winners", winners),
            vector,
            counted(form) if counts and form != VECTORS else form,
            bool(counts),
            precision=checked_precision(precision, str(method)),
        )
        self.__setstate__(options)
        if counts:
            _native.create_sketches(options._replace(form=COUNTED_SETS))
        if self._is_fitted():
            self._natives[options.form] = _native.create_sketcher(options)
        else:
            _native.create_sketches(options._replace(dim=options.dim or 1))

    def __getstate__(self) -> tuple[Any, ...]:
        return tuple(self._options)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._options = Options(*state)
        self._traits = traits = _native.method_traits(self._options.method)
        self._sees_places = bool(traits & _native.TAKES_BITS and not traits & _native.TAKES_WEIGHTS)
        self._natives: dict[Form, _native.Sketcher] = {}
        self._shortcuts: dict[type, _native.Sketcher] = {}
        self._trials = RecallTrials() if traits & _native.TAKES_CENTRE else None

    @classmethod
    def _of(cls, options: tuple[Any, ...], native: _native.Sketcher | None = None) -> Sketcher:
        made = cls.__new__(cls)
        made.__setstate__(options)
        if native:
            made._natives[made._options.form] = native
        return made

    def __repr__(self) -> str:
        names = "seed", "dim", "nonzeros", "bits", "winners", "shingle", "normalize", "counts"
        words = [repr(self.method), repr(self.size)]
        words += [f"{name}={value!r}" for name in names if (value := getattr(self, name))]
        words += [f"precision={self.precision!r}"] if self.precision != FLOAT32 else []
        words += ["reference=..."] if self._options.reference else []
        return f"Sketcher({', '.join(words)})"

    @property
    def method(self) -> str:
        return self._options.method

    @property
    def size(self) -> int | None:
        """None while it waits for the rows' length."""
        return self._options.size or None

    @property
    def seed(self) -> int:
        return self._options.seed

    @property
    def dim(self) -> int | None:
        return self._options.dim or None

    @property
    def nonzeros(self) -> int | None:
        return self._options.nonzeros or None

    @property
    def bits(self) -> int | None:
        return self._options.bits or None

    @property
    def winners(self) -> int | None:
        return self._options.winners or None

    @property
    def shingle(self) -> str | None:
        return shingle_of(self._options.form)

    @property
    def normalize(self) -> bool:
        return bool(self._options.form[0] & _native.NORMALIZED)

    @property
    def counts(self) -> bool:
        return self._options.counts or bool(self._options.form[0] & _native.COUNTED)

    @property
    def precision(self) -> str:
        return self._options.precision

    @property
    def reference(self) -> NDArray[np.float32] | None:
        vector = self._options.reference
        return None if vector is None else np.frombuffer(vector, FLOAT)

    def fitted(self, rows: RowsLike) -> Sketcher:
        """A new sketcher, which has taken from these rows what this one lacks: their length,
        the names of their columns, and the centre of rabitq or the reference of mle."""
        read = self._read(rows)
        if not read.count:
            raise ValueError("there are no rows to fit to")
        return self._fitted_to(read)

    def sketch(
        self, rows: RowsLike, *, ids: Iterable[object] | None = None, precision: str | None = None
    ) -> _sketches.Sketches:
        """Sketches each row. Under rabitq and mle, a sketcher that was not fitted is fitted to
        these rows alone. `ids` are kept as strings. A `precision` holds for this call."""
        precision = self._precision_for(precision)
        native = self._shortcuts.get(type(rows))
        if native and (found := _native.try_shortcut(native, with_known_type(rows), precision)):
            made = _sketches.Sketches._of(found[0], found[1], native)
        else:
            read = self._read(rows)
            made = self._sketch(read, False, precision)
            self._learn_shortcut(type(rows), read)
        if ids is not None:
            made._name_rows(ids)
        return made

    def sketch_pieces(
        self,
        pieces: Iterable[RowsLike],
        *,
        ids: Iterable[object] | None = None,
        precision: str | None = None,
    ) -> _sketches.Sketches:
        """Gives what `sketch` would for the whole rows, but holds only one piece of them at a time.

        Each piece is an array or a tensor with the next columns of the same rows. One of a single
        dimension continues a single row. Pieces may be empty, and differ in width and type.

        It serves the projections and their sign forms. flyhash and rabitq need whole rows.
        """
        made = _pieces.sketch_pieces(self, pieces, self._precision_for(precision))
        if ids is not None:
            made._name_rows(ids)
        return made

    def from_codes(
        self,
        codes: ArrayLike,
        squared_norms: ArrayLike | None = None,
        *,
        ids: Iterable[object] | None = None,
    ) -> _sketches.Sketches:
        """Holds ready-made codes, laid out as `Sketches.codes` is. Missing norms count as 1.

        `bits` also takes wider integers, with all their bits, and MinHash those of other libraries'
        signatures. rabitq, mle and priority take none.
        """
        options = self._options
        if self._traits & _native.SIZE_IS_DIM:
            codes = as_bytes(codes, options.size or options.dim)
            options = options._replace(size=options.size or options.dim or 8 * codes.shape[1])
        if options.form == VECTORS and self._traits & _native.SIZE_IS_DIM:
            options = options._replace(form=PACKED_BITS)
        if options.form == VECTORS and self._traits & _native.TAKES_BITS and squared_norms is None:
            options = options._replace(form=SIGNATURES)
        handle = _native.create_sketches(options)
        dtype, width = _sketches.code_layout(handle)
        if dtype == np.uint32 and squared_norms is None:
            array = as_entries(codes, width)
            raise_concern(_native.append_signatures(handle, array.itemsize, array))
        else:
            array = as_codes(codes, dtype, width)
            _native.append_codes(handle, array, as_norms(squared_norms, len(array)))
        raise_concern(_native.review_sketches(handle, False))
        made = _sketches.Sketches._of(handle, len(array))
        if ids is not None:
            made._name_rows(ids)
        return made

    def _precision_for(self, given: str | None) -> str:
        return self._options.precision if given is None else checked_precision(given, self.method)

    def _is_fitted(self) -> bool:
        options, traits = self._options, self._traits
        lacks_reference = traits & TAKES_REFERENCE and options.reference is None
        needs_dim = traits & _native.NEEDS_DIM or (
            traits & _native.SIZE_IS_DIM and not options.size
        )
        return not lacks_reference and not (needs_dim and not options.dim)

    def _read(self, given: RowsLike) -> Rows:
        form, dim = self._options.form, self._options.dim
        rows = as_rows(given, uncounted(form), (self._sees_places or self.counts) and not dim)
        if dim and rows.dim and rows.dim != dim:
            advice = "; packed bits go through from_codes" if form == PACKED_BITS else ""
            raise ValueError(f"the rows have {rows.dim} columns, not {dim}{advice}")
        if self._sees_places and rows.form == COUNTED_SETS:
            raise TypeError(
                f"{self.method} sees no weights; use minhash-weighted, or give each row as a list "
                "or set of tokens"
            )
        if self.counts and rows.form == VECTORS and rows.count:
            raise TypeError("counts are for documents and sets, but the rows are vectors")
        if self.counts and rows.form not in (VECTORS, counted(rows.form)):
            return Counted(rows)
        return rows.ordered_as(self._options.columns) if type(rows) is Dense else rows

    def _learn_shortcut(self, holder: type, rows: Rows) -> None:
        """From input that was sketched without complaint."""
        if SHORTCUTS.get(holder) is type(rows) and not self._options.columns and self._is_fitted():
            self._shortcuts[holder] = self._native_for(rows)

    def _form_for(self, rows: Rows) -> Form:
        """Sets of columns are vectors of 0 and 1, and so are packed bits."""
        form, dim = self._options.form, self._options.dim
        if form == VECTORS and not dim and not self._traits & _native.SIZE_IS_DIM:
            return rows.form
        if form == rows.form or (form in (VECTORS, PACKED_BITS) and rows.form in (VECTORS, SETS)):
            return form
        raise TypeError(
            f"the rows are {describe(rows.form)}, but these sketches are of {describe(form)}"
            + ("; pass the result of from_codes" if form == SIGNATURES else "")
            + ("; `shingle` and `normalize` are for texts" if shingle_of(form) else "")
        )

    def _columns_for(self, rows: Rows) -> bytes:
        return self._options.columns or (rows.columns if type(rows) is Dense else b"")

    def _review(
        self, rows: Rows, part: _native.Rows, finds_pairs: bool
    ) -> tuple[bool, int, str] | None:
        return _native.review_rows(self._options._replace(form=rows.form), part, finds_pairs)

    def _reference_from(self, rows: Rows, dim: int) -> bytes:
        if self._traits & _native.NEEDS_REFERENCE:
            rows = rows.take(np.arange(min(rows.count, REFERENCE_ROWS)))
        count, _, *arrays = rows.readable().arrays()
        if self._traits & _native.NEEDS_REFERENCE:
            return bytes(_native.principal_direction(_native.rows(count, dim, *arrays)))
        centre, concern = _native.find_centre(_native.rows(count, dim, *arrays))
        raise_concern(concern)
        return bytes(centre)

    def _fitted_to(self, rows: Rows) -> Sketcher:
        options = self._options._replace(
            form=self._form_for(rows),
            dim=self._options.dim or rows.dim,
            columns=self._columns_for(rows),
        )
        if self._traits & _native.NEEDS_DIM and not options.dim:
            raise ValueError(f"{self.method} needs rows with a fixed number of columns, or `dim`")
        if self._traits & TAKES_REFERENCE and options.reference is None:
            options = options._replace(reference=self._reference_from(rows, options.dim))
        return Sketcher._of(options, _native.create_sketcher(options))

    def _native_for(self, rows: Rows) -> _native.Sketcher:
        form = self._form_for(rows)
        if not self._is_fitted():
            return self._fitted_to(rows)._natives[form]
        if form not in self._natives:
            self._natives[form] = _native.create_sketcher(self._options._replace(form=form))
        return self._natives[form]

    def _sketch(
        self, rows: Rows, are_queries: bool, precision: str = FLOAT32
    ) -> _sketches.Sketches:
        is_plain = rows.form == self._options.form and rows.form in self._natives
        native = self._natives[rows.form] if is_plain else self._native_for(rows)
        if (texts := rows.document_texts()) is not None:
            raise_concern(_native.review_document(texts.data, self.shingle is not None))
        first = 0
        try:
            part = rows.part(0)
            if not are_queries:
                raise_concern(self._review(rows, _native.rows(*part), False))
            handle = _native.sketch(native, _native.rows(*part), rows.count, are_queries, precision)
            if precision != FLOAT32:
                raise_concern(_native.review_precision(precision, self.method, _native.rows(*part)))
            while (first := first + part[0]) < rows.count:
                part = rows.part(first)
                _native.sketch_more(native, _native.rows(*part), handle, precision)
        except (TypeError, ValueError) as error:
            renumber(error, first.__add__)
            raise
        if rows.dim and rows.count and not are_queries and (columns := self._columns_for(rows)):
            _native.name_columns(handle, columns)
        if self._trials and not are_queries:
            self._trials.review(native, rows)
        warn_if_unspaced(rows)
        raise_concern(_native.review_sketches(handle, are_queries))
        return _sketches.Sketches._of(handle, rows.count, native)
