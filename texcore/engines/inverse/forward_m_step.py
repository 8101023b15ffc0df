"""The forward M-step: for each q in Z†, the neighbourhood x_q of the original that is most like z_q.

A match is only ever replaced by a better one, so the energy cannot rise.
"""

from typing import NamedTuple

import numpy as np

from ...imaging.masks import coordinates_of
from ...imaging.matching.neighbourhoods import FOUR_NEIGHBOURS
from ...runtime.kernels import float64, inlined, kernel
from ...runtime.randomness import random_bits, random_pair
from ...runtime.threads import in_chunks
from .original import MIDDLE, SIDE, Sampler, as_stored, orientation_at, sample, step_from
from .preprocess import Inputs, on_axes, similar_location
from .state import SPACING, State, distance, distances

_MOST_IN_TREE = 100_000
_TREE_SLACK = 0.5  # a match may be this much farther, relatively, than the nearest
_PROPOSING_PIXELS = 12  # of a neighbourhood
_SIMILAR_EVERY = 3  # every third of those offers the other member of its similarity set, instead of itself


class TreeSearch:
    """The basic solver's step (section 4.1). The tree is a kd-tree on principal components."""

    def __init__(self, inputs: Inputs) -> None:
        from scipy.spatial import KDTree  # slow to import, and not the default

        self._inputs = inputs
        middles = coordinates_of(inputs.valid_middles) + np.float32(0.5)
        self._middles = middles[:: len(middles) // _MOST_IN_TREE + 1].astype(np.float32)
        self._tree = KDTree(on_axes(inputs.original.neighbourhoods(self._middles), inputs.axes))

    def match(self, state: State) -> None:
        original = self._inputs.original
        queries = on_axes(state.neighbourhoods()[*state.corners.T], self._inputs.axes)
        _, indices = self._tree.query(queries, eps=_TREE_SLACK)
        found = self._middles[indices]
        unwrapped = state.unwrapped()
        new = distances(original.neighbourhoods(found), unwrapped, state.corners)
        old = distances(original.neighbourhoods(state.forward_matches), unwrapped, state.corners)
        state.forward_matches[new < old] = found[new < old]


def match_by_coherence(inputs: Inputs, state: State, key: int, *, coherence_weight: float = 1.0) -> None:
    """The improved solver's step (section 4.2): the best of the k-coherence candidates k(q).

    Only sharpening sets `coherence_weight`. It multiplies the distance of every candidate that does not continue a
    neighbour's match, so above 1 the energy can rise.
    """
    search = _CoherenceSearch(state.unwrapped(), state.forward_matches.copy(), float(coherence_weight), key)

    def search_chunk(start: int, stop: int) -> None:
        _search_candidates(inputs, state, search, Sampler.allocate(inputs.original), start, stop)

    in_chunks(search_chunk, len(state.corners), 500)


class _CoherenceSearch(NamedTuple):
    unwrapped: np.ndarray  # z
    earlier_matches: np.ndarray  # x_q before this step: what a thread sees of the other threads' chunks
    coherence_weight: float
    key: int  # seeds the random numbers


@kernel
def _search_candidates(
    inputs: Inputs, state: State, search: _CoherenceSearch, sampler: Sampler, start: int, stop: int
) -> None:
    matches = state.forward_matches
    weight = search.coherence_weight
    for q in range(start, stop):
        best = _try(inputs, state, search, sampler, q, (float64(matches[q, 0]), float64(matches[q, 1])), weight, np.inf)

        # Ours: also continue the matches of the four neighbours in Z†.
        for down, across in FOUR_NEIGHBOURS:
            neighbour = _neighbour(state, q, down, across)
            seen = matches if start <= neighbour < stop else search.earlier_matches
            y, x = seen[neighbour, 0], seen[neighbour, 1]
            candidate = step_from(inputs.original.orientation, y, x, -down * SPACING, -across * SPACING)
            best = _try(inputs, state, search, sampler, q, candidate, 1.0, best)

        # k(q). Ours: from a few random pixels of the neighbourhood, and not from all.
        for draw in range(_PROPOSING_PIXELS):
            y, x = _implied_by_pixel(inputs, state, q, random_bits(search.key, q * _PROPOSING_PIXELS + draw))
            candidate = similar_location(inputs, y, x) if draw % _SIMILAR_EVERY == 0 else (y, x)
            best = _try(inputs, state, search, sampler, q, candidate, weight, best)


@inlined
def _neighbour(state: State, q: int, down: int, across: int) -> int:
    grid_columns = (state.pixels.shape[1] + SPACING - 1) // SPACING
    grid_rows = len(state.corners) // grid_columns
    return (q // grid_columns + down) % grid_rows * grid_columns + (q % grid_columns + across) % grid_columns


@inlined
def _implied_by_pixel(inputs: Inputs, state: State, q: int, bits: int) -> tuple[float, float]:
    """Where the middle of z_q would come from if all of it were copied like one random inner pixel of it."""
    rows, columns = state.pixels.shape[:2]
    down, across = random_pair(bits, SIDE - 2)
    down, across = down + 1, across + 1
    origin = state.origins[(state.corners[q, 0] + down) % rows, (state.corners[q, 1] + across) % columns]
    return step_from(inputs.original.orientation, origin[0], origin[1], MIDDLE - down, MIDDLE - across)


@inlined
def _try(
    inputs: Inputs,
    state: State,
    search: _CoherenceSearch,
    sampler: Sampler,
    q: int,
    candidate: tuple[float, float],
    weight: float,
    best: float,
) -> float:
    """Match q to the candidate if its distance times `weight` beats `best`. Returns the best cost now."""
    y, x = as_stored(candidate[0], candidate[1])
    rows, columns = inputs.valid_middles.shape
    if not (0 <= y < rows and 0 <= x < columns and inputs.valid_middles[int(y), int(x)]):
        return best
    sample(sampler, y, x, orientation_at(inputs.original.orientation, y, x))
    cost = weight * distance(sampler.values, search.unwrapped, state.corners[q, 0], state.corners[q, 1])
    if cost < best:
        state.forward_matches[q, 0], state.forward_matches[q, 1] = y, x
    return min(cost, best)
