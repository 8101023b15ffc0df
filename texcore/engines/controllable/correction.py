"""Correction: giving a pixel the origin whose neighbourhood is most like its own."""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.matching.neighbourhoods import AROUND, FOUR_NEIGHBOURS, MARGIN, Exemplar, Query, distance, similar_set
from ...runtime.kernels import float32, inlined, int64, kernel
from ...runtime.randomness import random_bits
from ...runtime.threads import in_chunks
from ...runtime.vectors import load, store
from .canvas import REACH, Canvas, continuation, copy_from, position_of, torus_of

_COHERENCE_WEIGHT = 2.5  # multiplies the distance of a candidate that does not continue a neighbour's copy
_PIECE_WEIGHT = 12.0  # ours: the same where the control is right, so that only a plain break is mended
_CONTROL_TOLERANCE = 40  # within a copy, how far the control may be off before a pixel is matched again


class Subpass(NamedTuple):
    """One step of correction, over every second pixel of every second row."""

    exemplar: Exemplar
    penalties: np.ndarray  # float32 by position: multiplies the distance
    phase: tuple[int, int]  # its first pixel
    neighbour_spacing: int  # to the neighbours whose copies are continued
    uses_tree: bool  # also try the similar set that the exemplar's tree finds
    key: int


def correct(canvas: Canvas, subpass: Subpass) -> None:
    """Correct the subpass's pixels in place. They all see the same canvas, so threads cannot change the result."""
    origins = canvas.origins[subpass.phase[0] :: 2, subpass.phase[1] :: 2].copy()
    if not origins.size:
        return
    words = canvas.pixels.view(np.uint32)

    def match_rows(start: int, stop: int) -> None:
        _match(canvas, words, subpass, Query.allocate(subpass.exemplar), origins, start, stop)

    chunk_pixels = max(origins.size // 16, 600)
    in_chunks(match_rows, len(origins), max(chunk_pixels // origins.shape[1], 1))
    copy_from(subpass.exemplar, canvas, origins, subpass.phase, spacing=2)


@kernel
def _match(
    canvas: Canvas, words: np.ndarray, subpass: Subpass, query: Query, origins: np.ndarray, start: int, stop: int
) -> None:
    for row in range(start, stop):
        for column in range(origins.shape[1]):
            y, x = 2 * row + subpass.phase[0], 2 * column + subpass.phase[1]
            if canvas.free[y, x] and not _is_settled(canvas, subpass.exemplar, y, x):
                _gather(canvas, words, subpass.exemplar.taps, y, x, query)
                origins[row, column, 0], origins[row, column, 1] = _best_candidate(canvas, subpass, query, y, x)


@inlined
def _is_misplaced(canvas: Canvas, exemplar: Exemplar, y: int, x: int) -> bool:
    row = np.uint32(canvas.origins[y, x, 0] + (MARGIN + 0.5))
    column = np.uint32(canvas.origins[y, x, 1] + (MARGIN + 0.5))
    for byte in range(LANES, canvas.pixels.shape[2]):
        if abs(int64(canvas.pixels[y, x, byte]) - int64(exemplar.pixels[row, column, byte])) > _CONTROL_TOLERANCE:
            return True
    return False


@inlined
def _is_settled(canvas: Canvas, exemplar: Exemplar, y: int, x: int) -> bool:
    """Ours: whether a pixel is in the midst of one copy, with its control about right, and so not worth a search."""
    own_y, own_x = canvas.origins[y, x, 0], canvas.origins[y, x, 1]
    if _is_misplaced(canvas, exemplar, y, x):
        return False
    agrees = True
    for step_y, step_x in FOUR_NEIGHBOURS:
        from_y, from_x = continuation(canvas, y, x, step_y, step_x, torus_of(exemplar))
        agrees &= abs(from_y - own_y) + abs(from_x - own_x) < 0.5
    return agrees


@inlined
def _gather(canvas: Canvas, words: np.ndarray, taps: np.ndarray, y: int, x: int, query: Query) -> None:
    """Copy a pixel's neighbourhood into the query, rotated back to how the compaction lies."""
    pixel_words = words.shape[2]
    is_rotated = len(canvas.rotations) > 0
    cos, sin = (canvas.rotations[y, x, 0], canvas.rotations[y, x, 1]) if is_rotated else (float32(1), float32(0))
    for tap in range(len(taps)):
        down, across = taps[tap, 0] + REACH, taps[tap, 1] + REACH
        if is_rotated:
            down = int(cos * taps[tap, 0] + sin * taps[tap, 1] + (REACH + 0.5))
            across = int(cos * taps[tap, 1] - sin * taps[tap, 0] + (REACH + 0.5))
        at = (canvas.rows[np.uint32(y + down)] * words.shape[1] + canvas.columns[np.uint32(x + across)]) * pixel_words
        store(query.words, taps[tap, 2], load(words, at, 2))  # every pixel has at least two words
        for word in range(2, pixel_words):
            store(query.words, taps[tap, 2] + word, load(words, at + word, 1))


@inlined
def _best_candidate(canvas: Canvas, subpass: Subpass, query: Query, y: int, x: int) -> tuple[float, float]:
    """Return the best of a pixel's own origin, its eight neighbours' continuations, and the query's similar set."""
    exemplar = subpass.exemplar
    width = exemplar.pixels.shape[1]
    best_y, best_x = canvas.origins[y, x, 0], canvas.origins[y, x, 1]
    best_cost = float32(np.inf)
    best_position = last_tried = -1
    for step_y, step_x in AROUND:
        spacing = subpass.neighbour_spacing
        from_y, from_x = continuation(canvas, y, x, step_y * spacing, step_x * spacing, torus_of(exemplar))
        position = position_of(from_y, from_x, width)
        if position != best_position and position != last_tried:
            last_tried = position
            cost = _cost(subpass, query, position, 1.0)
            if cost < best_cost:
                best_cost, best_position = cost, position
                best_y, best_x = from_y, from_x
    if subpass.uses_tree:
        weight = _COHERENCE_WEIGHT if _is_misplaced(canvas, exemplar, y, x) else _PIECE_WEIGHT
        first, last = similar_set(exemplar, query, random_bits(subpass.key, y * 65536 + x))
        for number in range(first, last):
            position = int64(exemplar.indexed[number])
            cost = _cost(subpass, query, position, weight)
            if cost < best_cost:
                best_cost = cost
                best_y, best_x = float32(position // width - MARGIN), float32(position % width - MARGIN)
    return best_y, best_x


@inlined
def _cost(subpass: Subpass, query: Query, position: int, weight: float) -> float:
    """Return a candidate's weighted distance. The 1 lets the factors decide between perfect matches."""
    return float32(distance(subpass.exemplar, query, position) + 1) * float32(weight) * subpass.penalties[position]
