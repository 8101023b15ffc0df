"""The inverse M-step: for each p in X†, the neighbourhood z_p of the compaction that is most like x_p.

A match is only ever replaced by a better one, so the energy cannot rise.
"""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.features import NEUTRAL
from ...imaging.matching.neighbourhoods import FOUR_NEIGHBOURS
from ...runtime import progress
from ...runtime.kernels import inlined, int64, kernel
from ...runtime.randomness import random_bits, random_step
from ...runtime.threads import in_chunks
from .original import SIDE
from .preprocess import Clusters, Inputs, on_axes
from .state import State, distance, distances

_PROBES = 4
_PROBE_RADIUS = 2


def match_exhaustively(inputs: Inputs, state: State) -> None:
    """The basic solver's step (section 4.1): a full search of Z for every p."""
    offered = state.neighbourhoods().reshape(-1, inputs.values.shape[1])
    found = _as_corners(nearest(inputs.values - np.float32(NEUTRAL), offered - np.float32(NEUTRAL)), state)
    unwrapped = state.unwrapped()
    is_better = distances(inputs.values, unwrapped, found) < distances(inputs.values, unwrapped, state.inverse_matches)
    state.inverse_matches[is_better] = found[is_better]


def match_through_clusters(inputs: Inputs, state: State, clusters: Clusters, key: int) -> None:
    """The improved solver's step (section 4.2): a search of all of Z for X_c alone, and an indirect one for every p."""
    offered = on_axes(state.neighbourhoods().reshape(-1, inputs.values.shape[1]), inputs.axes)
    centre_matches = _as_corners(nearest(inputs.points[clusters.centres], offered), state)
    search = _IndirectSearch(
        values=inputs.values,
        grid=inputs.grid,
        cells=(inputs.middles // inputs.spacing).astype(np.int32),
        spacing=inputs.spacing,
        unwrapped=state.unwrapped(),
        through_centre=centre_matches[clusters.membership],
        matches=state.inverse_matches,
        earlier_matches=state.inverse_matches.copy(),
        key=key,
    )
    in_chunks(_search_indirectly, len(inputs.values), 3000, search)


def nearest(queries: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The index of the point nearest each query. Minimising |a - b|² over b is maximising a·b - |b|²/2."""
    half_squares = np.einsum("ij,ij->i", points, points) / 2
    found = np.empty(len(queries), np.int64)
    chunk = max(2_000_000 // len(points), 16)
    for start in range(0, len(queries), chunk):
        scores = queries[start : start + chunk] @ points.T
        scores -= half_squares
        found[start : start + chunk] = scores.argmax(axis=1)
        progress.poll()
    return found


def _as_corners(flat_indices: np.ndarray, state: State) -> np.ndarray:
    return np.stack(np.divmod(flat_indices, state.pixels.shape[1]), axis=1).astype(np.int32)


class _IndirectSearch(NamedTuple):
    values: np.ndarray  # x_p
    grid: np.ndarray  # as in Inputs
    cells: np.ndarray  # (|X†|, 2) int32: where each p is in `grid`
    spacing: int
    unwrapped: np.ndarray  # z
    through_centre: np.ndarray  # (|X†|, 2) int32: the match of c(p)
    matches: np.ndarray  # z_p
    earlier_matches: np.ndarray  # z_p before this step: what a thread sees of the other threads' chunks
    key: int  # seeds the random numbers


@kernel
def _search_indirectly(search: _IndirectSearch, start: int, stop: int) -> None:
    matches = search.matches
    for p in range(start, stop):
        best = distance(search.values[p], search.unwrapped, matches[p, 0], matches[p, 1])
        best = _try(search, p, int64(search.through_centre[p, 0]), int64(search.through_centre[p, 1]), best)

        # Ours: also continue the neighbours' matches, and probe round the best so far, as PatchMatch does.
        for down, across in FOUR_NEIGHBOURS:
            neighbour = _on_grid(search.grid, search.cells[p, 0] + down, search.cells[p, 1] + across)
            if neighbour >= 0:
                seen = matches if start <= neighbour < stop else search.earlier_matches
                top, left = seen[neighbour, 0] - down * search.spacing, seen[neighbour, 1] - across * search.spacing
                best = _try(search, p, top, left, best)
        for draw in range(_PROBES):
            down, across = random_step(random_bits(search.key, p * _PROBES + draw), _PROBE_RADIUS)
            best = _try(search, p, matches[p, 0] + down, matches[p, 1] + across, best)


@inlined
def _on_grid(grid: np.ndarray, row: int, column: int) -> int:
    return grid[row, column] if 0 <= row < grid.shape[0] and 0 <= column < grid.shape[1] else -1


@inlined
def _try(search: _IndirectSearch, p: int, top: int, left: int, best: int) -> int:
    """Match p to this corner if that beats the distance `best`. Returns the best distance now."""
    top %= search.unwrapped.shape[0] - SIDE + 1
    left %= search.unwrapped.shape[1] - SIDE + 1
    found = distance(search.values[p], search.unwrapped, top, left)
    if found < best:
        search.matches[p, 0], search.matches[p, 1] = top, left
    return min(found, best)
