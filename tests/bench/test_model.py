"""The model's check against timed code."""

import importlib

from programs import ROOT


def test_a_modelled_call_is_held_against_the_most_similar_timed_one(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "bench")
    model = importlib.import_module("model.__main__")
    search = {"kernel": "hamming-topk", "isa": "avx2"}
    timed = [
        search | {"batch": batch, "dim": dim, "vs_scalar": speedup}
        for batch, dim, speedup in [
            ("1", "25000", "2"),
            ("96", "512", "1"),
            ("8", "25000", "3"),
            ("96", "100000", "4"),
            ("96", "100000", "5"),
        ]
    ]
    row = search | {"core": "znver3", "batch": "96", "dim": "25000", "vs_scalar": 6.0}
    untimed = row | {"core": "neoverse-n1"}
    model.add_errors([row, untimed], {"znver3": timed})
    assert (row["timed_vs_scalar"], row["modelled_over_timed"]) == (4, 1.5)
    assert "timed_vs_scalar" not in untimed
