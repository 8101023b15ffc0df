"""A picture file's contents, and what becomes of them when its pixels change."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from PIL import Image

from ...imaging.pixels import Picture, white
from ..depths import linear_from_srgb, srgb_from_linear
from ..metadata import Metadata
from .orientation import as_shown, as_stored, stored_corner
from .palettes import Palette

Model = Literal["grey", "rgb", "cmyk", "lab"]
COLOURS = {"grey": 1, "rgb": 3, "cmyk": 4, "lab": 3}
INFRARED = "the scan's infrared page"
_MODES = {"grey": "L", "rgb": "RGB", "cmyk": "CMYK", "lab": "LAB"}

Image.MAX_IMAGE_PIXELS = None  # `check_size` is the limit, and Pillow's own is below what photographers bring


class Original(NamedTuple):
    """The pixels as they were read, and where they lie in the picture now."""

    pixels: np.ndarray
    corner: tuple[int, int] = (0, 0)


@dataclass(frozen=True)
class Photo:
    pixels: np.ndarray  # (rows, columns, channels), the way round that the file has them
    model: Model
    has_alpha: bool
    metadata: Metadata = field(default_factory=Metadata)
    # How the pixels were stored.
    bits: int = 0  # if fewer than their type has
    integer_type: np.dtype | None = None  # one that tools do not take, and whose values the pixels hold as floats
    palette: Palette | None = None
    premultiplied: bool = False  # the last channel is alpha, but tools can treat it as a colour
    is_linear: bool = False
    is_lossy: bool = False
    # What else the file held.
    maps: dict[str, np.ndarray] = field(default_factory=dict)  # further planes of the same view, at any resolution
    format: str = ""
    native: Any = None  # what only that format's module understands
    native_only: tuple[str, ...] = ()  # the names of what another format would lose of that
    original: Original | None = None
    # For the line that tells the user.
    dropped: tuple[str, ...] = ()
    altered: tuple[str, ...] = ()

    @staticmethod
    def guessed(pixels: np.ndarray, **rest: Any) -> "Photo":
        """Return a grey or RGB photo of the pixels, with alpha if there are two or four channels."""
        pixels = np.atleast_3d(pixels)
        return Photo(pixels, "rgb" if pixels.shape[2] > 2 else "grey", pixels.shape[2] in (2, 4), **rest)

    @staticmethod
    def from_upright(pixels: np.ndarray, metadata: Metadata) -> "Photo":
        """Return a photo of pixels that a decoder has turned upright, turned back so that EXIF stays true."""
        return Photo.guessed(as_stored(pixels, metadata.orientation), metadata=metadata)

    @cached_property
    def orientation(self) -> int:
        return self.metadata.orientation

    @property
    def depth(self) -> int:
        return self.bits or 8 * self.pixels.itemsize

    @property
    def keeps_canvas(self) -> bool:
        return self.original is not None and self.original.pixels.shape == self.pixels.shape

    def upright(self, stored: np.ndarray | None = None) -> np.ndarray:
        """The pixels, or an array in register with them, as a viewer shows them."""
        return as_shown(self.pixels if stored is None else stored, self.orientation)

    def stored_upright(self) -> "Photo":
        """Return the photo with its pixels turned upright, for a format that cannot say which way is up."""
        if self.orientation == 1:
            return self
        maps = {name: self.upright(plane) for name, plane in self.maps.items()}
        return replace(self, pixels=self.upright(), metadata=self.metadata.upright(), maps=maps, original=None)

    def showing(self, upright: np.ndarray, margins: tuple[int, ...] = (0, 0, 0, 0)) -> "Photo":
        """The same file with other pixels, which reach beyond the old ones by `margins`, clockwise from the top."""
        upright = np.atleast_3d(upright)
        rows, columns = self.upright().shape[:2]
        top, right, bottom, left = margins
        if upright.shape[:2] != (top + rows + bottom, left + columns + right):
            return replace(self.stored_upright()._holding(upright), original=None)
        photo = self._holding(as_stored(upright, self.orientation))
        if photo.original is None:
            return photo
        return replace(photo, original=photo.original._replace(corner=stored_corner(margins, self.orientation)))

    def inspiring(self, pixels: np.ndarray) -> "Photo":
        """A new picture made from this one: the same colours, but nothing that describes this one."""
        colours = self.metadata.of_colours()
        dropped = ("the sample's metadata",) * (colours != self.metadata)
        bare = replace(self, metadata=colours, maps={}, native_only=(), original=None, dropped=dropped)
        return bare._holding(np.atleast_3d(pixels))

    def _holding(self, pixels: np.ndarray) -> "Photo":
        if pixels.shape[2] == self.pixels.shape[2] and pixels.dtype == self.pixels.dtype:
            return replace(self, pixels=pixels)
        has_alpha = pixels.shape[2] > COLOURS[self.model] and (self.has_alpha or pixels.shape[2] > self.pixels.shape[2])
        premultiplied = self.premultiplied and pixels.shape[2] == self.pixels.shape[2]
        unlike = replace(self.without_native(), bits=0, integer_type=None, palette=None, original=None)
        is_linear = self.is_linear and pixels.dtype.kind == "f"
        return replace(unlike, pixels=pixels, has_alpha=has_alpha, premultiplied=premultiplied, is_linear=is_linear)

    def without_native(self) -> "Photo":
        return replace(self, format="", native=None, native_only=()).dropping(*self.native_only)

    def dropping(self, *names: str) -> "Photo":
        return replace(self, dropped=(*self.dropped, *names))

    def altering(self, phrase: str) -> "Photo":
        return replace(self, altered=(*self.altered, phrase))

    def compressed_again(self) -> "Photo":
        return self.altering("compressed again") if self.is_lossy and self.original else self

    def placed(self, values: np.ndarray, outside: object = 0) -> np.ndarray:
        """An array in register with the original pixels, on the present canvas."""
        assert self.original
        top, left = self.original.corner
        canvas = np.full(self.pixels.shape[:2], outside, values.dtype)
        canvas[top : top + values.shape[0], left : left + values.shape[1]] = values
        return canvas

    def changed(self) -> np.ndarray:
        """Where the pixels are not the original ones."""
        assert self.original
        before, (top, left) = self.original
        after = self.pixels[top : top + before.shape[0], left : left + before.shape[1]]
        return self.placed(differing(before, after), outside=True)

    def indices(self) -> np.ndarray:
        assert self.palette
        return self.palette.indices_for(self.pixels, self.placed(self.palette.indices) if self.original else None)

    def as_type(self, dtype: type, *, is_linear: bool = False) -> "Photo":
        """Return the photo in another type, linear or not. Its alpha is made straight, unless nothing else changes."""
        if self.pixels.dtype == dtype and self.is_linear == is_linear:
            return self
        photo = self.with_straight_alpha()
        values = np.nan_to_num(photo.pixels.astype(np.float32), posinf=1) / np.float32(white(photo.pixels.dtype))
        if is_linear != photo.is_linear:
            colours = values[..., : COLOURS[photo.model]]
            colours[...] = linear_from_srgb(colours) if is_linear else srgb_from_linear(colours)
        if np.dtype(dtype).kind == "u":
            values = np.clip(values, 0, 1) * np.float32(white(np.dtype(dtype))) + np.float32(0.5)
        return replace(photo, pixels=values.astype(dtype), is_linear=is_linear, bits=0, palette=None, original=None)

    def with_bits_among(self, depths: tuple[int, ...]) -> "Photo":
        """Return the photo marked with the first of these depths that is enough, or else the last."""
        depth = next((each for each in depths if each >= self.depth), depths[-1])
        photo = replace(self, bits=depth % (8 * self.pixels.itemsize))
        return photo.altering(f"reduced to {depth} bits") if depth < self.depth else photo

    def with_straight_alpha(self) -> "Photo":
        if not self.premultiplied:
            return self
        floats = Picture.of(self.pixels, "", False).decode(self.pixels)
        pixels = Picture.of(self.pixels, "", True).encode(floats)
        return replace(self, pixels=pixels, has_alpha=True, premultiplied=False)

    def as_rgba(self) -> np.ndarray:
        """Return a grey or RGB photo's pixels as (rows, columns, 4)."""
        colours = self.pixels[..., [0, 1, 2] if self.model == "rgb" else [0, 0, 0]]
        opaque = np.full(colours.shape[:2], white(colours.dtype), colours.dtype)
        return np.dstack([colours, self.pixels[..., -1] if self.has_alpha else opaque])

    def as_image(self) -> Image.Image:
        """Return 8-bit pixels as Pillow's image, the way round that they are stored."""
        mode = _MODES[self.model] + "A" * self.has_alpha
        return Image.frombytes(mode, self.pixels.shape[1::-1], self.pixels.tobytes())

    def for_display(self) -> np.ndarray:
        """Return the picture as upright (rows, columns, 3) uint8 RGB, on white."""
        photo = self.with_straight_alpha()
        if self.integer_type:  # heights and the like, which have no white
            photo = replace(photo, pixels=(photo.pixels - photo.pixels.min()) / max(np.ptp(photo.pixels), 1))
        pixels = photo.as_type(np.uint8).upright()
        colours = pixels[..., : COLOURS[self.model]] ^ np.array([0, 128, 128] if self.model == "lab" else 0, np.uint8)
        image = Photo(colours, self.model, False).as_image().convert("RGB")
        if photo.has_alpha:
            image.paste("white", mask=Image.fromarray(255 - pixels[..., -1]))
        return np.asarray(image)


def photo_of(picture: Picture) -> Photo:
    """Return a photo in the colour model that the channels suggest. Those that no model holds are left out."""
    model: Model = "cmyk" if picture.colours == 4 else "rgb" if picture.colours > 1 else "grey"
    channels = [min(channel, picture.colours - 1) for channel in range(COLOURS[model])] + [-1] * picture.has_alpha
    pixels = picture.pixels[..., channels]
    return Photo(pixels.astype(pixels.dtype.newbyteorder("="), copy=False), model, picture.has_alpha)


def differing(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Return a mask of where two (rows, columns, channels) arrays differ. Rows go first, as that is much faster."""
    unequal = before != after
    rows = np.flatnonzero(unequal.any(axis=(1, 2)))
    differs = np.zeros(before.shape[:2], bool)
    differs[rows] = np.logical_or.reduce([unequal[rows, :, channel] for channel in range(before.shape[2])])
    return differs
