"""What averaging pictures does to their values, and how to undo it."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from .kernels import each

_QUANTILES = (np.arange(200) + 0.5) / 200
_SAMPLE = 50_000
_BAND_SIDES = (3, 9)
_MIXEDNESS_STEPS = 4
_MOST_GAIN = 2.5


def match_histogram(
    values: np.ndarray, present: np.ndarray, examples: Sequence[np.ndarray], weights: np.ndarray
) -> np.ndarray:
    """Map `values` by the curve that gives `present` the weighted mean of the examples' quantiles."""
    ours, *theirs = (np.sort(one[:: len(one) // _SAMPLE | 1]) for one in (present, *examples))
    wanted = np.average([one[(_QUANTILES * len(one)).astype(int)] for one in theirs], axis=0, weights=weights)
    knots, runs = np.unique(ours[(_QUANTILES * len(ours)).astype(int)], return_inverse=True)
    return np.asarray(np.interp(values, knots, np.bincount(runs, wanted) / np.bincount(runs)), np.float32)


def mean_correlation(deviations: np.ndarray, weights: np.ndarray) -> float:
    """Between (pictures, pixels, channels) deviations from their means, where (pictures, pixels) weights overlap."""
    weighted = deviations * weights[..., None]
    shared = (weighted.sum(axis=0) ** 2).sum(dtype=float) - (weighted**2).sum(dtype=float)
    others = weights.sum(axis=0) - weights
    most = (weighted * deviations * others[..., None]).sum(dtype=float)
    return float(np.clip(shared / most, 0, 1)) if most > 1e-12 else 1.0


def _bands(values: np.ndarray, axes: tuple[int, int], wrap: Sequence[bool]) -> list[np.ndarray]:
    """The grain and the small shapes, within the planes that these axes span."""
    modes = ["wrap" if wrap[axis] else "reflect" for axis in axes]
    fine, coarse = each(lambda side: ndimage.uniform_filter(values, side, mode=modes, axes=axes), _BAND_SIDES)
    return [values - fine, np.subtract(fine, coarse, out=coarse)]


def band_contrasts(light: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The mean size of each band of a float32 (rows, columns) picture."""
    return np.array([np.abs(band[usable]).mean() for band in _bands(light, (0, 1), (False, False))])


def match_bands(
    light: np.ndarray, axes: tuple[int, int], wrap: Sequence[bool], contrasts: np.ndarray, weights: np.ndarray
) -> None:
    """Give each band of a float32 volume the weighted mean of some pictures' `band_contrasts`, in place.

    `weights` is (pictures, *light.shape) uint8. Places that are mixed about as much get the same gain.
    """
    some = np.arange(0, light.size, light.size // _SAMPLE | 1)
    is_even = all(one.min() == one.max() for one in weights)
    steps = np.zeros(1, np.float32) if is_even else _mixedness(weights).ravel() * np.float32(_MIXEDNESS_STEPS)
    groups = np.zeros(len(some), int) if is_even else np.rint(steps[some]).astype(int)
    shares = np.array([one[np.unravel_index(some, light.shape)] for one in weights], np.float32)
    for band, contrast in zip(_bands(light, axes, wrap), contrasts.T, strict=True):
        wanted = np.bincount(groups, np.einsum("s,sp->p", contrast, shares) / shares.sum(axis=0))
        present = np.bincount(groups, np.abs(band.ravel()[some]))
        doubt = 30 * contrast.mean() + 1e-20  # a few pixels prove nothing
        gains = np.clip((wanted + doubt) / (present + doubt), 1 / _MOST_GAIN, _MOST_GAIN) - 1
        table = np.interp(np.arange(256) / 255 * _MIXEDNESS_STEPS, np.arange(len(gains)), gains).astype(np.float32)
        band *= table[0] if is_even else table[(steps * (255 / _MIXEDNESS_STEPS)).astype(np.uint8)].reshape(band.shape)
        light += band


def _mixedness(weights: np.ndarray) -> np.ndarray:
    """0 where one picture has all the weight, and 1 where it has half or less."""
    return np.minimum(2 - 2 * (weights.max(axis=0) / weights.sum(axis=0, dtype=np.float32)), np.float32(1))
