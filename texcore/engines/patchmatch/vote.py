"""Rebuilding the hole as the weighted mean of the patches that overlap it (Wexler et al. 2007)."""

from functools import lru_cache

import numpy as np

from ...imaging.matching.features import LANES
from ...runtime.kernels import kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import convert, load, maximum, minimum, repeat, splat, store, tile
from .grid import Grid, Matches
from .levels import PATCH

_PAIR = 2 * LANES  # two pixels are voted on at a time


@lru_cache(64)
def bell_of(deviation: float) -> np.ndarray:
    profile = np.exp(-0.5 * ((np.arange(PATCH) - (PATCH - 1) / 2) / deviation) ** 2)
    return np.repeat(np.outer(profile, profile)[..., None], LANES, axis=2).astype(np.float32)


def vote(target: np.ndarray, grid: Grid, source: np.ndarray, matches: Matches, deviation: float) -> None:
    """Repaint the hole of `target` in place. A patch counts most at its middle, by a bell of this deviation."""
    count = len(grid.cells)
    in_chunks(vote_cells, count, min(max(3000, count // 8), 10_000), target, grid, source, matches, bell_of(deviation))


@kernel
def vote_cells(
    target: np.ndarray, grid: Grid, source: np.ndarray, matches: Matches, bell: np.ndarray, start: int, stop: int
) -> None:
    stride_bits = 1 if grid.stride == 2 else 2
    last_row, last_column = grid.numbers.shape[0] - 3, grid.numbers.shape[1] - 3
    span = PATCH // grid.stride - 1
    for cell in range(start, stop):
        top, x = 2 * grid.cells[cell, 0], 2 * grid.cells[cell, 1]
        for y in range(top, top + 2):
            total = splat(np.float32(0), _PAIR)
            weights = splat(np.float32(0), _PAIR)
            for row in range(max((y >> stride_bits) - span, 0), min(y >> stride_bits, last_row) + 1):
                for column in range(max((x >> stride_bits) - span, 0), min(x >> stride_bits, last_column) + 1):
                    patch = np.uint32(grid.numbers[row + 1, column + 1])
                    inner_y, inner_x = y - row * grid.stride, x - column * grid.stride
                    at = (matches.corners[patch, 0] + inner_y) * source.shape[1] + matches.corners[patch, 1] + inner_x
                    colours = convert(load(source, at * LANES, _PAIR), np.float32)
                    shift = tile(load(matches.shifts, patch * LANES, LANES), 2)
                    weight = load(bell, (inner_y * PATCH + inner_x) * LANES, _PAIR)
                    weight = weight * splat(matches.weights[patch], _PAIR)
                    total = total + weight * (colours + shift)
                    weights = weights + weight
            mean = total / weights + splat(np.float32(0.5), _PAIR)
            mean = minimum(maximum(mean, splat(np.float32(0), _PAIR)), splat(np.float32(255), _PAIR))
            voted = convert(mean, np.uint8)
            at = y * target.shape[1] + x
            old = load(target, at * LANES, _PAIR)
            store(target, at * LANES, old + (voted - old) * repeat(load(grid.hole, at, 2), LANES))
