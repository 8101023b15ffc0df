"""What is left of a picture when its edges and gradients are taken away, and how much of that is only grain."""

from typing import NamedTuple

import numpy as np

from ...imaging.pyramids import double, halve
from ...runtime.kernels import kernel
from ...runtime.threads import in_row_bands

BLOCK = 16
_DEVIATIONS_PER_MEDIAN = 1.48


class Level(NamedTuple):
    light: np.ndarray  # (rows, columns) float32
    residual: np.ndarray  # the light, less its median over about ten pixels each way
    grain: np.ndarray  # the residual's deviation, for each block
    coarser: np.ndarray  # the light, halved

    @staticmethod
    def of(light: np.ndarray) -> "Level":
        coarser = halve(light)
        residual = double(running_median(coarser)[..., None], light.shape)[..., 0]
        np.subtract(light, residual, out=residual)
        return Level(light, residual, grain_of(residual), coarser)


def running_median(light: np.ndarray) -> np.ndarray:
    """The median of five along the rows, and then of five of those down the columns."""
    for down, across in ((0, 1), (1, 0)):
        padded = np.pad(light, ((2 * down,) * 2, (2 * across,) * 2), "reflect")
        light = np.empty(light.shape, np.float32)
        in_row_bands(_median_of_five, light.shape, np.ascontiguousarray(padded), down, across, light)
    return light


@kernel
def _median_of_five(padded: np.ndarray, down: int, across: int, result: np.ndarray, start: int, stop: int) -> None:
    for y in range(start, stop):
        for x in range(result.shape[1]):
            first, second = padded[y, x], padded[y + down, x + across]
            third, fourth = padded[y + 3 * down, x + 3 * across], padded[y + 4 * down, x + 4 * across]
            # These are the middle two of those four.
            one = max(min(first, second), min(third, fourth))
            other = min(max(first, second), max(third, fourth))
            result[y, x] = max(min(one, other), min(max(one, other), padded[y + 2 * down, x + 2 * across]))


def grain_of(residual: np.ndarray) -> np.ndarray:
    """Each block's deviation, estimated from the median size of a quarter of its values, which dust hardly moves."""
    sizes = np.abs(residual[::2, ::2])
    side = BLOCK // 2
    sizes = np.pad(sizes, [(0, -length % side) for length in sizes.shape], "symmetric")
    blocks = sizes.reshape(len(sizes) // side, side, -1, side).swapaxes(1, 2).reshape(len(sizes) // side, -1, side**2)
    return np.asarray(np.sort(blocks)[..., side**2 // 2] * np.float32(_DEVIATIONS_PER_MEDIAN))


def beyond(values: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """A mask of the values that exceed their block's limit."""
    across = limits.repeat(BLOCK, axis=1)[:, : values.shape[1]]
    result = np.empty(values.shape, bool)
    for number, row in enumerate(across):
        rows = slice(number * BLOCK, (number + 1) * BLOCK)
        np.greater(values[rows], row, out=result[rows])
    return result
