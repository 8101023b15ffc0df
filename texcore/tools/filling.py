"""What every tool that fills a hole does: cut out windows, convert them, fill, blend and put back."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..engines import patchmatch
from ..imaging import progress
from ..imaging.blending import Mosaic, blend
from ..imaging.boxes import Box, area, overlap, within
from ..imaging.errors import InputError
from ..imaging.guides import Tone
from ..imaging.holes import Job, plan_jobs
from ..imaging.masks import Mask, whole_squares
from ..imaging.pixels import Picture, whole_pixels
from ..imaging.pyramids import fill_smoothly
from ..imaging.ranges import value_range
from ..imaging.sheets import Sheets, in_place, stacked, transformed
from .drafts import unseen_levels
from .lines import Lines
from .sources import Sources, decoded_outside

MAX_HOLE_PIXELS = 64_000_000
MAX_SEARCHED_PIXELS = 400_000_000
SEAMS_ONLY = 0.5  # a stiffness that lets blending reach a pixel or two


class Window(NamedTuple):
    """What an engine is given. Images are float32, and zero where they are not known."""

    image: np.ndarray
    hole: np.ndarray
    sheets: Sheets
    depth: float
    box: Box  # where the image lies in the whole picture


class Recipe(NamedTuple):
    engine: Callable[[Window], tuple[Mosaic, np.ndarray | None]]  # also gives the colour to add, if it knows it
    stiffness: float
    transforms: Sequence[np.ndarray] = ()


def margin_for(depth: float) -> int:
    """How far round a hole of this depth sources are looked for."""
    return int(2 * depth + 78)


def fill_holes(
    pictures: Sequence[Picture], mask: Mask, sources: Sources, recipe: Recipe, lines: Lines | None = None
) -> list[np.ndarray]:
    """Copies of the pictures' pixels with the masked area filled. The first picture decides from where."""
    jobs = _checked_jobs(pictures, mask, sources, recipe)
    results = [replace(picture, pixels=np.array(picture.pixels, order="C")) for picture in pictures]
    rest = lines.follow(results, mask, jobs) if lines and jobs else mask
    for number in progress.steps(range(len(jobs)), [area(job.window) for job in jobs]):
        job = jobs[number]
        hole = rest.covers(job.window)
        for earlier in jobs[:number]:
            if done := overlap(earlier.core, job.window):
                hole[within(done, job.window)] = False
        if hole.any():
            for result, colours in zip(results, _fill_window(results, hole, job, mask, sources, recipe), strict=True):
                _put_back(result, hole, colours, job)
    for picture, result in zip(pictures, results, strict=True):
        for job in jobs:  # last, so that no job sees what a soft edge lets through
            feather(picture, result.pixels, mask, job.core)
    return [result.pixels for result in results]


def _checked_jobs(pictures: Sequence[Picture], mask: Mask, sources: Sources, recipe: Recipe) -> list[Job]:
    count = np.count_nonzero(mask.values)
    if count == mask.values.size and sources.picture is None:
        raise InputError("mask covers the whole image, which leaves no pixels to sample; select less.")
    if count > MAX_HOLE_PIXELS:
        raise InputError(f"mask covers {count / 1e6:.0f} megapixels; the limit is {MAX_HOLE_PIXELS // 10**6}.")
    for picture in pictures:
        picture.require_finite(outside=mask.values)
    jobs = plan_jobs(mask.values, margin_for)
    searched = max((area(job.window) for job in jobs), default=0) * (1 + len(recipe.transforms))
    if searched > MAX_SEARCHED_PIXELS:
        raise InputError(
            f"mask needs {searched / 1e6:.0f} megapixels to be searched; the limit is "
            f"{MAX_SEARCHED_PIXELS // 10**6}. Remove less at once, or use no mirror, rotation or scale."
        )
    return jobs


def _put_back(result: Picture, hole: np.ndarray, colours: np.ndarray, job: Job) -> None:
    """Of the colours of all the hole in the window, keep those in the core."""
    core = within(job.core, job.window)
    if np.count_nonzero(hole[core]) < len(colours):
        inside = np.zeros(hole.shape, bool)
        inside[core] = True
        colours = colours[inside[hole]]
    progress.poll()
    whole_pixels(result.pixels)[job.core][hole[core]] = whole_pixels(result.encode(colours))


def _fill_window(
    pictures: Sequence[Picture], hole: np.ndarray, job: Job, mask: Mask, sources: Sources, recipe: Recipe
) -> Iterator[np.ndarray]:
    """For each picture, the decoded colours of the hole's pixels in the job's window."""
    box, usable, corner = sources.around(job, mask)
    has_patches, mosaic = whole_squares(usable, patchmatch.PATCH).any(), None
    if not has_patches:
        sources.refuse_if_chosen()
    for picture in pictures:
        image = source = decoded_outside(picture, job.window, hole)
        if not has_patches:
            yield fill_smoothly(image, ~hole)[hole]
            continue
        parts = [(image, ~hole)]
        if box != job.window or sources.picture:
            source = decoded_outside(sources.picture or picture, box, ~usable)
            parts.append((source, usable))
        limits, tone = value_range(parts, picture.has_alpha), Tone.of(picture, source, usable)
        for pixels, _ in parts:
            tone.compress(pixels)
        sheet = in_place(source, usable, corner)
        gap = 1 << int(np.log2(job.depth + 1))  # still a row wide at the coarsest level
        sheets, hint = stacked([sheet, *(transformed(sheet, matrix) for matrix in recipe.transforms)], gap), None
        if mosaic is None:
            with progress.span(0.05, 0.85):
                mosaic, hint = recipe.engine(Window(image, hole, sheets, job.depth, job.window))
            sources.record(mosaic, sheets, job.window)
        stiffness = SEAMS_ONLY if unseen_levels(hole.shape) else recipe.stiffness
        colours = blend(image, sheets.pixels, sheets.usable, mosaic, hint, stiffness)
        tone.restore(colours)
        progress.poll()
        yield limits.confine(colours)


def feather(picture: Picture, result: np.ndarray, mask: Mask, core: Box) -> None:
    """Mix the fill with the original where the mask is soft."""
    values = mask.values[core]
    if values.dtype == bool or not (soft := (values > 0) & (values < mask.full)).any():
        return
    share = (values[soft] / mask.full).astype(np.float32)[:, None]
    filled, original = picture.decode(result[core][soft]), picture.decode(picture.pixels[core][soft])
    original = np.where(np.isfinite(original), original, filled)
    result[core][soft] = picture.encode(original + (filled - original) * share)
