"""Drawing edges through the hole, each as a band that changes from one end's profile to the other's."""

from typing import Any, NamedTuple

import numpy as np

from ...imaging.boxes import shape_of
from ...imaging.matching.features import COLOUR_LANES, LANES
from ...imaging.priors.scenes import Scene
from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import load, splat, store
from .paths import Edges
from .profiles import REACH, UNSEEN
from .settings import Settings

_LEAST_WEIGHT = 0.04
_TAPER = 3  # a band fades over so many of its outermost pixels


class _Bands(NamedTuple):
    paths: np.ndarray
    colours: np.ndarray  # as `Edges.profiles`, with 1 in the spare lane
    weights: np.ndarray  # (paths, sides) float32
    priorities: np.ndarray  # likewise: which band's colour is taken where several overlap


class _Canvas(NamedTuple):
    top: int
    left: int
    distances: np.ndarray  # of the whole scene
    sums: np.ndarray  # (rows, columns, LANES) float32: of colours times priorities
    weights: np.ndarray  # (rows, columns) float32: the highest


def draw_edges(scene: Scene, edges: Edges, settings: Settings) -> np.ndarray:
    """The values of a prior that covers `scene.box`."""
    weights = _band_weights(edges, settings)
    sides = np.arange(-REACH, REACH + 1)
    priorities = weights * edges.paths["strength"][:, None] / (1 + (sides / settings.precedence) ** 2) ** 2
    colours = edges.profiles.copy()
    colours[..., -1] = 1
    bands = _Bands(edges.paths, colours, *(each.astype(np.float32) for each in (weights, priorities)))
    shape = shape_of(scene.box)
    sums = np.zeros((*shape, LANES), np.float32)
    canvas = _Canvas(scene.box[0].start, scene.box[1].start, scene.distances, sums, np.zeros(shape, np.float32))
    in_chunks(_draw_rows, shape[0], 80, bands, canvas)
    return sums


def _band_weights(edges: Edges, settings: Settings) -> np.ndarray:
    """The (paths, sides) weights. A band ends where the picture is uneven along it: texture is left to the patches."""
    near, far = edges.profiles[:, 0], edges.profiles[:, 1]
    ends_gap = ((near - far)[..., :COLOUR_LANES] ** 2).sum(axis=2)
    variance = (near[..., -1] + far[..., -1]) / 2 + settings.ends_weight * ends_gap
    tolerance = settings.evenness * edges.paths["strength"][:, None] ** 2 + settings.least_variance
    sides = np.abs(np.arange(-REACH, REACH + 1))
    weights = 1 / (1 + variance.clip(0) / tolerance * (settings.core_strictness + (sides / 3) ** 2))
    weights[near[..., -1] == UNSEEN] = 0
    for outwards in (weights[:, REACH:], weights[:, REACH::-1]):
        outwards[...] = np.minimum.accumulate(outwards, axis=1)
    return np.asarray(weights * np.minimum((REACH - sides) / _TAPER, 1) / (1 + (sides / settings.width) ** 4))


@kernel
def _draw_rows(bands: _Bands, canvas: _Canvas, start: int, stop: int) -> None:
    for number in range(len(bands.paths)):
        path = bands.paths[number]
        reach = 0
        for side in range(2 * REACH + 1):
            if bands.weights[number, side] > _LEAST_WEIGHT:
                reach = max(reach, abs(side - REACH) + 1)
        sideways = reach + abs(path.bend) * path.length / 4
        for row in range(start, stop):
            down = row + canvas.top - path.y
            first, last = _within(down * path.down, path.across, -REACH, path.length + REACH)
            first_beside, last_beside = _within(down * path.across, -path.down, -sideways, sideways)
            first = max(max(first, first_beside) + path.x - canvas.left, 0)
            last = min(min(last, last_beside) + path.x - canvas.left + 1, canvas.weights.shape[1])
            if first < last:
                for column in range(int(first), int(last)):
                    if not canvas.distances[row + canvas.top, column + canvas.left]:
                        _draw_pixel(bands, number, canvas, row, column)
    for pixel in range(start * canvas.weights.shape[1], stop * canvas.weights.shape[1]):
        total = load(canvas.sums, pixel * LANES, LANES)
        scale = load(canvas.weights, pixel, 1)[0] / (total[LANES - 1] + float32(1e-20))
        store(canvas.sums, pixel * LANES, total * splat(scale, LANES))


@inlined
def _within(offset: float, slope: float, low: float, high: float) -> tuple[float, float]:
    """The range of x in which offset + slope·x is from low to high."""
    slope = slope if abs(slope) > 1e-9 else 1e-9
    first, last = (low - offset) / slope, (high - offset) / slope
    return min(first, last), max(first, last)


@inlined
def _draw_pixel(bands: _Bands, number: int, canvas: _Canvas, row: int, column: int) -> None:
    path = bands.paths[number]
    down, across = row + canvas.top - path.y, column + canvas.left - path.x
    t = min(max(down * path.down + across * path.across, 0), path.length)
    share = t / path.length
    side = down * path.across - across * path.down - path.bend * t * (1 - share) + REACH
    if not 0 <= side < 2 * REACH:
        return
    if not (bands.weights[number, int(side)] and bands.weights[number, int(side) + 1]):
        return
    sides = 2 * REACH + 1
    near = _colour_between(bands.colours, 2 * number * sides + side)
    far = _colour_between(bands.colours, (2 * number + 1) * sides + side)
    colour = near + (far - near) * splat(float32(share), LANES)
    priority = _between(bands.priorities, number * sides + side)
    at = (row * canvas.weights.shape[1] + column) * LANES
    store(canvas.sums, at, load(canvas.sums, at, LANES) + colour * splat(priority, LANES))
    weight = _between(bands.weights, number * sides + side)
    canvas.weights[row, column] = max(canvas.weights[row, column], weight)


@inlined
def _between(values: np.ndarray, position: float) -> float:
    pair = load(values, int(position), 2)
    return pair[0] + (pair[1] - pair[0]) * float32(position - int(position))


@inlined
def _colour_between(colours: np.ndarray, position: float) -> Any:
    first = load(colours, int(position) * LANES, LANES)
    second = load(colours, (int(position) + 1) * LANES, LANES)
    return first + (second - first) * splat(float32(position - int(position)), LANES)
