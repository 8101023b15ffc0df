"""Drawing the hole as the mean of its repeats, in which those that are expected to be best count most."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from ...imaging.matching.features import LANES
from ...imaging.priors.prior import Prior
from ...imaging.priors.scenes import colour_at, is_known
from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import convert, fold, load, repeat, splat, store
from .blocks import BLOCK, Blocks
from .cells import Frame
from .finding import Repeats
from .warps import landing

_LEAST_WEIGHT = 0.03
_CLEARANCE = 3  # that a cubic needs
_ROW = 4 * LANES  # of the pixels that a cubic reads
# Keys' cubic, by falling powers. Its parameter is -0.65: a little beyond the usual makes up for the blur of a mean.
_CUBIC = np.array([[-0.65, 1.35, -1.35, 0.65], [1.3, -2.35, 1.7, -0.65], [-0.65, 0, 0.65, 0], [0, 1, 0, 0]], np.float32)


class Weighting(NamedTuple):
    """How gains become weights. `Settings` explains the fields."""

    selectivity: float
    midpoint: float
    steepness: float


class _Canvas(NamedTuple):
    image: np.ndarray
    distances: np.ndarray
    frame: Frame
    top: int
    left: int
    side: int  # of a block
    values: np.ndarray


def draw_repeats(repeats: Repeats, blocks: Blocks, gains: np.ndarray, level: int, weighting: Weighting) -> Prior:
    """A prior on the scene's level, which is 0, or on the next. `gains` are (blocks, warps)."""
    known = blocks.means[..., -1]
    shares = np.exp(weighting.selectivity * (gains - gains.max(axis=1, keepdims=True))) * known**4
    shares /= shares.sum(axis=1, keepdims=True) + np.float32(1e-30)
    confidence = expit(weighting.steepness * ((shares * gains).sum(axis=1, keepdims=True) - weighting.midpoint))
    shares[shares * confidence < _LEAST_WEIGHT] = 0
    weights = shares / (shares.sum(axis=1, keepdims=True) + np.float32(1e-30)) * confidence

    rows, columns = blocks.grid_shape
    grids = np.zeros((len(repeats.warps), rows + 2, columns + 2, LANES), np.float32)
    weighted = blocks.offsets * weights[..., None]
    weighted[..., -1] = weights
    grids[:, *(blocks.indices + 1).T] = weighted.transpose(1, 0, 2)
    grids[:, [0, -1]] = grids[:, [1, -2]]
    grids[:, :, [0, -1]] = grids[:, :, [1, -2]]

    side = BLOCK >> level
    top, left = (each.start >> level for each in blocks.box)
    values = np.zeros((rows * side, columns * side, LANES), np.float32)
    scene = repeats.scenes[level]
    canvas = _Canvas(scene.pixels, scene.distances, repeats.cells[level].frame, top, left, side, values)
    in_chunks(_draw_blocks, len(blocks.indices), 100, repeats.warps, grids, blocks.indices, canvas)
    return Prior(values, (top, left), level, finest=level)


@kernel
def _draw_blocks(
    warps: np.ndarray, grids: np.ndarray, indices: np.ndarray, canvas: _Canvas, start: int, stop: int
) -> None:
    """Add each warp's repeat to the canvas. `grids` has its offsets times its weight, with a border of one."""
    frame, side = canvas.frame, canvas.side
    for block in range(start, stop):
        for number in range(len(warps)):
            grid = grids[number]
            if not _is_used_near(grid, indices[block, 0], indices[block, 1]):
                continue
            for row in range(indices[block, 0] * side, (indices[block, 0] + 1) * side):
                for column in range(indices[block, 1] * side, (indices[block, 1] + 1) * side):
                    y = (row + canvas.top - frame.top) / frame.scale
                    x = (column + canvas.left - frame.left) / frame.scale
                    repeat = landing(warps[number], y, x, frame, canvas.distances, _CLEARANCE)
                    colour = _cubic(canvas.image, repeat.y, repeat.x)
                    if repeat.steps > 0 and is_known(colour):
                        weighted = colour_at(grid, (row + 0.5) / side + 0.5, (column + 0.5) / side + 0.5)
                        at = (row * canvas.values.shape[1] + column) * LANES
                        weight = canvas.values[row, column, LANES - 1] + weighted[LANES - 1]
                        total = load(canvas.values, at, LANES) + colour * splat(weighted[LANES - 1], LANES) + weighted
                        store(canvas.values, at, total)
                        canvas.values[row, column, LANES - 1] = weight


@inlined
def _is_used_near(grid: np.ndarray, top: int, left: int) -> bool:
    total = float32(0)
    for y in range(top, top + 3):
        for x in range(left, left + 3):
            total += grid[y, x, LANES - 1]
    return total > 0


@inlined
def _cubic(image: np.ndarray, y: float, x: float) -> Any:
    if not (1 <= y < image.shape[0] - 2 and 1 <= x < image.shape[1] - 2):
        return splat(float32(0), LANES)
    row, column = int(y), int(x)
    down, across = _cubic_weights(float32(y - row)), _cubic_weights(float32(x - column))
    total = splat(float32(0), _ROW)
    for step in range(4):
        at = ((row + step - 1) * image.shape[1] + column - 1) * LANES
        total = total + convert(load(image, at, _ROW), np.float32) * splat(down[step], _ROW)
    return fold(total * repeat(across, LANES), LANES)


@inlined
def _cubic_weights(share: float) -> Any:
    """The weights of the four pixels round a position, by Horner's rule."""
    weights = load(_CUBIC, 0, 4)
    for power in range(1, 4):
        weights = weights * splat(share, 4) + load(_CUBIC, 4 * power, 4)
    return weights
