"""Finding the pixels of a source whose neighbourhoods N_i(p_i) are most like an output pixel's N_i(p).

That term of Equation 1 does not change while p iterates. So each source is searched once for a pixel, and a shortlist
is kept, from which each iteration chooses.
"""

from typing import NamedTuple

import numpy as np

from ...imaging.features import LANES
from ...imaging.kernels import float32, inlined, int64, kernel, random_bits, random_step
from ...imaging.neighbourhoods import AROUND, Exemplar, Query, distance, similar_set
from ...imaging.vectors import load, store
from .state import REACH, Output

SHORTLIST = 4
FLAT = 3  # the column of a batch that holds the flat index, after the three coordinates


class SourceSearch(NamedTuple):
    """How one source is searched, in one pass."""

    number: int  # i
    exemplar: Exemplar
    axes: tuple[int, int]
    is_exhaustive: bool  # try every pixel. Otherwise the candidates continue the neighbours' copies, and:
    uses_tree: bool  # come from the TSVQ tree, as in Wei and Levoy 2000
    probes: int  # ours: and so many lie at random beside the best so far
    coherence_weight: float  # ours: multiplies the distance of a candidate that does not continue a neighbour's copy
    penalties: np.ndarray  # ours: float32 by position, and multiplies every distance
    key: int


class Shortlists(NamedTuple):
    """For a batch of pixels, each source's best candidates for p_i, the best first."""

    positions: np.ndarray  # (pixels, sources, SHORTLIST) int32
    distances: np.ndarray  # ||N_i(p) - N_i(p_i)||², likewise, as float32
    colours: np.ndarray  # (pixels, sources, SHORTLIST, LANES) uint8

    @staticmethod
    def allocate(pixels: int, sources: int) -> "Shortlists":
        shape = (pixels, sources, SHORTLIST)
        return Shortlists(np.zeros(shape, np.int32), np.zeros(shape, np.float32), np.zeros((*shape, LANES), np.uint8))


def find_shortlists(output: Output, searches: list[SourceSearch], batch: np.ndarray) -> Shortlists:
    """`batch` is (pixels, 4) int64: each output pixel's coordinates and flat index."""
    shortlists = Shortlists.allocate(len(batch), len(searches))
    words = output.pixels.view(np.uint32).ravel()
    for search in searches:
        _search_source(output, words, search, batch, Query.allocate(search.exemplar), shortlists)
    return shortlists


@kernel
def _search_source(
    output: Output, words: np.ndarray, search: SourceSearch, batch: np.ndarray, query: Query, shortlists: Shortlists
) -> None:
    exemplar = search.exemplar
    width = exemplar.pixels.shape[1]
    matches = output.matches[search.number]
    rows, columns = output.offsets[search.axes[0]], output.offsets[search.axes[1]]
    for pixel in range(len(batch)):
        flat = batch[pixel, FLAT]
        if output.weights[search.number, flat] == 0:
            continue
        y, x = batch[pixel, search.axes[0]] + REACH, batch[pixel, search.axes[1]] + REACH
        plane = flat - rows[y] - columns[x]
        for tap in range(len(exemplar.taps)):  # gather N_i(p)
            row, column = np.uint32(y + exemplar.taps[tap, 0]), np.uint32(x + exemplar.taps[tap, 1])
            neighbour = plane + rows[row] + columns[column]
            query.words[np.uint32(exemplar.taps[tap, 2])] = words[np.uint64(neighbour)]

        positions = shortlists.positions[pixel, search.number]
        distances = shortlists.distances[pixel, search.number]
        for rank in range(SHORTLIST):
            positions[rank] = matches[flat]
            distances[rank] = np.inf
        distances[0] = _cost(search, query, int64(matches[flat]), 1.0)

        for side in range(1, len(AROUND)):
            down, across = AROUND[side]
            continuation = matches[plane + rows[y + down] + columns[x + across]] - down * width - across
            _offer(search, query, continuation, 1.0, positions, distances)

        first, last = _indexed_candidates(search, query, flat)
        for number in range(first, last):
            _offer(search, query, int64(exemplar.indexed[number]), search.coherence_weight, positions, distances)

        tried = len(AROUND) + last - first
        for draw in range(tried, tried + search.probes):
            down, across = random_step(random_bits(search.key + search.number + 1, flat * 64 + draw), 1)
            _offer(search, query, positions[0] + down * width + across, search.coherence_weight, positions, distances)

        colours = shortlists.colours[pixel, search.number]
        for rank in range(SHORTLIST):
            store(colours, rank * LANES, load(exemplar.pixels, positions[rank] * LANES, LANES))


@inlined
def _indexed_candidates(search: SourceSearch, query: Query, flat: int) -> tuple[int, int]:
    """Their start and stop in the exemplar's `indexed`."""
    if search.is_exhaustive:
        return 0, len(search.exemplar.indexed)
    if search.uses_tree:
        return similar_set(search.exemplar, query, random_bits(search.key, flat))
    return 0, 0


@inlined
def _cost(search: SourceSearch, query: Query, position: int, weight: float) -> float:
    """The 1 lets the factors decide between perfect matches."""
    return float32(distance(search.exemplar, query, position) + 1) * (search.penalties[position] * float32(weight))


@inlined
def _offer(
    search: SourceSearch, query: Query, position: int, weight: float, positions: np.ndarray, distances: np.ndarray
) -> None:
    """Insert a candidate into one shortlist, if it is new and good enough."""
    is_new = search.exemplar.allowed[position]
    for rank in range(SHORTLIST):
        is_new &= positions[rank] != position
    if not is_new:
        return
    cost = _cost(search, query, position, weight)
    rank = SHORTLIST - 1
    if cost >= distances[rank]:
        return
    while rank and cost < distances[rank - 1]:
        positions[rank] = positions[rank - 1]
        distances[rank] = distances[rank - 1]
        rank -= 1
    positions[rank] = position
    distances[rank] = cost
