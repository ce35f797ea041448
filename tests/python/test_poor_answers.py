"""The package says when an answer is poor, as the tool does."""

import math
import subprocess
import sys
import warnings

import dask.bag
import numpy as np
import pandas
import pytest
import scipy.sparse

import simsketch
import simsketch.dask
from programs import saved, tool
from simsketch import Index, Sketcher

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WINDOWS = [" ".join(f"w{n}" for n in range(5 * i, 5 * i + 100)) for i in range(60)]


def test_a_chain_is_named_and_greedy_breaks_it():
    sketches = Sketcher("minhash", 256).sketch(WINDOWS)
    with pytest.warns(UserWarning, match="one group takes 60 .* 57 rows .* greedy=True"):
        assert not sketches.groups(0.8, verify=WINDOWS).any()
    found = Index(sketches, 0.8, recall=0.9999, verify=WINDOWS).groups(greedy=True)
    assert found.tolist() == [row - row % 3 for row in range(60)]


@pytest.mark.parametrize("counts", [False, True])
def test_texts_without_shingles_match_only_their_copies(counts):
    texts = ["!!!", "a b c", "???", "!!!", "...", "???"]
    sketcher = Sketcher(
        "minhash-weighted" if counts else "minhash", 64, normalize=True, counts=counts
    )
    bag = dask.bag.from_sequence(texts, 2)
    with pytest.warns(UserWarning, match="5 rows are empty, and so match only"):
        assert sketcher.sketch(texts).groups(0.8, verify=texts).tolist() == [0, 1, 2, 0, 4, 2]
    with dask.config.set(scheduler="sync"), pytest.warns(UserWarning, match="5 rows are empty"):
        found = simsketch.dask.groups(simsketch.dask.partitions(sketcher, bag), 0.8, verify=bag)
        assert found.compute().tolist() == [0, 1, 2, 0, 4, 2]


@pytest.mark.parametrize("bits", [1, 4, 32])
@pytest.mark.parametrize("similarity", [0.3, 0.75, 0.8, 0.9, 1])
def test_the_chance_of_a_report_is_binomial(bits, similarity):
    sketches = Sketcher("minhash", 100, bits=bits).sketch(["a"])
    luck = 0 if bits == 32 else 2**-bits
    agrees = luck + (1 - luck) * similarity
    passing = [k for k in range(101) if (k / 100 - luck) / (1 - luck) >= 0.8 - 1e-12]
    tail = sum(math.comb(100, k) * agrees**k * (1 - agrees) ** (100 - k) for k in passing)
    index = Index(sketches, 0.8)
    assert index.chance(similarity, reported=True) == pytest.approx(index.chance(similarity) * tail)
    exact = Index(sketches, 0.8, verify=["a"])
    assert exact.chance(similarity, reported=True) == exact.chance(similarity) * (similarity >= 0.8)


def test_matches_by_chance_are_named(random):
    sets = simsketch.Sets(random.integers(2**60, size=(400, 9)))
    sketches = Sketcher("minhash", 64, bits=1).sketch(sets)
    index = Index(sketches, 0.5)
    for call in index.pairs, index.groups, lambda: index.search(sketches):
        with pytest.warns(UserWarning, match="by chance"):
            call()
    assert not len(sketches.pairs(0.5, verify=sets)) and not len(sketches.pairs(0.8))


def test_containment_in_parts_finds_each_source(random):
    texts = [" ".join(map(str, row)) for row in random.integers(10**6, size=(6000, 100))]
    sketches = Sketcher("minhash", 8).sketch(texts)
    with simsketch.use(threads=1):
        queries = [" ".join(text.split()[:30]) for text in texts[::7]]
        found = sketches.search(queries, 1, measure="containment", rerank=texts)
    assert found.rows.ravel().tolist() == list(range(0, 6000, 7)) and (found.values == 1).all()


def test_only_groups_need_dataframes():
    program = """
import sys
sys.modules["pandas"] = sys.modules["pyarrow"] = None
import dask.array, simsketch, simsketch.dask
rows, sketcher = dask.array.ones((4, 9), chunks=2), simsketch.Sketcher("srp", 512)
print(simsketch.dask.sketch(sketcher, rows).compute().shape)
simsketch.dask.groups(simsketch.dask.partitions(sketcher, rows), 0.9)
"""
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=False
    )
    assert done.stdout == "(4, 64)\n" and "dask[dataframe]" in done.stderr.splitlines()[-1]


def test_look_alikes(random):
    texts, vectors = Sketcher("minhash", 8), Sketcher("gaussian", 8)
    texts.sketch("a first text, after which one string takes a shortcut")
    for given in "{1:3,3:1}/9", ["{1:3,3:1}/9", "{2:1}/9"]:
        with pytest.raises(ValueError, match="pgvector"):
            texts.sketch(given)
        assert len(Sketcher("minhash", 8, shingle="char:3").sketch(given))
    with pytest.warns(UserWarning, match="FASTA"):
        texts.sketch(">gene\nACGTACGTACGTAC\nACGT\n")
    with pytest.warns(UserWarning, match="16-bit floats"):
        vectors.sketch(random.normal(size=(40, 64)).astype("f2").view("u2"))
    table = pandas.DataFrame(random.uniform(size=(9, 3)), columns=[*"abc"])
    named = vectors.fitted(table)
    with pytest.raises(ValueError, match="another place"):
        named.sketch(table.set_axis(["c", "", ""], axis=1))
    table.loc["Total"] = table.sum()
    with pytest.warns(UserWarning, match="row 9, 'Total', is the sum"):
        named.sketch(table)


def said_of(rows, bits, sample=None):
    """What the package says, after checking that the tool says the like and writes the same."""
    sketcher, flags = Sketcher("rabitq", bits=bits), f"--method rabitq --bits {bits}"
    if sample is not None:
        sketcher, flags = sketcher.fitted(sample), "--like sample.ssk"
        sketcher.sketch(sample).save("sample.ssk")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sketcher.sketch(rows).save("a.ssk")
    said = [str(warning.message) for warning in caught]
    told = tool("sketch -o b.ssk", saved("a.npy", rows), flags).stderr.splitlines()
    assert [line.split("a.npy: ")[1][:24] for line in told] == [line[:24] for line in said]
    assert (
        simsketch.open("b.ssk").sketcher.reference.tobytes()
        == simsketch.open("a.ssk").sketcher.reference.tobytes()
    )
    return " ".join(said)


@pytest.mark.parametrize("bits", [1, 2, 4])
def test_rabitq_names_the_cause(bits, random):
    noise = random.normal(size=(6000, 96)).astype("f4")
    centres = 12 * random.normal(size=(8, 96)).astype("f4")
    assert said_of(noise, bits) == said_of(noise + centres[0], bits) == ""
    assert "tight clusters" in said_of(noise + centres[np.arange(6000) % 8], bits)
    assert "centre does not fit" in said_of(noise + centres[0], bits, noise[:100] + centres[1])


@pytest.mark.parametrize("wild", [[0], [777], [5, 900, 1999]])
def test_a_wild_row_does_not_move_the_centre(wild, random):
    rows = (9 + random.normal(size=(2000, 64))).astype("f4")
    rows[3] = 0
    expected = Sketcher("rabitq").fitted(np.delete(rows, wild, 0)).reference
    rows[wild, 7] = 1e4
    rows[wild[-1], 7] = -1e9
    assert f"row {wild[-1]} is about" in said_of(rows, 4)
    assert np.array_equal(simsketch.open("a.ssk").sketcher.reference, expected)
    with pytest.warns(UserWarning, match=f"row {wild[-1]} is about"):
        assert np.array_equal(
            Sketcher("rabitq").fitted(scipy.sparse.csr_array(rows)).reference, expected
        )


def test_rows_of_many_scales_keep_their_mean(random):
    rows = (random.normal(size=(3000, 32)) * random.lognormal(0, 2, (3000, 1))).astype("f4")
    mean = np.cumsum(rows, 0, "f8")[-1] / 3000
    assert np.array_equal(Sketcher("rabitq").fitted(rows).reference, mean.astype("f4"))
