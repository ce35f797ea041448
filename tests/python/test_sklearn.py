import numpy as np
import pytest
import scipy.sparse
from sklearn.datasets import load_digits
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.random_projection import GaussianRandomProjection, johnson_lindenstrauss_min_dim
from sklearn.utils.estimator_checks import check_estimator

from simsketch import Sketcher
from simsketch.sklearn import RandomProjection

pytestmark = pytest.mark.unsanitized


@pytest.mark.parametrize("method", ["hadamard", "gaussian", "rademacher", "countsketch"])
def test_check_estimator(method):
    results = check_estimator(RandomProjection(2, method=method), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


def test_it_takes_the_place_of_their_projection():
    def score(projection):
        pipeline = make_pipeline(projection, KNeighborsClassifier())
        grid = {f"{pipeline.steps[0][0]}__n_components": [4, 48]}
        return GridSearchCV(pipeline, grid, cv=3).fit(*load_digits(return_X_y=True)).best_score_

    assert (
        score(RandomProjection(random_state=0))
        > score(GaussianRandomProjection(random_state=0)) - 0.02
    )


def test_an_integer_is_the_seed(random):
    rows = random.normal(size=(5, 50))
    projected = RandomProjection(8, random_state=3).fit_transform(scipy.sparse.csc_array(rows))
    assert np.array_equal(projected, Sketcher("hadamard", 8, seed=3).sketch(rows).codes)
    assert projected.flags.writeable


def test_the_precision(random):
    rows, projection = random.normal(size=(5, 50)), RandomProjection(8, precision="int8")
    with pytest.raises(ValueError, match="hadamard has no precision int8"):
        projection.fit(rows)
    projected = projection.set_params(method="rademacher", random_state=3).fit_transform(rows)
    expected = Sketcher("rademacher", 8, seed=3).sketch(rows, precision="int8")
    assert np.array_equal(projected, expected.codes)


def test_the_automatic_size():
    fitted = RandomProjection(eps=0.5).fit(np.ones((100, 1000)))
    assert 0 <= fitted.n_components_ - johnson_lindenstrauss_min_dim(100, eps=0.5) <= 1
    with pytest.raises(ValueError, match="more than the 10 features"):
        RandomProjection().fit(np.ones((100, 10)))


def test_sign_bits_are_no_projection():
    with pytest.raises(ValueError, match="must be a projection"):
        RandomProjection(8, method="srp").fit(np.ones((3, 3)))
