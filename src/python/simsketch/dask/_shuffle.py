"""Parcels sent between partitions by Dask's own shuffle, which needs its DataFrames."""

from __future__ import annotations

import pickle
from collections.abc import Sequence
from typing import Any

import dask.dataframe
import numpy as np
import pandas
import pyarrow
from dask import delayed
from dask.delayed import Delayed


def as_frame(mail: list[tuple[int, Any]]) -> pandas.DataFrame:
    parcels = pyarrow.array(
        [pickle.dumps(parcel, protocol=5) for _, parcel in mail], pyarrow.large_binary()
    )
    addresses = np.array([address for address, _ in mail], np.int64)
    return pandas.DataFrame(
        {"address": addresses, "parcel": pandas.arrays.ArrowExtensionArray(parcels)}
    )


def open_parcels(frame: pandas.DataFrame) -> list[Any]:
    return [pickle.loads(parcel) for parcel in frame["parcel"]]


def shuffle(outboxes: Sequence[Delayed], receivers: int) -> list[Delayed]:
    frames = [delayed(as_frame)(mail) for mail in outboxes]
    sent = dask.dataframe.from_delayed(frames, meta=as_frame([]), verify_meta=False)
    # With a division for each address, partition i gets just the parcels for i.
    arrived = sent.set_index("address", divisions=list(range(receivers + 1)))
    return [delayed(open_parcels)(frame) for frame in arrived.to_delayed()]
