"""Shape from texture: the homography under which a surface's texture is the same all over.

A slant is the last row of that homography, (down, across), for places that run from -1 to 1 along the longer side.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image
from scipy import fft, ndimage

from ...imaging.pyramids import resize
from ...runtime import progress
from .warping import about_middles, warped_plane

_ANALYSED = 320  # pixels of the longer side
_SMALLEST_SIDE = 48
_MOST_SLANT = 0.33
_WINDOW_SHARE = 0.4  # of the shorter side
_CYCLES = (3.0, 0.25)  # the band that is compared: from so many in a window, up to so many in a pixel
_LEAST_GAIN = 0.02  # of the unevenness that a slant must take away, to be believed
_ORDERLY = 160  # times the concentration of power that noise has, about
_MOST_LEAN = 25  # degrees
_UNSEEN_LEAN = 0.004  # radians
_LINED = 4  # times the usual power, in the direction of straight lines


def frontal_view(light: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """A matrix as `rectifying` gives it, for a float32 (rows, columns) picture, with its straight lines level."""
    whole_shape = light.shape
    scale = min(_ANALYSED / max(light.shape), 1)
    shape = [max(round(length * scale), 1) for length in light.shape]
    if min(shape) < _SMALLEST_SIDE:
        return np.eye(3)
    light = resize(np.where(usable, light, light[usable].mean())[..., None], shape)[..., 0]
    usable = resize(usable[..., None], shape, Image.Resampling.BOX)[..., 0] > 0.99
    light -= ndimage.gaussian_filter(light, min(shape) / 16)
    slant = _most_orderly_slant(light * usable, _evenest_slant(light, usable))
    return np.asarray(rectifying(slant, whole_shape) @ _levelling(light * usable, slant))


def rectifying(slant: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The 3×3 matrix from places in the frontal view to those in the picture, both measured from the middle."""
    matrix = np.eye(3)
    matrix[2, :2] = slant / (max(shape) / 2)
    return matrix


def largest_view(matrix: np.ndarray, shape: tuple[int, ...]) -> tuple[np.ndarray, float]:
    """The largest rectangle of the picture's proportions that it fills in the frontal view: its middle and scale."""
    from scipy.optimize import linprog  # slow to import, and seldom needed

    half = np.array(shape[:2]) / 2
    conditions, limits = [], []
    for axis in (0, 1):
        for sign in (-1, 1):
            edge = sign * matrix[axis] - (half[axis] - 0.5) * matrix[2]  # not positive within the picture
            conditions.append([*edge[:2], np.abs(edge[:2]) @ half])
            limits.append(-edge[2])
    *middle, scale = linprog([0, 0, -1], conditions, limits, bounds=(None, None)).x
    return np.array(middle), float(scale)


def _evenest_slant(light: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Return the slant that makes the spectra of some windows most alike. In each, the homography is nearly linear."""
    side = int(_WINDOW_SHARE * min(light.shape))
    tops, lefts = (np.linspace(0, length - side, round(2 * length / side)).astype(int) for length in light.shape)
    corners = np.array([(y, x) for y in tops for x in lefts if usable[y : y + side, x : x + side].mean() > 0.9])
    if len(corners) < 4:
        return np.zeros(2)
    windows = sliding_window_view(light, (side, side))[*corners.T] * np.outer(np.hanning(side), np.hanning(side))
    powers = np.abs(fft.fftshift(fft.fft2(windows, (2 * side, 2 * side)), (1, 2))) ** 2
    spectra = np.sqrt(ndimage.gaussian_filter(powers, (0, 1.5, 1.5)))
    middles = (corners + side / 2 - np.array(light.shape) / 2) / (max(light.shape) / 2)
    radii = np.geomspace(_CYCLES[0] / side, max(_CYCLES[1], 2 * _CYCLES[0] / side), 20)
    angles = np.linspace(0, np.pi, 48, endpoint=False)
    waves = np.reshape([np.outer(np.sin(angles), radii), np.outer(np.cos(angles), radii)], (2, -1))
    whitening = np.hypot(*waves)  # or the longest waves, of which a window has few, would decide

    def unevenness(slant: np.ndarray) -> float:
        progress.poll()
        nearness = (1 - middles @ slant)[:, None, None]
        to_frontal = (np.eye(2) + middles[:, :, None] * slant / nearness) / nearness
        seen = to_frontal.transpose(0, 2, 1) @ waves * (2 * side) + side
        values = [
            ndimage.map_coordinates(one, at, order=1, mode="nearest") for one, at in zip(spectra, seen, strict=True)
        ]
        profiles = np.array(values) * whitening + 1e-12
        profiles /= np.linalg.norm(profiles, axis=1, keepdims=True)
        return float(profiles.var(axis=0).sum())

    steps = np.linspace(-_MOST_SLANT, _MOST_SLANT, 9)
    best = min((np.array([down, across]) for down in steps for across in steps), key=unevenness)
    best = _downhill(unevenness, best, (steps[1] - steps[0]) / 2)
    return best if unevenness(best) < (1 - _LEAST_GAIN) * unevenness(np.zeros(2)) else np.zeros(2)


def _most_orderly_slant(light: np.ndarray, near: np.ndarray) -> np.ndarray:
    """Return `near` refined by any lines or lattice, whose power gathers in fewest waves at the right slant."""
    shape = light.shape
    faded = (light * np.sqrt(np.outer(np.hanning(shape[0]), np.hanning(shape[1])))).astype(np.float32)
    padded = [fft.next_fast_len(2 * length, True) for length in shape]
    whitening = np.hypot(fft.fftfreq(padded[0])[:, None], fft.rfftfreq(padded[1])).astype(np.float32)

    def disorder(slant: np.ndarray) -> float:
        progress.poll()
        view = warped_plane(faded, about_middles(rectifying(slant, shape), shape, shape), shape)
        powers = np.abs(fft.rfft2(view, padded)) ** 2 * whitening + np.float32(1e-12)
        return -float(np.square(powers / powers.sum()).sum())

    best = _downhill(disorder, near, 0.016)
    is_orderly = -disorder(best) > _ORDERLY / light.size
    return best if is_orderly else near


def _levelling(light: np.ndarray, slant: np.ndarray) -> np.ndarray:
    """The 3×3 matrix that makes lines level which nearly are, and upright those that nearly are that."""
    shape = light.shape
    faded = (light * np.outer(np.hanning(shape[0]), np.hanning(shape[1]))).astype(np.float32)
    side = 2 * max(shape)
    view = warped_plane(faded, about_middles(rectifying(slant, shape), shape, shape), shape)
    powers = np.abs(fft.fftshift(fft.fft2(view, (side, side)))) ** 2
    radii = np.arange(0.05 * side, 0.35 * side)
    angles = np.radians(np.linspace(-_MOST_LEAN, _MOST_LEAN, 20 * _MOST_LEAN + 1))
    leans: list[float | None] = []
    for spectrum in (powers, powers.T[:, ::-1]):
        waves = np.array([np.outer(np.cos(angles), radii), np.outer(np.sin(angles), radii)]) + side / 2
        sums = ndimage.map_coordinates(spectrum, waves, order=1) @ radii
        leans.append(angles[sums.argmax()] if sums.max() > _LINED * np.median(sums) else None)
    seen = [lean for lean in leans if lean is not None]
    if max(map(abs, seen), default=0) < _UNSEEN_LEAN:
        return np.eye(3)
    level, upright = (seen[0] if lean is None else lean for lean in leans)
    return np.array([[np.cos(upright), -np.sin(level), 0], [np.sin(upright), np.cos(level), 0], [0, 0, 1]])


def _downhill(cost: Callable[[np.ndarray], float], start: np.ndarray, step: float) -> np.ndarray:
    """Return a cheaper slant near `start`, if a compass search finds one."""
    best, least = start, cost(start)
    for _ in range(4):
        for _ in range(4):
            tries = np.clip(best + step * np.array([(0, 1), (0, -1), (1, 0), (-1, 0)]), -_MOST_SLANT, _MOST_SLANT)
            costs = [cost(one) for one in tries]
            if min(costs) >= least:
                break
            best, least = tries[np.argmin(costs)], min(costs)
        step /= 2
    return best
