"""The two stages of the procedure: analyse the input, then add pixels until no location is empty (section 2)."""

from typing import NamedTuple

import numpy as np

from ...runtime import progress
from ...runtime.kernels import int64, kernel
from ...runtime.randomness import fresh_key
from .distance import Input, Maps, Metric, Neighbours, Output
from .entropy import Information, measure_information, priority_weights, set_numbers
from .frontier import Frontier, raise_priorities, start_frontier, take_first
from .orders import SCATTERED, Order, fixed_order
from .search import PixelSearch, fill_location

PROBES = {"fast": 8, "balanced": 24, "best": 120}
_BATCH = 10_000  # pixels between two checks for cancellation
_FEWEST_SCATTERED_NEIGHBOURS = 12


class Settings(NamedTuple):
    order: Order = "entropy"
    noise: float = 1.0  # ε, as a difference per unit of weight in D
    map_weight: float = 1.0  # multiplies L
    is_exhaustive: bool = False  # see `PixelSearch`
    probes: int = PROBES["balanced"]


def resynthesize(
    image: np.ndarray,
    hole: np.ndarray,
    sample: np.ndarray,
    usable: np.ndarray,
    settings: Settings,
    rng: np.random.Generator,
    *,
    wrap: tuple[bool, bool] = (False, False),
    maps: Maps | None = None,
) -> np.ndarray:
    """Fill a hole from a sample, the most constrained location first (Harrison 2001, section 2).

    `image` and `sample` are (rows, columns, LANES) uint8 features, and `hole` and `usable` are their masks. For a new
    texture, all of the image is hole.

    Returns (rows, columns, 2) int32 origins in the sample, which are negative outside the hole.
    """
    information = measure_information(sample, sample, usable)
    metric = Metric.of(
        information,
        measure_information(maps.input, sample, usable) if maps else None,
        map_weight=settings.map_weight,
        noise=settings.noise,
        fewest_neighbours=_FEWEST_SCATTERED_NEIGHBOURS if settings.order in SCATTERED else 0,
    )
    search = PixelSearch(
        input=Input.of(sample, usable, maps),
        metric=metric,
        is_exhaustive=settings.is_exhaustive,
        probes=settings.probes,
        neighbours=Neighbours.allocate(),
        key=fresh_key(rng),
    )
    output = Output.of(image, hole, wrap, maps)
    if settings.order == "entropy":
        _fill_by_priority(search, output, information)
    else:
        _fill_in_order(search, output, fixed_order(hole, settings.order, rng))
    return np.subtract(output.origins, 1, out=output.origins)  # the input's border


def _fill_by_priority(search: PixelSearch, output: Output, information: Information) -> None:
    weights = priority_weights(information)
    average = np.einsum("i,ijk->jk", information.shares, weights).astype(np.float32)
    frontier = start_frontier(set_numbers(output.pixels, information.bits), output.empty, weights, average, output.wrap)
    input_sets = set_numbers(search.input.pixels, information.bits)
    count = int(np.count_nonzero(output.empty))
    for start in progress.steps(range(0, count, _BATCH)):
        _grow(search, output, frontier, input_sets, weights, min(_BATCH, count - start))


@kernel
def _grow(
    search: PixelSearch, output: Output, frontier: Frontier, input_sets: np.ndarray, weights: np.ndarray, count: int
) -> None:
    """Fill the `count` locations of highest priority, one by one: the loop of section 2.1."""
    for _ in range(count):
        y, x = divmod(int64(take_first(frontier)), output.empty.shape[1])
        fill_location(search, output, y, x)
        new_set = input_sets[output.origins[y, x, 0], output.origins[y, x, 1]]
        raise_priorities(frontier, output.empty, output.wrap, y, x, weights[new_set])


def _fill_in_order(search: PixelSearch, output: Output, locations: np.ndarray) -> None:
    for start in progress.steps(range(0, len(locations), _BATCH)):
        _visit(search, output, locations[start : start + _BATCH])


@kernel
def _visit(search: PixelSearch, output: Output, locations: np.ndarray) -> None:
    for number in range(len(locations)):
        fill_location(search, output, int64(locations[number, 0]), int64(locations[number, 1]))
