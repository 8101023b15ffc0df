"""The empty locations, the one with the highest priority P first (Equation 7): a heap whose keys can rise."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.wrapping import wrapped_index
from ...runtime.kernels import inlined, kernel
from .entropy import RADIUS


class Frontier(NamedTuple):
    """A heap of the empty locations that have a filled neighbour. Locations are flat indices."""

    priorities: np.ndarray  # float32 by location
    heap: np.ndarray  # int32 locations from index 1 on; heap[0] is how many
    ranks: np.ndarray  # int32 by location: its index in the heap, or 0


def start_frontier(
    sets: np.ndarray, hole: np.ndarray, weights: np.ndarray, average: np.ndarray, wrap: tuple[bool, bool]
) -> Frontier:
    """The priorities that the pixels round a hole give it.

    `sets` has each pixel's set, and `weights` the W of each set. What lies beyond an edge counts as filled with pixels
    whose W is `average` (section 2.2.1).
    """
    frontier = Frontier(
        priorities=np.zeros(hole.size, np.float32),
        heap=np.zeros(np.count_nonzero(hole) + 1, np.int32),
        ranks=np.zeros(hole.size, np.int32),
    )
    margins = [0 if wraps else RADIUS for wraps in wrap]
    padding = [(margin, margin) for margin in margins]
    padded = np.pad(hole, padding)
    rim = np.argwhere(ndimage.maximum_filter(padded, 2 * RADIUS + 1, mode="wrap") & ~padded) - margins
    inside = np.clip(rim, 0, np.array(hole.shape) - 1)
    rim_sets = np.where((rim == inside).all(axis=1), sets[inside[:, 0], inside[:, 1]], len(weights))
    all_weights = np.concatenate([weights, average[None]])
    _seed(frontier, hole, wrap, np.ascontiguousarray(rim), rim_sets.astype(np.int64), all_weights)
    if not frontier.heap[0]:  # an empty torus has no edge to start from
        first = int(np.argmax(hole))
        frontier.heap[:2] = 1, first
        frontier.ranks[first] = 1
    return frontier


@kernel
def _seed(
    frontier: Frontier,
    hole: np.ndarray,
    wrap: tuple[bool, bool],
    pixels: np.ndarray,
    sets: np.ndarray,
    weights: np.ndarray,
) -> None:
    for pixel in range(len(pixels)):
        raise_priorities(frontier, hole, wrap, pixels[pixel, 0], pixels[pixel, 1], weights[sets[pixel]])


@inlined
def raise_priorities(
    frontier: Frontier, empty: np.ndarray, wrap: tuple[bool, bool], y: int, x: int, weights: np.ndarray
) -> None:
    """Add a new pixel's W to the priorities round it."""
    rows, columns = empty.shape
    for step_y in range(-RADIUS, RADIUS + 1):
        near_y = wrapped_index(y + step_y, rows, wrap[0])
        for step_x in range(-RADIUS, RADIUS + 1 if near_y >= 0 else -RADIUS):
            near_x = wrapped_index(x + step_x, columns, wrap[1])
            if near_x >= 0 and empty[near_y, near_x]:
                _promote(frontier, near_y * columns + near_x, weights[step_y + RADIUS, step_x + RADIUS])


@inlined
def _promote(frontier: Frontier, location: int, amount: float) -> None:
    priorities, heap, ranks = frontier
    priorities[location] += amount
    rank = np.int64(ranks[location])
    if not rank:
        heap[0] += 1
        rank = np.int64(heap[0])
    while rank > 1 and priorities[heap[rank >> 1]] < priorities[location]:
        heap[rank] = heap[rank >> 1]
        ranks[heap[rank]] = rank
        rank >>= 1
    heap[rank] = location
    ranks[location] = rank


@inlined
def take_first(frontier: Frontier) -> int:
    priorities, heap, ranks = frontier
    first = heap[1]
    last = heap[heap[0]]
    rank = 1
    heap[0] -= 1
    while 2 * rank <= heap[0]:
        child = 2 * rank
        if child < heap[0] and priorities[heap[child + 1]] > priorities[heap[child]]:
            child += 1
        if priorities[heap[child]] <= priorities[last]:
            break
        heap[rank] = heap[child]
        ranks[heap[rank]] = rank
        rank = child
    heap[rank] = last
    ranks[last] = rank
    ranks[first] = 0
    return first
