"""Interpolating scattered values by inverse distance (Shepard 1968).

From a closed rim, the third power comes near to a membrane.
"""

import numpy as np

from .kernels import float32, in_chunks, kernel
from .vectors import load, splat, store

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
    in_chunks(_add_up, len(nodes), 400, places, both, nodes, softness, sums)
    return sums[:, :count] / (sums[:, count : 2 * count] + np.float32(1e-20))


@kernel
def _add_up(
    places: np.ndarray, values: np.ndarray, nodes: np.ndarray, softness: float, sums: np.ndarray, start: int, stop: int
) -> None:
    for node in range(start, stop):
        for place in range(len(places)):
            down, across = nodes[node, 0] - places[place, 0], nodes[node, 1] - places[place, 1]
            square = float32(down * down + across * across + softness * softness)
            weight = splat(float32(1) / (square * np.sqrt(square)), _WIDTH)
            for first in range(0, values.shape[1], _WIDTH):
                at = node * values.shape[1] + first
                store(sums, at, load(sums, at, _WIDTH) + weight * load(values, place * values.shape[1] + first, _WIDTH))
