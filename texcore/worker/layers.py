"""A host's layer or selection, whose pixels are fetched only where a tool needs them."""

from dataclasses import dataclass
from dataclasses import field as attribute

import numpy as np

from ..files.photo import COLOURS, Photo
from ..imaging.boxes import Box, area, moved, overlap, shape_of
from ..imaging.errors import InputError
from ..imaging.pixels import MAX_PIXELS, white
from .messages import Channel, field

_DTYPES = {"u8": "u1", "u16": "<u2", "f16": "<f2", "f32": "<f4"}
_READ_PIXELS = 1 << 21  # at a time, so that the host's interface stays alive
_FARTHEST = 1 << 24


def box_from(numbers: list[object]) -> Box:
    """From a host's x, y, width and height."""
    values = [number for number in numbers if type(number) is int and abs(number) <= _FARTHEST]
    if not (len(values) == len(numbers) == 4 and min(values[2:]) > 0):
        raise InputError(f"the host's rectangle {numbers} is not x, y, width and height.")
    x, y, width, height = values
    if width * height > MAX_PIXELS:
        raise InputError(f"a layer is {width}×{height}; the limit is {MAX_PIXELS // 10**6} megapixels.")
    return slice(y, y + height), slice(x, x + width)


def host_rectangle(box: Box) -> list[int]:
    return [box[1].start, box[0].start, *shape_of(box)[::-1]]


@dataclass(frozen=True)
class Layer:
    channel: Channel
    number: int  # what the host knows it by
    box: Box  # in the canvas
    dtype: np.dtype
    model: str
    has_alpha: bool
    is_bgr: bool
    is_linear: bool
    _latest: dict[str, np.ndarray] = attribute(default_factory=dict)  # variations read the same again

    @staticmethod
    def described(description: object, channel: Channel) -> "Layer":
        depth, model = field(description, "depth", str), field(description, "model", str)
        if depth not in _DTYPES or model not in (*COLOURS, "bgr"):
            raise InputError(f"layers of {depth} {model} cannot be read; convert the image to RGB.")
        return Layer(
            channel,
            field(description, "number", int),
            box_from(field(description, "box", list)),
            np.dtype(_DTYPES[depth]),
            model.replace("bgr", "rgb"),
            field(description, "alpha", bool),
            model == "bgr",
            field(description, "linear", bool),
        )

    @property
    def channels(self) -> int:
        return COLOURS[self.model] + self.has_alpha

    def read(self, box: Box | None = None) -> np.ndarray:
        """(rows, columns, channels), with red first and zero outside the layer. It must not be changed."""
        box = box or self.box
        if str(box) in self._latest:
            return self._latest[str(box)]
        self._latest.clear()
        pixels = self._latest[str(box)] = np.zeros((*shape_of(box), self.channels), self.dtype)
        if inside := overlap(box, self.box):
            step = max(_READ_PIXELS * shape_of(inside)[0] // area(inside), 1)
            for top in range(inside[0].start, inside[0].stop, step):
                band = slice(top, min(top + step, inside[0].stop)), inside[1]
                part = np.empty((*shape_of(band), self.channels), self.dtype)
                self.channel.send({"type": "read", "number": self.number, "box": host_rectangle(band)})
                self.channel.receive(into=part)
                pixels[moved(band, -box[0].start, -box[1].start)] = self.in_other_order(part)
        return pixels

    def in_other_order(self, pixels: np.ndarray) -> np.ndarray:
        """From the host's order of channels to ours, or back, in place."""
        if self.is_bgr:
            pixels[..., 0], pixels[..., 2] = pixels[..., 2].copy(), pixels[..., 0].copy()
        return pixels

    def cut_out(self, pixels: np.ndarray, coverage: np.ndarray | None) -> np.ndarray:
        """With an alpha channel that `coverage`, a selection's values, has been multiplied into."""
        opaque = np.full((*pixels.shape[:2], 1), white(self.dtype), self.dtype)
        pixels = pixels.copy() if self.has_alpha else np.concatenate([pixels, opaque], axis=2)
        if coverage is not None:
            alpha = pixels[..., -1] * (coverage / np.float32(white(coverage.dtype)))
            pixels[..., -1] = np.rint(alpha) if self.dtype.kind == "u" else alpha
            pixels[coverage == 0] = 0
        return pixels

    def for_display(self, pixels: np.ndarray) -> np.ndarray:
        """8-bit RGB that is near enough for a preview."""
        colours = COLOURS[self.model]
        if self.dtype.kind == "f" or self.is_linear:
            pixels = np.nan_to_num(pixels / np.float32(white(self.dtype)), posinf=1, neginf=0)
        if self.dtype.kind == "f" and self.model == "cmyk":
            pixels[..., :colours] /= 100
        elif self.dtype.kind == "f" and self.model == "lab":
            pixels[..., :colours] = pixels[..., :colours] / (100, 255, 255) + (0, 0.5, 0.5)
        elif self.is_linear:
            pixels[..., :colours] = np.clip(pixels[..., :colours], 0, 1) ** (1 / 2.2)
        return Photo(pixels, self.model, pixels.shape[2] > colours).for_display()  # type: ignore[arg-type]
