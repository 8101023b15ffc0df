"""Fill Transparency."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import (
    Adaptation,
    Alpha,
    Companions,
    FillMethod,
    PixelOrder,
    Progress,
    Quality,
    RingWidth,
    Sampling,
    Seed,
)
from ...imaging import masks
from ...imaging.masks import Mask
from ...imaging.pixels import Picture, one_or_all, white
from ...pipelines.companions import companions_of
from ...pipelines.filling.fillers import filler_for
from ...pipelines.filling.hole_filling import fill_holes
from ...pipelines.filling.source_area import SourceArea
from ...runtime.errors import InputError


@tool(
    "Fill Transparency",
    result="edit",
    family="rearrange",
    keywords=("heal transparency", "panorama", "corners", "straighten"),
    fills_transparency=True,
)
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
    opaque = white(picture.pixels.dtype)
    opacity = picture.pixels[..., -1]
    if opacity.dtype.kind == "f":
        opacity = np.clip(np.nan_to_num(opacity.astype(np.float32)), 0, 1)
    empty = masks.grow(opacity.dtype.type(opaque) - opacity, grow)
    if empty.all():
        state = "has no opaque part" if opacity.any() else "is wholly transparent"
        raise InputError(f"image {state}, which leaves no pixels to sample.")
    others = companions_of(picture, companions)
    solid = replace(picture, pixels=np.array(picture.pixels, order="C"))
    solid.pixels[..., -1] = opaque
    filler = filler_for(method, quality, adaptation, order, seed)
    results = fill_holes([solid, *others], Mask(empty, opaque), SourceArea(sampling, ring_width), filler)
    return one_or_all([picture, *others], results, companions)
