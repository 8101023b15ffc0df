"""Fill Transparency."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ..imaging import masks
from ..imaging.errors import InputError
from ..imaging.masks import Mask
from ..imaging.pixels import Picture, one_or_all, white
from .declaring import Adaptation, Alpha, Companions, FillMethod, Parameter, PixelOrder, Progress, Quality, Seed, tool
from .filling import fill_holes
from .recipes import recipe_for
from .sources import RingWidth, Sampling, Sources


@tool("Fill Transparency", result="edit", keywords=("heal transparency", "panorama", "corners", "straighten"))
def heal_transparency(
    image: Annotated[np.ndarray, Parameter("Photo", "A picture with empty parts, such as a panorama.", "target")],
    *,
    quality: Quality = "balanced",
    grow: Annotated[
        int,
        Parameter(
            "Grow by",
            "Also replace this many pixels of the picture's edge, which is often dark.",
            minimum=0,
            maximum=500,
        ),
    ] = 1,
    sampling: Sampling = "auto",
    ring_width: RingWidth = 50,
    adaptation: Adaptation = "normal",
    method: FillMethod = "optimize",
    order: PixelOrder = "entropy",
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Fill the empty corners of a straightened photo or a panorama.

    The result is like `image`, and opaque. What was partly transparent lies over the fill.
    With `companions`, the result is a list: the image's, and then theirs.

    >>> tilted = np.full((60, 80, 2), (90, 255), np.uint8)
    >>> tilted[:10, :30] = 0
    >>> heal_transparency(tilted)[0, 0].tolist()
    [90, 255]
    """
    picture = Picture.of(image, "image", alpha)
    if not picture.has_alpha:
        raise InputError("image has no alpha channel, so nothing in it is transparent.")
    opaque, cover = white(picture.pixels.dtype), picture.pixels[..., -1]
    if cover.dtype.kind == "f":
        cover = np.clip(np.nan_to_num(cover.astype(np.float32)), 0, 1)
    empty = masks.grow(cover.dtype.type(opaque) - cover, grow)
    if empty.all():
        state = "has no opaque part" if cover.any() else "is wholly transparent"
        raise InputError(f"image {state}, which leaves no pixels to sample.")
    others, solid = picture.companions(companions), replace(picture, pixels=np.array(picture.pixels, order="C"))
    solid.pixels[..., -1] = opaque
    recipe = recipe_for(method, quality, adaptation, order, None, seed)
    results = fill_holes([solid, *others], Mask(empty, opaque), Sources(sampling, ring_width), recipe)
    return one_or_all([picture, *others], results, companions)
