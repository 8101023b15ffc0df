"""The z E-steps. With the matches fixed, the energy is a sum of squares about each pixel's weighted mean."""

import numpy as np

from ...imaging.kernels import float64, in_chunks, kernel
from .matching import lookalike
from .original import MIDDLE, SIDE, Analysis, neighbourhoods, stepped
from .state import STEP, State, Weights, errors

_NEIGHBOURS = ((0, -1), (-1, 0), (0, 1), (1, 0))


def least_squares(analysis: Analysis, state: State, weights: Weights) -> np.ndarray:
    """The float64 (rows, columns, bytes) pixels that would minimise the energy."""
    sums, totals = state.pixels * 1e-12, np.full(state.pixels.shape[:2], 1e-12)
    forward = neighbourhoods(analysis.original, state.forward)
    for patches, corners, weight in zip(
        (analysis.patches, forward), (state.inverse, state.corners), weights, strict=True
    ):
        if weight:
            _accumulate(patches, corners, weight / len(patches), sums, totals)
    return np.asarray(sums / totals[..., None])


@kernel
def _accumulate(patches: np.ndarray, corners: np.ndarray, weight: float, sums: np.ndarray, totals: np.ndarray) -> None:
    rows, columns, size = sums.shape
    for member in range(len(patches)):
        for row in range(SIDE):
            y, x = (corners[member, 0] + row) % rows, corners[member, 1] + 0
            for column in range(SIDE):
                totals[y, x] += weight
                pixel, summed = patches[member, (row * SIDE + column) * size :], sums[y, x]
                for lane in range(size):
                    summed[lane] += weight * pixel[lane]
                x = x + 1 if x + 1 < columns else 0


def copy_nearest(analysis: Analysis, state: State, weights: Weights) -> None:
    """The discrete step: each pixel becomes the one of its candidates in the original that is nearest that mean."""
    means, voters = least_squares(analysis, state, weights), state.origins.copy()
    if weights.inverse:  # without these, nothing that the compaction lacks could ever enter it
        worst_last = np.argsort(errors(analysis.patches, state.padded(), state.inverse), kind="stable")
        voters = nominees(analysis, state, worst_last)
    rows, columns = state.pixels.shape[:2]
    in_chunks(_choose, rows, max(2000 // columns, 1), analysis, state, state.origins.copy(), voters, means)


def nominees(analysis: Analysis, state: State, order: np.ndarray) -> np.ndarray:
    """For each pixel, its place in the last of these members of X† whose match covers it."""
    voters = state.origins.copy()
    _nominate(analysis, state.inverse, order, voters)
    return voters


@kernel
def _nominate(analysis: Analysis, corners: np.ndarray, order: np.ndarray, voters: np.ndarray) -> None:
    for number in range(len(order)):
        place, corner = analysis.places[order[number]], corners[order[number]]
        for row in range(2, SIDE - 2):
            for column in range(2, SIDE - 2):
                voter = voters[(corner[0] + row) % voters.shape[0], (corner[1] + column) % voters.shape[1]]
                voter[0], voter[1] = stepped(analysis.original.turns, place[0], place[1], row - MIDDLE, column - MIDDLE)


@kernel
def _choose(
    analysis: Analysis, state: State, earlier: np.ndarray, voters: np.ndarray, means: np.ndarray, start: int, stop: int
) -> None:
    original, (rows, columns, size) = analysis.original, state.pixels.shape
    per_row = -(-columns // STEP)
    for row in range(start, stop):
        for column in range(columns):
            best = 0.0
            for lane in range(size):
                best += (state.pixels[row, column, lane] - means[row, column, lane]) ** 2
            for attempt in range(10):
                y, x = float64(voters[row, column, 0]), float64(voters[row, column, 1])
                if attempt == 0:
                    top, left = (row - SIDE // 2 + 1) % rows // STEP, (column - SIDE // 2 + 1) % columns // STEP
                    place = state.forward[top * per_row + left]
                    down, across = (row - top * STEP) % rows - MIDDLE, (column - left * STEP) % columns - MIDDLE
                    y, x = stepped(original.turns, place[0], place[1], down, across)
                elif attempt < 9:
                    step_y, step_x = _NEIGHBOURS[(attempt - 1) % 4]
                    place = earlier[(row + step_y) % rows, (column + step_x) % columns]
                    y, x = stepped(original.turns, place[0], place[1], -step_y, -step_x)
                    if attempt > 4:
                        y, x = lookalike(analysis, y, x)
                y, x = float64(np.float32(y)), float64(np.float32(x))
                if not (-0.5 <= y < original.usable.shape[0] - 0.5 and -0.5 <= x < original.usable.shape[1] - 0.5):
                    continue
                if not original.usable[int(y + 0.5), int(x + 0.5)]:
                    continue
                pixel, found = original.pixels[int(y + 0.5), int(x + 0.5)], 0.0
                for lane in range(size):
                    found += (pixel[lane] - means[row, column, lane]) ** 2
                if found < best:
                    best, state.origins[row, column, 0], state.origins[row, column, 1] = found, y, x
                    for lane in range(size):
                        state.pixels[row, column, lane] = pixel[lane]
