"""A scikit-learn transformer over simsketch's projections."""

from __future__ import annotations

from numbers import Integral
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from simsketch import Sketcher, jl_size
from simsketch._input import refuse_masked

__all__ = ["RandomProjection"]

SPARSE_FORMATS = ("csr", "csc", "coo")


class RandomProjection(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Takes the place of GaussianRandomProjection and SparseRandomProjection, and stores no matrix.

    Its output is dense float32. Without a matrix, there is no `components_` or `inverse_transform`.

    Parameters
    ----------
    n_components : int or "auto"
        "auto" takes the Johnson-Lindenstrauss size for the samples that `fit` sees, and `eps`.
    method : str
        "hadamard", "gaussian", "gaussian-8bit", "rademacher", "countsketch", "countsketch-rotated"
        or "orthogonal".
    eps : float
        The error that "auto" allows in squared distances.
    random_state : int, RandomState or None
        An integer is the seed itself, so the output equals that of a Sketcher or the tool.
    precision : "float32" or "int8"
        "int8" rounds the input of "gaussian", "gaussian-8bit" and "rademacher". That is several
        times faster, and changes the output by about 1%.

    Attributes
    ----------
    n_components_ : int
    sketcher_ : simsketch.Sketcher
    """

    precision = "float32"  # for transformers that an earlier release has pickled

    def __init__(
        self,
        n_components: int | Literal["auto"] = "auto",
        *,
        method: str = "hadamard",
        eps: float = 0.1,
        random_state: int | np.random.RandomState | None = None,
        precision: str = "float32",
    ) -> None:
        self.n_components = n_components
        self.method = method
        self.eps = eps
        self.random_state = random_state
        self.precision = precision

    def fit(self, X: Any, y: object = None) -> Self:
        """Only the shape of X matters."""
        samples, features = validate_data(self, X, accept_sparse=SPARSE_FORMATS).shape
        size = self._size_for(samples, features)
        sketcher = Sketcher(
            self.method, size, seed=self._seed(), dim=features, precision=self.precision
        )
        if sketcher.sketch(np.ones((0, features))).codes.dtype != np.float32:
            raise ValueError(f"method must be a projection such as hadamard, not {self.method!r}")
        self.sketcher_ = sketcher
        self.n_components_ = self._n_features_out = size
        return self

    def transform(self, X: Any) -> NDArray[np.float32]:
        check_is_fitted(self)
        refuse_masked(X)
        # The sketcher finds NaN and infinity without a pass of its own.
        rows = validate_data(
            self, X, accept_sparse=SPARSE_FORMATS, ensure_all_finite=False, reset=False
        )
        return self.sketcher_.sketch(rows)._codes(writable=True)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float32"]
        return tags

    def _size_for(self, samples: int, features: int) -> int:
        if self.n_components != "auto":
            return self.n_components
        if (size := jl_size(samples, self.eps)) > features:
            raise ValueError(
                f"eps={self.eps} and {samples} samples need {size} components, which is more than "
                f"the {features} features"
            )
        return size

    def _seed(self) -> int:
        if isinstance(self.random_state, Integral):
            return int(self.random_state)
        return int(check_random_state(self.random_state).randint(2**63, dtype=np.int64))
