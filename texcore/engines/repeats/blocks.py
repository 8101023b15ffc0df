"""Blocks: the squares of a grid over the hole and its rim, and what each warp would put in each."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.boxes import Box, expand
from ...imaging.matching.features import LANES
from ...imaging.priors.scenes import Scene, colour_at, is_known, pixel_at
from ...imaging.priors.spreading import spread
from ...runtime.kernels import float32, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import dot, load, splat, store
from .cells import Frame
from .finding import Repeats
from .warps import landing

BLOCK = 8  # pixels of the finest level
HALF_BLOCK = BLOCK // 2  # blocks are compared on the next level, where they have this side
_PIXELS = HALF_BLOCK * HALF_BLOCK
_RIM = 3
_CLEARANCE = HALF_BLOCK // 2 + 1
_SPARE = np.array([0, 0, 0, 1], np.float32)


class Blocks(NamedTuple):
    box: Box  # of the grid on the finest level. It may reach beyond the scene's bottom and right
    indices: np.ndarray  # (blocks, 2) in the grid
    places: np.ndarray  # (blocks, 2) of their middles
    pixels: np.ndarray  # (blocks, warps, _PIXELS, LANES) float32: the repeats, with 1 in the spare lane where known
    means: np.ndarray  # (blocks, warps, LANES) of those; the spare lane has the share that is known
    variances: np.ndarray  # (blocks, warps)
    areas: np.ndarray  # (blocks, warps): of the repeat, over the block's
    steps: np.ndarray  # (blocks, warps) float32: that it takes to get there
    offsets: np.ndarray  # (blocks, warps, LANES): the colour to add to a repeat, so that it meets the rim

    @property
    def grid_shape(self) -> tuple[int, int]:
        rows, columns = ((side.stop - side.start) // BLOCK for side in self.box)
        return rows, columns

    def smoothed(self, values: np.ndarray) -> np.ndarray:
        """The mean of (blocks, ...) values over each block and its neighbours, by a binomial filter."""
        rows, columns = self.grid_shape
        numbers = np.full((rows + 2, columns + 2), -1)
        numbers[*(self.indices + 1).T] = np.arange(len(self.indices))
        for step in ((1, 0), (0, 1)):
            sides = (numbers[*(self.indices + 1 + sign * np.array(step)).T] for sign in (1, -1))
            before, after = (np.where(side < 0, np.arange(len(side)), side) for side in sides)
            values = (values[before] + values[after]) * np.float32(0.25) + values * np.float32(0.5)
        return values

    def depths(self) -> np.ndarray:
        """The (blocks,) distances from the outside, in blocks."""
        is_block = np.zeros(np.add(self.grid_shape, 2), bool)
        is_block[*(self.indices + 1).T] = True
        return np.asarray(ndimage.distance_transform_cdt(is_block)[*(self.indices + 1).T])

    def gaps(self) -> np.ndarray:
        """The (blocks, warps, warps) mean squared differences between two warps' repeats, with their offsets."""
        count, warps = self.variances.shape
        gaps = np.zeros((count, warps, warps), np.float32)
        _measure_gaps(self.pixels, self.offsets, gaps)
        return gaps


def blocks_of(repeats: Repeats) -> Blocks:
    box, indices = _grid(repeats.scenes[0])
    blocks = _seen_through(repeats, box, indices)
    is_rim = blocks.offsets[..., -1].any(axis=1)
    sums = blocks.offsets[is_rim]
    weights = np.repeat(sums[..., -1], LANES, axis=1)
    offsets = sums.reshape(weights.shape) / np.maximum(weights, 1)
    softness = BLOCK / repeats.cells[0].frame.scale
    everywhere = spread(blocks.places[is_rim], offsets, weights, blocks.places, softness)
    blocks.offsets[...] = everywhere.reshape(blocks.offsets.shape)
    blocks.offsets[..., -1] = 0
    return blocks


def _seen_through(repeats: Repeats, box: Box, indices: np.ndarray) -> Blocks:
    """The blocks with each warp's repeat sampled. Their `offsets` are still the sums of `_sample_repeats`."""
    corners = indices * BLOCK + [side.start for side in box]
    count = (len(indices), len(repeats.warps))
    blocks = Blocks(
        box=box,
        indices=indices,
        places=repeats.cells[0].frame.places(corners + (BLOCK - 1) / 2),
        pixels=np.zeros((*count, _PIXELS, LANES), np.float32),
        means=np.zeros((*count, LANES), np.float32),
        variances=np.zeros(count, np.float32),
        areas=np.ones(count, np.float32),
        steps=np.ones(count, np.float32),
        offsets=np.zeros((*count, LANES), np.float32),
    )
    scene = repeats.scenes[1]
    seen = scene.pixels, scene.distances, repeats.cells[1].frame, repeats.warps, corners // 2
    in_chunks(_sample_repeats, len(indices), 200, *seen, blocks[2:])
    return blocks


def _grid(scene: Scene) -> tuple[Box, np.ndarray]:
    near = expand(scene.box, _RIM, scene.distances.shape)
    rows, columns = (slice(side.start // BLOCK * BLOCK, -(-side.stop // BLOCK) * BLOCK) for side in near)
    is_near = np.zeros((rows.stop - rows.start, columns.stop - columns.start), bool)
    distances = scene.distances[rows, columns]
    is_near[: distances.shape[0], : distances.shape[1]] = distances <= _RIM
    by_rows = is_near.view(np.uint64).reshape(-1, BLOCK, is_near.shape[1] // BLOCK)  # eight pixels to a word
    return (rows, columns), np.argwhere(by_rows.any(axis=1))


@kernel
def _sample_repeats(
    image: np.ndarray,
    distances: np.ndarray,
    frame: Frame,
    warps: np.ndarray,
    corners: np.ndarray,
    arrays: tuple[np.ndarray, ...],
    start: int,
    stop: int,
) -> None:
    """Fill in the blocks' arrays. `offsets` gets the summed differences from known pixels, and their count."""
    places, pixels, means, variances, areas, steps, offsets = arrays
    unit = splat(float32(1), LANES) + load(_SPARE, 0, LANES) * splat(float32(1 / 255 - 1), LANES)
    for block in range(start, stop):
        for number in range(len(warps)):
            taken, y, x, yy, yx, xy, xx, _, _ = landing(
                warps[number], places[block, 0], places[block, 1], frame, distances, _CLEARANCE
            )
            if taken <= 0:
                continue
            steps[block, number] = taken
            at = block * len(warps) + number
            total = offset = splat(float32(0), LANES)
            squares = 0.0
            for pixel in range(_PIXELS):
                row, column = divmod(pixel, HALF_BLOCK)
                down, across = row - (HALF_BLOCK - 1) / 2, column - (HALF_BLOCK - 1) / 2
                colour = colour_at(image, y + yy * down + yx * across, x + xy * down + xx * across)
                if not is_known(colour):
                    continue
                colour = colour * unit
                store(pixels, (at * _PIXELS + pixel) * LANES, colour)
                total = total + colour
                squares += dot(colour, colour)
                own_y, own_x = corners[block, 0] + row, corners[block, 1] + column
                if own_y < image.shape[0] and own_x < image.shape[1] and image[own_y, own_x, LANES - 1]:
                    offset = offset + pixel_at(image, own_y, own_x) * unit - colour + load(_SPARE, 0, LANES)
            count = max(total[LANES - 1], float32(1))
            mean = total * splat(float32(1) / count, LANES)
            store(means, at * LANES, mean)
            store(offsets, at * LANES, offset)
            means[block, number, LANES - 1] = total[LANES - 1] / _PIXELS
            variances[block, number] = max(squares / count - dot(mean, mean), 0)
            areas[block, number] = yy * xx - yx * xy


@kernel
def _measure_gaps(pixels: np.ndarray, offsets: np.ndarray, gaps: np.ndarray) -> None:
    count, warps = gaps.shape[:2]
    for block in range(count):
        for first in range(warps):
            for second in range(first):
                one, other = block * warps + first, block * warps + second
                offset = load(offsets, one * LANES, LANES) - load(offsets, other * LANES, LANES)
                total = known = float32(0)
                for pixel in range(_PIXELS):
                    ours = load(pixels, (one * _PIXELS + pixel) * LANES, LANES)
                    theirs = load(pixels, (other * _PIXELS + pixel) * LANES, LANES)
                    difference = ours - theirs + offset
                    total += dot(difference, difference) * ours[LANES - 1] * theirs[LANES - 1]
                    known += ours[LANES - 1] * theirs[LANES - 1]
                gaps[block, first, second] = gaps[block, second, first] = total / max(known, float32(1))
