"""Interpolating scattered values by inverse distance (Shepard 1968).

From a closed rim, the third power comes near to a membrane.
"""

import numpy as np

from ...runtime.kernels import float32, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import load, splat, store

_WIDTH = 16  # values that are added at once


def spread(
    places: np.ndarray, values: np.ndarray, weights: np.ndarray, nodes: np.ndarray, softness: float
) -> np.ndarray:
    """Weighted means of (places, count) values at the nodes, as (nodes, count) float32.

    Weights also fall with the cube of the distance, from about `softness` on.
    """
    count = values.shape[1]
    both = np.zeros((len(places), -(-2 * count // _WIDTH) * _WIDTH), np.float32)
    both[:, :count], both[:, count : 2 * count] = values * weights, weights
    sums = np.zeros((len(nodes), both.shape[1]), np.float32)
    by_axis = np.ascontiguousarray(places.T, np.float64)

    def add_up(start: int, stop: int) -> None:
        part = np.ascontiguousarray(nodes[start:stop], np.float64)
        _add_up(by_axis, both, part, float(softness), np.empty(len(places), np.float32), sums[start:stop])

    in_chunks(add_up, len(nodes), 400)
    return sums[:, :count] / (sums[:, count : 2 * count] + np.float32(1e-20))


@kernel
def _add_up(
    places: np.ndarray, values: np.ndarray, nodes: np.ndarray, softness: float, nearness: np.ndarray, sums: np.ndarray
) -> None:
    """Sum the values by nearness at each node. `places` is (2, count), and `nearness` is scratch space."""
    rows, columns = places[0], places[1]
    for node in range(len(nodes)):
        for place in range(len(rows)):  # apart from the sums, so that the compiler takes several at once
            down, across = nodes[node, 0] - rows[place], nodes[node, 1] - columns[place]
            square = float32(down * down + across * across + softness * softness)
            nearness[place] = float32(1) / (square * np.sqrt(square))
        for first in range(0, values.shape[1], _WIDTH):
            total = splat(float32(0), _WIDTH)
            for place in range(len(rows)):
                total = total + splat(nearness[place], _WIDTH) * load(values, place * values.shape[1] + first, _WIDTH)
            store(sums, node * values.shape[1] + first, total)
