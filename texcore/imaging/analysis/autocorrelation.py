"""The steps of an autocorrelation by the FFT, for a picture of which only a part may be usable."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage


def without_lighting(plane: np.ndarray, weight: np.ndarray, reach: int) -> np.ndarray:
    """A float32 plane less its mean over squares of side `reach`. It is zero where `weight` is 0 and not 1."""
    nearby = np.maximum(ndimage.uniform_filter(weight, reach), np.float32(1e-6))
    lighting = ndimage.uniform_filter(plane * weight, reach) / nearby
    return np.asarray((plane - lighting) * weight)


def power_spectrum(plane: np.ndarray, padded: Sequence[int]) -> np.ndarray:
    return np.asarray(np.abs(fft.rfft2(plane, padded)) ** 2)


def products_by_lag(power: np.ndarray, padded: Sequence[int], longest: Sequence[int]) -> np.ndarray:
    """Return a power spectrum's sums of products for lags up to `longest` on each axis. Lag zero is in the middle."""
    rows, columns = (np.arange(-lag, lag + 1) for lag in longest)
    return np.asarray(fft.irfft2(power, padded)[np.ix_(rows, columns)])
