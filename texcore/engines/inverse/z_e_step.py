"""The z E-step: the compaction that minimises the energy, with the matches fixed.

The energy is then, for each pixel apart, a sum of squares about a weighted mean: that of the values which the matched
neighbourhoods lay over it. So whichever value is nearest that mean lowers the energy most.
"""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.neighbourhoods import FOUR_NEIGHBOURS
from ...runtime.kernels import float64, inlined, int64, kernel
from ...runtime.threads import in_chunks
from .original import MIDDLE, SIDE, Original, as_stored, step_from
from .preprocess import Inputs, similar_location
from .state import State, Weights, centred_on, distances

_INERTIA = 1e-12  # the weight of a pixel's present value, which it keeps if nothing covers it
_BORDER = 2  # the outer pixels of a neighbourhood, which are left out when it is pasted


def least_squares(inputs: Inputs, state: State, weights: Weights) -> np.ndarray:
    """Return each pixel's weighted mean of the values that are laid over it, as (rows, columns, bytes) float64."""
    sums = state.pixels * _INERTIA
    totals = np.full(state.pixels.shape[:2], _INERTIA)
    if weights.inverse:
        _accumulate(inputs.values, state.inverse_matches, weights.inverse / len(inputs.values), sums, totals)
    if weights.forward:
        matched = inputs.original.neighbourhoods(state.forward_matches)
        _accumulate(matched, state.corners, weights.forward / len(matched), sums, totals)
    return np.asarray(sums / totals[..., None])


def update_by_least_squares(inputs: Inputs, state: State, weights: Weights) -> None:
    """The basic solver's step (section 4.1): each pixel becomes its mean. A mean has no origin, so those go stale."""
    state.pixels[...] = least_squares(inputs, state, weights) + 0.5


def update_by_copying(inputs: Inputs, state: State, weights: Weights) -> None:
    """The improved solver's discrete step (section 4.2): each pixel copies the candidate nearest its mean."""
    earlier_origins = state.origins.copy()
    from_inverse_match = earlier_origins
    if weights.inverse:
        worst_last = np.argsort(distances(inputs.values, state.unwrapped(), state.inverse_matches), kind="stable")
        from_inverse_match = origins_by_inverse_matches(inputs, state, worst_last)
    nearest_q, down, across = centred_on(state)
    choice = _Choice(
        means=least_squares(inputs, state, weights),
        earlier_origins=earlier_origins,
        nearest_q=nearest_q,
        from_middle=np.dstack([down, across]),
        from_inverse_match=from_inverse_match,
    )
    rows, columns = state.pixels.shape[:2]
    in_chunks(_copy_best_candidates, rows, max(2000 // columns, 1), inputs, state, choice)


def origins_by_inverse_matches(inputs: Inputs, state: State, order: np.ndarray) -> np.ndarray:
    """The origins that Z would have if the middle of each x_p were pasted at its match, in this order of the p."""
    origins = state.origins.copy()
    _paste_origins(inputs, state.inverse_matches, order, origins)
    return origins


class _Choice(NamedTuple):
    """What the discrete step chooses by, in arrays with an entry for each pixel of Z."""

    means: np.ndarray
    earlier_origins: np.ndarray  # before this step, so that each pixel is decided independently
    nearest_q: np.ndarray  # see `centred_on`
    from_middle: np.ndarray
    from_inverse_match: np.ndarray  # its origin according to the worst-matched x_p whose middle covers it


@kernel
def _copy_best_candidates(inputs: Inputs, state: State, choice: _Choice, start: int, stop: int) -> None:
    original = inputs.original
    for row in range(start, stop):
        for column in range(state.pixels.shape[1]):
            pixel = row, column
            mean = choice.means[row, column]
            best = _squared_distance(state.pixels[row, column], mean)

            # Ours: the pixel that the forward match puts here.
            middle = state.forward_matches[choice.nearest_q[row, column]]
            step = choice.from_middle[row, column]
            candidate = step_from(original.orientation, middle[0], middle[1], step[0], step[1])
            best = _try(original, state, pixel, mean, candidate, best)

            # k(q): the similarity sets of the pixels that would continue the four neighbours' copies.
            for down, across in FOUR_NEIGHBOURS:
                candidate = _continuation(original, choice.earlier_origins, row, column, down, across)
                best = _try(original, state, pixel, mean, candidate, best)
            for down, across in FOUR_NEIGHBOURS:
                y, x = _continuation(original, choice.earlier_origins, row, column, down, across)
                best = _try(original, state, pixel, mean, similar_location(inputs, y, x), best)

            # Ours: the pixel that an inverse match puts here. The others stay near what Z has already.
            origin = choice.from_inverse_match[row, column]
            _try(original, state, pixel, mean, (float64(origin[0]), float64(origin[1])), best)


@inlined
def _continuation(
    original: Original, origins: np.ndarray, row: int, column: int, down: int, across: int
) -> tuple[float, float]:
    origin = origins[(row + down) % origins.shape[0], (column + across) % origins.shape[1]]
    return step_from(original.orientation, origin[0], origin[1], -down, -across)


@inlined
def _try(
    original: Original,
    state: State,
    pixel: tuple[int, int],
    mean: np.ndarray,
    candidate: tuple[float, float],
    best: float,
) -> float:
    """Copy the candidate to `pixel` if its squared distance from the mean beats `best`. Returns the best now."""
    y, x = as_stored(candidate[0], candidate[1])
    rows, columns = original.usable.shape
    if not (-0.5 <= y < rows - 0.5 and -0.5 <= x < columns - 0.5 and original.usable[int(y + 0.5), int(x + 0.5)]):
        return best
    value = original.pixels[int(y + 0.5), int(x + 0.5)]
    found = _squared_distance(value, mean)
    if found < best:
        row, column = pixel
        state.origins[row, column, 0], state.origins[row, column, 1] = y, x
        for byte in range(len(value)):
            state.pixels[row, column, byte] = value[byte]
    return min(found, best)


@inlined
def _squared_distance(value: np.ndarray, mean: np.ndarray) -> float:
    total = 0.0
    for byte in range(len(value)):
        total += (value[byte] - mean[byte]) ** 2
    return total


@kernel
def _accumulate(values: np.ndarray, corners: np.ndarray, weight: float, sums: np.ndarray, totals: np.ndarray) -> None:
    """Lay neighbourhoods over Z, each at its corner."""
    rows, columns, pixel_bytes = sums.shape
    for number in range(len(values)):
        for row in range(SIDE):
            y = (corners[number, 0] + row) % rows
            x = int64(corners[number, 1])
            for column in range(SIDE):
                value = values[number, (row * SIDE + column) * pixel_bytes :]
                pixel_sums = sums[y, x]
                for byte in range(pixel_bytes):
                    pixel_sums[byte] += weight * value[byte]
                totals[y, x] += weight
                x = x + 1 if x + 1 < columns else 0


@kernel
def _paste_origins(inputs: Inputs, inverse_matches: np.ndarray, order: np.ndarray, origins: np.ndarray) -> None:
    orientation = inputs.original.orientation
    for number in range(len(order)):
        y, x = inputs.middles[order[number], 0], inputs.middles[order[number], 1]
        corner = inverse_matches[order[number]]
        for row in range(_BORDER, SIDE - _BORDER):
            for column in range(_BORDER, SIDE - _BORDER):
                origin = origins[(corner[0] + row) % origins.shape[0], (corner[1] + column) % origins.shape[1]]
                origin[0], origin[1] = step_from(orientation, y, x, row - MIDDLE, column - MIDDLE)
