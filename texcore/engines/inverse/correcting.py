"""The steps of forward synthesis on one level: matching a lattice of pixels, and copying or voting."""

from typing import NamedTuple

import numpy as np

from ...imaging.guides import LANES
from ...imaging.kernels import float32, in_chunks, inlined, int64, kernel, random_below, random_bits
from ...imaging.neighbourhoods import LEAF, MARGIN, Exemplar, Query, distance, lookalikes
from ...imaging.vectors import convert, load, splat, store

REACH = 8  # of a turned neighbourhood
_AROUND = ((0, 0), (0, -1), (-1, 0), (0, 1), (1, 0), (-1, -1), (1, 1), (-1, 1), (1, -1))
_COHERENCE = 2.5  # multiplies the distance of a candidate that does not go on from a neighbour
_SLACK = 20  # within a copy, how far the control may be off before a pixel is matched again
_JITTER = 2


class Canvas(NamedTuple):
    pixels: np.ndarray  # (rows, columns, bytes) uint8: LANES of colour, then the control, which is never written
    origins: np.ndarray  # (rows, columns, 2) float32 in the compaction
    free: np.ndarray  # (rows, columns) bool: what is being made; the rest is there to be matched
    turns: np.ndarray  # (rows, columns, 2) float32, cosine and sine; no rows if nothing is turned
    rows: np.ndarray  # int64: for each row + REACH, the row that stands for it, beyond the edges too
    columns: np.ndarray


class Search(NamedTuple):
    exemplar: Exemplar
    tolls: np.ndarray
    spacing: int  # to the neighbours whose copies are continued
    looks_up: bool  # also try what the tree finds
    key: int


def correct(canvas: Canvas, search: Search, phase: tuple[int, int]) -> None:
    """Match every second pixel of every second row. All see the same canvas, so threads cannot change the result."""
    found = canvas.origins[phase[0] :: 2, phase[1] :: 2].copy()
    if not found.size:
        return
    words = canvas.pixels.view(np.uint32)

    def match(start: int, stop: int) -> None:
        _match(canvas, words, search, phase, Query.room(len(search.exemplar.runs)), found, start, stop)

    in_chunks(match, len(found), max(max(found.size // 16, 600) // found.shape[1], 1))
    copy(words, canvas.origins, canvas.free, search.exemplar.pixels.view(np.uint32), phase, 2, found)


@inlined
def onward(canvas: Canvas, y: int, x: int, step_y: int, step_x: int, height: int, width: int) -> tuple[float, float]:
    """Where a pixel would come from if it went on from the copy of the neighbour a step away."""
    row, column = (
        np.uint32(canvas.rows[np.uint32(y + step_y + REACH)]),
        np.uint32(canvas.columns[np.uint32(x + step_x + REACH)]),
    )
    down, across = float32(step_y), float32(step_x)
    if len(canvas.turns):
        cos, sin = canvas.turns[row, column, 0], canvas.turns[row, column, 1]
        down, across = cos * down - sin * across, sin * down + cos * across
    return around(canvas.origins[row, column, 0] - down, height), around(canvas.origins[row, column, 1] - across, width)


@inlined
def around(along: float, length: int) -> float:
    """Onto the torus, so that it rounds to a pixel of it."""
    while along < -0.499:
        along += float32(length)
    while along >= length - 0.499:
        along -= float32(length)
    return min(along, float32(length - 0.501))


@inlined
def _position(y: float, x: float, padded_width: int) -> int:
    return (int(y + float32(0.5)) + MARGIN) * padded_width + int(x + float32(0.5)) + MARGIN


@inlined
def _control_gap(canvas: Canvas, y: int, x: int, exemplar: Exemplar, from_y: float, from_x: float) -> int:
    row, column, gap = np.uint32(from_y + (MARGIN + 0.5)), np.uint32(from_x + (MARGIN + 0.5)), 0
    for lane in range(LANES, canvas.pixels.shape[2]):
        gap = max(gap, abs(int64(canvas.pixels[y, x, lane]) - int64(exemplar.pixels[row, column, lane])))
    return gap


@inlined
def _gather(canvas: Canvas, words: np.ndarray, taps: np.ndarray, y: int, x: int, query: Query) -> None:
    size, is_turned = words.shape[2], len(canvas.turns) > 0
    cos, sin = (canvas.turns[y, x, 0], canvas.turns[y, x, 1]) if is_turned else (float32(1), float32(0))
    for tap in range(len(taps)):
        down, across = taps[tap, 0] + REACH, taps[tap, 1] + REACH
        if is_turned:
            down = int(cos * taps[tap, 0] + sin * taps[tap, 1] + (REACH + 0.5))
            across = int(cos * taps[tap, 1] - sin * taps[tap, 0] + (REACH + 0.5))
        at = (canvas.rows[np.uint32(y + down)] * words.shape[1] + canvas.columns[np.uint32(x + across)]) * size
        store(query.words, taps[tap, 2], load(words, at, 2))
        for word in range(2, size):
            store(query.words, taps[tap, 2] + word, load(words, at + word, 1))


@kernel
def _match(
    canvas: Canvas,
    words: np.ndarray,
    search: Search,
    phase: tuple[int, int],
    query: Query,
    found: np.ndarray,
    start: int,
    stop: int,
) -> None:
    exemplar = search.exemplar
    padded_width = exemplar.pixels.shape[1]
    height, width = exemplar.pixels.shape[0] - 2 * MARGIN, padded_width - 2 * MARGIN
    for row in range(start, stop):
        for column in range(found.shape[1]):
            y, x = 2 * row + phase[0], 2 * column + phase[1]
            if not canvas.free[y, x]:
                continue
            own_y, own_x = found[row, column, 0], found[row, column, 1]
            agrees = _control_gap(canvas, y, x, exemplar, own_y, own_x) <= _SLACK
            for side in range(1, 5 if agrees else 0):
                from_y, from_x = onward(canvas, y, x, _AROUND[side][0], _AROUND[side][1], height, width)
                agrees &= abs(from_y - own_y) + abs(from_x - own_x) < 0.5
            if agrees:
                continue
            _gather(canvas, words, exemplar.taps, y, x, query)
            first, last = lookalikes(exemplar, query) if search.looks_up else (0, 0)
            count = min(last - first, LEAF)
            first += random_below(random_bits(search.key, y * 65536 + x), last - first - count + 1)
            best, chosen, latest = float32(np.inf), -1, -1
            for attempt in range(len(_AROUND) + count):
                if attempt < len(_AROUND):
                    step_y, step_x = _AROUND[attempt]
                    from_y, from_x = onward(
                        canvas, y, x, step_y * search.spacing, step_x * search.spacing, height, width
                    )
                    position, toll = _position(from_y, from_x, padded_width), float32(1)
                else:
                    position, toll = exemplar.members[first + attempt - len(_AROUND)] + 0, float32(_COHERENCE)
                    from_y, from_x = (
                        float32(position // padded_width - MARGIN),
                        float32(position % padded_width - MARGIN),
                    )
                if position != chosen and position != latest:
                    cost, latest = (
                        float32(distance(exemplar, query, position) + 1) * toll * search.tolls[position],
                        position,
                    )
                    if cost < best:
                        best, chosen, found[row, column, 0], found[row, column, 1] = cost, position, from_y, from_x


@kernel
def copy(
    words: np.ndarray,
    origins: np.ndarray,
    free: np.ndarray,
    source: np.ndarray,
    phase: tuple[int, int],
    spacing: int,
    found: np.ndarray,
) -> None:
    """Give a lattice of pixels these origins, and the colours there."""
    for row in range(found.shape[0]):
        for column in range(found.shape[1]):
            y, x = np.uint32(spacing * row + phase[0]), np.uint32(spacing * column + phase[1])
            from_y, from_x = found[row, column, 0], found[row, column, 1]
            origins[y, x, 0], origins[y, x, 1] = from_y, from_x
            if free[y, x]:
                words[y, x, 0] = load(source, _position(from_y, from_x, source.shape[1]) * source.shape[2], 1)[0]


def vote(canvas: Canvas, exemplar: Exemplar) -> None:
    """The E-step of texture optimisation: each pixel becomes the mean of the matched neighbourhoods that cover it."""
    shape = canvas.free.shape
    in_chunks(_vote, shape[0], max(10_000 // shape[1], 1), canvas, exemplar.pixels)


@kernel
def _vote(canvas: Canvas, source: np.ndarray, start: int, stop: int) -> None:
    height, width, size = source.shape[0] - 2 * MARGIN, source.shape[1] - 2 * MARGIN, source.shape[2]
    for y in range(start, stop):
        for x in range(canvas.free.shape[1]):
            if not canvas.free[y, x]:
                continue
            total, weights = splat(float32(0), LANES), float32(0)
            for step_y in range(-2 - (y & 1), 4, 2):
                for step_x in range(-2 - (x & 1), 4, 2):
                    if (canvas.rows[y + step_y + REACH] | canvas.columns[x + step_x + REACH]) & 1:
                        continue  # beyond an edge, off the lattice
                    from_y, from_x = onward(canvas, y, x, step_y, step_x, height, width)
                    weight = float32(1) / float32(4 + step_y * step_y + step_x * step_x)
                    colour = load(source, _position(from_y, from_x, source.shape[1]) * size, LANES)
                    total, weights = total + convert(colour, np.float32) * splat(weight, LANES), weights + weight
            mean = total / splat(weights, LANES) + splat(float32(0.5), LANES)
            store(canvas.pixels, (y * canvas.free.shape[1] + x) * size, convert(mean, np.uint8))
            if (y | x) & 1:
                canvas.origins[y, x, 0], canvas.origins[y, x, 1] = onward(
                    canvas, y, x, -(y & 1), -(x & 1), height, width
                )


@kernel
def jitter(coarse: np.ndarray, canvas: Canvas, height: int, width: int, key: int) -> None:
    """Shift each copy as a whole, or all would line up on the coarser level's lattice."""
    for y in range(canvas.free.shape[0]):
        for x in range(canvas.free.shape[1]):
            down = across = float32(0)
            if not len(canvas.turns):
                label = (int(coarse[y >> 1, x >> 1, 0]) - (y >> 1)) * 65536 + int(coarse[y >> 1, x >> 1, 1]) - (x >> 1)
                bits = random_bits(key, label + (1 << 40))
                down = float32(random_below(bits, 2 * _JITTER + 1) - _JITTER)
                across = float32(random_below(bits >> 28, 2 * _JITTER + 1) - _JITTER)
            canvas.origins[y, x, 0] = around(canvas.origins[y, x, 0] + down, height)
            canvas.origins[y, x, 1] = around(canvas.origins[y, x, 1] + across, width)
