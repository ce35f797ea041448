"""Other people's files, against NumPy and SciPy."""

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from programs import PUBLIC_DATA, assert_reads_as, info, needs_public_data, records, tool

pytestmark = needs_public_data


@pytest.mark.filterwarnings("ignore:Reading `.npy`")
def test_npy():
    paths = list(PUBLIC_DATA.rglob("*.npy"))
    assert len(paths) >= 12
    for path in paths:
        array = np.load(path)
        assert_reads_as(array.reshape(len(array) if array.ndim > 1 else 1, -1), path)


def test_matrix_market():
    paths = list(PUBLIC_DATA.rglob("*.mtx"))
    assert len(paths) >= 14
    for path in paths:
        if "complex" in path.name:
            assert "complex" in tool("info", path, status=1).stderr
        else:
            matrix = scipy.io.mmread(io.StringIO(path.read_text()))
            assert_reads_as(scipy.sparse.coo_array(matrix).toarray(), path)


def test_tables_and_vecs():
    for name in "arcene/arcene_train.data", "arcene/arcene_train.labels", "sift/sift-query-3.tsv":
        assert_reads_as(np.loadtxt(PUBLIC_DATA / name, ndmin=2), PUBLIC_DATA / name)
    sift = PUBLIC_DATA / "sift" / "sift-dataset-5k.tsv"
    assert_reads_as(np.loadtxt(sift)[:, :128], sift)
    for name, kind, dim in ("query.fvecs", "f4", 128), ("groundtruth.ivecs", "i4", 100):
        path = PUBLIC_DATA / "sift" / f"siftsmall_{name}"
        assert_reads_as(np.fromfile(path, kind).reshape(-1, dim + 1)[:, 1:], path)


def test_libsvm():
    for name in "dexter/dexter_train.data", "formats/svmlight/heart_scale":
        lines = (PUBLIC_DATA / name).read_text().splitlines()
        expected = np.zeros((len(lines), 20000))
        for row, line in enumerate(lines):
            for index, value in (word.split(":") for word in line.split() if ":" in word):
                expected[row, int(index) - 1] = float(value)
        assert_reads_as(expected, PUBLIC_DATA / name)


def test_articles_have_exactly_the_true_pairs():
    articles = PUBLIC_DATA / "articles" / "articles_1000.train"
    truth = {
        frozenset(line.split()) for line in articles.with_suffix(".truth").read_text().splitlines()
    }
    assert info(articles)["rows"] == "1000"
    for threshold in 0.5, 0.9:
        found = records(tool("pairs", articles, "--threshold", threshold).stdout)
        assert {frozenset((row["a"], row["b"])) for row in found} == truth
        assert len(found) == 10


def test_arcene_clusters_nearly_as_well_from_256_dimensions():
    path = PUBLIC_DATA / "arcene" / "arcene_train.data"
    rows = np.loadtxt(path)

    def cost(flags):
        done = tool("cluster --clusters 5", path, flags)
        labels = np.array([int(row["cluster"]) for row in records(done.stdout)])
        total = sum(rows[labels == c].var(axis=0).sum() * (labels == c).sum() for c in range(5))
        assert float(done.stderr.split("rows is ")[1].split()[0]) == pytest.approx(total)
        return total

    # With a size above dim the rotated count-sketch only moves columns, so this is the full run.
    assert cost("") <= 1.02 * cost("--method countsketch-rotated --size 10000")


def test_spikes():
    folder = PUBLIC_DATA / "spikes"
    peaks = records(tool("xcorr", folder, "--bin 30 --max-lag 50 -o counts.npy").stdout)
    counts = np.load("counts.npy")
    assert counts.shape == (404 * 403 // 2, 101) and len(peaks) == len(counts)
    bins = np.load(folder / "spike_times.npy").ravel().astype("i8") // 30
    units = np.load(folder / "spike_clusters.npy")
    for pair in [*range(0, len(peaks), 4001), counts.max(axis=1).argmax()]:
        a, b = (np.unique(bins[units == int(peaks[pair][side])]) for side in "ab")
        assert counts[pair].tolist() == [np.isin(a + lag, b).sum() for lag in range(-50, 51)]
