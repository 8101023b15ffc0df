"""Local contrast: measuring it, and giving back what averaging pictures takes from it."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..runtime import progress
from ..runtime.threads import parallel_map

_QUANTILES = (np.arange(200) + 0.5) / 200
_MOST_MEASURED = 50_000  # pixels, about
_BAND_SIDES = (3, 9)
_MIXEDNESS_STEPS = 4
_MOST_GAIN = 2.5
_PRIOR_PIXELS = 30  # so many imagined pixels need no gain, since a few real ones prove nothing


def roughness(light: np.ndarray) -> np.ndarray:
    """The mean size of the finest detail round each pixel of a (rows, columns) float picture."""
    return np.asarray(ndimage.uniform_filter(np.abs(light - ndimage.uniform_filter(light, 3)), 5))


def match_histogram(
    values: np.ndarray, present: np.ndarray, examples: Sequence[np.ndarray], weights: np.ndarray
) -> np.ndarray:
    """Map `values` by the curve that gives `present` the weighted mean of the examples' quantiles."""
    wanted = np.average([_quantiles(example) for example in examples], axis=0, weights=weights)
    knots, runs = np.unique(_quantiles(present), return_inverse=True)
    return np.asarray(np.interp(values, knots, np.bincount(runs, wanted) / np.bincount(runs)), np.float32)


def _quantiles(values: np.ndarray) -> np.ndarray:
    ordered = np.sort(values[:: len(values) // _MOST_MEASURED | 1])
    return ordered[(_QUANTILES * len(ordered)).astype(int)]


def mean_correlation(deviations: np.ndarray, weights: np.ndarray) -> float:
    """Return the correlation of (pictures, pixels, channels) deviations, where (pictures, pixels) weights overlap."""
    weighted = deviations * weights[..., None]
    covariance = (weighted.sum(axis=0) ** 2).sum(dtype=float) - (weighted**2).sum(dtype=float)
    others = weights.sum(axis=0) - weights
    if_identical = (weighted * deviations * others[..., None]).sum(dtype=float)
    return float(np.clip(covariance / if_identical, 0, 1)) if if_identical > 1e-12 else 1.0


def is_uniform(weights: np.ndarray) -> bool:
    """Whether each picture's weight, along the first axis, is the same everywhere."""
    return all(weight.min() == weight.max() for weight in weights)


def band_contrasts(light: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The mean size of each of the two frequency bands of a float32 (rows, columns) picture."""
    return np.array([np.abs(band[usable]).mean() for band in _bands(light, (0, 1), (False, False))])


def match_bands(
    light: np.ndarray,
    planes: Sequence[tuple[int, int]],
    wrap: Sequence[bool],
    contrasts: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Give each band of a float32 volume the weighted mean of some pictures' `band_contrasts`, in place.

    A picture counts for the bands within its plane, which is the two axes that it spans. `contrasts` is
    (pictures, bands), and `weights` is (pictures, *light.shape) uint8.
    """
    for axes in dict.fromkeys(planes):
        sees = [plane == axes for plane in planes]
        _match_bands_in_plane(light, axes, wrap, contrasts[sees], weights[sees])
        progress.poll()


def _match_bands_in_plane(
    light: np.ndarray, axes: tuple[int, int], wrap: Sequence[bool], contrasts: np.ndarray, weights: np.ndarray
) -> None:
    """Scale the bands within one plane, in place. Places that are mixed about as much get the same gain."""
    measured = np.arange(0, light.size, light.size // _MOST_MEASURED | 1)
    shares = np.array([weight[np.unravel_index(measured, light.shape)] for weight in weights], np.float32)
    if is_uniform(weights):
        groups = np.zeros(len(measured), int)
        entries = np.zeros(1, np.uint8)
    else:
        steps = _mixedness(weights) * np.float32(_MIXEDNESS_STEPS)
        groups = np.rint(steps.ravel()[measured]).astype(int)
        entries = (steps * (255 / _MIXEDNESS_STEPS)).astype(np.uint8)
    for band, contrast in zip(_bands(light, axes, wrap), contrasts.T, strict=True):
        wanted = np.bincount(groups, np.einsum("s,sp->p", contrast, shares) / shares.sum(axis=0))
        present = np.bincount(groups, np.abs(band.ravel()[measured]))
        prior = _PRIOR_PIXELS * contrast.mean() + 1e-20
        gains = np.clip((wanted + prior) / (present + prior), 1 / _MOST_GAIN, _MOST_GAIN) - 1
        table = np.interp(np.arange(256) / 255 * _MIXEDNESS_STEPS, np.arange(len(gains)), gains).astype(np.float32)
        band *= table[entries]
        light += band


def _bands(values: np.ndarray, axes: tuple[int, int], wrap: Sequence[bool]) -> list[np.ndarray]:
    """The grain and the small shapes, within the planes that these axes span."""
    modes = ["wrap" if wrap[axis] else "reflect" for axis in axes]
    fine, coarse = parallel_map(lambda side: ndimage.uniform_filter(values, side, mode=modes, axes=axes), _BAND_SIDES)
    return [values - fine, np.subtract(fine, coarse, out=coarse)]


def _mixedness(weights: np.ndarray) -> np.ndarray:
    """Return 0 where one picture has all the weight, and 1 where it has half or less."""
    return np.minimum(2 - 2 * (weights.max(axis=0) / weights.sum(axis=0, dtype=np.float32)), np.float32(1))
