"""How unlike two patches are: a weighted mean of squared differences, with a share of their mean colours taken out.

A pixel in the hole weighs `trust`, and a known one FULL_TRUST. A patch's row is one vector.
"""

from typing import Any, NamedTuple

import numpy as np

from ...imaging.features import LANES
from ...imaging.kernels import float32, inlined, int64
from ...imaging.vectors import convert, dot, fold, load, maximum, minimum, paired_products, repeat, splat, store
from .levels import PATCH
from .settings import FULL_TRUST, SearchParameters

_ROW = PATCH * LANES
_HALF_ROW = _ROW // 2
_PAIRS = _ROW // 2
SCRATCH = 2 * PATCH * _ROW


class Target(NamedTuple):
    """The patch that a match is being sought for."""

    y: int
    x: int
    rows: np.ndarray  # (SCRATCH,) int16: each row's values, and then their weights
    hole_pixels: int
    per_weight: float  # one over the sum of the weights
    mean: Any  # of each lane
    variance: float  # summed over the lanes
    per_variance: float  # what a source patch's variance is measured against, as a factor
    invariance: Any  # for each lane, the share of a difference in the means that is ignored


@inlined
def load_target(
    features: np.ndarray,
    hole: np.ndarray,
    y: int,
    x: int,
    parameters: SearchParameters,
    invariance: Any,
    scratch: np.ndarray,
) -> Target:
    """The result lives in `scratch`."""
    doubt = FULL_TRUST - parameters.trust
    in_hole_by_column = splat(np.int16(0), PATCH)
    for row in range(PATCH):
        at = (y + row) * features.shape[1] + x
        in_hole = convert(load(hole, at, PATCH), np.int16)
        in_hole_by_column = in_hole_by_column + in_hole
        weights = splat(np.int16(FULL_TRUST), PATCH) - in_hole * splat(np.int16(doubt), PATCH)
        store(scratch, 2 * row * _ROW, convert(load(features, at * LANES, _ROW), np.int16))
        store(scratch, (2 * row + 1) * _ROW, repeat(weights, LANES))
    hole_pixels = int64(fold(in_hole_by_column, 1)[0])
    per_weight = float32(1) / float32(PATCH * PATCH * FULL_TRUST - hole_pixels * doubt)
    mean, variance = _moments(scratch, per_weight)
    per_variance = float32(parameters.contrast_weight) / (variance + float32(parameters.noise))
    return Target(int64(y), int64(x), scratch, hole_pixels, per_weight, mean, variance, per_variance, invariance)


@inlined
def patch_error(
    target: Target, source: np.ndarray, y: int, x: int, parameters: SearchParameters
) -> tuple[float, float, Any]:
    """Against the source's patch at this corner: the error, its divisor for contrast, and each lane's mean difference.

    Without that divisor, which grows with the source patch's variance, smooth sources would win.
    """
    squares = splat(np.int32(0), _PAIRS)
    products = splat(np.int32(0), _PAIRS)
    sums = splat(np.int16(0), _ROW)
    for row in range(PATCH):
        values = load(target.rows, 2 * row * _ROW, _ROW)
        difference = values - convert(load(source, ((y + row) * source.shape[1] + x) * LANES, _ROW), np.int16)
        weighted = difference * load(target.rows, (2 * row + 1) * _ROW, _ROW)
        squares = squares + paired_products(weighted, difference)
        products = products + paired_products(weighted, values)
        sums = sums + weighted
    mean_difference = _lane_means(sums, target.per_weight)
    mean_square = float32(fold(squares, 1)[0]) * target.per_weight

    shift = bounded_shift(mean_difference, target.invariance, parameters.max_shift)
    explained = dot(shift, mean_difference + mean_difference - shift)
    error = max(mean_square - explained, float32(0)) + float32(parameters.noise)

    # The source is the target less the difference, so its variance follows from theirs and their covariance.
    covariance = float32(fold(products, 1)[0]) * target.per_weight - dot(mean_difference, target.mean)
    variance = target.variance + mean_square - dot(mean_difference, mean_difference) - covariance - covariance
    credit = min(
        max(variance, float32(0)) * target.per_variance, float32(parameters.contrast_weight * parameters.most_contrast)
    )
    return error, float32(1) + credit, mean_difference


@inlined
def bounded_shift(mean_difference: Any, shares: Any, limit: float) -> Any:
    return maximum(minimum(mean_difference * shares, splat(float32(limit), LANES)), splat(float32(-limit), LANES))


@inlined
def by_lane(scratch: np.ndarray, colour: float, roughness: float) -> Any:
    """A vector with one value in the colour lanes, and another in the last. It overwrites `scratch`."""
    for lane in range(LANES):
        scratch[lane] = lane == LANES - 1
    is_last = convert(load(scratch, 0, LANES), np.float32)
    return splat(float32(colour), LANES) + is_last * splat(float32(roughness - colour), LANES)


@inlined
def _moments(rows: np.ndarray, per_weight: float) -> tuple[Any, float]:
    squares = splat(np.int32(0), _PAIRS)
    sums = splat(np.int16(0), _ROW)
    for row in range(PATCH):
        values = load(rows, 2 * row * _ROW, _ROW)
        weighted = values * load(rows, (2 * row + 1) * _ROW, _ROW)
        squares = squares + paired_products(weighted, values)
        sums = sums + weighted
    mean = _lane_means(sums, per_weight)
    return mean, max(float32(fold(squares, 1)[0]) * per_weight - dot(mean, mean), float32(0))


@inlined
def _lane_means(sums: Any, per_weight: float) -> Any:
    return convert(fold(convert(fold(sums, _HALF_ROW), np.int32), LANES), np.float32) * splat(per_weight, LANES)
