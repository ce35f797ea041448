"""Results over partitions equal those of one process."""

import os
import pickle
import signal
from dataclasses import astuple
from pathlib import Path

import dask
import dask.array
import dask.bag
import dask.dataframe
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from distributed import Client, LocalCluster, WorkerPlugin
from samples import clustered_rows, documents
from scipy.sparse.csgraph import connected_components

import simsketch.dask
from simsketch import Sketcher
from simsketch.dask import _components, _exchange

pytestmark = pytest.mark.unsanitized

MINHASH = Sketcher("minhash", 64)


def uneven_parts(rows, random, count):
    """The first is empty."""
    ends = [0, 0, *np.sort(random.integers(len(rows), size=count - 2)), len(rows)]
    return [dask.delayed(rows[a:b], traverse=False) for a, b in zip(ends, ends[1:], strict=False)]


@pytest.mark.parametrize("method", ["srp-hadamard", "gaussian", "rabitq"])
def test_an_array(method, random):
    rows, queries = np.split(clustered_rows(random, 720, 40), [700])
    array, sketcher = dask.array.from_array(rows, (20, 15)), Sketcher(method, 128).fitted(rows[:99])
    whole, codes = sketcher.sketch(rows), simsketch.dask.sketch(sketcher, array)
    assert (codes.shape, codes.dtype) == (whole.codes.shape, whole.codes.dtype)
    assert np.array_equal(codes.compute(), whole.codes)
    parts = simsketch.dask.partitions(sketcher, array)
    assert np.array_equal(
        astuple(simsketch.dask.search(parts, queries, 30).compute()),
        astuple(whole.search(queries, 30)),
    )


def test_codes_of_several_bits(random):
    rows, queries = np.split(clustered_rows(random, 720, 40), [700])
    sketcher = Sketcher("rabitq", bits=6).fitted(rows[:99])
    parts = simsketch.dask.partitions(sketcher, dask.array.from_array(rows, (50, 40)))
    whole = sketcher.sketch(rows)
    assert pickle.dumps(simsketch.concatenate(dask.compute(*parts))) == pickle.dumps(whole)
    found, alone = simsketch.dask.search(parts, queries).compute(), whole.search(queries)
    assert (found.values <= alone.values).all()
    assert (found.rows == alone.rows).mean() > 0.95


def test_reranking(random):
    rows, queries = np.split(clustered_rows(random, 310, 40), [300])
    array = dask.array.from_array(rows, (100, 40))
    parts = simsketch.dask.partitions(Sketcher("hadamard", 8), array)
    found = simsketch.dask.search(parts, queries, 5, rerank=array).compute()
    distances = np.linalg.norm(queries[:, None] - rows, axis=2)
    assert np.array_equal(found.rows, np.argsort(distances)[:, :5])


def test_partitions_must_share_a_centre():
    with pytest.raises(ValueError, match=r"sketcher\.fit"):
        simsketch.dask.sketch(Sketcher("rabitq"), dask.array.ones((4, 4)))


def test_partitions_must_be_sketched_alike():
    ones = dask.array.ones((4, 4))
    parts = [simsketch.dask.partitions(Sketcher("srp", 64, seed=seed), ones)[0] for seed in (1, 2)]
    with pytest.raises(ValueError, match="seed"):
        simsketch.dask.search(parts, np.ones(4)).compute()
    with pytest.raises(ValueError, match="seed"):
        simsketch.dask.groups(parts, 0.9)
    with pytest.raises(TypeError, match="Sketches are needed"):
        simsketch.dask.search(ones, np.ones(4)).compute()


def test_a_bad_row_is_named_with_its_partition():
    bag = dask.bag.from_sequence(["a", "b", "c", None], npartitions=2)
    with pytest.raises(TypeError, match="partition 1: row 1"):
        simsketch.dask.sketch(MINHASH, bag).compute(scheduler="sync")


@pytest.mark.parametrize("verifies", [False, True])
@pytest.mark.parametrize("kind", ["documents", "tokens", "vectors"])
@pytest.mark.filterwarnings("ignore:20 rows are empty")
def test_groups(kind, verifies, random):
    sketcher, rows = MINHASH, documents(random, 400) + ["the same few words", ""] * 20
    if kind == "tokens":
        rows = [text.split() for text in rows]
    if kind == "vectors":
        sketcher, rows = Sketcher("srp", 256), clustered_rows(random, 440, 30)
        rows[-9:] = 0
    rows = rows[::-1] if kind == "vectors" else [rows[i] for i in random.permutation(len(rows))]
    data = uneven_parts(rows, random, 7)
    expected = sketcher.sketch(rows).groups(0.9, verify=rows if verifies else None)
    parts = simsketch.dask.partitions(sketcher, data)
    found = simsketch.dask.groups(parts, 0.9, verify=data if verifies else None)
    assert 10 < len(set(expected)) < 400 and np.array_equal(found.compute(), expected)


def test_groups_by_tanimoto(random):
    bits = np.repeat(random.random((60, 512)) < 0.05, 2, axis=0) ^ (
        random.random((120, 512)) < 0.003
    )
    bits[[5, 70, 71]] = False
    parts = simsketch.dask.partitions(Sketcher("bits", 512), dask.array.from_array(bits, (25, 512)))
    with pytest.warns(UserWarning, match="^3 rows are empty"):
        found = simsketch.dask.groups(parts, 0.7, measure="jaccard").compute()
        expected = Sketcher("bits").sketch(bits).groups(0.7, measure="jaccard")
    assert 55 < len(set(expected)) < 70 and np.array_equal(found, expected)


@pytest.mark.parametrize(
    ("senders", "receivers"), [(1, 1), (1, 3), (5, 1), (4, 4), (40, 3), (3, 40)]
)
def test_each_parcel_arrives_once(senders, receivers):
    mails = [[(to, (by, to)) for to in range(receivers) if (by + to) % 4] for by in range(senders)]
    arrived = dask.compute(*_exchange.exchange(list(map(dask.delayed, mails)), receivers))
    expected = [[(by, to) for by in range(senders) if (by + to) % 4] for to in range(receivers)]
    assert list(map(sorted, arrived)) == expected


@pytest.mark.parametrize("shape", ["path", "random"])
def test_components(shape, random):
    order = random.permutation(300)
    edges = np.column_stack([order[1:], order[:-1]])
    if shape == "random":
        edges = np.unique(np.sort(random.integers(300, size=(170, 2))), axis=0)
        edges = edges[edges[:, 0] != edges[:, 1]]
    graph = scipy.sparse.coo_array((np.ones(len(edges)), edges.T), (300, 300))
    labels = connected_components(graph, directed=False)[1]
    found = _components.components(
        uneven_parts(edges, random, 4), np.array([0, 90, 90, 200, 300]), 3
    )
    lowest = np.unique(labels, return_index=True)[1]
    assert np.array_equal(np.concatenate(dask.compute(*found)), lowest[labels])


class DiesOnce(WorkerPlugin):
    """Kills the first worker that finishes a task of each named step."""

    def __init__(self, *steps):
        self.marks = {step: Path(f"killed-in-{step}").absolute() for step in steps}

    def transition(self, key, start, finish, **_):
        for step, mark in self.marks.items():
            if finish == "memory" and str(key).startswith(step) and not mark.exists():
                mark.touch()
                os.kill(os.getpid(), signal.SIGKILL)


def test_a_cluster_that_loses_workers(random):
    texts = documents(random, 3000)
    for number, part in enumerate(np.array_split(np.array(texts, object), 5)):
        pd.DataFrame({"text": part}).to_parquet(f"part{number}.parquet")
    whole, killer = MINHASH.sketch(texts), DiesOnce("summon_rows", "connect")
    places = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": Path.cwd()}
    places["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **places) as cluster,
        Client(cluster) as client,
    ):
        client.register_plugin(killer)
        column = dask.dataframe.read_parquet(f"{Path.cwd()}/part*.parquet")["text"]
        parts = dask.persist(*simsketch.dask.partitions(MINHASH, column))
        groups = simsketch.dask.groups(parts, 0.8, verify=column).compute()
        found = simsketch.dask.search(parts, texts[:50], 3).compute()
        codes = simsketch.dask.sketch(MINHASH, column).compute()
    assert len(parts) == 5 and all(mark.exists() for mark in killer.marks.values())
    assert np.array_equal(groups, whole.groups(0.8, verify=texts))
    assert np.array_equal(astuple(found), astuple(whole.search(texts[:50], 3)))
    assert np.array_equal(codes, whole.codes)


def test_the_precision_reaches_the_workers(random):
    rows = random.normal(size=(60, 300))
    array = dask.array.from_array(rows, (25, 300))
    rounded = Sketcher("gaussian", 32, precision="int8")
    expected = rounded.sketch(rows).codes
    assert np.array_equal(simsketch.dask.sketch(rounded, array).compute(), expected)
    codes = simsketch.dask.sketch(Sketcher("gaussian", 32), array, precision="int8")
    assert np.array_equal(codes.compute(), expected)
