"""Users' arrays in, float32 with premultiplied alpha out, and back again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..runtime.errors import InputError
from .materials.names import MapName
from .materials.normals import Normals

MAX_PIXELS = 1_000_000_000
MAX_CHANNELS = 16
MAX_VALUE = 1e15  # its square still fits float32
_STRIP_PIXELS = 1 << 20


def white(dtype: np.dtype) -> float:
    return float(np.iinfo(dtype).max) if dtype.kind == "u" else 1.0


def size_text(shape: tuple[int, ...]) -> str:
    return f"{shape[1]}×{shape[0]}"


def strips(shape: tuple[int, ...]) -> list[slice]:
    """Bands of rows, for passes over a whole image that must not allocate its size."""
    rows = max(_STRIP_PIXELS // max(shape[1], 1), 1)
    return [slice(top, top + rows) for top in range(0, shape[0], rows)]


def check_alpha(alpha: object) -> None:
    if not (alpha is None or isinstance(alpha, bool | np.bool_)):
        raise InputError(f"alpha is {alpha!r}; give True, False or None.")


def as_array(value: object, name: str) -> np.ndarray:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind not in "buif":
        raise InputError(f"{name} must be a NumPy array of numbers, not {type(value).__name__} of {array.dtype}.")
    return array


def whole_pixels(pixels: np.ndarray) -> np.ndarray:
    """A view with the channels as one item, which NumPy indexes several times faster."""
    return pixels.view(f"V{pixels.itemsize * pixels.shape[-1]}")[..., 0]


def are_alike(first: np.ndarray, *others: np.ndarray) -> bool:
    """Whether some planes are equal. Most that are not differ within a few rows."""
    return all(np.array_equal(first[::step], other[::step]) for step in (31, 1) for other in others)


def sample_of(pixels: np.ndarray, among: np.ndarray | None = None, count: int = 4000) -> np.ndarray:
    """About `count` pixels from where `among` is true, or from all over, as (count, channels)."""
    if among is None:
        among = np.ones(pixels.shape[:2], bool)
    step = max(int(np.sqrt(np.count_nonzero(among) / count)), 1)
    sample = pixels[::step, ::step][among[::step, ::step]]
    return sample if len(sample) * 8 >= count or step == 1 else pixels[among][:: step * step]


@dataclass(frozen=True)
class Picture:
    """A checked image, seen as (rows, columns, channels)."""

    pixels: np.ndarray
    has_alpha: bool
    is_flat: bool  # it came without a channel axis
    name: str
    # What its channels mean, if they are not just colours.
    map_name: MapName = MapName("")  # noqa: RUF009 (a tuple)
    normals: Normals | None = None
    is_packed: bool = False  # its alpha is part of the texture, and is copied as data beside straight colours
    crisp: int = 0  # so many of the last channels are a cut-out's, whose seams must not be blended

    @staticmethod
    def of(image: object, name: str, alpha: bool | None = None) -> "Picture":
        array = as_array(image, name)
        if array.ndim not in (2, 3) or (array.ndim == 3 and array.shape[2] > MAX_CHANNELS):
            raise InputError(
                f"{name} has shape {array.shape}; give (rows, columns) or (rows, columns, channels) "
                f"with at most {MAX_CHANNELS} channels."
            )
        if array.dtype.str[1:] not in ("u1", "u2", "f2", "f4", "f8"):
            raise InputError(f"{name} has dtype {array.dtype}; convert it to uint8, uint16 or a float type.")
        if not array.size:
            raise InputError(f"{name} is empty: its shape is {array.shape}.")
        if array.shape[0] * array.shape[1] > MAX_PIXELS:
            raise InputError(f"{name} is {size_text(array.shape)}; the limit is {MAX_PIXELS // 10**6} megapixels.")
        pixels = array if array.ndim == 3 else array[..., None]
        if alpha and pixels.shape[2] == 1:
            raise InputError(f"alpha is True, but {name} has only one channel.")
        return Picture(pixels, pixels.shape[2] in (2, 4) if alpha is None else alpha, array.ndim == 2, name)

    @property
    def shape(self) -> tuple[int, int]:
        return self.pixels.shape[0], self.pixels.shape[1]

    @property
    def colours(self) -> int:
        return self.pixels.shape[2] - (self.has_alpha or self.is_packed)

    def require_finite(self, outside: np.ndarray | None = None) -> None:
        """Refuse NaN and infinity, except where the mask `outside` is non-zero."""
        if self.pixels.dtype.kind != "f":
            return
        for rows in strips(self.shape):
            strip = self.pixels[rows].astype(np.promote_types(self.pixels.dtype, np.float32), copy=False)
            if strip.min() >= -MAX_VALUE and strip.max() <= MAX_VALUE:
                continue
            bad = ~(np.abs(strip) <= MAX_VALUE).all(axis=2)
            if outside is not None:
                bad &= outside[rows] == 0
            if bad.any():
                y, x = np.argwhere(bad)[0]
                raise InputError(
                    f"{self.name} has NaN, infinity or a value beyond {MAX_VALUE:g} at row {rows.start + y}, column "
                    f"{x}; replace it{'' if outside is None else ' or add it to the mask'}."
                )

    def decode(self, pixels: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """Some of this picture's pixels as float32, in `out` or a new array: white is 1, and alpha is premultiplied."""
        with np.errstate(over="ignore", invalid="ignore"):  # what lies under a mask may be anything
            floats = np.multiply(pixels, np.float32(1 / white(pixels.dtype)), out, dtype=np.float32, order="C")
            if self.has_alpha and not floats[..., -1].min(initial=1) >= 1:
                np.clip(floats[..., -1], 0, 1, out=floats[..., -1])
                floats[..., :-1] *= floats[..., -1:]
        return floats

    def encode(self, floats: np.ndarray) -> np.ndarray:
        """Return decoded floats in the picture's own type, with straight alpha and unit normals.

        It overwrites `floats`.
        """
        dtype = self.pixels.dtype
        if self.normals:
            floats = np.ascontiguousarray(floats, np.float32)
            self.normals.make_unit(floats)
        if self.has_alpha and floats[..., -1].min(initial=1) < 1:
            alpha = floats[..., -1:]
            alpha[alpha < 1e-5] = 0
            floats[..., :-1] *= np.where(alpha > 0, 1 / np.maximum(alpha, np.float32(1e-5)), np.float32(0))
        if dtype.kind == "u":
            floats *= np.float32(white(dtype))
            floats += np.float32(0.5)
            np.clip(floats, 0, white(dtype), out=floats)
        elif dtype.itemsize == 2:
            np.clip(floats, -65504, 65504, out=floats)
        return floats.astype(dtype, copy=False)

    def turned(self, matrix: np.ndarray) -> "Picture":
        """The picture with its normals, if it has any, ready for a copy that is turned as `Normals.turned` says."""
        return (
            replace(self, pixels=self.encode(self.normals.turned(self.decode(self.pixels), matrix)))
            if self.normals
            else self
        )

    def require_shape_of(self, other: "Picture") -> None:
        if self.shape != other.shape:
            raise InputError(
                f"{self.name} is {size_text(self.shape)} but {other.name} is {size_text(other.shape)} "
                "(width×height); they must be the same size."
            )

    def shaped(self, pixels: np.ndarray) -> np.ndarray:
        """A result with a channel axis only if the picture came with one."""
        return pixels[..., 0] if self.is_flat else pixels


def one_or_all(pictures: Sequence[Picture], results: Sequence[np.ndarray], companions: object) -> Any:
    """What a tool returns: the result alone, or in a list with its companions' if it was given that argument."""
    shaped = [picture.shaped(result) for picture, result in zip(pictures, results, strict=True)]
    return shaped[0] if companions is None else shaped
