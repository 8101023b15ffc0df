"""In neither paper: the coarsest level starts as large pieces of the compaction, no two alike near each other.

Matching small neighbourhoods leads back to the one best place wherever the control is even, and so to wallpaper.
"""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.matching.neighbourhoods import MARGIN, Exemplar
from ...imaging.wrapping import on_canvas
from ...runtime import progress
from ...runtime.kernels import float32, inlined, int64, kernel
from ...runtime.randomness import fresh_key, random_below, random_bits, random_step
from ...runtime.vectors import convert, fold, load, paired_products
from .brush import Brush
from .canvas import Canvas, Goal, position_of, torus_of, wrapped

_RADII = (2.5, 8)  # of the large pieces, on this level
_RADII_PER_SIDE = 10  # of the compaction
_SPACING = 1.15  # radii
_TRIES = 96
_NEARBY_TRIES = 16  # of those, round the best so far
_REPEAT_REACH = 4  # pieces
_SHARED_WITHIN = 1.5  # spacings: two pieces that come from closer together have pixels in common
_ROWS_AT_ONCE = 16
# Costs, in units of the control's variance.
_TOLERANCE = 0.05
_MISFIT = 0.25  # that calls for a smaller piece
_STEEPNESS_WEIGHT = 1.5  # or the borders between materials would stand in for the colours between them
_SEAM_WEIGHT = 0.3
_REPEAT_WEIGHT = 1.6


class _Round(NamedTuple):
    """Pieces of one size, on a grid."""

    steps: np.ndarray  # (count, 2) int64: from a piece's middle to each of its pixels, those that are compared first
    compared: int
    radius: float
    spacing: int
    sources: np.ndarray  # (rows, columns, 2) int32: the middle of each piece in the compaction, or -1
    is_first: bool
    key: int


class _Work(NamedTuple):
    canvas: Canvas
    exemplar: Exemplar
    scales: tuple[float, float]  # for squared differences of the colours and of the control
    wrap: tuple[bool, bool]
    is_mirrored: bool  # the exemplar's right half is its left one, mirrored
    claims: np.ndarray  # (rows, columns) float32: how poorly the piece that has a pixel suits it; infinite for none
    misfits: np.ndarray  # (rows, columns) float32: the part of that which is the control's
    steepness: tuple[np.ndarray, np.ndarray]  # of the control, by flat index in the canvas and in the exemplar
    taps: np.ndarray  # scratch, (count, 3) int64: a pixel's flat index, its step in the exemplar, and 1 if it is laid


def lay_pieces(goal: Goal, brush: Brush, exemplar: Exemplar, rng: np.random.Generator) -> np.ndarray:
    """Return (rows, columns, 2) float32 origins. Smaller pieces follow where large ones do not suit the control."""
    shape = goal.free.shape
    offered = exemplar.pixels[MARGIN:-MARGIN, MARGIN:-MARGIN]
    variances = offered.reshape(-1, offered.shape[2]).var(axis=0)
    largest = float(np.clip(min(offered.shape[:2]) / _RADII_PER_SIDE, *_RADII))
    work = _Work(
        canvas=Canvas.of(goal, np.zeros((*shape, 2), np.float32)),
        exemplar=exemplar,
        scales=(1 / (variances[:LANES].sum() + 1), brush.strictness**2 / (variances[LANES:].sum() + 1)),
        wrap=goal.wrap,
        is_mirrored=brush.is_mirrored,
        claims=np.full(shape, np.inf, np.float32),
        misfits=np.zeros(shape, np.float32),
        steepness=(_steepness(goal.pixels), _steepness(exemplar.pixels)),
        taps=np.empty((int(2 * largest + 1) ** 2, 3), np.int64),
    )
    for radius in (largest, max(largest / 2, 2)):
        spacing = max(int(radius * _SPACING), 2)
        steps = np.argwhere(np.hypot(*np.mgrid[-8:9, -8:9]) <= radius) - 8
        is_compared = (steps.sum(axis=1) % 2 == 0) | (radius < 4)
        sources = np.full((*((length + spacing - 2) // spacing + 1 for length in shape), 2), -1, np.int32)
        ordered = np.concatenate([steps[is_compared], steps[~is_compared]])
        compared = int(is_compared.sum())
        one = _Round(ordered, compared, float(radius), spacing, sources, radius == largest, fresh_key(rng))
        for first in range(0, len(sources), _ROWS_AT_ONCE):
            _lay_rows(work, one, first, min(first + _ROWS_AT_ONCE, len(sources)))
            progress.poll()
    return work.canvas.origins


def _steepness(pixels: np.ndarray) -> np.ndarray:
    padded = np.pad(pixels[..., LANES:], ((1, 1), (1, 1), (0, 0)), "edge").astype(np.float32)
    squares = np.square(padded[2:, 1:-1] - padded[:-2, 1:-1]) + np.square(padded[1:-1, 2:] - padded[1:-1, :-2])
    return np.asarray(np.sqrt(squares.sum(axis=2)).ravel())


@kernel
def _lay_rows(work: _Work, pieces: _Round, start: int, stop: int) -> None:
    rows, columns = work.claims.shape
    for row in range(start, stop):
        for column in range(pieces.sources.shape[1]):
            y, x = min(row * pieces.spacing, rows - 1), min(column * pieces.spacing, columns - 1)
            cos, sin = float32(1), float32(0)
            if len(work.canvas.rotations):
                cos, sin = work.canvas.rotations[y, x, 0], work.canvas.rotations[y, x, 1]
            taps, misfit = _gather(work, pieces, y, x, cos, sin)
            if pieces.is_first or misfit > _MISFIT:
                from_y, from_x = _best_source(work, pieces, taps, row, column)
                pieces.sources[row, column, 0], pieces.sources[row, column, 1] = from_y, from_x
                _paste(work, pieces, y, x, cos, sin, from_y, from_x)


@inlined
def _gather(work: _Work, pieces: _Round, y: int, x: int, cos: float, sin: float) -> tuple[int, float]:
    """Fill in the taps. Returns their number, and how far the control is off there now, in the mean."""
    width = work.exemplar.pixels.shape[1]
    taps = 0
    misfit = float32(0)
    for step in range(pieces.compared):
        down, across = pieces.steps[step, 0], pieces.steps[step, 1]
        row, column, is_inside = on_canvas(y + down, x + across, work.claims.shape, work.wrap)
        if is_inside:
            turned_down, turned_across = round(cos * down - sin * across), round(sin * down + cos * across)
            work.taps[taps, 0] = row * work.claims.shape[1] + column
            work.taps[taps, 1] = turned_down * width + turned_across
            work.taps[taps, 2] = work.claims[row, column] < np.inf or not work.canvas.free[row, column]
            misfit += work.misfits[row, column]
            taps += 1
    return taps, misfit / taps


@inlined
def _squares(work: _Work, ours: int, theirs: int, byte: int) -> float:
    """Return the squared distance between a pixel of the canvas and one of the exemplar, in LANES bytes from `byte`."""
    pixel_bytes = work.exemplar.pixels.shape[2]
    here = convert(load(work.canvas.pixels, ours * pixel_bytes + byte, LANES), np.int16)
    step = here - convert(load(work.exemplar.pixels, theirs * pixel_bytes + byte, LANES), np.int16)
    return float32(fold(paired_products(step, step), 1)[0])


@inlined
def _misfit(work: _Work, ours: int, theirs: int) -> float:
    """How far a pixel's control is off, beyond what a shift of its colour will make up for."""
    too_steep = max(work.steepness[1][np.uint64(theirs)] - work.steepness[0][np.uint64(ours)], float32(0))
    total = float32(_STEEPNESS_WEIGHT) * too_steep * too_steep
    for byte in range(LANES, work.exemplar.pixels.shape[2], LANES):
        total += _squares(work, ours, theirs, byte)
    return max(total * float32(work.scales[1]) - float32(_TOLERANCE), float32(0))


@inlined
def _best_source(work: _Work, pieces: _Round, taps: int, row: int, column: int) -> tuple[int, int]:
    height, width = torus_of(work.exemplar)
    best_y = best_x = 0
    least = np.inf
    for attempt in range(_TRIES):
        bits = random_bits(pieces.key, (row * pieces.sources.shape[1] + column) * _TRIES + attempt)
        y, x = random_below(bits, height), random_below(bits >> 28, width)
        if attempt >= _TRIES - _NEARBY_TRIES:
            down, across = random_step(bits, 2)
            y, x = (best_y + down) % height, (best_x + across) % width
        from_axis = abs((x + width // 4) % (width // 2) - width // 4)
        if work.is_mirrored and from_axis < 0.9 * pieces.radius:  # it would look like a butterfly
            continue
        cost = _match(work, taps, y, x, least)
        if cost < least:
            cost += _REPEAT_WEIGHT * _repeats(pieces, row, column, y, x, (height, width), _REPEAT_REACH)
        if cost < least and work.is_mirrored:
            cost += _REPEAT_WEIGHT * _repeats(pieces, row, column, y, width - 1 - x, (height, width), 1)
        if cost < least:
            best_y, best_x, least = y, x, cost
    return best_y, best_x


@inlined
def _match(work: _Work, taps: int, y: int, x: int, limit: float) -> float:
    """The mean misfit, and mismatch with what is laid; or something beyond `limit`, once it is known to be."""
    middle = (y + MARGIN) * work.exemplar.pixels.shape[1] + x + MARGIN
    seam_weight = float32(_SEAM_WEIGHT * work.scales[0])
    total = float32(0)
    for tap in range(taps):
        total += _misfit(work, work.taps[tap, 0], middle + work.taps[tap, 1])
        if work.taps[tap, 2]:
            total += seam_weight * _squares(work, work.taps[tap, 0], middle + work.taps[tap, 1], 0)
        if total > limit * taps:
            break
    return total / taps


@inlined
def _repeats(pieces: _Round, row: int, column: int, y: int, x: int, torus: tuple[int, int], within: int) -> float:
    """How much a piece from here has in common with those `within` so many places, the nearest counting most."""
    total = 0.0
    reach = _SHARED_WITHIN * pieces.spacing
    for other_row in range(max(row - within, 0), row + 1):
        for other_column in range(max(column - within, 0), min(column + within + 1, pieces.sources.shape[1])):
            if pieces.sources[other_row, other_column, 0] >= 0:
                down = abs(y - int64(pieces.sources[other_row, other_column, 0]))
                across = abs(x - int64(pieces.sources[other_row, other_column, 1]))
                down, across = min(down, torus[0] - down), min(across, torus[1] - across)
                shared = max(1 - down / reach, 0) * max(1 - across / reach, 0)
                total += shared * 4 / (3 + (row - other_row) ** 2 + (column - other_column) ** 2)
    return total


@inlined
def _paste(work: _Work, pieces: _Round, y: int, x: int, cos: float, sin: float, from_y: int, from_x: int) -> None:
    """Lay a piece. A pixel goes to the piece whose middle is nearest, unless another has a better control for it."""
    canvas = work.canvas
    height, width = torus_of(work.exemplar)
    pixel_bytes = canvas.pixels.shape[2]
    for step in range(len(pieces.steps)):
        down, across = pieces.steps[step, 0], pieces.steps[step, 1]
        row, column, is_inside = on_canvas(y + down, x + across, work.claims.shape, work.wrap)
        if not is_inside:
            continue
        origin_y = wrapped(float32(from_y + cos * down - sin * across), height)
        origin_x = wrapped(float32(from_x + sin * down + cos * across), width)
        theirs = position_of(origin_y, origin_x, work.exemplar.pixels.shape[1])
        misfit = _misfit(work, row * work.claims.shape[1] + column, theirs)
        remoteness = (down * down + across * across) / pieces.radius**2 + (0 if pieces.is_first else 0.5)
        claim = misfit + _MISFIT * remoteness
        if claim < work.claims[row, column]:
            work.claims[row, column], work.misfits[row, column] = claim, misfit
            canvas.origins[row, column, 0], canvas.origins[row, column, 1] = origin_y, origin_x
            for lane in range(LANES if canvas.free[row, column] else 0):
                canvas.pixels[row, column, lane] = load(work.exemplar.pixels, theirs * pixel_bytes + lane, 1)[0]
