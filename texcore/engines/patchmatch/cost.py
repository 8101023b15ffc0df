"""How unlike two patches are: a weighted mean of squared differences, with a share of their mean colours taken out.

A pixel in the hole weighs `hole_weight`, and a known one KNOWN_WEIGHT. A patch's row is one vector.
"""

from typing import Any, NamedTuple

import numpy as np

from ...imaging.matching.features import LANES
from ...runtime.kernels import float32, inlined, int64
from ...runtime.vectors import (
    convert,
    dot,
    fold,
    load,
    maximum,
    minimum,
    paired_products,
    paired_sums,
    repeat,
    splat,
    store,
    tile,
)
from .levels import PATCH
from .settings import KNOWN_WEIGHT, SearchParameters

_ROW = PATCH * LANES
_HALF_ROW = _ROW // 2
_PAIRS = _ROW // 2
SCRATCH = 2 * PATCH * _ROW
GROUP = 4  # candidates that are finished at once
_GROUP_LANES = GROUP * LANES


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


class Comparisons(NamedTuple):
    """The sums from comparing a target with each of its candidates. They are weighted, and kept in LANES parts."""

    sums: np.ndarray  # (candidates, LANES) int32: of each lane's differences
    squares: np.ndarray  # of the squared differences
    products: np.ndarray  # of the differences times the target
    errors: np.ndarray  # (candidates,) float32
    relative_errors: np.ndarray  # to the contrast

    @staticmethod
    def for_up_to(candidates: int) -> "Comparisons":
        return Comparisons(
            *np.zeros((3, candidates + GROUP, LANES), np.int32), *np.empty((2, candidates + GROUP), np.float32)
        )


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
    """The target patch at this corner. Its rows live in `scratch`."""
    reduction = KNOWN_WEIGHT - parameters.hole_weight
    in_hole_by_column = splat(np.int16(0), PATCH)
    at = y * features.shape[1] + x
    for row in range(PATCH):
        in_hole = convert(load(hole, at, PATCH), np.int16)
        in_hole_by_column = in_hole_by_column + in_hole
        weights = splat(np.int16(KNOWN_WEIGHT), PATCH) - in_hole * splat(np.int16(reduction), PATCH)
        store(scratch, 2 * row * _ROW, convert(load(features, at * LANES, _ROW), np.int16))
        store(scratch, (2 * row + 1) * _ROW, repeat(weights, LANES))
        at += features.shape[1]
    hole_pixels = int64(fold(in_hole_by_column, 1)[0])
    per_weight = float32(1) / float32(PATCH * PATCH * KNOWN_WEIGHT - hole_pixels * reduction)
    mean, variance = _moments(scratch, per_weight)
    per_variance = float32(parameters.contrast_weight) / (variance + float32(parameters.noise))
    return Target(int64(y), int64(x), scratch, hole_pixels, per_weight, mean, variance, per_variance, invariance)


@inlined
def compare(target: Target, source: np.ndarray, y: int, x: int, comparisons: Comparisons, number: int) -> None:
    """Store the sums over the source's patch at this corner as comparison `number`."""
    squares = splat(np.int32(0), _PAIRS)
    products = splat(np.int32(0), _PAIRS)
    sums = splat(np.int16(0), _ROW)
    at = (y * source.shape[1] + x) * LANES
    for row in range(PATCH):
        values = load(target.rows, 2 * row * _ROW, _ROW)
        difference = values - convert(load(source, at, _ROW), np.int16)
        weighted = difference * load(target.rows, (2 * row + 1) * _ROW, _ROW)
        squares = squares + paired_products(weighted, difference)
        products = products + paired_products(weighted, values)
        sums = sums + weighted
        at += source.shape[1] * LANES
    store(comparisons.sums, number * LANES, _lane_sums(sums))
    store(comparisons.squares, number * LANES, fold(squares, LANES))
    store(comparisons.products, number * LANES, fold(products, LANES))


@inlined
def finish(target: Target, comparisons: Comparisons, first: int, parameters: SearchParameters) -> None:
    """Compute the errors of a GROUP of candidates from their sums.

    A relative error falls as the source patch's variance grows. Otherwise smooth sources would win.
    """
    per_weight = splat(target.per_weight, _GROUP_LANES)
    mean_differences = convert(load(comparisons.sums, first * LANES, _GROUP_LANES), np.float32) * per_weight
    squares = convert(load(comparisons.squares, first * LANES, _GROUP_LANES), np.float32) * per_weight
    products = convert(load(comparisons.products, first * LANES, _GROUP_LANES), np.float32) * per_weight
    zero = splat(float32(0), GROUP)

    limit = splat(float32(parameters.max_shift), _GROUP_LANES)
    shifts = bounded(mean_differences * tile(target.invariance, GROUP), limit)
    errors = _over_lanes(squares - shifts * (mean_differences + mean_differences - shifts))
    errors = maximum(errors, zero) + splat(float32(parameters.noise), GROUP)
    store(comparisons.errors, first, errors)

    # The source is the target less the difference, so its variance follows from theirs and their covariance.
    of_means = mean_differences * (tile(target.mean + target.mean, GROUP) - mean_differences)
    variances = splat(target.variance, GROUP) + _over_lanes(squares - products - products + of_means)
    most = splat(float32(parameters.contrast_weight * parameters.most_contrast), GROUP)
    credits = minimum(maximum(variances, zero) * splat(target.per_variance, GROUP), most)
    store(comparisons.relative_errors, first, errors / (splat(float32(1), GROUP) + credits))


@inlined
def mean_difference(target: Target, comparisons: Comparisons, number: int) -> Any:
    """Each lane's mean difference between the target and a candidate."""
    return convert(load(comparisons.sums, number * LANES, LANES), np.float32) * splat(target.per_weight, LANES)


@inlined
def bounded(shifts: Any, limits: Any) -> Any:
    return maximum(minimum(shifts, limits), limits - limits - limits)  # that is -limits: vectors have no unary minus


@inlined
def _over_lanes(values: Any) -> Any:
    return paired_sums(paired_sums(values))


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
    mean = convert(_lane_sums(sums), np.float32) * splat(per_weight, LANES)
    return mean, max(float32(fold(squares, 1)[0]) * per_weight - dot(mean, mean), float32(0))


@inlined
def _lane_sums(sums: Any) -> Any:
    return fold(convert(fold(sums, _HALF_ROW), np.int32), LANES)
