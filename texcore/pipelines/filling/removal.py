"""Remove Object's order of work: first a place that was pointed at, another shot or a pole, and then the rest."""

import numpy as np

from ...imaging.boxes import Wrap, whole
from ...imaging.masks import Mask
from ...imaging.pixels import Picture
from ...runtime import progress
from .fillers import Filler
from .guide_lines import GuideLines
from .hole_filling import apply_soft_mask
from .other_shots import borrow
from .pointed_places import Offset, copy_pointed_place
from .poles import fill_poles, has_pole
from .source_area import SourceArea
from .wrapped_holes import fill_wrapped_holes


def remove(
    pictures: list[Picture],
    mask: Mask,
    wrap: Wrap,
    sources: SourceArea,
    filler: Filler,
    lines: GuideLines | None,
    *,
    is_guided: bool,
    copy_from: Offset | None,
) -> list[np.ndarray]:
    """The pictures' filled pixels. A user's marks lie in the flat picture, so they rule out a view of a pole."""
    begun, rest = pictures, None
    if copy_from:
        with progress.span(0, 0.5):
            begun, rest = copy_pointed_place(pictures, mask.covers(), copy_from, sources.avoided)
        lines = None  # the copy has taken their place
    elif sources.picture and sources.allowed:
        with progress.span(0, 0.5):
            borrowed = borrow(pictures[0], mask.covers(), sources.picture, sources.allowed.values)
        if borrowed:
            begun, rest, sources = [borrowed[0]], borrowed[1], SourceArea()
    elif wrap == (False, True) and has_pole(mask.values) and not (sources.is_chosen or is_guided):
        with progress.span(0, 0.5):
            begun, rest = fill_poles(pictures, mask.covers(), filler)
    if rest is None:
        return fill_wrapped_holes(pictures, mask, wrap, sources, filler, lines)
    with progress.span(0.5, 1):
        results = fill_wrapped_holes(begun, Mask(rest, 1), wrap, sources, filler, lines)
    for picture, result in zip(pictures, results, strict=True):
        apply_soft_mask(picture, result, mask, whole(picture.shape))
    return results
