"""Edges that cross the hole support a warp that reproduces them. The rim alone cannot tell a railing's true step.

Any slide along a set of parallel edges reproduces those. So a direction weighs at most 1, however many its edges.
"""

import numpy as np

from ...imaging.matching.features import COLOUR_LANES, LANES
from ...imaging.priors.prior import Prior
from .blocks import HALF_BLOCK, Blocks

_FAINT = 100.0  # an edge's squared contrast over a block, at which it half counts
_DIRECTIONS = 6
_FEW_BLOCKS = 4.0  # with so many, a direction has a weight of a half
_REGULARISER = 0.4  # added to the weighted mean's divisor, so that one direction alone gives little support


def edge_support(blocks: Blocks, edges: Prior) -> np.ndarray:
    """For each warp, about the share of the edges that it reproduces. `edges` is on the next coarser level."""
    values = _by_block(edges, blocks)
    weights = values[..., -1:]
    means = values.sum(axis=(1, 2), keepdims=True) / (weights.sum(axis=(1, 2), keepdims=True) + np.float32(1e-6))
    contrasts = (values - means * weights)[..., :COLOUR_LANES]
    energies = (contrasts**2 / (weights + np.float32(1e-6))).sum(axis=(1, 2, 3))
    flat = contrasts.reshape(len(contrasts), -1, COLOUR_LANES)
    shown = np.clip(np.einsum("bpl,bwpl->bw", flat, blocks.pixels[..., :COLOUR_LANES]) / (energies[:, None] + 1), 0, 1)
    shown *= blocks.means[..., -1] > 0.99

    down, across = np.gradient(contrasts[..., 0], axis=(1, 2))
    turns = np.angle(((across + 1j * down) ** 2).sum(axis=(1, 2))) / (2 * np.pi)
    is_along = np.rint(turns * _DIRECTIONS) % _DIRECTIONS == np.arange(_DIRECTIONS)[:, None]
    counts = is_along * energies / (energies + _FAINT * HALF_BLOCK**2)
    shares = counts / (counts.sum(axis=1, keepdims=True) + _FEW_BLOCKS)
    return np.asarray(np.einsum("db,bw->w", shares, shown) / (shares.sum() + _REGULARISER))


def _by_block(prior: Prior, blocks: Blocks) -> np.ndarray:
    """The prior's values in each block, as (blocks, HALF_BLOCK, HALF_BLOCK, LANES)."""
    rows, columns = blocks.grid_shape
    corner = blocks.box[0].start // 2, blocks.box[1].start // 2
    grid = prior._replace(values=np.empty((rows * HALF_BLOCK, columns * HALF_BLOCK, 0), np.float32), corner=corner)
    squares = prior.seen_from(grid).reshape(rows, HALF_BLOCK, columns, HALF_BLOCK, LANES)
    return squares[blocks.indices[:, 0], :, blocks.indices[:, 1]]
