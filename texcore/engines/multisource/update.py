"""One pass over the output, which lowers equation 1 at each pixel in turn.

The output is a volume of guide pixels; a flat one has a last axis of length 1. Each source sees the planes that are
spanned by two of its axes.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...imaging.guides import LANES
from ...imaging.kernels import each, float32, inlined, int64, kernel, random_below, random_bits
from ...imaging.neighbourhoods import LEAF, LONGEST_SIDE, Exemplar, Query, distance, lookalikes
from ...imaging.vectors import convert, fold, load, maximum, minimum, splat, store

NEUTRAL = 128
ITERATIONS = 4
_REACH = LONGEST_SIDE // 2
_SHORTLIST = 4  # candidates for each source that are kept while a pixel iterates
_CHUNK = 20_000  # pixels, about, that one task takes
_NEIGHBOURS = ((0, 0), (0, -1), (-1, 0), (0, 1), (1, 0), (-1, -1), (1, 1), (-1, 1), (1, -1))


class Output(NamedTuple):
    pixels: np.ndarray  # (a, b, c, LANES) uint8
    origins: np.ndarray  # (sources, a * b * c) int32: each p_i, as a position in its exemplar
    weights: np.ndarray  # (sources, a * b * c) uint8
    reached: np.ndarray  # (3, longest + 2 * _REACH) int64: by axis and coordinate + _REACH, the flat step there

    @staticmethod
    def of(origins: np.ndarray, weights: np.ndarray, wrap: tuple[bool, ...]) -> "Output":
        """From arrays of (sources, a, b, c)."""
        shape = weights.shape[1:]
        reached = np.zeros((3, max(shape) + 2 * _REACH), np.int64)
        for axis, length in enumerate(shape):
            along = np.pad(np.arange(length), _REACH, "wrap" if wrap[axis] else "symmetric")
            reached[axis, : len(along)] = along * np.prod(shape[axis + 1 :], dtype=int)
        origins, weights = (np.ascontiguousarray(part).reshape(len(part), -1) for part in (origins, weights))
        return Output(np.empty((*shape, LANES), np.uint8), origins, weights, reached)


class View(NamedTuple):
    exemplar: Exemplar
    down: int  # the output's axes along which its rows and its columns are counted
    across: int
    tolls: np.ndarray  # (positions,) float32, which multiply distances


class Rule(NamedTuple):
    correlation: float  # between the sources' pixels; below 1, their average is given back the contrast it loses
    coherence: float  # multiplies the distance of a candidate that does not continue a neighbour's copy
    looks_up: bool  # candidates from the tree
    probes: int  # candidates beside the best; negative tries every pixel
    key: int


class Shortlists(NamedTuple):
    """For some pixels, each source's best candidates, whatever the pixel's own value is."""

    places: np.ndarray  # (pixels, sources, _SHORTLIST) int32
    distances: np.ndarray  # float32: between the neighbourhoods, without their middles
    colours: np.ndarray  # (pixels, sources, _SHORTLIST, LANES) uint8
    energies: np.ndarray  # (pixels, ITERATIONS) float32: E after each iteration

    @staticmethod
    def room(pixels: int, sources: int) -> "Shortlists":
        shape = (pixels, sources, _SHORTLIST)
        return Shortlists(
            np.zeros(shape, np.int32),
            np.zeros(shape, np.float32),
            np.zeros((*shape, LANES), np.uint8),
            np.zeros((pixels, ITERATIONS), np.float32),
        )


def improve(output: Output, views: list[View], rule: Rule) -> float:
    """Returns the mean of E. Pixels are taken in interleaved lattices, so each sees its neighbours' new values."""
    shape, words = output.pixels.shape[:3], output.pixels.view(np.uint32).ravel()
    phases = [(0, 0, 0), (1, 1, 0), (0, 1, 1), (1, 0, 1), (0, 0, 1), (1, 1, 1), (0, 1, 0), (1, 0, 0)]
    if shape[2] == 1:
        phases = [(0, 0, 0), (1, 1, 0), (0, 1, 0), (1, 0, 0)]
    total = 0.0
    for phase in phases:
        lattice = np.array([[start, (length - start + 1) // 2] for start, length in zip(phase, shape, strict=True)])
        count = int(lattice[:, 1].prod())
        for first in range(0, count, 4 * _CHUNK):
            last = min(first + 4 * _CHUNK, count)
            ends = np.linspace(first, last, 5 if last - first > 2000 else 2).astype(int).tolist()

            def search(part: tuple[int, int], lattice: np.ndarray = lattice) -> tuple[np.ndarray, Shortlists]:
                pixels, lists = (
                    np.empty((part[1] - part[0], 4), np.int64),
                    Shortlists.room(part[1] - part[0], len(views)),
                )
                _enumerate(output, lattice, part[0], pixels)
                for number, view in enumerate(views):
                    _search(output, words, view, number, rule, pixels, Query.room(len(view.exemplar.runs)), lists)
                return pixels, lists

            def settle(found: tuple[np.ndarray, Shortlists]) -> float:
                alternate(output, rule.correlation, *found)
                return float(found[1].energies[:, -1].sum())

            total += sum(each(settle, each(search, pairwise(ends))))
    return total / len(words)


@kernel
def _enumerate(output: Output, lattice: np.ndarray, first: int, pixels: np.ndarray) -> None:
    """Each pixel's three coordinates and flat number."""
    for number in range(len(pixels)):
        rest, pixels[number, 3] = first + number, 0
        for axis in range(2, -1, -1):
            rest, along = divmod(rest, lattice[axis, 1])
            pixels[number, axis] = 2 * along + lattice[axis, 0]
            pixels[number, 3] += output.reached[axis, pixels[number, axis] + _REACH]


@inlined
def _offer(lists: Shortlists, pixel: int, source: int, position: int, cost: float) -> None:
    rank = _SHORTLIST - 1
    if cost >= lists.distances[pixel, source, rank]:
        return
    while rank and cost < lists.distances[pixel, source, rank - 1]:
        lists.distances[pixel, source, rank] = lists.distances[pixel, source, rank - 1]
        lists.places[pixel, source, rank] = lists.places[pixel, source, rank - 1]
        rank -= 1
    lists.distances[pixel, source, rank], lists.places[pixel, source, rank] = cost, position


@kernel
def _search(
    output: Output,
    words: np.ndarray,
    view: View,
    source: int,
    rule: Rule,
    pixels: np.ndarray,
    query: Query,
    lists: Shortlists,
) -> None:
    exemplar, origins = view.exemplar, output.origins[source]
    rows, columns, width = output.reached[view.down], output.reached[view.across], exemplar.pixels.shape[1]
    for pixel in range(len(pixels)):
        y, x, at = pixels[pixel, view.down] + _REACH, pixels[pixel, view.across] + _REACH, pixels[pixel, 3]
        if output.weights[source, at] == 0:
            continue
        plane = at - rows[y] - columns[x]
        for tap in range(len(exemplar.taps)):
            near = plane + rows[np.uint32(y + exemplar.taps[tap, 0])] + columns[np.uint32(x + exemplar.taps[tap, 1])]
            query.words[np.uint32(exemplar.taps[tap, 2])] = words[np.uint64(near)]
        for rank in range(_SHORTLIST):
            lists.distances[pixel, source, rank], lists.places[pixel, source, rank] = np.inf, origins[at]
        start, stop = 0, len(exemplar.members) * (rule.probes < 0)
        if rule.looks_up and rule.probes >= 0:
            start, stop = lookalikes(exemplar, query)
        found = min(stop - start, LEAF) if rule.probes >= 0 else stop
        start += random_below(random_bits(rule.key, at), stop - start - found + 1)
        continued = len(_NEIGHBOURS)
        for attempt in range(continued + found + max(rule.probes, 0)):
            if attempt < continued:
                step_y, step_x = _NEIGHBOURS[attempt]
                position = origins[plane + rows[y + step_y] + columns[x + step_x]] - step_y * width - step_x
            elif attempt < continued + found:
                position = int64(exemplar.members[start + attempt - continued])
            else:
                bits = random_bits(rule.key + source + 1, at * 64 + attempt)
                position = lists.places[pixel, source, 0] + (random_below(bits, 3) - 1) * width
                position += random_below(bits >> 28, 3) - 1
            is_new = exemplar.allowed[position]
            for rank in range(_SHORTLIST if attempt else 0):
                is_new &= lists.places[pixel, source, rank] != position
            if is_new:
                toll = view.tolls[position] * float32(1 if attempt < continued else rule.coherence)
                _offer(lists, pixel, source, position, float32(distance(exemplar, query, position) + 1) * toll)
        for rank in range(_SHORTLIST):
            colour = load(exemplar.pixels, lists.places[pixel, source, rank] * LANES, LANES)
            store(lists.colours, ((pixel * lists.places.shape[1] + source) * _SHORTLIST + rank) * LANES, colour)


@inlined
def _restore_and_store(pixels: np.ndarray, at: int, mean: Any, purity: float, correlation: float) -> None:
    """`purity` is the sum of the squared weights."""
    gain, neutral = float32(1 / np.sqrt(purity + correlation * (1 - purity))), splat(float32(NEUTRAL), LANES)
    value = (mean - neutral) * splat(gain, LANES) + neutral + splat(float32(0.5), LANES)
    value = minimum(maximum(value, splat(float32(0), LANES)), splat(float32(255), LANES))
    store(pixels, at * LANES, convert(value, np.uint8))


@kernel
def alternate(output: Output, correlation: float, pixels: np.ndarray, lists: Shortlists) -> None:
    """Choose each p_i with p fixed, then p as their weighted mean, until no choice changes."""
    sources = len(output.origins)
    for pixel in range(len(pixels)):
        at, total, squares = pixels[pixel, 3], float32(0), float32(0)
        value = convert(load(output.pixels, at * LANES, LANES), np.float32)
        for source in range(sources):
            weight = float32(output.weights[source, at])
            total, squares = total + weight, squares + weight * weight
        for iteration in range(ITERATIONS):
            mean, energy, has_changed = splat(float32(0), LANES), float32(0), iteration == 0
            for source in range(sources):
                weight, best, lowest = float32(output.weights[source, at]) / total, 0, float32(np.inf)
                if weight == 0:
                    continue
                first = (pixel * sources + source) * _SHORTLIST
                for rank in range(_SHORTLIST):
                    step = convert(load(lists.colours, (first + rank) * LANES, LANES), np.float32) - value
                    cost = lists.distances[pixel, source, rank] + fold(step * step, 1)[0]
                    if cost < lowest:
                        best, lowest = rank, cost
                has_changed |= output.origins[source, at] != lists.places[pixel, source, best]
                output.origins[source, at] = lists.places[pixel, source, best]
                colour = convert(load(lists.colours, (first + best) * LANES, LANES), np.float32)
                mean, energy = mean + colour * splat(weight, LANES), energy + weight * lowest
            step, value = mean - value, mean
            energy -= fold(step * step, 1)[0]  # what moving p to the mean takes off a sum of squares
            for later in range(iteration, ITERATIONS):
                lists.energies[pixel, later] = energy
            if not has_changed:
                break
        _restore_and_store(output.pixels, at, value, squares / (total * total), correlation)


def repaint(output: Output, views: list[View], correlation: float) -> None:
    """Set every pixel to the weighted mean of its origins."""
    words = [view.exemplar.pixels.view(np.uint32).ravel() for view in views]

    def repaint_part(start: int) -> None:
        part = slice(start, start + 10 * _CHUNK)
        colours = np.array([sample[origins[part]] for sample, origins in zip(words, output.origins, strict=True)])
        _average(output, correlation, colours.view(np.uint8), start)

    each(repaint_part, range(0, output.origins.shape[1], 10 * _CHUNK))


@kernel
def _average(output: Output, correlation: float, colours: np.ndarray, start: int) -> None:
    count = colours.shape[1] // LANES
    for pixel in range(count):
        mean, total, squares = splat(float32(0), LANES), float32(0), float32(0)
        for source in range(len(colours)):
            weight = float32(output.weights[source, start + pixel])
            mean = mean + convert(load(colours, (source * count + pixel) * LANES, LANES), np.float32) * splat(
                weight, LANES
            )
            total, squares = total + weight, squares + weight * weight
        _restore_and_store(
            output.pixels, start + pixel, mean / splat(total, LANES), squares / (total * total), correlation
        )
