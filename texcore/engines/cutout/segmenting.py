"""Colours are modelled by their nearest samples, with position as a feature, so a background counts only nearby."""

import numpy as np
from scipy import ndimage

from ...imaging import progress
from ...imaging.cuts import minimum_cut
from ...imaging.kernels import thread_count

_ROUNDS = 4
_SAMPLES = 2500
_NEIGHBOURS = 6
_POSITION_WEIGHT = 0.15  # of the outline's size, beside a colour range of 1
_SMOOTHNESS = 4.0
_STRANGE = 0.09  # the distance from any background at which a pixel starts as the object
_DOUBT = 0.045  # added to distances from the object. More drops more background, and then parts of the object
_SMOOTH_STEP = 0.015
_BARRIER = 0.02
_STEPS = ((0, 1), (1, 0), (1, 1), (1, -1))


def find_object(colours: np.ndarray, rough: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """`colours` is float32 with a range of about 1, and `rough` has both values. Empty if nothing stands out."""
    looks = _looks(colours)
    placed = np.dstack([looks, *np.indices(rough.shape) * (_POSITION_WEIGHT / np.sqrt(rough.sum()))])
    strangeness = _distances(placed[rough], placed[~rough], rng)
    usual = _distances(rng.permutation(placed[~rough])[:_SAMPLES], placed[~rough], rng)
    found = np.zeros(rough.shape, bool)
    found[rough] = strangeness > max(np.percentile(usual, 98), _STRANGE)
    openness = np.exp(-_barriers(colours, rough) / _BARRIER)
    found &= openness < 0.5
    ends, capacities = _edges(colours)
    leaning = np.full(rough.shape, -1e6)
    for number in progress.steps(range(_ROUNDS)):
        if not found.any():
            break
        ground = _distances(placed[rough], placed[~found], rng) if number else strangeness
        figure = np.hypot(_distances(looks[rough], looks[found], rng), _DOUBT)
        leaning[rough] = 3 * np.log(ground / figure) - 1.5 * openness[rough]
        cut = minimum_cut(-leaning.ravel(), ends, capacities)
        found = ndimage.binary_fill_holes(cut.chosen.reshape(rough.shape)) & rough
    return found


def _looks(colours: np.ndarray) -> np.ndarray:
    light = colours[..., 0]
    return np.dstack([colours, 2 * ndimage.uniform_filter(np.abs(light - ndimage.uniform_filter(light, 3)), 5)])


def _barriers(colours: np.ndarray, rough: np.ndarray) -> np.ndarray:
    """How much of an edge lies between each pixel and the outside. A smooth change of colour is none."""
    from scipy import sparse

    numbers = np.arange(rough.size).reshape(rough.shape)
    starts, ends = (
        np.r_[numbers[1:].ravel(), numbers[:, 1:].ravel()],
        np.r_[numbers[:-1].ravel(), numbers[:, :-1].ravel()],
    )
    steps = np.linalg.norm(colours.reshape(rough.size, -1)[starts] - colours.reshape(rough.size, -1)[ends], axis=1)
    graph = sparse.csr_matrix((np.maximum(steps - _SMOOTH_STEP, 1e-6), (starts, ends)), (rough.size, rough.size))
    return np.asarray(sparse.csgraph.dijkstra(graph, False, np.flatnonzero(~rough), min_only=True)).reshape(rough.shape)


def _distances(queries: np.ndarray, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    from scipy.spatial import KDTree  # slow to import

    some = points[rng.integers(len(points), size=min(_SAMPLES, max(len(points), _NEIGHBOURS)))]
    distances, _ = KDTree(some).query(queries, _NEIGHBOURS, eps=0.5, workers=thread_count())
    return np.asarray(distances.mean(axis=1) + 0.01)


def _edges(colours: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends and capacities of the edges between neighbouring pixels, as `minimum_cut` takes them."""
    squares = [((np.roll(colours, (-y, -x), (0, 1)) - colours) ** 2).sum(axis=2) for y, x in _STEPS]
    scale = 2 * np.mean(squares) + 1e-9
    height, width = colours.shape[:2]
    numbers = np.arange(height * width, dtype=np.uint32).reshape(height, width)
    rows, columns = np.indices((height, width))
    ends, capacities = [], []
    for (y, x), square in zip(_STEPS, squares, strict=True):
        weights = _SMOOTHNESS * (np.exp(-square / scale) + 0.05) / np.hypot(y, x)
        has_neighbour = (rows + y < height) & (columns + x >= 0) & (columns + x < width)
        neighbours = np.roll(numbers, (-y, -x), (0, 1))
        ends.append(np.stack([numbers[has_neighbour], neighbours[has_neighbour]]))
        capacities.append(weights[has_neighbour])
    return np.hstack(ends), np.concatenate(capacities, dtype=np.float64)
