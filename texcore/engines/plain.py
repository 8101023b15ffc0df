"""Ours: the plainest guesses at what a hole hides, which are made from its rim alone.

A patch sees beyond the rim. In a speech bubble or on a signboard it would bring in the scenery from behind, and it
cannot take a gradient to colours that the photo lacks.
"""

from typing import NamedTuple

import numpy as np

from ..imaging.matching.features import COLOUR_LANES
from ..imaging.priors.prior import Prior
from ..imaging.priors.proposals import BLOCK, BLOCK_LEVEL, Blocks, Kind, Proposal
from ..imaging.priors.scenes import FAR, Scene, band
from ..imaging.priors.spreading import spread

_BUSY = 12.0  # a variance over the colour lanes, at which a piece of the rim counts half
_BLUR_FLAW = 1.5  # a little of a smooth surface lowers the error, but washes a texture out
_PLAIN = 4.0  # the variance of a rim below which that turns into a merit: patches could only bring in scenery
_REACH = 100.0  # pixels, beyond which a gradient levels off
_MOST_PAIRS = 2e7  # of a block and a piece of the rim; beyond that the pieces are made larger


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
    rise = (slope_y * down + slope_x * across) / np.hypot(1, np.hypot(down, across) / _REACH)
    variance = squares - colours[:, :1] ** 2
    unexplained = variance - (slope_y * by_y + slope_x * by_x)[:, :1]

    values = np.hstack([colours + rise + 128, np.ones_like(y)]).astype(np.float32)
    corner = blocks.origin[0] // BLOCK, blocks.origin[1] // BLOCK
    logs = np.log1p(np.hstack([variance, unexplained, rise[:, :1] ** 2, np.hypot(down, across)]).clip(0))
    proposal = blocks.proposal(
        kind, Prior(blocks.on_grid(values), corner, BLOCK_LEVEL), [busyness[:, 0] / 3, *logs.T / 3]
    )
    grain = np.expm1(busyness[:, 0])
    return proposal._replace(grain=grain, flaws=_BLUR_FLAW * (grain - _PLAIN) / (grain + _PLAIN))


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
