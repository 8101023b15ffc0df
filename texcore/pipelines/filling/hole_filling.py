"""What every tool that fills a hole does: cut out windows, convert them, fill, blend and put back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...engines import patch_sampling, patchmatch
from ...imaging.analysis.palettes import Palette
from ...imaging.blending import blend, unblended
from ...imaging.boxes import Box, area, overlap, within
from ...imaging.masks import Mask, whole_squares
from ...imaging.matching.source_atlas import SourceAtlas, chart, stacked, transformed
from ...imaging.pixels import Picture, whole_pixels
from ...imaging.pyramids import fill_smoothly
from ...imaging.ranges import clear, value_range
from ...imaging.tone_curve import ToneCurve
from ...runtime import progress
from ...runtime.errors import InputError
from ...runtime.threads import in_chunks
from .drafts import unseen_levels
from .fillers import SEAMS_ONLY, Filler, Window, by_optimisation, by_pixels
from .fringes import missed_fringe
from .guide_lines import GuideLines
from .holes import Job, plan_jobs
from .source_area import SourceArea, decoded_outside

MAX_HOLE_PIXELS = 64_000_000
MAX_SEARCHED_PIXELS = 400_000_000
_SPRITE_PIXELS = 48 * 48
_COPIED_BYTES = 4_000_000  # by one thread at a time


def margin_for(depth: float) -> int:
    """How far round a hole of this depth sources are looked for."""
    return int(2 * depth + 78)


def fill_holes(
    pictures: Sequence[Picture], mask: Mask, sources: SourceArea, filler: Filler, lines: GuideLines | None = None
) -> list[np.ndarray]:
    """Copies of the pictures' pixels with the masked area filled. The first picture decides from where.

    The others are its companions, which are copied in the same way.
    """
    jobs = _checked_jobs(pictures, mask, sources, filler)
    results = [replace(picture, pixels=_copied(picture.pixels)) for picture in pictures]
    rest = lines.follow(results, mask, jobs) if lines and jobs else mask
    for number in progress.steps(range(len(jobs)), [area(job.window) for job in jobs]):
        job = jobs[number]
        hole = rest.covers(job.window)
        for earlier in jobs[:number]:
            if done := overlap(earlier.core, job.window):
                hole[within(done, job.window)] = False
        if hole.any():
            for result, colours in zip(results, _fill_window(results, hole, job, mask, sources, filler), strict=True):
                _put_back(result, hole, colours, job)
        for picture, result in zip(pictures, results, strict=True):
            if filler.keeps_palette and not picture.normals and (palette := _palette(picture, job, mask, sources)):
                filled = mask.covers(job.core)
                result.pixels[job.core][filled] = palette.nearest(result.pixels[job.core][filled])
    for picture, result in zip(pictures, results, strict=True):
        for job in jobs:  # last, so that no job sees what a soft edge lets through
            apply_soft_mask(picture, result.pixels, mask, job.core)
    return [result.pixels for result in results]


def without(picture: Picture, found: np.ndarray, quality: str, seed: int) -> np.ndarray:
    """The picture with what a tool has found removed, by the default fill."""
    filler = by_optimisation(quality, "normal", np.random.default_rng(seed), variation=seed)
    return picture.shaped(fill_holes([picture], Mask(found, 1), SourceArea(), filler)[0])


def _copied(pixels: np.ndarray) -> np.ndarray:
    """A copy made on all cores, since a photo may be a hundred times the size of its hole."""
    copy = np.empty(pixels.shape, pixels.dtype)

    def copy_rows(start: int, stop: int) -> None:
        copy[start:stop] = pixels[start:stop]

    in_chunks(copy_rows, len(pixels), max(_COPIED_BYTES // pixels[0].nbytes, 1))
    return copy


def _checked_jobs(pictures: Sequence[Picture], mask: Mask, sources: SourceArea, filler: Filler) -> list[Job]:
    count = np.count_nonzero(mask.values)
    if count == mask.values.size and sources.picture is None:
        raise InputError("mask covers the whole image, which leaves no pixels to sample; select less.")
    if count > MAX_HOLE_PIXELS:
        raise InputError(f"mask covers {count / 1e6:.0f} megapixels; the limit is {MAX_HOLE_PIXELS // 10**6}.")
    for picture in pictures:
        picture.require_finite(outside=mask.values)
    jobs = plan_jobs(mask.values, margin_for)
    searched = max((area(job.window) for job in jobs), default=0) * (1 + len(filler.transforms))
    if searched > MAX_SEARCHED_PIXELS:
        raise InputError(
            f"mask needs {searched / 1e6:.0f} megapixels to be searched; the limit is "
            f"{MAX_SEARCHED_PIXELS // 10**6}. Remove less at once, or use no mirror, rotation or scale."
        )
    return jobs


def _palette(picture: Picture, job: Job, mask: Mask, sources: SourceArea) -> Palette | None:
    """The palette of what lies round a hole and of what it is filled from, or None if they have many colours."""
    parts = [(picture.pixels[job.window], ~mask.covers(job.window))]
    if sources.is_chosen:
        box, usable, _ = sources.around(job, mask)
        parts.append(((sources.picture or picture).pixels[box], usable))
    return Palette.of(picture, parts)


def _put_back(result: Picture, hole: np.ndarray, colours: np.ndarray, job: Job) -> None:
    """Write the colours that lie in the job's core into the result. `colours` are of all the window's hole."""
    core = within(job.core, job.window)
    if np.count_nonzero(hole[core]) < len(colours):
        inside = np.zeros(hole.shape, bool)
        inside[core] = True
        colours = colours[inside[hole]]
    progress.poll()
    whole_pixels(result.pixels)[job.core][hole[core]] = whole_pixels(result.encode(colours))


def _fill_window(
    pictures: Sequence[Picture], hole: np.ndarray, job: Job, mask: Mask, sources: SourceArea, filler: Filler
) -> Iterator[np.ndarray]:
    """For each picture, the decoded colours of the hole's pixels in the job's window."""
    box, usable, corner = sources.around(job, mask)
    if not _holds_patch(usable):
        sources.refuse_if_chosen()
        if hole.size > _SPRITE_PIXELS or not usable.any():
            for picture in pictures:
                yield fill_smoothly(decoded_outside(picture, job.window, hole), ~hole)[hole]
            return
        filler = by_pixels("best", "inward", None, filler.rng)._replace(screening=SEAMS_ONLY)

    gap = 1 << int(np.log2(job.depth + 1))  # between charts: still a row wide at the coarsest level
    is_rough = unseen_levels(hole.shape) > 0  # a draft, in which no seam would show
    fill = is_wanted = None
    for picture in pictures:
        image = source = decoded_outside(picture, job.window, hole)
        if fill is None and filler.ignores_fringe:
            fringe = missed_fringe(image, hole, job.depth)
            clean = usable & ~fringe if box == job.window and not sources.picture else usable
            if fringe.any() and _holds_patch(clean):
                is_wanted = hole[hole | fringe]
                hole, usable = hole | fringe, clean
                clear(image, fringe)
        parts = [(image, ~hole)]
        if box != job.window or sources.picture:
            source = decoded_outside(sources.picture or picture, box, ~usable)
            parts.append((source, usable))
        limits = None if is_rough or picture.normals else value_range(parts, picture.has_alpha)
        if limits and filler.extrapolates:
            limits = limits.widened()
        tone = ToneCurve.of(picture, source, usable)
        for pixels, _ in parts:
            tone.compress(pixels)
        plain = chart(source, usable, corner)
        atlas = stacked([plain, *(_turned(picture, plain, matrix) for matrix in filler.transforms)], gap)

        if fill is None:
            with progress.span(0.05, 0.85):
                fill = filler.engine(Window(image, hole, atlas, job.depth, job.window, tone, sources))
            sources.record(fill.mosaic, atlas, job.window)
        else:
            fill = fill._replace(hint=None)  # a companion has none
        if fill.quilt:
            colours = patch_sampling.feather_hole(fill.quilt, atlas.pixels, image, hole)
        elif is_rough:
            colours = unblended(atlas.pixels, fill.mosaic, fill.hint)
        else:
            colours = blend(image, atlas.pixels, atlas.usable, fill.mosaic, fill.hint, filler.screening)
        tone.restore(colours)
        if picture.crisp:
            colours[:, -picture.crisp :] = unblended(atlas.pixels, fill.mosaic, None)[:, -picture.crisp :]
        progress.poll()
        colours = colours if is_wanted is None else colours[is_wanted]
        yield limits.confine(colours) if limits else colours


def _turned(picture: Picture, plain: SourceAtlas, matrix: np.ndarray) -> SourceAtlas:
    if picture.normals:
        plain = plain._replace(pixels=picture.normals.turned(plain.pixels, matrix))
    return transformed(plain, matrix)


def _holds_patch(usable: np.ndarray) -> bool:
    """Whether a whole patch is usable. The first rows nearly always settle it."""
    return any(whole_squares(part, patchmatch.PATCH).any() for part in (usable[: 2 * patchmatch.PATCH], usable))


def apply_soft_mask(picture: Picture, result: np.ndarray, mask: Mask, core: Box) -> None:
    """Mix the fill with the original where the mask is soft."""
    values = mask.values[core]
    if values.dtype == bool:
        return
    soft = (values > 0) & (values < mask.full)
    if not soft.any():
        return
    share = (values[soft] / mask.full).astype(np.float32)[:, None]
    filled = picture.decode(result[core][soft])
    original = picture.decode(picture.pixels[core][soft])
    original = np.where(np.isfinite(original), original, filled)
    result[core][soft] = picture.encode(original + (filled - original) * share)
