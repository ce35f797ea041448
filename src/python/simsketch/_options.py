"""The library's options, and what its methods take."""

from __future__ import annotations

import itertools
import operator
import re
from typing import NamedTuple

from simsketch import _native

METHODS: tuple[str, ...] = tuple(
    name for name in itertools.takewhile(bool, map(_native.method_name, itertools.count())) if name
)

# How the input became rows: a shingle unit and a width, as a sketch file records them.
Form = tuple[int, int]
VECTORS: Form = (0, 0)
SETS: Form = (_native.GIVEN_SETS, 0)
COUNTED_SETS: Form = (_native.GIVEN_SETS | _native.COUNTED, 0)
PACKED_BITS: Form = (_native.GIVEN_BITS, 0)
SIGNATURES: Form = (_native.GIVEN_HASHES, 0)

DEFAULT_SHINGLE = "word:3"
LONGEST_SHINGLE = 1024
UNITS = {"word": _native.WORDS, "char": _native.CHARACTERS}
FLOAT32 = "float32"


class Options(NamedTuple):
    """As ssk_options: 0 stands for a default."""

    method: str
    size: int
    seed: int
    dim: int
    nonzeros: int
    bits: int
    winners: int
    reference: bytes | None
    form: Form
    # The library has no fields for these three.
    counts: bool = False  # once the form is known, it says so itself
    columns: bytes = b""  # their names, each ended by a zero byte
    precision: str = FLOAT32  # of the calls that sketch, which the sketches do not record


def integer(name: str, value: int, least: int = 1) -> int:
    if not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not least <= operator.index(value) < 2**64:
        raise ValueError(f"{name} must be at least {least} and fit 64 bits, unlike {value}")
    return operator.index(value)


def optional(name: str, value: int | None, least: int = 1) -> int:
    """None becomes the library's 0."""
    return 0 if value is None else integer(name, value, least)


def text_form(shingle: str | None, normalize: bool) -> Form:
    named = DEFAULT_SHINGLE if shingle is None else str(shingle)
    found = re.fullmatch(r"(word|char)s?:([0-9]+)", named)
    if not found or not 1 <= int(found[2]) <= LONGEST_SHINGLE:
        raise ValueError(
            f"shingle takes word:N or char:N with N from 1 to {LONGEST_SHINGLE}, not {shingle!r}"
        )
    return UNITS[found[1]] | (_native.NORMALIZED if normalize else 0), int(found[2])


DOCUMENTS = text_form(None, normalize=False)


def counted(form: Form) -> Form:
    return form[0] | _native.COUNTED, form[1]


def uncounted(form: Form) -> Form:
    return form[0] & ~_native.COUNTED, form[1]


def shingle_of(form: Form) -> str | None:
    unit, width = form
    names = (name for name, value in UNITS.items() if value == unit % _native.NORMALIZED)
    return f"{next(names)}:{width}" if width else None


def describe(form: Form) -> str:
    names = {VECTORS: "vectors", SETS: "sets", PACKED_BITS: "bits", SIGNATURES: "signatures"}
    return names.get(uncounted(form), "documents") + " with counts" * (form != uncounted(form))
