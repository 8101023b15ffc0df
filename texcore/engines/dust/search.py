"""Specks, hairs, scratches and soft spots, each on the levels where it is a few pixels across."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.boxes import box_around, expand, scaled
from ...imaging.masks import Part
from ...runtime import progress
from .candidates import Candidate, Thresholds, candidates_on, is_highlight, stands_alone
from .residuals import BLOCK, Level
from .spots import spots_on

# At the usual sensitivity.
_GRAIN = 5.5
_SPECK_CONTRAST = 0.05
_SPOT_CONTRAST = 0.012
_SCRATCH_CONTRAST = 0.015
_VARIATION = 0.28
_SMOOTH = 0.013  # what a smooth area varies by, in a picture with no grain
_SHARP = 0.018
_SMOOTHEST = 5  # the percentile of the blocks that has only grain
_TONES = 5
_TONAL_RANGE = 1.35  # a tone that is rougher than this, beside the smoothest, is a texture
_GRAINIEST = 0.024
_GRAIN_PER_LEVEL = 0.65  # grain fades on coarser levels, and texture does not
# As shares of the picture's longer side, and at least so many pixels.
_LARGEST_SPECK = 0.01, 24
_WIDEST_LINE = 0.002, 5
_LONGEST_HAIR = 0.12, 160
_LARGEST_SPOT = 0.03, 64

_LEAST_SIDE = 12  # of a level
_SCRATCH_RUN = 16  # pixels that are averaged along a scratch
_ROOM = 1.5  # of a level's pixels, round a find
_COVERED = 0.8


class _Search(NamedTuple):
    side: int
    strictness: float
    grain: float  # the picture's own: what its smoothest parts have, unless they are clipped
    is_smooth: np.ndarray  # for each block of the finest level

    def limit(self, size: tuple[float, int]) -> float:
        return max(size[0] * self.side, size[1])

    def thresholds(self, contrast: float, step: int) -> Thresholds:
        gentle = self.strictness**0.6
        smoothness = max(_SMOOTH, 2.6 * self.grain * _GRAIN_PER_LEVEL ** np.log2(step)) / self.strictness
        reach = max(18 // step, 6)
        return Thresholds(_GRAIN * gentle, contrast * self.strictness, _VARIATION / gentle, smoothness, reach)


def find_dust(light: np.ndarray, sensitivity: float) -> np.ndarray:
    """The dust mask of a (rows, columns) float32 picture of about 0 to 1, with a margin round each find."""
    found = np.zeros(light.shape, bool)
    if min(light.shape) < _LEAST_SIDE:
        return found
    level = finest = Level.of(light)
    search = _search_for(level, strictness=2 ** (1 - 2 * sensitivity))
    progress.report(0.2)
    for part in _scratches(light, search):
        _mark(found, search.is_smooth, part, (1, _SCRATCH_RUN))
    for part in _scratches(light.T, search):
        _mark(found.T, search.is_smooth.T, part, (1, _SCRATCH_RUN))
    steps = [2**number for number in range(8) if min(light.shape) >= _LEAST_SIDE * 2**number]
    steps = [step for step in steps if 6 * step <= search.limit(_LARGEST_SPOT)]
    with progress.span(0.35, 1):
        for step in progress.steps(steps, [1 / step for step in steps]):
            if step > 1:
                level = Level.of(level.coarser)
                for part in spots_on(level, search.thresholds(_SPOT_CONTRAST, step)):
                    if not _is_known(found, part, step) and _is_soft(finest, part, step):
                        _mark(found, search.is_smooth, part, (step, step))
            for part in _specks_and_hairs(level, step, search):
                if not _is_covered(found, part, step):
                    _mark(found, search.is_smooth, _with_room(part), (step, step))
    return found


def _search_for(finest: Level, strictness: float) -> _Search:
    grain = _own_grain(finest)
    is_smooth = finest.grain < max(0.7 * _SMOOTH, 1.8 * grain) / strictness
    return _Search(max(finest.light.shape), strictness, grain, is_smooth)


def _own_grain(finest: Level) -> float:
    """The picture's grain. Film and prints have little in shadows and highlights, so the grainiest tone counts."""
    is_grainy = finest.grain > 0
    if not is_grainy.any():
        return 0.0
    grains = finest.grain[is_grainy]
    tones = np.floor(finest.light[::BLOCK, ::BLOCK][is_grainy] * _TONES)
    common = [tone for tone in range(_TONES) if np.mean(tones == tone) > 0.5 / _TONES]
    least = np.percentile(grains, _SMOOTHEST)
    by_tone = [np.percentile(grains[tones == tone], _SMOOTHEST) for tone in common]
    grainiest = max((grain for grain in by_tone if grain < _TONAL_RANGE * least), default=least)
    return float(min(grainiest, _GRAINIEST))


def _is_known(found: np.ndarray, spot: Part, step: int) -> bool:
    """Whether the spot's centre is already marked. On a coarser level, a small spot's disc would be too large."""
    row, column = ((side.start + side.stop) * step // 2 for side in spot.box)
    return bool(found[expand(box_around([(row, column)]), step // 2, found.shape)].all())


def _is_covered(found: np.ndarray, part: Part, step: int) -> bool:
    """Whether most of the part is already marked. On a coarser level, a speck's or hair's margin would be too wide."""
    cells = found[step // 2 :: step, step // 2 :: step]
    inside = expand(part.box, 0, cells.shape)
    return bool(np.count_nonzero(cells[inside] & part.seen_in(inside)) >= _COVERED * part.mask.sum())


def _is_soft(finest: Level, spot: Part, step: int) -> bool:
    """Whether nothing sharp lies within the spot. A sensor's dust is far out of focus."""
    box = expand(scaled(spot.box, step), 0, finest.light.shape)
    patch = ndimage.uniform_filter(finest.light[box], 2)
    detail = np.abs(patch - ndimage.uniform_filter(patch, 3 if step == 2 else 5))
    return bool(detail.max() < max(_SHARP, 9 * np.median(detail)))


def _specks_and_hairs(level: Level, step: int, search: _Search) -> Iterator[Part]:
    if 4 * step > search.limit(_LARGEST_SPECK):
        return
    thresholds = search.thresholds(_SPECK_CONTRAST, step)
    for candidate in candidates_on(level, thresholds):
        may_be_dust = _is_small(candidate, step, search) and stands_alone(level, candidate, thresholds)
        if may_be_dust and not is_highlight(level, candidate):
            yield candidate.part


def _is_small(candidate: Candidate, step: int, search: _Search) -> bool:
    length, width = candidate.length * step, candidate.core_width * step
    if not candidate.is_line:
        return length <= 1.4 * search.limit(_LARGEST_SPECK)
    if width > search.limit(_WIDEST_LINE):
        return False
    # A long line is a wire, a joint or a lit edge, unless it is light and straight like a scratch.
    return length <= search.limit(_LONGEST_HAIR) or (candidate.contrast > 0 and candidate.is_straight)


def _scratches(light: np.ndarray, search: _Search) -> Iterator[Part]:
    """The scratches that run along the rows, as a film is wound. Averaging brings them out of the grain."""
    columns = light.shape[1] // _SCRATCH_RUN
    if columns < _LEAST_SIDE:
        return
    stretches = light[:, : columns * _SCRATCH_RUN].reshape(-1, columns, _SCRATCH_RUN)
    level = Level.of(np.einsum("yxk->yx", stretches) / _SCRATCH_RUN)
    thresholds = search.thresholds(_SCRATCH_CONTRAST, step=4)._replace(reach=30)
    for candidate in candidates_on(level, thresholds):
        rise, run = candidate.part.mask.shape
        is_straight = run >= max(columns / 8, 10) and rise <= 3 + 0.3 * run and candidate.width <= 4
        if is_straight and stands_alone(level, candidate, thresholds):
            yield _with_room(candidate.part)


def _with_room(part: Part) -> Part:
    grown = ndimage.distance_transform_edt(~np.pad(part.mask, 2)) <= _ROOM
    return Part.at(part.box[0].start - 2, part.box[1].start - 2, grown)


def _mark(found: np.ndarray, is_smooth: np.ndarray, part: Part, steps: tuple[int, int]) -> None:
    """Add a part of a level to the picture's mask, unless it lies in a texture that is too fine for that level."""
    mask = part.mask.repeat(steps[0], axis=0).repeat(steps[1], axis=1)
    fine = Part.at(part.box[0].start * steps[0], part.box[1].start * steps[1], mask)
    around = expand(fine.box, BLOCK, found.shape)
    if is_smooth[tuple(slice(side.start // BLOCK, -(-side.stop // BLOCK)) for side in around)].mean() > 0.5:
        found[around] |= fine.seen_in(around)
