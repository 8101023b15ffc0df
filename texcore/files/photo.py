"""A picture file's contents, and the conversions that saving it in another format needs."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from PIL import Image

from ..imaging.errors import InputError
from ..imaging.pixels import MAX_PIXELS, Picture, white

Model = Literal["grey", "rgb", "cmyk", "lab"]
COLOURS = {"grey": 1, "rgb": 3, "cmyk": 4, "lab": 3}
_ORIENTATION = 0x0112
# By EXIF orientation: whether to swap the axes, and then the step along the rows and the columns.
_UPRIGHT = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}

Image.MAX_IMAGE_PIXELS = None  # `check_size` is the limit, and Pillow's own is below what photographers bring


@dataclass(frozen=True)
class Photo:
    pixels: np.ndarray  # (rows, columns, channels), as stored in the file
    model: Model
    has_alpha: bool
    icc: bytes | None = None
    exif: Image.Exif = field(default_factory=Image.Exif)
    xmp: bytes | None = None
    dpi: tuple[float, float] | None = None
    format: str = ""
    palette: np.ndarray | None = None  # (entries, channels), if the file held indices
    premultiplied: bool = False  # the last channel is alpha, but tools can treat it as a colour
    native: dict[str, Any] = field(default_factory=dict)  # what only a file of the same format can keep
    infrared: np.ndarray | None = None  # (rows, columns), if a scanner stored it as a page of its own; never written

    @property
    def _turn(self) -> tuple[bool, int, int]:
        return _UPRIGHT.get(self.exif.get(_ORIENTATION, 1), (False, 1, 1))

    def upright(self, stored: np.ndarray | None = None) -> np.ndarray:
        """The pixels, or an array in register with them, as a viewer shows them."""
        pixels = self.pixels if stored is None else stored
        swap, row_step, column_step = self._turn
        return (pixels.swapaxes(0, 1) if swap else pixels)[::row_step, ::column_step]

    def showing(self, upright: np.ndarray) -> "Photo":
        """The same file with other pixels, stored the way round that its EXIF orientation says."""
        swap, row_step, column_step = self._turn
        pixels = np.atleast_3d(upright)[::row_step, ::column_step]
        return replace(self, pixels=pixels.swapaxes(0, 1) if swap else pixels)

    def inspiring(self, pixels: np.ndarray) -> "Photo":
        """A new picture made from this one: the same colours, but none of the camera's metadata."""
        pixels = np.atleast_3d(pixels)
        is_same = pixels.shape[2] == self.pixels.shape[2] and pixels.dtype == self.pixels.dtype
        return replace(
            self,
            pixels=pixels,
            exif=Image.Exif(),
            xmp=None,
            palette=self.palette if is_same else None,
            has_alpha=self.has_alpha or pixels.shape[2] > self.pixels.shape[2],
            format=self.format * is_same,
        )

    def as_depth(self, dtype: type) -> "Photo":
        if self.pixels.dtype == dtype:
            return self
        scaled = np.nan_to_num(self.pixels.astype(np.float32)) * (white(np.dtype(dtype)) / white(self.pixels.dtype))
        return replace(self, pixels=np.clip(scaled + 0.5, 0, white(np.dtype(dtype))).astype(dtype))

    def with_straight_alpha(self) -> "Photo":
        if not self.premultiplied:
            return self
        floats = Picture.of(self.pixels, "", False).decode(self.pixels)
        return replace(
            self, pixels=Picture.of(self.pixels, "", True).encode(floats), has_alpha=True, premultiplied=False
        )

    def for_display(self) -> np.ndarray:
        """Upright 8-bit RGB, on white."""
        photo = self.with_straight_alpha().as_depth(np.uint8)
        pixels = photo.upright()
        count = COLOURS[self.model]
        mode = {"grey": "L", "rgb": "RGB", "cmyk": "CMYK", "lab": "LAB"}[self.model]
        colours = pixels[..., :count] ^ np.array([0, 128, 128] if self.model == "lab" else 0, np.uint8)
        image = Image.frombytes(mode, pixels.shape[1::-1], colours.tobytes()).convert("RGB")
        if photo.has_alpha:
            image.paste("white", mask=Image.fromarray(255 - pixels[..., -1]))
        return np.asarray(image)


def photo_of(picture: Picture) -> Photo:
    """With the colour model that its channels suggest. Those that no model holds are left out."""
    model: Model = "cmyk" if picture.colours == 4 else "rgb" if picture.colours > 1 else "grey"
    channels = [min(channel, picture.colours - 1) for channel in range(COLOURS[model])] + [-1] * picture.has_alpha
    pixels = picture.pixels[..., channels]
    return Photo(pixels.astype(pixels.dtype.newbyteorder("="), copy=False), model, picture.has_alpha)


def check_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise InputError(f"it is {width}×{height}; the limit is {MAX_PIXELS // 10**6} megapixels.")


def palette_indices(pixels: np.ndarray, palette: np.ndarray) -> np.ndarray:
    """The nearest entry for each pixel."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    words = np.zeros((*pixels.shape[:2], 4), np.uint8)
    words[..., : pixels.shape[2]] = pixels
    colours, places = np.unique(words.view(np.uint32), return_inverse=True)
    nearest = KDTree(palette).query(colours.view(np.uint8).reshape(-1, 4)[:, : palette.shape[1]])[1]
    return np.asarray(nearest, np.uint8)[places].reshape(pixels.shape[:2])
