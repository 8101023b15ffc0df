"""The fills that a preview keeps, each over those before it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..imaging.boxes import Box, bounding_box, expand_freely, moved, overlap, separate, within
from ..imaging.masks import Part
from ..pipelines.selecting.finds import Review
from .layers import Layer
from .requests import Piece

_NEAR = 48  # pixels; patches this close are read and sent as one


class Patch(NamedTuple):
    layer: int  # 0 is the photo, and the rest are its companions
    area: Part  # in the canvas
    pixels: np.ndarray | None  # of the area's box, as they are to be; None brings the original back

    @staticmethod
    def of(layer: int, box: Box, mask: np.ndarray, pixels: np.ndarray | None) -> Iterator["Patch"]:
        """The patch, cut down to its mask, unless that is empty."""
        if window := bounding_box(mask):
            area = Part(moved(window, box[0].start, box[1].start), mask[window].copy())
            yield Patch(layer, area, None if pixels is None else pixels[window].copy())


class Fill(NamedTuple):
    patches: list[Patch]
    finds: tuple[Box, Review] | None = None  # for the rings

    @property
    def areas(self) -> list[Part]:
        return [patch.area for patch in self.patches if not patch.layer]


@dataclass(frozen=True)
class Fills:
    layers: list[Layer]  # the photo and its companions, as the host has them
    by_number: dict[int, Fill]  # from the bottom up
    latest: Fill | None = None

    def with_fill(self, number: int, fill: Fill) -> "Fills":
        """These, with one more on top, or with another in the place of the one that has its number."""
        return Fills(self.layers, self.by_number | {number: fill}, fill)

    @property
    def finds(self) -> tuple[Box, Review]:
        assert self.latest and self.latest.finds
        return self.latest.finds

    def areas_over(self, number: int) -> list[Part]:
        numbers = list(self.by_number)
        later = numbers[numbers.index(number) + 1 :] if number in numbers else []
        return [area for each in later for area in self.by_number[each].areas]

    def retouched_layers(self) -> list[Layer]:
        return [layer.retouched(partial(self._lay, index)) for index, layer in enumerate(self.layers)]

    def read(self, box: Box, index: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """A layer's pixels with the fills, and the mask of those."""
        pixels = self.layers[index].read(box).copy()
        return pixels, self._lay(index, box, pixels)

    def pieces(self) -> Iterator[Piece]:
        for index, layer in enumerate(self.layers):
            boxes = [expand_freely(patch.area.box, _NEAR) for patch in self._patches(index) if patch.pixels is not None]
            for box in (expand_freely(each, -_NEAR) for each in separate(boxes)):
                pixels, is_filled = self.read(box, index)
                if is_filled.any():
                    before = None if index else layer.read(box)
                    yield Piece(layer, box, pixels, is_filled * np.uint8(255), before, follows_selection=False)

    def visible_area(self, number: int) -> Part | None:
        """What later fills have left of one."""
        own = [patch.area for patch in self.by_number[number].patches if not patch.layer and patch.pixels is not None]
        if not own:
            return None
        area = Part.joining(own)
        for other in self.areas_over(number):
            if shared := overlap(other.box, area.box):
                area.mask[within(shared, area.box)] &= ~other.seen_in(shared)
        return area if area.mask.any() else None

    def _patches(self, index: int) -> list[Patch]:
        return [patch for fill in self.by_number.values() for patch in fill.patches if patch.layer == index]

    def _lay(self, index: int, box: Box, pixels: np.ndarray) -> np.ndarray:
        """Lay the patches on a box of a layer, in place, and return their mask."""
        is_filled, is_settled = np.zeros((2, *pixels.shape[:2]), bool)
        for patch in reversed(self._patches(index)):
            if shared := overlap(patch.area.box, box):
                here = within(shared, box)
                shows = patch.area.seen_in(shared) & ~is_settled[here]
                is_settled[here] |= shows
                if patch.pixels is not None:
                    np.copyto(pixels[here], patch.pixels[within(shared, patch.area.box)], where=shows[..., None])
                    is_filled[here] |= shows
        return is_filled
