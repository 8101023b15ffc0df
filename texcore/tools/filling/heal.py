"""Remove Object."""

import numbers
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import (
    WRAPS,
    Adaptation,
    Alpha,
    Companions,
    FillMethod,
    KeepPalette,
    PatchSearch,
    PixelOrder,
    Progress,
    Quality,
    RingWidth,
    Sampling,
    Seams,
    Seed,
    ShrinkMethod,
    ShrinkToObject,
    Tiling,
    ZoneWidth,
)
from ...imaging.boxes import Box, Wrap, whole
from ...imaging.masks import Mask
from ...imaging.matching.source_atlas import MIRROR, similarity
from ...imaging.pixels import Picture, one_or_all
from ...pipelines.filling.drafts import drafting, surroundings, thumbnail
from ...pipelines.filling.fillers import PatchOptions, filler_for
from ...pipelines.filling.given_layouts import GivenLayout
from ...pipelines.filling.guide_lines import DrawnLines
from ...pipelines.filling.hole_filling import margin_for
from ...pipelines.filling.holes import plan_jobs, separate_windows
from ...pipelines.filling.source_area import SourceArea
from ...pipelines.filling.wrapped_holes import fill_wrapped_holes, grow_wrapped, opening_shift, rolled
from ...pipelines.selecting.objects import Method, around_selection, shrunk_to_objects
from ...runtime import progress as tracking
from ...runtime.errors import InputError

MOST_VARIATIONS = 36
_ANGLES = {
    "none": (),
    "low": (-10, 10),
    "medium": (-30, -15, 15, 30),
    "high": (-90, -60, -30, 30, 60, 90),
    "full": (45, 90, 135, 180, 225, 270, 315),
}
_SCALES = (0.8, 1.25)


def _regions(hole: np.ndarray, options: dict[str, Any]) -> list[Box]:
    if options["tileable"] != "none":
        return [whole(hole.shape)]
    if options["shrink_to_object"]:
        return around_selection(hole, options)
    ring = 0 if options["sampling"] == "auto" else options["ring_width"]
    return separate_windows(plan_jobs(hole, lambda depth: max(margin_for(depth), ring)))


@tool(
    "Remove Object",
    result="edit",
    family="remove",
    keywords=("heal", "inpaint", "content-aware fill"),
    coverage=lambda selection, options: grow_wrapped(selection, options["grow"], WRAPS[options["tileable"]]),
    regions=_regions,
)
def heal(
    image: Annotated[np.ndarray, Parameter("Photo", "The picture to repair.", "target")],
    mask: Annotated[
        np.ndarray, Parameter("Mask", "What to remove: white or non-zero. In-between values blend.", "selection")
    ],
    *,
    quality: Quality = "balanced",
    grow: Annotated[
        int,
        Parameter(
            "Grow by",
            "Widen the area to remove by this many pixels, to catch an object's fringe.",
            minimum=0,
            maximum=500,
        ),
    ] = 0,
    shrink_to_object: ShrinkToObject = False,
    sampling: Sampling = "auto",
    ring_width: RingWidth = 50,
    source: Annotated[
        np.ndarray | None,
        Parameter("Sample only from", "A mask of where the fill may come from.", "mask", advanced=True),
    ] = None,
    source_image: Annotated[
        np.ndarray | None,
        Parameter(
            "Sample another image",
            "Copy the fill from the visible part of this other picture. If it has the same size, it is taken to "
            "show the same view.",
            "picture",
            lends_colours=True,
            per_photo=True,
            advanced=True,
        ),
    ] = None,
    show_sources: Annotated[
        bool,
        Parameter(
            "Show what is copied",
            "Tint the places that the fill was copied from. GIMP and Krita show the tint only in the preview.",
            preview_only=True,
            per_photo=True,
        ),
    ] = False,
    lines: Annotated[
        np.ndarray | None,
        Parameter(
            "Guide lines",
            "A mask of lines drawn along a horizon, kerb or wire and on through the hole, which the fill follows.",
            "mask",
            advanced=True,
            is_lines=True,
        ),
    ] = None,
    adaptation: Adaptation = "normal",
    mirror: Annotated[
        bool, Parameter("Mirror", "Also copy parts flipped left to right, for symmetric subjects.", advanced=True)
    ] = False,
    rotation: Annotated[
        Literal["none", "low", "medium", "high", "full"],
        Parameter(
            "Rotation", "Also copy turned parts, for curves: up to 10°, 30°, 90° or all the way round.", advanced=True
        ),
    ] = "none",
    scale: Annotated[
        bool,
        Parameter(
            "Larger and smaller", "Also copy enlarged and reduced parts, for patterns in perspective.", advanced=True
        ),
    ] = False,
    method: FillMethod = "optimize",
    order: PixelOrder = "entropy",
    perspective: Annotated[
        np.ndarray | None,
        Parameter(
            "Perspective map",
            "For the pixel method: a picture, such as a gradient, in which places equally far from the camera "
            "have the same colour.",
            "picture",
            aligned=True,
            advanced=True,
        ),
    ] = None,
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
    layout: Annotated[
        np.ndarray | None,
        Parameter(
            "Rough sketch",
            "A rough picture of what belongs in the hole, which the fill follows except where it is transparent.",
            "picture",
            lends_colours=True,
            aligned=True,
            advanced=True,
        ),
    ] = None,
    tileable: Annotated[
        Tiling | bool,
        Parameter(
            "Tileable",
            "The directions in which the picture repeats, as a tile or 360° view does. The fill crosses those joins.",
            per_photo=True,
            advanced=True,
        ),
    ] = False,
    shrink_method: ShrinkMethod = "auto",
    avoid: Annotated[
        np.ndarray | None,
        Parameter(
            "Do not sample from",
            "A mask of what must not be copied into the hole.",
            "mask",
            aligned=True,
            advanced=True,
        ),
    ] = None,
    keep_palette: KeepPalette = True,
    seams: Seams = "cut",
    search: PatchSearch = "auto",
    randomness: Annotated[
        float,
        Parameter(
            "Randomness",
            "For the patch method: how much worse than the best match a chosen patch may be.",
            minimum=0,
            maximum=1,
            advanced=True,
        ),
    ] = 0.0,
    zone_width: ZoneWidth = None,
) -> Any:
    """Remove what is selected, and fill the gap from its surroundings.

    `image` is (rows, columns) or (rows, columns, channels), and the masks are (rows, columns). The result is a new
    array like `image`, with every bit outside the mask kept. What lies under the mask has no effect on the fill.
    With `companions`, the result is a list: the image's, and then theirs. `layout` may have any resolution, and is
    stretched over the whole image.

    >>> wall = np.full((60, 80, 3), 200, np.uint8)
    >>> wall[20:30, 30:40] = 0
    >>> int(heal(wall, wall[..., 0] == 0).min())
    200
    """
    picture = Picture.of(image, "image", alpha)
    hole = Mask.of(mask, "mask", picture.shape)
    pictures = [picture, *picture.companions(companions)]
    sources = SourceArea.of(picture, sampling, ring_width, source, source_image).avoiding(avoid, picture.shape)
    if source_image is not None and (companions or show_sources):
        raise InputError(
            "source_image cannot be used with companions or show_sources, which need the image's own pixels."
        )
    transforms = _transforms(rotation, scale=scale, mirror=mirror)
    if perspective is not None and (method != "pixels" or sources.is_chosen or transforms):
        raise InputError('perspective needs method "pixels", with no choice of sources, mirror, rotation or scale.')
    if layout is not None and method != "optimize":
        raise InputError(f'layout needs method "optimize", not "{method}".')
    wrap = WRAPS[str(tileable)]
    given = None if layout is None else GivenLayout.of(layout, picture, wrap)
    patches = PatchOptions(search, randomness, seams, zone_width)
    depths = _checked_map(perspective, picture)
    filler = filler_for(method, quality, adaptation, order, seed, perspective=depths, layout=given, patches=patches)
    filler = filler._replace(transforms=transforms, keeps_palette=filler.keeps_palette and keep_palette)
    drawn_lines = None if lines is None else DrawnLines(Mask.of(lines, "lines", picture.shape), seed)

    if shrink_to_object:
        hole = _shrunk(picture, hole, wrap, shrink_method, seed)
    hole = Mask(grow_wrapped(hole.values, grow, wrap), hole.full)
    if show_sources:
        sources.used = np.zeros(picture.shape, bool)
    results = fill_wrapped_holes(pictures, hole, wrap, sources, filler, drawn_lines)
    sources.tint(picture, results[0], hole)
    return one_or_all(pictures, results, companions)


def heal_variations(
    image: np.ndarray, mask: np.ndarray, *, count: int = 4, side: int = 400, seed: int = 0, **options: Any
) -> dict[int, np.ndarray]:
    """Thumbnails of `count` fills and their surroundings, by seed, from `seed` on.

    Each is like `image`, and at most `side` pixels long. `options` are those of `heal`, which gives the same fill at
    full size when it is called with them and with the chosen seed.

    >>> sand, mask = np.random.default_rng(0).random((300, 300)), np.pad(np.ones((80, 80)), 110)
    >>> {seed: thumbnail.shape for seed, thumbnail in heal_variations(sand, mask, count=2, side=50).items()}
    {0: (50, 50), 1: (50, 50)}
    """
    for name, value, least, most in (
        ("count", count, 1, MOST_VARIATIONS),
        ("side", side, 8, 4096),
        ("seed", seed, 0, 2**62),
    ):
        if not (isinstance(value, numbers.Integral) and least <= value <= most):
            raise InputError(f"{name} is {value!r}; give a whole number from {least} to {most}.")
    picture = Picture.of(image, "image", options.get("alpha"))
    options.pop("companions", None)
    window = surroundings(Mask.of(mask, "mask", picture.shape).values) or whole(picture.shape)
    thumbnails = {}
    with tracking.reporting_to(options.pop("progress", None)), drafting(side):
        for number in tracking.steps(range(seed, seed + count)):
            part = np.atleast_3d(heal(image, mask, seed=number, **options))[window]
            thumbnails[number] = picture.shaped(thumbnail(picture, part, side))
    return thumbnails


def _shrunk(picture: Picture, rough: Mask, wrap: Wrap, method: Method, seed: int) -> Mask:
    shift = opening_shift(rough.values, wrap)
    opened = replace(picture, pixels=rolled(picture.pixels, shift))
    shrunk = shrunk_to_objects(opened, Mask(rolled(rough.values, shift), rough.full), method, seed)
    return Mask(rolled(shrunk.values, shift, back=True), shrunk.full)


def _transforms(rotation: str, *, scale: bool, mirror: bool) -> list[np.ndarray]:
    transforms = [similarity(degrees=angle) for angle in _ANGLES[rotation]]
    if scale:
        transforms += [similarity(scale=factor) for factor in _SCALES]
    if mirror:
        transforms.append(MIRROR)
    return transforms


def _checked_map(perspective: np.ndarray | None, picture: Picture) -> Picture | None:
    if perspective is None:
        return None
    checked = Picture.of(perspective, "perspective")
    checked.require_shape_of(picture)
    checked.require_finite()
    return checked
