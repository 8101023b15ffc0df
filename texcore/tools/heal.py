"""Remove Object."""

from typing import Annotated, Any, Literal

import numpy as np

from ..imaging import masks, sheets
from ..imaging.boxes import Box
from ..imaging.errors import InputError
from ..imaging.holes import plan_jobs, separate_windows
from ..imaging.masks import Mask
from ..imaging.pixels import Picture, one_or_all
from .declaring import Adaptation, Alpha, Companions, FillMethod, Parameter, PixelOrder, Progress, Quality, Seed, tool
from .filling import fill_holes, margin_for
from .lines import Lines
from .recipes import recipe_for
from .select_object import ShrinkToObject, around_selection, shrunk
from .sources import RingWidth, Sampling, Sources

_ANGLES = {
    "none": (),
    "low": (-10, 10),
    "medium": (-30, -15, 15, 30),
    "high": (-90, -60, -30, 30, 60, 90),
    "full": (45, 90, 135, 180, 225, 270, 315),
}
_SCALES = (0.8, 1.25)


def _regions(hole: np.ndarray, options: dict[str, Any]) -> list[Box]:
    if options["shrink_to_object"]:
        return around_selection(hole, options)
    ring = 0 if options["sampling"] == "auto" else options["ring_width"]
    return separate_windows(plan_jobs(hole, lambda depth: max(margin_for(depth), ring)))


@tool(
    "Remove Object",
    result="edit",
    keywords=("heal", "inpaint", "content-aware fill"),
    coverage=lambda selection, options: masks.grow(selection, options["grow"]),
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
            "Grow by", "Widen the mask by this many pixels, to catch an object's fringe.", minimum=0, maximum=500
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
            "Fill from the visible part of this picture instead. One of the same size is taken to show the same view.",
            "picture",
            advanced=True,
        ),
    ] = None,
    show_sources: Annotated[
        bool,
        Parameter("Show sources", "Tint what was copied from. A host does so in the preview only.", preview_only=True),
    ] = False,
    lines: Annotated[
        np.ndarray | None,
        Parameter(
            "Guide lines",
            "A mask of lines drawn along a horizon, kerb or wire and on through the hole, which the fill follows.",
            "mask",
            advanced=True,
            drawn=True,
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
        bool, Parameter("Scale", "Also copy enlarged and reduced parts, for patterns in perspective.", advanced=True)
    ] = False,
    method: FillMethod = "optimize",
    order: PixelOrder = "entropy",
    perspective: Annotated[
        np.ndarray | None,
        Parameter(
            "Perspective map",
            "For pixels: a picture, such as a gradient, in which places equally far away look alike.",
            "picture",
            aligned=True,
            advanced=True,
        ),
    ] = None,
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Remove what is selected, and fill the gap from its surroundings.

    `image` is (rows, columns) or (rows, columns, channels), and the masks are (rows, columns). The result is a new
    array like `image`, with every bit outside the mask kept. What lies under the mask has no effect on the fill.
    With `companions`, the result is a list: the image's, and then theirs.

    >>> wall = np.full((60, 80, 3), 200, np.uint8)
    >>> wall[20:30, 30:40] = 0
    >>> int(heal(wall, wall[..., 0] == 0).min())
    200
    """
    picture = Picture.of(image, "image", alpha)
    hole = Mask.of(mask, "mask", picture.shape)
    pictures, sources = (
        [picture, *picture.companions(companions)],
        Sources.of(picture, sampling, ring_width, source, source_image),
    )
    if source_image is not None and (companions or show_sources):
        raise InputError(
            "source_image cannot be used with companions or show_sources, which need the image's own pixels."
        )
    transforms = [sheets.turn(angle) for angle in _ANGLES[rotation]]
    transforms += [sheets.turn(0, factor) for factor in _SCALES if scale] + [sheets.MIRROR] * mirror
    if perspective is not None and (method != "pixels" or sources.is_chosen or transforms):
        raise InputError('perspective needs method "pixels", with no choice of sources, mirror, rotation or scale.')
    recipe = recipe_for(method, quality, adaptation, order, _checked_map(perspective, picture), seed)
    guides = None if lines is None else Lines(Mask.of(lines, "lines", picture.shape), seed)
    hole = shrunk(picture, hole, seed) if shrink_to_object else hole
    sources.used = np.zeros(picture.shape, bool) if show_sources else None
    grown = Mask(masks.grow(hole.values, grow), hole.full)
    results = fill_holes(pictures, grown, sources, recipe._replace(transforms=transforms), guides)
    sources.tint(picture, results[0], grown)
    return one_or_all(pictures, results, companions)


def _checked_map(perspective: np.ndarray | None, picture: Picture) -> Picture | None:
    if perspective is None:
        return None
    checked = Picture.of(perspective, "perspective")
    checked.require_shape_of(picture)
    checked.require_finite()
    return checked
