"""Bringing a roughly laid shot into register round a hole, by Lucas-Kanade from coarse to fine."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ...imaging.priors.spreading import spread
from ...imaging.pyramids import halve
from ...imaging.warping import projected, sampled

Warp = Callable[[np.ndarray], np.ndarray]  # from (..., 2) places in the photo to those in the other shot

_COARSEST_SIDE = 60
_POINTS = 4000
_STEPS = 6  # on each level
_OUTLIER = 0.4  # a difference, in local deviations, at which a point counts a quarter
_NODES = 12  # each way, of the bend
_STIFFNESS = 0.004  # beside the mean squared slope, against moving a node


def refined(ours: np.ndarray, theirs: np.ndarray, nearness: np.ndarray) -> Warp:
    """The small warp between two float32 greys of one shape, which are NaN where they are not known.

    It is a homography and a smooth bend. `nearness` says from 0 to 1 how much each pixel counts.
    """
    levels = [np.dstack([ours, theirs, nearness])]
    while min(levels[-1].shape[:2]) >= 2 * _COARSEST_SIDE:
        levels.append(halve(levels[-1]))
    unit = max(ours.shape) / 2
    middle = (np.array(ours.shape) - 1) / 2
    nodes = np.moveaxis(np.indices((_NODES, _NODES)), 0, -1) * (2 * middle / (_NODES - 1))
    homography, bend = np.eye(3), np.zeros(nodes.shape, np.float32)

    def warp(places: np.ndarray) -> np.ndarray:
        flat = projected(homography, (places - middle) / unit) * unit + middle
        return np.asarray(flat + sampled(bend, places * (_NODES - 1) / np.maximum(2 * middle, 1)))

    for number, level in reversed(list(enumerate(levels))):
        wanted, seen = _normalised(level[..., 0]), _normalised(level[..., 1])[..., None]
        slopes = np.dstack(np.gradient(wanted))
        worths = np.nan_to_num(np.abs(slopes).sum(axis=2) * level[..., 2]).ravel()
        if not worths.any():
            continue
        totals = np.cumsum(worths, dtype=np.float64)
        chosen = np.unique(np.searchsorted(totals, (np.arange(_POINTS) + 0.5) / _POINTS * totals[-1]))
        y, x = np.divmod(chosen, level.shape[1])
        side, slopes, wanted = 2**number, slopes[y, x], wanted[y, x]
        places = (np.column_stack([y, x]) + 0.5) * side - 0.5
        for step in range(_STEPS):
            errors = wanted - sampled(seen, (warp(places) + 0.5) / side - 0.5)[:, 0]
            weights = np.nan_to_num(1 / (1 + (errors / _OUTLIER) ** 2) ** 2)
            errors = np.nan_to_num(errors)
            if step < _STEPS // 2:
                homography = homography @ _homography_step(
                    (places - middle) / unit, slopes * unit / side, errors, weights
                )
            else:
                bend += side * _bend_step(places, slopes, errors, weights, nodes, unit / _NODES * 2)
    return warp


def _normalised(grey: np.ndarray) -> np.ndarray:
    """The picture's detail in its local deviations, which exposure does not change."""
    is_known = np.isfinite(grey)
    values, known = np.nan_to_num(grey), is_known.astype(np.float32)

    def mean(image: np.ndarray, size: int) -> np.ndarray:
        return np.asarray(ndimage.uniform_filter(image * known, size) / (ndimage.uniform_filter(known, size) + 1e-4))

    detail = mean(values, 3) - mean(values, 13)
    return np.where(is_known, detail / np.sqrt(mean(detail**2, 13).clip(0) + 1e-4), np.float32(np.nan))


def _homography_step(places: np.ndarray, slopes: np.ndarray, errors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    whole = np.column_stack([places, np.ones(len(places))])
    outwards = (slopes * places).sum(axis=1, keepdims=True)
    terms = np.hstack([slopes[:, :1] * whole, slopes[:, 1:] * whole, -outwards * places])
    normal = np.einsum("n,ni,nj->ij", weights, terms, terms)
    damped = normal + (1e-4 * np.trace(normal) + 1e-9) * np.eye(8)
    step = np.linalg.solve(damped, np.einsum("n,ni->i", weights * errors, terms))
    return np.asarray(np.eye(3) + np.append(step, 0).reshape(3, 3))


def _bend_step(
    places: np.ndarray, slopes: np.ndarray, errors: np.ndarray, weights: np.ndarray, nodes: np.ndarray, softness: float
) -> np.ndarray:
    down, across = slopes.T
    products = np.column_stack([down * down, down * across, across * across, down * errors, across * errors])
    means = spread(places, products, np.broadcast_to(weights[:, None], products.shape), nodes.reshape(-1, 2), softness)
    yy, yx, xx, by_y, by_x = means.T + np.array([[_STIFFNESS], [0], [_STIFFNESS], [0], [0]])
    steps = np.column_stack([xx * by_y - yx * by_x, yy * by_x - yx * by_y]) / (yy * xx - yx**2)[:, None]
    return np.asarray(steps.reshape(nodes.shape), np.float32)
