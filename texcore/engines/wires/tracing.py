"""Long, smooth curves through a map of how likely each pixel is to be wire."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from ...imaging.curves import evenly_spaced, fitted, nearest_pixels
from ...imaging.pyramids import blur
from ...runtime import progress
from .strip import Strip, smoothed

_CELL = 12  # pixels: each such square has at most one seed
_MOST_SEEDS = 3000
_STRIDE = 5  # pixels
_SIGHT = np.arange(-20, 21, 2.5)  # along the lines that are tried at a seed
_ANGLES = np.linspace(0, np.pi, 60, endpoint=False)
# How much a curve's place, heading and bend give way to each pixel by which it is off the middle.
_GAINS = 0.55, 0.16 / _STRIDE, 0.012 / _STRIDE
_LEAST_LOGIT = -1
_LOGITS = -3, 4  # beyond these, one place would outweigh too many others
_PATIENCE = 30  # of the sum of the log-odds at each stride, which may be lost in a gap
_LEAST_GAIN = 1.5  # along the new part of a curve that is only just long enough
_STIFFNESS = 12  # pixels over which a thin curve is smoothed
_WOBBLE = 0.25  # of the width: a curve that is so near to one arc is that arc
_REACH = 10  # pixels to each side, for the width


class Trace(NamedTuple):
    curve: np.ndarray  # (points, 2), a pixel apart
    width: float
    belief: float  # the mean log-odds along it
    error: float = 1  # of its place and width: a pixel of the map


def traces_in(logits: np.ndarray, shortest: float) -> Iterator[Trace]:
    """The curves of at least `shortest` pixels that are likely wires, the best first, and each only once."""
    chances = special.expit(logits - _LEAST_LOGIT)
    ridges = (blur(chances[..., None], 1.1) + blur(chances[..., None], 2.9))[..., 0]
    seeds = _seeds(ridges, logits > _LEAST_LOGIT + 1)
    if not len(seeds):
        return
    sights = seeds[:, None, None] + _heading(_ANGLES)[:, None] * _SIGHT[:, None]
    angles = _ANGLES[_at(ridges, sights).sum(axis=2).argmax(axis=1)]
    gains = (logits - _LEAST_LOGIT).clip(*_LOGITS)
    (back, back_scores), (forth, forth_scores) = (_marched(ridges, gains, seeds, angles + turn) for turn in (np.pi, 0))
    is_taken = np.zeros(logits.shape, bool)
    for number in np.argsort(-back_scores - forth_scores, kind="stable"):
        points = np.vstack([back[number][:0:-1], forth[number]])
        is_new = ~is_taken[nearest_pixels(points, logits.shape)]
        if _STRIDE * len(points) < shortest or _at(gains, points[is_new]).sum() * _STRIDE < _LEAST_GAIN * shortest:
            continue
        progress.poll()
        curve, width = _centred(evenly_spaced(smoothed(points, 2)), logits)
        across = np.arange(-width / 2 - 1, width / 2 + 1.1, 0.5)
        is_taken[nearest_pixels(Strip.along(curve, 2 * len(curve)).points(across), logits.shape)] = True
        yield Trace(curve, width, float(_at(logits, points[is_new]).clip(-6, 6).mean()))


def _heading(angles: np.ndarray) -> np.ndarray:
    return np.stack([np.sin(angles), np.cos(angles)], axis=-1)


def _at(values: np.ndarray, points: np.ndarray) -> np.ndarray:
    return np.asarray(ndimage.map_coordinates(values, np.moveaxis(points, -1, 0), order=1, mode="nearest"))


def _seeds(ridges: np.ndarray, is_likely: np.ndarray) -> np.ndarray:
    """The highest likely point of each cell, as (seeds, 2)."""
    points = np.argwhere(is_likely)
    points = points[np.argsort(-ridges[is_likely], kind="stable")]
    _, firsts = np.unique(points // _CELL @ (ridges.shape[1], 1), return_index=True)
    return np.asarray(points[np.sort(firsts)[:_MOST_SEEDS]], float)


def _marched(
    ridges: np.ndarray, gains: np.ndarray, seeds: np.ndarray, angles: np.ndarray
) -> tuple[list[np.ndarray], np.ndarray]:
    """From each seed, the points of a stiff curve along the ridge as far as its gains add up, and their sum."""
    places, angles, bends = seeds.copy(), angles.copy(), np.zeros(len(seeds))
    totals, bests, ends = np.zeros(len(seeds)), np.zeros(len(seeds)), np.zeros(len(seeds), int)
    trails, alive = [seeds], np.arange(len(seeds))
    while len(alive) and len(trails) * _STRIDE < 2 * sum(ridges.shape):
        ahead = places[alive] + _STRIDE * _heading(angles[alive])
        normals = _heading(angles[alive] + np.pi / 2)
        offsets = (_at(ridges, ahead + normals) - _at(ridges, ahead - normals)).clip(-0.7, 0.7)
        places[alive] = ahead + _GAINS[0] * offsets[:, None] * normals
        bends[alive] = 0.95 * bends[alive] + _GAINS[2] * offsets
        angles[alive] += _GAINS[1] * offsets + bends[alive]
        totals[alive] += _at(gains, places[alive])
        ends[totals > bests] = len(trails)
        bests = np.maximum(bests, totals)
        trails.append(places.copy())
        is_inside = ((places[alive] > 0) & (places[alive] < np.subtract(ridges.shape, 1))).all(axis=1)
        alive = alive[is_inside & (totals[alive] > bests[alive] - _PATIENCE)]
    return [trail[: end + 1] for trail, end in zip(np.stack(trails, axis=1), ends, strict=True)], bests


def _centred(curve: np.ndarray, logits: np.ndarray) -> tuple[np.ndarray, float]:
    """The curve moved to the middle of the likely band that it runs in, and that band's width."""
    strip = Strip.along(curve, len(curve))
    profile = np.median(_at(logits, strip.points(np.arange(-_REACH, _REACH + 0.1, 0.5))), axis=0)
    is_inside = np.r_[False, profile > min(profile[2 * _REACH] - 0.7, 0.5), False]
    middle = len(is_inside) // 2
    left, right = (np.argmin(side) / 2 - 0.25 for side in (is_inside[middle::-1], is_inside[middle:]))
    across = np.linspace(-left - 2, right + 2, 21)
    chances = special.expit(_at(logits, strip.points(across)))
    offsets = (chances @ across + (right - left) / 2) / (chances.sum(axis=1) + 1)  # in a gap it keeps its course
    curve, width = smoothed(strip.beside(offsets), _STIFFNESS + left + right), max(left + right, 1)
    arc = fitted(curve, 3)
    return arc if np.hypot(*(arc - curve).T).max() < _WOBBLE * width else curve, width
