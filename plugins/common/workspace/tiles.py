"""A picture as a toolkit's images. They are made a tile at a time, so that a large photo never holds up the host."""

import math
from collections import OrderedDict
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

from ..rectangles import Point, Rectangle, overlap
from ..sources import Picture, Source
from .viewport import Viewport

_TILE = 512
_STEPS = tuple(2**power for power in range(8))
_SHOWS_PIXELS = 3  # the scale from which they are squares
_KEPT_PIXELS = 32_000_000
# Of the pictures that have one byte for each pixel: red, green, blue, and the alpha of a full byte.
_TINTS = {
    "mask": (255, 30, 60, 120),
    "selected": (255, 30, 60, 120),
    "add": (255, 30, 60, 120),
    "object": (255, 30, 60, 120),
    "fill": (0, 230, 255, 255),
    "erase": (255, 255, 255, 150),
    "avoid": (30, 110, 255, 120),
    "lines": (255, 235, 0, 255),
    "rings": (255, 30, 60, 255),
    "spared": (0, 200, 90, 255),
    "click": (255, 255, 255, 150),
    "sought": (255, 30, 60, 255),
    "shade": (0, 0, 0, 255),
}

Size = tuple[int, int]


class Toolkit(Protocol):
    def managed(self, source: Source, pixels: bytes, size: Size) -> Any:
        """An image in sRGB, from pixels in a source's format and colour space."""

    def plain(self, rgba: bytes, size: Size) -> Any: ...

    def reduced(self, image: Any, size: Size) -> Any: ...


class Blit(NamedTuple):
    """An image stretched over a place of the screen."""

    image: Any
    place: Rectangle
    clip: Rectangle  # the part of that to paint
    is_smooth: bool = False
    replaces: bool = False  # it lies on chequers, and not on what was painted before
    opacity: float = 1.0


class Tiles:
    def __init__(self, picture: Picture, toolkit: Toolkit) -> None:
        self.picture = picture
        self._toolkit = toolkit
        self._images: OrderedDict[tuple[Rectangle, int], Any] = OrderedDict()  # by tile and step, the stalest first
        self._wanted: dict[tuple[Rectangle, int], None] = {}

    def blits(self, view: Viewport, shift: Point = (0, 0), opacity: float = 1.0) -> Iterator[Blit]:
        """The blits of the tiles that there are so far. What is missing is noted for `prepare`."""
        box, own = self.picture.box, self.picture.source.box
        across, down = box[2] / own[2], box[3] / own[3]
        step = _STEPS[min(int(math.log2(max(1 / (view.scale * across), 1))), len(_STEPS) - 1)]
        for tile in self._tiles():
            corner = box[0] + shift[0] + (tile[0] - own[0]) * across, box[1] + shift[1] + (tile[1] - own[1]) * down
            place = view.to_screen((*corner, tile[2] * across, tile[3] * down))
            if (clip := overlap(place, view.pane)) and (image := self._nearest(tile, step)) is not None:
                is_smooth = across > 1 or (view.scale != 1 and view.scale < _SHOWS_PIXELS)
                yield Blit(image, place, clip, is_smooth, self.picture.role == "result", opacity)

    @property
    def is_ready(self) -> bool:
        return not self._wanted

    def forget_wishes(self) -> None:
        self._wanted.clear()

    def prepare(self) -> None:
        """Make one of the missing tiles."""
        tile, step = next(iter(self._wanted))
        del self._wanted[tile, step]
        source, size = self.picture.source, tile[2:]
        if tint := _TINTS.get(self.picture.role):
            image = self._toolkit.plain(_tinted(source.read(tile), tint), size)
        else:
            image = self._toolkit.managed(source, source.read(tile), size)
        if step > 1:
            image = self._toolkit.reduced(image, (-(-size[0] // step), -(-size[1] // step)))
        self._images[tile, step] = image
        while sum(part[2] * part[3] // by**2 for part, by in self._images) > _KEPT_PIXELS:
            self._images.popitem(last=False)

    def _tiles(self) -> Iterator[Rectangle]:
        x, y, width, height = self.picture.source.box
        for top in range(0, height, _TILE):
            for left in range(0, width, _TILE):
                yield x + left, y + top, min(_TILE, width - left), min(_TILE, height - top)

    def _nearest(self, tile: Rectangle, step: int) -> Any:
        if (tile, step) in self._images:
            self._images.move_to_end((tile, step))
            return self._images[tile, step]
        self._wanted[tile, step] = None
        others = [other for other in _STEPS if (tile, other) in self._images]
        return self._images[tile, min(others, key=lambda other: abs(other - step))] if others else None


def _tinted(shares: bytes, tint: tuple[int, int, int, int]) -> bytes:
    rgba = bytearray(tint) * len(shares)
    rgba[3::4] = shares.translate(bytes(share * tint[3] // 255 for share in range(256)))
    return bytes(rgba)
