"""Remove Object."""

from typing import Annotated, Any, Literal

import numpy as np

from ..imaging import masks, sheets
from ..imaging.errors import InputError
from ..imaging.holes import plan_jobs, separate_windows
from ..imaging.masks import Mask
from ..imaging.pixels import Picture, one_or_all
from . import recipes
from .declaring import Adaptation, Alpha, Companions, Parameter, PixelOrder, Progress, Quality, Seed, tool
from .filling import fill_holes, margin_for

_ANGLES = {
    "none": (),
    "low": (-10, 10),
    "medium": (-30, -15, 15, 30),
    "high": (-90, -60, -30, 30, 60, 90),
    "full": (45, 90, 135, 180, 225, 270, 315),
}
_SCALES = (0.8, 1.25)
_SEAMS_ONLY = 0.5  # a stiffness that lets blending reach a pixel or two


@tool(
    "Remove Object",
    result="edit",
    keywords=("heal", "inpaint", "content-aware fill"),
    coverage=lambda selection, options: masks.grow(selection, options["grow"]),
    regions=lambda hole: separate_windows(plan_jobs(hole, margin_for)),
)
def heal(
    image: Annotated[np.ndarray, Parameter("Photo", "The picture to repair.", "target")],
    mask: Annotated[
        np.ndarray, Parameter("Mask", "What to remove: white or non-zero. In-between values blend.", "selection")
    ],
    *,
    source: Annotated[
        np.ndarray | None,
        Parameter(
            "Sample only from",
            "A mask of where the fill may come from. By default, from all round the hole.",
            "mask",
            advanced=True,
        ),
    ] = None,
    quality: Quality = "balanced",
    grow: Annotated[
        int,
        Parameter(
            "Grow by", "Widen the mask by this many pixels, to catch an object's fringe.", minimum=0, maximum=500
        ),
    ] = 0,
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
    method: Annotated[
        Literal["optimize", "patches", "pixels"],
        Parameter(
            "Method",
            "Optimize suits nearly every photo. Patches lays down blocks; pixels grows the fill one by one.",
            advanced=True,
        ),
    ] = "optimize",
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
    allowed = None if source is None else Mask.of(source, "source", picture.shape)
    transforms = [sheets.turn(angle) for angle in _ANGLES[rotation]]
    transforms += [sheets.turn(0, factor) for factor in _SCALES if scale] + [sheets.MIRROR] * mirror
    if perspective is not None and (method != "pixels" or source is not None or transforms):
        raise InputError('perspective needs method "pixels", with no source, mirror, rotation or scale.')
    rng = np.random.default_rng(seed)
    if method == "optimize":
        recipe = recipes.optimizing(quality, adaptation, rng)
    elif method == "patches":
        recipe = recipes.laying_patches(quality, rng)
    else:
        recipe = recipes.growing_pixels(quality, order, _checked_map(perspective, picture), rng)
    if adaptation == "none":
        recipe = recipe._replace(stiffness=_SEAMS_ONLY)
    pictures, grown = [picture, *picture.companions(companions)], Mask(masks.grow(hole.values, grow), hole.full)
    return one_or_all(
        pictures, fill_holes(pictures, grown, allowed, recipe._replace(transforms=transforms)), companions
    )


def _checked_map(perspective: np.ndarray | None, picture: Picture) -> Picture | None:
    if perspective is None:
        return None
    checked = Picture.of(perspective, "perspective")
    checked.require_shape_of(picture)
    checked.require_finite()
    return checked
