"""Similarity sketches on hand-vectorised kernels.

    sketcher = simsketch.Sketcher("srp-hadamard", 1024, seed=0)
    base = sketcher.sketch(rows)
    base.search(queries, top=10)

The modules `simsketch.sklearn` and `simsketch.dask` are imported on their own.
"""

from simsketch import _native
from simsketch._analysis import Peaks, exact, hamming, jl_size, kmeans, kmeans_cost, xcorr
from simsketch._input import Sets
from simsketch._lsh import Index, Pairs
from simsketch._machine import Machine, machine, use
from simsketch._options import METHODS
from simsketch._search import Neighbours
from simsketch._sketcher import Sketcher
from simsketch._sketches import Sketches, concatenate, open

__version__: str = _native.VERSION
__all__ = [
    "METHODS",
    "Index",
    "Machine",
    "Neighbours",
    "Pairs",
    "Peaks",
    "Sets",
    "Sketcher",
    "Sketches",
    "concatenate",
    "exact",
    "hamming",
    "jl_size",
    "kmeans",
    "kmeans_cost",
    "machine",
    "open",
    "use",
    "xcorr",
]

# For help(), and for the pickles of sketches, which name their class.
for _public in Index, Machine, Neighbours, Pairs, Peaks, Sets, Sketcher, Sketches:
    _public.__module__ = __name__
