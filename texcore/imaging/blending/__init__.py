"""Hiding the seams of a mosaic of copied pixels, in the gradient domain.

The mosaic keeps its own gradients, and so its grain. What is solved for is a smooth correction, by a screened Poisson
equation: it steps by the mismatch at each seam, is zero outside the mosaic, and is drawn towards a hint with the weight
`screening`. That pull confines a mismatch to about 1/sqrt(screening) pixels, so that colours cannot bleed.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...runtime import progress
from ...runtime.kernels import float32, inlined, kernel, uint32
from ...runtime.threads import in_chunks, parallel_map
from ...runtime.vectors import load, splat, store

_CHUNK = 40_000  # pixels
_LANES = 4
_STEPS = ((-1, 0), (0, -1), (0, 1), (1, 0))


class Mosaic(NamedTuple):
    """Some pixels of an image, and where each is copied from."""

    pixels: np.ndarray  # (count, 2) int32 rows and columns in the image, in reading order
    origins: np.ndarray  # (count, 2) int32 rows and columns in the source


class Hint(NamedTuple):
    """What an engine would add to each pixel of a mosaic."""

    changes: np.ndarray  # (count, channels) float32: the colour to add to the copied one
    tolerances: np.ndarray | None = None  # (count,) float32: how far blending may depart from that


class _System(NamedTuple):
    """Row 0 of `correction` stands for every pixel outside the mosaic, so pixel i has row i + 1."""

    lanes: tuple[int, ...]  # the channels that are solved at once; the last may not exist
    neighbours: np.ndarray  # (count, 4) int32 rows
    scale: np.ndarray  # (count,) float32: one over the diagonal
    pull: np.ndarray  # (count, lanes) float32: the right-hand side
    correction: np.ndarray


def blend(
    image: np.ndarray, source: np.ndarray, usable: np.ndarray, mosaic: Mosaic, hint: Hint | None, screening: float
) -> np.ndarray:
    """The mosaic's blended colours, as (count, channels) float32.

    `image` is what lies round the mosaic, and `source` what it is copied from, of which only `usable` pixels are read.
    Both are (rows, columns, channels) float32.
    """
    mosaic = Mosaic(*map(np.ascontiguousarray, mosaic))
    count = len(mosaic.pixels)
    channels = source.shape[2]
    numbers = np.zeros(image.shape[:2], np.int32)
    colours = np.empty((count, channels), np.float32)
    in_chunks(_copy_and_number, count, _CHUNK, source, mosaic, colours, numbers)
    relaxation, sweeps = over_relaxation(screening, left_over=0.01)
    bands = _bands(count, image.shape[1])
    for first in range(0, channels, _LANES):
        system = _System(
            lanes=tuple(range(first, first + _LANES)),
            neighbours=np.empty((count, 4), np.int32),
            scale=np.empty(count, np.float32),
            pull=np.empty((count, _LANES), np.float32),
            correction=np.zeros((count + 1, _LANES), np.float32),
        )
        if hint is not None:
            in_chunks(_add_lanes, count, _CHUNK, hint.changes, first, system.correction[1:], 0)
        in_chunks(_assemble, count, _CHUNK // 4, image, source, usable, mosaic, numbers, screening, system)
        for sweep in range(sweeps):
            _sweep(system, bands, float32(relaxation if sweep < sweeps - 1 else 1))
            progress.poll()
        if hint is not None and hint.tolerances is not None:
            in_chunks(_hold, count, _CHUNK, hint.changes, hint.tolerances, first, system.correction[1:])
        in_chunks(_add_lanes, count, _CHUNK, system.correction[1:], 0, colours, first)
    return colours


def over_relaxation(screening: float, left_over: float) -> tuple[float, int]:
    """Return the best factor, and the sweeps that leave this share of the error. Each leaves the factor less 1."""
    relaxation = 2 / (1 + np.sqrt(1 - (4 / (4 + screening)) ** 2))
    return float(relaxation), int(np.ceil(np.log(left_over) / np.log(relaxation - 1))) + 2


def _sweep(system: _System, bands: list[tuple[int, int]], relaxation: float) -> None:
    """Relax every other band, and then the rest. Bands that do not touch may be relaxed in any order."""
    if len(bands) == 1:
        _relax(system, relaxation, *bands[0])
        return
    for some in (bands[0::2], bands[1::2]):
        parallel_map(lambda band: _relax(system, relaxation, *band), some)


def _bands(count: int, width: int) -> list[tuple[int, int]]:
    """Return the start and stop of each band of a mosaic's pixels. Each is longer than a row of its image."""
    pieces = count // (4 * max(_CHUNK, width + 1)) * 4 or 1
    return list(pairwise(count * piece // pieces for piece in range(pieces + 1)))


def unblended(source: np.ndarray, mosaic: Mosaic, hint: Hint | None) -> np.ndarray:
    """Return the mosaic's copied colours plus the hint, as (count, channels): what `blend` begins with."""
    positions = mosaic.origins[:, 0].astype(np.intp) * source.shape[1] + mosaic.origins[:, 1]
    colours = source.reshape(-1, source.shape[2]).take(positions, axis=0)
    if hint is not None:
        colours += hint.changes
    return colours


@kernel
def _copy_and_number(
    source: np.ndarray, mosaic: Mosaic, colours: np.ndarray, numbers: np.ndarray, start: int, stop: int
) -> None:
    for pixel in range(start, stop):
        numbers[mosaic.pixels[pixel, 0], mosaic.pixels[pixel, 1]] = pixel + 1
        for channel in range(source.shape[2]):
            colours[pixel, channel] = source[mosaic.origins[pixel, 0], mosaic.origins[pixel, 1], channel]


@kernel
def _add_lanes(values: np.ndarray, first: int, totals: np.ndarray, first_total: int, start: int, stop: int) -> None:
    for pixel in range(start, stop):
        for lane in range(min(values.shape[1] - first, totals.shape[1] - first_total)):
            totals[pixel, first_total + lane] += values[pixel, first + lane]


@kernel
def _hold(
    changes: np.ndarray, tolerances: np.ndarray, first: int, correction: np.ndarray, start: int, stop: int
) -> None:
    lanes = min(changes.shape[1] - first, correction.shape[1])
    for pixel in range(start, stop):
        if tolerances[pixel] == np.inf:
            continue
        square = 0.0
        for lane in range(lanes):
            square += (correction[pixel, lane] - changes[pixel, first + lane]) ** 2
        if square > tolerances[pixel] ** 2:
            excess = 1 - tolerances[pixel] / np.sqrt(square)
            for lane in range(lanes):
                correction[pixel, lane] += excess * (changes[pixel, first + lane] - correction[pixel, lane])


@kernel
def _assemble(
    image: np.ndarray,
    source: np.ndarray,
    usable: np.ndarray,
    mosaic: Mosaic,
    numbers: np.ndarray,
    screening: float,
    system: _System,
    start: int,
    stop: int,
) -> None:
    """Set up the equations of some pixels."""
    lanes, first = system.lanes, system.lanes[0]
    for pixel in range(start, stop):
        y, x = mosaic.pixels[pixel, 0], mosaic.pixels[pixel, 1]
        from_y, from_x = mosaic.origins[pixel, 0], mosaic.origins[pixel, 1]
        diagonal = screening
        hinted = load(system.correction, (pixel + 1) * len(lanes), lanes)
        store(system.pull, pixel * len(lanes), hinted * splat(float32(screening), lanes))
        if _is_seamless(mosaic, numbers, pixel, system.neighbours):
            system.scale[pixel] = float32(1 / (4 + screening))
            continue
        for side in range(4):
            step_y, step_x = _STEPS[side]
            system.neighbours[pixel, side] = 0
            if not (0 <= y + step_y < image.shape[0] and 0 <= x + step_x < image.shape[1]):
                continue
            diagonal += 1
            other = system.neighbours[pixel, side] = numbers[y + step_y, x + step_x]
            other_y, other_x = mosaic.origins[max(other - 1, 0), 0], mosaic.origins[max(other - 1, 0), 1]
            if other and other_y == from_y + step_y and other_x == from_x + step_x:
                continue
            for lane in range(min(image.shape[2] - first, len(lanes))):
                channel = first + lane
                if other:
                    mismatch = seam_mismatch(
                        source, usable, (from_y, from_x), (other_y, other_x), (step_y, step_x), channel
                    )
                else:
                    goes_on = _is_usable(usable, from_y + step_y, from_x + step_x)
                    ours = source[from_y + step_y * goes_on, from_x + step_x * goes_on, channel]
                    mismatch = image[y + step_y, x + step_x, channel] - ours
                system.pull[pixel, lane] += mismatch
        system.scale[pixel] = 1 / diagonal


@inlined
def seam_mismatch(
    source: np.ndarray,
    usable: np.ndarray,
    here: tuple[int, int],
    there: tuple[int, int],
    step: tuple[int, int],
    channel: int,
) -> float:
    """How much larger a step between two origins is than it should be. Each knows how its own copy would go on."""
    ours = _is_usable(usable, here[0] + step[0], here[1] + step[1])
    theirs = _is_usable(usable, there[0] - step[0], there[1] - step[1])
    first, second = source[here[0], here[1], channel], source[there[0], there[1], channel]
    wanted = 0.0
    if ours:
        wanted += source[here[0] + step[0], here[1] + step[1], channel] - first
    if theirs:
        wanted += second - source[there[0] - step[0], there[1] - step[1], channel]
    return second - first - wanted / max(ours + theirs, 1)


@inlined
def _is_seamless(mosaic: Mosaic, numbers: np.ndarray, pixel: int, neighbours: np.ndarray) -> bool:
    """Whether all four neighbours go on with the pixel's copy, as most do. If so, it has noted them."""
    rows, columns = numbers.shape
    y, x = mosaic.pixels[pixel, 0], mosaic.pixels[pixel, 1]
    if not (0 < y < rows - 1 and 0 < x < columns - 1):
        return False
    origin = load(mosaic.origins, 2 * pixel, 2)
    is_seamless = True
    for side in range(4):
        step_y, step_x = _STEPS[side]
        other = load(numbers, (y + step_y) * columns + x + step_x, 1)[0]
        step = load(mosaic.origins, 2 * max(other - 1, 0), 2) - origin
        is_seamless &= (other > 0) & (step[0] == step_y) & (step[1] == step_x)
        neighbours[uint32(pixel), side] = other
    return is_seamless


@inlined
def _is_usable(usable: np.ndarray, y: int, x: int) -> bool:
    return 0 <= y < usable.shape[0] and 0 <= x < usable.shape[1] and usable[y, x]


@kernel
def _relax(system: _System, relaxation: float, start: int, stop: int) -> None:
    """Run one sweep of successive over-relaxation, over some pixels."""
    correction, lanes = system.correction, system.lanes
    previous = load(correction, start * len(lanes), lanes)
    for pixel in range(start, stop):
        neighbours = load(system.neighbours, pixel * 4, 4)
        total = load(system.pull, pixel * len(lanes), lanes)
        for side in (0, 2, 3):
            total = total + load(correction, neighbours[side] * len(lanes), lanes)
        scale = splat(load(system.scale, pixel, 1)[0] * relaxation, lanes)
        rest = total * scale + load(correction, (pixel + 1) * len(lanes), lanes) * splat(float32(1) - relaxation, lanes)
        # A left neighbour is the previous pixel. It is added last and from a register, to keep the wait for it short.
        previous = rest + previous * (scale * splat(float32(neighbours[1] > 0), lanes))
        store(correction, (pixel + 1) * len(lanes), previous)
