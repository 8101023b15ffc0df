"""Finding the pixels of a source whose neighbourhoods N_i(p_i) are most like an output pixel's N_i(p).

Ours: the paper searches afresh in each iteration of a pixel, by both terms of Equation 1. Here a source is searched
once, by this term alone, and the iterations choose from a shortlist. So the best p_i may be missed.
"""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.matching.neighbourhoods import AROUND, Exemplar, Query, distance, similar_set
from ...runtime.kernels import float32, inlined, int64, kernel
from ...runtime.randomness import random_bits, random_step
from ...runtime.vectors import load, store
from .state import REACH, Output

SHORTLIST = 4
_DRAWS_PER_PIXEL = 64  # random numbers that are set aside for each
FLAT = 3  # the column of a batch that holds the flat index, after the three coordinates


class SourceSearch(NamedTuple):
    """How one source is searched, in one pass.

    Ours: a pixel's present p_i is always a candidate, and so are its eight neighbours' *continuations*. A continuation
    is the source's pixel that lies beside a neighbour's p_i as p lies beside that neighbour.
    """

    source: int  # i
    exemplar: Exemplar
    axes: tuple[int, int]
    is_exhaustive: bool  # also try all of `exemplar.indexed`, which is every pixel of a small source but for its edges
    uses_tree: bool  # otherwise: also try a leaf of the TSVQ tree, as in Wei and Levoy 2000
    probes: int  # ours: also try so many random pixels next to the best so far
    coherence_weight: float  # ours: multiplies the distances of those further candidates
    penalties: np.ndarray  # ours: float32 by position, and multiplies every distance
    key: int  # seeds the random numbers


class Shortlists(NamedTuple):
    """For a batch of pixels, each source's best candidates for p_i, the best first."""

    positions: np.ndarray  # (pixels, sources, SHORTLIST) int32
    costs: np.ndarray  # likewise, float32: ||N_i(p) - N_i(p_i)||² + 1, times our factors
    values: np.ndarray  # their features: (pixels, sources, SHORTLIST, LANES) uint8

    @staticmethod
    def allocate(pixels: int, sources: int) -> "Shortlists":
        shape = (pixels, sources, SHORTLIST)
        return Shortlists(np.zeros(shape, np.int32), np.zeros(shape, np.float32), np.zeros((*shape, LANES), np.uint8))


def find_shortlists(output: Output, searches: list[SourceSearch], batch: np.ndarray) -> Shortlists:
    """Search every source for a batch, which is (pixels, 4) int64: each pixel's coordinates and flat index."""
    shortlists = Shortlists.allocate(len(batch), len(searches))
    words = output.pixels.view(np.uint32).ravel()
    for search in searches:
        _search_source(output, words, search, batch, Query.allocate(search.exemplar), shortlists)
    return shortlists


class _Place(NamedTuple):
    """An output pixel, within the plane through it that a source sees."""

    first: int  # the flat index of that plane's first pixel
    row_offsets: np.ndarray  # the output's `offsets` along the source's two axes
    column_offsets: np.ndarray
    y: int  # the pixel's entries in those
    x: int


@kernel
def _search_source(
    output: Output, words: np.ndarray, search: SourceSearch, batch: np.ndarray, query: Query, shortlists: Shortlists
) -> None:
    """Fill in one source's shortlists for a batch. `words` is the output's pixels, each as one 32-bit number."""
    exemplar = search.exemplar
    width = exemplar.pixels.shape[1]
    matches = output.matches[search.source]
    row_offsets, column_offsets = output.offsets[search.axes[0]], output.offsets[search.axes[1]]
    for pixel in range(len(batch)):
        flat = batch[pixel, FLAT]
        if output.weights[search.source, flat] == 0:
            continue
        y, x = batch[pixel, search.axes[0]] + REACH, batch[pixel, search.axes[1]] + REACH
        place = _Place(flat - row_offsets[y] - column_offsets[x], row_offsets, column_offsets, y, x)
        _gather_neighbourhood(words, place, exemplar.taps, query)

        positions = shortlists.positions[pixel, search.source]
        costs = shortlists.costs[pixel, search.source]
        for rank in range(SHORTLIST):
            positions[rank] = matches[flat]
            costs[rank] = np.inf
        costs[0] = _cost(search, query, int64(matches[flat]), 1.0)

        for side in range(1, len(AROUND)):
            down, across = AROUND[side]
            neighbours_match = matches[_neighbour(place, down, across)]
            _offer(search, query, neighbours_match - down * width - across, 1.0, positions, costs)

        first, last = _indexed_candidates(search, query, flat)
        for candidate in range(first, last):
            _offer(search, query, int64(exemplar.indexed[candidate]), search.coherence_weight, positions, costs)

        first_draw = flat * _DRAWS_PER_PIXEL + len(AROUND) + last - first
        for probe in range(search.probes):
            down, across = random_step(random_bits(search.key + search.source + 1, first_draw + probe), radius=1)
            _offer(search, query, positions[0] + down * width + across, search.coherence_weight, positions, costs)

        values = shortlists.values[pixel, search.source]
        for rank in range(SHORTLIST):
            store(values, rank * LANES, load(exemplar.pixels, positions[rank] * LANES, LANES))


@inlined
def _neighbour(place: _Place, down: int, across: int) -> int:
    """Return the flat index of a neighbour. Unsigned indices spare numba the check for negative ones."""
    row, column = np.uint32(place.y + down), np.uint32(place.x + across)
    return place.first + place.row_offsets[row] + place.column_offsets[column]


@inlined
def _gather_neighbourhood(words: np.ndarray, place: _Place, taps: np.ndarray, query: Query) -> None:
    """Copy N_i(p) into the query. A tap is the step down and across to a neighbour, and that one's index there."""
    for tap in range(len(taps)):
        query.words[np.uint32(taps[tap, 2])] = words[np.uint64(_neighbour(place, taps[tap, 0], taps[tap, 1]))]


@inlined
def _indexed_candidates(search: SourceSearch, query: Query, flat: int) -> tuple[int, int]:
    """Return the start and stop, in the exemplar's `indexed`, of the further candidates to try."""
    if search.is_exhaustive:
        return 0, len(search.exemplar.indexed)
    if search.uses_tree:
        return similar_set(search.exemplar, query, random_bits(search.key, flat))
    return 0, 0


@inlined
def _cost(search: SourceSearch, query: Query, position: int, factor: float) -> float:
    """Return a candidate's weighted distance. The 1 lets the factors decide between perfect matches."""
    return float32(distance(search.exemplar, query, position) + 1) * (search.penalties[position] * float32(factor))


@inlined
def _offer(
    search: SourceSearch, query: Query, position: int, factor: float, positions: np.ndarray, costs: np.ndarray
) -> None:
    """Insert a candidate into one shortlist, if it is new and good enough."""
    is_new = search.exemplar.allowed[position]
    for rank in range(SHORTLIST):
        is_new &= positions[rank] != position
    if not is_new:
        return
    cost = _cost(search, query, position, factor)
    rank = SHORTLIST - 1
    if cost >= costs[rank]:
        return
    while rank and cost < costs[rank - 1]:
        positions[rank] = positions[rank - 1]
        costs[rank] = costs[rank - 1]
        rank -= 1
    positions[rank] = position
    costs[rank] = cost
