"""Reading masks as their makers meant them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from ..runtime.errors import InputError
from ..runtime.kernels import kernel, uint32
from ..runtime.vectors import fold, load, minimum, splat
from .boxes import Box, Point, bounding_box, expand, holds, moved, overlap, shape_of, union, whole, within
from .pixels import as_array, sample_of, size_text, strips, white
from .plateaus import plateau_of

INVISIBLE = 0.02  # of a mask's full value: 5 levels of 255
FAINT = 1 / 8  # of it too: whole numbers up to here name classes, and no plateau is so dark
FADE = 0.55  # a selection or a float mask that is about half or less is meant to fade what it marks
_LEAST_CONTRAST = 0.25  # of a plateau, as a share of the mask's own range
_RUN = 32  # pixels that are passed over at once if none is marked


@dataclass(frozen=True)
class Mask:
    """A checked mask. It keeps the caller's array, since a converted copy of 100 MP would be costly."""

    values: np.ndarray
    full: float  # the value that means "wholly"

    @staticmethod
    def of(mask: object, name: str, shape: tuple[int, ...] | None = None) -> "Mask":
        """Return a checked mask as its maker saw it: what looks black is 0, and its plateaus are full."""
        mask = Mask.exactly(mask, name, shape)
        if mask.has_classes():
            return mask.as_classes()
        return mask.without_noise().with_full_plateaus(FADE if mask.values.dtype.kind == "f" else FAINT)

    @staticmethod
    def exactly(mask: object, name: str, shape: tuple[int, ...] | None = None) -> "Mask":
        """Return a checked mask with even its faintest values."""
        values = as_array(mask, name)
        if values.ndim not in (2, 3) or not values.size or (values.ndim == 3 and values.shape[2] > 4):
            raise InputError(f"{name} has shape {values.shape}; give (rows, columns).")
        if shape is not None and values.shape[:2] != shape[:2]:
            raise InputError(
                f"{name} is {size_text(values.shape)} but the image is {size_text(shape)} "
                "(width×height); they must be the same size."
            )
        if values.dtype.kind in "if" and not values.min() >= 0:
            raise InputError(f"{name} holds {values.min()}; its values must be zero or positive.")
        if values.ndim == 3:
            values = _painted_area(values, name)
        return Mask(values, _full_value(values))

    def has_classes(self) -> bool:
        """Whether it holds only small whole numbers, in areas rather than specks, as a segmentation does."""
        if self.full == 1 or self.values.max() > FAINT * self.full:
            return False
        part = self.values[bounding_box(self.values)]
        marked = part[:, 1:] != 0
        return bool(2 * np.count_nonzero(marked & (part[:, 1:] == part[:, :-1])) >= np.count_nonzero(marked))

    def as_classes(self) -> "Mask":
        """Return a mask of every class but the lowest, which is the background."""
        return Mask(self.values > self.values.min(), 1.0)

    def without_noise(self) -> "Mask":
        if self.values.dtype.kind != "f" and self.full == 1:
            return self
        if (box := bounding_box(self.values)) is None:
            return self
        part = self.values[box]
        low, high = (np.asarray(share * self.full).astype(part.dtype) for share in (INVISIBLE, 1 - INVISIBLE))

        def is_noisy(strip: np.ndarray) -> bool:
            return bool((((strip > 0) & (strip <= low)) | ((strip > high) & (strip < self.full))).any())

        if not any(is_noisy(part[rows]) for rows in strips(part.shape)):
            return self
        clean = np.zeros(self.values.shape, part.dtype)
        np.copyto(clean[box], part, where=part > low)
        clean[box][part > high] = self.full
        return Mask(clean, self.full)

    def with_full_plateaus(self, least: float) -> "Mask":
        """Return the mask with each area scaled until its plateau, if above `least`, is full. Edges stay soft.

        The mask itself is returned if nothing changes.
        """
        if not self._has_grey_above(least):
            return self
        floor, top = (min(float(value) / self.full, 1) for value in (self.values.min(), self.values.max()))
        if floor < top:  # the background is no plateau, nor is a faint halo
            least = max(least, floor + _LEAST_CONTRAST * (top - floor))
        raised = self.values
        for box, area in connected_parts(self.values):
            values = self.values[box]
            if not Mask(values, self.full)._has_grey_above(least):
                continue
            if least < (level := plateau_of(values, area, self.full, least)) < 1 - INVISIBLE:
                raised = raised.copy() if raised is self.values else raised
                scaled = np.minimum(values[area] / np.float32(level), self.full)
                raised[box][area] = scaled if values.dtype.kind == "f" else np.rint(scaled)
        return self if raised is self.values else Mask(raised, self.full).without_noise()

    def _has_grey_above(self, share: float) -> bool:
        if self.values.dtype.kind != "f" and self.full == 1:
            return False
        low, high = (np.asarray(each).astype(self.values.dtype) for each in (share * self.full, self.full))
        return any(((self.values[rows] > low) & (self.values[rows] < high)).any() for rows in strips(self.values.shape))

    def covers(self, where: object = ...) -> np.ndarray:
        part = self.values[where]  # type: ignore[call-overload]
        return np.not_equal(part.view(np.uint8) if part.dtype == bool else part, 0, order="C")  # bytes are quicker

    def share(self, where: object = ...) -> np.ndarray:
        part = self.values[where]  # type: ignore[call-overload]
        return (part if part.dtype == bool else np.minimum(part, self.full) / self.full).astype(np.float32)


def _full_value(values: np.ndarray) -> float:
    if values.dtype.kind in "bf" or (peak := int(values.max())) <= 1:
        return 1.0
    if values.dtype.kind == "u" and values.dtype.itemsize <= 2:
        return white(values.dtype)
    return 255.0 if peak <= 255 else 65535.0


def _painted_area(picture: np.ndarray, name: str) -> np.ndarray:
    """Return the (rows, columns) mask that a picture shows: light paint on black, or any paint on transparency."""
    has_alpha = picture.shape[2] in (2, 4)
    colours = [picture[..., channel] for channel in range(picture.shape[2] - has_alpha)]
    light = np.maximum.reduce(colours)
    if has_alpha and (alpha := picture[..., -1]).min() < (1 - INVISIBLE) * (opaque := alpha.max()):
        paint = sample_of(light, alpha > opaque / 2) / _full_value(light)
        if np.ptp(np.percentile(paint, (1, 99))) < 0.2:
            return alpha
        if np.mean((paint > 0.1) & (paint < 0.9)) > 0.5:
            raise InputError(
                f"{name} looks like a photo with transparent parts; give white on black, or one colour on transparency."
            )
        return Mask(light, _full_value(light)).share() * Mask(alpha, _full_value(alpha)).share()
    if has_alpha and not picture[..., -1].any():
        return picture[..., -1]
    is_faint = light.max() <= INVISIBLE * _full_value(light)
    if is_faint or all(np.array_equal(colours[0], other) for other in colours[1:]):
        return light
    return light / np.float32(light.max())  # dark red on black is a mask, not half of one


class Part(NamedTuple):
    """A mask that is zero outside one box of the picture."""

    box: Box
    mask: np.ndarray  # of the box

    def moved(self, rows: int, columns: int) -> "Part":
        return Part(moved(self.box, rows, columns), self.mask)

    def covers(self, point: Point) -> bool:
        return holds(self.box, point) and bool(self.mask[point[0] - self.box[0].start, point[1] - self.box[1].start])

    def reduced(self, side: int) -> tuple[np.ndarray, int]:
        """The mask at no more than this side, with an empty border, and by how much. Thin lines survive."""
        step = -(-max(self.mask.shape) // side)
        rows, columns = (np.arange(0, length, step) for length in self.mask.shape)
        return np.pad(np.logical_or.reduceat(np.logical_or.reduceat(self.mask, rows), columns, axis=1), 1), step

    @staticmethod
    def at(row: int, column: int, mask: np.ndarray) -> "Part":
        """Return the part whose mask has its top left corner at this row and column."""
        return Part(moved(whole(mask.shape), row, column), mask)

    @staticmethod
    def filling(box: Box) -> "Part":
        return Part(box, np.ones(shape_of(box), bool))

    @staticmethod
    def joining(parts: Sequence["Part"]) -> "Part":
        """One part with the greatest value that any of these has at each pixel."""
        box = reduce(union, (part.box for part in parts))
        mask = np.zeros(shape_of(box), parts[0].mask.dtype)
        for part in parts:
            place = mask[within(part.box, box)]
            np.maximum(place, part.mask, out=place)
        return Part(box, mask)

    def seen_in(self, window: Box) -> np.ndarray:
        mask = np.zeros(shape_of(window), self.mask.dtype)
        if shared := overlap(self.box, window):
            mask[within(shared, window)] = self.mask[within(shared, self.box)]
        return mask

    def coverage_in(self, window: Box, shape: Sequence[int]) -> np.ndarray:
        """How much of each cell a boolean mask covers, as uint8, when the window is resized to `shape`."""
        mask = Image.fromarray(self.seen_in(window).view(np.uint8) * np.uint8(255))
        return np.asarray(mask.resize((shape[1], shape[0]), Image.Resampling.BOX))


def connected_parts(mask: np.ndarray) -> list[Part]:
    """Return the connected parts of the non-zero pixels, as boolean masks. Meeting at a corner connects them."""
    if (box := bounding_box(mask)) is None:
        return []
    covered = mask[box] != 0
    if covered.all():
        return [Part(box, covered)]
    labels, _ = ndimage.label(covered, np.ones((3, 3)))
    parts = [Part(place, labels[place] == number) for number, place in enumerate(ndimage.find_objects(labels), 1)]
    return [part.moved(box[0].start, box[1].start) for part in parts]


def grow(mask: np.ndarray, pixels: int) -> np.ndarray:
    """Widen a mask of any type by about `pixels` in every direction, keeping its soft edge."""
    if pixels == 0 or (box := bounding_box(mask)) is None:
        return mask
    window = expand(box, pixels, mask.shape)
    part = mask[window].astype(np.float32 if mask.dtype.kind == "f" else mask.dtype.newbyteorder("="))
    # An octagon, as a square and then a diamond, costs the same for any radius.
    diagonal = int(pixels * 0.29)
    part = ndimage.maximum_filter(part, 2 * max(pixels - 2 * diagonal, 1) + 1)
    part = np.pad(part, 2 * diagonal)
    for direction in (1, -1):
        done = 0
        while done < diagonal:
            step = min(2 * done + 1, diagonal - done)
            part = np.maximum.reduce([np.roll(part, (by, by * direction), (0, 1)) for by in (-step, 0, step)])
            done += step
    grown = mask.copy()
    grown[window] = part[2 * diagonal : part.shape[0] - 2 * diagonal, 2 * diagonal : part.shape[1] - 2 * diagonal]
    return grown


def grown_by_square(mask: np.ndarray, radius: int) -> np.ndarray:
    """A boolean mask's maximum filter, for a small radius."""
    grown = mask.copy()
    for view in (grown, grown.T):
        for _ in range(radius):
            pairs = view[1:] | view[:-1]
            view[1:] = pairs
            view[:-1] |= pairs
    return grown


def with_holes_filled(mask: np.ndarray) -> np.ndarray:
    """Return the mask with its holes filled. SciPy's `binary_fill_holes` takes many times as long on a large one."""
    regions, _ = ndimage.label(np.pad(~mask, 1, constant_values=True))
    return np.asarray(regions[1:-1, 1:-1] != regions[0, 0])


def coordinates_of(mask: np.ndarray) -> np.ndarray:
    """Return `np.argwhere(mask)` as (count, 2) int32, in half the memory and a fraction of the time."""
    mask = np.require(mask, bool, ("C", "W"))
    result = np.empty((np.count_nonzero(mask), 2), np.int32)
    _list_pixels(mask.view(np.uint8), result)
    return result


@kernel
def _list_pixels(mask: np.ndarray, pixels: np.ndarray) -> None:
    rows, columns = mask.shape
    count = 0
    for y in range(rows):
        for first in range(0, columns, _RUN):
            is_whole = first + _RUN <= columns
            if is_whole and not fold(minimum(load(mask, y * columns + first, _RUN), splat(np.uint8(1), _RUN)), 1)[0]:
                continue
            for x in range(first, min(first + _RUN, columns)):
                if mask[y, uint32(x)]:
                    pixels[uint32(count), 0], pixels[uint32(count), 1] = y, x
                    count += 1


def whole_squares(mask: np.ndarray, side: int) -> np.ndarray:
    """Return a mask of the top left corner of each square that lies wholly within `mask`."""
    corners = np.zeros(mask.shape, bool)
    whole = mask
    done = 1
    while done < side and min(mask.shape) >= side:
        step = min(done, side - done)
        whole = whole[step:] & whole[:-step]
        whole = whole[:, step:] & whole[:, :-step]
        done += step
    if done == side:
        corners[: whole.shape[0], : whole.shape[1]] = whole
    return corners
