"""One or more samples of a texture, as a single source for the engines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..imaging.blending import blend_canvas
from ..imaging.boxes import Box, tiles
from ..imaging.errors import InputError
from ..imaging.guides import Tone
from ..imaging.pixels import Picture, size_text
from ..imaging.ranges import Range, clear, value_range
from ..imaging.sheets import Sheets, in_place, stacked

MAX_SAMPLE_PIXELS = 64_000_000
GAP = 32
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def checked_samples(given: Any, name: str, alpha: bool | None) -> list[Picture]:
    is_list = isinstance(given, list | tuple) and all(hasattr(each, "__array_interface__") for each in given)
    if is_list and not given:
        raise InputError(f"{name} is an empty list; give at least one picture.")
    images = given if is_list else [given]
    pictures = [
        Picture.of(image, f"{name}[{number}]" if len(images) > 1 else name, alpha)
        for number, image in enumerate(images)
    ]
    if (count := sum(picture.pixels[..., 0].size for picture in pictures)) > MAX_SAMPLE_PIXELS:
        raise InputError(
            f"{name} has {count / 1e6:.0f} megapixels; the limit is {MAX_SAMPLE_PIXELS // 10**6}. Crop it."
        )
    for picture in pictures:
        picture.require_finite()
    return pictures


def require_size(shape: Sequence[int], what: str, limit: int) -> None:
    if shape[0] * shape[1] > limit:
        raise InputError(f"{what} is {size_text(tuple(shape))}; the limit is {limit // 10**6} megapixels.")


def paired_with(pictures: Sequence[Picture], given: Any, name: str, alpha: bool | None = None) -> list[Picture]:
    """A picture in register with each of `pictures`."""
    others = checked_samples(given, name, alpha)
    if len(others) != len(pictures):
        raise InputError(f"{name} has {len(others)} pictures; give {len(pictures)}, one for each that it describes.")
    for other, picture in zip(others, pictures, strict=True):
        other.require_shape_of(picture)
    return others


def common_format(pictures: Sequence[Picture]) -> Picture:
    """An empty picture with the depth, colours and alpha that it takes to hold any of these."""
    colours, has_alpha = max(each.colours for each in pictures), any(each.has_alpha for each in pictures)
    for picture in pictures:
        if picture.colours not in (1, colours):
            raise InputError(
                f"{picture.name} has {picture.colours} colour channels and another has {colours}; "
                "convert them to one colour mode."
            )
    dtypes = {each.pixels.dtype for each in pictures}
    dtype = dtypes.pop() if len(dtypes) == 1 else np.result_type(*dtypes)
    return replace(
        pictures[0],
        pixels=np.empty((0, 0, colours + has_alpha), dtype),
        has_alpha=has_alpha,
        is_flat=all(each.is_flat for each in pictures),
    )


def decoded_as(picture: Picture, layout: Picture) -> np.ndarray:
    floats = picture.decode(picture.pixels)
    if (picture.colours, picture.has_alpha) == (layout.colours, layout.has_alpha):
        return floats
    converted = np.ones((*picture.shape, layout.pixels.shape[2]), np.float32)
    converted[..., : layout.colours] = floats[..., : picture.colours]
    if picture.has_alpha:
        converted[..., -1] = floats[..., -1]
    return converted


def converted(picture: Picture, like: Picture) -> Picture:
    """With the type, the colour channels and the alpha of another. Colour becomes grey, and grey colour."""
    if 1 not in (picture.colours, like.colours):
        common_format([like, picture])
    floats = Picture(picture.pixels, False, False, "").decode(picture.pixels)
    colours, result = floats[..., : picture.colours], np.ones((*picture.shape, like.pixels.shape[2]), np.float32)
    result[..., : like.colours] = colours if picture.colours <= like.colours else brightness(colours)
    if like.has_alpha and picture.has_alpha:
        result[..., -1] = floats[..., -1]
    return replace(like, pixels=replace(like, has_alpha=False).encode(result), name=picture.name)


def brightness(colours: np.ndarray) -> np.ndarray:
    return (colours @ _LUMA)[..., None] if colours.shape[-1] == 3 else colours.mean(axis=-1, keepdims=True)


def visible_part(picture: Picture) -> np.ndarray:
    """What may be sampled. A cut-out's soft edge is left out, but a texture that is translucent all over is not."""
    if not picture.has_alpha:
        return np.ones(picture.shape, bool)
    alpha = picture.pixels[..., -1]
    visible, solid = alpha > 0, alpha >= 0.98 * float(alpha.max())
    return visible & solid if 2 * np.count_nonzero(solid) > np.count_nonzero(visible) else visible


@dataclass(frozen=True)
class Samples:
    layout: Picture  # how results are encoded
    sheets: Sheets  # with `tone` applied
    limits: Range
    tone: Tone

    @staticmethod
    def of(pictures: Sequence[Picture], usable: Sequence[np.ndarray], wrap_by: int = 0) -> "Samples":
        """`wrap_by` continues each sample so far past its right and lower edges, for samples that tile."""
        layout, sheets = common_format(pictures), []
        for picture, allowed in zip(pictures, usable, strict=True):
            pixels, padding = decoded_as(picture, layout), [(0, wrap_by)] * 2
            sheets.append(
                in_place(
                    np.ascontiguousarray(np.pad(pixels, [*padding, (0, 0)], "wrap")),
                    np.ascontiguousarray(np.pad(allowed, padding, "wrap")),
                )
            )
        stack = stacked(sheets, GAP)
        if not stack.usable.any():
            raise InputError(f"{layout.name} is wholly transparent, which leaves no pixels to sample.")
        clear(stack.pixels, ~stack.usable)
        limits, tone = value_range([stack[:2]], layout.has_alpha), Tone.of(layout, stack.pixels, stack.usable)
        tone.compress(stack.pixels)
        return Samples(layout, stack, limits, tone)

    def blended(self, origins: np.ndarray, wrap: tuple[bool, bool], stiffness: float) -> np.ndarray:
        """The picture that (rows, columns, 2) origins stand for, with its seams blended."""
        result, deliver = self._canvas(origins.shape)
        blend_canvas(self.sheets.pixels, self.sheets.usable, origins, wrap, stiffness, deliver)
        return result

    def encoded(self, colours: np.ndarray) -> np.ndarray:
        """From the sheets' own units."""
        result, deliver = self._canvas(colours.shape)
        for box in tiles(colours.shape, 1024):
            deliver(box, colours[box].copy())
        return result

    def _canvas(self, shape: tuple[int, ...]) -> tuple[np.ndarray, Callable[[Box, np.ndarray], None]]:
        result = np.empty((*shape[:2], self.layout.pixels.shape[2]), self.layout.pixels.dtype)

        def deliver(box: Box, colours: np.ndarray) -> None:
            self.tone.restore(colours)
            result[box] = self.layout.encode(self.limits.confine(colours))

        return result, deliver
