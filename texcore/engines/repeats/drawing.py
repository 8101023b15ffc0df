"""Drawing what each warp brings to each block, in colours that meet the rim."""

from typing import Any

import numpy as np

from ...imaging.matching.features import COLOUR_LANES, LANES
from ...imaging.priors.proposals import BLOCK, Blocks, put_pixel
from ...imaging.priors.scenes import is_known, pixel_at
from ...imaging.priors.spreading import spread
from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import convert, fold, load, repeat, splat, store
from .cells import Frame
from .finding import Repeats
from .mismatches import mismatches_at
from .settings import Settings
from .warps import landing

_CLEARANCE = BLOCK // 2 + 3  # of a block's middle from the hole, so that a cubic can read all its pixels
_WIDE = 0.6  # a softness, in places, at which the whole rim counts
_ROW = 4 * LANES  # of the pixels that a cubic reads
_TRIP = 4  # numbers that describe a block's way to its repeat: the shift, the steps and the change of area
# Keys' cubic, by falling powers. Its parameter is -0.65: a little beyond the usual makes up for the blur of a mean.
_CUBIC = np.array([[-0.65, 1.35, -1.35, 0.65], [1.3, -2.35, 1.7, -0.65], [-0.65, 0, 0.65, 0], [0, 1, 0, 0]], np.float32)


def draw_repeats(
    repeats: Repeats, blocks: Blocks, numbers: np.ndarray, settings: Settings, pixels: np.ndarray, evidence: np.ndarray
) -> None:
    """Fill in the blocks of these `numbers`. The last two arrays are those of the proposals, stacked."""
    scene, frame, count = repeats.scenes[0], repeats.cells[0].frame, len(repeats.warps)
    trips = np.zeros((len(numbers), count, _TRIP), np.float32)
    gaps = np.zeros((len(numbers), count, LANES), np.float32)
    seen = scene.pixels, scene.distances, frame, repeats.warps, blocks.corners, numbers
    in_chunks(_copy, len(numbers), 60, *seen, pixels, trips, gaps)

    middles = blocks.middles[numbers]
    is_rim = gaps[..., -1].any(axis=1)
    sums = gaps[is_rim]
    weights = np.repeat(sums[..., -1], LANES, axis=1)
    offsets = spread(middles[is_rim], sums.reshape(weights.shape) / np.maximum(weights, 1), weights, middles, BLOCK)
    offsets = offsets.reshape(gaps.shape)
    offsets[..., -1] = 0
    _recolour(offsets, numbers, pixels)

    places = frame.places(middles)
    mismatches = [
        mismatches_at(places, repeats.cells[level], repeats.fits[level], settings, softness)
        for level, softness in ((0, 0), (-1, 0), (1, _WIDE))
    ]
    steps = np.maximum(trips[..., 2], 1)
    stride = np.hypot(trips[..., 0], trips[..., 1]) / steps
    recolouring = np.linalg.norm(offsets[..., :COLOUR_LANES], axis=2)
    clues = np.log([*mismatches, steps, (stride + 1) / 32, (recolouring + 1) / 4, trips[..., 3] + (trips[..., 3] == 0)])
    evidence[:count, numbers, : len(clues)] = clues.T


def seams_of(pixels: np.ndarray, beside: np.ndarray) -> np.ndarray:
    """For each block, the log of how much more a picture changes across one of its sides than just inside them.

    Neighbours may be copied from different repeats. `beside` numbers the block to the right of each, and that below.
    """
    seams = np.zeros(len(pixels) + 1, np.float32)
    for lines, numbers in ((pixels.swapaxes(1, 2), beside[:, 0]), (pixels, beside[:, 1])):
        inner, last, first = np.array([lines[:, -2, :, 0], lines[:, -1, :, 0], lines[numbers, 0, :, 0]], np.float32)
        ratios = (((last - first) ** 2).mean(axis=1) + 4) / (4 * ((last - inner) ** 2).mean(axis=1) + 4)
        excess = np.log(ratios) * (numbers >= 0) * (lines[:, -1, 0, -1] > 0) * (lines[numbers, 0, 0, -1] > 0)
        seams[:-1] = np.maximum(seams[:-1], excess)
        seams[numbers] = np.maximum(seams[numbers], excess)
    return seams[:-1]


@kernel
def _copy(
    image: np.ndarray,
    distances: np.ndarray,
    frame: Frame,
    warps: np.ndarray,
    corners: np.ndarray,
    numbers: np.ndarray,
    pixels: np.ndarray,
    trips: np.ndarray,
    gaps: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Copy each block's repeats. `gaps` gets what they lack at the rim, summed, and the number of those pixels."""
    half = (BLOCK - 1) / 2
    for own in range(start, stop):
        block = numbers[own]
        top, left = corners[block, 0], corners[block, 1]
        middle_y, middle_x = (top + half - frame.top) / frame.scale, (left + half - frame.left) / frame.scale
        for warp in range(len(warps)):
            steps, y, x, yy, yx, xy, xx, _, _ = landing(warps[warp], middle_y, middle_x, frame, distances, _CLEARANCE)
            if steps <= 0:
                continue
            trip = trips[own, warp]
            trip[0], trip[1], trip[2], trip[3] = y - top - half, x - left - half, steps, yy * xx - yx * xy
            gap = splat(float32(0), LANES)
            count = 0
            for row in range(min(BLOCK, image.shape[0] - top)):
                for column in range(min(BLOCK, image.shape[1] - left)):
                    down, across = row - half, column - half
                    colour = _cubic(image, y + yy * down + yx * across, x + xy * down + xx * across)
                    if is_known(colour):
                        put_pixel(pixels[warp], block, row, column, colour)
                        if 0 < distances[top + row, left + column] <= BLOCK // 2:
                            gap = gap + pixel_at(image, top + row, left + column) - colour
                            count += 1
            store(gaps, (own * len(warps) + warp) * LANES, gap)
            gaps[own, warp, LANES - 1] = count


@kernel
def _recolour(offsets: np.ndarray, numbers: np.ndarray, pixels: np.ndarray) -> None:
    for own in range(len(numbers)):
        for warp in range(offsets.shape[1]):
            offset = pixel_at(offsets, own, warp)
            for row in range(BLOCK):
                for column in range(BLOCK):
                    colour = pixel_at(pixels[warp, numbers[own]], row, column)
                    put_pixel(pixels[warp], numbers[own], row, column, colour + offset)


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
