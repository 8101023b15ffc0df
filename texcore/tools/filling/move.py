"""Move Object."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Adaptation, Alpha, Companions, Progress, Quality, Seed, ShrinkMethod, ShrinkToObject
from ...imaging.blending import Mosaic, blend
from ...imaging.boxes import Box, bounding_box, expand, moved, overlap, whole
from ...imaging.masks import Mask, coordinates_of, grow
from ...imaging.pixels import Picture, one_or_all, size_text
from ...imaging.pyramids import fill_smoothly
from ...imaging.ranges import value_range
from ...pipelines.filling.fillers import SEAMS_ONLY, by_optimisation
from ...pipelines.filling.hole_filling import MAX_HOLE_PIXELS, apply_soft_mask, fill_holes
from ...pipelines.filling.source_area import SourceArea
from ...pipelines.selecting.objects import around_selection, mattes_within
from ...runtime import progress as tracking
from ...runtime.errors import InputError

_REACHES = {"none": 0.0, "low": 0.02, "normal": 0.06, "high": 0.15}  # of blending, as a share of the object's size
_LONGEST_REACH = 40


def _landing(mask: np.ndarray, offset: tuple[int, int]) -> np.ndarray:
    landing = np.zeros(mask.shape, mask.dtype)
    if box := overlap(moved(whole(mask.shape), *offset), whole(mask.shape)):
        landing[box] = mask[moved(box, -offset[0], -offset[1])]
    return landing


@tool(
    "Move Object",
    result="edit",
    family="rearrange",
    keywords=("duplicate", "content-aware move", "clone"),
    coverage=lambda selection, options: np.maximum(selection, _landing(selection, options["offset"])),
    regions=around_selection,
)
def move(
    image: Annotated[np.ndarray, Parameter("Photo", "The picture that shows the object.", "target")],
    mask: Annotated[np.ndarray, Parameter("Mask", "The object, with its shadow and a little background.", "selection")],
    offset: Annotated[
        tuple[int, int],
        Parameter(
            "Offset",
            "How far to move it, in pixels; negative is up or left.",
            "ints",
            minimum=-(10**6),
            maximum=10**6,
            parts=("down", "right"),
            suggested=(0, 20),
        ),
    ],
    *,
    duplicate: Annotated[bool, Parameter("Duplicate", "Leave the object where it was, too.")] = False,
    shrink_to_object: ShrinkToObject = False,
    shrink_method: ShrinkMethod = "auto",
    quality: Quality = "balanced",
    adaptation: Adaptation = "normal",
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Move or duplicate an object: heal where it was, and blend it in where it lands.

    `offset` is (rows, columns). What lands beyond the image is cut off, and every bit away from the two places is
    kept. With `shrink_to_object`, the object lands alone, in its own colours and with a soft edge. An object on
    transparency is laid over what is there. With `companions`, the result is a list: the image's, and then theirs.

    >>> wall, mask = np.full((60, 90), 200, np.uint8), np.zeros((60, 90), bool)
    >>> wall[28:32, 18:22], mask[20:40, 10:30] = 0, True
    >>> move(wall, mask, (0, 50))[30, [20, 70]].tolist()
    [200, 0]
    """
    picture = Picture.of(image, "image", alpha)
    pictures = [picture, *picture.companions(companions)]
    area = Mask.of(mask, "mask", picture.shape)
    count = np.count_nonzero(area.values)
    if not 0 < count <= MAX_HOLE_PIXELS:
        raise InputError(f"mask covers {count} pixels; select the object, up to {MAX_HOLE_PIXELS // 10**6} megapixels.")
    for each in pictures:
        each.require_finite()
    carried = area
    is_cut_out = _is_cut_out(picture, area)
    if shrink_to_object and not is_cut_out:
        with tracking.span(0, 0.3):
            area, carried = mattes_within(picture, area, shrink_method, seed)
    landing = Mask(_landing(carried.values, offset), carried.full)
    if (box := bounding_box(landing.values)) is None:
        raise InputError(
            f"offset moves the object {offset[1]} right and {offset[0]} down, wholly off the image "
            f"({size_text(picture.shape)}); move it less, or remove it with heal."
        )
    with tracking.span(0.3 * shrink_to_object, 0.8):
        filler = by_optimisation(quality, adaptation, np.random.default_rng(seed), variation=seed)
        hole = Mask(np.zeros(picture.shape, bool), 1) if duplicate or offset == (0, 0) else area
        grounds = fill_holes(pictures, hole, SourceArea(), filler)
    reach = min(_REACHES[adaptation] * np.sqrt(count), _LONGEST_REACH)
    screening = min(1 / max(reach, 1) ** 2, SEAMS_ONLY)
    for original, ground in zip(pictures, grounds, strict=True):
        if offset == (0, 0):
            break
        if is_cut_out:
            _paste(original, picture, ground, landing, box, offset)
        elif shrink_to_object:
            _lay(original, ground, landing, box, offset)
        else:
            _land(original, ground, landing, box, offset, float(screening))
    return one_or_all(pictures, grounds, companions)


def _is_cut_out(picture: Picture, area: Mask) -> bool:
    """Whether the object lies on transparency, and so has no background to blend."""
    if not picture.has_alpha or (box := bounding_box(area.values)) is None:
        return False
    window = expand(box, 1, picture.shape)
    inside = area.covers(window)
    rim = picture.pixels[window][grow(inside, 1) & ~inside]
    return 2 * int(np.count_nonzero(rim[:, -1])) < len(rim)


def _paste(
    original: Picture, cut_out: Picture, ground: np.ndarray, landing: Mask, box: Box, offset: tuple[int, int]
) -> None:
    """Lay the object from `original` over `ground`, in place, as opaquely as `cut_out` shows it."""
    start = moved(box, -offset[0], -offset[1])
    share = landing.share(box)[..., None]
    opacity = share * cut_out.decode(cut_out.pixels[start])[..., -1:]
    colours = original.decode(original.pixels[start]) * (share if original.has_alpha else opacity)
    covered = opacity[..., 0] > 0
    ground[box][covered] = original.encode((colours + (1 - opacity) * original.decode(ground[box]))[covered])


def _lay(original: Picture, ground: np.ndarray, landing: Mask, box: Box, offset: tuple[int, int]) -> None:
    """Lay the object from `original` over `ground`, in place. Its edge loses the tint of the old background."""
    share = landing.share(box)[..., None]
    colours = original.decode(original.pixels[moved(box, -offset[0], -offset[1])])
    pure = fill_smoothly(colours, share[..., 0] == share.max())
    colours = pure + share * (colours - pure)
    beneath = original.decode(ground[box])
    covered = landing.covers(box)
    ground[box][covered] = original.encode((beneath + share * (colours - beneath))[covered])


def _land(
    original: Picture, ground: np.ndarray, landing: Mask, box: Box, offset: tuple[int, int], screening: float
) -> None:
    """Blend the object from `original` into `ground`, in place."""
    there = expand(box, 1, original.shape)
    here = expand(moved(box, -offset[0], -offset[1]), 1, original.shape)
    image = original.decode(ground[there])
    source = original.decode(original.pixels[here])
    covered = landing.covers(there)
    pixels = coordinates_of(covered)
    shift = np.array([to.start - by - start.start for to, by, start in zip(there, offset, here, strict=True)], np.int32)
    usable = np.ones(source.shape[:2], bool)
    limits = value_range([(image, np.ones(covered.shape, bool)), (source, usable)], original.has_alpha)
    colours = blend(image, source, usable, Mosaic(pixels, pixels + shift), None, screening)
    beneath = replace(original, pixels=ground[there].copy())
    ground[there][covered] = original.encode(limits.confine(colours))
    apply_soft_mask(beneath, ground[there], Mask(landing.values[there], landing.full), whole(covered.shape))
