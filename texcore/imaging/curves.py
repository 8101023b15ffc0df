"""Painted lines as curves: (points, 2) arrays of rows and columns, a pixel apart."""

import numpy as np
from numpy.polynomial import Polynomial
from scipy import ndimage

from .masks import coordinates_of

_MOST_CURVES = 64
_MOST_PIXELS = 150_000
_SHORTEST = 8
_SMOOTHING = 5.0


def trace_curves(mask: np.ndarray) -> list[np.ndarray]:
    """The middle of each stroke. Where strokes meet, the longest way through comes first, and then what is left."""
    step = int(np.sqrt(np.count_nonzero(mask) / _MOST_PIXELS)) + 1
    rest = ndimage.maximum_filter(mask, step)[::step, ::step]
    curves: list[np.ndarray] = []
    while rest.any() and len(curves) < _MOST_CURVES:
        labels, _ = ndimage.label(rest, np.ones((3, 3)))
        for number, box in enumerate(ndimage.find_objects(labels), 1):
            stroke = labels[box] == number
            curve, taken = _middle(stroke) if max(stroke.shape) >= _SHORTEST else (None, coordinates_of(stroke))
            rest[box][*taken.T] = False
            if curve is not None and len(curves) < _MOST_CURVES:
                curves.append(evenly_spaced((curve + np.array([box[0].start, box[1].start])) * step))
    return curves


def tangents(curve: np.ndarray) -> np.ndarray:
    steps = ndimage.gaussian_filter1d(np.gradient(curve, axis=0), 2 * _SMOOTHING, axis=0, mode="nearest")
    return np.asarray(steps / np.maximum(np.hypot(*steps.T), 1e-9)[:, None])


def prolonged(curve: np.ndarray, length: int) -> np.ndarray:
    """Return the curve continued straight on by `length` points at both ends."""
    directions = tangents(curve)
    distances = np.arange(1, length + 1)[:, None]
    return np.vstack([curve[0] - directions[0] * distances[::-1], curve, curve[-1] + directions[-1] * distances])


def fitted(curve: np.ndarray, degree: int) -> np.ndarray:
    """The nearest polynomial curve of this degree, point for point."""
    along = np.arange(len(curve))
    return np.stack([Polynomial.fit(along, each, degree)(along) for each in curve.T], axis=1)


def nearest_pixels(points: np.ndarray, shape: tuple[int, ...]) -> tuple[np.ndarray, ...]:
    """The index of each of the (..., 2) points in a picture of this shape."""
    return tuple(np.moveaxis(np.rint(points).astype(int).clip(0, np.subtract(shape, 1)), -1, 0))


def _middle(stroke: np.ndarray) -> tuple[np.ndarray | None, np.ndarray]:
    """The curve, unless the stroke is a blob, and the pixels that it accounts for."""
    from scipy.sparse.csgraph import dijkstra  # these are slow to import, and seldom needed
    from scipy.spatial import KDTree

    pixels = coordinates_of(stroke)
    tree = KDTree(pixels)
    graph = tree.sparse_distance_matrix(tree, 1.5, output_type="coo_matrix").tocsr()
    one_end = dijkstra(graph, indices=0).argmax()
    distances, previous = dijkstra(graph, indices=one_end, return_predecessors=True)
    path = [distances.argmax()]
    while previous[path[-1]] >= 0:
        path.append(previous[path[-1]])
    thickness = 2 * float(ndimage.distance_transform_cdt(np.pad(stroke, 1)).max())
    gaps, nearest = KDTree(pixels[path]).query(pixels)
    near = gaps <= 1.5 * thickness
    if len(path) < max(2 * thickness, _SHORTEST):
        return None, pixels
    totals = [np.bincount(nearest[near], weights, len(path)) for weights in (*pixels[near].T, None)]  # y, x and 1
    sums = np.array(totals, float)
    sums = ndimage.gaussian_filter1d(sums, max(_SMOOTHING, thickness), mode="constant")
    return (sums[:2] / sums[2]).T, pixels[near]


def evenly_spaced(curve: np.ndarray) -> np.ndarray:
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(curve, axis=0).T))]
    return np.stack([np.interp(np.arange(0, max(along[-1], 2)), along, coordinate) for coordinate in curve.T], axis=1)
