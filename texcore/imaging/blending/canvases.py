"""Blending a mosaic that is the whole picture. The equation is the same, on a plain grid.

A seam's effect is short, so tiles with a margin can be solved apart: on all cores, and in little memory.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...runtime.kernels import float32, inlined, kernel, uint32
from ...runtime.threads import parallel_map
from ...runtime.vectors import load, splat, store
from ..boxes import Box, Wrap, shape_of, tiles
from . import over_relaxation, seam_mismatch

_TILE = 256
_LEFT_OVER = 0.02  # of the error, which by then is smooth


class _Tile(NamedTuple):
    """`pull` and `correction` have a frame of one pixel, and an even number of rows."""

    lanes: tuple[int, ...]  # the 4 or 8 channels that are solved at once; the last may not exist
    rows: np.ndarray  # int64: in the picture, with the margins
    columns: np.ndarray
    pull: np.ndarray  # (rows, columns, lanes) float32: the right-hand side
    correction: np.ndarray


def blend_canvas(
    source: np.ndarray,
    usable: np.ndarray,
    origins: np.ndarray,
    wrap: Wrap,
    screening: float,
    deliver: Callable[[Box, np.ndarray], None],
) -> None:
    """Deliver the blended colours of (rows, columns, 2) int32 origins in the source, a box at a time."""
    origins = np.ascontiguousarray(origins)
    margin = int(3 / np.sqrt(screening))
    relaxation, sweeps = over_relaxation(screening, _LEFT_OVER)
    channels = source.shape[2]
    lanes = 4 if channels <= 4 else 8

    def with_margin(side: slice, length: int, wraps: bool) -> np.ndarray:
        indices = np.arange(side.start - margin, side.stop + margin)
        return indices % length if wraps else indices[(indices >= 0) & (indices < length)]

    def solve(box: Box) -> None:
        rows, columns = map(with_margin, box, origins.shape, wrap)
        top, left = (margin if wraps else min(margin, side.start) for side, wraps in zip(box, wrap, strict=True))
        colours = np.empty((*shape_of(box), channels), np.float32)
        for first in range(0, channels, lanes):
            pull, correction = np.zeros((2, (len(rows) + 3) // 2 * 2, len(columns) + 2, lanes), np.float32)
            tile = _Tile(tuple(range(first, first + lanes)), rows, columns, pull, correction)
            if _find_seams(source, usable, origins, tile):
                _solve(tile, screening, relaxation, sweeps)
            _add_copies(source, origins, tile, top, left, colours)
        deliver(box, colours)

    parallel_map(solve, tiles(origins.shape, max(_TILE, 12 * margin)))


@kernel
def _find_seams(source: np.ndarray, usable: np.ndarray, origins: np.ndarray, tile: _Tile) -> bool:
    """Set up the right-hand side. Returns whether there is any seam."""
    has_seams = False
    for row in range(len(tile.rows)):
        y, below = uint32(tile.rows[row]), uint32(tile.rows[min(row + 1, len(tile.rows) - 1)])
        for column in range(len(tile.columns)):
            x = uint32(tile.columns[uint32(column)])
            here = origins[y, x, 0], origins[y, x, 1]
            for down in range(2):
                if row + down == len(tile.rows) or column + 1 - down == len(tile.columns):
                    continue
                other_y, other_x = (below, x) if down else (y, uint32(tile.columns[uint32(column + 1)]))
                there = origins[other_y, other_x, 0], origins[other_y, other_x, 1]
                if there[0] != here[0] + down or there[1] != here[1] + 1 - down:
                    has_seams = True
                    for lane in range(min(source.shape[2] - tile.lanes[0], len(tile.lanes))):
                        mismatch = seam_mismatch(source, usable, here, there, (down, 1 - down), tile.lanes[0] + lane)
                        tile.pull[row + 1, column + 1, lane] += mismatch
                        tile.pull[row + 1 + down, column + 2 - down, lane] -= mismatch
    return has_seams


@kernel
def _solve(tile: _Tile, screening: float, relaxation: float, sweeps: int) -> None:
    """Run successive over-relaxation. Two rows go together, since each pixel must wait for its left neighbour."""
    lanes, correction = tile.lanes, tile.correction
    rows, columns = len(tile.rows), len(tile.columns)
    below = (columns + 2) * len(lanes)
    for sweep in range(sweeps):
        factor = relaxation if sweep < sweeps - 1 else 1.0
        scale, kept = splat(float32(factor / (4 + screening)), lanes), splat(float32(1 - factor), lanes)
        for row in range(1, rows + 1, 2):
            upper, lower = load(correction, row * below, lanes), load(correction, (row + 1) * below, lanes)
            for at in range(row * below + len(lanes), (row + 1) * below - len(lanes), len(lanes)):
                own, next_own = load(correction, at, lanes), load(correction, at + below, lanes)
                total = load(tile.pull, at, lanes) + load(correction, at - below, lanes) + next_own
                upper = ((total + load(correction, at + len(lanes), lanes)) * scale + own * kept) + upper * scale
                store(correction, at, upper)
                total = load(tile.pull, at + below, lanes) + load(correction, at + 2 * below, lanes)
                total = total + load(correction, at + below + len(lanes), lanes) + upper
                lower = (total * scale + next_own * kept) + lower * scale
                store(correction, at + below, lower)
        _mirror_edges(correction, rows, columns)


@inlined
def _mirror_edges(correction: np.ndarray, rows: int, columns: int) -> None:
    """Nothing flows over an edge if the frame repeats it."""
    for lane in range(correction.shape[2]):
        for row in range(len(correction)):
            correction[row, 0, lane] = correction[row, 1, lane]
            correction[row, columns + 1, lane] = correction[row, columns, lane]
        for column in range(columns + 2):
            correction[0, column, lane] = correction[1, column, lane]
            for row in range(rows + 1, len(correction)):
                correction[row, column, lane] = correction[rows, column, lane]


@kernel
def _add_copies(source: np.ndarray, origins: np.ndarray, tile: _Tile, top: int, left: int, colours: np.ndarray) -> None:
    first, channels = tile.lanes[0], source.shape[2]
    count = min(channels - first, len(tile.lanes))
    for row in range(len(colours)):
        y = uint32(tile.rows[top + row])
        for column in range(colours.shape[1]):
            x = uint32(tile.columns[uint32(left + column)])
            copied = (origins[y, x, 0] * source.shape[1] + origins[y, x, 1]) * channels + first
            solved = ((top + row + 1) * tile.correction.shape[1] + left + column + 1) * len(tile.lanes)
            at = (row * colours.shape[1] + column) * channels + first
            for lane in range(len(tile.lanes)):
                if lane < count:
                    store(colours, at + lane, load(source, copied + lane, 1) + load(tile.correction, solved + lane, 1))
