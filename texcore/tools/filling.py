"""What every tool that fills a hole does: cut out windows, convert them, fill, blend and put back."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..engines import patchmatch
from ..imaging import progress
from ..imaging.blending import Mosaic, blend
from ..imaging.boxes import Box, area, bounding_box, expand, moved, overlap
from ..imaging.errors import InputError
from ..imaging.guides import Tone
from ..imaging.holes import Job, plan_jobs
from ..imaging.masks import Mask, positions, whole_squares
from ..imaging.pixels import Picture, sample_of
from ..imaging.pyramids import fill_smoothly
from ..imaging.ranges import clear, value_range
from ..imaging.sheets import Sheets, in_place, stacked, transformed

MAX_HOLE_PIXELS = 64_000_000
_LARGE_SOURCE = 16_000_000  # pixels; of a source area beyond this, only the part nearest the hole is searched

# From the image, its hole, the source and the hole's depth to a mosaic and the colour to add to it.
Engine = Callable[[np.ndarray, np.ndarray, Sheets, float], tuple[Mosaic, np.ndarray]]


class Recipe(NamedTuple):
    engine: Engine
    stiffness: float
    transforms: Sequence[np.ndarray] = ()


MARGIN=[2.15, 75.5]
def margin_for(depth: float) -> int:
    """How far round a hole of this depth sources are looked for."""
    return int(MARGIN[0] * depth + MARGIN[1])


def fill_holes(picture: Picture, mask: Mask, source: Mask | None, recipe: Recipe) -> np.ndarray:
    """A copy of the picture's pixels with the masked area filled."""
    count = np.count_nonzero(mask.values)
    if count == mask.values.size:
        raise InputError("mask covers the whole image, which leaves no pixels to sample; select less.")
    if count > MAX_HOLE_PIXELS:
        raise InputError(f"mask covers {count / 1e6:.0f} megapixels; the limit is {MAX_HOLE_PIXELS // 10**6}.")
    picture.require_finite(outside=mask.values)
    jobs = plan_jobs(mask.values, margin_for)
    source_box = _source_box(source) if source and jobs else None
    result = np.array(picture.pixels, order="C")
    for number in progress.steps(range(len(jobs)), [area(job.window) for job in jobs]):
        job = jobs[number]
        hole = mask.covers(job.window)
        for earlier in jobs[:number]:
            if done := overlap(earlier.core, job.window):
                hole[_within(done, job.window)] = False
        pixels, colours = _fill_window(picture, result, hole, job, _Sampling(mask, source, source_box), recipe)
        rows, columns = pixels[:, 0] + job.window[0].start, pixels[:, 1] + job.window[1].start
        if len(jobs) > 1:
            own = (rows >= job.core[0].start) & (rows < job.core[0].stop)
            own &= (columns >= job.core[1].start) & (columns < job.core[1].stop)
            rows, columns, colours = rows[own], columns[own], colours[own]
        result[rows, columns] = picture.encode(colours)
    for job in jobs:  # last, so that no job sees what a soft edge lets through
        _feather(picture, result, mask, job.core)
    return result


class _Sampling(NamedTuple):
    mask: Mask
    source: Mask | None
    source_box: Box | None

    def usable(self, box: Box) -> np.ndarray:
        usable = ~self.mask.covers(box)
        return usable & (self.source.values[box] >= self.source.full / 2) if self.source else usable

    def window_for(self, job: Job) -> Box:
        box = self.source_box
        if box is None:
            return job.window
        reach = max(side.stop - side.start for side in job.window) // 2
        while area(box) > _LARGE_SOURCE and reach < max(self.mask.values.shape):
            near = overlap(box, expand(job.window, reach, self.mask.values.shape))
            if near and whole_squares(self.usable(near), 4 * patchmatch.PATCH).any():
                return near
            reach *= 2
        return box


def _source_box(source: Mask) -> Box:
    box = bounding_box(source.values)
    if box is None:
        raise InputError("source is empty, which leaves no pixels to sample; mark where the fill may come from.")
    return box


def _within(box: Box, window: Box) -> Box:
    return moved(box, -window[0].start, -window[1].start)


def _fill_window(picture: Picture, current: np.ndarray, hole: np.ndarray, job: Job, sampling: _Sampling,
                 recipe: Recipe) -> tuple[np.ndarray, np.ndarray]:
    """The positions and decoded colours of the hole's pixels in the job's window."""
    image = picture.decode(current[job.window])
    clear(image, hole)
    source_window = sampling.window_for(job)
    usable = sampling.usable(source_window)
    if not whole_squares(usable, patchmatch.PATCH).any():
        if sampling.source:
            raise InputError(f"source leaves no pixels to sample: outside the mask it must hold a square of "
                             f"{patchmatch.PATCH}×{patchmatch.PATCH} pixels; mark a wider area.")
        return positions(hole), fill_smoothly(image, ~hole)[hole]
    source = image
    if source_window != job.window:
        source = picture.decode(current[source_window])
        clear(source, ~usable)
    limits = value_range([(image, ~hole)] + [(source, usable)] * (source is not image), picture.has_alpha)
    tone = Tone(0, 1) if current.dtype.itemsize == 1 else Tone.fit(sample_of(source, usable)[:, :picture.colours])
    for pixels in [image] if source is image else [image, source]:
        tone.compress(pixels[..., :picture.colours])

    corner = _within(source_window, job.window)
    sheet = in_place(source, usable, (corner[0].start, corner[1].start))
    gap = 1 << int(np.log2(job.depth + 1))  # still a row wide at the coarsest level
    sheets = stacked([sheet, *(transformed(sheet, matrix) for matrix in recipe.transforms)], gap)
    with progress.span(0.05, 0.85):
        mosaic, hint = recipe.engine(image, hole, sheets, job.depth)
    colours = blend(image, sheets.pixels, sheets.usable, mosaic, hint, recipe.stiffness)
    tone.restore(colours[:, :picture.colours])
    return mosaic.pixels, limits.confine(colours)


def _feather(picture: Picture, result: np.ndarray, mask: Mask, core: Box) -> None:
    """Mix the fill with the original where the mask is soft."""
    values = mask.values[core]
    if values.dtype == bool or not (soft := (values > 0) & (values < mask.full)).any():
        return
    share = (values[soft] / mask.full).astype(np.float32)[:, None]
    filled, original = picture.decode(result[core][soft]), picture.decode(picture.pixels[core][soft])
    original = np.where(np.isfinite(original), original, filled)
    result[core][soft] = picture.encode(original + (filled - original) * share)
