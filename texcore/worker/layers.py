"""A host's layer or selection, whose pixels are fetched only where a tool needs them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from dataclasses import field as attribute

import numpy as np

from ..files.photo import COLOURS
from ..imaging.boxes import Box, area, overlap, shape_of, within
from ..imaging.masks import FADE, Mask
from ..imaging.pixels import MAX_PIXELS, white
from ..runtime.errors import InputError
from .messages import Channel, field

_DTYPES = {"u8": "u1", "u16": "<u2", "f16": "<f2", "f32": "<f4"}
_READ_PIXELS = 1 << 21  # at a time, so that the host's interface stays alive
FARTHEST = 1 << 24


def box_from(numbers: list[object]) -> Box:
    """The box for a host's x, y, width and height."""
    values = [number for number in numbers if type(number) is int and abs(number) <= FARTHEST]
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
    origin: Channel | np.ndarray  # the host, or the pixels themselves
    number: int  # what the host knows it by
    box: Box  # in the canvas
    dtype: np.dtype
    model: str
    has_alpha: bool
    is_bgr: bool
    is_linear: bool
    is_selection: bool = False
    version: str = ""  # the same for as long as its pixels are, if the host knows
    name: str = ""
    sample: int = 0  # of a map: the number of the picture that it belongs to
    retouch: Callable[[Box, np.ndarray], object] | None = None  # changes what has been read of a box, in place
    cleaned: list[Box] = attribute(default_factory=list)  # where a selection was not read as the host has it
    _latest: dict[str, np.ndarray] = attribute(default_factory=dict)  # variations read the same again

    @staticmethod
    def described(description: object, channel: Channel, *, is_selection: bool = False) -> "Layer":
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
            is_selection,
            str(description.get("version", "")) if isinstance(description, dict) else "",
            field(description, "name", str),
            field(description, "sample", int),
        )

    @staticmethod
    def holding(mask: np.ndarray, box: Box) -> "Layer":
        """A layer that holds a uint8 mask which the worker has made."""
        return Layer(mask[..., None], -1, box, mask.dtype, "grey", has_alpha=False, is_bgr=False, is_linear=False)

    @property
    def channels(self) -> int:
        return COLOURS[self.model] + self.has_alpha

    def read(self, box: Box | None = None) -> np.ndarray:
        """The pixels as (rows, columns, channels), red first and zero outside the layer. They must not be changed."""
        box = box or self.box
        if str(box) in self._latest:
            return self._latest[str(box)]
        self._latest.clear()
        pixels = self._latest[str(box)] = np.zeros((*shape_of(box), self.channels), self.dtype)
        if inside := overlap(box, self.box):
            step = max(_READ_PIXELS * shape_of(inside)[0] // area(inside), 1)
            for top in range(inside[0].start, inside[0].stop, step):
                band = slice(top, min(top + step, inside[0].stop)), inside[1]
                pixels[within(band, box)] = self._fetched(band)
        if self.retouch:
            self.retouch(box, pixels)
        if self.is_selection:
            mask = Mask(pixels[..., 0], white(self.dtype))
            if (clean := mask.without_noise().with_full_plateaus(FADE)) is not mask:
                self.cleaned.append(box)
                pixels[..., 0] = clean.values
        return pixels

    def retouched(self, retouch: Callable[[Box, np.ndarray], object]) -> "Layer":
        return replace(self, retouch=retouch, _latest={})

    def _fetched(self, box: Box) -> np.ndarray:
        if isinstance(self.origin, np.ndarray):
            return self.origin[within(box, self.box)]
        part = np.empty((*shape_of(box), self.channels), self.dtype)
        self.origin.send({"type": "read", "number": self.number, "box": host_rectangle(box)})
        self.origin.receive(into=part)
        return self.in_other_order(part)

    def as_mask(self, box: Box, label: str) -> Mask:
        """What is painted on it. In the colour models that have no black or white of RGB's kind, that is its alpha."""
        pixels = self.read(box)
        return Mask.exactly(pixels[..., -1] if self.model in ("cmyk", "lab") else pixels, f"the layer “{label}”")

    def in_other_order(self, pixels: np.ndarray) -> np.ndarray:
        """The same array, turned in place from the host's order of channels to ours, or back."""
        if self.is_bgr:
            pixels[..., 0], pixels[..., 2] = pixels[..., 2].copy(), pixels[..., 0].copy()
        return pixels

    def cut_out(self, pixels: np.ndarray, coverage: np.ndarray | None) -> np.ndarray:
        """The pixels with an alpha channel that `coverage`, a selection's values, has been multiplied into."""
        pixels = pixels.copy() if self.has_alpha else _opaque(pixels)
        if coverage is not None:
            alpha = pixels[..., -1] * (coverage / np.float32(white(coverage.dtype)))
            pixels[..., -1] = np.rint(alpha) if self.dtype.kind == "u" else alpha
            pixels[coverage == 0] = 0
        return pixels


def _opaque(colours: np.ndarray) -> np.ndarray:
    """The colours with a full alpha. Channel by channel is several times faster than joining along the last axis."""
    pixels = np.full((*colours.shape[:2], colours.shape[2] + 1), white(colours.dtype), colours.dtype)
    for channel in range(colours.shape[2]):
        pixels[..., channel] = colours[..., channel]
    return pixels
