"""Connected components of edges that stay spread over the partitions.

The edges are turned into stars by the alternating steps of Kiveris, Lattanzi, Mirrokni, Rastogi and
Vassilvitskii (2014). An edge is a row of two row numbers, and each reducer holds the nodes of
one range of rows.
"""

from __future__ import annotations

from collections.abc import Sequence

import dask
import numpy as np
from dask import delayed
from dask.delayed import Delayed

from simsketch._rows import Numbers
from simsketch.dask._exchange import (
    Mail,
    by_address,
    distinct_pairs,
    exchange,
    homes_of,
    run_starts,
)


def to_first_ends(edges: Numbers, starts: Numbers) -> Mail:
    return list(by_address(homes_of(edges[:, 0], starts), edges))


def to_both_ends(edges: Numbers, starts: Numbers) -> Mail:
    return to_first_ends(np.concatenate([edges, edges[:, ::-1]]), starts)


def least_neighbours(edges: Numbers) -> Numbers:
    """Of each sorted edge's first end."""
    least: Numbers = edges[run_starts(edges[:, 0]), 1]
    return least


def are_stars(edges: Numbers) -> bool:
    """Whether each node that has a lower neighbour has no other."""
    least = least_neighbours(edges)
    return bool(((least > edges[:, 0]) | (least == edges[:, 1])).all())


def link_higher_neighbours(edges: Numbers, starts: Numbers) -> Mail:
    least = np.minimum(least_neighbours(edges), edges[:, 0])
    return to_first_ends(np.column_stack([edges[:, 1], least])[edges[:, 1] > edges[:, 0]], starts)


def link_lower_neighbours(parcels: list[Numbers]) -> Numbers:
    edges = distinct_pairs(parcels)
    least = least_neighbours(edges)
    return np.column_stack([np.where(edges[:, 1] == least, edges[:, 0], edges[:, 1]), least])


def labels_of(edges: Numbers, first: int, count: int) -> Numbers:
    labels = np.arange(first, first + count)
    edges = edges[slice(*edges[:, 0].searchsorted([first, first + count]))]
    nodes, centres = edges[edges[:, 1] < edges[:, 0]].T
    labels[nodes - first] = centres
    return labels


def components(edges: Sequence[Delayed], starts: Numbers, reducers: int) -> list[Delayed]:
    """For each partition, the lowest row that each of its rows is connected with. `starts` has each
    partition's first row, and ends with the number of rows."""
    step = -(-(len(starts) - 1) // reducers)
    ranges = starts[:-1:step]
    shared = delayed(ranges)
    while True:
        arrived = exchange([delayed(to_both_ends)(part, shared) for part in edges], len(ranges))
        neighbours = dask.persist(*map(delayed(distinct_pairs), arrived))
        if all(dask.compute(*map(delayed(are_stars), neighbours))):
            break
        mails = [delayed(link_higher_neighbours)(part, shared) for part in neighbours]
        edges = [
            delayed(link_lower_neighbours)(parcels) for parcels in exchange(mails, len(ranges))
        ]
    shapes = zip(starts.tolist(), np.diff(starts).tolist(), strict=False)
    return [delayed(labels_of)(neighbours[i // step], *shape) for i, shape in enumerate(shapes)]
