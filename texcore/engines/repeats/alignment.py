"""Bending a warp until it takes the cells onto their repeats: inverse compositional Lucas-Kanade, on a homography.

A step within a plane is a homography of the photo, and so is sliding a fan of lines towards its vanishing point.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import dot, fold, load, splat, store
from .cells import AREA, SIDE, TOUCHING, Cells
from .settings import Settings
from .warps import Landing, landing

UNSEEN = -1.0  # in place of an error: the repeat is off the window, or never leaves the hole
DISTORTED = -2.0  # or the warp is too strong a distortion there to be believed
_PARAMETERS = 8
_ENTRIES = _PARAMETERS * _PARAMETERS
_DAMPING = np.array([1, 1, 0.05, 1, 1, 0.05, 4, 4])  # by parameter: a shift is cheap, and perspective costly
_OVERSHOOT = 1.2  # steps fall short, as the repeats are never exact
_HOPELESS = 1.3  # a cell with this mismatch is only looked at in every other step


class Fits(NamedTuple):
    """How well each warp fits each cell. Both arrays are (warps, cells)."""

    errors: np.ndarray  # mean squared, or UNSEEN or DISTORTED
    variances: np.ndarray  # of the repeats


class _Work(NamedTuple):
    greys: np.ndarray  # (AREA,) float32
    jacobian: np.ndarray  # (2, _PARAMETERS)
    hessian: np.ndarray  # (_PARAMETERS, _PARAMETERS)
    step: np.ndarray  # (_PARAMETERS,): the gradient, and then the solution
    mismatches: np.ndarray  # (cells,)


def align(warps: np.ndarray, sites: np.ndarray, cells: Cells, radii: Sequence[float], settings: Settings) -> Fits:
    """Improve (count, 3, 3) `warps` in place, and return their fits. Step i uses cells within `radii[i]` of a site."""
    fits = Fits(*np.empty((2, len(warps), len(cells.places))))
    reaches = np.array(radii, np.float64)

    def align_some(start: int, stop: int) -> None:
        work = _Work(
            greys=np.empty(AREA, np.float32),
            jacobian=np.zeros((2, _PARAMETERS)),
            hessian=np.empty((_PARAMETERS, _PARAMETERS)),
            step=np.empty(_PARAMETERS),
            mismatches=np.empty(len(cells.places)),
        )
        _align(warps, sites, cells, reaches, settings, work, fits, start, stop)

    in_chunks(align_some, len(warps), 4 if len(radii) else 50)
    return fits


@kernel
def _align(
    warps: np.ndarray,
    sites: np.ndarray,
    cells: Cells,
    radii: np.ndarray,
    settings: Settings,
    work: _Work,
    fits: Fits,
    start: int,
    stop: int,
) -> None:
    for number in range(start, stop):
        warp, site = warps[number], sites[number]
        for step in range(len(radii)):
            inliers = _accumulate(warp, site, cells, radii[step], step % 2 == 0, settings, work)
            if step >= 2 and inliers < settings.fewest_inliers:
                break
            _solve(work.hessian, work.step, settings.damping)
            _compose(warp, work.step, -_OVERSHOOT / cells.frame.scale, site[0], site[1])
        for cell in range(len(cells.places)):
            repeat = landing(warp, cells.places[cell, 0], cells.places[cell, 1], cells.frame, cells.distances, TOUCHING)
            error, variance, _, _ = _compare_cell(repeat, cells, cell, work.greys)
            fits.errors[number, cell], fits.variances[number, cell] = error, variance


@inlined
def _accumulate(
    warp: np.ndarray, site: np.ndarray, cells: Cells, radius: float, tries_all: bool, settings: Settings, work: _Work
) -> int:
    """Sum the normal equations into `work`, each cell as a point weighted by direction. Returns the inlier count."""
    hessian, jacobian = work.hessian, work.jacobian
    store(hessian, 0, splat(0.0, _ENTRIES))
    gradient = splat(0.0, _PARAMETERS)
    inliers = 0
    for cell in range(len(cells.places)):
        y, x = cells.places[cell, 0] - site[0], cells.places[cell, 1] - site[1]
        remoteness = (y * y + x * x) / (radius * radius)
        if tries_all:
            work.mismatches[cell] = 0
        if remoteness > 1 or cells.variances[cell] < settings.noise / 2 or work.mismatches[cell] > _HOPELESS:
            continue
        repeat = landing(warp, cells.places[cell, 0], cells.places[cell, 1], cells.frame, cells.distances, TOUCHING)
        error, variance, down, across = _compare_cell(repeat, cells, cell, work.greys)
        if error < 0:
            continue
        variance = (variance + cells.variances[cell]) / 2 + settings.noise
        mismatch = work.mismatches[cell] = error / variance
        inliers += mismatch < settings.inlier
        attenuation = 1 + (mismatch / settings.outlier) ** 2
        weight = (1 - 0.7 * remoteness) / (variance * attenuation * np.sqrt(attenuation))

        # Each of the steps bears its share of the error.
        y, x = repeat.mean_y - site[0], repeat.mean_x - site[1]
        down, across = down / repeat.steps, across / repeat.steps
        jacobian[0, 0], jacobian[0, 1], jacobian[0, 2], jacobian[0, 6], jacobian[0, 7] = y, x, 1, -y * y, -y * x
        jacobian[1, 3], jacobian[1, 4], jacobian[1, 5], jacobian[1, 6], jacobian[1, 7] = y, x, 1, -x * y, -x * x
        of_y = load(jacobian, 0, _PARAMETERS) * splat(weight, _PARAMETERS)
        of_x = load(jacobian, _PARAMETERS, _PARAMETERS) * splat(weight, _PARAMETERS)
        yy, xy, xx = cells.tensors[cell, 0], cells.tensors[cell, 1], cells.tensors[cell, 2]
        for row in range(_PARAMETERS):
            by_y = splat(yy * jacobian[0, row] + xy * jacobian[1, row], _PARAMETERS)
            by_x = splat(xy * jacobian[0, row] + xx * jacobian[1, row], _PARAMETERS)
            store(hessian, row * _PARAMETERS, load(hessian, row * _PARAMETERS, _PARAMETERS) + of_y * by_y + of_x * by_x)
        gradient = gradient + of_y * splat(down, _PARAMETERS) + of_x * splat(across, _PARAMETERS)
    store(work.step, 0, gradient)
    return inliers


@inlined
def _solve(matrix: np.ndarray, vector: np.ndarray, damping: float) -> None:
    """Solve in place by Gaussian elimination, which needs no pivots as the damped matrix is positive definite."""
    for row in range(_PARAMETERS):
        matrix[row, row] += damping * _DAMPING[row]
    for row in range(_PARAMETERS):
        for later in range(row + 1, _PARAMETERS):
            factor = matrix[later, row] / matrix[row, row]
            vector[later] -= factor * vector[row]
            for column in range(_PARAMETERS):
                matrix[later, column] -= factor * matrix[row, column]
    for row in range(_PARAMETERS - 1, -1, -1):
        for later in range(row + 1, _PARAMETERS):
            vector[row] -= matrix[row, later] * vector[later]
        vector[row] /= matrix[row, row]


@inlined
def _compose(warp: np.ndarray, step: np.ndarray, gain: float, y: float, x: float) -> None:
    """Precede the warp by the small homography gain·step, which is about the place (y, x)."""
    for row in range(3):
        first, second = warp[row, 0], warp[row, 1]
        third = warp[row, 2] + first * y + second * x
        warp[row, 0] += gain * (first * step[0] + second * step[3] + third * step[6])
        warp[row, 1] += gain * (first * step[1] + second * step[4] + third * step[7])
        warp[row, 2] = third + gain * (first * step[2] + second * step[5]) - warp[row, 0] * y - warp[row, 1] * x


@kernel
def _compare_cell(repeat: Landing, cells: Cells, cell: int, greys: np.ndarray) -> tuple[float, float, float, float]:
    """A cell's error against its repeat, the repeat's variance, and the difference's products with the two slopes."""
    steps, y, x, yy, yx, xy, xx, _, _ = repeat
    if steps <= 0:
        return DISTORTED if steps else UNSEEN, 0.0, 0.0, 0.0
    rows, columns = cells.grey.shape
    half = (SIDE - 1) / 2
    height, width = half * (yy + abs(yx)) + 0.01, half * (abs(xy) + xx) + 0.01
    if not (height < y < rows - 1 - height and width < x < columns - 1 - width):
        return UNSEEN, 0.0, 0.0, 0.0
    for row in range(SIDE):
        row_y, row_x = float32(y + (row - half) * yy - half * yx), float32(x + (row - half) * xy - half * xx)
        for column in range(SIDE):
            at_y, at_x = row_y + float32(column) * float32(yx), row_x + float32(column) * float32(xx)
            top, left = np.int32(at_y), np.int32(at_x)
            above = load(cells.grey, top * columns + left, 2)
            pair = above + (load(cells.grey, (top + 1) * columns + left, 2) - above) * splat(at_y - float32(top), 2)
            greys[row * SIDE + column] = pair[0] + (pair[1] - pair[0]) * (at_x - float32(left))
    pattern = load(greys, 0, AREA)
    mean = fold(pattern, 1)[0] / float32(AREA)
    if mean < 0:
        return UNSEEN, 0.0, 0.0, 0.0
    pattern = pattern - splat(mean, AREA)
    difference = pattern - load(cells.patterns, 3 * cell * AREA, AREA)
    down = dot(difference, load(cells.patterns, (3 * cell + 1) * AREA, AREA))
    across = dot(difference, load(cells.patterns, (3 * cell + 2) * AREA, AREA))
    return dot(difference, difference) / AREA, dot(pattern, pattern) / AREA, down / AREA, across / AREA
