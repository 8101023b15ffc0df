"""Extend Canvas."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Adaptation, Alpha, Companions, Progress, Quality, Seed
from ...imaging.masks import Mask
from ...imaging.pixels import Picture, one_or_all, size_text
from ...pipelines.companions import companions_of
from ...pipelines.filling.fillers import by_optimisation
from ...pipelines.filling.hole_filling import MAX_HOLE_PIXELS, fill_holes
from ...pipelines.filling.source_area import SourceArea
from ...runtime.errors import InputError


def _growth(options: dict[str, Any], shape: tuple[int, int]) -> tuple[int, ...]:
    top, right, bottom, left = options["margins"]
    if options["aspect"] is None:
        return top, right, bottom, left
    wide, high = options["aspect"]
    rows, columns = shape[0] + top + bottom, shape[1] + left + right
    down, across = max(round(columns * high / wide) - rows, 0), max(round(rows * wide / high) - columns, 0)
    return top + down // 2, right + across - across // 2, bottom + down - down // 2, left + across // 2


@tool(
    "Extend Canvas",
    result="canvas",
    family="rearrange",
    keywords=("uncrop", "outpaint", "aspect ratio"),
    growth=_growth,
)
def extend(
    image: Annotated[np.ndarray, Parameter("Photo", "The picture to extend.", "target")],
    margins: Annotated[
        tuple[int, int, int, int],
        Parameter(
            "Margins",
            "The pixels to add on each side.",
            "ints",
            minimum=0,
            maximum=32768,
            parts=("top", "right", "bottom", "left"),
            suggested=(0, 100, 0, 100),
        ),
    ] = (0, 0, 0, 0),
    *,
    aspect: Annotated[
        tuple[int, int] | None,
        Parameter(
            "Aspect ratio",
            "The shape to reach, such as 16 by 9. After the margins are added, two opposite sides grow equally "
            "until the picture has it.",
            "ints",
            minimum=1,
            maximum=32768,
            parts=("aspect-width", "aspect-height"),
            titles=("Shape: wide", "Shape: high"),
        ),
    ] = None,
    quality: Quality = "balanced",
    adaptation: Adaptation = "normal",
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Grow the canvas, and fill what is new from the picture.

    Every bit of `image` is kept. With `companions`, the result is a list: the image's, and then theirs.

    >>> extend(np.full((60, 60), 0.5), (0, 10, 30, 0), aspect=(16, 9)).shape
    (90, 160)
    """
    picture = Picture.of(image, "image", alpha)
    top, right, bottom, left = _growth({"margins": margins, "aspect": aspect}, picture.shape)
    shape = picture.shape[0] + top + bottom, picture.shape[1] + left + right
    if shape[0] * shape[1] - picture.shape[0] * picture.shape[1] > MAX_HOLE_PIXELS:
        raise InputError(
            f"margins and aspect make the image {size_text(shape)}; "
            f"at most {MAX_HOLE_PIXELS // 10**6} megapixels can be added."
        )
    padding = (top, bottom), (left, right)
    pictures = [picture, *companions_of(picture, companions)]
    for each in pictures:
        each.require_finite()
    padded = [replace(each, pixels=np.pad(each.pixels, (*padding, (0, 0)))) for each in pictures]
    border = Mask(np.pad(np.zeros(picture.shape, bool), padding, constant_values=True), 1)
    filler = by_optimisation(quality, adaptation, np.random.default_rng(seed), variation=seed)
    filler = filler._replace(extrapolates=True)
    return one_or_all(pictures, fill_holes(padded, border, SourceArea(), filler), companions)
