"""The lattice of a regular pattern: finding it in the autocorrelation, and fitting it to a tile."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from ..boxes import Wrap, middle
from ..matching.features import COLOUR_LANES
from .autocorrelation import power_spectrum, products_by_lag, without_lighting

_ANALYSED = 320  # pixels of the shorter side, at most
_SMALLEST_SIDE = 16
_LEAST_CORRELATION = 0.42  # one period on
_LEAST_REGULARITY = 0.3  # the mean correlation over all of the lattice's points
_MARGIN = 0.45  # and so much more, shared among the repeats that are seen, since one alone proves little
_LEAST_RELIEF = 0.1  # of a grid's points above those between them
_NEARLY_AS_GOOD = 0.82  # a shorter step with this share of the best correlation is the period
_PROMINENCE = 0.04  # of a peak above its surroundings, which a ridge lacks
_LEAST_DEPTH = 0.3  # of the valley on the way to a peak
_LINE_BAND = 2.0  # pixels: the deviation of the blur that leaves only joints and outlines, when it is subtracted
_MOST_HARMONIC = 12
_SHEAR_COST = 3  # beside stretching as much
_MOST_DISTORTION = 0.4


class Lattice(NamedTuple):
    """A place's phase is `frequencies @ (y, x)`. Places whose phases differ by whole numbers look alike."""

    frequencies: np.ndarray  # (rank, 2) cycles per pixel; stripes and courses have rank 1, and grids 2
    regularity: float  # 1 if the pattern repeats exactly

    @property
    def steps(self) -> np.ndarray:
        """The shifts by one period, as (rank, 2)."""
        return np.linalg.pinv(self.frequencies).T

    @property
    def period(self) -> float:
        """The length of the longest step."""
        return float(np.hypot(*self.steps.T).max())

    def in_phase(self, places: np.ndarray, like: np.ndarray) -> np.ndarray:
        """Return, for each of (count, 2) places, the nearest that has the phase of `like`."""
        phases = (like - places) @ self.frequencies.T
        return np.asarray(places + (phases - np.rint(phases)) @ self.steps)

    def fitted(self, shape: tuple[int, int], wrap: Wrap) -> tuple["Lattice", np.ndarray] | None:
        """The least distorted lattice that has whole periods along the sides that wrap, or None if none is close.

        Also gives the 2×2 matrix that takes a step (y, x) in the fitted pattern to the step in this one.
        """
        cycles = self.frequencies * shape
        choices = [_whole_counts(count) if wrap[axis] else [count] for (_, axis), count in np.ndenumerate(cycles)]
        frequencies = np.reshape(list(product(*choices)), (-1, *cycles.shape)) / shape
        changes = self.steps.T @ (frequencies - self.frequencies)
        distortions = np.linalg.norm(changes * [[1, _SHEAR_COST], [_SHEAR_COST, 1]], axis=(1, 2))
        best = distortions.argmin()
        if np.abs(changes[best]).max() > _MOST_DISTORTION:
            return None
        return self._replace(frequencies=frequencies[best]), np.eye(2) + changes[best]


def _whole_counts(periods: float) -> list[float]:
    """Return the whole numbers near a count of periods. Lines along the side have none, and must stay level."""
    nearest = round(periods)
    return [nearest, nearest - 1, nearest + 1] if nearest else [0]


def find_lattice(features: np.ndarray, usable: np.ndarray) -> Lattice | None:
    """Return the lattice of (rows, columns, LANES) uint8 features, or None. It takes two periods or more to see one."""
    if min(usable.shape) < _SMALLEST_SIDE:
        return None
    step = -(-min(usable.shape) // _ANALYSED)
    planes, weight = _reduced(middle(features, 2 * _ANALYSED * step), middle(usable, 2 * _ANALYSED * step), step)
    padded = [fft.next_fast_len(side * 3 // 2 + 4, True) for side in weight.shape]
    longest = [side // 2 + 2 for side in weight.shape]
    power = sum(power_spectrum(plane, padded) for plane in planes)
    pairs = products_by_lag(power_spectrum(weight, padded), padded, longest)
    squares = (fft.fftfreq(padded[0])[:, None] ** 2 + fft.rfftfreq(padded[1]) ** 2).astype(np.float32)

    def blurred(deviation: float) -> np.ndarray:
        return np.asarray(np.exp(squares * np.float32(-2 * (np.pi * deviation) ** 2)))

    # Bricks of many tints repeat in their joints alone.
    lattices = []
    for band in (blurred(0.7), blurred(0.7) - blurred(_LINE_BAND)):
        covariance = products_by_lag(power * band**2, padded, longest) / np.maximum(pairs, pairs.max() / 6 + 1e-6)
        variance = covariance[len(covariance) // 2, covariance.shape[1] // 2]
        if variance > 1e-3:
            correlation = covariance / variance
            lattices.append(_grid(correlation) or _courses(correlation))
    best = max(filter(None, lattices), key=lambda one: (len(one.frequencies), one.regularity), default=None)
    return best and best._replace(frequencies=best.frequencies / step)


def _reduced(features: np.ndarray, usable: np.ndarray, step: int) -> tuple[list[np.ndarray], np.ndarray]:
    """The lanes that vary, without uneven lighting and zero where they are not usable; and 1 where they are."""
    rows, columns = (length // step for length in usable.shape)

    def shrunk(plane: np.ndarray) -> np.ndarray:
        lines = plane[: rows * step, : columns * step].reshape(rows, step, -1).sum(axis=1, dtype=np.float32)
        return np.asarray(np.einsum("rcs->rc", lines.reshape(rows, columns, step)) / step**2)

    weight = (shrunk(usable) == 1).astype(np.float32)
    reach = max(min(rows, columns) // 3, 1)
    lanes = [shrunk(features[..., lane]) for lane in range(COLOUR_LANES)]
    variances = [lane[::3, ::3].var() for lane in lanes]
    varied = [lane for lane, variance in zip(lanes, variances, strict=True) if variance >= 0.2 * max(variances)]
    return [without_lighting(lane, weight, reach) for lane in varied], weight


def _at(correlation: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Return the correlation at (..., 2) lags, or NaN beyond the known ones."""
    places = np.moveaxis(lags + np.array(correlation.shape) // 2, -1, 0)
    return np.asarray(ndimage.map_coordinates(correlation, places, order=1, cval=np.nan))


def _peaks(correlation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lags, to a fraction of a pixel, and the heights of those that may be repeats. The shortest come first."""
    inner = correlation[1:-1, 1:-1]
    if np.count_nonzero(inner > _LEAST_REGULARITY) < 3:
        return np.empty((0, 2)), np.empty(0)
    is_peak = (inner > _LEAST_REGULARITY) & (inner == ndimage.maximum_filter(correlation, 3)[1:-1, 1:-1])
    y, x = np.argwhere(is_peak).T + 1
    heights = correlation[y, x]
    lags = np.stack([y, x], axis=1) - np.array(correlation.shape) // 2 * 1.0
    for axis, (down, across) in enumerate(((1, 0), (0, 1))):
        before, after = correlation[y - down, x - across], correlation[y + down, x + across]
        lags[:, axis] += (after - before) / (2 * np.maximum(2 * heights - before - after, 1e-6))
    lengths = np.hypot(*lags.T)
    order = np.argsort(lengths, kind="stable")
    order = order[lengths[order] >= 1.9]
    return lags[order], heights[order]


def _stands_out(correlation: np.ndarray, lags: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Whether the correlation falls away in every direction, as it does round lag zero."""
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    circle = np.stack([np.sin(angles), np.cos(angles)], axis=1)
    stands_out = np.zeros(len(lags), bool)
    for radius in (1, 2, 4, 8):
        if _at(correlation, radius * circle).max() < 1 - 2 * _PROMINENCE:
            around = np.nan_to_num(_at(correlation, lags[:, None] + radius * circle), nan=-1)
            stands_out |= around.max(axis=1) < heights - _PROMINENCE
    on_the_way = _at(correlation, lags[:, None] * np.linspace(0.1, 0.9, 9)[:, None])
    return np.asarray(stands_out & (on_the_way.min(axis=1) < heights - _LEAST_DEPTH / 3))


def _grid(correlation: np.ndarray) -> Lattice | None:
    """Return the lattice of the two shortest steps that repeat the pattern, or None."""
    lags, heights = _peaks(correlation)
    is_peak = _stands_out(correlation, lags, heights)
    lags, heights = lags[is_peak], heights[is_peak]
    if heights.max(initial=0) < _LEAST_CORRELATION:
        return None
    first = lags[heights >= _NEARLY_AS_GOOD * heights.max()][0]
    sines = np.abs(lags @ (first[1], -first[0])) / np.hypot(*lags.T) / np.hypot(*first)
    crossing = heights * (sines > 0.25)
    if crossing.max() < max(_LEAST_CORRELATION, 0.6 * heights.max()):
        return None
    steps = np.array([first, lags[crossing >= _NEARLY_AS_GOOD * crossing.max()][0]])
    for reach in (2, 4, 8, 16, np.inf):  # farther peaks make the steps more exact
        counts = lags @ np.linalg.inv(steps)
        whole = np.rint(counts)
        fits = (np.abs(counts - whole).max(axis=1) < 0.12) & (np.abs(whole).max(axis=1) <= reach)
        if np.linalg.matrix_rank(whole[fits]) == 2:
            steps = np.linalg.lstsq(whole[fits], lags[fits])[0]
    points = np.reshape(np.mgrid[-12:13, -12:13], (2, -1)).T
    repeats = _at(correlation, points[points.any(axis=1)] @ steps)
    repeats = repeats[np.isfinite(repeats)]
    between = [_at(correlation, (points + shift) @ steps) for shift in ((0, 0.5), (0.5, 0), (0.5, 0.5))]
    if len(repeats) < 2 or repeats.mean() < _LEAST_RELIEF + max(map(np.nanmean, between)):
        return None
    return _if_regular(np.linalg.inv(steps).T, repeats.mean(), len(repeats) / 2)


def _if_regular(frequencies: np.ndarray, regularity: float, repeats: float) -> Lattice | None:
    return Lattice(frequencies, float(regularity)) if regularity >= _LEAST_REGULARITY + _MARGIN / repeats else None


def _courses(correlation: np.ndarray) -> Lattice | None:
    """Return a lattice of one direction, or None. It comes from the strongest wave, some harmonic of the period."""
    windows = np.outer(*(np.hanning(side) for side in correlation.shape)).astype(np.float32)
    padded = [fft.next_fast_len(2 * side, True) for side in correlation.shape]
    spectrum = np.abs(fft.rfft2(correlation * windows, padded))
    row, column = np.unravel_index(spectrum.argmax(), spectrum.shape)
    wave = np.array([fft.fftfreq(padded[0])[row], column / padded[1]])
    if not wave.any():
        return None
    normal = _normal_of_ridges(correlation, wave)
    reach = np.min(np.array(correlation.shape) // 2 / np.maximum(np.abs(normal), 1e-6)) - 1
    distances = np.arange(0, reach, 0.25)
    along = np.linspace(-0.15, 0.15, 7)[:, None] * min(correlation.shape) * (normal[1], -normal[0])
    across = np.nan_to_num(_at(correlation, distances[:, None, None] * normal + along)).mean(axis=1)
    is_top = (across == ndimage.maximum_filter1d(across, 9)) & (across - np.minimum.accumulate(across) > _LEAST_DEPTH)
    is_top[-1] = False
    is_top &= distances <= _MOST_HARMONIC / np.hypot(*wave)
    if across[is_top].max(initial=0) < _LEAST_REGULARITY:
        return None
    period = distances[is_top & (across >= _NEARLY_AS_GOOD * across[is_top].max())][0]
    for count in range(2, int(reach / period - 0.2) + 1):
        is_near = np.abs(distances - count * period) <= max(0.1 * period, 0.5)
        if is_near.any():
            period = distances[is_near][across[is_near].argmax()] / count
    repeats = np.interp(np.arange(period, max(reach, 1.5 * period), period), distances, across)
    return _if_regular(normal[None] / period, repeats.mean(), len(repeats))


def _normal_of_ridges(correlation: np.ndarray, wave: np.ndarray) -> np.ndarray:
    """The unit vector near the wave's own, across which the correlation's middle ridge runs."""
    angles = np.arctan2(*wave) + np.radians(np.linspace(-6, 6, 121))
    directions = np.stack([np.cos(angles), -np.sin(angles)], axis=1)
    distances = np.linspace(0.1, 0.45, 24) * min(correlation.shape)
    angle = angles[_at(correlation, directions[:, None] * distances[:, None]).sum(axis=1).argmax()]
    return np.array([np.sin(angle), np.cos(angle)])
