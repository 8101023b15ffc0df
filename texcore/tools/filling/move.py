"""Move Object."""

from typing import Annotated, Any

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import (
    Adaptation,
    Alpha,
    Companions,
    ItsShadow,
    Progress,
    Quality,
    Seed,
    ShrinkMethod,
    ShrinkToObject,
)
from ...imaging.boxes import bounding_box, expand
from ...imaging.masks import Mask, grow
from ...imaging.pixels import Picture, one_or_all, size_text
from ...imaging.poses import Pose
from ...pipelines.companions import companions_of
from ...pipelines.filling import landings
from ...pipelines.filling.fillers import SEAMS_ONLY, by_optimisation
from ...pipelines.filling.hole_filling import MAX_HOLE_PIXELS, fill_holes
from ...pipelines.filling.source_area import SourceArea
from ...pipelines.selecting.objects import CutOut, Query, around_selection, cut_out
from ...runtime import progress as tracking
from ...runtime.errors import InputError

_REACHES = {"none": 0.0, "low": 0.02, "normal": 0.06, "high": 0.15}  # of blending, as a share of the object's size
_LONGEST_REACH = 40


def _both_places(selection: np.ndarray, options: dict[str, Any]) -> np.ndarray:
    """The selection, and all of where it lands. The object has a soft edge of its own there."""
    places = selection.copy()
    if (box := bounding_box(selection)) and (landing := (pose := Pose.of(box, options)).landing(selection.shape)):
        shares = landings.landed_shares(selection[pose.start(selection.shape)] != 0, pose, selection.shape, landing)
        places[landing][shares > 0] = selection.max()
    return places


@tool(
    "Move Object",
    result="edit",
    family="rearrange",
    keywords=("duplicate", "content-aware move", "clone"),
    coverage=_both_places,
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
    scale: Annotated[float, Parameter("Scale", "How many times as large it lands.", minimum=0.1, maximum=4)] = 1.0,
    angle: Annotated[
        float, Parameter("Turn", "How far to turn it, in degrees anticlockwise.", minimum=-360, maximum=360)
    ] = 0.0,
    flip: Annotated[bool, Parameter("Flip", "Flip it left to right, before it is turned.")] = False,
    duplicate: Annotated[bool, Parameter("Duplicate", "Leave the object where it was, too.")] = False,
    shrink_to_object: ShrinkToObject = False,
    shrink_method: ShrinkMethod = "auto",
    shadow: ItsShadow = True,
    matte: Annotated[
        np.ndarray | None,
        Parameter(
            "Object alone",
            "An exact mask of the object without its background or shadow, if you have one. By default it is found.",
            "mask",
            aligned=True,
            scripted=True,
        ),
    ] = None,
    quality: Quality = "balanced",
    adaptation: Adaptation = "normal",
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Move or duplicate an object: heal where it was, and blend it in where it lands.

    `offset` is (rows, columns). The object is flipped, scaled and turned about the middle of the mask's box. What
    lands beyond the image is cut off, and every bit away from the two places is kept. The object lands without its
    background, and its shadow falls on the new ground. The segmentation model finds it if that is there, and colours
    otherwise. If nothing stands out, all of the mask is blended in. An object on transparency is laid over what is
    there. With `companions`, the result is a list: the image's, and then theirs.

    >>> wall, mask = np.full((60, 90), 200, np.uint8), np.zeros((60, 90), bool)
    >>> wall[28:32, 18:22], mask[20:40, 10:30] = 0, True
    >>> move(wall, mask, (0, 50))[30, [20, 70]].tolist()
    [200, 0]
    """
    picture = Picture.of(image, "image", alpha)
    pictures = [picture, *companions_of(picture, companions)]
    area = Mask.of(mask, "mask", picture.shape)
    count = np.count_nonzero(area.values)
    if not 0 < count <= MAX_HOLE_PIXELS:
        raise InputError(f"mask covers {count} pixels; select the object, up to {MAX_HOLE_PIXELS // 10**6} megapixels.")
    for each in pictures:
        each.require_finite()
    known = None if matte is None else Mask.of(matte, "matte", picture.shape)
    box = bounding_box(area.values)
    assert box
    pose = Pose(box, offset, scale, angle, flip)
    _require_landing(pose, area)
    if pose.is_at_rest:
        return one_or_all(pictures, [each.pixels.copy() for each in pictures], companions)
    found = None
    if not _is_on_transparency(picture, area):
        with tracking.span(0, 0.3):
            query = Query.for_shrinking(shrink_method, seed, shadow)
            found = cut_out(picture, area, known, query, shrinks=shrink_to_object)
    casts_shadow = found is not None and found.shade.any()
    with tracking.span(0.3, 0.9):
        filler = by_optimisation(quality, adaptation, np.random.default_rng(seed), variation=seed)
        hole = found.hole if found else area
        if duplicate and not casts_shadow:
            hole = Mask(np.zeros(picture.shape, bool), 1)
        healed = fill_holes(pictures, hole, SourceArea(), filler)
    grounds = [each.pixels.copy() for each in pictures] if duplicate else healed
    start = pose.start(picture.shape)
    if found and casts_shadow:  # on the photo alone: a normal or a height has none
        taken = landings.light_taken(picture, healed[0], pose, found.shade[start], found.cover[start])
        landings.darken(picture, grounds[0], pose, taken * area.covers(start)[..., None])
    reach = min(_REACHES[adaptation] * np.sqrt(count), _LONGEST_REACH)
    _put_down(pictures, grounds, pose, area, found, screening=min(1 / max(reach, 1) ** 2, SEAMS_ONLY))
    return one_or_all(pictures, grounds, companions)


def _require_landing(pose: Pose, area: Mask) -> None:
    shape = area.values.shape
    box = pose.landing(shape)
    if box is None or not landings.landed_shares(area.covers(pose.start(shape)), pose, shape, box).any():
        raise InputError(
            f"offset moves the object {pose.offset[1]} right and {pose.offset[0]} down, wholly off the image "
            f"({size_text(shape)}); move it less, or remove it with heal."
        )


def _put_down(
    pictures: list[Picture], grounds: list[np.ndarray], pose: Pose, area: Mask, found: CutOut | None, screening: float
) -> None:
    picture = pictures[0]
    start = pose.start(picture.shape)
    shares = area.share(start)
    for original, ground in zip((each.turned(pose.backwards) for each in pictures), grounds, strict=True):
        if found is None:
            landings.paste(original, ground, pose, shares, shares * picture.decode(picture.pixels[start])[..., -1])
        elif found.cover.any():
            landings.lay(original, ground, pose, found.cover[start])
        else:
            landings.blend_in(original, ground, pose, shares, screening)


def _is_on_transparency(picture: Picture, area: Mask) -> bool:
    """Whether the object lies on transparency, and so has no background to blend."""
    if not picture.has_alpha or (box := bounding_box(area.values)) is None:
        return False
    window = expand(box, 1, picture.shape)
    inside = area.covers(window)
    rim = picture.pixels[window][grow(inside, 1) & ~inside]
    return 2 * int(np.count_nonzero(rim[:, -1])) < len(rim)
