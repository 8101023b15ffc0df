"""Drawing the proposals into one prior, by shares that are interpolated between the blocks."""

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.priors.proposals import BLOCK, Blocks
from ...imaging.priors.scenes import pixel_at
from ...runtime.kernels import float32, inlined, kernel, uint32
from ...runtime.threads import in_chunks
from ...runtime.vectors import load, splat, store

_NEGLIGIBLE = 0.01  # a share
_WEIGHT_LANE = np.array([0, 0, 0, 1], np.float32)
# Of the way from one block's middle to the next.
_PARTS = ((np.arange(BLOCK, dtype=np.float32) + 0.5) / BLOCK + 0.5) % 1


def composed(blocks: Blocks, pixels: np.ndarray, drawn: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """A prior's values on the blocks' box, from those of the stacked proposals whose numbers are `drawn`.

    `shares` is (blocks, proposals + 1). The last is that of no proposal, and lowers the weight.
    """
    grid = np.pad(blocks.on_grid(shares), ((1, 1), (1, 1), (0, 0)))
    numbers = np.flatnonzero(blocks.hole.any(axis=(1, 2)))
    values = np.zeros((*np.multiply(blocks.numbers.shape, BLOCK), LANES), np.float32)
    indices = (blocks.corners - blocks.origin) // BLOCK
    in_chunks(_compose, len(numbers), 100, pixels, drawn, grid, indices, numbers, values)
    return values


@kernel
def _compose(
    pixels: np.ndarray,
    drawn: np.ndarray,
    shares: np.ndarray,
    indices: np.ndarray,
    numbers: np.ndarray,
    values: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """`shares` has a border of one."""
    for block in numbers[start:stop]:
        top, left = indices[block, 0], indices[block, 1]
        for number in drawn:
            if _most_near(shares, top, left, number) < _NEGLIGIBLE:
                continue
            for row in range(BLOCK):
                for column in range(BLOCK):
                    colour = pixel_at(pixels[number, block], row, column)
                    weight = _share_at(shares, top, left, row, column, number) * colour[LANES - 1] * float32(1 / 255)
                    colour = colour + load(_WEIGHT_LANE, 0, LANES) * splat(float32(1) - colour[LANES - 1], LANES)
                    at = ((top * BLOCK + row) * values.shape[1] + left * BLOCK + column) * LANES
                    store(values, at, load(values, at, LANES) + colour * splat(weight, LANES))
        for row in range(BLOCK):
            for column in range(BLOCK):
                at = ((top * BLOCK + row) * values.shape[1] + left * BLOCK + column) * LANES
                total = load(values, at, LANES)
                weight = total[LANES - 1] + _share_at(shares, top, left, row, column, len(pixels)) + float32(1e-20)
                store(values, at, total * splat(float32(1) / weight, LANES))


@inlined
def _most_near(shares: np.ndarray, top: int, left: int, number: int) -> float:
    most = float32(0)
    for y in range(top, top + 3):
        for x in range(left, left + 3):
            most = max(most, shares[y, x, number])
    return most


@inlined
def _share_at(shares: np.ndarray, top: int, left: int, row: int, column: int, number: int) -> float:
    y, x = uint32(top + (row >= BLOCK // 2)), uint32(left + (column >= BLOCK // 2))
    above = shares[y, x, number] + (shares[y, x + 1, number] - shares[y, x, number]) * _PARTS[column]
    below = shares[y + 1, x, number] + (shares[y + 1, x + 1, number] - shares[y + 1, x, number]) * _PARTS[column]
    return above + (below - above) * _PARTS[row]
