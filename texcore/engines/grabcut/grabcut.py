"""Iterated graph cuts between an object's colours and its background's.

Ours: colours are modelled by their nearest samples, and not by mixtures of Gaussians. For the background, position is
a feature too, so that it counts only nearby.
"""

import numpy as np
from scipy import ndimage

from ...imaging.contrast import roughness
from ...imaging.min_cut import minimum_cut
from ...runtime import progress
from ...runtime.threads import thread_count

_ITERATIONS = 4
_SAMPLES = 2500
_NEIGHBOURS = 6
_ROUGHNESS_WEIGHT = 2
_POSITION_WEIGHT = 0.15  # of the outline's size, beside a colour range of 1
_DATA_WEIGHT = 3
_SMOOTHNESS_WEIGHT = 4.0
_OPENNESS_WEIGHT = 1.5
_LEAST_OBJECT_DISTANCE = 0.09  # from any background, for a pixel to start as the object
_BACKGROUND_BIAS = 0.045  # added to distances from the object. More drops more background, and then parts of the object
_SMOOTH_STEP = 0.015
_BARRIER = 0.02
_FORBIDDEN = 1e6
_STEPS = ((0, 1), (1, 0), (1, 1), (1, -1))


def find_object(colours: np.ndarray, outline: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The object within a loose outline (Rother, Kolmogorov and Blake 2004).

    `colours` is (rows, columns, 3) float32 with a range of about 1, the first channel being light. `outline` is a
    (rows, columns) mask with both values. The result is a mask within it, which is empty if nothing stands out.
    """
    features = np.dstack([colours, _ROUGHNESS_WEIGHT * roughness(colours[..., 0])])
    located = np.dstack([features, *np.indices(outline.shape) * (_POSITION_WEIGHT / np.sqrt(outline.sum()))])
    # Ours: what no edge parts from the outside leans towards the background.
    openness = np.exp(-_barriers(colours, outline) / _BARRIER)

    # Ours: the object starts as what is unlike the background, and not as all of the outline.
    to_background = _distances(located[outline], located[~outline], rng)
    within_background = _distances(rng.permutation(located[~outline])[:_SAMPLES], located[~outline], rng)
    found = np.zeros(outline.shape, bool)
    found[outline] = to_background > max(np.percentile(within_background, 98), _LEAST_OBJECT_DISTANCE)
    found &= openness < 0.5

    ends, capacities = _smoothness_edges(colours)
    data_costs = np.full(outline.shape, _FORBIDDEN)  # of being the object
    for iteration in progress.steps(range(_ITERATIONS)):
        if not found.any():
            break
        if iteration:
            to_background = _distances(located[outline], located[~found], rng)
        to_object = np.hypot(_distances(features[outline], features[found], rng), _BACKGROUND_BIAS)
        data_costs[outline] = _OPENNESS_WEIGHT * openness[outline] - _DATA_WEIGHT * np.log(to_background / to_object)
        cut = minimum_cut(data_costs.ravel(), ends, capacities)
        found = ndimage.binary_fill_holes(cut.chosen.reshape(outline.shape)) & outline
    return found


def _barriers(colours: np.ndarray, outline: np.ndarray) -> np.ndarray:
    """How much of an edge lies between each pixel and the outside. A smooth change of colour is none."""
    from scipy import sparse

    numbers = np.arange(outline.size).reshape(outline.shape)
    starts = np.r_[numbers[1:].ravel(), numbers[:, 1:].ravel()]
    ends = np.r_[numbers[:-1].ravel(), numbers[:, :-1].ravel()]
    pixels = colours.reshape(outline.size, -1)
    lengths = np.maximum(np.linalg.norm(pixels[starts] - pixels[ends], axis=1) - _SMOOTH_STEP, 1e-6)
    graph = sparse.csr_matrix((lengths, (starts, ends)), (outline.size, outline.size))
    shortest = sparse.csgraph.dijkstra(graph, directed=False, indices=np.flatnonzero(~outline), min_only=True)
    return np.asarray(shortest).reshape(outline.shape)


def _distances(queries: np.ndarray, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The mean distance from each query to its nearest few in a random sample of the points."""
    from scipy.spatial import KDTree  # slow to import

    some = points[rng.integers(len(points), size=min(_SAMPLES, max(len(points), _NEIGHBOURS)))]
    distances, _ = KDTree(some).query(queries, _NEIGHBOURS, eps=0.5, workers=thread_count())
    return np.asarray(distances.mean(axis=1) + 0.01)


def _smoothness_edges(colours: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends and capacities of the edges between neighbouring pixels, as `minimum_cut` takes them."""
    squares = [((np.roll(colours, (-y, -x), (0, 1)) - colours) ** 2).sum(axis=2) for y, x in _STEPS]
    scale = 2 * np.mean(squares) + 1e-9
    height, width = colours.shape[:2]
    numbers = np.arange(height * width, dtype=np.uint32).reshape(height, width)
    rows, columns = np.indices((height, width))
    ends = []
    capacities = []
    for (y, x), square in zip(_STEPS, squares, strict=True):
        weights = _SMOOTHNESS_WEIGHT * (np.exp(-square / scale) + 0.05) / np.hypot(y, x)
        has_neighbour = (rows + y < height) & (columns + x >= 0) & (columns + x < width)
        neighbours = np.roll(numbers, (-y, -x), (0, 1))
        ends.append(np.stack([numbers[has_neighbour], neighbours[has_neighbour]]))
        capacities.append(weights[has_neighbour])
    return np.hstack(ends), np.concatenate(capacities, dtype=np.float64)
