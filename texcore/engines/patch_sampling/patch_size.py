"""Choosing the patch size w_B from the size of the sample's elements (section 2.4)."""

import numpy as np
from scipy import fft, ndimage

from ...imaging.analysis.autocorrelation import power_spectrum, products_by_lag, without_lighting
from ...imaging.masks import whole_squares
from .zones import CELL

SMALLEST_PATCH = 2 * CELL
_ANALYSED = 512  # pixels of each side
_CORRELATED = 0.3
_LEAST_PEAK = 0.25  # of the autocorrelation, for a period
_LENGTHS_PER_PATCH = 8
_PERIODS_PER_PATCH = 1.5
_LEAST_SHARE, _MOST_SHARE = 0.28, 0.5  # of the sample's side
_LARGE_ENOUGH = 96  # pixels, whatever the share


def suggested_patch(light: np.ndarray, usable: np.ndarray) -> int:
    """Return w_B: a few correlation lengths, or over a period; for a small sample, with λ from 0.25 to 0.5."""
    step = -(-min(light.shape) // _ANALYSED)
    light, usable = (plane[::step, ::step][:_ANALYSED, :_ANALYSED] for plane in (light, usable))
    side = min(light.shape)
    correlation = _autocorrelation(light.astype(np.float32), usable)
    y, x = np.ogrid[: correlation.shape[0], : correlation.shape[1]]
    lag = np.hypot(y - correlation.shape[0] // 2, x - correlation.shape[1] // 2)
    length = np.sqrt(np.count_nonzero(correlation > _CORRELATED) / np.pi)
    is_peak = (correlation == ndimage.maximum_filter(correlation, 5)) & (correlation > _LEAST_PEAK)
    periods = lag[is_peak & (lag > 2 * length + 2)]
    wanted = max(_LENGTHS_PER_PATCH * length, _PERIODS_PER_PATCH * periods.min() if len(periods) else 0)
    return int(step * np.clip(wanted, min(_LEAST_SHARE * np.sqrt(light.size), _LARGE_ENOUGH), _MOST_SHARE * side))


def suggested_overlap(patch: int, usable: np.ndarray) -> int:
    """w_E: a fifth of a small patch, and nearly half of one that is large for its sample, where matches are poor."""
    share = np.interp(patch / np.sqrt(np.count_nonzero(usable)), (0.33, 0.5), (0.2, 0.45))
    return max(int(patch * share / CELL + 0.25), 1) * CELL


def fitting_overlap(patch: int, wanted: int) -> int:
    """The nearest w_E that is whole cells, and at most half of the patch."""
    return max(min(round(wanted / CELL), patch // 2 // CELL), 1) * CELL


def _autocorrelation(light: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Return the autocorrelation without uneven lighting, for lags up to half the size. Lag zero is in the middle."""
    weight = usable.astype(np.float32)
    even = without_lighting(light, weight, reach=max(min(light.shape) // 2, 1))
    padded = [fft.next_fast_len(side * 3 // 2, True) for side in light.shape]
    longest = [side // 2 for side in light.shape]
    products, pairs = (products_by_lag(power_spectrum(plane, padded), padded, longest) for plane in (even, weight))
    lag_zero = tuple(longest)
    covariance = products / np.maximum(pairs, max(pairs[lag_zero] / 8, 1))
    return np.asarray(covariance / max(covariance[lag_zero], 1e-6))


def fitting_patch(usable: np.ndarray, wanted: int, *, least_share: float = 0.0) -> int:
    """The largest size up to `wanted` that fits at more than this share of the usable pixels, or 0."""
    patch = max(wanted // CELL * CELL, SMALLEST_PATCH)
    too_few = least_share * np.count_nonzero(usable)
    while patch > SMALLEST_PATCH and np.count_nonzero(whole_squares(usable, patch)) <= too_few:
        patch = max(int(patch * 0.85) // CELL * CELL, SMALLEST_PATCH)
    return patch if patch > SMALLEST_PATCH or whole_squares(usable, patch).any() else 0
