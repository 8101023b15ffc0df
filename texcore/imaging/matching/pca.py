"""Principal component analysis."""

from typing import NamedTuple

import numpy as np

_MOST_FITTED = 1500  # points, about; more would hardly move the leading axes


class Components(NamedTuple):
    """Principal components, the strongest first."""

    axes: np.ndarray  # (dimensions, dimensions) float64, one in each column
    variances: np.ndarray  # (dimensions,) float64, along them


def fit_pca(points: np.ndarray) -> Components:
    """The principal components of (count, dimensions) points, about their mean."""
    centred = points - points.mean(axis=0, dtype=np.float64)
    scatters, axes = np.linalg.eigh(centred.T @ centred)
    return Components(axes[:, ::-1], scatters[::-1] / len(points))


def leading_axes(points: np.ndarray, count: int) -> np.ndarray:
    """The `count` strongest axes of many long points, as (dimensions, count) float32. Any that are lacking are zero."""
    subsample = points[:: max(len(points) // _MOST_FITTED, 1)]
    # Padding makes many dimensions constant, and the fit's time grows with the cube of their number.
    varying = np.flatnonzero(np.ptp(subsample, axis=0))
    found = fit_pca(subsample[:, varying]).axes[:, :count]
    axes = np.zeros((points.shape[1], count), np.float32)
    axes[varying, : found.shape[1]] = found
    return axes
