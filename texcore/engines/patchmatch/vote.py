"""Rebuilding the hole as the weighted mean of the patches that overlap it (Wexler et al. 2007)."""

from functools import lru_cache

import numpy as np

from ...imaging.kernels import in_chunks, kernel
from ...imaging.vectors import convert, load, maximum, minimum, repeat, splat, store, tile
from .grid import Grid, Matches
from .levels import LANES, PATCH

PAIR = 2 * LANES


@lru_cache(64)
def _window(width: float) -> np.ndarray:
    bell = np.exp(-0.5 * ((np.arange(PATCH) - (PATCH - 1) / 2) / width) ** 2)
    return np.repeat(np.outer(bell, bell)[..., None], LANES, axis=2).astype(np.float32)


def vote(target: np.ndarray, grid: Grid, source: np.ndarray, matches: Matches, window_width: float) -> None:
    in_chunks(
        _vote_cells,
        len(grid.cells),
        max(3000, len(grid.cells) // 8),
        target,
        grid,
        source,
        matches,
        _window(window_width),
    )


@kernel
def _vote_cells(
    target: np.ndarray, grid: Grid, source: np.ndarray, matches: Matches, window: np.ndarray, start: int, stop: int
) -> None:
    to_places = 1 if grid.stride == 2 else 2
    last_row, last_column = grid.slots.shape[0] - 3, grid.slots.shape[1] - 3
    span = PATCH // grid.stride - 1
    for cell in range(start, stop):
        top, x = 2 * grid.cells[cell, 0], 2 * grid.cells[cell, 1]
        for y in range(top, top + 2):
            total, weights = splat(np.float32(0), PAIR), splat(np.float32(0), PAIR)
            for row in range(max((y >> to_places) - span, 0), min(y >> to_places, last_row) + 1):
                for column in range(max((x >> to_places) - span, 0), min(x >> to_places, last_column) + 1):
                    slot = np.uint32(grid.slots[row + 1, column + 1])
                    inner_y, inner_x = y - row * grid.stride, x - column * grid.stride
                    at = (matches.corners[slot, 0] + inner_y) * source.shape[1] + matches.corners[slot, 1] + inner_x
                    colours = convert(load(source, at * LANES, PAIR), np.float32)
                    weight = load(window, (inner_y * PATCH + inner_x) * LANES, PAIR) * splat(
                        matches.weights[slot], PAIR
                    )
                    total = total + weight * (colours + tile(load(matches.shifts, slot * LANES, LANES), 2))
                    weights = weights + weight
            mean = total / weights + splat(np.float32(0.5), PAIR)
            voted = convert(minimum(maximum(mean, splat(np.float32(0), PAIR)), splat(np.float32(255), PAIR)), np.uint8)
            at = y * target.shape[1] + x
            old = load(target, at * LANES, PAIR)
            store(target, at * LANES, old + (voted - old) * repeat(load(grid.hole, at, 2), LANES))
