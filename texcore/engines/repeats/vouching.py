"""Edges that cross the hole vouch for a warp that brings them too. The rim alone cannot tell a railing's true step.

Any slide along a set of parallel edges brings those. So each direction has one voice, however many its edges.
"""

import numpy as np

from ...imaging.matching.features import COLOUR_LANES, LANES
from ...imaging.priors.prior import Layout
from .blocks import BLOCK, Blocks

_HALF = BLOCK // 2
_FAINT = 100.0  # an edge's squared contrast over a block, at which it half counts
_DIRECTIONS = 6
_FEW_BLOCKS = 4.0  # with so many, a direction has half a voice
_SILENCE = 0.4  # voices that vouch for nothing, so that one direction is not enough


def vouched(blocks: Blocks, edges: Layout) -> np.ndarray:
    """(warps,): about the share of the edges that each shows. They lie on the level where blocks are compared."""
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
    counts = is_along * energies / (energies + _FAINT * _HALF**2)
    voices = counts / (counts.sum(axis=1, keepdims=True) + _FEW_BLOCKS)
    return np.asarray(np.einsum("db,bw->w", voices, shown) / (voices.sum() + _SILENCE))


def _by_block(layout: Layout, blocks: Blocks) -> np.ndarray:
    """(blocks, _HALF, _HALF, LANES)."""
    rows, columns = blocks.grid_shape
    corner = blocks.box[0].start // 2, blocks.box[1].start // 2
    grid = layout._replace(values=np.empty((rows * _HALF, columns * _HALF, 0), np.float32), corner=corner)
    squares = layout.seen_from(grid).reshape(rows, _HALF, columns, _HALF, LANES)
    return squares[blocks.indices[:, 0], :, blocks.indices[:, 1]]
