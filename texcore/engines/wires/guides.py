"""From a stroke to smooth guides: one if it follows a single wire, and more if it branches or turns a corner."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy import ndimage

from ...imaging.curves import evenly_spaced, fitted, nearest_pixels, prolonged, trace_curves
from ...imaging.masks import coordinates_of

_MOST_RUNS = 40
_DIRECTIONS = np.linspace(0, np.pi, 90, endpoint=False)
_GROWTHS = 6
_JUNCTION = 1.4  # times a run's usual width
_LEAST_RUN = 2.5  # times its width


class Guide(NamedTuple):
    curve: np.ndarray  # (points, 2), a pixel apart
    corridor: float  # how far the stroke reaches from it


def guides_along(stroke: np.ndarray, slop: float) -> list[Guide]:
    """The guides of a connected mask with an empty border, drawn up to `slop` pixels off. A dab has none."""
    depths = ndimage.distance_transform_edt(stroke)
    curves = trace_curves(stroke) if max(stroke.shape) - 2 > _LEAST_RUN * 2 * depths.max() else []
    if len(curves) == 1:
        [curve] = curves
        radius = float(np.median(_at(depths, curve)))
        degree = min(1 + len(curve) // int(12 * slop + 1), 3)  # which leaves out the hand's wobble
        smooth = fitted(curve, degree)
        if (wobble := float(np.hypot(*(smooth - curve).T).max())) < radius / 2 + 1.5 * slop:
            return [Guide(prolonged(evenly_spaced(smooth), int(2 * radius) + 5), radius + min(wobble, slop))]
    return list(_runs(stroke, depths)) if curves else []


def _at(values: np.ndarray, points: np.ndarray) -> np.ndarray:
    return np.asarray(values[nearest_pixels(points, values.shape)])


def _runs(stroke: np.ndarray, depths: np.ndarray) -> Iterator[Guide]:
    """Gentle arcs that go straight on through crossings, until the stroke is used up."""
    rest = stroke & (depths >= ndimage.maximum_filter(depths, 3) - 0.5)
    for _ in range(_MOST_RUNS):
        if not rest.any():
            return
        seeds = coordinates_of(rest)
        seeds = seeds[:: len(seeds) // 24 + 1]
        chords = [_longest_chord(stroke, seed) for seed in seeds]
        near = ndimage.maximum_filter(rest, 3)
        best = int(np.argmax([_at(near, chord).sum() for chord in chords]))
        guide = _grown(stroke, chords[best])
        passed = np.ones(stroke.shape, bool)
        passed[nearest_pixels(np.vstack([guide.curve, seeds[best]]), stroke.shape)] = False
        used = rest & (ndimage.distance_transform_edt(passed) <= guide.corridor + 1)
        rest &= ~used
        if used.sum() > 2 * guide.corridor and len(guide.curve) > _LEAST_RUN * 2 * guide.corridor:
            yield guide


def _reach(stroke: np.ndarray, starts: np.ndarray, directions: np.ndarray, longest: int) -> np.ndarray:
    """How many pixels each ray stays within the stroke."""
    inside = _at(stroke, starts[..., None, :] + directions[..., None, :] * np.arange(longest)[:, None])
    return np.asarray(np.where(inside.all(axis=-1), longest, inside.argmin(axis=-1)))


def _longest_chord(stroke: np.ndarray, seed: np.ndarray) -> np.ndarray:
    directions = np.stack([np.sin(_DIRECTIONS), np.cos(_DIRECTIONS)], axis=1)
    back, forth = (_reach(stroke, seed, sign * directions, sum(stroke.shape)) for sign in (-1, 1))
    best = (back + forth).argmax()
    return np.asarray(seed + directions[best] * np.arange(-back[best], forth[best] + 1)[:, None])


def _grown(stroke: np.ndarray, chord: np.ndarray) -> Guide:
    """The chord, bent to the stroke's middle and carried on for as long as it stays within it."""
    origin, axis = chord[0], chord[1] - chord[0]
    normal = axis[::-1] * (1, -1)

    def points_at(along: np.ndarray, arc: Polynomial) -> np.ndarray:
        return np.asarray(origin + axis * along[:, None] + normal * arc(along)[:, None])

    everywhere = np.arange(-sum(stroke.shape), sum(stroke.shape))
    along, arc = np.arange(len(chord)), Polynomial([0])
    radius = 1.0
    for _ in range(_GROWTHS):
        points = points_at(along, arc)
        left, right = (_reach(stroke, points, sign * normal, max(stroke.shape) // 4) for sign in (-1, 1))
        widths = left + right - 1
        radius = max(float(np.percentile(widths, 40)) / 2, 1)
        is_plain = (widths > 2 * radius / _JUNCTION) & (widths < 2 * radius * _JUNCTION)
        if is_plain.sum() < 4:
            break
        degree = 2 if is_plain.sum() > 8 * radius else 1
        arc = Polynomial.fit(along[is_plain], (arc(along) + (right - left) / 2)[is_plain], degree)
        stretches, _ = ndimage.label(_at(stroke, points_at(everywhere, arc)))
        own = np.bincount(stretches[along - everywhere[0]], minlength=2)[1:].argmax() + 1
        if np.count_nonzero(stretches == own) < 2:
            break
        along = everywhere[stretches == own]
    return Guide(evenly_spaced(points_at(along, arc)), radius)
