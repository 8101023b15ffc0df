"""The distance D between the pixels round a location and those round an input pixel (Equations 2 and 9).

A pixel is WIDTH bytes here: three of colour, one that is 255 where the input may not be read, and the map's four.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...imaging.masks import coordinates_of
from ...imaging.matching.features import COLOUR_LANES, LANES
from ...imaging.wrapping import on_canvas
from ...runtime.kernels import inlined
from ...runtime.vectors import convert, fold, load, maximum, paired_products, splat, store
from .entropy import RADIUS, SIDE, Information, distance_weights

WIDTH = 2 * LANES
UNUSABLE = COLOUR_LANES  # the lane
_MOST_TERMS = 64
_HEAVIEST = 2000  # the largest weight, as an integer
_FARTHEST = 48


class Maps(NamedTuple):
    """The input's and the output's map, as (rows, columns, LANES) uint8 features by one projection."""

    input: np.ndarray  # J
    output: np.ndarray  # Q


class Input(NamedTuple):
    pixels: np.ndarray  # (rows, columns, WIDTH) uint8, with an unusable border of one pixel
    usable: np.ndarray  # (count, 2) int32 rows and columns

    @staticmethod
    def of(features: np.ndarray, usable: np.ndarray, maps: Maps | None) -> "Input":
        pixels = np.zeros((usable.shape[0] + 2, usable.shape[1] + 2, WIDTH), np.uint8)
        pixels[1:-1, 1:-1, :COLOUR_LANES] = features[..., :COLOUR_LANES]
        pixels[..., UNUSABLE] = np.pad(~usable, 1, constant_values=True) * np.uint8(255)
        if maps:
            pixels[1:-1, 1:-1, LANES:] = maps.input
        return Input(pixels, coordinates_of(usable) + np.int32(1))


class Output(NamedTuple):
    pixels: np.ndarray  # (rows, columns, WIDTH) uint8
    empty: np.ndarray  # (rows, columns) bool
    origins: np.ndarray  # (rows, columns, 2) int32 in the Input, negative where a pixel did not come from there
    wrap: tuple[bool, bool]

    @staticmethod
    def of(features: np.ndarray, hole: np.ndarray, wrap: tuple[bool, bool], maps: Maps | None) -> "Output":
        pixels = np.zeros((*hole.shape, WIDTH), np.uint8)
        pixels[..., :COLOUR_LANES] = features[..., :COLOUR_LANES]
        if maps:
            pixels[..., LANES:] = maps.output
        return Output(pixels, hole.copy(), np.full((*hole.shape, 2), -1, np.int32), wrap)


class Metric(NamedTuple):
    """The weights of D, as integers."""

    offsets: np.ndarray  # (count, 2) int32: Ω_K, the weightiest first, and then farther ones, the nearest first
    weights: np.ndarray  # (count, WIDTH) int16: K in the first four lanes and L in the rest
    window: int  # how many of the offsets are Ω_K
    fewest_neighbours: int  # ours: look beyond Ω_K until so many are found
    own_weights: np.ndarray  # (WIDTH,) int16. Ours: L(0), for the map at the location itself
    noise: float  # ε

    @staticmethod
    def of(
        of_image: Information, of_map: Information | None, *, map_weight: float, noise: float, fewest_neighbours: int
    ) -> "Metric":
        """Return the metric for an image and its map, if any. `noise` is a difference for each unit of weight."""
        colour_weights = distance_weights(of_image)
        colour_weights[RADIUS, RADIUS] = 0
        map_weights = distance_weights(of_map) * map_weight if of_map else np.zeros((SIDE, SIDE))
        scale = _HEAVIEST / max(colour_weights.max(), map_weights.max(), map_weights.sum() / 8)
        table = np.rint(np.repeat(np.dstack([colour_weights, map_weights]), LANES, axis=2) * scale).astype(np.int16)

        counts = colour_weights > 0
        window = np.argwhere(counts)[np.argsort(-colour_weights[counts], kind="stable")] - RADIUS
        offsets = np.concatenate([window, _far_offsets()]).astype(np.int32)
        rows, columns = np.clip(offsets, -RADIUS, RADIUS).T + RADIUS
        return Metric(
            offsets=offsets,
            weights=np.ascontiguousarray(table[rows, columns]),
            window=len(window),
            fewest_neighbours=fewest_neighbours,
            # The output map is known where the output is not, so this term stands in for those neighbours.
            own_weights=np.repeat([0, map_weights.sum() / 2 * scale], LANES).astype(np.int16),
            noise=float(noise * colour_weights.sum() * scale + 1e-3),
        )


class Neighbours(NamedTuple):
    """The filled pixels round one location. The first is the location itself, for its map."""

    offsets: np.ndarray  # (_MOST_TERMS, 2) int32
    terms: np.ndarray  # (_MOST_TERMS, 2 * WIDTH) int16: the pixel and its weights
    continuations: np.ndarray  # (_MOST_TERMS, 2) int32: the input pixels that would go on with their copies

    @staticmethod
    def allocate() -> "Neighbours":
        return Neighbours(
            offsets=np.zeros((_MOST_TERMS, 2), np.int32),
            terms=np.zeros((_MOST_TERMS, 2 * WIDTH), np.int16),
            continuations=np.zeros((_MOST_TERMS, 2), np.int32),
        )


@inlined
def gather(output: Output, metric: Metric, y: int, x: int, neighbours: Neighbours) -> tuple[int, int]:
    """Fill in `neighbours`. Returns how many terms it has, and how many different continuations."""
    rows, columns = output.empty.shape
    store(neighbours.terms, 0, convert(load(output.pixels, (y * columns + x) * WIDTH, WIDTH), np.int16))
    store(neighbours.terms, WIDTH, load(metric.own_weights, 0, WIDTH))
    terms = 1
    continuations = 0
    for number in range(len(metric.offsets)):
        if number >= metric.window and terms > metric.fewest_neighbours:
            break
        down, across = metric.offsets[number, 0], metric.offsets[number, 1]
        near_y, near_x, is_inside = on_canvas(y + down, x + across, (rows, columns), output.wrap)
        if not is_inside or output.empty[near_y, near_x]:
            continue
        neighbours.offsets[terms, 0], neighbours.offsets[terms, 1] = down, across
        pixel = convert(load(output.pixels, (near_y * columns + near_x) * WIDTH, WIDTH), np.int16)
        store(neighbours.terms, 2 * terms * WIDTH, pixel)
        store(neighbours.terms, (2 * terms + 1) * WIDTH, load(metric.weights, number * WIDTH, WIDTH))
        terms += 1
        if output.origins[near_y, near_x, 0] >= 0:
            from_y, from_x = output.origins[near_y, near_x, 0] - down, output.origins[near_y, near_x, 1] - across
            continuations = _add_if_new(neighbours.continuations, continuations, from_y, from_x)
    return terms, continuations


@inlined
def distance(pixels: np.ndarray, neighbours: Neighbours, terms: int, y: int, x: int, limit: float) -> int:
    """D for the input pixel (y, x), without its random term; or something beyond `limit`, once it is known to be."""
    rows, columns = pixels.shape[:2]
    total = splat(np.int32(0), LANES)
    for term in range(terms):
        near_y = min(max(y + neighbours.offsets[term, 0], 0), rows - 1)
        near_x = min(max(x + neighbours.offsets[term, 1], 0), columns - 1)
        theirs = convert(load(pixels, (near_y * columns + near_x) * WIDTH, WIDTH), np.int16)
        ours = load(neighbours.terms, 2 * term * WIDTH, WIDTH)
        weights = load(neighbours.terms, (2 * term + 1) * WIDTH, WIDTH)
        total = total + paired_products(maximum(ours - theirs, theirs - ours), weights)
        if term & 3 == 3 and fold(total, 1)[0] >= limit:
            break
    return fold(total, 1)[0]


@inlined
def _add_if_new(places: np.ndarray, count: int, y: int, x: int) -> int:
    is_new = True
    for number in range(count):
        is_new &= (places[number, 0] != y) | (places[number, 1] != x)
    places[count, 0], places[count, 1] = y, x
    return count + is_new


@cache
def _far_offsets() -> np.ndarray:
    offsets = np.argwhere(np.ones((2 * _FARTHEST + 1,) * 2)) - _FARTHEST
    lengths = np.hypot(*offsets.T)
    kept = (np.abs(offsets).max(axis=1) > RADIUS) & (lengths <= _FARTHEST)
    return offsets[kept][np.argsort(lengths[kept], kind="stable")]
