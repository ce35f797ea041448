"""Arrays and tensors that the library can read where they lie. No package of theirs is imported."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simsketch import _native

# NumPy has no bfloat16 of its own, so such values are held as records of this type.
BFLOAT16 = np.dtype([("bfloat16", np.uint16)])
READABLE_TYPES = frozenset([BFLOAT16, *map(np.dtype, "fdebB?")])


def with_known_type(given: Any) -> Any:
    """An array of ml_dtypes' bfloat16 as a view of ours, and anything else as it is."""
    if not isinstance(given, np.ndarray) or given.dtype.kind != "V":
        return given
    is_bfloat16 = given.dtype.type.__name__ == "bfloat16" and given.dtype.isnative
    return given.view(BFLOAT16) if is_bfloat16 else given


def is_readable(rows: NDArray[Any]) -> bool:
    """The values of a row must lie side by side, but the rows may lie anywhere."""
    size = rows.itemsize
    if rows.dtype not in READABLE_TYPES or (rows.shape[1] > 1 and rows.strides[1] != size):
        return False
    return bool((rows.view(np.uint16) if rows.dtype == BFLOAT16 else rows).flags.aligned)


def widened_bfloat16(array: NDArray[Any]) -> NDArray[np.float32]:
    words = array.view(np.uint16).astype(np.uint32, "C")
    words <<= 16
    return words.view(np.float32)


class Offer:
    """Hands a tensor to np.from_dlpack, and remembers whether it is of bfloat16."""

    def __init__(self, tensor: Any) -> None:
        self.tensor, self.is_bfloat16 = tensor, False

    def __dlpack__(self, **request: Any) -> Any:
        capsule = self.tensor.__dlpack__(**request)
        self.is_bfloat16 = _native.relabel_bfloat16(capsule)
        return capsule

    def __dlpack_device__(self) -> Any:
        return self.tensor.__dlpack_device__()


def from_tensor(tensor: Any) -> NDArray[Any]:
    """A view through DLPack, or else whatever the tensor gives NumPy. A sketch has no gradient."""
    if getattr(tensor, "requires_grad", False):
        tensor = tensor.detach()
    # PyTorch may put a negation off, and DLPack would lose it.
    offer = Offer(tensor.resolve_neg() if hasattr(tensor, "resolve_neg") else tensor)
    try:
        array = np.from_dlpack(offer)
        return array.view(BFLOAT16) if offer.is_bfloat16 else array
    except (BufferError, RuntimeError, TypeError, ValueError) as error:
        cause = error
    try:
        if hasattr(tensor, "__array__"):
            return np.asarray(offer.tensor)
    except (RuntimeError, TypeError):
        pass
    raise TypeError(
        f"this {type(tensor).__name__} cannot be read ({cause}); it must be dense, of a real type "
        "and on the CPU, as after .cpu(), .to_dense() or .float()"
    )
