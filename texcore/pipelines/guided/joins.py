"""Making a mosaic tile. It is made a little too large, and the surplus is laid over its start along a minimum cut."""

import numpy as np

from ...imaging.boxes import Wrap
from ...imaging.min_cut import minimum_cut
from ..samples import gathered

_OVERLAP = 40  # pixels
_CERTAIN = 1e7


def with_overlap(image: np.ndarray, wrap: Wrap) -> np.ndarray:
    """A (rows, columns, ...) image, continued past its lower and right edges where it wraps."""
    padding = [(0, min(_OVERLAP, length) * wraps) for length, wraps in zip(image.shape, wrap, strict=False)]
    return np.pad(image, padding + [(0, 0)] * (image.ndim - 2), "wrap") if any(wrap) else image


def closed(origins: np.ndarray, features: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """The (rows, columns, 2) origins of a tile of `shape`, from those of a picture `with_overlap`."""
    is_ring = False
    for axis, length in enumerate(shape):
        lines = origins.swapaxes(0, axis)
        if overlap := len(lines) - length:
            start, end = lines[:overlap], lines[length:]
            mismatch = np.linalg.norm(gathered(features, start) - gathered(features, end).astype(np.float32), axis=2)
            np.copyto(start, end, where=_taken_from_end(mismatch, is_ring)[..., None])
            origins = np.ascontiguousarray(lines[:length].swapaxes(0, axis))
            is_ring = True
    return origins


def _taken_from_end(mismatch: np.ndarray, is_ring: bool) -> np.ndarray:
    """Which pixels of a band take the end's copy, as its first row must. The cut of a ring comes back to its start."""
    costs = np.zeros(mismatch.shape)
    costs[-1], costs[0] = _CERTAIN, -_CERTAIN
    nodes = np.arange(costs.size, dtype=np.uint32).reshape(costs.shape)
    along = np.hstack([nodes, nodes[:, :1]]) if is_ring and len(nodes[0]) > 1 else nodes
    ends = np.hstack([[nodes[1:].ravel(), nodes[:-1].ravel()], [along[:, 1:].ravel(), along[:, :-1].ravel()]])
    capacities = mismatch.ravel()[ends].sum(axis=0, dtype=float) + 1
    return minimum_cut(costs.ravel(), ends, capacities).chosen.reshape(costs.shape)
