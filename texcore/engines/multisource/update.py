"""One pass over the output, which lowers Equation 1 at each pixel in turn. The weights w_i add up to 1.

One source is no special case: the old p still counts in the choice of its p_i.

`correlation` is ours, and `additions.restored_contrast` explains it. At 1, p is the paper's plain weighted mean.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.matching.neighbourhoods import Exemplar
from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import parallel_map
from ...runtime.vectors import convert, fold, load, splat, store
from .additions import restored_contrast
from .search import FLAT, SHORTLIST, Shortlists, SourceSearch, find_shortlists
from .state import REACH, Output

ITERATIONS = 4  # at most; the paper finds 1 to 4 enough
# Where each lattice of every second pixel starts.
_PLANE_PHASES = ((0, 0, 0), (1, 1, 0), (0, 1, 0), (1, 0, 0))
_SOLID_PHASES = ((0, 0, 0), (1, 1, 0), (0, 1, 1), (1, 0, 1), (0, 0, 1), (1, 1, 1), (0, 1, 0), (1, 0, 0))
_GROUP = 80_000  # pixels that see the same output
_BATCHES = 4  # of a group, each for one thread
_SMALL_GROUP = 2000
_AVERAGED_AT_ONCE = 200_000


def update_all_pixels(output: Output, searches: list[SourceSearch], correlation: float) -> float:
    """Update every pixel and its matches in place, and return the mean of E.

    Ours: a group of pixels is searched for before any of them changes, so that threads cannot alter the result. They
    are of one lattice, so that none is next to another.
    """
    total = 0.0
    for batches in _groups(output):
        shortlists = parallel_map(partial(find_shortlists, output, searches), batches)
        pairs = zip(batches, shortlists, strict=True)
        energies = parallel_map(lambda pair: minimise(output, pair[0], pair[1], correlation), pairs)
        total += sum(float(by_iteration[:, -1].sum()) for by_iteration in energies)
    return total / output.matches.shape[1]


def minimise(output: Output, batch: np.ndarray, shortlists: Shortlists, correlation: float) -> np.ndarray:
    """Run the paper's iterative procedure on a batch. Returns (pixels, ITERATIONS): E after each iteration."""
    energies = np.zeros((len(batch), ITERATIONS), np.float32)
    _alternate(output, batch, shortlists, correlation, energies)
    return energies


@kernel
def _alternate(
    output: Output, batch: np.ndarray, shortlists: Shortlists, correlation: float, energies: np.ndarray
) -> None:
    for pixel in range(len(batch)):
        flat = batch[pixel, FLAT]
        total_weight, purity = _weigh(output, flat)
        p = _as_floats(output.pixels, flat)
        for iteration in range(ITERATIONS):
            # With p fixed, choose each p_i.
            mean = splat(float32(0), LANES)
            energy = float32(0)
            has_changed = iteration == 0
            for source in range(len(output.matches)):
                weight = float32(output.weights[source, flat]) / total_weight
                if weight == 0:
                    continue
                rank, p_i, term = _best_on_shortlist(shortlists, pixel, source, p)
                has_changed |= output.matches[source, flat] != shortlists.positions[pixel, source, rank]
                output.matches[source, flat] = shortlists.positions[pixel, source, rank]
                mean = mean + p_i * splat(weight, LANES)
                energy += weight * term

            # With those fixed, p becomes their weighted mean. A sum of squares falls by the square of that step.
            energy -= _squared_length(mean - p)
            p = mean
            for later in range(iteration, ITERATIONS):
                energies[pixel, later] = energy
            if not has_changed:  # then E stays the same too, which is the paper's test
                break
        store(output.pixels, flat * LANES, restored_contrast(p, purity, correlation))


@inlined
def _best_on_shortlist(shortlists: Shortlists, pixel: int, source: int, p: Any) -> tuple[int, Any, float]:
    """The rank and the value of the p_i with the least sum of ||p - p_i||² and its cost, and that sum."""
    first = (pixel * shortlists.positions.shape[1] + source) * SHORTLIST
    best = 0
    lowest = float32(np.inf)
    for rank in range(SHORTLIST):
        p_i = _as_floats(shortlists.values, first + rank)
        term = shortlists.costs[pixel, source, rank] + _squared_length(p_i - p)
        if term < lowest:
            best, lowest = rank, term
    return best, _as_floats(shortlists.values, first + best), lowest


@inlined
def _weigh(output: Output, flat: int) -> tuple[float, float]:
    """The sum of a pixel's weights, and its purity: the sum of the squares of their shares."""
    total = squares = float32(0)
    for source in range(len(output.weights)):
        weight = float32(output.weights[source, flat])
        total += weight
        squares += weight * weight
    return total, squares / (total * total)


@inlined
def _as_floats(pixels: np.ndarray, flat: int) -> Any:
    return convert(load(pixels, flat * LANES, LANES), np.float32)


@inlined
def _squared_length(vector: Any) -> float:
    return fold(vector * vector, 1)[0]


def average_matches(output: Output, exemplars: list[Exemplar], correlation: float) -> None:
    """Set every p to the weighted mean of its p_i."""
    sources = [exemplar.pixels.view(np.uint32).ravel() for exemplar in exemplars]

    def average_from(start: int) -> None:
        matches = output.matches[:, start : start + _AVERAGED_AT_ONCE]
        values = np.array([words[positions] for words, positions in zip(sources, matches, strict=True)])
        _average(output, values.view(np.uint8), correlation, start)

    parallel_map(average_from, range(0, output.matches.shape[1], _AVERAGED_AT_ONCE))


@kernel
def _average(output: Output, values: np.ndarray, correlation: float, start: int) -> None:
    count = values.shape[1] // LANES
    for pixel in range(count):
        total_weight, purity = _weigh(output, start + pixel)
        total = splat(float32(0), LANES)
        for source in range(len(values)):
            weight = float32(output.weights[source, start + pixel])
            total = total + _as_floats(values, source * count + pixel) * splat(weight, LANES)
        mean = total / splat(total_weight, LANES)
        store(output.pixels, (start + pixel) * LANES, restored_contrast(mean, purity, correlation))


def _groups(output: Output) -> Iterator[list[np.ndarray]]:
    """Yield all of the output's pixels in groups, lattice by lattice. A group is a list of batches."""
    shape = np.array(output.pixels.shape[:3])
    for phase in np.array(_PLANE_PHASES if shape[2] == 1 else _SOLID_PHASES):
        lattice_shape = (shape - phase + 1) // 2
        count = int(lattice_shape.prod())
        for first in range(0, count, _GROUP):
            last = min(first + _GROUP, count)
            ends = np.linspace(first, last, 1 + (_BATCHES if last - first > _SMALL_GROUP else 1)).astype(int)
            pixels = np.empty((last - first, FLAT + 1), np.int64)
            _list_pixels(output.offsets, phase, lattice_shape, first, pixels)
            yield [pixels[start:stop] for start, stop in pairwise(ends - first)]


@kernel
def _list_pixels(
    offsets: np.ndarray, phase: np.ndarray, lattice_shape: np.ndarray, first: int, pixels: np.ndarray
) -> None:
    for number in range(len(pixels)):
        rest = first + number
        pixels[number, FLAT] = 0
        for axis in range(2, -1, -1):
            rest, along = divmod(rest, lattice_shape[axis])
            pixels[number, axis] = 2 * along + phase[axis]
            pixels[number, FLAT] += offsets[axis, pixels[number, axis] + REACH]
