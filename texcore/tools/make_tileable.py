"""Make Tileable."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from PIL import Image
from scipy import ndimage

from ..imaging import progress as tracking
from ..imaging.errors import InputError
from ..imaging.masks import Mask
from ..imaging.pixels import Picture, one_or_all, size_text
from . import recipes
from .declaring import WRAPS, Alpha, Companions, Parameter, Progress, Quality, Seed, tool
from .filling import MAX_HOLE_PIXELS, fill_holes
from .sources import Sources

_SMALLEST_SIDE = 16
_LIGHT_CELLS = 48  # along the longer side of the reduced copy in which lighting is measured


@tool("Make Tileable", result="edit", keywords=("seamless", "tile", "repeat"))
def make_tileable(
    image: Annotated[np.ndarray, Parameter("Image", "The texture to make seamless.", "target")],
    *,
    direction: Annotated[
        Literal["both", "horizontal", "vertical"],
        Parameter("Direction", "The directions in which the result repeats without a seam."),
    ] = "both",
    even_lighting: Annotated[
        bool,
        Parameter("Even out lighting", "First take out slow changes of brightness and colour, which show when tiled."),
    ] = False,
    border: Annotated[
        int | None,
        Parameter(
            "Border",
            "How many pixels along each edge may change. By default a twelfth of the shorter side.",
            minimum=1,
            maximum=2048,
            advanced=True,
        ),
    ] = None,
    quality: Quality = "balanced",
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Repaint a picture's borders so that it repeats without a seam.

    The result is like `image`. Unless the lighting is evened out, every bit away from the borders is kept.
    With `companions`, the result is a list: the image's, and then theirs, whose lighting is left alone.

    >>> ramp = np.tile(np.linspace(0.4, 0.6, 96), (64, 1))
    >>> tile = make_tileable(ramp, direction="horizontal")
    >>> bool(abs(tile[:, 0] - tile[:, -1]).max() < 0.05)
    True
    """
    picture, wrap = Picture.of(image, "image", alpha), WRAPS[direction]
    pictures = [picture, *picture.companions(companions)]
    shortest = min(length for length, wraps in zip(picture.shape, wrap, strict=True) if wraps)
    if shortest < _SMALLEST_SIDE:
        raise InputError(
            f"image is {size_text(picture.shape)}; a side that tiles needs {_SMALLEST_SIDE} pixels or more."
        )
    border = border or max(min(shortest // 12, 256), 2)
    if 4 * border > shortest or 2 * border * max(picture.shape) > MAX_HOLE_PIXELS:
        most = min(shortest // 4, MAX_HOLE_PIXELS // (2 * max(picture.shape)))
        raise InputError(f"border is {border}; for this image give at most {most}.")
    for each in pictures:
        each.require_finite()
    if even_lighting:
        pictures[0] = replace(picture, pixels=_evenly_lit(picture))
    return one_or_all(pictures, join_edges(pictures, wrap, border, quality, np.random.default_rng(seed)), companions)


def join_edges(
    pictures: Sequence[Picture], wrap: tuple[bool, bool], border: int, quality: str, rng: np.random.Generator
) -> list[np.ndarray]:
    """Roll each seam to the middle, where it is a hole like any other.

    The second seam's fill knows nothing of the first, so where they cross is filled once more.
    """
    shape = pictures[0].shape
    rolls = [axes for axes in ((1,), (0,), (0, 1)) if all(wrap[axis] for axis in axes)]
    for axes in tracking.steps(rolls, [1 / len(axes) ** 3 for axes in rolls]):
        shifts, hole = [shape[axis] // 2 for axis in axes], np.zeros(shape, bool)
        hole[
            tuple(
                slice(length // 2 - border, length // 2 + border) if axis in axes else slice(None)
                for axis, length in enumerate(shape)
            )
        ] = True
        rolled = [replace(each, pixels=np.roll(each.pixels, shifts, axes)) for each in pictures]
        filled = fill_holes(rolled, Mask(hole, 1), Sources(), recipes.optimizing(quality, "normal", rng))
        pictures = [
            replace(each, pixels=np.roll(pixels, np.negative(shifts), axes))
            for each, pixels in zip(pictures, filled, strict=True)
        ]
    return [picture.pixels for picture in pictures]


def _evenly_lit(picture: Picture) -> np.ndarray:
    """Light multiplies, so each channel is divided by its slow part. A signed one, as in Lab, has it subtracted."""
    floats = picture.decode(picture.pixels)
    cover = floats[..., -1] if picture.has_alpha else np.ones(picture.shape, np.float32)
    cells = [max(round(length * _LIGHT_CELLS / max(picture.shape)), 2) for length in picture.shape]

    def slow_part(plane: np.ndarray) -> np.ndarray:
        small = np.asarray(Image.fromarray(plane).resize((cells[1], cells[0]), Image.Resampling.BOX))
        # Reflected through the edge's own value, a gradient goes on instead of flattening there.
        wide = np.pad(ndimage.uniform_filter(small, 3), _LIGHT_CELLS // 2, "reflect", reflect_type="odd")
        smooth = ndimage.gaussian_filter(wide, _LIGHT_CELLS / 10)[
            _LIGHT_CELLS // 2 : -_LIGHT_CELLS // 2, _LIGHT_CELLS // 2 : -_LIGHT_CELLS // 2
        ]
        return np.asarray(Image.fromarray(smooth.copy()).resize(picture.shape[::-1], Image.Resampling.BICUBIC))

    slow_cover = np.maximum(slow_part(cover), 1e-3)
    for channel in range(picture.colours):
        plane = floats[..., channel]
        mean, light = plane.sum(dtype=float) / max(cover.sum(dtype=float), 1e-9), slow_part(plane) / slow_cover
        if plane.min() < -0.05 * plane.max():
            plane += (np.float32(mean) - light) * cover
        elif mean > 0:
            plane *= np.float32(mean) / np.maximum(light, np.float32(mean / 4))
    return picture.encode(floats)
