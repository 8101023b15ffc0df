"""Finding the same corners in two shots, by multi-scale oriented patches (Brown, Szeliski and Winder 2005)."""

from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from ...imaging.pyramids import resize
from ...imaging.warping import projected
from ...runtime.threads import together

_SCALES = 2 ** (-np.arange(7) / 3)
_CORNERS = 700  # on the finest scale
_CELLS = 6  # each way; the corners are spread over them
_GRID = (np.indices((8, 8)).reshape(2, -1) - 3.5) * 3  # of a descriptor's samples
_RATIO = 0.7  # of a match's squared distance to that of the next best elsewhere
_TRIALS = 1500
_TOLERANCE = 3.0  # pixels
_FEWEST = 14  # matches that one homography must explain


class Matches(NamedTuple):
    ours: np.ndarray  # (count, 2) places in the photo
    theirs: np.ndarray

    def homography(self, middle: np.ndarray, radius: float, tolerance: float = _TOLERANCE) -> np.ndarray | None:
        """The one that explains most matches, of which those round a place count most; None if they are too few."""
        if len(self.ours) < _FEWEST:
            return None
        worths = 1 / (1 + ((self.ours - middle) ** 2).sum(axis=1) / radius**2)
        samples = np.random.default_rng(0).choice(len(worths), (_TRIALS, 4), p=np.sqrt(worths) / np.sqrt(worths).sum())
        trials = _fitted(self.ours[samples], self.theirs[samples], middle)
        fits = np.linalg.norm(projected(trials[:, None], self.ours) - self.theirs, axis=2) < tolerance
        areas = np.linalg.det(trials) / np.maximum(trials[:, 2] @ [*middle, 1], 1e-9) ** 3
        fits[(areas < 1 / 400) | (areas > 400)] = False  # folded or collapsed
        is_inlier = fits[np.einsum("tm,m->t", fits, worths).argmax()]
        if len(np.unique(self.theirs[is_inlier] // tolerance, axis=0)) < _FEWEST:
            return None
        return _fitted(self.ours[is_inlier], self.theirs[is_inlier], middle)


def match_shots(ours: np.ndarray, theirs: np.ndarray) -> Matches:
    """The matches of two (rows, columns) float32 greys, which are NaN where they are not known."""
    (places, patches), (other_places, other_patches) = together(lambda: _corners(ours), lambda: _corners(theirs))
    if not (len(places) and len(other_places)):
        return Matches(np.empty((0, 2)), np.empty((0, 2)))
    # Small whole numbers add up exactly, in whatever order BLAS takes them.
    squares = (patches**2).sum(axis=1)[:, None] + (other_patches**2).sum(axis=1) - 2 * patches @ other_patches.T
    best, least = squares.argmin(axis=1), squares.min(axis=1)
    y, x = other_places.T.astype(np.float32)
    squares[(np.abs(y[best, None] - y) < 4) & (np.abs(x[best, None] - x) < 4)] = np.inf  # itself, on any scale
    is_clear = least < _RATIO * squares.min(axis=1)
    return Matches(places[is_clear], other_places[best[is_clear]])


def _corners(grey: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    places, patches = [np.empty((0, 2))], [np.empty((0, _GRID.shape[1]), np.float32)]
    for scale in _SCALES[min(grey.shape) * _SCALES >= 32]:
        shape = np.rint(np.multiply(grey.shape, scale)).astype(int)
        level = resize(grey[..., None], shape.tolist(), Image.Resampling.HAMMING)[..., 0]
        found, described = _described(level, _strongest(level, int(_CORNERS * scale)))
        places.append((found + 0.5) * grey.shape / shape - 0.5)
        patches.append(described)
    return np.concatenate(places), np.concatenate(patches)


def _strongest(grey: np.ndarray, count: int) -> np.ndarray:
    """Harris corners, of which each cell of the picture has its share."""
    down, across = np.gradient(ndimage.gaussian_filter(grey, 1, truncate=2))
    yy, yx, xx = (ndimage.gaussian_filter(each, 1.5, truncate=2) for each in (down**2, down * across, across**2))
    strengths = np.nan_to_num((yy * xx - yx**2) / (yy + xx + 1e-12))
    peaks = np.argwhere((strengths == ndimage.maximum_filter(strengths, 5)) & (strengths > 1e-7))
    cells = (peaks * _CELLS // grey.shape) @ [_CELLS, 1]
    order = np.lexsort((-strengths[*peaks.T], cells))
    ranks = np.arange(len(order)) - np.searchsorted(cells[order], cells[order])
    return np.asarray(peaks[order[np.argsort(ranks, kind="stable")[:count]]])


def _described(grey: np.ndarray, corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The corners whose surroundings are known, and those: turned to their gradient, and of one contrast."""
    smooth = ndimage.gaussian_filter(grey, 1.5, truncate=2)

    def patches_at(offsets: np.ndarray) -> np.ndarray:
        return np.asarray(ndimage.map_coordinates(smooth, corners.T[..., None] + offsets, order=1, cval=np.nan))

    near = _GRID / 1.5
    upright = patches_at(near[:, None])
    angles = np.nan_to_num(np.arctan2(*np.einsum("cn,an->ac", upright, near * np.exp(-(near**2).sum(axis=0) / 40))))
    sine, cosine = np.sin(angles)[:, None], np.cos(angles)[:, None]
    patches = patches_at(np.array([cosine * _GRID[0] + sine * _GRID[1], cosine * _GRID[1] - sine * _GRID[0]]))
    patches = (patches - patches.mean(axis=1, keepdims=True)) / (patches.std(axis=1, keepdims=True) + 1e-9)
    is_whole = np.isfinite(patches).all(axis=1)
    return corners[is_whole], np.rint(32 * patches[is_whole]).astype(np.float32)


def _fitted(ours: np.ndarray, theirs: np.ndarray, middle: np.ndarray) -> np.ndarray:
    """The least-squares homography of (..., count, 2) matches. It is found about `middle`, where it must be finite."""
    unit = 500.0
    source = np.concatenate([(ours - middle) / unit, np.ones((*ours.shape[:-1], 1))], axis=-1)
    target, nothing = theirs / unit, np.zeros(source.shape)
    of_y = np.concatenate([source, nothing, -source[..., :2] * target[..., :1]], axis=-1)
    of_x = np.concatenate([nothing, source, -source[..., :2] * target[..., 1:]], axis=-1)
    terms, values = np.concatenate([of_y, of_x], axis=-2), np.concatenate([target[..., 0], target[..., 1]], axis=-1)
    normal = np.einsum("...ni,...nj->...ij", terms, terms) + 1e-9 * np.eye(8)
    entries = np.linalg.solve(normal, np.einsum("...ni,...n->...i", terms, values)[..., None])[..., 0]
    homography = np.concatenate([entries, np.ones((*entries.shape[:-1], 1))], axis=-1).reshape(*ours.shape[:-2], 3, 3)
    centring = np.array([[1, 0, -middle[0]], [0, 1, -middle[1]], [0, 0, unit]]) / unit
    return np.asarray(np.diag([unit, unit, 1]) @ homography @ centring)
