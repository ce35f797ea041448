"""The instruction set and the threads that calls use."""

from __future__ import annotations

import os
import threading
from typing import NamedTuple, Self

from simsketch import _native
from simsketch._options import integer


class Machine(NamedTuple):
    isa: str
    threads: int


def machine() -> Machine:
    """What a call from this thread would use."""
    return Machine(*_native.machine())


class use:
    """Chooses the ISA or the thread count for the calling thread. No result depends on either.

    It holds from now on, or to the end of a `with` block. None leaves a choice as it is, while the
    ISA "best" and 0 threads go back to the defaults. Single families of kernels can have an ISA of
    their own, as in "avx512,hadamard=avx2". SIMSKETCH_ISA sets the default in the same form.
    """

    def __init__(self, *, isa: str | None = None, threads: int | None = None) -> None:
        self._former = former_isa, former_threads = _native.choice()
        _native.choose(
            former_isa if isa is None else None if isa == "best" else isa,
            former_threads if threads is None else integer("threads", threads, 0),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        _native.choose(*self._former)


# A wrong SIMSKETCH_ISA must not pass unnoticed.
_native.choose(None, 0)
_native.set_main_thread(threading.main_thread().ident or 0)
os.register_at_fork(after_in_child=lambda: _native.set_main_thread(threading.get_ident()))
