"""The two stages of the procedure: analyse the input, then add pixels until no location is empty (section 2)."""

from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging import progress
from ...imaging.kernels import fresh_key, int64, kernel
from ...imaging.masks import positions
from .entropy import RADIUS, SIDE, Information, analyse, distance_weights, priority_weights, set_numbers
from .frontier import Frontier, start_frontier, take_first, tell_neighbours
from .matching import UNUSABLE, WIDTH, Input, Neighbours, Output, Rule, place

# "entropy" is the paper's order, and the last four are the raster scans that it is compared with in Figure 2.
Order = Literal["entropy", "random", "inward", "outward", "down", "up", "right", "left"]

_BATCH = 10_000  # pixels between chances to cancel
_HEAVIEST = 2000  # the largest weight, as an integer
_FARTHEST = 48


class Settings(NamedTuple):
    order: Order = "entropy"
    noise: float = 1.0  # ε, as a difference per unit of weight in D
    probes: int = 24  # negative: the paper's exact search
    map_weight: float = 1.0  # multiplies L


class Maps(NamedTuple):
    """Guides, as from `imaging.guides`."""

    input: np.ndarray  # J
    output: np.ndarray  # Q


def resynthesize(
    guide: np.ndarray,
    hole: np.ndarray,
    source: np.ndarray,
    usable: np.ndarray,
    wrap: tuple[bool, bool],
    maps: Maps | None,
    settings: Settings,
    rng: np.random.Generator,
) -> np.ndarray:
    """L: the (rows, columns, 2) place in the guide `source` of each pixel of the hole in `guide`."""
    information = analyse(source, source, usable)
    rule = make_rule(information, maps and analyse(maps.input, source, usable), settings, fresh_key(rng))
    inputs, output = as_input(source, usable, maps), as_output(guide, hole, wrap, maps)
    found, count = Neighbours.room(), int(np.count_nonzero(hole))
    if settings.order == "entropy":
        weights, sets = priority_weights(information), set_numbers(inputs.pixels, information.bits)
        average = np.einsum("i,ijk->jk", information.shares, weights).astype(np.float32)
        frontier = start_frontier(set_numbers(guide, information.bits), hole, weights, average, wrap)
        for start in progress.steps(range(0, count, _BATCH)):
            _grow(inputs, output, rule, found, frontier, sets, weights, min(_BATCH, count - start))
    else:
        locations = _visits(hole, settings.order, rng)
        for start in progress.steps(range(0, len(locations), _BATCH)):
            _visit(inputs, output, rule, found, locations[start : start + _BATCH])
    return np.subtract(output.origins, 1, out=output.origins)


def as_input(source: np.ndarray, usable: np.ndarray, maps: Maps | None) -> Input:
    pixels = np.zeros((usable.shape[0] + 2, usable.shape[1] + 2, WIDTH), np.uint8)
    pixels[1:-1, 1:-1, :UNUSABLE] = source[..., :UNUSABLE]
    pixels[..., UNUSABLE] = np.pad(~usable, 1, constant_values=True) * np.uint8(255)
    if maps:
        pixels[1:-1, 1:-1, UNUSABLE + 1 :] = maps.input
    return Input(pixels, positions(usable) + np.int32(1))


def as_output(guide: np.ndarray, hole: np.ndarray, wrap: tuple[bool, bool], maps: Maps | None) -> Output:
    pixels = np.zeros((*hole.shape, WIDTH), np.uint8)
    pixels[..., :UNUSABLE] = guide[..., :UNUSABLE]
    if maps:
        pixels[..., UNUSABLE + 1 :] = maps.output
    return Output(pixels, hole.copy(), np.full((*hole.shape, 2), -1, np.int32), wrap)


def make_rule(information: Information, of_map: Information | None, settings: Settings, key: int) -> Rule:
    colour = distance_weights(information)
    colour[RADIUS, RADIUS] = 0
    layout = distance_weights(of_map) * settings.map_weight if of_map else np.zeros((SIDE, SIDE))
    scale = _HEAVIEST / max(colour.max(), layout.max(), layout.sum() / 8)
    table = np.rint(np.repeat(np.dstack([colour, layout]), WIDTH // 2, axis=2) * scale).astype(np.int16)
    window = np.argwhere(colour > 0)[np.argsort(-colour[colour > 0], kind="stable")] - RADIUS
    offsets = np.concatenate([window, _far_offsets()]).astype(np.int32)
    weights = table[tuple(np.clip(offsets, -RADIUS, RADIUS).T + RADIUS)]
    # The output map is known where the output is not, so the location's own term stands in for those neighbours.
    own = np.repeat([0, layout.sum() / 2 * scale], WIDTH // 2).astype(np.int16)
    is_scattered = settings.order in ("random", "outward")
    return Rule(
        offsets,
        np.ascontiguousarray(weights),
        len(window),
        12 if is_scattered else 0,
        own,
        float(settings.noise * colour.sum() * scale + 1e-3),
        settings.probes,
        key,
    )


@cache
def _far_offsets() -> np.ndarray:
    offsets = np.argwhere(np.ones((2 * _FARTHEST + 1,) * 2)) - _FARTHEST
    lengths = np.hypot(*offsets.T)
    kept = (np.abs(offsets).max(axis=1) > RADIUS) & (lengths <= _FARTHEST)
    return offsets[kept][np.argsort(lengths[kept], kind="stable")]


def _visits(hole: np.ndarray, order: Order, rng: np.random.Generator) -> np.ndarray:
    """The locations in a fixed order. Those that are first filled with little round them get a second turn."""
    locations = positions(hole)
    if order in ("down", "up", "right", "left"):
        locations = locations if order in ("down", "up") else positions(hole.T)[:, ::-1]
        return np.ascontiguousarray(locations[:: 1 if order in ("down", "right") else -1])
    locations = locations[rng.permutation(len(locations))]
    if order != "random":
        bounded = np.pad(hole, 1) if hole.all() else hole
        depths = ndimage.distance_transform_cdt(bounded, "taxicab")[tuple(locations.T + hole.all())]
        locations = locations[np.argsort(depths if order == "inward" else -depths, kind="stable")]
    return np.concatenate([locations, locations[: len(locations) // 2 if order == "random" else 0]])


@kernel
def _visit(source: Input, output: Output, rule: Rule, found: Neighbours, locations: np.ndarray) -> None:
    for number in range(len(locations)):
        place(source, output, rule, int64(locations[number, 0]), int64(locations[number, 1]), found)


@kernel
def _grow(
    source: Input,
    output: Output,
    rule: Rule,
    found: Neighbours,
    frontier: Frontier,
    sets: np.ndarray,
    weights: np.ndarray,
    count: int,
) -> None:
    """The loop of section 2.1."""
    for _ in range(count):
        y, x = divmod(int64(take_first(frontier)), output.empty.shape[1])
        place(source, output, rule, y, x, found)
        tell_neighbours(
            frontier, output.empty, output.wrap, y, x, weights[sets[output.origins[y, x, 0], output.origins[y, x, 1]]]
        )
