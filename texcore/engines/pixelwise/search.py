"""Choosing the input pixel for one location."""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.features import COLOUR_LANES
from ...runtime.kernels import inlined, int64, kernel
from ...runtime.randomness import random_below, random_bits, random_step
from .distance import UNUSABLE, Input, Metric, Neighbours, Output, distance, gather

_NEARBY_RADIUS = 2


class PixelSearch(NamedTuple):
    input: Input
    metric: Metric
    is_exhaustive: bool  # try every input pixel, as the paper does
    probes: int  # ours, otherwise: how many to try at random, besides those that continue the neighbours' copies
    neighbours: Neighbours  # scratch
    key: int


class _Best(NamedTuple):
    y: int
    x: int
    distance: float


@kernel
def fill_location(search: PixelSearch, output: Output, y: int, x: int) -> None:
    """Copy the candidate with the least D to (y, x)."""
    neighbours = search.neighbours
    usable = search.input.usable
    terms, continuations = gather(output, search.metric, y, x, neighbours)
    location = y * output.empty.shape[1] + x
    own_noise = _uniform(search.key + 1, location)

    best = _Best(-1, -1, np.inf)
    for number in range(continuations):
        candidate = int64(neighbours.continuations[number, 0]), int64(neighbours.continuations[number, 1])
        best = _try(search, terms, own_noise, candidate, best)

    first_draw = location * 16384 + continuations
    nearby_probes = 0 if search.is_exhaustive else search.probes // 4
    far_probes = len(usable) if search.is_exhaustive else search.probes - nearby_probes
    for probe in range(far_probes):
        pick = probe
        if not search.is_exhaustive:
            pick = random_below(random_bits(search.key + 2, first_draw + probe), len(usable))
        best = _try(search, terms, own_noise, (int64(usable[pick, 0]), int64(usable[pick, 1])), best)

    for probe in range(far_probes, far_probes + nearby_probes):  # one that came close is usually a pixel or two off
        down, across = random_step(random_bits(search.key + 2, first_draw + probe), _NEARBY_RADIUS)
        best = _try(search, terms, own_noise, (best.y + down, best.x + across), best)

    for lane in range(COLOUR_LANES):
        output.pixels[y, x, lane] = search.input.pixels[best.y, best.x, lane]
    output.origins[y, x, 0], output.origins[y, x, 1] = best.y, best.x
    output.empty[y, x] = False


@inlined
def _try(search: PixelSearch, terms: int, own_noise: float, candidate: tuple[int, int], best: _Best) -> _Best:
    """The better of the candidate and `best`."""
    pixels = search.input.pixels
    y, x = candidate
    if not (0 <= y < pixels.shape[0] and 0 <= x < pixels.shape[1]) or pixels[y, x, UNUSABLE]:
        return best
    random_term = search.metric.noise * abs(_uniform(search.key, y * pixels.shape[1] + x) - own_noise)
    if random_term >= best.distance:
        return best
    total = random_term + distance(pixels, search.neighbours, terms, y, x, best.distance - random_term)
    return _Best(y, x, total) if total < best.distance else best


@inlined
def _uniform(key: int, location: int) -> float:
    """The paper's random functions A and B, which have different keys."""
    return (random_bits(key, location) & 0xFFFFFF) / 0x1000000
