"""Ours: the shift, zoom and flip, near to where a user has pointed, at which a picture goes on in step round a hole."""

from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...runtime.threads import parallel_map

_POINTS, _FIRST_POINTS = 1200, 200
_EDGE_WIDTH = 8  # pixels
_STEPS = 8  # of the first grid, to each side
_ZOOM_STEP, _ZOOM_STEPS = 0.1, 7  # in logarithms
_FOLLOWED = 8  # of the best trials, from one grid to the next
# What is added to a difference, which is about 0.7 by chance, so that the user's choice stands unless another fits:
_WANDERING = 0.12  # for the farthest shift,
_ANY_ZOOM, _ZOOMING = 0.03, 0.08  # for any zoom, which softens the grain, and for each unit of it,
_FLIPPING = 0.06  # for a flip,
_HIDING = 0.3  # and for comparing none of the points.
_CONVINCING = 0.55  # of that sum
_NOISE = 0.02
_LEAST_SEEN = 0.3  # of the points


class Snap(NamedTuple):
    """From a place in our picture to one in theirs."""

    middle: np.ndarray
    shift: np.ndarray
    zoom: tuple[float, float] = (0, 0)  # its logarithms, down and across
    side: int = 1  # -1 flips left and right

    def __call__(self, places: np.ndarray) -> np.ndarray:
        return np.asarray(self.middle + (places - self.middle) * np.exp(self.zoom) * (1, self.side) + self.shift)


def snapped(ours: np.ndarray, theirs: np.ndarray, nearness: np.ndarray, rough: Snap, reach: float) -> Snap:
    """The best snap within `reach` pixels of the rough one, from coarse to fine.

    The pictures are (rows, columns, 3), and NaN where they are not known. `nearness` says how much each of ours counts.
    """
    slopes = np.nan_to_num(np.hypot(*np.gradient(np.pad(_smoothed(ours, _EDGE_WIDTH).mean(axis=2), 1, "edge"))))
    worths = slopes[1:-1, 1:-1] + slopes.mean() / 2 + 1e-6  # a broken edge shows most
    totals = np.cumsum(nearness * worths * np.isfinite(ours[..., 0]), dtype=np.float64)
    if not totals[-1]:
        return rough
    chosen = np.searchsorted(totals, (np.arange(_POINTS) + 0.5) / _POINTS * totals[-1])
    points = np.column_stack(np.divmod(chosen, ours.shape[1]))
    snap, error = _search(ours, theirs, points, rough, reach, _ZOOM_STEP)
    if any(snap.zoom) and error > _CONVINCING:  # a zoom brings in what was not pointed at
        snap, _ = _search(ours, theirs, points, rough, reach, 0)
    return snap


def _search(
    ours: np.ndarray, theirs: np.ndarray, points: np.ndarray, rough: Snap, reach: float, zoom_step: float
) -> tuple[Snap, float]:
    step = 2 ** int(np.ceil(np.log2(max(reach / _STEPS, 1))))
    offsets = step * np.arange(-int(reach / step), int(reach / step) + 1)
    shapes = _first_shapes(zoom_step)
    # The broad shapes count throughout, or a fine pattern would pull an edge out of line.
    broad = [_smoothed(each, 2 * step) for each in (ours, theirs)]
    (wanted, seen), some_points = broad, points[:: _POINTS // _FIRST_POINTS]
    followed = np.array([[0, 0, 0, 0, 1]])  # down, across, the two zooms and the side
    while True:
        changes = [(down, across, *shape) for down, across, shape in product(offsets, offsets, shapes)]
        trials = np.unique((followed[:, None] + changes).reshape(-1, 5).round(9), axis=0)
        measure = partial(_errors, wanted[*some_points.T], seen, rough, some_points)
        errors = np.concatenate(parallel_map(measure, np.array_split(trials, len(offsets))))
        if not np.isfinite(errors).any():
            return rough, np.inf
        zooms = np.abs(trials[:, 2:4]).max(axis=1)
        errors += _WANDERING * np.square(trials[:, :2] / reach).sum(axis=1) + _FLIPPING * (trials[:, 4] < 0)
        errors += _ANY_ZOOM * (zooms > 0) + _ZOOMING * zooms
        followed = trials[np.argsort(errors)[:_FOLLOWED]]
        if not (step := step // 2):
            break
        offsets, zoom_step = step * np.arange(-1, 2), zoom_step / 2
        shapes = [(down * zoom_step, across * zoom_step, 0) for down, across in product((-1, 0, 1), repeat=2)]
        wanted, seen = (_smoothed(each, step) + more for each, more in zip((ours, theirs), broad, strict=True))
        some_points = points
    best = followed[0]
    return Snap(rough.middle, rough.shift + best[:2], (best[2], best[3]), int(best[4])), float(errors.min())


def _first_shapes(zoom_step: float) -> list[tuple[float, float, int]]:
    """Zooms down and across, and a change of side. A wall or a floor shrinks twice as fast the way that it recedes."""
    steps = range(-_ZOOM_STEPS, _ZOOM_STEPS + 1)
    zooms = {zoom for n in steps for zoom in ((n, n), (n / 2, n), (n, n / 2))}
    return [(0, 0, -2), *((down * zoom_step, across * zoom_step, 0) for down, across in sorted(zooms))]


def _smoothed(image: np.ndarray, step: int) -> np.ndarray:
    is_known = np.isfinite(image)
    sums, counts = (
        ndimage.uniform_filter(each, (step | 1, step | 1, 1)) for each in (np.nan_to_num(image), np.float32(is_known))
    )
    return np.where(is_known, sums / np.maximum(counts, 1e-6), np.nan)


def _errors(wanted: np.ndarray, seen: np.ndarray, rough: Snap, points: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """For each trial, the difference beside the contrasts, from 0 to 1. Otherwise a plain place would always win."""
    spread = (points - rough.middle) * np.exp(trials[:, None, 2:4])
    spread[..., 1] *= trials[:, 4:]
    places = np.rint(spread + rough.middle + rough.shift + trials[:, None, :2]).astype(np.intp)
    found = seen.reshape(-1, 3).take(np.ravel_multi_index(places.T, seen.shape[:2], "clip").T, axis=0)
    is_seen = np.isfinite(found[..., :1]) & ((places >= 0) & (places < seen.shape[:2])).all(axis=2, keepdims=True)
    counts = np.maximum(is_seen.sum(axis=1, dtype=np.float32), 1)
    ours, theirs = (np.where(is_seen, each, 0) for each in (wanted, found))
    for each in (ours, theirs):
        each -= is_seen * (each.sum(axis=1) / counts)[:, None]
    difference, *contrasts = (np.abs(each).sum(axis=(1, 2)) / counts[:, 0] for each in (ours - theirs, ours, theirs))
    shares = counts[:, 0] / len(points)
    return np.where(shares > _LEAST_SEEN, difference / (sum(contrasts) + _NOISE) + _HIDING * (1 - shares), np.inf)
