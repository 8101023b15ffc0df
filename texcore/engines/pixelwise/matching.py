"""Choosing the input pixel for one location, by the distance D of equations 2 and 9.

A pixel is eight bytes here: three of colour, one that is 255 where the input may not be read, and the map's four.
"""

from typing import NamedTuple

import numpy as np

from ...imaging.kernels import inlined, int64, kernel, random_below, random_bits
from ...imaging.vectors import convert, fold, load, maximum, paired_products, splat, store
from .frontier import wrapped

WIDTH = 8
_HALF_WIDTH = WIDTH // 2
UNUSABLE = 3  # the lane
MOST_NEIGHBOURS = 64


class Input(NamedTuple):
    pixels: np.ndarray  # (rows, columns, WIDTH) uint8, with an unusable border
    usable: np.ndarray  # (count, 2) int32 positions


class Output(NamedTuple):
    pixels: np.ndarray  # (rows, columns, WIDTH) uint8
    empty: np.ndarray  # (rows, columns) bool
    origins: np.ndarray  # (rows, columns, 2) int32: L, negative where a pixel did not come from the input
    wrap: tuple[bool, bool]


class Rule(NamedTuple):
    offsets: np.ndarray  # (count, 2) int32: Ω_K, the weightiest first, and then farther ones, the nearest first
    weights: np.ndarray  # (count, WIDTH) int16: K in the first four lanes and L in the rest
    window: int  # how many of the offsets are Ω_K
    fewest: int  # look beyond Ω_K until this many neighbours are found
    own_weights: np.ndarray  # (WIDTH,) int16: L(0), for the map at the location itself
    noise: float  # ε
    probes: int  # random candidates besides the neighbours' continuations; negative tries every pixel
    key: int


class Neighbours(NamedTuple):
    """Room for one location's filled neighbours."""

    offsets: np.ndarray  # (MOST_NEIGHBOURS, 2) int32
    terms: np.ndarray  # (MOST_NEIGHBOURS, 2 * WIDTH) int16: the pixel and its weights
    continuations: np.ndarray  # (MOST_NEIGHBOURS, 2) int32

    @staticmethod
    def room() -> "Neighbours":
        return Neighbours(
            np.zeros((MOST_NEIGHBOURS, 2), np.int32),
            np.zeros((MOST_NEIGHBOURS, 2 * WIDTH), np.int16),
            np.zeros((MOST_NEIGHBOURS, 2), np.int32),
        )


@inlined
def _gather(output: Output, rule: Rule, y: int, x: int, found: Neighbours) -> tuple[int, int]:
    """Returns how many terms D has, and how many different places the neighbours' copies lead to."""
    rows, columns = output.empty.shape
    store(found.terms, 0, convert(load(output.pixels, (y * columns + x) * WIDTH, WIDTH), np.int16))
    store(found.terms, WIDTH, load(rule.own_weights, 0, WIDTH))
    count, leads = 1, 0
    for number in range(len(rule.offsets)):
        if number >= rule.window and count > rule.fewest:
            break
        step_y, step_x = rule.offsets[number, 0], rule.offsets[number, 1]
        near_y, near_x = wrapped(y + step_y, rows, output.wrap[0]), wrapped(x + step_x, columns, output.wrap[1])
        if near_y < 0 or near_x < 0 or output.empty[near_y, near_x]:
            continue
        found.offsets[count, 0], found.offsets[count, 1] = step_y, step_x
        pixel = convert(load(output.pixels, (near_y * columns + near_x) * WIDTH, WIDTH), np.int16)
        store(found.terms, 2 * count * WIDTH, pixel)
        store(found.terms, (2 * count + 1) * WIDTH, load(rule.weights, number * WIDTH, WIDTH))
        count += 1
        if output.origins[near_y, near_x, 0] >= 0:
            lead_y, lead_x = output.origins[near_y, near_x, 0] - step_y, output.origins[near_y, near_x, 1] - step_x
            is_new = True
            for lead in range(leads):
                is_new &= (found.continuations[lead, 0] != lead_y) | (found.continuations[lead, 1] != lead_x)
            found.continuations[leads, 0], found.continuations[leads, 1] = lead_y, lead_x
            leads += is_new
    return count, leads


@inlined
def _distance(pixels: np.ndarray, found: Neighbours, count: int, y: int, x: int, limit: float) -> int:
    """The weighted Manhattan distance, or something beyond `limit` as soon as it is known to be."""
    rows, columns = pixels.shape[:2]
    total = splat(np.int32(0), _HALF_WIDTH)
    for term in range(count):
        near_y = min(max(y + found.offsets[term, 0], 0), rows - 1)
        near_x = min(max(x + found.offsets[term, 1], 0), columns - 1)
        theirs = convert(load(pixels, (near_y * columns + near_x) * WIDTH, WIDTH), np.int16)
        ours = load(found.terms, 2 * term * WIDTH, WIDTH)
        total = total + paired_products(
            maximum(ours - theirs, theirs - ours), load(found.terms, (2 * term + 1) * WIDTH, WIDTH)
        )
        if term & 3 == 3 and fold(total, 1)[0] >= limit:
            break
    return fold(total, 1)[0]


@inlined
def uniform(key: int, location: int) -> float:
    """The random functions A and B, with different keys."""
    return (random_bits(key, location) & 0xFFFFFF) / 0x1000000


@kernel
def place(source: Input, output: Output, rule: Rule, y: int, x: int, found: Neighbours) -> None:
    """Fill one location with the best candidate."""
    count, leads = _gather(output, rule, y, x, found)
    rows, columns = source.pixels.shape[:2]
    location = y * output.empty.shape[1] + x
    wanted = uniform(rule.key + 1, location)
    probes = len(source.usable) if rule.probes < 0 else rule.probes
    best_y, best_x, best = -1, -1, np.inf
    for attempt in range(leads + probes):
        bits = random_bits(rule.key + 2, location * 16384 + attempt)
        if attempt < leads:
            try_y, try_x = int64(found.continuations[attempt, 0]), int64(found.continuations[attempt, 1])
        elif rule.probes < 0 or attempt < leads + probes - probes // 4:
            pick = attempt - leads if rule.probes < 0 else random_below(bits, len(source.usable))
            try_y, try_x = int64(source.usable[pick, 0]), int64(source.usable[pick, 1])
        else:  # a probe that came close is usually a pixel or two off
            try_y, try_x = best_y - 2 + random_below(bits, 5), best_x - 2 + random_below(bits >> 28, 5)
        if not (0 <= try_y < rows and 0 <= try_x < columns) or source.pixels[try_y, try_x, UNUSABLE]:
            continue
        chance = rule.noise * abs(uniform(rule.key, try_y * columns + try_x) - wanted)
        if chance < best:
            distance = chance + _distance(source.pixels, found, count, try_y, try_x, best - chance)
            if distance < best:
                best_y, best_x, best = try_y, try_x, distance
    for lane in range(UNUSABLE):
        output.pixels[y, x, lane] = source.pixels[best_y, best_x, lane]
    output.empty[y, x], output.origins[y, x, 0], output.origins[y, x, 1] = False, best_y, best_x
