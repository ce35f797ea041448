"""Arrays and tensors are read where they lie, whole or in pieces."""

import ctypes
import pickle
import tracemalloc
import weakref

import ml_dtypes
import numpy as np
import pandas
import pytest
import scipy.sparse

import simsketch
from simsketch import Index, Sketcher

TYPES = ["f2", ml_dtypes.bfloat16, "f4", "f8", "i1", "u1", "?"]
VIEWS = {
    "whole": np.s_[:],
    "columns": np.s_[:, 3:-2],
    "backwards": np.s_[::-2],
    "steps": np.s_[:, ::2],
    "one": np.s_[4],
}


def typed(random, kind, shape):
    values = random.normal(size=shape)
    return (
        values > 0 if kind == "?" else abs(30 * values) if kind == "u1" else 30 * values
    ).astype(kind)


def same(a, b):
    return pickle.dumps(a) == pickle.dumps(b)


class Tensor:
    """Speaks only DLPack. bfloat16 has the type code 4, which is the tensor's byte 20."""

    def __init__(self, array, requires_grad=False, device=1):
        self.is_bfloat16 = array.dtype == ml_dtypes.bfloat16
        self.array = array.view("u2") if self.is_bfloat16 else array
        self.original, self.requires_grad, self.device = array, requires_grad, device

    def detach(self):
        return Tensor(self.original)

    def __dlpack_device__(self):
        return self.device, 0

    def __dlpack__(self, **request):
        if self.requires_grad:
            raise BufferError("a gradient is required")
        capsule = self.array.__dlpack__(**request)
        name, start = (
            (b"dltensor_versioned", 32) if request.get("max_version") else (b"dltensor", 0)
        )
        pointer_of = ctypes.PYFUNCTYPE(ctypes.c_size_t, ctypes.py_object, ctypes.c_char_p)
        tensor = pointer_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, name) + start
        ctypes.c_int32.from_address(tensor + 8).value = self.device
        if self.is_bfloat16:
            ctypes.c_uint8.from_address(tensor + 20).value = 4
        return capsule


class OlderTensor(Tensor):
    def __dlpack__(self, stream=None):
        return super().__dlpack__(stream=stream)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("kind", TYPES)
def test_every_holder_gives_the_sketches_of_its_floats(kind, view, random):
    array = typed(random, kind, (30, 700))[VIEWS[view]]
    for sketcher in (
        Sketcher("srp-hadamard", 64),
        Sketcher("rabitq"),
        Sketcher("rademacher", 8, precision="int8"),
    ):
        expected = sketcher.sketch(array.astype("f4"))
        for given in array, Tensor(array), OlderTensor(array), Tensor(array, requires_grad=True):
            assert same(sketcher.sketch(given), expected)


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("method", ["rabitq", "srp"])
def test_queries_and_reranked_rows(kind, method, random):
    rows = typed(random, kind, (300, 90))[:, 5:]
    floats = rows.astype("f4")
    base = Sketcher(method, 128).sketch(floats)
    found, expected = (base.search(x[:9], 5, rerank=x) for x in (rows, floats))
    assert np.array_equal(found.rows, expected.rows) and np.array_equal(
        found.values, expected.values
    )
    assert np.array_equal(
        simsketch.exact(rows[:1], rows, "cosine"), simsketch.exact(floats[:1], floats, "cosine")
    )
    with pytest.raises(ValueError, match="not the row that was sketched"):
        base.search(rows[:9], 5, rerank=rows[::-1])
    if method == "srp":
        index = pickle.loads(pickle.dumps(Index(base, 0.99, verify=rows)))
        assert index.search(rows[:3]).b.tolist() == [0, 1, 2]


@pytest.mark.parametrize("kind", TYPES)
def test_nothing_is_copied(kind, random):
    np.save("a.npy", typed(random, kind, (300, 10000)).view(f"u{np.dtype(kind).itemsize}"))
    rows = np.load("a.npy", mmap_mode="r").view(kind)[:, 7:]
    tracemalloc.start()
    for given in rows, Tensor(rows):
        for method in "srp-hadamard", "rabitq":
            Sketcher(method, 64).sketch(given[:150] if given is rows else given).search(rows[:2])
        Sketcher("srp-hadamard", 64).sketch(given).search(rows[:2], rerank=given)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # RaBitQ's trial takes a sample, which here is all the rows.
    assert peak < 1.1 * rows.nbytes


def test_a_negation_that_was_put_off(random):
    rows = random.normal(size=(3, 9))
    tensor = Tensor(rows)
    tensor.resolve_neg = lambda: Tensor(-rows)
    assert same(Sketcher("hadamard", 8).sketch(tensor), Sketcher("hadamard", 8).sketch(-rows))


def test_what_cannot_be_read_says_what_to_do(random):
    with pytest.raises(TypeError, match=r"\.cpu\(\)"):
        Sketcher("hadamard", 8).sketch(Tensor(random.normal(size=(3, 9)), device=2))
    for kind in "f2", ml_dtypes.bfloat16:
        rows = np.ones((3, 5000), kind)
        rows[2, 4321] = np.inf
        for method in "hadamard", "priority", "rabitq":
            with pytest.raises(ValueError, match="row 2, column 4321: the value is infinite"):
                Sketcher(method, 64).sketch(rows)


@pytest.mark.parametrize(
    ("method", "precision"),
    [("hadamard", None), ("cssrp-rotated", None), ("countsketch", None), ("srp", "int8")],
)
@pytest.mark.parametrize("rows", [(), (1,), (6,)])
def test_pieces(method, precision, rows, random):
    widths = [0, 1, 5000, 0, 140000, 33, 4096, 700]
    kinds = [*TYPES, "i4"]
    pieces = [
        typed(random, kind, (*rows, width)) for width, kind in zip(widths, kinds, strict=True)
    ]
    whole = np.concatenate([piece.astype("f4") for piece in pieces], axis=-1)
    pieces[2], pieces[4] = np.asfortranarray(pieces[2]), Tensor(pieces[4])
    pieces += [[], np.ones(0)]
    sketcher, named = (
        Sketcher(method, 100),
        {"ids": range(len(np.atleast_2d(whole))), "precision": precision},
    )
    assert same(sketcher.sketch_pieces(iter(pieces), **named), sketcher.sketch(whole, **named))


def test_one_piece_is_held_at_a_time():
    alive = weakref.WeakValueDictionary()

    def make(number):
        assert not alive
        alive[number] = piece = np.ones((2, 100), ["f4", "i4"][number % 2])
        return piece

    assert Sketcher("hadamard", 8).sketch_pieces(map(make, range(5))).sketcher.dim == 500


def test_pieces_keep_the_names_of_their_columns(random):
    table = pandas.DataFrame(random.normal(size=(3, 4)), columns=[*"abcd"])
    sketcher = Sketcher("gaussian", 8)
    assert same(sketcher.sketch_pieces([table[["a"]], table[[*"bcd"]]]), sketcher.sketch(table))
    with pytest.raises(ValueError, match="another order"):
        sketcher.fitted(table).sketch_pieces([table[[*"bcd"]], table[["a"]]])


@pytest.mark.parametrize("method", ["rabitq", "flyhash", "minhash", "priority", "bits"])
def test_methods_that_need_whole_rows_refuse(method):
    for sketcher in Sketcher(method, 64), Sketcher(method, 64).fitted(np.eye(64)):
        with pytest.raises(ValueError, match=f"{method} needs whole rows"):
            sketcher.sketch_pieces([np.ones(64)])


@pytest.mark.parametrize("method", ["gaussian", "hadamard", "countsketch", "cssrp-rotated"])
@pytest.mark.parametrize("column", [0, 5, 250, 4500, 8999])
def test_a_bad_value_is_named_with_its_piece(method, column):
    pieces = [np.ones((2, width), "f2") for width in (10, 9000, 10)]
    pieces[1][1, column] = np.nan
    with pytest.raises(ValueError, match=f"piece 1: row 1, column {10 + column}: the value is NaN"):
        Sketcher(method, 16).sketch_pieces(pieces)


@pytest.mark.parametrize(
    ("sketcher", "pieces", "cause"),
    [
        (Sketcher("hadamard", 8), [], "no columns"),
        (Sketcher("hadamard", 8), np.ones((2, 3)), "no sequence"),
        (
            Sketcher("hadamard", 8),
            [np.ones((2, 3)), np.ones((3, 3))],
            "piece 1: it has 3 rows.*reshape",
        ),
        (Sketcher("hadamard", 8), [np.ones((2, 3, 4))], "3 dimensions.*reshape"),
        (Sketcher("hadamard", 8), [scipy.sparse.eye_array(3)], "dense"),
        (Sketcher("hadamard", 8, dim=5), [np.ones(3)], "3 columns, not 5"),
        (Sketcher("hadamard", 8, dim=5), [np.ones(3)] * 2, "piece 1: .*more than"),
        (Sketcher("hadamard", 8), [np.full(9000, 3e38, "f4")] * 2, "overflow"),
        (Sketcher("mle", 8), [np.ones(3)], "`reference`"),
    ],
)
def test_faulty_pieces(sketcher, pieces, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        sketcher.sketch_pieces(pieces)
