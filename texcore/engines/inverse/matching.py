"""The M-steps of both solvers. A match is only ever replaced by a better one, so the energy cannot rise."""

from collections.abc import Callable

import numpy as np

from ...imaging import progress
from ...imaging.kernels import float64, in_chunks, inlined, int64, kernel, random_below, random_bits
from ...imaging.masks import positions
from .original import MIDDLE, SIDE, Analysis, neighbourhoods, projected, sample, stepped, turn_at
from .state import STEP, State, error, errors

_GRID_STEPS = ((0, -1), (-1, 0), (0, 1), (1, 0))
_MOST_IN_TREE = 100_000


def nearest(queries: np.ndarray, points: np.ndarray) -> np.ndarray:
    """A full search, by matrix products."""
    halves, found = np.einsum("ij,ij->i", points, points) / 2, np.empty(len(queries), np.int64)
    chunk = max(2_000_000 // len(points), 16)
    for start in range(0, len(queries), chunk):
        products = queries[start : start + chunk] @ points.T
        products -= halves
        found[start : start + chunk] = products.argmax(axis=1)
        progress.poll()
    return found


def _corners(numbers: np.ndarray, state: State) -> np.ndarray:
    return np.stack(np.divmod(numbers, state.pixels.shape[1]), axis=1).astype(np.int32)


def inverse_exhaustively(analysis: Analysis, state: State) -> None:
    windows = state.windows().reshape(-1, analysis.patches.shape[1]) - np.float32(128)
    found, padded = _corners(nearest(analysis.patches - np.float32(128), windows), state), state.padded()
    better = errors(analysis.patches, padded, found) < errors(analysis.patches, padded, state.inverse)
    state.inverse[better] = found[better]


def forward_by_tree(analysis: Analysis) -> Callable[[State], None]:
    """The basic solver's step, with the tree that it needs."""
    from scipy.spatial import KDTree  # slow to import, and not the default

    places = positions(analysis.whole) + np.float32(0.5)
    places = places[:: len(places) // _MOST_IN_TREE + 1].astype(np.float32)
    tree = KDTree(projected(neighbourhoods(analysis.original, places), analysis.axes))

    def step(state: State) -> None:
        found = places[tree.query(projected(state.windows()[*state.corners.T], analysis.axes), eps=0.5)[1]]
        new, old = (
            errors(neighbourhoods(analysis.original, each), state.padded(), state.corners)
            for each in (found, state.forward)
        )
        state.forward[new < old] = found[new < old]

    return step


def inverse_by_clusters(
    analysis: Analysis, state: State, centres: np.ndarray, membership: np.ndarray, key: int
) -> None:
    """A full search for the clusters' centres alone, through which the other neighbourhoods find theirs."""
    windows = projected(state.windows().reshape(-1, analysis.patches.shape[1]), analysis.axes)
    proposed = _corners(nearest(analysis.points[centres], windows), state)[membership]
    cells = (analysis.places // analysis.step).astype(np.int32)
    shared = analysis.patches, analysis.slots, cells, analysis.step, state.padded()
    in_chunks(_try_proposals, len(proposed), 3000, *shared, proposed, state.inverse, state.inverse.copy(), key)


@kernel
def _try_proposals(
    patches: np.ndarray,
    slots: np.ndarray,
    cells: np.ndarray,
    step: int,
    padded: np.ndarray,
    proposed: np.ndarray,
    matches: np.ndarray,
    earlier: np.ndarray,
    key: int,
    start: int,
    stop: int,
) -> None:
    """Besides its cluster's match, each tries to go on from its neighbours' matches, and a pixel off the best."""
    rows, columns = padded.shape[0] - SIDE + 1, padded.shape[1] - SIDE + 1
    for member in range(start, stop):
        best = error(patches[member], padded, matches[member, 0], matches[member, 1])
        for attempt in range(9):
            y, x = int64(proposed[member, 0]), int64(proposed[member, 1])
            if 1 <= attempt <= 4:
                down, across = _GRID_STEPS[attempt - 1]
                row, column = cells[member, 0] + down, cells[member, 1] + across
                if not (0 <= row < slots.shape[0] and 0 <= column < slots.shape[1]) or slots[row, column] < 0:
                    continue
                other = slots[row, column]
                known = matches if start <= other < stop else earlier
                y, x = known[other, 0] - down * step, known[other, 1] - across * step
            elif attempt > 4:
                bits = random_bits(key, member * 16 + attempt)
                y, x = (
                    matches[member, 0] + random_below(bits, 5) - 2,
                    matches[member, 1] + random_below(bits >> 28, 5) - 2,
                )
            found = error(patches[member], padded, y % rows, x % columns)
            if found < best:
                best, matches[member, 0], matches[member, 1] = found, y % rows, x % columns


def forward_by_coherence(analysis: Analysis, state: State, key: int, loyalty: float = 1.0) -> None:
    """`loyalty` above 1 favours the places that go on from the neighbours' matches, at some cost in energy."""
    words, padded, earlier = analysis.original.pixels.view(np.uint32), state.padded(), state.forward.copy()

    def search(start: int, stop: int) -> None:
        patch = np.empty(analysis.patches.shape[1], np.uint8)
        _try_origins(
            analysis, words, state, padded, earlier, patch, patch.view(np.uint32), key, float(loyalty), start, stop
        )

    in_chunks(search, len(earlier), 500)


@inlined
def lookalike(analysis: Analysis, y: float, x: float) -> tuple[float, float]:
    """The other member of a place's similarity set, from that of the nearest member of X†."""
    row = min(max(int(y / analysis.step + 0.5), 0), analysis.slots.shape[0] - 1)
    column = min(max(int(x / analysis.step + 0.5), 0), analysis.slots.shape[1] - 1)
    member = analysis.slots[row, column]
    if member < 0:
        return y, x
    ours, theirs = analysis.places[member], analysis.places[analysis.similar[member]]
    return y + theirs[0] - ours[0], x + theirs[1] - ours[1]


@kernel
def _try_origins(
    analysis: Analysis,
    words: np.ndarray,
    state: State,
    padded: np.ndarray,
    earlier: np.ndarray,
    patch: np.ndarray,
    patch_words: np.ndarray,
    key: int,
    loyalty: float,
    start: int,
    stop: int,
) -> None:
    """k(q): where the neighbouring matches and some of the neighbourhood's pixels lead, and places like those."""
    turns, (rows, columns) = analysis.original.turns, state.pixels.shape[:2]
    per_row = -(-columns // STEP)
    for member in range(start, stop):
        top, left, best = state.corners[member, 0], state.corners[member, 1], np.inf
        for attempt in range(17):
            y, x = float64(state.forward[member, 0]), float64(state.forward[member, 1])
            if 1 <= attempt <= 4:
                down, across = _GRID_STEPS[attempt - 1]
                other = (top // STEP + down) % (len(earlier) // per_row) * per_row + (left // STEP + across) % per_row
                known = state.forward if start <= other < stop else earlier
                y, x = stepped(turns, known[other, 0], known[other, 1], -down * STEP, -across * STEP)
            elif attempt > 4:
                bits = random_bits(key, member * 32 + attempt)
                down, across = 1 + random_below(bits, SIDE - 2), 1 + random_below(bits >> 28, SIDE - 2)
                origin = state.origins[(top + down) % rows, (left + across) % columns]
                y, x = stepped(turns, origin[0], origin[1], MIDDLE - down, MIDDLE - across)
                if attempt % 3 == 0:
                    y, x = lookalike(analysis, y, x)
            y, x = float64(np.float32(y)), float64(np.float32(x))
            if not (0 <= y < turns.shape[0] and 0 <= x < turns.shape[1] and analysis.whole[int(y), int(x)]):
                continue
            sample(words, y, x, turn_at(turns, y, x), patch_words)
            found = error(patch, padded, top, left) * (1 if 1 <= attempt <= 4 else loyalty)
            if found < best:
                best, state.forward[member, 0], state.forward[member, 1] = found, y, x
