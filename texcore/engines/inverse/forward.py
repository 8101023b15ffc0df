"""Synthesis from a compaction under a new control map, from coarse to fine.

"parallel" is the correction of Lefebvre and Hoppe 2005, with the control as channels that are only read.
"optimize" alternates search and vote with wider neighbourhoods, after Kwatra et al. 2005.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...imaging import progress
from ...imaging.guides import LANES
from ...imaging.kernels import fresh_key
from ...imaging.neighbourhoods import MARGIN, Exemplar, analyse, contrast_bias
from ...imaging.origins import parents_of, upsample_origins
from ...imaging.pyramids import halve_guide, halve_mask
from .correcting import REACH, Canvas, Search, copy, correct, jitter, vote

_SMALLEST_SIDE = 16
_MOST_LEVELS = 4
_PHASES = ((0, 0), (1, 1), (0, 1), (1, 0))
_BLOCK = 3
_START_TRIES = 12
_BOLDNESS = 0.25


class Palette(NamedTuple):
    """A compaction, ready for one method. The finest level is first."""

    method: str
    levels: Sequence[tuple[Exemplar, np.ndarray]]


class Goal(NamedTuple):
    pixels: np.ndarray  # (rows, columns, bytes) uint8: the control, and the colours where they are not free
    free: np.ndarray
    turns: np.ndarray | None  # radians
    wrap: tuple[bool, bool] = (False, False)


def analyse_compaction(pixels: np.ndarray, method: str) -> Palette:
    side = 5 if method == "parallel" else 9
    footprint = np.hypot(*(np.indices((side, side)) - side // 2)) <= side / 2 + 0.3
    levels: list[tuple[Exemplar, np.ndarray]] = []
    while not levels or (min(pixels.shape[:2]) >= _SMALLEST_SIDE and len(levels) < _MOST_LEVELS):
        exemplar = analyse(pixels, np.ones(pixels.shape[:2], bool), footprint.astype(np.int16), wraps=True)
        levels.append((exemplar, contrast_bias(exemplar, _BOLDNESS)))
        pixels = halve_guide(pixels)
    return Palette(method, levels)


def paint(palette: Palette, goal: Goal, rng: np.random.Generator) -> Canvas:
    canvases = [_canvas(goal)]
    turns_by_level: list[Any] = [goal.turns]
    for _ in palette.levels[1:]:
        turns = None if goal.turns is None else goal.turns[::2, ::2]
        goal = Goal(halve_guide(goal.pixels), ~halve_mask(~goal.free), turns, goal.wrap)
        canvases.append(_canvas(goal))
        turns_by_level.append(turns)
    levels = range(len(canvases) - 1, -1, -1)
    for level in progress.steps(levels, [0.4**level for level in levels]):
        canvas, (exemplar, tolls) = canvases[level], palette.levels[level]
        if level == levels[0]:
            _start(canvas, exemplar, rng)
        else:
            height, width = (side - 2 * MARGIN for side in exemplar.pixels.shape[:2])
            coarse, shape = canvases.pop().origins, canvas.free.shape
            angles = None if turns_by_level[level] is None else -turns_by_level[level]
            rows, columns = np.indices(shape, sparse=True)
            canvas.origins[...] = upsample_origins(parents_of(coarse, shape), rows, columns, angles)
            jitter(coarse, canvas, height, width, fresh_key(rng))
        words = canvas.pixels.view(np.uint32), exemplar.pixels.view(np.uint32)
        copy(words[0], canvas.origins, canvas.free, words[1], (0, 0), 1, canvas.origins)
        search = Search(exemplar, tolls, 1, level > 0, 0)
        if palette.method == "parallel":
            for _ in range(2 if level > 1 or level == levels[0] else 1):
                for phase in _PHASES:
                    correct(canvas, search._replace(key=fresh_key(rng)), phase)
        else:
            for _ in progress.steps(range(2 + level)):
                correct(canvas, search._replace(spacing=2, key=fresh_key(rng)), (0, 0))
                vote(canvas, exemplar)
    return canvas


def _canvas(goal: Goal) -> Canvas:
    turns = (
        np.empty((0, 0, 2), np.float32) if goal.turns is None else np.dstack([np.cos(goal.turns), np.sin(goal.turns)])
    )
    rows, columns = (
        np.arange(-REACH, length + REACH) % length
        if wraps
        else np.clip(np.arange(-REACH, length + REACH), 0, length - 1)
        for length, wraps in zip(goal.free.shape, goal.wrap, strict=True)
    )
    return Canvas(goal.pixels, np.empty((*goal.free.shape, 2), np.float32), goal.free, turns, rows, columns)


def _start(canvas: Canvas, exemplar: Exemplar, rng: np.random.Generator) -> None:
    """Small blocks, each from the one of some random places that has the most fitting control."""
    source = exemplar.pixels[MARGIN:-MARGIN, MARGIN:-MARGIN, LANES:].astype(np.int32)
    wanted = canvas.pixels[::_BLOCK, ::_BLOCK, LANES:]
    tries = rng.integers(source.shape[:2], size=(*wanted.shape[:2], _START_TRIES, 2), dtype=np.int32)
    best = np.square(source[tries[..., 0], tries[..., 1]] - wanted[:, :, None]).sum(axis=3).argmin(axis=2)
    places = np.take_along_axis(tries, best[..., None, None], axis=2)[:, :, 0]
    y, x = np.indices(canvas.free.shape)
    canvas.origins[...] = (places[y // _BLOCK, x // _BLOCK] + np.dstack([y, x]) % _BLOCK - 1) % source.shape[:2]
