"""Fills across the joins of a picture that repeats: a tile, or a 360° view."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...engines.patchmatch import PATCH
from ...imaging.boxes import Wrap, bounding_box
from ...imaging.masks import Mask, grow
from ...imaging.pixels import Picture
from ...imaging.wrapping import padded_across_joins
from ...runtime import progress
from .fillers import Filler, by_optimisation
from .guide_lines import GuideLines
from .hole_filling import apply_soft_mask, fill_holes, margin_for
from .holes import hole_depth
from .source_area import SourceArea

Shift = tuple[int, int]
_NARROWEST_BAND = 2 * PATCH


def join_edges(
    pictures: Sequence[Picture], wrap: Wrap, border: int, quality: str, rng: np.random.Generator, *, keeps_palette: bool
) -> list[np.ndarray]:
    """The pictures' pixels, made to repeat by filling `border` pixels to each side of their joins."""
    everywhere = np.ones(pictures[0].shape, bool)
    filler = by_optimisation(quality, "normal", rng, is_texture=True)._replace(keeps_palette=keeps_palette)
    return _fill_joins(pictures, everywhere, wrap, border, (0, 0), SourceArea(), filler)


def fill_wrapped_holes(
    pictures: Sequence[Picture], mask: Mask, wrap: Wrap, sources: SourceArea, filler: Filler, lines: GuideLines | None
) -> list[np.ndarray]:
    """The result of `fill_holes` on pictures that are rolled so that a hole across a join is in one piece.

    If the mask goes all the way round, the cut is mended afterwards.
    """
    box = bounding_box(mask.values) if any(wrap) else None
    if box is None:
        return fill_holes(pictures, mask, sources, filler, lines)
    hole = mask.covers()
    shift = opening_shift(hole, wrap)
    opened = rolled(hole, shift)
    is_cut = wrap[0] and bool(opened[[0, -1]].any()), wrap[1] and bool(opened[:, [0, -1]].any())
    with progress.span(0, 0.7 if any(is_cut) else 1):
        results = _fill_rolled(pictures, hole, shift, sources, filler, lines)
    if any(is_cut):
        border = min(max(int(hole_depth(hole, box)), _NARROWEST_BAND), max(min(hole.shape) // 4, 1))
        with progress.span(0.7, 1):
            results = _fill_joins(_with_pixels(pictures, results), hole, is_cut, border, shift, sources, filler)
    for picture, result in zip(pictures, results, strict=True):
        apply_soft_mask(picture, result, mask, box)
    return results


def opening_shift(hole: np.ndarray, wrap: Wrap) -> Shift:
    """The roll that brings the middle of the widest gap in a mask to the picture's edges, unless they are clear."""
    box = bounding_box(hole) if any(wrap) else None
    if box is None:
        return 0, 0
    margin = margin_for(hole_depth(hole, box))
    shift = [0, 0]
    for axis, length in enumerate(hole.shape):
        if wrap[axis] and min(box[axis].start, length - box[axis].stop) < margin:
            covered = np.flatnonzero(hole.any(axis=1 - axis))
            gaps = np.diff(covered, append=covered[0] + length)
            shift[axis] = -int(covered[gaps.argmax()] + (gaps.max() + 1) // 2) % length
    return shift[0], shift[1]


def rolled(array: np.ndarray, shift: Shift, *, back: bool = False) -> np.ndarray:
    return np.roll(array, np.negative(shift) if back else shift, (0, 1)) if any(shift) else array


def grow_wrapped(mask: np.ndarray, pixels: int, wrap: Wrap) -> np.ndarray:
    """The mask, grown by so many pixels, also across the joins."""
    if not (pixels and any(wrap)):
        return grow(mask, pixels)
    padded, inner = padded_across_joins(mask, pixels, wrap)
    return grow(padded, pixels)[inner]


def _fill_joins(
    pictures: Sequence[Picture],
    mask: np.ndarray,
    wrap: Wrap,
    border: int,
    cut: Shift,
    sources: SourceArea,
    filler: Filler,
) -> list[np.ndarray]:
    """Fill the mask near the edges that the pictures have when rolled by `cut`. Each is rolled to the middle for it.

    The second join's fill knows nothing of the first, so where they cross is filled once more.
    """
    joins = [axes for axes in ((1,), (0,), (0, 1)) if all(wrap[axis] for axis in axes)]
    for axes in progress.steps(joins, costs=[1 / len(axes) ** 3 for axes in joins]):
        shift = list(cut)
        band = [slice(None), slice(None)]
        for axis in axes:
            middle = mask.shape[axis] // 2
            shift[axis] += middle
            band[axis] = slice(middle - border, middle + border)
        near = np.zeros(mask.shape, bool)
        near[*band] = True
        hole = mask & rolled(near, (shift[0], shift[1]), back=True)
        pictures = _with_pixels(pictures, _fill_rolled(pictures, hole, (shift[0], shift[1]), sources, filler, None))
    return [picture.pixels for picture in pictures]


def _fill_rolled(
    pictures: Sequence[Picture],
    hole: np.ndarray,
    shift: Shift,
    sources: SourceArea,
    filler: Filler,
    lines: GuideLines | None,
) -> list[np.ndarray]:
    pictures = _with_pixels(pictures, [rolled(picture.pixels, shift) for picture in pictures])
    if lines:
        lines = lines._replace(drawing=replace(lines.drawing, values=rolled(lines.drawing.values, shift)))
    rolled_sources = sources.rolled(shift, hole.shape)
    results = fill_holes(pictures, Mask(rolled(hole, shift), 1), rolled_sources, filler.rolled(shift), lines)
    if rolled_sources.used is not None:
        sources.used = rolled(rolled_sources.used, shift, back=True)
    return [rolled(result, shift, back=True) for result in results]


def _with_pixels(pictures: Sequence[Picture], pixels: list[np.ndarray]) -> list[Picture]:
    return [replace(picture, pixels=each) for picture, each in zip(pictures, pixels, strict=True)]
