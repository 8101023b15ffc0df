"""Ours: the plainest guesses at what a hole hides, which are made from its rim alone.

A patch sees beyond the rim. In a speech bubble or on a signboard it would bring in the scenery from behind, and it
cannot take a gradient to colours that the photo lacks.
"""

from typing import Any, NamedTuple

import numpy as np

from ..imaging.matching.features import COLOUR_LANES, LANES
from ..imaging.priors.prior import Prior
from ..imaging.priors.proposals import BLOCK, BLOCK_LEVEL, Blocks, Kind, Proposal, put_pixel
from ..imaging.priors.scenes import FAR, KNOWN, Scene, band, pixel_at
from ..imaging.priors.spreading import spread
from ..runtime.kernels import float32, inlined, kernel
from ..runtime.vectors import dot, splat

_BUSY = 12.0  # a variance over the colour lanes, at which a piece of the rim counts half
_MOST_PAIRS = 2e7  # of a block and a piece of the rim; beyond that the pieces are made larger
_STREAK_END = 6  # known pixels, whose mean a streak carries on


class _Pieces(NamedTuple):
    places: np.ndarray
    colours: np.ndarray
    variances: np.ndarray
    weights: np.ndarray


def propose_membrane(scene: Scene, blocks: Blocks) -> list[Proposal]:
    """A smooth surface that is stretched across the rim."""
    return [_surface("membrane", blocks, _pieces(scene, band(scene, 1, 2), len(blocks.corners)), stiffness=BLOCK**2)]


def propose_slope(scene: Scene, blocks: Blocks) -> list[Proposal]:
    """A smooth surface that goes on with the gradient that leads up to the rim."""
    pixels = np.concatenate([band(scene, distance, distance) for distance in (1, FAR // 2, FAR - 1)])
    return [_surface("slope", blocks, _pieces(scene, pixels, len(blocks.corners)), stiffness=1)]


def _surface(kind: Kind, blocks: Blocks, pieces: _Pieces, stiffness: float) -> Proposal:
    """At each block, the plane that best fits the plain pieces nearby: moving least squares."""
    middle = blocks.middles.mean(axis=0)
    y, x = (pieces.places - middle).T[..., None]
    colours = pieces.colours - 128
    lightness = colours[:, :1]
    moments = np.hstack([y, x, y * y, y * x, x * x, colours, colours * y, colours * x, lightness**2])
    of_rim = np.log1p(pieces.variances[:, None])
    weights = pieces.weights[:, None]
    plain_weights = weights / (1 + (pieces.variances[:, None] / _BUSY)) ** 0.5
    all_weights = np.hstack([np.broadcast_to(plain_weights, moments.shape), weights])
    means = spread(pieces.places, np.hstack([moments, of_rim]), all_weights, blocks.middles, BLOCK / 2)
    y, x, yy, yx, xx, colours, by_y, by_x, squares, busyness = np.split(means, [1, 2, 3, 4, 5, 8, 11, 14, 15], axis=1)

    yy, yx, xx = yy - y * y + stiffness, yx - y * x, xx - x * x + stiffness
    by_y, by_x = by_y - colours * y, by_x - colours * x
    determinant = np.maximum(yy * xx - yx * yx, stiffness**2)
    slope_y, slope_x = (xx * by_y - yx * by_x) / determinant, (yy * by_x - yx * by_y) / determinant
    down, across = (blocks.middles - middle).T[..., None] - [y, x]
    rise = slope_y * down + slope_x * across
    variance = squares - colours[:, :1] ** 2
    unexplained = variance - (slope_y * by_y + slope_x * by_x)[:, :1]

    values = np.hstack([colours + rise + 128, np.ones_like(y)]).astype(np.float32)
    corner = blocks.origin[0] // BLOCK, blocks.origin[1] // BLOCK
    logs = np.log1p(np.hstack([variance, unexplained, rise[:, :1] ** 2, np.hypot(down, across)]).clip(0))
    return blocks.proposal(kind, Prior(blocks.on_grid(values), corner, BLOCK_LEVEL), [busyness[:, 0] / 3, *logs.T / 3])


def _pieces(scene: Scene, pixels: np.ndarray, blocks: int) -> _Pieces:
    """The (count, 2) known pixels, summed up in squares."""
    side = BLOCK * max(int(len(pixels) / BLOCK * blocks / _MOST_PAIRS), 1)
    squares = pixels // side
    _, numbers, counts = np.unique((squares[:, 0] << 32) + squares[:, 1], return_inverse=True, return_counts=True)
    colours = scene.pixels[*pixels.T, :COLOUR_LANES].astype(np.float64)
    columns = *pixels.T, *colours.T, np.einsum("nl,nl->n", colours, colours)
    means = np.column_stack([np.bincount(numbers, column) / counts for column in columns])
    variances = means[:, -1] - (means[:, 2:-1] ** 2).sum(axis=1)
    return _Pieces(means[:, :2], means[:, 2:-1], variances.clip(0), counts)


def propose_streaks(scene: Scene, blocks: Blocks) -> list[Proposal]:
    """The rim drawn straight across the hole, and straight down it, as a horizon or a post goes on."""
    proposals = []
    for is_down in (False, True):
        pixels, sums = np.zeros(blocks.known.shape, np.uint8), np.zeros((len(blocks.corners), 5), np.float32)
        lines, along = scene.box[::-1] if is_down else scene.box
        spans = (int(lines.start), int(lines.stop)), (int(along.start), int(along.stop))
        _draw_streaks(scene.pixels, is_down, *spans, blocks.numbers, *blocks.origin, pixels, sums)
        gap, unevenness, length, is_open = sums[:, 1:].T / np.maximum(sums[:, 0], 1)
        evidence = np.log1p(gap) / 3, np.log1p(unevenness) / 3, np.log1p(length) / 3, is_open, is_down
        proposals.append(Proposal("streak", pixels, blocks.evidence(evidence)))
    return proposals


@kernel
def _draw_streaks(
    image: np.ndarray,
    is_down: bool,
    lines: tuple[int, int],
    along: tuple[int, int],
    numbers: np.ndarray,
    top: int,
    left: int,
    pixels: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Draw each run of the hole from one end's colour to the other's. `sums` gets a count, and then the evidence."""
    for line in range(*lines):
        start = along[0]
        while start < along[1]:
            stop = start
            while stop < along[1] and not _on_line(image, is_down, line, stop)[LANES - 1]:
                stop += 1
            if stop > start:
                first, first_variance = _end(image, is_down, line, start - 1, -1)
                last, last_variance = _end(image, is_down, line, stop, 1)
                is_open = not (first[LANES - 1] and last[LANES - 1])
                first = first if first[LANES - 1] else last
                last = last if last[LANES - 1] else first
                gap = dot(last - first, last - first)
                for place in range(start, stop):
                    y, x = (place, line) if is_down else (line, place)
                    block = numbers[(y - top) >> BLOCK_LEVEL, (x - left) >> BLOCK_LEVEL]
                    share = splat(float32(place - start + 0.5) / float32(stop - start), LANES)
                    put_pixel(pixels, block, y & (BLOCK - 1), x & (BLOCK - 1), first + (last - first) * share)
                    if place == start or not place & (BLOCK - 1):
                        sums[block, 0] += 1
                        sums[block, 1] += gap
                        sums[block, 2] += first_variance + last_variance
                        sums[block, 3] += stop - start
                        sums[block, 4] += is_open
            start = stop + 1


@inlined
def _on_line(image: np.ndarray, is_down: bool, line: int, place: int) -> Any:
    return pixel_at(image, place, line) if is_down else pixel_at(image, line, place)


@inlined
def _end(image: np.ndarray, is_down: bool, line: int, place: int, step: int) -> tuple[Any, float]:
    """The mean and the variance of the known pixels from this place on. The mean is all zero if there are none."""
    total = splat(float32(0), LANES)
    squares = float32(0)
    for number in range(_STREAK_END):
        if 0 <= place + number * step < image.shape[0 if is_down else 1]:
            pixel = _on_line(image, is_down, line, place + number * step)
            total = total + pixel * splat(float32(_STREAK_END - number), LANES)
            squares += dot(pixel, pixel) * float32(_STREAK_END - number)
    per_weight = float32(KNOWN) / max(total[LANES - 1], float32(1))
    mean = total * splat(per_weight, LANES)
    return mean, max(squares * per_weight - dot(mean, mean), float32(0))
