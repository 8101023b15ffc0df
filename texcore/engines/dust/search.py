"""Specks, hairs, scratches and soft spots, each on the levels where it is a few pixels across."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ...imaging import progress
from ...imaging.boxes import expand
from ...imaging.masks import Part
from .residuals import Level
from .suspects import Suspect, Thresholds, is_highlight, stands_alone, suspects_on

# At the usual sensitivity.
_GRAIN = 5.5
_SPECK_CONTRAST = 0.05
_SOFT_CONTRAST = 0.007
_UNREST = 0.33
# As shares of the picture's longer side, and at least so many pixels.
_LARGEST_SPECK = 0.008, 20
_WIDEST_LINE = 0.002, 5
_LONGEST_HAIR = 0.12, 160
_LARGEST_SPOT = 0.025, 60
_DARKEST_SPOT = 0.2
_LEAST_SIDE = 12  # of a level
_DRAWN_OUT = 16  # pixels that are averaged along a scratch


def find_dust(light: np.ndarray, sensitivity: float) -> np.ndarray:
    """A mask of a (rows, columns) float32 picture of about 0 to 1, with room round each find."""
    found = np.zeros(light.shape, bool)
    strictness = 2 ** (1 - 2 * sensitivity)
    side = max(light.shape)
    steps = [2**number for number in range(8) if min(light.shape) >= _LEAST_SIDE * 2**number]
    steps = [step for step in steps if 6 * step <= _limit(_LARGEST_SPOT, side)]
    with progress.span(0, 0.15):
        for turned in (False, True):
            _mark_scratches(light.T if turned else light, found.T if turned else found, strictness)
    with progress.span(0.15, 1):
        for step in progress.steps(steps, [1 / step**1.5 for step in steps]):
            level = Level.of(light)
            thresholds = _thresholds(_SPECK_CONTRAST if step == 1 else _SOFT_CONTRAST, strictness)
            for suspect in suspects_on(level, thresholds):
                if (room := _room_for(suspect, step, side, strictness)) and _is_dust(level, suspect, thresholds):
                    _mark(found, suspect.part, (step, step), room)
            light = level.coarser
    return found


def _thresholds(contrast: float, strictness: float) -> Thresholds:
    return Thresholds(_GRAIN * strictness**0.6, contrast * strictness, _UNREST / strictness**0.6)


def _limit(size: tuple[float, int], side: int) -> float:
    return max(size[0] * side, size[1])


def _room_for(suspect: Suspect, step: int, side: int, strictness: float) -> float:
    """How many of the level's pixels to add round it, or 0 if no kind of dust has its size and contrast."""
    is_strong = abs(suspect.contrast) > 0.6 * _SPECK_CONTRAST * strictness
    if suspect.is_line:
        is_thin = suspect.width * step <= _limit(_WIDEST_LINE, side)
        # A long dark line is a wire or a joint.
        is_short = suspect.length * step <= _limit(_LONGEST_HAIR, side)
        return 1.5 if is_strong and is_thin and (is_short or suspect.contrast > 0) else 0
    is_round = suspect.length < 2.6 * suspect.width + 1 and suspect.length > 3
    if step > 1 and is_round and -_DARKEST_SPOT < suspect.contrast < 0:
        return 1.5 + 0.15 * suspect.length if suspect.length * step <= 1.5 * _limit(_LARGEST_SPOT, side) else 0
    return 1.5 if is_strong and suspect.length * step <= 1.5 * _limit(_LARGEST_SPECK, side) else 0


def _is_dust(level: Level, suspect: Suspect, thresholds: Thresholds) -> bool:
    return stands_alone(level, suspect, thresholds.unrest) and not is_highlight(level, suspect)


def _mark_scratches(light: np.ndarray, found: np.ndarray, strictness: float) -> None:
    """Those that run along the rows, as a film is wound. Averaging brings them out of the grain."""
    for part in _scratches(light, strictness):
        _mark(found, part, (1, _DRAWN_OUT), 1.5)


def _scratches(light: np.ndarray, strictness: float) -> Iterator[Part]:
    columns = light.shape[1] // _DRAWN_OUT
    if min(len(light), columns) < _LEAST_SIDE:
        return
    level = Level.of(
        sum(light[:, start::_DRAWN_OUT][:, :columns] for start in range(_DRAWN_OUT)) / np.float32(_DRAWN_OUT)
    )
    thresholds = _thresholds(0.3 * _SPECK_CONTRAST, strictness)
    for suspect in suspects_on(level, thresholds):
        rise, run = suspect.part.mask.shape
        is_straight = run >= max(columns / 8, 10) and rise <= 3 + 0.3 * run and suspect.width <= 4
        if is_straight and stands_alone(level, suspect, thresholds.unrest):
            yield suspect.part


def _mark(found: np.ndarray, part: Part, steps: tuple[int, int], room: float) -> None:
    """Add a part of a level to the picture's mask."""
    window = expand(
        part.box, int(room) + 1, [-(-length // step) for length, step in zip(found.shape, steps, strict=True)]
    )
    grown = ndimage.distance_transform_edt(~part.seen_in(window)) <= room
    top, left = window[0].start * steps[0], window[1].start * steps[1]
    target = found[top : top + len(grown) * steps[0], left : left + grown.shape[1] * steps[1]]
    target |= grown.repeat(steps[0], axis=0).repeat(steps[1], axis=1)[: target.shape[0], : target.shape[1]]
